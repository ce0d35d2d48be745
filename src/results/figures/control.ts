import type { ControlResult } from "../../control/types.js";
import { boundsOf } from "../../numerics/interval.js";
import { sampleCurves } from "../../numerics/sampling.js";
import type { Figure, Series } from "../../plot/figure.js";
import { formatNumber } from "../../support/rounding.js";
import { type ContentOptions, readContent } from "./content.js";
import { keptNear, overlaidPanels, type Trajectory } from "./curves/overlay.js";
import { splitAxis } from "./curves/past-axes.js";

const MOST_PANELS = 12;
/** A control can be singular at the end, so this last share of the span is drawn only as far as it stays in scale. */
const END_SHARE = 1 / 500;

/** A panel for each control, and one for each state with and without them. */
export function controlFigure(result: ControlResult, options: ContentOptions = {}): Figure {
  const { states, controls, mesh, baseline, cost, uncontrolled } = result;
  const [start, end] = [mesh[0], mesh[mesh.length - 1]];
  const content = readContent(
    { states, derived: [...controls, ...result.derived], params: baseline.params },
    options,
    start,
    end,
  );
  const chosen = options.columns || options.phase;
  const names = chosen ? content.names : [...controls.slice(0, MOST_PANELS / 2), ...states].slice(0, MOST_PANELS);
  const drawn = [...names, ...content.orbits.flat().map((axis) => splitAxis(axis)[0])];
  const steered = sampleCurves((time) => result.at(time, drawn), [...mesh, ...baseline.t], content);
  const to = Math.min(content.to, baseline.t[baseline.t.length - 1]);
  const steps = to > content.from && sampleCurves((time) => baseline.at(time), baseline.t, { ...content, to });
  const free = steps && baseline.resample(steps.t);

  const inScale = (values: number[]): Series["y"] => {
    const [low, high] = boundsOf(values.filter((_, k) => steered.t[k] <= end - END_SHARE * (end - start)));
    return keptNear(values, [low, high], high > low ? high - low : Infinity);
  };
  const trajectories: Trajectory[] = [
    {
      kind: "line",
      name: "with control",
      t: steered.t,
      get: (name) => {
        const values = steered.column(drawn.indexOf(name));
        return states.includes(name) ? values : inScale(values);
      },
    },
    {
      kind: "dashed",
      name: "without",
      t: free ? free.t : [],
      get: (name) => (free && [...states, ...free.derived].includes(name) ? free.get(name) : undefined),
    },
  ];
  const all = states.length + controls.length;
  const panels = overlaidPanels(trajectories, { ...content, names }, baseline.params);
  const against = uncontrolled === null ? "" : `, against ${formatNumber(uncontrolled)} without`;
  return {
    title: `Objective ${formatNumber(cost)} with control${against}`,
    panels: panels.map((panel) => ({ ...panel, aside: !options.phase && controls.includes(panel.y.label) })),
    note: !chosen && all > names.length ? `${names.length} of the ${all} controls and states are shown.` : undefined,
  };
}
