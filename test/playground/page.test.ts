import { pathToFileURL } from "node:url";
import { expect } from "vitest";
import { models, solve } from "../../src/index.js";
import { decodeLink, encodeLink } from "../../src/playground/link.js";
import { browserTest, hostFolder, openPage } from "../support/browser.js";
import { fracsolve, scratchFolder } from "../support/cli.js";
import { relativeError } from "../support/reference.js";
import { linkTo, open, pixels, poll, save, savedRows, solved, stateOf, textOf, type } from "./drive.js";
import { FROZEN_LINK } from "./frozen-link.js";

browserTest("the chart, R0 and the downloads follow a slider, under a strict policy", async () => {
  const { page, faults, requests, url } = await open();
  // R0 = Q0·(beta1·(delta + mu) + beta2·theta) / (mu·(theta + delta + mu)·(delta + mu))
  await textOf(page, "#analysis").toMatch(/R₀ = 4\.594.*unstable.*\bstable/s);
  await solved(page);
  const before = await pixels(page);

  await page.getByRole("slider", { name: "Q0" }).fill("100");
  await textOf(page, "#analysis").toMatch(/R₀ = 0\.5998/);
  expect(await page.locator(".verdict").allInnerTexts()).toEqual(["stable"]);
  await poll(() => pixels(page)).not.toBe(before);
  await textOf(page, ".cm-content").toContain("Q0 = 100 ");

  const rows = await savedRows(page);
  const expected = solve(models["hiv-endemic"], { params: { Q0: 100 }, samples: 501 });
  expect(rows.map(([t]) => t)).toEqual([...expected.t]);
  expect(
    relativeError(
      rows.map((row) => row[2]),
      expected.get("I"),
    ),
  ).toBeLessThan(1e-9);
  expect(await save(page, "#svg")).toEqual({
    name: "hiv-endemic.svg",
    text: expect.stringMatching(/^<svg.*>J<.*<path/s),
  });

  await page.click("#reset");
  await poll(() => pixels(page)).toBe(before);
  expect(requests.filter((request) => !request.startsWith(url))).toEqual([]);
  expect(faults).toEqual([]);
});

browserTest("R0's formula is shown, and a seasonal model is not searched for equilibria", async () => {
  const model = "beta1 = 2; g = 1; mu = 1; I' = beta1*I*(1 - I) - (g + mu)*I; I(0) = 0.1; t = 0 .. 1; infected I";
  const { page, faults } = await open(await encodeLink({ model }));
  await poll(() => page.locator("#formula mfrac > *").allTextContents()).toEqual(["β1", "g+μ"]);
  await page.getByText("As text and LaTeX").click();
  await textOf(page, "#analysis details").toContain("beta1/(g + mu)");
  await page.selectOption("#example", "rsv-seirs");
  await textOf(page, "#analysis").toMatch(/R₀ = 2\.44.*has the period 1, so there are no equilibria/s);
  expect(faults).toEqual([]);
});

browserTest("a long formula wraps, so that a phone shows all of it", async () => {
  const model = `b = [1, 2, 3, 4, 5, 6]; g = [6, 5, 4, 3, 2, 1]; t = 0 .. 1; infected I
    I' = sum(b[i]/(1 + g[i]) for i in 1..6)*I*(1 - I) - I; I(0) = 0.1`;
  const { page } = await open(await encodeLink({ model }), { viewport: { width: 360, height: 640 } });
  await poll(() => page.locator("#formula mfrac").count()).toBe(6);
  expect(await page.locator("#formula").evaluate((box) => box.scrollWidth - box.clientWidth)).toBe(0);
});

browserTest("an error is marked in place, and goes when it is mended", async () => {
  const { page, faults } = await open(await linkTo("relaxation"));
  await solved(page);
  await type(page, "𝛽 = 1; rate = 2\nD^0.5 y = -𝛽*rat*y\ny(0) = 1; t = 0 .. 1");
  await textOf(page, "#model-error").toMatch(/line 2, column 14.*Did you mean "rate"/);
  await textOf(page, ".cm-lintRange-error").toBe("rat");
  await poll(() => page.locator("#csv").isDisabled()).toBe(true);

  await type(page, "rate = 2\nD^0.5 y = -rate*y\ny(0) = 1; t = 0 .. 1");
  await textOf(page, "#model-error").toBe("");
  expect(await page.locator(".cm-lintRange-error").count()).toBe(0);
  // exp(4)·erfc(2)
  expect((await savedRows(page)).at(-1)[1]).toBeCloseTo(0.2553956763105057, 7);
  expect(await page.locator("#sliders label").allInnerTexts()).toEqual(["order of y", "rate"]);

  await page.selectOption("#example", "spiral");
  await textOf(page, "#sliders").toBe("alpha");
  await page.getByRole("textbox", { name: "Model text" }).press("ControlOrMeta+z");
  await textOf(page, ".cm-content").toMatch(/^rate = 2/);
  expect(faults).toEqual([]);
});

browserTest("a run that fails shows why, and the part solved", async () => {
  const { page } = await open(await encodeLink({ model: "y' = y^2; y(0) = 1; t = 0 .. 2" }));
  await textOf(page, "#solve-error").toMatch(/stopped at t = (0\.9999|1)/);
  expect((await save(page, "#csv")).name).toBe("solution.partial.csv");
});

browserTest("a long run can be cancelled, or overtaken by a change", async () => {
  const { page } = await open(await encodeLink({ model: models["rsv-seirs"].source, method: "hat", steps: 9e8 }));
  await page.locator("#cancel").waitFor();
  const workers = page.workers().length;
  await page.click("#cancel");
  await textOf(page, "#status").toBe("Cancelled.");
  await poll(() => page.workers().length).toBeLessThan(workers);
  expect(await page.locator("#csv").isDisabled()).toBe(true);

  await page.keyboard.press("Enter");
  await textOf(page, "#status").toBe("Solving…");
  await page.fill("#steps", "3000");
  await page.keyboard.press("Enter");
  await textOf(page, "#status").toMatch(/^Solved: 3,000 hat steps/);
});

browserTest("a shared link opens the same model in another browser", async () => {
  const { page } = await open(FROZEN_LINK, { permissions: ["clipboard-read", "clipboard-write"] });
  await textOf(page, "#status").toMatch(/^Solved: 600 hat steps/);
  await page.getByRole("textbox", { name: "value of β" }).fill("12.5");
  await page.click("#share");
  await textOf(page, "#share").toBe("Link copied");
  const link = await page.evaluate(() => navigator.clipboard.readText());
  expect((await decodeLink(new URL(link).hash)).model).toMatch(/^β = 12\.5\n/);

  const other = await openPage();
  await other.page.goto(link);
  expect(await savedRows(other.page)).toEqual(await savedRows(page));
  await other.page.goto(link.slice(0, -9));
  await textOf(other.page, "#notice").toMatch(/cut short/);
});

browserTest("markup in a model stays text, even without the policy", async () => {
  const markup = '<img src="x" onerror="document.title = 1"></script><b>';
  const { page, requests } = await open(await encodeLink({ model: `# ${markup}\n${markup}` }), { bypassCSP: true });
  await textOf(page, "#model-error").toContain('line 2, column 1, at "<"');
  await textOf(page, ".cm-content").toContain(markup);
  expect(await page.locator("main img[src=x], main b").count()).toBe(0);
  expect(requests.filter((request) => request.endsWith("/x"))).toEqual([]);
});

browserTest("it works by keyboard, at phone width", async () => {
  const { page } = await open(await linkTo("brusselator"), { viewport: { width: 340, height: 680 } });
  await solved(page);
  const reached = [];
  while (reached.at(-1) !== "race" && reached.length < 40) {
    await page.keyboard.press("Tab");
    reached.push(await page.evaluate(() => document.activeElement.id));
  }
  expect(reached).toEqual(
    expect.arrayContaining(["example", "share", "csv", "svg", "editor", "slider-1", "method", "race"]),
  );
  await page.getByRole("slider", { name: "order of y" }).press("ArrowRight");
  await textOf(page, ".cm-content").toContain("D^0.705 y = ");
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);
});

browserTest("the editor marks every error", async () => {
  const { page } = await open();
  await type(page, "par k=1\ny' = -k*y*b\ny(0) = 1; t = 0 .. 1");
  await textOf(page, "#model-error").toMatch(/^line 1.*"k = 1".\nline 2.*unknown name "b"/);
  expect(await page.locator(".cm-lintRange-error").allInnerTexts()).toEqual(["par", "b"]);
});

browserTest("a model with noise shows paths, their mean and a band, and takes a new seed", async () => {
  const { page, faults } = await open(await linkTo("stochastic-sir"));
  await textOf(page, "#status").toMatch(/trapezoid steps .* The seed is 1\./);
  expect(await pixels(page)).toMatch(/5–95%.*path 1.*path 3.*mean/s);
  expect(await page.locator("#rtol").isVisible()).toBe(false);
  await page.getByRole("button", { name: "New seed" }).click();
  await textOf(page, "#status").toMatch(/The seed is 2\./);
  const expected = solve(models["stochastic-sir"], { seed: 2, samples: 501 });
  expect((await savedRows(page))[100][2]).toBeCloseTo(expected.get("I")[100], 5);
  await poll(async () => (await stateOf(page)).seed).toBe(2);
  await textOf(page, "#analysis").toMatch(/without its noise/);
  await page.selectOption("#example", "relaxation");
  await page.locator("#seed").waitFor({ state: "hidden" });
  expect(faults).toEqual([]);
});

browserTest(
  "a model in space shows profiles and a map, follows its order, and saves a row for each point",
  async () => {
    const model = "space x in 0 .. 1; D^0.7 u = u_xx; u(0, t) = 0; u(1, t) = 0; u(x, 0) = sin(pi*x); t = 0 .. 1";
    const { page, faults } = await open(await encodeLink({ model }));
    await solved(page);
    expect(await pixels(page)).toMatch(/t = 0\.25.*t = 1/s);
    const before = await pixels(page);
    await page.getByRole("slider", { name: "order of u" }).fill("1");
    await textOf(page, ".cm-content").toContain("D^1 u = u_xx");
    await poll(() => pixels(page)).not.toBe(before);
    await solved(page);
    const rows = await savedRows(page);
    expect(rows[10 * 101 + 50]).toEqual([0.1, 0.5, expect.closeTo(Math.exp(-0.1 * Math.PI ** 2), 6)]);
    expect(await page.locator("#seed").isVisible()).toBe(false);
    await type(page, model.replace("0 .. 1;", "0 .. 1 cells 20;").replace("sin(pi*x)", "random()"));
    await page.getByRole("button", { name: "New seed" }).click();
    await textOf(page, "#status").toMatch(/The seed is 2\./);
    expect(faults).toEqual([]);
  },
);

browserTest("every built-in model solves, and the race is run", async () => {
  const { page, faults } = await open();
  for (const [name, model] of Object.entries(models)) {
    await page.selectOption("#example", name);
    const { t, stats } = solve(model);
    await poll(() => page.getAttribute("#chart", "aria-label")).toContain(
      `t = ${t.at(-1)}${model.space ? "." : `, ${model.states[0]} = `}`,
    );
    await textOf(page, "#status").toMatch(new RegExp(`^Solved: .* ${stats.method} steps .* on WASM`));
  }
  await page.selectOption("#example", "brusselator");
  await page.selectOption("#view", "y against x");
  await page.click("#race");
  await textOf(page, "#race-result").toMatch(/was [\d.]+ times as fast/);
  await textOf(page, "#race-terms").toMatch(/are the same|differ by \de-1\d/);
  expect(faults).toEqual([]);
});

browserTest("the exported page works in a subfolder of a plain file host, and says why not from disk", async () => {
  const cwd = scratchFolder();
  const address = fracsolve(["playground", "spiral", "--export", "some/where"], { cwd }).stdout.trim();
  const { page, faults } = await openPage();
  await page.goto((await hostFolder(cwd)) + address);
  expect((await savedRows(page)).at(-1)[1]).toBeCloseTo(Math.E * Math.sin(1), 7);
  expect(faults).toEqual([]);

  await page.goto(`${pathToFileURL(cwd)}/${address}`);
  await textOf(page, "#solve-error").toMatch(/must come from a web server/);
});
