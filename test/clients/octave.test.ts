import { spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { analyze, models, solve } from "../../src/index.js";
import { scratchFolder } from "../support/cli.js";
import { CLIENT_SETTINGS, OCTAVE, OCTAVE_FLAGS, skipsOctave } from "../support/clients.js";
import { writeFiles } from "../support/project.js";

const MODELS = `decay = 'k = 1; D^0.5 y = -k*y; y(0) = 1; t = 0 .. 1'; exact = @(k, t) erfcx(k*sqrt(t));
growth = 'r = 0.1; y'' = r*y; y(0) = 2; t = 0 .. 9';`;

/** Runs a script, whose assertions must hold. */
function octave(script, { folder = scratchFolder(), settings = {} } = {}) {
  writeFiles(folder, { "trial.m": `${MODELS}\n${script}\n` });
  const env = { ...process.env, ...CLIENT_SETTINGS, ...settings };
  const { status, stdout, stderr } = spawnSync(OCTAVE, [...OCTAVE_FLAGS, "trial.m"], {
    cwd: folder,
    env,
    encoding: "utf8",
  });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

const failureOf = (call) => `try, fracsolve(${call}); catch fault, disp([fault.identifier, ' ', fault.message]); end`;

describe.skipIf(skipsOctave())("the MATLAB client, under Octave", () => {
  test("gives the derived quantities of a model that has no state", () => {
    octave(`[t, y] = fracsolve('solve', 'y = transfer(1/(s + 1), 1); t = 0 .. 1', 'times', 1);
      assert(y, 1 - exp(-1), 1e-8);`);
  });

  test("has the library's numbers, to the last bit", () => {
    const printed = octave(`
      [t, y] = fracsolve('solve', 'rsv-seirs', 'params', struct('alpha', 6/7));
      found = fracsolve('analyze', 'hiv-endemic');
      printf('%.17g ', t, y, found.r0, struct2cell(found.sensitivity){:}, found.nextGeneration.V.', found.equilibria(1).eigenvalues.');`);
    const run = solve(models["rsv-seirs"], { params: { alpha: 6 / 7 } });
    const { r0, sensitivity, nextGeneration, equilibria } = analyze(models["hiv-endemic"]);
    const states = run.states.map((name) => [...run.get(name)]);
    const expected = [[...run.t], states, r0, Object.values(sensitivity), nextGeneration.V, equilibria[0].eigenvalues];
    expect(printed.trim().split(" ").map(Number)).toEqual(expected.flat(2).map((value) => value + 0));
  });

  test("fits, sweeps, controls and plots", () => {
    const folder = scratchFolder();
    const script = `
      [t, y, run] = fracsolve('solve', decay, 'times', 1, 'params', containers.Map({'y(0)', 'k'}, {3, 2}), 'verify', false);
      assert([t, y, run.table.y, run.params.k], [1, 3*exact(2, 1), 3*exact(2, 1), 2], 1e-7);
      runs = fracsolve('solveMany', decay, struct('k', [1; 2; 3]), 'times', [0.5 1]);
      assert(runs.trajectories.y, exact([1; 2; 3], [0.5 1]), 1e-7);
      assert(runs.table.status, {'ok'; 'ok'; 'ok'});
      swept = fracsolve('sweep', decay, 'vary', struct('k', 2), 'report', {'min(y)', 'max(y)'});
      assert([swept.table.('min(y)'), swept.table.('max(y)')], [exact(2, 1), 1], 1e-7);
      data = struct('day', 0:9, 'cases', 2*exp(0.3*(0:9)) + 0.01*(-1).^(0:9));
      data.cases(4:5) = [NaN, NA];
      fit = fracsolve('fit', growth, data, 'free', struct('r', [0 1]), 'observe', struct('y', 'cases'), ...
                      'plot', 'fit.svg', 'plotOptions', struct('title', 'Growth'));
      assert([fit.params.r.value, fit.observations], [0.3, 8], 1e-3);
      [t, x, best] = fracsolve('control', 'control u in -5 .. 5; x'' = u; x(0) = 1; t = 0 .. 1; minimize integral(x^2 + u^2)');
      assert([best.cost, x(end), best.table.u(1)], [tanh(1), 1/cosh(1), -tanh(1)], 1e-3);
      diagram = fracsolve('bifurcate', 'a = 1; x'' = a*x - x^2; x(0) = 1; t = 0 .. 1', 'vary', struct('a', [-1 1]));
      assert(diagram.points(1).value, 0, 1e-6);
      assert(fracsolve('mittagLeffler', 'z', [-1 -2], 'alpha', 0.5), exact([1; 2], 1), 1e-12);`;
    octave(script, { folder });
    expect(readFileSync(join(folder, "fit.svg"), "utf8")).toContain("Growth");
  });

  test("steps a run, follows inputs, and includes another program's results", () => {
    octave(`
      tank = 'u = 0; y'' = u; y(0) = 0; t = 0 .. 2; twice = 2*y';
      run = fracsolve('step', fracsolve('createStepper', tank), 'set', struct('u', 3), 'advanceTo', 1);
      later = fracsolve('step', run, 'set', struct('u', 1), 'advanceTo', 5, 'get', 'twice');
      assert([run.t, run.state, later.t, later.values.twice], [1, 3, 5, 14], 1e-9);
      [~, y] = fracsolve('solve', tank, 'times', 2, 'inputs', struct('u', struct('t', [0 2], 'values', [0 4])));
      [~, held] = fracsolve('solve', tank, 'times', 2, 'inputs', struct('u', struct('t', 0, 'values', 5, 'hold', 'previous')));
      assert([y, held], [4, 10], 1e-9);
      other = struct('name', 'mine', 'data', struct('steps', [4 8], 'error', [0.4 0.1]));
      found = fracsolve('compare', decay, 'methods', 'gl', 'steps', [4 8], 'include', other);
      assert(found.table.error(strcmp(found.table.method, 'mine')), [0.4; 0.1]);`);
  });

  test("text and paths that a shell would misread stay as they are, and no file is left", () => {
    const folder = scratchFolder();
    const odd = "é \"a\" 'b' $(echo c) `echo d` %s &";
    const TMPDIR = join(folder, odd);
    mkdirSync(TMPDIR);
    writeFiles(folder, { [`${odd}.fde`]: "α = 0.5; D^α y = 1; y(0) = 0; t = 0 .. 1" });
    const quoted = odd.replaceAll("'", "''");
    const script = `
      [~, y] = fracsolve('solve', '${quoted}.fde', 'params', containers.Map('α', 1), 'times', 0.5);
      assert(y, 0.5, 1e-9);
      printf('%s', fracsolve('parseModel', [decay, ' # \\ ${quoted}']).source);`;
    expect(octave(script, { folder, settings: { TMPDIR } })).toContain(`# \\ ${odd}`);
    expect(readdirSync(TMPDIR)).toEqual([]);
  });

  test("warnings and errors have identifiers, and it has help", () => {
    const calls = [
      "'solve', 'x'' = -rate*x; x(0) = 1; t = 0 .. 1'",
      "'solve', 'x'' = x^2; x(0) = 1; t = 0 .. 2'",
      "'solve', decay, 'maxStep', -Inf",
      "'solve', decay, 'times'",
      "'solve', decay, 'times', eye(2)",
      "'slove', decay",
    ];
    const printed = octave(`${calls.map(failureOf).join("\n")}
      fracsolve('solve', decay, 'method', 'gl', 'steps', 4); [~, id] = lastwarn(); disp(id);
      disp(strtok(get_help_text('fracsolve'), ','));`);
    expect(printed.trim().split("\n")).toEqual(
      [
        /^fracsolve:ModelError line 1, column 7/,
        /^fracsolve:SolveError stopped at t = /,
        /^fracsolve:OptionError 'maxStep': .* got -Infinity/,
        /^fracsolve:OptionError .* pairs of a name and a value/,
        /^fracsolve:OptionError .* got a \[2 2\] double/,
        /Did you mean "solve"/,
        /^fracsolve:inaccurate$/,
        /^FRACSOLVE Solve$/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
  });

  test.each([
    ["missing", "none"],
    ["old", "v18.19.0"],
  ])("with a Node that is %s, it says what to install", (name, found) => {
    const folder = scratchFolder();
    writeFiles(folder, { old: '#!/bin/sh\n[ "$1" = --version ] && echo v18.19.0\n' });
    chmodSync(join(folder, "old"), 0o755);
    const printed = octave(failureOf("'solve', decay"), { settings: { FRACSOLVE_NODE: join(folder, name) } });
    expect(printed).toContain(`needs Node 20 or later, and found ${found}. Install it from https://nodejs.org`);
  });
});
