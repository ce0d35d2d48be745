// Curves in two parameters against a diagram in one, and fits of many subjects.
import * as library from "fracsolve";
import { STUDIES } from "../jobs/studies.js";
import { type Cell, formatTime, measure, printTable, verdict } from "../measure.js";

const { bifurcate, models, parseModel } = library;

const logistic = parseModel("alpha = 0.9; tau = 0.2; D^alpha y = 3.5*y*(1 - y(t - tau)/19); y(0) = 18; t = 0 .. 50");

const curves: Cell[][] = [];
for (const [name, model, alpha, tau, params] of [
  ["Delayed logistic", logistic, [0.5, 1], [0.01, 0.55], {}],
  ["hiv-screening-delay", models["hiv-screening-delay"], [0.7, 1], [0, 5], { theta: 0.5 }],
] as const) {
  const { one, two } = await measure({
    one: () => bifurcate(model, { vary: { tau }, params }),
    two: () => bifurcate(model, { vary: { alpha, tau }, params }),
  });
  curves.push([name, formatTime(two), verdict(two / one, { atMost: 10 })]);
}
printTable("The critical delay against the order", ["Model", "Time", "Against a diagram in the delay"], curves);

const { six, sixty } = await measure({ six: STUDIES.fitGroups(library, 6), sixty: STUDIES.fitGroups(library, 60) });
printTable(
  "A fit across subjects",
  ["6 subjects", "60 subjects", "Ratio"],
  [[formatTime(six), formatTime(sixty), verdict(sixty / six, { atMost: 12 })]],
);
