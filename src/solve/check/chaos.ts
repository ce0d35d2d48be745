// An orbit that is merely unstable also magnifies errors, but one beside it does not. In chaos, every orbit does.
import { seededRandom } from "../../numerics/random.js";
import type { ModelEvent, Problem } from "../../problem/problem.js";
import { Integration } from "../integration.js";
import { Cursor } from "./cursor.js";

/** Two runs leave the orbit by this share of each state, and differ from each other by the second share. */
const DEPARTURE = 1e-2;
const SEPARATION = 1e-7;
/** They have parted once they differ by this share of a state's peak. */
const PARTED = 1e-2;
/** Their own errors must be below their separation. */
const RTOL = 1e-8;
/** They are followed for at most so many times as long as the first errors took to grow, in time and in work. */
const PATIENCE = 20;

/** The same problem, whose states each change by up to this share at a time. */
function kicked(problem: Problem, time: number, share: number): Problem {
  const kick: ModelEvent = {
    name: "a perturbation",
    timeOf: (count) => (count === 0 ? time : Infinity),
    holds: undefined,
    jump(_, row) {
      const random = seededRandom(1);
      for (let i = 0; i < problem.initial.length; i++) row[i] *= 1 + share * (0.5 + random());
    },
    stops: false,
  };
  return { ...problem, events: [...problem.events, kick] };
}

/**
 * The rate at which two close orbits part after `time`, where errors have grown large; 0 if they do not part, and
 * undefined if they stay close to the very end. It pauses after each attempt at a step. `open` is told of its integrations, which the caller releases.
 */
export function* chaoticRate(
  { problem, settings, backend, counters }: Integration,
  time: number,
  peaks: Float64Array,
  open: (integration: Integration) => void,
): Generator<void, number | undefined> {
  const tolerances = { ...settings.tolerances, rtol: RTOL, check: undefined };
  const [first, second] = [DEPARTURE, DEPARTURE + SEPARATION].map((share) => {
    const integration = new Integration(kicked(problem, time, share), { ...settings, tolerances }, backend);
    open(integration);
    return new Cursor(integration);
  });
  const last = problem.start + PATIENCE * (time - problem.start);
  const budget = PATIENCE * (counters.steps + counters.rejectedSteps);
  const largest = peaks.slice();
  yield* first.reach(time);
  // On a steep front the least shift in time is a large gap. So they must stay apart for as long as a long step takes.
  for (let apart = 0, longest = 0, left = budget; !first.ended && first.reached < last && left > 0; left--) {
    const from = first.reached;
    first.drop(from);
    first.advance();
    yield;
    if (first.reached === from) continue;
    const middle = (from + first.reached) / 2;
    yield* second.reach(middle);
    if (second.reached < middle) return 0;
    const [ours, theirs] = [first.at(middle), second.at(middle)];
    const inStep = first.integration.fired.length === second.integration.fired.length;
    let gap = 0;
    for (let i = 0; i < largest.length; i++) {
      largest[i] = Math.max(largest[i], Math.abs(ours[i]));
      // An orbit that leaves for infinity, or for a far larger one, is not chaotic.
      if (largest[i] > peaks[i] / PARTED) return 0;
      gap = Math.max(gap, Math.abs(ours[i] - theirs[i]) / largest[i] || 0);
    }
    longest = Math.max(longest, first.reached - from);
    if (gap > PARTED && inStep) apart += first.reached - from;
    if (apart > longest) return Math.log(PARTED / SEPARATION) / (middle - time);
  }
  return first.reached === problem.end ? undefined : 0;
}
