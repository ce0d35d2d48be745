import { option } from "../../kernels/backend.js";
import { ROW } from "../../kernels/step.js";
import type { Problem } from "../../problem/problem.js";
import type { Archive } from "../../support/archive.js";
import { advice, say } from "../../support/diagnostics.js";
import { LIMITS } from "../../support/limits.js";
import { formatCount, formatNumber } from "../../support/rounding.js";
import { singular } from "../algebraic.js";
import type { Mesh } from "../discontinuities/mesh.js";
import { DOMAIN_ADVICE, StepFailure } from "../method.js";
import type { Counters } from "../stage-system.js";
import type { Step } from "./step.js";

/** Attempts between two looks at the pace. The hardest start, from 10⁻²⁷⁰, takes a few thousand. */
const PATIENCE = 20_000;
/** A run that has a quarter of its attempts rejected is chattering, and gets fewer steps than a smooth one. */
const CHATTERING_STEPS = 2e6;
/** The cube of this is still a number, but not much more. */
const NEAR_OVERFLOW = 1e100;
/** A state that would grow by this factor if it kept its pace for the time so far is about to blow up. */
const UNBOUNDED_RATE = 1e9;

/** The failure of a run whose steps have become too short, for the reason `symptom`. */
export function stalled(problem: Problem, step: Step, elapsed: number, symptom: string): StepFailure {
  const { arrays, unknowns } = step.equations;
  const { values, slopes } = arrays;
  const lastStep = step.lastLength;
  // A state is unbounded if it is near overflow, or grows by a visible share within a step of next to no length.
  const rates = problem.initial.map((initial, i) => {
    const size = Math.abs(values[i * ROW]);
    const share = (slopes[i * ROW] * lastStep ** unknowns.orders[i]) / values[i * ROW];
    if (size > NEAR_OVERFLOW) return size;
    return unknowns.orders[i] > 0 && size > 2 * Math.abs(initial) ? share * (elapsed / lastStep) || 0 : 0;
  });
  // It drags others along, so the quickest is the cause.
  const quickest = rates.reduce((best, rate, i) => (rate > rates[best] ? i : best), 0);
  const unbounded = rates[quickest] > UNBOUNDED_RATE ? quickest : -1;
  const index = unbounded < 0 ? unknowns.owners[step.culprit] % problem.states.length : unbounded;
  const name = problem.states[index];
  const reached = formatNumber(values[index * ROW]);
  if (unbounded >= 0) {
    const remedy = "Check the signs and the parameters of its equation, or end the run earlier.";
    return new StepFailure("blow-up", name, `${name} blows up (it has reached ${reached})`, remedy);
  }
  if (step.outcome === "not-finite") {
    const cause = `the equation of ${name} gives NaN or infinity (${name} is ${reached})`;
    return new StepFailure("not-finite", name, cause, DOMAIN_ADVICE);
  }
  if ((!problem.space && problem.orders.subarray(0, problem.shown).includes(0)) || problem.orders[index] === 0)
    return singular(name);
  const remedy = [
    "Its right-hand side may be singular or noisy here, or flip back and forth at a jump: smooth the jump with tanh",
    advice(say`, loosen ${option("rtol")} or ${option("atol")}`),
    say`, or use ${option("method", "pece")}.`,
  ];
  return new StepFailure(
    "tolerance",
    name,
    `the tolerance cannot be met for ${name} (it is ${reached}): ${symptom}`,
    remedy,
  );
}

/** Notices a run that moves, but too slowly ever to end. */
export class StallDetector {
  private attempts = 0;
  private rejected = 0;
  private time: number;

  constructor(
    private readonly problem: Problem,
    private readonly counters: Counters,
  ) {
    this.time = problem.start;
  }

  persist(archive: Archive): void {
    archive.keep(this, "attempts", "rejected", "time");
  }

  /** Call once an attempt. Returns the symptom if the run should stop. */
  check(mesh: Mesh): string | undefined {
    if (++this.attempts % PATIENCE !== 0) return undefined;
    const covered = mesh.time - this.time;
    const chattering = this.counters.rejectedSteps - this.rejected > PATIENCE / 4;
    const speedingUp = !chattering && covered > 2 * (this.time - this.problem.start) && covered > 0;
    this.time = mesh.time;
    this.rejected = this.counters.rejectedSteps;
    const needed = (PATIENCE * (mesh.limit - mesh.time)) / covered;
    const most = chattering ? CHATTERING_STEPS : LIMITS.steps;
    return speedingUp || needed <= most ? undefined : `at this pace the run would need over ${formatCount(most)} steps`;
  }
}
