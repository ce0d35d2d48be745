// Radau IIA damps what a step does not resolve, even a mode that should grow, and the error estimate cannot see a mode
// that is still below the tolerance. Such modes are zeros of det(diag(s^α) − J₀ − Σ Jₖ·e^(−sτₖ)) with Re s > 0.

import { ROW } from "../../kernels/step.js";
import { STAGES } from "../../kernels/step-constants.js";
import { SparseLU } from "../../numerics/sparse/lu.js";
import type { Archive } from "../../support/archive.js";
import type { Mesh } from "../discontinuities/mesh.js";
import type { Linearisation, StageEquations } from "./equations.js";

/** A step follows e^(st) up to this |s|·h, where it loses 10⁻⁴ of the amplitude. */
const RESOLVED = 8;
/** A mode matters if it would grow by e to this over the whole span. */
const LEAST_GROWTH = 3;
/** The model is looked at so many times in the span, and early on whenever the time has grown by this factor. */
const LOOKS = 16;
const EARLY_FACTOR = 4;
/** Along the contour, the most that a pivot's phase and log|s| may change from one point to the next. */
const MOST_TURN = 1;
const MOST_STRIDE = 0.35;
/** The products that one search may take. It is enough for a few hundred points of a model of 20 dense states. */
const MOST_WORK = 2e6;
const LEAST_POINTS = 60;
/** A model that needs so many times that work is looked at only once in so many steps, which cost about as much. */
const COSTLY = 10;
const STEPS_PER_COSTLY_LOOK = 300;

const workPerPoint = ({ plan, pattern }: StageEquations, terms = 1): number =>
  plan.work + terms * pattern.rows.length + 100 * pattern.size;

const wrapped = (angle: number): number => angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));

/** The characteristic matrix of one linearisation, with each row divided by its stable diagonal, s^α − min(Jᵢᵢ, 0). */
class Characteristic {
  private readonly decay: Float64Array;

  constructor(
    private readonly equations: StageEquations,
    private readonly terms: Linearisation,
    private readonly factors: { real: SparseLU; complex?: SparseLU },
  ) {
    const { rows, columns } = equations.pattern;
    this.decay = new Float64Array(equations.size);
    // An unknown that stands exactly still, as an absent strain does, has no error that could grow.
    const { slopes, values } = equations.arrays;
    const isStill = (i: number): boolean =>
      slopes[i * ROW + STAGES] === 0 && values[i * ROW] === equations.unknowns.initial[i];
    for (let k = 0; k < rows.length; k++) {
      if (isStill(rows[k])) for (const { entries } of terms) entries[k] = 0;
    }
    const [{ entries }] = terms;
    for (let k = 0; k < rows.length; k++) {
      if (rows[k] !== columns[k] || entries[k] >= 0) continue;
      this.decay[rows[k]] = -entries[k];
      entries[k] = 0;
    }
  }

  /** Whether the diagonal outweighs every loop of the rest, wherever |s| ≥ radius. Then no zero lies there. */
  isDominant(radius: number): boolean {
    const { plan, pattern, orders, arrays } = this.equations;
    const { real } = this.factors;
    const { re } = real;
    const { positions, pivots } = plan;
    const { decay } = this;
    const squares = Array.from(orders, (order) => Math.exp(2 * order * Math.log(radius)));
    re.fill(0);
    for (const { entries } of this.terms) {
      for (let k = 0; k < entries.length; k++) re[positions[k]] -= Math.abs(entries[k]);
    }
    for (let i = 0; i < pattern.size; i++) re[pivots[i]] += Math.sqrt(squares[arrays.groups[i]] + decay[i] * decay[i]);
    if (!real.factor()) return false;
    for (let i = 0; i < pivots.length; i++) if (!(re[pivots[i]] > 0)) return false;
    return true;
  }

  /** The phase of each pivot at s = re + i·im. */
  private phases(re: number, im: number): Float64Array {
    const { plan, orders, arrays } = this.equations;
    this.factors.complex ??= new SparseLU(plan, true);
    const lu = this.factors.complex;
    lu.re.fill(0);
    lu.im.fill(0);
    for (const { entries, lag } of this.terms) {
      const [cos, sin] = [Math.cos(im * lag), Math.sin(im * lag)].map((part) => part * Math.exp(-re * lag));
      for (let k = 0; k < entries.length; k++) {
        lu.re[plan.positions[k]] -= cos * entries[k];
        lu.im[plan.positions[k]] += sin * entries[k];
      }
    }
    const [size, angle] = [Math.hypot(re, im), Math.atan2(im, re)];
    const powers = orders.map((order) => [
      size ** order * Math.cos(order * angle),
      size ** order * Math.sin(order * angle),
    ]);
    const diagonal = this.decay.map((decay, i) => {
      const [x, y] = powers[arrays.groups[i]];
      lu.re[plan.pivots[i]] += x + decay;
      lu.im[plan.pivots[i]] += y;
      return Math.atan2(y, x + decay);
    });
    lu.factor();
    // The pivots are stored inverted.
    return diagonal.map((phase, i) => wrapped(-Math.atan2(lu.im[plan.pivots[i]], lu.re[plan.pivots[i]]) - phase));
  }

  /**
   * Whether a zero has |s| > radius and Re s > growth, by the argument principle. The contour follows the circle from
   * the real axis, and then the line upwards until the diagonal dominates. A search that runs out of work finds none.
   */
  hasZero(radius: number, growth: number): boolean {
    if (this.isDominant(radius)) return false;
    const longestLag = Math.max(...this.terms.map(({ lag }) => lag));
    const corner = Math.acos(growth / radius);
    const pointAt = (place: number): [number, number] =>
      place < corner
        ? [radius * Math.cos(place), radius * Math.sin(place)]
        : [growth, radius * Math.sin(corner) * Math.exp(place - corner)];
    const points = LEAST_POINTS + MOST_WORK / workPerPoint(this.equations, this.terms.length);
    let phases = this.phases(radius, 0);
    let [place, stride, turned] = [0, MOST_STRIDE, 0];
    for (let k = 0; k < points; k++) {
      const [re, im] = pointAt(place);
      // A delay's term turns by τ for each unit of Im s, unless it has died away.
      const lag = re * longestLag < 20 ? longestLag : 0;
      stride = Math.min(stride, MOST_TURN / (lag * Math.hypot(re, im)));
      const next = this.phases(...pointAt(place + stride));
      const turns = next.map((phase, i) => wrapped(phase - phases[i]));
      if (turns.some((turn) => Math.abs(turn) > MOST_TURN)) {
        stride /= 2;
        continue;
      }
      turned += turns.reduce((sum, turn) => sum + turn);
      [phases, place, stride] = [next, place + stride, Math.min(MOST_STRIDE, 2 * stride)];
      if (place > corner && this.isDominant(pointAt(place)[1]))
        return Math.abs(turned - phases.reduce((sum, phase) => sum + phase)) > Math.PI / 2;
    }
    return false;
  }
}

/** Keeps steps short enough to follow every mode that grows. */
export class GrowthLimit {
  longestStep = Infinity;
  /** Whether it has had to shorten a step. Until then the run may have damped the mode that now grows. */
  applied = false;
  private nextLook: number;
  private stepsSinceLook = 0;
  private factors: { equations: StageEquations; real: SparseLU; complex?: SparseLU } | undefined;

  constructor(
    private readonly mesh: Mesh,
    private readonly start: number,
    private readonly end: number,
  ) {
    this.nextLook = start;
  }

  persist(archive: Archive): void {
    archive.keep(this, "longestStep", "applied", "nextLook", "stepsSinceLook");
  }

  /** Call for a step that is about to be accepted. Returns false if it is too long. */
  allows(equations: StageEquations): boolean {
    const { start, end } = this;
    const { step, time } = this.mesh;
    const isCostly = LEAST_POINTS * workPerPoint(equations) > COSTLY * MOST_WORK;
    if (++this.stepsSinceLook < STEPS_PER_COSTLY_LOOK && isCostly) return true;
    if (time + step < this.nextLook || equations.unknowns.slidingWeights.length > 0) return true;
    const capped = this.longestStep < Infinity;
    const isBeforeStep = (delayed: number): boolean => delayed < equations.times[STAGES] - step;
    if (!capped && equations.rateOfStep(RESOLVED) < 1 && (equations.past?.times.every(isBeforeStep) ?? true))
      return true;
    if (this.factors?.equations !== equations) this.factors = { equations, real: new SparseLU(equations.plan) };
    this.stepsSinceLook = 0;
    const matrix = new Characteristic(equations, equations.linearise(), this.factors);
    const hasZero = (length: number): boolean => matrix.hasZero(RESOLVED / length, LEAST_GROWTH / (end - start));
    let length = Math.min(end - start, capped ? EARLY_FACTOR * this.longestStep : step);
    this.longestStep = Infinity;
    while (length > this.mesh.shortestStep && hasZero(length)) this.longestStep = length /= 2;
    if (step > 2 * this.longestStep || (!capped && step > this.longestStep)) {
      this.applied = true;
      return false;
    }
    const elapsed = time + step - start;
    this.nextLook = Math.min(start + Math.min(EARLY_FACTOR * elapsed, elapsed + (end - start) / LOOKS), end);
    return true;
  }
}
