import { clamp } from "../numerics/interval.js";
import { evenBreaks, PANEL_NODES, Quadrature } from "../numerics/quadrature.js";
import type { Window } from "../problem/problem.js";

/** What an integral reads of the past. */
export interface PastPieces {
  /** The end of the last complete piece. */
  readonly complete: number;
  /** The ends of the complete pieces that lie between two times, in rising order. */
  endsBetween(from: number, to: number): number[];
  valueAt(state: number, time: number): number;
}

/** The parts that lie in complete pieces are kept for so many times, as each iteration of a step asks for them again. */
const MOST_KEPT = 64;
/** A range has at least this many panels at first, so that a narrow kernel is seen. */
const LEAST_PANELS = 8;

/** Takes a definite integral over the past, with a panel for each piece that its first past value runs through. */
export class WindowIntegral {
  /** Whether the last value depended on the piece that is being solved. */
  overlapped = false;
  private readonly width: number;
  private readonly rows: Float64Array;
  private readonly t = new Float64Array(PANEL_NODES);
  private readonly times: Float64Array;
  private readonly limits = new Float64Array(2);
  private readonly kept = new Map<number, number>();
  private keptFor = NaN;

  constructor(
    private readonly window: Window,
    private readonly states: number,
    private readonly pieces: PastPieces,
  ) {
    this.width = states + 1 + window.reads.length;
    this.rows = new Float64Array(PANEL_NODES * this.width);
    this.times = new Float64Array(PANEL_NODES * window.reads.length);
  }

  private readonly integrand = (points: Float64Array, values: Float64Array): void => {
    const { rows, width, states, times, pieces, t } = this;
    const { reads } = this.window;
    for (let k = 0; k < PANEL_NODES; k++) rows[k * width + states] = points[k];
    this.window.times(t, rows, times, PANEL_NODES);
    for (let k = 0, at = 0; k < PANEL_NODES; k++) {
      for (let r = 0; r < reads.length; r++, at++) {
        rows[k * width + states + 1 + r] = pieces.valueAt(reads[r], times[at]);
        this.overlapped ||= times[at] > pieces.complete;
      }
    }
    this.window.integrand(t, rows, values, PANEL_NODES);
  };

  private readonly quadrature = new Quadrature(this.integrand);

  /** The integral at a time, with the states that `row` starts with. */
  at(time: number, row: Float64Array): number {
    const { window, rows, width, states, t, limits, kept, pieces } = this;
    t.fill(time);
    for (let k = 0; k < (window.onPresent ? PANEL_NODES : 0); k++) rows.set(row.subarray(0, states), k * width);
    window.limits(t, rows, limits, 1);
    const [old, recent] = this.panels(limits[0], limits[1]);
    if (this.keptFor !== pieces.complete || kept.size > MOST_KEPT) kept.clear();
    this.keptFor = pieces.complete;
    this.overlapped = false;
    const sum = kept.get(time) ?? this.quadrature.over(old());
    if (!this.overlapped && !window.onPresent && time > pieces.complete) kept.set(time, sum);
    const total = sum + this.quadrature.over(recent, Math.abs(sum));
    this.overlapped ||= window.onPresent;
    return total;
  }

  /** The panels' ends over the complete pieces, and over the rest. A time that is not linear in s only makes them less apt. */
  private panels(from: number, to: number): [old: () => number[], recent: number[]] {
    const { window, rows, width, states, times, pieces } = this;
    [rows[states], rows[width + states]] = [from, to];
    window.times(this.t, rows, times, 2);
    const count = window.reads.length;
    const read = window.reads.findIndex((_, r) => times[r] !== times[count + r]);
    if (read < 0) return [() => evenBreaks(from, to, LEAST_PANELS), []];
    const [first, last] = [times[read], times[count + read]];
    const place = (time: number): number => from + (to - from) * clamp((time - first) / (last - first), 0, 1);
    const middle = place(pieces.complete);
    const ends = first < last ? [from, middle] : [middle, to];
    const old = (): number[] => {
      const inner = pieces
        .endsBetween(Math.min(first, last), Math.min(pieces.complete, Math.max(first, last)))
        .map(place);
      return [...inner, ...evenBreaks(ends[0], ends[1], LEAST_PANELS)].sort((a, b) => Math.sign(to - from) * (a - b));
    };
    return [old, first < last ? [middle, to] : [from, middle]];
  }
}
