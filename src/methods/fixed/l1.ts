import type { Memory } from "../../history/history.js";
import { BACKWARD, type Rule } from "../../history/rules.js";
import type { Archive } from "../../support/archive.js";
import { EXPLICIT, type FixedStepMethod, STRAIGHT } from "../method.js";
import { ImplicitStepper } from "./implicit.js";

/**
 * The L1 scheme, solved for y. With v the slope of y on each step, it is I^(1−α) v = f, where that integral is
 * sums + weight·v. So y moves by h·(f − sums)/weight. An algebraic state is just f.
 */
class L1Memory implements Memory {
  readonly input: Float64Array;
  readonly sums: Float64Array;
  readonly ownWeights: Float64Array;
  /** The states without their jumps, and the length of the coming step. */
  private readonly values: Float64Array;
  private h = 0.5;

  constructor(
    private readonly derivative: Memory,
    private readonly orders: Float64Array,
    initial: Float64Array,
    private readonly comingStep: () => number,
  ) {
    this.values = initial.slice();
    this.input = new Float64Array(orders.length);
    this.sums = new Float64Array(orders.length);
    this.ownWeights = new Float64Array(orders.length).fill(1);
    this.prepare();
  }

  persist(archive: Archive): void {
    archive.keep(this, "derivative", "input", "sums", "values");
  }

  private prepare(): void {
    const { sums, ownWeights, values, orders, derivative } = this;
    this.h = this.comingStep();
    for (let i = 0; i < values.length; i++) {
      if (orders[i] === 0) continue;
      ownWeights[i] = this.h / derivative.ownWeights[i];
      sums[i] = values[i] - ownWeights[i] * derivative.sums[i];
    }
  }

  push(): void {
    const { input, values, derivative } = this;
    for (let i = 0; i < values.length; i++) {
      derivative.input[i] = (input[i] - derivative.sums[i]) / derivative.ownWeights[i];
      values[i] += this.h * derivative.input[i];
    }
    derivative.push();
    this.prepare();
  }
}

class L1Stepper extends ImplicitStepper {
  protected override integral(rule: Rule, zeros: Float64Array): Memory {
    const { orders, initial } = this.problem;
    const complements = orders.map((order) => (order > 0 ? 1 - order : 0));
    const derivative = this.context.history({ rule, step: this.h, orders: complements, offsets: zeros, seeds: zeros });
    return new L1Memory(derivative, orders, initial, () => this.h);
  }
}

/**
 * The L1 scheme: the Caputo derivative of y, taken as linear on each step, equals f at the step's end. Its order is
 * 2 − α for a smooth solution, or with a grading of (2 − α)/α or more (Stynes, O'Riordan and Gracia, 2017).
 * It discretises one derivative of each state, so it has no form for the hidden states of other operators.
 */
export const l1: FixedStepMethod = {
  serves: [...EXPLICIT, "functions", "space"],
  remedies: { highOrders: "It needs orders up to 1." },
  adaptive: false,
  graded: true,
  interpolant: STRAIGHT,
  order: () => 1,
  create: (context, steps) => new L1Stepper(context, steps, BACKWARD, false),
};
