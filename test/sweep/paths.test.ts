import { join } from "node:path";
import { describe, expect, test } from "vitest";
import * as node from "../../dist/node.js";
import { analyze, models, parseModel, solve, sweep } from "../../src/index.js";
import { sweptFigure } from "../../src/results/figures/sweep.js";
import { fracsolve, scratchFolder } from "../support/cli.js";

const SIR = models["stochastic-sir"];
const BROWNIAN = parseModel("noise W; s = 1; y' = s*W'; y(0) = 1; t = 0 .. 1");

describe("an ensemble", () => {
  // The first variance is a quadrature of the Mittag-Leffler kernel. The rest are closed forms.
  test.each([
    ["D^0.75 y = -y + 0.3*W'; t = 0 .. 2", 0.2436820457201726, 0.05668600275600889],
    ["D^0.6 y = 0.3*W'; t = 0 .. 1", 1, 0.2029135176064934],
    ["D^0.8 y = 0.3*y*W'; t = 0 .. 1", 1, 0.12015050928512183],
    ["dy = 0.5*y*dt + 0.2*y*dW; t = 0 .. 1", 1.6487212707001282, 0.11093518589251423],
  ])("has the exact moments of %s", (equation, exactMean, variance) => {
    const [{ mean, sd, se }] = sweep(parseModel(`noise W; y(0) = 1; ${equation}`), {
      paths: 2500,
      steps: 50,
    }).summary();
    expect(Math.abs(mean - exactMean)).toBeLessThan(3 * se);
    expect(Math.abs(sd ** 2 / variance - 1)).toBeLessThan(0.1);
    expect(se).toBeCloseTo(sd / 50, 12);
  });

  test("has the paths that solve gives, with the same noise at each listed value", () => {
    const result = sweep(BROWNIAN, { paths: 3, seed: 7, steps: 8, vary: { s: [1, 2] } });
    expect(result.columns).toEqual(["s", "path", "final(y)", "status"]);
    expect([result.steps, sweep(BROWNIAN, { paths: 1 }).steps]).toEqual([8, 500]);
    expect([...result.get("path")]).toEqual([1, 2, 3, 1, 2, 3]);
    const y = result.get("final(y)");
    expect(y[1]).toBe(solve(BROWNIAN, { seed: 7, path: 2, steps: 8 }).get("y").at(-1));
    expect(y[4] - 1).toBeCloseTo(2 * (y[1] - 1), 12);
    expect(result.run(4)).toMatchObject({ params: { s: 2 }, path: 2 });
  });

  test("gives each run of a sample its own path, and takes the error of the mean from the sampled points", () => {
    const options = { paths: 20, sample: 10, steps: 2, vary: { "y(0)": { from: 0, to: 1000 } } };
    const result = sweep(BROWNIAN, options);
    expect(new Set(result.get("path")).size).toBe(200);
    expect(new Set(result.get("y(0)")).size).toBe(10);
    expect(result.summary()[0].se / (1000 / Math.sqrt(12 * 10))).toBeCloseTo(1, 0.5);
  });

  test("keeps a parameter that is called path", () => {
    const model = parseModel("noise W; path = 1; y' = path + 0*W'; y(0) = 0; t = 0 .. 1");
    const { columns, rows } = sweep(model, { paths: 1, steps: 2, vary: { path: [5] } });
    expect([new Set(columns).size, rows]).toEqual([4, [[5, 1, 5, "ok"]]]);
  });

  test("has bands, with samples on the steps, and counts the paths that go below 0", () => {
    const result = sweep(BROWNIAN, { paths: 1000, steps: 64, trajectories: true, report: "min(y)" });
    const [{ t, mean, sd, se }] = result.bands("y");
    expect([t.length, t[16]]).toEqual([65, 0.25]);
    expect(Math.abs(mean[16] - 1)).toBeLessThan(3 * se[16]);
    expect(sd[16]).toBeCloseTo(0.5, 1.2);
    const below = result.get("min(y)").filter((least) => least < 0).length;
    expect(result.warnings.at(-1)).toBe(`some paths go below 0: y in ${below} of 1,000.`);
  });

  test("gives the chance and the time of a stop", () => {
    const model = parseModel("noise W; y' = W'; y(0) = 2; t = 0 .. 1; when y < 1: stop");
    const [, , chance, time] = sweep(model, { paths: 1000, steps: 400 }).summary();
    // By reflection the chance is 2·Φ(−1), and the mean time of those paths is φ(1)/Φ(−1) − 1.
    expect([chance.report, time.report, time.runs]).toEqual(["stopped", "stop time", Math.round(1000 * chance.mean)]);
    expect(Math.abs(chance.mean - 0.3173)).toBeLessThan(3 * chance.se);
    expect(Math.abs(time.mean - 0.5251)).toBeLessThan(3 * time.se);
  });

  test("is the same on threads and after resuming, and resumes with no other seed", async () => {
    const [model, study] = [node.models["stochastic-sir"], { paths: 60, steps: 40, seed: 2 }];
    const local = sweep(SIR, study);
    const resume = join(scratchFolder(), "state");
    for await (const { index } of node.sweepRuns(model, { ...study, workers: 1, resume })) if (index === 2) break;
    await expect(node.sweep(model, { ...study, seed: 3, resume })).rejects.toThrow(/seed changed/);
    const resumed = await node.sweep(model, { ...study, workers: 2, resume });
    expect([resumed.rows, resumed.summary(), resumed.warnings]).toEqual([local.rows, local.summary(), local.warnings]);
  });

  test("is drawn as paths with their mean and bands, as histograms, or as means against a parameter", () => {
    const result = sweep(SIR, { paths: 30, steps: 50, report: "max(I)" });
    const names = sweptFigure(result, {}).panels[0].series.map(({ name }) => name);
    expect(names).toEqual(["5–95%", "25–75%", "path 1", "path 2", "path 3", "mean"]);
    const [{ upper }] = sweptFigure(result, { histogram: true }).panels[0].series;
    expect(upper.reduce((sum, count) => sum + count)).toBe(2 * 30);
    const grid = sweep(BROWNIAN, { paths: 5, steps: 2, vary: { s: { from: 1, to: 2, count: 8 } } });
    expect(sweptFigure(grid, {}).panels[0].series[1].y).toEqual(grid.summary().map(({ mean }) => mean));
  });

  test("is refused without noise", () => {
    expect(() => sweep(models.relaxation, { paths: 3 })).toThrow(/paths needs a model with noise/);
  });
});

test("analyze takes the model without its noise, and says so", () => {
  const { r0, warnings } = analyze(SIR);
  expect(r0).toBeCloseTo(analyze(parseModel(SIR.source.replace(/[-+] sqrt\(\w+\)\*[WV]'/g, ""))).r0, 12);
  expect(warnings.join()).toContain("without its noise");
  expect(sweep(SIR, { paths: 1, steps: 5, report: "r0" }).warnings.join()).toContain("without its noise");
});

test("the command prints the steps that it chose, and the means with their standard errors", () => {
  const { stdout, stderr } = fracsolve(["sweep", "stochastic-sir", "--paths", "4", "--workers", "1"]);
  expect(stdout).toMatch(/^path,final\(S\)/);
  expect(stderr).toMatch(/A path takes \d+ steps.*final\(I\): mean \S+ ± \S+ \(standard error\)/s);
});
