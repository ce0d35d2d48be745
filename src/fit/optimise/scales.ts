// The scales on which a fit searches, and whether its result is any fit at all.
import { rootMeanSquare, sum } from "../../numerics/statistics.js";
import type { Axis } from "./axis.js";
import type { Objective, Point, Task } from "./objective.js";
import type { Accuracy } from "./predictor.js";

/** An axis is too coarse near 0 if its knee moves the means by this share of the data. The knee falls by factors of 100. */
const [COARSE, KNEE_STEP, KNEE_STEPS] = [0.1, 100, 15];
/** A cost of this many times that of a flat line is no fit. It is 1.1 times the residuals. */
const POOR = 1.21;

/** Lowers the knee of each axis that includes 0 until little happens below it, so that no tiny rate hides there. */
export function resolveNearZero(task: Task, accuracy: Accuracy): Task {
  const { predictor, sample, axes, fixed } = task;
  const start = { ...fixed, ...Object.fromEntries(axes.map(({ name, initial }) => [name, initial])) };
  const resolve = (axis: Axis): Axis => {
    const meansAt = (value: number): Float64Array | undefined =>
      predictor.predict({ ...start, [axis.name]: value }, accuracy)?.means;
    const atZero = axis.passesZero ? meansAt(0) : undefined;
    if (!atZero) return axis;
    const side = axis.bounds[1] > 0 ? 1 : -1;
    for (let k = 0; k < KNEE_STEPS; k++) {
      const knee = axis.knee / KNEE_STEP ** k;
      const change = meansAt(side * knee)?.map((mean, row) => mean - atZero[row]);
      if (change && rootMeanSquare(change) <= COARSE * rootMeanSquare(sample.observed)) return axis.withKnee(knee);
    }
    return axis;
  };
  return { ...task, axes: axes.map(resolve) };
}

/** Whether each column's own mean would fit the data clearly better than a point does. */
export function isWorseThanFlat(objective: Objective, point: Point): boolean {
  const { predictor, sample, inner } = objective.task;
  const means = sample.observed.slice();
  const series = predictor.split(means);
  const columns = inner?.seriesPerGroup ?? series.length;
  for (let column = 0; column < columns; column++) {
    const parts = series.filter((_, k) => k % columns === column);
    const mean = sum(parts.map(sum)) / sum(parts.map(({ length }) => length));
    for (const values of parts) values.fill(mean);
  }
  const flat = objective.score({ ...point, means }, point.place)?.cost ?? Infinity;
  return flat > objective.floor && point.cost > POOR * flat;
}
