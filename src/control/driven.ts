import type { Nodes } from "../methods/method.js";
import { Bindings } from "../model/graph/bindings.js";
import type { Evaluator } from "../model/graph/tape.js";
import { createModel } from "../model/model.js";
import type { Problem } from "../model/problem.js";
import type { CompiledSystem, RightHandSide } from "../model/right-hand-side.js";
import type { Switch, SwitchFinder } from "../model/switches.js";
import type { SolveOptions } from "../solve/options.js";
import { NodeStore } from "../solve/output.js";
import type { Pieces } from "../solve/pieces.js";
import { Run } from "../solve/run.js";
import { Solution } from "../solve/solution.js";

/** Writes the inputs that a system has at a time, from out[at] on. */
export type Inputs = (time: number, out: Float64Array, at: number) => void;

/** The right-hand side of a system whose inputs are known functions of time. */
export function driven(system: CompiledSystem, inputs: Inputs): RightHandSide {
  const { width } = system;
  const n = system.roots.length;
  const whole = system.bind(new Bindings());
  /** Newton's iteration comes back to the same times, whose inputs are kept. */
  const widener = (): ((t: Float64Array, y: Float64Array, count: number) => Float64Array) => {
    let [times, rows] = [new Float64Array(0), new Float64Array(0)];
    return (t, y, count) => {
      if (count > times.length) [times, rows] = [new Float64Array(count).fill(NaN), new Float64Array(count * width)];
      for (let k = 0; k < count; k++) {
        for (let i = 0; i < n; i++) rows[k * width + i] = y[k * n + i];
        if (times[k] !== t[k]) inputs(t[k], rows, k * width + n);
        times[k] = t[k];
      }
      return rows;
    };
  };
  return {
    evaluator: (): Evaluator => {
      const [evaluate, widen] = [whole.evaluator(), widener()];
      return (t, y, out, count) => evaluate(t, widen(t, y, count), out, count);
    },
    jacobian: () => {
      const [{ pattern, evaluate }, widen] = [whole.jacobian(), widener()];
      return { pattern, evaluate: (t, y, out) => evaluate(t, widen(t, y, 1), out) };
    },
    formulas: () => undefined,
  };
}

/** Finds the given switches. Of those that share a time, one with a jump counts. */
export function finderOf(switches: readonly Switch[]): () => SwitchFinder {
  const sorted = switches.toSorted((a, b) => a.before - b.before || Number(!!a.smooth) - Number(!!b.smooth));
  return () => {
    let next = 0;
    return (from) => {
      while (sorted[next]?.before < from) next++;
      return sorted[next];
    };
  };
}

/** A solve, kept so that it can be read at any time without allocating. */
export class Trajectory {
  private readonly nodes: Nodes;
  private readonly pieces: Pieces;

  constructor(problem: Problem, options: SolveOptions) {
    const bind = (): Problem => problem;
    const run = new Run(createModel({ overridable: [], bind }, { infected: [], source: undefined }), options);
    const store = new NodeStore(1, problem.states.length);
    for (const block of run.start().blocks()) store.append(block);
    [this.nodes, this.pieces] = [store.nodes, run.pieces];
    run.throwIfFailed(new Solution(run, this.nodes));
  }

  /** The times at which its steps meet. */
  get steps(): Float64Array {
    const { t, rows } = this.nodes;
    const { degree } = this.pieces;
    return new Float64Array((rows - 1) / degree + 1).map((_, k) => t[k * degree]);
  }

  evaluate(time: number, out: Float64Array, at: number): void {
    this.pieces.evaluate(this.nodes, this.pieces.find(this.nodes, time), time, out, at);
  }
}
