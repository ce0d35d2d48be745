// Collocation in space against second-order differences, and a grid against the same one indexed by hand.
import { mittagLeffler, models, parseModel, type SolveOptions, solve } from "fracsolve";
import { formatTime, measure, printTable, timeOnce, verdict } from "../measure.js";

const ROD = `space x in 0 .. 1; D^0.7 u = u_xx; u(0, t) = 0; u(1, t) = 0; u(x, 0) = sin(pi*x); t = 0 .. 1
  middle = u(0.5, t); mass = integral(u for x in 0 .. 1)`;
const TIMES = [0.1, 1];
const DIGITS = 1e-6;

/** From the text to the largest relative error in the middle. */
function rodError(options: SolveOptions): number {
  const middle = solve(parseModel(ROD), { times: TIMES, ...options }).get("middle");
  return Math.max(...TIMES.map((t, k) => Math.abs(middle[k] / mittagLeffler(-(Math.PI ** 2) * t ** 0.7, 0.7) - 1)));
}

// The grid is told the fewest cells that do. It runs as it does by default, and then stripped of every check.
const cells = 2 * Math.ceil(50 * Math.sqrt(rodError({ grid: 100 }) / DIGITS) * 1.01);
const SETTINGS = { pieces: {}, checked: { grid: cells }, bare: { grid: cells, rtol: 1e-7, verify: false } };
// The shortest run needs many calls before all of it is compiled.
for (let k = 0; k < 100; k++) rodError({});
const { pieces, checked, bare } = await measure(
  { pieces: () => rodError({}), checked: () => rodError(SETTINGS.checked), bare: () => rodError(SETTINGS.bare) },
  { seconds: 2 },
);
const errorOf = (name: keyof typeof SETTINGS): string => rodError(SETTINGS[name]).toExponential(1);
printTable(
  "A rod at order 0.7, from its text to six digits",
  ["Space", "Error", "Time", "Ratio"],
  [
    ["The default", errorOf("pieces"), formatTime(pieces), ""],
    [`${cells} cells`, errorOf("checked"), formatTime(checked), verdict(checked / pieces, { atLeast: 10 })],
    [`${cells} cells, rtol 1e-7, unchecked`, errorOf("bare"), formatTime(bare), `${(bare / pieces).toFixed(1)}×`],
  ],
);

const CELLS = 64;
const START = "a + b + 0.1*sin(X*X + 3*Y*Y*Y)";
const spread = (w: string): string =>
  `(${w}[mod(i + 1, n), j] + ${w}[mod(i - 1, n), j] + ${w}[i, mod(j + 1, n)] + ${w}[i, mod(j - 1, n)] - 4*${w}[i, j])/h^2`;
const EACH = "for i in 0..n - 1, j in 0..n - 1";
const BY_HAND = `n = ${CELLS}; h = 24/n; alpha = 0.9; a = 0.1; b = 0.9; k = 20; t = 0 .. 60
  D^alpha u[i, j] = ${spread("u")} + a - u[i, j] + u[i, j]^2*v[i, j] ${EACH}
  D^alpha v[i, j] = k*${spread("v")} + b - u[i, j]^2*v[i, j] ${EACH}
  u[i, j](0) = ${START.replaceAll("X", "(i*h)").replaceAll("Y", "(j*h)")} ${EACH}
  v[i, j](0) = b/(a + b)^2 ${EACH}`;
// Both start from the same rough values, in the place of random().
const AS_FIELDS = (models["turing-pattern"].source as string)
  .replaceAll("cells 24", `cells ${CELLS}`)
  .replace(/a \+ b \+ 0\.1.*/, START.toLowerCase());

const ends: number[] = [];
const [byHand, asFields] = [
  [BY_HAND, "u[0,0]"],
  [AS_FIELDS, "u(0,0)"],
].map(([text, name]) => timeOnce(() => ends.push(solve(parseModel(text), { times: [60] }).get(name)[0])));
printTable(
  `A Turing pattern of two species on ${CELLS} × ${CELLS} cells`,
  ["Written", "u at a corner, at the end", "Time", "Ratio"],
  [
    ["With indices", ends[0].toFixed(6), formatTime(byHand), ""],
    ["As fields", ends[1].toFixed(6), formatTime(asFields), verdict(asFields / byHand, { atMost: 2 })],
  ],
);
