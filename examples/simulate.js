// Writes the example data, all of which is simulated: `node examples/simulate.js`, after a build.
import { readFileSync, writeFileSync } from "node:fs";
import { models, parseModel, solve } from "../dist/index.js";

let state = 2024;
/** Park and Miller's generator. */
function uniform() {
  state = (state * 48271) % (2 ** 31 - 1);
  return state / (2 ** 31 - 1);
}

/** A Poisson count: the arrivals of a process of rate 1 before the time `mean`. */
function poisson(mean) {
  const wait = () => -Math.log(uniform());
  let count = 0;
  for (let time = wait(); time < mean; time += wait()) count++;
  return count;
}

const range = (length, entry) => Array.from({ length }, (_, k) => entry(k));
const write = (name, lines) => writeFileSync(new URL(name, import.meta.url), `${lines.join("\n")}\n`);
const isoDate = (...fields) => new Date(Date.UTC(...fields)).toISOString().slice(0, 10);

const infectious = solve(models["rsv-seirs"], { times: range(35, (k) => k / 12) }).get("I");
write("rsv-monthly.csv", [
  "# Simulated data: Poisson counts around 20000*I of the model rsv-seirs (alpha = 0.993; b0 = 88.25).",
  "month,cases",
  ...range(35, (k) => `${isoDate(2021, 8 + k).slice(0, 7)},${poisson(20000 * infectious[k])}`),
]);

const outbreak = parseModel(readFileSync(new URL("outbreak.fde", import.meta.url)));
const params = { alpha: 0.85, beta: 0.35, reported: 0.3 };
const total = solve(outbreak, { params, times: range(16, (k) => 7 * k) }).get("C");
write("outbreak-weekly.csv", [
  "# Simulated data: Poisson counts around the weekly increase of C in outbreak.fde (alpha = 0.85; beta = 0.35; reported = 0.3).",
  "week_ending,new_cases",
  ...range(16, (k) => `${isoDate(2024, 0, 7 + 7 * k)},${k === 0 ? "" : poisson(total[k] - total[k - 1])}`),
]);

/** A region's running total. Each day's mean is scattered by a gamma variate of shape 12: the mean of 12 waits. */
function region(name, beta) {
  const cases = solve(outbreak, { params: { ...params, beta }, times: range(85, (k) => k) }).get("C");
  const scatter = () => range(12, () => -Math.log(uniform())).reduce((sum, wait) => sum + wait / 12, 0);
  let count = 0;
  return range(85, (k) => {
    count += k === 0 ? 0 : poisson(scatter() * (cases[k] - cases[k - 1]));
    return `${isoDate(2024, 0, 7 + k)},${name},${count}`;
  });
}
write("outbreak-regions.csv", [
  "# Simulated data: running totals of negative binomial counts (size 12) around the daily increase of C in outbreak.fde (alpha = 0.85; reported = 0.3; beta = 0.35 in North and 0.3 in South).",
  "date,region,total_cases",
  ...region("North", 0.35),
  ...region("South", 0.3),
]);
