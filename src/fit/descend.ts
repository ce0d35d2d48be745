import { dot } from "../numerics/statistics.js";
import { boxStep, gramOf, predictedGain, type Quadratic } from "./box-step.js";
import { differentiate } from "./derivatives.js";
import type { Objective, Point } from "./objective.js";

export interface DescentPlan {
  /** Whether derivatives are of second order. */
  readonly precise: boolean;
  /** The descent ends when less than this share of the cost is left to gain. */
  readonly tolerance: number;
  readonly iterations: number;
  /** Ends the descent early, at a point that is known to lead nowhere new. */
  readonly isKnown?: (point: Point) => boolean;
}

export interface Descent {
  readonly point: Point;
  /** `blocked`: the steps that promise a gain cannot be solved. `tired`: the iterations ran out. */
  readonly end: "converged" | "blocked" | "tired";
}

/** The first damping, as a share of the cost: a step across the whole cube must promise this much. */
const FIRST_DAMPING = 1;
const REJECTIONS = 12;
/** So many steps in a row that gain less than the tolerance end a descent. */
const IDLE_STEPS = 3;

function linearise(objective: Objective, point: Point, precise: boolean): Quadratic {
  const slopes = objective.slopes(point);
  const columns = differentiate(objective, point, precise).map((column) => column.map((entry, k) => entry * slopes[k]));
  return { gram: gramOf(columns), gradient: columns.map((column) => dot(column, point.residuals)) };
}

/** Levenberg–Marquardt inside the unit cube, with Nielsen's rule for the damping. A failed solve is a rejected step. */
export function descend(objective: Objective, from: Point, plan: DescentPlan): Descent {
  let point = from;
  let damping = FIRST_DAMPING * point.cost;
  let idle = 0;
  for (let iteration = 0; iteration < plan.iterations; iteration++) {
    const { place, cost } = point;
    const quadratic = linearise(objective, point, plan.precise);
    const gainTo = (next: Float64Array): number =>
      predictedGain(
        quadratic,
        next.map((entry, k) => entry - place[k]),
      );
    const negligible = plan.tolerance * cost + objective.floor;
    if (!(gainTo(boxStep(quadratic, place, 0)) > negligible)) return { point, end: "converged" };
    let failed = false;
    for (let rejections = 0; point.place === place; rejections++) {
      const next = boxStep(quadratic, place, damping);
      const promised = gainTo(next);
      const hopeless = rejections === REJECTIONS || (rejections > 0 && !(promised > negligible));
      if (hopeless) return { point, end: failed ? "blocked" : "converged" };
      const trial = objective.at(next);
      failed = !trial;
      if (trial && trial.cost < cost) {
        damping *= Math.max(0.1, 1 - (2 * Math.min(1, (cost - trial.cost) / Math.abs(promised)) - 1) ** 3);
        point = trial;
      } else damping *= 2 ** (rejections + 2);
    }
    objective.task.predictor.limit(point);
    idle = cost - point.cost > negligible ? 0 : idle + 1;
    if (idle === IDLE_STEPS || plan.isKnown?.(point)) return { point, end: "converged" };
  }
  return { point, end: "tired" };
}
