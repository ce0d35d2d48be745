import { type Complex, indices } from "../../numerics/eigenvalues.js";
import { LU } from "../../numerics/lu.js";
import type { Characteristic } from "./characteristic.js";
import { changeBound, keyOf, type Transfer, transferAt } from "./transfer.js";

/** A contour that needs a shorter step than this in ln s runs into a zero. */
const LEAST_STEP = 1e-11;
/** The largest ‖M⁻¹Δ‖ in a step. */
const REACH = 0.85;
const NEWTON_STEPS = 12;

/** Numbers the distinct keys. Returns the first item with each, and each item's number. */
function distinct<Item>(items: readonly Item[], keyOfItem: (item: Item) => string): [Item[], number[]] {
  const keys = items.map(keyOfItem);
  const known = [...new Set(keys)];
  return [known.map((key) => items[keys.indexOf(key)]), keys.map((key) => known.indexOf(key))];
}

/**
 * Follows the argument of det M along paths in z = ln s. A step that changes M by Δ multiplies det M by
 * det(I + M⁻¹Δ). With ‖M⁻¹Δ‖ ≤ r in Frobenius' norm all along it, the argument of that is within −ln(1 − r) − r of
 * Im tr(M⁻¹Δ). That is less than π/2, so no turn can be missed.
 */
class Winding {
  private readonly lu: LU;
  private readonly changes: Float64Array;
  /** The distinct functions φ, with their values. Each column is divided by e^shrink, which prevents overflow. */
  private readonly functions: { transfer: Transfer; growth: number; shrink: number; value: Complex }[];
  /** The distinct directions of the terms' entries, each with M⁻¹ times it, and the norm of that. */
  private readonly directions: { entries: Float64Array; solved: Float64Array; norm: number }[];
  /** Each term is φ times `scale` times a direction, which is 0 outside of `rows`. */
  private readonly parts: { column: number; scale: number; rows: number[]; phi: number; direction: number }[];
  private at: Complex = [0, 0];
  /** arg det M, up to a multiple of π. */
  private phase = 0;
  stepsLeft: number;
  /** The shortest step so far, and ln|s| there: where the path came closest to a zero. */
  closest = { step: Infinity, x: NaN };

  constructor(private readonly characteristic: Characteristic) {
    const { size, terms, growth } = characteristic;
    const all = indices(size);
    const scaled = terms.map(({ entries, column }) => {
      const rows = all.filter((i) => entries[i] !== 0);
      return { column, rows, scale: entries[rows[0]], entries: entries.map((entry) => entry / entries[rows[0]]) };
    });
    const [functions, phis] = distinct(terms, ({ transfer, column }) => `${keyOf(transfer)} ${growth[column]}`);
    const [directions, places] = distinct(scaled, ({ rows, entries }) => `${rows.map((i) => [i, entries[i]])}`);
    this.functions = functions.map(({ transfer, column }) => ({
      transfer,
      growth: growth[column],
      shrink: 0,
      value: [0, 0],
    }));
    this.directions = directions.map(({ entries }) => ({ entries, solved: new Float64Array(2 * size), norm: 0 }));
    this.parts = scaled.map(({ column, rows, scale }, k) => ({
      column,
      rows,
      scale,
      phi: phis[k],
      direction: places[k],
    }));
    this.lu = new LU(size, true);
    this.changes = new Float64Array(size);
    this.stepsLeft = Math.max(4000, Math.min(2e5, 2e9 / size ** 3));
  }

  private visit(x: number, y: number): boolean {
    const { lu, functions, directions, changes: factors } = this;
    const { re, im } = lu;
    const { matrix, size: n, growth, norm } = this.characteristic;
    const shrinkAt = (power: number): number => Math.max(0, power * x - Math.log(norm));
    this.at = [x, y];
    for (let j = 0; j < n; j++)
      factors[j] = growth[j] === growth[j - 1] ? factors[j - 1] : -Math.exp(-shrinkAt(growth[j]));
    for (let i = 0; i < n * n; i += n) for (let j = 0; j < n; j++) re[i + j] = factors[j] * matrix[i + j];
    im.fill(0);
    for (const phi of functions) {
      phi.shrink = shrinkAt(phi.growth);
      phi.value = transferAt(phi.transfer, x, y, phi.shrink);
    }
    for (const { column, rows, scale, phi, direction } of this.parts) {
      for (const i of rows) {
        const entry = scale * directions[direction].entries[i];
        re[i * n + column] += functions[phi].value[0] * entry;
        im[i * n + column] += functions[phi].value[1] * entry;
      }
    }
    if (!lu.factor()) return false;
    for (const direction of directions) {
      const { solved } = direction;
      solved.fill(0, n).set(direction.entries);
      lu.solveComplex(solved);
      let squares = 0;
      for (let i = 0; i < solved.length; i++) squares += solved[i] * solved[i];
      direction.norm = Math.sqrt(squares);
    }
    // The pivots are stored inverted.
    this.phase = 0;
    for (let i = 0; i < n; i++) this.phase -= Math.atan2(im[i * n + i], re[i * n + i]);
    return directions.every((direction) => Number.isFinite(direction.norm));
  }

  /** A bound on ‖M⁻¹Δ‖ along a step. */
  private reach(step: Complex): number {
    const { changes, directions } = this;
    const bounds = this.functions.map(({ transfer, value, shrink }) =>
      changeBound(transfer, this.at, step, Math.sqrt(value[0] ** 2 + value[1] ** 2), shrink),
    );
    changes.fill(0);
    for (const { column, scale, phi, direction } of this.parts)
      changes[column] += Math.abs(scale) * directions[direction].norm * bounds[phi];
    let squares = 0;
    for (let j = 0; j < changes.length; j++) squares += changes[j] * changes[j];
    return Math.sqrt(squares);
  }

  /** tr(M⁻¹Δ) for a step to (x, y). */
  private trace(x: number, y: number): Complex {
    const n = this.characteristic.size;
    const changes = this.functions.map(({ transfer, value, shrink }) => {
      const moved = transferAt(transfer, x, y, shrink);
      return [moved[0] - value[0], moved[1] - value[1]];
    });
    let [re, im] = [0, 0];
    for (const { column, scale, phi, direction } of this.parts) {
      const { solved } = this.directions[direction];
      re += scale * (solved[column] * changes[phi][0] - solved[n + column] * changes[phi][1]);
      im += scale * (solved[column] * changes[phi][1] + solved[n + column] * changes[phi][0]);
    }
    return [re, im];
  }

  /** Newton's method in z, with d ln det M = tr(M⁻¹·dM). */
  findZero([x, y]: Complex): Complex | undefined {
    for (let count = 0; count < NEWTON_STEPS; count++) {
      if (!this.visit(x, y)) return count > 0 ? [x, y] : undefined;
      const [re, im] = this.trace(x + 1e-7, y);
      const factor = 1e-7 / (re * re + im * im);
      const length = factor * Math.hypot(re, im);
      if (!(length < 1)) return undefined;
      [x, y] = [x - factor * re, y + factor * im];
      if (length < 1e-10) return [x, y];
    }
    return undefined;
  }

  /** The change of the argument along a radial or a round path; NaN where the path meets a zero. */
  along([x0, y0]: Complex, [x1, y1]: Complex): number {
    const length = Math.hypot(x1 - x0, y1 - y0);
    const [ux, uy] = [(x1 - x0) / length, (y1 - y0) / length];
    // Where even the shortest delay holds the steps back, it takes one for each radian of its phase down to 0.
    const lags = this.functions.flatMap(({ transfer }) => (transfer.kind === "delay" ? transfer.lag : []));
    const lag = lags.length > 0 ? Math.min(...lags) : 0;
    let turned = 0;
    if (!this.visit(x0, y0)) return NaN;
    for (let done = 0, step = 1; done < length; step *= 2) {
      for (let reach = this.reach([step * ux, step * uy]); !(reach <= REACH) && step >= LEAST_STEP; ) {
        step *= Math.max(0.1, (0.9 * REACH) / reach) || 0.1;
        reach = this.reach([step * ux, step * uy]);
      }
      if (ux !== 0 && step < this.closest.step) this.closest = { step, x: this.at[0] };
      if (ux !== 0 && step < 1e-5 && lag * Math.exp(this.at[0]) > this.stepsLeft) this.stepsLeft = -1;
      if (step < LEAST_STEP || this.stepsLeft-- <= 0) return NaN;
      done = Math.min(length, done + step);
      const [x, y] = [x0 + done * ux, y0 + done * uy];
      const [expected, before] = [this.trace(x, y)[1], this.phase];
      if (!this.visit(x, y)) return NaN;
      const change = this.phase - before;
      turned += change + Math.PI * Math.round((expected - change) / Math.PI);
    }
    return turned;
  }
}

export interface ZeroCount {
  /** NaN if a zero lies on the edge, or if the count was given up. */
  readonly count: number;
  /** False if it was given up, or if there may be zeros beyond those counted. */
  readonly complete: boolean;
  readonly closest: Winding["closest"];
}

/** The zeros of det M with |arg s| < `angle`, by the argument principle. s = 0, where J is `singular`, is left out. */
export function countZeros(characteristic: Characteristic, angle: number, singular: boolean): ZeroCount {
  const inner = characteristic.inner(singular);
  if (!Number.isFinite(inner)) return { count: NaN, complete: false, closest: { step: Infinity, x: NaN } };
  const { radius: outer, certain } = characteristic.outer(inner);
  const winding = new Winding(characteristic);
  // The lower half of the contour mirrors the upper.
  const turned =
    winding.along([outer, 0], [outer, angle]) +
    winding.along([outer, angle], [inner, angle]) +
    winding.along([inner, angle], [inner, 0]);
  const complete = certain && winding.stepsLeft >= 0;
  return { count: Math.round(turned / Math.PI) + 0, complete, closest: winding.closest };
}

/** The zero of det M that Newton's method finds from `guess`. Both are given as ln s, so the imaginary axis is at π/2. */
export function zeroNear(characteristic: Characteristic, guess: Complex): Complex | undefined {
  return new Winding(characteristic).findZero(guess);
}
