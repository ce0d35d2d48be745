import { OptionError } from "../../errors.js";
import type { Model } from "../../model/model.js";
import type { Figure } from "../../plot/figure.js";
import { orbitAxis, orbitFigure } from "../../plot/figures/orbit-diagram.js";
import { type PlotKind, plotKind, sweepFigure } from "../../plot/figures/sweep.js";
import { withEveryStep } from "../../plot/figures/sweep-curves.js";
import type { Design } from "../../sweep/design.js";
import { planSweep, sweepBatches } from "../../sweep/node/sweep.js";
import type { Plan } from "../../sweep/plan.js";
import { isExponent, listsPeaks, parseReport } from "../../sweep/reports.js";
import { finerBands } from "../../sweep/resolution.js";
import { SweepResult } from "../../sweep/result.js";
import { RecordStore } from "../../sweep/store.js";
import { clearProgress, progressBar } from "../terminal.js";
import type { SweepFlags } from "./flags.js";

export type SweepPlot = PlotKind | "orbits";

/** Peaks and exponents are drawn against the one parameter that varies, unless --columns asks for curves. */
export function choosePlot(model: Model, design: Design, flags: SweepFlags): SweepPlot {
  const labels = flags.columns ? [] : (flags.report ?? []).map((text) => parseReport(model, text).label);
  const single = design.axes.filter(({ count }) => count !== 1).length === 1;
  if (!labels.some((label) => listsPeaks(label) || (single && isExponent(label)))) return plotKind(design, flags);
  orbitAxis(design);
  return "orbits";
}

/** Where the sweep's samples would alias, the bands come from another sweep with more of them. */
async function bandFigure(plan: Plan, result: SweepResult, levels: readonly number[]): Promise<Figure> {
  const needed = finerBands(plan);
  if (!needed) return sweepFigure("bands", plan, result, levels);
  const { aliases, ...changes } = needed;
  if (aliases) {
    throw new OptionError(
      "--plot: the runs swing too often for bands to follow. Show less time, with --after or --t-end.",
    );
  }
  const bar = progressBar();
  const onProgress = ({ fraction }: { fraction: number }): void => bar(fraction);
  const quiet = {
    report: "final(t)",
    verify: false,
    resume: undefined,
    onWarning: undefined,
    signal: undefined,
    onProgress,
  };
  const store = new RecordStore(planSweep(plan.model, { ...plan.options, ...changes, ...quiet }));
  for await (const batch of sweepBatches(store.plan, undefined)) store.add(batch);
  clearProgress();
  return sweepFigure("bands", store.plan, new SweepResult(store), levels);
}

export async function figureOf(
  kind: SweepPlot,
  plan: Plan,
  result: SweepResult,
  levels: readonly number[],
): Promise<Figure> {
  if (kind === "orbits") return orbitFigure(plan, result);
  if (kind === "bands") return bandFigure(plan, result, levels);
  const figure = sweepFigure(kind, plan, result, levels);
  return kind === "curves" ? withEveryStep(figure, plan) : figure;
}
