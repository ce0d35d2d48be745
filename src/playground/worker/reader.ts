import type { Nodes } from "../../methods/method.js";
import { gridPoint, nextDown } from "../../numerics/float.js";
import { emptyNodes, Sampler } from "../../solve/output.js";
import type { Run } from "../../solve/run.js";
import type { Evaluator } from "../../symbolic/tape.js";
import type { Interval } from "../link.js";
import type { Jump, Readings } from "../messages.js";

/** More than a chart has pixels, and round, so that the times are. */
export const PARTS = 1000;

/** A map has values only after whole steps, so it may get fewer parts. */
export function evenSampler(run: Run, window: Interval, parts: number): Sampler {
  const { features, start } = run.problem;
  if (features.has("differences")) {
    const first = start + Math.ceil(window[0] - start);
    const stride = Math.max(1, Math.ceil((window[1] - first) / parts));
    return new Sampler({ count: Math.floor((window[1] - first) / stride) + 1, time: (k) => first + k * stride }, run);
  }
  return new Sampler({ count: parts + 1, even: true, time: (k) => gridPoint(...window, k, parts) }, run);
}

/** Follows a run, and notes its values at equally spaced times and on both sides of each event. */
export class Reader {
  private readonly t: number[] = [];
  private readonly rows: number[][] = [];
  private readonly jumps: Jump[] = [];
  private readonly sampler: Sampler;
  private readonly evaluate: Evaluator;
  private readonly node: Nodes;
  private nextEvent = 0;

  constructor(
    private readonly run: Run,
    private readonly names: readonly string[],
    private readonly window: Interval,
  ) {
    this.sampler = evenSampler(run, window, PARTS);
    this.evaluate = run.quantities(names);
    this.node = emptyNodes(1, run.problem.states.length);
  }

  add(block: Nodes): void {
    const { node, sampler, jumps } = this;
    while (sampler.wants(block)) {
      node.rows = 0;
      sampler.sample(block, node);
      this.t.push(node.t[0]);
      this.rows.push(this.values());
    }
    const { fired } = this.run;
    const [from, to] = this.window;
    for (; fired[this.nextEvent]?.t <= block.t[block.rows - 1]; this.nextEvent++) {
      const { t } = fired[this.nextEvent];
      if (t <= Math.max(from, block.t[0]) || t > to || jumps.length === PARTS) continue;
      jumps.push({ t, before: this.valuesAt(block, nextDown(t)), after: this.valuesAt(block, t) });
    }
  }

  readings(label: string): Readings {
    const { names, t, rows, jumps } = this;
    return { label, names, t, rows, jumps };
  }

  private valuesAt(block: Nodes, time: number): number[] {
    const { pieces } = this.run;
    this.node.t[0] = time;
    pieces.evaluate(block, pieces.find(block, time), time, this.node.y, 0);
    return this.values();
  }

  private values(): number[] {
    const values = new Float64Array(this.names.length);
    this.evaluate(this.node.t, this.node.y, values, 1);
    return [...values];
  }
}
