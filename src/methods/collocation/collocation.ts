import { option } from "../../kernels/backend.js";
import { NODES } from "../../kernels/radau.generated.js";
import { roundingOf } from "../../numerics/float.js";
import { KERNELS, SOLVING } from "../../problem/served.js";
import type { Archive } from "../../support/archive.js";
import { say } from "../../support/diagnostics.js";
import type { Crossing } from "../discontinuities/crossings.js";
import { Discontinuities } from "../discontinuities/discontinuities.js";
import { Mesh, UNRESOLVED_STEP } from "../discontinuities/mesh.js";
import type { Accuracy } from "../method.js";
import {
  type AdaptiveMethod,
  type Context,
  FINEST_TOLERANCE,
  type Nodes,
  StepFailure,
  type Stepper,
  type Tolerances,
} from "../method.js";
import { Controller, ORDER } from "./controller.js";
import { StallDetector, stalled } from "./stall.js";
import { Step } from "./step.js";

/** If Newton's iteration still fails on a first step of this share of the interval, shortening it does not help. */
const HOPELESS_SHARE = 1e-30;
/** The error that stands for a step in which a delay turns negative. It about halves the step. */
const ERROR_OF_ADVANCE = 1e3;
/** On a steep rise, time is counted anew once the step is below this share of it. */
const RECOUNT_SHARE = 1e-7;
/** A rise that has reached no threshold after so many roundings of the time was a singularity. */
const REPRIEVE_ROUNDINGS = 1e4;
/** The time at which a kernel leaves its range is found to this share. */
const FAULT_RESOLUTION = 1e-7;
const NO_STEP = "the step has shrunk to nothing";

/** Joins the three parts: the controller proposes a step, `Step` solves it, and `Discontinuities` may cut it short. */
class CollocationStepper implements Stepper {
  readonly initial: Float64Array;
  private readonly mesh: Mesh;
  private readonly current: Step;
  private readonly discontinuities: Discontinuities;
  private readonly controller = new Controller();
  private readonly stall: StallDetector;
  /** Why the run should have stopped, while it goes on in the hope of a threshold, and up to what time. */
  private reprieve: { readonly failure: StepFailure; readonly until: number } | undefined;
  /** Set where the solver must restart at the time that it was asked for, as soon as it knows how far to go. */
  private restartDue = false;

  constructor(
    private readonly context: Context,
    private readonly tolerances: Tolerances,
  ) {
    const { problem, counters, warn } = context;
    checkTolerance(tolerances, problem.states);
    this.mesh = new Mesh(problem, warn, context.live ? problem.start : problem.end);
    this.current = new Step(context, this.mesh, tolerances);
    this.discontinuities = new Discontinuities(context, this.current, this.mesh);
    this.stall = new StallDetector(problem, counters);
    if (!context.saved && this.discontinuities.begin()) this.restart();
    this.initial = this.discontinuities.state.slice();
  }

  persist(archive: Archive): void {
    archive.keep(this, "initial", "restartDue", "mesh", "controller", "stall", "discontinuities", "current");
  }

  get stopped(): boolean {
    return this.discontinuities.stopped;
  }

  get accuracy(): Accuracy {
    return this.current;
  }

  resolve(resolution: Float64Array): void {
    this.current.resolve(resolution);
  }

  entriesOf(state: number): Float64Array[] {
    return this.current.entriesOf(state);
  }

  rescaled(state: number, factor: number): void {
    this.current.rescaled(state, factor);
  }

  allow(time: number): boolean {
    this.mesh.limit = time;
    return this.mesh.time < time;
  }

  change(jumps: ReadonlyMap<number, number>, out: Nodes): void {
    if (this.discontinuities.change(jumps, out)) this.restart();
  }

  step(out: Nodes): void {
    const { controller, mesh, current, discontinuities } = this;
    if (mesh.atStop && (discontinuities.reopen(out) || this.restartDue)) this.restart();
    controller.limit(Math.min(current.longestStep, this.tolerances.maxStep ?? Infinity));
    if (this.context.problem.piecewise && current.steepens) this.followSteepRise();
    if (this.reprieve && mesh.time > this.reprieve.until) throw this.reprieve.failure;
    const symptom = controller.proposal < mesh.shortestStep ? NO_STEP : this.stall.check(mesh);
    if (symptom) {
      this.escape(symptom, out);
      return;
    }
    discontinuities.plan(controller.proposal);
    const error = current.attempt();
    const crossing = current.converged ? discontinuities.locate() : undefined;
    if (crossing) this.cutShort(crossing, error, out);
    else if (current.converged && current.fault) this.approach(current.fault);
    else if (error > 1) this.reject(error);
    else if (discontinuities.readsAhead) this.reject(ERROR_OF_ADVANCE);
    else if (this.overlooksNothing()) this.accept(error, out);
    else this.context.counters.rejectedSteps++;
  }

  /** Shortens the steps, so that the run fails where the fault begins and not before. */
  private approach(fault: StepFailure): void {
    const { mesh } = this;
    if (mesh.step < Math.max(FAULT_RESOLUTION * mesh.sinceSwitch, UNRESOLVED_STEP)) throw fault;
    this.context.counters.rejectedSteps++;
    this.controller.limit(mesh.step / 4);
  }

  /** A step with a small error may yet have passed over a pulse, or damped a mode that should grow. */
  private overlooksNothing(): boolean {
    const share = this.current.safeShare();
    if (share < 1) this.controller.limit((share * this.mesh.step) / (share > 0.9 ? 2 : 1));
    return share === 1 && this.current.followsGrowth();
  }

  /** The formula that was held may have no value beyond its threshold, as in if(y > 0, sqrt(y), 0). */
  private escape(symptom: string, out: Nodes): void {
    const crossing = this.current.converged ? undefined : this.discontinuities.crossingAtStart();
    if (!crossing)
      throw this.reprieve?.failure ?? stalled(this.context.problem, this.current, this.mesh.sinceSwitch, symptom);
    this.controller.lift();
    if (this.discontinuities.cross(crossing, out)) this.restart();
  }

  /** A state that is about to blow up may first reach a threshold, as a neuron's spike does, within the rounding of t. */
  private followSteepRise(): void {
    const { mesh, current, context } = this;
    const { proposal } = this.controller;
    if (proposal < RECOUNT_SHARE * mesh.elapsed) mesh.recount();
    if (this.reprieve || proposal >= 2 * Number.EPSILON * mesh.sinceSwitch) return;
    const until = mesh.time + REPRIEVE_ROUNDINGS * Number.EPSILON * Math.max(Math.abs(mesh.time), mesh.sinceSwitch);
    this.reprieve = { failure: stalled(context.problem, current, mesh.sinceSwitch, NO_STEP), until };
  }

  /** Ends the next attempt at the crossing, or goes through it if it is at hand. */
  private cutShort(crossing: Crossing, error: number, out: Nodes): void {
    const { mesh, controller, discontinuities } = this;
    const distance = crossing.share * mesh.step;
    const distant = distance > mesh.resolution;
    if (error > 1 && (!distant || this.current.isFirst || !controller.allows(distance))) this.reject(error);
    else this.context.counters.rejectedSteps++;
    if (crossing.direction === 0) controller.limit(distance);
    else if (distant && (error <= 1 || controller.allows(distance))) discontinuities.aimAt(crossing, distance);
    else if (!distant && error <= 1 && discontinuities.cross(crossing, out)) this.restart();
  }

  private accept(error: number, out: Nodes): void {
    const { mesh, current, discontinuities } = this;
    const { step, elapsed, time } = mesh;
    const { aimed } = discontinuities;
    discontinuities.keepStep();
    if (!aimed) this.controller.accept(step, error, elapsed, current.costly);
    if (step < Math.min(roundingOf(time), elapsed / 10) && !current.steepens) this.controller.atLeast(2 * step);
    current.accept(aimed);
    const reported = mesh.advance();
    if (reported) {
      current.report(time, mesh.time, out);
      this.context.counters.steps++;
    }
    current.complete();
    if (discontinuities.arrive(out, reported)) this.restart();
  }

  private reject(error: number): void {
    const { controller, current } = this;
    const { step } = this.mesh;
    this.context.counters.rejectedSteps++;
    if (current.isFirst) this.rejectFirst(error);
    else if (current.reject()) return;
    else if (current.converged) controller.reject(step, error);
    else controller.rejectDiverged(step);
  }

  private rejectFirst(error: number): void {
    const { controller, current } = this;
    const { step, interval } = this.mesh;
    const { converged } = current;
    current.rejectFirst();
    if (converged) controller.rejectFirst(step, error, current.culpritOrder, this.discontinuities.exponent);
    else if (step / interval < HOPELESS_SHARE && current.restartWithFullNewton())
      controller.restart(interval, Infinity);
    else controller.rejectFirstDiverged(step, interval);
    controller.retryFirst(step, current.trialStep, converged);
  }

  private restart(): void {
    const { controller } = this;
    this.reprieve = undefined;
    this.restartDue = this.mesh.atStop;
    if (this.restartDue) return;
    const interval = this.mesh.interval * (this.tolerances.firstStepScale ?? 1);
    controller.restart(interval, this.discontinuities.longestFirstStep(controller.proposal));
    this.current.restart();
  }
}

function checkTolerance({ rtol, atol }: Tolerances, states: readonly string[]): void {
  const name = rtol < FINEST_TOLERANCE ? states.find((_, i) => !atol?.[i]) : undefined;
  if (name === undefined) return;
  const cause = `the tolerance cannot be met for ${name}: it is finer than double precision allows`;
  throw new StepFailure("tolerance", name, cause, say`Use an ${option("rtol")} of ${FINEST_TOLERANCE} or more.`);
}

/**
 * Adaptive collocation. The kernel is a sum of exponentials, so y = y₀ + Σ z with z′ = −λz + c·f(t, y): a stiff
 * system, which is collocated at nine Radau nodes a step. Eliminating the modes leaves Y = past + (hA)^α·F.
 * docs/methods.md gives its sources.
 */
export const collocation: AdaptiveMethod = {
  serves: [...SOLVING.serves, ...KERNELS],
  adaptive: true,
  rescalable: true,
  interpolant: { nodes: NODES, innerSteps: false },
  order: () => ORDER,
  create: (context, tolerances) => new CollocationStepper(context, tolerances),
};
