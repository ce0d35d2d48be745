import type { Archive } from "../support/archive.js";
import type { StageSystem } from "./stage-system.js";

/** Relative sizes of a correction. Errors of the iteration add up over 10⁷ steps, so it runs to rounding. */
const ROUNDING = 8 * Number.EPSILON;
/** Where a fresh Jacobian brings no progress on a correction this small, rounding in f is the cause. */
const STAGNATION = 1e-10;
/** A defect above this, times the unknowns squared as factorising gets dearer, is not left to an old matrix. */
const HIDDEN_DEFECT = 1e-10;
/** Beside a defect above this, a tiny correction is not believed even of a fresh matrix. */
const GROSS_DEFECT = 1e-6;
/** To test it, it is doubled this often, and until it is well above rounding. */
const PROBE_DOUBLINGS = 16;
const PROBE_SIZE = 1e-12;
/** Fixed-point steps that outgrow the first by this factor are diverging, and would cost the slopes their digits. */
const RUNAWAY = 1e3;
const TINY = 1e-300;

const SLOWEST_RATE = 0.25;
/** A prediction that is further off than this may lead to another root than the one that continues the solution. */
const WORST_PREDICTION = 0.05;
const SMALL_SYSTEM = 32;

/** Newton's method for one implicit step after another, reusing its factorisation as long as that pays. */
export class Newton {
  /** After a failure: the entry of the stage arrays at fault, and whether f was not finite there. */
  culprit = 0;
  notFinite = false;
  /** The relative error that may remain in a step. */
  tolerance = 1e-16;
  /** The contraction last measured. It is raised at each step that relies on it, so that it is measured again. */
  private rate = 0.5;
  private spareIterations: number;
  /** The last correction: its largest entry against `scale`, and the plain sum of its entries. */
  private size = 0.5;
  private length = 0.5;
  /** Whether the last prediction was right to rounding, as it is on a very fine grid. */
  private effortless = false;
  private readonly saved: readonly Float64Array[];
  private readonly scale: Float64Array;

  /** For each state, a size that its corrections are judged by at least. */
  private readonly floors: Float64Array;

  /** The states in one of the `fields` are judged by the largest among them. */
  constructor(
    private readonly system: StageSystem,
    private readonly fields: readonly (readonly number[])[] = [],
  ) {
    this.floors = new Float64Array(system.setup.states).fill(TINY);
    const unknowns = system.values.length;
    this.saved = Array.from({ length: 4 }, () => new Float64Array(unknowns));
    this.scale = new Float64Array(unknowns);
    // A large system often needs no matrix at all.
    this.spareIterations = unknowns <= SMALL_SYSTEM ? 0 : unknowns ** 2;
  }

  persist(archive: Archive): void {
    archive.keep(this, "rate", "spareIterations", "size", "length", "effortless", "scale", "system");
  }

  /** Solves from the predicted slopes or, failing that, from the state `previous`. */
  solve(previous: Float64Array): boolean {
    this.setFloors(previous);
    if (this.solveFromPrediction()) return true;
    this.rate = 0.5;
    this.system.hold(previous);
    if (this.solveDamped()) return true;
    // Beside an infinite slope, as of sqrt(y) at 0, Newton's direction can lead away from the root.
    const { culprit, notFinite } = this;
    this.system.hold(previous);
    this.relax();
    if (this.solveDamped()) return true;
    this.culprit = culprit;
    this.notFinite = notFinite;
    return false;
  }

  private setFloors(state: Float64Array): void {
    for (const field of this.fields) {
      const size = field.reduce((most, i) => Math.max(most, Math.abs(state[i])), TINY);
      for (const i of field) this.floors[i] = size;
    }
  }

  private refactor(): void {
    this.system.factor();
    this.spareIterations = 8 + this.scale.length;
  }

  /** Full steps with the matrix at hand: the path of nearly every step. */
  private solveFromPrediction(): boolean {
    const { system } = this;
    const { values, slopes, base, evaluated, slopeChange, valueChange } = system;
    const { weights, states, stages } = system.setup;
    const lastWeights = (stages * stages - 1) * states;
    system.weigh(slopes, values);
    for (let k = 0; k < values.length; k++) values[k] += base[k];
    const fresh = this.spareIterations <= 0;
    if (fresh) this.refactor();
    let lastSize = 0;
    let lastDefect = 0;
    for (let iteration = 0; iteration < 16; iteration++) {
      system.evaluate();
      if (iteration === 0 && this.effortless && this.acceptPrediction()) return true;
      system.correct();
      // The defect is the correction without the matrix. A stale, stiff matrix can hide an error only from `size`.
      let size = 0;
      let defect = 0;
      for (let k = 0, i = 0; k < values.length; k++, i = i + 1 < states ? i + 1 : 0) {
        const value = values[k] + valueChange[k];
        const weight = 1 / (Math.abs(value) + Math.abs(base[k]) + this.floors[i]);
        size += Math.abs(valueChange[k]) * weight;
        defect += Math.abs((evaluated[k] - slopes[k]) * weights[lastWeights + i]) * weight;
        values[k] = value;
        slopes[k] += slopeChange[k];
      }
      this.effortless = iteration === 0 && defect <= Number.EPSILON / 2;
      if (size <= ROUNDING) {
        if (defect <= Math.max(HIDDEN_DEFECT * values.length ** 2, fresh ? GROSS_DEFECT : 0)) return true;
        this.refactor();
        return false;
      }
      if (iteration === 0) {
        if (!(size < WORST_PREDICTION * stages)) return false;
        this.rate = Math.min(0.5, 1.02 * this.rate);
        if (this.rate * size <= this.tolerance && defect <= 4 * size) return true;
      } else {
        const rate = Math.max(size / lastSize, defect / lastDefect);
        if (!(rate < SLOWEST_RATE)) return size + defect < 1e3 * ROUNDING;
        this.rate = Math.max(rate, 1e-5);
        this.spareIterations -= iteration === 1 ? 0.1 : 1;
        if (rate * size <= this.tolerance) return true;
      }
      lastSize = size;
      lastDefect = defect;
    }
    return false;
  }

  /** Takes f at the prediction as the slopes, without the matrix, if that would not change the values. */
  private acceptPrediction(): boolean {
    const { values, slopes, evaluated } = this.system;
    const { weights, states, stages } = this.system.setup;
    for (let i = 0, at = (stages * stages - 1) * states; i < states; i++) {
      let defect = 0;
      for (let k = i; k < values.length; k += states) defect += Math.abs(evaluated[k] - slopes[k]);
      if (!(defect * weights[at + i] <= Number.EPSILON * Math.abs(values[i]))) return false;
    }
    for (let k = 0; k < slopes.length; k++) slopes[k] = evaluated[k];
    return true;
  }

  /** Corrects at the present point, and sets `size` to the largest change against `scale`. */
  private measure(): void {
    const { valueChange } = this.system;
    this.system.correct();
    this.size = 0;
    this.length = 0;
    for (let k = 0; k < valueChange.length; k++) {
      this.length += Math.abs(valueChange[k]);
      const size = Math.abs(valueChange[k]) / this.scale[k];
      if (size <= this.size) continue;
      this.size = Number.isNaN(size) ? Infinity : size;
      this.culprit = k;
    }
  }

  private evaluateFinite(): boolean {
    const { evaluated, values } = this.system;
    this.system.evaluate();
    for (let k = 0; k < evaluated.length; k++) {
      this.notFinite = !Number.isFinite(evaluated[k] + values[k]);
      this.culprit = k;
      if (this.notFinite) return false;
    }
    return true;
  }

  /** Shortens each step until the next correction is smaller (Deuflhard's natural monotonicity test). */
  private solveDamped(): boolean {
    const { system, scale } = this;
    const { values, base, noise, valueChange } = system;
    if (!this.evaluateFinite()) return false;
    const small = scale.length <= SMALL_SYSTEM;
    let fresh = small;
    for (let iteration = 0; iteration < 200; iteration++) {
      if (fresh) this.refactor();
      system.correct();
      this.setFloors(values);
      for (let k = 0; k < scale.length; k++) {
        const reach = Math.abs(values[k]) + Math.abs(values[k] + valueChange[k]) + Math.abs(base[k]);
        scale[k] = reach + (fresh ? noise[k] : 0) + this.floors[k % this.floors.length];
      }
      this.measure();
      const { size, length, culprit } = this;
      this.save();
      if (size <= ROUNDING) {
        if (!this.matrixMisleads(size)) return true;
        fresh = true;
        continue;
      }
      const halvings = fresh && size > STAGNATION ? 100 : 0;
      // Either measure will do: a state that starts at zero has no scale of its own yet.
      let rate = Infinity;
      for (let k = 0; k <= halvings && rate === Infinity; k++) {
        const reached = this.tryStep(k) ? Math.min(this.size / size, this.length / length) : Infinity;
        if (reached < 1 - 0.5 ** (k + 2)) rate = reached;
      }
      if (rate < Infinity) fresh = rate > (small ? SLOWEST_RATE : 2 * SLOWEST_RATE) || iteration % 64 === 63;
      else {
        this.tryStep(Infinity);
        this.culprit = culprit;
        if (fresh && !(size <= STAGNATION)) return false;
        if (fresh && !this.matrixMisleads(size)) return true;
        fresh = true;
      }
    }
    return false;
  }

  /** The largest correction without the matrix, against `scale`. */
  private defect(): number {
    const { evaluated, slopes, setup } = this.system;
    const lastWeights = (setup.stages ** 2 - 1) * setup.states;
    let worst = 0;
    for (let k = 0; k < slopes.length; k++) {
      const change = (evaluated[k] - slopes[k]) * setup.weights[lastWeights + (k % setup.states)];
      worst = Math.max(worst, Math.abs(change) / this.scale[k]);
    }
    return worst;
  }

  /**
   * A slope that is steep over a tiny range only, as of y/(1e-20 + y), makes corrections tiny far from the root. With
   * true stiffness, a manyfold correction overshoots. If it does not, the iteration goes on from there.
   */
  private matrixMisleads(size: number): boolean {
    const before = this.defect();
    if (before <= GROSS_DEFECT) return false;
    const doublings = Math.min(500, Math.max(PROBE_DOUBLINGS, Math.log2(PROBE_SIZE / size)));
    if (this.tryStep(-doublings) && this.defect() < 4 * before) return true;
    this.tryStep(Infinity);
    return false;
  }

  private save(): void {
    const { system, saved } = this;
    saved[0].set(system.values);
    saved[1].set(system.slopes);
    saved[2].set(system.valueChange);
    saved[3].set(system.slopeChange);
  }

  /** Moves 2^−halvings of the way along the saved correction. */
  private tryStep(halvings: number): boolean {
    const { values, slopes } = this.system;
    const { saved } = this;
    const damping = 0.5 ** halvings;
    for (let k = 0; k < values.length; k++) {
      values[k] = saved[0][k] + damping * saved[2][k];
      slopes[k] = saved[1][k] + damping * saved[3][k];
    }
    if (!this.evaluateFinite()) return false;
    this.measure();
    return true;
  }

  /** Fixed-point iterations. A step that leaves f's domain is cut short. */
  private relax(): void {
    const { system } = this;
    system.factored = false;
    let first = 0;
    for (let iteration = 0; iteration < 30 && this.evaluateFinite(); iteration++) {
      this.measure();
      first ||= this.length;
      if (this.length > RUNAWAY * first) return;
      this.save();
      for (let k = 0; k < 60 && !this.tryStep(k); ) k++;
    }
  }
}
