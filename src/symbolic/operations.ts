import { gamma, logGamma, polygamma } from "../numerics/gamma.js";
import { entry, interpolate, type List, search } from "../numerics/lists.js";
import { mittagLeffler as checkedMittagLeffler } from "../numerics/mittag-leffler.js";

/** An operation twice over: as a function for the interpreter, and as source for the compiler. */
interface Definition {
  readonly arity: number;
  /** Set where its value is 1 for true and 0 for false. */
  readonly logical?: true;
  /** The value of a list is its place among the `lists` of a binding. */
  readonly apply: (a: number, b: number, c: number, lists?: readonly List[]) => number;
  readonly code: (a: string, b: string, c: string) => string;
}

const unary = (apply: Definition["apply"], code: Definition["code"]): Definition => ({ arity: 1, apply, code });
const binary = (apply: Definition["apply"], code: Definition["code"]): Definition => ({ arity: 2, apply, code });
const math = (apply: (x: number) => number): Definition => unary(apply, (a) => `Math.${apply.name}(${a})`);

const REWRITTEN = binary(
  () => NaN,
  () => "NaN",
);

/** 1 or 0; NaN where an operand is, so that a test never hides one. */
const truth = (holds: boolean, a: number, b: number): number => (Number.isNaN(a) || Number.isNaN(b) ? NaN : +holds);
const logical = (arity: number, apply: Definition["apply"], code: Definition["code"]): Definition => ({
  arity,
  logical: true,
  apply,
  code,
});
const comparison = (symbol: string, holds: (a: number, b: number) => boolean): Definition =>
  logical(
    2,
    (a, b) => truth(holds(a, b), a, b),
    (a, b) => `(${a}!==${a}||${b}!==${b}?NaN:${a}${symbol}${b}?1:0)`,
  );
const isTrue = (a: number): boolean => a > 0 || a < 0;

/** NaN outside its domain, as for every other operation. */
function mittagLeffler(z: number, alpha: number, beta: number): number {
  const inDomain = Number.isFinite(z) && alpha >= 1e-4 && alpha <= 100 && Math.abs(beta) <= 100;
  return inDomain ? checkedMittagLeffler(z, alpha, beta) : NaN;
}

/** The functions that a model may call, by their names in the language. */
const FUNCTIONS = {
  sin: math(Math.sin),
  cos: math(Math.cos),
  tan: math(Math.tan),
  sinh: math(Math.sinh),
  cosh: math(Math.cosh),
  tanh: math(Math.tanh),
  asin: math(Math.asin),
  acos: math(Math.acos),
  atan: math(Math.atan),
  exp: math(Math.exp),
  log: math(Math.log),
  sqrt: math(Math.sqrt),
  abs: math(Math.abs),
  sign: math(Math.sign),
  floor: math(Math.floor),
  Gamma: unary(gamma, (a) => `gamma(${a})`),
  min: binary(
    (a, b) => Math.min(a, b),
    (a, b) => `Math.min(${a},${b})`,
  ),
  max: binary(
    (a, b) => Math.max(a, b),
    (a, b) => `Math.max(${a},${b})`,
  ),
  mod: binary(
    (a, b) => a - b * Math.floor(a / b),
    (a, b) => `${a}-${b}*Math.floor(${a}/${b})`,
  ),
  if: {
    arity: 3,
    apply: (test, a, b) => (test === 0 ? b : isTrue(test) ? a : NaN),
    code: (test, a, b) => `(${test}===0?${b}:${test}===${test}?${a}:NaN)`,
  },
} satisfies Record<string, Definition>;

/** The value and the code of each operation. Every other concern has a table with the same keys, which the type checker demands. */
export const OPERATIONS = {
  ...FUNCTIONS,
  add: binary(
    (a, b) => a + b,
    (a, b) => `${a}+${b}`,
  ),
  sub: binary(
    (a, b) => a - b,
    (a, b) => `${a}-${b}`,
  ),
  mul: binary(
    (a, b) => a * b,
    (a, b) => `${a}*${b}`,
  ),
  div: binary(
    (a, b) => a / b,
    (a, b) => `${a}/${b}`,
  ),
  pow: binary(Math.pow, (a, b) => `Math.pow(${a},${b})`),
  neg: unary(
    (a) => -a,
    (a) => `-${a}`,
  ),
  lt: comparison("<", (a, b) => a < b),
  le: comparison("<=", (a, b) => a <= b),
  gt: comparison(">", (a, b) => a > b),
  ge: comparison(">=", (a, b) => a >= b),
  eq: comparison("===", (a, b) => a === b),
  ne: comparison("!==", (a, b) => a !== b),
  and: logical(
    2,
    (a, b) => (a === 0 || b === 0 ? 0 : truth(true, a, b)),
    (a, b) => `(${a}===0||${b}===0?0:${a}===${a}&&${b}===${b}?1:NaN)`,
  ),
  or: logical(
    2,
    (a, b) => (isTrue(a) || isTrue(b) ? 1 : truth(false, a, b)),
    (a, b) => `(Math.abs(${a})>0||Math.abs(${b})>0?1:${a}===${b}?0:NaN)`,
  ),
  not: logical(
    1,
    (a) => truth(a === 0, a, a),
    (a) => `(${a}===0?1:${a}===${a}?0:NaN)`,
  ),
  /** These two are not among the functions, as their names are not reserved. */
  lgamma: unary(logGamma, (a) => `logGamma(${a})`),
  mittagLeffler: { arity: 3, apply: mittagLeffler, code: (z, a, b) => `mittagLeffler(${z},${a},${b})` },
  /** The state a at the time b. Solvers read it from the past; as an operation it has its value at an equilibrium. */
  past: binary(
    (a) => a,
    (a) => a,
  ),
  /** D^b of the state a, and I^b of a. A pass turns them into states. */
  derivative: REWRITTEN,
  integral: REWRITTEN,
  /** The integral of a over the parameter b, from c to a fourth argument. `Bindings` evaluates one that is constant. */
  definite: REWRITTEN,
  /** Any number of constants, or the data of an input. `numerics/lists.ts` describes the three that read it. */
  list: REWRITTEN,
  /** Picks elements of its other arguments, by the table that is its first. `arrays.ts` evaluates it. */
  gather: REWRITTEN,
  search: binary(
    (x, times, _, lists) => (lists ? search(x, lists[times]) : NaN),
    (x, times) => `search(${x},lists[${times}])`,
  ),
  entry: binary(
    (k, values, _, lists) => (lists ? entry(k, lists[values]) : NaN),
    (k, values) => `entry(${k},lists[${values}])`,
  ),
  interpolate: {
    arity: 3,
    apply: (x, times, values, lists?) => (lists ? interpolate(x, lists[times], lists[values]) : NaN),
    code: (x, times, values) => `interpolate(${x},lists[${times}],lists[${values}])`,
  },
  /** ψ⁽ᵃ⁾(b): arises only in derivatives of Gamma. */
  polygamma: binary(polygamma, (a, b) => `polygamma(${a},${b})`),
  /** a·b, but 0 where either is, even against ∞ or NaN: the chain rule's product, where a branch is not taken. */
  chain: binary(
    (a, b) => (a === 0 || b === 0 ? 0 : a * b),
    (a, b) => `(${a}===0||${b}===0?0:${a}*${b})`,
  ),
} satisfies Record<string, Definition>;

export type Operation = keyof typeof OPERATIONS;

export const OPERATION_NAMES = Object.keys(OPERATIONS) as Operation[];

/** What generated code may call besides `Math`. */
export const HELPERS = { gamma, logGamma, polygamma, mittagLeffler, search, entry, interpolate };

export const FUNCTION_NAMES: readonly string[] = Object.keys(FUNCTIONS);

export function isFunctionName(name: string): name is keyof typeof FUNCTIONS {
  return Object.hasOwn(FUNCTIONS, name);
}

export function arityOf(op: Operation): number {
  return OPERATIONS[op].arity;
}

/** Whether `op` is an operation whose value is true or false. */
export function isLogical(op: string): boolean {
  return Object.hasOwn(OPERATIONS, op) && "logical" in OPERATIONS[op as Operation];
}
