// Ordinary jobs whose cost grows with a size. Each takes a build's library, so that it can run on an earlier commit too.
type Library = typeof import("fracsolve");

/** Prepares a job of size n, and returns the part to time. */
export type Job = (library: Library, n: number) => () => unknown;

const range = (n: number): number[] => Array.from({ length: n }, (_, k) => k + 1);
const SIR = "D^alpha S = mu - b*S*I - mu*S; D^alpha I = b*S*I - (gamma + mu)*I; S(0) = 0.99; I(0) = 0.01; infected I";
const RATES = "alpha = 0.9; k = 1; gamma = 0.2; mu = 0.02";
const seasonal = (end: number): string => `${RATES}; b = k*(0.6 + 0.1*sin(t/5)); ${SIR}; t = 0 .. ${end}`;
const patches = (n: number): string =>
  `n = ${n}; k = 1; D^0.8 u[i] = k*u[i]*(1 - u[i]) + 5*(u[mod(i, n) + 1] - u[i]) for i in 1..n
   u[i](0) = 0.1 + 0.05*sin(i) for i in 1..n; t = 0 .. 10`;

const solving =
  (text: (n: number) => string, options: (n: number) => Parameters<Library["solve"]>[1] = () => ({})): Job =>
  ({ parseModel, solve }, n) => {
    const source = text(n);
    return () => solve(parseModel(source), { samples: 11, ...options(n) });
  };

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

export const JOBS = {
  dailyForcing(library, n) {
    const rates = range(n).map((day) => (0.55 + 0.1 * Math.sin(day / 58) + 0.02 * Math.sin(day * day)).toFixed(3));
    const text = `${RATES}; b = k*interpolate(t, [${range(n)}], [${rates}]); ${SIR}; t = 0 .. ${n}`;
    return fitting(library, text, range(n), "I", { k: 1.1, gamma: 0.25 });
  },
  delayedFit(library, n) {
    const text = "D^alpha y = r*y*(1 - y(t - tau)/K); alpha = 0.9; r = 0.8; K = 100; tau = 1.5; y(0) = 10; t = 0 .. 30";
    return fitting(
      library,
      text,
      range(n).map((k) => (30 * k) / n),
      "y",
      { alpha: 0.85, r: 1.1, K: 120, tau: 1.2 },
    );
  },
  fitRows: (library, n) =>
    fitting(
      library,
      seasonal(100),
      range(n).map((k) => (100 * k) / n),
      "I",
      { k: 1.1, gamma: 0.25 },
    ),
  printing({ parseModel, solve, toCsv }, n) {
    const solution = solve(parseModel(patches(n)), { samples: 11 });
    return () => toCsv(solution);
  },
  eventLines: solving(
    (n) =>
      `D^0.8 y = -0.1*y; y(0) = 1; t = 0 .. ${n + 1}\n${range(n)
        .map((k) => `at ${k}: y = y + ${(k % 7) + 1}\n`)
        .join("")}`,
  ),
  functionEvents({ defineModel, solve }, n) {
    const jump = (_: number, y: Float64Array): void => {
      y[0] += 1;
    };
    const rhs = (_: number, y: ArrayLike<number>, dy: Float64Array): void => {
      dy[0] = -0.1 * y[0];
    };
    const events = range(n).map((at) => ({ at, jump }));
    return () =>
      solve(defineModel({ states: ["y"], orders: 0.8, initial: [1], span: [0, n + 1], rhs, events }), { samples: 11 });
  },
  neurons: solving(
    (n) =>
      `D^0.9 v[i] = 0.3 + 0.2*i/${n} - 0.1*v[i] for i in 1..${n}; v[i](0) = 0 for i in 1..${n}
       when v[i] >= 1: v[i] = 0 for i in 1..${n}; t = 0 .. 20`,
  ),
  delays: solving((n) => `D^0.8 y = -0.5*sum(y(t - 1 - sqrt(i + 1)/5) for i in 1..${n})/${n}; y(0) = 5; t = 0 .. 50`),
  states: solving(patches),
  span: solving(seasonal),
  steps: solving(
    () => seasonal(100),
    (steps) => ({ steps }),
  ),
  samples: solving(
    () => seasonal(100),
    (samples) => ({ samples }),
  ),
  inputRows: solving(
    () => `${RATES}; b = 0.6; ${SIR}; t = 0 .. 100`,
    (n) => ({
      inputs: {
        b: { t: [0, ...range(n).map((k) => (100 * k) / n)], values: range(n + 1).map((k) => 0.6 + 0.1 * Math.sin(k)) },
      },
    }),
  ),
  sensitivities: solving(seasonal, () => ({ sensitivities: ["k", "gamma", "alpha"] })),
  lockdown: solving(
    (end) =>
      `b = if(I > 0.02, 0.08, 0.4); S' = -b*S*I; E' = b*S*I - 0.2*E; I' = 0.2*E - 0.1*I; R' = 0.1*I
       S(0) = 0.999; E(0) = 0; I(0) = 0.001; R(0) = 0; t = 0 .. ${end}`,
  ),
  ticks:
    ({ createStepper, parseModel }, n) =>
    () => {
      const run = createStepper(parseModel(seasonal(1)));
      for (const t of range(n)) run.set({ k: 1 + 0.1 * Math.sin(t * t) }).advanceTo(t);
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
} satisfies Record<string, Job>;

export type JobName = keyof typeof JOBS;
