// A node may stand for all the elements of a range at once. Operations act on each element, and a single value serves all.
import type { List } from "../numerics/lists.js";
import type { SourceLocation } from "../support/errors.js";
import { OPERATIONS, type Operation } from "./operations.js";

/** Thrown by whatever cannot take a range as one node. The model is then written out for each element. */
export class NeedsUnrolling extends Error {
  /** `cause` completes "the model has …". */
  constructor(
    override readonly cause: string,
    readonly where?: SourceLocation,
  ) {
    super(cause);
  }
}

/** 0, 1, 2, … times `stride`, from `first`. */
export function sequence(length: number, first = 0, stride = 1): Float64Array {
  const values = new Float64Array(length);
  for (let k = 0; k < length; k++) values[k] = first + k * stride;
  return values;
}

/** Fills `out` as `gather` does: with m sources, the entry k·m + s of the table picks element k of source s. */
export function gatherInto<Out extends Float64Array | Int32Array>(
  out: Out,
  table: Float64Array,
  sources: readonly ArrayLike<number>[],
): Out {
  const count = sources.length;
  for (let k = 0; k < table.length; k++) {
    const element = Math.floor(table[k] / count);
    const source = sources[table[k] - element * count];
    out[k] = source[source.length > 1 ? element : 0];
  }
  return out;
}

/** The value of an operation for each element. */
export function applyToElements(op: Operation, args: readonly Float64Array[], lists?: readonly List[]): Float64Array {
  const [a, b = a, c = a] = args;
  if (op === "gather") return gatherInto(new Float64Array(a.length), a, args.slice(1));
  if (op === "definite" || op === "list") throw new NeedsUnrolling("an integral or a table for each element");
  const { apply } = OPERATIONS[op];
  const out = new Float64Array(Math.max(a.length, b.length, c.length));
  const [da, db, dc] = [a, b, c].map(({ length }) => Number(length > 1));
  for (let k = 0; k < out.length; k++) out[k] = apply(a[k * da], b[k * db], c[k * dc], lists);
  return out;
}
