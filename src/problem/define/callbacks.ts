import { seededRandom } from "../../numerics/random.js";
import { independentColumns, type Pattern } from "../../numerics/sparse/pattern.js";
import type { Warn } from "../../support/diagnostics.js";
import { warning } from "../../support/diagnostics.js";
import { ModelError } from "../../support/errors.js";
import { brief } from "../../support/rounding.js";
import type { Derivatives } from "../../symbolic/jacobian.js";
import type { Evaluator } from "../../symbolic/tape.js";

/** A user's function of one point: it fills `out`. `past` has the states at each delayed time. */
export type PointFunction<P> = (t: number, y: Float64Array, out: Float64Array, params: P, past: Float64Array[]) => void;

/** The entries of a row: the model's own states, all states, so many vectors of past values, and in all. */
export interface RowShape {
  readonly size: number;
  readonly total: number;
  readonly delays: number;
  readonly width: number;
}

/** Arrays for a user's function, and a way to fill them from the row at y[at]. */
function pointFor({ size, total, delays }: RowShape) {
  const [point, ...past] = Array.from({ length: 1 + delays }, () => new Float64Array(size));
  const load = (y: Float64Array, at: number): void => {
    for (let i = 0; i < size; i++) point[i] = y[at + i];
    for (let k = 0, pair = at + total; k < delays; k++) {
      for (let i = 0; i < size; i++, pair += 2) past[k][i] = y[pair] + y[pair + 1] * point[i];
    }
  };
  return { point, past, load };
}

/** Marks an entry of `dy` that the user's function has not written. No computation gives it by chance. */
const UNSET = -1.2345678987654321e300;

/** Calls a user's `rhs` on arrays of its own, so that nothing it does to them can disturb the solver. */
export function wrapRhs<P>(rhs: PointFunction<P>, states: readonly string[], params: P, shape: RowShape): Evaluator {
  const { size, width } = shape;
  const { point, past, load } = pointFor(shape);
  const slope = new Float64Array(size);
  return (t, y, out, count) => {
    for (let k = 0; k < count; k++) {
      load(y, k * width);
      for (let i = 0; i < size; i++) slope[i] = UNSET;
      rhs(t[k], point, slope, params, past);
      for (let i = 0; i < size; i++) {
        if (slope[i] === UNSET) {
          throw new ModelError(`rhs did not set dy[${i}], for ${states[i]}. Assign every entry of dy; return nothing.`);
        }
        out[k * size + i] = slope[i];
      }
    }
  };
}

export function wrapJacobian<P>(jacobian: PointFunction<P>, params: P, shape: RowShape): Derivatives {
  const { point, past, load } = pointFor(shape);
  let entries: Float64Array | undefined;
  return (t, y, out) => {
    load(y, 0);
    entries ??= new Float64Array(out.length);
    const returned: unknown = jacobian(t[0], point, entries.fill(0), params, past);
    if (Array.isArray(returned)) {
      throw new ModelError("jacobian returned an array. Write ∂f[i]/∂y[j] to J[i * states.length + j] instead.");
    }
    out.set(entries);
  };
}

/** Evaluates functions of one point on rows of `width`. */
export function byRows(
  formulas: readonly ((t: Float64Array, row: Float64Array) => number)[],
  width: number,
): Evaluator {
  return (t, y, out, count) => {
    for (let k = 0, at = 0; k < count; k++) {
      const [time, row] = [t.subarray(k), y.subarray(k * width)];
      for (const formula of formulas) out[at++] = formula(time, row);
    }
  };
}

/** A step of √ε·|y|, away from 0. A state near zero uses a share of its largest size so far. */
function nudged(value: number, largest: number): number {
  const scale = Math.max(Math.abs(value), 1e-4 * largest);
  return value + (value < 0 ? -1 : 1) * Math.sqrt(Number.EPSILON) * (scale > 1e-290 ? scale : 1);
}

/** Forward differences, for several columns at once where they share no row. */
export function numericalJacobian(
  rhs: Evaluator,
  pattern: Pattern,
  largest = new Float64Array(pattern.size),
): Derivatives {
  const { size, rows } = pattern;
  const { groups, starts, members } = independentColumns(pattern);
  const [centre, shifted] = Array.from({ length: 2 }, () => new Float64Array(size));
  let point = centre.slice();
  return (t, y, out) => {
    if (point.length < y.length) point = y.slice();
    point.set(y);
    rhs(t, point, centre, 1);
    for (const group of groups) {
      for (const j of group) {
        largest[j] = Math.max(largest[j], Math.abs(y[j]));
        point[j] = nudged(y[j], largest[j]);
      }
      rhs(t, point, shifted, 1);
      for (const j of group) {
        for (let k = starts[j]; k < starts[j + 1]; k++) {
          const i = rows[members[k]];
          out[members[k]] = (shifted[i] - centre[i]) / (point[j] - y[j]);
        }
        point[j] = y[j];
      }
    }
  };
}

const PATTERN_TRIALS = 48;

/** Moves random sets of states, and refuses a row that changes although its pattern holds none of them. */
export function checkPattern(
  given: Derivatives,
  rhs: Evaluator,
  pattern: Pattern,
  states: readonly string[],
): Derivatives {
  let checked = false;
  return (t, y, out) => {
    given(t, y, out);
    if (checked) return;
    checked = true;
    const { size, rows, columns } = pattern;
    const random = seededRandom(1);
    const [centre, shifted] = [y.slice(), y.slice()];
    rhs(t, y, centre, 1);
    for (let trial = 0; trial < PATTERN_TRIALS; trial++) {
      const point = y.map((value, j) =>
        j < size && random() * (size + rows.length) < size ? nudged(value, 0) : value,
      );
      rhs(t, point, shifted, 1);
      for (let k = 0; k < rows.length; k++) if (point[columns[k]] !== y[columns[k]]) shifted[rows[k]] = NaN;
      const row = shifted.findIndex((slope, i) => Math.abs(slope - centre[i]) > 0);
      if (row >= 0) throw new ModelError(`${states[row]} depends on a state that pattern[${row}] leaves out. Add it.`);
    }
  };
}

/** The first few matrices that a user's Jacobian gives are compared with differences. */
const CHECKED_JACOBIANS = 2;

/** Newton's method would trust a wrong entry, and could stop early. So differences take over where one is found. */
export function checkJacobian(given: Derivatives, rhs: Evaluator, pattern: Pattern, warn: Warn): Derivatives {
  const { size, rows, columns } = pattern;
  let unchecked = CHECKED_JACOBIANS;
  let trusted = given;
  return (t, y, out) => {
    trusted(t, y, out);
    if (unchecked === 0) return;
    unchecked--;
    const [differences, slopes] = [new Float64Array(rows.length), new Float64Array(size)];
    numericalJacobian(rhs, pattern)(t, y, differences);
    rhs(t, y, slopes, 1);
    // Entries are weighed by their state's size, which makes those of a row comparable.
    const terms = slopes.map(Math.abs);
    for (let k = 0; k < rows.length; k++) terms[rows[k]] += Math.abs(differences[k] * y[columns[k]]);
    const k = rows.findIndex(
      (i, at) => terms[i] > 0 && Math.abs((out[at] - differences[at]) * y[columns[at]]) > terms[i] / 2,
    );
    if (k < 0) return;
    warn(
      warning(
        "wrong-jacobian",
        `jacobian gives J[${k}] = ${brief(out[k])} at t = ${t[0]}, but ∂f[${rows[k]}]/∂y[${columns[k]}] is about ` +
          `${brief(differences[k])}. Differences are used in its place.`,
      ),
    );
    [unchecked, trusted] = [0, numericalJacobian(rhs, pattern)];
    out.set(differences);
  };
}
