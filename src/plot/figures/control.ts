import type { ControlResult } from "../../control/types.js";
import { formatNumber } from "../../data/table.js";
import { gridPoint } from "../../numerics/float.js";
import type { ChartPanel, Figure, Series } from "../figure.js";

const MOST_PANELS = 12;
const POINTS = 501;
/** A control can be singular at the end, so this last share of the span is drawn only as far as it stays in scale. */
const END_SHARE = 1 / (POINTS - 1);

/** A panel for each control, and one for each state with and without them. */
export function controlFigure(result: ControlResult): Figure {
  const { states, controls, mesh, baseline, cost, uncontrolled } = result;
  const [start, end] = [mesh[0], mesh[mesh.length - 1]];
  const even = Array.from({ length: POINTS }, (_, k) => gridPoint(start, end, k, POINTS - 1));
  // The mesh is fine wherever a control is steep.
  const x = [...new Set([...even, ...mesh])].sort((a, b) => a - b);
  const rows = x.map((time) => result.at(time));
  const solved = x.filter((time) => time <= baseline.t[baseline.t.length - 1] && baseline.t.length > 1);
  const plain = solved.map((time) => baseline.at(time));
  const panel = (label: string, series: Series[]): ChartPanel => ({
    kind: "chart",
    x: { label: "t" },
    y: { label },
    series,
  });

  const controlPanels = controls.slice(0, MOST_PANELS / 2).map((name, j) => {
    const values = rows.map((row) => row[states.length + j]);
    const inner = values.filter((_, k) => x[k] <= end - END_SHARE * (end - start));
    const [low, high] = [Math.min(...inner), Math.max(...inner)];
    const room = high - low || Infinity;
    const y = values.map((value) => (value < low - room || value > high + room ? NaN : value));
    return panel(name, [{ kind: "line", name: "with control", x, y }]);
  });
  const statePanels = states.slice(0, MOST_PANELS - controlPanels.length).map((name, i) =>
    panel(name, [
      { kind: "line", name: "with control", x, y: rows.map((row) => row[i]) },
      { kind: "dashed", name: "without", x: solved, y: plain.map((row) => row[i]) },
    ]),
  );
  const panels = [...controlPanels, ...statePanels];
  const all = states.length + controls.length;
  const against = uncontrolled === null ? "" : `, against ${formatNumber(uncontrolled)} without`;
  return {
    title: `Objective ${formatNumber(cost)} with control${against}`,
    panels,
    note: all > panels.length ? `${panels.length} of the ${all} controls and states are shown.` : undefined,
  };
}
