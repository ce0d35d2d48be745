/** A TypeScript user's program. Each @ts-expect-error fails the compilation if the types are looser than they should be. */
export const CONSUMER = `
import { defineModel, type Model, ModelError, models, parseModel, type Solution, solve, SolveError } from "fracsolve";
import { analyze, fit, perturb, solveAsync, solveChunks } from "fracsolve";
import { type Comparison, compare, toCsv } from "fracsolve";
import { sweep } from "fracsolve/node";
import { plot, plotPng } from "fracsolve/plot";

const model: Model = parseModel("D^0.5 y = -y; y(0) = 1; t = 0 .. 1");
const solution: Solution = solve(model, { method: "hat", steps: 300 });
const values: Float64Array = solution.get("y");
const backend: "wasm" | "ts" = solution.stats.backend;
const later: Promise<Solution> = solveAsync(models["rsv-seirs"]);
const decay = defineModel({
  states: ["y"], orders: 0.6, initial: [1], span: [0, 5], params: { k: 10 },
  rhs(_t, y, dy, p) { dy[0] = -p.k * y[0]; },
});
const place = (error: unknown) => (error instanceof ModelError ? error.line : error instanceof SolveError && error.time);
const svg: string = plot(solution, { xLabel: "Time (days)", yLimits: [0, null], width: "85mm" });
const png: Promise<Uint8Array> = plotPng(analyze(model));
const comparison: Comparison = compare(model, { methods: ["hat"], seconds: 0.1 });
const tables: string[] = [toCsv(solution, { columns: ["y"] }), toCsv(comparison)];
export { png, svg, tables };
export { analyze, backend, decay, fit, later, perturb, place, solveChunks, sweep, values };

// @ts-expect-error
solve(model, { method: "euler" });
// @ts-expect-error
plot(solution, { panels: "two" });
// @ts-expect-error
models["no-such-model"];
// @ts-expect-error
export type Internal = import("fracsolve/dist/types/solve/run.js").Run;
`;
