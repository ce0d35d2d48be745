import { brief, formatCount } from "../../support/rounding.js";
import type { Plan } from "../../sweep/plan.js";

const MOST_LINES = 12;

/** A line for each report of a single ensemble. More than a few are left to the table of the summary. */
export function meansReport({ ensemble, design }: Plan): string[] {
  const summaries = design.listed.length > 0 ? [] : ensemble.summaries().filter(({ se }) => se >= 0);
  if (summaries.length > MOST_LINES) return [];
  return summaries.map(({ report, mean, se, sd, runs }) => {
    const estimate = `${brief(mean, 5)} ± ${brief(se, 2)} (standard error)`;
    if (report === "stopped") return `Chance that an event stops a path: ${estimate}.`;
    return `${report}: mean ${estimate}, standard deviation ${brief(sd, 4)}, in ${formatCount(runs)} paths.`;
  });
}
