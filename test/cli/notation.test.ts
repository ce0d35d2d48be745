import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { textsOf } from "../plot/read-svg.js";
import { fracsolve, scratchFolder } from "../support/cli.js";

const GRID = "u[i, j]' = -i*j*u[i, j] for i in 1..n for j in 1..n; u[i, j](0) = 1 for i in 1..n for j in 1..n; n = 2";

test("an array stands for its elements in --columns, at the size that --set gives", () => {
  const { stdout } = fracsolve([
    "solve",
    "diffusion",
    "--set",
    "n=3",
    "--set",
    "u[4]=2",
    "--columns",
    "u",
    "--times",
    "0",
  ]);
  const [header, row] = stdout.trim().split("\n");
  expect(header).toBe("t,u[0],u[1],u[2],u[3],u[4]");
  expect(row.split(",").map(Number)).toEqual(
    [0, 0, Math.SQRT1_2, 1, Math.SQRT1_2, 2].map((x) => expect.closeTo(x, 12)),
  );
});

test("names may hold commas, and --t-end supplies the span", () => {
  const flags = [
    "--t-end",
    "1",
    "--vary",
    "u[1, 2](0)=1,3",
    "--report",
    "final(u[1,2]),final(u[2, 2])",
    "--workers",
    "2",
  ];
  const [header, , row] = fracsolve(["sweep", "-", ...flags], { input: GRID }).stdout.split("\n");
  expect(header).toBe('"u[1,2](0)","final(u[1,2])","final(u[2,2])",status');
  expect(row.split(",", 3).map(Number)).toEqual([3, 3 * Math.exp(-2), Math.exp(-4)].map((x) => expect.closeTo(x, 7)));
});

test("every error is shown with its line", () => {
  const { status, stderr } = fracsolve(["solve", "-"], { input: "par k=1\ny' = -k*y*b\ny(0) = 1; t = 0 .. 1" });
  expect(status).toBe(2);
  expect(stderr).toMatch(/^error: line 1.*"k = 1".\n {2}par k=1\n {2}\^+\nerror: line 2.*unknown name "b"/);
});

test("a span from --t-end is not missed where there are errors", () => {
  const { stderr } = fracsolve(["solve", "-", "--t-end", "1"], { input: "y' = -b*y; y(0) = 1" });
  expect(stderr.match(/^error:.*/gm)).toEqual([expect.stringMatching('unknown name "b"')]);
});

test("elements are fitted and observed by flags", () => {
  const data = join(scratchFolder(), "data.csv");
  writeFileSync(data, `t,b\n${[0.5, 1, 1.5, 2].map((t) => `${t},${3 * Math.exp(-2 * t)}`).join("\n")}`);
  const flags = ["--free", "u[1, 2](0)", "--observe", "u[1, 2]=b", "--json"];
  const { stdout } = fracsolve(["fit", "-", data, ...flags], { input: `${GRID}; t = 0 .. 2` });
  expect(JSON.parse(stdout).params["u[1,2](0)"].value).toBeCloseTo(3, 6);
});

test.each([
  [
    ["diffusion", "--set", "n=20"],
    ["u", "index", "t"],
  ],
  [
    ["-", "--set", "n=4", "--t-end", "1"],
    ["u[i, j] at t = 0.5", "i", "j"],
  ],
])("many elements are drawn as a map: %j", (args, labels) => {
  const path = join(scratchFolder(), "map.svg");
  fracsolve(["solve", ...args, "--plot", path], { input: GRID });
  expect(textsOf(readFileSync(path, "utf8"))).toEqual(expect.arrayContaining(labels));
});
