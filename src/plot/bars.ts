import type { Axis, ChartPanel, Series } from "./figure.js";

export interface Bar {
  readonly name: string;
  readonly value: number;
  /** Its entry in the legend, and its colour. */
  readonly group: Pick<Series, "name" | "color">;
}

/** Bars to the left and right of 0, the longest on top. */
export function barPanel(given: readonly Bar[], x: Axis, title?: string): ChartPanel {
  const size = ({ value }: Bar): number => Math.abs(value) || 0;
  const bars = given.toSorted((a, b) => size(b) - size(a)).reverse();
  const series = [...new Set(bars.map(({ group }) => group))].reverse().map((group): Series => {
    const y = [...bars.keys()].filter((k) => bars[k].group === group);
    return { kind: "bars", ...group, x: y.map((k) => bars[k].value), y };
  });
  const zero: Series = { kind: "guide", x: [0, 0], y: [-100, bars.length + 100] };
  const y = { label: "", categories: bars.map(({ name }) => name) };
  return { kind: "chart", title, x, y, aside: true, series: [...series, zero] };
}
