#!/usr/bin/env node
import { type AddCommand, runProgram } from "./program.js";

/** In the order of the help. */
const COMMANDS: Readonly<Record<string, () => Promise<AddCommand>>> = {
  solve: async () => (await import("./commands/solve.js")).addSolve,
  analyze: async () => (await import("./commands/analyze.js")).addAnalyze,
  bifurcate: async () => (await import("./commands/bifurcate.js")).addBifurcate,
  perturb: async () => (await import("./commands/perturb.js")).addPerturb,
  fit: async () => (await import("./commands/fit.js")).addFit,
  control: async () => (await import("./commands/control.js")).addControl,
  sweep: async () => (await import("./commands/sweep.js")).addSweep,
  worker: async () => (await import("./commands/worker.js")).addWorker,
  compare: async () => (await import("./commands/compare.js")).addCompare,
  models: async () => (await import("./commands/models.js")).addModels,
  playground: async () => (await import("./commands/playground.js")).addPlayground,
};

// The help, an alias and a mistyped name need them all.
const name = process.argv[2];
const needed = Object.hasOwn(COMMANDS, name) ? [COMMANDS[name]] : Object.values(COMMANDS);
await runProgram(await Promise.all(needed.map((load) => load())));
