import { Bdf2History, startingPowers } from "../../history/bdf2.js";
import { GRUNWALD, type Rule } from "../../history/rules.js";
import { option } from "../../kernels/backend.js";
import { gridPoint } from "../../numerics/float.js";
import type { Problem } from "../../problem/problem.js";
import { MEMORIES } from "../../problem/served.js";
import type { Archive } from "../../support/archive.js";
import { say } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import { brief } from "../../support/rounding.js";
import { type FixedStepMethod, type Nodes, STRAIGHT } from "../method.js";
import { Newton } from "../newton.js";
import { StageSystem } from "../stage-system.js";
import { ImplicitStepper } from "./implicit.js";

/** Below this order, the equations of the starting weights lose all their digits. */
const LOWEST_ORDER = 0.1;

/** With unequal orders, all states take the powers of the lowest. */
function powersFor({ orders }: Problem, steps: number): number[] {
  const lowest = orders.reduce((least, order) => (order > 0 ? Math.min(least, order) : least), 1);
  if (lowest < LOWEST_ORDER * (1 - 1e-9)) {
    const cause = `bdf2 needs orders from ${LOWEST_ORDER} on, got ${brief(lowest)}: rounding would swamp its starting weights.`;
    throw new OptionError(say`${cause} Use ${option("method", "trapezoid")}.`);
  }
  const powers = startingPowers(lowest);
  if (steps >= powers.length - 1) return powers;
  throw new OptionError(`at order ${brief(lowest)}, bdf2 needs at least ${powers.length - 1} steps, got ${steps}.`);
}

/** The weights of f at the first nodes, from 0 on, in a state's integral up to one of them. */
type WeightsOf = (state: number, node: number) => Float64Array;

class Bdf2Stepper extends ImplicitStepper {
  declare protected readonly history: Bdf2History;
  /** The first steps, once they are solved. */
  private start: Pick<StageSystem, "values" | "slopes"> | undefined = undefined;

  protected override integral(rule: Rule, seeds: Float64Array): Bdf2History {
    const { context, problem, h } = this;
    const powers = powersFor(problem, this.steps);
    const grunwald = super.integral(rule, new Float64Array(seeds.length));
    return new Bdf2History(context.backend, grunwald, powers, h, { orders: problem.orders, seeds });
  }

  override persist(archive: Archive): void {
    super.persist(archive);
    archive.keep(this, "start");
  }

  protected override get reach(): number {
    const { start, end } = this.problem;
    return Math.max(super.reach, gridPoint(start, end, this.history.startingSteps, this.steps));
  }

  override step(out: Nodes): void {
    const { history } = this;
    const { steps: done } = this.context.counters;
    if (done >= history.startingSteps) {
      super.step(out);
      return;
    }
    this.start ??= this.solveStart();
    const n = this.state.length;
    history.input.set(this.start.slopes.subarray(done * n, (done + 1) * n));
    this.advance(this.start.values.subarray(done * n, (done + 1) * n), out);
  }

  /** The starting weights tie the first steps to each other. */
  private solveStart(): Pick<StageSystem, "values" | "slopes"> {
    const { history, problem } = this;
    const [n, stages] = [this.state.length, history.startingSteps];
    const times = new Float64Array(stages).map((_, q) => gridPoint(problem.start, problem.end, q + 1, this.steps));
    const [base, slopes, weights] = [1, 1, stages].map((rows) => new Float64Array(rows * stages * n));
    for (let q = 0; q < stages; q++) slopes.set(history.input, q * n);
    const system = new StageSystem({ ...this.equations(false), states: n, stages, times, weights, base, slopes });
    const solveWith = (weightsOf: WeightsOf, guess: Float64Array): Newton | undefined => {
      for (let k = 0; k < base.length; k++) {
        const [q, i] = [Math.floor(k / n), k % n];
        const [ofSeed, ...row] = weightsOf(i, q + 1);
        base[k] = history.sums[i] + ofSeed * history.input[i];
        for (const [p, weight] of row.entries()) weights[(q * stages + p) * n + i] = weight;
      }
      this.addTaylorTerms(base, times);
      system.factored = false;
      const newton = new Newton(system);
      return newton.solve(guess) ? undefined : newton;
    };
    // The weights are large and of both signs, so there may be other roots. Grünwald's rule leads to the right one.
    const grunwald: WeightsOf = (i, node) => {
      const row = this.context.backend.glWeights(-problem.orders[i], node - 1).reverse();
      return new Float64Array(stages + 1).map((_, p) => this.h ** problem.orders[i] * (row[p - 1] ?? 0));
    };
    const guess = solveWith(grunwald, this.state) ? this.state : system.values.slice();
    const failed = solveWith((i, node) => history.startingWeights(i, node), guess);
    if (failed) throw this.failure(failed);
    return { values: system.values, slopes };
  }
}

/**
 * The fractional BDF2 (Lubich, 1986), with starting weights that make it exact for the powers t^(j+kα) up to 1.
 * Those serve the start alone, so the singularities that delays and events bring later would cost it its order.
 */
export const bdf2: FixedStepMethod = {
  serves: ["functions", "highOrders", ...MEMORIES, "functionKernels", "continuousStart", "thresholds"],
  adaptive: false,
  interpolant: STRAIGHT,
  order: () => 2,
  create: (context, steps) => new Bdf2Stepper(context, steps, GRUNWALD, true),
};
