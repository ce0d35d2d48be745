// Optimal treatment against plain solves of the same epidemic.
import { models, optimalControl, solve } from "fracsolve";
import { formatTime, measure, printTable, verdict } from "../measure.js";

/** By direct collocation, on two meshes. */
const LEAST_COST = 0.1372604824277055;

const treatment = models["rsv-treatment"];
const { cost, stats } = optimalControl(treatment);
const times = await measure({ solve: () => solve(models["rsv-seirs"]), control: () => optimalControl(treatment) });
printTable(
  "optimalControl",
  ["Model", "Error of the cost", "Its own solves", "Time", "In solves of rsv-seirs"],
  [
    [
      "rsv-treatment",
      Math.abs(cost / LEAST_COST - 1).toExponential(1),
      stats.solves,
      formatTime(times.control),
      verdict(times.control / times.solve, { atMost: 500 }),
    ],
  ],
);
