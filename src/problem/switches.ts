import { countBefore } from "../numerics/bisect.js";
import { nextDown, nextUp } from "../numerics/float.js";
import { type List, search } from "../numerics/lists.js";
import type { Warn } from "../support/diagnostics.js";
import { warning } from "../support/diagnostics.js";
import { brief } from "../support/rounding.js";
import { NeedsUnrolling } from "../symbolic/arrays.js";
import type { Bindings } from "../symbolic/bindings.js";
import { differentiate } from "../symbolic/derivative.js";
import { type Expr, type Graph, isConstant, reachable } from "../symbolic/graph.js";
import { enclose, type Interval } from "../symbolic/interval.js";
import { printExpr } from "../symbolic/print.js";
import { branchOf } from "../symbolic/smoothness.js";
import type { Input } from "./inputs.js";

/** A time at which the right-hand side changes its formula. */
export interface Switch {
  readonly time: number;
  /** The last double at which the old formula holds, and the first for the new one. */
  readonly before: number;
  readonly after: number;
  /** Set where nothing jumps, and the time only marks the centre of a smooth pulse. */
  readonly smooth?: boolean;
}

/** An expression of time alone that changes its value at each switch. */
export interface Branch {
  readonly node: Expr;
  readonly smooth: boolean;
  /** Set where other branches find the same pulses. */
  readonly spare?: boolean;
}

/** Gives the first switch with `before ≥ from`, for rising values of `from`. */
export type SwitchFinder = (from: number) => Switch | undefined;

/** Bisection needs 100 to 300 looks for a switch. */
const MOST_LOOKS = 20_000;
/** The stretches into which the rest of the span is cut where a branch cannot be bounded. */
const SAMPLES = 2000;
/** Up to this swing of an exponent, a crest stays too wide to step over. */
const MILD_EXPONENT = 8;

function timeNodes(roots: readonly Expr[]): Expr[] {
  return reachable(roots, (node) => !node.onTime).filter((node) => node.onTime && !node.onState);
}

export function timeBranches(g: Graph, roots: readonly Expr[]): Branch[] {
  const nodes = new Set(timeNodes(roots).flatMap((node) => branchOf(g, node) ?? []));
  return Array.from(nodes, (node) => ({ node, smooth: false }));
}

/** The ranges of expressions, and of their parts, as a function of the range of time. A state may have any value. */
export function rangesFunction(
  roots: readonly Expr[],
  bindings: Bindings,
): (time: Interval) => (node: Expr) => Interval {
  const nodes = reachable(roots, isConstant);
  const ranges = new Map<Expr, Interval>();
  for (const node of nodes.filter(isConstant)) {
    const values = node.size > 1 ? bindings.valuesOf([node]).sort() : [bindings.valueOf(node)];
    ranges.set(node, [values[0], values[node.size - 1]]);
  }
  const varying = nodes.filter((node) => !isConstant(node));
  const rangeOf = (node: Expr): Interval => ranges.get(node) as Interval;
  return (time) => {
    for (const node of varying)
      ranges.set(node, node.op === "time" ? time : enclose(node, node.args.map(rangeOf), bindings.lists));
    return rangeOf;
  };
}

function rangeFunction(root: Expr, bindings: Bindings): (time: Interval) => Interval {
  const rangesOver = rangesFunction([root], bindings);
  return (time) => rangesOver(time)(root);
}

/**
 * The same for a branch whose test holds t more than once, so that its parts' ranges add up to far too much. Where the
 * test is continuous, its slope bounds it: by its two ends if it is monotonic, and else by the mean value theorem.
 */
function closeRangeFunction(g: Graph, branch: Expr, bindings: Bindings): (time: Interval) => Interval {
  const [a, b] = branch.args;
  const test = b ? g.sub(a, b) : a;
  const [slope] = differentiate(g, [test], g.time);
  const inner = timeBranches(g, [test]).map(({ node }) => node);
  const [overStretch, overPoint] = [rangesFunction([test, slope, ...inner], bindings), rangeFunction(test, bindings)];
  const at = (time: number): number => overPoint([time, time])[0];
  return ([from, to]) => {
    const rangeOf = overStretch([from, to]);
    let [low, high] = rangeOf(test);
    if (from < to && high - low < Infinity && inner.every((node) => rangeOf(node)[0] === rangeOf(node)[1])) {
      const [least, most] = rangeOf(slope);
      const [middle, reach] = [at((from + to) / 2), (Math.max(most, -least) * (to - from)) / 2];
      const ends = least >= 0 || most <= 0 ? [at(from), at(to)] : [middle - reach, middle + reach];
      [low, high] = [Math.max(low, Math.min(...ends)), Math.min(high, Math.max(...ends))];
    }
    return enclose(
      branch,
      [
        [low, high],
        [0, 0],
      ],
      bindings.lists,
    );
  };
}

/** The last resort: a branch counts as constant over a stretch no longer than `width` if it is alike at both ends. */
function sampledRange(rangeOver: (time: Interval) => Interval, width: number): (time: Interval) => Interval {
  return ([from, to]) => {
    if (to - from > width) return rangeOver([from, to]);
    const ends = [from, to].map((time) => rangeOver([time, time])[0]);
    return [Math.min(...ends), Math.max(...ends)];
  };
}

/** The smooth operations that can turn a slow change into a sharp one. */
export const PULSE_FUNCTIONS: readonly Expr["op"][] = ["exp", "tanh", "atan", "cosh", "sinh", "pow", "div"];

const pulseCandidates = new WeakMap<readonly Expr[], Expr[]>();

/**
 * A smooth pulse or ramp could be stepped over. It arises where the argument of an exponential, a high power or a
 * divisor swings widely, and it is centred on a turning point or a zero of that argument: steps end there.
 */
export function pulseBranches(g: Graph, roots: readonly Expr[], bindings: Bindings, span: Interval): Branch[] {
  const candidates =
    pulseCandidates.get(roots) ??
    reachable(roots, (node) => !node.onTime).filter(
      (node) => PULSE_FUNCTIONS.includes(node.op) && node.args.some((arg) => arg.onTime && !arg.onState),
    );
  pulseCandidates.set(roots, candidates);
  if (candidates.length === 0) return [];
  const rangeOf = rangesFunction(candidates, bindings)(span);
  const isWide = (node: Expr): boolean => !(rangeOf(node)[1] - rangeOf(node)[0] <= MILD_EXPONENT);
  const isUneven = (node: Expr): boolean =>
    !(Math.abs(Math.log(rangeOf(node)[1] / rangeOf(node)[0])) <= MILD_EXPONENT / 2);
  const swinging = candidates.flatMap(({ op, args: [a, b] }) => {
    if (op === "div") return isUneven(b) ? b : [];
    if (op !== "pow") return isWide(a) ? a : [];
    const [low, high] = rangeOf(b);
    return [...(isWide(b) ? [b] : []), ...(high > MILD_EXPONENT || (low < 0 && isUneven(a)) ? [a] : [])];
  });
  const shapes = [...new Set(swinging)].filter((node) => node.onTime && !node.onState && node !== g.time);
  const signOf = (spare: boolean) => (node: Expr) => ({ node: g.apply("lt", node, g.zero), smooth: true, spare });
  const slopes = differentiate(g, shapes, g.time).filter((slope) => slope.onTime);
  return [...slopes.map(signOf(false)), ...shapes.map(signOf(true))];
}

/** Doubles crowd around 0, so a stretch that touches it is cut near it and not in half. */
function split(low: number, high: number): number {
  if (low < 0 && high > 0) return 0;
  return ((low === 0 || high === 0) && (low + high) * 2 ** -64) || low + (high - low) / 2;
}

/** Bisects down to neighbouring doubles, leaving out every stretch over which the branch is provably constant. */
function firstChange(rangeOver: (time: Interval) => Interval, from: number, to: number): Switch | "lost" | undefined {
  const pending: Interval[] = from < to ? [[from, to]] : [];
  for (let looks = 0; looks < MOST_LOOKS; looks++) {
    const stretch = pending.pop();
    if (!stretch) return undefined;
    const [least, greatest] = rangeOver(stretch);
    if (least === greatest) continue;
    const [before, after] = stretch;
    const middle = split(before, after);
    if (middle > before && middle < after) pending.push([middle, after], [before, middle]);
    else if (rangeOver([before, before])[0] !== rangeOver([after, after])[0]) {
      // Of the two, the shorter decimal is the time that the model's author wrote.
      return { time: `${after}`.length < `${before}`.length ? after : before, before, after };
    }
  }
  return "lost";
}

function nextCorner(times: List, from: number, end: number): Switch | undefined {
  const time = times[search(from, times)];
  return time <= end ? { time, before: nextDown(time), after: time } : undefined;
}

function refuseRanges(branches: readonly Branch[]): void {
  const roots = branches.map(({ node }) => node);
  if (reachable(roots, isConstant).some(({ size }) => size > 1))
    throw new NeedsUnrolling("a switch or a pulse in time for each element");
}

/** Finds the switches of `branches` up to `end`, however close together they lie. */
export function searchSwitches(
  graph: Graph,
  branches: readonly Branch[],
  bindings: Bindings,
  end: number,
  warn: Warn,
): SwitchFinder {
  if (graph.hasRanges) refuseRanges(branches);
  const ranges: ((time: Interval) => Interval)[] = [];
  const setbacks = branches.map(() => 0);
  const searchBranch = (k: number, from: number): Switch | undefined => {
    const { node, spare } = branches[k];
    if (node.op === "search" && node.args[0] === graph.time)
      return nextCorner(bindings.lists[bindings.valueOf(node.args[1])], from, end);
    ranges[k] ??= rangeFunction(node, bindings);
    const found = firstChange(ranges[k], from, end);
    if (found !== "lost") return found;
    if (++setbacks[k] === 1 && node.op !== "search") ranges[k] = closeRangeFunction(graph, node, bindings);
    else if (spare || setbacks[k] > 2) return undefined;
    else {
      const width = (end - from) / SAMPLES;
      ranges[k] = sampledRange(ranges[k], width);
      const cause = `the switches of "${printExpr(graph, node)}" cannot be bounded after t = ${from}`;
      warn(warning("lost-switch", `${cause}, so a pulse shorter than ${brief(width, 2)} may be missed.`));
    }
    return searchBranch(k, from);
  };
  const upcoming: (Switch | undefined)[] = branches.map(() => ({ time: NaN, before: -Infinity, after: NaN }));
  return (from) => {
    let first: Switch | undefined;
    upcoming.forEach((known, k) => {
      const next = known && known.before < from ? searchBranch(k, from) : known;
      upcoming[k] = next;
      if (next && (!first || next.before < first.before)) first = { ...next, smooth: branches[k].smooth };
    });
    return first;
  };
}

/** Switches at given times, and the corners of inputs. Which side a given time itself is on is not known, so it is avoided. */
export function listedSwitches(times: Float64Array, inputs: readonly Input[], end: number): SwitchFinder {
  return (from) => {
    const time = times[countBefore(times.length, (k) => times[k] < from)];
    let first = time <= end ? { time, before: nextDown(time), after: nextUp(time) } : undefined;
    for (const input of inputs) {
      const corner = nextCorner(input.times, from, end);
      if (corner && (!first || corner.time < first.time)) first = corner;
    }
    return first;
  };
}
