import { eigenvalues, indices } from "../../numerics/eigenvalues.js";
import { meanOf } from "../../numerics/statistics.js";
import { type Cycle, doubled } from "./cycle.js";
import { lessMean, type PeriodicEquations, type PeriodicTerm, scaled } from "./operator.js";

const NEWTON_STEPS = 14;
/** The seasons are turned on in steps no smaller than this. */
const LEAST_STEP = 1 / 128;

/** The linearised equations of infected states that all lead to each other: V·x = F·x, with the derivatives in V. */
export interface Pencil {
  readonly cycle: Cycle;
  readonly equations: PeriodicEquations;
  readonly F: readonly PeriodicTerm[];
  readonly V: readonly PeriodicTerm[];
  /** R0 at the mean rates, and its eigenvector. */
  readonly mean: { readonly r0: number; readonly vector: Float64Array };
  /** Whether the equations are ordinary ones of order 1. */
  readonly ordinary: boolean;
}

/** The positive periodic solution of V·x = F·x/r0. */
export interface Perron {
  readonly r0: number;
  readonly x: Float64Array;
}

/**
 * At order 1, infection can swing through dozens of powers of ten in a year, which no Fourier series holds. Putting
 * x = y·exp(∫g), for a g of mean 0, adds g to V and keeps R0. With the growth rate of the moment as g, y stays level.
 */
function levelled({ cycle, F, V, mean }: Pencil, r0: number): PeriodicTerm[] {
  const m = mean.vector.length;
  const terms = [...scaled(F, 1 / r0), ...scaled(V, -1)].filter(({ transfer }) => !transfer);
  const matrix = new Float64Array(m * m);
  const growth = new Float64Array(cycle.count).map((_, node) => {
    matrix.fill(0);
    for (const { row, column, values } of terms) matrix[row * m + column] += values[node];
    return Math.max(...eigenvalues(matrix, m).map(([re]) => re));
  });
  const values = lessMean(growth);
  return indices(m).map((row) => ({ row, column: row, values }));
}

/** Newton's method in x and 1/R0, with the mean of x held. Only R0 has a positive x. */
function newton(pencil: Pencil, guess: Perron): Perron | undefined {
  const { equations, F, mean, ordinary } = pencil;
  const V = ordinary ? [...pencil.V, ...levelled(pencil, guess.r0)] : pencil.V;
  const weights = mean.vector.map((size) => 1 / (size * mean.vector.length));
  let { r0, x } = guess;
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const infections = scaled(F, -1 / r0);
    const terms = [...V, ...infections];
    const anchor = { direction: equations.apply(scaled(infections, -1), x), weights, reading: "mean" } as const;
    const excess = equations.solve(terms, [anchor], equations.apply(terms, x));
    if (!excess) return undefined;
    const share = 1 - equations.read(anchor, excess);
    if (!(share > 0.1 && share < 10)) return undefined;
    r0 *= share;
    x = x.map((value, k) => (value - excess[k]) / share);
    if (equations.size(excess) > 1e-8 * equations.size(x)) continue;
    const negative = equations.size(x.map((value) => Math.min(value, 0)));
    return negative < 0.02 * equations.size(x) ? { r0, x } : undefined;
  }
  return undefined;
}

/** The pencil with every swing about a mean multiplied by `share`. */
function damped(pencil: Pencil, share: number): Pencil {
  const [F, V] = [pencil.F, pencil.V].map((terms) =>
    terms.map((term) => {
      const mean = meanOf(term.values);
      return { ...term, values: term.values.map((value) => mean + share * (value - mean)) };
    }),
  );
  return { ...pencil, F, V };
}

/** From the solution on half the nodes. */
export function refine(pencil: Pencil, { r0, x }: Perron): Perron | undefined {
  return newton(pencil, { r0, x: doubled(x, pencil.cycle.count / 2) });
}

/** From the mean rates, by turning the seasons on. */
export function follow(pencil: Pencil): Perron | undefined {
  let found: Perron = { r0: pencil.mean.r0, x: pencil.equations.level };
  for (let share = 0, step = 1; share < 1; ) {
    if (step < LEAST_STEP) return undefined;
    const next = newton(damped(pencil, share + step), found);
    if (next) [found, share] = [next, share + step];
    step = Math.min(next ? 1.5 * step : step / 2, 1 - share || 1);
  }
  return found;
}
