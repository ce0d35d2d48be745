import type { OperatorText } from "../operators/list.js";
import type { DrivenOptions, SolveOptions } from "../solve/options.js";
import { namedPoint } from "./design.js";

/** What is done at each point of a sweep, as plain data. */
export interface RunSpec {
  readonly solver: DrivenOptions & Pick<SolveOptions, "seed">;
  /** The parameters that a point gives values to. */
  readonly varied: readonly string[];
  /** Where the operator is varied, a point gives its place in this list. */
  readonly operators?: readonly OperatorText[] | undefined;
  /** Set for a model with noise. The last value of a point is then the number of its path. */
  readonly seed?: number | undefined;
  readonly reports: readonly string[];
  /** The quantities whose trajectories are kept, at `times` or at so many `samples`. */
  readonly trajectories: readonly string[];
  readonly times?: readonly number[];
  readonly samples?: number;
  /** Reports and samples leave out the times before this. */
  readonly after?: number;
  /** R0 is that of the rates at this time. */
  readonly at?: number;
  readonly verify: boolean;
}

export interface RecordLayout {
  /** The length of a trajectory. */
  readonly times: number;
  readonly spanAt: number;
  readonly curvesAt: number;
  readonly width: number;
}

/** A run's record holds its reports and then, if any are kept, the ends of its span and each trajectory. */
export function recordLayout({ reports, trajectories, times, samples = 0 }: RunSpec): RecordLayout {
  const length = times?.length ?? samples;
  const curvesAt = reports.length + (trajectories.length > 0 ? 2 : 0);
  return { times: length, spanAt: reports.length, curvesAt, width: curvesAt + length * trajectories.length };
}

/** The options of the run at a point. Parameters past the point's end keep the model's values. */
export function optionsAt(spec: RunSpec, point: ArrayLike<number>): SolveOptions {
  const { solver, varied, operators, seed, times, samples, verify } = spec;
  const hasPath = seed !== undefined && point.length === varied.length;
  const { params, ...chosen } = namedPoint(varied.slice(0, point.length), operators, point, hasPath);
  return {
    ...solver,
    ...chosen,
    params: { ...solver.params, ...params },
    seed: seed ?? solver.seed,
    times,
    samples,
    verify,
  };
}
