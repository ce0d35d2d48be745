import { gridPoint } from "../../numerics/float.js";
import { type Descent, type DescentPlan, descend } from "./descend.js";
import type { Objective, Point } from "./objective.js";

/** A scan tries this many intervals, and then as many within two of them on either side of the best. */
const INTERVALS = 24;
const ROUNDS = 5;
/** The iterations between scans. More would only creep up to a jump. */
const BRIEF = 6;

const gains = (to: Point, from: Point, { tolerance }: DescentPlan): boolean => to.cost < from.cost * (1 - tolerance);

/** The best point along one axis, on grids that end up finer than the observations. */
function scan(objective: Objective, from: Point, axis: number): Point {
  let best = from;
  for (let reach = 1; reach * from.means.length > 1; reach *= 2 / INTERVALS) {
    const centre = best.place[axis];
    const [low, high] = [Math.max(0, centre - reach), Math.min(1, centre + reach)];
    for (let k = 0; k <= INTERVALS; k++)
      best = objective.better(from.place.with(axis, gridPoint(low, high, k, INTERVALS)), best);
  }
  return best;
}

/**
 * A descent that also serves where the cost jumps, as it does each time an event passes an observation. A step into a
 * jump is rejected whole, so the parameters that move no event also descend alone.
 */
export function settle(objective: Objective, from: Point, plan: DescentPlan): Descent {
  const held = objective.task.axes.map(({ movesEvents }) => movesEvents);
  if (!held.includes(true)) return descend(objective, from, plan);
  const whole = { ...plan, record: undefined };
  for (let [round, start] = [1, from]; ; round++) {
    const { point } = descend(objective, start, whole);
    const alone = descend(objective, point, { ...whole, held });
    if (round === ROUNDS || !gains(alone.point, point, plan)) return alone;
    start = alone.point;
  }
}

/** The same, with scans of the parameters that move events: slopes see nothing of what lies past a jump. */
export function explore(objective: Objective, from: Point, plan: DescentPlan): Descent {
  const held = objective.task.axes.map(({ movesEvents }) => movesEvents);
  if (!held.includes(true)) return descend(objective, from, plan);
  const scanned = (start: Point): Point =>
    held.reduce((point, moves, axis) => (moves ? scan(objective, point, axis) : point), start);
  const brief = { ...plan, iterations: BRIEF };
  let descent = settle(objective, scanned(descend(objective, from, { ...brief, held }).point), brief);
  for (let round = 1; round < ROUNDS && !plan.isKnown?.(descent.point); round++) {
    const better = scanned(descent.point);
    if (!gains(better, descent.point, plan)) break;
    descent = settle(objective, better, brief);
  }
  return descent;
}
