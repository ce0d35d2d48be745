// A model's orders: the parameters that set them, and the places where its text gives them directly.
import type { Plain } from "../../language/passes/index.js";
import { groupEnd, textOf } from "../../language/syntax/token.js";
import { ofKind, type Statement, type Syntax, type WrittenTerm } from "../../language/syntax/tree.js";
import { OPERATORS } from "../../operators/list.js";
import { choicesOf } from "../../problem/core/meaning.js";
import type { Symbolic } from "../../problem/problem.js";
import { withoutPoint } from "../../problem/space/space.js";
import { type Expr, reachable } from "../../symbolic/graph.js";
import type { Place } from "../slider.js";

export interface WrittenOrder {
  /** With its indices as typed: `u[i]`. */
  readonly state: string;
  /** NaN where it differs between the elements of an array, or is a formula in a term. */
  readonly value: number;
  /** Whether it names no parameter. */
  readonly isNumber: boolean;
  /** Whether it is the order of an equation, and not of a further term. */
  readonly isOwn: boolean;
  readonly places: readonly Place[];
}

/** The parameters that `roots` use: all of them, or only the `nearest`. */
export function parametersIn(roots: readonly Expr[], nearest = false): Expr[] {
  return reachable(roots, ({ op }) => nearest && op === "parameter").filter(({ op }) => op === "parameter");
}

/** The orders of the derivatives and integrals that stand as terms. */
export function termOrders({ stated: { states, derived } }: Symbolic): Expr[] {
  const sides = states.flatMap(({ rhs, left }) => (left ? [rhs, left] : rhs));
  const terms = reachable([...sides, ...derived.values()]).filter(({ op }) => op === "derivative" || op === "integral");
  return terms.map(({ args }) => args[1]);
}

function stateText({ target, tokens }: WrittenTerm): string {
  let text = target.name;
  for (let k = 0; k < tokens.length && target.indices.length > 0; k++) {
    if (tokens[k].text !== "[" || tokens[k].from < target.token.to) continue;
    const end = groupEnd(tokens, k);
    text += textOf(tokens.slice(k, end));
    k = end - 1;
  }
  return text;
}

/** How to write another order in a derivative's place. All around it stays, such as the ABC of `{}^{ABC}D`. */
function placeOf(term: WrittenTerm, statement: Statement, source: string): Place {
  const { from, to } = term.place;
  // The operator's parameters follow the order in `D^{0.9, 0.8}`.
  const next = term.tokens[2]?.value === "(" ? term.tokens[groupEnd(term.tokens, 3)] : undefined;
  if (term.isExponent && next?.value === ",")
    return { from: term.tokens[3].from, to: next.from, before: "", after: "", wholeAsRatio: true };
  const [old, { latex }] = [source.slice(from, to), term.tokens[0]];
  const [open, close] = latex || old.endsWith("}") ? "{}" : term.isExponent && old.endsWith(")") ? "()" : ["", ""];
  // Factors may stand side by side only in LaTeX, so a statement must not lose its last command.
  const space = old.includes("\\") ? "\\," : "";
  if (term.isExponent) return { from, to, before: `^${open}`, after: close + space };
  // In a term, a bare D may be the model's own name.
  const letter = latex || "left" in statement ? "D_t" : "D";
  const isRaised = statement.written.tokens.find((token) => token.from >= to)?.value === "^";
  const lead = isRaised ? " (" : /[\p{L}\p{N}_]$/u.test(source.slice(Math.max(0, from - 2), from)) ? " " : "";
  const after = `${close}${space || " "}${stateText(term)}${isRaised ? ")" : ""}`;
  return { from, to, before: `${lead}${letter}^${open}`, after };
}

/** The value of `1.5` or `3/2`, or NaN. */
function numberOf(order: Syntax): number {
  if (order.kind === "number") return order.value;
  return order.kind === "operation" && order.op === "div" ? numberOf(order.args[0]) / numberOf(order.args[1]) : NaN;
}

/** Whether a derivative is ordinary, while the operator's order 1 is not. Another order there would change its kind. */
function isApart({ order, isExponent }: WrittenTerm, { stated, operator }: Symbolic): boolean {
  if (order.kind !== "number" || !Number.isInteger(order.value)) return false;
  const hasParameters = choicesOf(stated, operator).some(({ name }) => OPERATORS[name].parameters);
  return hasParameters ? !isExponent : stated.normalization !== undefined;
}

/** Every exponent of a `D`. An equation also gives its `y''` or `dy/dt`, unless that is a term beside a fractional one. */
export function writtenOrders(source: string, { statements, written }: Plain, symbolic: Symbolic): WrittenOrder[] {
  const nodeOf = new Map(
    symbolic.stated.states.flatMap(({ name, order, isAlgebraic }) =>
      isAlgebraic ? [] : [[withoutPoint(name), order.node] as const],
    ),
  );
  const nodesAt = new Map<number, Set<Expr>>();
  for (const { target, written } of ofKind(statements, "equation")) {
    const { from } = written.tokens[0];
    nodesAt.set(from, (nodesAt.get(from) ?? new Set<Expr>()).add(nodeOf.get(target.name) as Expr));
  }
  const wholeAsRatio = symbolic.stated.normalization !== undefined;
  return written.flatMap((statement) => {
    const { tokens } = statement.written;
    const derivatives = statement.written.derivatives.filter((term) => !isApart(term, symbolic));
    const own = derivatives.find(({ target }) => statement.kind === "equation" && target.token === statement.token);
    const describe = (term: WrittenTerm, copies = [term]): WrittenOrder => {
      const nodes = term === own ? [...(nodesAt.get(tokens[0].from) ?? [])] : [];
      const value = nodes.length === 1 ? symbolic.bindings.valueOf(nodes[0]) : numberOf(term.order);
      const isNumber = !Number.isNaN(value) && parametersIn(nodes).length === 0;
      const places = copies.map((copy) => ({ wholeAsRatio, ...placeOf(copy, statement, source) }));
      return { state: stateText(term), value, isNumber, isOwn: term === own, places };
    };
    const isFractional = ({ order }: WrittenTerm): boolean => !Number.isInteger(numberOf(order));
    const exponents = derivatives.filter((term) => term.isExponent || isFractional(term));
    if (!own || exponents.includes(own) || ("left" in statement && exponents.some(isFractional))) {
      return exponents.map((term) => describe(term));
    }
    const isCopy = (term: WrittenTerm): boolean =>
      !term.isExponent && stateText(term) === stateText(own) && numberOf(term.order) === numberOf(own.order);
    return [describe(own, derivatives.filter(isCopy)), ...exponents.map((term) => describe(term))];
  });
}
