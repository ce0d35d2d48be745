// A probe is a script in bench/probes that takes one measurement in a fresh process. This file is all that it loads.
import { execFileSync } from "node:child_process";

/** Runs a probe on `question`, and returns its answer. Both travel as JSON. */
export function probe<Answer>(name: string, question: unknown): Answer {
  const args = [`build/probes/${name}.js`, JSON.stringify(question)];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }));
}

/** The probe's side of `probe`. */
export async function answer<Question>(respond: (question: Question) => unknown): Promise<void> {
  console.log(JSON.stringify(await respond(JSON.parse(process.argv[2]))));
}

/** The seconds that one call takes. */
export function timeOnce(run: () => unknown): number {
  const began = performance.now();
  run();
  return (performance.now() - began) / 1000;
}

export function peakMegabytes(): number {
  return process.resourceUsage().maxRSS / 1024;
}
