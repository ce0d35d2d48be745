import { type Complex, eigenvalues, largestMagnitude } from "../../numerics/eigenvalues.js";
import { findRoot } from "../../numerics/root.js";
import { factorise } from "../linear.js";
import { characteristicOf } from "../stability/verdict.js";
import { countZeros, zeroNear } from "../stability/zero-count.js";
import {
  between,
  type Curve,
  difference,
  type Metric,
  moved,
  type Node,
  statesAt,
  type Vector,
  valueAt,
} from "./curve.js";
import type { BifurcationPoint } from "./types.js";

/** A change is judged from the points at this distance on either side. */
const MARGIN = 1e-5;
const PRECISION = 1e-11;
/** A long delay has thousands of Hopf points. Beyond this many unstable zeros, only real ones are watched. */
export const MOST_ZEROS = 16;

/** A place on a branch where something changes. */
export interface Change {
  /** At a `jump` stability changes although no zero crosses the axis. At an `exit` a state merely turns negative. */
  readonly kind: BifurcationPoint["kind"] | "jump" | "exit";
  readonly u: Vector;
  /** The direction of the branch. */
  readonly along: Vector;
  /** The first point beyond it. */
  readonly after: Node;
  /** Whether the branch is unstable on both sides. */
  readonly amidUnstable: boolean;
  readonly period?: number;
  /** False for a pitchfork as seen from its prongs, along which it is ill-defined. */
  readonly sharp?: boolean;
}

/** Where zeros could not all be counted, their number says only whether there are any. */
const countOf = ({ verdict }: Node): number =>
  !verdict || verdict.doubt === "uncounted" ? NaN : verdict.unstableZeros;

function signature(curve: Curve, node: Node): string {
  const count = countOf(node);
  return `${Math.min(count, MOST_ZEROS + (count % 2))} ${valueAt(node.tangent) > 0} ${curve.isFeasible(node.u)}`;
}

/** The modulus of J's least eigenvalue, with the sign of det J. Totals are held fixed. */
export function leastEigenvalue(curve: Curve, u: Vector): number {
  const system = curve.linearAt(u, true);
  if (!system) return NaN;
  const spectrum = eigenvalues(system.matrix, system.orders.length);
  const sign = spectrum.reduce((product, [re, im]) => (im === 0 && re < 0 ? -product : product), 1);
  return sign * Math.min(...spectrum.map((value) => Math.hypot(...value)));
}

/** Where that changes sign on the chord between two points close by: two steps of the chord method. */
function singularOnChord(curve: Curve, a: Vector, b: Vector): Vector {
  const [first, last] = [a, b].map((u) => leastEigenvalue(curve, u));
  const share = first / (first - last);
  return between(a, b, share + (leastEigenvalue(curve, between(a, b, share)) / (first - last) || 0));
}

/** The period of the zeros on the imaginary axis, if there are any. */
function periodAt({ family }: Curve, u: Vector): number | undefined {
  const slice = family.at(valueAt(u));
  const system = slice && family.linearAt(slice, statesAt(u));
  if (!system) return undefined;
  const { closest } = countZeros(characteristicOf(system), Math.PI / 2, !family.keepsTotals(slice));
  return closest.step < 1e-7 ? (2 * Math.PI) / Math.exp(closest.x) : undefined;
}

/** What happens at `u`, between two points close by. */
export function classify(curve: Curve, before: Node, u: Vector, after: Node): Change | undefined {
  const amidUnstable = countOf(before) > 0 && countOf(after) > 0;
  const change = { u, after, amidUnstable, along: difference(after.u, before.u) };
  const turns = valueAt(before.tangent) > 0 !== valueAt(after.tangent) > 0;
  const crossed = Math.abs(countOf(after) - countOf(before));
  const [first, middle, last] = [before.u, u, after.u].map((point) => leastEigenvalue(curve, point));
  const singular = Math.abs(middle) < 0.1 * largestMagnitude([first, last]);
  if (first * last < 0) {
    // Rounding blurs a singular point, but not the points on either side.
    const crossing = singular ? singularOnChord(curve, before.u, after.u) : u;
    return {
      ...change,
      kind: turns ? "fold" : "branch",
      sharp: true,
      u: turns ? crossing.with(-1, valueAt(u)) : crossing,
    };
  }
  if (singular && (turns || crossed > 0)) return { ...change, kind: "branch", sharp: !turns };
  if (!(crossed > 0)) return curve.isFeasible(after.u) ? undefined : { ...change, kind: "exit" };
  const period = crossed % 2 === 0 ? periodAt(curve, u) : undefined;
  return period === undefined ? { ...change, kind: "jump" } : { ...change, kind: "hopf", period };
}

/**
 * Where J turns singular between two points close by, in a model that does not keep its totals. Those give zeros at
 * s = 0, beside which one more takes too long to count.
 */
function singularBetween(curve: Curve, low: Node, high: Node, metric: Metric): Node | undefined {
  const slice = curve.family.at(valueAt(low.u));
  if (!slice || curve.family.keepsTotals(slice)) return undefined;
  if (!(leastEigenvalue(curve, low.u) * leastEigenvalue(curve, high.u) < 0)) return undefined;
  const u = curve.correct(singularOnChord(curve, low.u, high.u), difference(high.u, low.u), metric);
  return u && { ...low, u };
}

/** Where one pair of zeros has crossed the axis between two points, following it is far cheaper than counting them all. */
function hopfBetween(curve: Curve, low: Node, high: Node, metric: Metric): Change | undefined {
  const along = difference(high.u, low.u);
  const isPlain = valueAt(low.tangent) > 0 === valueAt(high.tangent) > 0 && curve.isFeasible(high.u);
  if (Math.abs(countOf(high) - countOf(low)) !== 2 || !isPlain) return undefined;
  for (const x of low.nearest ?? []) {
    let zero: Complex | undefined = [x, Math.PI / 2];
    let u: Vector | undefined;
    const angleAt = (share: number): number => {
      u = curve.correct(between(low.u, high.u, share), along, metric);
      const system = u && curve.linearAt(u);
      zero = system && zero && zeroNear(characteristicOf(system), zero);
      return zero ? zero[1] - Math.PI / 2 : NaN;
    };
    const [first, last] = [0, 1].map(angleAt);
    if (!(first * last < 0) || first > 0 !== countOf(high) > countOf(low)) continue;
    findRoot(angleAt, [0, first], [1, last], (angle) => Math.abs(angle) < PRECISION * Math.abs(last - first) + 1e-14);
    if (!u || !zero || Math.abs(zero[1] - Math.PI / 2) > PRECISION) continue;
    const amidUnstable = countOf(low) > 0 && countOf(high) > 0;
    return { kind: "hopf", u, along, after: high, amidUnstable, period: (2 * Math.PI) / Math.exp(zero[0]) };
  }
  return undefined;
}

/**
 * The changes between two neighbours on a branch, by bisection. Nothing if the two turn out to lie on different
 * branches. None are sought beyond the point where a state turns negative.
 */
export function locate(curve: Curve, start: Node, end: Node, metric: Metric): Change[] | undefined {
  const chord = metric.normalised(difference(end.u, start.u));
  const gap = (a: Node, b: Node): number => metric.dot(difference(b.u, a.u), chord);
  const changes: Change[] = [];
  for (let from = start; gap(from, end) > 0 && curve.isFeasible(from.u); ) {
    const known = signature(curve, from);
    if (known === signature(curve, end)) break;
    let [low, high, along] = [from, end, chord];
    let hopf: Change | undefined;
    for (let width = gap(low, high); width > PRECISION; width /= 2) {
      // Where zeros go from too many to watch to too many to count, each count is slow and tells nothing.
      const counts = [low, high].map(countOf);
      if (counts.some(Number.isNaN) && counts.some((count) => count > MOST_ZEROS)) return changes;
      hopf = width > MARGIN ? hopfBetween(curve, low, high, metric) : undefined;
      if (hopf) break;
      const singular = width < 10 * MARGIN && singularBetween(curve, low, high, metric);
      if (singular) {
        low = high = singular;
        break;
      }
      const middle = curve.nodeNear(between(low.u, high.u, 0.5), chord, metric);
      if (!middle) break;
      if (width > 100 * MARGIN) along = metric.normalised(difference(high.u, low.u));
      if (width > 100 * MARGIN && metric.cosine(middle.tangent, chord) < 0.98) return undefined;
      if (signature(curve, middle) === known) low = middle;
      else high = middle;
    }
    if (hopf) {
      changes.push(hopf);
      from = high;
      continue;
    }
    if (metric.distance(low.u, high.u) > MARGIN / 10) return undefined;
    const [before, after] = [-MARGIN, MARGIN].map((length) =>
      curve.nodeNear(moved(low.u, length, along), along, metric),
    );
    const change = classify(curve, before ?? from, low.u, after ?? end);
    if (change) changes.push(change);
    from = after && gap(from, after) > 0 ? after : end;
  }
  return changes;
}

/** The direction in which the other branch leaves a branch point: J's null vector, less its part along this branch. */
export function crossingDirection(curve: Curve, { u, along }: Change, metric: Metric): Vector | undefined {
  const balance = curve.family.at(valueAt(u))?.balance;
  if (!balance) return undefined;
  const { free } = balance;
  const { units } = metric;
  // Inverse iteration, a little along the branch, where J is regular and has the zeros of that branch.
  const near = curve.correct(moved(u, 1e-7, metric.normalised(along)), along, metric) ?? u;
  const matrix = curve.family.at(valueAt(near))?.balance.matrix(statesAt(near));
  const lu = matrix && factorise(matrix, free.length);
  if (!lu) return undefined;
  let vector = Float64Array.from(free, (i, k) => units[i] * (1 + Math.sin(k) / 2));
  for (let count = 0; count < 4; count++) {
    lu.solve(vector);
    const size = largestMagnitude(vector.map((entry, k) => entry / units[free[k]]));
    vector = vector.map((entry, k) => (Math.abs(entry) < 1e-12 * size * units[free[k]] ? 0 : entry / size));
  }
  const direction = new Float64Array(u.length);
  for (const [k, i] of free.entries()) direction[i] = vector[k];
  return metric.normalised(moved(direction, -metric.dot(direction, along) / metric.dot(along, along), along));
}
