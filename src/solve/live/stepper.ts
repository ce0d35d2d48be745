import { nextUp, roundingOf } from "../../numerics/float.js";
import { type Model, matchName, type Params, parameterName, quantityName, resized } from "../../problem/model.js";
import type { FiredEvent } from "../../problem/problem.js";
import { checkCovered, varyingName } from "../../problem/read-inputs.js";
import { Archive, type Saved } from "../../support/archive.js";
import type { Wording } from "../../support/diagnostics.js";
import { announce, type Diagnostic, say, spell, textsOf, warning } from "../../support/diagnostics.js";
import type { FailureCode } from "../../support/errors.js";
import { notFiniteText, OptionError } from "../../support/errors.js";
import { checkFinite, checkObject, unknownName } from "../../support/guards.js";
import { checkOptions } from "../../support/options.js";
import { formatError } from "../../support/rounding.js";
import type { Evaluator } from "../../symbolic/tape.js";
import { limitFor, VISIBLE } from "../check/limits.js";
import { UNCHECKED } from "../check/refinement.js";
import { counterWarnings } from "../counter-warnings.js";
import { option } from "../options.js";
import { Solution, SolveError, stoppedAt } from "../solution.js";
import { startWarnings } from "../start-warnings.js";
import { type Stats, statsOf } from "../stats.js";
import { LiveRun } from "./live-run.js";
import type { Changes } from "./plan.js";
import {
  addedPart,
  appendChange,
  bindPlan,
  firstPlan,
  isDifferentiated,
  type Plan,
  RESTORE_OPTIONS,
  type RestoreOptions,
  reaching,
  STEPPER_OPTIONS,
  type StepperOptions,
} from "./plan.js";
import { packRun, unpackRun } from "./saved-run.js";

/** A stepper throws where its estimated error passes this share of a state's peak, and what its tolerance allows. */
const UNTRUSTED = 1e-3;
const NO_JUMPS: ReadonlyMap<number, number> = new Map();

interface State {
  readonly plan: Plan;
  readonly run: Saved;
  readonly time: number;
  readonly error: number | undefined;
  readonly isFresh: boolean;
  readonly warnings: readonly Diagnostic[];
}

/** A run without an end, which goes as far as it is asked to. Its parameters and states may change on the way. */
export class Stepper {
  readonly #model: Model;
  readonly #listeners: RestoreOptions;
  readonly #warnings = new Map<string, Diagnostic>();
  readonly #evaluators = new Map<string, Evaluator>();
  #plan!: Plan;
  #run!: LiveRun;
  #time: number;
  #error: number | undefined;
  /** Whether it has neither moved nor jumped. */
  #isFresh: boolean;

  /** @internal */
  constructor(
    model: Model,
    { plan, run, time, error, isFresh, warnings }: Pick<State, "plan"> & Partial<State>,
    listeners: RestoreOptions,
  ) {
    this.#model = model;
    this.#listeners = listeners;
    for (const doubt of warnings ?? []) this.#warnings.set(spell(doubt.wording), doubt);
    this.#adopt(plan, run);
    this.#time = time ?? this.#run.problem.start;
    this.#error = run ? error : this.#run.estimate(this.#time)?.error;
    this.#isFresh = isFresh ?? true;
    this.#settle();
  }

  /** The time reached. */
  get t(): number {
    return this.#time;
  }

  /** The names of the states, in the order of `state`. */
  get states(): readonly string[] {
    const { states, shown } = this.#run.problem;
    return states.slice(0, shown);
  }

  /** A copy of the states, now. */
  get state(): Float64Array {
    return this.#run.main.at(this.#time).slice(0, this.#run.problem.shown);
  }

  /** The parameters' values, now. */
  get params(): Params {
    const { params } = resized(this.#model, this.#plan.options.params);
    return Object.fromEntries(Object.keys(params).map((name) => [name, this.get(name)]));
  }

  /** The largest estimated error of any state now, as a share of its peak. Unset where `verify` is false. */
  get error(): number | undefined {
    return this.#error;
  }

  /** The events that have fired since the last `advanceTo` began. */
  get events(): readonly FiredEvent[] {
    return [...this.#run.main.integration.fired];
  }

  /** Whether an event has ended the run. It then stays at that time. */
  get stopped(): boolean {
    return this.#run.main.integration.stopped;
  }

  get warnings(): readonly string[] {
    return textsOf(this.#warnings.values());
  }

  get stats(): Stats {
    return statsOf(this.#run.main.integration, this.#run.fallback);
  }

  /** A state, a derived quantity or a parameter, now. */
  get(name: string): number {
    const { problem, main } = this.#run;
    let evaluate = this.#evaluators.get(name);
    if (!evaluate) {
      const parameter = matchName(name, Object.keys(problem.params));
      const exact =
        matchName(name, problem.derived) ??
        parameter ??
        quantityName({ derived: problem.derived, states: this.states }, name);
      if (exact === parameter && !problem.derived.includes(exact)) return problem.params[exact];
      evaluate = problem.quantities([exact], main.integration.slidingSteps);
      this.#evaluators.set(name, evaluate);
    }
    const value = new Float64Array(1);
    evaluate(Float64Array.of(this.#time), main.at(this.#time), value, 1);
    if (Number.isFinite(value[0])) return value[0];
    const message = notFiniteText(name, value[0], this.#time);
    throw new SolveError(message, { code: "not-finite", time: this.#time, state: name, solution: this.#solution() });
  }

  /** Solves up to `time`, and evaluates the model no further. */
  advanceTo(time: number): this {
    const { start } = this.#run.problem;
    if (checkFinite("time", time) < this.#time - roundingOf(time))
      throw new OptionError(`t = ${time} is before the time reached, ${this.#time}. To go back, keep a clone.`);
    this.#throwIfFailed();
    checkCovered(this.#plan.measured, start, time - roundingOf(time));
    if (time >= this.#plan.horizon) this.#adopt(reaching(this.#plan, start, time), Archive.of(this.#run));
    const { main, tracks } = this.#run;
    const { signal } = this.#listeners;
    this.#isFresh &&= time <= start;
    for (const track of tracks) track.forget();
    let isUnfinished = true;
    while (isUnfinished && !signal?.aborted) isUnfinished = main.advanceTo(time);
    this.#time = Math.max(this.#time, isUnfinished || this.stopped || main.integration.failure ? main.time : time);
    while (tracks[1]?.advanceTo(this.#time));
    this.#settle();
    if (isUnfinished) throw this.#stopped("aborted", "the run was aborted.");
    this.#judge();
    return this;
  }

  /** Gives parameters new values, from now on. */
  set(values: Params): this {
    checkObject("values", values);
    if (this.#isFresh) return this.#startWith(values);
    const { changes } = this.#plan;
    const given = Object.entries(values)
      .map(([name, value]) => [changes.has(name) ? name : this.#changeable(name), checkFinite(name, value)] as const)
      .filter(([name, value]) => value !== changes.get(name)?.values.at(-1));
    this.#throwIfFailed();
    const added = given.filter(([name]) => !changes.has(name));
    if (added.length > 0) {
      const times = [this.#run.problem.start];
      const more = added.map(([name]) => [name, { times: [...times], values: [this.get(name)], held: true }] as const);
      this.#adopt(
        { ...this.#plan, changes: new Map([...changes, ...more] as [string, Changes][]) },
        Archive.of(this.#run),
      );
    }
    const { problem } = this.#run;
    // The value at the start itself has given the initial values.
    const time = Math.max(this.#time, nextUp(problem.start));
    for (const [name, value] of given) appendChange(this.#plan.changes.get(name) as Changes, time, value, problem);
    return given.length > 0 ? this.#change(NO_JUMPS) : this;
  }

  /** Makes states jump to new values, as an event does. The memory stays. */
  setState(values: Params): this {
    checkObject("values", values);
    const { states } = this;
    const jumps = Object.entries(values).map(([name, value]): [number, number] => {
      const index = states.indexOf(matchName(name, states) as string);
      if (index < 0) throw new OptionError(unknownName("state", name, states));
      return [index, checkFinite(name, value)];
    });
    const several = this.#run.problem.features.get("severalDerivatives");
    if (several) {
      const fix = 'Write the jump in the model, as in "when reset > 0: y = level", and set those parameters.';
      throw new OptionError(`setState cannot serve a model with several derivatives, ${several.text()}. ${fix}`);
    }
    this.#throwIfFailed();
    this.#isFresh = false;
    return this.#change(new Map(jumps));
  }

  /** A stepper that goes on from here by itself, as for a forecast. */
  clone(): Stepper {
    const state = this.#state();
    const plan = { ...state.plan, changes: structuredClone(state.plan.changes) };
    return new Stepper(this.#model, { ...state, plan }, this.#listeners);
  }

  /** The whole run, for `restoreStepper`. Its size does not grow with the time. */
  save(): Uint8Array {
    return packRun("stepper", this.#model, this.#state());
  }

  #state(): State {
    this.#throwIfFailed();
    const [plan, run, warnings] = [this.#plan, Archive.of(this.#run), [...this.#warnings.values()]];
    return { plan, run, time: this.#time, error: this.#error, isFresh: this.#isFresh, warnings };
  }

  /** Goes over to another plan, from the start or from a saved run. If the plan cannot be solved, nothing changes. */
  #adopt(plan: Plan, saved?: Saved): void {
    const [problem, settings] = bindPlan(this.#model, plan);
    const old: LiveRun | undefined = this.#run;
    const added = saved && old && addedPart(old.problem, problem);
    if (added)
      throw new OptionError(
        `this parameter cannot change during the run, as it would add ${added}. Give it as an input.`,
      );
    if (saved && old && problem.states.length !== old.problem.states.length)
      throw new OptionError(
        'an order can change during the run only if it varies from the start. Write it as in "a = alpha + 0*t".',
      );
    this.#run = new LiveRun(problem, settings, plan.options, saved);
    this.#plan = plan;
    this.#evaluators.clear();
    old?.release();
    if (saved) return;
    const { initial } = this.#run.main.integration;
    for (const doubt of [...problem.warnings, ...counterWarnings(problem), ...startWarnings(problem, initial)])
      this.#warn(doubt);
  }

  #changeable(given: string): string {
    const name = varyingName(resized(this.#model, this.#plan.options.params), given);
    if (this.#plan.measured.has(name)) throw new OptionError(`${name} follows a measured series, so it cannot be set.`);
    if (!this.#isFresh && isDifferentiated(this.#run.problem, name))
      throw new OptionError(
        `${name} cannot jump during the run, as it enters a formula whose derivative is taken. Make that a state.`,
      );
    return name;
  }

  /** Before the run has begun, any value may change, an order or an initial value too. */
  #startWith(values: Params): this {
    const { options, measured } = this.#plan;
    const params = { ...options.params };
    for (const [given, value] of Object.entries(values)) {
      const name = parameterName(resized(this.#model, options.params), given);
      params[measured.has(name) ? this.#changeable(name) : name] = value;
    }
    this.#adopt({ ...this.#plan, options: { ...options, params } });
    this.#time = this.#run.problem.start;
    this.#settle();
    return this;
  }

  #change(jumps: ReadonlyMap<number, number>): this {
    if (!this.stopped) for (const track of this.#run.tracks) track.change(this.#time, jumps);
    this.#settle();
    return this;
  }

  #warn(doubt: Diagnostic): void {
    const text = spell(doubt.wording);
    if (this.#warnings.has(text)) return;
    this.#warnings.set(text, doubt);
    announce(this.#listeners.onWarning, doubt);
  }

  /** Passes on what the method has to tell. */
  #settle(): void {
    const { warnings } = this.#run.main.integration;
    while (warnings.length > 0) this.#warn(warnings.shift() as Diagnostic);
    this.#throwIfFailed();
  }

  #throwIfFailed(): void {
    const { failure } = this.#run.main.integration;
    if (failure) throw this.#stopped(failure.code, failure.reason, failure.state);
  }

  /** A scheme that the user chose gives its own numbers, with a warning. */
  #judge(): void {
    const { problem, main } = this.#run;
    const { steps, tolerances } = main.integration.settings;
    const estimate = this.#run.estimate(this.#time);
    this.#error = estimate?.error ?? this.#error;
    if (!estimate || estimate.error <= (steps ? VISIBLE : Math.max(UNTRUSTED, limitFor(tolerances.rtol)))) return;
    const name = problem.states[estimate.state];
    if (steps)
      this.#warn(
        warning("inaccurate", `${name} has differed from a finer solve by over 1% of its peak. Take shorter steps.`),
      );
    else {
      const cause = `the estimated error of ${name} has grown to ${formatError(Math.min(1, estimate.error))} of its peak, and a stepper cannot solve again.`;
      throw this.#stopped("inaccurate", say`${cause} Start with a lower ${option("rtol")}.${UNCHECKED}`, name);
    }
  }

  #stopped(code: FailureCode, reason: Wording, state?: string): SolveError {
    return stoppedAt({ code, state, time: this.#time, solution: this.#solution() }, reason);
  }

  /** The present, as the one row of a solution. */
  #solution(): Solution {
    const { problem, main } = this.#run;
    const { fired, slidingSteps } = main.integration;
    const origin = {
      problem,
      pieces: main.pieces,
      stats: this.stats,
      warnings: [...this.#warnings.values()],
      fired,
      slidingSteps,
    };
    return new Solution(origin, { t: Float64Array.of(this.#time), y: main.at(this.#time).slice(), rows: 1 });
  }
}

/** Starts a run that has no end. The model's span gives only its start, and the length of `steps`. */
export function createStepper(model: Model, options: StepperOptions = {}): Stepper {
  checkOptions(STEPPER_OPTIONS, options);
  return new Stepper(model, { plan: firstPlan(model, options) }, options);
}

/** Goes on from the bytes of `save`, with the very numbers that the saved stepper would give. */
export function restoreStepper(model: Model, bytes: Uint8Array | ArrayBuffer, options: RestoreOptions = {}): Stepper {
  checkOptions(RESTORE_OPTIONS, options);
  return new Stepper(model, unpackRun<State>("stepper", model, bytes, "the saved run"), options);
}
