#!/usr/bin/env node
// The executable, built as CommonJS. A small solve takes less time than loading its code as ES modules would, so
// `solve` runs from one script, whose compiled code is kept. The other commands are modules, which main.ts loads.
import { join } from "node:path";
import { runCached } from "./code-cache.js";

/** Each takes milliseconds to load, and most solves use none. */
const ON_FIRST_USE = ["node:child_process", "node:crypto", "node:fs/promises", "node:os", "node:timers/promises"];

function requireLazily(name: string): unknown {
  return ON_FIRST_USE.includes(name) ? new Proxy({}, { get: (_, key) => require(name)[key] }) : require(name);
}

/** All that we use of `performance`, without the modules behind it. */
const performance = { now: () => 1000 * process.uptime() };

/** In Node 20, a script that comes from a code cache cannot call `import()` itself. */
const importBeside = (file: string): Promise<unknown> => import(file);

if (process.argv[2] === "solve") {
  // The help would leave the solver uncompiled.
  const solves = !process.argv.some((argument) => /^(-h|--help|-V|--version)$/.test(argument));
  runCached(join(__dirname, "cli-solve.cjs"), { require: requireLazily, importBeside, performance }, solves);
} else void importBeside("./cli.js");
