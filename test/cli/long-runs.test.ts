import { appendFileSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { fracsolve, scratchFolder, startFracsolve } from "../support/cli.js";

const LORENZ =
  "D^0.995 x = 10*(y - x); D^0.995 y = x*(28 - z) - y; D^0.995 z = x*y - 8/3*z; x(0) = 1; y(0) = 1; z(0) = 1; t = 0 .. 60";
const DELAYED = "D^0.8 y = -y(t - 1) + sin(t); y(0) = 1; every 3: y = y + 1; t = 0 .. 10";
const SAVING = ["--checkpoint", "run.state", "--out", "out.csv"];

function workspace(files) {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  return {
    cwd,
    solve: (...args) => fracsolve(["solve", ...args], { cwd }),
    read: (name) => readFileSync(join(cwd, name), "utf8"),
  };
}

const rowsOf = (text) =>
  text
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(",").map(Number));

test.each([
  ["SIGINT", ["--t-end", "4000"]],
  ["SIGKILL", ["--t-end", "3000", "--method", "trapezoid", "--steps", "600000"]],
])("after %s a run goes on to the very table of an unbroken one", async (signal, flags) => {
  const { cwd, solve, read } = workspace({ "m.fde": DELAYED });
  const { child, ended } = startFracsolve(["solve", "m.fde", ...flags, ...SAVING], { cwd });
  while (!existsSync(join(cwd, "run.state"))) await sleep(5);
  await sleep(100);
  child.kill(signal);
  expect((await ended).status).not.toBe(0);
  appendFileSync(join(cwd, "out.csv"), "123,half a ro");
  expect(solve("m.fde", ...SAVING, "--resume").status).toBe(0);
  expect(read("out.csv")).toBe(solve("m.fde", ...flags).stdout);
});

test("an extension asks for its rows where the run had a list of times, and does not vouch for a path's steps", () => {
  const { solve, read } = workspace({ "m.fde": "noise W; x' = -x + 0.1*x*W'; x(0) = 1; t = 0 .. 2" });
  expect(solve("m.fde", ...SAVING, "--times", "1,2").stderr).toMatch(/A path takes/);
  const extend = (...flags) => solve("m.fde", ...SAVING, "--resume", "--t-end", "4", ...flags);
  expect(extend().stderr).toMatch(/Give --times or --samples/);
  expect(extend("--times", "3,4").stderr).toBe("");
  expect(rowsOf(read("out.csv")).map(([t]) => t)).toEqual([1, 2, 3, 4]);
});

test("an extension keeps every earlier row, in chaos too", () => {
  const { solve, read } = workspace({ "m.fde": LORENZ });
  solve("m.fde", ...SAVING, "--samples", "61");
  const first = read("out.csv");
  expect(solve("m.fde", ...SAVING, "--resume", "--t-end", "100.5").stderr).toMatch(/chaotic/);
  expect(read("out.csv").startsWith(first)).toBe(true);
  expect(rowsOf(read("out.csv")).map(([t]) => t)).toEqual([...Array(101).keys(), 100.5]);
});

test.each([[[]], [["--method", "hat", "--steps", "300"]]])(
  "an extension has the memory of one long run: %j",
  (flags) => {
    const { solve, read } = workspace({ "m.fde": DELAYED });
    const saving = ["--checkpoint", "run.state", "--out", "out.json"];
    solve("m.fde", ...saving, ...flags, "--samples", "11");
    expect(solve("m.fde", ...saving, "--resume", "--t-end", "200").status).toBe(0);
    const whole = JSON.parse(
      solve(
        "m.fde",
        ...flags.map((flag) => (flag === "300" ? "6000" : flag)),
        "--t-end",
        "200",
        "--samples",
        "201",
        "--json",
      ).stdout,
    );
    const table = JSON.parse(read("out.json"));
    expect(table.rows).toEqual(whole.rows.map(([t, y]) => [t, expect.closeTo(y, 7)]));
    expect([table.complete, table.events]).toEqual([true, whole.events]);
  },
);

test("nothing is overwritten or mixed up", () => {
  const { cwd, solve, read } = workspace({ "m.fde": DELAYED, "other.fde": LORENZ, "mine.csv": "precious" });
  solve("m.fde", ...SAVING, "--steps", "300");
  const table = read("out.csv");
  const refused = (...args) => solve(...args).stderr;
  expect(refused("m.fde", ...SAVING)).toMatch(/exists. Add --resume/);
  expect(refused("other.fde", ...SAVING, "--resume")).toMatch(/another model/);
  expect(refused("m.fde", ...SAVING, "--resume", "--steps", "600")).toMatch(/--steps is not as in the run/);
  expect(refused("m.fde", ...SAVING, "--resume", "--t-end", "5")).toMatch(/not shorten/);
  expect(refused("m.fde", ...SAVING, "--resume", "--t-end", "10.05")).toMatch(/Try --t-end 10.1/);
  expect(refused("m.fde", "--checkpoint", "run.state", "--resume", "--out", "mine.csv")).toMatch(/not the table/);
  expect(refused("m.fde", "--resume")).toMatch(/needs the file of --checkpoint/);
  expect(solve("m.fde", ...SAVING, "--resume").status).toBe(0);
  expect([read("out.csv"), read("mine.csv")]).toEqual([table, "precious"]);
  rmSync(join(cwd, "out.csv"));
  expect(refused("m.fde", ...SAVING, "--resume")).toMatch(/is gone/);
});

test("an input comes from a file, with dates in any order and gaps", () => {
  const { solve } = workspace({
    "m.fde": "y' = u; u = 0; y(0) = 0; t = 0 .. 4",
    "v.csv": "t,rate\n0,1\n4,2\n",
    "w.csv": "date;rate\n2024-03-05;1,5\n2024-03-03;3,5\n2024-03-02;\n2024-03-01;0,5\n",
  });
  const last = (...flags) =>
    rowsOf(solve("m.fde", "--input", "u=w.csv:rate", "--times", "4", "--columns", "y,u", ...flags).stdout)[0];
  expect(last()).toEqual([4, expect.closeTo(9, 10), 1.5]);
  expect(last("--hold", "previous")).toEqual([4, expect.closeTo(8, 10), 1.5]);
  // The value on 2 March is from the row before it.
  expect(last("--hold", "previous", "--start-date", "2024-03-02")).toEqual([4, expect.closeTo(9, 10), 1.5]);
  expect(solve("m.fde", "--input", "u=v.csv:rain").stderr).toMatch(/v\.csv: .*rain/);
  expect(solve("m.fde", "--input", "u=w.csv:rate", "--out", "w.csv").stderr).toMatch(/would be overwritten/);
});

test("--times takes grids, and --after applies to the table", () => {
  const times = (...flags) =>
    rowsOf(fracsolve(["solve", "relaxation", "--t-end", "200", ...flags]).stdout).map(([t]) => t);
  expect(times("--times", "0,0.1..10:3:log,100..200:3")).toEqual([0, 0.1, 1, 10, 100, 150, 200]);
  expect(times("--after", "100", "--samples", "3")).toEqual([100, 150, 200]);
  expect(times("--after", "150", "--samples", "all", "--steps", "12")).toEqual([150, 500 / 3, 550 / 3, 200]);
  expect(fracsolve(["solve", "relaxation", "--times", "0..1"]).stderr).toMatch(/how many times/);
});

test("the default rows do not alias", () => {
  const rows = rowsOf(fracsolve(["solve", "rsv-seirs", "--t-end", "500", "--columns", "I"]).stdout);
  const lastYear = rows.filter(([t]) => t >= 499).map(([, I]) => I);
  expect(Math.max(...lastYear) / Math.min(...lastYear)).toBeGreaterThan(4);
  expect(new Set(rows.slice(1).map(([t], k) => (t - rows[k][0]).toFixed(9))).size).toBe(1);
  expect(rowsOf(fracsolve(["solve", "rsv-seirs"]).stdout)).toHaveLength(501);
});
