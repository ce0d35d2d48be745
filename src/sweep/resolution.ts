import { runBatch } from "./batch.js";
import { Study } from "./measure/study.js";
import type { SweepOptions } from "./options.js";
import type { Plan } from "./plan.js";

/** The runs in which peaks are counted, and the samples that each peak needs. */
const [PILOTS, SAMPLES_PER_PEAK] = [4, 24];
/** A finer sweep keeps at most so many values. For that it gives up runs, but keeps so many. */
const [MOST_VALUES, FEWEST_RUNS] = [2 ** 24, 50];

/**
 * What to change so that a sample's bands follow its oscillations, which too few samples alias. Undefined if they do
 * already. With `aliases`, even that is too coarse.
 */
export function finerBands({ model, design, spec }: Plan): (Partial<SweepOptions> & { aliases: boolean }) | undefined {
  const { trajectories, samples, solver, varied, operators, after } = spec;
  // Noise has a peak at every other step.
  if (samples === undefined || design.sample === undefined || design.paths) return undefined;
  const reports = trajectories.map((name) => `peaks(${name})`);
  const pilot = new Study(model, { solver, varied, operators, after, reports, trajectories: [], verify: false });
  let peaks = 0;
  for (let k = 0; k < Math.min(PILOTS, design.runs); k++) {
    const batch = runBatch(pilot, design.points(Math.floor(((k + 0.5) * design.runs) / PILOTS), 1), 0);
    for (const { length } of Object.values(batch.peaks?.[0] ?? {})) peaks = Math.max(peaks, length);
  }
  const wanted = SAMPLES_PER_PEAK * peaks;
  if (wanted <= samples) return undefined;
  const room = MOST_VALUES / ((design.runs / design.sample) * trajectories.length);
  const isGiven = design.axes.some(({ column }) => column);
  const sample = isGiven ? design.sample : Math.min(design.sample, Math.max(FEWEST_RUNS, Math.floor(room / wanted)));
  const finer = Math.min(wanted + 1, Math.floor(room / sample));
  return { sample: isGiven ? undefined : sample, samples: finer, aliases: finer < wanted / 4 };
}
