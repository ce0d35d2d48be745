import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fracsolve, scratchFolder } from "../support/cli.js";

const sweep = ["sweep", "relaxation", "--vary", "alpha=0.5,1"];

test.each([
  [[...sweep, "--redis=redis://:hunter2@127.0.0.1:1"]],
  [[...sweep, "--password=hunter2"]],
  [["redis://me:p@ss/ hunter2@127.0.0.1:1"]],
  [[...sweep, "--workers", "rediss://me:hunter2@127.0.0.1:1"]],
  [["solve", "relaxation", "--method", `redis://:"hunter2${"0".repeat(40)}@127.0.0.1:1`]],
])("a password in the wrong place is not repeated: %j", (args) => {
  const { status, stderr } = fracsolve(args);
  expect(status).toBe(2);
  expect(stderr).toMatch(/^error: .*\*\*\*/);
  expect(stderr).not.toContain("hunter");
});

test("escape codes in a flag, a file name or a column name are spelled out", () => {
  const cwd = scratchFolder();
  const [code, spelled] = ["\x1b[31m\x9b", "\\u001b[31m\\u009b"];
  writeFileSync(join(cwd, `${code}.fde`), "k = 1\nD^1 y = -k*y\ny(0) = 1\nt = 0..3\n");
  writeFileSync(join(cwd, "data.csv"), `t,n${code}\n0,1\n1,0.6\n2,0.37\n3,0.22\n`);
  const fit = ["fit", `${code}.fde`, "data.csv", "--free", "k", "--observe", `y=n${code}`];
  for (const args of [["solve", `--${code}`], ["analyze", `${code}.fde`], fit]) {
    const { stdout, stderr } = fracsolve(args, { cwd });
    expect(stdout + stderr).toContain(spelled);
    expect(stdout + stderr).not.toMatch(/[^\P{Cc}\n]/u);
  }
  const { stdout } = fracsolve([...fit, "--json"], { cwd });
  expect(stdout).not.toContain("\x9b");
  expect(JSON.stringify(JSON.parse(stdout))).toContain(JSON.stringify(`n${code}`));
});

test("the command says so where Node is too old for it", () => {
  const pose = 'Object.defineProperty(process.versions, "node", { value: "18.20.4" })';
  const env = { ...process.env, NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(pose)}` };
  const { status, stderr } = fracsolve(["solve", "relaxation"], { env });
  expect([status, stderr]).toEqual([2, expect.stringContaining("needs Node 20 or later, and this is 18.20.4")]);
});
