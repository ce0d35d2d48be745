// Runs the samples of README.md and docs/*.md: a page's blocks in order, in one folder where fracsolve is installed.
//
//   sh, js, ts, html   are run; ts is type-checked too, and html opens in Chromium, whose console is its output
//   python, matlab     are run by Python and by Octave, where those are installed
//   sh background      runs until the page ends
//   fde                must parse as a model
//   ANY file=NAME      is written to that file, and not run
//   text output        is the output of the block before, which may fail only if this shows "error:"
import { spawn } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { transformSync } from "esbuild";
import { describe, expect, onTestFinished, test } from "vitest";
import { parseModel } from "../src/index.js";
import { hostFolder, openPage, skipBrowser } from "./support/browser.js";
import { CLIENT_SETTINGS, OCTAVE, OCTAVE_FLAGS, PYTHON, skipsOctave, skipsPython } from "./support/clients.js";
import { fencedBlocks, matchesOutput } from "./support/markdown.js";
import { MANIFEST, ROOT, typeErrors, userProject } from "./support/project.js";
import { hasRedis, startRedis } from "./support/redis.js";

const filesIn = (folder) => (existsSync(join(ROOT, folder)) ? readdirSync(join(ROOT, folder)) : []);
const PAGES = ["README.md", ...filesIn("docs").flatMap((name) => (name.endsWith(".md") ? [`docs/${name}`] : []))];

/** Starts a command in a process group of its own, which is stopped when the test ends. */
function start(command, args, { folder, env }) {
  const child = spawn(command, args, { cwd: folder, env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  const run = { stdout: "", all: "", status: undefined };
  child.stdout.setEncoding("utf8").on("data", (text) => {
    run.stdout += text;
    run.all += text;
  });
  child.stderr.setEncoding("utf8").on("data", (text) => {
    run.all += text;
  });
  run.ended = new Promise((resolve) => child.on("close", resolve)).then((status) => Object.assign(run, { status }));
  onTestFinished(async () => {
    if (run.status === undefined) process.kill(-child.pid, "SIGKILL");
    await run.ended;
  });
  return run;
}

/** A script without the lines that fetch, build or test the project itself. The npm scripts that they name must exist. */
function runnableLines(code) {
  for (const [, script] of code.matchAll(/^npm (?:run (?:-\S+ )*|(?=start|test))(\S+)/gm)) {
    expect(Object.keys(MANIFEST.scripts)).toContain(script);
  }
  return code.replace(/^git clone .*(\ncd .*)?|^(npm|pip) .*/gm, "");
}

async function runShell({ code, flags, output }, place) {
  const run = start("bash", ["-e", "-o", "pipefail", "-c", runnableLines(code)], place);
  if (!flags.includes("background")) return run.ended;
  const ready = () => (output === undefined ? run.all !== "" : matchesOutput(output, run.stdout));
  for (let waited = 0; waited < 10_000 && run.status === undefined && !ready(); waited += 50) await sleep(50);
  return { ...run, status: run.status ?? 0 };
}

function runModule({ code, line }, place) {
  writeFileSync(join(place.folder, `sample-${line}.js`), code);
  return start(process.execPath, [`sample-${line}.js`], place).ended;
}

function runTypeScript({ code, line }, place) {
  writeFileSync(join(place.folder, `sample-${line}.ts`), code);
  const nodeTypes = { types: ["node"], typeRoots: [join(ROOT, "node_modules/@types")], skipLibCheck: true };
  expect(typeErrors(place.folder, [`sample-${line}.ts`], /node:|process\./.test(code) ? nodeTypes : {})).toBe("");
  return runModule({ code: transformSync(code, { loader: "ts" }).code, line }, place);
}

async function runPage({ code, line, output }, { folder }) {
  writeFileSync(join(folder, `sample-${line}.html`), code);
  const { page, faults } = await openPage();
  let all = "";
  page.on("console", (message) => {
    all += `${message.text()}\n`;
  });
  await page.goto(`${await hostFolder(folder)}sample-${line}.html`);
  const settled = () => faults.length > 0 || output === undefined || matchesOutput(output, all);
  for (let waited = 0; waited < 20_000 && !settled(); waited += 50) await sleep(50);
  expect(faults).toEqual([]);
  return { status: 0, stdout: all, all };
}

const RUNNERS = {
  sh: runShell,
  js: runModule,
  ts: runTypeScript,
  html: runPage,
  python: ({ code }, place) => start(PYTHON, ["-c", code], place).ended,
  matlab: ({ code }, place) => start(OCTAVE, [...OCTAVE_FLAGS, "--eval", code], place).ended,
};
const SKIPPED = { html: skipBrowser, python: skipsPython(), matlab: skipsOctave() };
const NOT_CODE = ["text", "json", "csv", "math"];

async function checkBlock(block, place) {
  const { language, file, code, output } = block;
  if (file) {
    mkdirSync(dirname(join(place.folder, file)), { recursive: true });
    return writeFileSync(join(place.folder, file), code);
  }
  if (language === "fde") return parseModel(code);
  if (NOT_CODE.includes(language) || SKIPPED[language]) return;
  expect(Object.keys(RUNNERS), "a fence must name a language that is checked").toContain(language);
  const { status, stdout, all } = await RUNNERS[language](block, place);
  if (!/^error:/m.test(output ?? "")) expect(status, all).toBe(0);
  if (output !== undefined && !matchesOutput(output, stdout) && !matchesOutput(output, all)) expect(all).toBe(output);
}

async function preparePlace(text) {
  const folder = userProject();
  for (const name of ["examples", "models"]) {
    if (existsSync(join(ROOT, name))) cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  }
  const PATH = [join(folder, "node_modules/.bin"), dirname(process.execPath), process.env.PATH].join(delimiter);
  const env = { ...process.env, PATH, NO_COLOR: "1", FORCE_COLOR: undefined, npm_config_offline: "true" };
  const redis = text.includes("REDIS_URL") ? await startRedis() : undefined;
  onTestFinished(() => redis?.stop());
  return { folder, env: { ...env, ...CLIENT_SETTINGS, REDIS_URL: redis?.url } };
}

describe.each(PAGES)("%s", (page) => {
  const text = readFileSync(join(ROOT, page), "utf8");

  test("its links lead to files and headings that exist", () => {
    const prose = text.replace(/^```.*?^```|`[^`\n]*`/gms, "");
    for (const [link, file, anchor] of prose.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
      const target = readFileSync(join(ROOT, file ? join(dirname(page), file) : page), "utf8");
      const slug = (heading) =>
        heading
          .toLowerCase()
          .replace(/[^\p{L}\p{N} -]/gu, "")
          .replaceAll(" ", "-");
      if (anchor)
        expect(
          [...target.matchAll(/^#+ (.*)/gm)].map(([, heading]) => slug(heading)),
          link,
        ).toContain(anchor);
    }
  });

  const lacksRedis = text.includes("REDIS_URL") && !hasRedis() && !process.env.CI;

  test.skipIf(lacksRedis)("its samples run, and print what it shows", async () => {
    const place = await preparePlace(text);
    for (const block of fencedBlocks(text)) {
      await checkBlock(block, place).catch((error) => {
        error.message = `${page}:${block.line}: ${error.message}`;
        throw error;
      });
    }
  });
});

test("shown output is matched whole, but for its ellipses", () => {
  expect(matchesOutput("t,y\n…\n5,0.01…\n", "t,y\n0,1\n1,0.5\n5,0.0174\n")).toBe(true);
  expect(matchesOutput("t,y\n0,1\n", "t,y\n0,1\n1,0.5\n")).toBe(false);
  expect(matchesOutput("…\n0.5\n", "t\n0,5\n")).toBe(false);
});
