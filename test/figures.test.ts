import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { curvesOf } from "./plot/read-svg.js";
import { scratchFolder } from "./support/cli.js";

const SCRIPT = fileURLToPath(new URL("../scripts/figures.js", import.meta.url));

test("the papers' tables and figures are redrawn, with the papers' numbers", () => {
  const folder = scratchFolder();
  const { status, stderr } = spawnSync(process.execPath, [SCRIPT, folder], { encoding: "utf8" });
  expect([status, stderr]).toEqual([0, ""]);
  const read = (name) => readFileSync(join(folder, name), "utf8");
  const column = (name, heading) => {
    const [header, ...rows] = read(name)
      .trimEnd()
      .split("\n")
      .map((line) => line.split(","));
    return rows.map((row) => Number(row[header.indexOf(heading)]));
  };

  expect(column("hat-table-1.csv", "error_y1")).toEqual([
    1.91e-3, 1.32e-4, 8.46e-6, 5.32e-7, 3.33e-8, 2.08e-9, 1.3e-10,
  ]);
  expect(column("hat-table-1.csv", "error_y2")).toEqual([
    1.67e-3, 1.1e-4, 7.02e-6, 4.41e-7, 2.76e-8, 1.72e-9, 1.08e-10,
  ]);
  expect(column("hiv-examples.csv", "R0").map((r0) => r0.toFixed(3))).toEqual(["0.739", "4.594"]);
  expect(column("hiv-examples.csv", "S").map(Math.floor)).toEqual([3055, 8775]);
  expect(column("perturbation-series.csv", "x_0").at(-1)).toBeCloseTo(Math.exp(-5), 10);

  const figures = readdirSync(folder).filter((name) => name.endsWith(".svg"));
  expect(figures.map((name) => curvesOf(read(name)).filter((points) => points.length > 1).length >= 8)).toEqual(
    Array(10).fill(true),
  );
});
