import type { Nodes } from "../../methods/method.js";
import { METHODS } from "../../methods/table.js";
import { nextUp, roundingOf } from "../../numerics/float.js";
import type { Archive } from "../../support/archive.js";
import type { Integration } from "../integration.js";
import { emptyNodes } from "../output.js";
import { isJump, Pieces } from "../pieces.js";

/** A block holds about this many values. */
const BLOCK_VALUES = 2048;

/** An integration that is taken to one time after another. Of its output it keeps only the present. */
export class Track {
  /** The states at its last node, and the largest size that each has had. */
  readonly node: Float64Array;
  readonly peaks: Float64Array;
  time: number;
  /** The events that it has fired, and forgotten since. */
  private forgotten = 0;
  readonly pieces: Pieces;
  private readonly attempts: number;
  private readonly block: Nodes;
  /** Its last step, which is extended where equal steps end short of the time asked for. */
  private readonly piece: Nodes;

  constructor(readonly integration: Integration) {
    const { initial, settings, problem } = integration;
    const n = initial.length;
    this.pieces = new Pieces(METHODS[settings.method].interpolant, n, settings.tolerances.rtol);
    const { degree } = this.pieces;
    this.attempts = Math.ceil(BLOCK_VALUES / (3 * degree * n));
    // An attempt gives at most a piece, with a jump on either side.
    this.block = emptyNodes(3 * this.attempts * degree + 1, n);
    this.piece = emptyNodes(degree + 1, n);
    this.node = initial.slice();
    this.peaks = initial.map(Math.abs);
    this.time = problem.start;
  }

  /** The integration is loaded by its own constructor. */
  persist(archive: Archive): void {
    if (!archive.loading) this.integration.persist(archive.within("integration"));
    archive.keep(this, "node", "peaks", "time", "forgotten");
    archive.within("piece").keep(this.piece, "t", "y", "rows");
  }

  /** How many events have fired in all. */
  get firings(): number {
    return this.forgotten + this.integration.fired.length;
  }

  /** Drops the records that a long run would pile up. */
  forget(): void {
    const { fired, slidingSteps, problem } = this.integration;
    this.forgotten += fired.length;
    fired.length = 0;
    if (slidingSteps.length === 0) return;
    const earliest = problem.delays?.earliest(this.time) ?? this.time;
    slidingSteps.splice(
      0,
      Math.max(
        0,
        slidingSteps.findLastIndex(({ to }) => to < earliest),
      ),
    );
  }

  /** Does a little work towards `time`. Returns whether there is more to do. */
  advanceTo(time: number): boolean {
    const more = this.integration.advanceTo(time, this.opened(), this.attempts);
    this.takeIn();
    return more;
  }

  /** Passes a change of the inputs at `time`, where these states get new values. */
  change(time: number, values: ReadonlyMap<number, number>): void {
    const present = this.at(time);
    const jumps = new Map(Array.from(values, ([i, value]) => [i, value - (present[i] - this.node[i])]));
    this.integration.change(jumps, this.opened());
    this.takeIn();
  }

  private opened(): Nodes {
    const { block } = this;
    block.t[0] = this.time;
    block.y.set(this.node);
    block.rows = 1;
    return block;
  }

  private takeIn(): void {
    const { node, peaks, piece } = this;
    const { t, y, rows } = this.block;
    const { degree } = this.pieces;
    const n = node.length;
    for (let at = n; at < rows * n; at += n)
      for (let i = 0; i < n; i++) peaks[i] = Math.max(peaks[i], Math.abs(y[at + i]));
    for (let i = 0; i < n; i++) node[i] = y[(rows - 1) * n + i];
    this.time = t[rows - 1];
    if (this.integration.settings.steps === undefined) return;
    let first = rows - 1 - degree;
    while (first >= 0 && (isJump(t, first, degree) || t[first + degree] <= nextUp(t[first]))) first -= degree;
    if (first < 0) return;
    piece.t.set(t.subarray(first, first + degree + 1));
    piece.y.set(y.subarray(first * n, (first + degree + 1) * n));
    piece.rows = degree + 1;
  }

  /** The states at a time that its next step would pass. */
  at(time: number): Float64Array {
    const { node, piece, pieces } = this;
    if (time <= this.time + roundingOf(time) || piece.rows === 0) return node;
    const values = new Float64Array(node.length);
    pieces.evaluate(piece, 0, time, values, 0);
    return values.map((value, i) => value + (node[i] - piece.y[pieces.degree * node.length + i]));
  }
}
