import { NODES } from "../../kernels/radau.generated.js";
import type { Nodes } from "../../methods/method.js";
import { countBefore } from "../../numerics/bisect.js";
import type { FiredEvent } from "../../problem/problem.js";
import type { Archive } from "../../support/archive.js";
import type { Integration } from "../integration.js";
import { emptyNodes } from "../output.js";
import { Pieces } from "../pieces.js";

/** An attempt appends at most a piece and a jump. */
const PIECES_PER_ATTEMPT = 2;

/** Reads an adaptive integration at rising times. It keeps only the pieces that are still wanted. */
export class Cursor {
  nodes: Nodes;
  readonly pieces: Pieces;
  /** The states at the time last read. */
  readonly values: Float64Array;
  /** How many warnings the integration had given by the time before which pieces are dropped. */
  warningsBefore = 0;
  private attempts = 0;

  /** It starts from the integration's start, or goes on from the rows of `given` from `first` on. */
  constructor(
    readonly integration: Integration,
    given?: Nodes,
    first = 0,
  ) {
    const { initial, problem, settings } = integration;
    const n = initial.length;
    this.pieces = new Pieces({ nodes: NODES, innerSteps: false }, n, settings.tolerances.rtol);
    this.values = initial.slice();
    this.nodes = emptyNodes(2 * PIECES_PER_ATTEMPT * this.pieces.degree + 1, n);
    this.nodes.t.set(given?.t.subarray(first, given.rows) ?? [problem.start]);
    this.nodes.y.set(given?.y.subarray(first * n, given.rows * n) ?? initial);
    this.nodes.rows = given ? given.rows - first : 1;
  }

  persist(archive: Archive): void {
    archive.keep(this, "nodes", "warningsBefore", "attempts");
  }

  get reached(): number {
    return this.nodes.t[this.nodes.rows - 1];
  }

  /** Whether it will give no further piece. */
  get ended(): boolean {
    const { failure, stopped, problem } = this.integration;
    return failure !== undefined || stopped || this.reached >= problem.end;
  }

  /** Drops the pieces that end by this time. */
  drop(time: number): void {
    const { nodes, values, pieces } = this;
    let first = 0;
    while (first + pieces.degree < nodes.rows && nodes.t[first + pieces.degree] <= time) first += pieces.degree;
    if (this.reached <= time) this.warningsBefore = this.integration.warnings.length;
    if (first === 0) return;
    nodes.t.copyWithin(0, first, nodes.rows);
    nodes.y.copyWithin(0, first * values.length, nodes.rows * values.length);
    nodes.rows -= first;
  }

  /** Makes one attempt at a step. */
  advance(): void {
    const { t, y, rows } = this.nodes;
    if (rows + PIECES_PER_ATTEMPT * this.pieces.degree > t.length) {
      this.nodes = { ...emptyNodes(2 * t.length, this.values.length), rows };
      this.nodes.t.set(t);
      this.nodes.y.set(y);
    }
    this.attempts++;
    this.integration.advance(this.nodes, 1);
  }

  /** Steps until it reaches `time`, ends, or has made `budget` attempts in all. It keeps what follows `kept`. */
  *reach(time: number, kept = time, budget = Infinity): Generator<void, void> {
    while (this.reached < time && !this.ended && this.attempts < budget) {
      this.drop(kept);
      this.advance();
      yield;
    }
  }

  /** Where by this time an event has fired here and not in `others`, or there and not here: how long ago. Else NaN. */
  lagOfEvents(others: readonly FiredEvent[], time: number): number {
    const { fired } = this.integration;
    if (fired.length + others.length === 0) return NaN;
    const [ours, theirs] = [fired, others].map((list) => countBefore(list.length, (k) => list[k].t <= time));
    return ours === theirs ? NaN : time - (ours > theirs ? fired[theirs] : others[ours]).t;
  }

  /** The states at a time within its pieces. */
  at(time: number): Float64Array {
    const { nodes, pieces, values } = this;
    if (nodes.rows > 1) pieces.evaluate(nodes, pieces.find(nodes, time), time, values, 0);
    else values.set(nodes.y.subarray(0, values.length));
    return values;
  }
}
