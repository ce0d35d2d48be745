import { countBefore } from "../../../numerics/bisect.js";
import type { Complex } from "../../../numerics/eigenvalues.js";
import { characteristicOf } from "../../stability/verdict.js";
import { zeroNear } from "../../stability/zero-count.js";
import { between, type Curve, difference, moved, statesAt, type Vector, valueAt } from "../curve.js";
import { type Change, leastEigenvalue } from "../locate.js";
import { shareOf, valueIn } from "../survey.js";

/** Steps are in shares of the two ranges. */
export const [LEAST_STEP, FIRST_STEP, LONGEST_STEP] = [1e-5, 1e-3, 0.02];
/** The corrector may move a point by this share of the step. Below a quarter of that, the step grows. */
const BEND = 0.1;
const MOST_STEPS = 2000;
/** A point is located between two others on its branch, at this distance. Where branches cross, it is neared in stages. */
const REACH = 1e-5;
const APPROACH = [1e-2, 3e-4];
const ITERATIONS = 5;
/** Where no zero crosses the axis, stability itself is bisected: over this distance each way, into so many parts. */
const [BRACKET, PARTS] = [0.03, 2 ** 16];

/** A bifurcation in the plane. */
export interface PlanePoint {
  /** The two parameters as shares of their ranges, then ln ω at a Hopf point, and then the states. */
  readonly w: Vector;
  /** The direction of its branch. */
  readonly along: Vector;
  readonly changesStability: boolean;
}

export const apart = (a: Vector, b: Vector): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** A curve may near an edge without end, as the critical delay nears 0 with the order. */
const endsAtEdge = (w: Vector, secant: Vector): boolean =>
  [0, 1].some((k) => (secant[k] < 0 && w[k] < LEAST_STEP) || (secant[k] > 0 && w[k] > 1 - LEAST_STEP));

/** Continues the bifurcations of one kind. Each step holds one parameter, and locates the point along the other. */
export class Tracer {
  /** `curves` has the equilibria along each of the two parameters. */
  constructor(
    private readonly curves: readonly Curve[],
    private readonly kind: Change["kind"],
  ) {}

  /** The point near `guess` that has the same value of the parameter `held`, by the chord method on its branch. */
  locate(guess: Vector, held: number, direction: Vector): PlanePoint | undefined {
    const [other, curve] = [this.curves[held], this.curves[1 - held]];
    curve.family.hold(other.family.parameter, valueIn(other.range, guess[held]));
    let u: Vector = Float64Array.of(...guess.subarray(3), valueIn(curve.range, guess[1 - held]));
    let zero: Complex = [guess[2], Math.PI / 2];
    const metric = curve.metricAt(u);
    const along = this.kind === "fold" ? metric.normalised(direction.with(-1, 0)) : curve.axis;
    const beside = (length: number): Vector | undefined =>
      curve.correct(moved(u, length, metric.normalised(along)), along, metric);
    const placeOf = (at: Vector, x: number): Vector =>
      Float64Array.of(guess[0], guess[1], x, ...statesAt(at)).with(1 - held, shareOf(curve.range, valueAt(at)));
    const zerosAt = (side: Vector): number => curve.nodeAt(side, along).verdict?.unstableZeros ?? 0;
    if (this.kind === "jump" || this.kind === "exit") {
      const at = (part: number): Vector | undefined => beside(BRACKET * ((2 * part) / PARTS - 1));
      const isStable = (side?: Vector): boolean => side !== undefined && curve.isFeasible(side) && zerosAt(side) === 0;
      const [first, last] = [0, PARTS].map((part) => isStable(at(part)));
      const found = first !== last && at(countBefore(PARTS, (part) => isStable(at(part)) === first));
      return found ? { w: placeOf(found, 0), along, changesStability: true } : undefined;
    }
    // This changes sign at the point: the least eigenvalue, or the angle of a zero from the imaginary axis.
    const test = (at: Vector): [number, number] => {
      if (this.kind !== "hopf") return [leastEigenvalue(curve, at), 0];
      const system = curve.linearAt(at);
      zero = (system && zeroNear(characteristicOf(system), zero)) ?? [NaN, NaN];
      return [zero[1] - Math.PI / 2, zero[0]];
    };
    for (const reach of [...(this.kind === "branch" ? APPROACH : []), ...Array(ITERATIONS).fill(REACH)]) {
      const [a, b] = [-reach, reach].map(beside);
      if (!a || !b) return undefined;
      const [[first, x0], [last, x1]] = [a, b].map(test);
      const share = first / (first - last);
      if (!Number.isFinite(share)) return undefined;
      u = between(a, b, share);
      if (reach > REACH || share < 0 || share > 1) continue;
      const w = placeOf(u, x0 + share * (x1 - x0));
      const zeros = zerosAt(a);
      const changesStability = zeros === 0 || (zeros <= 2 && zerosAt(b) === 0);
      return [a, b].some((side) => curve.isFeasible(side))
        ? { w, along: difference(b, a), changesStability }
        : undefined;
    }
    return undefined;
  }

  /** Whether the point `w` lies on the curve between two neighbours. */
  liesBetween(w: Vector, a: PlanePoint, b: PlanePoint): boolean {
    const held = Number(Math.abs(b.w[1] - a.w[1]) > Math.abs(b.w[0] - a.w[0]));
    const share = (w[held] - a.w[held]) / (b.w[held] - a.w[held]);
    const guess = between(a.w, b.w, share);
    if (!(share >= 0 && share <= 1 && apart(guess, w) < BEND * apart(a.w, b.w))) return false;
    const found = this.locate(guess, held, a.along)?.w;
    return found !== undefined && apart(found, w) < 1e-6 && Math.abs(found[2] - w[2]) < 1e-4;
  }

  /** The next point on the secant, which ends on an edge if it would pass one. Also how far it was corrected. */
  private advance({ w, along }: PlanePoint, secant: Vector, step: number): [PlanePoint | undefined, number] {
    const rooms = [0, 1].map((k) => Math.abs((Number(secant[k] > 0) - w[k]) / secant[k]));
    const lands = Math.min(...rooms) <= step;
    const held = Number(lands ? rooms[1] < rooms[0] : Math.abs(secant[1]) > Math.abs(secant[0]));
    const guess = lands ? moved(w, rooms[held], secant).with(held, Number(secant[held] > 0)) : moved(w, step, secant);
    const next = this.locate(guess, held, along);
    if (!next || next.w[1 - held] < 0 || next.w[1 - held] > 1) return [undefined, Infinity];
    return [next, Math.max(apart(next.w, guess), Math.abs(next.w[2] - guess[2]) / 30) / step];
  }

  /** The points after `start`, which sets out with the parameter `axis` going the way of `sign`. */
  follow(start: PlanePoint, axis: number, sign: number): PlanePoint[] {
    const points: PlanePoint[] = [];
    let [last, secant, step] = [start, new Float64Array(start.w.length).with(axis, sign) as Vector, FIRST_STEP];
    while (step > LEAST_STEP && points.length < MOST_STEPS && !endsAtEdge(last.w, secant)) {
      const [next, bend] = this.advance(last, secant, step);
      // The first step has no secant to keep to.
      if (!next || bend > (last === start ? LONGEST_STEP / step : BEND)) {
        step /= 2;
        continue;
      }
      if (points.length > 3 && this.liesBetween(start.w, last, next)) return [...points, start];
      const length = apart(next.w, last.w);
      secant = difference(next.w, last.w).map((entry) => entry / length);
      if (bend < BEND / 4) step = Math.min(2 * step, LONGEST_STEP);
      points.push(next);
      last = next;
    }
    return points;
  }
}
