import { checkAutonomous } from "../analysis/forcing.js";
import { findR0 } from "../analysis/reproduction.js";
import { atRest, type System } from "../analysis/rest.js";
import { bindModel, type Model, type Params } from "../problem/model.js";
import type { BindingOptions } from "../problem/options.js";
import type { SolveOptions } from "../solve/options.js";
import { type Diagnostic, say, warning } from "../support/diagnostics.js";
import { ModelError, OptionError } from "../support/errors.js";
import { show } from "../support/guards.js";
import { Study } from "../sweep/measure/study.js";
import { aboutReport, parseReport } from "../sweep/reports.js";
import { isList } from "../sweep/terms.js";
import type { FitOptions } from "./types.js";

/** A number that follows from the parameters, directly or through the solution. */
export interface Formula {
  readonly name: string;
  /** NaN where it has no value. Adds any caveats to `warnings`. */
  at(params: Params, warnings?: Diagnostic[]): number;
}

function dependsOnTime(problem: System): boolean {
  try {
    checkAutonomous(problem);
    return false;
  } catch (error) {
    if (error instanceof ModelError) return true;
    throw error;
  }
}

/** R0 or, where rates that change with time leave none, as in a lockdown, R0 at the rates of the span's start. */
function r0At(model: Model, { params }: BindingOptions = {}, warnings: Diagnostic[] = []): number {
  try {
    return findR0(model, { params }, warnings);
  } catch (error) {
    const problem = atRest(bindModel(model, params), "r0");
    if (!problem.symbolic || model.infected.length === 0 || !dependsOnTime(problem)) throw error;
    const wording = `the model depends on t, so R0 is that of its rates at the span's start, t = ${problem.start}.`;
    warnings.push(warning("r0-at-start", wording));
    return findR0(model, { params, at: problem.start }, warnings);
  }
}

/** The reports of a sweep, for one run. Those that read the solution solve the model with `solver`. */
export function resolveReports(
  model: Model,
  fixed: Params,
  solver: SolveOptions,
  report: FitOptions["report"] = [],
): Formula[] {
  return [...new Set([report].flat().map((given) => given.trim()))].map((name) => {
    const text = Object.hasOwn(model.params, name) ? `(${name})` : name;
    const { label, terms } = parseReport(model, text);
    if (isList(label)) throw new OptionError(`cannot report ${show(name)}: it is a list, and a fit estimates numbers.`);
    const study = new Study(model, { solver, varied: [], reports: [text], trajectories: [], verify: false }, r0At);
    // What the model cannot give is refused before the search.
    aboutReport(name, () => study.check({ ...solver, params: fixed }));
    const at = (params: Params, warnings?: Diagnostic[]): number => {
      const value = Float64Array.of(Number.NaN);
      const failure = study.runPoint({ ...solver, params }, value);
      warnings?.push(...study.warnings);
      if (failure && terms.length > 0) warnings?.push(warning("no-value", say`${name}: ${failure}`));
      return value[0];
    };
    return { name, at };
  });
}
