// The cost of a whole fit: all its starts, the standard errors, and the second fit at order 1.
import { readFileSync } from "node:fs";
import { fit, models, parseModel, readData } from "../../dist/index.js";
import { formatTime, measure, printTable, verdict } from "../measure.js";

const example = (name) => readFileSync(new URL(`../../examples/${name}`, import.meta.url));
const monthly = readData(example("rsv-monthly.csv"), { columns: ["cases"], timeUnit: "year" });
const weekly = readData(example("outbreak-weekly.csv"), { columns: ["new_cases"] });
const outbreak = parseModel(example("outbreak.fde"));

const rsv = { free: { alpha: [0.5, 1], b0: [40, 200], scale: [1e3, 1e6] }, observe: { "scale*I": "cases" } };
const cases = {
  "rsv-seirs, 35 months, least squares": () => fit(models["rsv-seirs"], monthly, rsv),
  "rsv-seirs, 35 months, Poisson": () => fit(models["rsv-seirs"], monthly, { ...rsv, likelihood: "poisson" }),
  "outbreak, 20 weekly increases, Poisson": () =>
    fit(outbreak, weekly, {
      free: { alpha: [0.5, 1], beta: [0.1, 2], reported: [0, 1] },
      observe: { "increase(C)": "new_cases" },
      likelihood: "poisson",
    }),
};

const times = await measure(cases, { samples: 3 });
printTable(
  "Fitting three parameters of a four-state model",
  ["Fit", "Starts", "Solves", "Time", "Time a solve", "Against one second"],
  Object.entries(cases).map(([name, run]) => {
    const { starts, solves } = run().stats;
    const seconds = times[name];
    return [name, starts, solves, formatTime(seconds), formatTime(seconds / solves), verdict(seconds, { atMost: 1 })];
  }),
);
