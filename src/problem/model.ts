import type { OperatorText } from "../operators/list.js";
import { operatorIn } from "../operators/list.js";
import type { Wording } from "../support/diagnostics.js";
import { say } from "../support/diagnostics.js";
import { ModelError, OptionError } from "../support/errors.js";
import { checkFinite, checkObject, show, unknownName } from "../support/guards.js";
import { sortedByIndex, standardName } from "../support/names.js";
import type { Inputs } from "./inputs.js";
import { option } from "./options.js";
import type { Problem } from "./problem.js";
import { type Domain, readPointName } from "./space/space.js";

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
  /** Set for a model in space. A field is one name among its states or derived quantities, and its initial value is NaN. */
  readonly space?: Domain;
  /** The text that the model was parsed from. */
  readonly source: string | undefined;
}

/** How a model becomes a problem. It is kept apart from the model, so that it is no part of the interface. */
export interface Binder {
  /** The names that `params` may override. */
  readonly overridable: readonly string[];
  bind(
    overrides: ReadonlyMap<string, number>,
    tEnd: number | undefined,
    operator?: OperatorText,
    inputs?: Inputs,
  ): Problem;
}

/** The parameters that decide which elements a model has, and how to make it with other values for them. */
interface Sizing {
  readonly sizes: ReadonlyMap<string, number>;
  remake(values: Params): Model;
  latest?: { readonly key: string; readonly model: Model };
}

const binders = new WeakMap<Model, Binder>();
const sizings = new WeakMap<Model, Sizing>();

export function createModel(binder: Binder, extras: Pick<Model, "infected" | "source"> & { sizing?: Sizing }): Model {
  const { states, shown, derived, params, highest, initial, start, end, space } = binder.bind(new Map(), undefined);
  const { freeze } = Object;
  const model: Model = freeze({
    states: freeze(states.slice(0, shown)),
    derived: freeze(derived),
    params: freeze(params),
    orders: freeze(highest.slice(0, shown)),
    initial: freeze(Array.from(initial.subarray(0, shown))),
    span: freeze([start, end] as const),
    infected: freeze(extras.infected),
    source: extras.source,
    ...(space && {
      states: space.mesh.states,
      derived: space.mesh.derived,
      orders: space.firsts.map((i) => highest[i]),
      initial: space.firsts.map((i, k) => (space.mesh.fields.includes(space.mesh.states[k]) ? Number.NaN : initial[i])),
      space: space.mesh,
    }),
  });
  binders.set(model, binder);
  if (extras.sizing) sizings.set(model, extras.sizing);
  return model;
}

function binderOf(model: Model): Binder {
  const binder = binders.get(model);
  if (binder) return binder;
  throw new ModelError(`expected a model from parseModel, defineModel or models, got ${show(model)}.`);
}

const sets = new WeakMap<readonly string[], ReadonlySet<string>>();

/** A long list is searched through a set, as it may be asked for each of its names. */
function holds(known: readonly string[], name: string): boolean {
  if (known.length < 100) return known.includes(name);
  const set = sets.get(known) ?? new Set(known);
  sets.set(known, set);
  return set.has(name);
}

const spelling = (name: string): string =>
  standardName(String(name))
    .replace(/[′’]/g, "'")
    .replace(/[\s\\{}]/g, "");

/** The one of `known` that a user means by `name`, whichever way it was typed. */
export function matchName(name: string, known: readonly string[]): string | undefined {
  if (holds(known, name)) return name;
  return holds(known, spelling(name)) ? spelling(name) : undefined;
}

/** The elements among `known` of the array `name`, in the order of their indices. For `u(0)`, they are `u[1](0)`, … */
export function elementsOf(name: string, known: readonly string[]): string[] {
  const wanted = spelling(name);
  return sortedByIndex(known.filter((element) => element.replace(/\[.*\]/, "") === wanted));
}

function notFound(kind: string, name: string, known: readonly string[]): OptionError {
  const [first, ...rest] = elementsOf(spelling(name).replace(/\[[^\]]*\]/, ""), known);
  if (!first?.includes("[")) return new OptionError(unknownName(kind, String(name), known));
  return new OptionError(`${show(name)} is no single ${kind}. Name one from ${first} to ${rest.at(-1) ?? first}.`);
}

/** The parameters and initial values that can be set. */
export function overridableNames(model: Model): readonly string[] {
  return binderOf(model).overridable;
}

/** The exact name of a parameter or initial value; an OptionError where the model has none such. */
export function parameterName(model: Model, name: string): string {
  const { overridable } = binderOf(model);
  const found = matchName(name, overridable);
  if (found !== undefined) return found;
  if (model.space?.fields.includes(spelling(name).replace(/'*\(.*/, "")))
    throw new OptionError(`${name} depends on position, so it cannot be set. Set the parameters that it uses.`);
  const state = matchName(name, model.states);
  if (state !== undefined) {
    const label = overridable.find((known) => known.startsWith(`${state}(`));
    throw new OptionError(`${name} is a state, not a parameter. Its initial value is called "${label}".`);
  }
  if (matchName(name, model.derived) !== undefined) {
    throw new OptionError(`${name} depends on t or a state, so it cannot be set. Set the parameters that it uses.`);
  }
  throw notFound("parameter", name, overridable);
}

type Quantities = Pick<Model, "states" | "derived" | "space">;

const findQuantity = ({ states, derived, space }: Quantities, name: string): string | undefined =>
  matchName(name, states) ??
  matchName(name, derived) ??
  (space && (readPointName(space, spelling(name)) ? spelling(name) : matchName(name, space.fields)));

/** The exact name of a state or derived quantity; an OptionError where there is none such. */
export function quantityName(model: Quantities, name: string): string {
  const found = findQuantity(model, name);
  const { states, derived } = model.space ?? model;
  if (found === undefined) throw notFound("state or derived quantity", name, [...states, ...derived]);
  return found;
}

/** The same for a list, in which an array stands for all its elements. */
export function quantityNames(model: Quantities, names: readonly string[]): string[] {
  return names.flatMap((name) => {
    const elements = findQuantity(model, name) ? [] : elementsOf(name, [...model.states, ...model.derived]);
    return elements.length > 0 ? elements : quantityName(model, name);
  });
}

/** What is shown unless others are asked for: the states or, where there are none, the derived quantities. */
export function mainQuantities({
  states,
  derived = [],
}: Partial<Quantities> & Pick<Quantities, "states">): readonly string[] {
  return states.length > 0 ? states : derived;
}

const assignments = (values: Iterable<readonly [string, number]>): string[] =>
  Array.from(values, (pair) => pair.join(" = "));

/** Runs a step on a model that was sound when it was made, so that an error in it is the fault of the `changes`. */
function blaming<T>(changes: () => readonly Wording[], step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    const list = changes().map((change, k) => (k > 0 ? [", ", change] : change));
    throw list.length > 0 ? new OptionError(say`with ${list}: ${error.reason}`) : error;
  }
}

/** The exact name of a parameter that is to change smoothly, which a size cannot. */
export function continuousName(model: Model, name: string): string {
  const exact = parameterName(model, name);
  if (!sizings.get(model)?.sizes.has(exact)) return exact;
  throw new OptionError(`an index or a range depends on ${exact}, so it can only be set or swept.`);
}

/** The model with the elements that `params` call for: itself, unless they change a size such as the n of `1..n`. */
export function resized(model: Model, params: Params = {}): Model {
  const sizing = sizings.get(model);
  if (!sizing?.sizes.size) return model;
  checkObject(option("params"), params);
  const values = Object.entries(params)
    .filter(([name]) => sizing.sizes.has(spelling(name)))
    .map(([name, value]) => [spelling(name), checkFinite(name, value)] as const);
  if (values.every(([name, value]) => sizing.sizes.get(name) === value)) return model;
  const key = values.join();
  if (sizing.latest?.key !== key) {
    sizing.latest = {
      key,
      model: blaming(
        () => assignments(values),
        () => sizing.remake(Object.fromEntries(values)),
      ),
    };
  }
  return resized(sizing.latest.model, params);
}

/** The problem that a model poses under a user's overrides. Its states are those of `resized(original, params)`. */
export function bindModel(
  original: Model,
  params: Params = {},
  tEnd?: number,
  operator?: OperatorText,
  inputs?: Inputs,
): Problem {
  const model = resized(original, params);
  const binder = binderOf(model);
  checkObject(option("params"), params);
  const overrides = new Map<string, number>();
  for (const [name, value] of Object.entries(params))
    overrides.set(parameterName(model, name), checkFinite(name, value));
  if (tEnd !== undefined) checkFinite(option("tEnd"), tEnd);
  if (operator !== undefined) operatorIn(operator);
  const changes = (): Wording[] => [
    ...assignments(overrides),
    ...Array.from(inputs?.keys() ?? [], (name) => `${name} changing in time`),
    ...(tEnd === undefined ? [] : [option("tEnd", tEnd)]),
    ...(operator === undefined ? [] : [option("operator", operator)]),
  ];
  return blaming(changes, () => binder.bind(overrides, tEnd, operator, inputs));
}
