// The shapes of a panel's series. Until they become shapes, points are shares of the frame, from its lower left corner.

import { boundsOf, clamp } from "../../numerics/interval.js";
import { envelopeOf } from "../envelope.js";
import type { Series } from "../figure.js";
import { type Box, type Fill, type Point, pointIn, type Shape, type Stroke } from "./drawing.js";
import { MARKER_RADIUS, markerAt } from "./marker.js";
import { FILL, type Look, type Looks } from "./palette.js";
import { type Range, shareOf } from "./scale.js";
import { simplified, UNSEEN } from "./simplify.js";

/** Where a series is drawn. */
export interface Frame {
  readonly box: Box;
  readonly x: Range;
  readonly y: Range;
  /** How finely a long line is kept. */
  readonly bins: number;
  /** It holds several series. */
  readonly shared?: boolean;
}

/** Points are moved to within this many axis lengths of the frame: viewers fail on huge coordinates. */
const REACH = 1000;
/** More points than this are drawn as dots, all in one path. */
const MOST_MARKERS = 500;
/** A path that winds about for more lengths of an axis than this is drawn finer, or its turns would merge. */
const TANGLED = 20;
/** The swings of a curve merge where it travels this many times its height. */
const BLOCK = 200;
const BAR_HEIGHT = 0.7;
/** More points than this get small markers, and so does a frame that is narrower than this. */
const [FEW_MARKERS, NARROW_FRAME, SMALL_RADIUS] = [100, 100, 1.75];
/** Higher levels lie on top. */
const LEVELS = { shading: 1, bars: 2, lines: 3, markers: 4 };

interface Layer {
  readonly level: number;
  readonly shapes: readonly Shape[];
}

/** The place of a value on an axis, or NaN where it has none. */
function drawable(value: number, range: Range): number {
  if (!Number.isFinite(value) || (range.log && value <= 0)) return Number.NaN;
  return clamp(shareOf(range, value), -REACH, REACH);
}

function isDrawn(point: Point | undefined): boolean {
  return point !== undefined && !Number.isNaN(point[0] + point[1]);
}

function pointsOf({ x, y }: Pick<Series, "x" | "y">, frame: Frame): Point[] {
  const points: Point[] = [];
  for (let k = 0; k < x.length; k++) points.push([drawable(x[k], frame.x), drawable(y[k], frame.y)]);
  return points;
}

export function rises(x: Series["x"]): boolean {
  for (let k = 1; k < x.length; k++) if (!(x[k] >= x[k - 1])) return false;
  return true;
}

/** A long line whose x rises, cut down to its envelope. */
function thinned(series: Series, frame: Frame): Pick<Series, "x" | "y"> {
  const { x, y } = series;
  if (x.length <= 2 * frame.bins || frame.x.log) return series;
  if (!(x[0] >= frame.x.min && x[x.length - 1] <= frame.x.max)) return series;
  if (!rises(x)) return series;
  return envelopeOf(x, frame.y.log ? Array.from(y, (value) => (value > 0 ? value : Number.NaN)) : y, frame.bins);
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

function barOutlines({ x, y }: Series, frame: Frame): Point[][] {
  return Array.from(x, (value, k) => {
    const [low, high] = [y[k] - BAR_HEIGHT / 2, y[k] + BAR_HEIGHT / 2];
    return pointsOf({ x: [0, value, value, 0], y: [low, low, high, high] }, frame);
  }).filter((corners) => corners.every(isDrawn));
}

const inView = (share: number): number => clamp(share, 0, 1);

/** What a path covers within the frame, in lengths of an axis. */
function extentOf(data: readonly Point[]): { length: number; height: number; turnsBack: boolean } {
  let [length, turnsBack] = [0, false];
  for (let k = 1; k < data.length; k++) {
    const across = inView(data[k][0]) - inView(data[k - 1][0]);
    const up = inView(data[k][1]) - inView(data[k - 1][1]);
    length += Math.sqrt(across * across + up * up) || 0;
    turnsBack ||= data[k][0] < data[k - 1][0];
  }
  const [low, high] = boundsOf(data.map(([, y]) => y));
  return { length, height: Math.min(1, high - low), turnsBack };
}

function isInside([x, y]: Point): boolean {
  return Math.abs(x - 0.5) <= 0.5 + UNSEEN && Math.abs(y - 0.5) <= 0.5 + UNSEEN;
}

/** The frame with a `margin` round it, if any point is outside. Hundreds of needless clips make a viewer slow. */
function clipFor(points: readonly Point[], { box }: Frame, margin = 0): Box | undefined {
  if (points.every((point) => isInside(point) || !isDrawn(point))) return undefined;
  const { left, top, width, height } = box;
  return { left: left - margin, top: top - margin, width: width + 2 * margin, height: height + 2 * margin };
}

function fills(outlines: readonly Point[][], fill: Required<Fill>, frame: Frame): Layer {
  const shapes = outlines
    .filter((outline) => outline.length > 0)
    .map((outline): Shape => {
      const corners = outline.map((point) => pointIn(frame.box, point));
      return { kind: "polygon", corners, fill, clip: clipFor(outline, frame) };
    });
  return { level: fill.opacity < 1 ? LEVELS.shading : LEVELS.bars, shapes };
}

function markers(points: readonly Point[], look: Look, { box }: Frame): Layer {
  const radius = points.length > FEW_MARKERS || box.width < NARROW_FRAME ? SMALL_RADIUS : MARKER_RADIUS;
  const shapes = points.filter(isInside).map((point) => markerAt(pointIn(box, point), look, radius));
  return { level: LEVELS.markers, shapes };
}

/** Each dot is a very short line with round ends. */
function dots(points: readonly Point[], { color }: Look, { box }: Frame): Layer {
  const lines = points.filter(isInside).map((point): Point[] => {
    const [x, y] = pointIn(box, point);
    return [x, x + 0.2].map((end) => [end, y]);
  });
  return { level: LEVELS.lines, shapes: [{ kind: "lines", lines, stroke: { color, width: 1.2, round: true } }] };
}

/** The stretches between the gaps. */
function unbroken(points: readonly Point[]): Point[][] {
  const stretches: Point[][] = [];
  for (let from = 0, k = 0; k <= points.length; k++) {
    if (isDrawn(points[k])) continue;
    if (k > from) stretches.push(points.slice(from, k));
    from = k + 1;
  }
  return stretches;
}

function line(kind: Series["kind"], points: readonly Point[], { color, dash }: Look, frame: Frame): Layer {
  const marked = kind === "line-points";
  const { length, height, turnsBack } = extentOf(points);
  const width = kind === "guide" ? 1 : turnsBack && length > TANGLED ? 0.6 : 1.5;
  // Such a curve is a block of ink. Others show through it, and lie on top if they are narrower.
  const block = frame.shared && !marked && !turnsBack && length > Math.max(BLOCK * height, TANGLED);
  const stroke: Stroke = { color, width, round: true, ...(block ? { opacity: 0.6 } : { dash }) };
  const lines = unbroken(points).map((stretch) => stretch.map((point) => pointIn(frame.box, point)));
  return {
    level: marked ? LEVELS.markers : LEVELS.lines - (block ? height : 0),
    shapes: lines.length > 0 ? [{ kind: "lines", lines, stroke, clip: clipFor(points, frame, width / 2) }] : [],
  };
}

function layersOf(series: Series, look: Look, frame: Frame): Layer[] {
  const { kind } = series;
  if (kind === "band" || kind === "region" || kind === "bars") {
    const outlines = { band: bandOutlines, bars: barOutlines, region: () => [pointsOf(series, frame).filter(isDrawn)] };
    return [fills(outlines[kind](series, frame), { color: look.color, opacity: FILL[kind] }, frame)];
  }
  if (kind === "points" || kind === "line-points") {
    const points = pointsOf(series, frame);
    if (kind === "line-points") return [line(kind, points, look, frame), markers(points, look, frame)];
    return [(points.length > MOST_MARKERS ? dots : markers)(points, look, frame)];
  }
  const points = simplified(pointsOf(thinned(series, frame), frame));
  // A point with no neighbour would leave no trace in a line.
  const lone = points.filter((point, k) => isDrawn(point) && !isDrawn(points[k - 1]) && !isDrawn(points[k + 1]));
  return [line(kind, points, look, frame), markers(lone, look, frame)];
}

/** From the bottom to the top. */
export function seriesShapes(all: readonly Series[], looks: Looks, frame: Frame): Shape[] {
  const layers = all.flatMap((series) => layersOf(series, looks.of(series), frame));
  return layers.sort((a, b) => a.level - b.level).flatMap(({ shapes }) => shapes);
}
