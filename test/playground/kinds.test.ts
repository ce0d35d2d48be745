// Orders that are no constants, maps, and models without a state.
import { expect, test } from "vitest";
import { mittagLeffler, parseModel } from "../../src/index.js";
import { raceJob } from "../../src/playground/worker/race-job.js";
import { browserTest } from "../support/browser.js";
import { savedRows, textOf, visit } from "./drive.js";
import { moved, slidersOf, solved } from "./in-worker.js";

const REST = "; y(0) = 1; t = 0 .. 2";
const MAP = "operator difference; D^0.5 y = -y/2; y(0) = 1; t = 0 .. 3";

test.each([
  `D^(0.7 + 0.1*t) y = -y${REST}`,
  `a = 0.5 + y/4; D^a y = -y${REST}`,
  `a = if(t < 1, 1, 0.5); at 1: restart; D^a y = -y${REST}`,
  `integral(D^a y for a in 0 .. 1) = -y${REST}`,
  `y' + integral(D^a y for a in 0.2 .. 0.8) = -y${REST}`,
  "y = transfer(1/(s^0.5 + 1), 1); t = 0 .. 2",
  "y = sin(t); t = 0 .. 2",
  `operator tempered(0.5); y' = -y${REST}`,
])("no slider and no compared order puts a number in place of the order of %s", (model) => {
  expect(slidersOf(model).filter(({ kind }) => kind === "exponent")).toEqual([]);
  const { readings, warnings } = solved({ model, orders: [0.6, 0.7] });
  expect(readings.map(({ label }) => label)).toEqual(["as written"]);
  expect(warnings).toEqual([expect.stringMatching(/no constant order to compare/)]);
});

test("beside a distributed order, only the constant one is compared", () => {
  const at = (order) => `D^${order} y = -y + integral(D^a y for a in 0.1 .. 0.3)${REST}`;
  const { rows } = solved({ model: at(0.5), orders: [0.7] });
  expect(rows.at(-1)).toEqual(["order of y = 0.7", ...solved({ model: at(0.7) }).rows.at(-1)]);
});

test("a transfer function is drawn, and compared in a power that is a parameter", () => {
  const { columns, rows } = solved({ model: "a = 0.5; y = transfer(1/(s^a + 1), 1); t = 0 .. 1", orders: [0.7] });
  expect(columns).toEqual(["run", "t", "y"]);
  expect(rows.at(-1)).toEqual(["a = 0.7", 1, expect.closeTo(1 - mittagLeffler(-1, 0.7), 7)]);
});

test.each([
  // At order 1 these are y′ + y/2 = −y, and y′ = −0.8·t^−0.2·y, and 2·y′ = −y.
  ["operator tempered(0.5); D^0.9 y = -y", Math.exp(-3)],
  ["operator FFP(0.8); D^(0.9) y = -y", Math.exp(-(2 ** 0.8))],
  [String.raw`{}^{FFP}_0 D_t^{0.9,0.8}\,y = -y`, Math.exp(-(2 ** 0.8))],
  ["operator CF continuous; normalization 2; D^0.9 y = -y", Math.exp(-1)],
])("an order that is moved to 1 or compared with it keeps the operator of %s", (equation, exact) => {
  const model = equation + REST;
  const atOne = moved(model, { "order of y": 1 });
  const lastOf = (state) => solved(state).rows.at(-1).at(-1);
  expect(lastOf({ model: atOne })).toBeCloseTo(exact, 7);
  expect(lastOf({ model, orders: [1] })).toBeCloseTo(exact, 7);
  expect(lastOf({ model: moved(atOne, { "order of y": 0.9 }) })).toBeCloseTo(lastOf({ model }), 7);
});

test("a map has rows only at whole times, in a zoom too", () => {
  const timesIn = (zoom) => solved({ model: MAP, zoom }).rows.map(([t]) => t);
  expect([timesIn(undefined), timesIn([0.5, 2.5]), timesIn([1.2, 1.8])]).toEqual([[0, 1, 2, 3], [1, 2], []]);
});

test("a race that its method cannot run gives no advice on the page's method", () => {
  expect(() => raceJob(parseModel(MAP), () => {})).toThrow(/^hat cannot serve .* the operator difference\.$/);
});

browserTest("the page solves a map with its default method", async () => {
  const { page } = await visit({ model: MAP });
  // y(n) = 1 + Σ w(n − 1 − k)·f(k), with the weights 1, 1/2 and 3/8.
  expect(await savedRows(page)).toEqual([1, 0.5, 0.5, 0.4375].map((y, t) => [t, expect.closeTo(y, 12)]));
  expect(await page.locator("#rtol-field").isHidden()).toBe(true);
});

browserTest("the page draws the quantities of a model without a state", async () => {
  const { page } = await visit({ model: "x = t; y = D^0.5 x; t = 0 .. 1" });
  expect((await savedRows(page)).at(-1)).toEqual([1, 1, expect.closeTo(2 / Math.sqrt(Math.PI), 7)]);
  await page.click("#race");
  await textOf(page, "#race-result").toMatch(/times as fast/);
});

browserTest.each([
  ["noise W; space x in 0 .. 1 periodic cells 9", "noise space in periodic cells"],
  ["operator CF continuous; every 2 from 1 until 5: restart", "operator continuous every from until restart"],
  ["at 1: operator ABC; when y > 1: stop", "at operator when stop"],
  ["y = transfer(1/s, D_RL^0.5 x) + integral(a for a in 0 .. 1)", "transfer D_RL integral for in"],
  ["noise = space + from; until = stop*restart; cells = if(t, 1, periodic)", "if"],
])("the editor marks the keywords of %s", async (model, words) => {
  const { page } = await visit({ model });
  await page.locator(".keyword").first().waitFor();
  expect(await page.locator(".keyword").allInnerTexts()).toEqual(words.split(" "));
});
