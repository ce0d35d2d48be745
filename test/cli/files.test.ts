import { once } from "node:events";
import { readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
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

  test.each(["solve relaxation", "sweep relaxation --vary k=1,2", "perturb relaxation --in k --set k=0.1"])(
    "that is refused does not cost the plot of: %s",
    (line) => {
      const { cwd } = folderWithOutput();
      const args = `${line} --out out.csv --plot p.svg`.split(" ");
      expect(fracsolve(args, { cwd, env: refusing("rename", "open") }).status).toBe(1);
      expect(readdirSync(cwd).sort()).toEqual(["out.csv", "out.new.csv", "p.svg"]);
    },
  );

  test("may have a name that leaves no room for a draft's ending, and a longer one is refused at once", () => {
    const cwd = scratchFolder();
    const sweepTo = (name) => fracsolve(["sweep", "relaxation", "--vary", "k=1,2", "--out", name], { cwd });
    // 244 and 259 bytes.
    const [fits, tooLong] = [80, 85].map((length) => `${"解".repeat(length)}.csv`);
    expect(sweepTo(fits)).toMatchObject({ status: 0, stderr: "" });
    expect(readdirSync(cwd)).toEqual([fits]);
    if (process.platform === "linux") expect(sweepTo(tooLong).stderr).toMatch(/^error: --out: .*name is too long.\n$/);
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
  symlinkSync("out.csv", join(cwd, "link.csv"));
  const linked = fracsolve("sweep relaxation --vary k=1,2 --out link.csv".split(" "), { cwd });
  expect([linked.status, linked.stderr]).toEqual([2, expect.stringContaining(`(process ${owner.child.pid})`)]);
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

test("a varied parameter may be called status", () => {
  const input = "status = 1; y' = status; y(0) = 0; t = 0 .. 1";
  expect(fracsolve(["sweep", "-", "--vary", "status=0"], { input }).stdout).toBe("status,final(y),status_\n0,0,ok\n");
});

test("a run of more than 2^27 values is refused with advice that suits a sweep", () => {
  const { status, stderr } = fracsolve(
    `sweep relaxation --vary k=1 --trajectories --samples ${2 ** 26 + 1}`.split(" "),
  );
  expect([status, stderr]).toEqual([2, expect.stringMatching(/134,217,730 values.*Use fewer samples/)]);
});

test("Ctrl-C is heard among the samples of one step", async () => {
  const cwd = scratchFolder();
  const input = "y' = 1; y(0) = 0; t = 0 .. 1";
  const { child, ended } = startFracsolve("solve - --samples 1e9 --out out.csv".split(" "), { cwd });
  child.stdin.end(input);
  await until(() => drafts(cwd).length > 0);
  child.kill("SIGINT");
  expect(await ended).toMatchObject({ status: 130, stderr: expect.stringMatching(/stopped at t = (0\.0|[\d.]+e-)/) });
  expect(readdirSync(cwd)).toEqual(["out.partial.csv"]);
});

test("Ctrl-C stops a sweep that is summing up, and its runs are kept", async () => {
  const cwd = scratchFolder();
  const args = "sweep relaxation --vary k=1..2 --sample 3 --samples 5e5 --bands b.csv --out out.csv".split(" ");
  const { child, ended } = startFracsolve(args, { cwd });
  await until(() => readdirSync(cwd).includes("out.csv"));
  child.kill("SIGINT");
  expect((await ended).signal).toBe("SIGINT");
  const resumed = startFracsolve([...args, "--resume"], { cwd });
  expect(String(await once(resumed.child.stderr, "data"))).toBe("Resuming: 3 of 3 runs are done.\n");
  resumed.child.kill("SIGKILL");
  await resumed.ended;
});

test.each([
  ["--vary p=1 --trajectories", "p,t,status,status_"],
  ["--vary p=1 --vary a=1..2 --sample 5 --prcc", "p,report,parameter,prcc,p_,runs"],
  ["--vary a=1..2 --sample 5 --bands --quantiles 0.5,0.5", "t,status_q0.5"],
])("no two columns share a name in %s", (flags, header) => {
  const input = "a = 1; p = 1; status' = a*p; status(0) = 0; t = 0 .. 1";
  expect(fracsolve(["sweep", "-", ...flags.split(" ")], { input }).stdout.split("\n")[0]).toBe(header);
});
