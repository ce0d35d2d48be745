import type { Subcommand } from "./subcommand.js";

/** In the order of the help. Each is loaded only if it is needed. */
export const COMMANDS: Readonly<Record<string, () => Promise<Subcommand>>> = {
  solve: async () => (await import("./commands/solve.js")).solveCommand,
  analyze: async () => (await import("./commands/analyze.js")).analyzeCommand,
  bifurcate: async () => (await import("./commands/bifurcate.js")).bifurcateCommand,
  lyapunov: async () => (await import("./commands/lyapunov.js")).lyapunovCommand,
  perturb: async () => (await import("./commands/perturb.js")).perturbCommand,
  fit: async () => (await import("./commands/fit.js")).fitCommand,
  control: async () => (await import("./commands/control.js")).controlCommand,
  sweep: async () => (await import("./commands/sweep.js")).sweepCommand,
  worker: async () => (await import("./commands/worker.js")).workerCommand,
  compare: async () => (await import("./commands/compare.js")).compareCommand,
  models: async () => (await import("./commands/models.js")).modelsCommand,
  playground: async () => (await import("./commands/playground.js")).playgroundCommand,
  serve: async () => (await import("./commands/serve.js")).serveCommand,
};
