import type { History } from "../history/history.js";
import { LINEAR, RECTANGLE } from "../history/rules.js";
import type { Evaluator } from "../model/graph/tape.js";
import { Grid } from "./grid.js";
import { type Context, type FixedStepMethod, type Nodes, STRAIGHT, type Stepper } from "./method.js";

class PeceStepper implements Stepper {
  private readonly grid: Grid;
  private readonly predictor: History;
  private readonly corrector: History;
  private readonly values: Float64Array;
  private readonly rhs: Evaluator;

  constructor(
    private readonly context: Context,
    steps: number,
  ) {
    this.grid = new Grid(context, steps, 1);
    const seeds = this.grid.firstSlopes();
    this.predictor = context.history(this.grid.integral(RECTANGLE, seeds));
    this.corrector = context.history(this.grid.integral(LINEAR, seeds));
    this.values = new Float64Array(seeds.length);
    this.rhs = context.problem.rhs.evaluator();
  }

  step(out: Nodes): void {
    const { grid, predictor, corrector, values } = this;
    const { counters } = this.context;
    const { input: slopes, sums, ownWeights } = corrector;
    grid.addTaylorTerms(predictor.sums);
    grid.addTaylorTerms(sums);
    this.rhs(grid.times, predictor.sums, slopes, 1);
    for (let i = 0; i < values.length; i++) values[i] = sums[i] + ownWeights[i] * slopes[i];
    this.rhs(grid.times, values, slopes, 1);
    counters.evaluations += 2;
    grid.complete(values, out);
    for (let i = 0; i < values.length; i++) predictor.input[i] = slopes[i];
    predictor.push();
    corrector.push();
  }
}

/** Adams–Bashforth–Moulton, explicit: predict with f constant on each step, and correct once with f linear. */
export const pece: FixedStepMethod = {
  adaptive: false,
  interpolant: STRAIGHT,
  order: (alpha) => 1 + alpha,
  create: (context, steps) => new PeceStepper(context, steps),
};
