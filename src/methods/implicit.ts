import type { History, Integral } from "../history/history.js";
import type { Grid } from "./grid.js";
import { type Context, type Nodes, StepFailure, type Stepper } from "./method.js";
import { Newton } from "./newton.js";
import { StageSystem } from "./stage-system.js";

/** Solves y = y(0) + I^α f(t, y), discretised by a rule, one stride at a time. */
export class ImplicitStepper implements Stepper {
  private readonly history: History;
  private readonly system: StageSystem;
  private readonly newton: Newton;
  /** For each state, f at the three newest nodes, oldest first. */
  private readonly recent: Float64Array;

  constructor(
    private readonly context: Context,
    private readonly grid: Grid,
    integral: Integral,
  ) {
    const { problem, counters } = context;
    const history = context.history(integral);
    this.history = history;
    this.system = new StageSystem({
      rhs: problem.rhs.evaluator(),
      jacobian: problem.rhs.jacobian,
      states: problem.states.length,
      stages: integral.rule.width,
      times: grid.times,
      weights: history.ownWeights,
      base: history.sums,
      slopes: history.input,
      counters,
    });
    this.newton = new Newton(this.system);
    this.recent = new Float64Array(3 * problem.states.length).map((_, k) => integral.seeds[Math.floor(k / 3)]);
    for (let k = 0; k < history.input.length; k++) history.input[k] = integral.seeds[k % problem.states.length];
  }

  step(out: Nodes): void {
    const { grid, history } = this;
    grid.addTaylorTerms(history.sums);
    if (!this.newton.solve(grid.state)) throw this.failure();
    grid.complete(this.system.values, out);
    history.push();
    this.predict();
  }

  /** Extends the cubic through the four newest slopes over the next stride. */
  private predict(): void {
    const { recent } = this;
    const slopes = this.history.input;
    const n = this.grid.state.length;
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

  private failure(): StepFailure {
    const { states } = this.context.problem;
    const index = this.newton.culprit % states.length;
    if (this.newton.notFinite) return this.grid.notFinite(index);
    const name = states[index];
    return new StepFailure(
      "newton",
      name,
      `Newton's method finds no next value of ${name} (it is ${this.grid.state[index].toPrecision(6)})`,
      'The solution may blow up here, or the step may be too long: use more steps, or the method "collocation".',
    );
  }
}
