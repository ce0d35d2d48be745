import type { Tolerances } from "../method.js";
import type { Chain } from "./chain.js";
import type { NewtonMatrix } from "./newton-matrix.js";

/**
 * Without `atol`, control is purely relative: an epidemic that falls to 10⁻⁶⁰ must come back on time. But a state
 * that rises from zero has no relative accuracy at first. Until it is past them, it is measured against a share of
 * what a trial step gave it, and a far smaller share of the other states.
 */
const SHARE_OF_TRIAL = 1e-3;
/** The factor by which that share grows with each step that the state shortens. */
const EASING = 1.3;
const SHARE_OF_OTHERS = 1e-12;
const ROUNDING = 16 * Number.EPSILON;
/** Stiffness damps noise by 1 + |μ|·h·|J|, and the least eigenvalue μ of Radau's matrix is about this large. */
const DAMPING = 0.07;
const UNDERFLOW = 1e-290;

/** The error that each state may have in one step: floor + rtol·|y|, and at least its rounding noise. */
export class Allowance {
  readonly rtol: number;
  readonly floor: Float64Array;
  readonly noise: Float64Array;
  /** The largest size of each state so far. */
  readonly peak: Float64Array;
  private readonly atol: Float64Array | undefined;
  /** For a state that has been zero, the size that a long trial step gave it. */
  private readonly expected: Float64Array;
  private readonly shares: Float64Array;
  /** The least initial value that is not zero: the one hint at the scale of those that are. */
  private reference: number;
  /** 1 for a state that is known only to the rounding of its peak: a sum of modes, or one that has died out. */
  private readonly blunt: Uint8Array;

  constructor(
    private readonly chain: Chain,
    { rtol, atol }: Tolerances,
  ) {
    const n = chain.initial.length;
    this.rtol = rtol;
    this.atol = atol;
    this.floor = new Float64Array(n);
    this.noise = new Float64Array(n);
    this.expected = new Float64Array(n);
    this.shares = new Float64Array(n).fill(SHARE_OF_TRIAL);
    this.blunt = Uint8Array.from(chain.orders, (order) => Number(order < 1));
    this.peak = chain.initial.map(Math.abs);
    this.reference = this.peak.reduce((least, size) => (size > 0 ? Math.min(least, size) : least), Infinity);
  }

  /** Learns the scale of the states that are still zero from the sizes that a trial step gave them. */
  expect(sizes: Float64Array): void {
    const { expected, peak } = this;
    if (this.reference === Infinity) this.reference = sizes.reduce((a, b) => Math.max(a, b)) || Infinity;
    for (let i = 0; i < peak.length; i++) {
      if (peak[i] === 0) expected[i] = Math.max(expected[i], Math.min(sizes[i], this.reference));
    }
  }

  /** Sets `floor` and `noise` for a step from `state`. */
  update(state: Float64Array, { jacobian, powers }: NewtonMatrix): void {
    const { floor, noise, peak, atol, rtol } = this;
    const { initial } = this.chain;
    const n = state.length;
    const reference = this.reference < Infinity ? this.reference : 0;
    for (let i = 0; i < n; i++) {
      const early = Math.max(this.shares[i] * this.expected[i], SHARE_OF_OTHERS * reference);
      const scale = initial[i] === 0 && peak[i] < early ? early : 0;
      floor[i] = atol && i < atol.length ? atol[i] : rtol * scale;
      // Rounding comes from the sum of the modes and from the terms of f. Stiffness damps both.
      let terms = 0;
      for (let j = 0; j < n; j++) terms += Math.abs(jacobian[i * n + j] * state[j]);
      const source = this.blunt[i] * peak[i] + powers[i] * terms;
      noise[i] = (ROUNDING * source) / (1 + DAMPING * powers[i] * Math.abs(jacobian[i * n + i])) + UNDERFLOW;
    }
  }

  /** Rounding that J does not show, as in 1 − exp(y), can drown a state near zero. It shows as shrinking steps. */
  ease(entry: number): void {
    this.shares[entry] = Math.min(1, EASING * this.shares[entry]);
  }

  /** A state that reaches zero in finite time, as with y′ = −√y, cannot keep its relative accuracy to the end. */
  releaseExtinct(state: Float64Array): void {
    for (let i = 0; i < state.length; i++) if (Math.abs(state[i]) < ROUNDING * this.peak[i]) this.blunt[i] = 1;
  }

  record(sizes: Float64Array): void {
    for (let i = 0; i < sizes.length; i++) if (sizes[i] > this.peak[i]) this.peak[i] = sizes[i];
  }
}
