import { ModeMemory } from "../../history/mode-memory.js";
import { Past } from "../../history/past.js";
import { NODES } from "../../kernels/radau.generated.js";
import { ROW, TABLES, transform } from "../../kernels/step.js";
import { MODE_STRIDE, ROUGH_WEIGHT, STAGES, STEP, STEP_RATIO } from "../../kernels/step-constants.js";
import { ELAPSED } from "../../problem/core/singular-start.js";
import type { Slide } from "../../problem/problem.js";
import type { Archive } from "../../support/archive.js";
import { LIMITS } from "../../support/limits.js";
import type { Evaluator } from "../../symbolic/tape.js";
import { type DenseStep, PEAK_ROUNDING } from "../discontinuities/dense-step.js";
import type { Mesh } from "../discontinuities/mesh.js";
import { type Accuracy, type Context, type Nodes, StepFailure, type Tolerances } from "../method.js";
import { BetweenNodes } from "./between-nodes.js";
import { StageEquations, UNLIMITED } from "./equations.js";
import { ErrorTest } from "./error-test.js";
import { ErrorWeights, inheritedFloors } from "./error-weights.js";
import { solveByFullNewton } from "./full-newton.js";
import { GrowthLimit } from "./growth.js";
import { stepKernels } from "./kernels/choose.js";
import type { StepKernel } from "./kernels/step-kernel.js";
import { type Outcome, SimplifiedNewton } from "./newton.js";
import { NewtonMatrix } from "./newton-matrix.js";
import { reduceOrders, topOf } from "./unknowns.js";

/** The memory's error is relative to h^α·f, which can far exceed y. So it gets a small share of a tight tolerance. */
const MEMORY = { share: 1e-5, loosest: 1e-8 };
/** Errors at kinks that were not located add up and are hard to estimate, so they count for this much more. */
const KINK_WEIGHT = 400;
/** A step of this share of the time since the last restart is held back, or closing in on a singular point. */
const STUCK_SHARE = 1e-3;
/** At this share it has reached that point. */
const COLLAPSED_SHARE = 1e-9;
/** The most unknowns for which all stages are solved as one dense system, whose cost grows with their cube. */
const FULL_NEWTON_SIZE = 24;
/** With J's diagonal alone, one correction would not pass an error on from state to state. */
const DIAGONAL_CORRECTIONS = 3;
/** The powers of h like which the error of a first step falls: in an algebraic state, and at least in a hidden one. */
const FIRST_ERROR_POWER = { algebraic: 0.5, hidden: 0.9 };
/** In a slide of index 3: the share of the span below which a step counts as short, and as a mere instant. */
const SHORT_SLIDING_STEP = 0.1;
const INSTANT = 100;
/** Errors are carried once the run is so many steps long, or a step is this long beside the rates. */
const EARLY = { steps: 10, rate: 0.1 };
/** f is on a steep rise once it has grown by this factor over very short steps that keep shrinking. */
const STEEP_GROWTH = 5;
/** A delay that tends to 0 may come out negative by so many times the tolerance. */
const TOLERANCES_AHEAD = 10;

/** Few runs need more modes for a state. The error needs as many, and is carried only where they fit. */
const USUAL_MODES = 300;

const NONE: readonly number[] = [];

/** Solves the step that the mesh has planned, and estimates its error. It never chooses a step size. */
export class Step implements DenseStep, Accuracy {
  readonly past: Past | undefined;
  readonly levels: Float64Array;
  tests: Evaluator | undefined;
  varyLevels: DenseStep["varyLevels"];
  outcome: Outcome = "converged";
  /** The length of the last step; 0 after a restart, when it says nothing about what follows. */
  lastLength = 0;
  private readonly memory: ModeMemory;
  // These are made anew when a slide begins or ends, as that adds an unknown.
  equations!: StageEquations;
  private matrix!: NewtonMatrix;
  private newton!: SimplifiedNewton;
  private weights!: ErrorWeights;
  private test!: ErrorTest;
  private between: BetweenNodes | undefined;
  private kernels: readonly StepKernel[] = [];
  /** The states through which a sliding weight moves its test, where it does not enter that test's own states. */
  private intermediates: number[] = [];
  private fullNewton = false;
  private carrying: boolean;
  /** Whether the early steps, over which errors are not carried, are past. */
  private begun: boolean;
  private readonly growth: GrowthLimit | undefined;

  constructor(
    private readonly context: Context,
    private readonly mesh: Mesh,
    readonly tolerances: Tolerances,
  ) {
    const { orders, start, end, delays, piecewise } = context.problem;
    const kernels = [...new Set(context.problem.kernels?.values())];
    const fractions = Array.from(orders, (order) => order % 1);
    this.memory = new ModeMemory(
      fractions,
      end - start,
      MEMORY.share * Math.min(MEMORY.loosest, tolerances.rtol),
      kernels,
      Boolean(context.problem.sensitivities?.moves) || context.problem.events.some(({ impulses }) => impulses?.length),
    );
    const doubt = TOLERANCES_AHEAD * tolerances.rtol * Math.max(Math.abs(start), Math.abs(end));
    this.past = delays && new Past(delays, NODES, orders.length, start, doubt);
    this.levels = new Float64Array(2 * (piecewise?.thresholds.length ?? 0));
    // The error's equation lacks the terms of delays and of discontinuities that move with the states.
    this.carrying =
      tolerances.check === "error" &&
      2 * USUAL_MODES * orders.length <= LIMITS.modeValues &&
      !delays &&
      !piecewise &&
      context.problem.events.length === 0 &&
      !kernels.some(({ varies, clock }) => varies || clock);
    this.begun = !this.carrying || context.live;
    this.growth = tolerances.check && new GrowthLimit(mesh, start, end);
    context.hold({ release: () => this.equations?.kernels.release() }, this.memory.fractional ? "soe" : "none");
    this.setSlides([], []);
    // A pole in this state would be met by a first guess of 0.
    const elapsed = context.problem.states.indexOf(ELAPSED);
    if (elapsed >= 0) this.equations.arrays.slopes[elapsed * ROW] = 1;
  }

  setSlides(slides: readonly Slide[], slidingWeights: readonly number[]): void {
    const { context, mesh, memory, tolerances } = this;
    const { problem } = context;
    if (slides.length > 0 && problem.sensitivities)
      throw new StepFailure(
        "singular",
        undefined,
        "the solution slides along a threshold, where it has no sensitivities",
        "Smooth the switch with tanh.",
      );
    const old: StageEquations | undefined = this.equations;
    const unknowns = reduceOrders(problem, slidingWeights);
    const system = problem.piecewise?.hold(slides);
    const levels = this.levels.subarray(0, this.levels.length / 2 + slides.length);
    const rhs = system?.rhs ?? problem.rhs;
    const equations = new StageEquations(
      context,
      rhs,
      unknowns,
      { modes: memory.capacity, carries: this.carrying },
      this.past,
      { values: levels, vary: this.varyLevels },
    );
    const { arrays } = equations;
    this.equations = equations;
    this.tests = system?.tests;
    this.intermediates = unknowns.slidingWeights.flatMap((weight) => equations.intermediatesOf(weight));
    this.matrix = new NewtonMatrix(equations, context.counters);
    this.newton = new SimplifiedNewton(equations, this.matrix);
    this.weights = new ErrorWeights(
      equations,
      mesh,
      tolerances,
      problem,
      context.live && !problem.delays && !problem.piecewise,
    );
    this.test = new ErrorTest(equations, mesh, tolerances.rtol, problem.shown);
    const pulses = rhs.pulses?.();
    const mayHide = pulses || this.past || problem.features.has("functions");
    this.between = mayHide ? new BetweenNodes(problem, equations, mesh, pulses, this) : undefined;
    arrays.scalars[ROUGH_WEIGHT] = problem.mayKink ? KINK_WEIGHT : 0;
    const n = problem.orders.length;
    const formerly = old ? unknowns.orders.map((_, i) => (i < n ? i : Math.max(0, i + old.size - equations.size))) : [];
    memory.attach(arrays, equations, formerly);
    const kernels = stepKernels(equations, memory, problem);
    this.kernels = kernels;
    if (kernels.some(({ evaluated }) => evaluated))
      equations.revise = () => kernels.filter((kernel) => kernel.evaluated?.()).length > 0;
    formerly.forEach((from, i) => {
      if (unknowns.slidingWeights.includes(i)) arrays.slopes[i * ROW] = unknowns.initial[i];
      else {
        for (const name of ["values", "slopes"] as const) arrays[name][i * ROW] = old.arrays[name][from * ROW];
        for (const name of ["peaks", "roundsToPeak", "signs"] as const) arrays[name][i] = old.arrays[name][from];
      }
    });
    old?.kernels.release();
  }

  /** Call after the slides are loaded, as they decide the unknowns. */
  persist(archive: Archive): void {
    archive.keep(this, "outcome", "lastLength", "fullNewton", "carrying", "begun", "levels", "past", "growth");
    archive.keep(this, "equations", "memory", "matrix", "weights", "test");
  }

  get converged(): boolean {
    return this.outcome === "converged";
  }

  get isFirst(): boolean {
    return this.lastLength === 0;
  }

  /** Whether a change of step size costs a large factorisation. */
  get costly(): boolean {
    return this.matrix.costly;
  }

  /** The length of a first step that is wanted to learn the states' sizes, or 0. */
  get trialStep(): number {
    return this.weights.trial;
  }

  /** The unknown that did worst in the last attempt. */
  get culprit(): number {
    return this.converged ? this.test.culprit : this.newton.culprit;
  }

  /** The order that governs its error in a first step. The floor of a hidden unknown rises as the step shrinks. */
  get culpritOrder(): number {
    const order = this.equations.unknowns.orders[this.culprit];
    const shown = this.culprit < this.context.problem.shown;
    return shown ? order || FIRST_ERROR_POWER.algebraic : Math.max(FIRST_ERROR_POWER.hidden, order);
  }

  /** Forgets what the steps before a discontinuity have shown. */
  restart(): void {
    this.memory.align();
    this.matrix.restart();
    this.weights.restart();
    this.test.growth = 1;
    this.lastLength = 0;
    this.fullNewton = false;
  }

  /** The last resort for a first step. Returns false if it cannot be used, or has been. */
  restartWithFullNewton(): boolean {
    const { size, unknowns } = this.equations;
    if (this.fullNewton || size > FULL_NEWTON_SIZE || unknowns.slidingWeights.length > 0) return false;
    this.restart();
    this.fullNewton = true;
    return true;
  }

  /** Returns the step's error, in units of what is allowed; Infinity if Newton's iteration fails. */
  attempt(): number {
    const { equations, weights, mesh, isFirst } = this;
    const { scalars } = equations.arrays;
    scalars[STEP] = mesh.step;
    scalars[STEP_RATIO] = isFirst ? 0 : mesh.step / this.lastLength;
    for (const kernel of this.kernels) kernel.prepare?.(mesh.step);
    this.memory.prepare();
    equations.kernels.predict();
    for (const kernel of this.kernels) kernel.predicted?.();
    equations.prepare();
    // Newton's matrix needs the orders.
    if (equations.revise) equations.evaluate(isFirst);
    this.outcome = this.fullNewton && isFirst && solveByFullNewton(equations) ? "converged" : this.newton.solve();
    if (
      !this.converged &&
      this.context.counters.steps > 0 &&
      this.matrix.fresh &&
      !this.kernels.some(({ predicted }) => predicted)
    ) {
      equations.predictConstant();
      this.outcome = this.newton.solve();
    }
    if (!this.converged) return Infinity;
    if (equations.unknowns.slidingWeights.length > 0) this.extendSlidingWeights();
    if (weights.trial > 0) weights.calibrate();
    weights.update();
    return this.test.error();
  }

  /** No equation fixes a sliding weight at the step's start, so it gets the value that its stages lead back to. */
  private extendSlidingWeights(): void {
    const { equations, isFirst, intermediates } = this;
    const { values, work, floors, noise, peaks } = equations.arrays;
    for (const i of equations.unknowns.slidingWeights) {
      // Its error counts only by its effect on the states.
      floors[i] = UNLIMITED;
      transform(TABLES.toLegendre, values, i * ROW, work, i * ROW);
      values[i * ROW] = work[i * ROW];
    }
    if (isFirst) equations.evaluate(true);
    // As in any problem of index 3, these follow from the test only to its tolerance over h^α. At first they snap there.
    const { start, end } = this.context.problem;
    const shortness = Math.max(1, (SHORT_SLIDING_STEP * (end - start)) / this.mesh.step);
    const share = isFirst && shortness > INSTANT ? 1 : this.tolerances.rtol;
    for (const i of intermediates) noise[i] += share * peaks[i] * (shortness ** equations.unknowns.orders[i] - 1);
  }

  /** Call for a rejected step that is not a first one. Returns whether the same length is worth another attempt. */
  reject(): boolean {
    const { step, elapsed } = this.mesh;
    if (!this.converged || step < STUCK_SHARE * elapsed) this.weights.noteSetback(this.culprit);
    if (step < COLLAPSED_SHARE * elapsed && !this.steepens) this.weights.releaseExtinct();
    this.matrix.easySteps = 0;
    return !this.converged && this.matrix.improve();
  }

  /** No shorter step loosens the coupling between algebraic states. */
  rejectFirst(): void {
    if (!this.converged && this.context.problem.orders.includes(0)) this.matrix.improve();
    this.matrix.expire();
  }

  /** Call before the mesh moves on. A step that was `aimed` at a crossing is short for no fault of its own. */
  accept(aimed: boolean): void {
    const { step, elapsed } = this.mesh;
    const shrinking = step < this.lastLength && !aimed;
    if (shrinking && step < STUCK_SHARE * elapsed) this.weights.noteSetback(this.culprit);
    this.test.accept(shrinking);
    this.lastLength = step;
  }

  /** Appends the step's nodes. A value that is on the wrong side of zero, by less than its error, counts as zero. */
  report(from: number, to: number, out: Nodes): void {
    const { values, signs } = this.equations.arrays;
    const { t, y, rows } = out;
    const n = this.context.problem.initial.length;
    for (let q = 1; q < STAGES; q++) t[rows + q - 1] = from + TABLES.nodes[q] * (to - from);
    t[rows + STAGES - 1] = to;
    for (let i = 0; i < n; i++) {
      const sign = signs[i];
      for (let k = i * ROW + 1, end = k + STAGES, at = rows * n + i; k < end; k++, at += n) {
        y[at] = sign * values[k] < 0 ? 0 : values[k];
      }
    }
    out.rows += STAGES;
  }

  /** Moves the memory on, and makes the step's end the next one's start. */
  complete(): void {
    const { kernels, arrays } = this.equations;
    const driven = this.kernels.length > 0 ? this.kernels.flatMap((kernel) => kernel.setInputs?.() ?? []) : NONE;
    kernels.accept();
    // The next step is predicted from the series of F.
    for (const i of driven) transform(TABLES.toLegendre, arrays.slopes, i * ROW, arrays.series, i * ROW);
    const { step, elapsed } = this.mesh;
    // While the whole run is short beside the model's rates, its errors cannot have grown.
    this.begun ||= elapsed > EARLY.steps * step || this.equations.rateOfStep(1) > EARLY.rate;
    if (this.carrying && this.begun)
      this.equations.kernels.carryErrors(this.matrix.coupled ? 1 : DIAGONAL_CORRECTIONS, this.memory.errorModes());
    this.memory.complete();
    this.weights.trial = 0;
  }

  /** Set where the step that was solved left the range of an order, or of another time. */
  get fault(): StepFailure | undefined {
    return this.kernels.length > 0 ? this.kernels.find(({ fault }) => fault)?.fault : undefined;
  }

  /** The longest step that follows every mode that grows. */
  get longestStep(): number {
    return this.growth?.longestStep ?? Infinity;
  }

  /** Call for a step whose error is small enough. Returns whether it is also short enough for those modes. */
  followsGrowth(): boolean {
    return this.isFirst || (this.growth?.allows(this.equations) ?? true);
  }

  /** Call for such a step too. Returns the share of it in which no pulse lies between the nodes. */
  safeShare(): number {
    return this.between?.safeShare() ?? 1;
  }

  /** Whether f has grown much while the steps shrank to very little. */
  get steepens(): boolean {
    return this.test.growth > STEEP_GROWTH;
  }

  get missedGrowth(): boolean {
    return this.growth?.applied ?? false;
  }

  get errors(): Float64Array | undefined {
    const { globalErrors, errors } = this.equations.arrays;
    return this.carrying ? (this.begun ? globalErrors : errors) : undefined;
  }

  get sizes(): Float64Array {
    return this.equations.arrays.sizes;
  }

  get floors(): Float64Array {
    return this.equations.arrays.floors;
  }

  get noise(): Float64Array {
    return this.equations.arrays.noise;
  }

  stopCarrying(): void {
    this.carrying = false;
  }

  raiseToFloors(floors: Float64Array): void {
    const inherited = inheritedFloors(this.equations, this.mesh.time - this.context.problem.start);
    for (let i = 0; i < floors.length; i++) floors[i] = Math.max(floors[i], inherited[i]);
  }

  /** See `Stepper.resolve`. */
  resolve(resolution: Float64Array): void {
    const { floors, peaks } = this.equations.arrays;
    for (let i = 0; i < resolution.length; i++)
      resolution[i] = Math.max(resolution[i], floors[i] + PEAK_ROUNDING * peaks[i]);
  }

  private modesOf(i: number): Float64Array {
    const { modes, counts, modeCounts, groups } = this.equations.arrays;
    const count = this.equations.unknowns.orders[i] % 1 ? this.memory.live : modeCounts[groups[i]];
    return modes.subarray(i * counts[MODE_STRIDE], i * counts[MODE_STRIDE] + count);
  }

  /** See `Stepper.entriesOf`. */
  entriesOf(state: number): Float64Array[] {
    const { arrays, unknowns } = this.equations;
    const entries = this.past?.entriesOf(state) ?? [];
    for (let i = state; i >= 0; i = unknowns.next[i]) {
      for (const rows of [arrays.values, arrays.slopes, arrays.series])
        entries.push(rows.subarray(i * ROW, (i + 1) * ROW));
      entries.push(this.modesOf(i));
    }
    return entries;
  }

  /** See `Stepper.rescaled`. A state is known to the rounding of the sum of its modes. */
  rescaled(state: number, factor: number): void {
    const { arrays, unknowns } = this.equations;
    for (let i = state; i >= 0; i = unknowns.next[i]) {
      arrays.peaks[i] = this.modesOf(i).reduce((sum, mode) => sum + Math.abs(mode), 1);
      arrays.signs[i] = 0;
      this.weights.rescale(i, factor);
    }
    this.matrix.expire();
  }

  forget(state: number): void {
    const { next, orders } = this.equations.unknowns;
    const i = topOf(next, state);
    if (orders[i] % 1 !== 0) this.memory.forget(i);
  }

  addImpulse(state: number, size: number): void {
    const { unknowns, arrays } = this.equations;
    const i = topOf(unknowns.next, state);
    if (unknowns.orders[i] === 1) {
      this.setState(i, arrays.values[i * ROW] + size);
      return;
    }
    this.memory.addImpulse(i, size);
    // Its peak is a pole, and no measure of its rounding.
    arrays.roundsToPeak[i] = 0;
  }

  setState(i: number, value: number): void {
    const { values, slopes, peaks, signs, roundsToPeak } = this.equations.arrays;
    // Many jumps are offset by as large a memory, and the state then has the rounding of that.
    if (this.equations.unknowns.orders[i] === 0) slopes[i * ROW] = value;
    else peaks[i] = Math.max(peaks[i], Math.abs(this.memory.jump(i, value - values[i * ROW])));
    // After a jump towards zero, the memory alone may carry a state across.
    if (signs[i] * (value - (roundsToPeak[i] ? values[i * ROW] : 0)) < 0) signs[i] = 0;
    values[i * ROW] = value;
    peaks[i] = Math.max(peaks[i], Math.abs(value));
    // At order 1 nothing is left of a spike, so it must set neither the scale nor the first guess.
    if (this.steepens && this.equations.unknowns.orders[i] === 1) [peaks[i], slopes[i * ROW]] = [Math.abs(value), 0];
  }
}
