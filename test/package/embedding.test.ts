import { spawnSync } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { describe, expect, test } from "vitest";
import { models, solve } from "../../src/index.js";
import { browserTest, hostFolder, openPage } from "../support/browser.js";
import { scratchFolder } from "../support/cli.js";
import { MANIFEST, ROOT, typeErrors, userProject, writeFiles } from "../support/project.js";
import { relativeError } from "../support/reference.js";
import { CONSUMER } from "./consumer.js";

const LIBRARY = "./node_modules/fracsolve/dist/index.js";
const CASES = [
  ["rsv-seirs", { rtol: 1e-10 }],
  ["brusselator", { steps: 3000, tEnd: 10, history: "soe" }],
  ["hiv-endemic", { method: "nsfd", steps: 2000, history: "direct" }],
  ["oscillator", { method: "pece", steps: 500 }],
];

/** A module that solves CASES, and hands the results to the function `deliver`. */
const solver = (from, deliver) => `
  import { models, parseModel, solve } from "${from}";
  let evalWorks = true;
  try { new Function(""); } catch { evalWorks = false; }
  const runs = ${JSON.stringify(CASES)}.map(([name, options]) => {
    const solution = solve(parseModel(models[name].source), options);
    return { end: [...solution.at(solution.t.at(-1))], stats: solution.stats };
  });
  (${deliver})({ evalWorks, runs });`;

function expectNodesNumbers({ runs }, backend) {
  CASES.forEach(([name, options], k) => {
    const solution = solve(models[name], options);
    expect(relativeError(runs[k].end, solution.at(solution.t.at(-1))), name).toBeLessThan(1e-10);
    expect(runs[k].stats.backend).toBe(backend);
    if (backend === "wasm") expect(runs[k].stats.fallback).toBeUndefined();
    else expect(runs[k].stats.fallback).toMatch(/WebAssembly with SIMD is not available/);
  });
}

function bundle(folder, entry, options = {}) {
  const settings = { bundle: true, minify: true, format: "esm", metafile: true, outfile: "bundle.js", ...options };
  const { metafile, warnings } = buildSync({ absWorkingDir: folder, entryPoints: [entry], ...settings });
  return { code: readFileSync(join(folder, "bundle.js"), "utf8"), metafile, warnings };
}

/** The source files whose code is in the built files that `entry` imports before it runs. */
function loadedAtStart(entry) {
  const files = new Set([entry]);
  const sources = [];
  for (const file of files) {
    const code = readFileSync(join(ROOT, "dist", file), "utf8");
    for (const [, name] of code
      .replaceAll("\\\n", "")
      .matchAll(/(?:^import|^import .* from|\}\s*from)\s*"(\S*?)";/gm)) {
      if (name.startsWith("./")) files.add(name);
      else sources.push(name);
    }
    sources.push(...Array.from(code.matchAll(/^\/\/ ((?:src|node_modules)\/\S+)$/gm), ([, path]) => path));
  }
  return sources;
}

describe("in Node", () => {
  function run(flags) {
    const cwd = userProject({ "main.js": solver("fracsolve", "(result) => console.log(JSON.stringify(result))") });
    const { stdout, stderr, status } = spawnSync(process.execPath, [...flags, "main.js"], { cwd, encoding: "utf8" });
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout);
  }

  test("the package loads by its name", () => expectNodesNumbers(run([]), "wasm"));

  test("fracsolve/node bundles without the packages of the queue, and names them once a queue is used", () => {
    const folder = scratchFolder();
    // A copy, since a link would lead the bundler to the packages that are installed here.
    for (const name of ["package.json", "dist"]) {
      cpSync(join(ROOT, name), join(folder, "node_modules/fracsolve", name), { recursive: true });
    }
    writeFiles(folder, {
      "package.json": '{ "type": "module" }',
      "main.js": `import { models, sweep } from "fracsolve/node";
        const options = { vary: { k: [1] }, queue: "redis://localhost" };
        await sweep(models.relaxation, options).catch(({ message }) => console.log(message));`,
    });
    const { code, warnings } = bundle(folder, "main.js", { platform: "node", minify: false });
    expect(warnings).toEqual([]);
    // Webpack follows every import that lacks this comment.
    const imports = code.match(/import\([^)]*"(bullmq|ioredis)"/g);
    expect(imports.map((each) => each.includes("/* webpackIgnore: true */"))).toEqual([true, true]);
    const { stdout } = spawnSync(process.execPath, ["bundle.js"], { cwd: folder, encoding: "utf8", env: {} });
    expect(stdout).toMatch(/a queue needs the package ioredis/);
  });

  test.each(["esm", "cjs"])("a bundle in %s that starts threads says what to mark as external", (format) => {
    const folder = userProject({
      "main.js": `import { models, sweep } from "fracsolve/node";
        sweep(models.relaxation, { vary: { k: [1, 2] }, workers: 2 }).then(
          (result) => console.log(result.status.join()),
          (error) => console.log(error.name, error.message),
        );`,
    });
    const output = (external) => {
      const { code } = bundle(folder, "main.js", { format, platform: "node", external, logLevel: "error" });
      const args = [`--input-type=${format === "esm" ? "module" : "commonjs"}`];
      return spawnSync(process.execPath, args, { cwd: folder, input: code, encoding: "utf8" }).stdout;
    };
    expect(output(["bullmq", "ioredis"])).toMatch(/^SweepError .*--external:fracsolve/);
    if (format === "esm") expect(output(["fracsolve"])).toBe("ok,ok\n");
  });

  test("without WebAssembly, ts runs and says why", () => expectNodesNumbers(run(["--jitless"]), "ts"));

  // V8 needs SSE4.1 for SIMD, so this is an engine that has WebAssembly but not its SIMD.
  test.runIf(process.arch === "x64")("without SIMD, ts runs and says why", () => {
    const result = run(["--no-enable-sse4-1"]);
    expectNodesNumbers(result, "ts");
    expect(result.runs[0].stats.fallback).toMatch(/\(.*(SIMD|s128).*\)/i);
  });

  test("where code generation is forbidden, models still run", () => {
    const result = run(["--disallow-code-generation-from-strings"]);
    expect(result.evalWorks).toBe(false);
    expectNodesNumbers(result, "wasm");
  });
});

describe("in Chromium", () => {
  const STRICT = "default-src 'none'; script-src 'self'";
  const KEEP = "(result) => { globalThis.result = result; }";
  const inPage = { "main.js": solver(LIBRARY, KEEP) };
  const inWorker = {
    "main.js": `new Worker("worker.js", { type: "module" }).onmessage = ({ data }) => (${KEEP})(data);`,
    "worker.js": solver(LIBRARY, "postMessage"),
  };

  async function run(folder, policy) {
    const { page, faults } = await openPage();
    await page.goto(await hostFolder(folder, policy && { "content-security-policy": policy }));
    await expect.poll(() => page.evaluate("globalThis.result"), { timeout: 60_000 }).toBeDefined();
    if (!policy) expect(faults).toEqual([]);
    return page.evaluate("globalThis.result");
  }
  const site = (files, script = "main.js") =>
    userProject({ "index.html": `<script type="module" src="${script}"></script>`, ...files });

  describe.each([
    ["a module script", inPage],
    ["a Web Worker", inWorker],
  ])("%s", (_, files) => {
    browserTest.each([
      ["no policy", undefined, "wasm"],
      ["a policy that forbids eval", `${STRICT} 'wasm-unsafe-eval'`, "wasm"],
      ["a policy that forbids WebAssembly too", STRICT, "ts"],
    ])("gives Node's numbers under %s", async (_, policy, backend) => {
      const result = await run(site(files), policy);
      expect(result.evalWorks).toBe(policy === undefined);
      expectNodesNumbers(result, backend);
    });
  });

  browserTest("a minified bundle gives Node's numbers", async () => {
    const folder = site({ "main.js": solver("fracsolve", KEEP) }, "bundle.js");
    expect(bundle(folder, "main.js").warnings).toEqual([]);
    expectNodesNumbers(await run(folder), "wasm");
  });
});

describe("what gets loaded", () => {
  const solverOnly = () => userProject({ "main.js": 'export { parseModel, solve } from "fracsolve";' });

  test("a bundle of parseModel and solve is at most 205 kB gzipped", () => {
    expect(gzipSync(bundle(solverOnly(), "main.js").code).length).toBeLessThanOrEqual(205_000);
  });

  test("a bundle of parseModel and solve holds nothing else", () => {
    const folder = solverOnly();
    const { metafile } = bundle(folder, "main.js");
    const kept = Object.entries(metafile.outputs["bundle.js"].inputs).filter(([, input]) => input.bytesInOutput > 0);
    const built = kept.map(([path]) => readFileSync(join(folder, path), "utf8")).join("\n");
    expect(built).toContain("// src/solve/solve.ts");
    const folders = new Set(built.match(/(?<=^\/\/ )(src\/[\w-]+|node_modules\/(@[^/]+\/)?[^/]+)/gm));
    const solving = "support numerics symbolic operators problem language kernels history methods solve".split(" ");
    const packages = ["@exodus/bytes"];
    const allowed = [...solving.map((name) => `src/${name}`), ...packages.map((name) => `node_modules/${name}`)];
    expect([...folders].filter((name) => !allowed.includes(name))).toEqual([]);
    expect(built).not.toMatch(/^\/\/ src\/(language\/advice|support\/files|symbolic\/latex)/m);
  });

  test("the library loads no Node, command-line, plotting or queue code, and names no other package", () => {
    const sources = loadedAtStart("index.js");
    expect(sources).toContain("src/solve/solve.ts");
    expect(sources.filter((path) => !/^(src|node_modules)\//.test(path))).toEqual([]);
    expect(sources.filter((path) => /cli\/|plot\/|playground|sweep\/node/.test(path))).toEqual([]);
  });

  test("fracsolve/solver loads no analysis, fitting, data or advice, and shares its models with the library", async () => {
    const sources = loadedAtStart("solver.js");
    expect(sources).toEqual(expect.arrayContaining(["src/methods/table.ts", "src/solve/live/stepper.ts"]));
    const unwanted = /^src\/(analysis|fit|data|control|compare|sweep|results|language\/advice)\/|ml-matrix|papaparse/;
    expect(sources.filter((path) => unwanted.test(path))).toEqual([]);
    const [solver, library] = await Promise.all(["solver", "index"].map((name) => import(`${ROOT}/dist/${name}.js`)));
    for (const [name, value] of Object.entries(solver)) expect(library[name], name).toBe(value);
  });

  test.runIf(process.features.require_module)(
    "in Node, fracsolve loads the other tools when one is first called",
    () => {
      expect(loadedAtStart("on-demand.js").filter((path) => /^src\/(analysis|fit|sweep)\//.test(path))).toEqual([]);
      const cwd = userProject({
        "main.js": `import * as entry from "fracsolve";
        const { equilibria } = entry.analyze(entry.parseModel("D^0.8 y = 3 - y; y(0) = 1; t = 0 .. 1"));
        const library = await import("${LIBRARY}");
        const differs = (name) => !entry[name] || (/^class/.test(library[name]) && entry[name] !== library[name]);
        console.log(import.meta.resolve("fracsolve").split("/").pop(), equilibria[0].state.y, Object.keys(library).filter(differs));`,
      });
      const { stdout, stderr } = spawnSync(process.execPath, ["main.js"], { cwd, encoding: "utf8" });
      expect([stdout, stderr]).toEqual(["on-demand.js 3 []\n", ""]);
    },
  );

  test("the program starts without the code of any command, and without the thread and queue libraries", () => {
    const sources = loadedAtStart("cli.js");
    expect(sources).toContain("commander");
    const unwanted = /commands\/|worker_threads|bullmq|ioredis|node:http/;
    expect(sources.filter((path) => unwanted.test(path))).toEqual([]);
  });
});

describe("the package", () => {
  test.each([
    ["Node's resolution", {}],
    ["a bundler's", { module: "ESNext", moduleResolution: "bundler", exactOptionalPropertyTypes: true }],
    ["Node's types and no DOM", { lib: ["ES2022"], types: ["node"], typeRoots: [join(ROOT, "node_modules/@types")] }],
  ])("has types that a strict program compiles against, with %s", (_, options) => {
    const folder = userProject({ "main.ts": CONSUMER });
    expect(typeErrors(folder, ["main.ts"], options)).toBe("");
  });

  test("declares no constructor for Solution, which would expose the stepping loop", () => {
    const declarations = readFileSync(join(ROOT, "dist/types/solve/solution.d.ts"), "utf8");
    const [solution] = /^export declare class Solution\b.*?^}/ms.exec(declarations);
    expect(solution).toContain("get(");
    expect(solution).not.toContain("constructor");
  });

  test.each([
    ["build", "20.9.0", "needs Node 20.10 or later, and this is 20.9.0"],
    ["build", "20.10.0", ""],
    ["test", "20.18.3", "need Node 20.19"],
    ["test", "20.19.0", ""],
    ["test", "22.11.0", "or 22.12 or later"],
    ["test", "24.0.0", ""],
  ])("checks before a %s whether Node %s will do", (task, version, refusal) => {
    expect(MANIFEST.scripts[task === "build" ? "generate" : task]).toMatch(`node scripts/check-node.js ${task} &&`);
    const pose = `data:text/javascript,Object.defineProperty(process.versions, "node", { value: "${version}" })`;
    const args = ["--import", pose, "scripts/check-node.js", task];
    const { status, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, encoding: "utf8" });
    expect([status, stderr]).toEqual(refusal ? [1, expect.stringContaining(refusal)] : [0, ""]);
  });

  test("carries the licence of each library that is bundled into it", () => {
    const notices = (folder) => readFileSync(join(ROOT, folder, "licenses.txt"), "utf8");
    for (const name of ["@exodus/bytes", "ml-matrix", "papaparse"]) {
      expect(MANIFEST.dependencies).not.toHaveProperty([name]);
      expect(notices("dist")).toMatch(new RegExp(`^${name} \\d`, "m"));
    }
    expect(notices("dist/playground")).toMatch(/^@codemirror\/view \d.*\n\nMIT License/m);
    expect(notices("dist/playground")).toContain("Apache License");
  });

  test("has a lock file that agrees with it and names no registry", () => {
    const text = readFileSync(join(ROOT, "package-lock.json"), "utf8");
    const { dependencies, devDependencies } = MANIFEST;
    expect(JSON.parse(text).packages[""]).toMatchObject({ dependencies, devDependencies });
    expect(text).not.toContain('"resolved"');
  });
});
