import { solve } from "../../src/index.js";
import { seededRandom } from "../../src/numerics/random.js";

export const range = (length, entry = (k) => k) => Array.from({ length }, (_, k) => entry(k));

/** Noise-free data with one column, `y`. */
export function exactData(model, params, quantity, t) {
  return { t, columns: { y: solve(model, { params, times: t, tEnd: t.at(-1), rtol: 1e-12 }).get(quantity) } };
}

/** Seeded draws: `normal()` by Box and Muller, and `poisson(mean)` by counting arrivals. */
export function noise(seed) {
  const uniform = seededRandom(seed);
  const wait = () => -Math.log(uniform());
  return {
    normal: () => Math.sqrt(2 * wait()) * Math.cos(2 * Math.PI * uniform()),
    poisson(mean) {
      let count = 0;
      for (let time = wait(); time < mean; time += wait()) count++;
      return count;
    },
  };
}

export const valuesOf = ({ params }) => Object.values(params).map(({ value }) => value);
export const errorsOf = ({ params }) => Object.values(params).map(({ stderr }) => stderr);
