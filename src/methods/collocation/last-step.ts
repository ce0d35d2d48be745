import { STAGES } from "../../kernels/backend.js";
import { NODES, TO_LEGENDRE, transform } from "./radau.js";
import type { Stages } from "./stages.js";

const NORMS = Float64Array.from(NODES, (_, k) => Math.sqrt(2 * k + 1));
/** Legendre's recurrence: Pₖ₊₁ = RISE[k]·x·Pₖ − (RISE[k] − 1)·Pₖ₋₁. */
const RISE = Float64Array.from(NODES, (_, k) => (2 * k + 1) / (k + 1));

/** The last accepted step: where the next one starts, what predicts it, and what it is checked against. */
export class LastStep {
  /** Its length; 0 at the start and after a switch, when it says nothing about what follows. */
  length = 0;
  /** The state and f at its end. */
  readonly state: Float64Array;
  readonly slopes: Float64Array;
  /** The state at its start and at its stages, a row each. */
  readonly values: Float64Array;
  /** The Legendre coefficients of f over it, STAGES for each state. */
  readonly coefficients: Float64Array;
  private readonly basis = new Float64Array(STAGES * STAGES);
  private readonly kept = new Float64Array(STAGES);

  constructor(initial: Float64Array) {
    const n = initial.length;
    this.values = new Float64Array((STAGES + 1) * n);
    this.state = this.values.subarray(STAGES * n);
    this.state.set(initial);
    this.slopes = new Float64Array(n);
    this.coefficients = new Float64Array(STAGES * n);
  }

  become(stages: Stages, length: number): void {
    const { values, state, slopes } = this;
    const n = state.length;
    for (let i = 0; i < n; i++) {
      values[i] = state[i];
      slopes[i] = stages.slopes[(STAGES - 1) * n + i];
      transform(TO_LEGENDRE, stages.slopes, i, n, this.coefficients, i * STAGES, 1);
    }
    values.set(stages.values, n);
    this.length = length;
  }

  /** Extends f over a next step of length `h`. Each state's series is cut where its terms are smallest. */
  predict(h: number, out: Float64Array): void {
    const { basis, kept, coefficients, slopes } = this;
    const n = slopes.length;
    if (this.length === 0) {
      for (let k = 0; k < out.length; k++) out[k] = slopes[k % n];
      return;
    }
    for (let q = 0; q < STAGES; q++) {
      const x = 1 + (2 * NODES[q] * h) / this.length;
      for (let k = 0, lower = 0, current = 1; k < STAGES; k++) {
        basis[q * STAGES + k] = NORMS[k] * current;
        const next = RISE[k] * (x * current - lower) + lower;
        lower = current;
        current = next;
      }
    }
    for (let i = 0; i < n; i++) {
      let degree = 0;
      for (let k = 0, least = Infinity, before = 0; k < STAGES; k++) {
        kept[k] = coefficients[i * STAGES + k];
        const term = Math.abs(kept[k]) * basis[(STAGES - 1) * STAGES + k];
        if (k > 0 && term + 0.25 * before < least) {
          least = term + 0.25 * before;
          degree = term < before ? k : k - 1;
        }
        before = term;
      }
      for (let k = degree + 1; k < STAGES; k++) kept[k] = 0;
      transform(basis, kept, 0, 1, out, i, n);
    }
  }
}
