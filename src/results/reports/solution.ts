import { LEAST_PATHS } from "../../solve/check/noise-steps.js";
import type { Run } from "../../solve/run.js";
import { brief, formatCount, formatError } from "../../support/rounding.js";

/** What the check of the answer found. */
function errorFact({ estimate, problem, stats }: Run): string {
  if (!estimate) return "not checked";
  const scope = problem.space && stats.spaceError === undefined ? ", from the steps in time alone" : "";
  const size = `about ${formatError(Math.max(estimate.error, 1e-16))} of a state's peak${scope}`;
  if (estimate.whole) return size;
  if (estimate.until === problem.start) return "too costly to check";
  return `${size} up to t = ${brief(estimate.until)}, and too costly to check beyond`;
}

/** The method, the work done and the estimated error. */
export function statsReport(run: Run): string {
  const facts = Object.entries({ ...run.stats, error: errorFact(run) });
  return facts.map((fact) => fact.join(": ")).join(", ");
}

/** For a model with noise whose steps were not given. */
export function stepsReport(steps: number, paths = 1): string {
  const error = `its sampling error in ${formatCount(Math.max(LEAST_PATHS, paths))} paths`;
  return `A path takes ${steps} steps: halving their length moves no mean or variance by more than ${error}.`;
}

/** For a run that an event has stopped. */
export function stopReport({ fired }: Run): string {
  return `The event "${fired.at(-1)?.name}" ended the run at t = ${fired.at(-1)?.t}.`;
}
