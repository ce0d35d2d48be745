import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { fracsolve, scratchFolder } from "../support/cli.js";

const example = (name) => fileURLToPath(new URL(`../../examples/${name}`, import.meta.url));
const DATA = "t,=y\n1,2\n2,4\n3,6\n4,8\n";
const BASE = ["fit", "line.fde", "data.csv"];

function workplace() {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "line.fde"), "c = 1 # the slope\r\nd = 1\r\ny' = c*d; y(0) = 0; t = 0 .. 2\r\n");
  writeFileSync(join(cwd, "data.csv"), DATA);
  return { cwd, read: (name) => readFileSync(join(cwd, name), "utf8") };
}

describe("fracsolve fit", () => {
  it("finds the values that the weekly example was simulated with", () => {
    const free = ["--free", "alpha=0.5..1,beta", "--free", "reported=0..1"];
    const observe = ["--observe", "increase(C)=New Cases", "--likelihood", "poisson", "--json"];
    const { stdout, status } = fracsolve([
      "fit",
      example("outbreak.fde"),
      example("outbreak-weekly.csv"),
      ...free,
      ...observe,
    ]);
    const result = JSON.parse(stdout);
    expect(status).toBe(0);
    expect(result).toMatchObject({ format: "fracsolve-fit", version: 1, orderOne: { preferred: false } });
    expect(result.warnings).toEqual([expect.stringMatching(/^alpha and beta can hardly be told apart/)]);
    for (const [name, truth] of Object.entries({ alpha: 0.85, beta: 0.35, reported: 0.3 })) {
      expect(Math.abs(result.params[name].value - truth)).toBeLessThan(3 * result.params[name].stderr);
    }
    expect(result.series[0].residuals).toHaveLength(15);
  });

  it("ships only data that say they are simulated", () => {
    const names = readdirSync(example("")).filter((name) => name.endsWith(".csv"));
    expect(names.map((name) => readFileSync(example(name), "utf8").slice(0, 16))).toEqual(
      Array(3).fill("# Simulated data"),
    );
  });

  it("prints a report, and writes the model, the residuals and the plot", () => {
    const { cwd, read } = workplace();
    const files = ["--save", "line.fde", "--out", "out.csv", "--plot", "fit.svg"];
    const { stdout, stderr } = fracsolve(
      [...BASE, "--free", "c=0..3", "--set", "d=0.5", "--observe", "y==y", ...files],
      { cwd },
    );
    expect(stdout).toMatch(/^Least-squares fit of y to =y: 4 values\n.*\n {2}c +3 .*on a bound\n/);
    expect(stderr).toMatch(/^warning: c ended on its upper bound/);
    expect(read("line.fde")).toBe("c = 3 # the slope\r\nd = 0.5\r\ny' = c*d; y(0) = 0; t = 0 .. 4\r\n");
    const [header, first] = read("out.csv").split("\n");
    expect(header).toBe("t,quantity,column,observed,fitted,residual,lower,upper,prediction_lower,prediction_upper");
    expect(first.split(",").slice(0, 4)).toEqual(["1", "y", "'=y", "2"]);
    expect(Number(first.split(",")[5])).toBeCloseTo(0.5, 9);
    expect(read("fit.svg")).toMatch(/<svg.*>residual</s);
  });

  it("picks rows of a workbook, and reports formulas of an array's elements", () => {
    const book = fileURLToPath(new URL("../cases/data/regions.xlsx", import.meta.url));
    const input = "k = [[1, 0.1], [1, 1]]; y' = k[1, 2]*y; y(0) = 9; t = 0 .. 21";
    const picks = "--where region=North --from 2020-01-12 --to 2020-01-19 --start-date 2020-01-05 --sheet Counts";
    const flags = `${picks} --free k[1,2] --set y(0)=20 --observe y=cases --report k[1,2],max(k[1,1],2) --json`;
    const { series, reports } = JSON.parse(fracsolve(["fit", "-", book, ...flags.split(" ")], { input }).stdout);
    expect(series[0]).toMatchObject({ t: [7, 14], observed: [57, 162] });
    expect(reports["k[1,2]"].value).toBeCloseTo(Math.log(162 / 20) / 14, 3);
    expect(reports["max(k[1,1],2)"].value).toBe(2);
  });

  it("reads the data from standard input", () => {
    const { cwd } = workplace();
    const { stdout } = fracsolve(["fit", "line.fde", "-", "--free", "c", "--observe", "y", "--json"], {
      cwd,
      input: "t;Y\n1;2,5\n2;5\n",
    });
    expect(JSON.parse(stdout).params.c.value).toBeCloseTo(2.5, 8);
  });

  it.each([
    ["--observe y==y", /--free beta=0.1..5/],
    ["--free c=2 --observe y==y", /expected bounds/],
    ["--free c=0...5 --observe y==y", /expected bounds/],
    ["--free c=0,1..5 --observe y==y", /decimal point/],
    ["--free c --free c --observe y==y", /twice/],
    ["--free c --observe y=z", /data.csv: unknown column "z"/],
    ["--free c --observe y==y --out ./data.csv", /is the data file/],
    ["--free c --observe y==y --save data.csv", /ends in .fde/],
  ])("refuses %s", (flags, message) => {
    const { cwd, read } = workplace();
    const { status, stdout, stderr } = fracsolve([...BASE, ...flags.split(" ")], { cwd });
    expect([status, stdout, read("data.csv")]).toEqual([2, "", DATA]);
    expect(stderr).toMatch(message);
  });
});
