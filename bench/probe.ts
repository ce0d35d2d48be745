// A probe is a script in bench/probes that takes one measurement in a fresh process. This file is all that it loads.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";

/** Runs a probe on `question`, and returns its answer. Both travel as JSON. */
export function probe<Answer>(name: string, question: unknown): Answer {
  const input = JSON.stringify(question);
  return JSON.parse(execFileSync(process.execPath, [`build/probes/${name}.js`], { input, encoding: "utf8" }));
}

/** The probe's side of `probe`. */
export async function answer<Question>(respond: (question: Question) => unknown): Promise<void> {
  console.log(JSON.stringify(await respond(JSON.parse(readFileSync(0, "utf8")))));
}

/** The seconds that one call takes. */
export function timeOnce(run: () => unknown): number {
  const began = performance.now();
  run();
  return (performance.now() - began) / 1000;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** The median seconds of a call, over the last third of `seconds` of them. The rest warm it up. */
export function timeWarm(run: () => unknown, seconds: number): number {
  const times: number[] = [];
  for (const end = performance.now() + 1000 * seconds; performance.now() < end; ) times.push(timeOnce(run));
  return median(times.slice(Math.floor((2 * times.length) / 3)));
}

export function peakMegabytes(): number {
  return process.resourceUsage().maxRSS / 1024;
}
