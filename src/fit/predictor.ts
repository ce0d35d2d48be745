import { OptionError } from "../errors.js";
import type { Model, Params } from "../model/model.js";
import type { SolverOptions } from "../solve/options.js";
import { SolveError } from "../solve/solution.js";
import { solve } from "../solve/solve.js";
import type { Series } from "./series.js";
import type { Timeline } from "./timeline.js";

/** How the trial points of one stage are solved, and the relative error that this leaves in them. */
export interface Accuracy {
  readonly options: SolverOptions;
  readonly noise: number;
}

export interface Prediction {
  /** The model's value for each observation, of all series in a row. */
  readonly means: Float64Array;
  readonly steps: number;
  readonly warnings: readonly string[];
}

/** A trial may take this many times the steps of the hardest point that was accepted, and at least `LEAST_STEPS`. */
const STEP_FACTOR = 30;
const LEAST_STEPS = 3000;

/** Solves a model at trial values, and reads off what is observed. */
export class Predictor {
  readonly stats = { solves: 0, failedSolves: 0 };
  /** Why the first trial that failed did so. */
  firstFailure: SolveError | OptionError | undefined;
  private stepLimit = Infinity;
  private readonly times: Float64Array;
  /** 1 where the span's start stands before the data's times in `times`. */
  private readonly offset: number;
  private readonly count: number;

  constructor(
    private readonly model: Model,
    readonly series: readonly Series[],
    { start, times }: Timeline,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.offset = Number(series.some(({ increase, entries }) => increase && entries[0].slot === 0));
    this.times = new Float64Array(times.length + this.offset).fill(start);
    this.times.set(times, this.offset);
    this.count = series.reduce((total, { values }) => total + values.length, 0);
  }

  /** Cuts later trials short if they are far harder than this point, and than all that were given before. */
  limit({ steps }: Prediction): void {
    const limit = Math.max(LEAST_STEPS, STEP_FACTOR * steps);
    this.stepLimit = this.stepLimit === Infinity ? limit : Math.max(this.stepLimit, limit);
  }

  /** Undefined where the solve fails. */
  predict(params: Params, accuracy: Accuracy): Prediction | undefined {
    this.stats.solves++;
    try {
      const prediction = this.run(params, accuracy);
      // The signal is polled by the clock. Judging by the count alone keeps a fit repeatable.
      if (prediction.steps <= this.stepLimit) return prediction;
    } catch (error) {
      if (!(error instanceof SolveError || error instanceof OptionError) || this.signal?.aborted) throw error;
      this.firstFailure ??= error;
    }
    this.stats.failedSolves++;
    return undefined;
  }

  private run(params: Params, { options }: Accuracy): Prediction {
    const { times, offset, stepLimit, signal: outer } = this;
    const signal = { aborted: outer?.aborted === true };
    const solution = solve(this.model, {
      ...options,
      params,
      times,
      signal: signal as AbortSignal,
      onProgress: ({ steps }) => {
        signal.aborted = steps > stepLimit || outer?.aborted === true;
      },
    });
    const means = new Float64Array(this.count);
    let k = 0;
    for (const { name, increase, entries } of this.series) {
      const y = solution.get(name);
      for (const { slot } of entries)
        means[k++] = increase ? y[slot + offset] - y[slot + offset - 1] : y[slot + offset];
    }
    return { means, steps: solution.stats.steps, warnings: solution.warnings };
  }
}
