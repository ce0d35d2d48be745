// Product integration on the mesh t₀ + span·(k/steps)^grading. Its weights are no convolution, so each step has its own.
import { nearWeights, PANEL_STRIDE, panelSeries } from "../numerics/panel-series.js";
import { sumOfExponentials } from "./exponentials.js";
import { type Integral, type Memory, NEGLIGIBLE_DECAY } from "./history.js";
import type { Summation } from "./plan.js";

export interface GradedMesh {
  readonly span: number;
  readonly steps: number;
  /** At least 1, so that no step is shorter than the one before. */
  readonly grading: number;
}

/** The time from the start to node `k`. */
export function gradedTime({ span, steps, grading }: GradedMesh, k: number): number {
  return span * (k / steps) ** grading;
}

/** For the states of one order, the integral over the steps that are done. */
interface PastSum {
  /** Adds to `sums` that at the end of the coming step, which runs from `from` to `to`. */
  addTo(sums: Float64Array, from: number, to: number): void;
  /** Takes in that step, on which the integrand is a line from `left` to `right`. */
  absorb(left: Float64Array, right: Float64Array): void;
}

/** Step by step, with each one's weights from their series: the closed form cancels where a step is short. */
class DirectSum implements PastSum {
  private readonly series: Float64Array;
  private readonly times: Float64Array;
  /** For each step and state, the two ends of the integrand. */
  private readonly ends: Float64Array;
  private count = 0;

  constructor(
    private readonly order: number,
    private readonly states: readonly number[],
    steps: number,
  ) {
    this.series = panelSeries(order, 1);
    this.times = new Float64Array(steps + 2);
    this.ends = new Float64Array(2 * steps * states.length);
  }

  addTo(sums: Float64Array, _from: number, to: number): void {
    const { order, states, series, times, ends, count } = this;
    times[count + 1] = to;
    for (let k = 0, at = 0; k < count; k++) {
      const length = times[k + 1] - times[k];
      const distance = to - times[k] - length / 2;
      const ratio = length / 2 / distance;
      let left = 0;
      let right = 0;
      for (let term = 0, power = 1; power > Number.EPSILON / 4; term += PANEL_STRIDE, power *= ratio) {
        left += series[term] * power;
        right += series[term + 1] * power;
      }
      const scale = length * distance ** (order - 1);
      for (let j = 0; j < states.length; j++, at += 2)
        sums[states[j]] += scale * (left * ends[at] + right * ends[at + 1]);
    }
  }

  absorb(left: Float64Array, right: Float64Array): void {
    let at = 2 * this.count++ * this.states.length;
    for (const state of this.states) {
      this.ends[at++] = left[state];
      this.ends[at++] = right[state];
    }
  }
}

/** ∫ e^(−x·(1 − s))·s ds over [0, 1], given `loss` = e^(−x) − 1. */
function risingMoment(x: number, loss: number): number {
  if (x > 0.01) return (x + loss) / (x * x);
  return (1 - (x / 3) * (1 - (x / 4) * (1 - (x / 5) * (1 - (x / 6) * (1 - x / 7))))) / 2;
}

/** In modes z = ∫ e^(−λ·(t − s))·f ds, so at a cost for each step that does not grow. Orders up to 1. */
class ModeSum implements PastSum {
  private readonly rates: Float64Array;
  private readonly weights: Float64Array;
  private readonly modes: Float64Array;
  /** For the coming step: e^(−λh) − 1, and the weights of the integrand's two ends. */
  private readonly losses: Float64Array;
  private readonly lefts: Float64Array;
  private readonly rights: Float64Array;
  /** The faster modes die out within one of the steps from here on. */
  private alive: number;

  constructor(
    order: number,
    private readonly states: readonly number[],
    mesh: GradedMesh,
  ) {
    const { rates, weights } = sumOfExponentials(order, mesh.span, NEGLIGIBLE_DECAY / gradedTime(mesh, 1));
    [this.rates, this.weights, this.alive] = [rates, weights, order === 1 ? 1 : rates.length];
    this.modes = new Float64Array(rates.length * states.length);
    [this.losses, this.lefts, this.rights] = [rates.slice(), rates.slice(), rates.slice()];
  }

  addTo(sums: Float64Array, from: number, to: number): void {
    const { rates, weights, modes, losses, lefts, rights, states } = this;
    const h = to - from;
    while (rates[this.alive - 1] * h > NEGLIGIBLE_DECAY) this.alive--;
    const { alive } = this;
    for (let m = 0; m < alive; m++) {
      const x = rates[m] * h;
      losses[m] = Math.expm1(-x);
      rights[m] = h * risingMoment(x, losses[m]);
      lefts[m] = (x > 0 ? -losses[m] / rates[m] : h) - rights[m];
    }
    for (let j = 0; j < states.length; j++) {
      let sum = 0;
      for (let m = 0, at = j * rates.length; m < alive; m++, at++) {
        modes[at] += losses[m] * modes[at];
        sum += weights[m] * modes[at];
      }
      sums[states[j]] += sum;
    }
  }

  absorb(left: Float64Array, right: Float64Array): void {
    const { modes, lefts, rights, states, alive } = this;
    for (let j = 0; j < states.length; j++) {
      const first = left[states[j]];
      const last = right[states[j]];
      for (let m = 0, at = j * lefts.length; m < alive; m++, at++) modes[at] += lefts[m] * first + rights[m] * last;
    }
  }
}

/** `History` for a graded mesh, and a rule that has `ends`. */
export class GradedHistory implements Memory {
  readonly input: Float64Array;
  readonly sums: Float64Array;
  readonly ownWeights: Float64Array;
  private readonly previous: Float64Array;
  private readonly ends: readonly [number, number];
  /** `near` has the weights of the previous and of the present input within a step of length 1. */
  private readonly groups: { order: number; states: number[]; near: number[]; past: PastSum | undefined }[];
  private done = 0;

  constructor(
    private readonly integral: Integral,
    plan: readonly Summation[],
    private readonly mesh: GradedMesh,
  ) {
    const { rule, orders, seeds } = integral;
    [this.input, this.sums, this.ownWeights, this.previous] = [0, 1, 2, 3].map(() => seeds.slice());
    this.ends = rule.ends as readonly [number, number];
    this.groups = [...new Set(orders)].map((order) => {
      const states = [...orders.keys()].filter((state) => orders[state] === order);
      const near = [0, 0];
      for (const [end, input] of this.ends.entries()) near[input] += nearWeights(order, 1)[PANEL_STRIDE + end];
      if (order === 0) return { order, states, near: [0, 1], past: undefined };
      const isDirect = plan[states[0]] === "direct";
      return {
        order,
        states,
        near,
        past: isDirect ? new DirectSum(order, states, mesh.steps) : new ModeSum(order, states, mesh),
      };
    });
    this.prepare();
  }

  private prepare(): void {
    const { sums, ownWeights, previous, mesh } = this;
    const [from, to] = [gradedTime(mesh, this.done), gradedTime(mesh, this.done + 1)];
    for (const { order, states, near, past } of this.groups) {
      const scale = (to - from) ** order;
      for (const state of states) {
        sums[state] = this.integral.offsets[state] + scale * near[0] * previous[state];
        ownWeights[state] = scale * near[1];
      }
      past?.addTo(sums, from, to);
    }
  }

  persist(): void {
    throw new Error("A graded mesh cannot be saved.");
  }

  push(): void {
    if (++this.done === this.mesh.steps) return;
    const { previous, input, ends } = this;
    for (const { past } of this.groups) past?.absorb(ends[0] ? input : previous, ends[1] ? input : previous);
    previous.set(input);
    this.prepare();
  }
}
