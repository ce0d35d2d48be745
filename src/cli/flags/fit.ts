// Readers of the flags that say what is fitted to what.

import type { Bounds } from "../../fit/options.js";
import { OptionError } from "../../support/errors.js";
import { readNumber, splitAssignment, splitOutside, withEntry } from "./readers.js";

type Lists = Readonly<Record<string, readonly string[]>>;

const listOf = (lists: Lists, name: string): readonly string[] => (Object.hasOwn(lists, name) ? lists[name] : []);

function readBounds(flag: string, text: string): [string, Bounds | true] {
  if (!text.includes("=")) return [text.trim(), true];
  const [name, range] = splitAssignment(flag, text, "beta=0.1..5");
  const ends = range.split("..");
  if (ends.length !== 2 || range.includes("...")) {
    throw new OptionError(
      `${flag} ${name}: expected bounds, as in 0.1..5, got "${range}". --set gives a starting value.`,
    );
  }
  const [lower, upper] = ends.map((end) => readNumber(`${flag} ${name}`, end));
  return [name, [lower, upper]];
}

export function readFree(flag: string, text: string, earlier: Record<string, Bounds | true> = {}): typeof earlier {
  // A comma before a digit is a decimal one, which gets its own advice.
  return splitOutside(text, /,(?!\d)/).reduce(
    (free, part) => withEntry(flag, free, ...readBounds(flag, part)),
    earlier,
  );
}

/** Splits at the first "=" outside brackets, as a formula may hold comparisons. A name alone is its own column. */
export function readObserve(flag: string, text: string, earlier: Lists = {}): Lists {
  const [left, ...right] = splitOutside(text, /=/);
  const [quantity, column] = [left, right.length > 0 ? right.join("=") : left].map((side) => side.trim());
  if (quantity === "" || column === "" || (right.length === 0 && text.includes("="))) {
    throw new OptionError(`${flag}: expected quantity=column, as in I=cases, got "${text}".`);
  }
  const columns = listOf(earlier, quantity);
  if (columns.includes(column)) throw new OptionError(`${flag}: ${text} is given twice. Keep one.`);
  return { ...earlier, [quantity]: [...columns, column] };
}

/** A name alone is its own column. */
export function readCovariates(flag: string, text: string, earlier: Record<string, string> = {}): typeof earlier {
  return splitOutside(text, /,/).reduce((all, part) => {
    const [name, column] = part.includes("=") ? splitAssignment(flag, part, "dose=mg") : [part.trim(), part.trim()];
    return withEntry(flag, all, name, column);
  }, earlier);
}

export function readFormulas(_flag: string, text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...splitOutside(text, /,/)];
}

/** A column that is named again may have either value. */
export function readWhere(flag: string, text: string, earlier: Lists = {}): Lists {
  const [column, value] = splitAssignment(flag, text, "location=Italy");
  return { ...earlier, [column]: [...listOf(earlier, column), value] };
}
