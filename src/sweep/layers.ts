import type { Nodes } from "../methods/method.js";
import { pickRows } from "../solve/output.js";
import type { Run } from "../solve/run.js";
import { RESOLUTION_OPTIONS } from "../solve/space/options.js";
import { say } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { option } from "./options.js";
import { valuesOn } from "./readers.js";
import type { BoundTerm } from "./reports.js";
import type { CurveSummary } from "./summary.js";

/** The steps after a start or a jump that are not resolved in space, with the rows at their two ends. */
interface Layer {
  readonly from: number;
  readonly to: number;
  readonly ends: Nodes[];
}

/** The time and the value of each extreme that a term reports. */
function extremesOf({ measure }: BoundTerm, summary: CurveSummary): (readonly [time: number, value: number])[] {
  if (measure.endsWith("min")) return [[summary.argmin, summary.min]];
  if (measure.endsWith("max")) return [[summary.argmax, summary.max]];
  const peaks = measure.endsWith("peaks") ? summary.maxima : undefined;
  return peaks?.times.map((time, k) => [time, peaks.values[k]]) ?? [];
}

/** Follows a run in space, where the pieces may overshoot in the layer that a sudden change leaves. */
export class Layers {
  private readonly layers: Layer[] = [];

  constructor(
    private readonly run: Run,
    private readonly resolvedAfter: (time: number) => number,
  ) {}

  absorb(block: Nodes): void {
    const { t } = block;
    const rowAt = (row: number): Nodes => pickRows({ ...block, rows: row + 1 }, this.run.problem.states.length, row, 1);
    for (let row = 0; row < block.rows; row++) {
      const latest = this.layers.at(-1);
      if (!latest || t[row] === t[row - 1])
        this.layers.push({ from: t[row], to: this.resolvedAfter(t[row]), ends: [rowAt(row)] });
      else if (latest.ends.length === 1 && t[row] >= latest.to) latest.ends.push(rowAt(row));
    }
  }

  /** Refuses an extreme within a layer, unless an end of the layer has that value too. */
  check(term: BoundTerm, summary: CurveSummary): void {
    const { spaceRtol = RESOLUTION_OPTIONS.spaceRtol.default } = this.run.options;
    const slack = spaceRtol * Math.max(summary.max, -summary.min);
    for (const [time, value] of extremesOf(term, summary)) {
      const layer = this.layers.findLast(({ from }) => from < time);
      const hasValue = (row: Nodes): boolean =>
        Math.abs(valuesOn(this.run, term.of as string, row)[0] - value) <= slack;
      if (!layer || time >= layer.to || layer.ends.some(hasValue)) continue;
      const cause = `${term.label} falls just after the sudden change at t = ${layer.from}, where space is not resolved.`;
      throw new OptionError(say`${cause} Smooth that change, or leave it out with ${option("after")}.`);
    }
  }
}
