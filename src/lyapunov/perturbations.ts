import type { Stepper } from "../methods/method.js";
import { indices } from "../numerics/eigenvalues.js";
import { addMultiple, dot } from "../numerics/gmres.js";
import type { Problem } from "../problem/problem.js";
import { ModelError } from "../support/errors.js";
import { longestDelay } from "./variational.js";

/** Perturbations are made orthonormal again once a size has left this range, or its reciprocal. */
const RANGE = 2 ** 24;
/** Or once less than this share of one is independent of those before it. Below the second share, that is rounding. */
const [SKEWED, DEPENDENT] = [1e-3, 1e-14];
/** Without a delay, the earlier values are at least this share of the span apart. */
const SHORTEST_SPACING = 1e-6;

/**
 * The perturbations of a run, as the columns of V = Q·R. The kth exponent is the rate at which Rₖₖ grows. A column is
 * the model's own states. Where there are more columns than those, it has their values at some earlier times too.
 */
export class Perturbations {
  /** See `VariationalSystem.extend`. */
  readonly mixture: Float64Array[];
  /** ln Rₖₖ, as it would be without any rescaling. */
  readonly logs: Float64Array;
  private readonly removed: Float64Array;
  private readonly earlier: Float64Array[];
  private readonly Q: Float64Array[];
  /** Column by column. A column of R is as long as that of V. */
  private readonly R: Float64Array[];
  private readonly spacing: number;
  private due = -Infinity;
  /** How many earlier values are still to be taken, before which nothing can be measured. */
  missing: number;

  constructor(
    private readonly problem: Problem,
    readonly count: number,
  ) {
    const { shown, start, end } = problem;
    const columns = (length: number): Float64Array[] => indices(count).map(() => new Float64Array(length));
    this.missing = count > shown ? 2 * Math.ceil(count / shown) : 0;
    this.spacing = longestDelay(problem) / this.missing || SHORTEST_SPACING * (end - start);
    this.mixture = columns(count).map((column, k) => column.with(k, 1));
    [this.earlier, this.Q, this.R] = [this.missing * shown, (this.missing + 1) * shown, count].map(columns);
    [this.logs, this.removed] = [0, 1].map(() => new Float64Array(count));
  }

  /** Keeps the row that starts at y[at] among the earlier values, if it is time to. */
  remember(time: number, y: Float64Array, at: number): void {
    const { shown, states } = this.problem;
    if (time < this.due || this.count <= shown) return;
    this.earlier.forEach((values, k) => {
      const first = at + (k + 1) * states.length;
      values.copyWithin(shown, 0).set(y.subarray(first, first + shown));
    });
    this.due = time + this.spacing;
    this.missing = Math.max(0, this.missing - 1);
  }

  /** Factorises the row that starts at y[at], by the modified Gram–Schmidt process, and sets `logs`. */
  measure(y: Float64Array, at: number): void {
    const { Q, R, earlier } = this;
    const { shown, states } = this.problem;
    for (let k = 0; k < Q.length; k++) {
      const q = Q[k];
      for (let i = 0; i < q.length; i++) q[i] = i < shown ? y[at + (k + 1) * states.length + i] : earlier[k][i - shown];
      for (let j = 0; j < k; j++) {
        R[k][j] = dot(Q[j], q);
        addMultiple(q, -R[k][j], Q[j]);
      }
      const size = Math.sqrt(dot(q, q));
      R[k][k] = size;
      // No column is measured against the last.
      if (k < Q.length - 1 && size > 0) for (let i = 0; i < q.length; i++) q[i] /= size;
      this.logs[k] = Math.log(size) + this.removed[k];
    }
  }

  /** The first perturbation of which nothing is left beside those before it; −1 if there is none. */
  private get lost(): number {
    return this.R.findIndex((column, k) => !(column[k] > DEPENDENT * Math.sqrt(dot(column, column))));
  }

  checkSurvival(): void {
    const { lost } = this;
    if (lost === 0) throw new ModelError("every perturbation is wiped out, so the Lyapunov exponent is −∞.");
    if (lost > 0)
      throw new ModelError(
        `perturbations are wiped out in all but ${lost} of the directions, so the other Lyapunov exponents are −∞. Ask for only ${lost}.`,
      );
  }

  /** Call after `measure`. One that is lost may come back from the past, so it is waited for while that is possible. */
  get needsRescaling(): boolean {
    const { R } = this;
    let isSkewed = false;
    for (let k = 0; k < R.length; k++) {
      const length = Math.sqrt(dot(R[k], R[k]));
      if (length > RANGE || (length > 0 && length < 1 / RANGE)) return true;
      isSkewed ||= R[k][k] < SKEWED * length;
    }
    return isSkewed && this.lost < 0;
  }

  /** Multiplies V by R⁻¹ from the last `measure`, together with all that `holder` has of its past. */
  rescale(holder: Pick<Stepper, "entriesOf" | "rescaled">): void {
    this.checkSurvival();
    const { R, count } = this;
    const n = this.problem.states.length;
    const columns = indices(count).map((k) => {
      const entries = [this.mixture[k], this.earlier[k]];
      for (let i = 0; i < n; i++) for (const each of holder.entriesOf?.((k + 1) * n + i) ?? []) entries.push(each);
      return entries;
    });
    for (let k = 0; k < count; k++) {
      columns[k].forEach((entries, part) => {
        for (let j = 0; j < k; j++) addMultiple(entries, -R[k][j], columns[j][part]);
        for (let e = 0; e < entries.length; e++) entries[e] /= R[k][k];
      });
      this.removed[k] = this.logs[k];
      for (let i = 0; i < n; i++) holder.rescaled?.((k + 1) * n + i, 1 / R[k][k]);
    }
  }
}
