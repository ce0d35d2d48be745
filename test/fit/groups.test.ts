import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { fit, parseModel, readData } from "../../src/index.js";
import { layOut } from "../../src/plot/layout/page.js";
import { plot } from "../../src/plot.js";
import { fitFigure } from "../../src/results/figures/fit.js";
import { fracsolve, scratchFolder } from "../support/cli.js";

const CASE = (name) => new URL(`../cases/studies/${name}`, import.meta.url).pathname;
const near = (value, share) => expect.toSatisfy((x) => Math.abs(x / value - 1) < share, `${value} within ${share}`);

test("six subjects give SciPy's least squares on the closed form, and a fit that plot reads back", () => {
  const json = join(scratchFolder(), "fit.json");
  const flags = "--by id --time hours --covariate dose=mg --free alpha,k,V --shared alpha --observe conc=level";
  const { stdout } = fracsolve(["fit", CASE("subjects.fde"), CASE("subjects.csv"), ...flags.split(" "), "--out", json]);
  const stored = JSON.parse(readFileSync(json, "utf8"));
  const { params, groups } = stored;
  expect(params.alpha.value).toEqual(near(0.6904318287237606, 1e-5));
  expect(groups.s1.params.k.value).toEqual(near(0.226279335961792, 1e-5));
  expect(groups.s2.params.V.value).toEqual(near(10.539725666878068, 1e-5));
  expect(stdout).toMatch(/48 values in 6 groups[\s\S]*s6 +k/);
  expect(plot(stored)).toContain(">s6<");
}, 30_000);

const model = parseModel("k = 0.3; V = 1; dose = 1; y' = -k*y; y(0) = dose; c = y/V; t = 0 .. 8");
const NAMES = ["007", "__proto__", "7"];
const TIMES = [0.5, 1, 2, 3, 4, 6, 8];
const DOSES = [100, 200, 150];
const level = (g, t) => Math.round((DOSES[g] / (1 + g / 4)) * Math.exp(-0.35 * t) * (1 + 0.08 * Math.sin(7 * t + g)));
const rows = NAMES.flatMap((name, g) => TIMES.map((t) => [name, DOSES[g], t, level(g, t)]));
const csv = (lines) => ["id,mg,time,level", ...lines].join("\n");
const READ = { columns: ["level"], by: "id", constants: ["mg"], time: "time" };
const FIT = { free: { k: true, V: true }, shared: ["k"], covariates: { dose: "mg" }, observe: { c: "level" } };
const fitRows = (lines, options = {}) => fit(model, readData(csv(lines), READ), { ...FIT, ...options });

describe("groups agree with one fit of an indexed model", () => {
  const indexed = parseModel(`k = 0.3; dose = [${DOSES}]; V[i] = 1 for i in 1..3; t = 0 .. 8
    y[i]' = -k*y[i] for i in 1..3; y[i](0) = dose[i] for i in 1..3; c[i] = y[i]/V[i] for i in 1..3`);

  // The sandwich estimator, which the first and the third take, has the errors of the other groups only in sum.
  test.each([
    ["least squares", {}, 0, 0.05],
    ["lognormal noise", { likelihood: "lognormal" }, 0],
    ["Poisson counts", { likelihood: "poisson" }, 0, 0.05],
    ["censored values", { likelihood: "lognormal" }, 13],
    ["profiles", { likelihood: "lognormal", intervals: "profile" }, 0],
  ])("for %s", (_, options, limit, share = 0.01) => {
    const cell = (value) => (value < limit ? `<${limit}` : value);
    const lines = rows.map((row) => row.with(3, cell(row[3])));
    const grouped = fitRows(lines, { ...options, report: "k*V" });
    const wide = ["time,a,b,c", ...TIMES.map((t) => [t, ...DOSES.map((_, g) => cell(level(g, t)))])].join("\n");
    const whole = fit(indexed, readData(wide, { columns: ["a", "b", "c"] }), {
      ...options,
      free: { k: true, V: true },
      observe: { "c[1]": "a", "c[2]": "b", "c[3]": "c" },
      report: "k*V[2]",
    });
    expect(grouped.aic).toBeCloseTo(whole.aic, 4);
    const second = grouped.groups[NAMES[1]];
    for (const [ours, theirs] of [
      [grouped.params.k, whole.params.k],
      [second.params.V, whole.params["V[2]"]],
      [second.reports["k*V"], whole.reports["k*V[2]"]],
    ]) {
      expect([ours.value, ours.stderr]).toEqual([near(theirs.value, 1e-5), near(theirs.stderr, 1e-3)]);
      expect(ours.interval.map((end) => end - ours.value)).toEqual(
        theirs.interval.map((end) => near(end - theirs.value, share)),
      );
    }
    const width = ({ upper, lower }) => upper[2] - lower[2];
    expect(width(grouped.series[1])).toEqual(near(width(whole.series[1]), 2 * share));
  });
});

describe("a fit by groups", () => {
  test("keeps names as text, and stands each group's residuals under its own fit", () => {
    const result = fitRows(rows.filter(([name, , t]) => name !== "7" || t < 5));
    expect(Object.keys(result.groups).sort()).toEqual(NAMES.toSorted());
    expect(result.series.map(({ group, t }) => [group, t.length])).toEqual(
      NAMES.map((name, g) => [name, [7, 7, 5][g]]),
    );
    const figure = fitFigure(result);
    const { frames } = layOut(figure);
    for (const g of NAMES.keys()) {
      const [above, below] = frames.slice(2 * g);
      expect([figure.panels[2 * g].name, figure.panels[2 * g].y.max]).toEqual([NAMES[g], undefined]);
      expect([below.left, below.width, below.top > above.top + above.height]).toEqual([above.left, above.width, true]);
    }
  });

  test("of 60 groups is drawn on one journal page, with a name for each and a common scale of residuals", () => {
    const result = fitRows(rows);
    const series = Array.from({ length: 60 }, (_, k) => ({ ...result.series[k % 3], group: `s${k}` }));
    const svg = plot({ ...result, series });
    const [width, height] = /width="([\d.]+)" height="([\d.]+)"/.exec(svg).slice(1);
    expect((width / 96) * 25.4).toBeCloseTo(180, 0);
    expect((height / 96) * 25.4).toBeLessThan(236);
    expect(svg.match(/>s\d+</g)).toHaveLength(60);
    const largest = Math.max(...result.series.flatMap(({ residuals }) => [...residuals].map(Math.abs)));
    for (const { attached, y } of fitFigure({ ...result, series }).panels)
      if (attached) expect(y.max).toBeGreaterThan(largest);
  });

  test("with nothing shared gives the separate fits, and with all shared one set of values", () => {
    const { params } = fitRows(rows, { shared: [] }).groups["7"];
    const own = { t: TIMES, columns: { level: TIMES.map((t) => level(2, t)) } };
    const alone = fit(model, own, { free: FIT.free, observe: FIT.observe, params: { dose: 150 } });
    expect(params.k.value).toEqual(near(alone.params.k.value, 1e-6));
    const exact = rows.map(([name, mg, t]) => [name, mg, t, (mg / 2) * Math.exp(-0.4 * t)]);
    const { k, V } = fitRows(exact, { shared: ["k", "V"] }).params;
    expect([k.value, V.value]).toEqual([near(0.4, 1e-6), near(2, 1e-6)]);
  });

  test("finds a group whose value lies far outside the default bounds", () => {
    const exact = rows.map(([name, mg, t]) => [name, mg, t, (mg / (name === "7" ? 5000 : 2)) * Math.exp(-0.4 * t)]);
    const { params, groups } = fitRows(exact, { likelihood: "lognormal" });
    expect([params.k.value, groups["7"].params.V.value]).toEqual([near(0.4, 1e-6), near(5000, 1e-6)]);
  });

  test("gives a warning once, with the groups that it is about", () => {
    const lines = rows.map((row) => (row[0] === "7" && row[2] === 8 ? row.with(3, "") : row));
    const { warnings } = fitRows(lines, { free: { dose: true, V: true, k: true }, shared: ["dose"], covariates: {} });
    expect(warnings).toContainEqual(expect.stringMatching(/^dose and V cannot be told apart/));
    expect(warnings).toContainEqual(expect.stringMatching(/^group "7": row 22: "level" has no value/));
    expect(warnings.join()).not.toContain("no effect");
  });

  test("reads rows at events as it is told, and names a group that cannot be solved", () => {
    const dosed = parseModel("k = 0.3; V = 1; dose = 1; y' = -k*y; y(0) = dose; c = y/V; t = 0 .. 8; at 8: y = 0");
    const data = readData(csv(rows), READ);
    expect(() => fit(dosed, data, FIT)).toThrow(/group "007": row 8: an event/);
    expect(fit(dosed, data, { ...FIT, atEvents: "before" }).params.k.value).toEqual(
      near(fitRows(rows).params.k.value, 1e-6),
    );
    const broken = parseModel("k = 0.3; V = 1; dose = 1; y' = -k*sqrt(180 - y); y(0) = dose; c = y/V; t = 0 .. 8");
    expect(() => fit(broken, data, FIT)).toThrow(/could not be solved.*group "__proto__"/s);
  });

  test("leaves out a row of totals", () => {
    const { groups, warnings } = readData(csv([...rows, "Total,3150,73.5,1000"]), READ);
    expect([groups.at(-1), warnings]).toEqual(["7", [expect.stringMatching(/^row 23: left out/)]]);
  });

  test("counts the dates of each group from its own first, and adds up rows within a group", () => {
    const text =
      "place,date,age,n\nA,2020-03-01,y,1\nA,2020-03-01,o,2\nA,2020-03-03,y,3\nA,2020-03-03,o,4\n#2,2020-03-03,y,5";
    const options = { columns: ["n"], by: "place", sumRows: true };
    const { t, columns, groups } = readData(text, options);
    expect([[...t], [...columns.n], groups]).toEqual([
      [0, 2, 0],
      [3, 7, 5],
      ["A", "A", "#2"],
    ]);
    expect([...readData(text, { ...options, startDate: "2020-02-29" }).t]).toEqual([1, 3, 3]);
  });

  test.each([
    [[...rows, ["late", 50, 1, 30]], {}, /group "late": a fit needs more values/],
    [
      rows.with(9, [NAMES[1], 250, 2, 80]),
      {},
      /group "__proto__": row 11: the covariate "mg" is 250, but 200 in row 9/,
    ],
    [rows.with(0, ["007", "", 0.5, 80]), {}, /group "007": row 2: the covariate "mg" has no value/],
    [rows.with(3, ["", 100, 3, 30]), {}, /row 5, column "id": "" names no group/],
    [rows, { shared: ["dose"] }, /"dose" is shared, but not free/],
    [rows, { free: { k: true, dose: true } }, /dose is both free and a covariate/],
    [rows, { params: { dose: 1 } }, /both a value and a covariate/],
  ])("refuses bad input %#", (lines, options, message) => expect(() => fitRows(lines, options)).toThrow(message));

  test("needs groups to share a parameter", () =>
    expect(() => fit(model, { t: [1], columns: { level: [1] } }, FIT)).toThrow(/needs data in groups/));
});

describe("a fit with a measured input", () => {
  const TEXT = "k = 1; u = 9; y' = -k*u*y; y(0) = 1; t = 0 .. 20";
  // With u = t, y = exp(−k·t²/2).
  const t = [0, 1, 2, 3];
  const data = { t, columns: { y: t.map((time) => Math.exp(-0.15 * time ** 2)) } };
  const options = { free: { k: true }, observe: { y: "y" }, inputs: { u: { t: [0, 3], values: [0, 3] } } };

  test("needs it only as far as the data reach", () =>
    expect(fit(parseModel(TEXT), data, options).params.k.value).toEqual(near(0.3, 1e-7)));

  test.each([
    [{ free: { u: true } }, /u follows a measured series, so it cannot be free/],
    [{ report: "r0", tEnd: 3 }, /r0 needs constant rates/],
    [{ tEnd: 5 }, /input u ends at t = 3/],
  ])("refuses %j", (more, message) =>
    expect(() => fit(parseModel(TEXT), data, { ...options, ...more })).toThrow(message),
  );

  test("puts the dates of its file on the clock of the data", () => {
    const [file, levels, input] = ["m.fde", "y.csv", "u.csv"].map((name) => join(scratchFolder(), name));
    writeFileSync(file, TEXT);
    writeFileSync(levels, ["day,y", ...t.map((day) => `2021-01-0${day + 2},${data.columns.y[day]}`)].join("\n"));
    writeFileSync(input, "date,u\n2021-01-01,-1\n2021-01-09,7\n");
    const line = ["fit", file, levels, "--input", `u=${input}`, ..."--time day --free k --observe y --json".split(" ")];
    expect(fracsolve(line).stderr).toContain("--start-date 2021-01-02");
    const { params } = JSON.parse(fracsolve([...line, "--start-date", "2021-01-02"]).stdout);
    expect(params.k.value).toEqual(near(0.3, 1e-7));
  });
});
