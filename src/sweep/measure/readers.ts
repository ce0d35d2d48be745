// Followers of a run that read values off it as they are: at one time, or at every step.
import type { Nodes } from "../../methods/method.js";
import { roundingOf } from "../../numerics/float.js";
import { emptyNodes, Sampler } from "../../solve/output.js";
import type { Run } from "../../solve/run.js";
import { snapToSpan } from "../../solve/settings.js";
import { say } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import { formatCount } from "../../support/rounding.js";
import { option } from "../options.js";
import type { BoundTerm } from "../reports.js";
import { MOST_LISTED } from "./maxima.js";
import { NoValue } from "./trackers.js";

export function valuesOn(run: Run, name: string, { t, y, rows }: Nodes): Float64Array {
  const values = new Float64Array(rows);
  run.quantities([name])(t, y, values, rows);
  return values;
}

/** `X(time)`. */
export class TimeReader {
  private readonly sampler: Sampler;
  private readonly row: Nodes;
  readonly time: number;

  constructor(
    private readonly run: Run,
    private readonly term: BoundTerm,
    time: number,
  ) {
    const { start, end, states } = run.problem;
    this.time = snapToSpan(time, start, end);
    if (!(this.time >= start && this.time <= end)) {
      const fix = say`Change the time, or ${option("tEnd")}.`;
      throw new OptionError(say`${term.label}: ${time} is outside the span ${start} .. ${end}. ${fix}`);
    }
    this.sampler = new Sampler({ count: 1, time: () => this.time }, run);
    this.row = emptyNodes(1, states.length);
  }

  absorb(block: Nodes): void {
    this.sampler.sample(block, this.row);
  }

  get value(): number {
    const { run, term, row, time } = this;
    if (row.t[0] >= time) return valuesOn(run, term.of as string, row)[0];
    throw new OptionError(`an event stopped the run at t = ${row.t[0]}, so it has no ${term.label}.`);
  }
}

/** `values(X)`. At a jump it has the value after it. */
export class StepReader {
  readonly values: number[] = [];
  private latest = -Infinity;

  constructor(
    private readonly run: Run,
    private readonly term: BoundTerm,
    private readonly after: number,
  ) {
    if (!run.method.adaptive) return;
    const fix = say`Give ${option("steps")} or ${option("h")}, or keep ${option("trajectories")}.`;
    throw new OptionError(say`${term.label} has a row for each step, so it needs fixed steps. ${fix}`);
  }

  absorb(block: Nodes): void {
    const { run, term, values } = this;
    for (const [row, value] of valuesOn(run, term.of as string, block).entries()) {
      const time = block.t[row];
      if (time < this.after - roundingOf(time)) continue;
      if (!Number.isFinite(value)) throw new NoValue(term.label, value, time);
      if (time - this.latest <= roundingOf(time)) values.pop();
      // Adding 0 turns −0, which JSON loses, into 0.
      values.push(value + 0);
      this.latest = time;
    }
    if (values.length <= MOST_LISTED + 1) return;
    const fix = say`Raise ${option("after")}, or take fewer steps.`;
    throw new OptionError(say`${term.label} would list more than ${formatCount(MOST_LISTED)} steps. ${fix}`);
  }
}
