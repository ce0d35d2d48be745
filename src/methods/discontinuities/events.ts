import type { Past } from "../../history/past.js";
import { nextDown } from "../../numerics/float.js";
import { Heap } from "../../numerics/heap.js";
import { IN_THE_FUTURE } from "../../problem/delays.js";
import type { Problem } from "../../problem/problem.js";
import type { Archive } from "../../support/archive.js";
import { warning } from "../../support/diagnostics.js";
import { LIMITS } from "../../support/limits.js";
import type { Context } from "../method.js";
import { type Nodes, StepFailure } from "../method.js";

/** An event that recurs within this share of the time is about to be lost in rounding. */
const PILE_UP = 1e-11;
/** The most times that jumps may set each other off at one instant. */
const LONGEST_CASCADE = 100;

/** Decides which of a problem's events are due, and fires them. */
export class Events {
  stopped = false;
  /** The least time between two firings of an event that fired in the last call of `fire`. */
  interval = Infinity;
  /** The algebraic states that events have just set. The stepper clears this, and `impulses`. */
  readonly set = new Set<number>();
  /** The impulses that their jumps give to other states. */
  readonly impulses = new Map<number, number>();
  private readonly counts: number[];
  /** The events by their next times, and those that have a condition. */
  private agenda: Heap;
  private readonly conditional: readonly number[];
  /** Whether each condition held when it was last looked at. */
  private readonly held: (boolean | undefined)[] = [];
  private readonly lastFired: number[];
  private readonly time = new Float64Array(1);
  private readonly due: number[] = [];
  private cascade = 0;

  constructor(
    private readonly context: Context,
    private readonly past: Past | undefined,
  ) {
    const { problem } = context;
    this.counts = problem.events.map(() => 0);
    this.lastFired = problem.events.map(() => -Infinity);
    this.conditional = [...problem.events.keys()].filter((k) => problem.events[k].holds);
    this.agenda = this.plan();
  }

  private plan(): Heap {
    return new Heap(Float64Array.from(this.context.problem.events, ({ timeOf }, k) => timeOf(this.counts[k])));
  }

  /** The next time for which an event is set. */
  get next(): number {
    return this.agenda.leastKey;
  }

  persist(archive: Archive): void {
    archive.keep(this, "stopped", "interval", "counts", "held", "lastFired", "cascade");
    if (archive.loading) this.agenda = this.plan();
  }

  /**
   * Fires, in their order, the events that are set for up to `reach` and those whose condition has turned true. They
   * change `y`. The model is evaluated at the time `at`, unless `truths` gives the conditions.
   */
  fire(time: number, y: Float64Array, at: number, reach: number, truths?: Float64Array): boolean {
    const { events } = this.context.problem;
    const { due, held, counts } = this;
    this.time[0] = at;
    for (const { agenda } = this; agenda.leastKey <= reach; ) {
      const k = agenda.first;
      due.push(k);
      agenda.raiseFirst(events[k].timeOf(++counts[k]));
    }
    for (const k of this.conditional) {
      const { holds, name } = events[k];
      const truth = truths ? Math.abs(truths[k]) > 0 : holds?.(this.time, this.rowOf(y));
      if (truth && held[k] === false) due.push(k);
      if (truth && held[k] === undefined)
        this.context.warn(
          warning("holds-at-start", `"${name}" holds at the start, so it waits until it turns true anew.`),
        );
      held[k] = truth;
    }
    this.cascade = due.length > 0 ? this.cascade + 1 : 0;
    if (due.length > 1) due.sort((a, b) => a - b);
    for (const k of due) this.apply(k, time, y);
    due.length = 0;
    return this.cascade > 0;
  }

  private rowOf(y: Float64Array): Float64Array {
    return this.past?.fill(this.time, 0, y, 0) ?? y;
  }

  private apply(index: number, t: number, y: Float64Array): void {
    const { problem, fired } = this.context;
    const { events, states, start } = problem;
    const { name, jump, holds, stops, sets = [], impulses = [] } = events[index];
    const row = this.rowOf(y).slice();
    jump(this.time, row);
    const interval = holds ? t - this.lastFired[index] : Infinity;
    const crowded = interval > 0 && interval < PILE_UP * Math.max(Math.abs(t), t - start);
    if (
      (crowded && y.some((value, i) => value !== row[i])) ||
      this.cascade > LONGEST_CASCADE ||
      fired.length >= LIMITS.events
    ) {
      const remedy = "Make its jump lead clearly away from its condition, or add an event that stops the run.";
      throw new StepFailure("event", undefined, `the event "${name}" piles up without end`, remedy);
    }
    this.interval = Math.min(this.interval, (!crowded && interval) || Infinity);
    this.lastFired[index] = t;
    const broken = y.findIndex((_, i) => !Number.isFinite(row[i]));
    if (broken >= 0) {
      const cause = `the event "${name}" would make ${states[broken]} ${row[broken]}`;
      throw new StepFailure("not-finite", states[broken], cause, "Check the formula of its jump.");
    }
    for (const state of sets) this.set.add(state);
    for (const [source, target] of impulses)
      this.impulses.set(target, (this.impulses.get(target) ?? 0) + row[source] - y[source]);
    y.set(row.subarray(0, y.length));
    fired.push({ t, index, name });
    this.stopped ||= stops;
  }
}

/** Gives states their new values, as an event does. The algebraic ones among them join `set`. */
export function imposeJumps(
  jumps: ReadonlyMap<number, number>,
  y: Float64Array,
  problem: Problem,
  set: Set<number>,
): void {
  for (const [i, value] of jumps) {
    y[i] = value;
    if (problem.memories.has(i)) set.add(i);
  }
}

/** Appends a jump to `y` as a piece from one double to the next, `time`. The last node moves there if it is later. */
export function appendJump(out: Nodes, degree: number, time: number, y: Float64Array): void {
  const last = out.rows - 1;
  for (let row = last; row > 0 && out.t[row] === time; row--)
    out.t[row] = Math.max(nextDown(time), out.t[last - degree]);
  for (; out.rows < last + degree; out.rows++) {
    out.t[out.rows] = out.t[last];
    out.y.copyWithin(out.rows * y.length, last * y.length, (last + 1) * y.length);
  }
  out.t[out.rows] = time;
  out.y.set(y, out.rows++ * y.length);
}

/** Keeps the piece that was drafted last. */
export function commitPast(past: Past): void {
  if (past.ahead >= 0) {
    throw new StepFailure(
      "delay",
      undefined,
      `${past.delays.times[past.ahead].label} ${IN_THE_FUTURE.slice(0, -1)}`,
      "",
    );
  }
  if (past.lost)
    throw new StepFailure(
      "delay",
      undefined,
      "a delay has grown, and reads a past that is no longer kept",
      "Start with the longer delay.",
    );
  if (past.commit()) return;
  throw new StepFailure("delay", undefined, "the past that the delays read does not fit in memory", "Use fewer steps.");
}
