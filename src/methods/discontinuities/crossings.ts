import { NODES } from "../../kernels/radau.generated.js";
import { ROW, TABLES, transform } from "../../kernels/step.js";
import { STAGES } from "../../kernels/step-constants.js";
import { bernsteinRows, firstBelow, splitAt } from "../../numerics/bernstein.js";
import type { Interval } from "../../symbolic/interval.js";

/** A switching function g(t, y), which is to stay between two bounds within a step. */
export interface Surface {
  lower: number;
  upper: number;
  /** g at the step's nodes. */
  readonly nodes: Float64Array;
  /** How far the tolerance and rounding leave g in doubt, and how far rounding alone does. */
  slack: number;
  rounding: number;
  /** Whether g has moved clear of the bound that it last came through. */
  cleared: boolean;
  /** Its value where the last step ended, or after the last jump. */
  last: number;
  /** When it was last crossed, the furthest that g has been from its bounds since, and the longest time between crossings. */
  crossedAt: number;
  depth: number;
  longestSwing: number;
  /** Whether it is an event's test. */
  readonly fires: boolean;
}

export function newSurface(lower: number, upper: number, fires = false): Surface {
  return {
    fires,
    lower,
    upper,
    nodes: new Float64Array(ROW),
    slack: 0,
    rounding: 0,
    last: NaN,
    cleared: true,
    crossedAt: NaN,
    depth: 0,
    longestSwing: 0,
  };
}

/** The distance from a value to the nearer bound; negative outside them. */
export const marginOf = ({ lower, upper }: Surface, value: number): number => Math.min(value - lower, upper - value);

/** Swings have died down once they stay within so many slacks, and last this share of the longest. */
const DIED_DOWN = { slacks: 10, share: 0.02 };

/**
 * Call at each crossing. A switch that acts through another state makes g swing about its bound ever faster, without
 * end. Returns whether those swings have become too small to follow. Their limit is a slide.
 */
export function hasDiedDown(surface: Surface, time: number): boolean {
  const { crossedAt, depth, longestSwing, slack } = surface;
  const swing = time - crossedAt;
  surface.crossedAt = time;
  surface.depth = 0;
  if (swing > longestSwing) surface.longestSwing = swing;
  return depth <= DIED_DOWN.slacks * slack && swing < DIED_DOWN.share * longestSwing;
}

/** Where a step should end, as a share of it. */
export interface Crossing {
  readonly surface: Surface;
  readonly share: number;
  /** +1 through the upper bound and −1 through the lower; 0 where the step is too long to tell. */
  readonly direction: number;
  /** Whether it goes straight back through the bound that it came through. */
  readonly returns: boolean;
}

/** A step is aimed this share of the slack past the bound, so that it surely crosses. */
const OVERSHOOT = 1e-3;
/** It is accepted up to so many times that far past it, and so many roundings. */
const ACCEPTED = { overshoots: 10, roundings: 4 };
/** The polynomial's error is about its last two Legendre terms. A share of the third guards against a chance zero. */
const THIRD_TERM_SHARE = 0.1;
/** A bound is out of reach if it is this many times that error away. */
const SAFE_MARGIN = 4;
/** A move back towards a bound is real if it is this many times the error. */
const CLEAR_REBOUND = 100;

let toBernstein: number[][] | undefined;
const changes = new Float64Array(ROW);

/** Bounds for the polynomial through a step's nodes, which strays from them by less than twice their spread. */
export function roughRangeOf(nodes: Float64Array): Interval {
  let least = nodes[0];
  let most = least;
  for (let q = 1; q < ROW; q++) {
    least = Math.min(least, nodes[q]);
    most = Math.max(most, nodes[q]);
  }
  return [3 * least - 2 * most, 3 * most - 2 * least];
}

/** Whether a bound is within reach of g's polynomial. */
export function isNear({ nodes, lower, upper }: Surface): boolean {
  const range = roughRangeOf(nodes);
  return !(range[0] >= lower && range[1] <= upper);
}

/** A polynomial as its first value and the Bernstein coefficients of the change from that, which enclose it. */
interface Enclosure {
  readonly origin: number;
  readonly curve: number[];
  readonly low: number;
  readonly high: number;
  /** About how far it is from the function that it interpolates. */
  readonly truncation: number;
}

/** Where a node has no value, as log(y) has none at 0, the nearest one stands in. */
export function enclosureOf(nodes: Float64Array): Enclosure {
  const origin = Number.isFinite(nodes[0]) ? nodes[0] : (nodes.find(Number.isFinite) ?? NaN);
  toBernstein ??= bernsteinRows(NODES);
  const curve: number[] = [];
  let [low, high] = [0, 0];
  for (let q = 0; q < ROW; q++) changes[q] = Number.isFinite(nodes[q]) ? nodes[q] - origin : q > 0 ? changes[q - 1] : 0;
  for (let k = 0; k < ROW; k++) {
    let sum = 0;
    for (let q = 0; q < ROW; q++) sum += changes[q] * toBernstein[q][k];
    curve.push(sum);
    low = Math.min(low, sum);
    high = Math.max(high, sum);
  }
  transform(TABLES.toLegendre, changes, 0, changes, 0);
  const truncation =
    Math.abs(changes[0]) + Math.abs(changes[STAGES]) + THIRD_TERM_SHARE * Math.abs(changes[STAGES - 1]);
  return { origin, curve, low: origin + low, high: origin + high, truncation };
}

/**
 * The first place at which g's polynomial passes a bound by more than its slack, also between two nodes: its Bernstein
 * coefficients enclose it. `setSlack` is called only if the slack is needed.
 */
export function findCrossing(
  surface: Surface,
  aimed: boolean,
  mayHalve: boolean,
  setSlack: () => void,
): Crossing | undefined {
  const { nodes, lower, upper } = surface;
  const { origin, curve, low, high, truncation } = enclosureOf(nodes);
  if (Number.isNaN(origin) || Math.min(low - lower, upper - high) >= SAFE_MARGIN * truncation) return undefined;
  setSlack();
  const { slack, rounding } = surface;
  const resolved = truncation <= slack || !mayHalve || !nodes.every(Number.isFinite);
  let first: Crossing | undefined = resolved ? undefined : { surface, share: 0.5, direction: 0, returns: false };
  // An event that has just fired may fire again on a smaller scale than the slack, as a bouncing ball's does.
  const justFired = surface.fires && !surface.cleared;
  const accepted = aimed || justFired ? ACCEPTED.overshoots * OVERSHOOT * slack + ACCEPTED.roundings * rounding : slack;
  for (let direction = -1; direction <= 1; direction += 2) {
    const bound = direction > 0 ? upper : lower;
    if (!Number.isFinite(bound)) continue;
    const inside = curve.map((change) => direction * (bound - origin - change));
    const rebounds = inside[0] <= slack && inside[0] - inside[1] > CLEAR_REBOUND * (truncation + rounding);
    if (justFired && rebounds) return { surface, share: 0, direction, returns: false };
    // It may have been let through the bound a little before it got there.
    const lead = surface.cleared ? 0 : Math.min(0, inside[0]);
    const out = firstBelow(inside, lead - accepted);
    if (out === Infinity) continue;
    const outside = splitAt(inside, out)[0].map((value) => -value);
    const staysAtBound = firstBelow(outside, -slack) === Infinity;
    const returns = staysAtBound && !surface.cleared;
    const back = firstBelow(outside.reverse(), OVERSHOOT * slack + rounding);
    const share = returns || (staysAtBound && inside[0] <= 0) ? 0 : Math.max(0, out * (1 - back)) || 0;
    if (share < (first?.share ?? 1) && (resolved || share > 0)) first = { surface, share, direction, returns };
  }
  return first;
}
