// The cost of a whole fit (all its starts, the standard errors, and the second fit at order 1), of its profiles, and of
// reading data.
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { type FitOptions, type FitResult, fit, models, parseModel, readData } from "fracsolve";
import { type Build, CURRENT, EARLIER, speedUp } from "../builds.js";
import { type Cell, formatTime, inTurns, measure, printTable, timeOnce, verdict } from "../measure.js";

const caseFile = (name: string) => readFileSync(new URL(`../../test/cases/data/${name}`, import.meta.url));
const example = (name: string) => readFileSync(new URL(`../../examples/${name}`, import.meta.url));
const monthly = readData(example("rsv-monthly.csv"), { columns: ["cases"], timeUnit: "year" });
const weekly = readData(example("outbreak-weekly.csv"), { columns: ["new_cases"] });
const outbreak = parseModel(example("outbreak.fde"));

const rsv: FitOptions = {
  free: { alpha: [0.5, 1], b0: [40, 200], scale: [1e3, 1e6] },
  observe: { "scale*I": "cases" },
};
const counts: FitOptions = {
  free: { alpha: [0.5, 1], beta: [0.1, 2], reported: [0, 1] },
  observe: { "increase(C)": "new_cases" },
  likelihood: "poisson",
};
const cases: Record<string, (options: Partial<FitOptions>) => FitResult> = {
  "rsv-seirs, 35 months, least squares": (options) => fit(models["rsv-seirs"], monthly, { ...rsv, ...options }),
  "rsv-seirs, 35 months, negative binomial": (options) =>
    fit(models["rsv-seirs"], monthly, { ...rsv, likelihood: "negbin", ...options }),
  "outbreak, 15 weekly increases, Poisson": (options) => fit(outbreak, weekly, { ...counts, ...options }),
};

const rows: Cell[][] = [];
for (const [name, run] of Object.entries(cases)) {
  const { wald, profile } = await measure(
    { wald: () => run({}), profile: () => run({ intervals: "profile" }) },
    { samples: 3 },
  );
  const { solves } = run({}).stats;
  rows.push([name, solves, formatTime(wald), verdict(wald, { atMost: 1 }), verdict(profile / wald, { atMost: 10 })]);
}
printTable(
  "Fitting three parameters of a four-state model",
  ["Fit", "Solves", "Time", "Against one second", "With all profiles"],
  rows,
);

async function lockdown({ dist }: Build, options: Partial<FitOptions>): Promise<() => FitResult> {
  const library: typeof import("fracsolve") = await import(pathToFileURL(`${dist}/index.js`).href);
  const model = library.parseModel(caseFile("lockdown.fde"));
  const data = library.readData(caseFile("lockdown.csv"), { columns: ["cases", "deaths"] });
  const rates = { gamma: [0.05, 1], b0: [0.1, 3], b1: [0.01, 1], kd: true } as const;
  const free = { ...rates, tl: [5, 60], rho: [0.01, 1], ifr: true, "I(0)": true } as const;
  const observe = { "increase(C)": "cases", "increase(M)": "deaths" };
  return () => library.fit(model, data, { free, observe, likelihood: "poisson", ...options });
}

// By default this fit needs profiles. Earlier releases traced none, so the last rows compare like with like.
const fits: { build: Build; options: Partial<FitOptions> }[] = [
  { build: CURRENT, options: {} },
  { build: CURRENT, options: { intervals: "wald" } },
  ...(EARLIER ? [{ build: EARLIER, options: {} }] : []),
];
const runs = await Promise.all(fits.map(({ build, options }) => lockdown(build, options)));
const results = runs.map((run) => run());
const times = inTurns(
  3,
  runs.map((run) => () => ({ seconds: timeOnce(run) })),
);
printTable(
  "Fitting the eight parameters of a lockdown",
  ["Build", "Intervals", "AIC", "Solves", "Time", "Over this tree's wald"],
  fits.map(({ build: { name } }, k) => {
    const { seconds } = times[k];
    const ratio = k === 1 ? "" : speedUp(seconds / times[1].seconds, k > 1 ? { atLeast: 2 } : undefined);
    return [
      name,
      results[k].intervals ?? "wald",
      results[k].aic.toFixed(2),
      results[k].stats.solves,
      formatTime(seconds),
      ratio,
    ];
  }),
);

/** A thousand days for each of some countries. */
function world(countries: number): Uint8Array {
  const dates = Array.from({ length: 1000 }, (_, k) => new Date(Date.UTC(2020, 0, k)).toISOString().slice(0, 10));
  const rowsOf = (_: unknown, country: number) =>
    dates.map((date, k) => `${date},Country ${country},${k},${country + k}.0,,0.125\n`);
  return Buffer.from(
    `date,location,cases,total,tests,rate\n${Array.from({ length: countries }, rowsOf).flat().join("")}`,
  );
}

const [small, large] = [world(20), world(200)];
const readings: Cell[][] = [];
for (const [name, options] of Object.entries({
  "One country": { where: { location: "Country 7" } },
  "All rows": { by: "location" },
})) {
  const read = (file: Uint8Array) => () => readData(file, { columns: ["cases"], ...options });
  const { few, many } = await measure({ few: read(small), many: read(large) }, { samples: 3 });
  readings.push([name, formatTime(few), formatTime(many), verdict(many / few, { atMost: 12 })]);
}
printTable("Reading data", ["Kept", "20,000 rows", "200,000 rows", "Ratio"], readings);
