// The paths of a model with noise: their steps, and what they come to together.
import type { Model } from "../problem/model.js";
import { UnsettledSteps } from "../solve/check/noise-steps.js";
import type { SolveOptions } from "../solve/options.js";
import { Run } from "../solve/run.js";
import { bindWith } from "../solve/settings.js";
import { type Diagnostic, warning } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { formatCount } from "../support/rounding.js";
import { joinNames } from "../support/wording.js";
import type { Batch } from "./batch.js";
import type { Design, Point } from "./design.js";
import { NEGLIGIBLE_LOSS } from "./ranks.js";
import { isList } from "./terms.js";

/** The default steps are the most that any of so many points needs. */
const TRIED_POINTS = 4;
const MOST_NAMED = 8;

/** The steps of every path. Unset if no point that is tried can be run. */
export function commonSteps(
  model: Model,
  { runs, paths = 1, sample = 1 }: Design,
  optionsOf: (run: number) => SolveOptions,
): number | undefined {
  const last = runs / paths - 1;
  const tried = new Set(Array.from({ length: TRIED_POINTS }, (_, k) => Math.round((k * last) / (TRIED_POINTS - 1))));
  const steps = [...tried].flatMap((point) => {
    const options = optionsOf(point * paths);
    try {
      return new Run(bindWith(model, options), options, sample).settings.steps ?? [];
    } catch (error) {
      if (error instanceof OptionError && !(error instanceof UnsettledSteps)) return [];
      throw error;
    }
  });
  return steps.length > 0 ? Math.max(...steps) : undefined;
}

/** A mean and a standard deviation, by Welford's recurrence. NaN stands for a missing value. */
export class Moments {
  count = 0;
  private mean = 0;
  private squares = 0;
  private seen = 0;
  private cluster: Moments | undefined;
  private clusterMeans: Moments | undefined;

  /** The values come in clusters that share their sampled parameters. Only whole clusters are independent. */
  constructor(private readonly clusterSize = 1) {}

  add(value: number): void {
    this.seen++;
    if (!Number.isNaN(value)) {
      const change = value - this.mean;
      this.mean += change / ++this.count;
      this.squares += change * (value - this.mean);
    }
    if (this.clusterSize === 1) return;
    this.cluster ??= new Moments();
    this.cluster.add(value);
    if (this.seen % this.clusterSize > 0) return;
    this.clusterMeans ??= new Moments();
    this.clusterMeans.add(this.cluster.result(1).mean);
    this.cluster = undefined;
  }

  /** With the standard error of the mean. All are NaN if more than this share of the values is missing. */
  result(mostMissing = NEGLIGIBLE_LOSS): { mean: number; sd: number; se: number } {
    const { count, seen } = this;
    if (count === 0 || seen - count > mostMissing * seen) return { mean: NaN, sd: NaN, se: NaN };
    const sd = Math.sqrt(this.squares / (count - 1));
    return { mean: this.mean, sd, se: this.clusterMeans?.result(1).se ?? sd / Math.sqrt(count) };
  }
}

/** A report over the runs of a sample or an ensemble. Its point has the values of the lists and grids. */
export interface Summary extends Point {
  /** Where an event can stop a run, also `stopped`, whose mean is the chance of that, and `stop time`, of those runs. */
  readonly report: string;
  /** The runs that have a value. Where over 1% have failed to, the rest is NaN. */
  readonly runs: number;
  readonly mean: number;
  readonly sd: number;
  /** The standard error of the mean. */
  readonly se: number;
}

/** Sums up a sweep's runs as they pass, in memory that does not grow with the paths. */
export class Ensemble {
  private readonly labels: readonly string[];
  /** For each group, the moments of each label. */
  private readonly groups: Moments[][] = [];
  private readonly belowZero = new Map<string, number>();
  private observed = 0;

  constructor(
    private readonly design: Design,
    private readonly reports: readonly string[],
    stops: boolean,
  ) {
    this.labels = stops ? [...reports, "stopped", "stop time"] : reports;
  }

  /** Takes in the sweep's batches, in order. */
  observe({ count, values, failures, stops, belowZero = [] }: Batch): void {
    const { design, labels, reports, groups } = this;
    for (const name of belowZero) this.belowZero.set(name, (this.belowZero.get(name) ?? 0) + 1);
    for (let k = 0; k < count && design.sample !== undefined; k++) {
      if (this.observed++ % design.sample === 0) groups.push(labels.map(() => new Moments(design.cluster)));
      const first = (k * values.length) / count;
      const stopped = stops?.[k] !== undefined ? 1 : failures[k] === undefined ? 0 : NaN;
      const row = [...values.subarray(first, first + reports.length), stopped, stops?.[k] ?? NaN];
      for (const [column, moments] of groups[groups.length - 1].entries()) moments.add(row[column]);
    }
  }

  summaries(): Summary[] {
    const { design, labels, reports } = this;
    design.sampleFor("a summary");
    return this.groups.flatMap((moments, group) =>
      labels.flatMap((report, k) => {
        const found = moments[k].result(k > reports.length ? 1 : undefined);
        return isList(report) ? [] : { ...design.groupPoint(group), report, runs: moments[k].count, ...found };
      }),
    );
  }

  warnings(): Diagnostic[] {
    const counts = Array.from(this.belowZero, ([name, count]) => `${name} in ${formatCount(count)}`);
    const list = joinNames(counts.length > MOST_NAMED ? [...counts.slice(0, MOST_NAMED), "others"] : counts);
    const text = `some paths go below 0: ${list} of ${formatCount(this.design.runs)}.`;
    return counts.length > 0 ? [warning("paths-below-zero", text)] : [];
  }
}
