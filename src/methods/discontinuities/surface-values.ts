import { ROW } from "../../kernels/step.js";
import { MIDDLE } from "../../kernels/step-constants.js";
import type { Delays, Problem } from "../../problem/problem.js";
import type { Surface } from "./crossings.js";
import type { DenseStep } from "./dense-step.js";
import { PEAK_ROUNDING } from "./dense-step.js";
import type { Mesh } from "./mesh.js";

/** Steps below this share of the time so far belong to crossings that close in on a point. */
const CLOSING_IN = 1e-9;
/** States are moved by at least this share, so that a test's response stands clear of its rounding. */
const LEAST_PERTURBATION = 1e-7;
/** The rounding of time moves a test by no more than this share of its change over the step. */
const MOST_TIME_DOUBT = 0.01;
/** The slack is at least this many roundings, so that rounding alone never makes a crossing. */
const ROUNDINGS_IN_SLACK = 8;

/** Evaluates each threshold's test and then each delayed time, and how far the tolerance leaves them in doubt. */
export class SurfaceValues {
  /** The time at which `measure` evaluates, and what it last gave. */
  readonly time = new Float64Array(1);
  readonly sample: Float64Array;
  /** The events' conditions, as of the last `measure`. */
  readonly truths: Float64Array | undefined;
  /** How each surface responds to a few perturbations of the states, as of the last `setSlacks`. */
  private readonly responses: readonly Float64Array[];
  private readonly moved: Float64Array;
  private readonly pasts: Delays["times"][number]["reads"];
  private readonly results: Float64Array;
  private readonly tested: number;

  constructor(
    private readonly problem: Problem,
    private readonly step: DenseStep,
    private readonly mesh: Mesh,
  ) {
    const { piecewise, delays, events } = problem;
    this.tested = piecewise?.thresholds.length ?? 0;
    this.sample = new Float64Array(this.tested + (delays?.times.length ?? 0));
    this.results = new Float64Array(ROW * (piecewise ? this.tested + events.length : 0));
    this.truths = piecewise && this.results.subarray(this.tested, this.tested + events.length);
    this.pasts = delays?.times.flatMap(({ reads }) => reads) ?? [];
    this.moved = new Float64Array(problem.states.length + this.tested);
    const bits = Math.ceil(Math.log2(problem.states.length + this.pasts.length)) + 1;
    this.responses = Array.from({ length: bits }, () => this.sample.slice());
  }

  /** All values for the unknowns `y`. */
  measure(y: Float64Array): Float64Array {
    return this.measurePoint(this.step.equations.pointAt(this.time, y));
  }

  private measurePoint(point: Float64Array): Float64Array {
    const { sample, results, tested } = this;
    const { tests, past } = this.step;
    tests?.(this.time, point, results, 1);
    for (let s = 0; s < sample.length; s++) sample[s] = s < tested ? results[s] : (past?.times[s - tested] as number);
    return sample;
  }

  /** Sets the nodes of these surfaces from the step that was just solved. */
  measureStep(surfaces: readonly Surface[]): void {
    const { tested, results } = this;
    const { equations, tests, past } = this.step;
    const stride = results.length / ROW;
    equations.gather();
    tests?.(equations.times, equations.points, results, ROW);
    for (let s = 0; s < surfaces.length; s++) {
      const { nodes } = surfaces[s];
      if (s < tested) for (let q = 0; q < ROW; q++) nodes[q] = results[q * stride + s];
      else if (past) for (let q = 0; q < ROW; q++) nodes[q] = past.nodeTimes[q * past.times.length + s - tested];
    }
  }

  /** Sets the slacks. The states are moved by their tolerance, with signs that tell any two of them apart. */
  setSlacks(surfaces: readonly Surface[], widening: number): void {
    const { mesh, problem, responses, moved, pasts } = this;
    const { equations, tolerances } = this.step;
    const { allowed, noise, peaks } = equations.arrays;
    const n = problem.states.length;
    // Crossings that close in on 0 never come within a relative tolerance of it. Events must, to be seen to pile up.
    const closing = mesh.step < CLOSING_IN * (mesh.time - problem.start) && !surfaces.some(({ fires }) => fires);
    const floor = closing ? PEAK_ROUNDING : 0;
    const magnify = Math.max(1, LEAST_PERTURBATION / tolerances.rtol);
    const middle = equations.points.subarray(MIDDLE * equations.width);
    this.time[0] = equations.times[MIDDLE];
    for (let bit = 0; bit < responses.length; bit++) {
      const signed = (k: number): number => ((k >> bit) & 1 ? -magnify : magnify);
      for (let i = 0; i < n + equations.unknowns.slidingWeights.length; i++)
        moved[i] = middle[i] + (i < n ? signed(i) * (allowed[i] + noise[i] + floor * peaks[i]) : 0);
      const point = equations.pointAt(this.time, moved);
      for (const [i, pair] of pasts) {
        const at = n + equations.unknowns.slidingWeights.length + 2 * pair;
        point[at] += signed(n + pair) * (tolerances.rtol * Math.abs(point[at]) + PEAK_ROUNDING * peaks[i]);
      }
      const sample = this.measurePoint(point);
      for (let s = 0; s < sample.length; s++)
        responses[bit][s] = (sample[s] - surfaces[s].nodes[MIDDLE]) / magnify || 0;
    }
    const share = mesh.recounted ? 0 : Math.min(MOST_TIME_DOUBT, (Number.EPSILON * Math.abs(mesh.time)) / mesh.step);
    for (let s = 0; s < surfaces.length; s++) {
      const surface = surfaces[s];
      let [least, most, doubt] = [Infinity, -Infinity, 0];
      for (const value of surface.nodes) {
        if (!Number.isFinite(value)) continue;
        least = Math.min(least, value);
        most = Math.max(most, value);
      }
      for (const response of responses) doubt = Math.max(doubt, Math.abs(response[s]));
      const size = Math.max(most, -least, s < this.tested ? 0 : Math.abs(mesh.time));
      surface.rounding = 2 * (Number.EPSILON * size + (most - least) * share);
      surface.slack = widening * (doubt + ROUNDINGS_IN_SLACK * surface.rounding);
    }
  }

  /** The cosine of the angle between two surfaces' responses. */
  cosine(first: number, second: number): number {
    const product = (a: number, b: number): number => this.responses.reduce((sum, row) => sum + row[a] * row[b], 0);
    return product(first, second) / Math.sqrt(product(first, first)) / Math.sqrt(product(second, second));
  }
}
