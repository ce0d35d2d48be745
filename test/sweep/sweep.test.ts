import { describe, expect, test } from "vitest";
import { defineModel, models, OptionError, parseModel, solve, sweep, sweepRuns } from "../../src/index.js";

const decay = parseModel("alpha = 1; k = 1; D^alpha y = -k*y; y(0) = 1; t = 0 .. 1; twice = 2*y");
const valuesOf = (k, options = {}) => [...sweep(decay, { vary: { k }, ...options }).get("k")];

describe("the points", () => {
  test("are every combination, with the last parameter fastest", () => {
    const { columns, rows } = sweep(decay, { vary: { "y(0)": [3, 5], k: { from: 0, to: 2, count: 3 } } });
    expect(columns).toEqual(["y(0)", "k", "final(y)", "status"]);
    expect(rows).toEqual(
      [3, 5].flatMap((y) => [0, 1, 2].map((k) => [y, k, expect.closeTo(y * Math.exp(-k), 7), "ok"])),
    );
  });

  test("of a grid are the decimals that a reader expects", () => {
    expect(valuesOf({ from: 0.7, to: 1.3, count: 7 })).toEqual([0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.3]);
    expect(valuesOf({ from: 0.2, to: -0.1, count: 4 })).toEqual([0.2, 0.1, 0, -0.1]);
    expect(valuesOf({ from: 0, to: 1, count: 4 })).toEqual([0, 1 / 3, 2 / 3, 1]);
    expect(valuesOf({ from: 3e-20, to: 3, count: 5, log: true })).toEqual([3e-20, 3e-15, 3e-10, 3e-5, 3]);
  });

  test("of a sample fill each slice once, and follow the seed", () => {
    const slices = (values) => values.map(Math.floor).sort((a, b) => a - b);
    const sample = valuesOf({ from: 0, to: 50 }, { sample: 50 });
    expect(slices(sample)).toEqual([...sample.keys()]);
    expect(valuesOf({ from: 0, to: 50 }, { sample: 50, seed: 1 })).toEqual(sample);
    expect(valuesOf({ from: 0, to: 50 }, { sample: 50, seed: 2 })).not.toEqual(sample);
    expect(slices(valuesOf({ from: 1e-3, to: 10, log: true }, { sample: 4 }).map(Math.log10))).toEqual([-3, -2, -1, 0]);
  });
});

test("trajectories are the numbers that solve gives", () => {
  const model = models["hiv-endemic"];
  for (const options of [{ samples: 21 }, { times: [1, 7.5], steps: 900 }]) {
    for (const run of sweep(model, { vary: { alpha: [0.7, 1] }, trajectories: ["I", "force"], ...options })) {
      const solution = solve(model, { ...options, params: run.params });
      expect([run.t, run.trajectories]).toEqual([solution.t, { I: solution.get("I"), force: solution.get("force") }]);
    }
  }
});

test("a run that fails gives its reason and the part that it reached, and the sweep goes on", () => {
  const model = parseModel("alpha = 1; k = 1; D^alpha y = k*y^2; y(0) = 1; t = 0 .. 1");
  const result = sweep(model, { vary: { alpha: [-1, 1], k: [1.5, -1] }, trajectories: true, samples: 3 });
  expect(result.rows).toEqual([
    [-1, 1.5, null, expect.stringMatching(/^failed: .*order of y must be a positive/)],
    [-1, -1, null, expect.stringMatching(/^failed: .*order of y must be a positive/)],
    [1, 1.5, null, expect.stringMatching(/^failed: stopped at t = 0.666/)],
    [1, -1, expect.closeTo(0.5, 8), "ok"],
  ]);
  expect(result.failed).toBe(3);
  expect([...result.run(2).trajectories.y]).toEqual([1, expect.closeTo(4, 6), Number.NaN]);
});

test("a model of plain functions is swept too, and a fault in its code is not taken for a failed run", () => {
  const define = (rhs) => defineModel({ states: ["y"], orders: 1, initial: [0], span: [0, 2], params: { k: 1 }, rhs });
  const ramp = define((_t, _y, dy, { k }) => dy.fill(k));
  expect(sweep(ramp, { vary: { k: [3] }, report: "integral(y)" }).rows).toEqual([[3, expect.closeTo(6, 12), "ok"]]);
  const faulty = define((_t, _y, dy) => dy.missing());
  expect(() => sweep(faulty, { vary: { k: [3] } })).toThrow(TypeError);
});

test("sweepRuns works only as far as it is read", () => {
  const seen = [];
  const runs = sweepRuns(decay, { vary: { k: { from: 1, to: 2, count: 1e7 } }, onProgress: (now) => seen.push(now) });
  expect(runs.next().value).toMatchObject({ index: 0, params: { k: 1 }, status: "ok" });
  expect(seen).toEqual([{ done: 1, failed: 0, total: 1e7, fraction: 1e-7 }]);
});

test("a signal stops the sweep, and each warning comes once", () => {
  const controller = new AbortController();
  const options = { vary: { k: [1, 2, 3, 4] }, steps: 10 };
  expect(sweep(decay, options).warnings).toEqual([expect.stringMatching(/rounded up to 12/)]);
  expect(() => sweep(decay, { ...options, signal: controller.signal, onProgress: () => controller.abort() })).toThrow(
    expect.objectContaining({ name: "SolveError", code: "aborted" }),
  );
});

const grid = (count) => ({ from: 0.5, to: 1, count });
test.each([
  [{ vary: undefined }, /at least one parameter/],
  [{ vary: { kk: [1] } }, /Did you mean "k"/],
  [{ vary: { y: [1] } }, /y\(0\)/],
  [{ vary: { k: [] } }, /at least one value/],
  [{ vary: { k: 3 } }, /expected an array/],
  [{ vary: { k: [Number.NaN] } }, /finite/],
  [{ vary: { k: grid(2.5) } }, /whole number/],
  [{ vary: { k: grid() } }, /0.5..1:11/],
  [{ vary: { k: { from: 0, to: 1, count: 3, log: true } } }, /positive ends/],
  [{ vary: { k: { from: 0, to: 1, n: 3 } } }, /unknown range field/],
  [{ vary: { k: grid(1e4), alpha: grid(1e4) } }, /limit of 10\^7/],
  [{ vary: { k: grid(1e6) }, trajectories: true }, /limit of 2\^27/],
  [{ sample: 10 }, /needs a range/],
  [{ seed: 3 }, /only to a sample/],
  [{ samples: 10 }, /runs to draw is sample\./],
  [{ params: { k: 2 } }, /both set and varied/],
  [{ report: "maximum(y)" }, /cannot report "maximum\(y\)".* max\(X\)/],
  [{ report: "max(z)" }, /unknown state/],
  [{ method: "euler" }, /unknown method/],
  [{ rtol: -1 }, /rtol/],
  [{ trajectories: true, times: [5] }, /outside the span/],
  [{ workers: 2 }, /fracsolve\/node/],
])("%o is refused before any run", (options, message) => {
  const attempt = () => sweep(decay, { vary: { k: [1, 2] }, onProgress: () => expect.unreachable(), ...options });
  expect(attempt).toThrow(OptionError);
  expect(attempt).toThrow(message);
});

test("an option that the method refuses at every point is bad input too", () => {
  const options = { vary: { "y(0)": [1, 2] }, steps: 30, method: "nsfd" };
  expect(() => sweep(models.oscillator, options)).toThrow(/orders up to 1/);
});

test("a run without an R0 keeps its other reports, and gives the reason on one line", () => {
  const trend = parseModel(models["rsv-seirs"].source.replace("b1*cos(2*pi*t + Phi)", "b1*t"));
  const { rows } = sweep(trend, { vary: { b1: [0, 0.1] }, params: { c1: 0 }, report: ["r0", "max(I)"] });
  expect(rows).toEqual([
    [0, expect.closeTo((88.25 * 91) / (91.0113 * 36.0113), 10), expect.any(Number), "ok"],
    [0.1, null, expect.any(Number), expect.stringMatching(/^failed: .*depends on t.*$/)],
  ]);
});

test("r0 is refused before any run where the model has none", () => {
  expect(() => sweep(decay, { vary: { k: [1] }, report: "r0" })).toThrow(/infected/);
});

test("r0 comes with the warnings that analyze gives about it", () => {
  const model = parseModel(`v = 0; S' = -2*S*I - v*S; I' = 2*S*I - I; R' = I + v*S
    S(0) = 0.9; I(0) = 0.1; R(0) = 0; t = 0 .. 1; infected I`);
  const { rows, warnings } = sweep(model, { vary: { v: [0, 0.1, 0.2] }, report: "r0" });
  expect(rows.map(([, r0]) => r0)).toEqual([2, 0, 0]);
  expect(warnings).toEqual([expect.stringContaining("S empties")]);
});
