import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { curvesOf, textsOf, yReader } from "../plot/read-svg.js";
import { fracsolve, scratchFolder, startFracsolve } from "../support/cli.js";

/** A folder with the model m.fde and an earlier plot p.svg. */
function workspace(model = "") {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "m.fde"), model);
  writeFileSync(join(cwd, "p.svg"), "earlier");
  return {
    cwd,
    read: (name) => readFileSync(join(cwd, name), "utf8"),
    solve: (args, env) => fracsolve(["solve", ...args.split(" ")], { cwd, env: { ...process.env, ...env } }),
  };
}

test("ten million steps plot with a peak that no printed sample shows, in a small heap", () => {
  const { solve, read } = workspace("y' = 1; y(0) = 0; t = 0 .. 1; spike = if(abs(y - 0.3337) < 1e-7, 7, 1)");
  const { stdout, status } = solve("m.fde --method pece --steps 1e7 --columns spike --plot p.svg", {
    NODE_OPTIONS: "--max-old-space-size=64",
  });
  expect(status).toBe(0);
  expect(stdout).not.toContain(",7");
  const svg = read("p.svg");
  expect(yReader(svg)(Math.min(...curvesOf(svg)[0].map(([, y]) => y)))).toBeCloseTo(7, 1);
  expect(svg.length).toBeLessThan(100_000);
});

test("a plot changes nothing in the table", () => {
  const { solve, read } = workspace();
  expect(solve("hiv-endemic --plot p.svg --phase S,I --phase I,force").stdout).toBe(solve("hiv-endemic").stdout);
  expect(textsOf(read("p.svg"))).toEqual(expect.arrayContaining(["S", "I", "force", "start"]));
});

test("a failed run is drawn beside the earlier plot, and marked", () => {
  const { solve, read } = workspace("y' = y^2; y(0) = 1; t = 0 .. 2");
  const { status, stderr } = solve("m.fde --plot p.svg");
  expect([status, read("p.svg")]).toEqual([1, "earlier"]);
  expect(stderr).toContain("p.partial.svg");
  expect(textsOf(read("p.partial.svg"))).toContain("Incomplete: stopped at t = 1 of 2");
});

test("an interrupted run leaves the earlier plot alone", async () => {
  const { cwd, read } = workspace();
  const args = "solve relaxation --steps 9e8 --samples all --plot p.svg".split(" ");
  const { child, ended } = startFracsolve(args, { cwd });
  await once(child.stdout, "data");
  child.kill("SIGINT");
  expect([(await ended).status, read("p.svg")]).toEqual([130, "earlier"]);
  expect(read("p.partial.svg")).toContain("Incomplete");
});

test("the plot is finished when the table's reader leaves", async () => {
  const { cwd, read } = workspace();
  const args = "solve rsv-seirs --steps 90000 --samples all --plot p.svg".split(" ");
  const { child, ended } = startFracsolve(args, { cwd });
  await once(child.stdout, "data");
  child.stdout.destroy();
  expect((await ended).status).toBe(0);
  expect(textsOf(read("p.svg"))).toContain("5");
});

test("the rows before the first derived value that is not finite are written", () => {
  const { solve } = workspace("y' = 0; y(0) = 1; t = 0 .. 5; late = sqrt(4 - t); early = 1/(2 - t)");
  const { status, stdout, stderr } = solve("m.fde --columns late,early --samples 6");
  expect([status, stdout]).toEqual([1, `t,late,early\n0,2,0.5\n1,${Math.sqrt(3)},1\n`]);
  expect(stderr).toContain("early is Infinity at t = 2");
});

test.each([
  ["--phase y,y", "add --plot"],
  ["--log-y", "add --plot"],
  ["--plot p.svg --phase y", "expected two names"],
  ["--plot p.svg --phase y,Y", 'Did you mean "y"'],
  ["--plot p.svg --phase y,y --log-x", "plots over time"],
  ["--plot p.svg --log-x", "starts at 0 or later"],
  ["--plot p.svg --columns t", "nothing to draw"],
  ["--plot p.jpg", ".svg or .png or .pdf"],
  ["--title Flu", "--title shapes a plot"],
  ["--plot p.svg --after 1", "--after: 1 is not before the span's end"],
  ["--plot p.svg --x-limits 3..4", "--x-limits: expected some of the times"],
  ["--plot p.svg --y-limits 4..3", "--y-limits: expected a lower and a higher limit"],
  ["--plot p.svg --y-limits 0..3 --log-y", "above 0"],
  ["--plot p.svg --width 3.5", "85mm"],
  ["--plot p.svg --panels all", "one, each"],
  ["--plot p.png --font none.ttf", "cannot read none.ttf"],
])("%s is refused before any work", (args, message) => {
  const { solve, read, cwd } = workspace("y' = 1; y(-1) = 0; t = -1 .. 1");
  const { status, stdout, stderr } = solve(`m.fde ${args}`);
  expect([status, stdout, read("p.svg"), readdirSync(cwd).length]).toEqual([2, "", "earlier", 2]);
  expect(stderr).toContain(message);
});

test.each([
  ["--plot p.svg --dpi 600", "--dpi applies only to a PNG"],
  ["--plot p.svg --font m.fde", "--font applies only to a PNG or PDF"],
])("%s draws, with a warning", (args, message) => {
  const { solve, read } = workspace();
  const { status, stderr } = solve(`relaxation ${args}`);
  expect([status, read("p.svg").slice(0, 4)]).toEqual([0, "<svg"]);
  expect(stderr).toContain(message);
});
