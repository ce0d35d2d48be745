import { STYLE_OPTIONS } from "../../plot/options.js";
import { type Referrer, refer, say } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import { show } from "../../support/guards.js";
import {
  FINITE,
  NAMES,
  NUMBERS,
  type OptionsOf,
  type OptionTable,
  type OptionType,
  SWITCH,
  TEXT,
} from "../../support/options.js";

type Phase = readonly string[] | readonly (readonly string[])[];

/** The names of each phase portrait. */
export function portraitsOf(phase: Phase): readonly (readonly string[])[] {
  return (Array.isArray(phase) && Array.isArray(phase[0]) ? phase : [phase]) as readonly (readonly string[])[];
}

const PHASE: OptionType<Phase> = {
  kind: "other",
  check(name, phase) {
    for (const names of portraitsOf(phase as Phase)) {
      if (Array.isArray(names) && [2, 3].includes(names.length)) continue;
      const given = show(Array.isArray(names) ? names.join() : names);
      throw new OptionError(say`${name}: expected two names, as in S,I, or three, got ${given}.`);
    }
    return phase as Phase;
  },
};

/** What a figure of curves over time shows: that of a solution, a series or a control. */
export const CURVE_OPTIONS = {
  columns: { type: NAMES, help: "the quantities to plot; the default is the states" },
  phase: {
    type: PHASE,
    help: "two or three quantities to plot against each other, and not over time; x(t - tau) is a past value",
  },
  after: { type: FINITE, help: "leave the times before this out of the plot" },
} as const satisfies OptionTable;

export const SWEEP_FIGURE_OPTIONS = {
  ...CURVE_OPTIONS,
  prcc: { type: SWITCH, help: "for a sample: plot its partial rank correlations" },
  histogram: { type: SWITCH, help: "for paths or a sample: plot a histogram of each report" },
  quantiles: { type: NUMBERS, help: "for a sample: the levels of its bands" },
} as const satisfies OptionTable;

export const BIFURCATION_FIGURE_OPTIONS = {
  columns: CURVE_OPTIONS.columns,
  against: { type: TEXT, help: "r0, to put R0 on the x axis of a bifurcation diagram in place of the parameter" },
} as const satisfies OptionTable;

export const TABLE_FIGURE_OPTIONS = {
  columns: CURVE_OPTIONS.columns,
  against: { type: TEXT, help: "what the x axis shows: a table's column, or r0 for a bifurcation diagram" },
} as const satisfies OptionTable;

/** What a figure shows. Each kind of result takes some of these. */
export const CONTENT_OPTIONS = { ...SWEEP_FIGURE_OPTIONS, ...TABLE_FIGURE_OPTIONS } as const;

export const PLOT_OPTIONS = { ...CONTENT_OPTIONS, ...STYLE_OPTIONS } as const;

export type PlotOptions = OptionsOf<typeof PLOT_OPTIONS>;

export const option: Referrer<keyof PlotOptions> = refer;
