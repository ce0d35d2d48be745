import { BACKENDS, type Comparison, secondsOf } from "../../compare/compare.js";
import { ERROR_MEASURE } from "../../compare/reference.js";
import { isMeasured } from "../../compare/report.js";
import { METHOD_NAMES } from "../../methods/table.js";
import type { Axis, ChartPanel, Figure, Series } from "../figure.js";

/** An unstable run's error may be any size, and would squash the others. */
const LARGEST_ERROR = 10;

function logAxis(label: string, values: readonly number[]): Axis {
  if (values.length === 0) return { label };
  return { label, log: true, min: Math.min(...values) / 2, max: Math.max(...values) * 2 };
}

/** Work against precision: a panel for each back end, on the same axes. */
export function compareFigure({ trials, reference }: Comparison): Figure {
  const all = trials.filter(isMeasured).map(({ method, backend, outcome }) => ({
    method,
    backend,
    time: 1000 * secondsOf(outcome),
    error: Math.max(outcome.error, reference.uncertainty),
  }));
  const points = all.filter(({ error }) => error <= LARGEST_ERROR);
  const [times, errors] = [points.map(({ time }) => time), points.map(({ error }) => error)];
  const panels = BACKENDS.map((backend): ChartPanel => {
    const series = METHOD_NAMES.flatMap((name, color): Series[] => {
      const own = points.filter((point) => point.method === name && point.backend === backend);
      const [x, y] = [own.map(({ time }) => time), own.map(({ error }) => error)];
      return own.length > 0 ? [{ kind: "line-points", name, color, x, y }] : [];
    });
    const title = `${backend} back end`;
    return { kind: "chart", title, x: logAxis("time (ms)", times), y: logAxis("error", errors), series };
  });
  const floor = reference.uncertainty.toExponential(1);
  const notes = [
    `Error: ${ERROR_MEASURE}.`,
    errors.includes(reference.uncertainty) && `Errors below the reference's own, ${floor}, are drawn at it.`,
    points.length < trials.length && `Runs that did not finish, or whose error is over ${LARGEST_ERROR}, are left out.`,
  ];
  return { panels, note: notes.filter(Boolean).join(" ") };
}
