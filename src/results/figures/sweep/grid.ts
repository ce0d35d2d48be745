// The figures of a grid: each report against one parameter, or as a map over two.
import { findR0 } from "../../../analysis/reproduction.js";
import type { Panel, Series } from "../../../plot/figure.js";
import { ModelError, OptionError } from "../../../support/errors.js";
import type { Axis } from "../../../sweep/design.js";
import type { SweepResult } from "../../../sweep/result.js";
import { optionsAt } from "../../../sweep/spec.js";
import { changingAxes, isOperator, reportAxis, STABILITY } from "./axes.js";

/** Up to this many points of a response are marked. */
const MOST_MARKS = 30;
/** Where R0 was not among the reports, it is worked out for a map of up to this many runs. */
const MOST_THRESHOLDS = 2 ** 16;
const THRESHOLD = "R₀ = 1";

function valuesOf({ count = 0, value }: Axis): Float64Array {
  return new Float64Array(count).map((_, k) => value(k));
}

/** The runs of one operator, or all runs. `of` picks their values from a column. */
interface Part {
  readonly name: string | undefined;
  of(column: Float64Array): Float64Array;
}

/** The parameters that change, and the runs of each operator, if that changes too. */
function partsOf({ plan: { design } }: SweepResult): [Axis[], Part[]] {
  const axes = changingAxes(design).filter((axis) => !isOperator(design, axis));
  const { operators = [] } = design;
  if (operators.length < 2) return [axes, [{ name: undefined, of: (column) => column }]];
  const at = design.names.indexOf("operator");
  const part = (name: string, k: number): Part => ({
    name,
    of: (column) => column.filter((_, run) => design.points(run, 1)[at] === k),
  });
  return [axes, operators.map(part)];
}

export function responsePanels(result: SweepResult): Panel[] {
  const [[axis], parts] = partsOf(result);
  const values = valuesOf(axis);
  const order = [...values.keys()].sort((a, b) => values[a] - values[b]);
  const sorted = (column: Float64Array): Float64Array => Float64Array.from(order, (run) => column[run]);
  const x = sorted(values);
  const threshold: Series = { kind: "guide", name: THRESHOLD, x: [x[0], x[x.length - 1]], y: [1, 1] };
  return result.plan.spec.reports.map((label) => {
    const y = result.get(label);
    const crosses = label === "r0" && y.some((r0) => r0 <= 1) && y.some((r0) => r0 >= 1);
    const kind = x.length <= MOST_MARKS ? "line-points" : "line";
    const lines = parts.map(({ name, of }): Series => ({ kind, ...(name && { name }), x, y: sorted(of(y)) }));
    return {
      kind: "chart",
      x: { label: axis.name, log: "log" in axis.given && axis.given.log },
      y: reportAxis(label),
      series: [...lines, ...(crosses ? [threshold] : [])],
    };
  });
}

/** R0 in each run, where the model has one. */
function reproductionNumbers(result: SweepResult): Float64Array | undefined {
  const { model, design, spec } = result.plan;
  if (spec.reports.includes("r0")) return result.get("r0");
  if (model.infected.length === 0 || design.runs > MOST_THRESHOLDS) return undefined;
  return new Float64Array(design.runs).map((_, run) => {
    try {
      const { params, operator } = optionsAt(spec, design.points(run, 1));
      return findR0(model, { params, operator });
    } catch (error) {
      if (error instanceof ModelError || error instanceof OptionError) return Number.NaN;
      throw error;
    }
  });
}

export function heatPanels(result: SweepResult): Panel[] {
  const [axes, parts] = partsOf(result);
  const [y, x] = axes.map((axis) => ({ label: axis.name, values: valuesOf(axis) }));
  // R0 is a ratio of rates. This is nearly its logarithm, which is straighter between cells, and is finite at 0.
  const excess = reproductionNumbers(result)?.map((r0) => (r0 - 1) / (r0 + 1));
  return result.plan.spec.reports.flatMap((label) =>
    parts.map(
      ({ name, of }): Panel => ({
        kind: "heat",
        title: name ? `${label}, ${name}` : label,
        x,
        y,
        values: of(result.get(label)),
        ...(label === "stable" && { categories: STABILITY }),
        contour: excess && { name: THRESHOLD, values: of(excess) },
      }),
    ),
  );
}
