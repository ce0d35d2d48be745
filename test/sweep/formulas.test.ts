import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { defineModel, fit, parseModel, solve, sweep, toCsv } from "../../src/index.js";
import { plot } from "../../src/plot.js";
import { sweptFigure } from "../../src/results/figures/sweep.js";
import { fracsolve, scratchFolder } from "../support/cli.js";

const closeTo = (values, digits = 6) => values.map((value) => expect.closeTo(value, digits));
const DECAY = "k = 1; N = 4; S' = -k*S; R' = k*S; S(0) = N; R(0) = 0; t = 0 .. 3; flow = k*S; wave = sin(t)";
const decay = parseModel(DECAY);
const valuesOf = (model, report, options = {}) => {
  const result = sweep(model, { vary: { k: [2] }, report, ...options });
  expect([result.columns, result.status]).toEqual([["k", ...report, "status"], ["ok"]]);
  return report.map((label) => result.get(label)[0]);
};

describe("a report", () => {
  test("is a formula of measures, values at times and parameters, and is named as typed", () => {
    const expected = {
      "S(1)": 4 * Math.exp(-2),
      "flow(1/k)": 8 / Math.E,
      "S(0) - wave(10)": 4 - Math.sin(10),
      "max(S * R)/N^2": 1 / 4,
      "argmax(S*R)": Math.LN2 / 2,
      "max(final(S), final(R), 1)": 4 - 4 * Math.exp(-6),
      "integral(t*flow)/final(R)": (1 - 7 * Math.exp(-6)) / 2 / (1 - Math.exp(-6)),
      "if(S(3) > 1, 1, final(t))": 3,
      "1/k": 0.5,
    };
    expect(valuesOf(decay, Object.keys(expected))).toEqual(closeTo(Object.values(expected), 7));
  });

  test("reads elements, past values, and the value after an event", () => {
    const array = parseModel("k = 1; n = 2; u[i]' = -i*k*u[i] for i in 1..n; u[i](0) = 1 for i in 1..n; t = 0 .. 1");
    const { rows } = sweep(array, { vary: { n: [2, 3] }, report: ["u[n](0.5)", "final(sum(u))"] });
    const sums = [Math.exp(-1) + Math.exp(-2), Math.exp(-1) + Math.exp(-2) + Math.exp(-3)];
    expect(rows).toEqual([2, 3].map((n) => [...closeTo([n, Math.exp(-n / 2), sums[n - 2]], 7), "ok"]));
    const dosed = parseModel("k = 1; y' = k; y(0) = 0; t = 0 .. 3; at 1: y = y + 5");
    expect(valuesOf(dosed, ["y(1)", "final(y - y(t - 1))"])).toEqual(closeTo([7, 2], 7));
  });

  test("of a model of functions is a formula of its parameters and of the measures of its states", () => {
    const rhs = (_t, y, dy, { k }) => dy.fill(-k * y[0]);
    const model = defineModel({ states: ["y"], orders: [1], initial: [3], span: [0, 1], params: { k: 1 }, rhs });
    expect(valuesOf(model, ["k*y(1/k)/max(y)"])).toEqual(closeTo([2 / Math.E], 7));
    expect(() => valuesOf(model, ["max(2*y)"])).toThrow(/model of functions/);
  });

  test("that has no value in a run leaves the others theirs", () => {
    const model = parseModel(`${DECAY}; when S < 1: stop`);
    const { rows } = sweep(model, { vary: { k: [0, 2] }, report: ["S(2)", "1/final(R)", "max(S)"] });
    expect(rows).toEqual([
      [0, 4, null, 4, expect.stringMatching(/1\/final\(R\) is not finite/)],
      [2, null, expect.closeTo(1 / 3, 7), 4, expect.stringMatching(/stopped the run at t = 0.693.*no S\(2\)/)],
    ]);
  });

  test("uses a model's own name before a word", () => {
    expect(valuesOf(parseModel(`${DECAY}; stable = 5; r0 = 3`), ["stable", "2*r0"])).toEqual([5, 6]);
  });

  test.each([
    ["S", /depends on t or a state. Say which value/],
    ["max(S)/flow", /depends on t or a state/],
    ["S(4)", /S\(4\): 4 is outside the span/],
    ["max(2*k)", /depends on no state/],
    ["max(S + x)", /cannot report "max\(S \+ x\)".*x/],
    ["2*peaks(S)", /must enclose the whole formula/],
    ["values(S)", /needs fixed steps/],
    ["lyapunov(0)", /counted from the largest/],
    ["max(S)); k = (3", /one formula/],
  ])("%s is refused", (report, message) => {
    expect(() => sweep(decay, { vary: { k: [1] }, report })).toThrow(message);
  });

  test("lists the value at every step", () => {
    const options = { vary: { r: [4, 3] }, report: ["values(t)", "values(x)"], method: "gl", h: 1, after: 2 };
    const ramp = parseModel("r = 3; x' = r; x(0) = 0; t = 0 .. 4");
    expect(sweep(ramp, options).rows).toEqual(
      [4, 3].flatMap((r) => [2, 3, 4].map((t) => [...closeTo([r, t, r * t]), "ok"])),
    );
  });

  test("tells where an equilibrium is stable, and draws that region", () => {
    // The eigenvalues a ± i are stable where their angle is over απ/2.
    const model = parseModel("a = 0; q = 1; D^q x = a*x - y; D^q y = x + a*y; x(0) = 1; y(0) = 0; t = 0 .. 1");
    const result = sweep(model, { vary: { a: [-0.5, 0.5, 2], q: [0.2, 0.6, 1] }, report: "stable" });
    const expected = result.rows.map(([a, q]) => Number(Math.atan2(1, a) > (q * Math.PI) / 2));
    expect([...result.get("stable")]).toEqual(expected);
    expect(sweptFigure(result, {}).panels).toMatchObject([{ kind: "heat", categories: ["unstable", "stable"] }]);
  });

  test("gives any Lyapunov exponent, and draws them in one panel", () => {
    const model = parseModel("k = 1; x' = -k*x; y' = -2*y; x(0) = 1; y(0) = 1; t = 0 .. 40");
    const report = ["lyapunov(1)", "lyapunov(2)", "lyapunov(1) + lyapunov(2)"];
    const result = sweep(model, { vary: { k: [1, 3] }, report, after: 20 });
    expect(result.rows).toEqual(
      [closeTo([1, -1, -2, -3], 3), closeTo([3, -2, -3, -5], 3)].map((row) => [...row, "ok"]),
    );
    const [{ series }] = sweptFigure(result, {}).panels;
    expect(series.map(({ name }) => name)).toEqual([undefined, "lyapunov(1)", "lyapunov(2)"]);
  });

  test("of a fit has the same grammar, and an error by the delta method", () => {
    const t = [0.5, 1, 1.5, 2, 2.5];
    const data = { t, columns: { S: t.map((time, j) => 4 * Math.exp(-0.7 * time) + 0.01 * (-1) ** j) } };
    const options = { free: { k: [0.1, 3] }, observe: { S: "S" } };
    const { params, reports } = fit(decay, data, { ...options, report: ["S(3)/N", "argmax(S*R)"] });
    const { value: k, stderr } = params.k;
    const found = Object.values(reports).flatMap((report) => [report.value, report.stderr]);
    const rest = Math.exp(-3 * k);
    expect(found).toEqual(closeTo([rest, 3 * rest * stderr, Math.LN2 / k, (Math.LN2 / k ** 2) * stderr], 6));
    expect(() => fit(decay, data, { ...options, report: "peaks(S)" })).toThrow(/it is a list/);
  });
});

describe("a sweep of operators", () => {
  const model = parseModel("k = 1; D^0.5 y = k*t; y(0) = 0; t = 0 .. 1");
  // The integrals of t: Riemann and Liouville's, and Caputo and Fabrizio's.
  const [caputo, CF] = [4 / (3 * Math.sqrt(Math.PI)), 0.5 + 0.25];

  test("has a run and a line for each", () => {
    const result = sweep(model, { vary: { operator: ["caputo", "CF"], k: [1, 2] }, report: "y(1)" });
    expect(result.rows).toEqual(
      Object.entries({ caputo, CF }).flatMap(([name, y]) =>
        [1, 2].map((k) => [name, k, expect.closeTo(k * y, 7), "ok"]),
      ),
    );
    expect(result.run(2)).toMatchObject({ operator: "CF", params: { k: 1 } });
    const [{ series }] = sweptFigure(result, {}).panels;
    expect(series.map(({ name, y }) => [name, ...y])).toEqual([
      ["caputo", ...closeTo([caputo, 2 * caputo], 7)],
      ["CF", ...closeTo([CF, 2 * CF], 7)],
    ]);
  });

  test("refuses an unknown one, and one that is also set", () => {
    expect(() => sweep(model, { vary: { operator: ["capto"] } })).toThrow(/unknown operator "capto"/);
    expect(() => sweep(model, { vary: { operator: ["CF"] }, operator: "ABC" })).toThrow(/both set and varied/);
  });
});

test("a model without a state shows its derived quantities", () => {
  const model = parseModel("k = 1; y = transfer(1/(s + k), 1); t = 0 .. 1");
  const result = sweep(model, { vary: { k: [2] }, trajectories: true });
  expect(result.rows).toEqual([[2, expect.closeTo((1 - Math.exp(-2)) / 2, 7), "ok"]]);
  expect(sweptFigure(result, {}).panels).toHaveLength(1);
  expect(toCsv(solve(model, { times: [0] }))).toBe("t,y\n0,0\n");
  expect(plot(solve(model))).toContain(">y<");
});

test("a given sample is run row by row, for each listed value, and has bands", () => {
  const options = { vary: { N: [1, 2] }, samplesFrom: { k: [3, 1, 2] }, report: "S(1)" };
  const result = sweep(decay, { ...options, trajectories: ["S"], times: [1] });
  const rows = [1, 2].flatMap((N) => [3, 1, 2].map((k) => [N, k, expect.closeTo(N * Math.exp(-k), 7), "ok"]));
  expect(result.rows).toEqual(rows);
  expect(result.bands("S", [0.5]).map(({ quantiles }) => quantiles[0][0])).toEqual(
    closeTo([Math.exp(-2), 2 * Math.exp(-2)], 7),
  );
  expect(() => sweep(decay, { samplesFrom: { k: [1, 2], N: [1] } })).toThrow(/N: expected 2 values, got 1/);
  expect(() => sweep(decay, { samplesFrom: { k: [1] }, sample: 5 })).toThrow(/no other is drawn/);
  expect(() => sweep(decay, {})).toThrow(/at least one parameter/);
});

describe("the command", () => {
  const run = (line, samples = "") => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "m.fde"), "k = 1\nD^0.5 y = -k*y; y(0) = 1; t = 0 .. 4");
    writeFileSync(join(cwd, "s.csv"), samples);
    return fracsolve(["sweep", "m.fde", "--workers", "1", ...line.split("|")], { cwd });
  };

  test("gives formulas of Mittag-Leffler's function", () => {
    const { columns, rows } = JSON.parse(run("--vary|k=2|--json|--report|y(1),final(2*y + 1)/max(y)").stdout);
    expect(columns).toEqual(["k", "y(1)", "final(2*y + 1)/max(y)", "status"]);
    expect(rows).toEqual([[...closeTo([2, 0.25539567631050575, 1.2739989152501228], 7), "ok"]]);
  });

  test("varies operators that have parameters", () => {
    const { stdout } = run("--vary|operator=tempered(0.5),prabhakar(0.6,0,-1)|--report|y(4)");
    const [, tempered, prabhakar] = stdout.split("\n").map((line) => /^(.*),(.*),ok$/.exec(line)?.slice(1));
    // exp(4)·erfc(2). Tempering multiplies it by exp(−λt), and Prabhakar's kernel with γ = 0 is Caputo's.
    const caputo = 0.25539567631050575;
    expect([tempered[0], prabhakar[0]]).toEqual(["tempered(0.5)", '"prabhakar(0.6,0,-1)"']);
    expect([Number(tempered[1]), Number(prabhakar[1])]).toEqual(closeTo([caputo * Math.exp(-2), caputo], 7));
  });

  test("reads a sample from a file, and varies the operator", () => {
    const samples = "# model = m\nlp__,k,y(0)\n# Step size = 0.9\n-7,0.5,2\n-8,1.5,3\n";
    const { stdout } = run("--samples-from|s.csv|--vary|operator=caputo|--report|k*y(0)", samples);
    expect(stdout).toBe("operator,k,y(0),k*y(0),status\ncaputo,0.5,2,1,ok\ncaputo,1.5,3,4.5,ok\n");
    expect(run("--samples-from|s.csv", "k,kk\n1,2\n").stderr).toMatch(/unknown parameter "kk"/);
  });
});
