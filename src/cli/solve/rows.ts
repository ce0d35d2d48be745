import type { Problem } from "../../problem/problem.js";
import { evenTimes, readSchedule, type Schedule, type Spacing, windowStart } from "../../solve/settings.js";
import { OptionError } from "../../support/errors.js";
import { timeOptions } from "../flags/shared.js";
import type { SolveFlags } from "./flags.js";

/** Which rows the table has. With neither `times` nor `spacing`, it has every step after `after`. */
export interface Rows {
  readonly times?: readonly number[];
  readonly spacing?: Spacing;
  /** Whether the spacing is the default one, which is refined where it would alias. */
  readonly refines: boolean;
  readonly after: number;
}

/** The times of a rectangle, each of which takes hundreds of rows. */
const SNAPSHOTS = 11;

export function rowsFor(flags: Pick<SolveFlags, "times" | "samples" | "after">, problem: Problem): Rows {
  const isRectangle = problem.space?.mesh.coordinates.length === 2;
  // A map has no values between its steps.
  const usual = problem.features.has("differences") ? "all" : isRectangle ? SNAPSHOTS : undefined;
  const { times, samples } = timeOptions(flags.times ? flags : { samples: flags.samples ?? usual });
  const after = windowStart(problem, flags.after);
  readSchedule({ times, samples }, problem);
  const later = times && Array.from(times).filter((time) => time >= (flags.after ?? -Infinity));
  if (later?.length === 0) throw new OptionError(`all of --times are before --after ${after}.`);
  const isMap = problem.features.has("differences") && flags.samples === undefined;
  const spacing = samples === undefined || isMap ? undefined : { from: after, to: problem.end, intervals: samples - 1 };
  return {
    times: later,
    spacing,
    refines: spacing !== undefined && flags.samples === undefined && !problem.space,
    after,
  };
}

export function scheduleOf({ times, spacing }: Rows, problem: Problem): Schedule | undefined {
  return spacing ? evenTimes(spacing, problem.end) : readSchedule({ times }, problem);
}
