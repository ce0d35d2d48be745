import { SOLVE_OPTIONS } from "../../solve/options.js";
import { NAMES, type OptionsOf, SWITCH } from "../../support/options.js";
import { INPUT_FILE_FLAGS, INPUT_FLAGS } from "../flags/inputs.js";
import { outputFile, TABLE_ENDINGS } from "../flags/paths.js";
import { CURVE_FLAGS } from "../flags/plot.js";
import { MODEL_FLAGS, outputFlags, POINT_FLAGS, TIME_FLAGS } from "../flags/shared.js";
import type { FlagTable } from "../flags/table.js";

export const SOLVE_FLAGS = {
  ...SOLVE_OPTIONS,
  ...MODEL_FLAGS,
  ...TIME_FLAGS,
  ...POINT_FLAGS,
  ...outputFlags(),
  events: outputFile(TABLE_ENDINGS, "write the events that fired to a table's file"),
  stats: { type: SWITCH, help: "print the method, the work done and the estimated error, on standard error" },
  checkpoint: outputFile(undefined, "save the run's state to this file as it goes, and at its end"),
  resume: { type: SWITCH, help: "continue from the checkpoint, and append to the table's file" },
  ...INPUT_FLAGS,
  ...INPUT_FILE_FLAGS,
  ...CURVE_FLAGS,
  after: { ...CURVE_FLAGS.after, help: "leave the times before this out of the table and the plot", group: undefined },
  columns: { type: NAMES, help: "the states and derived quantities to print and plot; the default is the states" },
} satisfies FlagTable;

export type SolveFlags = OptionsOf<typeof SOLVE_FLAGS>;
