import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { mittagLeffler } from "../../src/index.js";
import { fracsolve, scratchFolder } from "../support/cli.js";

const ROD = fileURLToPath(new URL("../cases/space/rod.fde", import.meta.url));
const rod = (x, t) => mittagLeffler(-(Math.PI ** 2) * t ** 0.7, 0.7) * Math.sin(Math.PI * x);

test("solve prints a row for each time and point", () => {
  const { stdout } = fracsolve([
    "solve",
    ROD,
    "--times",
    "0.1,1",
    "--points",
    "x=5",
    "--columns",
    "x,u,middle",
    "--json",
  ]);
  const { columns, rows, stats } = JSON.parse(stdout);
  expect(columns).toEqual(["t", "x", "u", "middle"]);
  const expected = [0.1, 1].flatMap((t) =>
    [0, 0.25, 0.5, 0.75, 1].map((x) => [t, x, expect.closeTo(rod(x, t), 7), expect.closeTo(rod(0.5, t), 7)]),
  );
  expect(rows).toEqual(expected);
  expect(stats.spaceError).toBeLessThan(1e-6);
});

test("fit reads the coordinate from its column", () => {
  const folder = scratchFolder();
  const [model, data] = ["rod.fde", "data.csv"].map((name) => join(folder, name));
  writeFileSync(
    model,
    "space x in 0 .. 1; k = 2; D^0.7 u = k*u_xx; u(0, t) = 0; u(1, t) = 0; u(x, 0) = sin(pi*x); t = 0 .. 1",
  );
  const rows = [0.1, 0.5].flatMap((t) => [0.2, 0.5, 0.9].map((x, k) => `${x},${t},S${k},${rod(x, t)}`));
  writeFileSync(data, ["x,time,sensor,heat", ...rows].join("\n"));
  const { stdout, stderr } = fracsolve([
    "fit",
    model,
    data,
    "--free",
    "k=0.5..3",
    "--observe",
    "u=heat",
    "--starts",
    "1",
    "--json",
  ]);
  expect(stderr).toBe("");
  const { params, series } = JSON.parse(stdout);
  expect(params.k.value).toBeCloseTo(1, 6);
  expect(series[0].points.x).toEqual([0.2, 0.5, 0.9, 0.2, 0.5, 0.9]);
});
