import { expect, test } from "vitest";
import { drawnNames } from "../../src/results/figures/curves/array-map.js";
import { solutionFigure } from "../../src/results/figures/curves/panels.js";

const line = (name, slope) => ({ name, x: Float64Array.of(0, 1, 4), y: Float64Array.of(0, slope, 4 * slope) });
const range = (count) => Array.from({ length: count }, (_, k) => k + 1);

test("the elements of a small array share a panel, where one axis shows them all", () => {
  const slopes = { "S[1]": 100, "S[2]": 200, "I[1]": 1, "I[2]": 2, "R[1]": 1, "R[2]": 100, v: 1 };
  const { panels } = solutionFigure(Object.entries(slopes).map(([name, slope]) => line(name, slope)));
  expect(panels.map(({ y }) => y.label)).toEqual(["S", "I", "R[1]", "R[2]", "v"]);
});

test("a map has the value of each element at each time, and other curves stay lines", () => {
  const [map, chart] = solutionFigure([line("v", 1), ...range(13).map((i) => line(`u[${i}]`, i))]).panels;
  expect([map.y.values, chart.kind]).toEqual([range(13), "chart"]);
  expect(map.values).toEqual(range(13).flatMap((i) => map.x.values.map((t) => expect.closeTo(i * t, 12))));
});

test("two indices are the two axes", () => {
  const curves = range(5).flatMap((i) => range(3).map((j) => line(`u[${i},${j}]`, 10 * i + j)));
  const { x, y, values } = solutionFigure(curves).panels.at(-1);
  expect([x.values, y.values, values[1], values[5]]).toEqual([range(5), range(3), 4 * 21, 4 * 12]);
  expect(solutionFigure(curves).note).toContain("own scale");
});

test("a long array is thinned evenly", () => {
  const names = drawnNames(["v", ...range(900).map((i) => `u[${i}]`)]);
  expect([names.length, ...names.slice(0, 3)]).toEqual([301, "v", "u[1]", "u[4]"]);
});
