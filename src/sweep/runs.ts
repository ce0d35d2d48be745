import { gridPoint } from "../numerics/float.js";
import type { Batch } from "./batch.js";
import { cellsOf, type Point } from "./design.js";
import type { Peaks } from "./measure/study.js";
import type { Plan } from "./plan.js";
import { isList } from "./terms.js";

/** One run of a sweep. What it did not reach is NaN. */
export interface SweepRun extends Point {
  /** Its place in the sweep, from 0. */
  readonly index: number;
  /** By name, as in `reports["max(I)"]`. For a report that is a list, it is the quantity's final value. */
  readonly reports: Readonly<Record<string, number>>;
  /** The values of each report that is a list, as in `peaks["peaks(x)"]` and `peaks["values(x)"]`. */
  readonly peaks: Peaks;
  /** `ok`, or `failed: ` and the reason. */
  readonly status: string;
  /** The times of the trajectories; empty where none are kept. */
  readonly t: Float64Array;
  readonly trajectories: Readonly<Record<string, Float64Array>>;
}

/** A batch, and the index of its first run. */
export interface PlacedBatch extends Batch {
  readonly first: number;
}

export function statusOf(reason: string | undefined): string {
  return reason === undefined ? "ok" : `failed: ${reason}`;
}

function named(names: readonly string[], values: ArrayLike<number>): Record<string, number> {
  return Object.fromEntries(names.map((name, k) => [name, values[k]]));
}

/** The times of a record's trajectories. */
export function timesOf({ spec, layout }: Plan, record: Float64Array): Float64Array {
  const t = new Float64Array(layout.times);
  if (spec.times) t.set(spec.times);
  else {
    const [start, end] = [record[layout.spanAt], record[layout.spanAt + 1]];
    for (let k = 0; k < t.length; k++) t[k] = gridPoint(start, end, k, t.length - 1);
  }
  return t;
}

export function readRun(plan: Plan, index: number, record: Float64Array, reason?: string, peaks?: Peaks): SweepRun {
  const { reports, trajectories } = plan.spec;
  const { curvesAt, times } = plan.layout;
  const curve = (k: number): Float64Array => record.slice(curvesAt + k * times, curvesAt + (k + 1) * times);
  return {
    index,
    ...plan.design.pointOf(index),
    reports: named(reports, record),
    peaks: peaks ?? Object.fromEntries(reports.filter(isList).map((label) => [label, []])),
    status: statusOf(reason),
    t: timesOf(plan, record),
    trajectories: Object.fromEntries(trajectories.map((name, k) => [name, curve(k)])),
  };
}

export function* runsOf(plan: Plan, { first, count, values, failures, peaks }: PlacedBatch): Generator<SweepRun, void> {
  const { width } = plan.layout;
  for (let k = 0; k < count; k++) yield readRun(plan, first + k, values.subarray(k * width), failures[k], peaks?.[k]);
}

/** A number in a table, where a missing one is null. */
export function cellOf(value: number): number | null {
  return Number.isNaN(value) ? null : value;
}

/** A run's rows in the table of runs: one, or one for each value of its lists. */
export function* rowsOf({ spec }: Plan, run: SweepRun): Generator<(number | string | null)[], void> {
  const { reports, peaks, status } = run;
  const point = cellsOf(spec.varied, run);
  const count = Math.max(1, ...Object.values(peaks).map(({ length }) => length));
  for (let k = 0; k < count; k++) {
    yield [
      ...point,
      ...spec.reports.map((name) => (peaks[name] ? (peaks[name][k] ?? null) : cellOf(reports[name]))),
      status,
    ];
  }
}
