import { type Referrer, refer, say } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import { checkFinite, checkKeys, checkObject, listNames, show } from "../../support/guards.js";
import { type OptionsOf, type OptionTable, type OptionType, SWITCH } from "../../support/options.js";
import { ANALYZE_OPTIONS } from "../options.js";

export interface Range {
  readonly from: number;
  readonly to: number;
  /** Spaces the search, and the plot's axis, by ratios. */
  readonly log?: boolean;
}

/** One or two names, each with its range: `{ beta: { from: 0.1, to: 2 } }` or `{ beta: [0.1, 2] }`. */
type Varied = Readonly<Record<string, Range | readonly [from: number, to: number]>>;

const EXAMPLE = "as in { beta: { from: 0.1, to: 2 } }";

const RANGES: OptionType<Varied> = {
  kind: "other",
  check(option, value) {
    if (value === undefined) throw new OptionError(say`${option}: give a parameter and its range, ${EXAMPLE}.`);
    checkObject(option, value);
    const entries = Object.entries(value as Varied);
    if (entries.length < 1 || entries.length > 2) {
      const names = listNames(entries.map(([name]) => name));
      throw new OptionError(say`${option}: expected one or two parameters, got ${names}. For more, use sweep.`);
    }
    for (const [name, ends] of entries) {
      if (Array.isArray(ends) ? ends.length !== 2 : typeof ends !== "object" || ends === null) {
        throw new OptionError(say`${option}: expected a range for ${name}, ${EXAMPLE}, got ${show(ends)}.`);
      }
      const range = (Array.isArray(ends) ? { from: ends[0], to: ends[1] } : ends) as Range;
      checkKeys(`field of the range of ${name}`, range, ["from", "to", "log"]);
      for (const end of [range.from, range.to]) checkFinite(`an end of ${name}'s range`, end);
    }
    return value as Varied;
  },
};

export const BIFURCATE_OPTIONS = {
  vary: {
    type: RANGES,
    required: true,
    help: "a parameter, an order, a delay or an initial value, with its range; or two of them",
  },
  ...ANALYZE_OPTIONS,
  nonNegative: {
    type: SWITCH,
    help: "leave out equilibria with a negative state, as is always done for a model with infected states",
  },
} as const satisfies OptionTable;

export type BifurcateOptions = OptionsOf<typeof BIFURCATE_OPTIONS>;

export const option: Referrer<keyof BifurcateOptions> = refer;
