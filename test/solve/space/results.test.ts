import { expect, test } from "vitest";
import { fit, mittagLeffler, parseModel, Solution, solve, sweep, toCsv } from "../../../src/index.js";
import { prepare } from "../../../src/results/figures/prepare.js";
import { caseModel, casesIn } from "../../support/cases.js";

const figureOf = (result) => prepare(result, {})[0];
const rod = (x, t, alpha = 0.7) => mittagLeffler(-(Math.PI ** 2) * t ** alpha, alpha) * Math.sin(Math.PI * x);
const ROD = parseModel(
  "space x in 0 .. 1; alpha = 0.7; D^alpha u = u_xx; u(0, t) = 0; u(1, t) = 0; u(x, 0) = sin(pi*x); t = 0 .. 1",
);
const near = (values, digits = 7) => values.map((value) => expect.closeTo(value, digits));

test.each(casesIn("space"))("$file has its reference values at the default settings", ({ model, run, columns }) => {
  const solution = solve(model, { times: run[2].split(",").map(Number) });
  for (const [name, values] of Object.entries(columns))
    expect(values.map((value, k) => solution.get(name)[k] / value)).toEqual(
      near(
        values.map(() => 1),
        6,
      ),
    );
  expect(solution.warnings).toEqual([]);
});

test("a solution on a half line keeps its fields through JSON", () => {
  const solution = solve(caseModel("space/plate-flow.fde"), { times: [0.5, 2] });
  const revived = Solution.from(JSON.parse(JSON.stringify(solution)));
  expect([...revived.field("v", { y: [0.7, 1e9] }).values]).toEqual(
    near([0.48732071126494897, 0, 0.6778102254377572, 0]),
  );
  expect(toCsv(revived)).toBe(toCsv(solution));
  expect(figureOf(revived).panels.map(({ kind }) => kind)).toEqual(["chart", "heat"]);
});

test("a line is drawn as profiles and a map, on axes of position", () => {
  const [profiles, map] = figureOf(solve(ROD, { times: [0.1, 1] })).panels;
  expect(profiles).toMatchObject({
    x: { label: "x" },
    y: { label: "u" },
    series: [{ name: "t = 0.1" }, { name: "t = 1" }],
  });
  expect([...profiles.series[1].y]).toEqual(near(Array.from(profiles.series[1].x, (x) => rod(x, 1))));
  expect(map).toMatchObject({ x: { label: "x" }, y: { label: "t" } });
  expect(map.values[50 * map.x.values.length + 30]).toBeCloseTo(rod(map.x.values[30], map.y.values[50]), 6);
});

test("a rectangle has a column for each coordinate, and a snapshot for each time", () => {
  const model = parseModel("space x in 0 .. 1; space y in 0 .. 2; u' = x; u(x, y, 0) = 10*y; t = 0 .. 1");
  const solution = solve(model, { times: [0.5, 1], grid: 4, points: { x: [0.5], y: 2 } });
  const [header, ...rows] = toCsv(solution).trim().split("\n");
  expect(header).toBe("t,x,y,u");
  expect(rows.slice(2).map((row) => row.split(",").map(Number))).toEqual([
    near([1, 0.5, 0, 0.5]),
    near([1, 0.5, 2, 20.5]),
  ]);
  const { panels } = figureOf(solve(model, { times: [0.5, 1], grid: 4 }));
  expect(panels.map(({ title }) => title)).toEqual(["u at t = 0.5", "u at t = 1"]);
  expect([...panels[1].values.slice(5, 7)]).toEqual(near([5, 5.25]));
});

test("a sweep reports values at points, and gives profiles for several orders", () => {
  const options = { trajectories: true, times: [0.1], points: { x: [0.25, 0.5] } };
  const result = sweep(ROD, { vary: { alpha: [0.5, 1] }, report: ["u(0.3, 0.01)", "final(max(u))"], ...options });
  expect(result.rows[0].slice(1, 3)).toEqual(near([rod(0.3, 0.01, 0.5), rod(0.5, 1, 0.5)]));
  const [header, ...rows] = toCsv(result, { table: "trajectories" }).trim().split("\n");
  expect(header).toBe("alpha,t,x,u,status");
  expect(rows[2].split(",", 4).map(Number)).toEqual(near([1, 0.1, 0.25, rod(0.25, 0.1, 1)]));
  const [panel] = figureOf(result).panels;
  expect(panel).toMatchObject({ title: "t = 0.1", x: { label: "x" } });
  expect(panel.series.map(({ y }) => y[1])).toEqual(near([rod(0.5, 0.1, 0.5), rod(0.5, 0.1, 1)]));
  expect(() => sweep(ROD, { vary: { alpha: [0.5] }, report: "max(u)" })).toThrow(
    /final\(max\(u\)\)|value at each point/,
  );
});

test("a report over all times is not spoilt by the layer of a sudden start", () => {
  const model = parseModel(
    "k = 1; space x in 0 .. 1; u' = k*u_xx; u(0, t) = 1; u(1, t) = 0; u(x, 0) = 0; t = 0 .. 0.1",
  );
  // By the maximum principle, the least value is the first.
  expect(sweep(model, { vary: { k: [1] }, report: "min(u(0.02, t))" }).get("min(u(0.02, t))")[0]).toBeCloseTo(0, 6);
});

test("a sweep's seed picks the values of random()", () => {
  const model = parseModel("space x in 0 .. 1 periodic cells 8; k = 1; u' = k*u_xx; u(x, 0) = random(); t = 0 .. 1");
  const { rows } = sweep(model, { vary: { k: [1] }, seed: 5, report: "u(0.5, 1)" });
  expect(rows[0][1]).toBeCloseTo(solve(model, { seed: 5, times: [1] }).get("u(0.5)")[0], 9);
});

test("a sweep over the cells gives a paper's table of errors", () => {
  const model = parseModel(`n = 8; ${ROD.source.replace("0 .. 1;", "0 .. 1 cells n;")}
    error = max(abs(u - mittagLeffler(-pi^2*t^alpha, alpha, 1)*sin(pi*x)))`);
  const { rows } = sweep(model, { vary: { n: [8, 16] }, report: "final(error)" });
  expect(rows[0][1] / rows[1][1]).toBeCloseTo(4, 1);
});

test("a fit finds an order from scattered points, and names a row outside the space", () => {
  const [t, x] = [
    [0.05, 0.05, 0.2, 0.6, 1],
    [0.2, 0.6, 0.45, 0.8, 0.5],
  ];
  const heat = t.map((time, k) => rod(x[k], time, 0.6));
  const options = { free: { alpha: [0.4, 0.9] }, observe: { u: "heat" }, starts: 1 };
  const result = fit(ROD, { t, columns: { x, heat } }, options);
  expect(result.params.alpha.value).toBeCloseTo(0.6, 6);
  expect(toCsv(result)).toMatch(/^t,x,quantity.*\n0.05,0.2,u,heat/);
  expect(() => fit(ROD, { t, columns: { x: x.with(3, 8), heat } }, options)).toThrow(/row 4: x = 8 is outside/);
  expect(() => fit(ROD, { t, columns: { heat } }, options)).toThrow(/column "x"/);
});
