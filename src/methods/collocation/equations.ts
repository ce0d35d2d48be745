import type { Backend } from "../../kernels/backend.js";
import { ENTRIES, MIDDLE, ROW, STAGES, type StepArrays, type StepKernels, UNKNOWNS } from "../../kernels/step.js";
import type { Jacobian } from "../../model/graph/jacobian.js";
import type { Evaluator } from "../../model/graph/tape.js";
import type { RightHandSide } from "../../model/right-hand-side.js";
import { type Elimination, planElimination } from "../../numerics/sparse/elimination.js";
import type { Pattern } from "../../numerics/sparse/pattern.js";
import type { Counters } from "../stage-system.js";
import { radauPower } from "./radau.js";
import { reducedPattern, type Unknowns } from "./unknowns.js";

const plans = new WeakMap<Pattern, Elimination>();

/** The equations of a step, F = f(t, Y) with Yᵢ = pastᵢ + (hA)^αᵢ·Fᵢ, laid out in the kernels' arrays. */
export class StageEquations {
  readonly kernels: StepKernels;
  readonly arrays: StepArrays;
  readonly size: number;
  /** The order of each group of unknowns. */
  readonly orders: readonly number[];
  readonly pattern: Pattern;
  readonly plan: Elimination;
  /** The times of the step's start and of its stages. */
  readonly times: Float64Array;
  private readonly outputs: number;
  private readonly jacobian: Jacobian;
  private readonly derivatives: Float64Array;
  private evaluator: Evaluator | undefined;
  /** For the calls that take points one after another: the nine stages, and then the start. */
  private readonly pointTimes = new Float64Array(ROW);
  private readonly points: Float64Array;
  private readonly results: Float64Array;
  private readonly point: Float64Array;

  constructor(
    backend: Backend,
    private readonly rhs: RightHandSide,
    readonly unknowns: Unknowns,
    modes: number,
    private readonly counters: Counters,
  ) {
    const size = unknowns.orders.length;
    this.size = size;
    this.jacobian = rhs.jacobian();
    const { size: outputs, rows } = this.jacobian.pattern;
    this.outputs = outputs;
    this.pattern = reducedPattern(this.jacobian.pattern, unknowns);
    this.plan = plans.get(this.pattern) ?? planElimination(this.pattern);
    plans.set(this.pattern, this.plan);
    this.orders = [...new Set(unknowns.orders)];
    this.kernels = backend.stepKernels({
      unknowns: size,
      groups: this.orders.length,
      entries: this.pattern.rows.length,
      factorEntries: this.plan.columns.length,
      modes,
      outputs,
      formulas: rhs.formulas(),
    });
    this.arrays = this.kernels.arrays;
    this.times = this.arrays.values.subarray(size * ROW, (size + 1) * ROW);
    this.derivatives = this.arrays.jacobian.fill(1).subarray(0, rows.length);
    this.point = new Float64Array(outputs);
    const points = this.kernels.formulas ? 1 : ROW;
    this.points = new Float64Array(points * outputs);
    this.results = new Float64Array(points * outputs);
    this.fillArrays();
  }

  private fillArrays(): void {
    const { arrays, size, pattern } = this;
    const { orders, initial, owners, next } = this.unknowns;
    const rows = this.kernels.formulas?.outputs;
    const groupOf = new Map<number, number>();
    this.orders.forEach((order, group) => {
      const { matrix, eigenvalues } = radauPower(order);
      arrays.integrals.set(matrix, group * STAGES * ROW);
      arrays.eigenPowers.set(eigenvalues, group * ROW);
      groupOf.set(order, group);
    });
    for (let i = 0; i < size; i++) {
      arrays.groups[i] = groupOf.get(orders[i]) as number;
      arrays.sources[i] = next[i] >= 0 ? next[i] : (rows?.[owners[i]] ?? size + 1 + owners[i]);
      arrays.values[i * ROW] = initial[i];
      arrays.mass[i] = 1;
    }
    arrays.entryRows.set(pattern.rows);
    arrays.entryColumns.set(pattern.columns);
    arrays.counts[UNKNOWNS] = size;
    arrays.counts[ENTRIES] = pattern.rows.length;
  }

  /** Call once `times` is set. */
  prepare(): void {
    this.kernels.formulas?.prepare();
  }

  /** Sets f at the stages and, where that is asked for or costs nothing, at the step's start. */
  evaluate(atStart: boolean): void {
    const { formulas } = this.kernels;
    this.counters.evaluations += atStart ? ROW : STAGES;
    if (formulas) formulas.evaluate();
    else this.evaluateByPoints(atStart ? ROW : STAGES);
  }

  private evaluateByPoints(count: number): void {
    const { points, results, pointTimes, outputs } = this;
    const { values } = this.arrays;
    for (let k = 0; k < count; k++) {
      const q = (k + 1) % ROW;
      pointTimes[k] = this.times[q];
      for (let i = 0; i < outputs; i++) points[k * outputs + i] = values[i * ROW + q];
    }
    this.evaluator ??= this.rhs.evaluator();
    this.evaluator(pointTimes, points, results, count);
    for (let k = 0; k < count; k++) {
      const first = (this.size + 1) * ROW + ((k + 1) % ROW);
      for (let i = 0; i < outputs; i++) values[first + i * ROW] = results[k * outputs + i];
    }
  }

  /** Takes the Jacobian at the middle stage. */
  differentiate(): void {
    const { point, pointTimes } = this;
    const { values } = this.arrays;
    for (let i = 0; i < point.length; i++) point[i] = values[i * ROW + MIDDLE];
    pointTimes[0] = this.times[MIDDLE];
    this.jacobian.evaluate(pointTimes, point, this.derivatives);
    this.counters.jacobians++;
  }

  /** A copy of the unknowns at a stage. */
  stage(q: number): Float64Array {
    return new Float64Array(this.size).map((_, i) => this.arrays.values[i * ROW + q]);
  }

  /** f for all unknowns at one point, outside the step's own arrays. */
  slopesAt(time: number, y: Float64Array): Float64Array {
    const { owners, next } = this.unknowns;
    this.pointTimes[0] = time;
    this.points.set(y.subarray(0, this.outputs));
    this.evaluator ??= this.rhs.evaluator();
    this.evaluator(this.pointTimes, this.points, this.results, 1);
    this.counters.evaluations++;
    return y.map((_, i) => (next[i] < 0 ? this.results[owners[i]] : y[next[i]]));
  }

  /** The Jacobian of `slopesAt`. */
  derivativesAt(time: Float64Array, y: Float64Array, out: Float64Array): void {
    this.jacobian.evaluate(time, y.subarray(0, this.outputs), out.fill(1).subarray(0, this.derivatives.length));
  }
}
