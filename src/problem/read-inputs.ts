import { refer, say } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { checkChoice, checkKeys, checkNumbers } from "../support/guards.js";
import type { OptionsOf, OptionTable } from "../support/options.js";
import { byName } from "../support/options.js";
import type { Input, Inputs } from "./inputs.js";
import { continuousName, type Model, type Params, parameterName, resized } from "./model.js";

export const HOLDS = ["linear", "previous"] as const;

/** A measured series. Straight lines join its values, unless `hold` is "previous". A time may be given twice, for a jump. */
export interface MeasuredInput {
  readonly t: ArrayLike<number>;
  readonly values: ArrayLike<number>;
  readonly hold?: (typeof HOLDS)[number];
}

export type MeasuredInputs = Readonly<Record<string, MeasuredInput>>;

export const INPUT_OPTIONS = {
  inputs: {
    type: byName<MeasuredInput>(),
    flag: "input",
    help: "let a parameter follow a measured series: its times t, its values, and whether to hold each",
  },
} as const satisfies OptionTable;

/** The copies that `keepInputs` made. Nothing changes them, so they are read once. */
const kept = new WeakMap<MeasuredInput, Input>();

/** A sample that changes nothing is left out, as the solver stops at each. */
function readSeries(name: string, series: MeasuredInput): Input {
  checkKeys(`field of the input ${name}`, series, ["t", "values", "hold"]);
  const [t, values] = (["t", "values"] as const).map((field) => checkNumbers(`${name}.${field}`, series[field]));
  const held = checkChoice("hold", series.hold ?? "linear", HOLDS) === "previous";
  if (t.length !== values.length || t.length === 0)
    throw new OptionError(`the input ${name} has ${t.length} times and ${values.length} values. Give one for each.`);
  const early = t.findIndex((time, k) => time < t[k - 1]);
  if (early >= 0)
    throw new OptionError(`the times of the input ${name} must rise, but ${t[early]} follows ${t[early - 1]}.`);
  const matters = (_: number, k: number): boolean =>
    values[k] !== values[k - 1] || (!held && values[k] !== values[k + 1]);
  return { times: t.filter(matters), values: values.filter(matters), held };
}

/** Reads the option `inputs`. */
export function readInputs(original: Model, options: OptionsOf<typeof INPUT_OPTIONS> & { params?: Params }): Inputs {
  const inputs = new Map<string, Input>();
  if (!options.inputs) return inputs;
  const model = resized(original, options.params);
  const set = Object.keys(options.params ?? {}).map((name) => parameterName(model, name));
  for (const [given, series] of Object.entries(options.inputs)) {
    const name = varyingName(model, given);
    if (set.includes(name)) throw new OptionError(`${name} is given both a value and a measured series. Keep one.`);
    inputs.set(name, kept.get(series) ?? readSeries(name, series));
  }
  return inputs;
}

/** The option `inputs` by exact names, for a tool of many runs: each then takes the series without reading it again. */
export function keepInputs(...given: Parameters<typeof readInputs>): MeasuredInputs | undefined {
  const entries = Array.from(readInputs(...given), ([name, input]) => {
    const series = { t: input.times, values: input.values, hold: HOLDS[Number(input.held)] };
    kept.set(series, input);
    return [name, series] as const;
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** The exact name of a parameter that is to change during a run. */
export function varyingName(model: Model, given: string): string {
  const name = continuousName(model, given);
  if (Object.hasOwn(model.params, name)) return name;
  throw new OptionError(`${name} is an initial value, so it cannot change in time.`);
}

/** Refuses to go where an input was not measured. One that is held keeps its last value. */
export function checkCovered(inputs: Inputs, start: number, end: number): void {
  for (const [name, { times, held }] of inputs) {
    const [first, last] = [times[0], times[times.length - 1]];
    if (first > start)
      throw new OptionError(
        `the input ${name} begins at t = ${first}, after the span's start, ${start}. Give it a value there.`,
      );
    if (!held && last < end) {
      const fix = say`Lower ${refer("tEnd")}, or give it a value there.`;
      throw new OptionError(say`the input ${name} ends at t = ${last}, before ${end}. ${fix}`);
    }
  }
}
