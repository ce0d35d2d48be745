import { type Referrer, refer, say } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { checkFinite, checkObject, show } from "../support/guards.js";
import {
  callback,
  type OptionsOf,
  type OptionTable,
  type OptionType,
  oneOf,
  SWITCH,
  TEXT,
  typeWith,
  wholeFrom,
} from "../support/options.js";

/** In pixels, of which an inch has 96, or with a unit: `"85mm"`, `"8.5cm"`, `"3.4in"`, `"240pt"`. */
export type Length = number | string;

/** The ends of an axis. One that is null follows the data. An axis of dates takes `"2020-03-01"`. */
export type Limits = readonly [min: number | string | null, max: number | string | null];

const PIXELS: Readonly<Record<string, number>> = { px: 1, pt: 96 / 72, mm: 96 / 25.4, cm: 96 / 2.54, in: 96 };
const [SHORTEST, LONGEST] = [120, 9600];

/** NaN for what is no length. */
export function pixelsOf(length: unknown): number {
  const [, size, unit = "px"] = /^\s*([\d.]+)\s*(px|pt|mm|cm|in)?\s*$/.exec(String(length)) ?? [];
  return Number(size) * PIXELS[unit];
}

/** A limit as a number: for a date, the days since 1970. */
export function limitValue(limit: Limits[number] | undefined): number | undefined {
  if (typeof limit !== "string") return limit ?? undefined;
  return /^\d{4}-\d\d-\d\d$/.test(limit) ? Date.parse(limit) / 864e5 : Number.NaN;
}

const LENGTH = typeWith<Length>(
  "text",
  `${SHORTEST} to ${LONGEST} pixels, or a length with its unit, as in 85mm, 17cm or 3.5in`,
  (length) => pixelsOf(length) >= SHORTEST && pixelsOf(length) <= LONGEST,
);

const LIMITS: OptionType<Limits> = {
  kind: "other",
  check(name, limits) {
    const ends = Array.isArray(limits) && limits.length === 2 ? limits.map(limitValue) : [Number.NaN];
    const [min = -Infinity, max = Infinity] = ends;
    if (min < max && ends.every((end) => end === undefined || Number.isFinite(end))) return limits as Limits;
    const given = Array.isArray(limits) ? limits.join(" and ") : show(limits);
    throw new OptionError(say`${name}: expected a lower and a higher limit, got ${given}.`);
  },
};

function isList(value: unknown): value is string[] {
  return Array.isArray(value) && value.length > 0 && value.every((one) => typeof one === "string");
}

const AXIS_LABELS = typeWith<string | readonly string[]>(
  "other",
  "a text, or a list of texts",
  (value) => typeof value === "string" || isList(value),
);

const LABELS: OptionType<Readonly<Record<string, string>>> = {
  kind: "other",
  check(name, labels) {
    checkObject(name, labels);
    for (const label of Object.values(labels as object)) TEXT.check(name, label);
    return labels as Record<string, string>;
  },
};

const LETTERS = typeWith<readonly string[]>(
  "names",
  "the letters of panels",
  (value) => isList(value) && value.every((one) => /^[a-z]{1,2}$/.test(one)),
);

const VIEW: OptionType<readonly [azimuth: number, elevation: number]> = {
  kind: "numbers",
  check(name, angles) {
    if (Array.isArray(angles) && angles.length === 2)
      return [checkFinite(name, angles[0]), checkFinite(name, angles[1])];
    throw new OptionError(say`${name}: expected an azimuth and an elevation, got ${show(angles)}.`);
  },
};

const BYTES = typeWith<Uint8Array>("other", "the bytes of a font file", (value) => value instanceof Uint8Array);

const FONT: OptionType<Uint8Array> = {
  kind: "other",
  check(name, value) {
    const bytes = BYTES.check(name, value);
    if (!/^wOF[F2]$/.test(String.fromCharCode(...bytes.subarray(0, 4)))) return bytes;
    throw new OptionError(say`${name}: a WOFF font cannot be embedded. Give the same font as a .ttf or .otf file.`);
  },
};

function within(least: number, most: number): OptionType<number> {
  const holds = (value: unknown): boolean => typeof value === "number" && value >= least && value <= most;
  return typeWith("number", `${least} to ${most}`, holds);
}

/** How any figure looks. */
export const STYLE_OPTIONS = {
  title: { type: TEXT, help: "the title; any text may hold \\beta, _{h} and ^{-1}" },
  xLabel: { type: AXIS_LABELS, help: "the label of the x axes: one for all panels, or one for each" },
  yLabel: { type: AXIS_LABELS, help: "the label of the y axes: one for all panels, or one for each" },
  labels: { type: LABELS, flag: "label", help: "the text to draw in place of a name" },
  note: { type: TEXT, help: "the small print below the panels; an empty text leaves it out" },
  xLimits: { type: LIMITS, help: "the ends of the x axes; either may be left out" },
  yLimits: { type: LIMITS, help: "the ends of the y axes; either may be left out" },
  logX: { type: SWITCH, help: "make the x axes logarithmic" },
  logY: { type: SWITCH, help: "make the y axes, or the colours of a map, logarithmic" },
  width: { type: LENGTH, help: "the width, in pixels or as 85mm, 17cm or 3.5in" },
  height: { type: LENGTH, help: "the height, in pixels or as 85mm, 17cm or 3.5in" },
  fontSize: {
    type: within(4, 36),
    help: "the size of the text, in points; the default is 9, or 7 for a fit of many groups",
  },
  panels: { type: oneOf(["one", "each"] as const), help: "one panel for all quantities, or one for each" },
  perRow: { type: wholeFrom(1), help: "the number of panels side by side" },
  pick: { type: LETTERS, help: "keep only the panels with these letters, in this order" },
  letters: { type: SWITCH, help: "mark the panels (a), (b), …; this is the default if there are several" },
  greek: { type: SWITCH, default: true, help: "write a name such as beta1 as β₁" },
  grey: { type: SWITCH, help: "draw without colour" },
  view: {
    type: VIEW,
    help: "the azimuth and elevation of a plot in three dimensions; the default is -60 and 22 degrees",
  },
  dpi: { type: within(24, 2400), help: "the dots per inch of a PNG; the default is 300, or 96 with a width in pixels" },
  font: { type: FONT, help: "for PNG and PDF: a .ttf or .otf font for other scripts, such as Chinese" },
  onWarning: {
    type: callback<(warning: string) => void>(),
    help: "is called if an option cannot be applied; without it, an OptionError is thrown",
  },
} as const satisfies OptionTable;

export type StyleOptions = OptionsOf<typeof STYLE_OPTIONS>;

export const option: Referrer<keyof StyleOptions> = refer;
