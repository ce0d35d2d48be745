import { selectBackend } from "../kernels/select.js";
import { METHODS } from "../methods/table.js";
import { bindModel, type Model, type Params, parameterName, resized } from "../problem/model.js";
import { checkCovered, keepInputs, readInputs } from "../problem/read-inputs.js";
import { checkServed } from "../problem/served.js";
import { type DrivenOptions, SOLVER_OPTIONS } from "../solve/options.js";
import { bindWith, resolveSettings } from "../solve/settings.js";
import { type Diagnostic, say, warning } from "../support/diagnostics.js";
import { DataError, OptionError } from "../support/errors.js";
import { pickOptions, readOptions } from "../support/options.js";
import { brief } from "../support/rounding.js";
import { checkCounters } from "./counters.js";
import { orderOneValues, resolveFree } from "./free.js";
import { refuseRowsAtJumps } from "./observations/at-events.js";
import { exactPart, LIKELIHOODS, type Sample } from "./observations/likelihood.js";
import { resolveObserved } from "./observations/observed.js";
import { collectSeries, joinSeries, type ObservedSeries } from "./observations/series.js";
import { arrangeRows, type Timeline, withMissingRows } from "./observations/timeline.js";
import { withOperator } from "./operator.js";
import type { Task } from "./optimise/objective.js";
import { type Accuracy, Predictor } from "./optimise/predictor.js";
import { FIT_OPTIONS, option } from "./options.js";
import { type Formula, resolveReports } from "./reports.js";
import { statedOrders } from "./roles.js";
import type { Data, FitOptions, IntervalMethod, LikelihoodName } from "./types.js";

/** The tolerances of the searches, by default and at the loosest, and that of the polish. */
const [ROUGH_RTOL, LOOSEST_RTOL, FINE_RTOL] = [1e-6, 1e-5, 1e-10];
/** A model of functions has its slopes from differences, which need more digits. */
const DIFFERENCES_RTOL = 1e-8;

/** A fit's input, checked. */
export interface Setup {
  /** With the observed formulas defined in it. */
  readonly model: Model;
  /** The text without them. */
  readonly source: string | undefined;
  readonly task: Task;
  readonly series: readonly ObservedSeries[];
  readonly timeline: Timeline;
  readonly dates: readonly string[] | undefined;
  readonly likelihood: LikelihoodName;
  /** False where the likelihood is only the default. */
  readonly noiseIsGiven: boolean;
  /** Unset, profiles are traced where standard errors would mislead. */
  readonly intervals: IntervalMethod | undefined;
  /** Whether the solves at the optimum are checked. */
  readonly verify: boolean;
  readonly seed: number;
  readonly reports: readonly Formula[];
  readonly adaptive: boolean;
  readonly rough: Accuracy;
  readonly fine: Accuracy;
  /** The last time of the data, and the end of the span once it covers them. */
  readonly last: number;
  readonly end: number;
  /** Where the fitted curve ends: with the data, unless a later end was asked for. */
  readonly curveEnd: number;
  /** What the free orders are fixed at in the comparison. */
  readonly orderOne: Params | undefined;
  readonly warnings: Diagnostic[];
}

/** Equal steps divide the whole span, as in `solve`, and their error is smooth. Adaptive ones stop with the data. */
function accuracies(solver: DrivenOptions, adaptive: boolean, last: number, end: number): [Accuracy, Accuracy] {
  const equalSteps = { options: { ...solver, tEnd: end, verify: false }, noise: FINE_RTOL };
  if (!adaptive) return [equalSteps, equalSteps];
  const rough = Math.min(solver.rtol ?? ROUGH_RTOL, LOOSEST_RTOL);
  const fine = Math.min(rough, FINE_RTOL);
  const { atol, ...relative } = solver;
  return [
    { options: { ...solver, tEnd: last, rtol: rough, verify: false }, noise: Math.max(rough, FINE_RTOL) },
    { options: { ...relative, tEnd: last, rtol: fine, verify: false }, noise: FINE_RTOL },
  ];
}

export function checkEnoughValues(sample: Sample, free: number): void {
  const { length } = exactPart(sample).observed;
  if (length > free) return;
  const counts = `the data have ${length}${sample.censored ? " that are not censored" : ""}, for ${free} free`;
  throw new DataError(`a fit needs more values than free parameters, but ${counts}. Free fewer, or add data.`);
}

/** Where the data are not the whole but one group of it, they need not determine every free parameter. */
export function setUp(original: Model, given: Data, options: FitOptions, isWhole = true): Setup {
  bindModel(original);
  const { likelihood, intervals, seed, verify } = readOptions(FIT_OPTIONS, options);
  const grouping = (["shared", "covariates"] as const).find((name) => isWhole && options[name]);
  if (grouping)
    throw new OptionError(say`${option(grouping)} needs data in groups. Name their column with ${option("by")}.`);
  const warnings: Diagnostic[] = [];
  const chosen = withOperator(resized(original, options.params), options.operator);
  const { model, observed } = resolveObserved(chosen, options);
  const solver: DrivenOptions = { ...pickOptions(SOLVER_OPTIONS, options), inputs: keepInputs(model, options) };
  const problem = bindWith(model, solver);
  checkServed("fit", problem);
  const { method } = resolveSettings(problem, solver);
  const { fallback } = selectBackend(options.backend);
  if (fallback) warnings.push(warning("slower-backend", `${fallback}; the slower ts back end was used.`));
  const fixed = Object.fromEntries(
    Object.entries(options.params ?? {}).map(([name, value]) => [parameterName(model, name), value]),
  );

  const data = options.gaps ? withMissingRows(given) : given;
  // The rows of a field share their times.
  const hasField = observed.some(({ name }) => model.space?.fields.includes(name));
  const timeline = arrangeRows(hasField ? { ...data, replicates: true } : data, problem, warnings);
  const last = timeline.times[timeline.times.length - 1];
  const base = { model, params: fixed, inputs: solver.inputs, problem, orders: statedOrders(problem), last };
  const axes = resolveFree(base, options.free, warnings);
  const series = collectSeries(data, timeline, observed, options, warnings, model.space);
  checkCounters(model, series, axes, fixed);
  const sample = joinSeries(series);
  if (isWhole) checkEnoughValues(sample, axes.length);
  const { tEnd = last } = options;
  if (tEnd < last) {
    const wording = `the span ends with the data, at ${brief(last)}, not at ${tEnd}: all rows are fitted.`;
    warnings.push(warning("span-extended", wording));
  }
  const end = Math.max(last, problem.end);
  const { adaptive } = METHODS[method];
  const reach = adaptive && !options.report ? Math.max(last, tEnd) : end;
  checkCovered(readInputs(model, solver), problem.start, reach);
  const [rough, fine] = accuracies(
    problem.symbolic ? solver : { ...(adaptive && { rtol: DIFFERENCES_RTOL }), ...solver },
    adaptive,
    last,
    end,
  );
  const whole = { ...fine.options, tEnd: end, verify, signal: options.signal };
  const reports = resolveReports(model, fixed, whole, options.report);
  if (problem.events.length > 0 && !options.atEvents) {
    refuseRowsAtJumps({ model, start: problem.start, fixed, axes }, series, rough);
  }
  const predictor = new Predictor(model, series, options.signal);
  return {
    model,
    source: chosen.source,
    task: { predictor, sample, likelihood: LIKELIHOODS[likelihood], axes, fixed },
    series,
    timeline,
    dates: data.dates,
    likelihood,
    noiseIsGiven: options.likelihood !== undefined,
    intervals,
    verify: verify && adaptive,
    seed,
    reports,
    adaptive,
    rough,
    fine,
    last,
    end,
    curveEnd: Math.max(last, tEnd),
    orderOne: orderOneValues(base, axes, warnings),
    warnings,
  };
}
