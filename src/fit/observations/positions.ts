import type { ReadOptions } from "../../data/options.js";
import type { Model } from "../../problem/model.js";
import { outside } from "../../problem/space/points.js";
import type { Domain } from "../../problem/space/space.js";
import { DataError, OptionError } from "../../support/errors.js";
import type { Readings } from "../optimise/predictor.js";
import type { FitOptions } from "../types.js";
import type { Observed } from "./observed.js";
import { resolveObserved } from "./observed.js";

type Wanted = Pick<FitOptions, "observe" | "free" | "covariates">;

/** Where a field is observed, the data have a column for each coordinate. */
function coordinatesToRead(original: Model, options: Wanted): string[] | undefined {
  if (!original.space) return undefined;
  const { model, observed } = resolveObserved(original, options);
  const hasField = observed.some(({ name }) => model.space?.fields.includes(name));
  return hasField ? original.space.coordinates.map(({ name }) => name) : undefined;
}

/** The columns that a fit needs, as options of the reader. */
export function columnsToRead(
  model: Model,
  options: Wanted,
): Pick<ReadOptions, "columns" | "coordinates" | "constants"> {
  const constants = Object.values(options.covariates ?? {});
  return {
    columns: Object.values(options.observe).flat(),
    coordinates: coordinatesToRead(model, options),
    constants: constants.length > 0 ? constants : undefined,
  };
}

/** A series of a field, with the point of each value from the columns that are named as the coordinates. */
export function withPositions<Series extends Observed & Readings & Record<"indices" | "rows", Int32Array>>(
  series: Series,
  domain: Domain,
  read: (column: string) => Float64Array,
): Series {
  const { quantity, increase, periods, indices, rows } = series;
  if (increase || periods.times.length > periods.length)
    throw new OptionError(`${quantity} depends on position, so each row must hold its value at one time and point.`);
  const points = domain.coordinates.map((coordinate) => {
    const cells = read(coordinate.name);
    const values = Float64Array.from(indices, (index, k) => {
      const fault = Number.isNaN(cells[index]) ? `${coordinate.name} has no value` : outside(coordinate, cells[index]);
      if (fault) throw new DataError(`row ${rows[k]}: ${fault}.`);
      return cells[index];
    });
    return [coordinate.name, values] as const;
  });
  return { ...series, points: Object.fromEntries(points) };
}
