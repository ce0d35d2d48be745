import { search } from "../../numerics/lists.js";
import type { Delays, Problem } from "../../problem/problem.js";
import type { Archive } from "../../support/archive.js";

/** With several delays breaking points multiply. Past this many, or so many crossings to come, only the sharp ones are followed. */
const MOST_FOLLOWED = 60;
const MOST_CROSSINGS = 240;
/** A sharp one leaves the solution with less than this many derivatives. */
const SHARP = 2;

/**
 * The times at which the solution is not smooth, for as long as a delay can reach them. Where it behaves like
 * (t − ξ)^p, f does so one delay later, and the solution then like (t − ξ − τ)^(p + α).
 */
export class BreakingPoints {
  private times: number[];
  private exponents: number[];
  /** The least order, and what each delay adds to an exponent. */
  private readonly order: number;
  private readonly gain: number;
  /** A larger exponent does not show at the tolerance: each further power gains about two digits. */
  private readonly limit: number;

  constructor(
    { orders }: Problem,
    private readonly delays: Delays,
    rtol: number,
  ) {
    this.times = [...delays.breaks];
    this.exponents = this.times.map(() => 0);
    this.order = orders.reduce((least, order) => Math.min(least, order || 1), 1);
    // The echoes of an algebraic state get no smoother, but they do get fainter. A jump is followed for as long as it shows.
    const isNeutral = delays.times.some(({ reads }) => reads.some(([state]) => orders[state] === 0));
    this.gain = isNeutral ? this.order / 2 : this.order;
    this.limit = 1 - 0.5 * Math.log10(rtol);
  }

  persist(archive: Archive): void {
    archive.keep(this, "times", "exponents");
  }

  /** Notes that f has this exponent at the present time, or that the states jump. Returns whether that is followed. */
  add(time: number, exponent: number, jumped: boolean): boolean {
    const own = jumped ? 0 : exponent + this.gain;
    const earliest = this.delays.earliest(time);
    const { times, exponents } = this;
    while (times[1] < earliest) for (const list of [times, exponents]) list.shift();
    const isCrowded = times.length >= Math.min(MOST_FOLLOWED, MOST_CROSSINGS / this.delays.times.length);
    if (times.length > 0 && own + this.order > (isCrowded ? SHARP : this.limit)) return false;
    const merged = times.at(-1) === time;
    if (!merged) times.push(time);
    exponents.push(merged ? Math.min(own, exponents.pop() as number) : own);
    return true;
  }

  /** The two of those times that `time` lies between. */
  around(time: number): [lower: number, upper: number] {
    const index = search(time, this.times) - 1;
    return [this.times[index] ?? -Infinity, this.times[index + 1] ?? Infinity];
  }

  exponentAt(time: number): number {
    return this.exponents[search(time, this.times) - 1] ?? 0;
  }
}
