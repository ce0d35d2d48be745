import type { Backend } from "../kernels/backend.js";
import { selectBackend } from "../kernels/select.js";
import { persistSlidingSteps } from "../methods/discontinuities/slides.js";
import { type Method, type Nodes, StepFailure, type Stepper } from "../methods/method.js";
import type { Counters } from "../methods/stage-system.js";
import { METHODS } from "../methods/table.js";
import type { Model } from "../problem/model.js";
import { checkEventCount, type FiredEvent, type Problem, type SlidingStep, unrolled } from "../problem/problem.js";
import type { Archive } from "../support/archive.js";
import { announce, type Diagnostic, spell, type Warn } from "../support/diagnostics.js";
import { pickOptions } from "../support/options.js";
import type { Evaluator } from "../symbolic/tape.js";
import { FixedStepCheck } from "./check/fixed-steps.js";
import { hasError } from "./check/limits.js";
import { stepsForNoise } from "./check/noise-steps.js";
import { type Estimate, Source } from "./check/source.js";
import { ToleranceCheck } from "./check/tolerance.js";
import { counterWarnings } from "./counter-warnings.js";
import { Integration } from "./integration.js";
import { LeakWatch } from "./leak.js";
import type { SolveOptions } from "./options.js";
import { PATH_OPTIONS, SOLVER_OPTIONS } from "./options.js";
import { emptyNodes, keepLastRow } from "./output.js";
import { Pieces } from "./pieces.js";
import { problemFor, readTolerances, resolveSettings, type Settings } from "./settings.js";
import { type Solution, stoppedAt } from "./solution.js";
import { Layers } from "./space/layers.js";
import { RESOLUTION_OPTIONS } from "./space/options.js";
import { type Resolved, resolveSpace } from "./space/resolve.js";
import { startWarnings } from "./start-warnings.js";
import type { Stats } from "./stats.js";
import { statsOf } from "./stats.js";

/** A block holds about this many values, which stay in the cache. */
const BLOCK_VALUES = 8192;
/** A block takes no longer than about this, so that progress and signals are prompt. */
const BLOCK_MILLISECONDS = 8;
const PROGRESS_MILLISECONDS = 100;
/** Each time that a finer solve takes over, it may add a jump. */
const SPARE_PIECES = 8;

const NUMERICAL_OPTIONS = { ...SOLVER_OPTIONS, ...PATH_OPTIONS, ...RESOLUTION_OPTIONS };

/** Solves one problem and checks the answer, and owns all that changes meanwhile. Its stepping loop drives every method. */
export class Run {
  /** In space, it has the resolution that was chosen. Its loops are written out if the method needs that. */
  readonly problem: Problem;
  private readonly posed: Problem;
  private readonly resolved: Resolved;
  readonly settings: Settings;
  readonly method: Method;
  readonly pieces: Pieces;
  readonly layers: Layers;
  /** These grow as the run goes on. Each warning is there once. */
  readonly warnings: Diagnostic[] = [];
  readonly fired: FiredEvent[] = [];
  readonly slidingSteps: SlidingStep[] = [];
  /** Whether an event has ended the run. */
  stopped = false;
  /** What the check found. It is set before the last block. */
  estimate: Estimate | undefined;
  private readonly backend: Backend;
  private readonly fallback: string | undefined;
  private source!: Source;
  private failure: StepFailure | undefined;
  /** The time reached, and the states there. */
  time: number;
  private last!: Float64Array;
  private reviewed = true;
  private readonly leaks: LeakWatch;
  private lastingWarnings = 0;
  private readonly warningTexts = new Set<string>();
  private warned = 0;
  private lastReport = { fraction: 0, at: Date.now() };

  /** `problem` has its values already, so `params`, `tEnd` and `operator` are not read. */
  constructor(
    given: Problem,
    readonly options: SolveOptions,
    /** With noise, the default steps are enough for an ensemble of so many paths. */
    paths = 1,
    overrides?: Partial<Settings>,
  ) {
    checkEventCount(given);
    const settings = { ...resolveSettings(given, options), ...overrides };
    const posed = METHODS[settings.method].readsFormulas ? unrolled(given) : given;
    this.posed = posed;
    ({ backend: this.backend, fallback: this.fallback } = selectBackend(options.backend));
    const steps =
      settings.steps ?? (posed.noise && stepsForNoise(posed, settings, this.backend, paths, options.signal));
    this.resolved = posed.space?.remesh
      ? resolveSpace(posed, { ...settings, steps }, options, this.backend)
      : { problem: posed };
    const { problem, warnings = [], schedule = settings.schedule } = this.resolved;
    this.settings = {
      ...settings,
      steps,
      schedule,
      ...(problem !== posed && { tolerances: readTolerances(options, problem.shown) }),
    };
    this.method = METHODS[this.settings.method];
    this.pieces = new Pieces(this.method.interpolant, problem.states.length, this.settings.tolerances.rtol);
    this.layers = new Layers(problem, this.pieces.degree, !this.method.adaptive, this.resolved.resolvedAfter);
    this.problem = this.layers.problem;
    this.time = this.problem.start;
    this.leaks = new LeakWatch(problem);
    [...problem.warnings, ...this.settings.warnings, ...warnings, ...counterWarnings(problem)].forEach(this.warn);
  }

  readonly warn: Warn = (diagnostic) => {
    const text = spell(diagnostic.wording);
    if (!this.warningTexts.has(text)) this.warnings.push(diagnostic);
    this.warningTexts.add(text);
  };

  /** Evaluates states and derived quantities, by their exact names, on rows of this run. */
  quantities(names: readonly string[]): Evaluator {
    return this.problem.quantities(names, this.slidingSteps);
  }

  /** How to solve it again. A function's closure may have changed by then, so only a text can be. */
  get again(): Pick<Run, "problem" | "options"> | undefined {
    const { posed: problem, options } = this;
    return (
      problem.symbolic && {
        problem,
        options: {
          ...pickOptions(NUMERICAL_OPTIONS, options),
          ...(problem.noise && { steps: this.settings.steps, h: undefined }),
        },
      }
    );
  }

  get counters(): Counters {
    return this.source.main.counters;
  }

  /** Those of the solve that the latest output is from. */
  get stats(): Stats {
    const { main } = this.source;
    const { rtol } = main.settings.tolerances;
    const { problem, error } = this.resolved;
    return {
      ...statsOf(main, this.fallback),
      ...(rtol !== this.settings.tolerances.rtol && { refinedTo: rtol }),
      ...(problem.space && { unknowns: problem.shown }),
      ...(error !== undefined && { spaceError: error }),
    };
  }

  /** Sets the method up. It is apart from the constructor so that callers can check their limits first. */
  start(saved?: Archive): this {
    const { shortfall } = this.resolved;
    if (shortfall?.until === this.problem.start) this.failure = shortfall.failure;
    const solvable = shortfall && !this.failure ? { ...this.problem, end: shortfall.until } : this.problem;
    const main = new Integration(solvable, this.settings, this.backend, saved?.within("main"));
    if (this.options.verify === false || !hasError(this.problem) || main.failure) this.source = new Source(main, this);
    else if (this.method.adaptive) this.source = new ToleranceCheck(main, this);
    else this.source = new FixedStepCheck(main, this, this.pieces, saved?.within("source"));
    this.last = main.initial;
    if (saved) this.persist(saved);
    else this.source.record();
    if (!main.failure && !saved) startWarnings(this.problem, main.initial).forEach(this.warn);
    return this;
  }

  /** Whether it can be saved as it stands, while the caller has a block. */
  get canSave(): boolean {
    return this.reviewed && (this.failure?.code ?? "aborted") === "aborted" && this.source.canSave;
  }

  /** To load, give the archive to `start`. The warnings that sum a run up are left out, as it may go on. */
  persist(archive: Archive): void {
    if (!archive.loading) this.source.main.persist(archive.within("main"));
    archive.keep(this, "time", "last", "fired", "leaks", "source");
    archive.value("resolution", this.pieces.resolution);
    persistSlidingSteps(archive, this.slidingSteps);
    archive.value("warnings", this.warnings.slice(0, this.lastingWarnings)).forEach(this.warn);
  }

  /**
   * Yields the solution in blocks of whole pieces. Each starts with the last node of the one before, and is
   * overwritten by the next. A run that fails just ends: call `throwIfFailed` afterwards. With `fixed`, each block
   * has that many attempts, so that the blocks do not depend on the clock.
   */
  *blocks(fixed = Infinity): Generator<Nodes, void> {
    const { source, problem, leaks } = this;
    const n = problem.states.length;
    const { degree } = this.pieces;
    const planned = (this.settings.steps ?? 64 * degree) / degree;
    const capacity = Math.min(planned, Math.ceil(BLOCK_VALUES / (n * degree)));
    const jumps = problem.events.length > 0 || problem.orders.includes(0);
    const block = emptyNodes((jumps ? 2 * capacity + SPARE_PIECES : capacity) * degree + 1, n);
    block.t[block.rows++] = this.time;
    block.y.set(this.last);
    try {
      this.announceWarnings();
      for (let attempts = Math.min(capacity, n > 16 ? 1 : 16); ; ) {
        const began = Date.now();
        if (!this.aborted && !this.failure)
          source.advance(block, fixed < Infinity ? Math.min(fixed, capacity) : attempts);
        const now = Date.now();
        const scale = Math.min(4, BLOCK_MILLISECONDS / (now - began));
        attempts = Math.max(1, Math.min(capacity, Math.floor(attempts * scale)));
        this.time = block.t[block.rows - 1];
        source.main.stepper?.resolve?.(this.pieces.resolution);
        this.layers.watch(block);
        leaks.watch(block, this.fired[0]?.t);
        this.last = block.y.subarray((block.rows - 1) * n, block.rows * n);
        if (source.review) yield* this.responsively(source.review(block), block);
        this.lastingWarnings = this.warnings.length;
        this.failure ??= source.failure;
        this.stopped = source.stopped;
        if (this.time === this.resolved.shortfall?.until) this.failure ??= this.resolved.shortfall.failure;
        const done = !this.failure && (this.stopped || this.time === problem.end);
        if (done) leaks.warnings().forEach(this.warn);
        if (done || this.failure) this.estimate = source.finish(this.time);
        if (this.estimate)
          this.estimate = { ...this.estimate, error: Math.max(this.estimate.error, this.resolved.error ?? 0) };
        this.announceWarnings();
        this.reportProgress(now);
        yield block;
        if (this.failure || done) return;
        keepLastRow(block, n);
      }
    } finally {
      source.release();
    }
  }

  /** Does some work, and meanwhile yields just the first node of the block, so that callers stay responsive. */
  private *responsively(work: Iterable<void>, block: Nodes): Generator<Nodes, void> {
    let rested = Date.now();
    this.reviewed = false;
    for (const _ of work) {
      if (Date.now() - rested < BLOCK_MILLISECONDS) continue;
      yield { ...block, rows: 1 };
      if (this.aborted) return;
      rested = Date.now();
    }
    this.reviewed = true;
  }

  /** For use between blocks, in a run that is not checked: see `Stepper.entriesOf`. */
  get stepper(): Stepper | undefined {
    return this.source.main.stepper;
  }

  /** Whether the signal has stopped the run. */
  get aborted(): boolean {
    if (this.options.signal?.aborted) this.failure ??= new StepFailure("aborted", undefined, "the run was aborted", "");
    return this.failure?.code === "aborted";
  }

  private announceWarnings(): void {
    const { warnings } = this;
    for (; this.warned < warnings.length; this.warned++) announce(this.options.onWarning, warnings[this.warned]);
  }

  private reportProgress(now: number): void {
    const { onProgress } = this.options;
    if (!onProgress || this.failure) return;
    const { start, end } = this.problem;
    const fraction = (this.time - start) / (end - start);
    const { lastReport } = this;
    if (fraction < Math.min(1, lastReport.fraction + 0.01) && now < lastReport.at + PROGRESS_MILLISECONDS) return;
    this.lastReport = { fraction, at: now };
    onProgress({ t: this.time, fraction, steps: this.source.main.counters.steps });
  }

  /** Throws the SolveError of a run that ended early, carrying `solution`. */
  throwIfFailed(solution: Solution): void {
    if (!this.failure) return;
    // A signal may be heard among the samples of one block.
    if (this.failure.code === "aborted" && this.settings.schedule) this.time = solution.t.at(-1) ?? this.problem.start;
    const { code, state, reason } = this.failure;
    throw stoppedAt({ code, state, time: this.time, solution }, reason);
  }
}

/** The run of a model under a user's options. */
export function runOf(model: Model, options: SolveOptions, overrides?: Partial<Settings>): Run {
  return new Run(problemFor(model, options), options, 1, overrides);
}
