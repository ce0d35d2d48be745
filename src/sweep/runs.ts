import type { Params } from "../model/model.js";
import { gridPoint } from "../numerics/float.js";
import type { Plan } from "./plan.js";
import type { Batch } from "./study.js";

/** One run of a sweep. What it did not reach is NaN. */
export interface SweepRun {
  /** Its place in the sweep, from 0. */
  readonly index: number;
  /** The varied values. */
  readonly params: Params;
  /** By name, as in `reports["max(I)"]`. */
  readonly reports: Readonly<Record<string, number>>;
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

export function named(names: readonly string[], values: ArrayLike<number>): Record<string, number> {
  return Object.fromEntries(names.map((name, k) => [name, values[k]]));
}

/** The times of a record's trajectories. */
export function timesOf({ protocol, layout }: Plan, record: Float64Array): Float64Array {
  const t = new Float64Array(layout.times);
  if (protocol.times) t.set(protocol.times);
  else {
    const [start, end] = [record[layout.spanAt], record[layout.spanAt + 1]];
    for (let k = 0; k < t.length; k++) t[k] = gridPoint(start, end, k, t.length - 1);
  }
  return t;
}

export function readRun(plan: Plan, index: number, record: Float64Array, reason: string | undefined): SweepRun {
  const { varied, reports, trajectories } = plan.protocol;
  const { curvesAt, times } = plan.layout;
  const curve = (k: number): Float64Array => record.slice(curvesAt + k * times, curvesAt + (k + 1) * times);
  return {
    index,
    params: named(varied, plan.design.points(index, 1)),
    reports: named(reports, record),
    status: statusOf(reason),
    t: timesOf(plan, record),
    trajectories: Object.fromEntries(trajectories.map((name, k) => [name, curve(k)])),
  };
}

export function* runsOf(plan: Plan, { first, count, values, failures }: PlacedBatch): Generator<SweepRun, void> {
  const { width } = plan.layout;
  for (let k = 0; k < count; k++) yield readRun(plan, first + k, values.subarray(k * width), failures[k]);
}

/** A number in a table, where a missing one is null. */
export function cellOf(value: number): number | null {
  return Number.isNaN(value) ? null : value;
}

/** A run's row in the table of runs. */
export function rowOf({ protocol }: Plan, { params, reports, status }: SweepRun): (number | string | null)[] {
  return [
    ...protocol.varied.map((name) => params[name]),
    ...protocol.reports.map((name) => cellOf(reports[name])),
    status,
  ];
}
