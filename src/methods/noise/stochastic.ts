import type { Memory } from "../../history/history.js";
import { BACKWARD, LINEAR } from "../../history/rules.js";
import { gamma } from "../../numerics/gamma.js";
import { OPERATORS } from "../../operators/list.js";
import type { Noise } from "../../problem/problem.js";
import type { Archive } from "../../support/archive.js";
import type { Evaluator } from "../../symbolic/tape.js";
import { ImplicitStepper } from "../fixed/implicit.js";
import { type Context, DOMAIN_ADVICE, type Nodes, StepFailure } from "../method.js";
import { Newton } from "../newton.js";
import { StageSystem } from "../stage-system.js";
import { Increments } from "./increments.js";
import { NonNegative } from "./non-negative.js";

/** Newton's method may leave this share of a step's relative noise, within these bounds. The scheme errs far more. */
const NEWTON_ERROR = { share: 1e-4, least: 1e-10, most: 1e-6 };

/**
 * y = y₀ + I^α f + 1/Γ(α)·∫ (t − s)^(α−1)·g dW, with the drift by the implicit trapezoid rule. The noise is by the hybrid
 * scheme (Bennedsen, Lunde and Pakkanen, 2017): g is held at each step's start, as Itô's integral asks, the newest step's
 * integral is drawn exactly, and each older step has the kernel's mean over it.
 */
export class StochasticStepper extends ImplicitStepper {
  private readonly increments: Increments;
  /** The older steps' noise, with a column for each state and each order at which noise enters it. */
  private readonly older: Memory;
  private readonly stateOfColumn: Int32Array;
  private readonly columnOfTerm: Int32Array;
  private readonly evaluate: Evaluator;
  private readonly coefficients: Float64Array;
  private readonly nonNegative: NonNegative;
  private readonly moment = new Float64Array(1);

  constructor(context: Context, steps: number, noise: Noise) {
    super(context, steps, LINEAR, true);
    const { terms } = noise;
    const columns = new Map(terms.map((term) => [`${term.state} ${term.order}`, term]));
    const places = new Map(Array.from(columns.keys(), (key, column) => [key, column]));
    const orders = Float64Array.from(columns.values(), ({ order }) => order);
    const zeros = new Float64Array(orders.length);
    this.older = context.history({ rule: BACKWARD, step: this.h, orders, offsets: zeros, seeds: zeros });
    this.stateOfColumn = Int32Array.from(columns.values(), ({ state }) => state);
    this.columnOfTerm = Int32Array.from(terms, ({ state, order }) => places.get(`${state} ${order}`) as number);
    this.increments = new Increments(context.backend, context.draw, terms, this.h, steps);
    this.evaluate = noise.coefficients();
    this.coefficients = new Float64Array(terms.length);
    const diffusion: Evaluator = (t, y, out) => this.evaluate(t, this.past?.fill(t, 0, y, 0) ?? y, out, 1);
    this.nonNegative = new NonNegative(context, this.system, this.newton, diffusion, this.state);
  }

  /**
   * The trapezoid rule does not damp a transient that is much shorter than a step. If there is one, the slopes at the start
   * are taken after an implicit Euler step, which at order 1 is Rannacher's start.
   */
  protected override evaluateStart(): Float64Array {
    const { orders, start, operator } = this.problem;
    // An operator's factor t^β may be infinite at the start. The rule then needs −2ζ(−β)·h^β there, which is near (h/2π)^β.
    const isSingular = OPERATORS[operator].factor && !this.slopesAt(start).every(Number.isFinite);
    const time = isSingular ? start + this.h / (2 * Math.PI) : start;
    const first = super.evaluateStart(time);
    const weights = orders.map((order) => this.h ** order / gamma(2 + order));
    const base = this.state.map((value, i) => (orders[i] > 0 ? value : 0));
    const [times, slopes] = [Float64Array.of(time), first.slice()];
    const setup = { ...this.equations(false), states: first.length, stages: 1, times, weights, base, slopes };
    const solved = new Newton(new StageSystem(setup)).solve(this.state);
    return solved && slopes.some((slope, i) => Math.abs(slope) < Math.abs(first[i]) / 2) ? slopes : first;
  }

  override persist(archive: Archive): void {
    super.persist(archive);
    archive.keep(this, "increments", "older", "nonNegative");
  }

  override step(out: Nodes): void {
    const { history, state } = this;
    this.addTaylorTerms(history.sums);
    this.addNoise(history.sums);
    if (!this.nonNegative.solve(state, this.coefficients)) throw this.failure(this.newton);
    // The slopes are rough, so the last ones are the best prediction of the next.
    this.complete(this.system.values, out);
    history.push();
    this.older.push();
  }

  private addNoise(sums: Float64Array): void {
    const { older, increments, coefficients, stateOfColumn, columnOfTerm, moment, state } = this;
    moment[0] = this.times[0] - this.h;
    const row = this.past?.fill(moment, 0, state, 0) ?? state;
    // The time is the step's middle, so that noise which switches on at a node acts from that node.
    moment[0] += this.h / 2;
    this.evaluate(moment, row, coefficients, 1);
    increments.next();
    for (let column = 0; column < stateOfColumn.length; column++) {
      sums[stateOfColumn[column]] += older.sums[column];
      older.input[column] = 0;
    }
    let size = 0;
    for (let k = 0; k < coefficients.length; k++) {
      const column = columnOfTerm[k];
      if (!Number.isFinite(coefficients[k])) throw this.brokenNoise(stateOfColumn[column], coefficients[k]);
      const newest = coefficients[k] * increments.integrals[k];
      sums[stateOfColumn[column]] += newest;
      older.input[column] += coefficients[k] * increments.slopes[k];
      size += Math.abs(newest / state[stateOfColumn[column]]) || 0;
    }
    this.newton.tolerance = Math.min(NEWTON_ERROR.most, NEWTON_ERROR.least + NEWTON_ERROR.share * size);
  }

  private brokenNoise(index: number, value: number): StepFailure {
    const name = this.problem.states[index];
    return new StepFailure("not-finite", name, `the coefficient of the noise in ${name} is ${value}`, DOMAIN_ADVICE);
  }
}
