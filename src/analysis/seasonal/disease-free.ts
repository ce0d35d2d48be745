import { largestMagnitude } from "../../numerics/eigenvalues.js";
import { meanOf } from "../../numerics/statistics.js";
import { conservedTotals, type Total } from "../../problem/conserved.js";
import { ModelError } from "../../support/errors.js";
import { Balance } from "../equilibria/balance.js";
import type { Field } from "../field.js";
import { type Cycle, doubled, type Samples } from "./cycle.js";
import type { Forced } from "./forced.js";
import { PeriodicEquations, restricted } from "./operator.js";

const NEWTON_STEPS = 60;

export const NO_CYCLE = "without infection the population was not found to settle on a cycle, so there is no R0.";

/** The periodic solution without infection, by Newton's method from the state of rest under the mean rates. */
export class DiseaseFreeCycle {
  readonly meanField: Field;
  readonly rest: Float64Array;
  /** Whether the forcing leaves that state at rest. */
  private readonly still: boolean;
  private readonly start: Float64Array;
  private readonly totals: Total[];
  /** The hosts on the last cycle. */
  private last: Float64Array | undefined;

  constructor(
    private readonly forced: Forced,
    cycle: Cycle,
  ) {
    const { reproduction, bindings, field, clock } = forced;
    const { hosts, equations } = reproduction;
    this.meanField = forced.meanField(cycle);
    this.start = reproduction.uninfected(bindings);
    this.rest = reproduction.diseaseFree(this.meanField, bindings);
    const balance = new Balance(field, [...hosts, ...equations.infected], [], this.start);
    let still = true;
    cycle.each(clock, () => {
      still &&= balance.holds(this.rest, 64);
    });
    this.still = still;
    this.totals = still ? [] : this.freeTotals();
  }

  /** What the equations leave open: their conserved totals, or the size of a population whose births match its deaths. */
  private freeTotals(): Total[] {
    const { meanField, rest, start, forced } = this;
    const { hosts } = forced.reproduction;
    // What is conserved on average need not be at each moment. The check of the anchors covers that.
    const totals = conservedTotals(meanField, hosts, start);
    const grown = rest.map((value) => 1.5 * value);
    if (totals.length > 0 || !new Balance(meanField, hosts, [], start).holds(grown, 64)) return totals;
    const state = hosts.reduce((a, b) => (rest[b] > rest[a] ? b : a));
    return [{ state, weights: rest.map((_, i) => Number(hosts.includes(i))) }];
  }

  /**
   * Each state at the cycle's nodes, or nothing if they are too few. Each call has twice the nodes of the last, and starts
   * from its result or, if there is none and `fresh` allows, from the mean state.
   */
  on(cycle: Cycle, fresh: boolean): Samples[] | undefined {
    const { forced, rest, start } = this;
    const { hosts } = forced.reproduction;
    const level = Array.from(rest, (value) => new Float64Array(cycle.count).fill(value));
    if (this.still) return level;
    const equations = new PeriodicEquations(
      cycle,
      Float64Array.from(hosts, (i) => Math.abs(rest[i]) || largestMagnitude(rest) || 1),
    );
    const join = (all: readonly Samples[]): Float64Array => Float64Array.from(hosts.flatMap((i) => [...all[i]]));
    const split = (x: Float64Array): Samples[] =>
      level.map((own, i) => (hosts.includes(i) ? equations.part(x, hosts.indexOf(i)) : own));
    const anchors = this.totals.map(({ state, weights }) => ({
      direction: join(level.map((own, i) => own.map(() => Number(i === state) / cycle.period))),
      weights: Float64Array.from(hosts, (i) => weights[i]),
      reading: "first" as const,
      target: hosts.reduce((sum, i) => sum + weights[i] * start[i], 0),
    }));
    const deficit = (value: number, k: number): number =>
      rest[hosts[Math.floor(k / cycle.count)]] > 0 ? Math.min(value, 0) : 0;
    const coarser = this.last;
    this.last = undefined;
    if (!coarser && !fresh) return undefined;
    let x = coarser ? doubled(coarser, cycle.count / 2) : join(level);
    // From the mean state, steps begin as those of implicit Euler, which lead to a stable cycle, and grow into Newton's.
    let shift = coarser ? 0 : undefined;
    for (let step = 0; step < NEWTON_STEPS; step++) {
      const gaps = anchors.map((anchor) => equations.read(anchor, x) - anchor.target);
      const residual = join(forced.residuals(cycle, split(x))).map((value, k) =>
        anchors.reduce((sum, { direction }, a) => sum + gaps[a] * direction[k], value),
      );
      const terms = restricted(forced.linearise(cycle, split(x)), hosts);
      const own = terms.filter(({ row, column, transfer }) => row === column && !transfer);
      const fastest = Math.max(1 / cycle.period, ...own.map(({ values }) => largestMagnitude(values)));
      shift ??= fastest;
      const values = new Float64Array(cycle.count).fill(-shift);
      const excess = equations.solve(
        [...terms, ...hosts.map((_, row) => ({ row, column: row, values }))],
        anchors,
        residual,
      );
      const next = excess && x.map((value, k) => value - excess[k]);
      if (!next || equations.size(next.map(deficit)) > 0.1) {
        shift = 4 * shift || fastest;
        continue;
      }
      const size = equations.size(excess);
      const settled = shift === 0 && size < 1e-9;
      [x, shift] = [next, size < 0.01 && shift * cycle.period < 1 ? 0 : shift / 4];
      if (!settled) continue;
      const emptied = hosts.some((i, k) => rest[i] > 0 && meanOf(equations.part(x, k)) < 1e-6 * rest[i]);
      if (emptied || gaps.some((gap) => Math.abs(gap) > 1e-6 * largestMagnitude(start))) throw new ModelError(NO_CYCLE);
      this.last = x;
      // On a coarse cycle, a population that all but vanishes for a season may dip below 0.
      return split(x).map((own, i) => (rest[i] > 0 ? own.map((value) => Math.max(value, 0)) : own));
    }
    return undefined;
  }
}
