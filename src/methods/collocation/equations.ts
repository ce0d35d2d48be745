import type { Groups } from "../../history/mode-memory.js";
import type { Past } from "../../history/past.js";
import type { RowFormulas, StepShape } from "../../kernels/step.js";
import { ROW, type StepArrays, type StepKernels, transform } from "../../kernels/step.js";
import { ENTRIES, MIDDLE, STAGES, UNKNOWNS } from "../../kernels/step-constants.js";
import { type Elimination, planElimination } from "../../numerics/sparse/elimination.js";
import type { Pattern } from "../../numerics/sparse/pattern.js";
import type { Kernel } from "../../problem/core/kernel.js";
import type { RightHandSide } from "../../problem/right-hand-side.js";
import type { Archive } from "../../support/archive.js";
import type { Derivatives, Jacobian } from "../../symbolic/jacobian.js";
import type { Evaluator } from "../../symbolic/tape.js";
import type { DenseOutput, DenseStep } from "../discontinuities/dense-step.js";
import type { Context } from "../method.js";
import type { Counters, StageSetup } from "../stage-system.js";
import { radauPower } from "./radau.js";
import { reducedPattern, type Unknowns } from "./unknowns.js";

/** A tolerance that any error meets, and which still adds and multiplies as a number. */
export const UNLIMITED = 1e100;

/** f's Jacobian as J₀ and a term for each delay, each with its entries in the pattern's order. */
export type Linearisation = readonly { readonly lag: number; readonly entries: Float64Array }[];

/** The arrays that outlast a step, besides the values and the modes. */
const LASTING_ARRAYS = [
  ...["slopes", "series", "sizes", "peaks", "floors", "allowed", "noise", "errors", "globalErrors"],
  ...["diagonal", "roundsToPeak", "signs", "powers", "jacobian", "eigenPowers"],
];

const plans = new WeakMap<Pattern, Elimination>();

/** The equations of a step, F = f(t, Y) with Yᵢ = pastᵢ + (hA)^αᵢ·Fᵢ, laid out in the kernels' arrays. */
export class StageEquations implements DenseOutput, Groups {
  readonly kernels: StepKernels;
  readonly arrays: StepArrays;
  readonly size: number;
  private readonly counters: Counters;
  readonly orders: number[] = [];
  readonly kernelsOfGroups: (Kernel | undefined)[] = [];
  readonly pattern: Pattern;
  readonly plan: Elimination;
  /** The times of the step's start and of its stages. */
  readonly times: Float64Array;
  /** The entries of a point: the states, the sliding weights, and the inputs. */
  readonly width: number;
  /** A point for each of `times`, as of the last `gather`. */
  readonly points: Float64Array;
  private readonly stageTimes: Float64Array;
  private readonly stagePoints: Float64Array;
  private readonly results: Float64Array;
  private readonly time = new Float64Array(1);
  private readonly point: Float64Array;
  private readonly rowSums: Float64Array;
  private readonly outputs: number;
  private readonly jacobian: Jacobian;
  private readonly derivatives: Float64Array;
  private evaluator: Evaluator | undefined;
  private linearised: { lag: number; readonly entries: Float64Array }[] | undefined;
  /** Called after each evaluation of f. It returns whether it has changed Y. */
  revise: (() => boolean) | undefined;

  /** A point's inputs are the values that it reads from `past`, and then `levels`. */
  constructor(
    { backend, counters, warn }: Context,
    private readonly rhs: RightHandSide,
    readonly unknowns: Unknowns,
    memory: Pick<StepShape, "modes" | "carries">,
    readonly past: Past | undefined,
    private readonly levels: { readonly values: Float64Array; readonly vary: DenseStep["varyLevels"] },
  ) {
    const size = unknowns.orders.length;
    this.size = size;
    this.counters = counters;
    this.jacobian = rhs.jacobian(warn);
    const { size: outputs, rows } = this.jacobian.pattern;
    this.outputs = outputs;
    this.width = outputs + 2 * (past?.delays.pairs ?? 0) + levels.values.length;
    this.pattern = reducedPattern(this.jacobian.pattern, unknowns);
    this.plan = plans.get(this.pattern) ?? planElimination(this.pattern, unknowns.slidingWeights);
    plans.set(this.pattern, this.plan);
    const groups = this.findGroups();
    this.kernels = backend.stepKernels({
      unknowns: size,
      groups: this.orders.length,
      entries: this.pattern.rows.length,
      factorEntries: this.plan.columns.length,
      ...memory,
      varies: this.kernelsOfGroups.some((kernel) => kernel?.varies),
      outputs,
      formulas: rhs.formulas(),
    });
    this.arrays = this.kernels.arrays;
    this.times = this.arrays.values.subarray(size * ROW, (size + 1) * ROW);
    this.stageTimes = this.times.subarray(1);
    this.derivatives = this.arrays.jacobian.fill(1).subarray(0, rows.length);
    this.rowSums = new Float64Array(2 * size);
    this.point = new Float64Array(this.width);
    this.points = new Float64Array(ROW * this.width);
    this.stagePoints = this.points.subarray(this.width);
    this.results = new Float64Array((this.kernels.formulas ? 1 : ROW) * outputs);
    this.arrays.groups.set(groups);
    this.fillArrays();
  }

  /** The group of each unknown. */
  private findGroups(): number[] {
    const { orders, kernels } = this.unknowns;
    const known = new Map<Kernel | undefined, Map<number, number>>();
    return orders.map((order, i) => {
      const kernel = kernels.get(i);
      const groups = known.get(kernel) ?? new Map<number, number>();
      known.set(kernel, groups);
      if (!groups.has(order)) {
        groups.set(order, this.orders.length);
        this.orders.push(order);
        this.kernelsOfGroups.push(kernel);
      }
      return groups.get(order) as number;
    });
  }

  private fillArrays(): void {
    const { arrays, size, pattern } = this;
    const { initial, owners, next } = this.unknowns;
    const rows = this.kernels.formulas?.outputs;
    this.orders.forEach((order, group) => {
      const { matrix, eigenvalues } = radauPower(order);
      arrays.integrals.set(matrix, group * STAGES * ROW);
      arrays.eigenPowers.set(eigenvalues, group * ROW);
    });
    for (let i = 0; i < size; i++) {
      arrays.sources[i] = next[i] >= 0 ? next[i] : (rows?.[owners[i]] ?? size + 1 + owners[i]);
      arrays.values[i * ROW] = initial[i];
      arrays.mass[i] = 1;
    }
    for (const i of this.unknowns.slidingWeights) arrays.mass[i] = 0;
    arrays.entryRows.set(pattern.rows);
    arrays.entryColumns.set(pattern.columns);
    arrays.counts[UNKNOWNS] = size;
    arrays.counts[ENTRIES] = pattern.rows.length;
  }

  persist(archive: Archive): void {
    archive.keep(this.arrays, ...LASTING_ARRAYS);
    archive.value("values", this.arrays.values.subarray(0, (this.size + 1) * ROW));
    archive.value("largest", this.jacobian.largest);
  }

  /** Whether the inputs are written straight to the kernels' rows, and not point by point. */
  private get byRows(): boolean {
    return (
      this.kernels.formulas !== undefined && !this.past?.delays.depth && !this.past?.delays.windows && !this.levels.vary
    );
  }

  draft(): void {
    this.past?.draftRows(this.times[0], this.times[STAGES], this.arrays.values);
  }

  /** Copies the step into `points`, and makes it the present for the delays. */
  gather(): void {
    const { points, times, outputs, width, past, byRows } = this;
    const { values } = this.arrays;
    for (let i = 0; i < outputs; i++) for (let q = 0; q < ROW; q++) points[q * width + i] = values[i * ROW + q];
    if (byRows) {
      if (past?.overlapped) this.fillInputRows();
      else this.draft();
      for (let j = outputs, at = (this.size + 1) * ROW; j < width; j++)
        for (let q = 0; q < ROW; q++) points[q * width + j] = values[at++];
      return;
    }
    past?.draft(times[0], times[STAGES], points, this.stagePoints, width);
    for (let q = 0; q < ROW && width > outputs; q++) {
      this.addInputs(times, q, points, q * width);
      past?.keepTimes(q);
    }
  }

  private fillInputRows(): void {
    const { values } = this.arrays;
    const { values: levels } = this.levels;
    const first = this.size + 1;
    this.past?.fillRows(this.times, values, first, this.kernels.formulas as RowFormulas);
    for (let j = 0, at = (first + this.width - this.outputs - levels.length) * ROW; j < levels.length; j++)
      for (let q = 0; q < ROW; q++) values[at++] = levels[j];
  }

  private addInputs(t: Float64Array, k: number, points: Float64Array, at: number): void {
    const { width } = this;
    const { values: levels, vary } = this.levels;
    const row = this.past?.fill(t, k, points, at);
    const first = at + width - levels.length;
    if (row) for (let to = at + this.outputs; to < first; to++) points[to] = row[row.length + to - first];
    for (let j = 0; j < levels.length; j++) points[first + j] = levels[j];
    vary?.(points, first);
  }

  /** Computes what does not change in Newton's iteration. Call once the step is predicted. */
  prepare(): void {
    const { formulas } = this.kernels;
    const { points, outputs, width } = this;
    if (width > outputs && this.byRows) this.fillInputRows();
    else if (width > outputs) {
      this.gather();
      for (let j = outputs, at = (this.size + 1) * ROW; j < width && formulas; j++)
        for (let q = 0; q < ROW; q++) this.arrays.values[at++] = points[q * width + j];
    }
    formulas?.prepare();
  }

  /** Input `j` at a node, as of the last `prepare` or `gather`. */
  inputAt(j: number, node: number): number {
    const { size, outputs, width } = this;
    return this.byRows ? this.arrays.values[(size + 1 + j) * ROW + node] : this.points[node * width + outputs + j];
  }

  /** Predicts that Y stays as it is. Stiffness magnifies the error of a predicted F, which can put Y out of reach. */
  predictConstant(): void {
    const { values, slopes, work, powers, groups } = this.arrays;
    this.kernels.predict();
    this.unknowns.orders.forEach((order, i) => {
      const row = i * ROW;
      for (let k = row + 1; k < row + ROW; k++) work[k] = values[row] - values[k];
      transform(radauPower(-order).matrix, work, row, work, row);
      for (let k = row + 1; k < row + ROW; k++) slopes[k] += work[k] / powers[groups[i]];
      values.fill(values[row], row, row + ROW);
    });
    this.prepare();
  }

  /** The unknowns whose equations a sliding weight enters, unless its test reads one of them. */
  intermediatesOf(weight: number): number[] {
    const { rows, columns } = this.pattern;
    const moved = [...rows.filter((_, k) => columns[k] === weight)];
    return columns.some((column, k) => rows[k] === weight && moved.includes(column)) ? [] : moved;
  }

  weightTolerance(weight: number): number {
    const { jacobian, entryRows, entryColumns, powers, groups, floors, noise, tolerances, sizes } = this.arrays;
    return jacobian.reduce((least, entry, k) => {
      const i = entryRows[k];
      const effect = entryColumns[k] === weight ? powers[groups[i]] * Math.abs(entry) : 0;
      return effect > 0 ? Math.min(least, (floors[i] + noise[i] + tolerances[groups[i]] * sizes[i]) / effect) : least;
    }, UNLIMITED);
  }

  /** Sets f at the stages and, where that is asked for or costs nothing, at the step's start. */
  evaluate(atStart: boolean): void {
    const { past } = this;
    const { formulas } = this.kernels;
    this.counters.evaluations += atStart ? ROW : STAGES;
    if (formulas && past && (past.overlapped || past.delays.depth > 0)) this.prepare();
    if (formulas) formulas.evaluate();
    else this.evaluateByPoints(atStart ? 0 : 1);
    if (this.revise?.()) this.evaluate(atStart);
  }

  private evaluateByPoints(first: number): void {
    const { results, outputs } = this;
    const { values } = this.arrays;
    this.gather();
    this.evaluator ??= this.rhs.evaluator();
    this.evaluator(first ? this.stageTimes : this.times, first ? this.stagePoints : this.points, results, ROW - first);
    for (let i = 0, at = (this.size + 1) * ROW; i < outputs; i++, at += ROW) {
      for (let q = first; q < ROW; q++) values[at + q] = results[(q - first) * outputs + i];
    }
  }

  /** Takes the Jacobian at the middle stage. */
  differentiate(): void {
    const { point, time, outputs, width } = this;
    const { values } = this.arrays;
    for (let i = 0; i < outputs; i++) point[i] = values[i * ROW + MIDDLE];
    for (let j = outputs; j < width; j++) point[j] = this.inputAt(j - outputs, MIDDLE);
    time[0] = this.times[MIDDLE];
    this.jacobian.evaluate(time, point, this.derivatives);
    this.counters.jacobians++;
  }

  /**
   * The largest h^α·√(r² − d²) of a row of J, with d its rate of decay and r the sum of its other sizes. If that is below
   * 1, no mode grows with |s|·h ≥ `reach`, delays aside, by Gershgorin's theorem.
   */
  rateOfStep(reach: number): number {
    const { jacobian, powers, groups, entryRows, entryColumns } = this.arrays;
    const logarithm = Math.log(reach);
    const sums = this.rowSums.fill(0);
    for (let k = 0; k < jacobian.length; k++)
      sums[2 * entryRows[k] + Number(entryRows[k] === entryColumns[k] && jacobian[k] < 0)] += Math.abs(jacobian[k]);
    let largest = 0;
    for (let i = 0; i < groups.length; i++) {
      if (sums[2 * i] <= sums[2 * i + 1]) continue;
      const rate = Math.sqrt((sums[2 * i] - sums[2 * i + 1]) * (sums[2 * i] + sums[2 * i + 1]));
      // 1 + α·ln(reach) is below reach^α.
      largest = Math.max(largest, (powers[groups[i]] * rate) / (1 + this.orders[groups[i]] * logarithm));
    }
    return largest;
  }

  /** With delays it is taken at the step's end. A past value is a + b·y, so the Jacobian holds the term of each delay whose b is 1. The next call overwrites it. */
  linearise(): Linearisation {
    const { outputs, past, time } = this;
    const { jacobian } = this.arrays;
    this.linearised ??= Array.from({ length: 1 + (past?.times.length ?? 0) }, () => ({
      lag: 0,
      entries: new Float64Array(jacobian.length),
    }));
    const terms = this.linearised;
    const present = terms[0].entries;
    if (!past) {
      present.set(jacobian);
      return terms;
    }
    const point = this.pointAt(time.fill(this.times[STAGES]), this.stage(STAGES));
    const reads = past.delays.times.map(({ reads }) => reads);
    const setShare = (delay: (typeof reads)[number], share: number): void => {
      for (const [i, pair] of delay) {
        const at = outputs + 2 * pair;
        point[at] += (point[at + 1] - share) * point[i];
        point[at + 1] = share;
      }
    };
    const evaluate = (entries: Float64Array): void => {
      this.jacobian.evaluate(time, point, entries.fill(1).subarray(0, this.derivatives.length));
      for (let k = 0; k < entries.length; k++) if (!Number.isFinite(entries[k])) entries[k] = 0;
    };
    for (const delay of reads) setShare(delay, 0);
    evaluate(present);
    reads.forEach((delay, k) => {
      const term = terms[k + 1];
      setShare(delay, 1);
      evaluate(term.entries);
      setShare(delay, 0);
      for (let at = 0; at < present.length; at++) term.entries[at] -= present[at];
      term.lag = Math.max(0, time[0] - past.times[k]);
    });
    return terms;
  }

  stage(q: number): Float64Array {
    const stage = new Float64Array(this.size);
    for (let i = 0; i < stage.length; i++) stage[i] = this.arrays.values[i * ROW + q];
    return stage;
  }

  pointAt(t: Float64Array, y: Float64Array): Float64Array {
    for (let i = 0; i < this.outputs; i++) this.point[i] = y[i];
    this.addInputs(t, 0, this.point, 0);
    return this.point;
  }

  ratesAt(time: number, y: Float64Array): Float64Array {
    this.slopesAt(time, y);
    return this.results.slice(0, this.outputs);
  }

  /** f for all unknowns at one point, outside the step's own arrays. */
  slopesAt(time: number, y: Float64Array): Float64Array {
    const { owners, next } = this.unknowns;
    this.evaluator ??= this.rhs.evaluator();
    this.evaluator(this.time.fill(time), this.pointAt(this.time, y), this.results, 1);
    this.counters.evaluations++;
    return y.map((_, i) => (next[i] < 0 ? this.results[owners[i]] : y[next[i]]));
  }

  pointwise(): Pick<StageSetup, "rhs" | "jacobian" | "counters"> {
    const { size, pattern, counters } = this;
    const evaluate: Derivatives = (t, y, out) =>
      this.jacobian.evaluate(t, this.pointAt(t, y), out.fill(1).subarray(0, this.derivatives.length));
    return {
      rhs: (t, y, out, count) => {
        for (let k = 0; k < count; k++) out.set(this.slopesAt(t[k], y.subarray(k * size, (k + 1) * size)), k * size);
      },
      jacobian: () => ({ pattern, evaluate }),
      counters,
    };
  }
}
