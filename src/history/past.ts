import type { PieceReader } from "../kernels/step.js";
import { basisOf, type LagrangeBasis } from "../numerics/lagrange.js";
import type { Delays } from "../problem/problem.js";
import type { Archive } from "../support/archive.js";
import { LIMITS } from "../support/limits.js";
import type { PastPieces } from "./window.js";
import { WindowIntegral } from "./window.js";

/** A shorter piece than this share of a step lies at a breaking point, which is followed where it matters. */
const SHORTEST_SEEN = 1e-9;
const SHORTEST_PANEL = 1e-6;

/** The pieces of the solution that delays may still read, and the one that is being solved. */
export class Past implements PastPieces {
  /** The times that the last `fill` read. */
  readonly times: Float64Array;
  /** Those at each node of a step, one node after another, as of the last `fillRows` or `keepTimes`. */
  readonly nodeTimes: Float64Array;
  /** A time is moved into this range before it is read, which keeps it on one side of a jump. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** Since the last draft: whether it was read, and the index of a time that lay in the future, or −1. */
  overlapped = false;
  ahead = -1;
  /** Whether a time was read that had been forgotten, as only a change of parameters can bring about. */
  lost = false;
  /** The states that are kept, and each state's place among them. */
  private readonly kept: readonly number[];
  private readonly places: Int32Array;
  private readonly basis: LagrangeBasis;
  private readonly weights: Float64Array;
  private readonly middle: Float64Array;
  /** A piece is its start, its end, and each kept state's nodes. The draft follows the `count` complete ones. */
  private readonly pieceLength: number;
  private pieces: Float64Array;
  private count = 0;
  private lastRead = 0;
  private readonly time = new Float64Array(1);
  private readonly before: Float64Array;
  /** The states of one point, and then its past values. */
  readonly row: Float64Array;
  private readonly windows: readonly WindowIntegral[];

  constructor(
    readonly delays: Delays,
    nodes: readonly number[],
    private readonly states: number,
    private readonly start: number,
    /** How far the method's error may carry a time that depends on the states into the future. */
    private readonly doubt: number,
  ) {
    this.times = new Float64Array(delays.times.length);
    this.nodeTimes = new Float64Array(nodes.length * this.times.length);
    this.lower = this.times.map(() => -Infinity);
    this.upper = this.times.map(() => Infinity);
    this.kept = [...new Set(delays.times.flatMap(({ reads }) => reads.map(([state]) => state)))];
    this.windows = delays.windows?.map((window) => new WindowIntegral(window, states, this)) ?? [];
    this.places = new Int32Array(states);
    for (const [place, state] of this.kept.entries()) this.places[state] = place;
    this.basis = basisOf(nodes);
    this.weights = new Float64Array(nodes.length);
    this.middle = this.basis.evaluate(0.5);
    this.pieceLength = 2 + nodes.length * this.kept.length;
    this.pieces = new Float64Array(64 * this.pieceLength).fill(start, 0, 2);
    this.before = new Float64Array(states);
    this.row = new Float64Array(states + 2 * delays.pairs);
  }

  persist(archive: Archive): void {
    archive.keep(this, "times", "lower", "upper", "count");
    // Its length decides when pieces are forgotten.
    const length = archive.value("length", this.pieces.length);
    if (archive.loading) this.pieces = new Float64Array(length);
    archive.value("pieces", this.pieces.subarray(0, (this.count + 1) * this.pieceLength));
  }

  /** Sets the piece that is being solved. Its nodes after the first are the rows of `stages`, `width` apart. */
  draft(from: number, to: number, first: Float64Array, stages: Float64Array, width: number): void {
    const { pieces, kept } = this;
    let at = this.count * this.pieceLength;
    pieces[at++] = from;
    pieces[at++] = to;
    for (let k = 0; k < kept.length; k++) {
      pieces[at++] = first[kept[k]];
      for (let q = 0; q < this.weights.length - 1; q++) pieces[at++] = stages[q * width + kept[k]];
    }
    this.overlapped = false;
    this.ahead = -1;
    this.lost = false;
  }

  /** The same from a row for each state. What was noted of the reads stays. */
  draftRows(from: number, to: number, rows: Float64Array): void {
    const { pieces, kept } = this;
    const { length } = this.weights;
    let at = this.count * this.pieceLength;
    pieces[at++] = from;
    pieces[at++] = to;
    for (let k = 0; k < kept.length; k++) for (let q = 0; q < length; q++) pieces[at++] = rows[kept[k] * length + q];
  }

  /** Keeps the draft, and forgets what no delay can reach any more. Returns false if the rest does not fit. */
  commit(): boolean {
    const { pieceLength } = this;
    const now = this.pieces[this.count++ * pieceLength + 1];
    if ((this.count + 1) * pieceLength > this.pieces.length) {
      const dropped = Math.max(0, this.find(this.delays.earliest(now), this.count - 1) - 1);
      this.count -= dropped;
      const length = Math.max(this.pieces.length, 2 * this.count * pieceLength);
      if (length > LIMITS.storedValues) return false;
      const live = this.pieces.subarray(dropped * pieceLength);
      if (length > this.pieces.length) this.pieces = new Float64Array(length);
      this.pieces.set(live);
    }
    this.pieces.fill(now, this.count * pieceLength, this.count * pieceLength + 2);
    return true;
  }

  /** See `Stepper.entriesOf`. */
  entriesOf(state: number): Float64Array[] {
    const nodes = this.weights.length;
    const place = this.places[state];
    return Array.from({ length: this.kept[place] === state ? this.count : 0 }, (_, piece) => {
      const first = piece * this.pieceLength + 2 + place * nodes;
      return this.pieces.subarray(first, first + nodes);
    });
  }

  /** The first piece that reaches `time`, or else the piece `last`. */
  private find(time: number, last: number): number {
    let low = 0;
    for (let high = last; low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.pieces[middle * this.pieceLength + 1] < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /**
   * Calls `visit` for each piece between two times that is shorter than this share of their distance, with its middle,
   * its length, and where it starts among the pieces.
   */
  forShortPieces(
    from: number,
    to: number,
    share: number,
    visit: (middle: number, length: number, piece: number) => void,
  ): void {
    const { pieces, pieceLength, count } = this;
    for (let k = this.find(from, count); k < count && pieces[k * pieceLength + 1] <= to; k++) {
      const start = pieces[k * pieceLength];
      const length = pieces[k * pieceLength + 1] - start;
      if (start >= from && length < share * (to - from) && length > SHORTEST_SEEN * (to - from))
        visit(start + length / 2, length, k * pieceLength);
    }
  }

  /** A state in the middle of such a piece. */
  middleOf(piece: number, state: number): number {
    const { pieces, middle } = this;
    const first = piece + 2 + this.places[state] * middle.length;
    let sum = 0;
    for (let q = 0; q < middle.length; q++) sum += middle[q] * pieces[first + q];
    return sum;
  }

  /** Fills `row` for the time t[k] and the states from y[at] on. */
  fill(t: Float64Array, k: number, y: Float64Array, at: number): Float64Array {
    const { row, time, times, delays } = this;
    for (let i = 0; i < this.states; i++) row[i] = y[at + i];
    for (let pass = 0; pass < Math.max(1, delays.depth); pass++) {
      time[0] = t[k];
      delays.locate(time, row, times, 1);
      for (let index = 0; index < times.length; index++) this.read(index, t, k, pass + 1 >= delays.depth);
    }
    for (let j = 0, { windows } = this; j < windows.length; j++) {
      row[row.length - 2 * (windows.length - j)] = windows[j].at(t[k], row);
      this.overlapped ||= windows[j].overlapped;
    }
    return row;
  }

  get complete(): number {
    return this.pieces[this.count * this.pieceLength];
  }

  /** Pieces that are very short beside the range are joined, as they add nothing that quadrature would not find. */
  endsBetween(from: number, to: number): number[] {
    const { pieces, pieceLength, count } = this;
    const ends: number[] = [];
    for (let k = this.find(from, count), last = from; k <= count && pieces[k * pieceLength] < to; k++) {
      const end = pieces[k * pieceLength];
      if (end - last > SHORTEST_PANEL * (to - from) || (end >= from && end === this.start))
        last = ends[ends.push(end) - 1];
    }
    return ends;
  }

  valueAt(state: number, time: number): number {
    const { pieces, weights, pieceLength, count } = this;
    if (time <= this.start) {
      this.delays.history(this.time.fill(time), this.row, this.before, 1);
      return this.before[state];
    }
    if (time < pieces[0]) this.lost = true;
    // The times of a panel lie in one piece.
    if (!(time > pieces[this.lastRead] && time <= pieces[this.lastRead + 1] && this.lastRead <= count * pieceLength))
      this.lastRead = this.find(time, count) * pieceLength;
    const piece = this.lastRead;
    this.basis.evaluate(Math.min(1, (time - pieces[piece]) / (pieces[piece + 1] - pieces[piece] || 1)), weights);
    return this.interpolate(piece, state);
  }

  /** A state in a piece, by the present `weights`. */
  private interpolate(piece: number, state: number): number {
    const { pieces, weights } = this;
    const first = piece + 2 + this.places[state] * weights.length;
    let change = 0;
    for (let q = 1; q < weights.length; q++) change += weights[q] * (pieces[first + q] - pieces[first]);
    return pieces[first] + change;
  }

  /** Notes the times that `fill` has just read as those of a step's node. */
  keepTimes(node: number): void {
    const { times, nodeTimes } = this;
    for (let k = 0; k < times.length; k++) nodeTimes[node * times.length + k] = times[k];
  }

  /**
   * `fill` for all nodes of a step, where the delays depend on t alone. `rows` has a row for each state, and gets the
   * past values from row `first` on.
   */
  fillRows(t: Float64Array, rows: Float64Array, first: number, reader: PieceReader): void {
    const { times, nodeTimes, row, states } = this;
    const { length } = t;
    this.draftRows(t[0], t[length - 1], rows);
    this.overlapped = this.lost = false;
    this.ahead = -1;
    this.delays.locate(t, row, nodeTimes, length);
    for (let index = 0; index < times.length; index++) {
      const { reads } = this.delays.times[index];
      for (let q = 0; q < length; ) {
        const end = this.readWithinPiece(index, q, t, rows, first, reader);
        if (end > q) {
          q = end;
          continue;
        }
        times[index] = nodeTimes[q * times.length + index];
        for (let r = 0; r < reads.length; r++) row[reads[r][0]] = rows[reads[r][0] * length + q];
        this.read(index, t, q, true);
        for (let r = 0; r < 2 * reads.length; r++) {
          const place = 2 * reads[r >> 1][1] + (r & 1);
          rows[(first + place) * length + q] = row[states + place];
        }
        q++;
      }
      times[index] = nodeTimes[(length - 1) * times.length + index];
    }
  }

  /** Has the kernel read a delay at the nodes from `node` on, for as long as they lie inside one piece. Returns where it stopped. */
  private readWithinPiece(
    index: number,
    node: number,
    t: Float64Array,
    rows: Float64Array,
    first: number,
    reader: PieceReader,
  ): number {
    const { pieces, nodeTimes, times } = this;
    const { length } = this.weights;
    const { piece: scratch } = reader;
    const time = nodeTimes[node * times.length + index];
    if (!(time > this.start)) return node;
    const piece = this.find(time, this.count) * this.pieceLength;
    const isDraft = piece === this.count * this.pieceLength;
    const from = pieces[piece];
    const to = pieces[piece + 1];
    const least = Math.max(from, this.lower[index]);
    const most = Math.min(to, this.upper[index]);
    let end = node;
    for (; end < length; end++) {
      const time = nodeTimes[end * times.length + index];
      if (!(time > least && time <= most && time < t[end])) break;
      scratch[end] = (time - from) / (to - from);
    }
    if (end === node) return node;
    reader.placeInPiece();
    const { reads } = this.delays.times[index];
    for (let r = 0; r < reads.length; r++) {
      const source = piece + 2 + this.places[reads[r][0]] * length;
      const target = (first + 2 * reads[r][1]) * length;
      for (let q = 0; q < length; q++) scratch[length + q] = pieces[source + q];
      reader.readPiece();
      for (let q = node; q < end; q++) {
        const share = isDraft ? 1 - (t[q] - nodeTimes[q * times.length + index]) / (to - from) : 0;
        rows[target + q] = scratch[length + q] - share * pieces[source + q];
        rows[target + length + q] = share;
      }
    }
    this.overlapped ||= isDraft;
    return end;
  }

  private read(index: number, t: Float64Array, k: number, final: boolean): void {
    const { row, pieces, weights, states } = this;
    const { reads } = this.delays.times[index];
    const draft = this.count * this.pieceLength;
    const step = pieces[draft + 1] - pieces[draft];
    const doubt = 1e-6 * step + 4 * Number.EPSILON * Math.abs(t[k]) + (this.delays.depth > 0 ? this.doubt : 0);
    if (final && this.times[index] - t[k] > doubt) this.ahead = index;
    const time = Math.min(Math.max(this.times[index], this.lower[index]), this.upper[index]);
    const present = time >= t[k] && this.upper[index] >= t[k];
    let piece = this.find(time, this.count) * this.pieceLength;
    // A piece stops one rounding short of a switch, and the value there is still its own.
    if (piece > 0 && pieces[piece] >= time && time > this.lower[index]) piece -= this.pieceLength;
    // The share of a change in the present state that shows in the past value.
    const share = present ? 1 : time > pieces[draft] ? 1 - (t[k] - time) / step : 0;
    if (share > 0) this.overlapped = true;
    if (time < pieces[0] && time > this.start) this.lost = true;
    if (time <= this.start) {
      this.time[0] = time;
      this.delays.history(this.time, row, this.before, 1);
    } else this.basis.evaluate(Math.max(0, (time - pieces[piece]) / (pieces[piece + 1] - pieces[piece] || 1)), weights);
    for (let r = 0; r < reads.length; r++) {
      const state = reads[r][0];
      const value = time <= this.start ? this.before[state] : this.interpolate(piece, state);
      row[states + 2 * reads[r][1]] = present ? 0 : value - share * row[state];
      row[states + 2 * reads[r][1] + 1] = share;
    }
  }
}
