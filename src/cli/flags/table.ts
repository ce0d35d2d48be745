// A command's flags, their help, and their names in messages all follow from its table of options.
import { Option as CommanderOption } from "commander";
import type { Spelling } from "../../support/diagnostics.js";
import type { Option, OptionKind } from "../../support/options.js";
import { formatNumber } from "../../support/rounding.js";
import { readNames, readNumber, readNumbers, readValue } from "./readers.js";

/** An option, with what the command needs to know where its kind does not tell. */
export interface Flag<Value = unknown> extends Option<Value> {
  /** Reads the text after `flag`. Where the flag is repeated, `earlier` is its value so far. */
  read?(flag: string, text: string, earlier?: Value): Value;
  /** The help says that the flag may be given several times. */
  readonly repeatable?: true;
  /** The text may be left out, which gives `true`. */
  readonly bare?: true;
  /** A switch that has both forms, as --letters and --no-letters. */
  readonly negatable?: true;
  /** Its text is the path of a file that the command writes. */
  readonly writes?: true;
  /** The argument whose file it may replace, as it writes the same again with new values. */
  readonly updates?: string;
  /** The paths of the files that the command reads for this value. */
  reads?(value: Value): readonly string[];
  /** The heading under which the help lists it. */
  readonly group?: string;
}

export type FlagTable = Readonly<Record<string, Flag>>;

/** What a kind of option gives its flag. */
const BY_KIND: Readonly<Record<OptionKind, Pick<Flag, "read" | "placeholder" | "repeatable">>> = {
  number: { read: readNumber, placeholder: "number" },
  numbers: { read: readNumbers, placeholder: "list" },
  text: { read: (_, text) => text, placeholder: "name" },
  names: { read: readNames, placeholder: "names" },
  values: { read: readValue, placeholder: "name=value", repeatable: true },
  switch: {},
  code: {},
  other: {},
};

/** The entries of a table that have a flag. */
export function withFlags(table: FlagTable): FlagTable {
  return Object.fromEntries(
    Object.entries(table).filter(([, { flag, type }]) => flag !== false && type.kind !== "code"),
  );
}

function stemOf(name: string, { flag }: Flag): string {
  return flag || name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

/** The flag as messages name it. A switch that is on by default has only its negative form. */
export function flagName(name: string, flag: Flag): string {
  return `--${flag.default === true ? "no-" : ""}${stemOf(name, flag)}`;
}

export function helpOf({ help, type: { choices }, default: usual, repeatable }: Flag): string {
  const remarks = [
    choices?.some((choice) => !help.includes(choice)) && choices.join(", "),
    usual !== undefined && `default: ${typeof usual === "number" ? formatNumber(usual) : usual}`,
    repeatable && "repeatable",
  ].filter(Boolean);
  return remarks.length > 0 ? `${help} (${remarks.join("; ")})` : help;
}

/** One of commander's options, or two for a switch that has both forms. */
export function commanderOptions(name: string, given: Flag): CommanderOption[] {
  const flag = { ...BY_KIND[given.type.kind], ...given };
  const { read, placeholder, group, help } = flag;
  const long = flagName(name, flag);
  const create = (usage: string, description: string): CommanderOption => {
    const option = new CommanderOption(usage, description).makeOptionMandatory(flag.required === true);
    return group ? option.helpGroup(group) : option;
  };
  if (flag.type.kind === "switch") {
    const negative = create(`--no-${stemOf(name, flag)}`, `do not ${help.split(";")[0]}`);
    if (flag.default === true) return [negative];
    return [create(long, help), ...(flag.negatable ? [negative] : [])];
  }
  if (!read) throw new Error(`The option ${name} needs a reader for its flag.`);
  const usage = flag.bare ? `${long} [${placeholder}]` : `${long} <${placeholder}>`;
  return [create(usage, helpOf(flag)).argParser((text, earlier) => read(long, text, earlier))];
}

/** A text as it is typed in a shell. */
export function quoted(text: string): string {
  return /^[-\w.,:=/+]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** How the command with these options writes one: `--t-end`, `--method gl or hat`, `--no-verify`, `--free beta=0..1`. */
export function spellingOf(table: FlagTable): Spelling {
  const flags = withFlags(table);
  return ({ option, values = [], entries }) => {
    if (!Object.hasOwn(flags, option)) return undefined;
    const flag = flags[option];
    const long = flagName(option, flag);
    if (entries) {
      const pairs = Object.entries(entries).map(([key, value]) => `${key}=${[value].flat().join("..")}`);
      return pairs.map((pair) => `${long} ${quoted(pair)}`).join(" ");
    }
    if (values[0] === false) return `--no-${stemOf(option, flag)}`;
    return values.length === 0 || flag.type.kind === "switch"
      ? long
      : `${long} ${values.map((value) => quoted(String(value))).join(" or ")}`;
  };
}
