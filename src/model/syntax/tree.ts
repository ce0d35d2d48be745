import type { Operation } from "../graph/operations.js";
import type { Token } from "./lexer.js";

/** An expression as written, before its names mean anything. */
export type Syntax =
  | { readonly kind: "number"; readonly token: Token; readonly value: number }
  | { readonly kind: "operation"; readonly token: Token; readonly op: Operation; readonly args: readonly Syntax[] }
  | Reference;

/** `x`, `x(t)`, `x(0)` or `x'(0)`. `args` holds the one argument, if any. */
export interface Reference {
  readonly kind: "reference";
  readonly token: Token;
  readonly primes: number;
  readonly args: readonly Syntax[];
  /** The whole reference, without blanks. */
  readonly label: string;
}

export type Statement =
  | { readonly kind: "definition"; readonly token: Token; readonly value: Syntax }
  | { readonly kind: "equation"; readonly token: Token; readonly order: Syntax; readonly value: Syntax }
  | { readonly kind: "initial"; readonly token: Token; readonly target: Reference; readonly value: Syntax }
  | { readonly kind: "span"; readonly token: Token; readonly start: Syntax; readonly end: Syntax }
  | { readonly kind: "infected"; readonly token: Token; readonly names: readonly Token[] }
  | { readonly kind: "incidence"; readonly token: Token; readonly value: Syntax };

export type StatementOf<Kind extends Statement["kind"]> = Extract<Statement, { kind: Kind }>;

export function isTime(syntax: Syntax): boolean {
  return syntax.kind === "reference" && syntax.label === "t";
}

/** True for `x` and `x(t)`, false for a value at one time, as in `x(0)`. */
export function isCurrent(reference: Reference): boolean {
  return reference.args.every(isTime);
}
