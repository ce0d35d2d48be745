import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { defineModel, models, OptionError, solve, solveAsync, solveChunks } from "../../src/index.js";
import { relativeError, thrownBy } from "../support/reference.js";

const hiv = models["hiv-endemic"];
const decayWith = (during) =>
  defineModel({
    states: ["y"],
    orders: 0.6,
    initial: [1],
    span: [0, 5],
    rhs(t, y, dy) {
      during(t);
      dy[0] = -10 * y[0];
    },
  });

describe.each([{}, { method: "hat", steps: 9999 }, { method: "nsfd", steps: 10_000 }])("with %j", (options) => {
  const whole = solve(hiv, options);

  test("times, samples and at give the same numbers", () => {
    const sampled = solve(hiv, { ...options, samples: 41 });
    expect([...sampled.t]).toEqual(Array.from({ length: 41 }, (_, k) => 5 * k));
    expect([...sampled.get("I")]).toEqual([...sampled.t].map((t) => whole.at(t)[1]));
    expect(solve(hiv, { ...options, times: sampled.t }).get("J")).toEqual(sampled.get("J"));
    expect(sampled.at(15)).toEqual(whole.at(15));
    expect(sampled.at(0.1 * 3 * 50)).toEqual(whole.at(15));
    expect(() => sampled.at(16)).toThrow(/was not kept/);
    expect(() => whole.at(201)).toThrow(OptionError);
  });

  test("chunks join up to the whole solution", () => {
    for (const extra of [{}, { samples: 20_001 }]) {
      const chunks = [...solveChunks(hiv, { ...options, ...extra })];
      const expected = solve(hiv, { ...options, ...extra });
      expect(chunks.flatMap((chunk) => [...chunk.t])).toEqual([...expected.t]);
      expect(chunks.flatMap((chunk) => [...chunk.get("force")])).toEqual([...expected.get("force")]);
      expect(chunks.length).toBeGreaterThan(1);
    }
  });

  test("solveAsync gives the same numbers, and progress rises to 1", async () => {
    const seen = [];
    const solution = await solveAsync(hiv, { ...options, onProgress: ({ fraction }) => seen.push(fraction) });
    expect(solution.get("S")).toEqual(whole.get("S"));
    expect(seen).toEqual(seen.toSorted((a, b) => a - b));
    expect(seen.at(-1)).toBe(1);
  });

  test("a solve inside a callback disturbs nothing", () => {
    let calls = 0;
    const nested = decayWith(() => calls++ % 500 === 0 && solve(hiv, { steps: 3 * calls, history: "direct", tEnd: 1 }));
    const steps = options.steps && { steps: 900 };
    expect(solve(nested, steps).get("y")).toEqual(
      solve(
        decayWith(() => {}),
        steps,
      ).get("y"),
    );
  });
});

test("get gives derived quantities, and suggests a name", () => {
  const solution = solve(hiv, { samples: 5 });
  const expected = solution.get("I").map((I, k) => 0.00009 * I + 0.00002 * solution.get("J")[k]);
  expect(relativeError(solution.get("force"), expected)).toBeLessThan(1e-15);
  expect(() => solution.get("forse")).toThrow(/"force"/);
});

test("results own their memory", () => {
  const solution = solve(hiv, { steps: 300 });
  const before = [solution.t.slice(), solution.get("S").slice()];
  solve(hiv, { steps: 30_000, history: "direct", tEnd: 1 });
  expect([solution.t, solution.get("S")]).toEqual(before);
  expect(solution.get("S").buffer.byteLength).toBe(8 * 301);
});

test("two streams can be read in turn", () => {
  const options = [0.5, 0.9].map((alpha) => ({ steps: 30_000, params: { alpha } }));
  const streams = options.map((each) => solveChunks(hiv, each));
  const ends = [];
  for (let open = true; open; ) {
    open = false;
    streams.forEach((stream, k) => {
      const { done, value } = stream.next();
      if (!done) [ends[k], open] = [value.get("I").at(-1), true];
    });
  }
  expect(ends).toEqual(options.map((each) => solve(hiv, each).get("I").at(-1)));
});

test("a signal stops solveAsync from a timer, and the part solved is kept", async () => {
  const error = await solveAsync(hiv, { steps: 9e8, samples: 1e6, signal: AbortSignal.timeout(100) }).catch((e) => e);
  expect(error).toMatchObject({ name: "SolveError", code: "aborted" });
  expect(error.time).toBeLessThan(200);
  expect(error.solution.get("S")[0]).toBe(1500);
});

test("a signal stops solve from onProgress", () => {
  const controller = new AbortController();
  const onProgress = ({ fraction }) => fraction > 0.3 && controller.abort();
  const { time } = thrownBy(() => solve(hiv, { steps: 300_000, onProgress, signal: controller.signal }));
  expect(time).toBeGreaterThan(60);
  expect(time).toBeLessThan(70);
});

test("an error in a callback passes through unchanged", () => {
  const mine = new Error("mine");
  const model = decayWith((t) => {
    if (t > 1) throw mine;
  });
  for (const options of [{}, { steps: 30 }]) expect(thrownBy(() => solve(model, options))).toBe(mine);
});

test("45,000 solves, some of which throw, keep memory flat and share their WASM instances", () => {
  const script = `
    let instances = 0;
    WebAssembly.Instance = new Proxy(WebAssembly.Instance, { construct: (Type, args) => (instances++, new Type(...args)) });
    const { defineModel, solve } = await import(${JSON.stringify(new URL("../../dist/index.js", import.meta.url))});
    const rhs = (t, y, dy, p) => { if (p.fail && t > 0.5) throw 0; dy[0] = -y[0]; };
    const model = defineModel({ states: ["y"], orders: 0.6, initial: [1], span: [0, 1], params: { fail: 0 }, rhs });
    const used = [];
    for (let k = 1; k <= 45000; k++) {
      const options = k % 7 ? { steps: 6, verify: k % 11 === 0 } : { rtol: 1e-3 };
      try { solve(model, { ...options, params: { fail: +(k % 10 === 0) } }); } catch (error) { if (error !== 0) throw error; }
      if (k === 10000 || k === 45000) { gc(); gc(); const { heapUsed, external } = process.memoryUsage(); used.push(heapUsed + external); }
    }
    console.log(JSON.stringify({ instances, growth: used[1] - used[0] }));`;
  const { stdout } = spawnSync(process.execPath, ["--expose-gc", "--input-type=module", "-e", script], {
    encoding: "utf8",
  });
  const { instances, growth } = JSON.parse(stdout);
  // One for the solve, and one for its check.
  expect(instances).toBe(2);
  // In bytes for each solve, which is less than any object.
  expect(growth / 35_000).toBeLessThan(22);
});
