import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { fracsolve, scratchFolder, startFracsolve } from "../support/cli.js";

const SOLVE = "solve relaxation --samples 3".split(" ");
const ENDLESS = "sweep relaxation --vary k=1..2:1e7 --workers 1 --out out.csv".split(" ");
const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 5 });
const drafts = (cwd) => readdirSync(cwd).filter((name) => name.endsWith(".partial"));

/** An environment in which these functions of node:fs/promises fail on out.csv, as they do on a file that is in use. */
function refusing(...names) {
  const code = `
    import fs from "node:fs/promises";
    import { syncBuiltinESMExports } from "node:module";
    for (const name of ${JSON.stringify(names)}) {
      const real = fs[name];
      const busy = Object.assign(new Error("EBUSY"), { code: "EBUSY" });
      fs[name] = (...args) => (args.some((arg) => /out.csv$/.test(arg)) ? Promise.reject(busy) : real(...args));
    }
    syncBuiltinESMExports();`;
  return { ...process.env, NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(code)}` };
}

describe("a finished result", () => {
  function folderWithOutput() {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "out.csv"), "old\n".repeat(100));
    return { cwd, read: (name) => readFileSync(join(cwd, name), "utf8") };
  }

  test("is copied into a file that cannot be replaced, as one mounted into a container", () => {
    const { cwd, read } = folderWithOutput();
    expect(fracsolve([...SOLVE, "--out", "out.csv"], { cwd, env: refusing("rename") }).status).toBe(0);
    expect([read("out.csv"), readdirSync(cwd)]).toEqual([fracsolve(SOLVE).stdout, ["out.csv"]]);
  });

  test("is kept beside a file that cannot be written either, and the other tables are made", () => {
    const { cwd, read } = folderWithOutput();
    const args = "sweep relaxation --vary k=1,2 --samples 2 --trajectories all.csv --out out.csv".split(" ");
    const { status, stderr } = fracsolve(args, { cwd, env: refusing("rename", "open") });
    expect([status, stderr]).toEqual([1, expect.stringMatching(/it is in use. The result is kept in .*out.new.csv/)]);
    expect(read("out.csv")).toBe("old\n".repeat(100));
    expect(["out.new.csv", "all.csv"].map((name) => read(name).match(/,ok\n/g).length)).toEqual([2, 4]);
  });
});

test("one sweep owns its output until it dies, and the drafts of killed ones do not pile up", async () => {
  const cwd = scratchFolder();
  async function begin(...flags) {
    const earlier = drafts(cwd);
    const run = startFracsolve([...ENDLESS, ...flags], { cwd });
    return { ...run, draft: await until(() => drafts(cwd).find((name) => !earlier.includes(name))) };
  }
  let owner = await begin();
  owner.child.kill("SIGSTOP");
  for (const flags of [[], ["--resume"]]) {
    const { status, stderr } = fracsolve([...ENDLESS, ...flags], { cwd });
    expect([status, stderr]).toEqual([2, expect.stringContaining(`(process ${owner.child.pid}) is writing out.csv`)]);
    expect(stderr).not.toContain("--resume");
  }
  expect(fracsolve([...SOLVE, "--out", "out.csv"], { cwd }).status).toBe(0);
  expect(drafts(cwd)).toEqual([owner.draft]);
  for (let kills = 1; ; kills++) {
    owner.child.kill("SIGKILL");
    await owner.ended;
    if (kills === 3) break;
    owner = await begin("--resume");
  }
  expect(drafts(cwd)).toHaveLength(2);
  expect(fracsolve([...SOLVE, "--out", "out.csv"], { cwd }).status).toBe(0);
  expect(drafts(cwd)).toEqual([]);
});

test("a resume file with a torn header does not stand in a new sweep's way", () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "out.csv.resume"), '{"format":"fracs');
  const { status } = fracsolve("sweep relaxation --vary k=1,2 --out out.csv".split(" "), { cwd });
  expect([status, readdirSync(cwd)]).toEqual([0, ["out.csv"]]);
});

test("trajectories are streamed: a run's text may be larger than the heap", () => {
  const cwd = scratchFolder();
  const env = { ...process.env, NODE_OPTIONS: "--max-old-space-size=24" };
  const args = "sweep relaxation --vary k=1.2345678901234 --trajectories --samples 6e5 --out out.csv".split(" ");
  expect(fracsolve(args, { cwd, env })).toMatchObject({ status: 0, stderr: "" });
  expect(statSync(join(cwd, "out.csv")).size).toBeGreaterThan(30e6);
});

test.each([
  ["--vary p=1 --trajectories", "p,t,status,status_"],
  ["--vary p=1 --vary a=1..2 --sample 5 --prcc", "p,report,parameter,prcc,p_,runs"],
  ["--vary a=1..2 --sample 5 --bands --quantiles 0.5,0.5", "t,status_q0.5"],
])("no two columns share a name in %s", (flags, header) => {
  const input = "a = 1; p = 1; status' = a*p; status(0) = 0; t = 0 .. 1";
  expect(fracsolve(["sweep", "-", ...flags.split(" ")], { input }).stdout.split("\n")[0]).toBe(header);
});
