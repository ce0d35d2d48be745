import type { Nodes } from "../methods/method.js";
import type { Evaluator } from "../model/graph/tape.js";
import type { Model } from "../model/model.js";
import type { SolveOptions } from "../solve/options.js";
import { emptyNodes } from "../solve/output.js";
import { Run } from "../solve/run.js";
import { drawnNames } from "./array-map.js";
import { binsFor, Envelope, type Points } from "./envelope.js";
import { Trace } from "./trace.js";

/** A state or a derived quantity (y) over time (x). */
export interface Curve extends Points {
  readonly name: string;
}

/** One quantity against another. */
export interface Orbit extends Points {
  readonly names: readonly [x: string, y: string];
}

/** Curved pieces are sampled at least this often over the span. */
const SAMPLES = 1024;
/** The samples from one node of an adaptive step to the next: such a step may hold a whole peak. */
const SAMPLES_PER_NODE = 4;
const SAMPLES_PER_DECADE = 64;
const BATCH_VALUES = 8192;

/** Follows a run block by block, in fixed memory, and keeps what a plot of every step would show. */
export class Sketch {
  private readonly names: readonly string[];
  private readonly envelopes: Envelope[];
  private readonly traces: Trace[];
  private readonly evaluate: Evaluator;
  private readonly batch: Nodes;
  private readonly values: Float64Array;
  private started = false;

  /**
   * `names` are followed over time, and `pairs` against each other. All are exact names. With `logTime`, every decade
   * of time is kept as finely as the last, and times up to 0 are dropped.
   */
  constructor(
    private readonly run: Run,
    names: readonly string[],
    private readonly pairs: readonly Orbit["names"][] = [],
    private readonly logTime = false,
  ) {
    this.names = drawnNames(names);
    const columns = [...this.names, ...pairs.flat()];
    const { states } = run.problem;
    this.envelopes = this.names.map(() => new Envelope(binsFor(this.names.length)));
    this.traces = pairs.map(() => new Trace());
    this.evaluate = run.problem.quantities(columns);
    this.batch = emptyNodes(Math.ceil(BATCH_VALUES / states.length), states.length);
    this.values = new Float64Array(this.batch.t.length * columns.length);
  }

  /** Takes the next of `run.blocks()`. */
  add(block: Nodes): void {
    const { pieces, method, problem } = this.run;
    const { degree } = pieces;
    const { t } = block;
    const least = method.adaptive ? SAMPLES_PER_NODE : 1;
    const density = degree > 1 ? SAMPLES / (problem.end - problem.start) : 0;
    if (!this.started) this.copy(block, 0);
    this.started = true;
    for (let row = 1; row < block.rows; row++) {
      const gap = t[row] - t[row - 1];
      const decades = this.logTime && degree > 1 && t[row - 1] > 0 ? Math.log10(t[row] / t[row - 1]) : 0;
      const parts = Math.max(least, Math.ceil(gap * density), Math.ceil(decades * SAMPLES_PER_DECADE));
      for (let k = 1; k < parts; k++) {
        this.interpolate(block, row - 1 - ((row - 1) % degree), t[row - 1] + (gap * k) / parts);
      }
      this.copy(block, row);
    }
    this.flush();
  }

  curves(): Curve[] {
    return this.envelopes.map((envelope, k) => {
      const { x, y } = envelope.points();
      return { name: this.names[k], x: this.logTime ? x.map(Math.exp) : x, y };
    });
  }

  orbits(): Orbit[] {
    return this.traces.map((trace, k) => ({ names: this.pairs[k], ...trace.points() }));
  }

  /** Adds a row to the batch, and returns where its states go. */
  private nextRow(time: number): number {
    const { batch } = this;
    if (batch.rows === batch.t.length) this.flush();
    batch.t[batch.rows] = time;
    return batch.rows++ * this.run.problem.states.length;
  }

  private copy({ t, y }: Nodes, row: number): void {
    const n = this.run.problem.states.length;
    const at = this.nextRow(t[row]);
    for (let i = 0; i < n; i++) this.batch.y[at + i] = y[row * n + i];
  }

  private interpolate(block: Nodes, first: number, time: number): void {
    this.run.pieces.evaluate(block, first, time, this.batch.y, this.nextRow(time));
  }

  private flush(): void {
    const { batch, values, envelopes, traces } = this;
    const { t, rows } = batch;
    const width = envelopes.length + 2 * traces.length;
    this.evaluate(t, batch.y, values, rows);
    let first = 0;
    if (this.logTime) {
      while (first < rows && t[first] <= 0) first++;
      for (let row = first; row < rows; row++) t[row] = Math.log(t[row]);
    }
    for (let c = 0; c < envelopes.length; c++) {
      for (let row = first; row < rows; row++) envelopes[c].add(t[row], values[row * width + c]);
    }
    for (let p = 0, c = envelopes.length; p < traces.length; p++, c += 2) {
      for (let row = 0; row < rows; row++) traces[p].add(values[row * width + c], values[row * width + c + 1]);
    }
    batch.rows = 0;
  }
}

/** A run that sketches itself as its blocks are read, whichever times it keeps for output. */
export class SketchedRun extends Run {
  readonly sketch: Sketch;

  constructor(
    model: Model,
    options: SolveOptions,
    names: readonly string[],
    pairs?: readonly Orbit["names"][],
    logTime?: boolean,
  ) {
    super(model, options);
    this.sketch = new Sketch(this, names, pairs, logTime);
  }

  override *blocks(): Generator<Nodes, void> {
    for (const block of super.blocks()) {
      this.sketch.add(block);
      yield block;
    }
  }
}
