import { STAGES } from "../../kernels/step-constants.js";
import { nextDown, nextUp, roundingOf } from "../../numerics/float.js";
import type { Archive } from "../../support/archive.js";
import { solveAlgebraic } from "../algebraic.js";
import { type Context, type Nodes, StepFailure } from "../method.js";
import type { Crossing } from "./crossings.js";
import type { DenseStep } from "./dense-step.js";
import { appendJump, commitPast, Events, imposeJumps } from "./events.js";
import type { Mesh } from "./mesh.js";
import { MovingDiscontinuities } from "./moving.js";
import { Surfaces } from "./surfaces.js";

/** The time at which a delay turns negative is found to this share of the interval. */
const ADVANCE_RESOLUTION = 1e-6;
/** More changes than this at one instant go round in a circle. */
const MOST_CHANGES = 1000;
const NO_JUMPS: ReadonlyMap<number, number> = new Map();

/**
 * Ends steps where something changes, and takes the run across: at a switch in time, a threshold, a breaking point of
 * a delay, or an event. Each method that passes one returns whether the solver must restart there.
 */
export class Discontinuities {
  /** The states after the last discontinuity. */
  readonly state: Float64Array;
  /** There, f changed like (t − ξ)^exponent. */
  exponent = 0;
  private readonly surfaces: Surfaces | undefined;
  private readonly events: Events | undefined;
  private readonly moving: MovingDiscontinuities | undefined;
  private readonly impulses: Map<number, number>;
  private readonly algebraic: boolean;
  private readonly set: Set<number>;
  /** The crossing that the planned step is to end at, and that for the next one, with its distance. */
  private target: Crossing | undefined;
  private nextTarget: Crossing | undefined;
  private distance = 0.5;
  /** The length of the last smooth interval, if a crossing ended it. */
  private lastInterval = Infinity;

  constructor(
    private readonly context: Context,
    private readonly step: DenseStep,
    private readonly mesh: Mesh,
  ) {
    const { problem } = context;
    const moves = problem.sensitivities?.moves;
    this.moving = moves && new MovingDiscontinuities(context, moves, step, mesh);
    this.surfaces =
      problem.piecewise || problem.delays ? new Surfaces(context, step, mesh, this.moving?.passed) : undefined;
    this.events = problem.events.length > 0 ? new Events(context, step.past) : undefined;
    this.set = this.events?.set ?? new Set();
    this.impulses = this.events?.impulses ?? new Map();
    this.algebraic = problem.orders.includes(0);
    this.state = problem.initial.slice();
  }

  /** Call between steps, with no crossing in sight. */
  persist(archive: Archive): void {
    archive.keep(this, "state", "exponent", "lastInterval", "surfaces", "events", "moving");
  }

  get stopped(): boolean {
    return this.events?.stopped ?? false;
  }

  /** Whether the planned step is to end at a crossing. */
  get aimed(): boolean {
    return this.target !== undefined;
  }

  /** Whether a delay turned negative in the step. Such a step is shortened, so that the run fails then and not before. */
  get readsAhead(): boolean {
    return (this.step.past?.ahead ?? -1) >= 0 && this.mesh.step > ADVANCE_RESOLUTION * this.mesh.interval;
  }

  /** A threshold or an event that comes often sets the pace, and the scale on which its test is judged. */
  longestFirstStep(proposal: number): number {
    return Math.min(Math.max(this.lastInterval, proposal), this.events?.interval ?? Infinity);
  }

  /** Passes the start of the run. */
  begin(): boolean {
    return this.pass(0, undefined, true);
  }

  /** Goes on from a stop that was only the mesh's limit. A switch there is passed now. */
  reopen(out: Nodes): boolean {
    this.openInterval();
    this.moving?.before();
    return this.mesh.atStop && this.pass(Infinity, out, true);
  }

  /** Passes a change of the inputs at the present time, at which these states jump. */
  change(jumps: ReadonlyMap<number, number>, out: Nodes): boolean {
    this.mesh.searchAnew();
    return this.pass(0, out, true, jumps);
  }

  /** Has the mesh plan a step of about the `proposal`, or to the crossing that was aimed at. */
  plan(proposal: number): void {
    this.target = this.nextTarget;
    this.nextTarget = undefined;
    this.mesh.plan(this.target ? this.distance : proposal, this.aimed, this.step.equations.times);
  }

  /** The first crossing within the step that was just solved. */
  locate(): Crossing | undefined {
    const { mesh, target } = this;
    const crossing = this.surfaces?.locate(target);
    if (!crossing || crossing.surface !== target?.surface || mesh.recounted) return crossing;
    // Time itself may be too coarse for a step to end any closer to it.
    return (1 - crossing.share) * mesh.step < 2 * Number.EPSILON * Math.abs(mesh.time) ? undefined : crossing;
  }

  aimAt(crossing: Crossing, distance: number): void {
    this.nextTarget = crossing;
    this.distance = distance;
  }

  /** For a run that cannot take another step: the crossing of a surface that stands at a bound. */
  crossingAtStart(): Crossing | undefined {
    return this.surfaces?.crossingAtStart();
  }

  /** Passes a crossing that lies at the step's start. */
  cross(crossing: Crossing, out: Nodes): boolean {
    this.moving?.before();
    return this.pass((this.surfaces as Surfaces).take(crossing), out, false);
  }

  /** Call before a step is accepted. */
  keepStep(): void {
    this.surfaces?.keepStep();
    const { past, equations } = this.step;
    if (!past || !this.mesh.reports) return;
    equations.draft();
    commitPast(past);
  }

  /** Passes what lies at the end of the step that was just accepted, and perhaps `reported`. */
  arrive(out: Nodes, reported: boolean): boolean {
    if (this.target || this.mesh.atStop) this.moving?.before();
    const exponent = this.surfaces?.arrive(this.target) ?? NaN;
    if (exponent >= 0) return this.pass(exponent, out, reported);
    return this.mesh.atStop && this.pass(Infinity, out, reported);
  }

  /**
   * `crossed` is the exponent with which f changes at the surfaces that were passed; Infinity if it goes on smoothly.
   * A jump is appended to `out`: at the end of the last piece if that was `stepped` just now, or else after it.
   */
  private pass(crossed: number, out: Nodes | undefined, stepped: boolean, jumps = NO_JUMPS): boolean {
    const { mesh, surfaces, events } = this;
    const { problem, fired } = this.context;
    const mayJump = events !== undefined || this.algebraic || this.moving !== undefined || jumps.size > 0;
    this.lastInterval = crossed < Infinity && out ? mesh.time - mesh.origin : Infinity;
    if (mayJump && !stepped) mesh.tick();
    let exponent = Math.min(mesh.passSwitches() ? 0 : crossed, surfaces?.passBreaks() ?? Infinity);
    if (surfaces || mayJump) {
      const before = this.step.equations.stage(0).subarray(0, this.state.length);
      const count = fired.length;
      exponent = Math.min(exponent, this.settle(before, jumps));
      if (this.moving && (exponent === 0 || count < fired.length)) {
        this.moving.after(
          before,
          this.state,
          fired.slice(count).map(({ index }) => index),
          this.impulses,
        );
        if (this.algebraic) this.solveAlgebraic();
      }
      const impelled = this.moving !== undefined && this.impulses.size > 0;
      const jumped = this.adopt(before, count < fired.length || jumps.size > 0);
      const forgotten = fired.slice(count).flatMap(({ index }) => problem.events[index].forgets ?? []);
      for (const state of forgotten) this.step.forget(state);
      if (jumped || impelled || forgotten.length > 0) exponent = 0;
      if ((jumped || impelled) && out) this.keepJump();
      if (out && (jumped || impelled || (mayJump && !stepped))) appendJump(out, STAGES, mesh.time, this.state);
      if (exponent < Infinity) surfaces?.addBreakingPoint(exponent, jumped || (!out && !this.meetsHistory()));
      if (this.stopped || mesh.time === problem.end) surfaces?.finish();
    }
    if (exponent < Infinity || mesh.atStop) this.openInterval();
    this.exponent = exponent;
    return exponent < Infinity;
  }

  /** Whether the states that the delays read start where their histories end. */
  private meetsHistory(): boolean {
    const { delays, start } = this.context.problem;
    const before = this.state.slice();
    delays?.history(Float64Array.of(nextDown(start)), this.state, before, 1);
    const meets = (i: number): boolean => Math.abs(before[i] - this.state[i]) <= roundingOf(before[i]);
    return delays?.times.every(({ reads }) => reads.every(([i]) => meets(i))) ?? true;
  }

  private openInterval(): void {
    this.mesh.openInterval(Math.min(this.events?.next ?? Infinity, this.surfaces?.nextBreak ?? Infinity));
  }

  /** Lets a delay read the very value after a jump, from which a fractional state moves far within one rounding. */
  private keepJump(): void {
    const { past } = this.step;
    past?.draft(this.mesh.time, nextUp(this.mesh.time), this.state, this.state, 0);
    if (past) commitPast(past);
  }

  /** Algebraic states, levels and events each follow the others, until none has anything to change. */
  private settle(before: Float64Array, jumps: ReadonlyMap<number, number>): number {
    const { mesh, surfaces, events, state } = this;
    const reach = mesh.time + roundingOf(mesh.time);
    let exponent = Infinity;
    state.set(before);
    imposeJumps(jumps, state, this.context.problem, this.set);
    if (events) events.interval = Infinity;
    // Levels come first, as the algebraic equations read them.
    for (let round = 0, solved = false; round < MOST_CHANGES; round++) {
      const moved = surfaces?.refresh(state) ?? NaN;
      if (moved >= 0) [exponent, solved] = [Math.min(exponent, moved), false];
      else if (this.algebraic && !solved) solved = this.solveAlgebraic();
      else if (events?.fire(mesh.time, state, mesh.earliest, reach, surfaces?.values.truths)) solved = false;
      else return exponent;
    }
    const cause = "a condition flips back and forth at one instant, as the states jump with it";
    throw new StepFailure("singular", undefined, cause, "Smooth it with tanh.");
  }

  private solveAlgebraic(): true {
    const { equations } = this.step;
    const { problem } = this.context;
    const y = equations.stage(0);
    y.set(this.state);
    const weights = y.map((_, i) => Number(problem.orders[i] === 0));
    const setup = { ...equations.pointwise(), times: Float64Array.of(this.mesh.earliest), weights };
    solveAlgebraic(setup, y, problem, this.set);
    this.state.set(y.subarray(0, this.state.length));
    return true;
  }

  /** Hands the new states to the solver. Returns whether any differs by more than the error of the last step. */
  private adopt(before: Float64Array, fired: boolean): boolean {
    const { allowed, signs } = this.step.equations.arrays;
    let jumped = false;
    this.state.forEach((value, i) => {
      if (value !== before[i]) this.step.setState(i, value);
      jumped ||= Math.abs(value - before[i]) > (fired ? 0 : allowed[i]);
      if (signs[i] * value < 0) this.state[i] = 0;
    });
    if (this.impulses.size === 0) return jumped;
    for (const [i, size] of this.impulses) this.step.addImpulse(i, size);
    this.impulses.clear();
    // At order 1 an impulse is a jump.
    const after = this.step.equations.stage(0);
    for (let i = this.context.problem.sensitivities?.first ?? Infinity; i < before.length; i++)
      this.state[i] = after[i];
    return jumped;
  }
}
