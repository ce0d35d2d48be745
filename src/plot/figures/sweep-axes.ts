import { formatNumber } from "../../data/table.js";
import type { Params } from "../../model/model.js";
import type { Axis, Design } from "../../sweep/design.js";

export function changingAxes(design: Design): Axis[] {
  return design.axes.filter(({ count = 1 }) => count > 1);
}

export function describe(params: Params, names: readonly string[]): string {
  return names.map((name) => `${name} = ${formatNumber(params[name])}`).join(", ");
}
