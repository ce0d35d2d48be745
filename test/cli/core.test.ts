import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { models, solve } from "../../src/index.js";
import { CLI, fracsolve, scratchFolder, startFracsolve } from "../support/cli.js";

const rowsOf = (csv) =>
  csv
    .trimEnd()
    .split("\n")
    .slice(1)
    .map((line) => line.split(",").map(Number));
const ENDLESS = ["solve", "hiv-endemic", "--steps", "9e8", "--samples", "all"];

test("solve prints 501 samples that read back exactly", () => {
  const { status, stdout, stderr } = fracsolve(["solve", "hiv-endemic", "--set", "alpha=0.8", "--columns", "I,force"]);
  expect([status, stderr, stdout.split("\n")[0]]).toEqual([0, "", "t,I,force"]);
  const solution = solve(models["hiv-endemic"], { params: { alpha: 0.8 }, samples: 501 });
  expect(rowsOf(stdout)).toEqual([...solution.t].map((t, k) => [t, solution.get("I")[k], solution.get("force")[k]]));
});

test.each([
  ["hiv-endemic", "nsfd"],
  ["rsv-seirs", "hat"],
])("%s runs by %s on the SIMD kernels", (model, method) => {
  const { stats, complete, rows } = JSON.parse(
    fracsolve(["solve", model, "--method", method, "--steps", "49152", "--json"]).stdout,
  );
  expect([stats.backend, stats.steps, complete, rows.length]).toEqual(["wasm", 49152, true, 501]);
});

test("models lists the built-in ones, and prints text that solves from standard input", () => {
  expect(
    fracsolve(["models"])
      .stdout.trimEnd()
      .split("\n")
      .map((line) => line.split(" ")[0]),
  ).toEqual(Object.keys(models));
  const input = fracsolve(["models", "spiral"]).stdout;
  expect(rowsOf(fracsolve(["solve", "-", "--times", "1"], { input }).stdout)[0][1]).toBeCloseTo(
    Math.E * Math.sin(1),
    8,
  );
});

test.each([
  ["solve rsv", /no model "rsv"/],
  ["solve missing.fde", /cannot read missing.fde/],
  ["solve bad.fde", /bad.fde: line 1, column 6.*\n {2}y' = 0,5\n {7}\^\^\^/],
  ["solve spiral --stpes 3", /unknown option.*\n.*--steps/],
  ["solve spiral --steps many", /--steps: expected a number/],
  ["solve spiral --steps 2e9", /10\^9/],
  ["solve spiral --set alpha=0,5", /decimal point/],
  ["solve spiral --set alfa=1", /"alpha"/],
  ["solve spiral --set alpha", /name=value/],
  ["solve spiral --set alpha=1 --set alpha=2", /twice/],

  ["solve spiral --columns y3", /unknown state/],
  ["solve spiral --out x.txt", /\.csv or \.json/],
  ["solve spiral --out no/x.csv", /no such file or folder/],
  ["solve spiral extra", /too many arguments/],
  ["models nope", /built-in/],
  ["slove", /Did you mean solve/],
])("%s ends with status 2 and no stack trace", (line, message) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "bad.fde"), "y' = 0,5");
  const { status, stdout, stderr } = fracsolve(line.split(" "), { cwd });
  expect([status, stdout, readdirSync(cwd)]).toEqual([2, "", ["bad.fde"]]);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

/** A folder that holds an earlier result. */
function folderWithResult() {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "out.csv"), "earlier");
  return { cwd, read: (name) => readFileSync(join(cwd, name), "utf8") };
}

test("a failed run ends with status 1, and keeps its rows beside an earlier result", () => {
  const { cwd, read } = folderWithResult();
  const input = "y' = y^2; y(0) = 1; t = 0 .. 2";
  const { status, stderr } = fracsolve(["solve", "-", "--times", "0,0.5,1.5", "--out", "out.csv"], { cwd, input });
  expect([status, read("out.csv"), rowsOf(read("out.partial.csv")).length]).toEqual([1, "earlier", 2]);
  expect(stderr).toMatch(/out\.partial\.csv[\s\S]*y blows up/);
});

test.each(["SIGINT", "SIGKILL"])("%s leaves an earlier result alone", async (signal) => {
  const { cwd, read } = folderWithResult();
  const { child, ended } = startFracsolve([...ENDLESS, "--out", "out.csv"], { cwd });
  await vi.waitUntil(() => readdirSync(cwd).length > 1, { timeout: 30_000 });
  child.kill(signal);
  const { status } = await ended;
  expect(read("out.csv")).toBe("earlier");
  if (signal === "SIGKILL") return;
  expect([status, readdirSync(cwd)]).toEqual([130, ["out.csv", "out.partial.csv"]]);
  expect(rowsOf(read("out.partial.csv")).every((row) => row.length === 5 && row.every(Number.isFinite))).toBe(true);
});

test("a write that fails midway leaves an earlier result alone", () => {
  const { cwd, read } = folderWithResult();
  const limited = ['ulimit -f 100; exec "$@"', "sh", process.execPath, CLI, ...ENDLESS, "--out", "out.csv"];
  const { status, stderr } = spawnSync("sh", ["-c", ...limited], { cwd, encoding: "utf8" });
  expect([status, read("out.csv"), readdirSync(cwd)]).toEqual([1, "earlier", ["out.csv"]]);
  expect(stderr).toMatch(/^error: cannot write out.csv/);
});

test("a closed pipe ends the stream quietly", async () => {
  const { child, ended } = startFracsolve(ENDLESS);
  await once(child.stdout, "data");
  child.stdout.destroy();
  expect(await ended).toMatchObject({ status: 0, stderr: "" });
});

test("a reader that waits holds the solver back", async () => {
  const { child, ended } = startFracsolve([...ENDLESS, "--stats"]);
  await once(child.stdout, "readable");
  await new Promise((resolve) => setTimeout(resolve, 700));
  child.kill("SIGINT");
  child.stdout.resume();
  expect(Number(/steps: (\d+)/.exec((await ended).stderr)[1])).toBeLessThan(50_000);
});
