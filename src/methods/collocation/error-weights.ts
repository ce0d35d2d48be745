import { ROW } from "../../kernels/step.js";
import { ROUNDING } from "../../kernels/step-constants.js";
import { groupBy } from "../../numerics/sparse/pattern.js";
import type { Problem } from "../../problem/problem.js";
import type { Sensitivities } from "../../problem/sensitivities.js";
import { unknownsByField } from "../../problem/space/space.js";
import type { Archive } from "../../support/archive.js";
import type { Mesh } from "../discontinuities/mesh.js";
import type { Tolerances } from "../method.js";
import type { StageEquations } from "./equations.js";
import { UNLIMITED } from "./equations.js";

/** The modes of a rough kernel have weights of both signs, and their sum has this many roundings. */
const ROUGH_ROUNDINGS = 1000;
/** The share of a smooth interval from which a state that rises from zero has its relative accuracy. */
const ONSET = 1e-7;
/** Beyond this many links from a source, a state rises too steeply for that: it follows the last one that does not. */
const MOST_LINKS = 8;
/** Such a state is judged by this share of the size of that one, its reference, until it passes that. */
const SHARE_OF_REFERENCE = 1e-6;
/**
 * An unknown of a field is judged by at least this share of the field's size. A polynomial mixes all its values; on a
 * grid it is only that a node may be 0 by symmetry.
 */
const [SHARE_ON_PIECES, SHARE_ON_GRID] = [0.1, 1e-4];
/** Until the onset, the floor is this share of the error that will be allowed there. */
const EARLY_SHARE = 0.1;
/** A state that stalls the run at this share of its peak has reached zero, but for rounding. */
const EXTINCT = 100 * ROUNDING;
/** The factor by which each further setback raises the floor of a state that is drowned in noise. */
const FLOOR_GROWTH = 16;
/** Rejected or shrinking steps in a row that show a rising state to be drowned in noise. */
const MOST_SETBACKS = 10;
/** The error that a step hands on is at least this many times below that within it. */
const ERROR_AT_END = 30;
/** A larger share of a state than this would not act on f in proportion. */
const MOST_EARLY_ERROR = 1e-3;

/**
 * The error allowed in a step is floor + rtol·min(|y|, its peak so far). Without `atol` that is purely relative: an
 * epidemic that falls to 10⁻⁶⁰ must come back on time. But a state that rises from zero has no relative accuracy at
 * first. Until the onset it has a floor, which a trial step to that time sets from the state's own size.
 */
export class ErrorWeights {
  /** The time of the onset since the last switch, while a trial step to it is still wanted. */
  trial = 0;
  private onset = 0;
  /** The unknowns that have no `atol`, and had not risen from zero at the last switch. */
  private rising: number[] = [];
  /** The hidden unknowns of orders below 1, which may be too slow to start for any step to follow. */
  private readonly integrated: readonly number[];
  /** For each unknown: its floor until the onset, its floor after that, and its size in a long trial step. */
  private readonly early: Float64Array;
  private readonly lasting: Float64Array;
  private readonly expected: Float64Array;
  private references: (readonly [unknown: number, reference: number])[] = [];
  private setbacks = { unknown: -1, count: 0, peak: 0 };
  private settled = false;
  /** The unknowns of each field. */
  private readonly fields: readonly (readonly number[])[];
  private readonly fieldShare: number;

  constructor(
    private readonly equations: StageEquations,
    private readonly mesh: Mesh,
    private readonly tolerances: Tolerances,
    private readonly problem: Problem,
    /** Whether nothing reads the solution within a smooth interval. */
    private readonly endsOnly: boolean,
  ) {
    this.fieldShare = problem.space && "breaks" in problem.space.mesh.divisions[0] ? SHARE_ON_PIECES : SHARE_ON_GRID;
    this.fields = tolerances.atol ? [] : unknownsByField(problem);
    const { size, arrays } = equations;
    const { orders, initial, slidingWeights } = equations.unknowns;
    [this.early, this.lasting, this.expected] = [0, 1, 2].map(() => new Float64Array(size));
    if (tolerances.atol) this.lasting.set(tolerances.atol);
    for (const i of slidingWeights) this.lasting[i] = UNLIMITED;
    this.integrated = [...orders.keys()].filter((i) => i >= problem.shown && orders[i] < 1 && !this.isSensitivity(i));
    arrays.tolerances.fill(tolerances.rtol);
    for (let i = 0; i < size; i++) {
      arrays.peaks[i] = Math.abs(initial[i]);
      const { shift, roughAt } = equations.unknowns.kernels.get(i) ?? {};
      // Tempered modes all decay, and their rounding with them.
      arrays.roundsToPeak[i] = roughAt === undefined ? Number(orders[i] % 1 !== 0 && !shift) : ROUGH_ROUNDINGS;
    }
  }

  persist(archive: Archive): void {
    archive.keep(this, "trial", "onset", "rising", "early", "lasting", "expected", "references", "setbacks", "settled");
  }

  restart(): void {
    const { peaks } = this.equations.arrays;
    this.rising = [];
    for (let i = this.tolerances.atol?.length ?? 0; i < peaks.length; i++)
      if (peaks[i] <= this.early[i] && this.lasting[i] < UNLIMITED && !this.isSensitivity(i)) this.rising.push(i);
    this.onset = ONSET * this.mesh.interval;
    this.trial = this.rising.length > 0 ? this.onset : 0;
    this.settled = false;
    this.update();
  }

  rescale(i: number, factor: number): void {
    for (const floors of [this.early, this.lasting]) floors[i] = Math.min(floors[i] * factor, ROUNDING);
    this.expected[i] = Math.min(this.expected[i] * factor, 1);
    this.settled = false;
  }

  /** Learns the scale of the rising states from a first step. */
  calibrate(): void {
    const { sizes } = this.equations.arrays;
    for (const i of this.rising) this.expected[i] = Math.max(this.expected[i], sizes[i]);
    if (this.mesh.step > 2 * this.trial) return;
    for (const i of this.rising) this.early[i] = EARLY_SHARE * this.tolerances.rtol * sizes[i];
    if (this.rising.length > MOST_LINKS) this.findReferences();
    this.trial = 0;
  }

  /** A breadth-first search along the Jacobian, from the states that are not zero and then from the largest. */
  private findReferences(): void {
    const { pattern, size, arrays } = this.equations;
    const { sizes, peaks, jacobian } = arrays;
    const { starts, members } = groupBy(pattern.columns, size);
    const links = new Int32Array(size).fill(-1);
    const reference = links.map((_, i) => i);
    const spread = (queue: number[]): void => {
      for (const j of queue) links[j] = 0;
      for (const j of queue) {
        for (let k = starts[j]; k < starts[j + 1]; k++) {
          const i = pattern.rows[members[k]];
          if (links[i] >= 0 || jacobian[members[k]] === 0) continue;
          links[i] = links[j] + 1;
          if (links[i] > MOST_LINKS) reference[i] = reference[j];
          queue.push(i);
        }
      }
    };
    spread([...reference].filter((i) => peaks[i] > 0));
    for (const i of this.rising.toSorted((a, b) => sizes[b] - sizes[a])) if (links[i] < 0) spread([i]);
    const found = this.rising.filter((i) => reference[i] !== i).map((i) => [i, reference[i]] as const);
    this.references = [...new Map([...this.references, ...found])];
  }

  /** Sets the floors for the step that was just solved. */
  update(): void {
    if (this.settled) return;
    const { floors, sizes, peaks, values } = this.equations.arrays;
    const { elapsed, step } = this.mesh;
    const { rtol } = this.tolerances;
    floors.set(this.lasting);
    for (const [i, reference] of this.references) {
      const scale = SHARE_OF_REFERENCE * (peaks[reference] || sizes[reference]);
      if (peaks[i] < scale) floors[i] += rtol * scale;
    }
    for (const field of this.fields) {
      const size = field.reduce((most, i) => Math.max(most, sizes[i], Math.abs(values[i * ROW])), 0);
      for (const i of field) floors[i] += rtol * this.fieldShare * size;
    }
    if (this.endsOnly) this.allowEarlyErrors();
    if (this.problem.sensitivities) this.followOwners(this.problem.sensitivities);
    this.settled =
      elapsed >= this.onset &&
      this.references.length + this.fields.length === 0 &&
      !this.endsOnly &&
      !this.problem.sensitivities;
    if (elapsed >= this.onset) return;
    for (const i of this.rising) floors[i] += this.early[i];
    // An error at the time τ in a derivative of order β shows in its integral at the onset as (τ/onset)^(1−β) of it.
    for (const i of this.integrated) {
      const gain = (this.onset / (elapsed + step)) ** (1 - this.equations.unknowns.orders[i]);
      floors[i] += rtol * gain * sizes[i];
    }
  }

  private isSensitivity(i: number): boolean {
    return this.equations.unknowns.owners[i] >= (this.problem.sensitivities?.first ?? Infinity);
  }

  /** A sensitivity may be all rounding, or start with a pole t^(α−1), of which only the integral must be right. */
  private followOwners({ first, owners, scales, slack }: Sensitivities): void {
    const { floors, sizes } = this.equations.arrays;
    const { unknowns } = this.equations;
    const { rtol } = this.tolerances;
    const earliness = this.onset / (this.mesh.elapsed + this.mesh.step);
    for (let i = first; i < floors.length; i++) {
      const k = unknowns.owners[i] - first;
      if (k < 0) continue;
      const gain =
        earliness > 1 && unknowns.orders[i] < 1
          ? earliness ** (unknowns.orders[i] || this.problem.highest[owners[k]] || 1)
          : 0;
      floors[i] += rtol * (slack * scales[k] * sizes[owners[k]] + Math.max(gain, slack) * sizes[i]);
    }
  }

  /** Below order 1, an error in the first share r of an interval has faded to r^(1−α) of itself by the end, or less. */
  private allowEarlyErrors(): void {
    const { floors, sizes, peaks, groups } = this.equations.arrays;
    const { orders } = this.equations;
    const ratio = this.mesh.interval / (this.mesh.elapsed + this.mesh.step);
    for (let i = 0, group = -1, gain = 1; i < floors.length; i++) {
      const order = orders[groups[i]];
      if (groups[i] !== group) gain = order % 1 ? Math.min(ratio, ERROR_AT_END * ratio ** (1 - order)) : 1;
      group = groups[i];
      floors[i] +=
        Math.min(MOST_EARLY_ERROR, this.tolerances.rtol * (gain - 1)) * Math.min(sizes[i], peaks[i] || sizes[i]);
    }
  }

  /** Rounding that J does not show, as in 1 − exp(y), can drown a rising state. It shows as steps that keep failing. */
  noteSetback(i: number): void {
    const { peaks, sizes, floors } = this.equations.arrays;
    const { rtol } = this.tolerances;
    if (this.expected[i] === 0 && !this.rising.includes(i)) return;
    if (i !== this.setbacks.unknown || peaks[i] > 2 * this.setbacks.peak) {
      this.setbacks = { unknown: i, count: 0, peak: peaks[i] };
    }
    if (++this.setbacks.count < MOST_SETBACKS && this.lasting[i] === 0) return;
    if (this.rising.includes(i)) this.expected[i] = Math.max(this.expected[i], this.estimateSize(i));
    if (peaks[i] >= this.expected[i]) return;
    this.lasting[i] = Math.min(
      rtol * this.expected[i],
      FLOOR_GROWTH * Math.max(floors[i], rtol * (peaks[i] || sizes[i])),
    );
    this.settled = false;
  }

  /** A rough size for an unknown whose forcing has hardly begun, and so was not seen by a trial step. */
  private estimateSize(i: number): number {
    const { equations, mesh } = this;
    const { slopes, diagonal } = equations.arrays;
    const forcing = Math.abs(equations.slopesAt(mesh.latest, equations.stage(0))[i]);
    if (!(Math.abs(slopes[i * ROW]) < ONSET * forcing && forcing < Infinity)) return 0;
    return forcing / ((mesh.stop - mesh.time) ** -equations.unknowns.orders[i] + diagonal[i]);
  }

  /** A state that reaches zero in finite time, as with y′ = −√y, cannot keep its relative accuracy to the end. */
  releaseExtinct(): void {
    const { values, peaks, roundsToPeak } = this.equations.arrays;
    for (let i = 0; i < peaks.length; i++) if (Math.abs(values[i * ROW]) < EXTINCT * peaks[i]) roundsToPeak[i] = 1;
  }
}

/**
 * Each unknown's floor and noise, or what it has from those that feed it, if that is more. That is at most their effect
 * on it over the time `elapsed`, and at most the same share of its peak as of theirs.
 */
export function inheritedFloors({ arrays, unknowns }: StageEquations, elapsed: number): Float64Array {
  const { floors, noise, peaks, jacobian, entryRows, entryColumns, diagonal } = arrays;
  const own = floors.map((floor, i) => (floor < UNLIMITED ? floor : 0) + noise[i]);
  const responses = diagonal.map((rate, i) => 1 / (rate + elapsed ** -unknowns.orders[i]));
  for (let link = 0; link < MOST_LINKS; link++) {
    for (let k = 0; k < jacobian.length; k++) {
      const [i, j] = [entryRows[k], entryColumns[k]];
      const passed = own[j] * Math.min(responses[i] * Math.abs(jacobian[k]), peaks[i] / peaks[j]);
      if (passed > own[i]) own[i] = passed;
    }
  }
  return own;
}
