import type { FiredEvent } from "../../problem/problem.js";
import type { Domain } from "../../problem/space/space.js";
import type { Run } from "../../solve/run.js";
import { Solution } from "../../solve/solution.js";
import { textsOf } from "../../support/diagnostics.js";
import { coordinateColumns, fieldTable } from "../space/table.js";
import type { Table } from "./table.js";
import { rowsOfColumns } from "./table.js";

/** Such as the result of `solve`, `optimalControl` or `perturb`. */
export interface Trajectories {
  readonly t: ArrayLike<number>;
  readonly states: readonly string[];
  readonly derived?: readonly string[];
  readonly space?: Domain;
  readonly controls?: readonly string[];
  get(name: string): ArrayLike<number>;
}

/** The time, and these quantities. One that is not finite throws here, before any row is given. */
export function timeTable(result: Trajectories, names: readonly string[]): Table {
  if (result instanceof Solution && coordinateColumns(result.space, names).length > 0) return fieldTable(result, names);
  return { columns: ["t", ...names], rows: rowsOfColumns([result.t, ...names.map((name) => result.get(name))]) };
}

export function eventsTable(events: readonly FiredEvent[]): Table {
  return {
    columns: ["t", "index", "event"],
    texts: ["event"],
    rows: events.map(({ t, index, name }) => [t, index, name]),
  };
}

/** The details of the table of a run that has ended. */
export function runDetails({ problem, stats, warnings, estimate, fired }: Run): Table["details"] {
  return {
    params: problem.params,
    stats,
    warnings: textsOf(warnings),
    ...(estimate?.whole && { error: estimate.error }),
    ...(problem.events.length > 0 && { events: fired }),
  };
}
