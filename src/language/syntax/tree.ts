import type { OperatorName } from "../../operators/list.js";
import type { Operation } from "../../symbolic/operations.js";
import type { Stretch, Token } from "./token.js";

/** An expression as written, before its names mean anything. Lists and sums are gone once a model is expanded. */
export type Syntax =
  | { readonly kind: "number"; readonly token: Token; readonly value: number }
  | { readonly kind: "operation"; readonly token: Token; readonly op: Operation; readonly args: readonly Syntax[] }
  | { readonly kind: "list"; readonly token: Token; readonly args: readonly Syntax[]; readonly places: Stretch[] }
  | { readonly kind: "sum"; readonly token: Token; readonly args: readonly Syntax[]; readonly loops: readonly Loop[] }
  /** An index, or another number, for each element of a range. */
  | { readonly kind: "array"; readonly token: Token; readonly args: readonly Syntax[]; readonly elements: Float64Array }
  | Reference;

/** `x`, `x(t)`, `x'(0)`, `u[i](0)` or `f(a, b)`. */
export interface Reference {
  readonly kind: "reference";
  readonly token: Token;
  /** Once a model is expanded, the indices are part of the name: `u[3]`. */
  readonly name: string;
  readonly indices: readonly Syntax[];
  readonly primes: number;
  readonly args: readonly Syntax[];
  /** What stands in its last brackets, without blanks. */
  readonly inside: string;
}

/** `for i in first..last`. */
export interface Loop {
  readonly variable: Token;
  readonly first: Syntax;
  readonly last: Syntax;
}

/** The values of indices and of a function's arguments, innermost first. */
export interface Locals {
  readonly name: string;
  readonly value: Syntax;
  readonly outer: Locals | undefined;
}

/** How a statement stands in the text. */
export interface Written {
  readonly tokens: readonly Token[];
  /** The last expression of the statement or, for an entry of an array, that entry. */
  readonly formula: Stretch;
  readonly loops: readonly Loop[];
  readonly derivatives: readonly WrittenTerm[];
  /** The indices for which a `for` clause gave this statement. */
  readonly locals?: Locals | undefined;
}

/** A derivative of a state. */
export interface Term {
  readonly target: Reference;
  readonly order: Syntax;
}

/** A derivative as it stands in the text, however it is spelt. */
export interface WrittenTerm extends Term {
  /** Its own tokens, to the end of its state. */
  readonly tokens: readonly Token[];
  /** Where its order is written: the `^0.5` of `D^0.5 y`, or else the whole of `y'`, `dy/dt` or `\frac{dy}{dt}`. */
  readonly place: Stretch;
  /** Whether that is only an exponent. */
  readonly isExponent: boolean;
}

export interface WrittenOperator {
  readonly name: OperatorName;
  readonly args: readonly Syntax[];
  readonly continuous: boolean;
  readonly integral: boolean;
}

/** What an event does. `jumps` has a state and then its new value, for each. */
export interface Actions {
  readonly jumps: Syntax[][];
  stops: boolean;
  restarts: boolean;
  operator?: WrittenOperator;
}

/** What a statement says. Passes find its expressions in any field, so a new kind needs no change to them. */
export type Content =
  /** With `bounds` it declares a control, and its value is the one for commands that do not optimise. */
  | { readonly kind: "definition"; readonly target: Reference; readonly value: Syntax; readonly bounds?: Syntax[] }
  | { readonly kind: "objective"; readonly value: Syntax }
  | { readonly kind: "function"; readonly target: Reference; readonly value: Syntax }
  /** With `left`, the left side is more than one derivative. `terms` are those it holds, until one is chosen. */
  | ({
      readonly kind: "equation";
      readonly value: Syntax;
      readonly left?: Syntax;
      readonly terms?: Term[];
      readonly isAlgebraic?: boolean;
    } & Term)
  | {
      readonly kind: "space";
      readonly name: string;
      readonly range: Syntax[];
      readonly periodic: boolean;
      readonly cells?: Syntax;
    }
  /** A boundary condition. */
  | { readonly kind: "condition"; readonly left: Syntax; readonly value: Syntax }
  | { readonly kind: "history"; readonly state: Reference; readonly value: Syntax }
  | ({ readonly kind: "event"; readonly args: Syntax[] } & Actions & {
        readonly [End in "from" | "until"]?: Syntax | undefined;
      })
  | ({ readonly kind: "operator" } & WrittenOperator)
  | { readonly kind: "normalization"; readonly value: Syntax }
  | { readonly kind: "initial"; readonly target: Reference; readonly value: Syntax }
  | { readonly kind: "span"; readonly start: Syntax; readonly end: Syntax }
  /** A Brownian motion or, with `of`, the differential of that one. */
  | { readonly kind: "noise"; readonly target: Reference; readonly of?: Reference }
  | { readonly kind: "infected"; readonly names: readonly Reference[] }
  | { readonly kind: "incidence"; readonly target: Reference; readonly value: Syntax };

/** `token` is its target's, or else its first. */
export type Statement = Content & { readonly token: Token; readonly written: Written };

export type StatementOf<Kind extends Statement["kind"]> = Extract<Statement, { kind: Kind }>;

/** Functions whose names are not reserved, with their arguments. A model's own name comes first. */
export const LIBRARY: ReadonlyMap<string, string> = new Map([
  ["sum", "array"],
  ["heaviside", "x"],
  ["ln", "x"],
  ["log10", "x"],
  ["lgamma", "x"],
  ["transfer", "G(s), input"],
  ["mittagLeffler", "z, alpha, beta"],
  ["interpolate", "t, [times], [values]"],
]);

/** No name in a text has this character. It marks the variables of integrals, and the parts of a transfer function. */
export const BOUND = "·";
export const LAPLACE = `s${BOUND}`;
export const TRANSFER = `transfer${BOUND}`;

export const NONE: readonly never[] = [];

export const literal = (token: Token, value: number): Syntax => ({ kind: "number", token, value });

export function operation(token: Token, op: Operation, ...args: Syntax[]): Syntax {
  return { kind: "operation", token, op, args };
}

export function named(token: Token, name = token.value): Reference {
  return { kind: "reference", token, name, indices: NONE, primes: 0, args: NONE, inside: "" };
}

/** The name, where an expression is nothing else. */
export function bareName(syntax: Syntax): string | undefined {
  if (syntax.kind === "list" && syntax.args.length === 1) return bareName(syntax.args[0]);
  const isBare = syntax.kind === "reference" && syntax.args.length + syntax.indices.length + syntax.primes === 0;
  return isBare ? syntax.name : undefined;
}

/** True for `x` and `x(t)`, false for a value at one time, as in `x(0)`. */
export function isCurrent({ args }: Reference): boolean {
  return args.length === 0 || (args.length === 1 && bareName(args[0]) === "t");
}

/** `max(u)` or `min(u)`, over an array or over space. */
export const isExtremum = ({ name }: Reference): boolean => name === "max" || name === "min";

/** The reference as messages and overrides spell it: `y'(0)`. */
export function labelOf({ name, primes, args, inside }: Reference): string {
  return `${name}${"'".repeat(primes)}${args.length > 0 ? `(${inside})` : ""}`;
}

/** The name that a definition or an initial value gives a value to: `beta`, `S(0)`. */
export function definedName({ kind, target }: StatementOf<"definition" | "initial">): string {
  return kind === "initial" ? labelOf(target) : target.name;
}

/** `u` for `u[3]`. */
export function arrayName(name: string): string {
  const bracket = name.indexOf("[");
  return bracket < 0 ? name : name.slice(0, bracket);
}

export function ofKind<Kind extends Statement["kind"]>(all: readonly Statement[], kind: Kind): StatementOf<Kind>[] {
  return all.filter((statement): statement is StatementOf<Kind> => statement.kind === kind);
}

/** A copy of a statement with each of its expressions changed, in whichever field, array or record it stands. */
export function mapExpressions<T extends object>(whole: T, change: (syntax: Syntax, field: string) => Syntax): T {
  const copy = (Array.isArray(whole) ? [...whole] : { ...whole }) as Record<string, unknown>;
  for (const field in copy) {
    const part = copy[field];
    if (typeof part !== "object" || part === null || field === "token" || field === "written") continue;
    copy[field] = "kind" in part && "token" in part ? change(part as Syntax, field) : mapExpressions(part, change);
  }
  return copy as T;
}
