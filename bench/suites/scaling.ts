// Ten times the states, and ten times the steps. Each run is a first solve in a fresh process, parsing included.
import { mittagLeffler, models, parseModel, type SolveOptions, solve } from "fracsolve";
import { type Build, CURRENT, EARLIER, speedUp } from "../builds.js";
import { type Cell, formatTime, inTurns, printTable, verdict } from "../measure.js";
import { probe } from "../probe.js";
import type { SolveFigures, SolveQuestion } from "../probes/solve.js";
import { type Reference, referenceOf } from "../reference.js";

const count = (n: number): string => n.toLocaleString("en-US");

/** A run whose answer is checked: its relative error against `reference` may not pass `allowed`. */
function run(source: string, options: SolveOptions, reference: Reference, allowed: number, { dist }: Build = CURRENT) {
  const question: SolveQuestion = { dist, source, options: { ...options, times: reference.times }, reference };
  return () => {
    const figures = probe<SolveFigures>("solve", question);
    // JSON turns NaN into null.
    if (!(figures.error !== null && figures.error <= allowed)) throw new Error(`the error is ${figures.error}`);
    return figures;
  };
}

const HEADER = ["Steps", "Error", "Parsing", "Time", "Peak memory"];

function line(label: string, { steps, error, parse, first, megabytes }: SolveFigures, atMost?: number): Cell[] {
  const memory = atMost ? verdict(megabytes, { atMost }, " MB") : `${megabytes.toFixed(0)} MB`;
  return [label, count(steps), error.toExponential(1), formatTime(parse), formatTime(first), memory];
}

const ratioLine = (label: string, ratio: Cell): Cell[] => [label, "", "", "", ratio, ""];

/** Written out, since release 1 has no indexed states. */
function chainText(n: number): string {
  const x = (i: number): string => (i < 1 || i > n ? "0" : `x${i}`);
  const equations = Array.from({ length: n }, (_, k) => {
    const i = k + 1;
    return `D^0.8 ${x(i)} = 1e4*(${x(i - 1)} - 2*${x(i)} + ${x(i + 1)}) - 0.1*${x(i)}^2; ${x(i)}(0) = ${Math.sin((Math.PI * i) / (n + 1))}`;
  });
  return `${equations.join("\n")}\nt = 0 .. 1`;
}

/** The chain has no exact solution, so the middle state is checked against another method. */
function chain(n: number, build?: Build) {
  const [source, middle, times] = [chainText(n), `x${n / 2}`, [1]];
  const values = { [middle]: [...solve(parseModel(source), { method: "trapezoid", steps: 2000, times }).get(middle)] };
  return run(source, {}, { times, values }, 1e-4, build);
}

const chains = [chain(200), chain(2000)];
const [short, long] = inTurns(3, chains);
// Release 1 takes a minute, so it runs once, between two runs of this tree.
const earlier = EARLIER && chain(2000, EARLIER)();
const around = (long.first + chains[1]().first) / 2;
printTable(
  "A stiff tridiagonal chain",
  ["States", ...HEADER],
  [
    line("200", short),
    line("2,000", long),
    ratioLine("2,000 against 200", verdict(long.first / short.first, { atMost: 15 })),
    ...(earlier
      ? [
          line(`2,000, ${EARLIER?.name}`, earlier),
          ratioLine("Speed-up", speedUp(earlier.first / around, { atLeast: 15 })),
        ]
      : []),
  ],
);

/** A product of sines on n points a side keeps its shape, and decays as E_α(−λt^α), with λ = (2 sin(πh/2)/h)² a side. */
function decayOfSines(n: number, points: number[][]): Reference {
  const [h, times] = [1 / (n + 1), [0.1, 1]];
  const values = points.map((point) => {
    const rate = point.length * ((2 * Math.sin((Math.PI * h) / 2)) / h) ** 2;
    const height = point.reduce((product, i) => product * Math.sin(Math.PI * i * h), 1);
    return [`u[${point}]`, times.map((t) => height * mittagLeffler(-rate * t ** 0.7, 0.7))];
  });
  return { times, values: Object.fromEntries(values) };
}

const rod = (n: number) =>
  run(
    (models.diffusion.source ?? "").replace("n = 99", `n = ${n}`),
    {},
    decayOfSines(n, [[1], [n / 4], [n / 2], [n]]),
    1e-6,
  );
const PLATE = `n = 100; h = 1/(n + 1); t = 0 .. 1
  D^0.7 u[i, j] = (u[i - 1, j] + u[i + 1, j] + u[i, j - 1] + u[i, j + 1] - 4*u[i, j])/h^2 for i in 1..n for j in 1..n
  u[0, j] = 0 for j in 1..n; u[n + 1, j] = 0 for j in 1..n
  u[i, 0] = 0 for i in 1..n; u[i, n + 1] = 0 for i in 1..n
  u[i, j](0) = sin(pi*i*h)*sin(pi*j*h) for i in 1..n for j in 1..n`;

const [small, large] = inTurns(3, [rod(2000), rod(20_000)]);
const plate = run(
  PLATE,
  {},
  decayOfSines(100, [
    [1, 1],
    [25, 70],
    [50, 50],
    [100, 3],
  ]),
  1e-6,
)();
printTable(
  "Diffusion, against the exact solution",
  ["States", ...HEADER],
  [
    line("2,000", small),
    line("20,000", large, 500),
    ratioLine("20,000 against 2,000", verdict(large.first / small.first, { atMost: 15 })),
    line("a plate of 100 × 100", plate),
  ],
);

const oscillator = (steps: number) => run(models.oscillator.source ?? "", { steps }, referenceOf("oscillator"), 1e-8);
const [few, many] = inTurns(3, [oscillator(1e6), oscillator(1e7)]);
printTable(
  "oscillator, of order 1.5, by hat",
  ["Run", ...HEADER],
  [
    line("10⁶ steps", few),
    line("10⁷ steps", many),
    ratioLine("10⁷ against 10⁶", verdict(many.first / few.first, { atMost: 13 })),
  ],
);
