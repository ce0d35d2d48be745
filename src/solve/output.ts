import type { Nodes } from "../methods/method.js";
import { countBefore } from "../numerics/bisect.js";
import { roundingOf } from "../numerics/float.js";
import type { FiredEvent, Problem } from "../problem/problem.js";
import type { Archive } from "../support/archive.js";
import { advice, refer, say } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { LIMITS } from "../support/limits.js";
import { formatCount } from "../support/rounding.js";
import { option } from "./options.js";
import type { Pieces } from "./pieces.js";
import type { Schedule } from "./settings.js";

export function emptyNodes(capacity: number, states: number): Nodes {
  return { t: new Float64Array(capacity), y: new Float64Array(capacity * states), rows: 0 };
}

/** Empties a block but for its last row, from which the next one goes on. */
export function keepLastRow(block: Nodes, states: number): void {
  block.t[0] = block.t[block.rows - 1];
  block.y.copyWithin(0, (block.rows - 1) * states, block.rows * states);
  block.rows = 1;
}

/** A copy of every `stride`-th row from row `first` on. */
export function pickRows({ t, y, rows }: Nodes, states: number, first: number, stride: number): Nodes {
  if (stride === 1) return { t: t.slice(first, rows), y: y.slice(first * states, rows * states), rows: rows - first };
  const picked = emptyNodes(Math.max(0, Math.ceil((rows - first) / stride)), states);
  for (let row = first; row < rows; row += stride, picked.rows++) {
    picked.t[picked.rows] = t[row];
    for (let i = 0; i < states; i++) picked.y[picked.rows * states + i] = y[row * states + i];
  }
  return picked;
}

export function storableNodes(rows: number, states: number): Nodes {
  checkStorable(rows, states);
  return emptyNodes(rows, states);
}

export function checkStorable(rows: number, states: number): void {
  if (rows * (states + 1) <= LIMITS.storedValues) return;
  const count = formatCount(rows * (states + 1));
  const stream = advice(say`, or stream them with ${refer("solveChunks")}`);
  const fix = say`Keep fewer with ${option("samples")} or ${option("times")}${stream}.`;
  throw new OptionError(say`the result would hold ${count} values, more than the limit of 2^27. ${fix}`);
}

/** Collects blocks into one list of nodes. */
export class NodeStore {
  nodes: Nodes;

  constructor(
    capacity: number,
    private readonly states: number,
  ) {
    this.nodes = storableNodes(capacity, states);
  }

  /** Adds a block, whose first row is the last one held. */
  append(block: Nodes, isLast = false): void {
    const { states } = this;
    const from = Math.max(0, this.nodes.rows - 1);
    const rows = from + block.rows;
    if (rows > this.nodes.t.length) {
      const most = Math.floor(LIMITS.storedValues / (states + 1));
      const larger = storableNodes(Math.max(rows, isLast ? 0 : Math.min(2 * rows, most)), states);
      larger.t.set(this.nodes.t);
      larger.y.set(this.nodes.y);
      this.nodes = larger;
    }
    this.nodes.t.set(block.t.subarray(0, block.rows), from);
    this.nodes.y.set(block.y.subarray(0, block.rows * states), from * states);
    this.nodes.rows = rows;
  }
}

/** Interpolates at a run's scheduled times as its blocks go by. */
export class Sampler {
  protected next = 0;
  /** The first event that is not before the last sample. */
  private event = 0;
  private closed = false;
  protected latest = -Infinity;

  constructor(
    protected schedule: Schedule,
    protected readonly run: {
      readonly problem: Pick<Problem, "states" | "end">;
      readonly pieces: Pieces;
      readonly stopped: boolean;
      readonly fired: readonly FiredEvent[];
    },
  ) {}

  /** The schedule may be another when it is loaded, so what is kept is the latest time that was sampled. */
  persist(archive: Archive): void {
    archive.keep(this, "latest", "closed");
    if (archive.loading) this.skipTo(this.latest);
  }

  /** Leaves out the times up to this one. */
  skipTo(time: number): void {
    const { schedule } = this;
    this.next = countBefore(schedule.count, (k) => schedule.time(k) - roundingOf(schedule.time(k)) <= time);
  }

  /** Call with each block before it is sampled. */
  watch?(block: Nodes): void;

  /** The next time to sample. One that rounding puts just before an event is the event's; so is the first after a stop. */
  nextTime(block: Nodes): number {
    const { schedule, run } = this;
    const { fired } = run;
    const time = this.next < schedule.count && !this.closed ? schedule.time(this.next) : Infinity;
    if (fired.length === 0 || time === Infinity) return time;
    while (fired[this.event]?.t < time) this.event++;
    if (fired[this.event]?.t - time <= roundingOf(time)) return fired[this.event].t;
    return run.stopped ? Math.min(time, block.t[block.rows - 1]) : time;
  }

  /** Whether a scheduled time within this block is still to be sampled. */
  wants(block: Nodes): boolean {
    return this.nextTime(block) <= block.t[block.rows - 1];
  }

  /** Appends this block's samples to `out`, until that is full or has `most` more. */
  sample(block: Nodes, out: Nodes, most = Infinity): void {
    const { pieces, problem, stopped } = this.run;
    for (
      const end = Math.min(out.t.length, out.rows + most);
      out.rows < end && this.wants(block);
      out.rows++, this.next++
    ) {
      const time = this.nextTime(block);
      const listed = this.schedule.even ? time : this.schedule.time(this.next);
      out.t[out.rows] = Math.abs(listed - time) <= roundingOf(listed) ? listed : time;
      pieces.evaluate(block, pieces.find(block, time), time, out.y, out.rows * problem.states.length);
      this.latest = time;
      this.closed = stopped && time === block.t[block.rows - 1];
    }
  }
}
