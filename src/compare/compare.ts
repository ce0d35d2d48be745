import { BACKEND_NAMES } from "../kernels/backend.js";
import { METHOD_NAMES, METHODS, type MethodName } from "../methods/table.js";
import { type Model, type Params, parameterName, resized } from "../problem/model.js";
import { BINDING_OPTIONS } from "../problem/options.js";
import { unrolledIfSmall } from "../problem/problem.js";
import { checkServed } from "../problem/served.js";
import { problemFor } from "../solve/settings.js";
import { type Diagnostic, say, textsOf } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { show } from "../support/guards.js";
import { LIMITS } from "../support/limits.js";
import { checkOptions, pickOptions } from "../support/options.js";
import { formatCount } from "../support/rounding.js";
import { Benchmark } from "./benchmark.js";
import { tableOf } from "./columns.js";
import { Included } from "./included.js";
import { measureFor, type Posed } from "./measure.js";
import { COMPARE_OPTIONS, type CompareOptions, option } from "./options.js";
import { clock } from "./reference.js";
import { builtInScheme, ownScheme } from "./schemes.js";
import { caseOf, trialsOf } from "./trials.js";
import type { Comparison, OwnScheme, Trial } from "./types.js";

/** A model to compare the methods on. One of several has a name. */
export interface Subject extends Pick<CompareOptions, "exact"> {
  readonly model: Model;
  readonly name?: string;
}

/** A model with one choice of the varied values. */
interface Case extends Posed, Pick<CompareOptions, "exact"> {
  readonly label: Pick<Trial, "problem" | "params">;
}

/** Up to so many states, each method's coarsest run is made even when the time is over. */
const SMALL = 100;

function casesOf({ model, name, exact }: Subject, options: CompareOptions): Case[] {
  const sized = resized(model, options.params);
  const fixed = Object.keys(options.params ?? {}).map((typed) => parameterName(sized, typed));
  let choices: Params[] = [{}];
  for (const [typed, values] of Object.entries(options.vary ?? {})) {
    const varied = parameterName(sized, typed);
    if (fixed.includes(varied))
      throw new OptionError(say`${varied} is in both ${option("params")} and ${option("vary")}. Keep one.`);
    if (choices.length * values.length > LIMITS.comparedCases)
      throw new OptionError(say`${option("vary")}: the limit is ${formatCount(LIMITS.comparedCases)} combinations.`);
    const distinct = [...new Set(Array.from(values))];
    choices = choices.flatMap((choice) => distinct.map((value) => ({ ...choice, [varied]: value })));
  }
  return choices.map((params) => {
    const overrides = { ...pickOptions(BINDING_OPTIONS, options), params: { ...options.params, ...params } };
    const problem = unrolledIfSmall(problemFor(model, overrides));
    checkServed("compare", problem);
    return {
      model,
      exact,
      overrides,
      problem,
      label: { ...(name && { problem: name }), ...(options.vary && { params }) },
    };
  });
}

/** A convergence table is of the methods that take steps, and converge. */
function defaultMethods({ steps, grading = 1 }: CompareOptions): MethodName[] {
  return METHOD_NAMES.filter((name) => {
    const method = METHODS[name];
    if (method.adaptive) return !steps;
    return (grading === 1 || method.graded) && (!steps || method.order(0.5) > 0);
  });
}

function checkDistinct(names: readonly string[]): void {
  const twice = names.find((name, k) => names.indexOf(name) < k);
  if (twice !== undefined) throw new OptionError(`two of the methods are called ${show(twice)}. Rename your own.`);
}

/** The parameters that have one value in all the cases. */
function sharedParams([first, ...others]: readonly Case[]): Params {
  const entries = Object.entries(first.problem.params);
  return Object.fromEntries(
    entries.filter(([name, value]) => others.every(({ problem }) => problem.params[name] === value)),
  );
}

/** The options must have been checked. */
export function compareOn(subjects: readonly Subject[], options: CompareOptions): Comparison {
  const { backend, grading, onProgress } = options;
  if (options.vary && !options.steps) throw new OptionError(say`${option("vary")} needs ${option("steps")}.`);
  const steps = options.steps && [...new Set(Array.from(options.steps))].sort((a, b) => a - b);
  const timed = !steps || options.seconds !== undefined;
  const deadline = clock() + (timed ? (options.seconds ?? COMPARE_OPTIONS.seconds.default) : Infinity);
  const backends = backend ? [backend] : BACKEND_NAMES.slice(0, timed ? undefined : 1);
  const methods = [...new Set<MethodName | OwnScheme>(options.methods ?? defaultMethods(options))];
  const names = methods.map((method) => (typeof method === "string" ? method : method.name));
  checkDistinct(names);
  const cases = subjects.flatMap((subject) => casesOf(subject, options));
  const tables = (options.include ?? []).map((table) => new Included(table));

  const results = cases.map(({ label, exact, ...posed }, done) => {
    const began = clock();
    const seconds = Math.max(Number.MIN_VALUE, (deadline - began) / (cases.length - done));
    const measure = measureFor(posed, { ...options, exact }, seconds);
    const keys = { ...(label.problem && { problem: label.problem }), ...label.params };
    const included = tables.map((table) => table.attempts(keys, posed.problem, measure));
    checkDistinct([...names, ...included.flatMap((attempts) => [...new Set(attempts.map(({ method }) => method))])]);
    const schemes = methods.map((method) =>
      typeof method === "string"
        ? builtInScheme(method, posed, measure, { backends, grading })
        : ownScheme(method, posed, measure),
    );
    const benchmark = new Benchmark(schemes, steps, measure, {
      began,
      seconds,
      small: posed.problem.states.length <= SMALL,
      onProgress: (fraction) => onProgress?.({ fraction: (done + fraction) / cases.length }),
    });
    const trials = trialsOf([...benchmark.run(), ...included.flat()], label, posed.problem, measure);
    const own = measure.warnings.map(
      ({ code, wording }): Diagnostic => ({ code, wording: [caseOf(label) && `for ${caseOf(label)}: `, wording] }),
    );
    const codes = new Set(own.map(({ code }) => code));
    const others = [...benchmark.warnings].flatMap(([code, each]) => (cases.length > 1 && codes.has(code) ? [] : each));
    return { measure, trials, warnings: [...own, ...others] };
  });
  for (const table of tables) table.checkUsed();

  const trials = results.flatMap((result) => result.trials);
  const [{ text, rtol, uncertainty }] = results
    .map(({ measure }) => measure)
    .sort((a, b) => b.uncertainty - a.uncertainty);
  return {
    trials,
    ...tableOf({ trials, steps, timed }),
    ...(steps && { steps }),
    timed,
    params: sharedParams(cases),
    errorMeasure: text,
    reference: { rtol, uncertainty },
    warnings: textsOf([...tables, ...results].flatMap(({ warnings }) => warnings)),
  };
}

/** Measures each method's error against time on both back ends or, with `steps`, against the step. */
export function compare(model: Model, options: CompareOptions = {}): Comparison {
  checkOptions(COMPARE_OPTIONS, options);
  return compareOn([{ model, exact: options.exact }], options);
}
