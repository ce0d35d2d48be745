// rsv-seirs at order 1, as a user of an ordinary solver would write it.
import { createRequire } from "node:module";
import type { Reference } from "./reference.js";

const STATES = ["S", "E", "I", "R"];
const INITIAL = [0.4081, 0.011, 0.0278, 0.5531];

function rsv(t: number, y: number[]): number[] {
  const season = 1 + 0.17 * Math.cos(2 * Math.PI * t + Math.PI / 4);
  const infections = 88.25 * season * y[0] * y[2];
  return [
    0.0113 * (season - y[0]) - infections + 1.8 * y[3],
    infections - (0.0113 + 91) * y[1],
    91 * y[1] - (0.0113 + 36) * y[2],
    36 * y[2] - (0.0113 + 1.8) * y[3],
  ];
}

/** The states at each of `times`, by name. */
function tabulate(
  times: number[],
  advance: (y: number[], from: number, to: number) => number[],
): Map<string, number[]> {
  const rows: number[][] = [];
  for (const [k, time] of times.entries()) rows.push(advance(rows[k - 1] ?? INITIAL, times[k - 1] ?? 0, time));
  return new Map(STATES.map((state, i) => [state, rows.map((y) => y[i])]));
}

/** By the classical Runge–Kutta method, whose 20,000 steps between two times give 12 digits. */
export function ordinaryReference(times: number[]): Reference {
  const steps = 20_000;
  const table = tabulate(times, (y, from, to) => {
    const h = (to - from) / steps;
    for (let n = 0; n < steps; n++) {
      const slope = (share: number, k: number[]) =>
        rsv(
          from + (n + share) * h,
          y.map((x, i) => x + share * h * k[i]),
        );
      const k1 = rsv(from + n * h, y);
      const k2 = slope(0.5, k1);
      const k3 = slope(0.5, k2);
      const k4 = slope(1, k3);
      y = y.map((x, i) => x + (h / 6) * (k1[i] + 2 * (k2[i] + k3[i]) + k4[i]));
    }
    return y;
  });
  return { times, values: Object.fromEntries(table) };
}

/** The package has no declarations, and its source does not pass strict checks. */
interface Odex {
  Solver: new (
    states: number,
  ) => {
    relativeTolerance: number;
    absoluteTolerance: number;
    solve(f: typeof rsv, from: number, y: number[], to: number): { y: number[] };
  };
}

export function loadOdex(): Odex {
  return createRequire(import.meta.url)("odex");
}

/** It stops at each time, which costs odex less than its dense output does. */
export function solveByOdex({ Solver }: Odex, rtol: number, times: number[]): Map<string, number[]> {
  const solver = new Solver(STATES.length);
  solver.relativeTolerance = rtol;
  // The smallest state is about 0.01.
  solver.absoluteTolerance = rtol / 100;
  return tabulate(times, (y, from, to) => solver.solve(rsv, from, y, to).y);
}
