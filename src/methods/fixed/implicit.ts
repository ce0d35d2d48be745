import type { Memory } from "../../history/history.js";
import type { Rule } from "../../history/rules.js";
import { option } from "../../kernels/backend.js";
import { unknownsByField } from "../../problem/space/space.js";
import type { Archive } from "../../support/archive.js";
import { say } from "../../support/diagnostics.js";
import { formatNumber } from "../../support/rounding.js";
import { singular } from "../algebraic.js";
import { type Context, type Nodes, StepFailure } from "../method.js";
import { Newton } from "../newton.js";
import { StageSystem } from "../stage-system.js";
import { Grid } from "./grid.js";

/** Solves y = y(0) + I^α f(t, y), discretised by a rule, one stride at a time. */
export class ImplicitStepper extends Grid {
  protected readonly history: Memory;
  protected readonly system: StageSystem;
  protected readonly newton: Newton;
  /** For each state, f at the three newest nodes, oldest first. */
  private readonly recent: Float64Array;

  /** A rule that is not `seeded` takes no notice of f at the start. */
  constructor(context: Context, steps: number, rule: Rule, seeded: boolean) {
    super(context, steps, rule.width);
    const n = this.state.length;
    const seeds = seeded ? this.firstSlopes() : new Float64Array(n);
    const history = this.integral(rule, seeds);
    const { rhs, jacobian, counters } = this.equations(true);
    this.history = history;
    this.system = new StageSystem({
      rhs,
      jacobian,
      states: n,
      stages: rule.width,
      times: this.times,
      weights: history.ownWeights,
      base: history.sums,
      slopes: history.input,
      counters,
    });
    this.newton = new Newton(this.system, unknownsByField(this.problem));
    this.recent = new Float64Array(3 * n).map((_, k) => seeds[Math.floor(k / 3)]);
    for (let k = 0; k < history.input.length; k++) history.input[k] = seeds[k % n];
  }

  override persist(archive: Archive): void {
    super.persist(archive);
    archive.keep(this, "history", "newton", "recent");
  }

  step(out: Nodes): void {
    this.addTaylorTerms(this.history.sums);
    if (!this.newton.solve(this.state)) throw this.failure(this.newton);
    this.advance(this.system.values, out);
  }

  override entriesOf(i: number): Float64Array[] {
    return [...super.entriesOf(i), this.recent.subarray(3 * i, 3 * i + 3)];
  }

  /** Completes a stride with these values. Their slopes are in the history's input. */
  protected advance(values: Float64Array, out: Nodes): void {
    this.complete(values, out);
    this.history.push();
    this.predict();
  }

  /** Extends the cubic through the four newest slopes over the next stride. */
  private predict(): void {
    const { recent } = this;
    const slopes = this.history.input;
    const n = this.state.length;
    const single = slopes.length === n;
    for (let i = 0; i < n; i++) {
      const a = single ? recent[3 * i] : recent[3 * i + 2];
      const b = single ? recent[3 * i + 1] : slopes[i];
      const c = single ? recent[3 * i + 2] : slopes[n + i];
      const d = single ? slopes[i] : slopes[2 * n + i];
      recent[3 * i] = b;
      recent[3 * i + 1] = c;
      recent[3 * i + 2] = d;
      slopes[i] = 4 * (b + d) - 6 * c - a;
      if (single) continue;
      slopes[n + i] = 10 * d - 20 * c + 15 * b - 4 * a;
      slopes[2 * n + i] = 20 * d - 45 * c + 36 * b - 10 * a;
    }
  }

  protected failure(newton: Newton): StepFailure {
    const { states } = this.problem;
    const index = newton.culprit % states.length;
    if (newton.notFinite) return this.notFinite(index);
    const name = states[index];
    if (this.problem.orders[index] === 0) return singular(name);
    const jump = this.problem.piecewise?.thresholds.find(({ effect }) => effect === "jump");
    const reason = jump ? `slide along "${jump.label()}"` : "blow up";
    return new StepFailure(
      "newton",
      name,
      `Newton's method finds no next value of ${name} (it is ${formatNumber(this.state[index])})`,
      say`The solution may ${reason} here, or the step may be too long: use more steps, or ${option("method", "collocation")}.`,
    );
  }
}
