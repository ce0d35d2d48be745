import { readFileSync } from "node:fs";
import { solve } from "../../src/index.js";
import { seededRandom } from "../../src/numerics/random.js";

export const caseFile = (name) => readFileSync(new URL(`../cases/data/${name}`, import.meta.url));
export const exampleFile = (name) => readFileSync(new URL(`../../examples/${name}`, import.meta.url));
export const range = (length, entry = (k) => k) => Array.from({ length }, (_, k) => entry(k));

/** Noise-free data with one column, `y`. */
export function exactData(model, params, quantity, t) {
  return { t, columns: { y: solve(model, { params, times: t, tEnd: t.at(-1), rtol: 1e-12 }).get(quantity) } };
}

/** Seeded draws: `normal()` by Box and Muller, `poisson(mean)` by counting arrivals, and `negbin(mean, size)`. */
export function noise(seed) {
  const uniform = seededRandom(seed);
  const wait = () => -Math.log(uniform());
  const poisson = (mean) => {
    let count = 0;
    for (let time = wait(); time < mean; time += wait()) count++;
    return count;
  };
  return {
    normal: () => Math.sqrt(2 * wait()) * Math.cos(2 * Math.PI * uniform()),
    poisson,
    // A gamma variate of whole shape is a sum of waits.
    negbin: (mean, size) => poisson((mean / size) * range(size, wait).reduce((sum, time) => sum + time)),
  };
}

export const valuesOf = ({ params }) => Object.values(params).map(({ value }) => value);
export const errorsOf = ({ params }) => Object.values(params).map(({ stderr }) => stderr);
