import { clamp } from "../../numerics/interval.js";
import { dot } from "../../numerics/statistics.js";
import { boxStep, gramOf, predictedGain, type Quadratic } from "./box-step.js";
import type { Objective, Point } from "./objective.js";

export interface DescentPlan {
  /** Whether derivatives are of second order. */
  readonly precise: boolean;
  /** The descent ends when less than this share of the cost is left to gain. */
  readonly tolerance: number;
  readonly iterations: number;
  /** The first damping, as a share of the cost: a step across the whole cube must promise this much. Unset, 1. */
  readonly damping?: number;
  /** The best point so far. A descent is given up if, at its pace, it would not get there. */
  readonly record?: Point | undefined;
  /** For each axis, whether it stays where it is. */
  readonly held?: readonly boolean[];
  /** Ends the descent early, at a point that is known to lead nowhere new. */
  readonly isKnown?: (point: Point) => boolean;
}

export interface Descent {
  readonly point: Point;
  /** `blocked`: the steps that promise a gain cannot be solved. `iteration-limit`: the iterations ran out. */
  readonly end: "converged" | "blocked" | "iteration-limit";
}

const REJECTIONS = 12;
/** So many steps in a row that gain less than the tolerance end a descent. */
const IDLE_STEPS = 3;
/** A step that gains less than this share of its promise is corrected, by at most that share of its length. */
const [GOOD_GAIN, LONGEST_BEND] = [0.75, 0.75];
/** A step that leaves less than this share of the cost is far from the optimum, and may be doubled so many times. */
const [FAR_GAIN, DOUBLINGS] = [0.95, 3];
/** The pace of a descent is taken over so many steps. */
const PACE_STEPS = 5;
/** A point that both fits so many times worse than the best and takes so many times its steps is given up. */
const HOPELESS = 5;

/** The residuals near a point, to first order. */
class Tangent implements Quadratic {
  readonly gram: number[][];
  readonly gradient: number[];
  private readonly columns: Float64Array[];

  constructor(
    private readonly objective: Objective,
    private readonly point: Point,
    { precise, held }: DescentPlan,
  ) {
    this.columns = objective.jacobian(point, precise).map((column, i) => (held?.[i] ? column.fill(0) : column));
    this.gram = gramOf(this.columns);
    this.gradient = this.columns.map((column) => dot(column, point.residuals));
  }

  gainTo(place: Float64Array): number {
    return predictedGain(this, difference(place, this.point.place));
  }

  /**
   * The better of a trial and its correction. The trial shows how far the residuals bend away from the tangent along
   * the step s; aiming again from r(trial) − J·s follows a curved valley for one solve, where a new tangent takes many.
   */
  bend(trial: Point, damping: number): Point {
    const { gram, point } = this;
    const step = difference(trial.place, point.place);
    const gradient = this.columns.map((column, i) => dot(column, trial.residuals) - dot(gram[i], step));
    const place = boxStep({ gram, gradient }, point.place, damping);
    const shift = difference(place, trial.place);
    return dot(shift, shift) < LONGEST_BEND ** 2 * dot(step, step) ? this.objective.better(place, trial) : trial;
  }
}

function difference(a: Float64Array, b: Float64Array): Float64Array {
  return a.map((entry, k) => entry - b[k]);
}

/** Doubles a good step while that gains. Far from an optimum steps fall short, and a new tangent takes many solves. */
function stretch(objective: Objective, from: Point, trial: Point): Point {
  let best = trial;
  for (let k = 0; k < DOUBLINGS && best.cost < from.cost * FAR_GAIN; k++) {
    const further = objective.better(
      best.place.map((entry, i) => clamp(2 * entry - from.place[i], 0, 1)),
      best,
    );
    if (further === best) break;
    best = further;
  }
  return best;
}

/** Levenberg–Marquardt inside the unit cube, with Nielsen's rule for the damping. A failed solve is a rejected step. */
export function descend(objective: Objective, from: Point, plan: DescentPlan): Descent {
  let point = from;
  let damping = (plan.damping ?? 1) * point.cost;
  let idle = 0;
  const costs: number[] = [];
  for (let iteration = 0; iteration < plan.iterations; iteration++) {
    const { place, cost } = point;
    if (plan.record && cost > HOPELESS * plan.record.cost && point.steps > HOPELESS * plan.record.steps) break;
    costs.push(cost);
    const tangent = new Tangent(objective, point, plan);
    const negligible = plan.tolerance * cost + objective.floor;
    if (!(tangent.gainTo(boxStep(tangent, place, 0)) > negligible)) return { point, end: "converged" };
    let failed = false;
    for (let rejections = 0; point.place === place; rejections++) {
      const next = boxStep(tangent, place, damping);
      const promised = tangent.gainTo(next);
      const hopeless = rejections === REJECTIONS || (rejections > 0 && !(promised > negligible));
      if (hopeless) return { point, end: failed ? "blocked" : "converged" };
      let trial = objective.at(next, point);
      failed = !trial;
      if (trial && cost - trial.cost < GOOD_GAIN * promised) trial = tangent.bend(trial, damping);
      else if (trial && !plan.precise) trial = stretch(objective, point, trial);
      if (trial && trial.cost < cost) {
        damping *= Math.max(0.1, 1 - (2 * Math.min(1, (cost - trial.cost) / Math.abs(promised)) - 1) ** 3);
        point = trial;
      } else damping *= 2 ** (rejections + 2);
    }
    if (point.cost < (plan.record?.cost ?? Infinity)) objective.task.predictor.limit(point);
    idle = cost - point.cost > negligible ? 0 : idle + 1;
    if (idle === IDLE_STEPS || plan.isKnown?.(point)) return { point, end: "converged" };
    const pace = ((costs.at(-PACE_STEPS) ?? Infinity) - point.cost) / PACE_STEPS;
    if (point.cost - pace * plan.iterations > (plan.record?.cost ?? Infinity)) break;
  }
  return { point, end: "iteration-limit" };
}
