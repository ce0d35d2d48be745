import type { Noise } from "../../problem/problem.js";
import type { Archive } from "../../support/archive.js";
import { warning } from "../../support/diagnostics.js";
import type { Evaluator } from "../../symbolic/tape.js";
import type { Context } from "../method.js";
import type { Newton } from "../newton.js";
import type { StageSystem } from "../stage-system.js";

/** The code of the warning that a state has gone below 0 is this, and the state's name. */
export const BELOW_ZERO = "below-zero ";

/** A state is `WATCHED` until it is first below 0. An `EXPOSED` one has a past that can carry it there. */
const [FREE, WATCHED, EXPOSED] = [0, 1, 2];

/**
 * Solves the steps so that a state stays at or above 0 where its equation does: where at 0 its drift is not negative and
 * its noise vanishes. Such a state is the positive part of its sum over the past, which itself is not changed. That is the
 * full truncation of Lord, Koekkoek and van Dijk (2010).
 */
export class NonNegative {
  private readonly terms: Noise["terms"];
  private readonly status: Uint8Array;
  /** The state whose equation has each one's drift and noise: itself, or the one that holds its memory. */
  private readonly holders: Int32Array;
  /** The values at the end of the last step, before any jump. */
  private readonly reached: Float64Array;
  /** For a state that has been held at 0: the share of its overshoot that each other state has received. */
  private readonly shares: (Float64Array | undefined)[];
  private readonly point: Float64Array;
  private readonly rates: Float64Array;
  private readonly noiseAtZero: Float64Array;

  constructor(
    private readonly context: Context,
    private readonly system: StageSystem,
    private readonly newton: Newton,
    private readonly diffusion: Evaluator,
    initial: Float64Array,
  ) {
    const { shown, highest, orders, noise, symbolic } = context.problem;
    this.terms = (noise as Noise).terms;
    this.holders = Int32Array.from({ length: shown }, (_, i) => symbolic?.equations.states[i].memory ?? i);
    this.status = Uint8Array.from(highest.slice(0, shown), (order, i) =>
      order <= 1 && initial[i] >= 0 ? WATCHED : FREE,
    );
    for (const { state, order } of this.terms) {
      const i = state < shown ? state : this.holders.indexOf(state);
      if (order !== orders[state] && this.status[i] === WATCHED) this.status[i] = EXPOSED;
    }
    this.reached = initial.slice();
    this.shares = Array.from(highest, () => undefined);
    this.point = initial.slice();
    this.rates = initial.slice();
    this.noiseAtZero = new Float64Array(this.terms.length);
  }

  persist(archive: Archive): void {
    archive.keep(this, "status", "reached", "shares");
  }

  /** Solves the step from `previous`, at which the noise has these coefficients. */
  solve(previous: Float64Array, coefficients: Float64Array): boolean {
    const { status, reached } = this;
    const { values } = this.system;
    let solved = this.newton.solve(previous);
    let crossed = !solved;
    for (let i = 0; i < status.length; i++) {
      // After a jump down, the memory of earlier losses goes on.
      if (previous[i] < reached[i] && status[i] === WATCHED && this.context.problem.highest[i] < 1) status[i] = EXPOSED;
      crossed ||= values[i] < 0 && status[i] !== FREE;
    }
    if (crossed) solved = this.solveHeld(solved, previous, coefficients);
    for (let i = 0; i < status.length; i++) reached[i] = values[i];
    return solved;
  }

  /** Solves again with those states at 0 that must not cross it. */
  private solveHeld(solved: boolean, previous: Float64Array, coefficients: Float64Array): boolean {
    const { values, slopes, base, setup } = this.system;
    const { weights } = setup;
    const held: { i: number; sum: number; weight: number }[] = [];
    for (let kept = this.keptStates(solved, previous); kept.length > 0; kept = this.keptStates(solved, previous)) {
      for (const i of kept) {
        held.push({ i, sum: base[i], weight: weights[i] });
        base[i] = weights[i] = 0;
      }
      solved = this.newton.solve(this.point);
    }
    for (const { i, sum, weight } of held) {
      [base[i], weights[i]] = [sum, weight];
      values[i] = sum + weight * slopes[i];
    }
    for (const { i } of held) if (values[i] < 0) this.takeBack(i, coefficients);
    return solved;
  }

  /** Of the states that the step takes below 0, those that their equations do not. It leaves them at 0 in `point`. */
  private keptStates(solved: boolean, previous: Float64Array): number[] {
    const { status, holders, point, rates, noiseAtZero, terms } = this;
    const { values, base, times, setup } = this.system;
    // Where Newton's method has failed, as on the root of a negative number, the sum over the past tells.
    const next = (i: number): number => (solved ? values[i] : base[holders[i]]);
    let kept = [...status.keys()].filter((i) => status[i] !== FREE && setup.weights[i] > 0 && next(i) < 0);
    point.set(solved ? values : previous);
    const before = previous.slice();
    for (const i of kept) point[i] = before[i] = 0;
    // The drift may have turned within the step, as an oscillator's does.
    if (kept.length > 0) setup.rhs(times, before, rates, 1);
    const falling = kept.filter((i) => rates[holders[i]] < 0);
    while (kept.length > 0) {
      setup.rhs(times, point, rates, 1);
      this.diffusion(times, point, noiseAtZero, 1);
      const noisy = new Set(terms.filter((_, k) => noiseAtZero[k] !== 0).map(({ state }) => state));
      const crossing = kept.filter(
        (i) => status[i] === EXPOSED || falling.includes(i) || rates[holders[i]] < 0 || noisy.has(holders[i]),
      );
      if (crossing.length === 0) break;
      for (const i of crossing) point[i] = next(i);
      for (const i of crossing) {
        if (status[i] === EXPOSED || noisy.has(holders[i])) this.warnOf(i, next);
        status[i] = FREE;
      }
      kept = kept.filter((i) => status[i] !== FREE);
    }
    return kept;
  }

  /** Warns that a state goes below 0 if it is a compartment: one that the drift among positive states would keep. */
  private warnOf(i: number, next: (state: number) => number): void {
    const { problem, warn } = this.context;
    const positive = this.point.map((value, j) => (j === i ? 0 : j < problem.shown ? Math.abs(next(j)) : value));
    this.system.setup.rhs(this.system.times, positive, this.rates, 1);
    const name = problem.states[i];
    const cause =
      this.status[i] === EXPOSED
        ? "its memory of a jump, or of noise of another order, acts even at 0"
        : `its noise does not vanish at 0, as that of sigma*${name} would`;
    if (this.rates[this.holders[i]] < 0) return;
    warn(warning(BELOW_ZERO + name, `the equation itself lets ${name} go below 0: ${cause}.`));
  }

  /** Sets a state to 0. Where its noise is a flow to other states, they give up what it lacked, so that totals are kept. */
  private takeBack(i: number, coefficients: Float64Array): void {
    const { terms, holders, status } = this;
    const { values } = this.system;
    const own = new Map(
      terms.flatMap(({ state, source }, k) => (state === holders[i] ? [[source, coefficients[k]]] : [])),
    );
    const covariances = new Float64Array(values.length);
    for (const [k, { state, source }] of terms.entries())
      covariances[state] += coefficients[k] * (own.get(source) ?? 0);
    const variance = covariances[holders[i]];
    if (variance > 0) {
      const shares = Float64Array.from(holders, (holder) => Math.max(0, -covariances[holder] / variance));
      this.shares[i] = shares.reduce((sum, share) => sum + share) <= 1 + 1e-9 ? shares : undefined;
    }
    this.shares[i]?.forEach((share, j) => {
      values[j] = Math.max(values[j] + share * values[i], status[j] === FREE ? -Infinity : Math.min(0, values[j]));
    });
    values[i] = 0;
  }
}
