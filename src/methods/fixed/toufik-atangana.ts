import type { Memory } from "../../history/history.js";
import { EXTRAPOLATED } from "../../history/rules.js";
import type { Archive } from "../../support/archive.js";
import type { Evaluator } from "../../symbolic/tape.js";
import { type Context, EXPLICIT, type FixedStepMethod, type Nodes, STRAIGHT } from "../method.js";
import { Grid } from "./grid.js";

class ToufikAtanganaStepper extends Grid {
  private readonly history: Memory;
  private readonly rhs: Evaluator;
  private readonly rhsAhead: Evaluator;
  private readonly values: Float64Array;
  /** The time at which the coming step starts, and f there. */
  private readonly now: Float64Array;
  private readonly slopes: Float64Array;
  /** Under ABC and CF a state is algebraic, y = z + local·f. These are the places of each such y and its z. */
  private readonly locals: readonly (readonly [y: number, z: number])[];
  /** The other algebraic states hold past values, for the output. */
  private readonly outputs: readonly number[];

  constructor(context: Context, steps: number) {
    super(context, steps, 1);
    const { orders, shown, start, memories } = this.problem;
    this.locals = [...memories];
    this.outputs = [...orders.keys()].filter((i) => i >= shown && orders[i] === 0);
    // The scheme starts from the initial values as they are given, without the jump that the local term makes.
    for (const [y, z] of this.locals) this.initial[y] = this.state[y] = this.state[z];
    this.now = Float64Array.of(start);
    this.slopes = this.firstSlopes();
    this.values = this.slopes.slice();
    this.history = this.integral(EXTRAPOLATED, this.slopes.slice());
    this.rhs = this.equations(false).rhs;
    this.rhsAhead = this.equations(true).rhs;
  }

  override persist(archive: Archive): void {
    super.persist(archive);
    archive.keep(this, "history", "now");
  }

  step(out: Nodes): void {
    const { history, values, slopes, state, locals, outputs, now } = this;
    const { counters } = this.context;
    if (counters.steps > 0) {
      this.rhs(now, state, slopes, 1);
      counters.evaluations++;
      for (let i = 0; i < slopes.length; i++) history.input[i] = slopes[i];
      history.push();
    }
    for (let i = 0; i < values.length; i++) values[i] = history.sums[i];
    this.addTaylorTerms(values);
    for (const [y, z] of locals) values[y] = slopes[y] + (values[z] - state[z]);
    if (outputs.length > 0) {
      this.rhsAhead(this.times, values, slopes, 1);
      for (const i of outputs) values[i] = slopes[i];
    }
    now[0] = this.times[0];
    this.complete(values, out);
  }
}

/**
 * Toufik and Atangana's explicit scheme (2017): on each step, f is the line through its values at the step's start and
 * at the node before, with f₋₁ = f₀. Under ABC and CF, the local term takes f at the step's start, so the order is 1.
 */
export const toufikAtangana: FixedStepMethod = {
  serves: [...EXPLICIT, "functions", "highOrders", "nonsingularKernels", "functionKernels"],
  adaptive: false,
  rescalable: true,
  interpolant: STRAIGHT,
  order: (alpha) => 1 + alpha,
  create: (context, steps) => new ToufikAtanganaStepper(context, steps),
};
