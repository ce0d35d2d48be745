// Each tool has one table of its options. It gives their types, their checks, the command's flags and the manual's lists.
import { type OptionReference, refer, say } from "./diagnostics.js";
import { OptionError } from "./errors.js";
import {
  checkChoice,
  checkFinite,
  checkFunction,
  checkInteger,
  checkKeys,
  checkNumbers,
  checkObject,
  checkPositive,
  show,
} from "./guards.js";

/** How a shell reads a value. It has no way to give `code`, and needs a reader of its own for `other`. */
export type OptionKind = "number" | "numbers" | "text" | "names" | "switch" | "values" | "code" | "other";

export interface OptionType<Value> {
  readonly kind: OptionKind;
  readonly choices?: readonly string[];
  /** Returns the value, or throws an OptionError. */
  check(name: OptionReference, value: unknown): Value;
}

export interface Option<Value = unknown> {
  readonly type: OptionType<Value>;
  /** One plain phrase, for the command's help and the manual. It names no other option. */
  readonly help: string;
  readonly default?: Value;
  readonly required?: true;
  /** The command's flag, where that is not the name in kebab case; false where it has none. */
  readonly flag?: string | false;
  /** What the command's help calls the value, as in --from <date>. Unset, it follows from the type. */
  readonly placeholder?: string;
}

export type OptionTable = Readonly<Record<string, Option>>;

type ValueOf<Entry> = Entry extends { readonly type: OptionType<infer Value> } ? Value : never;
type Having<Table, Field extends keyof Option> = {
  [Name in keyof Table]: Field extends keyof Table[Name] ? Name : never;
}[keyof Table];
type Values<Table, Names extends keyof Table> = { readonly [Name in keyof Pick<Table, Names>]: ValueOf<Table[Name]> };

/** What a user passes. */
export type OptionsOf<Table> = Partial<Values<Table, keyof Table>> & Values<Table, Having<Table, "required">>;
/** The same with the defaults filled in. */
export type FilledOptions<Table> = OptionsOf<Table> & Values<Table, Having<Table, "default">>;

/** Refuses an unknown option, a missing one, and a value of the wrong type. */
export function checkOptions<Table extends OptionTable>(table: Table, options: OptionsOf<Table>): void {
  checkKeys("option", options, Object.keys(table));
  for (const name in table) {
    const value: unknown = options[name];
    if (value !== undefined || table[name].required) table[name].type.check(refer(name), value);
  }
}

/** Checks the options, and fills in the defaults. */
export function readOptions<Table extends OptionTable>(table: Table, options: OptionsOf<Table>): FilledOptions<Table> {
  checkOptions(table, options);
  const entries = Object.entries(table).map(([name, entry]) => [name, options[name] ?? entry.default]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** Those of `options` that are in `table`, and given. */
export function pickOptions<Table extends OptionTable>(table: Table, options: OptionsOf<Table>): OptionsOf<Table> {
  const picked: Record<string, unknown> = {};
  for (const name in table) if (options[name] !== undefined) picked[name] = options[name];
  return picked as OptionsOf<Table>;
}

/** A type whose values pass `test`. `expected` completes "expected …". */
export function typeWith<Value>(
  kind: OptionKind,
  expected: string,
  test: (value: unknown) => boolean,
): OptionType<Value> {
  return {
    kind,
    check(name, value) {
      if (test(value)) return value as Value;
      throw new OptionError(say`${name}: expected ${expected}, got ${show(value)}.`);
    },
  };
}

export const FINITE: OptionType<number> = { kind: "number", check: checkFinite };
export const POSITIVE: OptionType<number> = { kind: "number", check: checkPositive };
export const NUMBERS: OptionType<ArrayLike<number>> = { kind: "numbers", check: checkNumbers };
export const SWITCH = typeWith<boolean>("switch", "true or false", (value) => typeof value === "boolean");
export const TEXT = typeWith<string>("text", "a text", (value) => typeof value === "string");
export const NAMES = typeWith<readonly string[]>(
  "names",
  "a list of names",
  (value) => Array.isArray(value) && value.every((name) => typeof name === "string"),
);
export const SIGNAL = typeWith<AbortSignal>(
  "code",
  "an AbortSignal",
  (value) => typeof (value as AbortSignal | null)?.aborted === "boolean",
);

/** Numbers by name. */
export const VALUES: OptionType<Readonly<Record<string, number>>> = {
  kind: "values",
  check(name, values) {
    checkObject(name, values);
    for (const [key, value] of Object.entries(values as object)) checkFinite(key, value);
    return values as Record<string, number>;
  },
};

/** An object whose entries are checked where they are used. */
export function byName<Entry>(kind: "values" | "other" = "other"): OptionType<Readonly<Record<string, Entry>>> {
  return {
    kind,
    check(name, value) {
      checkObject(name, value);
      return value as Record<string, Entry>;
    },
  };
}

export function wholeFrom(least: number): OptionType<number> {
  return { kind: "number", check: (name, value) => checkInteger(name, value, least) };
}

export function oneOf<Choice extends string>(choices: readonly Choice[]): OptionType<Choice> {
  return { kind: "text", choices, check: (name, value) => checkChoice(name.option, value, choices) };
}

export function callback<Callback>(): OptionType<Callback> {
  return {
    kind: "code",
    check(name, value) {
      checkFunction(name, value);
      return value as Callback;
    },
  };
}
