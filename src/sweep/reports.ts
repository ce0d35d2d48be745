import { OptionError } from "../errors.js";
import { show, suggest } from "../guards.js";
import { type Model, quantityName } from "../model/model.js";

const MEASURES = ["final", "max", "min", "argmax", "argmin", "integral"] as const;
export type Measure = (typeof MEASURES)[number];

/** One number about a run. `label` is its standard spelling. */
export type Report =
  | { readonly label: string; readonly measure: Measure; readonly quantity: string }
  | { readonly label: "r0"; readonly measure: "r0"; readonly quantity?: undefined };

/** Reads `max(I)`, `r0` and their like. */
export function parseReport(model: Pick<Model, "states" | "derived">, text: string): Report {
  if (typeof text !== "string") throw new OptionError(`report: expected text such as "max(I)", got ${show(text)}.`);
  if (/^r[0₀]$/i.test(text.trim())) return { label: "r0", measure: "r0" };
  const [, word = text, argument] = /^(\w+)\s*\((.*)\)$/.exec(text.trim()) ?? [];
  const measure = MEASURES.find((known) => known === word);
  if (measure === undefined || argument === undefined) {
    const known = `${MEASURES.map((name) => `${name}(X)`).join(", ")} and r0`;
    const hint = measure ? "" : suggest(word, MEASURES);
    throw new OptionError(`unknown report ${show(text)}.${hint} Known: ${known}, for a state or derived quantity X.`);
  }
  const quantity = quantityName(model, argument.trim());
  return { label: `${measure}(${quantity})`, measure, quantity };
}
