import { boundsOf } from "../../numerics/interval.js";
import { sampleCurves } from "../../numerics/sampling.js";
import type { SeriesComparison } from "../../perturb/gap.js";
import type { PerturbationSeries } from "../../perturb/perturbation-series.js";
import type { Figure } from "../../plot/figure.js";
import { formatNumber } from "../../support/rounding.js";
import { type ContentOptions, readContent } from "./content.js";
import { keptNear, overlaidPanels, type Trajectory } from "./curves/overlay.js";

const MOST_PANELS = 12;

/** A panel for each state: the full solution, the partial sum, and the unperturbed solution. */
export function perturbationFigure(
  series: PerturbationSeries,
  { solution }: SeriesComparison,
  options: ContentOptions = {},
): Figure {
  const { states, parameter, value, order } = series;
  const content = readContent(
    { states, derived: [], params: solution.params },
    options,
    solution.t[0],
    solution.t[solution.t.length - 1],
  );
  const full = sampleCurves((time) => solution.at(time), solution.t, content);
  const partialSum = (name: string, size: number): Trajectory => {
    const { t, column } = sampleCurves((time) => series.at(time, size), solution.t, content);
    // A series that diverges would flatten the solution that it is compared with.
    const get = (state: string): number[] => {
      const [low, high] = boundsOf(full.column(states.indexOf(state)));
      return keptNear(column(states.indexOf(state)), [low, high], high - low || Math.abs(high) || 1);
    };
    return { kind: "dashed", name, t, get };
  };
  const trajectories: Trajectory[] = [
    { kind: "line", name: "full solution", t: full.t, get: (state) => full.column(states.indexOf(state)) },
    partialSum(`series to order ${order}`, value),
    ...(order > 0 ? [partialSum("order 0", 0)] : []),
  ];
  const names = options.columns ? content.names : content.names.slice(0, MOST_PANELS);
  const part = names.length < content.names.length ? `, the first ${MOST_PANELS} of ${states.length} states` : "";
  return {
    title: `Series in ${parameter}, at ${parameter} = ${formatNumber(value)}${part}`,
    panels: overlaidPanels(trajectories, { ...content, names }, solution.params),
  };
}
