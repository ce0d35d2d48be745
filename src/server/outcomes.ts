// What is sent of each kind of result. Its table and its summary are those of the command.

import type { Comparison } from "../compare/types.js";
import type { ControlResult } from "../control/types.js";
import type { Cell } from "../data/table.js";
import { compareReport } from "../results/reports/compare.js";
import { controlReport } from "../results/reports/control.js";
import { comparisonTable } from "../results/tables/compare.js";
import { controlTable } from "../results/tables/control.js";
import { timeTable } from "../results/tables/solution.js";
import type { Table } from "../results/tables/table.js";
import type { Solution } from "../solve/solution.js";
import { diagnosticsOf, type Spelling, textsOf, warning } from "../support/diagnostics.js";
import { WordedError } from "../support/errors.js";
import { formatCount } from "../support/rounding.js";
import type { SweepResult } from "../sweep/result.js";
import { statusOf } from "../sweep/runs.js";

/** A table by columns. */
interface Columns {
  readonly columns: readonly string[];
  readonly values: readonly ArrayLike<Cell>[];
}

export interface Outcome {
  /** The library's result, which a request may keep under a handle. */
  readonly object: object;
  readonly fields: object;
  readonly table?: Table | Columns;
  /** For people to read. */
  readonly summary?: string;
  readonly warnings?: readonly string[];
}

const isGap = (cell: Cell): boolean => cell === null || cell === "";

/** In a column of numbers, a gap is NaN. */
export function byColumns(table: Table | Columns): Columns {
  if ("values" in table) return table;
  const { columns, rows } = table;
  const cells = columns.map((): Cell[] => []);
  for (const row of rows) for (let k = 0; k < row.length; k++) cells[k].push(row[k]);
  const values = cells.map((column) =>
    column.every((cell) => typeof cell === "number" || isGap(cell))
      ? new Float64Array(column.map((cell) => (typeof cell === "number" ? cell : Number.NaN)))
      : column,
  );
  return { columns, values };
}

function isFiniteIn(solution: Solution, name: string): boolean {
  try {
    if (solution.space?.fields.includes(name)) solution.field(name);
    else solution.get(name);
    return true;
  } catch (error) {
    if (error instanceof WordedError) return false;
    throw error;
  }
}

/** A derived quantity that is not finite is left out. Asking for it with `get` gives the reason. */
export function solutionOutcome(solution: Solution): Outcome {
  // Spreading the solution would also compute `values` and `nodes`, which repeat the table.
  const { t, params, stats, events, error, space, warnings } = solution;
  const { states, derived } = space ?? solution;
  const fields = { states, derived, params, stats, events, error, space };
  const names = [...states, ...derived.filter((name) => isFiniteIn(solution, name))];
  if (space) return { object: solution, fields, table: timeTable(solution, names), warnings };
  // Going by way of rows would take as long as a small solve does.
  const table = { columns: ["t", ...names], values: [t, ...names.map((name) => solution.get(name))] };
  return { object: solution, fields, table, warnings };
}

export function controlOutcome(result: ControlResult): Outcome {
  const table = controlTable(result);
  const fields = { ...table.details, states: result.states };
  return { object: result, fields, table, summary: controlReport(result), warnings: result.warnings };
}

export function comparisonOutcome(result: Comparison, spelling: Spelling): Outcome {
  const table = comparisonTable(result);
  const summary = compareReport(result, spelling);
  return { object: result, fields: { ...table.details }, table, summary, warnings: result.warnings };
}

/** A run that failed leaves only gaps in the arrays, which are easily missed. */
function sweepWarnings({ warnings, failed, length, status }: SweepResult): readonly string[] {
  if (failed === 0) return warnings;
  const first = status.find((each) => each !== statusOf(undefined));
  const text = `${formatCount(failed)} of ${formatCount(length)} runs failed. The first ${first}`;
  return textsOf([...diagnosticsOf(warnings), warning("failed-runs", text)]);
}

/** Each trajectory has a row for each run. So has `t`, but only where the runs' times differ. */
export function sweepOutcome(result: SweepResult): Outcome {
  const { columns, rows, length, failed, steps, plan } = result;
  const runs = plan.spec.trajectories.length > 0 ? [...result] : [];
  const curves = plan.spec.trajectories.map((name) => [name, runs.map((run) => run.trajectories[name])]);
  const times = runs.map(({ t }) => t);
  const [first, ...others] = times.filter((t) => !Number.isNaN(t[0]));
  const isShared = others.every((t) => t[0] === first[0] && t.at(-1) === first.at(-1));
  const kept = runs.length > 0 && {
    t: isShared ? (first ?? times[0]) : times,
    trajectories: Object.fromEntries(curves),
  };
  return {
    object: result,
    fields: { runs: length, failed, steps, ...kept },
    table: { columns, rows },
    warnings: sweepWarnings(result),
  };
}
