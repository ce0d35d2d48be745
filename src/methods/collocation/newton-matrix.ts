import { LU, NEWTON_PIVOT } from "../../numerics/lu.js";
import type { Counters } from "../stage-system.js";
import type { Chain } from "./chain.js";
import { EIGENVALUES } from "./radau.js";

/** Up to this many states, a fresh Jacobian and factorisation cost no more than an iteration or two. */
const SMALL_SYSTEM = 12;
/** A larger system keeps its factorisation while the step stays within this factor. */
const STEP_DRIFT = 1.3;
const JACOBIAN_LIFE = 8;

/**
 * Newton's matrix for the stages. In A's eigenvectors it falls apart into I − J·diag((h·μ)^αᵢ) for each eigenvalue μ:
 * five systems the size of the model, whatever the orders. A large system tries J's diagonal alone at first, which
 * is enough unless its coupling is stiff.
 */
export class NewtonMatrix {
  readonly jacobian: Float64Array;
  /** h^αᵢ for the step that is being tried. */
  readonly powers: Float64Array;
  /** Whether J is used whole. */
  coupled: boolean;
  private readonly size: number;
  /** μ^αᵢ: for each eigenvalue, a row of real parts and a row of imaginary parts. */
  private readonly eigenPowers: Float64Array;
  private readonly inverseDiagonal: Float64Array;
  private readonly factoredPowers: Float64Array;
  private factors: LU[] = [];
  /** Steps since J was evaluated. */
  private age = Infinity;
  private failures = 0;

  constructor(
    private readonly chain: Chain,
    private readonly counters: Counters,
  ) {
    const n = chain.orders.length;
    this.size = n;
    this.coupled = n <= SMALL_SYSTEM;
    this.jacobian = new Float64Array(n * n);
    this.powers = new Float64Array(n);
    this.factoredPowers = new Float64Array(n);
    this.eigenPowers = new Float64Array(2 * n * EIGENVALUES.length);
    this.inverseDiagonal = new Float64Array(this.eigenPowers.length);
    EIGENVALUES.forEach(([re, im], k) => {
      chain.orders.forEach((order, i) => {
        const modulus = Math.hypot(re, im) ** order;
        this.eigenPowers[2 * k * n + i] = modulus * Math.cos(order * Math.atan2(im, re));
        this.eigenPowers[(2 * k + 1) * n + i] = modulus * Math.sin(order * Math.atan2(im, re));
      });
    });
  }

  /** Whether a change of step size costs a large factorisation. */
  get costly(): boolean {
    return this.coupled && this.size > SMALL_SYSTEM;
  }

  /** Forgets what was learnt before a switch in time. */
  restart(): void {
    this.coupled = this.size <= SMALL_SYSTEM;
    this.failures = 0;
    this.expire();
  }

  expire(): void {
    this.age = Infinity;
  }

  /** After a failed iteration: improves the matrix if it can. Returns false if only a shorter step can help. */
  improve(): boolean {
    const stale = this.age > 0;
    this.expire();
    // Shorter steps are tried until they have cost about as much as factorising would.
    if (this.coupled || ++this.failures < this.size / 20) return stale && this.coupled;
    this.coupled = true;
    return true;
  }

  /** Readies the matrix for the present `powers`, taking J at (t, y) if a new one is due. Returns false if singular. */
  update(t: Float64Array, y: Float64Array): boolean {
    const { size, jacobian } = this;
    this.age++;
    if (this.costly ? this.age === Infinity || this.drifted() : this.coupled || this.age > JACOBIAN_LIFE) {
      this.chain.jacobian(t, y, jacobian);
      this.counters.jacobians++;
      this.age = 0;
      // An infinite derivative, as of sqrt(y) at 0, is left to the iteration.
      for (let k = 0; k < size * size; k++) if (!Number.isFinite(jacobian[k])) jacobian[k] = 0;
    }
    if (!this.coupled) this.invertDiagonal();
    return !this.coupled || this.age > 0 || this.factor();
  }

  private drifted(): boolean {
    const { powers, factoredPowers } = this;
    for (let i = 0; i < powers.length; i++) {
      if (powers[i] > STEP_DRIFT * factoredPowers[i] || STEP_DRIFT * powers[i] < factoredPowers[i]) return true;
    }
    return false;
  }

  private invertDiagonal(): void {
    const { size: n, jacobian, powers, eigenPowers, inverseDiagonal } = this;
    for (let at = 0; at < eigenPowers.length; at += 2 * n) {
      for (let i = 0; i < n; i++) {
        const re = 1 - jacobian[i * n + i] * powers[i] * eigenPowers[at + i];
        const im = -jacobian[i * n + i] * powers[i] * eigenPowers[at + n + i];
        inverseDiagonal[at + i] = re / (re * re + im * im);
        inverseDiagonal[at + n + i] = -im / (re * re + im * im);
      }
    }
  }

  private factor(): boolean {
    const { size: n, jacobian, powers, eigenPowers } = this;
    if (this.factors.length === 0) this.factors = EIGENVALUES.map(([, im]) => new LU(n, im !== 0));
    this.counters.factorizations++;
    for (let i = 0; i < n; i++) this.factoredPowers[i] = powers[i];
    for (let k = 0; k < this.factors.length; k++) {
      const { re, im } = this.factors[k];
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) {
          const entry = -jacobian[i * n + j] * powers[j];
          re[i * n + j] = entry * eigenPowers[2 * k * n + j];
          if (k > 0) im[i * n + j] = entry * eigenPowers[(2 * k + 1) * n + j];
        }
        re[i * n + i] += 1;
      }
      if (!this.factors[k].factor(NEWTON_PIVOT)) return false;
    }
    return true;
  }

  /** Solves the real eigenvalue's system for the first row of `x`. */
  solveReal(x: Float64Array): void {
    if (this.coupled) this.factors[0].solve(x);
    else for (let i = 0; i < this.size; i++) x[i] *= this.inverseDiagonal[i];
  }

  /** Solves all five systems. `x` has a row for each eigen-coordinate. */
  solve(x: Float64Array): void {
    const { size: n, inverseDiagonal } = this;
    this.solveReal(x);
    for (let k = 1; k < EIGENVALUES.length; k++) {
      const at = (2 * k - 1) * n;
      if (this.coupled) this.factors[k].solveComplex(x, at);
      else {
        for (let i = at; i < at + n; i++) {
          const re = x[i];
          x[i] = re * inverseDiagonal[n + i] - x[n + i] * inverseDiagonal[2 * n + i];
          x[n + i] = re * inverseDiagonal[2 * n + i] + x[n + i] * inverseDiagonal[n + i];
        }
      }
    }
  }
}
