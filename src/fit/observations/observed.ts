import { insideIncrease } from "../../data/cells.js";
import { parseModel } from "../../language/parse-model.js";
import type { Token } from "../../language/syntax/lexer.js";
import { type Model, matchName, quantityName } from "../../problem/model.js";
import { say } from "../../support/diagnostics.js";
import { ModelError, OptionError } from "../../support/errors.js";
import { show } from "../../support/guards.js";
import { formulaTokens, namesIn } from "../../sweep/terms.js";
import { option, withEntries } from "../options.js";
import type { FitOptions } from "../types.js";

/** One quantity against one column. */
export interface Observed {
  /** As the user wrote it. */
  readonly quantity: string;
  /** The state or derived quantity that is solved for. */
  readonly name: string;
  /** Whether its increase since the row before is observed. */
  readonly increase: boolean;
  readonly column: string;
}

/** A model that has a name for all that is observed. */
export interface ObservedModel {
  readonly model: Model;
  readonly observed: readonly Observed[];
}

function tokensOf(formula: string): Token[] {
  const tokens = formulaTokens(formula);
  if (tokens.some(({ value }, k) => value === "increase" && tokens[k + 1]?.value === "(")) {
    throw new ModelError("increase(…) must enclose the whole formula, as in increase(rho*C).");
  }
  return tokens;
}

/** Where the search for a parameter starts that the model gives no value. */
function middleOf(name: string, bounds: unknown): number {
  const [lower, upper] = Array.isArray(bounds) ? bounds : [];
  const middle = lower > 0 && upper > 0 ? Math.sqrt(lower) * Math.sqrt(upper) : lower / 2 + upper / 2;
  if (Number.isFinite(middle)) return middle;
  const example = withEntries("free", { [name]: [1, 1000] });
  throw new OptionError(say`${name} is not in the model, so it needs bounds, as in ${example}.`);
}

/** Defines `formula` in a copy of the model. Free names in it that the model lacks are defined too. */
function define(model: Model, formula: string, free: FitOptions["free"]): [Model, string] {
  const known = namesIn(model);
  const used = tokensOf(formula).flatMap(({ kind, value }) => (kind === "name" && !known.includes(value) ? value : []));
  let text = model.source;
  for (const [key, bounds] of Object.entries(free)) {
    const name = matchName(key, used);
    if (name === undefined) continue;
    text += `\n${name} = ${middleOf(name, bounds)}`;
  }
  let name = "observed";
  while (known.includes(name) || used.includes(name)) name += "_";
  const extended = parseModel(`${text}\n${name} = ${formula}`);
  if (!extended.derived.includes(name)) throw new ModelError("it depends on no state, so it cannot follow the data.");
  return [extended, name];
}

function columnsOf(quantity: string, given: string | readonly string[]): readonly string[] {
  const columns = Array.isArray(given) ? given : [given];
  if (columns.length > 0 && columns.every((column) => typeof column === "string")) return columns;
  throw new OptionError(say`${option("observe")} ${quantity}: expected the name of a column, got ${show(given)}.`);
}

export function resolveObserved(
  original: Model,
  { observe, free }: Pick<FitOptions, "observe" | "free">,
): ObservedModel {
  let model = original;
  const nameOf = (formula: string, quantity: string): string => {
    const isName = /^[\p{L}\p{M}\p{N}_]*$/u.test(formula) && !/[²³]/.test(formula);
    if (isName || original.source === undefined) return quantityName(original, formula);
    try {
      const [extended, name] = define(model, formula, free);
      model = extended;
      return name;
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      throw new OptionError(`cannot observe ${show(quantity)}: ${error.reason}`);
    }
  };
  const observed = Object.entries(observe).flatMap(([quantity, given]) => {
    const inner = insideIncrease(quantity);
    const name = nameOf((inner ?? quantity).trim(), quantity);
    return columnsOf(quantity, given).map((column) => ({ quantity, name, increase: inner !== undefined, column }));
  });
  if (observed.length === 0)
    throw new OptionError(say`${option("observe")}: expected at least one entry, as in { I: "cases" }.`);
  return { model, observed };
}
