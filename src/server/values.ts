// Between the library's values and JSON, which has neither arrays of doubles nor numbers that are not finite.
import { OptionError } from "../support/errors.js";
import type { Option } from "../support/options.js";
import type { Dialect } from "./dialects.js";

/** An answer is one string, which Node does not let grow past 512 MB. */
const MOST_VALUES = 2 ** 24;
const NOT_FINITE = ["NaN", "Infinity", "-Infinity"];

function checkAnswerSize(values: number): void {
  if (values <= MOST_VALUES) return;
  throw new OptionError("the answer would hold more than the limit of 2^24 values. Keep fewer times, or fewer runs.");
}

function mapValues(object: object, change: (value: unknown) => unknown): Record<string, unknown> {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
}

/** Plain data, with `{ float64: base64 }` for an array and `{ number: text }` for a number where the dialect asks. */
export function encode(result: unknown, { packs, quotes }: Dialect): unknown {
  let count = 0;
  const walk = (value: unknown): unknown => {
    if (typeof value === "number") return quotes(value) ? { number: String(value) } : value;
    if (typeof value !== "object" || value === null) return value;
    if (!(value instanceof Float64Array)) return Array.isArray(value) ? value.map(walk) : mapValues(value, walk);
    count += value.length;
    checkAnswerSize(count);
    if (!packs) return Array.from(value);
    return { float64: Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString("base64") };
  };
  return walk(result);
}

/** Reads `{ number: "Infinity" }` and its like as numbers. */
export function decode(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(decode);
  const isNumber = "number" in value && NOT_FINITE.includes(value.number as string);
  return isNumber ? Number(value.number) : mapValues(value, decode);
}

/** An option's value, with a list of one for a lone value where a list belongs. R and MATLAB cannot tell them apart. */
export function withLists(name: string, { type }: Option, value: unknown): unknown {
  if (name === "vary" && typeof value === "object" && !Array.isArray(value)) {
    return mapValues(value as object, (each) => (typeof each === "number" ? [each] : each));
  }
  const isList =
    ["numbers", "names"].includes(type.kind) || (["trajectories", "free"].includes(name) && typeof value === "string");
  return isList ? [value].flat() : value;
}
