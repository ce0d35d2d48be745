import type { Past } from "../../history/past.js";
import { NODES } from "../../kernels/radau.generated.js";
import { ROW } from "../../kernels/step.js";
import { MIDDLE, STAGES } from "../../kernels/step-constants.js";
import { clamp } from "../../numerics/interval.js";
import { LagrangeBasis } from "../../numerics/lagrange.js";
import { dot } from "../../numerics/statistics.js";
import type { Problem } from "../../problem/problem.js";
import type { PulseArguments } from "../../problem/pulses.js";
import { enclosureOf, roughRangeOf } from "../discontinuities/crossings.js";
import type { DenseStep } from "../discontinuities/dense-step.js";
import { LEAST_HALVED, type Mesh } from "../discontinuities/mesh.js";
import type { StageEquations } from "./equations.js";

/** A function is looked at at so many equally spaced times, which finds whatever lasts 1/500 of the span. */
const LOOKS = 512;
/** No two nodes are further apart than this share of the step. */
const WIDEST_GAP = 0.18;
/** What is found there must move a state by so many times its tolerance. */
const NOTABLE = 10;
/** An argument's change is real if it is so many times what the states' tolerances account for. */
const CLEAR_OF_NOISE = 100;
const INVERSIONS = 4;

const ALL_NODES = new LagrangeBasis(NODES);
const STAGE_NODES = new LagrangeBasis(NODES.slice(1));

/** The error test sees f only at the nodes. This looks for a pulse that lies between two of them. */
export class BetweenNodes {
  private readonly results: Float64Array;
  private readonly nodes = new Float64Array(ROW);
  private readonly weights = new Float64Array(ROW);
  /** The times between which a user's function is looked at. */
  private readonly spacing: number;
  /** The delay that is being looked at, and the first share at which a pulse has been found. */
  private delay = 0;
  private first = 0.5;

  constructor(
    private readonly problem: Problem,
    private readonly equations: StageEquations,
    private readonly mesh: Mesh,
    private readonly pulses: PulseArguments | undefined,
    private readonly step: Pick<DenseStep, "past" | "tests" | "levels">,
  ) {
    this.results = new Float64Array(ROW * (pulses?.isWide.length ?? 0));
    this.spacing = problem.features.has("functions") ? (problem.end - problem.start) / LOOKS : Infinity;
  }

  /** The share of the solved step that holds no such pulse. */
  safeShare(): number {
    const { pulses, mesh } = this;
    const { past } = this.step;
    if (mesh.step <= LEAST_HALVED * mesh.interval) return 1;
    if (pulses && this.hasWideArgument(pulses)) return 0.5;
    return Math.min(this.shareOnGrid(), past ? this.shareInPast(past) : 1);
  }

  private hasWideArgument({ evaluate, isWide }: PulseArguments): boolean {
    const { equations, results, nodes } = this;
    equations.gather();
    evaluate(equations.times, equations.points, results, ROW);
    for (let k = 0; k < isWide.length; k++) {
      for (let q = 0; q < ROW; q++) nodes[q] = results[q * isWide.length + k];
      const [least, most] = roughRangeOf(nodes);
      if (!(most - least < Infinity) || !isWide[k]([least, most])) continue;
      const { low, high, truncation } = enclosureOf(nodes);
      if (isWide[k]([low - truncation, high + truncation]) && high - low > CLEAR_OF_NOISE * this.doubtOf(evaluate, k))
        return true;
    }
    return false;
  }

  /** How far the tolerance leaves an argument in doubt. */
  private doubtOf(evaluate: PulseArguments["evaluate"], k: number): number {
    const { equations, nodes } = this;
    const { allowed, noise } = equations.arrays;
    const [time, middle] = [equations.times.subarray(MIDDLE), equations.stage(MIDDLE)];
    const n = this.problem.states.length;
    const out = this.results.slice();
    let doubt = 0;
    // Any two states get opposite signs in one of these.
    for (let bit = 0; n >> bit > 0 || bit === 0; bit++) {
      const moved = middle.map((y, i) => (i < n ? y + ((i >> bit) & 1 ? -1 : 1) * (allowed[i] + noise[i]) : y));
      evaluate(time, equations.pointAt(time, moved), out, 1);
      doubt = Math.max(doubt, Math.abs(out[k] - nodes[MIDDLE]));
    }
    return doubt;
  }

  private shareOnGrid(): number {
    const { spacing, mesh, problem } = this;
    const { time, step } = mesh;
    if (WIDEST_GAP * step <= spacing) return 1;
    // The times lie off round numbers, at which a function is apt to switch.
    const offset = problem.start + Math.SQRT1_2 * spacing;
    for (let k = Math.floor((time - offset) / spacing) + 1; ; k++) {
      const share = (offset + k * spacing - time) / step;
      if (share >= 1) return 1;
      if (this.departsAt(share, WIDEST_GAP * step)) return share;
    }
  }

  /** The steps were short where the past changed quickly. So f is looked at where a delay reads each short piece. */
  private shareInPast(past: Past): number {
    const { times, nodeTimes } = past;
    this.first = 1;
    for (this.delay = 0; this.delay < times.length; this.delay++) {
      const [from, to] = [nodeTimes[this.delay], nodeTimes[STAGES * times.length + this.delay]];
      past.forShortPieces(Math.min(from, to), Math.max(from, to), WIDEST_GAP / 2, this.lookAtPiece);
    }
    return this.first;
  }

  private readonly lookAtPiece = (middle: number, length: number, piece: number): void => {
    const { nodes, delay } = this;
    const past = this.step.past as Past;
    for (let q = 0; q < ROW; q++) nodes[q] = past.nodeTimes[q * past.times.length + delay];
    const span = nodes[STAGES] - nodes[0];
    let share = (middle - nodes[0]) / span;
    for (let round = 0; round < INVERSIONS && past.delays.times[delay].lag === undefined; round++)
      share = clamp(share + (middle - this.interpolate(nodes, share)) / span, 0, 1);
    if (share >= this.first) return;
    const isUnseen = past.delays.times[delay].reads.some(([state, pair]) =>
      this.isUnseen(past.middleOf(piece, state), state, pair, share),
    );
    if (isUnseen && this.departsAt(share, (length / Math.abs(span)) * this.mesh.step)) this.first = share;
  };

  /** Whether a past value lies off the polynomial through those that the nodes read, by more than they show. */
  private isUnseen(value: number, state: number, pair: number, share: number): boolean {
    const { equations, nodes } = this;
    const { values, tolerances } = equations.arrays;
    for (let q = 0; q < ROW; q++)
      nodes[q] = equations.inputAt(2 * pair, q) + equations.inputAt(2 * pair + 1, q) * values[state * ROW + q];
    const gap = Math.abs(value - this.interpolate(nodes, share));
    return gap > tolerances[0] * Math.abs(value) && gap > NOTABLE * enclosureOf(nodes).truncation;
  }

  private interpolate(nodes: Float64Array, share: number): number {
    return dot(ALL_NODES.evaluate(share, this.weights), nodes);
  }

  /** Whether a function that tests for an event has another sign at this point than in the rest of the step. */
  private turnsAt(time: number, y: Float64Array): boolean {
    const { tests, levels } = this.step;
    const { piecewise, events } = this.problem;
    if (!tests || !piecewise) return false;
    const [t, out] = [Float64Array.of(time), new Float64Array(piecewise.thresholds.length + events.length)];
    tests(t, this.equations.pointAt(t, y), out, 1);
    return piecewise.thresholds.some((_, s) => out[s] >= 0 !== levels[s] >= 0);
  }

  /** Whether f differs from its polynomial at this share of the step, by enough to matter if that lasts so long. */
  private departsAt(share: number, duration: number): boolean {
    const { equations, weights, mesh } = this;
    const { values, slopes, allowed, noise, jacobian, entryRows, entryColumns, mass } = equations.arrays;
    const { times, size, unknowns } = equations;
    if (share * mesh.step <= LEAST_HALVED * mesh.interval) return false;
    const y = new Float64Array(size);
    ALL_NODES.evaluate(share, weights);
    for (let i = 0; i < size; i++) for (let q = 0; q < ROW; q++) y[i] += weights[q] * values[i * ROW + q];
    const time = times[0] + share * (times[STAGES] - times[0]);
    if (this.spacing < Infinity && this.turnsAt(time, y)) return true;
    const defects = equations.slopesAt(time, y);
    STAGE_NODES.evaluate(share, weights);
    for (let i = 0; i < size; i++) {
      for (let q = 0; q < STAGES; q++) defects[i] -= weights[q] * slopes[i * ROW + q + 1];
      defects[i] = (mass[i] * Math.abs(defects[i])) / NOTABLE;
    }
    // Where f is stiff, it magnifies the error of the states' polynomial.
    for (let k = 0; k < jacobian.length; k++)
      defects[entryRows[k]] -= Math.abs(jacobian[k]) * (allowed[entryColumns[k]] + noise[entryColumns[k]]) || 0;
    return defects.some((defect, i) => defect > 0 && defect * duration ** unknowns.orders[i] > allowed[i] + noise[i]);
  }
}
