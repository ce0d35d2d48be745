// Where soe overtakes direct history. The thresholds in src/history/plan.ts come from here.
import { models, solve } from "../../dist/index.js";
import { measure, printTable } from "../measure.js";

const STEPS = [150, 300, 450, 600, 900, 1500];

const rows = [];
for (const backend of ["wasm", "ts"]) {
  for (const method of ["trapezoid", "hat"]) {
    const row = [backend, method];
    for (const steps of STEPS) {
      const run = (history) => () => solve(models["hiv-endemic"], { method, steps, history, backend });
      const { direct, soe } = await measure({ direct: run("direct"), soe: run("soe") }, { seconds: 0.2 });
      row.push((direct / soe).toFixed(2));
    }
    rows.push(row);
  }
}
printTable("Time of direct over time of soe, on hiv-endemic, by steps", ["Back end", "Method", ...STEPS], rows);
