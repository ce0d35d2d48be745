// Lyapunov exponents against a plain solve of the same model.
import { lyapunov, models, parseModel, solve, sweep } from "fracsolve";
import { type Cell, formatTime, measure, printTable, verdict } from "../measure.js";

const lorenz = parseModel(`
  alpha = 1
  D^alpha x = 10*(y - x); D^alpha y = x*(28 - z) - y; D^alpha z = x*y - 8/3*z
  x(0) = 1; y(0) = 1; z(0) = 1; t = 0 .. 200`);

const rows: Cell[][] = [];
for (const [name, model, alpha, tEnd] of [
  ["Lorenz", lorenz, 1, 200],
  ["Lorenz", lorenz, 0.995, 200],
  ["rsv-seirs", models["rsv-seirs"], 0.993, 50],
  ["hiv-screening-delay", models["hiv-screening-delay"], 0.9, 500],
] as const) {
  const times = await measure({
    solve: () => solve(model, { params: { alpha }, tEnd }),
    exponent: () => sweep(model, { vary: { alpha: [alpha] }, tEnd, report: "lyapunov" }),
  });
  rows.push([
    `${name}, order ${alpha}`,
    formatTime(times.exponent),
    verdict(times.exponent / times.solve, { atMost: 4 }),
  ]);
}
printTable("The largest Lyapunov exponent", ["Model", "Time", "Against one solve"], rows);

const long = { tEnd: 2000 };
const times = await measure({ solve: () => solve(lorenz, long), spectrum: () => lyapunov(lorenz, long) });
printTable(
  "The whole spectrum",
  ["Model", "Time", "Against one solve"],
  [["Lorenz, to t = 2000", formatTime(times.spectrum), verdict(times.spectrum / times.solve, { atMost: 6 })]],
);
