import { binsFor, envelopeOf } from "../../../plot/envelope.js";
import type { ChartPanel, Panel, Series } from "../../../plot/figure.js";
import { Run } from "../../../solve/run.js";
import { problemFor } from "../../../solve/settings.js";
import { ModelError, OptionError } from "../../../support/errors.js";
import type { Plan } from "../../../sweep/plan.js";
import { optionsAt } from "../../../sweep/spec.js";
import { comparedFieldPanels } from "../../space/figure.js";
import { type DrawnField, readsFor } from "../../space/sketch.js";
import { byPoint } from "../../space/table.js";
import { type Content, type ContentOptions, readContent } from "../content.js";
import { axesPanel } from "../curves/overlay.js";
import { sketchUntil } from "../curves/sketch.js";
import { sketchFor } from "../solution.js";
import { changingAxes, legendNames } from "./axes.js";

interface Drawn {
  readonly paths: readonly Pick<Series, "x" | "y" | "z">[];
  readonly fields: readonly DrawnField[];
}

/** A run's curves or orbits, as far as it gets. None if it cannot start. */
function sketchRun({ model, design, spec }: Plan, index: number, content: Content, options: ContentOptions): Drawn {
  try {
    const solving = optionsAt(spec, design.points(index, 1));
    const problem = problemFor(model, solving);
    const [from, to] = [Math.max(content.from, problem.start), Math.min(content.to, problem.end)];
    const focus = { from, to, times: spec.times ?? [to] };
    const run = new Run(problem, solving, 1, readsFor(focus));
    // One sketch for each name, as a shared one would skip some elements of a large array.
    const parts = options.phase ? [content] : content.names.map((name) => ({ ...content, names: [name] }));
    const sketches = parts.map((part) => sketchFor(run, { ...part, ...focus }, options));
    sketchUntil(to, run, sketches);
    const bins = binsFor(design.runs * parts.length);
    const paths = sketches.flatMap((sketch) => [
      ...sketch.curves().map((curve) => (options.logX ? curve : envelopeOf(curve.x, curve.y, bins))),
      ...sketch.orbits(),
    ]);
    return { paths, fields: sketches.flatMap((sketch) => sketch.fields()) };
  } catch (error) {
    if (error instanceof OptionError || error instanceof ModelError) return { paths: [], fields: [] };
    throw error;
  }
}

/** The quantities and the times that the curves of a sweep show. Each run may have its own span. */
export function curveContent({ model, spec }: Plan, options: ContentOptions): Content {
  const { times, after = times?.[0] ?? -Infinity, trajectories } = spec;
  const end = times && times.length > 1 ? times[times.length - 1] : Infinity;
  const start = times?.length === 1 ? -Infinity : after;
  const columns = byPoint(model.space, options.columns ?? trajectories).columns;
  return readContent(model, { ...options, columns }, options.logX ? Math.max(0, start) : start, end);
}

/**
 * A panel for each quantity or orbit, with a curve for each run. Each run is solved again and drawn from every step:
 * equally spaced samples alias an oscillation, and cut spikes and jumps.
 */
export function curvePanels(plan: Plan, options: ContentOptions): Panel[] {
  const { design } = plan;
  const content = { ...curveContent(plan, options), points: plan.options.points };
  const changing = changingAxes(design).map(({ name }) => name);
  const points = Array.from({ length: design.runs }, (_, index) => design.pointOf(index));
  const names = legendNames(points, changing.length > 0 ? changing : design.names);
  const runs = names.map((name, index) => ({ name, ...sketchRun(plan, index, content, options) }));
  const overTime = content.names.filter((name) => !plan.model.space?.fields.includes(name));
  const charts = [...overTime.map((name) => ["t", name]), ...content.orbits].map(
    (axes, k): ChartPanel => ({
      ...axesPanel(axes),
      series: runs.map(({ name, paths }) => ({ kind: "line", ...(paths[k] ?? { x: [], y: [] }), name })),
    }),
  );
  return [...comparedFieldPanels(runs.map(({ name, fields }) => ({ name, fields }))), ...charts];
}
