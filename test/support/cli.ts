import { spawn, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const CLI = fileURLToPath(new URL("../../dist/fracsolve.cjs", import.meta.url));

/** Runs the built command to its end. Returns { status, stdout, stderr }. */
export function fracsolve(args, options = {}) {
  return spawnSync(process.execPath, [CLI, ...args], { encoding: "utf8", maxBuffer: 1 << 28, ...options });
}

/** Starts the built command. `ended` resolves to { status, signal, stderr }. */
export function startFracsolve(args, options = {}) {
  const child = spawn(process.execPath, [CLI, ...args], options);
  onTestFinished(() => void child.kill("SIGKILL"));
  let stderr = "";
  child.stderr.on("data", (text) => {
    stderr += text;
  });
  const ended = new Promise((resolve) => child.on("close", (status, signal) => resolve({ status, signal, stderr })));
  return { child, ended };
}

/** An empty folder that is removed after the test. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "fracsolve-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
