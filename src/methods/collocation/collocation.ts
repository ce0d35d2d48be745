import { type ModeMemory, SHORTEST_STEP } from "../../history/mode-memory.js";
import { STAGES } from "../../kernels/backend.js";
import {
  type AdaptiveMethod,
  type Context,
  type Nodes,
  StepFailure,
  type Stepper,
  type Tolerances,
} from "../method.js";
import { Allowance } from "./allowance.js";
import { type Chain, toChain } from "./chain.js";
import { Clock } from "./clock.js";
import { ErrorEstimate } from "./error-estimate.js";
import { LastStep } from "./last-step.js";
import { NewtonMatrix } from "./newton-matrix.js";
import { NODES } from "./radau.js";
import { type Outcome, Stages } from "./stages.js";
import { ORDER, StepControl } from "./step-control.js";
import { stalled, Watchdog } from "./watchdog.js";

/** The least relative error that rounding leaves room for. */
const FINEST_TOLERANCE = 1e-14;
/** The share of a stretch that its first, trial step covers. */
const TRIAL_SHARE = 0.1;

class CollocationStepper implements Stepper {
  private readonly chain: Chain;
  private readonly clock: Clock;
  private readonly memory: ModeMemory;
  private readonly matrix: NewtonMatrix;
  private readonly allowance: Allowance;
  private readonly stages: Stages;
  private readonly last: LastStep;
  private readonly estimate: ErrorEstimate;
  private readonly control = new StepControl();
  private readonly watchdog: Watchdog;
  /** What the rounding of t adds to each state's allowance, where that has been measured. */
  private readonly timeNoise: Float64Array;
  private readonly probe: readonly Float64Array[];
  private outcome: Outcome = "converged";
  /** The entry of the chain that held the last attempt back. */
  private culprit = 0;

  constructor(
    private readonly context: Context,
    tolerances: Tolerances,
  ) {
    const { problem, counters } = context;
    const chain = toChain(problem);
    this.chain = chain;
    this.clock = new Clock(problem);
    this.memory = context.modeMemory(chain.orders, chain.initial, 1e-3 * tolerances.rtol);
    this.matrix = new NewtonMatrix(chain, counters);
    this.allowance = new Allowance(chain, tolerances);
    this.stages = new Stages(chain, this.matrix, this.allowance, counters);
    this.last = new LastStep(chain.initial);
    this.estimate = new ErrorEstimate(this.stages, this.last, this.matrix);
    this.watchdog = new Watchdog(problem, counters);
    this.timeNoise = new Float64Array(chain.orders.length);
    this.probe = [new Float64Array(1), this.timeNoise.slice()];
  }

  step(out: Nodes): void {
    const { clock, control, last, matrix, stages, memory } = this;
    if (clock.atStop) this.restart();
    const shortest = 2 * Number.EPSILON * clock.elapsed + SHORTEST_STEP;
    const symptom = control.wanted < shortest ? "the step has shrunk to nothing" : this.watchdog.check(clock);
    if (symptom) throw this.failure(symptom);

    clock.plan(control.wanted, stages.times);
    const h = clock.step;
    const { orders } = this.chain;
    for (let i = 0; i < orders.length; i++) {
      matrix.powers[i] = i > 0 && orders[i] === orders[i - 1] ? matrix.powers[i - 1] : h ** orders[i];
    }
    memory.step[0] = h;
    memory.recall(last.slopes);
    last.predict(h, stages.slopes);
    this.outcome = stages.solve(last.state, memory.coefficients);
    const first = last.length === 0;
    if (this.outcome === "converged") {
      const error = this.measure(first);
      if (error <= 1) {
        this.accept(error, out);
        return;
      }
      if (first) control.rejectFirst(h, error, orders[this.culprit]);
      else control.reject(h, error);
    } else {
      this.culprit = stages.culprit;
      if (first) matrix.expire();
      if (first || !matrix.improve())
        control.shrink(h, first ? Math.min(0.1, (h / (clock.stop - clock.origin)) ** 0.25) : 0.4);
    }
    if (first) control.wanted = Math.max(control.wanted, Math.min(h / 2, 100 * SHORTEST_STEP));
    this.context.counters.rejectedSteps++;
  }

  private restart(): void {
    const { clock } = this;
    clock.openStretch();
    this.control.restart(TRIAL_SHARE * (clock.stop - clock.origin));
    this.matrix.restart();
    this.last.length = 0;
  }

  /** The step's largest error, in units of the allowance. */
  private measure(first: boolean): number {
    const { clock, allowance } = this;
    if (first) {
      allowance.expect(this.stages.sizes);
      allowance.update(this.last.state, this.matrix);
    }
    this.estimate.update(clock.step);
    const error = this.worstError(false);
    const coarseTime = Number.EPSILON * Math.abs(clock.time) > 1e-3 * allowance.rtol * clock.step;
    if (error <= 1 || !coarseTime) return error;
    this.measureTimeNoise();
    return this.worstError(true);
  }

  private worstError(withTimeNoise: boolean): number {
    const { clock, last, stages, chain } = this;
    const { floor, noise, rtol } = this.allowance;
    const { errors } = this.estimate;
    const n = errors.length;
    // A value counts as right if it is right for a time within rounding. That carries the run over a jump in f.
    const blur = (32 * Number.EPSILON * clock.elapsed + 1e4 * SHORTEST_STEP) / clock.step;
    let worst = 0;
    for (let i = 0; i < n; i++) {
      let allowed = floor[i] + rtol * stages.sizes[i];
      if (allowed < 0.99 * FINEST_TOLERANCE * stages.sizes[i]) throw this.beyondRounding(i);
      allowed += noise[i] + blur * Math.abs(stages.values[(STAGES - 1) * n + i] - last.state[i]);
      if (withTimeNoise) allowed += this.timeNoise[i];
      if (chain.owners[i] !== i && chain.orders[i] < 1) allowed += this.harmlessInDerivative(i);
      const error = errors[i] / allowed;
      if (error <= worst) continue;
      worst = Number.isNaN(error) ? Infinity : error;
      this.culprit = i;
    }
    return worst;
  }

  /** An error e in the top derivative, of order β, at time τ moves its state by e·τ^(1−β)·T^(α−1) by the end T. */
  private harmlessInDerivative(entry: number): number {
    const { clock, chain, allowance } = this;
    const { start, end, orders } = this.context.problem;
    const owner = chain.owners[entry];
    const effect = (clock.elapsed + clock.step) ** (1 - chain.orders[entry]) * (end - start) ** (orders[owner] - 1);
    return (0.1 * (allowance.floor[owner] + allowance.rtol * this.stages.sizes[owner])) / effect;
  }

  /** Where the step is short beside t, f sees time in stairs: measures how much one stair moves the states. */
  private measureTimeNoise(): void {
    const { clock, stages, timeNoise, matrix } = this;
    const [time, shifted] = this.probe;
    this.chain.rhs(stages.times, stages.values, timeNoise, 1);
    time[0] = Math.min(stages.times[0] + Number.EPSILON * Math.abs(stages.times[0]), clock.latest);
    this.chain.rhs(time, stages.values, shifted, 1);
    this.context.counters.evaluations += 2;
    for (let i = 0; i < timeNoise.length; i++) timeNoise[i] -= shifted[i];
    matrix.solveReal(timeNoise);
    for (let i = 0; i < timeNoise.length; i++) timeNoise[i] = 4 * matrix.powers[i] * Math.abs(timeNoise[i]) || 0;
  }

  private accept(error: number, out: Nodes): void {
    const { clock, last, stages, memory, matrix } = this;
    const { step, elapsed, time } = clock;
    last.become(stages, step);
    memory.coefficients.set(last.coefficients);
    memory.absorb();
    this.allowance.record(stages.sizes);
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
    const { states, initial } = this.context.problem;
    const owner = this.chain.owners[this.culprit];
    const value = this.last.state[owner];
    const soaring =
      Math.abs(value) >= 0.5 * this.allowance.peak[owner] && this.growsWithoutBound(owner, initial[owner]);
    return stalled({ name: states[owner], value, soaring, notFinite: this.outcome === "not-finite" }, symptom);
  }

  /** True where the state is near overflow, or has grown by a visible share within a step of next to no length. */
  private growsWithoutBound(owner: number, initial: number): boolean {
    const { last, clock } = this;
    const size = Math.abs(last.state[owner]);
    const growth = (1 - Math.abs(last.values[owner]) / size) * (clock.elapsed / last.length);
    return size > 1e100 || (size > 2 * Math.abs(initial) && last.length > 0 && growth > 1e9);
  }

  private beyondRounding(entry: number): StepFailure {
    const name = this.context.problem.states[this.chain.owners[entry]];
    const cause = `the tolerance cannot be met for ${name}: it is finer than double precision allows`;
    return new StepFailure("tolerance", name, cause, `Use an rtol of ${FINEST_TOLERANCE} or more.`);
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
