import { latinHypercube } from "../../numerics/random.js";
import { dot } from "../../numerics/statistics.js";
import type { Objective, Point, Task } from "./objective.js";
import { Periods } from "./periods.js";

/** A series with over twice so many values is cut down to so many. */
const KEPT = 10_000;
/** A subset gives a sum of squares to within this factor. */
export const ALIKE = 1.25;
/** A cost of up to so many times that of the solver's error is an exact fit's. */
const EXACT = 100;

/** One index from each of `KEPT` equal stretches. They are uneven, so that no period of the data is aliased. */
function spreadOver(length: number): number[] {
  if (length <= 2 * KEPT) return Array.from({ length }, (_, k) => k);
  const share = latinHypercube(KEPT, 1);
  return Array.from({ length: KEPT }, (_, k) => Math.floor(share(k, 0) * length)).sort((a, b) => a - b);
}

/** The task with fewer values of its long series, weighted to keep their share of the cost. Undefined if it has none. */
export function subsetOf(task: Task): Task | undefined {
  const { predictor, sample } = task;
  if (task.inner || predictor.readings.every(({ periods }) => periods.length <= 2 * KEPT)) return undefined;
  const kept: { index: number; factor: number }[] = [];
  let first = 0;
  const readings = predictor.readings.map((one) => {
    const picks = spreadOver(one.periods.length);
    for (const k of picks) kept.push({ index: first + k, factor: one.periods.length / picks.length });
    first += one.periods.length;
    return { ...one, periods: new Periods(picks.length, (k) => one.periods.at(picks[k])) };
  });
  const { observed, weights, censored } = sample;
  return {
    ...task,
    predictor: predictor.reading(readings),
    sample: {
      observed: Float64Array.from(kept, ({ index }) => observed[index]),
      weights: Float64Array.from(kept, ({ index, factor }) => weights[index] * factor),
      ...(censored && { censored: kept.map(({ index }) => censored[index]) }),
    },
  };
}

/**
 * Whether a subset has the cost of all the data at a point, and their information on each parameter. It has not
 * where a few rows hold much of either, as those of a short spike do.
 */
export function standsFor(subset: Objective, whole: Objective, point: Point): boolean {
  const onSubset = subset.at(point.place);
  if (!onSubset) return false;
  const sumsOf = (objective: Objective, at: Point): number[] => [
    at.cost + EXACT * whole.floor,
    ...objective.jacobian(at, false).map((column) => dot(column, column)),
  ];
  const [part, all] = [sumsOf(subset, onSubset), sumsOf(whole, point)];
  return part.every((sum, k) => sum <= ALIKE * all[k] && all[k] <= ALIKE * sum);
}
