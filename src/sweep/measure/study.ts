import { hasStableEquilibrium } from "../../analysis/analyze.js";
import type { AnalyzeOptions } from "../../analysis/options.js";
import { findR0 } from "../../analysis/reproduction.js";
import { exponentsOf, perturbedRun } from "../../lyapunov/exponent.js";
import { gridPoint } from "../../numerics/float.js";
import { type Model, quantityNames, resized } from "../../problem/model.js";
import { WITHOUT_NOISE } from "../../problem/noise.js";
import type { Space } from "../../problem/problem.js";
import type { SolveOptions } from "../../solve/options.js";
import { emptyNodes, Sampler } from "../../solve/output.js";
import { type Run, runOf } from "../../solve/run.js";
import type { Schedule, Settings } from "../../solve/settings.js";
import { windowStart } from "../../solve/settings.js";
import { Solution, SolveError } from "../../solve/solution.js";
import { type Diagnostic, diagnosticsOf, say, type Wording, warning } from "../../support/diagnostics.js";
import { ModelError, OptionError, type WordedError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { formatCount } from "../../support/rounding.js";
import { option } from "../options.js";
import { type BoundTerm, Reports } from "../reports.js";
import { type RecordLayout, type RunSpec, recordLayout } from "../spec.js";
import { isList } from "../terms.js";
import { newWarnings, withPoint } from "../warnings.js";
import { decidingLayer } from "./layers.js";
import { Maxima } from "./maxima.js";
import { StepReader, TimeReader, valuesOn } from "./readers.js";
import type { CurveSummary } from "./summary.js";
import { DerivedTracker, NoValue, StateTracker, type Tracker } from "./trackers.js";

/** For each report that is a list, its values in a run. */
export type Peaks = Readonly<Record<string, readonly number[]>>;

/** Whether an error is about one point, so that the sweep goes on. */
function isRunFailure(error: unknown): error is WordedError {
  return [SolveError, OptionError, ModelError, NoValue].some((kind) => error instanceof kind);
}

/** Whether a term reads a quantity at all times. */
const isTracked = (term: BoundTerm): term is BoundTerm & { of: string } =>
  term.of !== undefined && !["final", "at", "values"].includes(term.measure);

/** The share of the span after a sudden change from which such a term is resolved, on a line and on a rectangle. */
const SOONEST = [1e-6, 2e-3];
/** Each further pass multiplies that share by this. */
const [SOONER, MOST_PASSES] = [0.01, 3];

type Reader = TimeReader | StepReader;

function stability(model: Model, options: AnalyzeOptions): number {
  const stable = hasStableEquilibrium(model, options);
  if (Number.isNaN(stable)) throw new ModelError("no equilibrium is known to be stable, but one is undecided.");
  return stable;
}

/** The times at which a run is sampled. Equally spaced ones start at `after`. */
function scheduleOf({ settings: { schedule }, problem }: Run, after: number): Schedule | undefined {
  if (!schedule?.even) return schedule;
  return { ...schedule, time: (index) => gridPoint(after, problem.end, index, schedule.count - 1) };
}

/** Measures a model at points of a sweep. A run's result depends on its point alone, never on the runs before it. */
export class Study {
  /** Those of the latest run. If an event stopped it, `held` has the last value of each trajectory. */
  warnings: Diagnostic[] = [];
  peaks: Peaks | undefined;
  held: number[] | undefined;
  stoppedAt: number | undefined;
  readonly layout: RecordLayout;
  private readonly reports: Reports;
  /** The value of each term in the latest run. */
  private readonly measured: Float64Array;
  private readonly solves: boolean;
  /** How many Lyapunov exponents are wanted. */
  private readonly exponents: number;
  private readonly trackers = new Map<string, Tracker>();
  /** The model that the buffers and the trackers are for. */
  private sized: Model | undefined;
  private samples = emptyNodes(0, 0);
  private last = emptyNodes(0, 0);

  constructor(
    private readonly model: Model,
    readonly spec: RunSpec,
    private readonly r0: typeof findR0 = findR0,
  ) {
    this.reports = new Reports(model, spec.reports, spec.solver.inputs);
    const { terms } = this.reports;
    this.measured = new Float64Array(terms.length);
    this.layout = recordLayout(spec);
    this.solves = spec.trajectories.length > 0 || terms.some(({ of }) => of !== undefined);
    this.exponents = terms.reduce((most, { rank = 0 }) => Math.max(most, rank), 0);
  }

  wants(measure: BoundTerm["measure"]): boolean {
    return this.reports.terms.some((term) => term.measure === measure);
  }

  /** Refuses, without solving, the reports that a run with these options cannot give. */
  check(options: SolveOptions): void {
    const { model, spec } = this;
    const { params, operator } = options;
    if (this.wants("r0")) this.r0(model, { params, operator, at: spec.at });
    if (this.wants("stable")) hasStableEquilibrium(model, { params, operator, at: spec.at });
    if (this.exponents > 0) perturbedRun(model, options, this.exponents);
    if (this.solves) this.readersFor(this.prepare(options), options, 0);
  }

  /** Fills a record, and returns the reason if the run failed. The solve, the exponents and R0 stand or fall apart. */
  runPoint(options: SolveOptions, record: Float64Array): Wording | undefined {
    const { model, measured } = this;
    const { after, at } = this.spec;
    const { params, operator } = options;
    this.peaks = undefined;
    this.held = undefined;
    this.stoppedAt = undefined;
    this.warnings = [];
    measured.fill(Number.NaN);
    const failures: Wording[] = [];
    const attempt = (work: () => void): void => {
      try {
        work();
      } catch (error) {
        if (!isRunFailure(error)) throw error;
        failures.push(error.wording);
      }
    };
    if (this.solves) attempt(() => this.solve(options, record, attempt));
    if (this.exponents > 0) {
      attempt(() => {
        const { exponents, errors, warnings } = exponentsOf(model, options, { count: this.exponents, after });
        for (const [k, { measure, rank }] of this.reports.terms.entries()) {
          if (rank) measured[k] = (measure === "lyapunov" ? exponents : errors)[rank - 1];
        }
        this.note(diagnosticsOf(warnings));
      });
    }
    for (const [k, { measure }] of this.reports.terms.entries()) {
      if (measure !== "r0" && measure !== "stable") continue;
      attempt(() => {
        const warnings = this.spec.seed === undefined ? [] : [WITHOUT_NOISE];
        const frozen = { params, operator, at };
        measured[k] = measure === "r0" ? this.r0(model, frozen, warnings) : stability(model, frozen);
        this.note(warnings);
      });
    }
    for (const [k, { label, uses, value }] of this.reports.columns.entries()) {
      if (uses.some((term) => Number.isNaN(measured[term]))) continue;
      record[k] = value(options, measured);
      if (Number.isNaN(record[k])) failures.push(`${label} is not finite. Guard it, as in if(b > 0, a/b, 0).`);
    }
    return failures[0];
  }

  private note(warnings: readonly Diagnostic[]): void {
    this.warnings.push(...newWarnings(this.warnings, warnings));
  }

  /** A run, with buffers to fit it. */
  private prepare(options: SolveOptions, pass = 0): Run {
    const { trajectories } = this.spec;
    const model = resized(this.reports.model, options.params);
    if (model !== this.sized) {
      // With other elements, a model may lack a quantity that is asked for.
      quantityNames(this.reports.namesOf(model), [
        ...trajectories,
        ...this.reports.terms.flatMap(({ of = "t" }) => (of === "t" ? [] : of)),
      ]);
      const held = this.layout.times * (1 + Math.max(model.states.length, trajectories.length));
      if (held > LIMITS.storedValues) {
        throw new OptionError(
          `a run would hold ${formatCount(held)} values, more than the limit of 2^27. Use fewer samples.`,
        );
      }
    }
    const run = runOf(model, options, model.space && { reads: this.readsOf(options, pass) });
    const n = run.problem.states.length;
    // The number of hidden states can change with the orders.
    if (model !== this.sized || n !== this.last.y.length) {
      [this.sized, this.samples, this.last] = [model, emptyNodes(this.layout.times, n), emptyNodes(1, n)];
      this.trackers.clear();
    }
    return run;
  }

  /** The times at which a run in space is read. A report over all times reads it soon after each change. */
  private readsOf(options: SolveOptions, pass: number): NonNullable<Settings["reads"]> {
    const { terms } = this.reports;
    const { samples = 0 } = this.spec;
    return (problem, change) => {
      const { start, end, space } = problem;
      const after = windowStart(problem, this.spec.after);
      const soon = SOONEST[(space as Space).mesh.coordinates.length - 1] * SOONER ** pass * (end - start);
      const early = terms.some(isTracked) ? [1, 10, 100].map((times) => Math.max(after, change + times * soon)) : [];
      const sampled = Array.from({ length: samples }, (_, k) => gridPoint(after, end, k, samples - 1));
      return [...terms.flatMap(({ timeAt }) => timeAt?.(options) ?? []), ...early, ...sampled];
    };
  }

  /** For each term, its own reader, if it has one. */
  private readersFor(run: Run, options: SolveOptions, after: number): (Reader | undefined)[] {
    return this.reports.terms.map((term) => {
      if (term.timeAt) return new TimeReader(run, term, term.timeAt(options));
      return term.measure === "values" ? new StepReader(run, term, after) : undefined;
    });
  }

  /**
   * Each term is measured through `attempt`, so that one without a value leaves the others theirs. Where a layer in
   * space decides one, the run is solved again with shorter layers. `earlier` has the values of each pass so far.
   */
  private solve(
    options: SolveOptions,
    record: Float64Array,
    attempt: (work: () => void) => void,
    earlier: readonly Float64Array[] = [],
  ): void {
    const run = this.prepare(options, earlier.length);
    const n = run.problem.states.length;
    const { samples, last } = this;
    const after = windowStart(run.problem, this.spec.after);
    const trackers = this.trackersFor(run, after);
    const readers = this.readersFor(run, options, after);
    const schedule = this.layout.times > 0 ? scheduleOf(run, after) : undefined;
    const sampler = schedule && new Sampler(schedule, run);
    const { warnings } = run;
    const general = warnings.length;
    samples.rows = 0;
    for (const block of run.start().blocks()) {
      sampler?.sample(block, samples);
      for (const tracker of trackers) tracker.absorb(block);
      for (const reader of readers) reader?.absorb(block);
      last.t[0] = block.t[block.rows - 1];
      last.y.set(block.y.subarray((block.rows - 1) * n, block.rows * n));
    }
    const { varied } = this.spec;
    this.note(warnings.map((each, k) => (k < general ? each : withPoint(each, varied, options))));
    if (run.stopped) this.stoppedAt = last.t[0];
    if (run.stopped && schedule) this.cutShort(run, schedule);
    const broken = sampler && this.recordCurves(run, after, record);
    if (last.t[0] < run.problem.end) run.throwIfFailed(new Solution(run, last));
    if (broken) throw broken;
    if (last.t[0] <= after && trackers.length > 0 && after > run.problem.start) {
      throw new OptionError(
        say`an event stopped the run at t = ${last.t[0]}, before the reports begin. Lower ${option("after")}.`,
      );
    }
    const values = new Float64Array(this.measured.length);
    let isSettled = true;
    for (const [k, term] of this.reports.terms.entries()) {
      if (term.of === undefined) continue;
      const summary = this.trackers.get(term.of)?.summary;
      attempt(() => {
        values[k] = this.measure(run, term, readers[k]);
        const layer = summary && decidingLayer(run, term, summary, [after, last], earlier.at(-1)?.[k]);
        this.measured[k] = layer ? Number.NaN : values[k];
        if (!layer) return;
        if (earlier.length + 1 < MOST_PASSES) {
          isSettled = false;
          return;
        }
        const cause = `${term.label} is decided just after the sudden change at t = ${layer.from}, where space is not resolved.`;
        throw new OptionError(say`${cause} Smooth that change, or leave it out with ${option("after")}.`);
      });
    }
    if (!isSettled) this.solve(options, record, attempt, [...earlier, values]);
  }

  /** The sampler ends with the time of the stop, which is not among the sweep's times. */
  private cutShort({ problem, fired, slidingSteps }: Run, schedule: Schedule): void {
    const { samples } = this;
    if (samples.rows > 0 && samples.t[samples.rows - 1] < schedule.time(samples.rows - 1)) samples.rows--;
    if (samples.rows === schedule.count) return;
    const last = new Float64Array(this.spec.trajectories.length);
    problem.quantities(this.spec.trajectories, slidingSteps)(this.last.t, this.last.y, last, 1);
    if (last.every(Number.isFinite)) this.held = Array.from(last, (value) => value + 0);
    const { name } = fired.findLast(({ index }) => problem.events[index].stops) ?? {};
    const text = `"${name}" ends some runs early. Their trajectories end there, and bands hold their last values.`;
    this.note([warning("stopped-early", text)]);
  }

  private trackersFor(run: Run, after: number): Tracker[] {
    const states = run.problem.states.slice(0, run.problem.shown);
    const { terms } = this.reports;
    const n = run.problem.states.length;
    for (const { of: quantity } of terms.filter(isTracked)) {
      if (this.trackers.has(quantity)) continue;
      const listed = terms.some((term) => term.of === quantity && term.measure.endsWith("peaks"));
      const maxima = listed ? new Maxima() : undefined;
      const tracker = states.includes(quantity)
        ? new StateTracker(states.indexOf(quantity), n, run.method.interpolant.nodes, maxima)
        : new DerivedTracker(quantity, this.reports.textOf(quantity), n, run.method.adaptive, maxima);
      this.trackers.set(quantity, tracker);
    }
    const trackers = [...this.trackers.values()];
    for (const tracker of trackers) tracker.begin(run, after);
    return trackers;
  }

  /** Records the samples that were reached, up to the first that is not finite. */
  private recordCurves({ problem, slidingSteps }: Run, after: number, record: Float64Array): NoValue | undefined {
    const { t, y, rows } = this.samples;
    const { spanAt, curvesAt, times } = this.layout;
    record.set([after, problem.end], spanAt);
    let broken: NoValue | undefined;
    for (const [k, name] of this.spec.trajectories.entries()) {
      const curve = record.subarray(curvesAt + k * times, curvesAt + k * times + rows);
      problem.quantities([name], slidingSteps)(t, y, curve, rows);
      const row = curve.findIndex((value) => !Number.isFinite(value));
      if (row < 0) continue;
      broken ??= new NoValue(name, curve[row], t[row]);
      curve.fill(Number.NaN, row);
    }
    return broken;
  }

  /** A term's value. For a list it is the final value, at which a run without any peaks rests. */
  private measure(run: Run, { label, measure, of }: BoundTerm, reader: Reader | undefined): number {
    const { last } = this;
    if (of === "t") return last.t[0];
    const summary = this.trackers.get(of as string)?.summary as CurveSummary;
    const isFinal = measure === "final" || isList(label);
    last.rows = 1;
    let value: number;
    if (reader instanceof TimeReader) value = reader.value;
    else value = isFinal ? valuesOn(run, of as string, last)[0] : summary[measure as "max"];
    if (!Number.isFinite(value))
      throw new NoValue(label, value, reader instanceof TimeReader ? reader.time : last.t[0]);
    if (isList(label)) {
      const list =
        reader instanceof StepReader ? reader.values : summary.maxima?.[measure === "peaks" ? "values" : "times"];
      this.peaks = { ...this.peaks, [label]: list as number[] };
    }
    return value;
  }
}
