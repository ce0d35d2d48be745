import { OptionError } from "../../support/errors.js";
import { asciiDigits } from "../../support/names.js";
import type { SweepRange } from "../../sweep/options.js";
import { valueOfFormula } from "./formula.js";

/** A decimal number, or a formula such as 1/7, as typed after a flag. */
export function readNumber(flag: string, text: string): number {
  const plain = asciiDigits(text).trim().replaceAll("−", "-");
  if (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) && Number.isFinite(Number(plain))) return Number(plain);
  const value = valueOfFormula(plain);
  if (value !== undefined) return value;
  const formula = /[*/^(]/.test(plain) ? " A formula may hold numbers and functions, and must be finite." : "";
  const hint = /\d,\d/.test(plain) ? " Write it with a decimal point, and without separators." : formula;
  throw new OptionError(`${flag}: expected a number, got "${text}".${hint}`);
}

/** Numbers separated by commas. The flag may be repeated. */
export function readNumbers(flag: string, text: string, earlier: readonly number[] = []): number[] {
  return [...earlier, ...text.split(",").map((part) => readNumber(flag, part))];
}

/** Splits at each `mark` outside brackets. */
export function splitOutside(text: string, mark: RegExp): string[] {
  const parts = [""];
  let depth = 0;
  for (const [k, character] of text.split("").entries()) {
    depth += Number("([".includes(character)) - Number(")]".includes(character));
    if (depth <= 0 && text.slice(k).search(mark) === 0) parts.push("");
    else parts[parts.length - 1] += character;
  }
  return parts;
}

/** Names separated by commas, but for those within brackets, as in `u[1,2]`. The flag may be repeated. */
export function readNames(_flag: string, text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...splitOutside(text, /,/).map((name) => name.trim())];
}

/** The entries of a repeated flag, with one more. */
export function withEntry<Value>(
  flag: string,
  earlier: Readonly<Record<string, Value>>,
  name: string,
  value: Value,
): Record<string, Value> {
  if (Object.hasOwn(earlier, name)) throw new OptionError(`${flag}: ${name} is given twice. Keep one.`);
  return { ...earlier, [name]: value };
}

/** `name=number`. The flag may be repeated. */
export function readValue(flag: string, text: string, earlier: Record<string, number> = {}): Record<string, number> {
  const [name, value] = splitAssignment(flag, text, "I=100");
  return withEntry(flag, earlier, name, readNumber(`${flag} ${name}`, value));
}

/** The two sides of `name=value`. */
export function splitAssignment(flag: string, text: string, example: string): [name: string, value: string] {
  const at = text.indexOf("=");
  if (at <= 0) throw new OptionError(`${flag}: expected name=value, as in ${example}, got "${text}".`);
  return [text.slice(0, at).trim(), text.slice(at + 1).trim()];
}

/** `0.7,0.8,1`, `60..100:41` or `60..100`; a range may end in `:log`. */
export function readSweptValues(flag: string, text: string): number[] | SweepRange {
  if (!/\.\.|:/.test(text)) return readNumbers(flag, text);
  const [, from, to, count, log] = /^([^:,]*[^:,.])\.\.([^:,.][^:,]*?)(?::([^:l]+))?(:\s*log)?$/.exec(text) ?? [];
  if (from === undefined) {
    const forms = "a list (0.7,0.8,1), a grid (0.7..1:4) or a range to sample (0.7..1)";
    throw new OptionError(`${flag}: expected ${forms}, got "${text}".`);
  }
  const ends = { from: readNumber(flag, from), to: readNumber(flag, to) };
  return { ...ends, count: count === undefined ? count : readNumber(flag, count), log: log !== undefined };
}
