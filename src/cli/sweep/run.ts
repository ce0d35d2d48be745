import { rmSync } from "node:fs";
import { type Model, mainQuantities, resized } from "../../problem/model.js";
import { isAxis } from "../../problem/space/space.js";
import { checkPlot, type PlotKind, reportedQuantities } from "../../results/figures/sweep.js";
import { meansReport } from "../../results/reports/ensemble.js";
import { stepsReport } from "../../results/reports/solution.js";
import { SolveError } from "../../solve/solution.js";
import { spell, type Wording } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import type { Lock } from "../../support/files/lock.js";
import { pickOptions } from "../../support/options.js";
import { formatCount } from "../../support/rounding.js";
import { oneLine } from "../../sweep/batch.js";
import { Design } from "../../sweep/design.js";
import { SweepError } from "../../sweep/node/executor.js";
import { checkLock } from "../../sweep/node/journal.js";
import { planSweep, sweepBatches } from "../../sweep/node/sweep.js";
import type { SweepProgress } from "../../sweep/options.js";
import { DEFAULT_LEVELS, NODE_SWEEP_OPTIONS } from "../../sweep/options.js";
import type { Plan } from "../../sweep/plan.js";
import { checkLevels, checkRanked, checkSpans, SweepResult } from "../../sweep/result.js";
import { RecordStore } from "../../sweep/store.js";
import { INPUT_FILE_FLAGS } from "../flags/inputs.js";
import { loadInputs } from "../load-inputs.js";
import { loadModel } from "../load-model.js";
import {
  clearProgress,
  interruptSignal,
  killable,
  notify,
  notifyFailure,
  onWarning,
  progressBar,
  spelling,
  stopCatchingInterrupts,
  warn,
} from "../terminal.js";
import type { SweepFlags } from "./flags.js";
import { choosePlot, plotSweep } from "./plot.js";
import { ownOutputs, removeEarlierDrafts, resumeFileFor } from "./resume.js";
import { loadSamples } from "./samples.js";
import { Tables, tableFiles } from "./tables.js";

function checkFlags(flags: SweepFlags, design: Design, plot: PlotKind | undefined): void {
  const { sample, axes, listed } = design;
  const summary = (["bands", "prcc", "summary", "histogram"] as const).find((name) => flags[name]);
  if (summary && sample === undefined) {
    const fix = design.paths ? "give --paths 1000" : "give ranges, as in --vary beta=1..2, and --sample 1000";
    throw new OptionError(`--${summary} needs a sample: ${fix}.`);
  }
  if (flags.prcc) checkRanked(design);
  if (flags.histogram && !plot) throw new OptionError("--histogram needs --plot.");
  const least = axes.length - listed.length + 2;
  if (flags.prcc && (sample as number) < least) {
    throw new OptionError(`--prcc needs a sample of at least ${least}, and is of use with hundreds. Raise --sample.`);
  }
  if (flags.decimal && !flags.samplesFrom && !flags.inputs)
    throw new OptionError("--decimal applies only to --samples-from and --input.");
  if (flags.quantiles && !flags.bands && plot !== "bands") {
    throw new OptionError("--quantiles applies only to --bands and to the plot of a sample.");
  }
}

/** The quantities to keep over time. A plot alone shows those that are reported on. */
function keptQuantities(model: Model, flags: SweepFlags, plot: PlotKind | undefined): readonly string[] {
  const columns = flags.columns?.filter((name) => !isAxis(name, model.space));
  if (columns?.length === 0) throw new OptionError("--columns: expected a state or a derived quantity besides t.");
  if (flags.trajectories || flags.bands) return columns ?? mainQuantities(model);
  if (plot === "curves" || plot === "bands") return columns ?? reportedQuantities(model, flags.report);
  const unused = (["columns", "times", "samples"] as const).find((name) => flags[name] !== undefined);
  if (!unused) return [];
  const hint = unused === "samples" ? " The number of runs to draw is --sample." : "";
  throw new OptionError(`--${unused} applies only to --trajectories, --bands and plots over time.${hint}`);
}

/** Callbacks that show the progress. */
function followProgress(flags: SweepFlags): { onProgress(progress: SweepProgress): void; onResume(): void } {
  // Rows that stream to the terminal show the progress themselves, and a bar would cut into them.
  const rowsShown =
    process.stdout.isTTY && flags.out === undefined && ![flags.bands, flags.prcc, flags.summary].includes(true);
  let bar = progressBar();
  let latest = { done: 0, total: 0 };
  let earlier = 0;
  return {
    onProgress(progress) {
      latest = progress;
      if (!rowsShown) bar((latest.done - earlier) / (latest.total - earlier));
    },
    onResume() {
      notify(`Resuming: ${formatCount(latest.done)} of ${formatCount(latest.total)} runs are done.`);
      // The time left follows from the pace of this sitting alone.
      earlier = latest.done;
      bar = progressBar();
    },
  };
}

/** Runs the sweep into its tables and the store. Returns the first failure's reason, if a run failed. */
async function runInto(
  plan: Plan,
  tables: Tables,
  store: RecordStore | undefined,
  lock: Lock | undefined,
  onResume: () => void,
): Promise<Wording | undefined> {
  let reason: Wording | undefined;
  try {
    for await (const batch of sweepBatches(plan, lock, onResume, tables.files)) {
      reason ??= batch.firstFailure ?? Object.values(batch.failures)[0];
      store?.add(batch);
      await tables.add(batch);
    }
    if (lock) checkLock(lock);
    return reason;
  } catch (error) {
    clearProgress();
    if (lock?.held !== false && (error instanceof SolveError || error instanceof SweepError)) await tables.breakOff();
    if (lock?.held && plan.done > 0) notify("To continue, run the same command with --resume.");
    throw error;
  }
}

function reportFailures({ failed, design }: Plan, first: Wording): void {
  const reason = oneLine(spell(first, spelling));
  if (failed < design.runs) {
    warn(`${formatCount(failed)} of ${formatCount(design.runs)} runs failed. The first: ${reason}`);
  } else notifyFailure(`every run failed. The first: ${reason}`);
}

async function runSweep(name: string, flags: SweepFlags): Promise<void> {
  const model = await loadModel(name, flags);
  const samplesFrom = loadSamples(model, flags);
  const inputs = await loadInputs(flags, pickOptions(INPUT_FILE_FLAGS, flags), model.span[0]);
  const design = new Design(resized(model, flags.params), { ...flags, samplesFrom });
  const plot = flags.plot === undefined ? undefined : choosePlot(model, design, flags);
  checkFlags(flags, design, plot);
  const levels = [...new Set(checkLevels(flags.quantiles ?? DEFAULT_LEVELS))];
  const trajectories = keptQuantities(model, flags, plot);
  const files = tableFiles(flags);
  const [lock] = await ownOutputs(files);
  const resume = await resumeFileFor(files[0], flags.resume === true);
  const { onProgress, onResume } = followProgress(flags);
  const hooks = { onProgress, onWarning, signal: interruptSignal() };
  const options = pickOptions(NODE_SWEEP_OPTIONS, { ...flags, samplesFrom, inputs, trajectories, resume, ...hooks });
  const plan = design.paths ? killable(() => planSweep(model, options)) : planSweep(model, options);
  const tables = new Tables(plan, flags, levels);
  const banded = flags.bands !== undefined || plot === "bands";
  if (plot) checkPlot(plot, plan, flags);
  if (banded) checkSpans(plan);
  const store = plot || flags.bands || flags.prcc ? new RecordStore(plan, banded) : undefined;

  if (plan.steps && (flags.steps ?? flags.h) === undefined) notify(stepsReport(plan.steps, design.sample));
  const reason = await runInto(plan, tables, store, lock, onResume);
  clearProgress();
  const result = store && new SweepResult(store);
  // Summing up a large sample takes many seconds, and the resume file holds the runs.
  if (result) stopCatchingInterrupts();
  await tables.finish(result);
  if (flags.paths && !flags.summary) for (const line of meansReport(plan)) notify(line);
  if (reason !== undefined) reportFailures(plan, reason);
  if (plot && result) await plotSweep(plot, result, flags);
  if (resume) rmSync(resume, { force: true });
  if (flags.resume) files.forEach(removeEarlierDrafts);
}

export async function runSweepCommand(name: string, flags: SweepFlags): Promise<void> {
  try {
    await runSweep(name, flags);
  } catch (error) {
    if (!(error instanceof SweepError)) throw error;
    notifyFailure(error.message);
  }
}
