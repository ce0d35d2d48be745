import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { scratchFolder } from "./cli.js";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));
export const MANIFEST = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

/** A user's project that holds `files` (name → text), with the built package linked into its node_modules. */
export function userProject(files = {}) {
  const folder = scratchFolder();
  mkdirSync(join(folder, "node_modules/.bin"), { recursive: true });
  symlinkSync(ROOT, join(folder, "node_modules/fracsolve"));
  symlinkSync(join(ROOT, MANIFEST.bin.fracsolve), join(folder, "node_modules/.bin/fracsolve"));
  writeFiles(folder, { "package.json": '{ "type": "module" }', ...files });
  return folder;
}

export function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
}

/** What a strict compiler says of `files` in `folder`, without Node's types and without skipLibCheck. */
export function typeErrors(folder, files, options = {}) {
  const compilerOptions = { strict: true, noEmit: true, target: "ES2022", module: "NodeNext", types: [], ...options };
  writeFiles(folder, { "tsconfig.json": JSON.stringify({ compilerOptions, files }) });
  const tsc = join(ROOT, "node_modules/.bin/tsc");
  const { status, stdout, stderr } = spawnSync(tsc, ["-p", folder], { encoding: "utf8" });
  return status === 0 ? "" : `tsc failed: ${stdout}${stderr}`;
}
