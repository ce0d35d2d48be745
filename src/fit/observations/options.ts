import { type OptionTable, oneOf, SWITCH, wholeFrom } from "../../support/options.js";

/** The options of a fit that say what a row of the data has observed. */
export const OBSERVATION_OPTIONS = {
  sumBy: { type: oneOf(["week"] as const), help: "add daily values up by week, in the data and in the model alike" },
  spanGaps: { type: SWITCH, help: "let new cases cover the empty or missing rows before them, as weekly totals do" },
  gaps: { type: oneOf(["unknown", "zero"] as const), help: "the new cases of a period whose row is empty or missing" },
  newCases: { type: SWITCH, help: "read the values as new cases, even though they look like totals" },
  rolling: {
    type: wholeFrom(2),
    placeholder: "rows",
    help: "read each value as the sum of the new cases of this many rows",
  },
  corrections: {
    type: oneOf(["merge", "drop"] as const),
    help: "merge an impossible value, such as a negative count, with the rows before it, or drop it",
  },
  atEvents: {
    type: oneOf(["before", "after"] as const),
    help: "whether a row at the time of an event was measured before the jump or after it",
  },
} as const satisfies OptionTable;
