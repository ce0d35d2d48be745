import { type PlotKind, sweepFigure } from "../../plot/figures/sweep.js";
import { finerSweep } from "../../plot/figures/sweep-sample.js";
import { planSweep, sweepBatches } from "../../sweep/node/sweep.js";
import { SweepResult } from "../../sweep/result.js";
import { RecordStore } from "../../sweep/store.js";
import { writePlot } from "../output.js";
import { clearProgress, progressBar } from "../terminal.js";
import type { SweepFlags } from "./flags.js";

/** Where the sweep's samples would alias, the bands come from another sweep with more of them. */
async function withFineBands(result: SweepResult): Promise<SweepResult> {
  const finer = finerSweep(result.plan);
  if (!finer) return result;
  const bar = progressBar();
  const onProgress = ({ fraction }: { fraction: number }): void => bar(fraction);
  const store = new RecordStore(planSweep(result.plan.model, { ...finer, resume: undefined, onProgress }));
  for await (const batch of sweepBatches(store.plan, undefined)) store.add(batch);
  clearProgress();
  return new SweepResult(store);
}

export async function plotSweep(kind: PlotKind, result: SweepResult, flags: SweepFlags): Promise<void> {
  const drawn = kind === "bands" ? await withFineBands(result) : result;
  await writePlot(flags, sweepFigure(kind, drawn, { ...flags, prcc: undefined }));
}
