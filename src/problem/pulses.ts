// The parts of f that can turn a slow change of the states into a pulse, too narrow for any node to see.
import type { Bindings } from "../symbolic/bindings.js";
import { type Expr, fold, type Graph, isConstant, reachable } from "../symbolic/graph.js";
import type { Interval } from "../symbolic/interval.js";
import { Program } from "../symbolic/program.js";
import type { Evaluator } from "../symbolic/tape.js";

/** Beyond this, an exponential is lost beside 1, or 1 beside it. */
const SATURATED = 40;
/** Nine nodes see a pulse whose exponent changes by no more than this within the step. */
const MOST_CHANGE = 16;
/** A lower power has no narrow crest. */
const HIGH_POWER = 8;

/** The arguments of those parts, which a step must keep within bounds. */
export interface PulseArguments {
  readonly evaluate: Evaluator;
  /** For each: whether it changes too much in a step over which it has this range. */
  readonly isWide: readonly ((range: Interval) => boolean)[];
}

/** An argument x of exp(x) or its like, of 1/x, or of x^power. */
interface Argument {
  readonly node: Expr;
  readonly of: "exponential" | "reciprocal" | "power";
  readonly power?: Expr;
}

const saturated = (x: number): number => Math.max(-SATURATED, Math.min(SATURATED, x));
const isWideExponent = ([low, high]: Interval): boolean => saturated(high) - saturated(low) > MOST_CHANGE;
const logarithms = ([low, high]: Interval, factor: number): Interval => [
  factor * Math.log(Math.max(0, low, -high)),
  factor * Math.log(Math.max(high, -low)),
];

function isWideDivisor(range: Interval): boolean {
  const [least, most] = logarithms(range, 2);
  return most - least > MOST_CHANGE;
}

/** A sum of multiples of states comes near 0 only to cross it, and a pole is never overlooked. */
function isLinear(root: Expr): boolean {
  const linear = ({ op, args, onState }: Expr, parts: boolean[]): boolean => {
    if (!onState || op === "state") return true;
    if (op === "gather") return parts.every(Boolean);
    if (op === "mul") return parts.every(Boolean) && !args.every((arg) => arg.onState);
    return (op === "add" || op === "sub" || op === "neg" || (op === "div" && !args[1].onState)) && parts.every(Boolean);
  };
  return fold([root], linear, (node) => !node.onState)[0];
}

function argumentsOf(g: Graph, { op, args: [a, b], onState }: Expr): Argument[] {
  if (!onState) return [];
  if (op === "exp" || op === "tanh" || op === "atan" || op === "cosh" || op === "sinh")
    return [{ node: a, of: "exponential" }];
  if (op === "div") return b.onState && !isLinear(b) ? [{ node: b, of: "reciprocal" }] : [];
  if (op !== "pow") return [];
  if (!isConstant(b)) return [{ node: g.mul(b, g.apply("log", a)), of: "exponential" }];
  return b.op === "number" && b.value > 0 && b.value <= HIGH_POWER ? [] : [{ node: a, of: "power", power: b }];
}

/** Finds them once for a system. What it compiles is kept for every later run. */
export class PulseFinder {
  private readonly all: readonly Argument[];
  private program: Program | undefined;

  constructor(
    g: Graph,
    roots: readonly Expr[],
    private readonly width: number,
  ) {
    this.all = reachable(roots, (node) => !node.onState).flatMap((node) => argumentsOf(g, node));
  }

  bind(bindings: Bindings): PulseArguments | undefined {
    const tests = this.all.map(({ node, of, power }) => {
      if (!power) return of === "exponential" ? isWideExponent : isWideDivisor;
      const value = bindings.valueOf(power);
      if (value > HIGH_POWER) return (range: Interval) => isWideExponent(logarithms(range, value));
      return value < 0 && !isLinear(node) ? isWideDivisor : undefined;
    });
    if (!tests.some(Boolean)) return undefined;
    this.program ??= new Program(
      this.all.map(({ node }) => node),
      this.width,
    );
    const isWide = tests.flatMap((test, k) => new Array(this.all[k].node.size).fill(test ?? (() => false)));
    return { evaluate: this.program.bind(bindings), isWide };
  }
}
