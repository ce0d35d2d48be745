import { boundsOf } from "../../../numerics/interval.js";
import type { ChartPanel, Figure, Series } from "../../../plot/figure.js";
import { OptionError } from "../../../support/errors.js";
import { formatCount } from "../../../support/rounding.js";
import type { Axis, Design } from "../../../sweep/design.js";
import type { Plan } from "../../../sweep/plan.js";
import type { SweepResult } from "../../../sweep/result.js";
import { isExponent, isList } from "../../../sweep/terms.js";
import { isOperator, reportAxis } from "./axes.js";

/** Points that share a cell of this many columns and rows are drawn once. */
const [COLUMNS, ROWS] = [600, 300];

/** The parameter that runs across an orbit diagram. It refuses, before any run, a sweep that has several. */
export function orbitAxis(design: Design): Axis {
  const { axes } = design;
  const changing = axes.filter(({ count }) => count !== 1);
  const [axis = axes.find((each) => !isOperator(design, each))] = changing;
  if (!axis || isOperator(design, axis))
    throw new OptionError("a plot of lists needs a parameter to vary, and one operator.");
  if (changing.length <= 1) return axis;
  const names = changing.map(({ name }) => name).join(" and ");
  throw new OptionError(
    `a plot of lists such as peaks shows one parameter, but ${names} vary. Give all but one a single value.`,
  );
}

/** The cell of each value, among `cells` that cover them all. */
function cellsOf(values: readonly number[], cells: number): number[] {
  const [low, high] = boundsOf(values);
  return values.map((value) => Math.round((cells * (value - low)) / (high - low || 1)));
}

function dots(points: readonly (readonly [number, number])[], log: boolean): Pick<Series, "kind" | "x" | "y"> {
  const [x, y] = [points.map(([at]) => at), points.map(([, value]) => value)];
  const [columns, rows] = [cellsOf(log ? x.map(Math.log) : x, COLUMNS), cellsOf(y, ROWS)];
  const kept = [...new Map(columns.map((column, k) => [column * (ROWS + 1) + rows[k], k])).values()];
  return { kind: "points", x: kept.map((k) => x[k]), y: kept.map((k) => y[k]) };
}

/** Each value of a list against the parameter, and a panel for each other report. The exponents share one. */
export function orbitFigure({ design, spec }: Plan, result: SweepResult): Figure {
  const { name, given } = orbitAxis(design);
  const log = "log" in given && given.log === true;
  const runs = [...result].sort((a, b) => a.params[name] - b.params[name]);
  const x = runs.map(({ params }) => params[name]);
  const column = (label: string): number[] => runs.map(({ reports }) => reports[label]);

  const peakSeries = (label: string): Series[] => {
    const peaks = runs.flatMap((run, k) => run.peaks[label].map((peak) => [x[k], peak] as const));
    const resting = runs.flatMap((run, k) =>
      run.peaks[label].length === 0 && run.status === "ok" ? [[x[k], run.reports[label]] as const] : [],
    );
    if (resting.length === 0 || label.startsWith("arg")) return [{ ...dots(peaks, log), color: 0 }];
    return [
      { ...dots(peaks, log), color: 0, name: "peaks" },
      { ...dots(resting, log), color: 1, name: "no peak: the final value" },
    ];
  };
  const exponents = spec.reports.filter((label) => isExponent(label) && !label.includes("_error"));
  const errorOf = (label: string): string => label.replace("lyapunov", "lyapunov_error");
  const banded = exponents.filter((label) => spec.reports.includes(errorOf(label)));
  const exponentSeries = (label: string, color: number): Series[] => {
    const y = column(label);
    // A line without a colour of its own gets dashes, which tell it apart in grey.
    const line: Series = { kind: "line", ...(exponents.length > 1 && { name: label }), x, y };
    if (!banded.includes(label)) return [line];
    const [lower, upper] = [-1, 1].map((side) => column(errorOf(label)).map((error, k) => y[k] + side * error));
    return [
      { kind: "band", color, x, y: lower, upper },
      { ...line, color },
    ];
  };
  const panel = (label: string, series: Series[]): ChartPanel => ({
    kind: "chart",
    x: { label: name, log },
    y: reportAxis(label),
    series,
  });

  const panels = spec.reports.flatMap((label) => {
    if (label === exponents[0]) {
      const zero: Series = { kind: "guide", x: [x[0], x[x.length - 1]], y: [0, 0] };
      return panel(exponents.length > 1 ? "Lyapunov exponents" : label, [zero, ...exponents.flatMap(exponentSeries)]);
    }
    if (exponents.includes(label) || banded.map(errorOf).includes(label)) return [];
    return panel(label, isList(label) ? peakSeries(label) : [{ kind: "line", color: 0, x, y: column(label) }]);
  });
  const notes = [
    spec.after === undefined ? "" : `From t = ${spec.after} on.`,
    banded.length > 0 ? "Band: the exponent's error." : "",
    result.failed > 0 ? `${formatCount(result.failed)} of ${formatCount(result.length)} runs failed.` : "",
  ];
  return { panels, note: notes.filter(Boolean).join(" ") || undefined };
}
