// The choice of step sizes, after Hairer and Wanner, Solving Ordinary Differential Equations II, section IV.8.

import { SHORTEST_STEP } from "../../history/mode-memory.js";
import { STAGES } from "../../kernels/step-constants.js";
import type { Archive } from "../../support/archive.js";
import { MOST_STRETCH } from "../discontinuities/mesh.js";

/** The error of a step falls like h^ORDER. */
export const ORDER = STAGES + 1;
/** The next step aims below the tolerance, as a rejected step costs more than a short one. */
const SAFETY = 0.85;
/** The error estimate says little about a step that differs by more than these factors. */
const MOST_GROWTH = 4;
const MOST_SHRINKAGE = 0.2;
/** An error below this is rounding, and shows no trend. */
const LEAST_ERROR = 1e-7;
/** The range in which the trend of the last two steps is believed. */
const TREND = { least: 0.6, most: 2 };
/** A change of step within this range is not worth a large factorisation. */
const KEEP_STEP = { least: 0.95, most: 1.5 };
/** Two rejected steps in a row mean a kink, where the error falls far more slowly than h^ORDER. */
const AFTER_SECOND_REJECTION = 0.5;
/** Newton's iteration gives no error to go by when it fails. */
const AFTER_DIVERGENCE = 0.4;

/** The share of a smooth interval that its first step tries. */
const FIRST_SHARE = 0.1;
/** After a first step with an error below this, the next interval starts with as long a step as the last one ended. */
const MILD_ERROR = 1e-2;
/** A first step aims at this error. Its power law is rough, so it needs more room than SAFETY gives. */
const FIRST_ERROR = 0.3;
/** At order 1 a first step may lie in a stiff layer, where its error falls more slowly than h^ORDER. */
const FIRST_ORDER = STAGES - 3;
/** Even at order 0.05, where the error falls like h^0.05, a few cuts of this size reach the tolerance. */
const FIRST_MOST_SHRINKAGE = 1e-40;
/** After Newton's iteration fails on a first step of a share s of the interval, it shrinks by min(most, s^power). */
const FIRST_DIVERGENCE = { most: 0.1, power: 0.25 };
/** Below this length a first step is only halved, so that the shortest one is tried before the run gives up. */
const NEARLY_SHORTEST = 100 * SHORTEST_STEP;

/** Proposes each step from the errors of the last two. Errors are in units of what is allowed. */
export class Controller {
  private next = 0.5;
  /** The last error to the power 1/ORDER. */
  private lastRoot = 0;
  private lastStep = 0;
  private interval = 0.5;
  private justRejected = false;
  /** Whether the last discontinuity cost no accuracy, as the corners of a smooth input do not. */
  private wasMild = false;

  persist(archive: Archive): void {
    archive.keep(this, "next", "lastRoot", "lastStep", "interval", "justRejected", "wasMild");
  }

  get proposal(): number {
    return this.next;
  }

  /** Whether a step of this length is about as safe as the proposal. */
  allows(step: number): boolean {
    return step <= MOST_STRETCH * this.next;
  }

  /** Begins a smooth interval of this length, about which earlier steps say nothing. */
  restart(interval: number, longest: number): void {
    const usual = FIRST_SHARE * interval;
    this.next = Math.min(longest, this.wasMild ? Math.max(usual, Math.min(this.next, interval)) : usual);
    this.wasMild = true;
    this.interval = interval;
    this.lastStep = 0;
    this.justRejected = false;
  }

  limit(longest: number): void {
    this.next = Math.min(this.next, longest);
  }

  /** Steps that are cut to end on doubles say little of the next one, and could stay that short for ever. */
  atLeast(shortest: number): void {
    this.next = Math.max(this.next, shortest);
  }

  /** Call where the cause of the short steps has been passed. */
  lift(): void {
    this.next = Infinity;
  }

  /** `elapsed` is the time since the last restart. A step is kept as it is where a new one would be `costly`. */
  accept(step: number, error: number, elapsed: number, costly: boolean): void {
    const root = Math.exp(Math.log(Math.max(error, LEAST_ERROR)) / ORDER);
    let factor = SAFETY / root;
    if (this.lastStep === 0) this.wasMild &&= error < (step < this.interval ? MILD_ERROR : 1);
    else {
      // Gustafsson's predictive control: the ideal step is taken to go on changing as it just did.
      const trend = (step / this.lastStep) * (this.lastRoot / root);
      // After a singular start, steps grow no faster than the time since then.
      factor *= Math.max(TREND.least, Math.min(trend, 1 + step / elapsed, TREND.most));
    }
    factor = Math.min(factor, this.justRejected ? 1 : MOST_GROWTH);
    // A step that was rounded down to end on a double must not lose its growth by that.
    const grown = factor * (this.next <= 2 * step ? Math.max(step, this.next) : step);
    this.next = costly && factor > KEEP_STEP.least && factor < KEEP_STEP.most ? step : grown;
    this.lastStep = step;
    this.lastRoot = root;
    this.justRejected = false;
  }

  reject(step: number, error: number): void {
    const factor = Math.min(SAFETY * error ** (-1 / ORDER), this.justRejected ? AFTER_SECOND_REJECTION : 1);
    this.shrink(step, Math.max(MOST_SHRINKAGE, factor));
  }

  rejectDiverged(step: number): void {
    this.shrink(step, AFTER_DIVERGENCE);
  }

  /** Where f starts like t^exponent, a state of an order below 1 has an error like h^(order + exponent). */
  rejectFirst(step: number, error: number, order: number, exponent: number): void {
    const factor = order < 1 ? (FIRST_ERROR / error) ** (1 / (order + exponent)) : SAFETY * error ** (-1 / FIRST_ORDER);
    this.shrink(step, Math.max(FIRST_MOST_SHRINKAGE, factor));
    this.justRejected = false;
  }

  rejectFirstDiverged(step: number, interval: number): void {
    this.shrink(step, Math.min(FIRST_DIVERGENCE.most, (step / interval) ** FIRST_DIVERGENCE.power));
  }

  /** Call after a first step is rejected. The next one must not pass over the `trial` step, if one is wanted. */
  retryFirst(step: number, trial: number, converged: boolean): void {
    if (trial > 0 && step > 2 * trial) this.next = converged ? trial : Math.max(trial, this.next);
    this.next = Math.max(this.next, Math.min(step / 2, NEARLY_SHORTEST));
  }

  private shrink(step: number, factor: number): void {
    this.next = Math.min(step, this.next) * factor;
    this.justRejected = true;
    if (this.lastStep === 0) this.wasMild = false;
  }
}
