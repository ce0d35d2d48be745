import type { Nodes } from "../../methods/method.js";
import type { Problem, SlidingStep } from "../../problem/problem.js";
import { type Mesh, pointName } from "../../problem/space/space.js";
import { checkStorable } from "../output.js";
import { eachPoint } from "./options.js";

/** A quantity that depends on position. */
export interface Field {
  readonly t: Float64Array;
  /** The values of each coordinate. */
  readonly points: Readonly<Record<string, Float64Array>>;
  /** A row for each time, with an entry for each point. The last coordinate changes fastest. */
  readonly values: Float64Array;
}

interface Source {
  readonly problem: Pick<Problem, "quantities">;
  readonly slidingSteps: readonly SlidingStep[];
}

/** A field at the times of some nodes. */
export function fieldOn(
  { problem, slidingSteps }: Source,
  mesh: Mesh,
  name: string,
  axes: readonly Float64Array[],
  nodes: Nodes,
): Field {
  const names = eachPoint(axes).map((point) => pointName(name, point));
  checkStorable(nodes.rows, names.length);
  const values = new Float64Array(nodes.rows * names.length);
  problem.quantities(names, slidingSteps)(nodes.t, nodes.y, values, nodes.rows);
  const points = Object.fromEntries(mesh.coordinates.map((coordinate, k) => [coordinate.name, axes[k]]));
  return { t: nodes.t.slice(0, nodes.rows), points, values };
}

/** A mesh again, after JSON has made null of its infinite ends. */
export function revivedMesh(mesh: Mesh): Mesh {
  return {
    ...mesh,
    coordinates: mesh.coordinates.map((each) => ({ ...each, from: each.from ?? -Infinity, to: each.to ?? Infinity })),
    divisions: mesh.divisions.map((each) =>
      "breaks" in each ? { ...each, breaks: each.breaks.map((x, k) => x ?? (k > 0 ? Infinity : -Infinity)) } : each,
    ),
  };
}
