import { BACKEND_NAMES } from "../kernels/backend.js";
import { METHOD_NAMES, type MethodName } from "../methods/table.js";
import type { Params } from "../problem/model.js";
import { BINDING_OPTIONS } from "../problem/options.js";
import { SOLVER_OPTIONS } from "../solve/options.js";
import { type Referrer, refer, say } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { checkChoice, checkInteger, checkNumbers, checkObject, show } from "../support/guards.js";
import {
  callback,
  type OptionsOf,
  type OptionTable,
  type OptionType,
  oneOf,
  POSITIVE,
  typeWith,
} from "../support/options.js";
import type { OwnScheme, ResultTable } from "./types.js";

export const NORMS = ["final", "max", "l2"] as const;
export type Norm = (typeof NORMS)[number];

/** A formula in t and the model's parameters, or a function of them. */
export type ExactValue = string | ((t: number, params: Params) => number);

const METHOD_LIST: OptionType<readonly (MethodName | OwnScheme)[]> = {
  kind: "names",
  check(name, methods) {
    if (!Array.isArray(methods)) throw new OptionError(say`${name}: expected a list of names, got ${show(methods)}.`);
    for (const method of methods) {
      if (typeof method === "string") checkChoice("method", method, METHOD_NAMES);
      else if (!method?.name || typeof method.name !== "string" || typeof method.solve !== "function")
        throw new OptionError(say`${name}: expected a name or { name, solve }, got ${show(method)}.`);
    }
    return methods;
  },
};

const STEP_COUNTS: OptionType<ArrayLike<number>> = {
  kind: "numbers",
  check(name, value) {
    const counts = checkNumbers(name, value);
    if (counts.length === 0) throw new OptionError(say`${name}: expected at least one number of steps.`);
    return counts.map((count) => checkInteger(name, count, 1));
  },
};

/** An object with at least one entry, each of which passes `check`. */
function byName<Value>(check: (name: string, value: unknown) => void): OptionType<Readonly<Record<string, Value>>> {
  return {
    kind: "other",
    check(name, entries) {
      checkObject(name, entries);
      if (Object.keys(entries as object).length === 0) throw new OptionError(say`${name}: expected at least one name.`);
      for (const [key, value] of Object.entries(entries as object)) check(key, value);
      return entries as Record<string, Value>;
    },
  };
}

const EXACT = byName<ExactValue>((name, value) => {
  if (typeof value === "string" || typeof value === "function") return;
  throw new OptionError(say`${refer("exact")} ${name}: expected a formula or a function, got ${show(value)}.`);
});

const VARY = byName<ArrayLike<number>>((name, values) => {
  const label = say`${refer("vary")} ${name}`;
  if (checkNumbers(label, values).length === 0) throw new OptionError(say`${label}: expected at least one value.`);
});

const TABLES = typeWith<readonly ResultTable[]>(
  "other",
  "a list of tables { name, columns, rows }",
  (tables) =>
    Array.isArray(tables) &&
    tables.every(
      (table) => Array.isArray(table?.columns) && Array.isArray(table.rows) && table.rows.every(Array.isArray),
    ),
);

export const COMPARE_OPTIONS = {
  ...BINDING_OPTIONS,
  methods: { type: METHOD_LIST, help: "compare only these methods, such as collocation and hat" },
  steps: { type: STEP_COUNTS, help: "give a convergence table, with a row for each of these numbers of steps" },
  exact: {
    type: EXACT,
    help: "a quantity's exact solution, as a formula in t and the parameters; the default is an accurate solve",
  },
  norm: {
    type: oneOf(NORMS),
    help: "the norm of the absolute error: final, max over the nodes, or l2; a convergence table uses max by default",
  },
  vary: { type: VARY, help: "repeat the table for each of these values of a parameter, such as an order" },
  include: { type: TABLES, help: "add another program's results: its errors, or its solutions over t" },
  grading: SOLVER_OPTIONS.grading,
  backend: {
    type: oneOf(BACKEND_NAMES),
    help: "use only this back end; by default, timed runs use both and other runs use wasm",
  },
  seconds: {
    type: POSITIVE,
    default: 5,
    help: "the total time; more time allows finer steps. A convergence table is timed only if this is given",
  },
  onProgress: {
    type: callback<(progress: { readonly fraction: number }) => void>(),
    help: "is called with the share that is done",
  },
} as const satisfies OptionTable;

export type CompareOptions = OptionsOf<typeof COMPARE_OPTIONS>;

export const option: Referrer<keyof CompareOptions> = refer;
