import type { ChartPanel, Series } from "../../../plot/figure.js";
import type { Params } from "../../../problem/model.js";
import type { Content } from "../content.js";
import { alongAxis, splitAxis } from "./past-axes.js";

/** One of several trajectories of a model that are drawn over each other. */
export interface Trajectory extends Pick<Series, "kind" | "name"> {
  readonly t: ArrayLike<number>;
  /** A quantity at the times `t`, if this trajectory has it. */
  get(name: string): ArrayLike<number> | undefined;
}

/** An empty chart of two or three quantities against each other. */
export function axesPanel(names: readonly string[]): ChartPanel {
  const [x, y, z] = names.map((label) => ({ label }));
  return { kind: "chart", x, y, z, series: [] };
}

/** A panel for each quantity over time, or for each orbit, with a curve for each trajectory. */
export function overlaidPanels(
  trajectories: readonly Trajectory[],
  { names, orbits }: Content,
  params: Params,
): ChartPanel[] {
  return [...names.map((name) => ["t", name]), ...orbits].map((axes) => ({
    ...axesPanel(axes),
    series: trajectories.flatMap(({ kind, name, t, get }) => {
      const [x, y, z] = axes.map((axis) => {
        const values = axis === "t" ? t : get(splitAxis(axis)[0]);
        return values && alongAxis(axis, params, t, values);
      });
      return x && y && (z || axes.length < 3) ? { kind, name, x, y, z } : [];
    }),
  }));
}

/** `values` with gaps where they are more than `room` outside the bounds: there they would flatten the other curves. */
export function keptNear(values: readonly number[], [low, high]: readonly number[], room: number): number[] {
  return values.map((value) => (value < low - room || value > high + room ? Number.NaN : value));
}
