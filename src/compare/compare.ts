import { OptionError } from "../errors.js";
import type { BackendName } from "../kernels/backend.js";
import { METHODS, type MethodName } from "../methods/table.js";
import type { Model } from "../model/model.js";
import type { SolveOptions } from "../solve/options.js";
import { SolveError } from "../solve/solution.js";
import { solve } from "../solve/solve.js";
import { findReference, type Overrides, type Reference, SAMPLES, solveWithin } from "./reference.js";

export const BACKENDS: readonly BackendName[] = ["wasm", "ts"];

/** How finely a method runs. */
export type Setting =
  { readonly rtol: number; readonly steps?: never } | { readonly steps: number; readonly rtol?: never };

export interface Measured {
  readonly status: "ok";
  readonly error: number;
  readonly steps: number;
  readonly evaluations: number;
  /** The seconds that each timed solve took. */
  readonly timings: number[];
}

export interface Unmeasured {
  readonly status: "failed" | "not-applicable" | "too-slow";
  readonly reason: string;
}

/** One method, at one setting, on one back end. */
export interface Trial {
  readonly method: MethodName;
  readonly setting: Setting;
  readonly backend: BackendName;
  readonly outcome: Measured | Unmeasured;
}

export interface Comparison {
  readonly reference: Reference;
  /** By method, then from coarse to fine, then by back end. */
  readonly trials: readonly Trial[];
  readonly warnings: readonly string[];
}

export interface CompareOptions {
  readonly overrides: Overrides;
  readonly methods: readonly MethodName[];
  /** About how long the runs may take, and as long again for the reference. */
  readonly seconds: number;
  readonly onProgress?: (fraction: number) => void;
}

const TOLERANCES: readonly Setting[] = [1e-2, 1e-4, 1e-6, 1e-8, 1e-10].map((rtol) => ({ rtol }));
/** Each is a multiple of 3, for `hat`. */
const STEPS: readonly Setting[] = Array.from({ length: 7 }, (_, k) => ({ steps: 120 * 4 ** k }));
/** What the next setting is expected to cost, as a multiple of the last. */
const [TOLERANCE_GROWTH, STEP_GROWTH] = [1.5, 4];
/** The shares of the time for trying settings out, which leaves the rest for timing; for any one run; for a warm-up. */
const [TRYING_SHARE, RUN_SHARE, WARM_UP_SHARE] = [0.4, 0.1, 0.005];
/** No run is called too slow before this many seconds: a cold start may take them. */
const LEAST_LIMIT = 0.5;
const LEAST_FOR_REFERENCE = 2;
/** To get the rounds that are wanted, timing may run on to twice the time given. */
const [WANTED_ROUNDS, MOST_ROUNDS] = [3, 7];
/** In each round, a solve of under QUICK seconds is repeated for BURST seconds. */
const [QUICK, BURST] = [0.01, 0.002];
const LONGEST_BURST = 1000;
/** A reference that is less sure than this is worth a warning. */
const DOUBTFUL = 1e-6;

/** The settings that a method has still to try. */
interface Ladder {
  readonly method: MethodName;
  readonly settings: Setting[];
  readonly trials: Trial[];
  /** The seconds that the next is expected to take. */
  cost: number;
}

function clock(): number {
  return performance.now() / 1000;
}

function unmeasured(error: unknown, limit: number): Unmeasured {
  if (error instanceof OptionError) return { status: "not-applicable", reason: error.message };
  if (!(error instanceof SolveError)) throw error;
  if (error.code !== "aborted") return { status: "failed", reason: error.message };
  return { status: "too-slow", reason: `took over ${Number(limit.toPrecision(3))} s. Allow more with --seconds.` };
}

class Contest {
  readonly warnings = new Set<string>();

  constructor(
    private readonly model: Model,
    private readonly options: CompareOptions,
    private readonly reference: Reference,
    private readonly began = clock(),
  ) {}

  /** Tries settings, always the cheapest next, so that every method gets as far in time as the others. */
  explore(): Trial[] {
    const ladders = this.options.methods.map(
      (method): Ladder => ({
        method,
        settings: [...(METHODS[method].adaptive ? TOLERANCES : STEPS)],
        trials: [],
        cost: 0,
      }),
    );
    for (const ladder of ladders) this.climb(ladder);
    const deadline = this.elapsed() + TRYING_SHARE * this.options.seconds;
    for (;;) {
      const [next] = ladders.filter(({ settings }) => settings.length > 0).sort((a, b) => a.cost - b.cost);
      if (!next || this.elapsed() + next.cost > deadline) return ladders.flatMap(({ trials }) => trials);
      this.climb(next);
    }
  }

  /** Times the trials in turn, round after round, so that a change in the machine's speed falls on all alike. */
  time(trials: readonly Trial[]): void {
    for (let round = 0, cost = 0; round < MOST_ROUNDS; round++) {
      const began = this.elapsed();
      if (round > 0 && began + cost > (round < WANTED_ROUNDS ? 2 : 1) * this.options.seconds) return;
      for (const trial of trials) {
        if (trial.outcome.status !== "ok") continue;
        const options = this.solveOptions(trial);
        // A quick solve would mostly time the clearing up after the trial before it.
        const first = this.burst(options, 0);
        trial.outcome.timings.push(...(first[0] < QUICK ? this.burst(options, BURST) : first));
      }
      cost = this.elapsed() - began;
    }
  }

  private elapsed(): number {
    const seconds = clock() - this.began;
    this.options.onProgress?.(Math.min(1, seconds / this.options.seconds));
    return seconds;
  }

  private solveOptions({ method, setting, backend }: Omit<Trial, "outcome">): SolveOptions {
    return { ...this.options.overrides, ...setting, method, backend, samples: SAMPLES };
  }

  private climb(ladder: Ladder): void {
    const { method, settings } = ladder;
    const setting = settings.shift() as Setting;
    const warmUp = ladder.trials.length === 0 ? WARM_UP_SHARE * this.options.seconds : 0;
    let seconds = 0;
    const trials = BACKENDS.map((backend): Trial => {
      const options = this.solveOptions({ method, setting, backend });
      const began = clock();
      const outcome = this.attempt(options);
      // A first run also compiles, and builds tables: it would make the method look too dear to go on with.
      const first = clock() - began;
      seconds += outcome.status === "ok" ? Math.min(first, ...this.burst(options, warmUp)) : first;
      return { method, setting, backend, outcome };
    });
    ladder.trials.push(...trials);
    ladder.cost = 2 * seconds * (METHODS[method].adaptive ? TOLERANCE_GROWTH : STEP_GROWTH);
    const floor = Math.min(this.reference.uncertainty, DOUBTFUL);
    // A failure is no reason to stop: smaller steps may cure it.
    const final = ({ outcome }: Trial): boolean =>
      outcome.status === "ok" ? outcome.error <= floor : outcome.status !== "failed";
    if (trials.every(final)) settings.length = 0;
  }

  /** Solves once for the error. */
  private attempt(options: SolveOptions): Trial["outcome"] {
    const limit = Math.max(LEAST_LIMIT, RUN_SHARE * this.options.seconds);
    try {
      const solution = solveWithin(this.model, options, limit);
      const { steps, evaluations, fallback } = solution.stats;
      if (fallback) return { status: "not-applicable", reason: `${fallback}.` };
      for (const warning of solution.warnings) this.warnings.add(warning);
      return { status: "ok", error: this.reference.errorOf(solution), steps, evaluations, timings: [] };
    } catch (error) {
      return unmeasured(error, limit);
    }
  }

  /** Solves once, and again until `seconds` are over. Returns the time of each. */
  private burst(options: SolveOptions, seconds: number): number[] {
    const until = clock() + seconds;
    const timings: number[] = [];
    do {
      const began = clock();
      solve(this.model, options);
      timings.push(clock() - began);
    } while (clock() < until && timings.length < LONGEST_BURST);
    return timings;
  }
}

/** The median of a trial's timings. */
export function secondsOf({ timings }: Measured): number {
  const sorted = timings.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Measures error against time for each method on both back ends. */
export function compare(model: Model, options: CompareOptions): Comparison {
  const reference = findReference(model, options.overrides, Math.max(options.seconds, LEAST_FOR_REFERENCE));
  const contest = new Contest(model, options, reference);
  const trials = contest.explore();
  contest.time(trials);
  const warnings = new Set([...reference.solution.warnings, ...contest.warnings]);
  if (reference.uncertainty > DOUBTFUL) {
    warnings.add(
      `the reference is sure only to ${reference.uncertainty.toExponential(1)}, so errors near that or below mean nothing: ` +
        "the model is too sensitive, or too slow for a tighter run. Shorten the span with --t-end, or allow more with --seconds.",
    );
  }
  return { reference, trials, warnings: [...warnings] };
}
