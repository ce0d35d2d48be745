import { BELOW_ZERO } from "../methods/noise/non-negative.js";
import type { SolveOptions } from "../solve/options.js";
import { type Diagnostic, spell, type Wording } from "../support/diagnostics.js";
import type { Peaks, Study } from "./measure/study.js";
import { optionsAt } from "./spec.js";
import { isList } from "./terms.js";
import { newWarnings } from "./warnings.js";

/** The results of consecutive runs. */
export interface Batch {
  readonly count: number;
  /** A record for each run: see `recordLayout`. What a run did not reach is NaN. */
  readonly values: Float64Array;
  /** Why runs failed, by their place in the batch. */
  readonly failures: Readonly<Record<number, string>>;
  /** By the runs' places too. Unset where no report is a list. */
  readonly peaks?: Readonly<Record<number, Peaks>>;
  /** For each run that an event stopped, the last value of each trajectory. */
  readonly held?: Readonly<Record<number, readonly number[]>>;
  /** When an event stopped each run that it did, and a state's name for each run in which it went below 0. */
  readonly stops?: Readonly<Record<number, number>>;
  readonly belowZero?: readonly string[];
  /** The first of those reasons, for a shell to spell. */
  readonly firstFailure?: Wording;
  /** For each code, the warnings of the first run that gave it. */
  readonly warnings: readonly Diagnostic[];
}

/** A reason as a table's row holds it. */
export function oneLine(reason: string): string {
  return reason.replace(/(?<=[.:])\n\s*/g, " ").replace(/\n\s*/g, "; ");
}

/** Runs the points in order: all of them or, if `milliseconds` pass first, at least one. */
export function runBatch(study: Study, points: Float64Array, milliseconds: number, signal?: AbortSignal): Batch {
  const size = study.spec.varied.length;
  const { width } = study.layout;
  const values = new Float64Array((points.length / size) * width).fill(Number.NaN);
  const failures: Record<number, string> = {};
  const peaks: Record<number, Peaks> = {};
  const held: Record<number, number[]> = {};
  const stops: Record<number, number> = {};
  const belowZero: string[] = [];
  const deadline = performance.now() + milliseconds;
  const warnings: Diagnostic[] = [];
  let firstFailure: Wording | undefined;
  let count = 0;
  do {
    const point = points.subarray(count * size, (count + 1) * size);
    const options: SolveOptions = { ...optionsAt(study.spec, point), signal };
    const reason = study.runPoint(options, values.subarray(count * width, (count + 1) * width));
    if (reason !== undefined) failures[count] = oneLine(spell(reason));
    firstFailure ??= reason;
    warnings.push(...newWarnings(warnings, study.warnings));
    if (study.peaks) peaks[count] = study.peaks;
    if (study.held) held[count] = study.held;
    if (study.stoppedAt !== undefined) stops[count] = study.stoppedAt;
    for (const { code } of study.warnings)
      if (code.startsWith(BELOW_ZERO)) belowZero.push(code.slice(BELOW_ZERO.length));
    count++;
  } while (count * size < points.length && performance.now() < deadline && !signal?.aborted);
  const batch = {
    count,
    values: values.subarray(0, count * width),
    failures,
    held,
    firstFailure,
    warnings,
    stops,
    belowZero,
  };
  return study.spec.reports.some(isList) ? { ...batch, peaks } : batch;
}
