// What the product assumes of the machine and of the libraries that it bundles.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Lock } from "../../src/support/files/lock.js";
import { ownedName } from "../../src/support/files/owner.js";
import { CLI, fracsolve, scratchFolder } from "../support/cli.js";

const DIST = new URL("../../dist/", import.meta.url);
const under = (limit, args, cwd) =>
  spawnSync("bash", ["-c", `ulimit ${limit}; exec "$@"`, "-", process.execPath, ...args], { cwd, encoding: "utf8" });

describe.skipIf(process.platform !== "linux")("with 16 GB of addresses", () => {
  test.each([
    "solve spiral --method pece --steps 10000",
    "sweep relaxation --vary k=1..2:8 --workers 3",
    "solve no-such-model",
  ])("%s runs as without a limit, and draws a PNG", (line) => {
    const [args, cwd] = [line.split(" "), scratchFolder()];
    const { status, stdout, stderr } = fracsolve(args, { cwd });
    const limited = under("-v 16000000", [CLI, ...args, "--plot", "p.png", "--dpi", "48"], cwd);
    expect(limited).toMatchObject({ status, stdout, stderr });
    expect(fs.existsSync(join(cwd, "p.png"))).toBe(status === 0);
  });

  test("the library solves, and then draws a PNG", () => {
    const script = `import { parseModel, solve } from "${DIST}index.js";
      import { plotPng } from "${DIST}plot.js";
      const model = parseModel("D^0.5 y = -y; y(0) = 1; t = 0 .. 1");
      const solutions = [solve(model), solve(model, { method: "pece", steps: 10000 })];
      console.log(solutions.map((one) => one.get("y").at(-1).toFixed(5)).join(), (await plotPng(solutions[0]))[1]);`;
    const { stdout, stderr } = under("-v 16000000", ["--input-type=module", "-e", script]);
    // e·erfc(1), and the P of PNG.
    expect(stdout, stderr).toBe("0.42758,0.42758 80\n");
  });
});

test("a lock whose process id is in use again lapses with its heartbeat", async () => {
  const path = join(scratchFolder(), "out.resume");
  // Without /proc, the birth of a process is written as 0.
  const stale = ownedName(path, "lock").replace(/-\w+(-\w+\.lock)$/, "-0$1");
  fs.writeFileSync(stale, "");
  fs.utimesSync(stale, 0, 0);
  (await Lock.take(path)).release();
  expect(fs.existsSync(stale)).toBe(false);
});

test.skipIf(process.platform !== "linux")("an export that failed can be tried again", () => {
  const [args, cwd] = [["playground", "--export", "site"], scratchFolder()];
  expect(under("-f 100", [CLI, ...args], cwd).status).not.toBe(0);
  expect(fracsolve(args, { cwd }).status).toBe(0);
});

test("a data file past the limit is refused by its size alone", () => {
  const cwd = scratchFolder();
  fs.writeFileSync(join(cwd, "d.csv"), "");
  fs.truncateSync(join(cwd, "d.csv"), 54e6);
  expect(fracsolve("fit relaxation d.csv --free k --observe y".split(" "), { cwd }).stderr).toMatch(/limit of 50 MB/);
});

test("every bundled package has a licence's text, and every crate of resvg is named", () => {
  const notices = fs.readFileSync(new URL("licenses.txt", DIST), "utf8").split(/\n-{80}\n\n/);
  const noticeOf = (name) => notices.find((text) => text.startsWith(`${name} `));
  for (const name of ["dfa", "saxen"]) expect(noticeOf(name)).toMatch(/Copyright.*Permission is hereby granted/s);
  const wasm = fs.readFileSync(new URL("../node_modules/@resvg/resvg-wasm/index_bg.wasm", DIST), "latin1");
  const crates = new Set(Array.from(wasm.matchAll(/registry\/src\/[^/]+\/([\w-]+)-\d+\./g), ([, name]) => name));
  expect(crates.size).toBeGreaterThan(30);
  for (const name of crates) expect(noticeOf("@resvg/resvg-wasm")).toContain(name);
});

test("the types have no generic typed arrays, which need TypeScript 5.7", () => {
  const files = fs.readdirSync(new URL("types", DIST), { recursive: true }).filter((name) => name.endsWith(".d.ts"));
  expect(files.filter((name) => /\dArray</.test(fs.readFileSync(new URL(`types/${name}`, DIST), "utf8")))).toEqual([]);
});
