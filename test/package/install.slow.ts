// Installs the package into empty folders as users do, and uses it there. The git case installs the last commit.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../support/cli.js";
import { ROOT, typeErrors, writeFiles } from "../support/project.js";
import { CONSUMER } from "./consumer.js";

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe" });

function tarball() {
  const folder = scratchFolder();
  run(ROOT, "npm", "pack", "--pack-destination", folder);
  return join(folder, readdirSync(folder)[0]);
}

/** y(1) for D^½ y = −k·y, y(0) = 1 is exp(k²)·erfc(k). */
const EXACT = { 1: 0.427583576155807, 2: 0.2553956763105057 };
const MODEL = "k = 1\nD^0.5 y = -k*y\ny(0) = 1\nt = 0 .. 1\n";
const rowsOf = (csv) =>
  csv
    .trim()
    .split("\n")
    .map((line) => line.split(","));

async function checkPlayground(command, cwd) {
  const server = spawn(command, ["playground", "--port", "0"], { cwd });
  onTestFinished(() => void server.kill());
  const url = String(await once(server.stdout, "data")).trim();
  expect(await (await fetch(url)).text()).toContain("fracsolve playground");
  for (const name of ["page.js", "worker.js", "style.css"]) expect((await fetch(url + name)).status).toBe(200);
}

test.each([
  ["npm pack", tarball],
  ["a git URL", () => `git+${pathToFileURL(ROOT)}`.replace(/\/$/, "")],
])("installed from %s, it solves, plots, sweeps on threads, serves the playground and has types", async (_, source) => {
  const folder = scratchFolder();
  writeFiles(folder, { "package.json": '{ "type": "module" }', "decay.fde": MODEL, "main.ts": CONSUMER });
  run(folder, "npm", "install", "--no-audit", "--no-fund", source());
  const command = join(folder, "node_modules/.bin/fracsolve");

  const solved = rowsOf(run(folder, command, "solve", "decay.fde", "--plot", "decay.svg", "--times", "0,0.5,1"));
  expect(Number(solved.at(-1)[1])).toBeCloseTo(EXACT[1], 7);
  expect(readFileSync(join(folder, "decay.svg"), "utf8")).toMatch(/<svg.*<path/s);

  const sweep = ["sweep", "decay.fde", "--vary", "k=1..2:2001", "--report", "min(y)", "--workers", "2"];
  const swept = rowsOf(run(folder, command, ...sweep));
  expect(swept).toHaveLength(2002);
  expect(Number(swept.at(-1)[1])).toBeCloseTo(EXACT[2], 7);

  const script =
    'import "fracsolve/node"; import { models, solve } from "fracsolve"; console.log(solve(models.spiral).stats.backend)';
  expect(run(folder, process.execPath, "--input-type=module", "--eval", script)).toBe("wasm\n");
  expect(typeErrors(folder, ["main.ts"])).toBe("");
  await checkPlayground(command, folder);
});
