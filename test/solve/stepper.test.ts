import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import {
  createStepper,
  defineModel,
  mittagLeffler,
  models,
  parseModel,
  restoreStepper,
  solve,
} from "../../src/index.js";
import { METHOD_NAMES } from "../../src/methods/table.js";
import { seededRandom } from "../../src/numerics/random.js";
import { drivenModelOf } from "../support/combinations.js";

const COUNT = Number(process.env.COMBINATIONS ?? 20);
const text = (alpha) => `D^${alpha} y = -k*y + u; k = 0.5; u = 0; twice = 2*u + y; y(0) = 1; t = 0 .. 2`;
const functions = (alpha, seen = []) =>
  defineModel({
    states: ["y"],
    orders: alpha,
    initial: [1],
    span: [0, 2],
    params: { k: 0.5, u: 0 },
    rhs(t, [y], dy, { k, u }) {
      seen.push(t);
      dy[0] = -k * y + u;
    },
  });

/** The response of D^α y = −y/2 + u from 1, where u takes these values at 0, 1, 2, …. */
function closedForm(alpha, values, time) {
  const step = (s) => (s > 0 ? s ** alpha * mittagLeffler(-0.5 * s ** alpha, alpha, alpha + 1) : 0);
  const free = mittagLeffler(-0.5 * time ** alpha, alpha);
  return values.reduce((sum, value, k) => sum + (value - (values[k - 1] ?? 0)) * step(time - k), free);
}

const readings = Array.from({ length: 150 }, (_, k) => 1 + Math.sin(k * k));

describe.each([0.3, 0.7, 1])("a model of order %s that is fed tick by tick", (alpha) => {
  test.each([
    ["text", () => parseModel(text(alpha))],
    ["functions", () => functions(alpha)],
  ])("agrees with the closed form, and with the inputs given at once, as %s", (_, make) => {
    const run = createStepper(make());
    const times = readings.map((_, k) => k + 1);
    const inputs = { u: { t: times.map((t) => t - 1), values: readings, hold: "previous" } };
    const atOnce = solve(make(), { inputs, times, tEnd: times.at(-1) }).get("y");
    readings.forEach((u, k) => {
      const y = run
        .set({ u })
        .advanceTo(k + 1)
        .get("y");
      expect(Math.abs(y - closedForm(alpha, readings, k + 1))).toBeLessThan(1e-7);
      expect(Math.abs(y - atOnce[k])).toBeLessThan(1e-7);
    });
    expect(run.error).toBeLessThan(1e-6);
    expect(run.params).toEqual({ k: 0.5, u: readings.at(-1) });
  });
});

test("the memory is whole a billion spans on", () => {
  const run = createStepper(parseModel("D^0.4 y = -y; y(0) = 1; t = 0 .. 1e-3"));
  for (let time = 1e-3; time < 2e6; time *= 3)
    expect(run.advanceTo(time).get("y") / mittagLeffler(-(time ** 0.4), 0.4)).toBeCloseTo(1, 7);
});

test.each(METHOD_NAMES.slice(1))(
  "%s gives the numbers of solve, far past the span's end, and after a save",
  (method) => {
    const model = parseModel("D^0.6 x = 1 - x*y; D^0.9 y = x - y*(1 + 0.5*sin(t)); x(0) = 2; y(0) = 1; t = 0 .. 3");
    for (const backend of ["wasm", "ts"]) {
      const expected = solve(model, { method, backend, steps: 3600, tEnd: 180, verify: false });
      let run = createStepper(model, { method, backend, steps: 60, verify: false });
      const unsaved = run.clone();
      for (const time of [0.07, 0.3, 1.2, 2.4, 3, 17.123, 60, 180]) {
        run = restoreStepper(model, run.advanceTo(time).save());
        expect(run.state).toEqual(unsaved.advanceTo(time).state);
        if (Number.isInteger(time))
          expect([...run.state]).toEqual([...expected.at(time)].map((y) => expect.closeTo(y, 10)));
      }
    }
  },
);

test("between two equal steps the state is extended, and its error is told", () => {
  const run = createStepper(parseModel("y' = -y; y(0) = 1; t = 0 .. 1"), { method: "trapezoid", h: 0.03 }).advanceTo(1);
  expect(run.t).toBe(1);
  expect(run.error).toBeCloseTo(Math.abs(run.get("y") - Math.exp(-1)), 8);
  // The line through t = 0.96 and 0.99 is off by y″·0.01·0.04/2, and the scheme by y·h²/12.
  expect(run.error).toBeCloseTo(Math.exp(-1) * (0.0002 + 0.03 ** 2 / 12), 5);
});

test.each([{}, { method: "hat", h: 0.1 }, { method: "bdf2", h: 0.1 }])("nothing is read ahead with %o", (options) => {
  const seen = [];
  const run = createStepper(functions(0.3, seen), options);
  for (const time of [0, 0.15, 0.3, 1, 2, 2.000001, 60]) {
    run.advanceTo(time).set({ u: time }).setState({ y: 1 });
    expect(Math.max(0, ...seen)).toBeLessThanOrEqual(time);
  }
  expect(Math.max(...seen)).toBe(60);
});

test.each(["caputo", "ABC", "CF"])("setState under %s is the jump of an event", (operator) => {
  const source = `D^0.7 y = -y + 0.3*y(t - 1.5); y(0) = 1; t = 0 .. 5; operator ${operator}`;
  for (const options of [{}, { method: "trapezoid", h: 0.01 }]) {
    const expected = solve(parseModel(`${source}; at 2: y = 3`), options).at(5)[0];
    const run = createStepper(parseModel(source), options).advanceTo(2).setState({ y: 3 });
    expect(run.get("y")).toBeCloseTo(3, 12);
    expect(run.advanceTo(5).get("y")).toBeCloseTo(expected, 7);
  }
});

test("a delay reads the value that a parameter had then", () => {
  const run = createStepper(
    parseModel("flow = u*x; x' = 0; y' = flow(t - 100); u = 0; x(0) = 1; y(0) = 0; t = 0 .. 1"),
  );
  for (let k = 1; k <= 300; k++) run.advanceTo(k).set({ u: k });
  expect(run.get("y")).toBeCloseTo((199 * 200) / 2, 6);
});

test("a parameter can fire an event, and an event can end the run", () => {
  const run = createStepper(parseModel("y' = 1; y(0) = 0; t = 0 .. 1; level = 10; when y > level: y = 0; at 7: stop"));
  expect(run.advanceTo(5).set({ level: 4 }).events).toEqual([{ t: 5, index: 0, name: "when y > level" }]);
  expect(run.advanceTo(9).stopped).toBe(true);
  expect([run.t, run.get("y")]).toEqual([7, expect.closeTo(2, 10)]);
});

test("a clone goes its own way", () => {
  const run = createStepper(parseModel(text(0.5)))
    .set({ u: 1 })
    .advanceTo(1)
    .set({ u: 2 });
  const forecast = run.clone().advanceTo(2).set({ u: 0 }).advanceTo(9);
  expect(forecast.get("y")).toBeCloseTo(closedForm(0.5, [1, 2, 0], 9), 7);
  expect(run.advanceTo(9).get("twice")).toBeCloseTo(4 + closedForm(0.5, [1, 2], 9), 7);
});

test(`${COUNT} runs that are cut, saved and restored at random give the same numbers`, {
  timeout: COUNT * 3000,
}, () => {
  let unsolved = 0;
  for (let seed = 1; seed <= COUNT; seed++) {
    const [random, model] = [seededRandom(seed), drivenModelOf(seed)];
    const cuts = Array.from({ length: 6 }, () => 12 * random()).sort((a, b) => a - b);
    const values = cuts.map(() => (random() < 0.5 ? 0.1 : 0.3 * random()));
    const inputs = { u: { t: [0, ...cuts], values: [0, ...values], hold: "previous" } };
    try {
      const expected = solve(model, { inputs, tEnd: 13 });
      let [run, saved] = [createStepper(model), createStepper(model)];
      for (const [k, time] of [...cuts, 13].entries()) {
        for (const each of [run, saved]) each.advanceTo(time).set({ u: values[k] ?? values[k - 1] });
        saved = restoreStepper(model, saved.save());
        expect([saved.t, saved.state, saved.error], `seed ${seed}`).toEqual([run.t, run.state, run.error]);
      }
      if (expected.warnings.some((warning) => /chaotic|magnifies/.test(warning))) continue;
      const last = expected.at(expected.t.at(-1));
      expect(Math.max(...run.state.map((y, i) => Math.abs(y - last[i]))), `seed ${seed}`).toBeLessThan(1e-5);
    } catch (error) {
      if (!/^(Model|Solve)Error$/.test(error.name)) throw error;
      unsolved++;
    }
  }
  expect(unsolved / COUNT).toBeLessThan(0.08);
});

test("a path with noise is that of solve, also over a save", () => {
  const model = parseModel("noise W; D^0.8 y = 1 - y + 0.5*y*W'; y(0) = 1; t = 0 .. 1");
  const expected = solve(model, { seed: 3, steps: 1000, tEnd: 10 }).at(10)[0];
  const run = restoreStepper(model, createStepper(model, { seed: 3, steps: 100 }).advanceTo(2.37).save());
  expect(run.advanceTo(10).get("y")).toBeCloseTo(expected, 8);
});

test("a large stiff model keeps its factors over a save", () => {
  const model = parseModel(`n = 30; t = 0 .. 5; u[i](0) = i for i in 1..n
    D^0.8 u[i] = 500*(sum(u[j]*(1 + 0.1*sin(i*j)) for j in 1..n)/n - 2*u[i]) + 100*cos(t) for i in 1..n`);
  const run = createStepper(model).advanceTo(2);
  expect(restoreStepper(model, run.save()).advanceTo(2.5).state).toEqual(run.advanceTo(2.5).state);
});

test("a saved run does not grow with the ticks", () => {
  const run = createStepper(parseModel(`${text(0.8)}; every 1: y = y/2`), { rtol: 1e-5 });
  const sizes = [];
  for (let k = 1; k <= 2048; k++) {
    run.set({ u: Math.sin(k) }).advanceTo(k);
    if (k === 512 || k === 2048) sizes.push(run.save().length);
  }
  expect(sizes[1] / sizes[0]).toBeLessThan(1.2);
});

test("chaos ends a stepper before its numbers are wrong", () => {
  const model = parseModel(
    "x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z; x(0) = 1; y(0) = 1; z(0) = 1; t = 0 .. 1",
  );
  const [run, fine] = [createStepper(model), createStepper(model, { rtol: 1e-13, verify: false })];
  expect(() => {
    for (let k = 1; k < 100; k++)
      expect(Math.abs(run.advanceTo(k).get("x") - fine.advanceTo(k).get("x"))).toBeLessThan(0.1);
  }).toThrow(/estimated error of \w has grown/);
  expect(run.t).toBeGreaterThan(10);
  expect(fine.error).toBeUndefined();
});

test("what cannot change is refused, and the run goes on", () => {
  const run = createStepper(models["hiv-endemic"]).set({ alpha: 0.8 }).advanceTo(1);
  const before = run.clone();
  expect(() => run.set({ "S(0)": 5 })).toThrow(/initial value/);
  expect(() => run.set({ alpha: 0.5 })).toThrow(/an order can change during the run only if it varies from the start/);
  expect(() => run.set({ mu: NaN })).toThrow(/finite/);
  expect(() => run.setState({ Q: 1 })).toThrow(/unknown state/);
  expect(() => run.advanceTo(0.5)).toThrow(/before the time reached/);
  expect(run.advanceTo(2).state).toEqual(before.advanceTo(2).state);
  expect(() => createStepper(models.relaxation, { method: "l1", steps: 9, grading: 2 })).toThrow(/span's end/);
});

describe("the bytes of a saved run", () => {
  const model = parseModel(text(0.5));
  const bytes = createStepper(model).advanceTo(1).save();

  test("are refused where they are damaged, or from another model", () => {
    const flipped = bytes.map((byte, k) => (k === 500 ? byte ^ 1 : byte));
    expect(() => restoreStepper(model, flipped)).toThrow(/damaged/);
    expect(() => restoreStepper(model, bytes.subarray(0, 300))).toThrow(/cut short/);
    expect(() => restoreStepper(model, new Uint8Array(0))).toThrow(/not a saved run/);
    expect(() => restoreStepper(model, bytes.with(14, 57))).toThrow(/version 9/);
    expect(() => restoreStepper(parseModel(text(0.6)), bytes)).toThrow(/another model/);
    expect(restoreStepper(parseModel(`# A comment\n${text(0.5).replaceAll("; ", "\r\n")}`), bytes).t).toBe(1);
  });

  test("open as an ArrayBuffer, and with the line ends of Windows", () => {
    const edited = new TextEncoder().encode(`${new TextDecoder().decode(bytes)}\n`.replaceAll("\n", "\r\n"));
    for (const each of [bytes.buffer, edited]) expect(restoreStepper(model, each).t).toBe(1);
  });

  test.each(["collocation", "hat"])("of version 1 still open, with %s", (method) => {
    const sample = readFileSync(new URL(`../reference/saved-run-1-${method}.txt`, import.meta.url));
    const delayed = parseModel(`${text(0.5)}; z' = y(t - 1); z(0) = 0; n' = 0; n(0) = 0; every 2: n = n + 1`);
    const run = restoreStepper(delayed, sample).advanceTo(30);
    expect(run.get("y")).toBeCloseTo(closedForm(0.5, [1, 2, 0], 30), method === "hat" ? 2 : 7);
    expect(run.get("n")).toBe(15);
  });
});

test.each([
  ["d = p; u' = -u(t - d) - u(t - p)", "a delay"],
  ["u' = -u + integral(exp(-s*p) for s in 0 .. 1)", "an integral that varies"],
])("a change that would add to the model is refused, and the run goes on: %s", (text, part) => {
  const run = createStepper(parseModel(`p = 0.6; u(0) = 1; t = 0 .. 1; ${text}`)).advanceTo(1);
  expect(() => run.set({ p: 0.5 })).toThrow(`it would add ${part}`);
  expect(run.advanceTo(2).t).toBe(2);
});
