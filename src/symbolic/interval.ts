import { gamma, logGamma } from "../numerics/gamma.js";
import { interpolate, type List, rangeOfEntries, search } from "../numerics/lists.js";
import type { Expr } from "./graph.js";
import { OPERATIONS, type Operation } from "./operations.js";

/** The least and the greatest value that an expression can take. */
export type Interval = readonly [low: number, high: number];

const ANYTHING: Interval = [-Infinity, Infinity];
const [FALSE, TRUE, UNDECIDED]: Interval[] = [
  [0, 0],
  [1, 1],
  [0, 1],
];
/** Where Γ has its least value on the positive axis. */
const GAMMA_MINIMUM = 1.4616321449683622;

function hull(...values: number[]): Interval {
  const low = Math.min(...values);
  return Number.isNaN(low) ? ANYTHING : [low, Math.max(...values)];
}

const holdsZero = (x: Interval): boolean => x[0] <= 0 && x[1] >= 0;
const isZero = (x: Interval): boolean => x[0] === 0 && x[1] === 0;
const decide = (yes: boolean, no: boolean): Interval => (yes ? TRUE : no ? FALSE : UNDECIDED);
const image = (f: (x: number) => number, x: Interval): Interval => hull(f(x[0]), f(x[1]));
const clip = (x: Interval, low: number, high: number): Interval => image((v) => Math.min(Math.max(v, low), high), x);
const magnitude = (x: Interval): Interval => (holdsZero(x) ? [0, Math.max(-x[0], x[1])] : image(Math.abs, x));
const corners = (f: (a: number, b: number) => number, a: Interval, b: Interval): Interval =>
  hull(f(a[0], b[0]), f(a[0], b[1]), f(a[1], b[0]), f(a[1], b[1]));
const product = (a: Interval, b: Interval): Interval => corners((x, y) => (x === 0 || y === 0 ? 0 : x * y), a, b);

/** True where `x` holds phase + k·period for some whole k. */
function meets(x: Interval, phase: number, period: number): boolean {
  return Math.ceil((x[0] - phase) / period) <= Math.floor((x[1] - phase) / period);
}

/** The range of sin or cos, which is 1 at `peak`. */
function wave(f: (x: number) => number, x: Interval, peak: number): Interval {
  const [low, high] = image(f, x);
  return [meets(x, peak + Math.PI, 2 * Math.PI) ? -1 : low, meets(x, peak, 2 * Math.PI) ? 1 : high];
}

export function quotient(a: Interval, b: Interval): Interval {
  if (b[0] < 0 && b[1] >= 0) return ANYTHING;
  if (b[0] === 0 || !Number.isFinite(b[0] + b[1])) return product(a, hull(1 / b[1], b[0] === 0 ? Infinity : 1 / b[0]));
  return corners((x, y) => x / y, a, b);
}

function power(a: Interval, b: Interval): Interval {
  if (b[0] !== b[1] || !Number.isInteger(b[0])) {
    return a[0] < 0 && b[0] !== b[1] ? ANYTHING : corners(Math.pow, clip(a, 0, Infinity), b);
  }
  if (b[0] % 2 === 0) return corners(Math.pow, magnitude(a), b);
  return b[0] < 0 && a[0] < 0 && a[1] >= 0 ? ANYTHING : corners(Math.pow, a, b);
}

function remainder(a: Interval, b: Interval): Interval {
  const turns = image(Math.floor, quotient(a, b));
  return turns[0] === turns[1] ? corners((x, y) => x - y * turns[0], a, b) : hull(0, ...b);
}

const equality = (a: Interval, b: Interval): Interval =>
  decide(a[0] === b[1] && a[1] === b[0], a[1] < b[0] || b[1] < a[0]);

type Bound = (a: Interval, b: Interval, c: Interval, node: Expr, lists: readonly List[]) => Interval;

const unbounded: Bound = () => ANYTHING;
const times: Bound = (a, b, _, { args }) => (args[0] === args[1] ? power(a, [2, 2]) : product(a, b));

/** A comparison rises with one side and falls with the other. */
function ordering(op: Operation): Bound {
  const { apply } = OPERATIONS[op];
  return (a, b) => hull(apply(a[0], b[1], 0), apply(a[1], b[0], 0));
}

const BOUNDS: Record<Expr["op"], Bound> = {
  number: unbounded,
  array: unbounded,
  gather: unbounded,
  time: unbounded,
  state: unbounded,
  parameter: unbounded,
  add: (a, b) => hull(a[0] + b[0], a[1] + b[1]),
  sub: (a, b) => hull(a[0] - b[1], a[1] - b[0]),
  mul: times,
  chain: times,
  div: quotient,
  pow: power,
  neg: (a) => hull(-a[0], -a[1]),
  sin: (a) => wave(Math.sin, a, Math.PI / 2),
  cos: (a) => wave(Math.cos, a, 0),
  tan: (a) => (meets(a, Math.PI / 2, Math.PI) ? ANYTHING : image(Math.tan, a)),
  sinh: (a) => image(Math.sinh, a),
  cosh: (a) => image(Math.cosh, magnitude(a)),
  tanh: (a) => image(Math.tanh, a),
  asin: (a) => image(Math.asin, clip(a, -1, 1)),
  acos: (a) => image(Math.acos, clip(a, -1, 1)),
  atan: (a) => image(Math.atan, a),
  exp: (a) => image(Math.exp, a),
  log: (a) => image(Math.log, clip(a, 0, Infinity)),
  sqrt: (a) => image(Math.sqrt, clip(a, 0, Infinity)),
  Gamma(a) {
    if (a[0] <= 0) return a[0] === 0 ? [gamma(GAMMA_MINIMUM), Infinity] : ANYTHING;
    return hull(gamma(a[0]), gamma(a[1]), gamma(Math.min(Math.max(GAMMA_MINIMUM, a[0]), a[1])));
  },
  lgamma(a) {
    if (a[0] <= 0) return ANYTHING;
    return hull(logGamma(a[0]), logGamma(a[1]), logGamma(Math.min(Math.max(GAMMA_MINIMUM, a[0]), a[1])));
  },
  polygamma: unbounded,
  mittagLeffler(a, b, c) {
    // It rises with z: everywhere for α ≤ 1 and β ≥ α, and from z = 0 on for any β > 0.
    const rises = a[0] === a[1] || (b[0] <= 1 && c[0] >= b[0]) || (a[0] >= 0 && c[0] > 0);
    if (!rises || b[0] !== b[1] || c[0] !== c[1]) return ANYTHING;
    return image((z) => OPERATIONS.mittagLeffler.apply(z, b[0], c[0]), a);
  },
  list: unbounded,
  search: (a, [times], _c, _node, lists) => image((x) => search(x, lists[times]), a),
  entry(a, [values], _c, _node, lists) {
    const [first, last] = clip(a, 1, lists[values].length);
    return rangeOfEntries(lists[values], first - 1, last);
  },
  interpolate(a, [times], [values], _node, lists) {
    const corners = rangeOfEntries(lists[values], search(a[0], lists[times]), search(a[1], lists[times]));
    return hull(...a.map((x) => interpolate(x, lists[times], lists[values])), ...corners.filter(Number.isFinite));
  },
  abs: magnitude,
  min: (a, b) => hull(Math.min(a[0], b[0]), Math.min(a[1], b[1])),
  max: (a, b) => hull(Math.max(a[0], b[0]), Math.max(a[1], b[1])),
  sign: (a) => image(Math.sign, a),
  floor: (a) => image(Math.floor, a),
  mod: remainder,
  lt: ordering("lt"),
  le: ordering("le"),
  gt: ordering("gt"),
  ge: ordering("ge"),
  eq: equality,
  ne: (a, b) => image((x) => 1 - x, equality(a, b)),
  and: (a, b) => decide(!holdsZero(a) && !holdsZero(b), isZero(a) || isZero(b)),
  or: (a, b) => decide(!holdsZero(a) || !holdsZero(b), isZero(a) && isZero(b)),
  not: (a) => decide(isZero(a), !holdsZero(a)),
  if: (a, b, c) => (isZero(a) ? c : holdsZero(a) ? hull(...b, ...c) : b),
  past: unbounded,
  derivative: unbounded,
  integral: unbounded,
  definite: unbounded,
};

/** The range of an operation whose arguments range over intervals. It may be too wide, but not too narrow. */
export function enclose(node: Expr, args: readonly Interval[], lists: readonly List[]): Interval {
  return BOUNDS[node.op](args[0], args[1], args[2], node, lists);
}
