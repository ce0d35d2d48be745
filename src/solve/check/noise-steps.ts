// The default number of steps for a model with noise, from trial paths that are solved in pairs on one Brownian motion.

import type { Backend } from "../../kernels/backend.js";
import type { Draw } from "../../methods/method.js";
import { meanOf } from "../../numerics/statistics.js";
import type { Problem } from "../../problem/problem.js";
import { say } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import { formatCount } from "../../support/rounding.js";
import { Integration } from "../integration.js";
import { option } from "../options.js";
import { emptyNodes, keepLastRow } from "../output.js";
import type { Settings } from "../settings.js";
import { checkedCount } from "./limits.js";

/** A single path gets the steps of an ensemble of so many, and so does a smaller ensemble. */
export const LEAST_PATHS = 100;
const [LEAST_STEPS, MOST_FIRST_STEPS, MOST_STEPS] = [500, 4000, 2 ** 18];
/** Up to so many steps, a trial path that fails is put down to their length. */
const FORGIVEN_STEPS = 8000;
const [LEAST_PAIRS, MOST_PAIRS] = [32, 2048];
/** The states are compared at so many equally spaced times. */
const CHECKPOINTS = 10;
/** A change below this share of a quantity's largest size does not count, however little it scatters. */
const NEGLIGIBLE = 1e-4;

/** No number of steps that was tried is enough. */
export class UnsettledSteps extends OptionError {}

/** The least number of steps that end on the events and on the times of output, or else on the events. */
function firstSteps({ start, end, events }: Problem, { schedule }: Settings): number {
  const first = (time: (index: number) => number, count = Infinity): number[] =>
    Array.from({ length: Math.min(count, 8) }, (_, index) => time(index)).filter((each) => each <= end);
  const jumps = events.flatMap(({ timeOf }) => first(timeOf));
  for (const times of [[...jumps, ...(schedule ? first(schedule.time, schedule.count) : [])], jumps]) {
    for (let steps = LEAST_STEPS; steps <= MOST_FIRST_STEPS; steps++) {
      const places = times.map((time) => (steps * (time - start)) / (end - start));
      if (places.every((place) => Math.abs(place - Math.round(place)) < 1e-7)) return steps;
    }
  }
  return LEAST_STEPS;
}

/** The states at each checkpoint, and the time for which the path ran. After a stop they are held. Unset if it fails. */
function trialPath(
  problem: Problem,
  settings: Settings,
  backend: Backend,
  checkpoints: number[],
): number[] | undefined {
  const integration = new Integration(problem, settings, backend);
  const n = problem.states.length;
  // A step adds a node, and one for a jump.
  const attempts = Math.ceil(1000 / n);
  const nodes = emptyNodes(2 * attempts + 1, n);
  [nodes.t[0], nodes.rows] = [problem.start, 1];
  nodes.y.set(integration.initial);
  const values: number[] = [];
  for (const step of checkpoints) {
    while (integration.counters.steps < step && !integration.stopped && !integration.failure) {
      integration.advance(nodes, Math.min(attempts, step - integration.counters.steps));
      keepLastRow(nodes, n);
    }
    for (let i = 0; i < checkedCount(problem); i++) values.push(nodes.y[i]);
  }
  integration.release();
  return integration.failure ? undefined : [...values, nodes.t[0] - problem.start];
}

function squaredDeviations(values: number[]): number[] {
  const mean = meanOf(values);
  return values.map((value) => (value - mean) ** 2);
}

const standardError = (values: number[], count: number): number => Math.sqrt(meanOf(squaredDeviations(values)) / count);

/** Whether the pairs show that every mean and variance moves by less than its sampling error, or that one does not. */
function verdict(pairs: readonly number[][][], paths: number, states: number): "enough" | "too few" | "open" {
  const sizes = new Float64Array(states + 1);
  const last = pairs[0][0].length - 1;
  const kindOf = (k: number): number => (k === last ? states : k % states);
  for (const [, fine] of pairs)
    for (const [k, value] of fine.entries()) sizes[kindOf(k)] = Math.max(sizes[kindOf(k)], Math.abs(value));
  let enough = true;
  for (let k = 0; k <= last; k++) {
    const values = [0, 1].map((side) => pairs.map((pair) => pair[side][k]));
    for (const [power, [coarse, fine]] of [values, values.map(squaredDeviations)].entries()) {
      const changes = coarse.map((value, pair) => value - fine[pair]);
      const [change, doubt] = [Math.abs(meanOf(changes)), standardError(changes, pairs.length)];
      const allowed = Math.max(standardError(fine, paths), (NEGLIGIBLE * sizes[kindOf(k)]) ** (power + 1));
      if (change - 3 * doubt > allowed) return "too few";
      enough &&= change + 2 * doubt <= allowed;
    }
  }
  return enough ? "enough" : "open";
}

/** Enough steps that halving them moves no mean and no variance by more than its sampling error in so many paths. */
export function stepsForNoise(
  problem: Problem,
  settings: Settings,
  backend: Backend,
  wanted: number,
  signal?: AbortSignal,
): number {
  const paths = Math.max(LEAST_PATHS, wanted);
  const suffice = (steps: number): boolean => {
    const checkpoints = Array.from({ length: CHECKPOINTS }, (_, k) => Math.round(((k + 1) * steps) / CHECKPOINTS));
    const pairs: number[][][] = [];
    for (let path = 1; path <= MOST_PAIRS && !signal?.aborted; path++) {
      const [coarse, fine] = [1, 2].map((factor) => {
        const draw: Draw = { seed: 0, path, paired: factor === 1 };
        const trial = { ...settings, steps: factor * steps, draw };
        return trialPath(
          problem,
          trial,
          backend,
          checkpoints.map((step) => factor * step),
        );
      });
      if (coarse && fine) pairs.push([coarse, fine]);
      else if (!coarse && steps < FORGIVEN_STEPS) return false;
      if (path < LEAST_PAIRS || !Number.isInteger(Math.log2(path))) continue;
      const found = pairs.length > 1 ? verdict(pairs, paths, checkedCount(problem)) : "enough";
      if (found !== "open" || path >= paths) return found !== "too few";
    }
    return true;
  };
  for (let steps = firstSteps(problem, settings); steps <= MOST_STEPS; steps *= 2) if (suffice(steps)) return steps;
  const cause = `the mean or the variance still moves with the steps at ${formatCount(MOST_STEPS)} of them.`;
  throw new UnsettledSteps(say`${cause} Shorten the span, or choose ${option("steps")} yourself.`);
}
