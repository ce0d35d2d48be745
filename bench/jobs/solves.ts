// Solves, and steppers.
import { type Job, type Library, patches, RATES, range, SIR, seasonal } from "./common.js";

const solving =
  (text: (n: number) => string, options: (n: number) => Parameters<Library["solve"]>[1] = () => ({})): Job =>
  ({ parseModel, solve }, n) => {
    const source = text(n);
    return () => solve(parseModel(source), { samples: 11, ...options(n) });
  };

const rod = (end: number): string =>
  `space x in 0 .. 1; D^0.8 u = 0.1*u_xx - u^3 + sin(t)*x; u(0, t) = 0; u(1, t) = 0; u(x, 0) = sin(pi*x); t = 0 .. ${end}`;
const PLATE = `space x in 0 .. 1; space y in 0 .. 1; D^0.8 u = 0.1*(u_xx + u_yy) + u*(1 - u); t = 0 .. 1
  u(0, y, t) = 0; u(1, y, t) = 0; u(x, 0, t) = 0; u(x, 1, t) = 0; u(x, y, 0) = sin(pi*x)*sin(pi*y)`;
const noisy = (n: number): string =>
  `${range(n)
    .map((i) => `noise W${i}; D^0.8 y${i} = 1 - y${i} + 0.2*y${i}*W${i}'; y${i}(0) = 1\n`)
    .join("")}t = 0 .. 10`;

export const SOLVES = {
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
  steppedStates:
    ({ createStepper, parseModel, restoreStepper }, n) =>
    () => {
      const model = parseModel(patches(n));
      const run = createStepper(model);
      run.advanceTo(1);
      restoreStepper(model, run.save()).advanceTo(2);
    },
  asyncSpan:
    ({ parseModel, solveAsync }, n) =>
    () =>
      solveAsync(parseModel(seasonal(n))),
  chunkedSpan:
    ({ parseModel, solveChunks }, n) =>
    () => {
      for (const chunk of solveChunks(parseModel(seasonal(n)))) chunk.get("I");
    },
  sensitivityParameters: solving(
    (n) =>
      `${range(n)
        .map((i) => `c${i} = ${1 / i}\n`)
        .join("")}D^0.8 y = ${range(n)
        .map((i) => `c${i}*sin(t + ${i})`)
        .join(" + ")} - y^3
       y(0) = 1; t = 0 .. 50`,
    (n) => ({ sensitivities: range(n).map((i) => `c${i}`) }),
  ),
  rodSpan: solving(rod),
  rodCells: solving(
    () => rod(5),
    (grid) => ({ grid }),
  ),
  plateCells: solving(
    () => PLATE,
    (n) => ({ grid: Math.round(Math.sqrt(n)) }),
  ),
  noiseSteps: solving(
    () => noisy(2),
    (steps) => ({ steps }),
  ),
  noiseSources: solving(noisy, () => ({ steps: 2000 })),
  noisePaths:
    ({ parseModel, sweep }, paths) =>
    () =>
      sweep(parseModel(noisy(2)), { paths, steps: 500, report: ["max(y1)"] }),
} satisfies Record<string, Job>;
