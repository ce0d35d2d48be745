import type { Integral } from "../history/history.js";
import type { Rule } from "../history/rules.js";
import type { Problem } from "../model/problem.js";
import { gridPoint } from "../numerics/float.js";
import { type Context, DOMAIN_ADVICE, type Nodes, StepFailure } from "./method.js";

/** What the fixed-step methods share: equal steps, the initial values' Taylor polynomial, and the output. */
export class Grid {
  /** The times of the coming piece's nodes. */
  readonly times: Float64Array;
  /** The state at the end of the last piece. */
  readonly state: Float64Array;
  readonly step: number;
  private readonly problem: Problem;
  private readonly higherOrder: readonly number[];

  constructor(
    private readonly context: Context,
    private readonly steps: number,
    width: number,
  ) {
    const { problem } = context;
    this.problem = problem;
    this.times = new Float64Array(width);
    this.state = problem.initial.slice();
    this.step = (problem.end - problem.start) / steps;
    this.higherOrder = problem.slopes.flatMap((slopes, state) => (slopes.length > 0 ? state : []));
    this.setTimes();
  }

  private setTimes(): void {
    const { times, steps } = this;
    const { start, end } = this.problem;
    for (let q = 0, k = this.context.counters.steps + 1; q < times.length; q++, k++) {
      times[q] = gridPoint(start, end, k, steps);
    }
  }

  /** f at the start. */
  firstSlopes(): Float64Array {
    const { rhs, start, initial } = this.problem;
    const slopes = new Float64Array(initial.length);
    rhs.evaluator()(Float64Array.of(start), initial, slopes, 1);
    this.context.counters.evaluations++;
    const broken = slopes.findIndex((slope) => !Number.isFinite(slope));
    if (broken < 0) return slopes;
    const name = this.problem.states[broken];
    const remedy = `${DOMAIN_ADVICE} The methods "collocation" and "gl" do not evaluate it there.`;
    throw new StepFailure(
      "not-finite",
      name,
      `the right-hand side of ${name} is ${slopes[broken]} at the start`,
      remedy,
    );
  }

  /** y(0) + I^α f, by a rule. */
  integral(rule: Rule, seeds: Float64Array): Integral {
    return { rule, step: this.step, orders: this.problem.orders, offsets: this.problem.initial, seeds };
  }

  /** Adds y′(0)·t + y″(0)·t²/2 + … at the coming nodes, for the orders above 1. */
  addTaylorTerms(sums: Float64Array): void {
    const { higherOrder, times, problem } = this;
    for (let k = 0; k < higherOrder.length; k++) {
      const state = higherOrder[k];
      const slopes = problem.slopes[state];
      for (let q = 0; q < times.length; q++) {
        let sum = 0;
        for (let power = slopes.length; power > 0; power--)
          sum = ((sum + slopes[power - 1]) * (times[q] - problem.start)) / power;
        sums[q * this.state.length + state] += sum;
      }
    }
  }

  /** Appends the coming piece, with these values at its nodes, and moves on. */
  complete(values: Float64Array, out: Nodes): void {
    const { times, state } = this;
    const { t, y } = out;
    const n = state.length;
    let zero = 0;
    for (let q = 0, at = out.rows * n; q < times.length; q++) {
      t[out.rows + q] = times[q];
      for (let i = 0; i < n; i++) {
        const value = values[q * n + i];
        y[at++] = value;
        zero += value - value;
      }
    }
    if (zero !== 0) throw this.notFinite(values.findIndex((value) => !Number.isFinite(value)) % n);
    for (let i = 0; i < n; i++) state[i] = values[(times.length - 1) * n + i];
    out.rows += times.length;
    this.context.counters.steps += times.length;
    this.setTimes();
  }

  /** The failure for a state whose next value or right-hand side is not a finite number. */
  notFinite(index: number): StepFailure {
    const name = this.problem.states[index];
    const last = this.state[index].toPrecision(6);
    if (this.state.some((value, i) => Math.abs(value) > 1e20 * (1 + Math.abs(this.problem.initial[i])))) {
      const remedy = 'If the model should stay bounded, the steps are too long: use more, or the method "collocation".';
      return new StepFailure("blow-up", name, `${name} blows up (it has reached ${last})`, remedy);
    }
    const remedy = `${DOMAIN_ADVICE} If a long step overshot, use more steps, or the method "collocation".`;
    return new StepFailure(
      "not-finite",
      name,
      `the equation of ${name} gives NaN or infinity (${name} is ${last})`,
      remedy,
    );
  }
}
