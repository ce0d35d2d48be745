import { addMultiple } from "../../numerics/gmres.js";
import type { Params } from "../../problem/model.js";
import type { Axis } from "./axis.js";
import type { Accuracy, Predictor } from "./predictor.js";

/** Means as a function on the unit cube. */
interface Objective {
  readonly task: { readonly predictor: Predictor; readonly axes: readonly Axis[] };
  readonly accuracy: Accuracy;
  paramsAt(place: Float64Array): Params;
  predict(place: Float64Array): { readonly means: Float64Array } | undefined;
}

/** The means at a place of the unit cube. */
interface Point {
  readonly place: Float64Array;
  readonly means: Float64Array;
  readonly steps: number;
}

/** The longest difference step, on an axis of length 1. */
const LONGEST = 0.25;
/** A change counts as real from this many times the solver's error. */
const ABOVE_NOISE = 30;
/** A step is tried again if the change that it makes is off its target by more than this factor. */
const SLACK = 30;
const ATTEMPTS = 4;
/** The step for a function that is exact but for rounding. */
const EXACT_STEP = 1e-6;

function scaled(column: Float64Array, factor: number): Float64Array {
  const product = new Float64Array(column.length);
  addMultiple(product, factor, column);
  return product;
}

/** The means at a signed distance from a point, along one axis. */
interface Probe {
  readonly step: number;
  readonly means: Float64Array;
}

function probe(objective: Objective, point: Point, axis: number, step: number): Probe | undefined {
  const place = point.place.slice();
  place[axis] += step;
  if (place[axis] < 0 || place[axis] > 1 || place[axis] === point.place[axis]) return undefined;
  const means = objective.predict(place)?.means;
  return means && { step, means };
}

/** The largest change from `before` to `after` in any series, relative to the size of that series. */
function relativeChange(objective: Objective, before: Float64Array, after: Float64Array): number {
  let change = 0;
  let k = 0;
  for (const { length } of objective.task.predictor.split(before)) {
    let [gap, size] = [0, 0];
    for (const end = k + length; k < end; k++) {
      gap = Math.max(gap, Math.abs(after[k] - before[k]));
      size = Math.max(size, Math.abs(after[k]), Math.abs(before[k]));
    }
    if (gap > 0) change = Math.max(change, gap / size);
  }
  return change;
}

/** A probe on either side. Where an event may pass an observation, it is the side that changes less, and so has no jump. */
function sidedProbe(objective: Objective, point: Point, axis: number, size: number): Probe | undefined {
  const ahead = probe(objective, point, axis, size);
  if (ahead && !objective.task.axes[axis].movesEvents) return ahead;
  const behind = probe(objective, point, axis, -size);
  if (!ahead || !behind) return ahead ?? behind;
  const change = ({ means }: Probe): number => relativeChange(objective, point.means, means);
  return change(behind) < change(ahead) ? behind : ahead;
}

/**
 * A probe whose step changes the means by about `target`. An adaptive solver's error jumps as its steps shift, so a
 * difference must stand well above that error. Undefined where even the longest step has no effect, or none is solved.
 */
function tunedProbe(objective: Objective, point: Point, axis: number, target: number): Probe | undefined {
  let size = Math.min(LONGEST, target / objective.task.axes[axis].length);
  let kept: Probe | undefined;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const found = sidedProbe(objective, point, axis, size);
    if (!found) break;
    const change = relativeChange(objective, point.means, found.means);
    if (change > ABOVE_NOISE * objective.accuracy.noise) kept = found;
    const next = Math.min(LONGEST, (size * target) / change);
    if (next === size || (kept === found && change > target / SLACK && change < target * SLACK)) break;
    size = next;
  }
  return kept;
}

/**
 * ∂means/∂place, a column an axis. Where there are no exact sensitivities, they are differences that stay inside the
 * bounds. If `precise`, each is then the slope of a parabola through three points, which lie on one side where the other is out of bounds, cannot be solved or may jump.
 */
export function differentiate(objective: Objective, point: Point, precise: boolean): Float64Array[] {
  const { predictor, axes } = objective.task;
  const names = axes.map(({ name }) => name);
  const exact =
    names.length > 0
      ? predictor.slopes(objective.paramsAt(point.place), names, objective.accuracy, precise, point.steps)
      : [];
  if (exact) return exact.map((column, k) => scaled(column, axes[k].stretch(point.place[k])));
  const { noise } = objective.accuracy;
  // These balance the solver's error against that of the formula. The parabola's is kept short for sharp epidemics.
  const target = precise ? Math.cbrt(noise) / 2 : Math.sqrt(noise);
  return objective.task.axes.map(({ movesEvents }, axis) => {
    const near = tunedProbe(objective, point, axis, target);
    if (!near) return new Float64Array(point.means.length);
    const slope = ({ means, step }: Probe, k: number): number => (means[k] - point.means[k]) / step;
    const at = (factor: number): Probe | undefined => probe(objective, point, axis, factor * near.step);
    const far = precise && (movesEvents ? at(0.5) : (at(-1) ?? at(2)));
    if (!far) return point.means.map((_, k) => slope(near, k));
    return point.means.map((_, k) => (slope(near, k) * far.step - slope(far, k) * near.step) / (far.step - near.step));
  });
}

/** The gradient of a function on the unit cube that needs no solve. It is 0 along an axis where that has no value. */
export function gradientOf(f: (place: Float64Array) => number, place: Float64Array): number[] {
  return Array.from(place, (entry, axis) => {
    const [low, high] = [Math.max(0, entry - EXACT_STEP), Math.min(1, entry + EXACT_STEP)];
    return (f(place.with(axis, high)) - f(place.with(axis, low))) / (high - low) || 0;
  });
}
