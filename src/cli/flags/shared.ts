// The flags that several commands have.

import { PARSE_OPTIONS } from "../../language/parse-model.js";
import type { Params } from "../../problem/model.js";
import { BINDING_OPTIONS } from "../../problem/options.js";
import { TIME_OPTIONS } from "../../solve/options.js";
import { POINT_OPTIONS, type Points } from "../../solve/space/options.js";
import { OptionError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { type OptionsOf, type OptionType, SWITCH } from "../../support/options.js";
import { joinNames } from "../../support/wording.js";
import { rangeAxis } from "../../sweep/design.js";
import { outputFile, TABLE_ENDINGS } from "./paths.js";
import { readNumber, readSweptValues, splitAssignment, withEntry } from "./readers.js";
import type { Flag, FlagTable } from "./table.js";

function readOverride(flag: string, text: string, earlier: Params = {}): Params {
  const [name, value] = splitAssignment(flag, text, "alpha=0.8");
  if (Object.hasOwn(earlier, name)) throw new OptionError(`--set: ${name} is set twice. Keep one.`);
  if (/,[^=]*=/.test(value)) throw new OptionError(`--set takes one name. Repeat it: --set ${name}=… --set ….`);
  if (/^\[.*,/.test(value)) {
    const first = name.replace(/^[^(]*/, value.startsWith("[[") ? "$&[1,1]" : "$&[1]");
    throw new OptionError(`--set ${name}: set one element at a time, as in --set '${first}=…'.`);
  }
  if (/^[^()]*(,|\.\.)/.test(value)) {
    const point = /^-?\d+,\d+$/.test(value) ? "For one number, use a decimal point and no separators. " : "";
    const several = `For several, use fracsolve sweep with --vary ${name}=${value}.`;
    throw new OptionError(`--set ${name}: expected one value, got "${value}". ${point}${several}`);
  }
  return { ...earlier, [name]: readNumber(`--set ${name}`, value) };
}

export const MODEL_ARGUMENT = {
  "<model>": "a .fde file, - for standard input, or a built-in name (see: fracsolve models)",
};

/** For every command that reads a model. */
export const MODEL_FLAGS = {
  params: { ...BINDING_OPTIONS.params, read: readOverride },
  encoding: PARSE_OPTIONS.encoding,
} as const satisfies FlagTable;

const SAMPLES: OptionType<number | "all"> = {
  kind: "number",
  check: (name, value) => (value === "all" ? value : TIME_OPTIONS.samples.type.check(name, value)),
};

/** Times and grids, separated by commas. The flag may be repeated. */
function readTimes(flag: string, text: string, earlier: ArrayLike<number> = []): number[] {
  const parts = text.split(",").map((part) => {
    const read = readSweptValues(flag, part);
    if (Array.isArray(read)) return read;
    if (read.count === undefined)
      throw new OptionError(`${flag}: say how many times ${part} stands for, as in ${read.from}..${read.to}:11.`);
    if (read.count > LIMITS.listedTimes)
      throw new OptionError(`${flag}: a grid has at most 10^7 times. For more, use --samples.`);
    const { value } = rangeAxis(flag, read);
    return Array.from({ length: read.count }, (_, k) => value(k));
  });
  return [Array.from(earlier), ...parts].flat();
}

/** `x=0,0.5,1`, `x=0..1:11` or `x=101`. A lone whole number from 2 on is a count. */
function readPoints(flag: string, text: string, earlier: Points = {}): Points {
  return text.split(/,(?=[^,]*=)/).reduce((points, part) => {
    const [name, values] = splitAssignment(flag, part, "x=0,0.5,1 or x=101");
    const isCount = /^\d+$/.test(values) && Number(values) > 1;
    return withEntry(flag, points, name, isCount ? Number(values) : readTimes(flag, values));
  }, earlier);
}

export const POINT_FLAGS = {
  points: {
    ...POINT_OPTIONS.points,
    placeholder: "x=values",
    repeatable: true,
    help: "the points at which a field is printed: a list x=0,0.5,1, a grid x=0..5:11, or a number of points x=101",
    read: readPoints,
  },
} as const satisfies FlagTable;

/** Unlike the library, the command keeps every step only if it is told to. */
export const TIME_FLAGS = {
  times: { ...TIME_OPTIONS.times, help: `${TIME_OPTIONS.times.help}, or a grid such as 100..200:11`, read: readTimes },
  samples: {
    type: SAMPLES,
    default: 501,
    help: `${TIME_OPTIONS.samples.help}, or "all" steps`,
    read: (flag: string, text: string) => (text === "all" ? text : readNumber(flag, text)),
  },
} as const satisfies FlagTable;

export function timeOptions({ times, samples }: OptionsOf<typeof TIME_FLAGS>): {
  times?: ArrayLike<number>;
  samples: number | undefined;
} {
  if (times && samples !== undefined) throw new OptionError("give --times or --samples, not both.");
  if (times) return { times, samples: undefined };
  return { samples: samples === "all" ? undefined : (samples ?? TIME_FLAGS.samples.default) };
}

/** --out, for files with these endings, and --json. */
export function outputFlags(endings: readonly string[] = TABLE_ENDINGS): { out: Flag<string>; json: Flag<boolean> } {
  return {
    out: outputFile(endings, `write to a ${joinNames(endings, "or")} file, whole or not at all`),
    json: { type: SWITCH, help: "print JSON" },
  };
}
