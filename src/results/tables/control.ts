import type { ControlResult } from "../../control/types.js";
import { timeTable } from "./solution.js";
import type { Table } from "./table.js";

export function controlTable(result: ControlResult, names?: readonly string[]): Table {
  const { states, controls, cost, uncontrolled, optimality, converged, conditions, warnings, stats } = result;
  const details = { controls, cost, uncontrolled, optimality, converged, conditions, warnings, stats };
  return { ...timeTable(result, names ?? [...states, ...controls]), details };
}
