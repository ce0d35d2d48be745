import type { Nodes } from "../../methods/method.js";
import { concatenate, distinct } from "../../numerics/arrays.js";
import { gridPoint } from "../../numerics/float.js";
import type { Space } from "../../problem/problem.js";
import type { Mesh } from "../../problem/space/space.js";
import { emptyNodes } from "../../solve/output.js";
import type { Settings } from "../../solve/settings.js";
import type { Solution } from "../../solve/solution.js";
import { type Field, fieldOn } from "../../solve/space/field.js";
import { type Points, pointsOn } from "../../solve/space/options.js";

/** Where and when fields are drawn. */
export interface FieldFocus {
  readonly from?: number | undefined;
  readonly to?: number | undefined;
  /** A few of these are drawn as they are. Otherwise, equally spaced ones are. */
  readonly times?: ArrayLike<number> | undefined;
  readonly points?: Points | undefined;
}

/** A field at the times of its profiles or snapshots and, on a line, at those of its map. */
export interface DrawnField {
  readonly name: string;
  readonly chosen: Field;
  readonly map: Field;
}

/** For a line and for a rectangle: the points that are drawn, the usual number of times, and the most. */
const [POINTS, USUAL_TIMES, MOST_TIMES] = [
  [201, 81],
  [5, 3],
  [12, 6],
];
const MAP_TIMES = 201;

const evenly = (from: number, to: number, count: number): Float64Array =>
  Float64Array.from({ length: count }, (_, k) => gridPoint(from, to, k, count - 1));

/** A field of which only some times were kept. */
export function storedField(name: string, field: Field): DrawnField {
  const { t, points, values } = field;
  const [shape, width] = [Object.keys(points).length - 1, values.length / t.length];
  const rows =
    t.length > MOST_TIMES[shape] ? evenly(0, t.length - 1, USUAL_TIMES[shape]).map(Math.round) : t.map((_, k) => k);
  const picked = concatenate(Array.from(rows, (row) => values.subarray(row * width, (row + 1) * width)));
  return { name, chosen: { t: rows.map((row) => t[row]), points, values: picked }, map: field };
}

/** The times of the profiles or snapshots, and those of the map. */
function timesOf({ start, end, space }: Solution["origin"]["problem"], focus: FieldFocus): Float64Array[] {
  const { from = start, to = end, times = [] } = focus;
  const shape = (space as Pick<Space, "mesh">).mesh.coordinates.length - 1;
  const asked = distinct(Float64Array.from(times)).filter((time) => time >= from && time <= to);
  const chosen = asked.length > 0 && asked.length <= MOST_TIMES[shape] ? asked : evenly(from, to, USUAL_TIMES[shape]);
  return [chosen, evenly(from, to, shape === 0 ? MAP_TIMES : 0)];
}

/** Makes a run resolve space at the times that a figure of it shows. */
export const readsFor = (focus: FieldFocus): Required<Pick<Settings, "reads">> => ({
  reads: (problem) => concatenate([...timesOf(problem, focus), Float64Array.from(focus.times ?? [])]),
});

/** Follows a run block by block, and keeps its states at the times that a figure of fields shows. */
export class FieldSketch {
  private readonly times: readonly Float64Array[];
  private readonly kept: readonly Nodes[];

  constructor(
    private readonly run: Pick<Solution["origin"], "problem" | "pieces" | "slidingSteps">,
    private readonly mesh: Mesh,
    private readonly names: readonly string[],
    private readonly focus: FieldFocus,
  ) {
    this.times = timesOf(run.problem, focus);
    this.kept = this.times.map(({ length }) => emptyNodes(length, run.problem.states.length));
  }

  add(block: Nodes): void {
    const { pieces, problem } = this.run;
    for (const [k, kept] of this.kept.entries()) {
      for (; this.times[k][kept.rows] <= block.t[block.rows - 1]; kept.rows++) {
        const time = this.times[k][kept.rows];
        kept.t[kept.rows] = time;
        pieces.evaluate(block, pieces.find(block, time), time, kept.y, kept.rows * problem.states.length);
      }
    }
  }

  fields(): DrawnField[] {
    const axes = pointsOn(this.mesh, this.focus.points, POINTS).map((values) => distinct(values));
    return this.names.map((name) => {
      const [chosen, map] = this.kept.map((nodes) => fieldOn(this.run, this.mesh, name, axes, nodes));
      return { name, chosen, map };
    });
  }
}
