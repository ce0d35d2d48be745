// Measured inputs travel apart from the rest of a study, so that a batch need not carry a copy of them.
import { createHash } from "node:crypto";
import { sum } from "../../numerics/statistics.js";
import type { MeasuredInput, MeasuredInputs } from "../../problem/read-inputs.js";

/** What a study and a resume file hold of an input. */
export interface InputOutline {
  readonly name: string;
  readonly hold: MeasuredInput["hold"];
  readonly length: number;
  readonly digest: string;
}

/** Lists in a row, in memory that threads share. */
export function sharedNumbers(lists: readonly ArrayLike<number>[]): Float64Array {
  const all = new Float64Array(new SharedArrayBuffer(8 * sum(lists.map(({ length }) => length))));
  let at = 0;
  for (const list of lists) {
    all.set(list, at);
    at += list.length;
  }
  return all;
}

const byName = (inputs: MeasuredInputs): [string, MeasuredInput][] =>
  Object.entries(inputs).sort(([a], [b]) => (a < b ? -1 : 1));

export function outlinesOf(inputs: MeasuredInputs): InputOutline[] {
  return byName(inputs).map(([name, { t, values, hold }]) => {
    const digest = createHash("sha256").update(new Float64Array(t)).update(new Float64Array(values)).digest("hex");
    return { name, hold, length: t.length, digest };
  });
}

/** The times and then the values of each input. */
export function packInputs(inputs: MeasuredInputs): Float64Array {
  return sharedNumbers(byName(inputs).flatMap(([, { t, values }]) => [t, values]));
}

export function unpackInputs(outlines: readonly InputOutline[], samples: Float64Array): MeasuredInputs {
  let at = 0;
  const next = (length: number): Float64Array => {
    at += length;
    return samples.subarray(at - length, at);
  };
  return Object.fromEntries(
    outlines.map(({ name, hold, length }) => [name, { t: next(length), values: next(length), hold }]),
  );
}
