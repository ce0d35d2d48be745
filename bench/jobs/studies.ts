// The tools that solve or analyse a model many times.
import { type Job, type Library, patches, RATES, range, SIR, seasonal, timesTo } from "./common.js";

/** A fit to values of the model itself, with a fixed scatter. */
function fitting(
  library: Library,
  text: string,
  t: number[],
  name: string,
  truth: Record<string, number>,
): () => unknown {
  const model = library.parseModel(text);
  const exact = library.solve(model, { times: t, params: truth }).get(name);
  const data = { t, columns: { y: exact.map((value, k) => value * (1 + 0.03 * Math.sin(k * k))) } };
  const free = Object.fromEntries(Object.keys(truth).map((each) => [each, true as const]));
  return () => library.fit(model, data, { free, observe: { [name]: "y" } });
}

const groups = (n: number, force: string, recovered: string): string => `
  n = ${n}; alpha = 0.9; tau = 1; beta = 0.51; gamma = 0.2; mu = 0.02; c = 0.05
  force[i] = ${force} for i in 1..n
  D^alpha S[i] = mu - force[i]*S[i] - mu*S[i] for i in 1..n
  D^alpha I[i] = force[i]*S[i] - gamma*${recovered} - mu*I[i] for i in 1..n
  S[i](0) = 0.99 for i in 1..n
  I[i](0) = 0.01/i for i in 1..n
  t = 0 .. 100; infected I`;
const delayedPatches = (n: number): string =>
  groups(n, "beta*(I[i] + c*if(i > 1, I[i-1], 0) + c*if(i < n, I[i+1], 0))", "I[i](t - tau)");

export const STUDIES = {
  dailyForcing(library, n) {
    const rates = range(n).map((day) => (0.55 + 0.1 * Math.sin(day / 58) + 0.02 * Math.sin(day * day)).toFixed(3));
    const text = `${RATES}; b = k*interpolate(t, [${range(n)}], [${rates}]); ${SIR}; t = 0 .. ${n}`;
    return fitting(library, text, range(n), "I", { k: 1.1, gamma: 0.25 });
  },
  delayedFit(library, n) {
    const text = "D^alpha y = r*y*(1 - y(t - tau)/K); alpha = 0.9; r = 0.8; K = 100; tau = 1.5; y(0) = 10; t = 0 .. 30";
    return fitting(library, text, timesTo(30, n), "y", { alpha: 0.85, r: 1.1, K: 120, tau: 1.2 });
  },
  fitRows: (library, n) => fitting(library, seasonal(100), timesTo(100, n), "I", { k: 1.1, gamma: 0.25 }),
  fitParameters(library, n) {
    const text = `${range(n)
      .map((i) => `c${i} = 1\n`)
      .join("")}y(0) = 1; t = 0 .. 20
      D^0.8 y = ${range(n)
        .map((i) => `c${i}*exp(-(t - ${(20 * i) / n})^2)`)
        .join(" + ")} - y`;
    return fitting(
      library,
      text,
      timesTo(20, 200),
      "y",
      Object.fromEntries(range(n).map((i) => [`c${i}`, 1 + 0.3 * Math.sin(i)])),
    );
  },
  /** A fit with a shared order, to n subjects with eight samples each. */
  fitGroups({ fit, parseModel, solve }, n) {
    const drug = parseModel(
      "alpha = 0.9; k = 0.2; V = 10; dose = 1; D^alpha A = -k*A; A(0) = dose; c = A/V; t = 0 .. 24",
    );
    const samples = Array.from({ length: n }, (_, id) => {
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
  },
  sweepRuns:
    ({ parseModel, sweep }, n) =>
    () =>
      sweep(parseModel(seasonal(100)), { vary: { k: range(n).map((k) => 1 + k / n) }, report: ["max(I)"] }),
  lyapunovSpan:
    ({ lyapunov, parseModel }, n) =>
    () =>
      lyapunov(parseModel(seasonal(n))),
  analyzeStates:
    ({ analyze, parseModel }, n) =>
    () =>
      analyze(parseModel(patches(n))),
  perturbSpan:
    ({ parseModel, perturb }, n) =>
    () =>
      perturb(parseModel(seasonal(n)), { parameter: "mu", order: 2 }),
  controlSpan:
    ({ optimalControl, parseModel }, n) =>
    () =>
      optimalControl(
        parseModel(
          `D^0.8 y = 1 + sin(t) - y - u; y(0) = 1; control u in 0 .. 2; minimize integral(y^2 + u^2); t = 0 .. ${n}`,
        ),
      ),
  sweepStates:
    ({ parseModel, sweep }, n) =>
    () =>
      sweep(parseModel(patches(n)), { vary: { k: timesTo(2, 10) }, report: ["max(u[1])"] }),
  lyapunovStates:
    ({ lyapunov, parseModel }, n) =>
    () =>
      lyapunov(parseModel(patches(n)), { count: 2, tEnd: 100 }),
  analyzeDense:
    ({ analyze, parseModel }, n) =>
    () =>
      analyze(parseModel(groups(n / 2, "beta/n*sum(I[j]/(1 + abs(i - j)/n) for j in 1..n)", "I[i]"))),
  bifurcatePatches:
    ({ bifurcate, parseModel }, n) =>
    () =>
      bifurcate(parseModel(delayedPatches(n)), { vary: { tau: [0.1, 10] } }),
  bifurcatePlane:
    ({ bifurcate, parseModel }, n) =>
    () =>
      bifurcate(parseModel(patches(n).replace("D^0.8", "a = 0.8; D^a").replace("k*u[i]*", "k*(u[i] + 0.1)*")), {
        vary: { k: [-1, 1], a: [0.5, 1] },
      }),
  compareSteps:
    ({ compare, parseModel }, n) =>
    () =>
      compare(parseModel(seasonal(100)), { steps: [n, 2 * n], methods: ["hat", "pece"] }),
  suiteSteps:
    ({ compareSuite }, n) =>
    () =>
      compareSuite({ steps: [n, 2 * n], methods: ["hat", "pece"] }),
} satisfies Record<string, Job>;
