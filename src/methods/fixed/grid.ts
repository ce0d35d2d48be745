import { gradedTime } from "../../history/graded.js";
import type { Memory } from "../../history/history.js";
import { Past } from "../../history/past.js";
import type { Rule } from "../../history/rules.js";
import { option } from "../../kernels/backend.js";
import { gridPoint, roundingOf } from "../../numerics/float.js";
import { gamma } from "../../numerics/gamma.js";
import type { Problem } from "../../problem/problem.js";
import type { Archive } from "../../support/archive.js";
import { say, warning } from "../../support/diagnostics.js";
import { formatNumber } from "../../support/rounding.js";
import { solveAlgebraic } from "../algebraic.js";
import { appendJump, commitPast, Events, imposeJumps } from "../discontinuities/events.js";
import { type Context, DOMAIN_ADVICE, type Nodes, StepFailure, type Stepper } from "../method.js";
import type { StageSetup } from "../stage-system.js";

/** An event counts as on the grid within this share of a step. */
const ON_GRID = 1e-6;

/** What the fixed-step methods share: the mesh, the initial values' Taylor polynomial, delays, jumps and output. */
export abstract class Grid implements Stepper {
  /** The times of the coming piece's nodes. */
  protected readonly times: Float64Array;
  /** The time and the state at the end of the last piece. */
  private time = 0.5;
  protected readonly state: Float64Array;
  readonly initial: Float64Array;
  /** The length of the coming step. */
  protected h: number;
  protected readonly problem: Problem;
  protected readonly past: Past | undefined;
  private readonly events: Events | undefined;
  /** The sum of each state's jumps. */
  private jumps: Float64Array;
  private readonly impulses: { state: number; time: number; size: number }[] = [];
  private readonly before: Float64Array;
  /** The states of orders above 1, with their initial derivatives. */
  private readonly higherOrder: readonly { readonly state: number; readonly slopes: Float64Array }[];
  private readonly memories: Memory[] = [];
  private offGrid = false;
  protected hasJumped = false;
  private readonly set: Set<number>;
  /** f at the start, once it has been asked for. */
  private seeds: Float64Array | undefined = undefined;

  constructor(
    protected readonly context: Context,
    protected readonly steps: number,
    private readonly width: number,
  ) {
    const { problem } = context;
    const { initial, start, end, delays } = problem;
    this.problem = problem;
    this.times = new Float64Array(width);
    this.time = start;
    this.state = initial.slice();
    this.before = initial.slice();
    this.h = (end - start) / steps;
    this.higherOrder = problem.slopes.flatMap((slopes, state) =>
      slopes.length > 0 ? { state, slopes: Float64Array.from(slopes) } : [],
    );
    const nodes = Array.from({ length: width + 1 }, (_, q) => q / width);
    this.past = delays && new Past(delays, nodes, initial.length, start, this.h);
    this.events = problem.events.length > 0 ? new Events(context, this.past) : undefined;
    this.jumps = new Float64Array(this.events ? initial.length : 0);
    this.set = this.events?.set ?? new Set();
    if (!context.saved) {
      this.solveAlgebraic();
      if (this.events) this.fireEvents(this.events);
    }
    this.initial = this.state.slice();
    context.saved?.keep(this, "initial", "seeds");
    this.setTimes();
  }

  persist(archive: Archive): void {
    archive.keep(
      this,
      "initial",
      "seeds",
      "time",
      "state",
      "jumps",
      "impulses",
      "offGrid",
      "hasJumped",
      "past",
      "events",
    );
  }

  /** The latest time at which the coming step evaluates the model. */
  protected get reach(): number {
    return this.times[this.width - 1];
  }

  /** A step that ends there but for rounding is made to end there. */
  allow(time: number): boolean {
    const { times, reach, width } = this;
    if (reach > time + roundingOf(Math.max(Math.abs(time), Math.abs(this.problem.start)))) return false;
    times[width - 1] = Math.min(times[width - 1], time);
    return true;
  }

  change(jumps: ReadonlyMap<number, number>, out: Nodes): void {
    const { state, before, problem } = this;
    before.set(state);
    imposeJumps(jumps, state, problem, this.set);
    this.solveAlgebraic();
    if (jumps.size > 0) this.addJumps();
    if (this.events) this.fireEvents(this.events);
    appendJump(out, this.width, this.time, state);
  }

  private addJumps(): void {
    const { state, before, problem } = this;
    if (this.jumps.length === 0) this.jumps = new Float64Array(state.length);
    for (let i = 0; i < state.length; i++) if (problem.orders[i] > 0) this.jumps[i] += state[i] - before[i];
    this.hasJumped = true;
  }

  abstract step(out: Nodes): void;

  get stopped(): boolean {
    return this.events?.stopped ?? false;
  }

  /** f and its Jacobian on rows of states. With `drafting`, the rows are those of the coming piece's nodes. */
  protected equations(drafting: boolean): Pick<StageSetup, "rhs" | "jacobian" | "counters"> {
    const { past, state, context } = this;
    const { rhs } = this.problem;
    const evaluate = rhs.evaluator();
    if (!past) return { rhs: evaluate, jacobian: () => rhs.jacobian(context.warn), counters: context.counters };
    const rows = new Float64Array(this.width * past.row.length);
    return {
      rhs: (t, y, out, count) => {
        if (drafting) this.draft(y);
        for (let k = 0; k < count; k++) rows.set(past.fill(t, k, y, k * state.length), k * past.row.length);
        evaluate(t, rows, out, count);
      },
      jacobian: () => {
        const { pattern, evaluate: derivatives } = rhs.jacobian(context.warn);
        return { pattern, evaluate: (t, y, out) => derivatives(t, past.fill(t, 0, y, 0), out) };
      },
      counters: context.counters,
    };
  }

  /** Lets the delays read the coming piece, with these values at its nodes. */
  protected draft(values: Float64Array): void {
    this.past?.draft(this.time, this.times[this.width - 1], this.state, values, this.state.length);
  }

  private solveAlgebraic(): void {
    const { orders } = this.problem;
    if (!orders.includes(0)) return;
    const setup = {
      ...this.equations(false),
      times: Float64Array.of(this.time),
      weights: orders.map((order) => Number(order === 0)),
    };
    solveAlgebraic(setup, this.state, this.problem, this.set);
  }

  /** Events fire at the first end of a piece that is not before them. Returns whether any did. */
  private fireEvents(events: Events): boolean {
    const { state, before, time, problem } = this;
    let fired = false;
    if (!this.offGrid && events.next > problem.start && events.next < time - ON_GRID * this.h) {
      this.offGrid = true;
      this.context.warn(
        warning(
          "event-off-grid",
          `the event at t = ${events.next} waits until the step ends, at ${time}. Choose steps that end on it.`,
        ),
      );
    }
    for (before.set(state); events.fire(time, state, time, time + ON_GRID * this.h); fired = true)
      this.solveAlgebraic();
    if (fired) this.addJumps();
    for (const [i, size] of events.impulses) this.impulses.push({ state: i, time, size });
    events.impulses.clear();
    return fired;
  }

  private setTimes(): void {
    const { times, steps } = this;
    const { start, end } = this.problem;
    const { mesh, counters } = this.context;
    const next = counters.steps + 1;
    for (let q = 0; q < times.length; q++) times[q] = gridPoint(start, end, next + q, steps);
    if (!mesh) return;
    const elapsed = gradedTime(mesh, next);
    if (next < steps) times[0] = start + elapsed;
    this.h = elapsed - gradedTime(mesh, next - 1);
  }

  /** f at the start. */
  protected firstSlopes(): Float64Array {
    this.seeds ??= this.evaluateStart();
    return this.seeds.slice();
  }

  protected slopesAt(time: number): Float64Array {
    const slopes = new Float64Array(this.state.length);
    this.equations(false).rhs(Float64Array.of(time), this.state, slopes, 1);
    return slopes;
  }

  protected evaluateStart(time = this.time): Float64Array {
    const slopes = this.slopesAt(time);
    this.context.counters.evaluations++;
    const broken = slopes.findIndex((slope) => !Number.isFinite(slope));
    if (broken < 0) return slopes;
    const name = this.problem.states[broken];
    const remedy = `${DOMAIN_ADVICE} The methods "collocation" and "gl" do not evaluate it there.`;
    throw new StepFailure(
      "not-finite",
      name,
      `the right-hand side of ${name} is ${slopes[broken]} at the start`,
      remedy,
    );
  }

  /** y(0) + I^α f, by a rule. */
  protected integral(rule: Rule, seeds: Float64Array): Memory {
    const { orders, initial } = this.problem;
    const offsets = initial.map((value, i) => (orders[i] > 0 ? value : 0));
    const memory = this.context.history({ rule, step: this.h, orders, offsets, seeds });
    this.memories.push(memory);
    return memory;
  }

  entriesOf(i: number): Float64Array[] {
    return [
      ...[this.state, this.jumps].map((row) => row.subarray(i, i + 1)),
      ...this.higherOrder.flatMap(({ state, slopes }) => (state === i ? [slopes] : [])),
      ...[this.past, ...this.memories].flatMap((holder) => holder?.entriesOf?.(i) ?? []),
    ];
  }

  /** Adds y′(0)·t + y″(0)·t²/2 + … at the coming nodes, for the orders above 1, the jumps and the impulses. */
  protected addTaylorTerms(sums: Float64Array, times = this.times): void {
    const { higherOrder, problem, jumps } = this;
    for (let k = 0; k < times.length * jumps.length; k++) sums[k] += jumps[k % jumps.length];
    // An impulse adds t^(α−1)/Γ(α). Each node gets the mean of that over its step, which keeps the area of the pole.
    for (const { state, time, size } of this.impulses) {
      const order = problem.orders[state];
      const area = (until: number): number => (size * Math.max(0, until - time) ** order) / gamma(1 + order);
      for (let q = 0; q < times.length; q++)
        sums[q * jumps.length + state] += (area(times[q]) - area(times[q - 1] ?? this.time)) / this.h;
    }
    for (let k = 0; k < higherOrder.length; k++) {
      const { state, slopes } = higherOrder[k];
      for (let q = 0; q < times.length; q++) {
        let sum = 0;
        for (let power = slopes.length; power > 0; power--)
          sum = ((sum + slopes[power - 1]) * (times[q] - problem.start)) / power;
        sums[q * this.state.length + state] += sum;
      }
    }
  }

  /** Appends the coming piece, with these values at its nodes, and moves on. */
  protected complete(values: Float64Array, out: Nodes): void {
    const { times, state } = this;
    const { t, y } = out;
    const n = state.length;
    let zero = 0;
    for (let q = 0, at = out.rows * n; q < times.length; q++) {
      t[out.rows + q] = times[q];
      for (let i = 0; i < n; i++) {
        const value = values[q * n + i];
        y[at++] = value;
        zero += value - value;
      }
    }
    if (zero !== 0) throw this.notFinite(values.findIndex((value) => !Number.isFinite(value)) % n);
    if (this.past) this.keepPiece(this.past, values);
    this.time = times[times.length - 1];
    for (let i = 0; i < n; i++) state[i] = values[(times.length - 1) * n + i];
    out.rows += times.length;
    this.context.counters.steps += times.length;
    this.setTimes();
    if (this.events && this.fireEvents(this.events)) appendJump(out, times.length, this.time, state);
  }

  private keepPiece(past: Past, values: Float64Array): void {
    const { ahead, lost } = past;
    this.draft(values);
    past.ahead = ahead;
    past.lost = lost;
    commitPast(past);
  }

  /** The failure for a state whose next value or right-hand side is not a finite number. */
  protected notFinite(index: number): StepFailure {
    const name = this.problem.states[index];
    const last = formatNumber(this.state[index]);
    const isMap = this.problem.features.has("differences");
    if (this.state.some((value, i) => Math.abs(value) > 1e20 * (1 + Math.abs(this.problem.initial[i])))) {
      const remedy = say`If the model should stay bounded, the steps are too long: use more, or ${option("method", "collocation")}.`;
      return new StepFailure("blow-up", name, `${name} blows up (it has reached ${last})`, isMap ? "" : remedy);
    }
    const shorter = say`If a long step overshot, use more steps, or ${option("method", "collocation")}.`;
    const remedy = isMap ? DOMAIN_ADVICE : say`${DOMAIN_ADVICE} ${shorter}`;
    return new StepFailure(
      "not-finite",
      name,
      `the equation of ${name} gives NaN or infinity (${name} is ${last})`,
      remedy,
    );
  }
}
