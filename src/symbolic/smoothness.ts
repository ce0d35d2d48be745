// Where each operation has a kink or a jump.
import type { Expr, Graph } from "./graph.js";
import type { Operation } from "./operations.js";

type Formula<Result> = (g: Graph, a: Expr, b: Expr) => Result;

/** The operation changes its formula where a test passes 0 or, if `whole` is set, any whole number. */
interface Branching {
  readonly whole: boolean;
  /** The test, or two sides whose difference it is. */
  readonly sides: Formula<readonly Expr[]>;
  /** An expression that is constant but for those places. */
  readonly branch: Formula<Expr>;
}

export interface Kink extends Branching {
  readonly kind: "kink";
}

export interface Jump extends Branching {
  readonly kind: "jump";
  /** The branch at a level of the test: its sign, or its floor. */
  branchAt(g: Graph, level: Expr): Expr;
  /** The operation's value on a branch. */
  valueOn(g: Graph, branch: Expr, a: Expr, b: Expr): Expr;
}

/** A `choice` reads conditions, so it jumps only where they do. */
type Smoothness = Kink | Jump | { readonly kind: "smooth" | "choice" };

const SMOOTH: Smoothness = { kind: "smooth" };
const CHOICE: Smoothness = { kind: "choice" };

const EXTREME: Kink = {
  kind: "kink",
  whole: false,
  sides: (_, a, b) => [a, b],
  branch: (g, a, b) => g.apply("lt", a, b),
};

/** A step function of one argument, whose value is the level. */
const stepFunction = (op: Operation, whole: boolean): Jump => ({
  kind: "jump",
  whole,
  sides: (_, a) => [a],
  branch: (g, a) => g.apply(op, a),
  branchAt: (_, level) => level,
  valueOn: (_, branch) => branch,
});

const comparison = (op: Operation): Jump => ({
  kind: "jump",
  whole: false,
  sides: (_, a, b) => [a, b],
  branch: (g, a, b) => g.apply(op, a, b),
  branchAt: (g, level) => g.apply(op, level, g.zero),
  valueOn: (_, branch) => branch,
});

/** Its corners are found in time. Where a delay that depends on a state reads it, they are left to step control. */
const TABLE: Kink = {
  kind: "kink",
  whole: true,
  sides: (_, x) => [x],
  branch: (g, x, times) => g.apply("search", x, times),
};

const SMOOTHNESS: Record<Expr["op"], Smoothness> = {
  number: SMOOTH,
  array: SMOOTH,
  gather: SMOOTH,
  time: SMOOTH,
  state: SMOOTH,
  parameter: SMOOTH,
  add: SMOOTH,
  sub: SMOOTH,
  mul: SMOOTH,
  chain: SMOOTH,
  div: SMOOTH,
  pow: SMOOTH,
  neg: SMOOTH,
  sin: SMOOTH,
  cos: SMOOTH,
  tan: SMOOTH,
  sinh: SMOOTH,
  cosh: SMOOTH,
  tanh: SMOOTH,
  asin: SMOOTH,
  acos: SMOOTH,
  atan: SMOOTH,
  exp: SMOOTH,
  log: SMOOTH,
  sqrt: SMOOTH,
  Gamma: SMOOTH,
  lgamma: SMOOTH,
  polygamma: SMOOTH,
  mittagLeffler: SMOOTH,
  list: SMOOTH,
  entry: SMOOTH,
  search: TABLE,
  interpolate: TABLE,
  abs: { kind: "kink", whole: false, sides: (_, a) => [a], branch: (g, a) => g.apply("lt", a, g.zero) },
  min: EXTREME,
  max: EXTREME,
  sign: stepFunction("sign", false),
  floor: stepFunction("floor", true),
  mod: {
    kind: "jump",
    whole: true,
    sides: (g, a, b) => [g.div(a, b)],
    branch: (g, a, b) => g.apply("floor", g.apply("div", a, b)),
    branchAt: (_, level) => level,
    valueOn: (g, turns, a, b) => g.sub(a, g.mul(b, turns)),
  },
  lt: comparison("lt"),
  le: comparison("le"),
  gt: comparison("gt"),
  ge: comparison("ge"),
  eq: comparison("eq"),
  ne: comparison("ne"),
  and: CHOICE,
  or: CHOICE,
  not: CHOICE,
  if: CHOICE,
  past: SMOOTH,
  derivative: SMOOTH,
  integral: SMOOTH,
  definite: SMOOTH,
};

/** The kink or the jump of a node's own operation, if it has one. */
export function branchingOf({ op }: Expr): Kink | Jump | undefined {
  const smoothness = SMOOTHNESS[op];
  return "branch" in smoothness ? smoothness : undefined;
}

/** An expression whose value changes exactly where `node` changes its formula. */
export function branchOf(g: Graph, node: Expr): Expr | undefined {
  return branchingOf(node)?.branch(g, node.args[0], node.args[1]);
}

export const isSmoothInState = ({ op, onState }: Expr): boolean => !onState || SMOOTHNESS[op].kind === "smooth";
export const isTable = ({ op }: Expr): boolean => SMOOTHNESS[op] === TABLE;
export const kinksInState = ({ op, onState }: Expr): boolean => onState && SMOOTHNESS[op].kind === "kink";
export const jumpsInState = ({ op, onState }: Expr): boolean => onState && SMOOTHNESS[op].kind === "jump";

/** Whether an operation is constant between its jumps, whatever its arguments do. */
export const isStepFunction = ({ op }: Expr): boolean => SMOOTHNESS[op].kind === "jump" && op !== "mod";

/** Whether it can keep one value for a while, though an argument changes. */
export const canRest = (node: Expr): boolean =>
  isStepFunction(node) || SMOOTHNESS[node.op] === CHOICE || SMOOTHNESS[node.op] === EXTREME;
