import type { Past } from "../../history/past.js";
import { option } from "../../kernels/backend.js";
import { ROW } from "../../kernels/step.js";
import { STAGES } from "../../kernels/step-constants.js";
import { nextDown, nextUp, roundingOf } from "../../numerics/float.js";
import type { Slide, Threshold } from "../../problem/problem.js";
import type { Archive } from "../../support/archive.js";
import { say } from "../../support/diagnostics.js";
import { type Context, StepFailure } from "../method.js";
import { BreakingPoints } from "./breaking-points.js";
import { type Crossing, findCrossing, hasDiedDown, isNear, marginOf, newSurface, type Surface } from "./crossings.js";
import type { DenseStep } from "./dense-step.js";
import { LEAST_HALVED, type Mesh } from "./mesh.js";
import { Slides, type SlidingMode } from "./slides.js";
import { SurfaceValues } from "./surface-values.js";

/** The exponent with which f changes at each kind of threshold. */
const EXPONENTS = { jump: 0, kink: 1, event: Infinity };
/** Each surface may be crossed there and back without a step, and a few more. Each further crossing widens the slack. */
const SPARE_CROSSINGS = 4;
const WIDENING = 4;
/** More crossings than this without a step show that none helps. */
const MOST_CROSSINGS = 20;
/** A sliding weight is found from a difference of the two sides, so it is this much less sure than the states. */
const WEIGHT_SLACK = 10;
/** A test stands at its bound if it would get there within this many of the steps that failed. */
const STEPS_TO_BOUND = 100;
/** Two tests are the same threshold if they are within this many slacks of a bound, and this parallel. */
const TIED = { slacks: 2, cosine: 0.9999 };
/** A jump has ended a slide if it moved the test by more than this many slacks. */
const SLACKS_OFF_SLIDE = 4;
/** A test that stays at its bound over a step of this share of the run is held there, and not just passing. */
const LONG_STEP = 1e-3;
/** A delay below this share of the span may be lost in the rounding of time. */
const SHORTEST_LAG = 1e-12;

/**
 * Keeps each threshold's test, and each time that a delay reads, between the bounds at which something changes. Where a
 * test comes straight back through a bound at which f jumps, the solution slides along it.
 * Methods that change a level return the exponent with which f changes: 0 for a jump, and Infinity for no change.
 */
export class Surfaces {
  readonly values: SurfaceValues;
  private readonly thresholds: readonly Threshold[];
  /** One for each threshold, and then one for each delayed time. */
  private readonly surfaces: readonly Surface[];
  /** For each: its delay where that is constant, so that its crossings are known beforehand. Else NaN. */
  private readonly lags: Float64Array;
  /** The surfaces whose crossings must be looked for. `all` adds each slide's weight. */
  private readonly watched: readonly Surface[];
  private all: readonly Surface[];
  private readonly slides: Slides;
  private readonly breakingPoints: BreakingPoints | undefined;
  /** Crossings since the last step. */
  private crossings = 0;
  private hasSlacks = false;

  constructor(
    private readonly context: Context,
    private readonly step: DenseStep,
    private readonly mesh: Mesh,
    /** Gets each surface at whose bound something jumps, as it is passed. */
    private readonly passed?: [surface: number, bound: number][],
  ) {
    const { problem } = context;
    const { piecewise, delays } = problem;
    this.thresholds = piecewise?.thresholds ?? [];
    this.values = new SurfaceValues(problem, step, mesh);
    this.surfaces = Array.from(this.values.sample, (_, s) =>
      newSurface(Infinity, -Infinity, this.thresholds[s]?.effect === "event"),
    );
    const shortest = SHORTEST_LAG * (problem.end - problem.start);
    this.lags = this.values.sample.map((_, s) => {
      const lag = delays?.times[s - this.thresholds.length]?.lag ?? NaN;
      return lag > shortest ? lag : NaN;
    });
    this.watched = this.all = this.surfaces.filter((_, s) => Number.isNaN(this.lags[s]));
    this.slides = new Slides(context, step, this.thresholds);
    if (this.thresholds.some(({ repeats }) => repeats)) step.varyLevels = this.repeatWeights;
    this.breakingPoints = delays && new BreakingPoints(problem, delays, step.tolerances.rtol);
  }

  persist(archive: Archive): void {
    archive.keep(this, "crossings", "slides", "breakingPoints");
    archive.value("surfaces", this.surfaces).forEach((saved, s) => {
      Object.assign(this.surfaces[s], saved);
    });
    if (archive.loading) this.slidesChanged();
  }

  /** The first crossing within the step that was just solved. `target` is the one that it was meant to end at. */
  locate(target: Crossing | undefined): Crossing | undefined {
    const { equations } = this.step;
    const { surfaces, mesh, all } = this;
    const { active } = this.slides;
    const { points, times, width, unknowns } = equations;
    if (all.length === 0) return undefined;
    this.values.measureStep(surfaces);
    for (let j = 0; j < active.length; j++)
      for (let q = 0; q < ROW; q++) active[j].surface.nodes[q] = points[q * width + unknowns.slidingWeights[j]];
    this.hasSlacks = false;
    // The weights of this very step are not known yet.
    const early = active.find(({ slide }) => this.repeatedTime(this.slides.repeats(slide)) > times[0]);
    if (early) return { surface: early.surface, share: 0.5, direction: 0, returns: false };
    const mayHalve = mesh.step > LEAST_HALVED * mesh.interval;
    let first: Crossing | undefined;
    for (let s = 0; s < all.length; s++) {
      if (!isNear(all[s])) continue;
      const crossing = findCrossing(all[s], all[s] === target?.surface, mayHalve, this.setSlacks);
      if (crossing && crossing.share < (first?.share ?? 1)) first = crossing;
    }
    return first;
  }

  /** The time that a delay last read, kept between its breaking points. */
  private repeatedTime(repeats: Threshold["repeats"]): number {
    if (!repeats) return NaN;
    const { lower, upper } = this.surfaces[this.thresholds.length + repeats.time];
    const time = (this.step.past as Past).times[repeats.time];
    return Math.max(lower + 2 * roundingOf(lower) || -Infinity, Math.min(time, upper - roundingOf(upper) || Infinity));
  }

  private readonly repeatWeights = (out: Float64Array, at: number): void => {
    const { slides, thresholds } = this;
    slides.active.forEach(({ slide, surface }, j) => {
      const repeats = slides.repeats(slide);
      const weight = repeats ? slides.earlierWeight(repeats, this.repeatedTime(repeats)) : 0;
      if (repeats) out[at + thresholds.length + j] = weight >= 0 ? weight : surface.nodes[STAGES];
    });
  };

  /** Begins or ends a slide that a delay repeats, where it has come to the earlier one's start or end. */
  private repeatSlides(sample: Float64Array): boolean {
    const { slides, surfaces, mesh } = this;
    return this.thresholds.some(({ repeats }, s) => {
      if (!repeats) return false;
      const weight = slides.earlierWeight(repeats, this.repeatedTime(repeats));
      const mode = slides.active.find(({ slide }) => slide[0][0] === s);
      if (Number.isNaN(weight) === (mode === undefined)) return false;
      if (mode) {
        const jumped = Math.abs(sample[s]) > SLACKS_OFF_SLIDE * surfaces[s].slack;
        this.place(s, jumped ? sample[s] : mode.surface.nodes[STAGES] > 0.5 ? nextUp(0) : nextDown(0));
        slides.end(mode, mesh.time);
      } else {
        Object.assign(surfaces[s], { lower: -Infinity, upper: Infinity });
        slides.begin([[s, 1]], mesh.time, weight, weight);
      }
      return true;
    });
  }

  /** Sets the slacks, once a step. */
  private readonly setSlacks = (): void => {
    if (this.hasSlacks) return;
    this.hasSlacks = true;
    const { equations } = this.step;
    const widening = WIDENING ** Math.max(0, this.crossings - SPARE_CROSSINGS - 2 * this.all.length);
    this.values.setSlacks(this.surfaces, widening);
    this.slides.active.forEach(({ surface }, j) => {
      surface.slack = WEIGHT_SLACK * widening * equations.weightTolerance(equations.unknowns.slidingWeights[j]);
    });
  };

  /** Call before a step is accepted. */
  keepStep(): void {
    this.slides.keepStep(this.surfaces);
    if (this.breakingPoints && this.context.slidingSteps.length > 0) this.refuseDelayedSlide();
  }

  /** A test that reads the past of a slide stands on its bound for whole steps, where rounding would pick its side. */
  private refuseDelayedSlide(): void {
    const { mesh, thresholds } = this;
    if (mesh.step < LONG_STEP * (mesh.stop - this.context.problem.start)) return;
    this.setSlacks();
    const stuck = thresholds.find(({ effect, delayed }, s) => {
      const surface = this.surfaces[s];
      return effect === "jump" && delayed && surface.nodes.every((value) => marginOf(surface, value) < surface.slack);
    });
    if (!stuck) return;
    const cause = `"${stuck.label()}" has no value, as the solution then slid along it`;
    throw new StepFailure(
      "delay",
      undefined,
      cause,
      say`Smooth the switch with tanh, or use ${option("method", "pece")}.`,
    );
  }

  /** Call when a step is accepted. If it had a target, passes every bound that it has reached. NaN if there is none. */
  arrive(target: Crossing | undefined): number {
    let exponent = Infinity;
    let crossed = false;
    this.crossings = 0;
    for (const surface of this.all) {
      const { nodes, lower, slack } = surface;
      const margin = marginOf(surface, nodes[STAGES]);
      surface.last = nodes[STAGES];
      for (let q = 1; q < ROW; q++) surface.depth = Math.max(surface.depth, marginOf(surface, nodes[q]));
      const moving = surface === target?.surface || (surface.cleared && Math.abs(nodes[STAGES] - nodes[0]) > slack);
      if (target && moving && margin < (this.surfaces.indexOf(surface) < this.thresholds.length ? 0 : slack)) {
        const direction = nodes[STAGES] - lower > margin ? 1 : -1;
        const s = this.surfaces.indexOf(surface);
        const slides = this.maySlide(s) && hasDiedDown(surface, this.mesh.time);
        const change = slides
          ? this.beginSlide(s, direction, nodes[STAGES], this.largestSwing())
          : this.pass(surface, direction, nodes[STAGES]);
        exponent = Math.min(exponent, change);
        crossed = true;
      } else if (!surface.cleared) surface.cleared = nodes.some((value) => marginOf(surface, value) > slack);
    }
    return crossed ? exponent : NaN;
  }

  /** When a constant delay next reaches a breaking point. */
  get nextBreak(): number {
    const { surfaces, lags } = this;
    let next = Infinity;
    for (let s = this.thresholds.length; s < lags.length; s++)
      if (surfaces[s].upper + lags[s] < next) next = surfaces[s].upper + lags[s];
    return next;
  }

  private roundingOfLag(s: number): number {
    return roundingOf(Math.abs(this.mesh.time) + this.lags[s]);
  }

  /** Passes the breaking points that constant delays have reached. */
  passBreaks(): number {
    const { surfaces, lags, mesh } = this;
    let exponent = Infinity;
    for (let s = this.thresholds.length; s < lags.length; s++) {
      const surface = surfaces[s];
      while (surface.lower <= surface.upper && surface.upper + lags[s] <= mesh.time + this.roundingOfLag(s))
        exponent = Math.min(exponent, this.pass(surface, 1, surface.upper));
    }
    return exponent;
  }

  /** Takes a crossing that lies at the step's start. */
  take({ surface, direction, returns }: Crossing): number {
    const s = this.surfaces.indexOf(surface);
    this.crossings++;
    if (returns && s >= this.thresholds.length && this.crossings > SPARE_CROSSINGS + 2 * this.all.length)
      this.refuseSlideInPast(s, direction);
    const slides = returns && this.maySlide(s);
    return slides ? this.beginSlide(s, direction, surface.nodes[0]) : this.pass(surface, direction, surface.nodes[0]);
  }

  /** A step between two crossings spans a whole swing. */
  private largestSwing(): SlidingMode["swings"] {
    const { points, width, arrays } = this.step.equations;
    const shares = arrays.peaks
      .subarray(0, this.context.problem.shown)
      .map((peak, i) => Math.abs(points[STAGES * width + i] - points[i]) / peak || 0);
    const largest = shares.reduce((a, b) => Math.max(a, b), 0);
    return [shares.indexOf(largest), largest];
  }

  private maySlide(s: number): boolean {
    return this.thresholds[s]?.effect === "jump" && !this.thresholds[s].repeats;
  }

  private refuseSlideInPast(s: number, direction: number): void {
    const bound = direction > 0 ? this.surfaces[s].upper : this.surfaces[s].lower;
    if (bound <= this.context.problem.start && this.context.problem.symbolic) return;
    if (this.breakingPoints?.exponentAt(bound) !== 0) return;
    const { label } = (this.step.past as Past).delays.times[s - this.thresholds.length];
    const cause = `${label} has no value, as its time stays on the jump at t = ${bound}`;
    throw new StepFailure("delay", undefined, cause, "In place of that jump, write a rate that acts for a short time.");
  }

  /** The crossing of a surface that stands at a bound, for a run that cannot take another step. */
  crossingAtStart(): Crossing | undefined {
    const { active } = this.slides;
    // A slide that has lasted may have lost its hold to another threshold, as in "x > 1 or y > 1".
    const mode = active.find(({ since }) => since === this.mesh.time) ?? active[0];
    const isAtBound = (surface: Surface): boolean => {
      const { nodes, cleared } = surface;
      return cleared && marginOf(surface, nodes[STAGES]) < STEPS_TO_BOUND * Math.abs(nodes[STAGES] - nodes[0]);
    };
    const surface = mode?.surface ?? this.watched.find(isAtBound);
    if (!surface || this.crossings > MOST_CROSSINGS) return undefined;
    const end = surface.nodes[STAGES];
    surface.nodes[0] = end;
    return { surface, share: 0, direction: end - surface.lower > surface.upper - end ? 1 : -1, returns: false };
  }

  private pass(surface: Surface, direction: number, value: number): number {
    const mode = this.slides.active.find((other) => other.surface === surface);
    if (mode) {
      for (const [s, side] of mode.slide) this.place(s, (side === direction ? nextUp : nextDown)(this.step.levels[s]));
      this.slides.end(mode, this.mesh.time);
      return this.slidesChanged();
    }
    const s = this.surfaces.indexOf(surface);
    const bound = direction > 0 ? surface.upper : surface.lower;
    const beyond = direction > 0 ? nextUp(bound) : nextDown(bound);
    this.place(s, direction * (value - beyond) > 0 ? value : beyond);
    const effect = this.thresholds[s]?.effect;
    const exponent = effect ? EXPONENTS[effect] : (this.breakingPoints as BreakingPoints).exponentAt(bound);
    if (exponent === 0 || effect === "event") this.passed?.push([s, effect ? NaN : bound]);
    return exponent;
  }

  /** Sets a surface's level and bounds to those that hold at `value`. */
  private place(s: number, value: number): void {
    const { levels, past } = this.step;
    const surface = this.surfaces[s];
    const k = s - this.thresholds.length;
    surface.cleared = false;
    if (past && k >= 0) {
      const points = this.breakingPoints as BreakingPoints;
      [surface.lower, surface.upper] = points.around(value);
      // Only a jump is read from just beyond: a root rises too far within one rounding.
      const jumps = surface.lower > -Infinity && points.exponentAt(surface.lower) === 0;
      past.lower[k] = jumps ? nextUp(surface.lower) : -Infinity;
      // Among sensitivities is y′, whose pole must not be read closer than the present time can tell.
      if (this.passed && surface.lower > -Infinity)
        past.lower[k] = Math.max(
          nextUp(surface.lower),
          surface.lower + (Number.EPSILON * Math.abs(this.mesh.time)) / 4,
        );
      past.upper[k] = surface.upper < Infinity ? nextDown(surface.upper) : Infinity;
    } else if (this.thresholds[s].whole) {
      levels[s] = surface.lower = Math.floor(value);
      surface.upper = levels[s] + 1;
    } else {
      levels[s] = Math.sign(value);
      surface.lower = value < 0 ? -Infinity : 0;
      surface.upper = value > 0 ? Infinity : 0;
    }
  }

  /** Other thresholds slide too, if they stand at a bound and respond alike, as `I > c*N` and `I/N > c` do. */
  private beginSlide(first: number, direction: number, offset: number, swings?: SlidingMode["swings"]): number {
    const { surfaces, thresholds } = this;
    const slide = [first, ...thresholds.keys()].flatMap((s, k): Slide => {
      const { nodes, lower, upper, slack } = surfaces[s];
      const bound = nodes[0] - lower > upper - nodes[0] ? upper : lower;
      const cosine = this.values.cosine(first, s);
      const tied = s !== first && Math.abs(nodes[0] - bound) <= TIED.slacks * slack && Math.abs(cosine) > TIED.cosine;
      if (k > 0 && !tied) return [];
      this.step.levels[s] = bound;
      Object.assign(surfaces[s], { lower: -Infinity, upper: Infinity });
      return [[s, k > 0 ? Math.sign(cosine) : 1]];
    });
    this.slides.begin(slide, this.mesh.time, offset, direction > 0 ? 1 : 0, swings);
    return this.slidesChanged();
  }

  private slidesChanged(): number {
    this.all = [...this.watched, ...this.slides.active.map(({ surface }) => surface)];
    return EXPONENTS.jump;
  }

  /** Call when the run ends. */
  finish(): void {
    this.slides.finish(this.mesh.time);
  }

  /**
   * Moves the surfaces that a jump has carried through a bound, and any whose level is not set yet. Returns NaN if there
   * is none. `y` has the states.
   */
  refresh(y: Float64Array): number {
    const unknowns = this.step.equations.stage(0);
    unknowns.set(y);
    this.values.time[0] = this.mesh.earliest;
    const sample = this.values.measure(unknowns);
    if (this.repeatSlides(sample)) return this.slidesChanged();
    const left = this.slides.active.find(
      ({ slide: [[s]], offset }) =>
        !this.thresholds[s].repeats && Math.abs(sample[s] - offset) > SLACKS_OFF_SLIDE * this.surfaces[s].slack,
    );
    if (left) {
      for (const [s] of left.slide) this.place(s, sample[s]);
      this.slides.endByJump(left, this.mesh.time);
      return this.slidesChanged();
    }
    let exponent = NaN;
    this.surfaces.forEach((surface, s) => {
      const { lower, upper, slack, last } = surface;
      if (this.lags[s] > 0 && lower <= upper) return;
      surface.last = sample[s];
      // A test that has jumped is exact, even on its bound: so n >= 3 holds once an event has made n 3.
      const jumped = Math.abs(sample[s] - last) > SLACKS_OFF_SLIDE * slack;
      if (!(sample[s] < lower - slack || sample[s] > upper + slack || (jumped && this.hasOtherLevel(s, sample[s]))))
        return;
      this.place(s, sample[s] + (this.lags[s] > 0 ? this.roundingOfLag(s) : 0));
      surface.cleared = true;
      exponent = Math.min(exponent >= 0 ? exponent : Infinity, EXPONENTS[this.thresholds[s]?.effect ?? "jump"]);
    });
    return exponent;
  }

  private hasOtherLevel(s: number, value: number): boolean {
    const threshold: Threshold | undefined = this.thresholds[s];
    if (!threshold || this.slides.active.some(({ slide }) => slide.some(([index]) => index === s))) return false;
    return this.step.levels[s] !== (threshold.whole ? Math.floor(value) : Math.sign(value));
  }

  /** Notes that f has this exponent now, or that the states have jumped, for the delays to follow. */
  addBreakingPoint(exponent: number, jumped: boolean): void {
    if (!this.breakingPoints?.add(this.mesh.time, exponent, jumped)) return;
    this.surfaces.forEach((surface, s) => {
      if (s < this.thresholds.length || surface.upper < Infinity) return;
      const { cleared } = surface;
      this.place(s, Math.max(surface.lower, Math.min(this.values.sample[s], this.mesh.time)));
      surface.cleared = cleared;
    });
  }
}
