// Runs the suites in bench/suites, or those named, each in a process of its own so that none warms up another.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { cpus, loadavg } from "node:os";
import { parseArgs } from "node:util";
import { buildCommit } from "./commits.js";

const known = readdirSync("build/suites").map((file) => file.replace(/\.js$/, ""));

function prepare(): { suites: string[]; args: string[] } {
  try {
    const { values, positionals } = parseArgs({ options: { against: { type: "string" } }, allowPositionals: true });
    const unknown = positionals.find((name) => !known.includes(name));
    if (unknown !== undefined) throw new Error(`There is no suite "${unknown}".`);
    return {
      suites: positionals.length > 0 ? positionals : known,
      args: values.against === undefined ? [] : [buildCommit(values.against)],
    };
  } catch (error) {
    console.error((error as Error).message);
    console.error(`Usage: npm run bench -- [--against COMMIT] [SUITE…]\nThe suites: ${known.join(", ")}.`);
    process.exit(2);
  }
}

const { suites, args } = prepare();
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}`);
for (const name of suites) {
  const { status } = spawnSync(process.execPath, [`build/suites/${name}.js`, ...args], { stdio: "inherit" });
  if (status !== 0) process.exitCode = 1;
}
