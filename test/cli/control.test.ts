import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { curvesOf } from "../plot/read-svg.js";
import { fracsolve, scratchFolder } from "../support/cli.js";

const MODEL = "x' = u + 2*v; x(0) = 0; t = 0 .. 1; control u; control v; maximize x - integral(u^2 + v^2)/2";
const control = (...args) => fracsolve(["control", "-", ...args], { input: MODEL });

test("control prints the states and controls as CSV, and the costs beside it", () => {
  const { status, stdout, stderr } = control("--times", "1", "--rtol", "1e-10");
  const [header, row] = stdout.trim().split("\n");
  expect([status, header]).toEqual([0, "t,x,u,v"]);
  expect(row.split(",").map(Number)).toEqual([1, 5, 1, 2].map((value) => expect.closeTo(value, 3)));
  expect(stderr).toMatch(/^Cost +2.5\nWithout control +0\nOptimality/);
});

test("--json adds the costs, and --only picks a strategy", () => {
  expect(JSON.parse(control("--json", "--only", "v").stdout)).toMatchObject({
    columns: ["t", "x", "v"],
    cost: expect.closeTo(2, 6),
    uncontrolled: 0,
    optimality: expect.closeTo(0, 6),
    converged: true,
  });
});

test("one run gives the table, the figure and the conditions", () => {
  const [out, plot] = ["out.csv", "plot.svg"].map((name) => join(scratchFolder(), name));
  const { stdout } = control("--out", out, "--plot", plot, "--conditions", "latex");
  expect(stdout).toContain("\\begin{align*}\n  \\lambda_{x}(1) &= 1\n\\end{align*}");
  expect(readFileSync(out, "utf8").trim().split("\n")).toHaveLength(502);
  expect(curvesOf(readFileSync(plot, "utf8")).filter((points) => points.length > 1).length).toBeGreaterThanOrEqual(4);
});

test("a model without a control is bad input", () => {
  const { status, stderr } = fracsolve(["control", "rsv-seirs"]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("the model has no control")]);
});
