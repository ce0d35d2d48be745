import { ModelError } from "../../support/errors.js";
import { sortedByIndex } from "../../support/names.js";
import type { Stretch } from "../syntax/token.js";
import type { Locals, Reference, Syntax } from "../syntax/tree.js";

/** One of the statements that a statement with `for`, or with an array on its right, stands for. */
export interface Instance {
  /** Its target's indices: `[2,3]`, or nothing. */
  readonly key: string;
  readonly locals: Locals | undefined;
  readonly value: Syntax | undefined;
  readonly formula: Stretch;
  readonly isState: boolean;
}

/** The entries of an array, from index 1. All its rows must have one shape. */
export function entriesOf(
  list: Syntax,
  formula: Stretch,
  indices: number[] = [],
): { readonly indices: readonly number[]; readonly value: Syntax; readonly formula: Stretch }[] {
  if (list.kind !== "list") return [{ indices, value: list, formula }];
  const shape = (row: Syntax): string => (row.kind === "list" ? `${row.args.length} × ${shape(row.args[0])}` : "1");
  const size = (row: Syntax): string => shape(row).replace(/ × 1$/, "");
  const ragged = list.args.find((row) => shape(row) !== shape(list.args[0]));
  if (ragged) {
    const reason = `the rows differ in length: this has ${size(ragged)}, and the first has ${size(list.args[0])}.`;
    throw new ModelError(`${reason} Make them alike.`, ragged.token);
  }
  return list.args.flatMap((row, k) => entriesOf(row, list.places[k], indices.concat(k + 1)));
}

/** `i = 3` and `j = 1`, with any sign between name and value. */
export function indexValues(locals: Locals | undefined, sign: string): string[] {
  const values: string[] = [];
  for (let at = locals; at; at = at.outer)
    if (at.value.kind === "number") values.unshift(`${at.name} ${sign} ${at.value.value}`);
  return values;
}

/** ` (for i = 3, j = 1)`. */
export function forIndices(locals: Locals | undefined): string {
  const values = indexValues(locals, "=");
  return values.length > 0 ? ` (for ${values.join(", ")})` : "";
}

/** The error for an element that an array does not have. `key` is empty where the array stands without an index. */
export function noElement(
  { token, name, inside, args }: Reference,
  key: string,
  keys: Iterable<string>,
  locals?: Locals,
): ModelError {
  const sorted = sortedByIndex(keys);
  const [first, last] = [sorted[0] ?? "[1]", sorted.at(-1)];
  if (key === "" && inside === "0") {
    return new ModelError(
      `${name} is an array. Write "${name}[i](0) = … for i in 1..n", or "${name}(0) = [1, 2]".`,
      token,
    );
  }
  if (key === "") {
    const element = name + (args.length > 0 && sorted.includes(`[${inside}]`) ? `[${inside}]` : first);
    return new ModelError(
      `${name} is an array. Write an element, as in "${element}", with "for" to cover many; or sum(${name}).`,
      token,
    );
  }
  const extent = last ? `The elements run from ${name}${first} to ${name}${last}.` : `${name} has no elements.`;
  const fix =
    key === "[0]" && !locals && first === "[1]"
      ? "If the text counts from 0, add 1 to each of its indices."
      : `Change the index, or add "${name}${key} = …".`;
  return new ModelError(`${name}${key} is not defined${forIndices(locals)}. ${extent} ${fix}`, token);
}
