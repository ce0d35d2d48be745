import { ModelError } from "../errors.js";
import type { Jacobian } from "./graph/jacobian.js";
import type { Evaluator } from "./graph/tape.js";

/** A user's function of one point: it fills `out`. */
export type PointFunction<P> = (t: number, y: Float64Array, out: Float64Array, params: P) => void;

/** Marks an entry of `dy` that the user's function has not written. No computation gives it by chance. */
const UNSET = -1.2345678987654321e300;

/** Calls a user's `rhs` on arrays of its own, so that nothing it does to them can disturb the solver. */
export function wrapRhs<P>(rhs: PointFunction<P>, states: readonly string[], params: P): Evaluator {
  const size = states.length;
  const point = new Float64Array(size);
  const slope = new Float64Array(size);
  return (t, y, out, count) => {
    for (let k = 0; k < count; k++) {
      for (let i = 0; i < size; i++) {
        point[i] = y[k * size + i];
        slope[i] = UNSET;
      }
      rhs(t[k], point, slope, params);
      for (let i = 0; i < size; i++) {
        if (slope[i] === UNSET) {
          throw new ModelError(`rhs did not set dy[${i}], for ${states[i]}. Assign every entry of dy; return nothing.`);
        }
        out[k * size + i] = slope[i];
      }
    }
  };
}

export function wrapJacobian<P>(jacobian: PointFunction<P>, size: number, params: P): Jacobian {
  const point = new Float64Array(size);
  return (t, y, out) => {
    point.set(y);
    const returned: unknown = jacobian(t[0], point, out.fill(0), params);
    if (Array.isArray(returned)) {
      throw new ModelError("jacobian returned an array. Write ∂f[i]/∂y[j] to J[i * states.length + j] instead.");
    }
  };
}

/** Forward differences with the step √ε·|yⱼ|; a state near zero uses a share of its largest size so far. */
export function numericalJacobian(rhs: Evaluator, size: number): Jacobian {
  const [point, centre, shifted, largest] = Array.from({ length: 4 }, () => new Float64Array(size));
  return (t, y, out) => {
    point.set(y);
    rhs(t, point, centre, 1);
    for (let j = 0; j < size; j++) {
      largest[j] = Math.max(largest[j], Math.abs(y[j]));
      const scale = Math.max(Math.abs(y[j]), 1e-4 * largest[j]);
      point[j] = y[j] + (y[j] < 0 ? -1 : 1) * Math.sqrt(Number.EPSILON) * (scale > 1e-290 ? scale : 1);
      rhs(t, point, shifted, 1);
      for (let i = 0; i < size; i++) out[i * size + j] = (shifted[i] - centre[i]) / (point[j] - y[j]);
      point[j] = y[j];
    }
  };
}

/** The first few matrices that a user's Jacobian gives are compared with differences. */
const CHECKED_JACOBIANS = 2;

/** Warns of an entry that is far from the difference quotient: Newton's method would trust it, and could stop early. */
export function checkJacobian(jacobian: Jacobian, rhs: Evaluator, size: number, warnings: string[]): Jacobian {
  let unchecked = CHECKED_JACOBIANS;
  return (t, y, out) => {
    jacobian(t, y, out);
    if (unchecked === 0) return;
    unchecked--;
    const [differences, slopes] = [new Float64Array(size * size), new Float64Array(size)];
    numericalJacobian(rhs, size)(t, y, differences);
    rhs(t, y, slopes, 1);
    for (let i = 0; i < size; i++) {
      // Entries are weighed by their state's size, which makes those of a row comparable.
      const terms = y.reduce((sum, value, j) => sum + Math.abs(differences[i * size + j] * value), Math.abs(slopes[i]));
      const j = y.findIndex(
        (value, k) => Math.abs((out[i * size + k] - differences[i * size + k]) * value) > terms / 2,
      );
      if (j < 0 || terms === 0) continue;
      const [given, found] = [out, differences].map((matrix) => matrix[i * size + j].toPrecision(4));
      warnings.push(
        `jacobian gives J[${i * size + j}] = ${given} at t = ${t[0]}, but ∂f[${i}]/∂y[${j}] is about ${found}. ` +
          "The result may be wrong: correct jacobian, or leave it out.",
      );
      unchecked = 0;
      return;
    }
  };
}
