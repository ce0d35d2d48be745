// Where soe overtakes direct history. The thresholds in src/history/plan.ts come from here.
import { type HistoryName, models, solve } from "fracsolve";
import { type Cell, measure, printTable } from "../measure.js";

const STEPS = [150, 300, 450, 600, 900, 1500];

const rows: Cell[][] = [];
for (const backend of ["wasm", "ts"] as const) {
  for (const method of ["trapezoid", "hat"] as const) {
    const row: Cell[] = [backend, method];
    for (const steps of STEPS) {
      const run = (history: HistoryName) => () => solve(models["hiv-endemic"], { method, steps, history, backend });
      const { direct, soe } = await measure({ direct: run("direct"), soe: run("soe") }, { seconds: 0.2 });
      row.push((direct / soe).toFixed(2));
    }
    rows.push(row);
  }
}
printTable("Time of direct over time of soe, on hiv-endemic, by steps", ["Back end", "Method", ...STEPS], rows);
