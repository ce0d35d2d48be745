import { type Diagnostic, warning } from "../support/diagnostics.js";
import type { Batch } from "./batch.js";
import type { Design } from "./design.js";

/** A sampled parameter is moved in at most so many runs, spread over the sweep. */
const TRIALS = 16;

/** A step of a 32-bit hash. */
function mix(hash: number, word: number): number {
  const once = Math.imul(hash ^ word, 0x9e3779b1);
  const twice = Math.imul(once ^ (once >>> 15), 0x85ebca6b);
  return twice ^ (twice >>> 13);
}

function hashOf({ buffer, byteOffset, length }: Float64Array): number {
  return new Int32Array(buffer, byteOffset, 2 * length).reduce(mix, 1);
}

/** Runs `stride` apart differ in this list or grid alone. */
interface Listed {
  readonly name: string;
  readonly count: number;
  readonly stride: number;
  /** Each pair of neighbours adds a hash of the first and subtracts one of the second, so equal pairs leave 0. */
  balance: number;
}

/**
 * Finds the varied parameters that have no effect. It goes by results, so it needs to know nothing of the model.
 * A list or a grid shows its effect in the sweep's own runs. In a sample all moves at once, so it takes extra runs.
 */
export class Effects {
  private readonly listed: Listed[] = [];
  /** The sampled axes that have shown no effect so far. */
  private suspects: number[] = [];
  /** Runs that succeeded, with the hashes of their results. */
  private readonly trials: { readonly run: number; readonly hash: number }[] = [];
  private observed = 0;

  constructor(private readonly design: Design) {
    let stride = design.runs;
    for (const [axis, { name, count, given, value }] of design.axes.entries()) {
      stride /= count ?? 1;
      if (count === undefined && value(0) !== value(1)) this.suspects.push(axis);
      if (count === undefined) continue;
      if (!Array.isArray(given) || new Set(given).size > 1) this.listed.push({ name, count, stride, balance: 0 });
    }
  }

  /** Takes in the sweep's batches, in order. */
  observe({ count, values, failures }: Batch): void {
    const { listed, trials, design } = this;
    const width = values.length / count;
    for (let k = 0; k < count; k++) {
      const run = this.observed++;
      const hash = hashOf(values.subarray(k * width, (k + 1) * width));
      for (const axis of listed) {
        const level = Math.floor(run / axis.stride) % axis.count;
        if (level < axis.count - 1) axis.balance = (axis.balance + mix(hash, run)) | 0;
        if (level > 0) axis.balance = (axis.balance - mix(hash, run - axis.stride)) | 0;
      }
      if (failures[k] === undefined && run * TRIALS >= trials.length * design.runs) trials.push({ run, hash });
    }
  }

  /** Rounds of extra runs, in each of which one suspect is at the far end of its range. Give `compare` the results. */
  *rounds(): Generator<{ points: Float64Array[]; compare(results: readonly Batch[]): void }, void> {
    for (const { run, hash } of this.trials) {
      if (this.suspects.length === 0) return;
      const points = this.suspects.map((axis) => {
        const { value } = this.design.axes[axis];
        const point = this.design.points(run, 1);
        point[axis] = value(Math.abs(point[axis] - value(0)) > Math.abs(point[axis] - value(1)) ? 0 : 1);
        return point;
      });
      const compare = (results: readonly Batch[]): void => {
        this.suspects = this.suspects.filter((_, k) => hashOf(results[k].values) === hash);
      };
      yield { points, compare };
    }
  }

  warnings(): Diagnostic[] {
    const { listed, suspects, trials, design } = this;
    if (trials.length === 0) return [];
    const idle = (name: string, evidence: string): Diagnostic =>
      warning(
        "no-effect",
        `${name} has no effect: ${evidence}. Check that the model uses it within the span, in what is reported, ` +
          "and not only through a parameter that is set or varied.",
      );
    const moved = `moving it changed no result, in ${trials.length} of the runs`;
    return [
      ...listed
        .filter(({ balance }) => balance === 0)
        .map(({ name }) => idle(name, "all its values give the same results")),
      ...suspects.map((axis) => idle(design.names[axis], moved)),
    ];
  }
}
