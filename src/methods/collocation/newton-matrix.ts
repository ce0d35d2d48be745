import { FACTOR_ENTRIES } from "../../kernels/step-constants.js";
import { diagonalElimination, type Elimination } from "../../numerics/sparse/elimination.js";
import type { Archive } from "../../support/archive.js";
import type { Counters } from "../stage-system.js";
import type { StageEquations } from "./equations.js";

/** A step costs about this many of a factorisation's products for each unknown. */
const STEP_WORK = 100;
/** A dearer factorisation is kept while h^α stays within this factor. */
const STEP_DRIFT = 1.3;
/** The steps for which a Jacobian is kept, where only its diagonal is used or it has proved good. */
const JACOBIAN_LIFE = 8;
const LEAST_EASY_STEPS = 4;
/** An age beyond any that a matrix reaches. It is a small integer, which V8 does not box. */
const EXPIRED = 1e9;

/**
 * Decides when Newton's matrix is renewed. In A's eigenvectors it falls apart into I − J·diag((h·μ)^αᵢ) for each
 * eigenvalue μ: five systems the size of the model, whatever the orders. Where those cost more than a step, J's
 * diagonal is tried alone at first, which is enough unless the coupling is stiff.
 */
export class NewtonMatrix {
  /** Whether J is used whole. */
  coupled = false;
  /** The cost of a factorisation, in steps. */
  private readonly cost: number;
  private readonly factoredPowers: Float64Array;
  /** Steps since J was evaluated. */
  private age = EXPIRED;
  private failures = 0;
  /** The steps in a row that were accepted after an iteration so quick that a new Jacobian would have gained nothing. */
  easySteps = 0;

  constructor(
    private readonly equations: StageEquations,
    private readonly counters: Counters,
  ) {
    // A constraint has no diagonal.
    this.cost = equations.unknowns.slidingWeights.length > 0 ? 0 : equations.plan.work / (STEP_WORK * equations.size);
    this.factoredPowers = new Float64Array(equations.orders.length);
    this.choose(this.cost <= 1);
  }

  /** Call after the equations are loaded. Factors that are to be used again are made anew. */
  persist(archive: Archive): void {
    archive.keep(this, "coupled", "age", "easySteps", "failures", "factoredPowers");
    if (!archive.loading) return;
    const { kernels, arrays } = this.equations;
    this.choose(this.coupled);
    if (!this.costly || this.age >= EXPIRED) return;
    arrays.powers.set(this.factoredPowers);
    kernels.factor();
  }

  /** Whether a change of step size costs a large factorisation. */
  get costly(): boolean {
    return this.coupled && this.cost > 1;
  }

  /** Whether J is used whole, and taken anew for every iteration. */
  get fresh(): boolean {
    return this.coupled && this.cost <= 1;
  }

  private choose(coupled: boolean): void {
    const { arrays, plan, pattern } = this.equations;
    const chosen: Elimination = coupled ? plan : diagonalElimination(pattern);
    for (const name of ["pivotOrder", "rowStarts", "pivots", "rowEnds", "columns", "positions"] as const) {
      arrays[name].set(chosen[name]);
    }
    arrays.counts[FACTOR_ENTRIES] = chosen.columns.length;
    this.coupled = coupled;
  }

  /** Forgets what was learnt before a switch. */
  restart(): void {
    if (this.costly) this.choose(false);
    this.failures = 0;
    this.expire();
  }

  expire(): void {
    this.age = EXPIRED;
  }

  /** After a failed iteration: improves the matrix if it can. Returns false if only a shorter step can help. */
  improve(): boolean {
    const stale = this.age > 0;
    this.expire();
    // Shorter steps are tried until they have cost about as much as factorising would.
    if (this.coupled || ++this.failures < Math.sqrt(this.cost)) return stale && this.coupled;
    this.choose(true);
    return true;
  }

  /** Readies the matrix for the step that was predicted. Returns false if it is singular. */
  update(): boolean {
    const { equations } = this;
    const kept = this.costly && this.age < EXPIRED && !this.drifted();
    this.age++;
    if (this.coupled && this.easySteps < LEAST_EASY_STEPS ? !kept : this.age > JACOBIAN_LIFE && !kept) {
      equations.differentiate();
      this.age = 0;
    }
    equations.kernels.measureNoise();
    if (kept) return true;
    if (this.costly) this.factoredPowers.set(equations.arrays.powers);
    if (this.coupled) this.counters.factorizations++;
    return equations.kernels.factor();
  }

  private drifted(): boolean {
    const { powers } = this.equations.arrays;
    return this.factoredPowers.some((old, group) => Math.max(powers[group] / old, old / powers[group]) > STEP_DRIFT);
  }
}
