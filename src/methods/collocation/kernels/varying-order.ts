// An order that varies. The modes' rates do not depend on the order, so they are kept without weights, and each stage
// weighs them for its own order. Row q of the step's matrix is that of A^α at stage q.
//
// As a derivative, D^α y = I^(1−α) y′. The modes then hold y′, and F = past + (hA)^−α·(Y − y) is solved for Y.

import { SLOW_MODES } from "../../../history/exponentials.js";
import type { ModeMemory } from "../../../history/mode-memory.js";
import { ROW, TABLES, transform } from "../../../kernels/step.js";
import { MIDDLE, STAGES, STEP } from "../../../kernels/step-constants.js";
import { clamp } from "../../../numerics/interval.js";
import { LagrangeBasis } from "../../../numerics/lagrange.js";
import { LU } from "../../../numerics/lu.js";
import type { VaryingOrder } from "../../../problem/core/kernel.js";
import { orderRangeText } from "../../../problem/core/varying-orders.js";
import type { Problem } from "../../../problem/problem.js";
import { StepFailure } from "../../method.js";
import type { StageEquations } from "../equations.js";
import { eigenvaluePowers, matrixPower, radauPower } from "../radau.js";
import type { StepKernel } from "./step-kernel.js";

/** A^α is interpolated in α over [0, 1], to rounding, at so many Chebyshev points. */
const POINTS = 18;
/** An order that depends on the states is iterated to this, in at most so many rounds. */
const ITERATION = { change: 2e-14, rounds: 20 };
/** The slope of α(Y(α)) − α is −1 where the states hardly move the order. Its secants are kept within these. */
const SLOPE = { least: -30, most: -0.05 };
/** An order may pass 1 by this much, as rounding makes it. */
const ROUNDING = 1e-12;

const NODES = Array.from({ length: POINTS }, (_, k) => Math.sin((Math.PI * k) / (2 * POINTS - 2)) ** 2);
const BASIS = /* @__PURE__ */ new LagrangeBasis(NODES);
const tables = new Map<number, Float64Array>();

/** Each entry of A^(sign·α), at all the points. */
function powersOfRadau(sign: number): Float64Array {
  if (!tables.has(sign)) {
    const matrices = NODES.map((order) => matrixPower(sign * order));
    tables.set(
      sign,
      new Float64Array(STAGES * ROW * POINTS).map((_, k) => matrices[k % POINTS][Math.floor(k / POINTS)]),
    );
  }
  return tables.get(sign) as Float64Array;
}

export class VaryingOrders implements StepKernel {
  fault: StepFailure | undefined;
  private readonly members: number[];
  private readonly isDerivative: boolean;
  private readonly shares = new Float64Array(POINTS);
  private readonly powers: Float64Array;
  private readonly lu = new LU(STAGES);
  /** Rows: the orders in use; their last defects and changes, and the slopes that those give. */
  private readonly orders = new Float64Array(ROW);
  private readonly defects = new Float64Array(ROW);
  private readonly changes = new Float64Array(ROW);
  private readonly secants = new Float64Array(ROW);
  private rounds = 0;
  /** h^α at the middle stage. */
  private power = 0.5;
  /** A row for each member: what its modes give at the stages. */
  private readonly pasts: Float64Array;
  private readonly scratch = new Float64Array(ROW);

  constructor(
    private readonly equations: StageEquations,
    private readonly memory: ModeMemory,
    private readonly problem: Problem,
    private readonly group: number,
    private readonly varies: VaryingOrder,
  ) {
    const { groups } = equations.arrays;
    this.members = [...groups.keys()].filter((i) => groups[i] === group);
    this.isDerivative = varies.meaning === "derivative";
    this.powers = powersOfRadau(this.isDerivative ? -1 : 1);
    this.pasts = new Float64Array(this.members.length * ROW);
  }

  /** The order is read from f, so Y is held at its start until that is known. */
  predicted(): void {
    const { values } = this.equations.arrays;
    for (const i of this.members) values.fill(values[i * ROW], i * ROW, (i + 1) * ROW);
    this.orders.fill(NaN);
    this.secants.fill(-1);
    this.rounds = 0;
  }

  evaluated(): boolean {
    const { orders, defects, changes, secants, varies, problem } = this;
    const { values, sources } = this.equations.arrays;
    const row = (problem.orders[varies.state] === 0 ? sources[varies.state] : varies.state) * ROW;
    let [worst, outside] = [0, NaN];
    for (let q = 1; q < ROW; q++) {
      const given = values[row + q];
      if (!(given >= 0 && given <= 1 + ROUNDING) && Number.isNaN(outside)) outside = given;
      const defect = clamp(given, 0, 1) - orders[q];
      if (this.rounds > 1 && Math.abs(changes[q]) > 1e3 * ITERATION.change)
        secants[q] = clamp((defect - defects[q]) / changes[q], SLOPE.least, SLOPE.most);
      defects[q] = defect;
      worst = Math.max(worst, Math.abs(defect));
    }
    this.fault = Number.isNaN(outside) ? undefined : this.rangeFailure(outside);
    const isFirst = Number.isNaN(orders[1]);
    if (!isFirst && !(worst > ITERATION.change && this.rounds < ITERATION.rounds)) {
      if (worst > Math.sqrt(ITERATION.change))
        values.fill(NaN, sources[varies.state] * ROW, (sources[varies.state] + 1) * ROW);
      this.rounds = 0;
      return false;
    }
    for (let q = 1; q < ROW; q++) {
      const order = clamp(isFirst ? values[row + q] || 0 : orders[q] - defects[q] / secants[q], 0, 1);
      changes[q] = order - orders[q];
      orders[q] = order;
    }
    this.rounds += isFirst ? 1 : 1 + Number(this.rounds === 0);
    this.writeMatrix();
    this.recall();
    this.writeValues();
    return true;
  }

  private rangeFailure(value: number): StepFailure {
    const name = this.problem.states[this.varies.state];
    const cause = orderRangeText(name, value > 1 ? "passes 1" : "reaches 0");
    return new StepFailure("range", name, cause, "Keep it within that range, as min and max can.");
  }

  /** The order of the integral that the modes stand for, at a stage. */
  private integralOrder(q: number): number {
    return this.varies.meaning === "integral" ? this.orders[q] : 1 - this.orders[q];
  }

  private writeMatrix(): void {
    const { shares, powers, lu, group, scratch, isDerivative } = this;
    const { arrays } = this.equations;
    const step = arrays.scalars[STEP];
    const matrix = arrays.integrals.subarray(group * STAGES * ROW, (group + 1) * STAGES * ROW);
    const orderAt = (q: number): number => (isDerivative ? this.orders[q] : this.integralOrder(q));
    const middle = orderAt(MIDDLE);
    this.power = arrays.powers[group] = step ** middle;
    arrays.eigenPowers.set(eigenvaluePowers(middle), group * ROW);
    for (let q = 1; q < ROW; q++) {
      BASIS.evaluate(orderAt(q), shares);
      const scale = step ** (isDerivative ? middle - orderAt(q) : orderAt(q) - middle);
      for (let r = 0; r < STAGES; r++) {
        let entry = 0;
        for (let k = 0, at = (r * ROW + q) * POINTS; k < POINTS; k++) entry += shares[k] * powers[at + k];
        matrix[r * ROW + q] = lu.re[(q - 1) * STAGES + r] = scale * entry;
      }
    }
    if (!isDerivative) return;
    lu.factor();
    for (let r = 0; r < STAGES; r++) {
      scratch.fill(0)[r] = 1;
      lu.solve(scratch);
      for (let q = 0; q < STAGES; q++) matrix[r * ROW + q + 1] = scratch[q];
    }
  }

  private recall(): void {
    const { members, pasts } = this;
    const { kernels, arrays } = this.equations;
    const { weighted, piece } = arrays;
    for (let q = 1; q < ROW; q++)
      piece[q] = this.memory.modeRates.firstWeights(this.integralOrder(q), weighted, q, ROW);
    kernels.weighStages(SLOW_MODES + 1);
    for (let k = 0; k < members.length; k++) {
      kernels.recallWeighted(members[k]);
      for (let q = 1; q < ROW; q++) pasts[k * ROW + q] = piece[q];
    }
  }

  /** Puts (hA)^α·F, or for a derivative Y − y, into `scratch`, without the factor h^α. */
  private ownPart(k: number): Float64Array {
    const { scratch, pasts } = this;
    const { slopes, integrals } = this.equations.arrays;
    const row = this.members[k] * ROW;
    for (let q = 1; q < ROW; q++) scratch[q] = slopes[row + q] - (this.isDerivative ? pasts[k * ROW + q] : 0);
    transform(integrals, scratch, 0, scratch, 0, this.group * STAGES * ROW);
    return scratch;
  }

  private writeValues(): void {
    const { values } = this.equations.arrays;
    this.members.forEach((i, k) => {
      const own = this.ownPart(k);
      for (let q = 1; q < ROW; q++) {
        const past = this.isDerivative ? values[i * ROW] : this.memory.offsetOf(i) + this.pasts[k * ROW + q];
        values[i * ROW + q] = past + this.power * own[q];
      }
    });
  }

  setInputs(): readonly number[] {
    if (!this.isDerivative) return [];
    const { work, scalars } = this.equations.arrays;
    const factor = this.power / scalars[STEP];
    this.members.forEach((i, k) => {
      const rates = this.ownPart(k);
      transform(radauPower(-1).matrix, rates, 0, rates, 0);
      for (let q = 1; q < ROW; q++) rates[q] *= factor;
      this.memory.drives[i] = rates[STAGES];
      transform(TABLES.toLegendre, rates, 0, work, i * ROW);
    });
    return this.members;
  }
}
