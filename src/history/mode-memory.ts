import { ROW, type StepArrays } from "../kernels/step.js";
import { MODE_CAPACITY, MODE_STRIDE, MODES, SHIFTED_MODES, STAGES, STEP } from "../kernels/step-constants.js";
import type { Kernel } from "../problem/core/kernel.js";
import type { Archive } from "../support/archive.js";
import { OptionError } from "../support/errors.js";
import { lengthenModes, ModeRates, SLOW_MODES } from "./exponentials.js";
import { KernelWeights } from "./kernel-weights.js";

/** The shortest step that the modes can follow without overflow. */
export const SHORTEST_STEP = 1e-275;
/** Room for this many more modes is made at a time, so that a large model touches only the memory that it needs. */
const SPARE_MODES = 96;
/** An error is wanted to one digit, so its modes end at this rate·h. */
const ERROR_REACH = 30;

/** An order that varies may come near 0. The weights of its fast modes then vanish, so this order bounds them. */
const LOWEST_VARYING = 0.25;

type Weigher = Pick<KernelWeights, "weightOf" | "slowWeights">;
const UNWEIGHTED: Weigher = { weightOf: () => 1, slowWeights: () => new Float64Array(SLOW_MODES).fill(1) };

const hasOtherRates = (kernel: Kernel | undefined): boolean => Boolean(kernel?.shift || kernel?.clock);

/**
 * The x = rate·h beyond which modes do not matter. Within a step they add about STAGES²·x^(−1−α) of h^α·f, and a tail
 * leaves STAGES⁶·x^(−3−α)/10 of that.
 */
function reachOf(order: number, accuracy: number, hasTail: boolean): number {
  return hasTail ? (STAGES ** 6 / 10 / accuracy) ** (1 / (3 + order)) : (STAGES ** 2 / accuracy) ** (1 / (1 + order));
}

/** Unknowns of one group share their order and their kernel. */
export interface Groups {
  readonly orders: readonly number[];
  readonly kernelsOfGroups: readonly (Kernel | undefined)[];
}

/**
 * The past of an adaptive run, for orders up to 1: each state is the sum of its modes, z′ = −rate·z + weight·f.
 * The mode of rate 0 also holds the initial value; at order 1 it is the only one.
 * Modes much faster than the step add nothing, so they are kept only while the step is short.
 */
export class ModeMemory {
  /** The most modes that a state can need. */
  readonly capacity: number;
  readonly fractional: boolean;
  readonly modeRates: ModeRates;
  /** The largest rate·h that matters. */
  private readonly reach: number;
  /** Whether the last two modes also stand for the faster ones, as they can where the kernel is a power and f is bounded. */
  private readonly hasTails: boolean;
  private arrays!: StepArrays;
  private orders: readonly number[] = [];
  private kernels: readonly (Kernel | undefined)[] = [];
  private weighers: readonly (Weigher | undefined)[] = [];
  /** What some kernels add to every rate, or the length of their step over that in t. Those rates follow the others. */
  readonly shift: number;
  stretch = 1;
  private readonly hasOtherRates: boolean;
  /** What last drove each unknown's modes, where that is not its f. */
  drives = new Float64Array(0);
  /** Modes that have their rates and weights, and those that follow the solution. */
  private defined = SLOW_MODES;
  live = SLOW_MODES;
  private liveInErrors = SLOW_MODES;
  private readonly unneededByErrors: number;
  /** The part of each unknown's first mode that is its initial value and its jumps. */
  private offsets = new Float64Array(0);

  constructor(
    orders: readonly number[],
    private readonly span: number,
    accuracy: number,
    kernels: readonly Kernel[],
    hasImpulses: boolean,
  ) {
    const lowest = orders.reduce(
      (least, order) => Math.min(least, order || 1),
      kernels.some(({ varies }) => varies) ? LOWEST_VARYING : 1,
    );
    this.span = Math.max(span, kernels.find(({ clock }) => clock)?.clock?.span ?? 0);
    this.modeRates = new ModeRates(
      this.span,
      kernels.some(({ roughAt }) => roughAt !== undefined),
    );
    this.shift = kernels.find(({ shift }) => shift > 0)?.shift ?? 0;
    this.hasOtherRates = kernels.some(hasOtherRates);
    this.fractional = lowest < 1;
    this.hasTails = kernels.length === 0 && !hasImpulses;
    this.reach = reachOf(lowest, Math.max(accuracy, 1e-16), this.hasTails);
    const fastest = this.modeRates.countUpTo(this.reach / span);
    this.unneededByErrors = (fastest - this.modeRates.countUpTo(ERROR_REACH / span)) & ~1;
    this.capacity = this.fractional ? this.modesFor(SHORTEST_STEP) : SLOW_MODES;
  }

  /**
   * Moves into `arrays`, whose groups have these orders. It starts from the values there or, if it was attached before,
   * takes each unknown's modes from the place that `formerly` gives.
   */
  attach(arrays: StepArrays, { orders, kernelsOfGroups }: Groups, formerly: readonly number[]): void {
    const { rates, weights, modes, counts, values, groups, modeCounts } = arrays;
    const old: StepArrays | undefined = this.arrays;
    const stride = old?.counts[MODE_STRIDE] ?? SLOW_MODES;
    this.defined = SLOW_MODES;
    this.arrays = arrays;
    this.orders = orders;
    this.kernels = kernelsOfGroups;
    this.weighers = Array.from(orders, (_, group) => this.weigherOf(group, this.modeRates));
    counts[MODES] = 2;
    counts[MODE_CAPACITY] = this.capacity;
    counts[MODE_STRIDE] = stride;
    for (let mode = 0; mode < SLOW_MODES; mode++) rates[mode] = this.modeRates.rate(mode);
    orders.forEach((order, group) => {
      weights.set(this.weighers[group]?.slowWeights() ?? this.modeRates.slowWeights(order || 1), group * this.capacity);
      if (this.hasTails && order % 1 !== 0) arrays.tails.set(this.modeRates.tail(order), 2 * group);
      modeCounts[group] = order === 0 ? 0 : 2;
      arrays.firstRates[group] = hasOtherRates(kernelsOfGroups[group]) ? this.capacity : 0;
    });
    this.define(this.live);
    const { offsets, drives } = this;
    this.offsets = new Float64Array(groups.length).map((_, i) => (old ? offsets[formerly[i]] : values[i * ROW]));
    this.drives = new Float64Array(groups.length).map((_, i) => (old ? drives[formerly[i]] : 0));
    modes.fill(0, 0, this.holders * stride);
    for (let i = 0; i < groups.length; i++) {
      if (!old) modes[i * stride] = this.isUnweighted(i) ? 0 : values[i * ROW];
      else modes.set(old.modes.subarray(formerly[i] * stride, formerly[i] * stride + this.live), i * stride);
    }
  }

  private weigherOf(group: number, rates: ModeRates): Weigher | undefined {
    const kernel = this.kernels[group];
    if (kernel?.varies) return UNWEIGHTED;
    return kernel?.factor && new KernelWeights(kernel, this.orders[group], rates);
  }

  /** The modes of an order that varies have no weights, and do not hold the offset. */
  private isUnweighted(i: number): boolean {
    return this.kernels[this.arrays.groups[i]]?.varies !== undefined;
  }

  offsetOf(i: number): number {
    return this.offsets[i];
  }

  /** What is loaded may be from a shorter span. */
  persist(archive: Archive): void {
    const { modes, counts, groups } = this.arrays;
    const rowOf = (i: number): Float64Array => modes.subarray(i * counts[MODE_STRIDE]).subarray(0, this.live);
    const saved = { span: this.span, live: this.live, liveInErrors: this.liveInErrors };
    const { span, live, liveInErrors } = archive.value("counts", saved);
    const packed = new Float64Array(this.holders * live);
    if (!archive.loading) for (let i = 0; i < this.holders; i++) packed.set(rowOf(i), i * live);
    archive.value("modes", packed);
    archive.keep(this, "offsets", "drives");
    if (!archive.loading) return;
    const before = new ModeRates(span, this.modeRates.dense);
    const more = this.fractional ? this.modeRates.level - before.level : 0;
    this.live = counts[MODE_STRIDE] = live + more;
    this.liveInErrors = liveInErrors + more;
    this.define(this.live);
    for (let i = 0; i < this.holders; i++) {
      const group = groups[i % groups.length];
      const old = packed.subarray(i * live, (i + 1) * live);
      rowOf(i)
        .fill(0)
        .set(
          more > 0 && this.orders[group] % 1
            ? this.lengthened(old, group, before, this.isUnweighted(i) ? 0 : this.offsets[i])
            : old,
        );
    }
  }

  private lengthened(old: Float64Array, group: number, before: ModeRates, offset = 0): Float64Array {
    const more = this.modeRates.level - before.level;
    const weights = this.arrays.weights.subarray(group * this.capacity);
    const former = this.weigherOf(group, before)?.slowWeights() ?? before.slowWeights(this.orders[group]);
    const slow = former.map((weight, m) => (old[m] - (m === 0 ? offset : 0)) / weight);
    const added = lengthenModes(slow, more, before.spacing).map(
      (value, m) => value * weights[m] + (m === 0 ? offset : 0),
    );
    return Float64Array.of(...added, ...old.subarray(SLOW_MODES));
  }

  /** The unknowns, and the errors that are carried beside them. */
  private get holders(): number {
    return this.arrays.groups.length + this.arrays.globalErrors.length;
  }

  /** A jump leaves the memory alone. Returns the mode that holds the sum of the jumps. */
  jump(i: number, change: number): number {
    const { modes, counts } = this.arrays;
    this.offsets[i] += change;
    if (this.isUnweighted(i)) return this.offsets[i];
    modes[i * counts[MODE_STRIDE]] += change;
    return modes[i * counts[MODE_STRIDE]];
  }

  /** The memory begins again, from the present value. Every mode is woken, so that none comes back with the old f. */
  forget(i: number): void {
    if (this.live < this.capacity) this.wake(this.capacity);
    const { modes, counts, values } = this.arrays;
    modes.fill(0, i * counts[MODE_STRIDE], i * counts[MODE_STRIDE] + this.live);
    this.offsets[i] = 0;
    this.jump(i, values[i * ROW]);
  }

  /** An impulse in f reaches every mode, however fast. */
  addImpulse(i: number, size: number): void {
    const { capacity } = this;
    if (this.live < capacity) this.wake(capacity);
    const { modes, weights, groups, counts } = this.arrays;
    for (let m = 0; m < capacity; m++) modes[i * counts[MODE_STRIDE] + m] += size * weights[groups[i] * capacity + m];
  }

  /** At order 1 the one mode is the state, but for the rounding of the last step, which a far shorter one would see. */
  align(): void {
    const { modes, values, groups, counts } = this.arrays;
    for (let i = 0; i < groups.length; i++)
      if (this.orders[groups[i]] === 1) modes[i * counts[MODE_STRIDE]] = values[i * ROW];
  }

  private define(count: number): void {
    const { rates, weights } = this.arrays;
    const { defined, modeRates } = this;
    if (count <= defined) return;
    for (let mode = defined; mode < count; mode++) rates[mode] = modeRates.rate(mode);
    this.orders.forEach((order, group) => {
      const [weigher, first] = [this.weighers[group], group * this.capacity];
      if (!weigher) modeRates.fillWeights(order, weights, first, defined, count);
      else for (let mode = defined; mode < count; mode++) weights[first + mode] = weigher.weightOf(mode);
    });
    this.defined = count;
  }

  private modesFor(h: number): number {
    return (this.modeRates.countUpTo(this.reach / Math.max(h, SHORTEST_STEP)) + 1) & ~1;
  }

  /** Chooses the modes for the coming step, and sets its h^α. */
  prepare(): void {
    const { orders } = this;
    const { counts, modeCounts, powers, scalars } = this.arrays;
    const step = scalars[STEP];
    if (this.fractional) counts[MODES] = this.modesFor(step * Math.min(1, this.stretch));
    if (counts[MODES] > this.live) this.wake(counts[MODES]);
    for (let group = 0; group < orders.length; group++) {
      const length = this.kernels[group]?.clock ? step * this.stretch : step;
      powers[group] = orders[group] === 1 ? length : Math.exp(orders[group] * Math.log(length));
      if (orders[group] % 1 !== 0) modeCounts[group] = counts[MODES];
    }
    if (this.hasOtherRates) this.shiftRates();
  }

  private shiftRates(): void {
    const { rates, counts } = this.arrays;
    counts[SHIFTED_MODES] = counts[MODES];
    for (let mode = 0; mode < counts[MODES]; mode++)
      rates[this.capacity + mode] = rates[mode] * this.stretch + this.shift;
  }

  /** How many modes the errors need in this step. Those that join start from 0. */
  errorModes(): number {
    const { modes, counts, groups } = this.arrays;
    const count = this.fractional ? Math.max(SLOW_MODES, counts[MODES] - this.unneededByErrors) : 2;
    for (let i = groups.length; count > this.liveInErrors && i < this.holders; i++)
      modes.fill(0, i * counts[MODE_STRIDE] + this.liveInErrors, i * counts[MODE_STRIDE] + count);
    this.liveInErrors = count;
    return count;
  }

  /** Call when a step is accepted: the modes that it left out have fallen behind. */
  complete(): void {
    const { counts, scalars, firstRates, groups } = this.arrays;
    this.live = Math.max(SLOW_MODES, counts[MODES]);
    for (let i = 0; this.shift > 0 && i < groups.length; i++)
      if (firstRates[groups[i]] > 0) this.offsets[i] *= Math.exp(-this.shift * scalars[STEP]);
  }

  /** A mode that was too fast to keep has settled at z = weight·(f − f′/rate)/rate. The last that was kept tells f′. */
  private wake(count: number): void {
    const { rates, weights, modes, slopes, groups, counts, tails } = this.arrays;
    const { capacity, live } = this;
    if (count > counts[MODE_STRIDE]) this.widen(count);
    this.define(count);
    for (let i = 0, first = 0, { holders } = this; i < holders; i++, first += counts[MODE_STRIDE]) {
      const { shift = 0, varies } = this.kernels[groups[i]] ?? {};
      const slope = i >= groups.length ? 0 : varies?.meaning === "derivative" ? this.drives[i] : slopes[i * ROW];
      const at = groups[i] * capacity;
      const last = live - 1;
      const lags = i < groups.length && live > SLOW_MODES && tails[2 * groups[i]] !== 0;
      const lag = lags ? (modes[first + last] * rates[last]) / weights[at + last] - slope : 0;
      if (slope === 0 && lag === 0) modes.fill(0, first + live, first + count);
      else
        for (let m = live; m < count; m++)
          modes[first + m] = (weights[at + m] / (rates[m] + shift)) * (slope + lag * (rates[last] / rates[m]));
    }
    this.live = count;
  }

  private widen(count: number): void {
    const { modes, counts } = this.arrays;
    const stride = Math.min(count + SPARE_MODES, Math.floor(modes.length / this.holders) & ~1, this.capacity);
    if (stride < count) throw new OptionError("the past of so many states does not fit in memory. Use fewer states.");
    const old = counts[MODE_STRIDE];
    for (let i = this.holders - 1; i > 0; i--) modes.copyWithin(i * stride, i * old, i * old + this.live);
    counts[MODE_STRIDE] = stride;
  }
}
