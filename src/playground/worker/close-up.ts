import type { Nodes } from "../../methods/method.js";
import type { Evaluator } from "../../model/graph/tape.js";
import { drawnNames } from "../../plot/array-map.js";
import { binsFor, Envelope } from "../../plot/envelope.js";
import type { Curve, Orbit } from "../../plot/sketch.js";
import { Trace } from "../../plot/trace.js";
import type { Run } from "../../solve/run.js";
import type { Interval } from "../link.js";

const SAMPLES = 1024;
/** An adaptive step may hold a whole peak. */
const SAMPLES_PER_NODE = 4;

/** A sketch of part of the span, as fine as one of the whole, however short that part is. */
export class CloseUp {
  private readonly names: readonly string[];
  private readonly envelopes: Envelope[];
  private readonly traces: Trace[];
  private readonly evaluate: Evaluator;
  private readonly time = new Float64Array(1);
  private readonly states: Float64Array;
  private readonly values: Float64Array;
  private started = false;

  constructor(
    private readonly run: Run,
    names: readonly string[],
    private readonly pairs: readonly Orbit["names"][],
    private readonly window: Interval,
  ) {
    this.names = drawnNames(names);
    const columns = [...this.names, ...pairs.flat()];
    this.envelopes = this.names.map(() => new Envelope(binsFor(this.names.length)));
    this.traces = pairs.map(() => new Trace());
    this.evaluate = run.problem.quantities(columns);
    this.states = new Float64Array(run.problem.states.length);
    this.values = new Float64Array(columns.length);
  }

  add(block: Nodes): void {
    const { pieces, method } = this.run;
    const [from, to] = this.window;
    for (let row = 1; row < block.rows; row++) {
      const low = Math.max(block.t[row - 1], from);
      const high = Math.min(block.t[row], to);
      if (low > high) continue;
      const first = row - 1 - ((row - 1) % pieces.degree);
      const parts = Math.max(method.adaptive ? SAMPLES_PER_NODE : 1, Math.ceil((SAMPLES * (high - low)) / (to - from)));
      for (let k = this.started ? 1 : 0; k < parts; k++) this.sample(block, first, low + ((high - low) * k) / parts);
      this.sample(block, first, high);
      this.started = true;
    }
  }

  curves(): Curve[] {
    return this.envelopes.map((envelope, k) => ({ name: this.names[k], ...envelope.points() }));
  }

  orbits(): Orbit[] {
    return this.traces.map((trace, k) => ({ names: this.pairs[k], ...trace.points() }));
  }

  private sample(block: Nodes, first: number, time: number): void {
    const { envelopes, traces, values } = this;
    this.time[0] = time;
    this.run.pieces.evaluate(block, first, time, this.states, 0);
    this.evaluate(this.time, this.states, values, 1);
    for (let c = 0; c < envelopes.length; c++) envelopes[c].add(time, values[c]);
    for (let p = 0, c = envelopes.length; p < traces.length; p++, c += 2) traces[p].add(values[c], values[c + 1]);
  }
}
