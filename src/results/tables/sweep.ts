import type { Cell } from "../../data/table.js";
import { apartFrom } from "../../data/table.js";
import { textsOf } from "../../support/diagnostics.js";
import { cellsOf } from "../../sweep/design.js";
import type { Plan } from "../../sweep/plan.js";
import type { SweepResult } from "../../sweep/result.js";
import { cellOf, rowsOf, type SweepRun } from "../../sweep/runs.js";
import { byPoint, coordinateColumns } from "../space/table.js";
import type { Table } from "./table.js";

/** A table of a sweep has rows for each run, which can be streamed, or for the whole result. */
export interface SweepTable {
  readonly columns: readonly string[];
  rowsOfRun?(run: SweepRun): Iterable<Cell[]>;
  rowsOfResult?(result: SweepResult): Iterable<Cell[]>;
}

const MOMENTS = ["mean", "sd", "se"] as const;

function runsTable(plan: Plan): SweepTable {
  return { columns: plan.columns, rowsOfRun: (run) => rowsOf(plan, run) };
}

/** A row for each time that a run reached, and one without values for a run that reached none. */
function trajectoriesTable({ spec, model }: Plan): SweepTable {
  const { varied } = spec;
  const { columns: trajectories, points } = byPoint(model.space, spec.trajectories);
  return {
    columns: [
      ...varied,
      "t",
      ...coordinateColumns(model.space, trajectories),
      ...trajectories,
      ...apartFrom([...varied, ...trajectories], ["status"]),
    ],
    *rowsOfRun(run) {
      const point = cellsOf(varied, run);
      const places = points.map(([place, names]) => [place, names.map((name) => run.trajectories[name])] as const);
      for (let row = 0; row < run.t.length; row++) {
        for (const [place, curves] of places) {
          const values = curves.map((curve) => cellOf(curve[row]));
          const reached = values.some((value) => value !== null);
          if (reached || row === 0) yield [...point, reached ? run.t[row] : null, ...place, ...values, run.status];
          if (!reached) return;
        }
      }
    },
  };
}

function bandsTable({ design, spec }: Plan, levels: readonly number[]): SweepTable {
  const { listed } = design;
  const { trajectories } = spec;
  const moments = design.paths ? MOMENTS : [];
  const endings = [...levels.map((level) => `q${level}`), ...moments];
  const quantiles = trajectories.flatMap((name) => endings.map((ending) => `${name}_${ending}`));
  return {
    columns: [...listed, "t", ...apartFrom(listed, quantiles)],
    *rowsOfResult(result) {
      const bands = trajectories.map((name) => result.bands(name, levels));
      for (const [group, band] of bands[0].entries()) {
        const { t } = band;
        const columns = [
          t,
          ...bands.flatMap((each) => [...each[group].quantiles, ...moments.map((name) => each[group][name])]),
        ];
        const point = cellsOf(listed, band);
        for (let row = 0; row < t.length; row++) yield [...point, ...columns.map((column) => cellOf(column[row]))];
      }
    },
  };
}

function prccTable({ design, spec }: Plan): SweepTable {
  const { listed } = design;
  return {
    columns: [...listed, ...apartFrom(listed, ["report", "parameter", "prcc", "p", "runs"])],
    *rowsOfResult(result) {
      for (const report of spec.reports) {
        for (const found of result.prcc(report)) {
          const { parameter, prcc, p, runs } = found;
          yield [...cellsOf(listed, found), report, parameter, cellOf(prcc), cellOf(p), runs];
        }
      }
    },
  };
}

function summaryTable({ design: { listed }, ensemble }: Plan): SweepTable {
  return {
    columns: [...listed, ...apartFrom(listed, ["report", ...MOMENTS, "runs"])],
    rowsOfResult: () =>
      ensemble
        .summaries()
        .map((row) => [...cellsOf(listed, row), row.report, ...MOMENTS.map((name) => cellOf(row[name])), row.runs]),
  };
}

export type SweepTableName = "runs" | "trajectories" | "bands" | "prcc" | "summary";

/** `levels` are the quantiles of bands. */
export const SWEEP_TABLES: Readonly<Record<SweepTableName, (plan: Plan, levels: readonly number[]) => SweepTable>> = {
  runs: runsTable,
  trajectories: trajectoriesTable,
  bands: bandsTable,
  prcc: prccTable,
  summary: summaryTable,
};

export function sweepDetails({ design, failed, warnings, steps }: Plan): Table["details"] {
  return { runs: design.runs, failed, ...(steps && { steps, seed: design.seed }), warnings: textsOf(warnings) };
}

/** A table of a sweep that has ended. */
export function sweepTable(result: SweepResult, name: SweepTableName, levels: readonly number[]): Table {
  const { columns, rowsOfRun, rowsOfResult } = SWEEP_TABLES[name](result.plan, levels);
  function* rows(): Generator<Cell[]> {
    if (rowsOfRun) for (const run of result) yield* rowsOfRun(run);
    yield* rowsOfResult?.(result) ?? [];
  }
  return { columns, rows: rows() };
}
