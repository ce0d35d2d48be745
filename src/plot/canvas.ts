import type { GridComponentOption, XAXisComponentOption, YAXisComponentOption } from "echarts";
import { type Scale, shareOf } from "./scale.js";
import type { SeriesOption } from "./series.js";
import { FONT, type Graphic, INK, TEXT_SIZE } from "./text.js";

/** A rectangle, in pixels. */
export interface Box {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

/** From a frame to the labels of its ticks, in pixels. */
export const TICK_ROOM = 7;

const RULE = { color: "#555555", width: 1 };

/** A frame's content, once its size is known. */
export interface Plot {
  readonly x: Scale;
  readonly y: Scale;
  /** The pixels that it needs to the right of its frame. */
  readonly right: number;
  draw(canvas: Canvas, box: Box): void;
}

/** To ECharts every axis runs from 0 to 1: its own scales round to 20 decimals, and fail on ranges beyond that. */
function axisOption(scale: Scale, gridIndex: number, ruled: boolean): object {
  const { ticks } = scale;
  const labels = new Map(ticks.map(({ value, label }) => [shareOf(scale, value), label]));
  const customValues = [...labels.keys()];
  return {
    type: "value",
    gridIndex,
    min: 0,
    max: 1,
    axisLine: { show: false, onZero: false },
    axisTick: { show: ticks.length > 0, customValues, length: 4, lineStyle: RULE },
    splitLine: { show: ruled, lineStyle: { color: "#e9e9e9" } },
    axisLabel: {
      show: ticks.length > 0,
      customValues,
      formatter: (value: number) => labels.get(value) ?? "",
      showMinLabel: true,
      showMaxLabel: true,
      margin: TICK_ROOM,
      color: INK,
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

  /** Adds a frame with its two axes, and returns their index. */
  addFrame(box: Box, x: Scale, y: Scale, { ruled = false, side = "left" as "left" | "right" } = {}): number {
    const index = this.grid.length;
    this.grid.push({ ...box, outerBoundsMode: "none" });
    this.xAxis.push(axisOption(x, index, ruled));
    this.yAxis.push({ ...axisOption(y, index, ruled), position: side });
    const shape = { x: box.left + 0.5, y: box.top + 0.5, width: box.width, height: box.height };
    const style = { fill: "none", stroke: RULE.color, lineWidth: RULE.width };
    this.graphic.push({ type: "rect", silent: true, z: 2, shape, style });
    return index;
  }
}
