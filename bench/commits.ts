import { execFileSync, execSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from "node:fs";

export const CACHE = "build/commits";
const KEPT = ["dist", "node_modules", "package.json"];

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
