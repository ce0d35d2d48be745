// The builds that a suite compares: the working tree's and, with --against, an earlier commit's.
import { execFileSync, execSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { type Cell, formatRatio, type Target, verdict } from "./measure.js";

const CACHE = "build/commits";
const KEPT = ["dist", "node_modules", "package.json"];
/** The targets for speed-ups are set against this commit. */
const RELEASE_1 = "ef92613";

/** Builds a commit with its own scripts and lock file, unless that has been done. Returns its hash. */
export function buildCommit(name: string): string {
  const found = spawnSync("git", ["rev-parse", "--verify", "--quiet", "--end-of-options", `${name}^{commit}`]);
  if (found.status !== 0) throw new Error(`--against: git knows no commit "${name}".`);
  const hash = String(found.stdout).trim();
  const folder = `${CACHE}/${hash}`;
  if (existsSync(folder)) return hash;
  console.error(`Building ${name} in ${folder}`);
  const draft = `${folder}.partial`;
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(draft, { recursive: true });
  execFileSync("git", ["archive", "--output", `${draft}/tree.tar`, hash]);
  for (const command of [
    "tar -xf tree.tar",
    "npm ci --silent --ignore-scripts --include=dev",
    "npm run --silent build",
    "npm prune --silent --ignore-scripts --omit=dev",
  ]) {
    execSync(command, { cwd: draft, stdio: ["ignore", 2, 2] });
  }
  for (const file of readdirSync(draft)) if (!KEPT.includes(file)) rmSync(`${draft}/${file}`, { recursive: true });
  renameSync(draft, folder);
  return hash;
}

export interface Build {
  readonly name: string;
  readonly dist: string;
  /** The executable. */
  readonly bin: string;
}

function buildIn(folder: string, name: string): Build {
  const { bin } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  return { name, dist: resolve(folder, "dist"), bin: resolve(folder, bin.fracsolve) };
}

/** run.ts hands each suite the hash. */
const against: string | undefined = process.argv[2];

export const CURRENT = buildIn(".", "this tree");
export const EARLIER = against ? buildIn(`${CACHE}/${against}`, against.slice(0, 7)) : undefined;
export const BUILDS = EARLIER ? [CURRENT, EARLIER] : [CURRENT];

/** A speed-up over the earlier build, judged if that is release 1. */
export function speedUp(ratio: number, target?: Target): Cell {
  return target && EARLIER?.name === RELEASE_1 ? verdict(ratio, target) : formatRatio(ratio);
}
