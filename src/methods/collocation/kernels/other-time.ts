// An integral in the time u = ψ(t). Its modes and its matrix are those of a step of length ψ(t + h) − ψ(t), at Radau's
// nodes in u. The stages stay at Radau's nodes in t, and polynomials in u lead from the one set to the other.
import type { ModeMemory } from "../../../history/mode-memory.js";
import { SHORTEST_STEP } from "../../../history/mode-memory.js";
import { RADAU } from "../../../kernels/radau.generated.js";
import { ROW, TABLES, transform } from "../../../kernels/step.js";
import { STAGES } from "../../../kernels/step-constants.js";
import { LagrangeBasis } from "../../../numerics/lagrange.js";
import type { Clock } from "../../../problem/core/kernel.js";
import { StepFailure } from "../../method.js";
import type { StageEquations } from "../equations.js";
import { radauPower } from "../radau.js";
import type { StepKernel } from "./step-kernel.js";

/** Where a step moves ψ by less than this share of its size, differences of ψ lose digits, and ψ′ is integrated. */
const LEAST_CHANGE = 1e-2;

const A = new Float64Array(RADAU);
const AT_RADAU = /* @__PURE__ */ new LagrangeBasis([...TABLES.nodes]);

export class OtherTime implements StepKernel {
  fault: StepFailure | undefined;
  private readonly members: number[];
  private readonly groups: number[];
  private readonly readings = new Float64Array(2 * ROW);
  /** ψ at the nodes, as shares of the step in u. */
  private readonly places = new Float64Array(ROW);
  /** Values at the nodes in u to those in t, with the share of the start's value; and F the other way. */
  private readonly toStages = new Float64Array(STAGES * ROW);
  private readonly ofStart = new Float64Array(ROW);
  private readonly toRadau = new Float64Array(STAGES * ROW);
  private readonly atStages = new LagrangeBasis([...TABLES.nodes.subarray(1)]);
  private readonly scratch = new Float64Array(ROW);

  constructor(
    private readonly equations: StageEquations,
    private readonly memory: ModeMemory,
    private readonly clock: Clock,
  ) {
    const { kernelsOfGroups, arrays } = equations;
    this.groups = [...kernelsOfGroups.keys()].filter((group) => kernelsOfGroups[group]?.clock);
    this.members = [...arrays.groups.keys()].filter((i) => this.groups.includes(arrays.groups[i]));
  }

  /** Sets `places`, and returns the step's length in u. */
  private measure(step: number): number {
    const { readings, places } = this;
    this.clock.read(this.equations.times, readings, readings, ROW);
    for (let q = 0; q < ROW; q++) places[q] = readings[2 * q] - readings[0];
    if (!(Math.abs(places[STAGES]) > LEAST_CHANGE * Math.abs(readings[0]))) {
      for (let q = 1; q < ROW; q++) places[q] = step * readings[2 * q + 1];
      transform(A, places, 0, places, 0);
    }
    const length = places[STAGES];
    const falls = places.some((_, q) => q > 0 && !(readings[2 * q + 1] >= 0));
    this.fault = falls
      ? new StepFailure(
          "range",
          undefined,
          `${this.clock.label} stops rising, but the time of a derivative must rise`,
          "",
        )
      : undefined;
    places[0] = 0;
    for (let q = 1; q < ROW; q++) places[q] /= length;
    if (places.some((place, q) => q > 0 && !(place > places[q - 1]))) places.set(TABLES.nodes);
    return Math.max(length || 0, SHORTEST_STEP);
  }

  prepare(step: number): void {
    const { toStages, toRadau, ofStart, places, scratch, equations, atStages } = this;
    this.memory.stretch = this.measure(step) / step;
    for (let q = 1; q < ROW; q++) atStages.nodes[q - 1] = places[q];
    atStages.rescale();
    for (let q = 1; q < ROW; q++) {
      AT_RADAU.evaluate(places[q], scratch);
      ofStart[q] = scratch[0];
      for (let r = 1; r < ROW; r++) toStages[(r - 1) * ROW + q] = scratch[r];
      atStages.evaluate(TABLES.nodes[q], scratch);
      for (let r = 0; r < STAGES; r++) toRadau[r * ROW + q] = scratch[r];
    }
    // Until `predict` is done, the matrix leads to the nodes in u.
    for (const group of this.groups) {
      const { matrix } = radauPower(equations.orders[group]);
      for (let at = 0; at < STAGES * ROW; at += ROW)
        transform(matrix, toRadau, at, equations.arrays.integrals, group * STAGES * ROW + at);
    }
  }

  predicted(): void {
    const { values, integrals } = this.equations.arrays;
    const { toStages, ofStart } = this;
    for (const i of this.members) {
      const start = values[i * ROW];
      transform(toStages, values, i * ROW, values, i * ROW);
      for (let q = 1; q < ROW; q++) values[i * ROW + q] += ofStart[q] * start;
      values[i * ROW] = start;
    }
    for (const group of this.groups)
      for (let at = group * STAGES * ROW, end = at + STAGES * ROW; at < end; at += ROW)
        transform(toStages, integrals, at, integrals, at);
  }

  setInputs(): readonly number[] {
    const { slopes, work } = this.equations.arrays;
    for (const i of this.members) {
      transform(this.toRadau, slopes, i * ROW, work, i * ROW);
      for (let k = i * ROW + 1; k < (i + 1) * ROW; k++) work[k] *= this.memory.stretch;
      transform(TABLES.toLegendre, work, i * ROW, work, i * ROW);
    }
    return this.members;
  }
}
