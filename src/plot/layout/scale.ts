import { clamp } from "../../numerics/interval.js";
import { formatFixed, rounded } from "../../support/rounding.js";
import type { Axis } from "../figure.js";
import { dateTicks } from "./date-ticks.js";
import { textWidth } from "./text.js";

export interface Tick {
  readonly value: number;
  readonly label: string;
}

export interface Range {
  readonly min: number;
  readonly max: number;
  readonly log: boolean;
}

/** An axis as it is drawn. */
export interface Scale extends Range {
  readonly ticks: readonly Tick[];
}

/** An axis from 0 to 1, without ticks. */
export const BARE: Scale = { min: 0, max: 1, log: false, ticks: [] };

/** What a panel's content is fitted to. */
export interface Room {
  /** The axes that a neighbour numbers. */
  readonly shares?: { readonly x?: boolean; readonly y?: boolean };
  readonly width: number;
  readonly height: number;
  /** Some axis of the figure has powers of ten. */
  readonly powers: boolean;
}

/** The share of an axis that is left free at each end. */
export const MARGIN = 0.04;
/** A spread below this share of the values themselves is rounding, and is drawn as a constant. */
const FLAT = 1e-11;
/** Ranges stay within these sizes, so that their lengths neither overflow nor vanish. */
const [SMALLEST, LARGEST] = [1e-300, 4e307];

function extent(columns: readonly ArrayLike<number>[], above: number): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (const column of columns) {
    for (let k = 0; k < column.length; k++) {
      if (!(column[k] > above && column[k] < Infinity)) continue;
      const value = Math.min(Math.max(column[k], above < 0 ? -LARGEST : SMALLEST), LARGEST);
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
  }
  return [low, high];
}

function logRange(low: number, high: number, axis: Axis, margin: number): Range {
  const room = high / low < 1.001 ? 2 : 10 ** (margin * (Math.log10(high) - Math.log10(low)));
  const min = axis.min !== undefined && axis.min > 0 ? axis.min : Math.max(low / room, SMALLEST / 10);
  const max = axis.max ?? Math.min(high * room, 2 * LARGEST);
  return { min, max: max > min ? max : 10 * min, log: true };
}

/** The range that shows the data, with a `margin` (a share of its length) at each end that the axis leaves open. */
export function rangeOf(axis: Axis, columns: readonly ArrayLike<number>[], margin: number): Range {
  if (axis.log) {
    const [low, high] = extent(columns, Math.max(0, axis.min ?? 0) * (1 - FLAT));
    if (low <= high) return logRange(low, high, axis, margin);
  }
  const found = extent(columns, -Infinity);
  const [least, most] = found[0] <= found[1] ? found : [0, 1];
  const low = axis.min ?? Math.min(least, axis.max ?? least);
  const high = axis.max ?? Math.max(most, low);
  if (!(high - low > Math.max(FLAT * Math.abs(high), SMALLEST))) {
    const room = Math.abs(high) > 10 * SMALLEST ? Math.abs(high) / 10 : 1;
    return { min: low - room, max: high + room, log: false };
  }
  const room = margin * (high - low);
  // Data that come near 0 are shown from 0.
  const from = low > 0 && low < 3 * room ? 0 : low;
  return { min: axis.min ?? from - room, max: axis.max ?? high + room, log: false };
}

/** `10⁻¹²`. */
export function power(exponent: number): string {
  return `10${[...String(exponent)].map((digit) => (digit === "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(digit)])).join("")}`;
}

/** Whether numbers up to this size are written with a power of ten. In a figure that has some `powers`, more are. */
function needsPower(largest: number, powers: boolean): boolean {
  return largest > 0 && (powers ? largest >= 1e4 || largest < 1e-2 : largest >= 1e6 || largest < 1e-4);
}

export function hasPowers({ ticks }: Scale): boolean {
  return ticks.some(({ label }) => /10[⁻⁰¹²³⁴-⁹]/.test(label));
}

/** Labels in one style: decimals, or `2.5×10⁹` where those would be long. */
export function labelled(values: readonly number[], powers: boolean, digits = 14): Tick[] {
  const sizes = values.map(Math.abs);
  const scientific = needsPower(Math.max(...sizes), powers) || sizes.some((size) => size > 0 && size < 1e-6);
  return values.map((value) => {
    const short = rounded(value, digits);
    const [mantissa, exponent] = short.toExponential().split("e");
    const label = short === 0 || !scientific ? String(short) : `${mantissa}×${power(Number(exponent))}`;
    return { value, label: label.replace("-", "−") };
  });
}

/** Ticks at whole numbers times 10^exponent. All have the same decimals and power, so that 0.30 stands under 0.35. */
function evenTicks(wholes: readonly number[], exponent: number, powers: boolean): Tick[] {
  const most = Math.max(0, ...wholes.map(Math.abs));
  const shift = needsPower(Number(`${most}e${exponent}`), powers) ? exponent + String(most).length - 1 : 0;
  return wholes.map((whole) => {
    const mantissa = formatFixed(Number(`${whole}e${exponent - shift}`), clamp(shift - exponent, 0, 20));
    const label = whole === 0 ? "0" : mantissa.replace("-", "−") + (shift === 0 ? "" : `×${power(shift)}`);
    return { value: Number(`${whole}e${exponent}`), label };
  });
}

/** The whole numbers k for which k·step lies from min to max. */
function multiples(min: number, max: number, step: number): number[] {
  const first = Math.ceil(min / step - 1e-9);
  return Array.from({ length: Math.max(0, Math.floor(max / step + 1e-9) - first + 1) }, (_, k) => first + k);
}

/** Ever sparser sets of round values. */
function* linearTicks({ min, max }: Range, powers: boolean): Generator<Tick[]> {
  for (let exponent = Math.floor(Math.log10(max - min)) - 1; ; exponent++) {
    for (const digit of [1, 2, 5]) {
      const counts = multiples(min, max, Number(`${digit}e${exponent}`));
      const wholes = counts.map((count) => count * digit);
      yield evenTicks(wholes, exponent, powers);
    }
  }
}

function* logTicks(range: Range, powers: boolean): Generator<Tick[]> {
  const [low, high] = [Math.log10(range.min), Math.log10(range.max)];
  if (high - low < 1) yield* linearTicks(range, powers);
  if (high - low < 2.5) {
    const values = multiples(low - 1, high, 1).flatMap((k) => [1, 2, 5].map((digit) => Number(`${digit}e${k}`)));
    yield labelled(
      values.filter((value) => value >= range.min && value <= range.max),
      powers,
    );
  }
  for (const stride of [1, 2, 3, 4, 5, 10, 20, 50, 100, 200, 1000]) {
    const exponents = multiples(low, high, stride).map((count) => count * stride);
    const values = exponents.map((exponent) => Number(`1e${exponent}`));
    const plain = powers ? low > -3 && high < 4 : low > -4 && high < 5;
    yield plain ? labelled(values, false) : values.map((value, k) => ({ value, label: power(exponents[k]) }));
  }
}

/** Where a value lies on a range, from 0 to 1. */
export function shareOf({ min, max, log }: Range, value: number): number {
  return log ? (Math.log(value) - Math.log(min)) / (Math.log(max) - Math.log(min)) : (value - min) / (max - min);
}

export function widestLabel(ticks: readonly Tick[]): number {
  return Math.max(0, ...ticks.map(({ label }) => textWidth(label)));
}

export type Direction = "across" | "up";

/** The pixels from one tick to the next that keep their labels well apart. */
export function tickSpacing(ticks: readonly Tick[], direction: Direction): number {
  return direction === "up" ? 24 : Math.max(32, widestLabel(ticks) + 14);
}

/** The densest round ticks that have room on an axis of `length` pixels. */
export function scaleOf(range: Range, length: number, direction: Direction, powers = false, dates = false): Scale {
  const candidates = dates ? dateTicks(range.min, range.max) : (range.log ? logTicks : linearTicks)(range, powers);
  let chosen: Tick[] = [];
  for (const ticks of candidates) {
    if (ticks.length < 2) {
      // One tick gives no scale: the ends of the denser set do.
      chosen = chosen.length > 1 ? [chosen[0], chosen[chosen.length - 1]] : ticks;
      break;
    }
    chosen = ticks;
    const places = ticks.map(({ value }) => length * shareOf(range, value));
    const spacing = tickSpacing(ticks, direction);
    if (ticks.length <= 9 && places.every((place, k) => k === 0 || place - places[k - 1] >= spacing)) break;
  }
  const inside = (value: number): number => clamp(value, range.min, range.max);
  return { ...range, ticks: chosen.map(({ value, label }) => ({ value: inside(value), label })) };
}

/** Widens one of two ranges, so that a unit is as long on both. */
export function equalize(x: Range, y: Range, width: number, height: number): [Range, Range] {
  const unit = Math.max((x.max - x.min) / width, (y.max - y.min) / height);
  const widen = ({ min, max }: Range, length: number): Range => {
    const room = Math.max(0, unit * length - (max - min)) / 2;
    return { min: min - room, max: max + room, log: false };
  };
  return [widen(x, width), widen(y, height)];
}
