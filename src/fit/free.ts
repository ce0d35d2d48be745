import { DEFAULT_OPERATOR, OPERATORS } from "../operators/list.js";
import { continuousName, elementsOf, type Model, matchName, overridableNames, type Params } from "../problem/model.js";
import type { Problem } from "../problem/problem.js";
import type { MeasuredInputs } from "../problem/read-inputs.js";
import { bindWith } from "../solve/settings.js";
import { type Diagnostic, say, warning } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { checkNumbers } from "../support/guards.js";
import { roundedToPlaces } from "../support/rounding.js";
import { joinNames } from "../support/wording.js";
import { Axis } from "./optimise/axis.js";
import { option, withEntries } from "./options.js";
import { movesEvents, type Role, statedOrders, timingRole } from "./roles.js";
import type { Bounds, FitOptions } from "./types.js";

/** Unless it is given bounds, a parameter stays within this factor of its value, and an order above the least. */
const DEFAULT_REACH = 100;
const LEAST_ORDER = 0.1;
/** A period may shrink by less, as each event costs steps. */
const PERIOD_REACH = 4;

/** A model with the values that the fit starts from. */
export interface Base {
  readonly model: Model;
  /** The user's overrides, by their exact names. */
  readonly params: Params;
  readonly inputs: MeasuredInputs | undefined;
  readonly problem: Problem;
  readonly orders: readonly number[];
  /** The last time of the data. */
  readonly last: number;
}

function tryBind({ model, params, inputs }: Base, changes: Params): Problem | undefined {
  try {
    return bindWith(model, { params: { ...params, ...changes }, inputs });
  } catch (error) {
    if (error instanceof OptionError) return undefined;
    throw error;
  }
}

function currentValue({ params, problem }: Base, name: string): number {
  if (Object.hasOwn(params, name)) return params[name];
  if (Object.hasOwn(problem.params, name)) return problem.params[name];
  const given = problem.symbolic?.stated.initialValues.get(name);
  if (given && problem.symbolic) return problem.symbolic.bindings.valueOf(given.node);
  const [, state, primes] = /^(.*?)('*)\(/.exec(name) as RegExpExecArray;
  const index = problem.states.indexOf(state);
  return primes === "" ? problem.initial[index] : (problem.slopes[index][primes.length - 1] ?? 0);
}

function ordersAt(base: Base, changes: Params): number[] {
  const problem = tryBind(base, changes);
  return problem ? statedOrders(problem) : [];
}

/** The orders that depend on a parameter, each with d order / d parameter. */
function orderSlopes(base: Base, name: string): { index: number; slope: number }[] {
  const value = currentValue(base, name);
  const nudge = (Math.abs(value) || 1) / 1024;
  return [-nudge, nudge].flatMap((step) =>
    ordersAt(base, { [name]: value + step })
      .map((order, index) => ({ index, slope: (order - base.orders[index]) / step }))
      .filter(({ slope }) => slope !== 0),
  );
}

function roleOf(base: Base, name: string): Role {
  const isOrder = orderSlopes(base, name).some(({ index }) => base.orders[index] === currentValue(base, name));
  return isOrder ? "order" : timingRole(base.problem, name);
}

function defaultBounds(base: Base, name: string, role: Role): Bounds {
  const value = currentValue(base, name);
  const { start } = base.problem;
  const length = Math.max(value, base.last - start);
  if (role === "order") return [Math.min(LEAST_ORDER, value), Math.max(1, Math.ceil(value))];
  if (role === "time") return [start, Math.max(value, base.last)];
  if (role === "delay") return [0, length];
  if (role === "period") return [value / PERIOD_REACH, length];
  if (value === 0) {
    throw new OptionError(
      say`${name} is 0, which gives no scale. Give bounds: ${withEntries("free", { [name]: [0, 10] })}.`,
    );
  }
  const [near, far] = [value / DEFAULT_REACH, value * DEFAULT_REACH];
  return value > 0 ? [near, far] : [far, near];
}

function checkBounds(name: string, given: Bounds): Bounds {
  const bounds = checkNumbers(`the bounds of ${name}`, given);
  const [lower, upper] = bounds;
  if (bounds.length !== 2) throw new OptionError(`the bounds of ${name}: expected [lower, upper], got [${bounds}].`);
  if (upper - lower > 1e-12 * Math.abs(upper) && upper - lower < Infinity) return [lower, upper];
  const fix = lower === upper ? say` To fix it, use ${withEntries("params", { [name]: lower })}.` : "";
  throw new OptionError(say`the bounds of ${name}: expected the lower below the upper, got ${lower}..${upper}.${fix}`);
}

/** A delay cannot be negative. An order cannot pass a whole number for which the model lacks the initial derivative. */
function reachableBounds(base: Base, name: string, role: Role, [lower, upper]: Bounds, warnings: Diagnostic[]): Bounds {
  if (role === "delay" && lower < 0 && upper > 0) {
    warnings.push(warning("bounds-narrowed", `${name} is searched from 0, not ${lower}: a delay cannot be negative.`));
    return [0, upper];
  }
  if (role !== "order" || tryBind(base, { [name]: upper })) return [lower, upper];
  let top = Math.ceil(currentValue(base, name));
  while (top + 1 < upper && tryBind(base, { [name]: top + 1 })) top++;
  if (top <= lower || top >= upper) return [lower, upper];
  const operator = base.problem.symbolic?.operator ?? DEFAULT_OPERATOR;
  const reason =
    top < OPERATORS[operator].highestOrder ? "needs more initial derivatives" : `is not defined under ${operator}`;
  warnings.push(
    warning("bounds-narrowed", `${name} is searched up to ${top}, not ${upper}: a higher order ${reason}.`),
  );
  return [lower, top];
}

/** The entries of `free`, with one for each element in the place of an array. One that has its own entry keeps that. */
function freeEntries({ model }: Base, free: FitOptions["free"]): [string, Bounds | true][] {
  const known = overridableNames(model);
  const entries: [string, Bounds | true][] = Array.isArray(free)
    ? free.map((key) => [key, true])
    : Object.entries(free);
  const named = new Set(entries.map(([key]) => matchName(key, known)));
  return entries.flatMap(([key, given]) => {
    const elements = matchName(key, known) ? [] : elementsOf(key, known);
    const names = elements.length > 0 ? elements.filter((name) => !named.has(name)) : [key];
    return names.map((name): [string, Bounds | true] => [name, given]);
  });
}

export function resolveFree(base: Base, free: FitOptions["free"], warnings: Diagnostic[]): Axis[] {
  const axes: Axis[] = [];
  for (const [key, given] of freeEntries(base, free)) {
    const name = continuousName(base.model, key);
    if (base.problem.derived.includes(name))
      throw new OptionError(`${name} follows a measured series, so it cannot be free. Free a factor of it instead.`);
    if (axes.some((axis) => axis.name === name)) throw new OptionError(`${name} is free twice. Keep one.`);
    const role = roleOf(base, name);
    const wanted = given === true ? defaultBounds(base, name, role) : checkBounds(name, given);
    const bounds = reachableBounds(base, name, role, wanted, warnings);
    axes.push(new Axis(name, bounds, currentValue(base, name), role, movesEvents(base.problem, name), given === true));
  }
  if (axes.length === 0)
    throw new OptionError(say`${option("free")}: expected at least one entry, as in { beta: [0.1, 5] }.`);
  return axes;
}

/** The values of the free parameters that put every order that depends on them at 1, if there are any such. */
export function orderOneValues(base: Base, axes: readonly Axis[], warnings: Diagnostic[]): Params | undefined {
  const found = axes
    .map(({ name }) => ({ name, slopes: orderSlopes(base, name) }))
    .filter(({ slopes }) => slopes.length > 0);
  if (found.length === 0) return undefined;
  const ones = found.map(({ name }) => [name, 1]);
  // For orders such as a/2 or 1 − d. Rounding to 9 decimals removes the error of the slope.
  const linear = found.map(({ name, slopes: [{ index, slope }] }) => {
    const value = currentValue(base, name) + (1 - base.orders[index]) / slope;
    return [name, roundedToPlaces(value, 9)];
  });
  const values = [ones, linear]
    .map((entries): Params => Object.fromEntries(entries))
    .find((candidate) => {
      const orders = ordersAt(base, candidate);
      return found.every(({ slopes }) => slopes.every(({ index }) => orders[index] === 1));
    });
  if (values) return values;
  const names = joinNames(found.map(({ name }) => name));
  const cause = `no value of ${names} was found that makes every such order 1`;
  warnings.push(warning("no-order-one", `there is no comparison with order 1: ${cause}.`));
  return undefined;
}
