// A report over all times also covers the layers that sudden changes leave in space. It holds if they do not decide it.
import type { Nodes } from "../../methods/method.js";
import type { Run } from "../../solve/run.js";
import type { Layer } from "../../solve/space/layers.js";
import { RESOLUTION_OPTIONS } from "../../solve/space/options.js";
import type { BoundTerm } from "../reports.js";
import { valuesOn } from "./readers.js";
import type { CurveSummary } from "./summary.js";

/** A layer adds to an integral's error far less than it adds to the integral. */
const LAYER_SHARE = 10;

/** The time and the value of each extreme that a term reports. */
function extremesOf({ measure }: BoundTerm, summary: CurveSummary): (readonly [time: number, value: number])[] {
  if (measure.endsWith("min")) return [[summary.argmin, summary.min]];
  if (measure.endsWith("max")) return [[summary.argmax, summary.max]];
  const peaks = measure.endsWith("peaks") ? summary.maxima : undefined;
  return peaks?.times.map((time, k) => [time, peaks.values[k]]) ?? [];
}

/**
 * A layer that holds an extreme which its ends do not have, or too much of an integral. An integral also holds if it
 * was the same `before`, with longer layers.
 */
export function decidingLayer(
  run: Run,
  term: BoundTerm,
  summary: CurveSummary,
  [after, last]: [after: number, last: Nodes],
  before = Number.NaN,
): Layer | undefined {
  const { spaceRtol = RESOLUTION_OPTIONS.spaceRtol.default } = run.options;
  const valueOn = (row: Nodes): number => valuesOn(run, term.of as string, row)[0];
  const layers = run.layers.all.filter(({ from, to }) => to > Math.max(from, after));
  if (layers.length === 0) return undefined;
  if (term.measure === "integral") {
    const size = Math.max(Math.abs(summary.integral), Math.abs(valueOn(last)) * (last.t[0] - after));
    const held = layers.reduce((sum, { from, to, ends }) => sum + (to - from) * Math.abs(valueOn(ends[1] ?? last)), 0);
    return Math.abs(summary.integral - before) <= spaceRtol * size || held <= LAYER_SHARE * spaceRtol * size
      ? undefined
      : layers[0];
  }
  const slack = spaceRtol * Math.max(summary.max, -summary.min);
  for (const [time, value] of extremesOf(term, summary)) {
    const layer = layers.find(({ from, to }) => from < time && time < to);
    if (layer && !layer.ends.some((row) => Math.abs(valueOn(row) - value) <= slack)) return layer;
  }
  return undefined;
}
