// The analysis of small and large models, R0 alone as a sweep asks for it, and series against one solve.
import { analyze, bifurcate, models, parseModel, perturb, solve, sweep } from "fracsolve";
import { type Cell, formatRatio, formatTime, measure, printTable, verdict } from "../measure.js";

const each = (count: number, make: (k: number) => string) => Array.from({ length: count }, (_, k) => make(k));

/** SIR groups that all mix, with a parameter for each pair. */
function groups(count: number, orderOf: (group: number) => number) {
  const group = (i: number) => `
    ${each(count, (j) => `b${i}_${j} = ${0.01 + ((7 * i + 3 * j) % 5) / 100}`).join("; ")}
    f${i} = ${each(count, (j) => `b${i}_${j}*I${j}/(S${j} + I${j} + R${j})`).join(" + ")}
    D^${orderOf(i)} S${i} = m*${1000 * (i + 1)} - f${i}*S${i} - m*S${i}
    D^${orderOf(i)} I${i} = f${i}*S${i} - (g + m)*I${i}
    D^${orderOf(i)} R${i} = g*I${i} - m*R${i}
    S${i}(0) = 900; I${i}(0) = 1; R${i}(0) = 0`;
  return parseModel(
    `m = 0.01; g = 0.2; t = 0 .. 100; infected ${each(count, (i) => `I${i}`)}${each(count, group).join("")}`,
  );
}

const hiv = models["hiv-endemic"];
const [equal, unequal] = [groups(17, () => 0.9), groups(17, (i) => (i % 2 === 0 ? 0.9 : 0.8))];
const analyses = await measure(
  {
    "hiv-endemic": () => analyze(hiv),
    "rsv-seirs, unforced": () => analyze(models["rsv-seirs"], { params: { b1: 0, c1: 0 } }),
    "rsv-seirs, seasonal": () => analyze(models["rsv-seirs"]),
    brusselator: () => analyze(models.brusselator),
    "51 states, 291 parameters": () => analyze(equal),
    "the same, with unequal orders": () => analyze(unequal),
  },
  { samples: 3 },
);
printTable(
  "analyze",
  ["Model", "Time"],
  Object.entries(analyses).map(([name, seconds]) => [name, formatTime(seconds)]),
);

const RUNS = 2000;
const study = { vary: { beta1: { from: 1e-5, to: 1e-4 } }, sample: RUNS, report: ["r0"] };
const { swept } = await measure({ swept: () => sweep(hiv, study) }, { samples: 3 });
printTable(
  "R0 in a sweep of hiv-endemic",
  ["Time a run", "Faster than analyze"],
  [[formatTime(swept / RUNS), verdict((analyses["hiv-endemic"] * RUNS) / swept, { atLeast: 30 })]],
);

const diagrams = await measure(
  {
    analyze: () => analyze(hiv),
    diagram: () => bifurcate(hiv, { vary: { beta1: [1e-6, 1e-4] } }),
    delay: () => bifurcate(models["hiv-screening-delay"], { vary: { tau: [0, 5] }, params: { theta: 0.5 } }),
  },
  { samples: 3 },
);
printTable(
  "bifurcate",
  ["Diagram", "Time", "Against analyze of hiv-endemic"],
  [
    ["hiv-endemic, beta1", formatTime(diagrams.diagram), verdict(diagrams.diagram / diagrams.analyze, { atMost: 30 })],
    ["hiv-screening-delay, tau", formatTime(diagrams.delay), formatRatio(diagrams.delay / diagrams.analyze)],
  ],
);

const rows: Cell[][] = [];
for (const [name, parameter] of [
  ["hiv-ecology", "alpha"],
  ["rsv-seirs", "b1"],
] as const) {
  const cases = [3, 12].map((order) => [order, () => perturb(models[name], { parameter, order })] as const);
  const times = await measure<string>({
    solve: () => solve(models[name], { rtol: 1e-10 }),
    ...Object.fromEntries(cases),
  });
  for (const [order] of cases) {
    // Order k has k + 1 times the states, and a product of two series costs (k + 1)² operations.
    rows.push([
      `${name}, order ${order}`,
      formatTime(times[order]),
      verdict(times[order] / times.solve, { atMost: (order + 1) ** 2 }),
    ]);
  }
}
printTable("perturb", ["Series", "Time", "Against one solve"], rows);
