import { clamp } from "../../numerics/interval.js";
import { findRoot } from "../../numerics/root.js";
import { gradientOf } from "../optimise/derivatives.js";
import { settle } from "../optimise/jumps.js";
import { Objective, type Point } from "../optimise/objective.js";
import type { Bounds, Profile } from "../types.js";
import type { Uncertainty } from "./uncertainty.js";

/** A quantity to profile, on a scale on which equal steps matter about equally. */
export interface Measure {
  at(place: Float64Array): number;
  /** The quantity itself, at a point of that scale. */
  value(x: number): number;
  /** The ends of the scale, and a step that is long on it. */
  readonly range: Bounds;
  readonly stride: number;
}

/** A point of a profile: the best fit at which the measure is `x`. `z` is the root of its deviance. */
interface Node {
  readonly x: number;
  readonly z: number;
  readonly point: Point;
}

export interface Profiled {
  readonly interval: Bounds;
  readonly profile: Profile;
  /** The points that were found inside the interval, and at its ends. */
  readonly inside: readonly Point[];
  /** False if a walk ran out of steps before it left the interval. */
  readonly complete: boolean;
}

/** A walk aims to raise z by this share of its value at the interval's end with each step. */
const RISE = 0.3;
const STEPS = 60;
/** Missing the target by a step's length costs this deviance. */
const STIFFNESS = 100;
/** A walk that makes less than this share of a step, and gains no deviance, has met a bound. */
const STALLED = 1e-3;
/** The deviance to which each point is optimised, and the error of z at an interval's end. */
const [SETTLED, CLOSE] = [1e-4, 1e-3];

/**
 * An objective with one more residual, which pulls a measure towards a target. Wherever its minimum lies, no point with
 * the same measure fits better: so the minimum is on the profile, even if it misses the target.
 */
class Pulled extends Objective {
  constructor(
    base: Objective,
    private readonly pull: (place: Float64Array) => number,
  ) {
    super(base.task, base.accuracy);
  }

  extend(point: Point): Point {
    const extra = this.pull(point.place);
    return { ...point, residuals: appended(point.residuals, extra), cost: point.cost + extra * extra };
  }

  release(point: Point): Point {
    const extra = point.residuals[point.residuals.length - 1];
    return { ...point, residuals: point.residuals.subarray(0, -1), cost: point.cost - extra * extra };
  }

  override at(place: Float64Array, rival?: Point, mustWin?: boolean): Point | undefined {
    const point = super.at(place, rival, mustWin);
    const extended = point && this.extend(point);
    return Number.isFinite(extended?.cost) ? extended : undefined;
  }

  override jacobian(point: Point, precise: boolean): Float64Array[] {
    const gradient = gradientOf(this.pull, point.place);
    return super.jacobian(point, precise).map((column, i) => appended(column, gradient[i]));
  }
}

function appended(values: Float64Array, last: number): Float64Array {
  const longer = new Float64Array(values.length + 1).fill(last);
  longer.set(values);
  return longer;
}

/** Traces the profile likelihoods about one optimum. */
export class Profiler {
  /** The best point seen. It may be better than the optimum. */
  least: Point;
  private readonly scale: number;

  constructor(
    private readonly objective: Objective,
    /** The optimum, and then any others. */
    private readonly optima: readonly Point[],
    private readonly uncertainty: Uncertainty,
  ) {
    [this.least] = optima;
    // Without noise in the data, the solver's error is what limits the estimates.
    this.scale = Math.max(uncertainty.scale, objective.floor / SETTLED, Number.MIN_VALUE);
  }

  /** By how much the deviance of the best point seen is below that of the optimum. */
  get gain(): number {
    return (this.optima[0].cost - this.least.cost) / this.scale;
  }

  private nodeAt(measure: Measure, point: Point): Node {
    if (point.cost < this.least.cost) this.least = point;
    const z = Math.sqrt(this.uncertainty.steepen(Math.max(0, point.cost - this.optima[0].cost) / this.scale));
    return { x: measure.at(point.place), z, point };
  }

  /** The point of the profile near `target`, reached from another. */
  private move(measure: Measure, from: Node, target: number, step: number): Node {
    const weight = Math.sqrt(STIFFNESS * this.scale) / step;
    const pulled = new Pulled(this.objective, (place) => weight * (measure.at(place) - target));
    const start = pulled.extend(from.point);
    const tolerance = (SETTLED * this.scale) / (from.point.cost + this.scale);
    const { point } = settle(pulled, start, {
      precise: false,
      tolerance,
      iterations: 40,
      damping: this.scale / start.cost,
    });
    return this.nodeAt(measure, pulled.release(point));
  }

  /** Steps away from an optimum until the deviance is past the threshold, and then finds where it crosses. */
  private walk(measure: Measure, origin: Node, firstStep: number, reach: number): { nodes: Node[]; complete: boolean } {
    const nodes = [origin];
    let [last, step] = [origin, firstStep];
    for (let count = 0; count < STEPS; count++) {
      // A target past the end of the scale holds the point on it.
      const next = this.move(measure, last, last.x + step, Math.abs(step));
      const [made, risen] = [(next.x - last.x) / step, next.z - last.z];
      if (!(made > STALLED) && !(next.z > reach)) return { nodes: made > 0 ? [...nodes, next] : nodes, complete: true };
      if (next.z > reach) return { nodes: [...nodes, ...this.cross(measure, last, next, reach), next], complete: true };
      nodes.push(next);
      if (measure.range.includes(next.x)) return { nodes, complete: true };
      const growth = clamp((RISE * reach * made) / Math.abs(risen), 0.25, 2.5);
      const longest = measure.stride * Math.max(1, Math.abs(next.x - origin.x) / measure.stride / 4);
      [last, step] = [next, clamp(step * growth, -longest, longest)];
    }
    return { nodes, complete: false };
  }

  /** The nodes that are tried in finding the threshold between one inside it and one outside. */
  private cross(measure: Measure, inner: Node, outer: Node, reach: number): Node[] {
    const width = Math.abs(outer.x - inner.x);
    const tried: Node[] = [];
    let from = inner;
    const excess = (target: number): number => {
      // A stiff pull, as here the target must be met.
      const node = this.move(measure, from, target, width / 10);
      if (node.z <= reach) from = node;
      tried.push(node);
      return node.z - reach;
    };
    const close = (gap: number, left: number): boolean => Math.abs(gap) < CLOSE || left < CLOSE * width;
    findRoot(excess, [inner.x, inner.z - reach], [outer.x, outer.z - reach], close);
    return tried;
  }

  /** The profile of a measure, from each optimum that lies within the threshold. The interval covers them all. */
  trace(measure: Measure): Profiled {
    const gradient = gradientOf(measure.at, this.optima[0].place);
    const reach = this.uncertainty.reachOf(gradient);
    const origins = this.optima
      .map((point) => this.nodeAt(measure, point))
      .filter(({ x, z }) => z < reach && !Number.isNaN(x));
    const error = this.uncertainty.errorOf(gradient) * Math.sqrt(this.scale / this.uncertainty.scale);
    const step = Math.min(RISE * reach * error || Infinity, measure.stride);
    const walks = origins.map((origin) => [-step, step].map((first) => this.walk(measure, origin, first, reach)));
    const branches = walks.map((sides) => [...new Set(sides.flatMap(({ nodes }) => nodes))].sort((a, b) => a.x - b.x));
    const nodes = branches
      .flatMap((branch) => branch.filter((node) => !branches.some((other) => other !== branch && isBelow(other, node))))
      .sort((a, b) => a.x - b.x);
    const inside = nodes.filter(({ z }) => z <= reach);
    const ends = [inside[0], inside[inside.length - 1]].map((node, side) => {
      const beyond = nodes[nodes.indexOf(node) + 2 * side - 1];
      const share = beyond ? (reach - node.z) / (beyond.z - node.z) : 0;
      return measure.value(share > 0 ? node.x + share * (beyond.x - node.x) : node.x);
    });
    return {
      interval: [ends[0], ends[1]],
      profile: {
        values: Float64Array.from(nodes, ({ x }) => measure.value(x)),
        deviance: Float64Array.from(nodes, ({ z }) => z * z),
        threshold: reach * reach,
      },
      inside: nodes.filter(({ z }) => z < reach + CLOSE).map(({ point }) => point),
      complete: walks.flat().every(({ complete }) => complete),
    };
  }
}

/** Whether a branch of a profile passes under a node. */
function isBelow(branch: readonly Node[], { x, z }: Node): boolean {
  const k = branch.findIndex((node) => node.x > x);
  if (k < 1) return false;
  const [a, b] = [branch[k - 1], branch[k]];
  return a.z + ((x - a.x) / (b.x - a.x)) * (b.z - a.z) < z - CLOSE;
}
