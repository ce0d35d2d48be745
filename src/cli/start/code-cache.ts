// V8's compiled code for a script, kept beside it as Python keeps a .pyc. Only those who may change the script can
// write there, and where nobody may, the script is compiled at each start.
import { closeSync, fsyncSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { Script } from "node:vm";

/** V8 checks only the length of the source, so the file starts with a copy, which must match. */
function readCache(path: string, source: Buffer): Buffer | undefined {
  try {
    const kept = readFileSync(path);
    return source.equals(kept.subarray(0, source.length)) ? kept.subarray(source.length) : undefined;
  } catch {
    return undefined;
  }
}

/** Whole or not at all, since V8 trusts what it is given. */
function writeCache(path: string, source: Buffer, script: Script): void {
  const draft = `${path}.${process.pid}.cache`;
  try {
    const file = openSync(draft, "wx", 0o644);
    try {
      writeFileSync(file, Buffer.concat([source, script.createCachedData()]));
      fsyncSync(file);
      closeSync(file);
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch {
    // The folder is read-only or full, which costs only time.
  }
}

/** Runs a script with the names in `scope`. If it ends well and the run is `typical`, keeps what V8 compiled for it. */
export function runCached(filename: string, scope: Readonly<Record<string, unknown>>, typical: boolean): void {
  const source = readFileSync(filename);
  const path = `${filename}.${process.version}-${process.platform}-${process.arch}.cache`;
  // Node 22 and later have this switch for their own cache.
  const enabled = !process.env.NODE_DISABLE_COMPILE_CACHE;
  const cachedData = enabled ? readCache(path, source) : undefined;
  const script = new Script(`(function (${Object.keys(scope)}) {${source}\n})`, { filename, cachedData });
  if (enabled && typical && (!cachedData || script.cachedDataRejected)) {
    process.once("exit", (status) => {
      if (status === 0) writeCache(path, source, script);
    });
  }
  script.runInThisContext()(...Object.values(scope));
}
