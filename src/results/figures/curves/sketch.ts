import type { Nodes } from "../../../methods/method.js";
import { binsFor, Envelope, type Points } from "../../../plot/envelope.js";
import { Trace } from "../../../plot/trace.js";
import type { Problem } from "../../../problem/problem.js";
import type { SolveOptions } from "../../../solve/options.js";
import { emptyNodes } from "../../../solve/output.js";
import { Run } from "../../../solve/run.js";
import type { Settings } from "../../../solve/settings.js";
import type { Solution } from "../../../solve/solution.js";
import type { Evaluator } from "../../../symbolic/tape.js";
import { type DrawnField, type FieldFocus, FieldSketch } from "../../space/sketch.js";
import { drawnNames } from "./array-map.js";
import { delayLine, lagOf, splitAxis } from "./past-axes.js";

/** A state or a derived quantity (y) over time (x). */
export interface Curve extends Points {
  readonly name: string;
}

/** Two or three quantities against each other. */
export interface Orbit extends Points {
  readonly names: readonly string[];
  readonly z?: Float64Array | undefined;
  /** A line, unless the orbit is that of a map. */
  readonly kind?: "line" | "points";
}

/** How to read the blocks of a run. */
export type Steps = Pick<Run, "method"> & Pick<Solution["origin"], "problem" | "pieces" | "slidingSteps">;

/** The times to keep, and whether an orbit's y axis is logarithmic. */
interface Focus extends FieldFocus {
  readonly logY?: boolean | undefined;
}

/** Curved pieces are sampled at least this often over the span. */
const SAMPLES = 1024;
/** The samples from one node of an adaptive step to the next: such a step may hold a whole peak. */
const SAMPLES_PER_NODE = 4;
const SAMPLES_PER_DECADE = 64;
/** A batch visits the memory of every curve, so it has so many rows unless the states are very many. */
const [BATCH_ROWS, BATCH_VALUES] = [256, 2 ** 16];
/** A derived quantity may swing within a step. It gets so many times the samples, at uneven times that cannot alias. */
const DERIVED_DENSITY = 8;
const GOLDEN_RATIO = 0.618034;

/** Follows a run block by block, in fixed memory, and keeps what a plot of every step would show. */
export class Sketch {
  private readonly names: readonly string[];
  private readonly inSpace: FieldSketch | undefined;
  private readonly envelopes: Envelope[];
  private readonly traces: Trace[];
  /** One for each axis of each orbit. */
  private readonly delayLines: ReturnType<typeof delayLine>[];
  private readonly evaluate: Evaluator;
  private readonly batch: Nodes;
  private readonly values: Float64Array;
  private readonly uneven: boolean;
  private readonly width: number;
  /** The orbits that have had a value which a logarithmic axis cannot show. */
  private readonly sunk = new Set<number>();
  private started = false;
  private jitter = 0;

  /**
   * `names` are followed over time, and `pairs` against each other. All are exact names. With `logTime`, every decade
   * of time is kept as finely as the last, and times up to 0 are dropped.
   */
  constructor(
    private readonly run: Steps,
    names: readonly string[],
    private readonly pairs: readonly Orbit["names"][] = [],
    private readonly logTime = false,
    private readonly focus: Focus = {},
  ) {
    const mesh = run.problem.space?.mesh;
    const fields = names.filter((name) => mesh?.fields.includes(name));
    this.inSpace = mesh && fields.length > 0 ? new FieldSketch(run, mesh, fields, focus) : undefined;
    this.names = drawnNames(fields.length > 0 ? names.filter((name) => !fields.includes(name)) : names);
    const columns = [...this.names, ...pairs.flat().map((axis) => splitAxis(axis)[0])];
    this.delayLines = pairs.flat().map((axis) => delayLine(lagOf(axis, run.problem.params)));
    const { states } = run.problem;
    this.width = columns.length;
    this.uneven = columns.some((name) => !states.includes(name));
    this.envelopes = this.names.map(() => new Envelope(binsFor(this.names.length)));
    this.traces = pairs.map(({ length }) => new Trace(length));
    this.evaluate = run.problem.quantities(columns, run.slidingSteps);
    this.batch = emptyNodes(Math.min(BATCH_ROWS, Math.ceil(BATCH_VALUES / states.length)), states.length);
    this.values = new Float64Array(this.batch.t.length * columns.length);
  }

  /** Takes the next of `run.blocks()`. */
  add(block: Nodes): void {
    this.inSpace?.add(block);
    if (this.width === 0) return;
    const { pieces, method, problem } = this.run;
    const { degree } = pieces;
    const { t } = block;
    const { from = problem.start, to = problem.end } = this.focus;
    const least = method.adaptive ? SAMPLES_PER_NODE : 1;
    const density = degree > 1 ? ((this.uneven ? DERIVED_DENSITY : 1) * SAMPLES) / (to - from) : 0;
    if (!this.started && t[0] >= from) {
      this.copy(block, 0);
      this.started = true;
    }
    for (let row = 1; row < block.rows && t[row - 1] <= to; row++) {
      if (t[row] < from) continue;
      const piece = row - 1 - ((row - 1) % degree);
      const left = Math.max(t[row - 1], from);
      const right = Math.min(t[row], to);
      if (!this.started) this.interpolate(block, piece, left);
      this.started = true;
      const gap = right - left;
      const decades = this.logTime && degree > 1 && left > 0 ? Math.log10(right / left) : 0;
      // The two sides of a jump are two nodes at one time.
      const parts = gap > 0 ? Math.max(least, Math.ceil(gap * density), Math.ceil(decades * SAMPLES_PER_DECADE)) : 0;
      for (let k = 1; k < parts; k++) {
        if (this.uneven) this.jitter = ((this.jitter + 0.5 + GOLDEN_RATIO) % 1) - 0.5;
        this.interpolate(block, piece, left + (gap * (k + this.jitter)) / parts);
      }
      if (right === t[row]) this.copy(block, row);
      else this.interpolate(block, piece, right);
    }
    this.flush();
  }

  fields(): DrawnField[] {
    return this.inSpace?.fields() ?? [];
  }

  curves(): Curve[] {
    return this.envelopes.map((envelope, k) => {
      const { x, y } = envelope.points();
      return { name: this.names[k], x: this.logTime ? x.map(Math.exp) : x, y };
    });
  }

  orbits(): Orbit[] {
    const kind = this.run.problem.features?.has("differences") ? "points" : "line";
    return this.traces.map((trace, k) => {
      const { x, y, z } = trace.points();
      const heights = this.focus.logY ? y.map(Math.exp) : y;
      if (!this.sunk.has(k)) return { kind, names: this.pairs[k], x, y: heights, z };
      // A first point at 0, with no place, stands for those that are left off, so that the figure can say so.
      const led = (first: number, rest: Float64Array): Float64Array => Float64Array.from([first, ...rest]);
      return { kind, names: this.pairs[k], x: led(Number.NaN, x), y: led(0, heights), z: z && led(Number.NaN, z) };
    });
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
    const { batch, values, envelopes, traces, pairs, width } = this;
    const { t, rows } = batch;
    this.evaluate(t, batch.y, values, rows);
    this.delayLines.forEach((delayed, k) => {
      for (let row = 0, at = envelopes.length + k; row < rows; row++, at += width)
        values[at] = delayed(t[row], values[at]);
    });
    let first = 0;
    if (this.logTime) {
      while (first < rows && t[first] <= 0) first++;
      for (let row = first; row < rows; row++) t[row] = Math.log(t[row]);
    }
    for (let c = 0; c < envelopes.length; c++) {
      for (let row = first; row < rows; row++) envelopes[c].add(t[row], values[row * width + c]);
    }
    for (let p = 0, c = envelopes.length; p < traces.length; c += pairs[p++].length) {
      for (let at = c; at < rows * width; at += width) {
        const y = this.focus.logY ? Math.log(values[at + 1]) : values[at + 1];
        if (this.focus.logY && values[at + 1] <= 0) this.sunk.add(p);
        traces[p].add(values[at], y, pairs[p].length > 2 ? values[at + 2] : 0);
      }
    }
    batch.rows = 0;
  }
}

/** Starts a run, and takes it just past `end` for the sake of its sketches. */
export function sketchUntil(end: number, run: Run, sketches: readonly Sketch[]): void {
  for (const block of run.start().blocks()) {
    for (const sketch of sketches) sketch.add(block);
    if (block.t[block.rows - 1] > end) return;
  }
}

/** A run that sketches itself as its blocks are read, whichever times it keeps for output. */
export class SketchedRun extends Run {
  readonly sketch: Sketch;

  constructor(problem: Problem, options: SolveOptions, sketchOf: (run: Run) => Sketch, overrides?: Partial<Settings>) {
    super(problem, options, 1, overrides);
    this.sketch = sketchOf(this);
  }

  override *blocks(fixed?: number): Generator<Nodes, void> {
    for (const block of super.blocks(fixed)) {
      this.sketch.add(block);
      yield block;
    }
  }
}
