import type { Figure } from "../../plot/figure.js";
import type { Model } from "../../problem/model.js";
import { mainQuantities } from "../../problem/model.js";
import { refer, say } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import type { OptionsOf } from "../../support/options.js";
import { formatCount } from "../../support/rounding.js";
import type { Design } from "../../sweep/design.js";
import type { SweepOptions } from "../../sweep/options.js";
import { DEFAULT_LEVELS } from "../../sweep/options.js";
import { Plan } from "../../sweep/plan.js";
import { parseReport } from "../../sweep/reports.js";
import { checkLevels, type SweepResult } from "../../sweep/result.js";
import { sweep } from "../../sweep/sweep.js";
import { formulaTokens, isExponent, isList } from "../../sweep/terms.js";
import type { ContentOptions } from "./content.js";
import { option, type SWEEP_FIGURE_OPTIONS } from "./options.js";
import { changingAxes, isOperator } from "./sweep/axes.js";
import { curveContent, curvePanels } from "./sweep/curves.js";
import { histogramFigure, meansFigure } from "./sweep/ensemble.js";
import { heatPanels, responsePanels } from "./sweep/grid.js";
import { orbitAxis, orbitFigure } from "./sweep/orbit-diagram.js";
import { bandFigure, finerSweep, prccFigure, quietly } from "./sweep/sample.js";

export type SweepFigureOptions = ContentOptions & OptionsOf<typeof SWEEP_FIGURE_OPTIONS>;

/**
 * Of a sample: `bands` over time, `prcc`, a `histogram`, or the `means` over a grid. Of each run: `curves` over time, or a `phase` portrait. Over parameters:
 * a `response` to one, a `heat` map of two, or the `orbits` that peaks make.
 */
export type PlotKind = "bands" | "prcc" | "histogram" | "means" | "curves" | "phase" | "response" | "heat" | "orbits";

/** What tells the kind of figure. */
interface Asked extends Partial<Record<"columns" | "phase" | "prcc" | "histogram", unknown>> {
  readonly report?: readonly string[] | undefined;
}

/** Up to `FEW` runs are drawn as curves unasked. */
const [FEW, MOST_CURVES, MOST_BANDS, MOST_PANELS] = [12, 200, 7, 36];

/** What to draw. It refuses, before any run, a sweep that no plot could show. */
export function plotKind(model: Model, design: Design, asked: Asked): PlotKind {
  const { report, columns, phase, prcc } = asked;
  const { runs, sample } = design;
  if (phase) {
    if (runs <= MOST_CURVES) return "phase";
    throw new OptionError(
      say`${option("phase")}: expected at most ${MOST_CURVES} runs to draw, got ${formatCount(runs)}.`,
    );
  }
  if (prcc) return "prcc";
  if (asked.histogram && runs / (sample ?? 1) <= MOST_BANDS) return "histogram";
  if (asked.histogram) throw new OptionError(`a plot can show histograms of ${MOST_BANDS} samples. Use fewer values.`);
  const labels = columns ? [] : (report ?? []).map((text) => parseReport(model, text).label);
  const single = design.axes.filter(({ count }) => count !== 1).length === 1;
  if (labels.some((label) => isList(label) || (single && !design.operators && isExponent(label)))) {
    orbitAxis(design);
    return "orbits";
  }
  if (sample !== undefined) {
    if (runs / sample <= MOST_BANDS) return "bands";
    if (design.paths && design.listed.length === 1 && !design.operators && !columns) return "means";
    throw new OptionError(
      `a plot can show ${MOST_BANDS} bands, but the lists make ${runs / sample}. Use fewer values.`,
    );
  }
  const axes = changingAxes(design).length;
  if (columns && runs <= MOST_CURVES) return "curves";
  const byOperator = changingAxes(design).some((axis) => isOperator(design, axis));
  if (axes === 2 && (report || runs > FEW)) return byOperator ? "response" : "heat";
  if (axes === 1 && !byOperator && labels.includes("stable")) return "response";
  if (runs <= FEW) return "curves";
  if (axes === 1 && !byOperator) return "response";
  if (axes === 3 && byOperator) return "heat";
  const fix = say`Vary fewer, or give ${option("columns")}, for a curve for each of up to ${MOST_CURVES} runs.`;
  throw new OptionError(say`a plot can show a grid of one or two parameters, but this one has ${axes}. ${fix}`);
}

/** The quantities that a plot over time shows unasked: those that are reported on. */
export function reportedQuantities(model: Model, report: readonly string[] = []): readonly string[] {
  const terms = report.flatMap((text) => parseReport(model, text).terms);
  const names = terms.flatMap(({ of }) => (of ? [of, ...formulaTokens(of).map(({ value }) => value)] : []));
  const reported = new Set(names.filter((name) => model.states.includes(name) || model.derived.includes(name)));
  return reported.size > 0 ? [...reported] : mainQuantities(model);
}

/** Refuses, before any run, names that are unknown, and a plot with too many panels to read. */
export function checkPlot(kind: PlotKind, plan: Plan, options: ContentOptions): void {
  const overTime = ["bands", "curves", "phase"].includes(kind);
  const { length } = overTime ? curveContent(plan, options).names : plan.spec.reports;
  if (length <= MOST_PANELS) return;
  const fix = say`Give ${refer(overTime ? "columns" : "report")}, to choose up to ${MOST_PANELS}.`;
  throw new OptionError(say`the plot would have ${formatCount(length)} panels. ${fix}`);
}

export function sweepFigure(kind: PlotKind, result: SweepResult, options: SweepFigureOptions): Figure {
  if (kind === "orbits") return orbitFigure(result.plan, result);
  const figures = {
    bands: () => bandFigure(result, [...new Set(checkLevels(options.quantiles ?? DEFAULT_LEVELS))]),
    prcc: () => prccFigure(result),
    histogram: () => histogramFigure(result),
    means: () => meansFigure(result),
    curves: () => ({ panels: curvePanels(result.plan, options) }),
    phase: () => ({ panels: curvePanels(result.plan, options) }),
    response: () => ({ panels: responsePanels(result) }),
    heat: () => ({ panels: heatPanels(result) }),
  };
  const figure: Figure = figures[kind]();
  const failed = result.failed > 0 && `${formatCount(result.failed)} of ${formatCount(result.length)} runs failed.`;
  return { ...figure, note: [figure.note, failed].filter(Boolean).join(" ") || undefined };
}

/** A sweep that holds the bands to draw: this one, or another in this thread with other quantities or more samples. */
function withBands(result: SweepResult, { columns, after }: ContentOptions): SweepResult {
  const { model, options } = result.plan;
  const inThread = Object.entries(quietly(options)).filter(([key]) => !["workers", "queue", "resume"].includes(key));
  const wanted = { ...Object.fromEntries(inThread), trajectories: columns, after: after ?? options.after };
  const plan = new Plan(model, wanted as SweepOptions);
  const finer = finerSweep(plan);
  const kept = after === undefined && plan.spec.trajectories.join() === result.plan.spec.trajectories.join();
  return kept && !finer ? result : sweep(model, finer ?? plan.options);
}

/** The figure of a sweep from the library. A sample without trajectories shows its correlations. */
export function sweptFigure(result: SweepResult, given: SweepFigureOptions): Figure {
  const { model, design, spec, options: asked } = result.plan;
  const report = asked.report === undefined ? undefined : [asked.report].flat();
  const kept = spec.trajectories.length > 0 ? spec.trajectories : undefined;
  const columns = given.columns ?? kept;
  const ranked =
    design.sample !== undefined &&
    !design.paths &&
    !given.histogram &&
    !columns &&
    report &&
    !spec.reports.some(isList);
  const kind = plotKind(model, design, { ...given, report, columns, prcc: given.prcc ?? ranked });
  const options = { ...given, columns: columns ?? reportedQuantities(model, report) };
  const timed = ["bands", "curves", "phase"].includes(kind);
  const unused = (["columns", "after", "quantiles"] as const).find(
    (name) => given[name] !== undefined && (name === "quantiles" ? kind !== "bands" : !timed),
  );
  if (unused) {
    const plot = `this plot of the sweep, which is of the kind "${kind}"`;
    throw new OptionError(say`${option(unused)} does not apply to ${plot}.`);
  }
  checkPlot(kind, result.plan, options);
  return sweepFigure(kind, kind === "bands" ? withBands(result, options) : result, options);
}
