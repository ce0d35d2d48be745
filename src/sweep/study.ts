import { reproductionNumber } from "../analysis/reproduction.js";
import { ModelError, OptionError } from "../errors.js";
import { formatCount, LIMITS } from "../limits.js";
import { type Model, type Params, quantityNames, resized } from "../model/model.js";
import type { SolveOptions, SolverOptions } from "../solve/options.js";
import { emptyNodes, Sampler } from "../solve/output.js";
import { Run } from "../solve/run.js";
import { Solution, SolveError } from "../solve/solution.js";
import { DerivedGauge, type Gauge, NoValue, StateGauge } from "./gauges.js";
import { parseReport, type Report } from "./reports.js";

/** What is done at each point of a sweep, as plain data. */
export interface Protocol {
  readonly solver: SolverOptions;
  /** The parameters that a point gives values to. */
  readonly varied: readonly string[];
  readonly reports: readonly string[];
  /** The quantities whose trajectories are kept, at `times` or at so many `samples`. */
  readonly trajectories: readonly string[];
  readonly times?: readonly number[];
  readonly samples?: number;
}

/** The results of consecutive runs. */
export interface Batch {
  readonly count: number;
  /** A record for each run: see `recordLayout`. What a run did not reach is NaN. */
  readonly values: Float64Array;
  /** Why runs failed, by their place in the batch. */
  readonly failures: Readonly<Record<number, string>>;
  /** The first few different warnings. */
  readonly warnings: readonly string[];
}

export const MOST_WARNINGS = 10;

export interface RecordLayout {
  /** The length of a trajectory. */
  readonly times: number;
  readonly spanAt: number;
  readonly curvesAt: number;
  readonly width: number;
}

/** A run's record holds its reports and then, if any are kept, the ends of its span and each trajectory. */
export function recordLayout({ reports, trajectories, times, samples = 0 }: Protocol): RecordLayout {
  const length = times?.length ?? samples;
  const curvesAt = reports.length + (trajectories.length > 0 ? 2 : 0);
  return { times: length, spanAt: reports.length, curvesAt, width: curvesAt + length * trajectories.length };
}

/** The options of the run at a point. Parameters past the point's end keep the model's values. */
export function optionsAt({ solver, varied, times, samples }: Protocol, point: ArrayLike<number>): SolveOptions {
  const values = Object.fromEntries(Array.from(point, (value, k) => [varied[k], value]));
  return { ...solver, params: { ...solver.params, ...values }, times, samples };
}

/** Whether an error is about one point, so that the sweep goes on. */
function isRunFailure(error: unknown): error is Error {
  return [SolveError, OptionError, ModelError, NoValue].some((kind) => error instanceof kind);
}

/** Runs a protocol on a model. A run's result depends on its point alone, never on the runs before it. */
export class Study {
  private readonly reports: readonly Report[];
  private readonly layout: RecordLayout;
  private readonly solves: boolean;
  private readonly gauges = new Map<string, Gauge>();
  private samples = emptyNodes(0, 0);
  private last = emptyNodes(0, 0);
  private warnings = new Set<string>();

  constructor(
    private readonly model: Model,
    private readonly protocol: Protocol,
    private readonly signal?: AbortSignal,
  ) {
    this.reports = protocol.reports.map((text) => parseReport(model, text));
    this.layout = recordLayout(protocol);
    this.solves = protocol.trajectories.length > 0 || this.reports.some(({ measure }) => measure !== "r0");
    const held = this.layout.times * (1 + Math.max(model.states.length, protocol.trajectories.length));
    if (held > LIMITS.storedValues) {
      throw new OptionError(
        `a run would hold ${formatCount(held)} values, more than the limit of 2^27. Use fewer samples.`,
      );
    }
  }

  /** Runs the points in order: all of them or, if `milliseconds` pass first, at least one. */
  runBatch(points: Float64Array, milliseconds: number): Batch {
    const size = this.protocol.varied.length;
    const { signal } = this;
    const { width } = this.layout;
    const values = new Float64Array((points.length / size) * width).fill(Number.NaN);
    const failures: Record<number, string> = {};
    const deadline = performance.now() + milliseconds;
    this.warnings = new Set();
    let count = 0;
    do {
      const options = { ...optionsAt(this.protocol, points.subarray(count * size, (count + 1) * size)), signal };
      const reason = this.runPoint(options, values.subarray(count * width, (count + 1) * width));
      if (reason !== undefined) failures[count] = reason;
      count++;
    } while (count * size < points.length && performance.now() < deadline && !signal?.aborted);
    return { count, values: values.subarray(0, count * width), failures, warnings: [...this.warnings] };
  }

  /** Fills a record, and returns the reason if the run failed. R0 and the solve stand or fall apart. */
  private runPoint(options: SolveOptions, record: Float64Array): string | undefined {
    const r0At = this.protocol.reports.indexOf("r0");
    const solveFailure = this.solves ? this.attempt(() => this.solve(options, record)) : undefined;
    if (r0At < 0) return solveFailure;
    const r0Failure = this.attempt(() => {
      const warnings: string[] = [];
      record[r0At] = reproductionNumber(this.model, options.params as Params, warnings);
      this.note(warnings);
    });
    return solveFailure ?? r0Failure;
  }

  private note(warnings: readonly string[]): void {
    for (const warning of warnings) if (this.warnings.size < MOST_WARNINGS) this.warnings.add(warning);
  }

  private attempt(work: () => void): string | undefined {
    try {
      work();
      return undefined;
    } catch (error) {
      if (!isRunFailure(error)) throw error;
      // A row is one line.
      return error.message.replace(/(?<=[.:])\n\s*/g, " ").replace(/\n\s*/g, "; ");
    }
  }

  private solve(options: SolveOptions, record: Float64Array): void {
    const model = resized(this.model, options.params);
    if (model !== this.model) {
      // Other elements need other buffers, and may lack a quantity that is asked for.
      const study = new Study(model, this.protocol);
      quantityNames(model, this.protocol.trajectories);
      study.warnings = this.warnings;
      study.solve(options, record);
      return;
    }
    const run = new Run(model, options);
    const n = run.problem.states.length;
    // The number of hidden states can change with the orders.
    if (n !== this.last.y.length) {
      [this.samples, this.last] = [emptyNodes(this.layout.times, n), emptyNodes(1, n)];
      this.gauges.clear();
    }
    const { samples, last } = this;
    const gauges = this.gaugesFor(run);
    const sampler =
      run.settings.schedule &&
      new Sampler(
        {
          ...run.settings.schedule,
          even: !run.problem.events.some(({ stops }) => stops) && run.settings.schedule.even,
        },
        run,
      );
    samples.rows = 0;
    for (const block of run.start().blocks()) {
      sampler?.sample(block, samples);
      for (const gauge of gauges) gauge.absorb(block);
      last.t[0] = block.t[block.rows - 1];
      last.y.set(block.y.subarray((block.rows - 1) * n, block.rows * n));
    }
    this.note(run.problem.warnings);
    const broken = sampler && this.recordCurves(run, record);
    if (last.t[0] < run.problem.end) run.throwIfFailed(new Solution(run, last));
    if (broken) throw broken;
    record.set(this.reports.map((report) => this.measure(run, report)));
  }

  private gaugesFor(run: Run): Gauge[] {
    const { states } = this.model;
    for (const { measure, quantity } of this.reports) {
      if (measure === "r0" || measure === "final" || this.gauges.has(quantity)) continue;
      const gauge = states.includes(quantity)
        ? new StateGauge(states.indexOf(quantity), run.problem.states.length, run.method.interpolant.nodes)
        : new DerivedGauge(quantity, run.problem.states.length, run.method.adaptive);
      this.gauges.set(quantity, gauge);
    }
    const gauges = [...this.gauges.values()];
    for (const gauge of gauges) gauge.begin(run);
    return gauges;
  }

  /** Records the samples that were reached, up to the first that is not finite. */
  private recordCurves({ problem }: Run, record: Float64Array): NoValue | undefined {
    const { t, y, rows } = this.samples;
    const { spanAt, curvesAt, times } = this.layout;
    record.set([problem.start, problem.end], spanAt);
    let broken: NoValue | undefined;
    for (const [k, name] of this.protocol.trajectories.entries()) {
      const curve = record.subarray(curvesAt + k * times, curvesAt + k * times + rows);
      problem.quantities([name])(t, y, curve, rows);
      const row = curve.findIndex((value) => !Number.isFinite(value));
      if (row < 0) continue;
      broken ??= new NoValue(name, curve[row], t[row]);
      curve.fill(Number.NaN, row);
    }
    return broken;
  }

  private measure({ problem }: Run, { label, measure, quantity }: Report): number {
    if (measure === "r0") return Number.NaN;
    const value = new Float64Array(1);
    if (measure === "final") problem.quantities([quantity])(this.last.t, this.last.y, value, 1);
    else value[0] = (this.gauges.get(quantity) as Gauge).tally[measure];
    if (!Number.isFinite(value[0])) throw new NoValue(label, value[0], problem.end);
    return value[0];
  }
}
