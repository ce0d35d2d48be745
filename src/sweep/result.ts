import { bindModel, matchName, quantityName } from "../problem/model.js";
import { refer, say, textsOf } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { checkInteger, checkNumbers, listNames, show, unknownName } from "../support/guards.js";
import type { Design, Point } from "./design.js";
import { Moments, type Summary } from "./ensemble.js";
import { DEFAULT_LEVELS, option } from "./options.js";
import type { Plan } from "./plan.js";
import { NEGLIGIBLE_LOSS, partialRankCorrelations, quantileDespite, UNDETERMINED } from "./ranks.js";
import { parseReport } from "./reports.js";
import { readRun, rowsOf, type SweepRun, statusOf, timesOf } from "./runs.js";
import { optionsAt } from "./spec.js";
import type { RecordStore } from "./store.js";
import { isList } from "./terms.js";

/** Quantiles of a trajectory over a sample. Its point has the values of the lists and grids. */
export interface Band extends Point {
  /** The runs that succeeded. One that failed counts as far as it was solved. */
  readonly runs: number;
  readonly t: Float64Array;
  readonly levels: readonly number[];
  /** A curve for each of `levels`. NaN where the values that failed runs lack could move it. */
  readonly quantiles: readonly Float64Array[];
  /** The mean, the standard deviation, and the mean's standard error. NaN where over 1% of the runs lack a value. */
  readonly mean: Float64Array;
  readonly sd: Float64Array;
  readonly se: Float64Array;
}

/** How a report depends on one sampled parameter, once the others are allowed for. Its point is as a band's. */
export interface Correlation extends Point {
  /** The runs that have the report: only they count. */
  readonly runs: number;
  readonly parameter: string;
  /** From −1 to 1. NaN where the report is the same in all runs, or over 1% of them lack it. */
  readonly prcc: number;
  /** The two-sided p-value of Student's test for no correlation. */
  readonly p: number;
}

const UNEQUAL_SPANS = say`bands need the same times in every run, but the span varies. Fix its end, or give ${option("times")}.`;

/** Refuses bands before any run where the sample moves the span. */
export function checkSpans({ model, design, spec }: Plan): void {
  const spans = new Set<string>();
  for (let run = 0; run < Math.min(design.sample ?? 0, 8) && !spec.times; run++) {
    try {
      const { params, tEnd, operator } = optionsAt(spec, design.points(run, 1));
      const { start, end } = bindModel(model, params, tEnd, operator);
      spans.add(`${start} ${end}`);
    } catch (error) {
      if (!(error instanceof OptionError)) throw error;
    }
  }
  if (spans.size > 1) throw new OptionError(UNEQUAL_SPANS);
}

export function checkLevels(levels: ArrayLike<number>): number[] {
  const list = [...checkNumbers(refer("quantiles"), levels)];
  if (list.length > 0 && list.every((level) => level >= 0 && level <= 1)) return list;
  throw new OptionError(
    say`${refer("quantiles")}: expected levels from 0 to 1, as in 0.05, 0.5, 0.95, got ${listNames(list.map(String))}.`,
  );
}

export function checkRankable(reports: readonly string[], purpose = "prcc"): void {
  const listed = reports.find(isList);
  if (listed) throw new OptionError(`${purpose} needs one number a run, but ${listed} is a list. Use max or argmax.`);
}

/** Paths alone have no parameters to rank. */
export function checkRanked({ axes, listed, paths }: Design): void {
  if (paths && axes.length === listed.length)
    throw new OptionError(say`prcc needs sampled parameters. Give ranges, and set ${option("sample")}.`);
}

/** The runs of a sweep, in order. */
export class SweepResult implements Iterable<SweepRun> {
  /** The varied names, the reports, and `status`. */
  readonly columns: readonly string[];
  /** The number of runs, and of those that failed. */
  readonly length: number;
  readonly failed: number;
  /** For a model with noise, the steps of each path. */
  readonly steps: number | undefined;
  /** The first warning of each kind that the runs gave, up to ten, and those about the sweep as a whole. */
  readonly warnings: readonly string[];
  readonly #store: RecordStore;
  #rows: (number | string | null)[][] | undefined;
  #status: string[] | undefined;

  /** @internal */
  constructor(store: RecordStore) {
    this.columns = store.plan.columns;
    this.length = store.plan.design.runs;
    this.failed = store.failures.size;
    this.steps = store.plan.steps;
    this.warnings = textsOf(store.plan.warnings);
    this.#store = store;
  }

  /** @internal */
  get plan(): Plan {
    return this.#store.plan;
  }

  /** The table that the command prints, with null where a run has no value. */
  get rows(): readonly (readonly (number | string | null)[])[] {
    this.#rows ??= [...this].flatMap((run) => [...rowsOf(this.#store.plan, run)]);
    return this.#rows;
  }

  /** For each run: `ok`, or `failed: ` and the reason. */
  get status(): readonly string[] {
    this.#status ??= Array.from({ length: this.length }, (_, run) => statusOf(this.#store.failures.get(run)));
    return this.#status;
  }

  /** A varied parameter or a report, for each of `rows`. NaN where there is no value. */
  get(name: string): Float64Array {
    const { varied, reports, operators } = this.#store.plan.spec;
    if (operators && name === "operator") throw new OptionError("the operators are no numbers. Read them from rows.");
    const axis = varied.indexOf(matchName(name, varied) ?? "");
    const column = axis >= 0 ? axis : varied.length + this.#reportAt(name, this.columns.slice(0, -1));
    if (!reports.some(isList)) return this.#byRun(column);
    return Float64Array.from(this.rows, (row) => (row[column] as number | null) ?? Number.NaN);
  }

  #byRun(column: number): Float64Array {
    const { plan, values, width } = this.#store;
    const at = column - plan.spec.varied.length;
    return new Float64Array(this.length).map((_, run) =>
      at < 0 ? plan.design.points(run, 1)[column] : values[run * width + at],
    );
  }

  run(index: number): SweepRun {
    if (checkInteger("index", index, 0) >= this.length) {
      throw new OptionError(`index: expected less than ${this.length}, the number of runs, got ${index}.`);
    }
    const store = this.#store;
    return readRun(store.plan, index, store.record(index), store.failures.get(index), store.peaks.get(index));
  }

  *[Symbol.iterator](): Iterator<SweepRun> {
    for (let index = 0; index < this.length; index++) yield this.run(index);
  }

  /** Quantiles of a trajectory at each time: a band for each combination of the lists and grids. */
  bands(name: string, levels: ArrayLike<number> = DEFAULT_LEVELS): Band[] {
    const store = this.#store;
    const { plan, values, width, failures, held } = store;
    const wanted = checkLevels(levels);
    const curve = plan.spec.trajectories.indexOf(quantityName(plan.model, name));
    if (curve < 0)
      throw new OptionError(say`the trajectory of ${show(name)} was not kept. Add it to ${option("trajectories")}.`);
    const at = plan.layout.curvesAt + curve * plan.layout.times;
    return this.#groups("bands").map(({ point, runs }) => {
      const t = this.#sharedTimes(runs.filter((run) => !Number.isNaN(values[run * width + plan.layout.spanAt])));
      const quantiles = wanted.map(() => new Float64Array(t.length));
      const [mean, sd, se] = [t, t, t].map(({ length }) => new Float64Array(length));
      const spread = new Float64Array(runs.length);
      for (let row = 0; row < t.length; row++) {
        let count = 0;
        const moments = new Moments(plan.design.cluster);
        for (const run of runs) {
          const value = values[run * width + at + row];
          spread[count] = Number.isNaN(value) ? (held.get(run)?.[curve] ?? value) : value;
          moments.add(spread[count]);
          if (!Number.isNaN(spread[count])) count++;
        }
        ({ mean: mean[row], sd: sd[row], se: se[row] } = moments.result());
        const sorted = spread.subarray(0, count).sort();
        for (const [k, level] of wanted.entries())
          quantiles[k][row] = quantileDespite(runs.length - count, sorted, level);
      }
      return {
        ...point,
        runs: runs.filter((run) => !failures.has(run)).length,
        t,
        levels: wanted,
        quantiles,
        mean,
        sd,
        se,
      };
    });
  }

  /** The mean of each report, with its standard error, for each combination of the lists and grids. */
  summary(): Summary[] {
    return this.plan.ensemble.summaries();
  }

  /** Partial rank correlations of a report with each sampled parameter, for each combination of lists and grids. */
  prcc(report: string): Correlation[] {
    const { plan, values, width } = this.#store;
    const at = this.#reportAt(report, plan.spec.reports);
    const names = plan.design.axes.filter(({ count }) => count === undefined).map(({ name }) => name);
    const inputs = names.map((name) => this.#byRun(plan.spec.varied.indexOf(name)));
    checkRankable([plan.spec.reports[at]]);
    checkRanked(plan.design);
    return this.#groups("prcc").flatMap(({ point, runs: all }) => {
      const runs = all.filter((run) => !Number.isNaN(values[run * width + at]));
      const isBiased = all.length - runs.length > NEGLIGIBLE_LOSS * all.length;
      return partialRankCorrelations(
        inputs.map((input) => Float64Array.from(runs, (run) => input[run])),
        Float64Array.from(runs, (run) => values[run * width + at]),
      ).map((found, k) => ({ ...point, runs: runs.length, parameter: names[k], ...(isBiased ? UNDETERMINED : found) }));
    });
  }

  #reportAt(name: string, known: readonly string[]): number {
    const { model, spec } = this.#store.plan;
    const at = spec.reports.indexOf(spec.reports.includes(name) ? name : parseReport(model, name).label);
    if (at < 0) throw new OptionError(unknownName("column", String(name), known));
    return at;
  }

  /** Each repeat of the sample, with its runs. */
  #groups(purpose: string): { point: Point; runs: Uint32Array }[] {
    const { design } = this.#store.plan;
    const sample = design.sampleFor(purpose);
    return Array.from({ length: this.length / sample }, (_, group) => {
      const runs = new Uint32Array(sample).map((_, k) => group * sample + k);
      return { point: design.groupPoint(group), runs };
    });
  }

  #sharedTimes(runs: Uint32Array): Float64Array {
    const store = this.#store;
    if (runs.length === 0) return new Float64Array(0);
    const { plan, values, width } = store;
    const differs = (at: number): boolean =>
      runs.some((run) => values[run * width + at] !== values[runs[0] * width + at]);
    if (!plan.spec.times && (differs(plan.layout.spanAt) || differs(plan.layout.spanAt + 1))) {
      throw new OptionError(UNEQUAL_SPANS);
    }
    return timesOf(plan, store.record(runs[0]));
  }
}
