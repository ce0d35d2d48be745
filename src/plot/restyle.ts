// Gives any figure the look that its user asked for.

import { boundsOf } from "../numerics/interval.js";
import { type Diagnostic, refer, say, spell, warning } from "../support/diagnostics.js";
import type { Axis, ChartPanel, Figure, HeatPanel, Panel, Series } from "./figure.js";
import { evenRange } from "./layout/heat.js";
import { panelLetter, TEXT_SIZE } from "./layout/text.js";
import { withLogAxes } from "./log-axes.js";
import { type Limits, limitValue, option } from "./options.js";
import type { Style } from "./style.js";
import { markup, typeset } from "./typeset.js";

const POINTS_PER_PIXEL = 0.75;
/** The pixels below which a panel's numbers run into its neighbour. */
const LEAST_PANEL_WIDTH = 120;

function picked(panels: readonly Panel[], { pick, warn }: Style): readonly Panel[] {
  const letters = panels.map((_, k) => panelLetter(k));
  const absent = pick?.find((letter) => !letters.includes(letter));
  if (absent)
    warn(warning("no-such-panel", `the figure has no panel ${absent} to pick. Its last is ${letters.at(-1)}.`));
  if (!pick || absent) return panels;
  const places = pick.map((letter) => letters.indexOf(letter));
  return places.map((k, at) => (places[at - 1] === k - 1 ? panels[k] : { ...panels[k], attached: false }));
}

const isAside = (panel: Panel): boolean => panel.kind === "chart" && panel.aside === true;

/** The panels that options for all x axes, or all y axes, are meant for: those that are like the first. */
function reachedBy(axis: "x" | "y", panels: readonly Panel[]): (panel: Panel) => boolean {
  const lead = panels.find((panel) => !isAside(panel)) ?? panels[0];
  return (panel) => (axis === "x" ? panel.x.label === lead.x.label : isAside(panel) === isAside(lead));
}

/** Puts the curves of the charts that share the first one's x axis into one panel, each under its quantity's name. */
function merged(panels: readonly Panel[], { warn }: Style): readonly Panel[] {
  const sharesX = reachedBy("x", panels);
  const joins = (panel: Panel): panel is ChartPanel =>
    panel.kind === "chart" && sharesX(panel) && !panel.aside && !panel.z && !panel.equalScales;
  const charts = panels.filter(joins);
  if (charts.length < 2) {
    const wording = say`these panels cannot share their axes. To keep one of them, give ${option("pick")}.`;
    if (panels.length > 1) warn(warning("panels-differ", wording));
    return panels;
  }
  const series = charts.flatMap(({ y: { label }, series: own }) => {
    // A panel of several quantities has their names already.
    const prefix = own.some(({ name }) => name && label.startsWith(name)) ? [] : [label];
    return own.map((one): Series => {
      const name = [...prefix, one.name ?? []].flat().join(", ");
      return one.kind === "guide"
        ? one
        : { ...one, kind: one.kind === "dashed" ? "line" : one.kind, name, color: undefined };
    });
  });
  const y = { label: [...new Set(charts.map((chart) => chart.y.label))].join(", ") };
  return [
    { kind: "chart", x: charts[0].x, y, series },
    ...panels.filter((panel) => !joins(panel)).map((panel) => ({ ...panel, attached: false })),
  ];
}

/** The axis with its limits, unless they would leave none of the `stretches` of values in view. */
function limited(axis: Axis, limits: Limits | undefined, stretches: readonly number[][], { warn }: Style): Axis {
  if (!limits || axis.categories) return axis;
  if (limits.some((end) => end !== null && (typeof end === "string") !== (axis.dates === true))) {
    const wanted = axis.dates ? "dates, as in 2020-03-01" : "numbers";
    warn(warning("limits-ignored", `the limits of the axis "${axis.label}" must be ${wanted}.`));
    return axis;
  }
  const [min, max] = limits.map(limitValue);
  if (stretches.length > 0 && stretches.every(([low, high]) => high < (min ?? -Infinity) || low > (max ?? Infinity))) {
    warn(warning("limits-ignored", `the limits of the axis "${axis.label}" leave nothing in view.`));
    return axis;
  }
  return { ...axis, min: min ?? axis.min, max: max ?? axis.max };
}

/** A map without the cells beyond the limits. */
function cropped(panel: HeatPanel, xLimits: Limits | undefined, yLimits: Limits | undefined, style: Style): HeatPanel {
  const [columns, rows] = [[panel.x, xLimits] as const, [panel.y, yLimits] as const].map(([axis, limits]) => {
    const cells = Array.from(axis.values, (value) => [value, value]);
    const { min = -Infinity, max = Infinity } = limited(axis, limits, cells, style);
    return Array.from(axis.values).flatMap((value, k) => (value >= min && value <= max ? k : []));
  });
  const cut = (values: ArrayLike<number>): number[] =>
    rows.flatMap((row) => columns.map((column) => values[row * panel.x.values.length + column]));
  return {
    ...panel,
    x: { ...panel.x, values: columns.map((k) => panel.x.values[k]) },
    y: { ...panel.y, values: rows.map((k) => panel.y.values[k]) },
    values: cut(panel.values),
    contour: panel.contour && { ...panel.contour, values: cut(panel.contour.values) },
  };
}

/** From the least to the greatest value of each series. */
function stretchesOf({ series }: ChartPanel, axis: "x" | "y"): number[][] {
  return series.map((one) => {
    const other = axis === "y" ? one.upper : one.kind === "bars" ? [0] : undefined;
    return boundsOf([...Array.from(one[axis]), ...Array.from(other ?? [])]);
  });
}

/** A chart with the logarithmic axes that are wanted, unless it is about signs, which they cannot show. */
function logarithmic(
  panel: ChartPanel,
  logX: boolean | undefined,
  logY: boolean | undefined,
  { warn }: Style,
): ChartPanel {
  if (!panel.equalScales && !panel.y.categories) return withLogAxes(panel, logX, logY);
  const wording = say`${option(logX ? "logX" : "logY")} does not apply to bars or eigenvalues, whose signs matter.`;
  if (logX || logY) warn(warning("log-ignored", wording));
  return panel;
}

function scaled(panels: readonly Panel[], style: Style): Panel[] {
  const [onX, onY] = [reachedBy("x", panels), reachedBy("y", panels)];
  if (style.view && !panels.some((panel) => panel.kind === "chart" && panel.z)) {
    const wording = say`${option("view")} applies only to a plot in three dimensions: give ${refer("phase")} three names.`;
    style.warn(warning("view-ignored", wording));
  }
  return panels.map((panel) => {
    const [xLimits, yLimits] = [onX(panel) ? style.xLimits : undefined, onY(panel) ? style.yLimits : undefined];
    if (panel.kind === "heat") {
      const cells = Array.from(panel.x.values).sort((a, b) => a - b);
      if (onX(panel) && style.logX && !evenRange(cells, true)) {
        const cause = say`${option("logX")} does not apply to this map, whose cells are equally wide.`;
        style.warn(warning("log-ignored", say`${cause} A sweep can space its grid by :log.`));
      }
      return { ...cropped(panel, xLimits, yLimits, style), log: panel.log || style.logY };
    }
    const axes = logarithmic(panel, onX(panel) && style.logX, onY(panel) && style.logY, style);
    const x = xLimits ? limited(axes.x, xLimits, stretchesOf(panel, "x"), style) : axes.x;
    const y = yLimits ? limited(axes.y, yLimits, stretchesOf(panel, "y"), style) : axes.y;
    return { ...panel, x, y, view: style.view };
  });
}

/** Where one label takes the place of several, or of a panel's only name, they become the panels' titles. */
function labelled(panels: readonly Panel[], axis: "x" | "y", style: Style): readonly Panel[] {
  const given = [style[`${axis}Label`] ?? []].flat();
  if (given.length === 0) return panels;
  if (given.length > 1 && given.length !== panels.length) {
    const counts = `there are ${given.length} ${axis} labels for ${panels.length} panels`;
    style.warn(warning("labels-ignored", `${counts}. Give one, or one for each.`));
    return panels;
  }
  const reached = given.length > 1 ? panels : panels.filter(reachedBy(axis, panels));
  const erased = given.length === 1 && new Set(reached.map((panel) => panel[axis].label)).size > 1;
  return panels.map((panel, k) => {
    if (!reached.includes(panel)) return panel;
    const title = panel.title ?? (erased ? panel[axis].label : undefined);
    return { ...panel, title, [axis]: { ...panel[axis], label: markup(given[k] ?? given[0]) } } as Panel;
  });
}

function fittingPerRow(count: number, zoom: number, { perRow, width = Infinity, warn }: Style): number | undefined {
  const most = Math.max(1, Math.floor(width / zoom / LEAST_PANEL_WIDTH));
  if (perRow === undefined || Math.min(perRow, count) <= most) return perRow;
  const wording = `a row has room for only ${most} of the panels. Allow more width, or draw smaller text.`;
  warn(warning("too-narrow", wording));
  return undefined;
}

export function restyle(original: Figure, given: Style): Figure {
  // Several panels may give the same warning.
  const said = new Set<string>();
  const warn = (diagnostic: Diagnostic): void => {
    const text = spell(diagnostic.wording);
    if (!said.has(text)) given.warn(diagnostic);
    said.add(text);
  };
  const style = { ...given, warn };
  const { title, note, width = original.page?.width, height, fontSize, grey } = style;
  const chosen = picked(original.panels, style);
  const arranged = scaled(style.panels === "one" ? merged(chosen, style) : chosen, style);
  const { figure, unused } = typeset({ ...original, panels: arranged }, style.labels, style.greek);
  for (const name of unused) warn(warning("no-such-name", `the figure has nothing called "${name}" to label.`));
  const panels = labelled(labelled(figure.panels, "y", style), "x", style);
  const zoom = fontSize ? fontSize / (POINTS_PER_PIXEL * TEXT_SIZE) : (original.page?.zoom ?? 1);
  const perRow = fittingPerRow(panels.length, zoom, style);
  return {
    title: title === undefined ? figure.title : markup(title),
    panels,
    note: note === undefined ? figure.note : markup(note),
    page: { width, height, zoom, perRow, grey, letters: style.letters ?? original.page?.letters ?? panels.length > 1 },
  };
}
