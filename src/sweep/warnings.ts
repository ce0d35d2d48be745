import type { SolveOptions } from "../solve/options.js";
import { type Diagnostic, say, spell, warning } from "../support/diagnostics.js";
import { rounded } from "../support/rounding.js";

/** The code of a warning of which a resume file has only the text. */
export const STORED = "stored";

/**
 * Those of a later run's warnings that are of a new kind. Warnings with one code differ from run to run in their
 * numbers, so the first run that gives that code speaks for all.
 */
export function newWarnings(known: readonly Diagnostic[], later: readonly Diagnostic[]): Diagnostic[] {
  const isKnown = ({ code, wording }: Diagnostic): boolean =>
    known.some((other) =>
      code === STORED || other.code === STORED ? spell(other.wording) === spell(wording) : other.code === code,
    );
  return later.filter((each) => !isKnown(each));
}

/** A warning that arose in one run says which that is. */
export function withPoint(
  { code, wording }: Diagnostic,
  names: readonly string[],
  { params = {}, operator, path }: SolveOptions,
): Diagnostic {
  if (names.length === 0) return { code, wording };
  const point = names
    .map((name) => `${name} = ${name in params ? rounded(params[name], 10) : name === "operator" ? operator : path}`)
    .join(", ");
  return warning(code, say`${wording} This is the run with ${point}; others may do the same.`);
}
