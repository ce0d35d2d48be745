import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compare, defineModel, parseModel, sweep, sweepRuns } from "../../dist/node.js";
import { scratchFolder } from "../support/cli.js";
import { queueAt, redisFor, skipRedis, start, startWorker } from "../support/queue.js";

const TEXT = "k = 1; u = 9; twice = 2*u; y' = -k*u*y; y(0) = 1; t = 0 .. 2";
const model = parseModel(TEXT);
// The input's integral is 3 where lines join it, and 4 where it is held.
const u = { t: [0, 1, 2], values: [2, 2, 0] };
const vary = { k: [0.5, 1] };

describe("a sweep with a measured input", () => {
  test.each([
    ["linear", 3],
    ["previous", 4],
  ])("follows it on threads, with hold %s", async (hold, area) => {
    const report = ["final(y)", "integral(u)", "max(twice)", "final(y)/k"];
    const { rows } = await sweep(model, { vary, inputs: { u: { ...u, hold } }, report, workers: 1 });
    for (const [k, ...values] of rows) {
      const y = Math.exp(-k * area);
      expect(values).toEqual([...[y, area, 4, y / k].map((value) => expect.closeTo(value, 7)), "ok"]);
    }
  });

  test("drives a model of functions", async () => {
    const functions = defineModel({
      states: ["y"],
      params: { k: 1, u: 9 },
      orders: 1,
      initial: [1],
      span: [0, 2],
      rhs(_t, y, out, p) {
        out[0] = -p.k * p.u * y[0];
      },
    });
    const { rows } = await sweep(functions, { vary, inputs: { u }, report: "final(y)/k" });
    for (const [k, value] of rows) expect(value).toBeCloseTo(Math.exp(-3 * k) / k, 7);
  });

  test("has the Lyapunov exponent of the driven model", async () => {
    const inputs = { u: { t: [0, 50], values: [0.2, 0.2] } };
    const { rows } = await sweep(model, { vary, inputs, tEnd: 50, report: "lyapunov", workers: 1 });
    for (const [k, exponent] of rows) expect(exponent).toBeCloseTo(-0.2 * k, 4);
  });

  test.each([
    [{ vary: { u: [1, 2] } }, /u follows a measured series, so it cannot be varied/],
    [{ samplesFrom: { u: [1, 2] } }, /cannot be varied/],
    [{ vary, report: "r0" }, /r0 needs constant rates, but u follows/],
    [{ vary, report: "1 - stable" }, /stable needs constant rates/],
    [{ vary, report: "twice/k" }, /depends on t/],
    [{ vary, tEnd: 3 }, /input u ends at t = 2/],
  ])("refuses %j", (options, message) => expect(sweep(model, { ...options, inputs: { u } })).rejects.toThrow(message));

  test("is resumed only with the same series", async () => {
    const resume = join(scratchFolder(), "state");
    const study = { vary: { k: { from: 1, to: 2, count: 40 } }, workers: 1, resume };
    for await (const { index } of sweepRuns(model, { ...study, inputs: { u } })) if (index === 2) break;
    for (const changed of [{ u: { ...u, values: [2, 2, 1] } }, { u: { ...u, hold: "previous" } }, undefined])
      await expect(sweep(model, { ...study, inputs: changed })).rejects.toThrow(/inputs.* changed/);
    const { rows } = await sweep(model, { ...study, inputs: { u } });
    expect(rows.map(([k, y]) => y * Math.exp(3 * k))).toEqual(Array(40).fill(expect.closeTo(1, 5)));
  });

  test.skipIf(skipRedis)("reads it from a file, runs on a queue, and leaves no samples there", async (context) => {
    const { url } = await redisFor(context);
    await startWorker(context, url);
    const [file, table] = ["m.fde", "u.csv"].map((name) => join(scratchFolder(), name));
    writeFileSync(file, TEXT);
    writeFileSync(table, "t,rate\n0,2\n1,2\n2,0\n");
    const { stdout } = await start(context, `sweep ${file} --vary k=1,2 --input u=${table}:rate --queue ${url}`).ended;
    const finals = stdout.trim().split("\n").slice(1);
    expect(finals.map((line) => Math.log(line.split(",")[1]))).toEqual([-3, -6].map((log) => expect.closeTo(log, 5)));
    expect(await queueAt(context, url).client.keys("*samples*")).toEqual([]);
  });
});

test("compare refuses inputs", () => {
  expect(() => compare(model, { inputs: { u } })).toThrow(/inputs/);
});
