import { type ModeMemory, SHORTEST_STEP } from "../../history/mode-memory.js";
import { STAGES } from "../../kernels/backend.js";
import type { AdaptiveMethod, Context, Nodes, StepFailure, Stepper, Tolerances } from "../method.js";
import { Allowance } from "./allowance.js";
import { toChain } from "./chain.js";
import { Clock } from "./clock.js";
import { Judge, type StepParts } from "./judge.js";
import { LastStep } from "./last-step.js";
import { NewtonMatrix } from "./newton-matrix.js";
import { NODES } from "./radau.js";
import { type Outcome, Stages } from "./stages.js";
import { ORDER, StepControl } from "./step-control.js";
import { stalled, Watchdog } from "./watchdog.js";

/** The memory's share of the tolerance. It is small, as its error is relative to h^α·f, which can far exceed y. */
const MEMORY_SHARE = 1e-5;
/** The share of a stretch that its first, trial step covers. */
const TRIAL_SHARE = 0.1;
/** If the iteration still fails on a first step of this share, shortening it does not help. */
const HOPELESS_SHARE = 1e-30;
/** A step of this share of the time since the last switch is closing in on a singular point. */
const COLLAPSED_SHARE = 1e-9;
/** The most states for which the stages are then solved as one system. */
const THOROUGH_STATES = 24;

class CollocationStepper implements Stepper {
  private readonly parts: StepParts;
  private readonly memory: ModeMemory;
  private readonly judge: Judge;
  private readonly control = new StepControl();
  private readonly watchdog: Watchdog;
  private outcome: Outcome = "converged";
  private thorough = false;

  constructor(
    private readonly context: Context,
    tolerances: Tolerances,
  ) {
    const { problem, counters } = context;
    const chain = toChain(problem);
    const matrix = new NewtonMatrix(chain, counters);
    const allowance = new Allowance(chain, tolerances);
    const stages = new Stages(chain, matrix, allowance, counters);
    this.parts = { chain, clock: new Clock(problem), matrix, allowance, stages, last: new LastStep(chain.initial) };
    this.memory = context.modeMemory(chain.orders, chain.initial, MEMORY_SHARE * tolerances.rtol);
    this.judge = new Judge(context, this.parts);
    this.watchdog = new Watchdog(problem, counters);
  }

  step(out: Nodes): void {
    const { control } = this;
    const { clock } = this.parts;
    if (clock.atStop && clock.openStretch()) this.restart(false);
    const shortest = 2 * Number.EPSILON * clock.elapsed + SHORTEST_STEP;
    const symptom = control.wanted < shortest ? "the step has shrunk to nothing" : this.watchdog.check(clock);
    if (symptom) throw this.failure(symptom);
    this.outcome = this.solveStages();
    const error = this.outcome === "converged" ? this.judge.error() : Infinity;
    if (error <= 1) this.accept(error, out);
    else this.reject(error);
  }

  /** The entry of the chain that did worst in the last attempt. */
  private get culprit(): number {
    return this.outcome === "converged" ? this.judge.culprit : this.parts.stages.culprit;
  }

  private restart(thorough: boolean): void {
    const { clock, matrix, last } = this.parts;
    this.control.restart(TRIAL_SHARE * (clock.stop - clock.origin));
    matrix.restart();
    last.length = 0;
    this.thorough = thorough;
  }

  private solveStages(): Outcome {
    const { memory } = this;
    const { clock, chain, matrix, stages, last } = this.parts;
    const { orders } = chain;
    clock.plan(this.control.wanted, stages.times);
    for (let i = 0; i < orders.length; i++) {
      matrix.powers[i] = i > 0 && orders[i] === orders[i - 1] ? matrix.powers[i - 1] : clock.step ** orders[i];
    }
    memory.step[0] = clock.step;
    memory.recall(last.slopes);
    if (this.thorough && last.length === 0) return stages.solveThoroughly(last.state, memory.coefficients);
    last.predict(clock.step, stages.slopes);
    return stages.solve(last.state, memory.coefficients);
  }

  private reject(error: number): void {
    const { control } = this;
    const { clock, chain, matrix, last, allowance } = this.parts;
    const converged = this.outcome === "converged";
    const share = clock.step / (clock.stop - clock.origin);
    this.context.counters.rejectedSteps++;
    if (last.length > 0) {
      allowance.ease(this.culprit);
      if (clock.step < COLLAPSED_SHARE * clock.elapsed) allowance.releaseExtinct(last.state);
      if (converged) control.reject(clock.step, error);
      else if (!matrix.improve()) control.shrink(clock.step, 0.4);
      return;
    }
    matrix.expire();
    if (converged) control.rejectFirst(clock.step, error, chain.orders[this.judge.culprit]);
    else if (share < HOPELESS_SHARE && !this.thorough && chain.orders.length <= THOROUGH_STATES) this.restart(true);
    else control.shrink(clock.step, Math.min(0.1, share ** 0.25));
    control.wanted = Math.max(control.wanted, Math.min(clock.step / 2, 100 * SHORTEST_STEP));
  }

  private accept(error: number, out: Nodes): void {
    const { clock, last, stages, matrix, allowance } = this.parts;
    const { step, elapsed, time } = clock;
    if (step < last.length) allowance.ease(this.culprit);
    last.become(stages, step);
    this.memory.coefficients.set(last.coefficients);
    this.memory.absorb();
    allowance.record(stages.sizes);
    this.control.accept(step, error, 1 + step / elapsed, matrix.costly);
    if (stages.iterations > 12) matrix.expire();
    if (!clock.advance()) return;
    const n = this.context.problem.states.length;
    for (let q = 0; q < STAGES; q++, out.rows++) {
      out.t[out.rows] = q === STAGES - 1 ? clock.time : time + NODES[q] * (clock.time - time);
      for (let i = 0; i < n; i++) out.y[out.rows * n + i] = stages.values[q * last.state.length + i];
    }
    this.context.counters.steps++;
  }

  private failure(symptom: string): StepFailure {
    const { chain, clock, last } = this.parts;
    const { states, initial } = this.context.problem;
    // A state soars if it is near overflow, or has grown by a visible share within a step of next to no length.
    const soaring = states.findIndex((_, i) => {
      const size = Math.abs(last.state[i]);
      const growth = (1 - Math.abs(last.values[i]) / size) * (clock.elapsed / last.length);
      return size > 1e100 || (size > 2 * Math.abs(initial[i]) && growth > 1e9);
    });
    const culprit = chain.owners[this.culprit];
    const index = soaring < 0 ? culprit : soaring;
    const notFinite = this.outcome === "not-finite";
    return stalled({ name: states[index], value: last.state[index], soaring: soaring >= 0, notFinite }, symptom);
  }
}

/**
 * Adaptive collocation. The kernel is a sum of exponentials, so y = y₀ + Σ z with z′ = −λz + c·f(t, y): a stiff
 * system, which is collocated at nine Radau nodes a step. Eliminating the modes leaves Y = past + (hA)^α·F.
 */
export const collocation: AdaptiveMethod = {
  adaptive: true,
  interpolant: { nodes: [0, ...NODES], innerSteps: false },
  order: () => ORDER,
  create: (context, tolerances) => new CollocationStepper(context, tolerances),
};
