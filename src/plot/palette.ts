import type { Series } from "./figure.js";
import type { Theme } from "./theme.js";

const MARKERS = ["circle", "rect", "triangle", "diamond"] as const;
/** Viridis at nine equal steps. Its lightness rises evenly, so it also reads in grey. */
export const RAMP = ["#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725"];
const [DASHES, DOTS] = [
  [7, 5],
  [1.5, 2.5],
];

/** The opacity of a fill. */
export const FILL = { band: 0.22, region: 0.13 } as const;

export interface Look {
  readonly color: string;
  readonly marker: (typeof MARKERS)[number];
  /** Unset for a solid line. */
  readonly dash: number[] | undefined;
}

export interface Looks {
  of(series: Series): Look;
  /** The colours run along the ramp, so a legend may skip entries. */
  readonly graded: boolean;
}

/** The colour a `share` of the way along the ramp. */
export function rampColor(share: number): string {
  const place = Math.min(Math.max(share, 0), 1) * (RAMP.length - 1);
  const k = Math.min(Math.floor(place), RAMP.length - 2);
  const mix = (at: number): string => {
    const [from, to] = [RAMP[k], RAMP[k + 1]].map((color) => Number.parseInt(color.slice(at, at + 2), 16));
    return Math.round(from + (place - k) * (to - from))
      .toString(16)
      .padStart(2, "0");
  };
  return `#${mix(1)}${mix(3)}${mix(5)}`;
}

/** A place in the palette for each name: the one asked for, or else the first that is free. */
function placeNames(all: readonly Series[]): Map<string | undefined, number> {
  const places = new Map<string | undefined, number>();
  for (const { name, color } of all) if (name && color !== undefined && !places.has(name)) places.set(name, color);
  const taken = new Set(places.values());
  let free = 0;
  for (const { name } of all) {
    if (!name || places.has(name)) continue;
    while (taken.has(free)) free++;
    places.set(name, free++);
  }
  return places;
}

/**
 * Looks that tell series apart. When the colours run out they come round again, dotted. Series that are more still,
 * or whose names differ only in a number, are graded along the ramp.
 */
export function looksFor(all: readonly Series[], { colors, lineRamp: [from, to] }: Theme): Looks {
  const places = placeNames(all);
  const placeOf = ({ color, name }: Series): number => color ?? places.get(name) ?? 0;
  const last = all.reduce((most, series) => Math.max(most, placeOf(series)), 0);
  const stems = new Set([...places.keys()].map((name) => name?.replace(/-?[\d.]+(e[-+]?\d+)?/g, "")));
  const graded = last >= (stems.size > 1 ? 2 : 1) * colors.length;
  return {
    graded,
    of(series) {
      const place = placeOf(series);
      const dots = !graded && place >= colors.length ? DOTS : undefined;
      return {
        color: graded ? rampColor(from + ((to - from) * place) / last) : colors[place % colors.length],
        marker: MARKERS[place % MARKERS.length],
        dash: series.kind === "dashed" ? DASHES : dots,
      };
    },
  };
}
