import { apartFrom } from "../data/table.js";
import { bindModel, type Model, mainQuantities, parameterName, quantityNames, resized } from "../problem/model.js";
import { keepInputs } from "../problem/read-inputs.js";
import { checkServed } from "../problem/served.js";
import { pointName } from "../problem/space/space.js";
import { type DrivenOptions, SOLVER_OPTIONS, type SolveOptions } from "../solve/options.js";
import { emptyNodes } from "../solve/output.js";
import { type Run, runOf } from "../solve/run.js";
import { windowStart } from "../solve/settings.js";
import { Solution, SolveError } from "../solve/solution.js";
import { eachPoint, pointsOn } from "../solve/space/options.js";
import { announce, type Diagnostic, refer, say, warning } from "../support/diagnostics.js";
import { ModelError, OptionError } from "../support/errors.js";
import { checkOptions, pickOptions } from "../support/options.js";
import type { Batch } from "./batch.js";
import { Design } from "./design.js";
import { Effects } from "./effects.js";
import { commonSteps, Ensemble } from "./ensemble.js";
import { Study } from "./measure/study.js";
import { NODE_OPTIONS, NODE_SWEEP_OPTIONS, option, SWEEP_OPTIONS, type SweepOptions } from "./options.js";
import { parseReport } from "./reports.js";
import { optionsAt, type RecordLayout, type RunSpec, recordLayout } from "./spec.js";
import { newWarnings } from "./warnings.js";

const MOST_WARNINGS = 10;
/** Options count as bad if they fail at this many points, spread over the sweep. */
const TRIAL_POINTS = 32;
/** A batch holds at most so many runs and, unless it is one run, so many values. */
const [BATCH_RUNS, BATCH_VALUES] = [4096, 1 << 17];

const canStop = (model: Model): boolean => bindModel(model).events.some((event) => event.stops);

function readReports(model: Model, { report }: SweepOptions): string[] {
  const { states, derived, space } = model;
  const singles = space
    ? [...states, ...derived].filter((name) => !space.fields.includes(name))
    : mainQuantities(model);
  const extremes = states
    .filter((name) => space?.fields.includes(name))
    .flatMap((name) => [`min(${name})`, `max(${name})`]);
  const finals = [...singles, ...extremes, ...(canStop(model) ? ["t"] : [])].map((name) => `final(${name})`);
  const texts = typeof report === "string" ? [report] : (report ?? finals);
  const paired = (label: string): string[] =>
    /^lyapunov(_error)?$/.test(label) ? ["lyapunov", "lyapunov_error"] : [label];
  const labels = [...new Set(texts.flatMap((text) => paired(parseReport(model, text).label)))];
  if (labels.length === 0) throw new OptionError(say`${option("report")}: expected at least one, such as "max(I)".`);
  return labels;
}

/** A noisy path scatters less between its steps than on them, so the default samples lie on steps if they can. */
function defaultSamples(noisySteps: number | undefined): number {
  const usual = SWEEP_OPTIONS.samples.default;
  for (let parts = usual - 1; noisySteps && parts >= Math.min(noisySteps, usual / 10); parts--)
    if (noisySteps % parts === 0) return parts + 1;
  return usual;
}

/** A map has no values between its steps, so each step is a sample. Unset for any other model. */
function termsOfMap(model: Model, { tEnd, operator, after = -Infinity }: SweepOptions): number | undefined {
  const problem = bindModel(model, undefined, tEnd, operator);
  return problem.features.has("differences") ? Math.ceil(problem.end - windowStart(problem, after)) + 1 : undefined;
}

/** A field is kept as one trajectory for each point. */
function atPoints(model: Model, name: string, { points, grid }: SweepOptions): string[] {
  const mesh = model.space?.fields.includes(name) ? bindModel(model).space?.mesh : undefined;
  if (!mesh) return [name];
  const divisions = grid ? mesh.divisions.map(() => ({ cells: grid })) : mesh.divisions;
  return eachPoint(pointsOn({ ...mesh, divisions }, points)).map((point) => pointName(name, point));
}

function readCurves(
  model: Model,
  options: SweepOptions,
  noisySteps?: number,
): Pick<RunSpec, "trajectories" | "times" | "samples"> {
  const { trajectories: wanted = false, times, samples } = options;
  const names = typeof wanted === "boolean" ? mainQuantities(model).filter(() => wanted) : wanted;
  const trajectories = [...new Set(quantityNames(model, names))].flatMap((name) => atPoints(model, name, options));
  if (options.points && !names.some((name) => model.space?.fields.includes(name)))
    throw new OptionError(
      say`${option("points")} applies only to the trajectories of a field, and none are asked for.`,
    );
  if (trajectories.length === 0) {
    if (times === undefined && samples === undefined) return { trajectories };
    const hint = times === undefined ? say` The option for the number of runs to draw is ${option("sample")}.` : "";
    const both = say`${option("times")} and ${option("samples")}`;
    throw new OptionError(say`${both} apply only to trajectories, and none are asked for.${hint}`);
  }
  if (times !== undefined) return { trajectories, times: Array.from(times), samples };
  return { trajectories, samples: samples ?? termsOfMap(model, options) ?? defaultSamples(noisySteps) };
}

/** The solver's options as plain data, spelled one way. */
function readSolver(model: Model, options: SweepOptions, varied: readonly string[]): DrivenOptions {
  const { params: given = {}, atol } = options;
  const params = Object.entries(given).map(([name, value]) => [parameterName(model, name), value] as const);
  const both = params.find(([name]) => varied.includes(name));
  if (both) throw new OptionError(`${both[0]} is both set and varied. Keep one.`);
  const inputs = keepInputs(model, options);
  const measured = varied.find((name) => Object.hasOwn(inputs ?? {}, name));
  if (measured) throw new OptionError(`${measured} follows a measured series, so it cannot be varied. Keep one.`);
  return {
    ...pickOptions(SOLVER_OPTIONS, options),
    ...(inputs && { inputs }),
    ...(model.space && bindModel(model).space?.isRandom && { seed: options.seed }),
    params: Object.fromEntries(params.sort(([a], [b]) => Number(a > b) - Number(a < b))),
    atol: typeof atol === "object" ? Array.from(atol) : atol,
  };
}

/** A sweep whose options have been checked, and the count of how far it is. */
export class Plan {
  readonly design: Design;
  readonly spec: RunSpec;
  readonly layout: RecordLayout;
  /** Runs points in this thread. */
  readonly study: Study;
  /** Of the table of runs. */
  readonly columns: readonly string[];
  readonly largestBatch: number;
  readonly effects: Effects;
  readonly ensemble: Ensemble;
  /** The steps of each path of a model with noise. */
  readonly steps: number | undefined;
  readonly warnings: Diagnostic[] = [];
  done = 0;
  failed = 0;
  private readonly trial: Run;

  readonly model: Model;

  constructor(
    original: Model,
    readonly options: SweepOptions,
    /** Given in Node. It is called before the trial run, which takes about as long as threads do to start. */
    prepareNode?: (design: Design) => void,
  ) {
    bindModel(original);
    checkOptions(NODE_SWEEP_OPTIONS, options);
    const model = resized(original, options.params);
    this.model = model;
    const misplaced = prepareNode ? undefined : Object.keys(options).find((key) => key in NODE_OPTIONS);
    if (misplaced)
      throw new OptionError(say`${refer(misplaced)} needs the sweep that is imported from "fracsolve/node".`);
    this.design = new Design(model, options);
    const varied = this.design.names;
    const reports = readReports(model, options);
    const { after, at, verify = SWEEP_OPTIONS.verify.default } = options;
    const solver = readSolver(model, options, varied);
    const { operators } = this.design;
    if (operators && options.operator) throw new OptionError("the operator is both set and varied. Keep one.");
    const { design } = this;
    const spec = { solver, varied, operators, seed: design.paths && design.seed, reports, after, at, verify };
    const { times, samples, signal } = options;
    const optionsOf = (run: number): SolveOptions => ({
      ...optionsAt({ ...spec, trajectories: [] }, design.points(run, 1)),
      times,
      samples,
      signal,
    });
    this.steps = design.paths && commonSteps(model, design, optionsOf);
    const chosen = solver.h === undefined && this.steps ? { ...solver, steps: this.steps } : solver;
    this.spec = { ...spec, solver: chosen, ...readCurves(model, options, this.steps) };
    this.ensemble = new Ensemble(design, reports, canStop(model));
    this.study = new Study(model, this.spec);
    if (at !== undefined && !this.study.wants("r0") && !this.study.wants("stable")) {
      const fix = "For a value at a time, report it, as in I(10).";
      throw new OptionError(say`${option("at")} freezes time for the reports r0 and stable alone. ${fix}`);
    }
    this.columns = [...varied, ...reports, ...apartFrom(varied, ["status"])];
    const clash = varied.find((name) => reports.includes(name));
    if (clash)
      throw new OptionError(
        `the table would have two columns called ${clash}. Rename the parameter, or report another formula.`,
      );
    prepareNode?.(this.design);
    this.trial = this.tryOptions();
    this.layout = recordLayout(this.spec);
    this.effects = new Effects(this.design);
    this.largestBatch = Math.min(BATCH_RUNS, Math.ceil(BATCH_VALUES / (this.layout.width + varied.length)));
  }

  /** Refuses options that are bad at the model's own values and at every point tried: the points are not to blame. */
  private tryOptions(): Run {
    const { model, design, spec } = this;
    let refusal: unknown;
    for (let k = -1; k < TRIAL_POINTS; k++) {
      const point = k < 0 ? [] : design.points(Math.round((k * (design.runs - 1)) / (TRIAL_POINTS - 1)), 1);
      try {
        const options = optionsAt(spec, point);
        const run = runOf(model, { ...options, verify: false, signal: this.options.signal });
        checkServed("sweep", run.problem);
        this.study.check(options);
        windowStart(run.problem, spec.after);
        // Some options are refused only as the method is set up. Leaving the loop frees its memory.
        for (const _ of run.start().blocks()) break;
        return run;
      } catch (error) {
        if (!(error instanceof OptionError || error instanceof ModelError)) throw error;
        refusal ??= error;
      }
    }
    throw refusal;
  }

  /** Counts a batch as done, whatever its place. */
  count({ count, failures }: Batch): void {
    this.done += count;
    this.failed += Object.keys(failures).length;
    const { done, failed, design } = this;
    this.options.onProgress?.({ done, failed, total: design.runs, fraction: done / design.runs });
  }

  /** Passes on a batch's new warnings. Called in the order of the runs, it gives the same ones however they are cut. */
  announce(batch: Batch): void {
    this.effects.observe(batch);
    this.ensemble.observe(batch);
    for (const each of newWarnings(this.warnings, batch.warnings)) {
      if (this.warnings.length < MOST_WARNINGS) this.warn(each);
    }
  }

  /** Gives the warnings about the sweep as a whole, once its runs and the rounds of `effects` are done. */
  conclude(): void {
    for (const each of [...this.effects.warnings(), ...this.ensemble.warnings()]) this.warn(each);
    if (this.failed > 0 && this.design.sample !== undefined) {
      const effect = "A quantile, a mean or a correlation that their missing values could move is left empty.";
      this.warn(warning("incomplete-sample", `the sample has runs that failed. ${effect}`));
    }
  }

  private warn(diagnostic: Diagnostic): void {
    this.warnings.push(diagnostic);
    announce(this.options.onWarning, diagnostic);
  }

  throwIfAborted(): void {
    if (!this.options.signal?.aborted) return;
    const { trial, done, design } = this;
    throw new SolveError(`the sweep was aborted after ${done} of ${design.runs} runs.`, {
      code: "aborted",
      time: trial.problem.start,
      solution: new Solution(trial, emptyNodes(0, 0)),
    });
  }
}
