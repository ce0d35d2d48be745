import type { Command } from "commander";
import { OptionError } from "../errors.js";
import { HISTORY_NAMES } from "../history/plan.js";
import { METHOD_NAMES } from "../methods/table.js";
import type { Params } from "../model/model.js";
import { asciiDigits } from "../model/syntax/lexer.js";
import { SOLVER_OPTIONS, type SolverOptions } from "../solve/options.js";
import { checkWritable } from "./files.js";
import { valueOfFormula } from "./formula.js";

/** A decimal number, or a formula such as 1/7, as typed after a flag. */
export function parseNumber(flag: string, text: string): number {
  const plain = asciiDigits(text).trim().replaceAll("−", "-");
  if (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) && Number.isFinite(Number(plain))) return Number(plain);
  const value = valueOfFormula(plain);
  if (value !== undefined) return value;
  const formula = /[*/^(]/.test(plain) ? " A formula may hold numbers and functions, and must be finite." : "";
  const hint = /\d,\d/.test(plain) ? " Write it with a decimal point, and without separators." : formula;
  throw new OptionError(`${flag}: expected a number, got "${text}".${hint}`);
}

/** A commander parser for a flag that takes one number. */
export function numberFlag(flag: string): (text: string) => number {
  return (text) => parseNumber(flag, text);
}

/** A commander parser for a flag that may be repeated. */
export function repeated(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

/** A commander parser for names separated by commas, but for those in `u[1,2]`. The flag may be repeated. */
export function nameList(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...text.split(/,(?![^[]*\])/).map((name) => name.trim())];
}

/** The two sides of `name=value`. */
export function splitAssignment(flag: string, text: string, example: string): [name: string, value: string] {
  const at = text.indexOf("=");
  if (at <= 0) throw new OptionError(`${flag}: expected name=value, as in ${example}, got "${text}".`);
  return [text.slice(0, at).trim(), text.slice(at + 1).trim()];
}

function addOverride(text: string, earlier: Params = {}): Params {
  const [name, value] = splitAssignment("--set", text, "alpha=0.8");
  if (Object.hasOwn(earlier, name)) throw new OptionError(`--set: ${name} is set twice. Keep one.`);
  if (/,[^=]*=/.test(value)) throw new OptionError(`--set takes one name. Repeat it: --set ${name}=… --set ….`);
  if (/^[^()]*(,|\.\.)/.test(value)) {
    const point = /^-?\d+,\d+$/.test(value) ? "For one number, use a decimal point and no separators. " : "";
    const several = `For several, use fracsolve sweep with --vary ${name}=${value}.`;
    throw new OptionError(`--set ${name}: expected one value, got "${value}". ${point}${several}`);
  }
  return { ...earlier, [name]: parseNumber(`--set ${name}`, value) };
}

/** What `withSetFlag` and `withSolverFlags` parse. */
export interface SolverFlags extends Omit<SolverOptions, "params"> {
  readonly set?: Params;
}

export function withSetFlag(command: Command): Command {
  return command.option(
    "--set <name=value>",
    "override a parameter or an initial value: gamma=1/7, 'S(0)=900' (repeatable)",
    addOverride,
  );
}

export function withOperatorFlag(command: Command): Command {
  return command.option("--operator <name>", "what D^ means: caputo, ABC or CF");
}

export function withEndFlag(command: Command): Command {
  return command.option("--t-end <t>", "override the span's end, or supply it", numberFlag("--t-end"));
}

export function withSolverFlags(command: Command): Command {
  return withOperatorFlag(withEndFlag(withSetFlag(command)))
    .option("--method <name>", `${METHOD_NAMES.join(", ")} (default: collocation, or hat with --steps)`)
    .option("--rtol <x>", "relative tolerance, for collocation", numberFlag("--rtol"))
    .option("--atol <x>", "absolute tolerance, for collocation", numberFlag("--atol"))
    .option("--steps <n>", "the number of equal steps", numberFlag("--steps"))
    .option("--h <step>", "the largest step wanted, in place of --steps", numberFlag("--h"))
    .option("--history <name>", `how fixed steps sum the past: ${HISTORY_NAMES.join(", ")}`)
    .option("--backend <name>", "wasm (default) or ts");
}

/** The library's options for the solver flags that were given. */
export function solverOptions(flags: SolverFlags): SolverOptions {
  const named: SolverOptions = { ...flags, params: flags.set };
  return Object.fromEntries(SOLVER_OPTIONS.filter((key) => named[key] !== undefined).map((key) => [key, named[key]]));
}

/** What `withTimeFlags` parses. */
export interface TimeFlags {
  readonly times?: number[];
  readonly samples?: number | "all";
}

const DEFAULT_SAMPLES = 501;

export function withTimeFlags(command: Command): Command {
  return command
    .option("--times <list>", "keep only these times: 1,10,50", (text, earlier: number[] = []) => [
      ...earlier,
      ...text.split(",").map(numberFlag("--times")),
    ])
    .option("--samples <n>", `keep n equally spaced times (default: ${DEFAULT_SAMPLES}), or "all" steps`, (text) =>
      text === "all" ? text : parseNumber("--samples", text),
    );
}

export function timeOptions({ times, samples }: TimeFlags): { times?: number[]; samples?: number } {
  if (times && samples !== undefined) throw new OptionError("give --times or --samples, not both.");
  if (times) return { times };
  return samples === "all" ? {} : { samples: samples ?? DEFAULT_SAMPLES };
}

/** What `withOutputFlags` parses. */
export interface OutputFlags {
  readonly out?: string;
  readonly plot?: string;
}

/** Adds --out and --plot. Their paths are checked as they are parsed, before any work. */
export function withOutputFlags(command: Command, endings: readonly string[] = [".csv", ".json"]): Command {
  const writable = (flag: string, allowed: readonly string[]) => (path: string) => {
    checkWritable(flag, path, allowed);
    return path;
  };
  return command
    .option("--out <file>", `write to a ${endings.join(" or ")} file, whole or not at all`, writable("--out", endings))
    .option("--plot <file.svg>", "draw the result", writable("--plot", [".svg"]));
}
