import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import * as library from "../../src/index.js";
import { plot } from "../../src/plot.js";
import { fracsolve, scratchFolder, startFracsolve } from "../support/cli.js";
import { writeFiles } from "../support/project.js";

const DECAY = "k = 1; D^0.5 y = -k*y; y(0) = 1; t = 0 .. 1; twice = 2*y";
/** y(1) is exp(k²)·erfc(k). */
const EXACT = { 1: 0.427583576155807, 2: 0.2553956763105057 };
const SIS = "beta = 0.5; D^0.9 I = beta*I*(1 - I) - 0.2*I; I(0) = 0.01; t = 0 .. 50\ninfected I";
const ENDLESS = { model: "x' = y; y' = -x; x(0) = 1; y(0) = 0; t = 0 .. 1e9", samples: 2 };

const line = (id, method, params) => `${JSON.stringify({ jsonrpc: "2.0", id, method, params })}\n`;
const plain = (value) =>
  JSON.parse(JSON.stringify(value, (_, each) => (each instanceof Float64Array ? [...each] : each)));

function start(...flags) {
  const { child, ended } = startFracsolve(["serve", ...flags]);
  const [notices, pending] = [[], new Map()];
  createInterface({ input: child.stdout }).on("line", (text) => {
    const message = JSON.parse(text);
    if (message.method) notices.push(message);
    else pending.get(message.id)(message);
  });
  const send = (method, params) =>
    new Promise((resolve) => child.stdin.write(line(pending.set(pending.size + 1, resolve).size, method, params)));
  const call = async (method, params) => {
    const { result, error } = await send(method, params);
    expect(error).toBeUndefined();
    return result;
  };
  const fail = async (method, params) => (await send(method, params)).error;
  const working = (id) =>
    expect.poll(() => notices.some(({ params }) => params.id === id), { timeout: 60_000 }).toBe(true);
  return { child, ended, notices, call, fail, working };
}

const column = ({ table }, name) => table.values[table.columns.indexOf(name)];

describe("fracsolve serve", () => {
  test("sends a solution's columns once, in its table", async () => {
    const result = await start().call("solve", { model: "relaxation" });
    expect(Object.keys(result).sort().join(" ")).toBe(
      "derived error events format params states stats table version warnings",
    );
  });

  test("gives a field with a column for its coordinate", async () => {
    const result = await start().call("solve", { model: "plate-flow", times: [2], points: { y: [0, 0.7] } });
    expect(result.table.columns).toEqual(["t", "y", "v", "friction"]);
    expect(column(result, "v")).toEqual([1, expect.closeTo(0.6778102254377572, 7)]);
  });

  test("answers what it was sent before its input ended, and outlives lines that are no requests", () => {
    const solve = line(1, "solve", { model: DECAY, times: 1 });
    const input = `{oops\n\n[null]\n[]\n${line(undefined, "models")}${line("a", "slove")}[${solve.trim()}]\r\n`;
    const { status, stdout } = fracsolve(["serve"], { input });
    const answers = stdout.trim().split("\n").map(JSON.parse);
    const [solved] = answers.pop();
    expect(status).toBe(0);
    expect(column(solved.result, "y")[0]).toBeCloseTo(EXACT[1], 8);
    expect(answers.map(({ error }) => error.code).sort()).toEqual([-32600, -32600, -32601, -32700]);
    expect(answers.at(-1).error.message).toContain('Did you mean "solve"');
  });

  test("steps, clones, saves and restores a stepper, and tells each warning once", async () => {
    const { call, fail, notices } = start();
    await call("createStepper", { model: DECAY, keep: "run" });
    const half = await call("step", { handle: "run", set: { k: 2 }, advanceTo: 0.5 });
    await call("cloneStepper", { handle: "run", keep: "copy" });
    await call("restoreStepper", { model: DECAY, saved: await call("saveStepper", { handle: "run" }), keep: "again" });
    for (const handle of ["copy", "again"])
      expect((await call("step", { handle, advanceTo: 1, get: "twice" })).values.twice).toBeCloseTo(2 * EXACT[2], 7);
    expect(await call("step", { handle: "run" })).toEqual(half);
    expect((await call("step", { handle: "run", setState: { y: 3 } })).state).toEqual([3]);
    await call("createStepper", { model: DECAY, method: "gl", h: 0.5, keep: "rough" });
    for (const advanceTo of [1, 2, 3]) await call("step", { handle: "rough", advanceTo });
    expect(notices.map(({ params }) => params.code)).toEqual(["inaccurate"]);
    await call("solve", { model: DECAY, keep: "solution" });
    expect((await fail("step", { handle: "solution" })).message).toMatch(/not a stepper/);
  });

  test("gives the library's numbers, for every tool", async () => {
    const { call } = start();
    const [decay, sis] = [DECAY, SIS].map((text) => library.parseModel(text));
    const solution = library.solve(decay);
    expect((await call("solve", { model: DECAY })).table).toEqual({
      columns: ["t", "y", "twice"],
      values: plain([solution.t, solution.get("y"), solution.get("twice")]),
    });
    const model = SIS;
    expect(await call("analyze", { model })).toMatchObject(plain(library.analyze(sis)));
    const vary = { beta: [0.1, 0.4] };
    expect(await call("bifurcate", { model, vary })).toMatchObject(plain(library.bifurcate(sis, { vary })));
    const plane = { ...vary, "I(0)": [0.1, 0.2] };
    expect((await call("bifurcate", { model, vary: plane })).curves).toEqual(
      plain(library.bifurcate(sis, { vary: plane }).curves),
    );
    expect(column(await call("lyapunov", { model: DECAY }), "exponent")).toEqual(library.lyapunov(decay).exponents);
    expect(column(await call("sweep", { model, vary, report: "r0" }), "r0")).toEqual(
      vary.beta.map((beta) => library.analyze(sis, { params: { beta } }).r0),
    );
    expect(column(await call("perturb", { model: DECAY, parameter: "k" }), "y")).toEqual([
      ...library.perturb(decay, { parameter: "k" }).get("y"),
    ]);
    const steered = "control u in -5 .. 5; x' = u; x(0) = 1; t = 0 .. 1; minimize integral(x^2 + u^2)";
    expect((await call("control", { model: steered })).cost).toBeCloseTo(Math.tanh(1), 6);
    const compared = await call("compare", { model: DECAY, methods: "hat", seconds: 0.2 });
    expect(new Set(column(compared, "method"))).toEqual(new Set(["hat"]));
    expect(await call("mittagLeffler", { z: [-1, -2], alpha: 0.5 })).toEqual(
      [1, 2].map((k) => expect.closeTo(EXACT[k], 12)),
    );
    expect(await call("glWeights", { alpha: 0.5, n: 2 })).toEqual([1, -0.5, -0.125]);
    expect(await call("hatMatrix", { alpha: 0.5, n: 3, end: 1 })).toEqual([...library.hatMatrix(0.5, 3, 1)]);
  });

  test("fits a file or columns alike, with paths from the folder that it was last told", async () => {
    const { call, fail } = start();
    const folder = scratchFolder();
    writeFiles(folder, { "k=1.fde": DECAY, "data.csv": "t,y\n0.25,0.43\n0.5,\n0.75,0.285\n1,0.255\n" });
    await call("chdir", { path: folder });
    const options = { model: "k=1.fde", free: { k: [0.1, 5] }, observe: { y: "y" } };
    const data = { t: [0.25, 0.5, 0.75, 1], y: [0.43, { number: "NaN" }, 0.285, 0.255] };
    const { params } = await call("fit", { ...options, data });
    expect(params.k.value).toBeCloseTo(2, 1);
    expect((await call("fit", { ...options, data: "data.csv" })).params).toEqual(params);
    expect((await call("readData", { data: "data.csv", columns: "y" })).t).toEqual(data.t);
    expect((await fail("fit", { ...options, data: { t: [1, 2], y: 1 } })).message).toContain('"t" has 2 and "y" has 1');
    expect((await fail("fit", { ...options, data: "-" })).message).toContain("no such file");
    writeFiles(folder, { "k=1.fde": DECAY.replace("k = 1", "k = 2") });
    expect((await call("parseModel", { model: "k=1" })).params).toEqual({ k: 2 });
    expect((await fail("chdir", { path: "missing" })).message).toContain("no such file or folder");
  });

  test("pairs the columns of sets, and a run that fails leaves the others alone", async () => {
    const { call } = start();
    const sets = { k: [1, 2, 1, 1], "y(0)": [1, 3, 1, 5], a: [0.5, 0.5, -1, 0.5] };
    const runs = await call("solveMany", { model: `a = 0.5; ${DECAY.replace("^0.5", "^a")}`, sets, times: [1] });
    const ends = [EXACT[1], 3 * EXACT[2], null, 5 * EXACT[1]];
    expect(runs.trajectories.y).toEqual(ends.map((end) => [end && expect.closeTo(end, 7)]));
    expect(runs).toMatchObject({ t: [1], runs: 4, failed: 1 });
    expect(column(runs, "status")[2]).toMatch(/^failed: /);
    expect(runs.warnings).toEqual([expect.stringMatching(/^1 of 4 runs failed. The first failed: .*a = -1/)]);
    const spans = await call("solveMany", {
      model: "T = 1; y' = 1; y(0) = 0; t = 0 .. T",
      sets: { T: [1, 2] },
      samples: 2,
      trajectories: "y",
    });
    expect(spans.t.flat()).toEqual([0, 1, 0, 2]);
  });

  test("keeps models and results under handles, until they are released", async () => {
    const { call, fail } = start();
    await call("parseModel", { model: DECAY, keep: "model" });
    await call("solve", { model: { handle: "model" }, params: { k: 2 }, keep: "run" });
    const solution = library.solve(library.parseModel(DECAY), { params: { k: 2 } });
    expect(await call("invoke", { handle: "run", name: "at", args: [0.3] })).toEqual([...solution.at(0.3)]);
    expect(column(await call("invoke", { handle: "run", name: "resample", args: [[0, 0.5]] }), "t")).toEqual([0, 0.5]);
    expect((await fail("invoke", { handle: "run", name: "constructor" })).code).toBe(-32602);
    expect(await call("toCsv", { handle: "run" })).toBe(library.toCsv(solution));
    expect(await call("plot", { handle: "run", title: "Decay" })).toBe(plot(solution, { title: "Decay" }));
    const file = join(scratchFolder(), "run.pdf");
    await call("plot", { handle: "run", file });
    expect(readFileSync(file, "latin1")).toMatch(/^%PDF/);
    await call("models", { release: ["run"] });
    expect((await fail("plot", { handle: "run" })).code).toBe(3);
  });

  test("errors carry their place, or the part that was solved", async () => {
    const { fail } = start();
    const { data } = await fail("solve", { model: "y(0) = 1; t = 0 .. 1\ny' = -rate*y" });
    expect(data).toEqual({ name: "ModelError", line: 2, column: 7, text: "rate" });
    const blown = await fail("solve", { model: "y' = y^2; y(0) = 1; t = 0 .. 2", times: [0.5, 1.5] });
    expect(blown).toMatchObject({ code: 1, data: { name: "SolveError", code: "blow-up", time: expect.closeTo(1, 3) } });
    expect(column(blown.data.solution, "y")).toEqual([expect.closeTo(2, 7)]);
    expect((await fail("solve", [DECAY])).code).toBe(-32602);
    expect((await fail("hatMatrix", { alpha: 0.5, n: 4200, end: 1 })).message).toContain("2^24");
  });

  test.each([
    ["json", "maxStep", "maxStep"],
    ["python", "max_step", "max_step"],
    ["matlab", "maxStep", "'maxStep'"],
  ])("the dialect %s takes %s, and names it its own way", async (dialect, name, spelled) => {
    const { fail } = start("--dialect", dialect);
    expect((await fail("solve", { model: DECAY, [name]: -1 })).message.split(":")[0]).toBe(spelled);
    expect((await fail("solve", { model: DECAY, maxstep: 1 })).message).toContain(`Did you mean "${name}"`);
  });

  test("tells each warning once, with its code", async () => {
    const { call, notices } = start();
    const { warnings } = await call("solve", { model: DECAY, method: "gl", steps: 4 });
    expect(notices.map(({ params }) => params)).toEqual([{ id: 1, code: "inaccurate", message: warnings[0] }]);
  });

  test.each([
    ["solve", ENDLESS],
    ["sweep", { model: `k = 1; ${ENDLESS.model}`, vary: { k: [1, 2] }, workers: 1 }],
  ])("a %s is cancelled, as is a call that waits, and what was kept stays", async (method, params) => {
    const { call, fail, working } = start();
    await call("solve", { model: DECAY, keep: "run" });
    const [running, waiting] = [fail(method, { ...params, onProgress: true }), fail("models")];
    await (method === "solve" ? working(2) : sleep(300));
    await Promise.all([call("cancel", { id: 3 }), call("cancel", { id: 2 })]);
    expect([await running, await waiting]).toMatchObject([{ code: 2, data: { code: "aborted" } }, { code: 2 }]);
    expect(await call("invoke", { handle: "run", name: "at", args: 0 })).toEqual([1]);
  });

  test("a call that hears no signal is stopped with its thread", async () => {
    const { call, fail } = start();
    await call("solve", { model: DECAY, keep: "run" });
    const running = fail("compare", { model: DECAY, seconds: 1000 });
    await sleep(300);
    await call("cancel", { id: 2 });
    expect((await running).code).toBe(2);
    expect((await fail("toCsv", { handle: "run" })).code).toBe(3);
    expect(await call("glWeights", { alpha: 1, n: 1 })).toEqual([1, -1]);
  });

  test("when attached, it ends with its input in the middle of a call", async () => {
    const { child, ended, fail, working } = start("--attached");
    void fail("solve", { ...ENDLESS, onProgress: true });
    await working(1);
    child.stdin.end();
    expect(await ended).toMatchObject({ status: 0, stderr: "" });
  });
});
