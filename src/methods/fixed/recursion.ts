import type { Memory } from "../../history/history.js";
import { GRUNWALD } from "../../history/rules.js";
import type { Archive } from "../../support/archive.js";
import type { Evaluator } from "../../symbolic/tape.js";
import { solveAlgebraic } from "../algebraic.js";
import type { Context, Nodes } from "../method.js";
import { Grid } from "./grid.js";

/** A map with memory: y(n) = y₀ + Σ_{j<n} c_{n−1−j}·f(j, y(j)). The c are Grünwald's weights of order −α. */
export class RecursionStepper extends Grid {
  private readonly history: Memory;
  private readonly values: Float64Array;
  private readonly latest = new Float64Array(1);
  private readonly atLatest: Evaluator;
  private readonly algebraic: Parameters<typeof solveAlgebraic>[0] | undefined;

  constructor(context: Context, steps: number) {
    super(context, steps, 1);
    this.values = new Float64Array(this.state.length);
    this.history = this.integral(GRUNWALD, this.values.slice());
    this.atLatest = this.equations(false).rhs;
    const weights = this.problem.orders.map((order) => Number(order === 0));
    this.algebraic = weights.includes(1) ? { ...this.equations(true), times: this.times, weights } : undefined;
  }

  override persist(archive: Archive): void {
    super.persist(archive);
    archive.keep(this, "history");
  }

  step(out: Nodes): void {
    const { history, values, problem, context } = this;
    const { input, sums, ownWeights } = history;
    this.atLatest(this.latest.fill(problem.start + context.counters.steps), this.state, input, 1);
    context.counters.evaluations++;
    this.addTaylorTerms(sums);
    for (let i = 0; i < values.length; i++) values[i] = sums[i] + ownWeights[i] * input[i];
    // The algebraic states are conditions in space, and past values that the output reads.
    if (this.algebraic) {
      for (let i = 0; i < values.length; i++) if (problem.orders[i] === 0) values[i] = this.state[i];
      solveAlgebraic(this.algebraic, values, problem);
    }
    this.complete(values, out);
    history.push();
  }
}
