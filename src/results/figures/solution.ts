import { METHODS } from "../../methods/table.js";
import type { Figure } from "../../plot/figure.js";
import { Run } from "../../solve/run.js";
import type { Solution } from "../../solve/solution.js";
import { fieldPanels } from "../space/figure.js";
import { type DrawnField, readsFor, storedField } from "../space/sketch.js";
import { type Content, type ContentOptions, readContent } from "./content.js";
import { phaseFigure, solutionFigure } from "./curves/panels.js";
import { alongAxis, splitAxis } from "./curves/past-axes.js";
import { Sketch, type Steps, sketchUntil } from "./curves/sketch.js";

export function sketchFor(steps: Steps, { names, orbits, ...focus }: Content, { logX, logY }: ContentOptions): Sketch {
  return new Sketch(steps, names, orbits, logX, { ...focus, logY });
}

const withFields = (figure: Figure, fields: readonly DrawnField[]): Figure => ({
  ...figure,
  panels: [...fields.flatMap(fieldPanels), ...figure.panels],
});

export function sketchFigure(sketch: Sketch, options: ContentOptions): Figure {
  if (options.phase) return phaseFigure(sketch.orbits(), options.after === undefined);
  return withFields(solutionFigure(sketch.curves(), options), sketch.fields());
}

/** Drawn from every step. A solution that kept only samples is solved again, as samples alias and cut off peaks. */
export function solvedFigure(solution: Solution, options: ContentOptions): Figure {
  const { t, stats, origin } = solution;
  const { dense } = origin;
  const times = dense ? dense.t.subarray(0, dense.rows) : t.length > 1 ? t : [origin.problem.start, ...t];
  const first = solution.space && !dense && origin.again ? origin.problem.start : times[0];
  const content = {
    ...readContent(solution, options, first, times[times.length - 1]),
    times: t,
    points: origin.options?.points,
  };
  if (dense) {
    const sketch = sketchFor({ ...origin, method: METHODS[stats.method] }, content, options);
    sketch.add(dense);
    return sketchFigure(sketch, options);
  }
  if (!origin.again) return storedFigure(solution, options);
  const run = new Run(origin.again.problem, { ...origin.again.options, samples: 2 }, 1, readsFor(content));
  const sketch = sketchFor(run, content, options);
  sketchUntil(content.to, run, [sketch]);
  // In space, the figure's times may need a resolution that the solution's own did not.
  if (solution.space && run.time < content.to) run.throwIfFailed(solution);
  return sketchFigure(sketch, options);
}

/** A solution that has only its rows, which are joined by straight lines. */
function storedFigure(data: Solution, options: ContentOptions): Figure {
  const { t, values } = data;
  const { names, orbits, from, to } = readContent(data, options, t[0], t[t.length - 1]);
  const rows = [...t.keys()].filter((row) => t[row] >= from && t[row] <= to);
  const shown = (column: Float64Array): Float64Array => Float64Array.from(rows, (row) => column[row]);
  const paths = orbits.map((axes) => {
    const [x, y, z] = axes.map((axis) => alongAxis(axis, data.params, shown(t), shown(values[splitAxis(axis)[0]])));
    return { names: axes, x, y, z };
  });
  const isField = (name: string): boolean => data.space?.fields.includes(name) ?? false;
  const fields = names.filter(isField).map((name) => storedField(name, data.field(name)));
  const curves = names
    .filter((name) => !isField(name))
    .map((name) => ({ name, x: shown(t), y: shown(values[name] ?? data.get(name)) }));
  const figure = options.phase ? phaseFigure(paths, options.after === undefined) : solutionFigure(curves, options);
  return { ...withFields(figure, fields), note: `Straight lines join the ${rows.length} times that were stored.` };
}
