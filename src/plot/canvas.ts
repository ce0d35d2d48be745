import type { GridComponentOption, XAXisComponentOption, YAXisComponentOption } from "echarts";
import { type Scale, shareOf } from "./scale.js";
import type { SeriesOption } from "./series.js";
import { FONT, type Graphic, LINE_HEIGHT, safeAsKey, TEXT_SIZE } from "./text.js";
import type { Theme } from "./theme.js";

/** A rectangle, in pixels. */
export interface Box {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

/** From a frame to the labels of its ticks, in pixels. */
export const TICK_ROOM = 7;

export interface TextStyle {
  readonly size?: number;
  readonly align?: "left" | "center" | "right";
  /** Reads upwards. */
  readonly turned?: boolean;
  /** Tilts each line about its middle, anticlockwise and in radians. */
  readonly tilt?: number;
}

interface AxisStyle {
  readonly ruled?: boolean;
  readonly side?: "left" | "right";
}

/** A frame's content, once its size is known. */
export interface Plot {
  readonly x: Scale;
  readonly y: Scale;
  /** Scales that are not along its frame, such as that of its colours. */
  readonly others?: readonly Scale[];
  /** The pixels that it needs to the right of its frame. */
  readonly right: number;
  draw(canvas: Canvas, box: Box): void;
}

/** To ECharts every axis runs from 0 to 1: its own scales round to 20 decimals, and fail on ranges beyond that. */
function axisOption(scale: Scale, gridIndex: number, ruled: boolean, theme: Theme): object {
  const { ticks } = scale;
  const labels = new Map(ticks.map(({ value, label }) => [shareOf(scale, value), safeAsKey(label)]));
  const customValues = [...labels.keys()];
  return {
    type: "value",
    gridIndex,
    min: 0,
    max: 1,
    axisLine: { show: false, onZero: false },
    axisTick: { show: ticks.length > 0, customValues, length: 4, lineStyle: { color: theme.rule, width: 1 } },
    splitLine: { show: ruled, lineStyle: { color: theme.grid } },
    axisLabel: {
      show: ticks.length > 0,
      customValues,
      formatter: (value: number) => labels.get(value) ?? "",
      showMinLabel: true,
      showMaxLabel: true,
      margin: TICK_ROOM,
      color: theme.ink,
      fontSize: TEXT_SIZE,
      fontFamily: FONT,
    },
  } satisfies XAXisComponentOption & YAXisComponentOption;
}

/** The lists of an ECharts option, as panels add to them. */
export class Canvas {
  readonly grid: GridComponentOption[] = [];
  readonly xAxis: XAXisComponentOption[] = [];
  readonly yAxis: YAXisComponentOption[] = [];
  readonly series: SeriesOption[] = [];
  readonly graphic: Graphic[] = [];

  constructor(readonly theme: Theme) {}

  /** Lines of text, the first with its top at (x, y). With no `rich` styles and no formatter, ECharts parses nothing. */
  addText(lines: readonly string[], x: number, y: number, style: TextStyle = {}): void {
    const { size = TEXT_SIZE, align = "center", turned = false, tilt = 0 } = style;
    for (const [k, text] of lines.map(safeAsKey).entries()) {
      this.graphic.push({
        type: "text",
        silent: true,
        x: x + (turned ? (k + 0.5) * LINE_HEIGHT : 0),
        y: y + (turned ? 0 : (k + 0.5) * LINE_HEIGHT),
        rotation: turned ? Math.PI / 2 : tilt,
        style: { text, fill: this.theme.ink, fontSize: size, fontFamily: FONT, align, verticalAlign: "middle" },
      });
    }
  }

  addLine([x1, y1]: readonly number[], [x2, y2]: readonly number[], stroke: string, lineWidth = 1): void {
    const style = { stroke, lineWidth, lineCap: "round" } as const;
    this.graphic.push({ type: "line", silent: true, shape: { x1, y1, x2, y2 }, style });
  }

  /** Adds two axes, and returns their index. */
  addAxes(box: Box, x: Scale, y: Scale, { ruled = false, side = "left" }: AxisStyle = {}): number {
    const index = this.grid.length;
    this.grid.push({ ...box, outerBoundsMode: "none" });
    this.xAxis.push(axisOption(x, index, ruled, this.theme));
    this.yAxis.push({ ...axisOption(y, index, ruled, this.theme), position: side });
    return index;
  }

  /** Adds a frame with its two axes, and returns their index. */
  addFrame(box: Box, x: Scale, y: Scale, axisStyle?: AxisStyle): number {
    const shape = { x: box.left + 0.5, y: box.top + 0.5, width: box.width, height: box.height };
    const style = { fill: "none", stroke: this.theme.rule, lineWidth: 1 };
    this.graphic.push({ type: "rect", silent: true, z: 2, shape, style });
    return this.addAxes(box, x, y, axisStyle);
  }
}
