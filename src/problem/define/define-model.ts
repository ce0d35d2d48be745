import { densePattern, type Pattern } from "../../numerics/sparse/pattern.js";
import type { OperatorName } from "../../operators/list.js";
import { DEFAULT_OPERATOR } from "../../operators/list.js";
import type { Diagnostic, Warn } from "../../support/diagnostics.js";
import { refer, say } from "../../support/diagnostics.js";
import { ModelError, OptionError } from "../../support/errors.js";
import { checkFinite, checkFunction, checkKeys, checkNumbers, checkObject, show } from "../../support/guards.js";
import { LIMITS } from "../../support/limits.js";
import { formatCount } from "../../support/rounding.js";
import type { Jacobian } from "../../symbolic/jacobian.js";
import { firstUses } from "../features.js";
import { commonUses } from "../find-features.js";
import { inputAt } from "../inputs.js";
import type { Binder } from "../model.js";
import { createModel, type Model, type Params } from "../model.js";
import { checkSpan, initialLabel, slopesFor, wholeOr } from "../problem.js";
import type { RightHandSide } from "../right-hand-side.js";
import { listedSwitches } from "../switches.js";
import { byRows, checkJacobian, checkPattern, numericalJacobian, wrapJacobian, wrapRhs } from "./callbacks.js";
import {
  bindDelays,
  bindEvents,
  type Delay,
  delayUses,
  type EventDefinition,
  type FromParams,
  numberOf,
  resolve,
} from "./define-changes.js";
import { LocalTerms, plainOperator } from "./local-terms.js";
import { parametersFor } from "./parameters.js";

export interface ModelDefinition<P extends Params = Params> {
  readonly states: readonly string[];
  /** One order for all states, or one each. */
  readonly orders: FromParams<number | ArrayLike<number>, P>;
  /** An entry a state: its value or, for an order above 1, `[y, y′, …]`. */
  readonly initial: FromParams<ArrayLike<number | readonly number[]>, P>;
  readonly span: readonly [start: number, end: number];
  readonly params?: P;
  /** Sets every `dy[i]` to the right-hand side of state i. `past[k]` has the states at the time t − delays[k]. */
  rhs(t: number, y: Float64Array, dy: Float64Array, params: P, past: Float64Array[]): void;
  readonly delays?: FromParams<readonly Delay<P>[], P>;
  /** Sets the states before the start. `y` arrives with the initial values. */
  history?(t: number, y: Float64Array, params: P): void;
  readonly events?: readonly EventDefinition<P>[];
  /** For each state, the indices of the states that its right-hand side reads. Unset, it may read all. */
  readonly pattern?: readonly ArrayLike<number>[];
  /**
   * Writes ∂fᵢ/∂yⱼ to `J[i * states.length + j]`, which starts as zeros. With a `pattern`, `J` holds only its entries,
   * in its order. Unset, differences are used.
   */
  jacobian?(t: number, y: Float64Array, J: Float64Array, params: P, past: Float64Array[]): void;
  /** Times at which `rhs` jumps or has a kink. */
  readonly breakpoints?: FromParams<ArrayLike<number>, P>;
  /** Quantities that follow from the time and the states, by name. */
  readonly derived?: Readonly<Record<string, (t: number, y: Float64Array, params: P) => number>>;
  /** What the derivative means. Unset, it is Caputo's. */
  readonly operator?: OperatorName;
}

const FIELDS = [
  "states",
  "orders",
  "initial",
  "span",
  "params",
  "rhs",
  "pattern",
  "jacobian",
  "breakpoints",
  "delays",
  "history",
  "events",
  "derived",
  "operator",
];

function checkStates(states: readonly string[]): string[] {
  if (!Array.isArray(states) || states.length === 0) {
    throw new ModelError(`states: expected an array of at least one name, got ${show(states)}.`);
  }
  if (states.length > LIMITS.unrolledStates) {
    throw new ModelError(`the model has more than the limit of ${formatCount(LIMITS.unrolledStates)} states.`);
  }
  const taken = new Set(["", "t"]);
  states.forEach((name, k) => {
    if (typeof name !== "string" || taken.has(name)) {
      throw new ModelError(`states[${k}]: expected a name that is neither "t" nor used before, got ${show(name)}.`);
    }
    taken.add(name);
  });
  return [...states];
}

function checkLength(field: string, values: ArrayLike<unknown>, size: number): void {
  if (typeof values !== "object" || values?.length !== size) {
    const found = Array.isArray(values) || ArrayBuffer.isView(values) ? values.length : show(values);
    throw new ModelError(`${field}: expected an array of ${size}, one for each state, got ${found}.`);
  }
}

function readPattern(lists: readonly ArrayLike<number>[], size: number): Pattern {
  checkLength("pattern", lists, size);
  const checked = Array.from(lists, (list, i) => {
    const row = [...checkNumbers(`pattern[${i}]`, list, ModelError)];
    if (new Set(row.filter((j) => Number.isInteger(j) && j >= 0 && j < size)).size === row.length) return row;
    throw new ModelError(
      `pattern[${i}]: expected distinct indices from 0 to ${size - 1}, got ${row.slice(0, 20).join(", ")}.`,
    );
  });
  const rows = new Int32Array(checked.flatMap((row, i) => row.map(() => i)));
  return { size, rows, columns: new Int32Array(checked.flat()) };
}

function fullPattern(size: number): Pattern {
  if (size ** 2 <= LIMITS.matrixEntries) return densePattern(size);
  throw new OptionError(
    say`the Jacobian of ${formatCount(size)} states is too large to treat as dense. Give defineModel a pattern, or use ${refer("method", "pece")}, which is explicit.`,
  );
}

function checkDerived(derived: Readonly<Record<string, unknown>>, taken: readonly string[]): string[] {
  checkObject("derived", derived, ModelError);
  return Object.entries(derived).map(([name, formula]) => {
    checkFunction(`derived.${name}`, formula, ModelError);
    if (name !== "t" && !taken.includes(name)) return name;
    throw new ModelError(`derived: expected a name that is neither "t", a state nor a parameter, got ${show(name)}.`);
  });
}

/** Makes a model from plain functions. */
export function defineModel<P extends Params = Params>(definition: ModelDefinition<P>): Model {
  checkKeys("field", definition, FIELDS, ModelError);
  const { orders, initial, breakpoints = [], params: given = {} } = definition;
  const states = checkStates(definition.states);
  const size = states.length;
  checkFunction("rhs", definition.rhs, ModelError);
  for (const field of ["jacobian", "history"] as const)
    if (definition[field] !== undefined) checkFunction(field, definition[field], ModelError);
  if (definition.history && (definition.delays ?? []).length === 0 && typeof definition.delays !== "function")
    throw new ModelError("history: nothing reads it, as the model has no delays. Give delays, or leave it out.");
  let pattern = definition.pattern === undefined ? undefined : readPattern(definition.pattern, size);
  const span = checkNumbers("span", definition.span, ModelError);
  if (span.length !== 2) throw new ModelError(`span: expected [start, end], got ${span.length} numbers.`);
  const [start] = span;
  checkObject("params", given, ModelError);
  const defaults = Object.entries(given).map(([name, value]) => [name, checkFinite(name, value, ModelError)] as const);

  const derived = checkDerived(definition.derived ?? {}, [...states, ...defaults.map(([name]) => name)]);
  if (definition.operator !== undefined) plainOperator(definition.operator);

  const initialRows = (params: P): number[][] => {
    const entries = resolve(initial, params);
    checkLength("initial", entries, size);
    return Array.from(entries, (entry, i) =>
      (Array.isArray(entry) && entry.length > 0 ? entry : [entry]).map((value) =>
        checkFinite(`initial[${i}]`, value, ModelError),
      ),
    );
  };
  const labels = initialRows(Object.fromEntries(defaults) as P).flatMap((row, i) =>
    row.map((_, k) => initialLabel(states[i], k, start)),
  );

  const bind: Binder["bind"] = (
    overrides,
    tEnd,
    chosenOperator = definition.operator ?? DEFAULT_OPERATOR,
    inputs = new Map(),
  ) => {
    const operator = plainOperator(chosenOperator);
    const values = Object.fromEntries(defaults.map(([name, value]) => [name, overrides.get(name) ?? value])) as P;
    const { params, fixed, timed } = parametersFor(values, inputs, start);
    const end = tEnd ?? span[1];
    checkSpan(start, end);
    const chosen = resolve(orders, fixed);
    const orderList = typeof chosen === "number" ? states.map(() => chosen) : chosen;
    checkLength("orders", orderList, size);
    const highest = [...checkNumbers("orders", orderList, ModelError)].map(wholeOr);
    const rows = initialRows(params).map((row, i) =>
      row.map((value, k) => overrides.get(initialLabel(states[i], k, start)) ?? value),
    );
    const times = checkNumbers("breakpoints", resolve(breakpoints, fixed), ModelError).sort();
    const warnings: Diagnostic[] = [];
    const slopes = states.map((name, i) =>
      slopesFor({ name, order: highest[i], start }, rows[i].slice(1), (doubt) => warnings.push(doubt)),
    );
    const local = new LocalTerms(operator, states, highest);
    const total = local.orders.length;
    const first = Float64Array.from(rows, (row) => row[0]);
    const lags = resolve(definition.delays ?? [], fixed);
    const calls = { size, params, fixed, timed };
    const delays = bindDelays(lags, definition.history, first, calls);
    const { events, tested, tests } = bindEvents(definition.events ?? [], [start, end], calls, local.memories);
    const width = total + 2 * (delays?.pairs ?? 0);
    const rightHandSide = (levels: number): RightHandSide => {
      const shape = { size, total, delays: delays?.times.length ?? 0, width: width + levels };
      const evaluate = wrapRhs(timed(definition.rhs), states, params, shape);
      const jacobian = (warn: Warn): Jacobian => {
        pattern ??= fullPattern(size);
        const given = definition.jacobian && wrapJacobian(timed(definition.jacobian), params, shape);
        // Differences also see a past value that lies within the step, so they may differ from a right Jacobian.
        const checked = given && !delays ? checkJacobian(given, evaluate, pattern, warn) : given;
        const largest = new Float64Array(size);
        const derivatives = checked ?? numericalJacobian(evaluate, pattern, largest);
        return {
          pattern,
          largest,
          evaluate: definition.pattern ? checkPattern(derivatives, evaluate, pattern, states) : derivatives,
        };
      };
      return local.around(evaluate, jacobian, shape.width);
    };
    const threshold = { whole: false, effect: "event", delayed: false, label: () => "" } as const;
    const thresholds = Array.from({ length: tested }, () => threshold);
    const formulaOf = (name: string): ((t: Float64Array, row: Float64Array) => number) => {
      const [input, formula, index] = [inputs.get(name), definition.derived?.[name], states.indexOf(name)];
      if (input) return (t) => inputAt(input, t[0]);
      return index < 0 && formula ? numberOf(`derived.${name}`, formula, calls) : (_, row) => row[index];
    };
    return {
      states: local.extended(states),
      shown: size,
      highest,
      operator,
      memories: local.memories,
      derived: [...derived, ...inputs.keys()],
      params:
        inputs.size > 0 ? Object.fromEntries(Object.entries(values).filter(([name]) => !inputs.has(name))) : params,
      orders: local.orders,
      initial: Float64Array.from(local.extended([...first])),
      slopes: local.extended(slopes),
      start,
      end,
      rhs: rightHandSide(0),
      quantities: (names) => byRows(names.map(formulaOf), total),
      switches: () => listedSwitches(times, [...inputs.values()], end),
      piecewise:
        tested > 0 ? { thresholds, hold: () => ({ rhs: rightHandSide(tested), tests: tests(width) }) } : undefined,
      delays,
      events,
      features: firstUses([
        ["functions", { text: () => "as from defineModel" }],
        ...local.uses(),
        ...commonUses({ states, highest, events }),
        ...delayUses(lags),
      ]),
      mayKink: true,
      symbolic: undefined,
      warnings,
    };
  };
  const overridable = [...defaults.map(([name]) => name), ...labels];
  return createModel({ overridable, bind }, { infected: [], source: undefined });
}
