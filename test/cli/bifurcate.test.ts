import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bifurcate, models, parseModel } from "../../src/index.js";
import { plot } from "../../src/plot.js";
import { bifurcationFigure } from "../../src/results/figures/bifurcation.js";
import { fracsolve, scratchFolder } from "../support/cli.js";

const BACKWARD = join(import.meta.dirname, "../cases/dynamics/backward.fde");

test("bifurcate prints JSON, which can be drawn again", () => {
  const { status, stdout } = fracsolve(
    "bifurcate hiv-screening-delay --set theta=0.5 --vary tau=0..5 --json".split(" "),
  );
  expect(status).toBe(0);
  const stored = JSON.parse(stdout);
  expect(stored.points).toMatchObject([
    { kind: "hopf", value: expect.closeTo(2.713895013, 8), state: { I: expect.closeTo(424.26665, 4) } },
  ]);
  expect(plot(stored, { columns: ["S"] })).toContain("Hopf point");
  expect(() => plot(stored, { against: "r0" })).toThrow(/R0 does not change/);
}, 60_000);

test("bifurcate writes CSV, and draws", () => {
  const [table, figure] = ["branches.csv", "branches.svg"].map((name) => join(scratchFolder(), name));
  const run = fracsolve(["bifurcate", BACKWARD, "--vary", "beta=0.1..2", "--out", table, "--plot", figure]);
  expect(run).toMatchObject({ status: 0, stdout: expect.stringContaining("Fold at beta") });
  expect(readFileSync(table, "utf8")).toMatch(/^branch,beta,r0,I,stability\n1,0.1,0.1,0,stable\n/);
  expect(readFileSync(figure, "utf8")).toContain("is backward");
}, 60_000);

test("a stretch that rises and falls again shows how far", () => {
  const file = join(scratchFolder(), "arch.fde");
  writeFileSync(file, "p = 1; I' = I*(p*(4 - p) - 3 - I); I(0) = 1; t = 0 .. 1; infected I");
  expect(fracsolve(["bifurcate", file, "--vary", "p=0..4"]).stdout).toMatch(/p = 1 to 3 +I = 0, through about 1\n/);
}, 60_000);

test.each([
  [["--vary", "beta=0.1..2:20"], /without a count/],
  [["--vary", "beta=1,2"], /expected a range/],
  [["--vary", "beta=1..2", "--vary", "beta=0..1"], /varied twice/],
  [["--vary", "beta=1..2", "--vary", "I(0)=0..1", "--plot", "x.svg", "--against", "r0"], /one parameter/],
])(
  "bifurcate refuses %j",
  (flags, message) => {
    expect(fracsolve(["bifurcate", BACKWARD, ...flags])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  },
  60_000,
);

test("stable branches are solid and unstable ones dashed, against the parameter or R0", () => {
  const spans = ({ series }, kind) =>
    series.filter((line) => line.kind === kind).map(({ x }) => [x[0], x.at(-1)].map((end) => +end.toFixed(4)));
  const [panel] = bifurcationFigure(bifurcate(parseModel(readFileSync(BACKWARD)), { vary: { beta: [0.1, 2] } })).panels;
  expect(spans(panel, "line")).toEqual([
    [0.1, 1],
    [0.5701, 2],
  ]);
  expect(spans(panel, "dashed")).toEqual([
    [1, 2],
    [1, 0.5701],
  ]);
  const { panels } = bifurcationFigure(bifurcate(models["hiv-endemic"], { vary: { Q0: [0, 766] } }), { against: "r0" });
  expect(panels.map(({ y }) => y.label)).toEqual(["I", "J"]);
  expect(spans(panels[0], "dashed")).toEqual([[1, 4.5944]]);
}, 60_000);

test("unstable branches that coincide in a state are dashed once", () => {
  const model = parseModel("p = 1; x' = x*(p - x); y' = y; x(0) = 1; y(0) = 0; t = 0 .. 1");
  const [, { series }] = bifurcationFigure(bifurcate(model, { vary: { p: [-1, 2] } })).panels;
  const lengths = series.filter(({ kind }) => kind === "dashed").map(({ x }) => Math.abs(x.at(-1) - x[0]));
  expect(lengths.reduce((sum, length) => sum + length)).toBeCloseTo(3, 6);
});
