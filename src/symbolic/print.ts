import type { Expr, Graph } from "./graph.js";
import type { Operation } from "./operations.js";

/** How tightly things bind. */
const [OR, AND, NOT, COMPARISON, SUM, PRODUCT, POWER, ATOM] = [1, 2, 3, 4, 5, 6, 7, 8];

/** Prints a node, in brackets if it binds less tightly than its `context`. */
type Print = (node: Expr, context?: number) => string;
type Form = (print: Print, node: Expr, graph: Graph) => readonly [text: string, binding: number];

const call: Form = (print, { op, args }) => [`${op}(${args.map((arg) => print(arg)).join(", ")})`, ATOM];

const infix =
  (symbol: string, binding: number, left = binding): Form =>
  (print, { args: [a, b] }) => [print(a, left) + symbol + print(b, binding + 1), binding];

const comparison = (symbol: string): Form => infix(` ${symbol} `, COMPARISON, SUM);

const FORMS: Record<Operation, Form> = {
  add: infix(" + ", SUM),
  sub: infix(" - ", SUM),
  mul: infix("*", PRODUCT),
  chain: infix("*", PRODUCT),
  div: infix("/", PRODUCT),
  pow: infix("^", POWER, ATOM),
  neg: (print, { args: [a] }) => [`-${print(a, PRODUCT)}`, PRODUCT],
  sin: call,
  cos: call,
  tan: call,
  sinh: call,
  cosh: call,
  tanh: call,
  asin: call,
  acos: call,
  atan: call,
  exp: call,
  log: call,
  sqrt: call,
  Gamma: call,
  lgamma: call,
  polygamma: call,
  mittagLeffler: call,
  list: () => ["[…]", ATOM],
  gather: (print, { args }) => [print(args[1], ATOM).replace(/\[.*\]/, "[…]"), ATOM],
  search: call,
  entry: call,
  interpolate: call,
  abs: call,
  min: call,
  max: call,
  sign: call,
  floor: call,
  mod: call,
  lt: comparison("<"),
  le: comparison("<="),
  gt: comparison(">"),
  ge: comparison(">="),
  eq: comparison("=="),
  ne: comparison("!="),
  and: infix(" and ", AND),
  or: infix(" or ", OR),
  not: (print, { args: [a] }) => [`not ${print(a, NOT)}`, NOT],
  if: call,
  past: (print, { args: [state, time] }) => [`${print(state)}(${print(time)})`, ATOM],
  derivative: (print, { args: [state, order] }) => [`D^${print(order, ATOM)} ${print(state, ATOM)}`, PRODUCT],
  definite: (print, { args: [f, x, from, to] }) => [
    `integral(${print(f)} for ${print(x)} in ${print(from)} .. ${print(to)})`,
    ATOM,
  ],
  integral: (print, node, graph) =>
    node.args[1] === graph.one ? [`integral(${print(node.args[0])})`, ATOM] : call(print, node, graph),
};

/** An expression in the model language, using the model's names. Parts past the first `budget` become "…". */
export function printExpr(graph: Graph, root: Expr, budget = 80): string {
  let left = budget;
  const form = (node: Expr): ReturnType<Form> => {
    const { op, value } = node;
    if (node === graph.time) return ["t", ATOM];
    const name = graph.names.get(node);
    if (name !== undefined) return [name, ATOM];
    if (op === "number") return [value === Math.PI ? "pi" : `${value}`, value < 0 ? PRODUCT : ATOM];
    if (left-- <= 0 || op === "array") return ["…", ATOM];
    return (op === "state" || op === "parameter" || op === "time" ? call : FORMS[op])(print, node, graph);
  };
  const print: Print = (node, context = 0) => {
    const [text, binding] = form(node);
    return binding < context ? `(${text})` : text;
  };
  return print(root);
}
