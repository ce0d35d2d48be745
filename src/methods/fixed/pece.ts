import type { Memory } from "../../history/history.js";
import { LINEAR, RECTANGLE } from "../../history/rules.js";
import type { Archive } from "../../support/archive.js";
import type { Evaluator } from "../../symbolic/tape.js";
import { type Context, EXPLICIT, type FixedStepMethod, type Nodes, STRAIGHT } from "../method.js";
import { Grid } from "./grid.js";

class PeceStepper extends Grid {
  private readonly predictor: Memory;
  private readonly corrector: Memory;
  private readonly values: Float64Array;
  private readonly rhs: Evaluator;

  constructor(context: Context, steps: number) {
    super(context, steps, 1);
    const seeds = this.firstSlopes();
    this.predictor = this.integral(RECTANGLE, seeds);
    this.corrector = this.integral(LINEAR, seeds);
    this.values = new Float64Array(seeds.length);
    this.rhs = this.equations(true).rhs;
  }

  override persist(archive: Archive): void {
    super.persist(archive);
    archive.keep(this, "predictor", "corrector");
  }

  step(out: Nodes): void {
    const { predictor, corrector, values } = this;
    const { counters } = this.context;
    const { input: slopes, sums, ownWeights } = corrector;
    this.addTaylorTerms(predictor.sums);
    this.addTaylorTerms(sums);
    this.rhs(this.times, predictor.sums, slopes, 1);
    for (let i = 0; i < values.length; i++) values[i] = sums[i] + ownWeights[i] * slopes[i];
    this.rhs(this.times, values, slopes, 1);
    counters.evaluations += 2;
    this.complete(values, out);
    for (let i = 0; i < values.length; i++) predictor.input[i] = slopes[i];
    predictor.push();
    corrector.push();
  }
}

/** Adams–Bashforth–Moulton, explicit: predict with f constant on each step, and correct once with f linear. */
export const pece: FixedStepMethod = {
  serves: [...EXPLICIT, "functions", "highOrders"],
  adaptive: false,
  rescalable: true,
  graded: true,
  interpolant: STRAIGHT,
  order: (alpha) => 1 + alpha,
  create: (context, steps) => new PeceStepper(context, steps),
};
