// Sets out the panels of a figure, with its title, legend and notes.

import { binsFor } from "../envelope.js";
import type { Figure, Panel, Series } from "../figure.js";
import { Canvas, type Plot, TICK_ROOM } from "./canvas.js";
import { aspectOf, chartNotes, chartPlot } from "./chart.js";
import type { Box, Drawing } from "./drawing.js";
import { contourOf, heatNotes, heatPlot } from "./heat.js";
import { type Legend, legendOf } from "./legend.js";
import { type Looks, looksFor, NEUTRAL } from "./palette.js";
import { hasPowers, type Room, widestLabel } from "./scale.js";
import { spacePlot } from "./space.js";
import { LINE_HEIGHT, panelLetter, textWidth, wrapText } from "./text.js";
import { GREY, LIGHT, type Theme } from "./theme.js";

const [PADDING, GAP, GUTTER] = [10, 6, 18];
const [TITLE_SIZE, NOTE_SIZE] = [14, 11];
const NARROWEST_PANEL = 210;
const [LOWEST_FRAME, LOWEST_STRIP] = [40, 22];
/** More panels with strips than this are drawn small, at least so wide, and up to so many in a row. */
const [MANY, NARROWEST_SMALL, SMALL_COLUMNS] = [4, 106, 8];
/** They are fitted to a journal's page, which is 235 mm high, or to a wider one of its shape. */
const PAGE = { height: 888, aspect: 1.3 };
/** A strip's share of the height of a frame. */
const STRIP = 0.4;

/** The place of each panel. */
interface Grid {
  readonly width: number;
  readonly columns: number;
  readonly cellWidth: number;
  readonly gutter: number;
  readonly frameHeight: number;
  /** Some axis has powers of ten. */
  readonly powers: boolean;
}

/** A panel with all that stands around its frame. */
interface Cell {
  readonly letter: string;
  readonly title: string[];
  readonly legend: Legend;
  readonly xLabel: string[];
  readonly yLabel: string[];
  /** The frame's width over its height, where the panel fixes that. */
  readonly aspect: number | undefined;
  readonly shares?: Room["shares"];
  plot(width: number, height?: number, shares?: Room["shares"]): Plot;
  /** The panel that is attached below it. */
  readonly strip?: Cell;
}

function seriesOf(panel: Panel): readonly Series[] {
  if (panel.kind === "chart") return panel.series;
  return contourOf(panel).length > 0 ? [{ kind: "line", name: panel.contour?.name, color: NEUTRAL, x: [], y: [] }] : [];
}

function isSolid(panel: Panel): boolean {
  return panel.kind === "chart" && panel.z !== undefined;
}

/** The height that a frame needs for its bars' names, or for a box in three dimensions. */
function leastHeight(panel: Panel, cellWidth: number): number {
  if (panel.kind === "heat") return 0;
  return panel.z ? Math.min(0.85 * cellWidth, 440) : LINE_HEIGHT * (panel.y.categories?.length ?? 0);
}

const isStrip = (panel: Panel | undefined): boolean => panel?.kind === "chart" && panel.attached === true;

/** Whether two charts have an axis with the same fixed ends. */
function isSameAxis(axis: "x" | "y", a: Panel, b: Panel | undefined): boolean {
  if (a.kind !== "chart" || b?.kind !== "chart" || a[axis].min === undefined || a[axis].max === undefined) return false;
  return (["label", "log", "min", "max"] as const).every((key) => a[axis][key] === b[axis][key]);
}

function gridFor(panels: readonly Panel[], wanted: number | undefined, perRow: number | undefined): Grid {
  const strips = panels.filter(isStrip).length;
  const count = panels.length - strips;
  const square = panels.some((panel) => panel.kind === "heat" || panel.equalScales || panel.z);
  const small = strips > MANY;
  const usual = count === 3 && !square && strips === 0 ? 1 : count <= 8 ? 2 : 3;
  const natural = Math.min(count, perRow ?? (small ? Math.min(SMALL_COLUMNS, Math.ceil(Math.sqrt(count))) : usual));
  const width = wanted ?? (natural <= 1 ? 560 : Math.max(720, (small ? 160 : 250) * natural));
  const fitting = Math.floor(width / (small ? NARROWEST_SMALL : NARROWEST_PANEL));
  const columns = Math.max(1, Math.min(natural, perRow ?? fitting));
  const gutter = small ? 0 : GUTTER;
  const cellWidth = (width - 2 * PADDING + gutter) / columns - gutter;
  const tallest = count <= 1 ? 320 : square || count <= columns ? 240 : columns === 1 ? 140 : 170;
  const heights = [Math.min(tallest, 0.65 * cellWidth), ...panels.map((panel) => leastHeight(panel, cellWidth))];
  return { width, columns, cellWidth, gutter, frameHeight: Math.round(Math.max(...heights)), powers: false };
}

function plotOf(panel: Panel, room: Room, looks: Looks, bins: number): Plot {
  if (panel.kind === "heat") return heatPlot(panel, room);
  return (panel.z ? spacePlot : chartPlot)(panel, room, looks, bins);
}

/** Panels that have a name in common share one legend. Otherwise each has its own. */
function sharesNames(panels: readonly Panel[]): boolean {
  const names = panels.flatMap((panel) => [...new Set(seriesOf(panel).flatMap(({ name }) => name || []))]);
  return new Set(names).size < names.length;
}

function cellOf(panel: Panel, letter: string, grid: Grid, shared: Looks | undefined, bins: number, theme: Theme): Cell {
  const { cellWidth, frameHeight, powers } = grid;
  const looks = shared ?? looksFor(seriesOf(panel), theme);
  // Text is centred on the frame, which the y axis pushes to the right.
  const room = Math.max(cellWidth - 70, 0.7 * cellWidth);
  const flat = !isSolid(panel);
  const title = [panel.kind === "chart" && panel.name, panel.title].filter(Boolean).join(": ");
  return {
    letter,
    title: wrapText(title, room, 4),
    legend: legendOf(shared ? [] : seriesOf(panel), looks, room),
    xLabel: flat ? wrapText(panel.x.label, room, 2) : [],
    yLabel: flat ? wrapText(panel.y.label, frameHeight + LINE_HEIGHT, 2) : [],
    aspect: panel.kind === "chart" ? aspectOf(panel) : undefined,
    plot: (width, height = frameHeight, shares) => plotOf(panel, { width, height, powers, shares }, looks, bins),
  };
}

/** The room to the left and right of a column's frames. Ticks and room depend on each other, so it is found in rounds. */
function marginsOf(cells: readonly Cell[], cellWidth: number): [left: number, right: number] {
  let [left, right] = [10, 10];
  for (let before = 0; left + right > before; ) {
    before = left + right;
    for (const cell of cells.flatMap((each) => [each, each.strip ?? []].flat())) {
      const plot = cell.plot(Math.max(40, Math.floor(cellWidth - before)), undefined, cell.shares);
      const yAxis = cell.yLabel.length * LINE_HEIGHT + GAP + widestLabel(plot.y.ticks) + TICK_ROOM;
      left = Math.ceil(Math.max(left, yAxis, widestLabel(plot.x.ticks.slice(0, 1)) / 2));
      right = Math.ceil(Math.max(right, plot.right));
    }
  }
  return [left, right];
}

function headHeight({ letter, title, legend }: Cell): number {
  return Math.max(title.length * LINE_HEIGHT + legend.height, letter ? LINE_HEIGHT : 0) + GAP;
}

/** A short label stays upright: on its side, an I reads as a dash. */
function drawYLabel(canvas: Canvas, lines: readonly string[], edge: number, middle: number): void {
  if (textWidth(lines.join("")) > LINE_HEIGHT) canvas.addText(lines, edge, middle, { turned: true });
  else canvas.addText(lines, edge + LINE_HEIGHT / 2, middle - LINE_HEIGHT / 2);
}

/** Draws a cell whose left edge is at `edge`, and returns its foot. */
function drawCell(canvas: Canvas, cell: Cell, edge: number, box: Box): number {
  const { strip, shares } = cell;
  const centre = box.left + box.width / 2;
  const below = box.top + box.height + (shares?.x ? 0 : TICK_ROOM + LINE_HEIGHT);
  canvas.frames.push(box);
  cell.plot(box.width, box.height, shares).draw(canvas, box);
  if (cell.letter) canvas.addText([`(${cell.letter})`], edge, box.top - headHeight(cell), { anchor: "start" });
  canvas.addText(cell.title, centre, box.top - headHeight(cell));
  cell.legend.draw(canvas, centre, box.top - GAP - cell.legend.height);
  canvas.addText(cell.xLabel, centre, below);
  drawYLabel(canvas, cell.yLabel, edge, box.top + box.height / 2);
  if (!strip) return below + cell.xLabel.length * LINE_HEIGHT;
  const height = Math.max(LOWEST_STRIP, Math.round(STRIP * box.height));
  return drawCell(canvas, strip, edge, { ...box, top: box.top + box.height + GAP + headHeight(strip), height });
}

/** Draws the cells in rows from `top` down, with their frames in line, and returns their foot. */
function drawCells(canvas: Canvas, cells: readonly Cell[], grid: Grid, top: number): number {
  const { columns, frameHeight } = grid;
  // Where only the first of a row has a label, all columns share the cost of its room.
  const isLabelledOnce =
    columns > 1 && cells.every(({ strip, yLabel }, k) => strip && yLabel.length === Number(k % columns === 0));
  const inColumn = (column: number): Cell[] => cells.filter((_, k) => k % columns === column);
  const leftOf = (column: number): number => marginsOf(inColumn(column), grid.cellWidth)[0];
  const indent = isLabelledOnce ? Math.max(LINE_HEIGHT, leftOf(0) - leftOf(1)) : 0;
  const cellWidth = grid.cellWidth - indent / columns;
  const own = Array.from({ length: columns }, (_, column) => marginsOf(inColumn(column), cellWidth));
  own[0][0] -= indent;
  // Frames of one width get the same ticks.
  const widest = [0, 1].map((side) => Math.max(...own.map((pair) => pair[side])));
  const margins = own.map((pair) => (widest[0] + widest[1] - pair[0] - pair[1] < 2 * LINE_HEIGHT ? widest : pair));
  let foot = top;
  for (let first = 0; first < cells.length; first += columns) {
    const row = cells.slice(first, first + columns);
    const frameTop = foot + (first > 0 ? GAP : 0) + Math.max(...row.map(headHeight));
    const feet = row.map((cell, column) => {
      const edge = Math.round(PADDING + indent + column * (cellWidth + grid.gutter));
      const [left, right] = margins[column];
      const room = Math.max(40, Math.floor(cellWidth - left - right));
      const width = Math.round(Math.min(room, (cell.aspect ?? Infinity) * frameHeight));
      const height = cell.aspect ? Math.round(width / cell.aspect) : frameHeight;
      const shifted = edge + ((room - width) >> 1);
      return drawCell(canvas, cell, column === 0 ? shifted - indent : shifted, {
        left: shifted + left,
        top: frameTop,
        width,
        height,
      });
    });
    foot = Math.max(...feet) + GAP;
  }
  return foot;
}

function notesOn({ panels, page, note = "" }: Figure): string {
  const notes = panels.flatMap((panel) => (panel.kind === "heat" ? heatNotes(panel, page?.grey) : chartNotes(panel)));
  return [note, ...new Set(notes)].join(" ");
}

function drawPage(figure: Figure, grid: Grid, theme: Theme): Drawing {
  const { panels, page } = figure;
  const [centre, room] = [grid.width / 2, grid.width - 2 * PADDING];
  const all = panels.flatMap(seriesOf);
  const shared = sharesNames(panels) ? looksFor(all, theme) : undefined;
  const canvas = new Canvas(theme);

  const title = wrapText(figure.title ?? "", room, 3, TITLE_SIZE);
  canvas.addText(title, centre, PADDING, { size: TITLE_SIZE });
  let top = PADDING + (title.length > 0 ? title.length * LINE_HEIGHT + GAP : 0);
  if (shared) {
    const legend = legendOf(all, shared, room);
    legend.draw(canvas, centre, top);
    top += legend.height + GAP;
  }
  const cellAt = (k: number): Cell =>
    cellOf(panels[k], page?.letters ? panelLetter(k) : "", grid, shared, binsFor(all.length), theme);
  const places = [...panels.keys()].filter((k) => !isStrip(panels[k]));
  const cells = places.map((k, at) => {
    // The lowest of several panels over one axis labels it for all.
    const below = panels[places[at + grid.columns]];
    const xLabel = below?.x.label === panels[k].x.label && !isSolid(below) ? { xLabel: [] } : {};
    if (!isStrip(panels[k + 1])) return { ...cellAt(k), ...xLabel };
    // So does the first of a row of panels with strips.
    const yLabel = at % grid.columns > 0 && panels[places[at - 1]].y.label === panels[k].y.label ? { yLabel: [] } : {};
    const before = at % grid.columns > 0 ? panels[k - 1] : undefined;
    const shares = { x: isSameAxis("x", panels[k], below), y: isSameAxis("y", panels[k + 1], before) };
    const strip = { ...cellAt(k + 1), ...xLabel, ...yLabel, shares };
    return { ...cellAt(k), xLabel: [], ...yLabel, shares: { x: true }, strip };
  });
  top = drawCells(canvas, cells, grid, top);
  const notes = wrapText(notesOn(figure), room, 12, NOTE_SIZE);
  canvas.addText(notes, PADDING, top, { size: NOTE_SIZE, anchor: "start" });

  const { shapes, frames } = canvas;
  const height = top + notes.length * LINE_HEIGHT + GAP;
  const zoom = page?.zoom ?? 1;
  return { title: figure.title, width: grid.width, height, zoom, background: theme.background, shapes, frames };
}

/** Whether any axis needs powers of ten. The others then follow it. */
function needsPowers(panels: readonly Panel[], { cellWidth, frameHeight }: Grid): boolean {
  const room = { width: cellWidth, height: frameHeight, powers: false };
  const plots = panels.map((panel) => plotOf(panel, room, looksFor([], LIGHT), 0));
  return plots.some(({ x, y, others = [] }) => [x, y, ...others].some(hasPowers));
}

/** Lays a figure out, for its page or at a given `width` in pixels. It is taller than its page only if it cannot fit. */
export function layOut(figure: Figure, width?: number, theme: Theme = figure.page?.grey ? GREY : LIGHT): Drawing {
  const { panels, page = {} } = figure;
  const { zoom = 1 } = page;
  let grid = gridFor(panels, width ?? (page.width && page.width / zoom), page.perRow);
  grid = { ...grid, powers: needsPowers(panels, grid) };
  let drawing = drawPage(figure, grid, theme);
  const strips = panels.filter(isStrip).length;
  const tallest = strips > MANY ? Math.max(PAGE.height / zoom, PAGE.aspect * grid.width) : Infinity;
  if (page.height === undefined && drawing.height <= tallest) return drawing;
  const height = page.height === undefined ? tallest : page.height / zoom;
  const frames = Math.ceil((panels.length - strips) / grid.columns) + STRIP * Math.ceil(strips / grid.columns);
  const change = Math.floor((height - drawing.height) / frames);
  drawing = drawPage(figure, { ...grid, frameHeight: Math.max(LOWEST_FRAME, grid.frameHeight + change) }, theme);
  return page.height === undefined ? drawing : { ...drawing, height: Math.max(height, drawing.height) };
}
