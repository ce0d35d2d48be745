import type { Model, Params } from "../../problem/model.js";
import { say } from "../../support/diagnostics.js";
import { DataError } from "../../support/errors.js";
import { show } from "../../support/guards.js";
import { nameRows } from "../../support/wording.js";
import type { Axis } from "../optimise/axis.js";
import { type Accuracy, Predictor } from "../optimise/predictor.js";
import { option } from "../options.js";
import type { ObservedSeries } from "./series.js";

/** A smaller change, as a share of the series' largest value, is no jump. */
const LEAST_JUMP = 1e-6;

/** Values to try. They are off the model's own, at which a free dose may be 0, or a free time that of a row by chance. */
function* trials(axes: readonly Axis[], fixed: Params): Generator<Params> {
  for (const share of [0.0137, 0.31, 0.83]) {
    const moved = axes.map((axis) => [axis.name, axis.value((1 - share) * axis.place(axis.initial) + share * 0.47)]);
    yield { ...fixed, ...Object.fromEntries(moved) };
  }
}

/** Refuses rows at whose own time an event makes the observed quantity jump. */
export function refuseRowsAtJumps(
  { model, start, fixed, axes }: { model: Model; start: number; fixed: Params; axes: readonly Axis[] },
  series: readonly ObservedSeries[],
  accuracy: Accuracy,
): void {
  const sides = series.flatMap((one) => [one, { ...one, before: { start } }]);
  const predictor = new Predictor(model, sides, undefined);
  for (const params of trials(axes, fixed)) {
    const prediction = predictor.predict(params, accuracy);
    if (!prediction) continue;
    const means = predictor.split(prediction.means);
    for (const [k, { quantity, rows }] of series.entries()) {
      const [after, before] = means.slice(2 * k);
      const size = after.reduce((most, mean) => Math.max(most, Math.abs(mean)), 0);
      const atJumps = rows.filter((_, j) => Math.abs(after[j] - before[j]) > LEAST_JUMP * size);
      if (atJumps.length === 0) continue;
      const fact = `${nameRows(Array.from(atJumps))}: an event makes ${show(quantity)} jump at the row's own time.`;
      const first = say`If the value is from just before it, as a trough is, give ${option("atEvents", "before")}.`;
      throw new DataError(say`${fact} ${first} If from just after, give ${option("atEvents", "after")}.`);
    }
    return;
  }
}
