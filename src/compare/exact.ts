import { apartFrom } from "../data/table.js";
import { parseModel } from "../language/parse-model.js";
import { withLines } from "../language/rewrite.js";
import { bindModel, type Model, quantityName } from "../problem/model.js";
import type { BindingOptions } from "../problem/options.js";
import type { Problem } from "../problem/problem.js";
import { say } from "../support/diagnostics.js";
import { ModelError, OptionError } from "../support/errors.js";
import type { Continuous } from "./curve.js";
import { type ExactValue, option } from "./options.js";

type OfTime = (t: number) => number;

/** A model for a formula to be added to. One of functions lends it only its parameters. */
export function hostOf({ source }: Model, { params }: Problem, overrides: BindingOptions): [string, BindingOptions] {
  if (source !== undefined) return [source, overrides];
  const [state] = apartFrom(Object.keys(params), ["unused"]);
  const lines = Object.entries(params).map(([name, value]) => `${name} = ${value}`);
  return [withLines(`${state}' = 0; ${state}(0) = 0; t = 0 .. 1`, lines), {}];
}

/** A formula is read as one more line of the model, so it may use all that the model defines. */
function compile(formula: string, model: Model, problem: Problem, overrides: BindingOptions): OfTime {
  const [source, { params, tEnd, operator }] = hostOf(model, problem, overrides);
  const [name] = apartFrom([...Object.keys(problem.params), ...problem.states, ...problem.derived], ["exact"]);
  const host = bindModel(parseModel(withLines(source, [`${name} = (${formula})`])), params, tEnd, operator);
  if (Object.hasOwn(host.params, name)) return () => host.params[name];
  if (host.symbolic?.stated.derived.get(name)?.onState !== false)
    throw new ModelError("expected a formula in t and the parameters, without a state.");
  const evaluate = host.quantities([name], []);
  const [time, value] = [new Float64Array(1), new Float64Array(1)];
  return (t) => {
    time[0] = t;
    evaluate(time, host.initial, value, 1);
    return value[0];
  };
}

/** The quantities that `exact` names, and their values over time. */
export function exactSolution(
  exact: Readonly<Record<string, ExactValue>>,
  model: Model,
  problem: Problem,
  overrides: BindingOptions,
): Continuous & { readonly names: readonly string[] } {
  const quantities = { states: problem.states.slice(0, problem.shown), derived: problem.derived };
  const functions = new Map<string, OfTime>();
  for (const [typed, value] of Object.entries(exact)) {
    const name = quantityName(quantities, typed);
    try {
      const isText = typeof value === "string";
      functions.set(name, isText ? compile(value, model, problem, overrides) : (t) => value(t, problem.params));
    } catch (error) {
      throw error instanceof ModelError ? new OptionError(say`${option("exact")} ${typed}: ${error.reason}`) : error;
    }
  }
  const valueAt = (name: string, t: number): number => {
    const value = functions.get(name)?.(t);
    if (Number.isFinite(value)) return value as number;
    throw new OptionError(say`${option("exact")} ${name}: expected a finite number, got ${String(value)} at t = ${t}.`);
  };
  return { names: [...functions.keys()], resample: (times) => ({ get: (name) => times.map((t) => valueAt(name, t)) }) };
}
