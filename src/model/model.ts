import { ModelError, OptionError } from "../errors.js";
import { checkFinite, checkObject, show, unknownName } from "../guards.js";
import type { Problem } from "./problem.js";
import { standardName } from "./syntax/lexer.js";

/** Values by name: parameters and, as overrides, initial values such as `"S(0)"`. */
export type Params = Readonly<Record<string, number>>;

/** A system of Caputo equations, from `parseModel` or `defineModel`. Its numbers are those before any override. */
export interface Model {
  readonly states: readonly string[];
  /** The names of the derived quantities. */
  readonly derived: readonly string[];
  readonly params: Params;
  readonly orders: readonly number[];
  readonly initial: readonly number[];
  readonly span: readonly [start: number, end: number];
  /** The infected states. */
  readonly infected: readonly string[];
  /** The text that the model was parsed from. */
  readonly source: string | undefined;
}

/** How a model becomes a problem. It is kept apart from the model, so that it is no part of the interface. */
interface Binder {
  /** The names that `params` may override. */
  readonly overridable: readonly string[];
  bind(overrides: ReadonlyMap<string, number>, tEnd: number | undefined): Problem;
}

const binders = new WeakMap<Model, Binder>();

export function createModel(binder: Binder, extras: Pick<Model, "infected" | "source">): Model {
  const { states, derived, params, orders, initial, start, end } = binder.bind(new Map(), undefined);
  const { freeze } = Object;
  const model: Model = freeze({
    states: freeze(states),
    derived: freeze(derived),
    params: freeze(params),
    orders: freeze([...orders]),
    initial: freeze([...initial]),
    span: freeze([start, end] as const),
    infected: freeze(extras.infected),
    source: extras.source,
  });
  binders.set(model, binder);
  return model;
}

function binderOf(model: Model): Binder {
  const binder = binders.get(model);
  if (binder) return binder;
  throw new ModelError(`expected a model from parseModel, defineModel or models, got ${show(model)}.`);
}

/** The one of `known` that a user means by `name`, whichever way it was typed. */
export function matchName(name: string, known: readonly string[]): string | undefined {
  if (known.includes(name)) return name;
  const standard = standardName(String(name)).replace(/[′’]/g, "'").replace(/\s/g, "");
  return known.includes(standard) ? standard : undefined;
}

/** The exact name of a parameter or initial value; an OptionError where the model has none such. */
export function parameterName(model: Model, name: string): string {
  const { overridable } = binderOf(model);
  const found = matchName(name, overridable);
  if (found !== undefined) return found;
  if (model.states.includes(name)) {
    const label = overridable.find((known) => known.startsWith(`${name}(`));
    throw new OptionError(`${name} is a state, not a parameter. Its initial value is called "${label}".`);
  }
  if (model.derived.includes(name)) {
    throw new OptionError(`${name} depends on t or a state, so it cannot be set. Set the parameters that it uses.`);
  }
  throw new OptionError(unknownName("parameter", name, overridable));
}

/** The exact name of a state or derived quantity; an OptionError where there is none such. */
export function quantityName(model: Pick<Model, "states" | "derived">, name: string): string {
  const known = [...model.states, ...model.derived];
  const found = matchName(name, known);
  if (found === undefined) throw new OptionError(unknownName("state or derived quantity", String(name), known));
  return found;
}

/** The problem that a model poses under a user's overrides. */
export function bindModel(model: Model, params: Params = {}, tEnd?: number): Problem {
  const binder = binderOf(model);
  checkObject("params", params);
  const overrides = new Map<string, number>();
  for (const [name, value] of Object.entries(params))
    overrides.set(parameterName(model, name), checkFinite(name, value));
  if (tEnd !== undefined) checkFinite("tEnd", tEnd);
  try {
    return binder.bind(overrides, tEnd);
  } catch (error) {
    // The model was sound when it was made, so the overrides are at fault.
    if (!(error instanceof ModelError)) throw error;
    const changes = [...overrides, ...(tEnd === undefined ? [] : [["tEnd", tEnd]])].map((pair) => pair.join(" = "));
    throw new OptionError(`with ${changes.join(", ")}: ${error.reason}`);
  }
}
