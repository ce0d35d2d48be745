import { limitValue } from "../../plot/options.js";
import { type Model, mainQuantities, quantityName, quantityNames } from "../../problem/model.js";
import { isAxis } from "../../problem/space/space.js";
import { say } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import { checkOptions, pickOptions } from "../../support/options.js";
import type { FieldFocus } from "../space/sketch.js";
import { lagOf, splitAxis } from "./curves/past-axes.js";
import { CURVE_OPTIONS, option, type PlotOptions, portraitsOf } from "./options.js";

/** What a figure of curves over time shows. */
export type ContentOptions = Pick<PlotOptions, keyof typeof CURVE_OPTIONS | "xLimits" | "logX" | "logY" | "panels">;

/** The times that a figure shows. */
export interface Window {
  readonly from: number;
  readonly to: number;
}

/** Options that have been checked, with exact names. Either `names` or `orbits` is empty. */
export interface Content extends Window, Pick<FieldFocus, "times" | "points"> {
  readonly names: readonly string[];
  readonly orbits: readonly (readonly string[])[];
}

type Quantities = Pick<Model, "states" | "derived" | "space"> & Partial<Pick<Model, "params">>;

function windowOf({ after, phase, xLimits }: ContentOptions, start: number, end: number): Window {
  if (after !== undefined && after >= end) {
    throw new OptionError(say`${option("after")}: expected a time before the end, ${end}, got ${after}.`);
  }
  const [min = start, max = end] = (!phase && xLimits?.map(limitValue)) || [];
  const [from, to] = [Math.max(start, min, after ?? start), Math.min(end, max)];
  if (from < to || start === end) return { from, to };
  throw new OptionError(
    say`${option("xLimits")}: expected some of the times from ${Math.max(start, after ?? start)} to ${end}.`,
  );
}

export function readContent(model: Quantities, options: ContentOptions, start: number, end: number): Content {
  const { columns, phase, logX } = options;
  checkOptions(CURVE_OPTIONS, pickOptions(CURVE_OPTIONS, options));
  const window = windowOf(options, start, end);
  if (phase && logX)
    throw new OptionError(
      say`${option("logX")} applies only to plots over time. Leave it out, or leave out ${option("phase")}.`,
    );
  if (phase) {
    const exact = (axis: string): string => {
      const [name, delay] = splitAxis(axis);
      if (delay === undefined) return quantityName(model, name);
      if (lagOf(axis, model.params) < window.to - window.from) return `${quantityName(model, name)}(t − ${delay})`;
      throw new OptionError(say`${option("phase")}: the delay in "${axis}" is longer than the time that is plotted.`);
    };
    const orbits = portraitsOf(phase).map((axes) => axes.map(exact));
    return { names: [], orbits, ...window };
  }
  if (logX && window.from < 0)
    throw new OptionError(say`${option("logX")}: expected a span that starts at 0 or later.`);
  const names = columns
    ? quantityNames(
        model,
        columns.filter((name) => !isAxis(name, model.space)),
      )
    : mainQuantities(model.space ?? model);
  if (names.length === 0)
    throw new OptionError(say`${option("columns")}: expected a state, as there is nothing to draw.`);
  return { names, orbits: [], ...window };
}
