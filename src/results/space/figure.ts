import type { ChartPanel, HeatPanel, Panel, Series } from "../../plot/figure.js";
import type { Field } from "../../solve/space/field.js";
import { formatNumber } from "../../support/rounding.js";
import type { DrawnField } from "./sketch.js";

const labelAt = (time: number): string => `t = ${formatNumber(time, 4)}`;

function rowOf({ t, values }: Field, row: number): Float64Array {
  const width = values.length / t.length;
  return values.subarray(row * width, (row + 1) * width);
}

const axesOf = ({ points }: Field): HeatPanel["x"][] =>
  Object.entries(points).map(([label, values]) => ({ label, values }));

function profiles(name: string, field: Field, series: Series[], title?: string): ChartPanel {
  return { kind: "chart", title, x: { label: axesOf(field)[0].label }, y: { label: name }, series };
}

const profile = (field: Field, row: number): Series => ({
  kind: "line",
  x: axesOf(field)[0].values,
  y: rowOf(field, row),
});

/** A rectangle at one time. A map has a row for each y. */
function snapshot(title: string, field: Field, row: number): HeatPanel {
  const [x, y] = axesOf(field);
  const values = rowOf(field, row);
  const [across, up] = [x.values.length, y.values.length];
  return {
    kind: "heat",
    title,
    x,
    y,
    values: values.map((_, k) => values[(k % across) * up + Math.floor(k / across)]),
  };
}

/** On a line, a field's profiles at some times and its map over position and time. On a rectangle, its snapshots. */
export function fieldPanels({ name, chosen, map }: DrawnField): Panel[] {
  const [x, y] = axesOf(chosen);
  if (y) return Array.from(chosen.t, (time, row) => snapshot(`${name} at ${labelAt(time)}`, chosen, row));
  const lines = Array.from(chosen.t, (time, row) => ({ ...profile(chosen, row), name: labelAt(time) }));
  const heat: HeatPanel = { kind: "heat", title: name, x, y: { label: "t", values: map.t }, values: map.values };
  return [profiles(name, chosen, lines), ...(map.t.length > 1 ? [heat] : [])];
}

/** One run among several. */
export interface FieldsOfRun extends Pick<Series, "name" | "color"> {
  readonly fields: readonly DrawnField[];
}

/** A panel for each field and time, with a profile for each run. On a rectangle, each run has its own snapshots. */
export function comparedFieldPanels(runs: readonly FieldsOfRun[]): Panel[] {
  const panels = new Map<string, Panel>();
  for (const { fields, ...style } of runs) {
    for (const { name, chosen } of fields) {
      for (const [row, time] of chosen.t.entries()) {
        const title = `${name} at ${labelAt(time)}`;
        const earlier = (panels.get(title) as ChartPanel | undefined)?.series ?? [];
        if (axesOf(chosen).length > 1)
          panels.set(`${title} ${style.name}`, snapshot(`${title}, ${style.name}`, chosen, row));
        else
          panels.set(title, profiles(name, chosen, [...earlier, { ...profile(chosen, row), ...style }], labelAt(time)));
      }
    }
  }
  return [...panels.values()];
}
