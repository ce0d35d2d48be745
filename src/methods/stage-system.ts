import { LU, NEWTON_PIVOT } from "../numerics/lu.js";
import type { Archive } from "../support/archive.js";
import type { Jacobian } from "../symbolic/jacobian.js";
import type { Evaluator } from "../symbolic/tape.js";
import { type StageMatrix, stageMatrix } from "./stage-matrix.js";

/** The work that a run has done so far. */
export interface Counters {
  steps: number;
  rejectedSteps: number;
  evaluations: number;
  jacobians: number;
  factorizations: number;
}

export interface StageSetup {
  readonly rhs: Evaluator;
  /** Asked for only once a matrix is needed. */
  jacobian(): Jacobian;
  readonly states: number;
  readonly stages: number;
  readonly times: Float64Array;
  /** Entry [(q·stages + p)·states + i] is the weight of state i's slope at stage p in its value at stage q. */
  readonly weights: Float64Array;
  readonly base: Float64Array;
  readonly slopes: Float64Array;
  readonly counters: Counters;
}

/**
 * The equations of one implicit step, F = f(t, Y) with Y = base + W·F, and the linear algebra of Newton's method
 * for them. Arrays have a row for each stage and a column for each state.
 */
export class StageSystem {
  readonly times: Float64Array;
  readonly values: Float64Array;
  readonly slopes: Float64Array;
  readonly base: Float64Array;
  /** f(t, Y), as of the last `evaluate`. */
  readonly evaluated: Float64Array;
  /** The last correction, to F and to Y. */
  readonly slopeChange: Float64Array;
  readonly valueChange: Float64Array;
  /** For each value, the size of the terms whose rounding reaches it through f, as of the last `factor`. */
  readonly noise: Float64Array;
  /** Until a matrix is factored, the Jacobian counts as zero, and Newton's method is fixed-point iteration. */
  factored = false;
  private stageLU: LU | undefined;
  private linear: (Jacobian & StageMatrix & Record<"entries" | "time" | "point" | "own", Float64Array>) | undefined;

  constructor(readonly setup: StageSetup) {
    const size = setup.states * setup.stages;
    this.times = setup.times;
    this.slopes = setup.slopes;
    this.base = setup.base;
    this.values = new Float64Array(size);
    this.evaluated = new Float64Array(size);
    this.slopeChange = new Float64Array(size);
    this.valueChange = new Float64Array(size);
    this.noise = new Float64Array(size);
  }

  persist(archive: Archive): void {
    archive.keep(this, "values", "noise", "factored");
    if (!archive.value("prepared", this.linear !== undefined)) return;
    this.linear ??= this.prepareMatrix();
    const { lu, largest } = this.linear;
    archive.value("largest", largest);
    archive.keep(lu, ...(lu instanceof LU ? ["re", "pivots", "first", "last"] : ["re"]));
  }

  /** out = W·x. */
  weigh(x: Float64Array, out: Float64Array): void {
    const { weights, states: n, stages } = this.setup;
    if (stages === 1) {
      for (let i = 0; i < n; i++) out[i] = weights[i] * x[i];
      return;
    }
    if (stages !== 3) {
      for (let k = 0; k < out.length; k++) {
        const i = k % n;
        out[k] = 0;
        for (let p = 0; p < stages; p++) out[k] += weights[(k - i) * stages + p * n + i] * x[p * n + i];
      }
      return;
    }
    for (let i = 0; i < n; i++) {
      const a = x[i];
      const b = x[n + i];
      const c = x[2 * n + i];
      out[i] = weights[i] * a + weights[n + i] * b + weights[2 * n + i] * c;
      out[n + i] = weights[3 * n + i] * a + weights[4 * n + i] * b + weights[5 * n + i] * c;
      out[2 * n + i] = weights[6 * n + i] * a + weights[7 * n + i] * b + weights[8 * n + i] * c;
    }
  }

  /** Sets every stage's value to `state`, or to its own row of that, and the slopes to match. */
  hold(state: Float64Array): void {
    const { weights, states: n, stages } = this.setup;
    const { slopeChange: column } = this;
    this.stageLU ??= new LU(stages);
    for (let i = 0; i < n; i++) {
      for (let k = 0; k < stages * stages; k++) this.stageLU.re[k] = weights[k * n + i];
      for (let q = 0; q < stages; q++) {
        this.values[q * n + i] = state[(q * n + i) % state.length];
        column[q] = this.values[q * n + i] - this.base[q * n + i];
      }
      if (this.stageLU.factor()) this.stageLU.solve(column);
      for (let q = 0; q < stages; q++) this.slopes[q * n + i] = column[q];
    }
  }

  evaluate(): void {
    const { setup } = this;
    setup.rhs(this.times, this.values, this.evaluated, setup.stages);
    setup.counters.evaluations += setup.stages;
  }

  /** Solves (I − J·W)·ΔF = f − F, and sets ΔY = W·ΔF. */
  correct(): void {
    const { evaluated, slopes, slopeChange } = this;
    for (let k = 0; k < slopeChange.length; k++) slopeChange[k] = evaluated[k] - slopes[k];
    if (this.factored) this.linear?.lu.solve(slopeChange);
    this.weigh(slopeChange, this.valueChange);
  }

  /** Factors I − J·W at the present values. An infinite derivative counts as zero, and a singular matrix as I. */
  factor(): void {
    const { weights, states: n, stages, counters } = this.setup;
    this.linear ??= this.prepareMatrix();
    const { pattern, evaluate, lu, positions, pivots, entries, time, point, own } = this.linear;
    const { rows, columns } = pattern;
    const { noise } = this;
    lu.re.fill(0);
    for (let q = 0, at = 0; q < stages; q++) {
      time[0] = this.times[q];
      for (let i = 0; i < n; i++) {
        point[i] = this.values[q * n + i];
        own[i] = 0;
      }
      evaluate(time, point, entries);
      for (let k = 0; k < entries.length; k++) {
        const entry = Number.isFinite(entries[k]) ? entries[k] : 0;
        own[rows[k]] += Math.abs(entry * point[columns[k]]);
        for (let p = 0; p < stages; p++) lu.re[positions[at++]] = -entry * weights[(q * stages + p) * n + columns[k]];
      }
      for (let i = 0, k = q * n; i < n; i++, k++) {
        noise[k] = Math.abs(weights[(q * stages + q) * n + i] * own[i]) / (1 + Math.abs(lu.re[pivots[k]]));
        lu.re[pivots[k]] += 1;
      }
    }
    this.factored = lu.factor(NEWTON_PIVOT);
    counters.jacobians += stages;
    counters.factorizations++;
  }

  private prepareMatrix(): NonNullable<StageSystem["linear"]> {
    const { states, stages } = this.setup;
    const jacobian = this.setup.jacobian();
    const [entries, time, point, own] = [jacobian.pattern.rows.length, 1, states, states].map(
      (n) => new Float64Array(n),
    );
    return { ...jacobian, ...stageMatrix(jacobian.pattern, stages), entries, time, point, own };
  }
}
