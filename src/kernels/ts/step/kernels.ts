import { SparseLU } from "../../../numerics/sparse/lu.js";
import {
  floatLengths,
  integerLengths,
  ROW,
  type StepArrays,
  type StepKernels,
  type StepShape,
  TABLES,
  transform,
} from "../../step.js";
import {
  EARLIER_TERM_SHARE,
  FACTOR_ENTRIES,
  MODE_STRIDE,
  MODES,
  NEWTON_MOST_RISE,
  NEWTON_NOISE_SHARE,
  NEWTON_SHARE,
  NORM,
  STAGES,
  STEEP,
  STEP_RATIO,
  SUSPECT,
} from "../../step-constants.js";
import { errorNorm, estimateErrors, measureNoise } from "./error.js";
import { carryErrors } from "./global-error.js";
import { PlainModes } from "./modes.js";

/** Radau's matrix has one real eigenvalue and this many conjugate pairs. */
const PAIRS = 4;

function allocate(shape: StepShape): StepArrays {
  const floats = Object.entries(floatLengths(shape, shape.unknowns + 1 + shape.outputs));
  return Object.fromEntries([
    ...floats.map(([name, length]) => [name, new Float64Array(length)]),
    ...Object.entries(integerLengths(shape)).map(([name, length]) => [name, new Int32Array(length)]),
  ]);
}

/** The twin of `assembly/step`. */
export class PlainStepKernels implements StepKernels {
  readonly arrays: StepArrays;
  readonly formulas = undefined;
  private readonly modes: PlainModes;
  private readonly factors: readonly SparseLU[];
  private readonly scratch = new Float64Array(ROW);
  /** The last step's Legendre polynomials at this step's nodes. */
  private readonly extension = new Float64Array(STAGES * ROW);

  constructor(shape: StepShape) {
    this.arrays = allocate(shape);
    this.modes = new PlainModes(this.arrays);
    this.factors = Array.from({ length: 1 + PAIRS }, (_, k) => new SparseLU(this.arrays, k > 0));
  }

  predict(): void {
    const { scratch } = this;
    const { values, slopes, sizes, integrals, powers, groups, scalars } = this.arrays;
    const extending = scalars[STEP_RATIO] > 0;
    this.modes.prepare();
    if (extending) this.extendLegendre();
    for (let i = 0, row = 0; i < sizes.length; i++, row += ROW) {
      const start = values[row];
      const startSlope = slopes[row];
      if (extending) this.extend(row);
      else for (let q = 1; q < ROW; q++) slopes[row + q] = startSlope;
      slopes[row] = startSlope;
      this.modes.recall(i, values);
      transform(TABLES.fromLegendre, values, row, values, row);
      transform(integrals, slopes, row, scratch, 0, groups[i] * STAGES * ROW);
      for (let q = 1; q < ROW; q++) values[row + q] += powers[groups[i]] * scratch[q];
      values[row] = start;
      sizes[i] = Math.abs(start);
    }
  }

  weighStages(given: number): void {
    this.modes.weighStages(given);
  }

  recallWeighted(i: number): void {
    const { weighted, modes, counts, piece } = this.arrays;
    piece.fill(0, 0, ROW);
    for (let m = 0; m < counts[MODES]; m++)
      for (let q = 0; q < ROW; q++) piece[q] += modes[i * counts[MODE_STRIDE] + m] * weighted[m * ROW + q];
  }

  private extendLegendre(): void {
    for (let q = 0; q < ROW; q++) {
      const x = 1 + 2 * this.arrays.scalars[STEP_RATIO] * TABLES.nodes[q];
      for (let k = 0, lower = 0, current = 1; k < STAGES; k++) {
        this.extension[k * ROW + q] = current * TABLES.fromLegendre[k * ROW + STAGES];
        const next = ((2 * k + 1) / (k + 1)) * (x * current - lower) + lower;
        lower = current;
        current = next;
      }
    }
  }

  /** Extends a series of the last step over this one, cut where its terms are smallest. */
  private extend(row: number): void {
    const { scratch, extension } = this;
    const { series, slopes } = this.arrays;
    let degree = 0;
    for (let k = 1, least = Infinity, before = Math.abs(series[row + 1]); k < STAGES; k++) {
      const term = Math.abs(series[row + k + 1]) * extension[k * ROW + STAGES];
      if (term + EARLIER_TERM_SHARE * before < least) {
        least = term + EARLIER_TERM_SHARE * before;
        degree = term < before ? k : k - 1;
      }
      before = term;
    }
    for (let k = 0; k < STAGES; k++) scratch[k + 1] = k <= degree ? series[row + k + 1] : 0;
    transform(extension, scratch, 0, slopes, row);
  }

  factor(): boolean {
    const { jacobian, positions, entryColumns, pivots, mass, groups, powers, eigenPowers, counts } = this.arrays;
    for (let system = 0; system <= PAIRS; system++) {
      const { re, im } = this.factors[system];
      re.fill(0, 0, counts[FACTOR_ENTRIES]);
      im.fill(0, 0, counts[FACTOR_ENTRIES]);
      for (let k = 0; k < jacobian.length; k++) {
        if (positions[k] < 0) continue;
        const group = groups[entryColumns[k]];
        const entry = -jacobian[k] * powers[group];
        re[positions[k]] = entry * eigenPowers[group * ROW + 1 + system];
        if (system > 0) im[positions[k]] = entry * eigenPowers[group * ROW + 1 + PAIRS + system];
      }
      for (let i = 0; i < mass.length; i++) re[pivots[i]] += mass[i];
      if (!this.factors[system].factor()) return false;
    }
    return true;
  }

  correct(): number {
    const { values, slopes, work, residuals, mass, sources } = this.arrays;
    for (let i = 0, row = 0; i < mass.length; i++, row += ROW) {
      for (let q = 1; q < ROW; q++) work[row + q] = values[sources[i] * ROW + q] - mass[i] * slopes[row + q];
      residuals[i] = 0;
      for (let k = row + 1; k < row + ROW; k++) residuals[i] = Math.max(residuals[i], Math.abs(work[k]));
      transform(TABLES.toEigen, work, row, work, row);
      if (!Number.isFinite(work[row + 1])) return ~i;
    }
    this.solve();
    return this.applyCorrection();
  }

  /** Solves the five systems in `work`. */
  private readonly solve = (): void => {
    const { work } = this.arrays;
    this.factors[0].solve(work, 1, ROW);
    for (let k = 1; k <= PAIRS; k++) this.factors[k].solveComplex(work, 1 + k, 1 + PAIRS + k, ROW);
  };

  carryErrors(iterations: number, modes: number): void {
    carryErrors(this.arrays, this.modes, this.solve, iterations, modes);
  }

  private applyCorrection(): number {
    const { values, slopes, work, sizes, peaks, floors, noise, residuals, mass } = this.arrays;
    const { groups, powers, tolerances, integrals, corrections, scalars, counts } = this.arrays;
    let worst = 0;
    let mostExcess = 1;
    let culprit = 0;
    counts[SUSPECT] = -1;
    for (let i = 0, row = 0; i < sizes.length; i++, row += ROW) {
      const power = powers[groups[i]];
      transform(TABLES.fromEigen, work, row, work, row);
      for (let k = row + 1; k < row + ROW; k++) slopes[k] += work[k];
      transform(integrals, work, row, work, row, groups[i] * STAGES * ROW);
      let size = Math.abs(values[row]);
      let change = 0;
      for (let k = row + 1; k < row + ROW; k++) {
        values[k] += power * work[k];
        change += Math.abs(work[k]);
        if (Math.abs(values[k]) > size) size = Math.abs(values[k]);
      }
      sizes[i] = size;
      const tolerance = floors[i] + tolerances[groups[i]] * Math.min(size, Math.max(peaks[i], size / NEWTON_MOST_RISE));
      const enough = NEWTON_SHARE * tolerance + NEWTON_NOISE_SHARE * noise[i] + 2 * Number.EPSILON * size;
      corrections[i] = (power * change) / STAGES;
      const correction = corrections[i] / enough;
      if (!(correction <= worst)) {
        worst = Number.isNaN(correction) ? Infinity : correction;
        culprit = i;
      }
      const excess = (mass[i] * power * residuals[i]) / (tolerance + noise[i]);
      if (excess > mostExcess && power * residuals[i] > STEEP * corrections[i]) {
        mostExcess = excess;
        counts[SUSPECT] = i;
      }
    }
    scalars[NORM] = worst;
    return culprit;
  }

  accept(): void {
    const { values, slopes, series, work, peaks, sizes } = this.arrays;
    series.set(work);
    for (let i = 0, row = 0; i < sizes.length; i++, row += ROW) {
      this.modes.absorb(i);
      values[row] = values[row + STAGES];
      slopes[row] = slopes[row + STAGES];
      peaks[i] = Math.max(peaks[i], sizes[i]);
    }
  }

  measureNoise(): void {
    measureNoise(this.arrays);
  }

  estimateErrors(): void {
    estimateErrors(this.arrays);
  }

  errorNorm(): number {
    return errorNorm(this.arrays);
  }

  release(): void {}
}
