import { calendarOf } from "../../data/calendar.js";
import { dateOf } from "../../data/date-spelling.js";
import type { Band, FitResult, FittedSeries, Profile, Report } from "../../fit/types.js";
import { concatenate } from "../../numerics/arrays.js";
import { boundsOf } from "../../numerics/interval.js";
import { onePerCell } from "../../plot/envelope.js";
import type { Axis, ChartPanel, Figure, Series } from "../../plot/figure.js";
import { groupsOf } from "../../support/groups.js";
import { formatNumber } from "../../support/rounding.js";

/** A figure shows at most so many series. */
const MOST_SERIES = 120;
/** More series than this share axes, and are set in 7 points on a page 180 mm wide. */
const [CROWDED, CROWDED_PAGE] = [16, { width: 680, zoom: 7 / 9 }];
/** The axis of the residuals reaches so many times the largest, either way. */
const RESIDUAL_ROOM = 1.3;
/** A profile is drawn in so many pieces from each of its points to the next. */
const PIECES = 8;

/** A band is drawn through at most so many times, and more data than this are thinned. */
const MOST_DRAWN = 25_000;
const MOST_NAMED = 12;

/** The axis of a series, and the place of its times there: on the calendar, where it has dates. */
function timeAxis({ t, dates, curve }: FittedSeries): { x: Axis; place(times: Float64Array): Float64Array } {
  const calendar = calendarOf(t, dates);
  const place = (times: Float64Array): Float64Array => (calendar ? times.map(calendar.dayAt) : times);
  const ends = Float64Array.of(Math.min(t[0], curve.t[0]), Math.max(t[t.length - 1], curve.t[curve.t.length - 1]));
  const [min, max] = place(ends);
  const years = new Set([min, max].map((day) => dateOf(day).getUTCFullYear()));
  return { x: { label: calendar ? `date (${[...years].join("–")})` : "t", dates: !!calendar, min, max }, place };
}

function headOf({ group, quantity, column }: FittedSeries): Pick<ChartPanel, "name" | "title"> {
  if (group !== undefined) return { name: group };
  return { title: quantity === column ? quantity : `${quantity} and ${column}` };
}

function residualPanel({ residuals }: FittedSeries, x: Axis, series: readonly Series[]): ChartPanel {
  const reach = RESIDUAL_ROOM * residuals.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const y = { label: "residual", ...(reach > 0 && { min: -reach, max: reach }) };
  return { kind: "chart", x, y, aside: true, attached: true, series };
}

/** A field's data and fitted values, with a curve for each time or, where there are fewer of those, for each point. */
function fieldPanels(field: FittedSeries): ChartPanel[] {
  const { t, points = {}, column, observed, fitted, residuals } = field;
  const columns = [...Object.entries(points), ["t", t] as const];
  const [[label, x], ...others] = columns.sort(([, a], [, b]) => new Set(b).size - new Set(a).size);
  const nameOf = (k: number): string => others.map(([key, values]) => `${key} = ${formatNumber(values[k])}`).join(", ");
  const groups = groupsOf(
    [...x.keys()].sort((a, b) => x[a] - x[b]),
    nameOf,
  );
  const marks = (kind: Series["kind"], values: Float64Array): Series[] =>
    groups.map((rows, color) => ({
      kind,
      ...(groups.length <= MOST_NAMED && { name: nameOf(rows[0]) }),
      color,
      x: rows.map((k) => x[k]),
      y: rows.map((k) => values[k]),
    }));
  const series = [...marks("line", fitted), ...marks("points", observed)];
  return [
    { kind: "chart", ...headOf(field), x: { label }, y: { label: column }, series },
    residualPanel(field, { label }, marks("points", residuals)),
  ];
}

function seriesPanels(series: FittedSeries, rival: FittedSeries | undefined): ChartPanel[] {
  const { column, t, observed, residuals, curve, prediction, forecast } = series;
  const { x, place } = timeAxis(series);
  const band = (name: string, layers: number, times: Float64Array, { lower, upper }: Band): Series => {
    const stride = Math.ceil(times.length / MOST_DRAWN);
    const drawn = (values: Float64Array) => values.filter((_, k) => k % stride === 0 || k === times.length - 1);
    return { kind: "band", name, color: 0, layers, x: place(drawn(times)), y: drawn(lower), upper: drawn(upper) };
  };
  const onward = (past: Float64Array, future?: Float64Array) => (future ? concatenate([past, future]) : past);
  const observations = {
    lower: onward(prediction.lower, forecast?.prediction.lower),
    upper: onward(prediction.upper, forecast?.prediction.upper),
  };
  const lines: Series[] = [
    band("95% of observations", 1, onward(t, forecast?.t), observations),
    band("fit, with 95% band", 2, curve.t, curve),
    { kind: "line", name: "fit, with 95% band", color: 0, x: place(curve.t), y: curve.y },
  ];
  if (rival)
    lines.push({ kind: "dashed", name: "fit at order 1", color: 2, x: place(rival.curve.t), y: rival.curve.y });
  const points = (y: Float64Array): Series => ({
    kind: "points",
    name: "data",
    color: 1,
    ...(t.length > MOST_DRAWN ? onePerCell(place(t), y) : { x: place(t), y }),
  });
  const zero: Series = { kind: "guide", x: [x.min ?? 0, x.max ?? 0], y: [0, 0] };
  return [
    {
      kind: "chart",
      ...headOf(series),
      x,
      y: { label: column },
      // A cloud of dots would hide the fit.
      series: t.length > MOST_DRAWN ? [points(observed), ...lines] : [...lines, points(observed)],
    },
    residualPanel(series, x, [zero, points(residuals)]),
  ];
}

/** Points between those of a profile. The root of the deviance is nearly straight, where the deviance is a parabola. */
function smoothed({ values, deviance }: Profile, log: boolean): { x: Float64Array; y: Float64Array } {
  const between = (knots: Float64Array): Float64Array =>
    Float64Array.from({ length: (knots.length - 1) * PIECES + 1 }, (_, k) => {
      const [from, to] = [Math.floor(k / PIECES), Math.ceil(k / PIECES)];
      return knots[from] + (k / PIECES - from) * (knots[to] - knots[from]);
    });
  return {
    x: log ? between(values.map(Math.log)).map(Math.exp) : between(values),
    y: between(deviance.map(Math.sqrt)).map((root) => root * root),
  };
}

function profilePanels([name, { profile }]: [string, Report]): ChartPanel[] {
  if (!profile) return [];
  const { values, threshold } = profile;
  const [first, last] = [values[0], values[values.length - 1]];
  const x = { label: name, log: first > 0 && last > 10 * first };
  const series: Series[] = [
    { kind: "line", name: "profile", color: 6, ...smoothed(profile, x.log) },
    { kind: "dashed", name: "95% limit", color: 3, x: [first, last], y: [threshold, threshold] },
  ];
  return [
    {
      kind: "chart",
      title: `Profile of ${name}`,
      x,
      y: { label: "deviance", min: 0, max: 1.5 * threshold },
      aside: true,
      series,
    },
  ];
}

/** Gives the series of each column one range of time, and one of residuals. Each has two panels, its fit and a strip. */
function withCommonAxes(panels: readonly ChartPanel[]): ChartPanel[] {
  const columnOf = (k: number): string => panels[k - (k % 2)].y.label;
  return panels.map((panel, k) => {
    const alike = panels.filter(
      ({ x }, j) => j % 2 === k % 2 && columnOf(j) === columnOf(k) && x.label === panel.x.label,
    );
    const common = (axis: "x" | "y"): Axis => {
      const [min, max] = boundsOf(alike.flatMap((each) => [each[axis].min ?? [], each[axis].max ?? []].flat()));
      return panel[axis].min === undefined ? panel[axis] : { ...panel[axis], min, max };
    };
    return { ...panel, x: common("x"), y: common("y") };
  });
}

/** Each series over its fitted curve and bands, with its residuals below; and then any profiles. */
export function fitFigure({ params, groups, reports, series, orderOne }: FitResult): Figure {
  const estimates = Object.entries(params).map(([name, { value }]) => `${name} = ${formatNumber(value, 4)}`);
  const cut = series.length > MOST_SERIES && `The first ${MOST_SERIES} of the ${series.length} series are shown.`;
  const isCrowded = series.length > CROWDED;
  const fits = series
    .slice(0, MOST_SERIES)
    .flatMap((one, k) => (one.points ? fieldPanels(one) : seriesPanels(one, orderOne?.series[k])));
  return {
    title: `${groups ? "Fit by group" : "Fit"}${estimates.length > 0 ? ": " : ""}${estimates.slice(0, 5).join(", ")}${estimates.length > 5 ? ", …" : ""}`,
    panels: [
      ...(isCrowded ? withCommonAxes(fits) : fits),
      ...Object.entries({ ...params, ...reports }).flatMap(profilePanels),
    ],
    note: [orderOne?.verdict, cut].filter(Boolean).join(" ") || undefined,
    ...(groups && { page: { letters: false, ...(isCrowded && CROWDED_PAGE) } }),
  };
}
