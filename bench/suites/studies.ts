// Curves in two parameters against a diagram in one, diagrams and analyses of large models, and fits of many subjects.
import { bifurcate, fit, models, parseModel, solve } from "fracsolve";
import { BUILDS, RELEASE_2, speedUp } from "../builds.js";
import { type Cell, formatTime, measure, printTable, verdict } from "../measure.js";
import { probe } from "../probe.js";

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

const groups = (n: number, force: string, recovered: string): string => `
  n = ${n}; tau = 1; beta = 0.51; gamma = 0.2; mu = 0.02; c = 0.05
  force[i] = ${force} for i in 1..n
  D^0.9 S[i] = mu - force[i]*S[i] - mu*S[i] for i in 1..n
  D^0.9 I[i] = force[i]*S[i] - gamma*${recovered} - mu*I[i] for i in 1..n
  S[i](0) = 0.99 for i in 1..n
  I[i](0) = 0.01/i for i in 1..n
  t = 0 .. 100; infected I`;
const patches = groups(20, "beta*(I[i] + c*if(i > 1, I[i-1], 0) + c*if(i < n, I[i+1], 0))", "I[i](t - tau)");
const dense = groups(200, "beta/n*sum(I[j]/(1 + abs(i - j)/n) for j in 1..n)", "I[i]");

const rows = (
  [
    ["bifurcate, 20 patches with a delay", { text: patches, vary: { tau: [0.1, 10] } }, { atLeast: 10 }],
    ["analyze, 400 dense states", { text: dense }, undefined],
  ] as const
).map(([name, job, target]): Cell[] => {
  const [now, before] = BUILDS.map(({ dist }) =>
    probe<{ seconds: number; megabytes: number }>("study", { dist, ...job }),
  );
  const gain = before ? speedUp(before.seconds / now.seconds, target, RELEASE_2) : "";
  return [name, formatTime(now.seconds), `${Math.round(now.megabytes)} MB`, gain];
});
printTable("Large models", ["Job", "Time", "Memory", "Speed-up"], rows);

const drug = parseModel("alpha = 0.9; k = 0.2; V = 10; dose = 1; D^alpha A = -k*A; A(0) = dose; c = A/V; t = 0 .. 24");

/** A fit with a shared order, to so many subjects with eight samples each. */
function fitOf(subjects: number): () => unknown {
  const samples = Array.from({ length: subjects }, (_, id) => {
    const times = [0.5, 1, 2, 4, 6, 9, 12, 24].map((time) => time * (1 - 0.02 * (id % 5)));
    const mg = 100 * (1 + (id % 3));
    const [k, V] = [0.25 * Math.exp(0.4 * Math.sin(2.1 * id)), 12 * Math.exp(0.3 * Math.cos(1.3 * id))];
    const exact = solve(drug, { times, params: { alpha: 0.7, k, V, dose: mg } }).get("c");
    return times.map((t, row) => ({ id, t, mg, level: exact[row] + 0.15 * Math.sin((8 * id + row) ** 2) }));
  }).flat();
  const column = (name: keyof (typeof samples)[number]): number[] => samples.map((sample) => sample[name]);
  const data = { t: column("t"), groups: column("id"), columns: { mg: column("mg"), level: column("level") } };
  const free = { alpha: true, k: true, V: true } as const;
  return () => fit(drug, data, { free, shared: ["alpha"], covariates: { dose: "mg" }, observe: { c: "level" } });
}

const { six, sixty } = await measure({ six: fitOf(6), sixty: fitOf(60) });
printTable(
  "A fit across subjects",
  ["6 subjects", "60 subjects", "Ratio"],
  [[formatTime(six), formatTime(sixty), verdict(sixty / six, { atMost: 12 })]],
);
