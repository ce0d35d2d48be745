import { type Backend, type Lease, type ModeBank, STAGES } from "../kernels/backend.js";
import { Ladder, SLOW_MODES } from "./exponentials.js";

/** The shortest step that the modes can follow without overflow. */
export const SHORTEST_STEP = 1e-275;

/**
 * The past of an adaptive run, for orders up to 1: each state is the sum of its modes, z′ = −rate·z + weight·f.
 * The mode of rate 0 also holds the initial value; at order 1 it is the only one.
 * Modes much faster than the step add nothing, so they are kept only while the step is short.
 */
export class ModeMemory implements Lease {
  /** STAGES Legendre coefficients for each state: set by `recall`, and read by `absorb`. */
  readonly coefficients: Float64Array;
  /** Its one entry is the size of the coming step, for the method to set. */
  readonly step: Float64Array;
  private readonly bank: ModeBank;
  private readonly ladder: Ladder;
  private readonly distinctOrders: readonly number[];
  private readonly orderIndex: Int32Array;
  private readonly fractional: boolean;
  /** The largest rate·h that matters. */
  private readonly reach: number;
  /** Modes that have their rates and weights; that follow the solution; and that the coming step uses. */
  private defined = SLOW_MODES;
  private live = SLOW_MODES;
  private count = 2;

  constructor(
    backend: Backend,
    private readonly orders: Float64Array,
    initial: Float64Array,
    span: number,
    accuracy: number,
  ) {
    this.ladder = new Ladder(span);
    this.distinctOrders = [...new Set(orders)];
    this.orderIndex = new Int32Array(orders.map((order) => this.distinctOrders.indexOf(order)));
    const lowest = Math.min(...this.distinctOrders);
    this.fractional = lowest < 1;
    // Within a step, the modes beyond x = rate·h add about STAGES²·x^(−1−α) of h^α·f.
    this.reach = (STAGES ** 2 / Math.max(accuracy, 1e-16)) ** (1 / (1 + lowest));
    const capacity = this.fractional ? this.modesFor(SHORTEST_STEP) : SLOW_MODES;
    const bank = backend.modeBank(capacity, orders.length, this.distinctOrders.length);
    for (let mode = 0; mode < SLOW_MODES; mode++) bank.rates[mode] = this.ladder.rate(mode);
    this.distinctOrders.forEach((order, row) => {
      bank.weights.set(order === 1 ? [1, 0] : this.ladder.slowWeights(order), row * capacity);
    });
    initial.forEach((value, state) => {
      bank.values.fill(0, state * capacity, state * capacity + SLOW_MODES)[state * capacity] = value;
    });
    this.bank = bank;
    this.coefficients = bank.coefficients;
    this.step = bank.step;
  }

  private modesFor(h: number): number {
    return (this.ladder.countUpTo(this.reach / Math.max(h, SHORTEST_STEP)) + 1) & ~1;
  }

  /** Sets the coefficients to what the past adds over the coming step. `slopes` is f just before it. */
  recall(slopes: Float64Array): void {
    const { bank, orders } = this;
    if (this.fractional) this.count = this.modesFor(this.step[0]);
    if (this.count > this.live) this.wake(slopes);
    bank.prepare(this.count);
    for (let state = 0; state < orders.length; state++) bank.recall(state, orders[state] === 1 ? 2 : this.count);
  }

  /** A mode that was too fast to keep has settled at z = weight·f/rate. */
  private wake(slopes: Float64Array): void {
    const { rates, weights, values } = this.bank;
    const { distinctOrders, orderIndex, ladder, count } = this;
    for (; this.defined < count; this.defined++) {
      const rate = ladder.rate(this.defined);
      rates[this.defined] = rate;
      for (let row = 0; row < distinctOrders.length; row++) {
        weights[row * rates.length + this.defined] = ladder.weight(distinctOrders[row], rate);
      }
    }
    for (let state = 0; state < orderIndex.length; state++) {
      for (let mode = this.live; mode < count; mode++) {
        values[state * rates.length + mode] =
          (weights[orderIndex[state] * rates.length + mode] / rates[mode]) * slopes[state];
      }
    }
    this.live = count;
  }

  /** Completes the step that was last recalled, with the coefficients as those of f over it. */
  absorb(): void {
    const { bank, orders, orderIndex, count } = this;
    for (let state = 0; state < orders.length; state++)
      bank.absorb(state, orderIndex[state], orders[state] === 1 ? 2 : count);
    this.live = count;
  }

  release(): void {
    this.bank.release();
  }
}
