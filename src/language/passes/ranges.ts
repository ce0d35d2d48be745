// Syntax for all the elements of a range at once.
import { gatherInto, sequence } from "../../symbolic/arrays.js";
import type { Token } from "../syntax/token.js";
import { type Locals, literal, NONE, operation, type Syntax } from "../syntax/tree.js";

export function numbers(token: Token, elements: Float64Array): Syntax {
  return elements.length === 1 ? literal(token, elements[0]) : { kind: "array", token, elements, args: NONE };
}

/** See `gatherInto` for the table. */
export function gather(token: Token, table: Float64Array, sources: readonly Syntax[]): Syntax {
  return { kind: "operation", token, op: "gather", args: [numbers(token, table), ...sources] };
}

/** The elements of `value` at these places. */
export function pick(value: Syntax, places: Float64Array): Syntax {
  if (value.kind !== "array") return gather(value.token, places, [value]);
  return numbers(value.token, gatherInto(new Float64Array(places.length), places, [value.elements]));
}

/** The elements for which a formula is read: how many, and their values of the indices. */
export interface Range {
  readonly size: number;
  readonly locals: Locals | undefined;
  /** For each, the element of the outer range that it belongs to. They rise. */
  readonly owners: Float64Array;
}

export const wholeRange = (size: number, locals: Locals | undefined): Range => ({
  size,
  locals,
  owners: sequence(size),
});

/** Joins the terms that each of `count` outer elements owns, pair by pair. One that owns none gets 0. */
export function reduce(op: "add" | "max" | "min", terms: Syntax, owners: Float64Array, count: number): Syntax {
  const { token } = terms;
  const lengths = new Int32Array(count);
  for (const owner of owners) lengths[owner]++;
  let joined = terms;
  while (lengths.some((length) => length > 1)) {
    const firsts = new Float64Array(lengths.reduce((sum, length) => sum + (length >> 1), 0));
    const table = new Float64Array(lengths.reduce((sum, length) => sum + length, 0) - firsts.length);
    for (let owner = 0, term = 0, pair = 0, at = 0; owner < count; owner++) {
      for (let left = lengths[owner]; left > 1; left -= 2, term += 2) {
        table[at++] = 2 * pair;
        firsts[pair++] = term;
      }
      if (lengths[owner] % 2) table[at++] = 2 * term++ + 1;
      lengths[owner] = (lengths[owner] + 1) >> 1;
    }
    const seconds = firsts.map((first) => first + 1);
    const pairs = operation(token, op, gather(token, firsts, [joined]), gather(token, seconds, [joined]));
    joined = table.length > firsts.length ? gather(token, table, [pairs, joined]) : pairs;
  }
  if (!lengths.includes(0)) return joined;
  let term = 0;
  const table = Float64Array.from(lengths, (length) => (length ? 2 * term++ : 1));
  return gather(token, table, [joined, literal(token, 0)]);
}
