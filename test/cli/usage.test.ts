import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { models } from "../../src/index.js";
import { CLI, fracsolve, scratchFolder } from "../support/cli.js";

const IN_BED = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4];
const DRUG = "alpha = 0.9; k = 0.2; V = 10; dose = 1; D^alpha A = -k*A; A(0) = dose; conc = A/V; t = 0 .. 24";
const LEVELS = `id,mg,hours,level
a,200,1,10.58
a,200,4,7.38
a,200,9,5.28
a,200,24,3.1
b,300,0.5,17.9
b,300,2,13.4
b,300,6,7.9
b,300,12,4.6
`;

/** A folder with the files that the help names, and a function that runs a command line there. */
function study() {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "sir.fde"), models["school-influenza"].source);
  writeFileSync(join(cwd, "cases.csv"), `day,in_bed\n${IN_BED.map((count, day) => `${day},${count}\n`).join("")}`);
  writeFileSync(join(cwd, "drug.fde"), DRUG);
  writeFileSync(join(cwd, "levels.csv"), LEVELS);
  return { cwd, run: (line) => fracsolve(line.split(" "), { cwd }) };
}

function expectRefusal(line, advice) {
  const { status, stdout, stderr } = study().run(line);
  expect(stderr).toContain(advice);
  expect([status, stdout, stderr.match(/^error: /gm)?.length]).toEqual([2, "", 1]);
}

describe("the help", () => {
  const commands = [...fracsolve(["--help"]).stdout.matchAll(/^ {2}(?!fracsolve|help)([a-z]+)/gm)].map(
    ([, name]) => name,
  );
  /** These serve until they are stopped, and have tests of their own. */
  const ENDLESS = /^fracsolve (worker|playground$)/;

  test.each(["", ...commands])("of fracsolve %s has examples, which run", (name) => {
    const { cwd, run } = study();
    const help = run(`${name} --help`.trim()).stdout;
    const examples = help.slice(help.indexOf("\nExamples:\n")).match(/(?<=^ {2})fracsolve .*/gm) ?? [];
    expect(examples.filter((line) => line.startsWith(`fracsolve ${name}`))).not.toEqual([]);
    for (const line of examples.filter((example) => !ENDLESS.test(example))) {
      const script = line.replace("fracsolve", '"$0" "$1"');
      const { status, stderr } = spawnSync("bash", ["-c", script, process.execPath, CLI], { cwd, encoding: "utf8" });
      expect(status, `${line}\n${stderr}`).toBe(0);
    }
  });

  test("is still given by -h, and by no command at all", () => {
    const { run } = study();
    for (const line of ["solve -h", "solve -h sir", "solve sir --h 0.1 -h"]) {
      expect(run(line)).toMatchObject({ status: 0, stdout: expect.stringMatching(/^Usage: fracsolve solve/) });
    }
    expect(fracsolve([])).toMatchObject({ status: 2, stderr: expect.stringMatching(/^Usage: .*examples\.\n$/s) });
  });
});

test.each([
  ["solve sir -h 0.01", "For the step size, write --h 0.01."],
  ["sweep sir --vary beta=1,2 -h=.5", "write --h .5."],
  ["analyze sir -h1e-2", "fracsolve analyze takes no step size."],
  ["solve sir --alpha 0.8", "write --set alpha=0.8."],
  ["analyze --gamma=1/7 sir", "write --set gamma=1/7."],
  ["solve - --alpha 0.8", "If alpha is a parameter of the model, write --set alpha=0.8."],
  ["solve sir --I0 5", "write --set 'I(0)=5'."],
  ["solve sir --order 0.8", "The model has: alpha, beta, gamma, N."],
  ["solve sir alpha=0.8", "write --set alpha=0.8."],
  ["solve sir --alpha 0.7,0.8", "use fracsolve sweep, with --vary alpha=0.7,0.8."],
  ["solve sir --set alpha=0.7,0.8", "use fracsolve sweep with --vary alpha=0.7,0.8."],
  ["solve sir --set alpha=0.7..1:4", "--vary alpha=0.7..1:4."],
  ["solve age-groups --set I(0)=[5,1,0]", "one element at a time, as in --set 'I[1](0)=…'."],
  ["solve age-groups --set C=[[5,1],[1,5]]", "--set 'C[1,1]=…'."],
  ["plot sir", "fracsolve --help lists the commands."],
  ["solve sir --set alpha=0,8", "use a decimal point"],
  ["solve sir --set alpha=0.8,beta=2", "Repeat it"],
  ["solve sir --vary alpha=0.7,0.8", "It is a flag of fracsolve sweep."],
  ["solve sir --tEnd 5", "Did you mean --t-end?"],
  ["solve sir -steps 5", "two hyphens: --steps."],
  ["solve sir --dt 0.1", "Did you mean --h?"],
  ["solve sir --rtl 0.1", "Did you mean --rtol?"],
  ["solve sir --columns S, I", '"I" is left over.'],
  ["sir.fde", "fracsolve solve sir.fde"],
  ["fit sir", "For example:\n  fracsolve fit "],
  ["solve sri", 'Did you mean "sir"?'],
  ["solve spiral.fde", "For the built-in model, write spiral."],
])("%s is refused with advice", expectRefusal);

test.each([
  ["solve sir --times 100", "--times: 100 is outside the span 0 .. 13. Leave it out, or change --t-end."],
  ["solve sir --t-end -1", "with --t-end -1:"],
  ["solve sir --method pece", "give --steps (1000, say) or --h."],
  ["solve sir --steps 9 --h 1", "give --steps or --h, not both."],
  ["solve sir --steps 9 --rtol 1e-3", "--rtol does not apply"],
  ["solve sir --steps 1e10", "steps are more than the limit of 10^9. Use fewer, or --method collocation."],
  ["solve sir --samples 1", "--samples: expected"],
  ["sweep sir --vary beta=1,2 --seed 1", "--seed applies only to a sample. Set --sample,"],
  ["sweep sir --vary beta=1,2 --workers 0", "--workers: expected"],
  ["perturb sir --in beta --order 20", "--order: expected"],
  ["fit sir cases.csv --free beta --observe I=in_bed --weight x=1", "--weight: unknown"],
  ["solve sir --columns rtol", 'quantity "rtol"'],
])("%s names flags, and not the library's options", expectRefusal);

describe("a formula after a flag", () => {
  const paramsOf = (line) => JSON.parse(study().run(`${line} --samples 2 --json`).stdout).params;

  test("has its value", () => {
    const params = paramsOf("solve sir --set gamma=1/7 --set beta=log(2)/5 --set alpha=(1-0.25) --set N=10^3");
    expect(params).toEqual({ gamma: 1 / 7, beta: Math.LN2 / 5, alpha: 0.75, N: 1000 });
    expect(study().run("sweep sir --vary gamma=1/4,1/2 --t-end 2*3").stdout).toMatch(/\n0\.25,.*\n0\.5,/);
  });

  test.each(["1/0", "1/beta", "t", "5%", "0.7-0.9", "2020-03-01", "1/3/2020", "1;2"])("is not %s", (text) =>
    expectRefusal(`solve sir --set gamma=${text}`, `--set gamma: expected a number, got "${text}".`),
  );
});

test("a model's ending may be left out, also where its name is built in", () => {
  const { cwd, run } = study();
  expect(run("solve sir")).toMatchObject({ status: 0, stdout: run("solve sir.fde").stdout });
  expect(run("analyze ./sir").status).toBe(0);
  writeFileSync(join(cwd, "relaxation.fde"), models.relaxation.source);
  expect(run("solve relaxation").stderr).toBe("");
  writeFileSync(join(cwd, "relaxation.fde"), "x' = 1; x(0) = 0; t = 0 .. 1");
  const { stdout } = run("solve relaxation.fde");
  expect(run("solve relaxation")).toMatchObject({
    stdout,
    stderr: expect.stringContaining("your file relaxation.fde"),
  });
});
