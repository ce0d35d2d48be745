import { ModeMemory, SHORTEST_STEP } from "../../history/mode-memory.js";
import { NODES } from "../../kernels/radau.generated.js";
import { ROUGH_WEIGHT, ROW, STAGES, STEP, STEP_RATIO, TABLES } from "../../kernels/step.js";
import {
  type AdaptiveMethod,
  type Context,
  type Nodes,
  StepFailure,
  type Stepper,
  type Tolerances,
} from "../method.js";
import { StageEquations } from "./equations.js";
import { ErrorTest } from "./error-test.js";
import { ErrorWeights } from "./error-weights.js";
import { solveByFullNewton } from "./full-newton.js";
import { Mesh } from "./mesh.js";
import { NewtonMatrix } from "./newton-matrix.js";
import { type Outcome, Stages } from "./stages.js";
import { StallDetector, stalled } from "./stall.js";
import { ORDER, StepControl } from "./step-control.js";
import { reduceOrders } from "./unknowns.js";

/** The least relative error that rounding leaves room for. */
const FINEST_TOLERANCE = 1e-14;
/** The memory's share of the tolerance. It is small, as its error is relative to h^α·f, which can far exceed y. */
const MEMORY_SHARE = 1e-5;
/** Errors at kinks that were not located add up and are hard to estimate, so they count for this much more. */
const KINK_WEIGHT = 400;
/** The share of a stretch that its first, trial step covers. */
const TRIAL_SHARE = 0.1;
/** If the iteration still fails on a first step of this share, shortening it does not help. */
const HOPELESS_SHARE = 1e-30;
/** A step of this share of the time since the last switch is held back, or closing in on a singular point. */
const STUCK_SHARE = 1e-3;
const COLLAPSED_SHARE = 1e-9;
/** The most unknowns for which the stages are then solved as one system. */
const FULL_NEWTON_SIZE = 24;

class CollocationStepper implements Stepper {
  private readonly mesh: Mesh;
  private readonly equations: StageEquations;
  private readonly memory: ModeMemory;
  private readonly matrix: NewtonMatrix;
  private readonly stages: Stages;
  private readonly weights: ErrorWeights;
  private readonly test: ErrorTest;
  private readonly control = new StepControl();
  private readonly stall: StallDetector;
  /** The length of the last step; 0 at the start and after a switch, when it says nothing about what follows. */
  private lastStep = 0;
  private outcome: Outcome = "converged";
  private fullNewton = false;

  constructor(
    private readonly context: Context,
    tolerances: Tolerances,
  ) {
    const { problem, counters } = context;
    checkTolerance(tolerances, problem.states);
    const unknowns = reduceOrders(problem);
    this.mesh = new Mesh(problem);
    this.memory = new ModeMemory(unknowns.orders, problem.end - problem.start, MEMORY_SHARE * tolerances.rtol);
    this.equations = new StageEquations(context.backend, problem.rhs, unknowns, this.memory.capacity, counters);
    context.hold(this.equations.kernels, this.memory.fractional ? "soe" : "none");
    this.memory.attach(this.equations.arrays, this.equations.orders);
    this.equations.arrays.scalars[ROUGH_WEIGHT] = problem.mayKink ? KINK_WEIGHT : 0;
    this.matrix = new NewtonMatrix(this.equations, counters);
    this.stages = new Stages(this.equations, this.matrix);
    this.weights = new ErrorWeights(this.equations, this.mesh, tolerances);
    this.test = new ErrorTest(this.equations, this.mesh, tolerances.rtol);
    this.stall = new StallDetector(problem, counters);
  }

  step(out: Nodes): void {
    const { control, mesh, weights } = this;
    if (mesh.atStop && mesh.openStretch()) this.restart(false);
    const shortest = 2 * Number.EPSILON * mesh.elapsed + SHORTEST_STEP;
    const symptom = control.wanted < shortest ? "the step has shrunk to nothing" : this.stall.check(mesh);
    if (symptom) throw this.failure(symptom);
    this.outcome = this.solveStages();
    let error = Infinity;
    if (this.outcome === "converged") {
      if (weights.trial > 0) weights.calibrate();
      weights.update();
      error = this.test.error();
    }
    if (error <= 1) this.accept(error, out);
    else this.reject(error);
  }

  /** The unknown that did worst in the last attempt. */
  private get culprit(): number {
    return this.outcome === "converged" ? this.test.culprit : this.stages.culprit;
  }

  private restart(fullNewton: boolean): void {
    this.control.restart(TRIAL_SHARE * (this.mesh.stop - this.mesh.origin));
    this.matrix.restart();
    this.weights.restart();
    this.lastStep = 0;
    this.fullNewton = fullNewton;
  }

  private solveStages(): Outcome {
    const { mesh, equations, lastStep } = this;
    const { scalars } = equations.arrays;
    mesh.plan(this.control.wanted, equations.times);
    scalars[STEP] = mesh.step;
    scalars[STEP_RATIO] = lastStep > 0 ? mesh.step / lastStep : 0;
    this.memory.prepare();
    equations.prepare();
    equations.kernels.predict();
    if (this.fullNewton && lastStep === 0 && solveByFullNewton(equations, this.context.counters)) return "converged";
    return this.stages.solve();
  }

  private reject(error: number): void {
    const { control, matrix, weights, equations } = this;
    const { step, elapsed, stop, origin } = this.mesh;
    const converged = this.outcome === "converged";
    const share = step / (stop - origin);
    this.context.counters.rejectedSteps++;
    if (this.lastStep > 0) {
      if (!converged || step < STUCK_SHARE * elapsed) weights.noteSetback(this.culprit);
      if (step < COLLAPSED_SHARE * elapsed) weights.releaseExtinct();
      if (converged) control.reject(step, error);
      else if (!matrix.improve()) control.shrink(step, 0.4);
      return;
    }
    matrix.expire();
    // The floor of a derivative rises as the step shrinks, so that its error ratio falls like h.
    const { orders, owners } = equations.unknowns;
    const order = owners[this.culprit] === this.culprit ? orders[this.culprit] : Math.max(0.9, orders[this.culprit]);
    if (converged) control.rejectFirst(step, error, order);
    else if (share < HOPELESS_SHARE && !this.fullNewton && equations.size <= FULL_NEWTON_SIZE) this.restart(true);
    else control.shrink(step, Math.min(0.1, share ** 0.25));
    if (weights.trial > 0 && step > 2 * weights.trial)
      control.wanted = Math.max(weights.trial, converged ? 0 : control.wanted);
    control.wanted = Math.max(control.wanted, Math.min(step / 2, 100 * SHORTEST_STEP));
  }

  private accept(error: number, out: Nodes): void {
    const { mesh, matrix } = this;
    const { step, elapsed, time } = mesh;
    const shrinking = step < this.lastStep;
    if (shrinking && step < STUCK_SHARE * elapsed) this.weights.noteSetback(this.culprit);
    this.test.accept(shrinking);
    this.control.accept(step, error, 1 + step / elapsed, matrix.costly);
    if (this.stages.iterations > 12) matrix.expire();
    if (mesh.advance()) this.report(time, out);
    this.equations.kernels.accept();
    this.memory.complete();
    this.weights.trial = 0;
    this.lastStep = step;
  }

  /** Appends the step's nodes. A value that is on the wrong side of zero, by less than its error, counts as zero. */
  private report(from: number, out: Nodes): void {
    const { values, signs } = this.equations.arrays;
    const { t, y, rows } = out;
    const n = this.context.problem.states.length;
    const to = this.mesh.time;
    for (let q = 1; q < STAGES; q++) t[rows + q - 1] = from + TABLES.nodes[q] * (to - from);
    t[rows + STAGES - 1] = to;
    for (let i = 0; i < n; i++) {
      const sign = signs[i];
      for (let k = i * ROW + 1, end = k + STAGES, at = rows * n + i; k < end; k++, at += n) {
        y[at] = sign * values[k] < 0 ? 0 : values[k];
      }
    }
    out.rows += STAGES;
    this.context.counters.steps++;
  }

  private failure(symptom: string): StepFailure {
    const { states, initial } = this.context.problem;
    const { arrays, unknowns } = this.equations;
    const { values, slopes } = arrays;
    // A state is unbounded if it is near overflow, or grows by a visible share within a step of next to no length.
    const unbounded = states.findIndex((_, i) => {
      const size = Math.abs(values[i * ROW]);
      const share = (slopes[i * ROW] * this.lastStep ** unknowns.orders[i]) / values[i * ROW];
      return size > 1e100 || (size > 2 * Math.abs(initial[i]) && share * (this.mesh.elapsed / this.lastStep) > 1e9);
    });
    const index = unbounded < 0 ? unknowns.owners[this.culprit] : unbounded;
    const notFinite = this.outcome === "not-finite";
    return stalled({ name: states[index], value: values[index * ROW], unbounded: unbounded >= 0, notFinite }, symptom);
  }
}

function checkTolerance({ rtol, atol }: Tolerances, states: readonly string[]): void {
  const name = rtol < FINEST_TOLERANCE ? states.find((_, i) => !atol?.[i]) : undefined;
  if (name === undefined) return;
  const cause = `the tolerance cannot be met for ${name}: it is finer than double precision allows`;
  throw new StepFailure("tolerance", name, cause, `Use an rtol of ${FINEST_TOLERANCE} or more.`);
}

/**
 * Adaptive collocation. The kernel is a sum of exponentials, so y = y₀ + Σ z with z′ = −λz + c·f(t, y): a stiff
 * system, which is collocated at nine Radau nodes a step. Eliminating the modes leaves Y = past + (hA)^α·F.
 */
export const collocation: AdaptiveMethod = {
  adaptive: true,
  interpolant: { nodes: NODES, innerSteps: false },
  order: () => ORDER,
  create: (context, tolerances) => new CollocationStepper(context, tolerances),
};
