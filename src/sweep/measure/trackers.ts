import type { Nodes } from "../../methods/method.js";
import { isJump } from "../../solve/pieces.js";
import type { Run } from "../../solve/run.js";
import { ModelError, notFiniteText, WordedError } from "../../support/errors.js";
import { brief } from "../../support/rounding.js";
import type { Evaluator } from "../../symbolic/tape.js";
import { Cuts } from "./cuts.js";
import type { Maxima } from "./maxima.js";
import { CurveSummary } from "./summary.js";

/** A run has no value for something that was asked of it. */
export class NoValue extends WordedError {
  constructor(name: string, value: number, time: number) {
    super(notFiniteText(name, value, time));
  }
}

/** Follows one quantity through the blocks of a run. It is reused from run to run. */
export interface Tracker {
  readonly summary: CurveSummary;
  begin(run: Run, after: number): void;
  absorb(block: Nodes): void;
}

/** A wiggle of up to so many times the tolerance is no peak. */
const WIGGLE = 10;
/** A state's rounding, as a share of its largest size so far. */
const ROUNDING = 1e-13;

/** A state is the method's own polynomial. */
export class StateTracker implements Tracker {
  readonly summary: CurveSummary;

  constructor(
    private readonly index: number,
    private readonly states: number,
    nodes: readonly number[],
    maxima: Maxima | undefined,
  ) {
    this.summary = new CurveSummary(nodes, maxima);
  }

  begin({ settings }: Run, after: number): void {
    const { rtol, atol } = settings.tolerances;
    const absolute = WIGGLE * (atol?.[this.index] ?? 0);
    this.summary.reset(after);
    this.summary.maxima?.reset({ relative: WIGGLE * rtol, ofLargest: ROUNDING, absolute });
  }

  absorb({ t, y, rows }: Nodes): void {
    const { summary, index, states } = this;
    const { values } = summary;
    const degree = values.length - 1;
    for (let first = 0; first + degree < rows; first += degree) {
      for (let j = 0; j <= degree; j++) values[j] = y[(first + j) * states + index];
      if (isJump(t, first, degree)) summary.addRough(t[first], t[first + degree]);
      else summary.add(t[first], t[first + degree]);
    }
  }
}

/** The degree of the fit, on the adaptive method's long steps and on fixed steps. Both are even. */
const [LONG_DEGREE, SHORT_DEGREE] = [12, 6];
/** A fit covers at most this share of the span, so that a pulse which the solver never saw is not stepped over. */
const WIDEST = 1 / 64;
/** Halvings that one step may take. A jump takes about 40. */
const MOST_HALVINGS = 1 << 14;
/** Widths at which a jump counts as found: beside the span, and beside t. */
const [NARROWEST, GRAIN_OF_TIME] = [1e-15, 4096 * Number.EPSILON];
/** The relative change in a state that stands for its rounding. */
const STATE_ROUNDING = 64 * Number.EPSILON;

/**
 * A derived quantity may bend, jump or swing within a step, since the solver's error control does not see it. So it
 * is fitted at Chebyshev points, on halves of halves of the step, until the fit's top coefficients vanish.
 */
export class DerivedTracker implements Tracker {
  readonly summary: CurveSummary;
  private readonly nodes: readonly number[];
  /** Weights that give the two highest Chebyshev coefficients. */
  private readonly top: readonly Float64Array[];
  private readonly times: Float64Array;
  private readonly rows: Float64Array;
  private readonly probe = new Float64Array(1);
  private run!: Run;
  private evaluate!: Evaluator;
  private cuts: Cuts | undefined;
  /** Within the current step: the largest size seen, the halvings made, and the noise once it is measured. */
  private size = 0;
  private halvings = 0;
  private noise = Number.NaN;

  constructor(
    private readonly name: string,
    /** What messages call it. */
    private readonly label: string,
    private readonly states: number,
    adaptive: boolean,
    maxima: Maxima | undefined,
  ) {
    const degree = adaptive ? LONG_DEGREE : SHORT_DEGREE;
    const angles = Float64Array.from({ length: degree + 1 }, (_, j) => (Math.PI * j) / degree);
    this.nodes = Array.from(angles, (angle) => (1 - Math.cos(angle)) / 2);
    this.top = [degree - 1, degree].map((k) =>
      angles.map((angle, j) => (Math.cos(k * angle) * (j % degree === 0 ? 1 : 2)) / degree),
    );
    this.summary = new CurveSummary(this.nodes, maxima);
    this.times = new Float64Array(degree + 1);
    this.rows = new Float64Array((degree + 1) * states);
  }

  begin(run: Run, after: number): void {
    this.run = run;
    this.evaluate = run.layers.reader(false)([this.name], run.slidingSteps);
    this.cuts = run.problem.symbolic && new Cuts(run, this.name);
    this.summary.reset(after);
    // It may be the difference of much larger states.
    this.summary.maxima?.reset({ relative: 0, ofLargest: WIGGLE * run.settings.tolerances.rtol, absolute: 0 });
  }

  absorb(block: Nodes): void {
    const { degree } = this.run.pieces;
    for (let first = 0; first + degree < block.rows; first += degree) {
      this.size = 0;
      this.noise = Number.NaN;
      let start = block.t[first];
      for (const end of [...(this.cuts?.within(block, first, this.nodes) ?? []), block.t[first + degree]]) {
        this.halvings = 0;
        this.cover(block, first, start, end);
        start = end;
      }
    }
  }

  private cover(block: Nodes, first: number, start: number, end: number): void {
    const { problem } = this.run;
    const span = problem.end - problem.start;
    this.sample(block, first, start, end);
    if (end - start <= Math.max(NARROWEST * span, GRAIN_OF_TIME * Math.abs(end))) {
      this.summary.addRough(start, end);
    } else if (end - start <= WIDEST * span && this.fits(start, end)) {
      this.summary.add(start, end);
    } else if (this.halvings++ < MOST_HALVINGS) {
      this.cover(block, first, start, (start + end) / 2);
      this.cover(block, first, (start + end) / 2, end);
    } else {
      const fix = "Shorten the span, or report a smoother quantity.";
      throw new ModelError(
        `${this.label} changes too fast near t = ${brief(start)} for its extremes and its integral to be found. ${fix}`,
      );
    }
  }

  private sample(block: Nodes, first: number, start: number, end: number): void {
    const { nodes, times, rows } = this;
    const { values } = this.summary;
    for (let j = 0; j < nodes.length; j++) {
      times[j] = j === nodes.length - 1 ? end : start + nodes[j] * (end - start);
      this.run.pieces.evaluate(block, first, times[j], rows, j * this.states);
    }
    this.evaluate(times, rows, values, nodes.length);
    for (let j = 0; j < nodes.length; j++) {
      if (!Number.isFinite(values[j])) throw new NoValue(this.label, values[j], times[j]);
      this.size = Math.max(this.size, Math.abs(values[j]));
    }
  }

  private fits(start: number, end: number): boolean {
    const { values } = this.summary;
    let misfit = 0;
    let change = 0;
    for (const weights of this.top) {
      let coefficient = 0;
      for (let j = 1; j < values.length; j++) {
        coefficient += weights[j] * (values[j] - values[0]);
        change = Math.max(change, Math.abs(values[j] - values[0]));
      }
      misfit += Math.abs(coefficient);
    }
    // At a kink the error is some hundred times the top coefficients.
    const tolerance = Math.max(1e-3 * this.run.settings.tolerances.rtol, 1e-13);
    const timeNoise = (8 * Number.EPSILON * Math.abs(end) * change) / (end - start);
    const allowed = tolerance * this.size + timeNoise;
    if (misfit <= allowed) return true;
    // The lesser of two, since one point may sit right on a jump.
    if (Number.isNaN(this.noise)) this.noise = Math.min(this.noiseAt(1), this.noiseAt(values.length - 3));
    return misfit <= allowed + this.noise;
  }

  /** How far the rounding of the states moves the quantity at a node. S + I + R − N is nothing but that. */
  private noiseAt(node: number): number {
    const { states, probe } = this;
    const time = this.times.subarray(node);
    const row = this.rows.subarray(node * states);
    let noise = 0;
    for (let i = 0; i < states; i++) {
      const state = row[i];
      row[i] *= 1 + STATE_ROUNDING;
      this.evaluate(time, row, probe, 1);
      row[i] = state;
      noise += Math.abs(probe[0] - this.summary.values[node]) || 0;
    }
    return noise;
  }
}
