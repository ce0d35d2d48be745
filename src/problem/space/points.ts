import type { Coordinate } from "../../numerics/space/axis.js";
import { axisOf, combinations } from "../../numerics/space/mesh.js";
import { OptionError } from "../../support/errors.js";
import type { Problem } from "../problem.js";
import { type Mesh, nodeName, pointName, readPointName } from "./space.js";

/** Why a value of a coordinate is outside its range, if it is. */
export function outside({ name, from, to, periodic }: Coordinate, x: number): string | undefined {
  const slack = Number.isFinite(x) ? 4 * Number.EPSILON * Math.abs(x) : 0;
  const isInside = periodic ? Number.isFinite(x) : x + slack >= from && x - slack <= to;
  return isInside ? undefined : `${name} = ${x} is outside the space, ${from} .. ${to}`;
}

/** Extends `quantities` to a field at any point, as in `u(0.5)`. */
export function withPoints(mesh: Mesh, quantities: Problem["quantities"]): Problem["quantities"] {
  const { coordinates, fields, divisions } = mesh;
  const axes = coordinates.map((coordinate, k) => axisOf(coordinate, divisions[k]));

  function termsOf(name: string): (readonly [node: string, weight: number])[] {
    if (fields.includes(name)) {
      const example = pointName(
        name,
        coordinates.map(({ from }) => Math.max(from, 0)),
      );
      const fix = `Take it at a point, as in ${example.replace(/\)$/, ", t)")}, or take max(${name}) or an integral of it.`;
      throw new OptionError(`${name} has a value at each point of space. ${fix}`);
    }
    const [field, point] = readPointName(mesh, name) ?? [];
    if (!field || !point) return [[name, 1]];
    const fault = point.map((x, k) => outside(coordinates[k], x)).find(Boolean);
    if (fault) throw new OptionError(`${fault}.`);
    const factors = axes.map((axis, k) => axis.interpolation(point[k]).filter(([, weight]) => weight !== 0));
    return combinations(factors).map((parts) => [
      nodeName(
        field,
        parts.map(([index]) => index),
      ),
      parts.reduce((product, [, weight]) => product * weight, 1),
    ]);
  }

  return (names, slidingSteps) => {
    const slots = new Map<string, number>();
    const slotOf = (node: string): number => slots.get(node) ?? slots.set(node, slots.size).size - 1;
    const sums = names.map(termsOf).map((terms) => ({
      columns: terms.map(([node]) => slotOf(node)),
      weights: terms.map(([, weight]) => weight),
    }));
    const atNodes = quantities([...slots.keys()], slidingSteps);
    return (t, y, out, rows) => {
      const values = new Float64Array(rows * slots.size);
      atNodes(t, y, values, rows);
      for (let row = 0, at = 0, first = 0; row < rows; row++, first += slots.size) {
        for (const { columns, weights } of sums) {
          let sum = 0;
          for (let k = 0; k < columns.length; k++) sum += weights[k] * values[first + columns[k]];
          out[at++] = sum;
        }
      }
    };
  };
}
