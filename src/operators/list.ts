import { checkChoice } from "../support/guards.js";
import { atanganaBaleanu } from "./atangana-baleanu.js";
import { caputo } from "./caputo.js";
import { caputoFabrizio } from "./caputo-fabrizio.js";
import { conformable } from "./conformable.js";
import { difference } from "./difference.js";
import { fractalExponential, fractalMittagLeffler, fractalPower } from "./fractal-fractional.js";
import { prabhakar } from "./prabhakar.js";
import { psiCaputo } from "./psi-caputo.js";
import { tempered } from "./tempered.js";

/** By the name that a model's `operator` line gives. */
export const OPERATORS = {
  caputo,
  ABC: atanganaBaleanu,
  CF: caputoFabrizio,
  FFP: fractalPower,
  FFE: fractalExponential,
  FFM: fractalMittagLeffler,
  conformable,
  tempered,
  prabhakar,
  psi: psiCaputo,
  difference,
} as const;

export type OperatorName = keyof typeof OPERATORS;
/** An operator as a model's line has it: `ABC`, `ABC continuous` or `tempered(0.5)`. */
export type OperatorText = `${OperatorName}${"" | `(${string}` | ` ${string}`}`;
export const OPERATOR_NAMES = Object.keys(OPERATORS) as readonly OperatorName[];
export const DEFAULT_OPERATOR: OperatorName = "caputo";

/** How it is written: `tempered(lambda)`. */
export function usageOf(name: OperatorName): string {
  const { parameters } = OPERATORS[name];
  return parameters ? `${name}(${parameters.map((each) => (each.range ? each.name : "log(t)")).join(", ")})` : name;
}

/** The name that a user's operator starts with. The rest is read as a part of the model, and so is one statement. */
export function operatorIn(text: unknown): OperatorName {
  const name = typeof text === "string" ? /^(\w+)(?:[( ][^;\r\n]*)?$/.exec(text)?.[1] : undefined;
  return checkChoice("operator", name ?? text, OPERATOR_NAMES);
}
