import { largestMagnitude } from "../../numerics/eigenvalues.js";
import type { Stability, Verdict } from "../types.js";
import { type Curve, difference, type Metric, moved, type Node, statesAt, type Vector, valueAt } from "./curve.js";
import { type Change, classify, locate, MOST_ZEROS } from "./locate.js";

/** Steps are in the metric's units: the longest is a hundredth of the range, or a tenth of a state. */
const [LEAST_STEP, FIRST_STEP, LONGEST_STEP] = [1e-9, 0.02, 0.1];
/** A small margin of stability shortens steps down to this. */
const CAUTIOUS_STEP = 1e-4;
/** The tangent may turn by this cosine in a step. */
const STRAIGHT = 0.99;
const MOST_STEPS = 5000;
/** A branch of p = sin(x) has no end. */
const MOST_FOLDS = 16;

export interface Sample {
  readonly u: Vector;
  readonly stability: Stability;
  readonly verdict?: Verdict | undefined;
  /** True at a change. */
  readonly located?: boolean;
}

/** A branch from one point onwards. */
export interface Path {
  readonly samples: Sample[];
  readonly changes: Change[];
  /** It reached the edge of the range or of the non-negative states, its own start or a limit, or it came to a halt. */
  readonly end: "edge" | "closed" | "unbounded" | "endless" | "stalled";
}

const sampleOf = ({ u, verdict }: Node): Sample => ({ u, verdict, stability: verdict?.stability ?? "undecided" });

/** One step of at most `length`, which ends on the range's edge if it would pass it. */
function advance(curve: Curve, { u, tangent }: Node, length: number, metric: Metric): Node | undefined {
  const { from, to } = curve.range;
  const direction = metric.normalised(tangent);
  const edge = valueAt(direction) > 0 ? to : from;
  const room = Math.abs((edge - valueAt(u)) / valueAt(direction));
  const lands = room <= length;
  const guess = lands ? moved(u, room, direction).with(-1, edge) : moved(u, length, direction);
  const next = curve.correct(guess, lands ? curve.axis : direction, metric);
  if (!next || valueAt(next) < from || valueAt(next) > to || metric.distance(next, guess) > 0.1 * length)
    return undefined;
  const turned = curve.tangent(next, direction, metric) ?? direction;
  return metric.cosine(turned, direction) >= STRAIGHT ? curve.nodeAt(next, turned) : undefined;
}

/**
 * How many times the last step the next may be: 1.5 times the way to where a shrinking margin of stability would
 * vanish. That passes a plain crossing, but stops short of the turning point of a margin that only dips below 0.
 */
function headroom({ margins: before = [] }: Node, { margins = [], verdict }: Node): number {
  if (before.length !== margins.length || (verdict?.unstableZeros ?? 0) > MOST_ZEROS) return Infinity;
  return Math.min(
    ...margins.map((now, k) => (now > 0 && now < before[k] ? (1.5 * now) / (before[k] - now) : Infinity)),
  );
}

/** A step past a kink of f, along the tangent of its far side. */
function turnCorner(curve: Curve, { u, tangent }: Node, metric: Metric): Node | undefined {
  const direction = metric.normalised(tangent);
  const beyond = curve.tangent(moved(u, 1e-6, direction), direction, metric);
  if (!beyond || metric.cosine(beyond, direction) >= STRAIGHT) return undefined;
  const tries = [1, -1].map((sign) =>
    advance(curve, { u, tangent: beyond.map((entry) => sign * entry), verdict: undefined }, 1e-4, metric),
  );
  return tries.find((node) => node && metric.cosine(difference(node.u, u), direction) > -0.9999);
}

/** Pseudo-arclength continuation from `start`. `largest` is the size of the largest equilibrium that the search met. */
export function follow(curve: Curve, start: Node, largest: number, longest = LONGEST_STEP): Path {
  const { from, to } = curve.range;
  const [samples, changes]: [Sample[], Change[]] = [[sampleOf(start)], []];
  const ended = (end: Path["end"]): Path => ({ samples, changes, end });
  let [node, judged, length] = [start, start, FIRST_STEP];
  while (samples.length < MOST_STEPS) {
    const { u, tangent } = node;
    const edge = valueAt(tangent) > 0 ? to : from;
    if (valueAt(u) === edge) return ended("edge");
    if (changes.filter(({ kind }) => kind === "fold").length > MOST_FOLDS) return ended("endless");
    const metric = curve.metricAt(u);
    // A branch may grow as slowly as a logarithm while it nears the edge.
    const isLate = Math.abs(edge - valueAt(u)) < 1e-4 * valueAt(metric.units);
    const runsOff = isLate && Math.abs(valueAt(metric.normalised(tangent))) < 1e-3 * valueAt(metric.units);
    if (largestMagnitude(statesAt(u)) > (runsOff ? 1 : 1000) * largest) return ended("unbounded");
    const stuck = length < LEAST_STEP;
    let next = stuck ? turnCorner(curve, node, metric) : advance(curve, node, length, metric);
    // Where a state stays at 0 beyond a corner, as with max(I, 0), another branch has been reached.
    if (stuck && next?.u.some((entry, i) => entry === 0 && u[i] !== 0)) return ended("edge");
    const closes =
      next &&
      samples.length > 3 &&
      metric.cosine(tangent, start.tangent) > 0 &&
      curve.liesOn(start.u, u, next.u, metric);
    if (closes) next = start;
    // At a kink there is no verdict, so the last one stands in.
    const found = next && (stuck ? [classify(curve, judged, u, next) ?? []].flat() : locate(curve, node, next, metric));
    if (!next || !found) {
      if (stuck) break;
      length /= 2;
      continue;
    }
    for (const change of found) {
      changes.push(change);
      samples.push({
        u: change.u,
        located: true,
        stability: change.kind === "exit" ? samples[samples.length - 1].stability : "undecided",
      });
      if (!curve.isFeasible(change.after.u)) return ended("edge");
      if (change !== found.at(-1)) samples.push(sampleOf(change.after));
    }
    if (!curve.isFeasible(next.u)) return ended("edge");
    // The last steps up to a kink are too close to it for a verdict.
    const isApart = metric.distance(next.u, u) > 1e-6;
    if (isApart || next.verdict) samples.push(sampleOf(next));
    if (closes) return ended("closed");
    if (stuck) length = 1e-3;
    else if (metric.cosine(next.tangent, tangent) > 0.997) length = Math.min(2 * length, longest);
    if (found.length === 0)
      length = Math.min(length, Math.max(CAUTIOUS_STEP, metric.distance(next.u, u) * headroom(node, next)));
    if (isApart && next.verdict) judged = next;
    node = next;
  }
  return ended("stalled");
}
