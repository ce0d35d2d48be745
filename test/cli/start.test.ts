import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { CLI, fracsolve, scratchFolder } from "../support/cli.js";

const ARGS = ["solve", "relaxation", "--samples", "3"];
const TABLE = spawnSync(process.execPath, [join(dirname(CLI), "cli.js"), ...ARGS], { encoding: "utf8" }).stdout;

/** A copy of the two files that `solve` needs, without a code cache. */
function freshInstall() {
  const folder = scratchFolder();
  for (const name of ["fracsolve.cjs", "cli-solve.cjs"]) cpSync(join(dirname(CLI), name), join(folder, name));
  const run = (args = ARGS, settings = {}) => {
    const env = { ...process.env, NODE_DISABLE_COMPILE_CACHE: undefined, ...settings };
    const done = spawnSync(process.execPath, [join(folder, "fracsolve.cjs"), ...args], { encoding: "utf8", env });
    return [done.status, done.stdout, done.stderr];
  };
  const caches = () => readdirSync(folder).flatMap((name) => (name.endsWith(".cache") ? join(folder, name) : []));
  return { script: join(folder, "cli-solve.cjs"), run, caches };
}

test("the first solve keeps its compiled code, and the next takes it and prints the same", () => {
  const { run, caches } = freshInstall();
  expect(TABLE).toMatch(/^t,y\n0,1\n/);
  expect(run()).toEqual([0, TABLE, ""]);
  expect(caches()).toHaveLength(1);
  const { ino } = statSync(caches()[0]);
  expect(run()).toEqual([0, TABLE, ""]);
  expect(statSync(caches()[0]).ino).toBe(ino);
});

test("the help, a failed run and NODE_DISABLE_COMPILE_CACHE keep none", () => {
  const { run, caches } = freshInstall();
  expect(run(["solve", "--help"])[0]).toBe(0);
  expect(run(["solve", "no-such-model"])[0]).toBe(2);
  expect(run(ARGS, { NODE_DISABLE_COMPILE_CACHE: "1" })).toEqual([0, TABLE, ""]);
  expect(caches()).toEqual([]);
});

test("the code of an earlier script is not run, even if the two are of one length", () => {
  const { script, run } = freshInstall();
  run();
  writeFileSync(script, readFileSync(script, "utf8").replace(/(TableOutput\(\s*\[\s*)"t"/, '$1"x"'));
  expect(run()).toEqual([0, TABLE.replace("t", "x"), ""]);
});

test("a cache that is cut short, or was made under other V8 flags, does no harm", () => {
  const { script, run, caches } = freshInstall();
  run();
  const [cache] = caches();
  for (const size of [statSync(cache).size - 1000, statSync(script).size + 3, 0]) {
    truncateSync(cache, size);
    expect(run()).toEqual([0, TABLE, ""]);
  }
  const [status, table] = run(ARGS, { NODE_OPTIONS: "--disallow-code-generation-from-strings" });
  expect([status, table.split("\n").length]).toEqual([0, 5]);
});

test("a cache that cannot be written is done without, and leaves nothing behind", () => {
  const { script, run, caches } = freshInstall();
  const taken = `${script}.${process.version}-${process.platform}-${process.arch}.cache`;
  mkdirSync(taken);
  expect(run()).toEqual([0, TABLE, ""]);
  expect(caches()).toEqual([taken]);
});

test("the help lists every command, and a mistyped one gets a suggestion", () => {
  const { stdout } = fracsolve(["--help"]);
  for (const file of readdirSync(new URL("../../src/cli/commands", import.meta.url))) {
    expect(stdout).toMatch(new RegExp(`^  ${file.replace(".ts", "")}\\b`, "m"));
  }
  expect(fracsolve(["slove"]).stderr).toContain("Did you mean solve?");
});
