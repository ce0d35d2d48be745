// What the page's controls do and say.
import { expect } from "vitest";
import { models } from "../../src/index.js";
import { browserTest } from "../support/browser.js";
import { editorText, enter, field, point, poll, save, slider, solved, stateOf, textOf, type, visit } from "./drive.js";

const DECAY = "k = 1; alpha = 0.8; D^alpha y = -k*y; y(0) = 1; t = 0 .. 10";
const SLOW = { model: models["rsv-seirs"].source, method: "hat", steps: 9e8 };
const focused = (page) => page.evaluate(() => document.activeElement.id);
const csvLines = async (page) => (await save(page, "#csv")).text.trim().split("\n");
const chartTexts = (page) => poll(() => page.locator("#chart text").allTextContents());

/** Whether the middle of an element is on the screen, and nothing covers it. */
const isSeen = (locator) =>
  locator.evaluate((node) => {
    const { x, y, width, height } = node.getBoundingClientRect();
    return node.contains(document.elementFromPoint(x + width / 2, y + height / 2));
  });

async function open(state, size = { width: 1280, height: 800 }) {
  const { page } = await visit(state);
  await page.setViewportSize(size);
  await solved(page);
  return page;
}

browserTest("Compare orders sets the order itself", async () => {
  const page = await open({ model: "y'' + 0.2*y' + y = 0; y(0) = 1; y'(0) = 0; t = 0 .. 1", orders: [1.5] });
  await chartTexts(page).toEqual(expect.arrayContaining(["order of y = 1.5", "order of y = 2"]));
  await type(page, "eps = 0.1; alpha = 1 - eps; D^alpha y = 1; y(0) = 0; t = 0 .. 1");
  await enter(page.locator("#orders"), "0.7");
  const end = (await csvLines(page)).findLast((line) => line.startsWith("alpha = 0.7,"));
  // 1/Γ(1.7)
  expect(Number(end.split(",")[2])).toBeCloseTo(1.1005474055, 7);

  await type(page, String.raw`{}^{ABC}_0 D_t^{0.9} y(t) = -\lambda y(t); lambda = 1; y(0) = 1; t = 0 .. 5`);
  await enter(page.locator("#orders"), "0.5");
  const underAbc = (await csvLines(page)).findLast((line) => line.startsWith("order of y = 0.5,"));
  // B/(B + ½)·erfcx(√5/(2B + 1)), with B = ½ + ½/√π. Without ABC it would be 0.232326.
  expect(Number(underAbc.split(",")[2])).toBeCloseTo(0.2838080954, 7);
});

browserTest("in a large model, a value is solved as typed, and a label follows n", async () => {
  const page = await open({ model: models.diffusion.source });
  await enter(field(page, "n"), "149");
  await field(page, "kappa").selectText();
  await page.keyboard.type("0.");
  await field(page, "u[150]").waitFor();
  await page.keyboard.type("25\n");
  await enter(field(page, "u[150]"), "2");
  await editorText(page).toMatch(/kappa = 0\.25;.*u\[n \+ 1\] = 2\n/s);
});

browserTest("a small box of a phase plane shows a smooth curve", async () => {
  const model = "x' = -x/2 - y; y' = x - y/2; x(0) = 1; y(0) = 0; t = 0 .. 30";
  const ends = [-2e-5, 2e-5];
  const page = await open({ model, view: "y against x", box: [ends, ends] });
  const paths = await page.locator("#chart path").evaluateAll((all) => all.map((path) => path.getAttribute("d")));
  const { width, height } = await page.locator("#chart").boundingBox();
  const curve = paths.reduce((longest, path) => (path.length > longest.length ? path : longest));
  const corners = Array.from(curve.matchAll(/(-?[\d.]+)[ ,](-?[\d.]+)/g), ([, x, y]) => [Number(x), Number(y)]);
  const seen = corners.filter(([x, y]) => x > 0 && x < width && y > 0 && y < height);
  const sides = seen.slice(1).map(([x, y], k) => Math.hypot(x - seen[k][0], y - seen[k][1]));
  expect(sides.length).toBeGreaterThan(20);
  expect(Math.max(...sides)).toBeLessThan(10);
});

browserTest("during a long run and after Cancel, nothing of the last model shows as current", async () => {
  const page = await open({ model: "y' = y^2; y(0) = 1; t = 0 .. 2" });
  await textOf(page, "#solve-error").toMatch(/stopped at/);
  await page.selectOption("#method", "hat");
  await page.fill("#steps", String(SLOW.steps));
  await type(page, SLOW.model);
  await textOf(page, "#status").toBe("Solving…");
  expect(await page.innerText("#solve-error")).toBe("");
  await page.locator("#cancel").dblclick({ delay: 30 });
  await point(page, 0.5, 0.5);
  expect(await Promise.all(["#readout", "#again"].map((id) => page.isVisible(id)))).toEqual([false, true]);
  await textOf(page, "#status").toBe("Cancelled.");
});

browserTest("a slow analysis shows that it runs, and can be cancelled and started again", async () => {
  const model = "u[i]' = sin(9*u[i]) + sum(cos(u[j]*i/j) for j in 1..150)/150 for i in 1..150";
  const { page } = await visit({ model: `${model}; u[i](0) = 0 for i in 1..150; t = 0 .. 1e-6` });
  await page.locator("#analysis-progress").waitFor();
  await page.click("#analysis-cancel");
  await textOf(page, "#analysis").toBe("Cancelled.");
  await page.keyboard.press("Enter");
  await textOf(page, "#analysis").toBe("Analysing…");
  await page.click("#analysis-cancel");
  await page.selectOption("#example", "hiv-endemic");
  await textOf(page, "#analysis").toContain("R₀ = 4.594");
});

browserTest("an inaccurate answer is called so, above a tall chart", async () => {
  const model = "u[i]' = -i*u[i] for i in 1..12; u[i](0) = 10^i for i in 1..12; t = 0 .. 1";
  const page = await open({ model, method: "gl", steps: 4 });
  await textOf(page, "#status").toMatch(/^Inaccurate/);
  expect(await isSeen(page.locator("#warnings li", { hasText: "inaccurate" }))).toBe(true);
});

browserTest("the CSV follows the view and the zoom, and the zoom follows a shorter span", async () => {
  const model = "y' = 1; f = 2*y; y(0) = 0; t = 0 .. 9";
  const page = await open({ model, view: "f", zoom: [2, 8] });
  const [head, ...rows] = await csvLines(page);
  expect(head).toBe("t,y,f");
  expect(`${rows[0]},${rows.at(-1)}`.split(",").map((cell) => Math.round(cell))).toEqual([2, 2, 4, 8, 8, 16]);
  const ends = () => Promise.all(["#zoom-from", "#zoom-to"].map((id) => page.inputValue(id)));
  await type(page, model.replace("9", "5"));
  await poll(ends).toEqual(["2", ""]);
  await type(page, model.replace("9", "1"));
  await poll(ends).toEqual(["", ""]);
  await poll(() => stateOf(page)).toEqual({
    model: model.replace("9", "1"),
    method: "collocation",
    rtol: 1e-8,
    view: "f",
  });
});

browserTest("at phone width, typing in a value field does not scroll the page", async () => {
  const page = await open(undefined, { width: 390, height: 844 });
  await field(page, "alpha").click();
  const before = await page.evaluate(() => scrollY);
  await page.keyboard.type("123", { delay: 30 });
  expect(await page.evaluate(() => scrollY)).toBe(before);
});

browserTest("on a laptop, no slider hides in a box, and R0 and the chart are in sight of each", async () => {
  const page = await open();
  await textOf(page, "#r0").toBe("R₀ = 4.594");
  for (const name of ["beta1", "beta2"]) expect(await isSeen(slider(page, name))).toBe(true);
  expect(await page.locator("#sliders").evaluate((box) => box.scrollHeight - box.clientHeight)).toBe(0);
  await slider(page, "A(0)").focus();
  for (const id of ["#r0", "#chart"]) expect(await isSeen(page.locator(id))).toBe(true);
});

browserTest("a field takes a fraction or a count with commas, and says why it refuses anything else", async () => {
  const page = await open({ model: DECAY, method: "gl", steps: 500 });
  await enter(field(page, "k"), "0,3");
  await textOf(page, "#sliders").toContain("0.3 for a decimal");
  await enter(field(page, "k"), "1/4");
  await editorText(page).toMatch(/^k = 0\.25;/);
  await textOf(page, "#sliders").not.toContain("decimal");
  await enter(page.locator("#steps"), "many");
  await textOf(page, "#settings-error").toMatch(/^Write a number/);
  await enter(page.locator("#steps"), "1,000");
  await textOf(page, "#status").toContain("1,000 gl steps");
  expect(await page.innerText("#settings-error")).toBe("");
});

browserTest("Reset restores a range and keeps the focus, and Tab finds the sliders just after typing", async () => {
  const page = await open({ model: DECAY });
  await enter(field(page, "k"), "50");
  await page.locator("#reset").press("Enter");
  await editorText(page).toBe(DECAY);
  expect([await slider(page, "k").getAttribute("max"), await focused(page)]).toEqual(["2", "reset"]);

  await type(page, `# new\n${DECAY}`);
  for (const key of ["Tab", "Tab", "Tab", "ArrowRight"]) await page.keyboard.press(key);
  await editorText(page).toBe(`# new\n${DECAY.replace("0.8", "0.805")}`);
  expect(await focused(page)).toBe(await slider(page, "alpha").getAttribute("id"));
});

browserTest("a model with groups has whole labels, equilibria and readouts, and I against S", async () => {
  const page = await open({
    model: `transmission_between_groups = [1, 2]; S[i]' = i - S[i] for i in 1..9; I[i]' = -I[i] for i in 1..9
      S[i](0) = 0 for i in 1..9; I[i](0) = 1 for i in 1..9; t = 0 .. 1`,
  });
  const label = page.locator("label", { hasText: "groups[2]" });
  expect(await label.evaluate((node) => node.scrollWidth - node.clientWidth)).toBe(0);
  await textOf(page, "#analysis").toMatch(/S\[9\]\s=\s9, .*I\[9\]\s=\s0/);
  await point(page, 0.8, 0.7);
  await textOf(page, "#readout").toContain("I[9]");
  await page.selectOption("#view", "I against S");
  await chartTexts(page).toEqual(expect.arrayContaining(["S", "I", "I[9]"]));
});

browserTest("compared orders keep their colours, and one that blows up leaves the chart", async () => {
  const page = await open({ model: "a = 1; D^a y = y^2; y(0) = 1; t = 0 .. 0.5", orders: [0.5, 0.95] });
  await chartTexts(page).toEqual(expect.arrayContaining(["Off the chart: a = 0.5.", "2.0"]));
  const strokes = () =>
    page.locator("#chart [stroke]").evaluateAll((all) => all.map((node) => node.getAttribute("stroke")));
  const colours = async () => [...new Set(await strokes())].filter((colour) => /0072b2|d55e00|009e73/.test(colour));
  expect(await colours()).toEqual(["#d55e00", "#009e73", "#0072b2"]);
  await enter(field(page, "a"), "0.9");
  await poll(colours).toEqual(["#d55e00", "#0072b2", "#009e73"]);
});

browserTest("messages fit the page and the model", async () => {
  const page = await open({ model: "y' = -y; y(0) = 1; t = 0 .. 3; at 1: y = 2" });
  await textOf(page, "#analysis").toMatch(/^Not analysed: .*events.* Take them out to analyse the rest\.$/);
  await type(page, "operator CF; D^0.8 y = -y; y(0) = 1; t = 0 .. 1");
  await solved(page);
  await page.click("#race");
  await textOf(page, "#race-result").toMatch(/^This model has no past to sum/);
  await page.selectOption("#example", "rsv-treatment");
  await textOf(page, "#warnings").toContain("holds T at 0");
});
