// A stepper that gets a new input at each tick: the cost of an early and of a late tick, and the memory that it holds.
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { createStepper, parseModel, type Stepper } from "fracsolve";
import { answer, median, timeOnce } from "../probe.js";

/** The seconds and the steps of a tick, and the sizes of the live objects and of the saved run. */
export type Stage = Record<"seconds" | "steps" | "megabytes" | "kilobytes", number>;

const CELL = `current = 0; charge' = -current/7200; D^0.6 u = (current - u/0.02)/900
  voltage = 3.2 + 0.9*charge - 0.03*current - u; charge(0) = 0.8; u(0) = 0; t = 0 .. 3600`;
const EARLY = 1000;
const TIMED = 200;
const ROUNDS = 15;

setFlagsFromString("--expose-gc");
const collectGarbage: () => void = runInNewContext("gc");

/** The current changes at every `period`th tick. It repeats, so that early and late ticks get the same readings. */
function tick(run: Stepper, count: number, period = 1): void {
  for (let k = 0; k < count; k++) {
    const phase = (run.t - (k % period)) % TIMED;
    run.set({ current: 2 * Math.sin((2 * Math.PI * 7 * phase) / TIMED + 0.1) }).advanceTo(run.t + 1);
    run.get("voltage");
  }
}

function sizeOf(run: Stepper): Pick<Stage, "megabytes" | "kilobytes"> {
  const kilobytes = run.save().length / 1000;
  collectGarbage();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return { megabytes: (heapUsed + arrayBuffers) / 2 ** 20, kilobytes };
}

function timeTicks(from: Stepper): Pick<Stage, "seconds" | "steps"> {
  const run = from.clone();
  const seconds = timeOnce(() => tick(run, TIMED)) / TIMED;
  return { seconds, steps: (run.stats.steps - from.stats.steps) / TIMED };
}

await answer((ticks: number): Stage[] => {
  const late = createStepper(parseModel(CELL));
  tick(late, EARLY);
  const early = late.clone();
  const sizes = [sizeOf(late)];
  // A change costs many steps, so the ticks that are not timed have fewer of them.
  tick(late, ticks - 2 * EARLY, 50);
  tick(late, EARLY);
  sizes.push(sizeOf(late));
  // Both are timed now, in turns, so that the code is as warm for one as for the other.
  const rounds = Array.from({ length: ROUNDS }, () => [early, late].map(timeTicks));
  return sizes.map((size, k) => ({ ...size, ...rounds[0][k], seconds: median(rounds.map((each) => each[k].seconds)) }));
});
