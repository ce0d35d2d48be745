import type { CustomSeriesOption, LineSeriesOption } from "echarts";
import { Envelope } from "./envelope.js";
import type { Series } from "./figure.js";
import { FILL, type Look } from "./palette.js";
import { boundsOf, type Range, shareOf } from "./scale.js";

export type SeriesOption = LineSeriesOption | CustomSeriesOption;
type Point = [x: number, y: number];

/** Where a series is drawn. */
export interface Frame {
  /** The index of the panel's axes. */
  readonly index: number;
  readonly x: Range;
  readonly y: Range;
  /** How finely a long line is kept. */
  readonly bins: number;
  /** It holds several series. */
  readonly shared?: boolean;
}

/** Points are moved to within this many axis lengths of the frame: viewers fail on huge coordinates. */
const REACH = 1000;
/** A shift of this share of an axis, a twentieth of a pixel or less, does not show. */
const UNSEEN = 1e-4;
/** Bounds the work for each point. */
const LONGEST_SKIP = 32;
/** More points than this are drawn as dots, all in one path. */
const MOST_MARKERS = 500;
/** A path that winds about for more lengths of an axis than this is drawn finer, or its turns would merge. */
const TANGLED = 20;
/** The swings of a curve merge where it travels this many times its height. */
const BLOCK = 200;
const BAR_HEIGHT = 0.7;

/** The place of a value on an axis, or NaN where it has none. */
function drawable(value: number, range: Range): number {
  if (!Number.isFinite(value) || (range.log && value <= 0)) return Number.NaN;
  return Math.min(Math.max(shareOf(range, value), -REACH), REACH);
}

function isDrawn(point: Point | undefined): boolean {
  return point !== undefined && !Number.isNaN(point[0] + point[1]);
}

function pointsOf({ x, y }: Pick<Series, "x" | "y">, frame: Frame): Point[] {
  return Array.from({ length: x.length }, (_, k) => [drawable(x[k], frame.x), drawable(y[k], frame.y)]);
}

/** A long line whose x rises, cut down to its envelope. */
function thinned(series: Series, frame: Frame): Pick<Series, "x" | "y"> {
  const { x, y } = series;
  if (x.length <= 2 * frame.bins || frame.x.log) return series;
  if (!(x[0] >= frame.x.min && x[x.length - 1] <= frame.x.max)) return series;
  const envelope = new Envelope(frame.bins);
  for (let k = 0; k < x.length; k++) {
    if (k > 0 && !(x[k] >= x[k - 1])) return series;
    envelope.add(x[k], frame.y.log && y[k] <= 0 ? Number.NaN : y[k]);
  }
  return envelope.points();
}

/** The distance from a point to the segment from `a` to `b`. */
function distance([x, y]: Point, a: Point, b: Point): number {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const along = Math.min(1, Math.max(0, ((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(x - a[0] - along * dx, y - a[1] - along * dy);
}

/** Leaves out the points that a straight line passes through anyway, which makes a file several times smaller. */
function simplified(points: readonly Point[]): Point[] {
  let anchor = 0;
  return points.filter((_, k) => {
    let needless = k > 0 && k < points.length - 1 && k - anchor < LONGEST_SKIP;
    for (let j = k; needless && j > anchor; j--) needless = distance(points[j], points[anchor], points[k + 1]) < UNSEEN;
    if (!needless) anchor = k;
    return !needless;
  });
}

/** The outline of each unbroken stretch of a band. On a logarithmic axis, a band that reaches 0 fills to the foot. */
function bandOutlines({ x, y, upper = y }: Series, frame: Frame): Point[][] {
  const floor = (value: number): number => (frame.y.log ? Math.max(value, frame.y.min) : value);
  const [lows, highs] = [y, upper].map((edge) => pointsOf({ x, y: Array.from(edge, floor) }, frame));
  const outlines: Point[][] = [];
  for (let from = 0, k = 0; k <= x.length; k++) {
    if (isDrawn(lows[k]) && isDrawn(highs[k])) continue;
    if (k > from) outlines.push([...lows.slice(from, k), ...highs.slice(from, k).reverse()]);
    from = k + 1;
  }
  return outlines;
}

function onAxes(index: number): { xAxisIndex: number; yAxisIndex: number; silent: boolean } {
  return { xAxisIndex: index, yAxisIndex: index, silent: true };
}

function fill(outline: readonly Point[], color: string, opacity: number, frame: Frame): CustomSeriesOption {
  return {
    type: "custom",
    ...onAxes(frame.index),
    clip: true,
    z: opacity < 1 ? 1 : 2,
    data: [[0, 0]],
    renderItem: (_, api) => ({
      type: "polygon",
      shape: { points: outline.map((point) => api.coord(point)) },
      style: { fill: color, opacity },
      emphasisDisabled: true,
    }),
  };
}

function dots(points: readonly Point[], color: string, frame: Frame): CustomSeriesOption {
  const inside = points.filter((point) => point.every((share) => share >= 0 && share <= 1));
  return {
    type: "custom",
    ...onAxes(frame.index),
    z: 3,
    data: [[0, 0]],
    renderItem: (_, api) => ({
      type: "path",
      shape: { pathData: inside.map((point) => `M${api.coord(point).join(" ")}h0.2`).join("") },
      style: { fill: "none", stroke: color, lineWidth: 1.2, lineCap: "round" },
      emphasisDisabled: true,
    }),
  };
}

function barOutlines({ x, y }: Series, frame: Frame): Point[][] {
  return Array.from(x, (value, k) => {
    const [low, high] = [y[k] - BAR_HEIGHT / 2, y[k] + BAR_HEIGHT / 2];
    return pointsOf({ x: [0, value, value, 0], y: [low, low, high, high] }, frame);
  }).filter((corners) => corners.every(isDrawn));
}

const inView = (share: number): number => Math.min(1, Math.max(0, share));

/** What a path covers within the frame, in lengths of an axis. */
function extentOf(data: readonly Point[]): { length: number; height: number; turnsBack: boolean } {
  let [length, turnsBack] = [0, false];
  for (let k = 1; k < data.length; k++) {
    length += Math.hypot(inView(data[k][0]) - inView(data[k - 1][0]), inView(data[k][1]) - inView(data[k - 1][1])) || 0;
    turnsBack ||= data[k][0] < data[k - 1][0];
  }
  const [low, high] = boundsOf(data.map(([, y]) => y));
  return { length, height: Math.min(1, high - low), turnsBack };
}

function line(series: Series, data: Point[], look: Look, frame: Frame): LineSeriesOption {
  const { kind } = series;
  const marked = kind === "points" || kind === "line-points";
  const { length, height, turnsBack } = extentOf(data);
  // Such a curve is a block of ink. Others show through it, and lie on top if they are narrower.
  const block = frame.shared && !marked && !turnsBack && length > Math.max(BLOCK * height, TANGLED);
  const dash = block ? undefined : look.dash;
  return {
    type: "line",
    ...onAxes(frame.index),
    data,
    // Hundreds of clipping paths make a viewer slow.
    clip: data.some(([x, y]) => x < 0 || x > 1 || y < 0 || y > 1),
    z: marked ? 4 : block ? 3 - height : 3,
    color: look.color,
    lineStyle: {
      width: kind === "guide" ? 1 : turnsBack && length > TANGLED ? 0.6 : 1.5,
      type: dash ?? "solid",
      join: "round",
      cap: dash ? "butt" : "round",
      opacity: kind === "points" ? 0 : block ? 0.6 : 1,
    },
    showSymbol: marked,
    showAllSymbol: true,
    symbol: look.marker,
    symbolSize: (data.length > 100 ? 3.5 : 6) * (look.marker === "circle" || look.marker === "rect" ? 1 : 1.25),
    emphasis: { disabled: true },
  };
}

export function seriesOptions(series: Series, look: Look, frame: Frame): SeriesOption[] {
  const { kind } = series;
  if (kind === "band" || kind === "region" || kind === "bars") {
    const outlines = { band: bandOutlines, bars: barOutlines, region: () => [pointsOf(series, frame).filter(isDrawn)] };
    return outlines[kind](series, frame).map((outline) => fill(outline, look.color, FILL[kind], frame));
  }
  if (kind === "points" && series.x.length > MOST_MARKERS) return [dots(pointsOf(series, frame), look.color, frame)];
  if (kind === "points" || kind === "line-points") return [line(series, pointsOf(series, frame), look, frame)];
  const data = simplified(pointsOf(thinned(series, frame), frame));
  // A point with no neighbour would leave no trace in a line.
  const lone = data.filter((point, k) => isDrawn(point) && !isDrawn(data[k - 1]) && !isDrawn(data[k + 1]));
  const marks = lone.length > 0 ? [line({ ...series, kind: "points" }, lone, look, frame)] : [];
  return [line(series, data, look, frame), ...marks];
}
