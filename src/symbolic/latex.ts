import { GREEK_LETTERS, parseName } from "../support/names.js";
import type { Expr, Graph } from "./graph.js";
import type { Operation } from "./operations.js";

/** The command for each Greek letter, by its name and by the letter itself. */
const GREEK = new Map(
  [...GREEK_LETTERS, ["phi", "ϕ"], ["epsilon", "ϵ"], ["mu", "µ"]].flatMap(([name, letter]) =>
    [name, letter].map((key) => [key, `\\${name}`] as const),
  ),
);

function word(text: string): string {
  const [, letters, digits] = /^(.*?)(\d*)$/.exec(text) as string[];
  const isPlain = /^[a-z]?$/i.test(letters);
  const command = /^[ -~]*$/.test(letters) ? "mathrm" : "text";
  return (GREEK.get(letters) ?? (isPlain ? letters : `\\${command}{${letters}}`)) + digits;
}

/** A name as in print: `beta_h` is β with the subscript h, and so are the ends of `b0` and `u[3]`. */
export function latexName(name: string): string {
  const { stem, capital, digits, words, indices, rest } = parseName(name);
  const letters = stem === "_" ? "\\_" : stem + capital;
  const accent = /^(bar|hat|tilde)$/.test(words[0]) && words[0];
  const subscript = [digits, ...words.slice(accent ? 1 : 0).map(word), indices].filter(Boolean).join(",");
  return (accent ? `\\${accent}{${word(letters)}}` : word(letters)) + (subscript && `_{${subscript}}`) + rest;
}

/** How tightly things bind. A fraction needs brackets only as a base. */
const [OR, AND, NOT, COMPARISON, SUM, PRODUCT, FRACTION, ATOM] = [1, 2, 3, 4, 5, 6, 7, 8];

/** Prints a node, in brackets if it binds less tightly than its `context`. */
type Print = (node: Expr, context?: number) => string;
type Form = (print: Print, args: readonly Expr[], graph: Graph) => readonly [text: string, binding: number];

const brackets = (text: string): string => `\\left(${text}\\right)`;

/** A sign cannot follow an operator. */
const unsigned = (text: string): string => (text[0] === "-" ? brackets(text) : text);

/** A form that sets its arguments apart by itself. */
const enclosing =
  (write: (...args: string[]) => string, binding = ATOM): Form =>
  (print, args) => [write(...args.map((arg) => print(arg))), binding];

const call = (command: string): Form => enclosing((...args) => command + brackets(args.join(", ")));

const infix =
  (symbol: string, binding: number, left = binding): Form =>
  (print, [a, b]) => [`${print(a, left)} ${symbol} ${print(b, binding + 1)}`, binding];

const comparison = (symbol: string): Form => infix(symbol, COMPARISON, SUM);

const product: Form = (print, [a, b], graph) => {
  const isSigned = (a.op === "neg" || a.value < 0) && !graph.names.has(a);
  const [first, second] = [print(a, isSigned ? SUM : PRODUCT), unsigned(print(b, PRODUCT))];
  // Two numbers would run together, and a number before a fraction would read as a mixed one.
  const needsDot = /^\d/.test(second) || (/\d$/.test(first) && second.startsWith("\\frac"));
  return [`${first}${needsDot ? " \\cdot " : " "}${second}`, PRODUCT];
};

const FORMS: Record<Operation, Form> = {
  add: (print, [a, b]) => [`${print(a, SUM)} + ${unsigned(print(b, SUM))}`, SUM],
  sub: (print, [a, b]) => [`${print(a, SUM)} - ${unsigned(print(b, PRODUCT))}`, SUM],
  mul: product,
  chain: product,
  div: enclosing((a, b) => `\\frac{${a}}{${b}}`, FRACTION),
  pow: (print, [a, b]) => [`${print(a, ATOM).replace(/^.*'$/, "{$&}")}^{${print(b)}}`, FRACTION],
  neg: (print, [a]) => [`-${unsigned(print(a, PRODUCT))}`, SUM],
  sin: call("\\sin"),
  cos: call("\\cos"),
  tan: call("\\tan"),
  sinh: call("\\sinh"),
  cosh: call("\\cosh"),
  tanh: call("\\tanh"),
  asin: call("\\arcsin"),
  acos: call("\\arccos"),
  atan: call("\\arctan"),
  exp: call("\\exp"),
  log: call("\\ln"),
  sqrt: enclosing((a) => `\\sqrt{${a}}`),
  Gamma: call("\\Gamma"),
  lgamma: call("\\ln\\Gamma"),
  polygamma: enclosing((order, a) => `\\psi^{(${order})}${brackets(a)}`),
  mittagLeffler: enclosing((z, alpha, beta) => `E_{${alpha},${beta}}${brackets(z)}`),
  gather: () => ["\\dots", ATOM],
  list: () => ["[\\dots]", ATOM],
  search: call("\\operatorname{search}"),
  entry: call("\\operatorname{entry}"),
  interpolate: call("\\operatorname{interpolate}"),
  abs: enclosing((a) => `\\left|${a}\\right|`),
  min: call("\\min"),
  max: call("\\max"),
  sign: call("\\operatorname{sign}"),
  floor: enclosing((a) => `\\left\\lfloor ${a}\\right\\rfloor`),
  mod: call("\\operatorname{mod}"),
  lt: comparison("<"),
  le: comparison("\\le"),
  gt: comparison(">"),
  ge: comparison("\\ge"),
  eq: comparison("="),
  ne: comparison("\\ne"),
  and: infix("\\land", AND),
  or: infix("\\lor", OR),
  not: (print, [a]) => [`\\lnot ${print(a, ATOM)}`, NOT],
  if: enclosing(
    (test, a, b) => `\\left\\{\\begin{array}{ll} ${a} & ${test} \\\\ ${b} & \\text{otherwise} \\end{array}\\right.`,
    OR,
  ),
  past: enclosing((state, time) => `${state}(${time})`),
  derivative: enclosing((state, order) => `D^{${order}}${brackets(state)}`),
  definite: enclosing((f, x, from, to) => `\\int_{${from}}^{${to}} ${brackets(f)}\\,d${x}`),
  integral: enclosing((a, order) => `I^{${order}}${brackets(a)}`),
};

function number(value: number): [text: string, binding: number] {
  const [digits, exponent] = `${Math.abs(value)}`.replace("Infinity", "\\infty").split("e");
  const power = `10^{${Number(exponent)}}`;
  const size = value === Math.PI ? "\\pi" : !exponent ? digits : digits === "1" ? power : `${digits} \\times ${power}`;
  return value < 0 ? [`-${size}`, SUM] : [size, exponent ? PRODUCT : ATOM];
}

/** An expression as LaTeX with amsmath, using the model's names. Parts past the first `budget` become dots. */
export function printLatex(graph: Graph, root: Expr, budget = 2000): string {
  let left = budget;
  const form = (node: Expr): ReturnType<Form> => {
    const { op, args } = node;
    const name = op === "time" ? "t" : graph.names.get(node);
    if (name !== undefined) return [latexName(name), ATOM];
    if (op === "number") return number(node.value);
    if (left-- <= 0 || op === "time" || op === "state" || op === "parameter" || op === "array") return ["\\dots", ATOM];
    return FORMS[op](print, args, graph);
  };
  const print: Print = (node, context = 0) => {
    const [text, binding] = form(node);
    return binding < context ? brackets(text) : text;
  };
  return print(root);
}
