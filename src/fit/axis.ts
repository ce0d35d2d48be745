import type { Bounds } from "./types.js";

export function clamp(value: number, lower: number, upper: number): number {
  return Math.min(Math.max(value, lower), upper);
}

/**
 * A free parameter, mapped onto 0 … 1 for the search. Rates and sizes act through their ratios, so the map is
 * logarithmic. Where the bounds include 0 it is asinh(x/knee): linear near 0, and logarithmic far from it.
 */
export class Axis {
  /** The value before the fit, moved inside the bounds. */
  readonly initial: number;
  /** The length of the axis before it is scaled to 1: a step of 1/length changes the value by a factor of e. */
  readonly length: number;
  private readonly knee: number;
  private readonly origin: number;

  constructor(
    readonly name: string,
    readonly bounds: Bounds,
    value: number,
  ) {
    const [lower, upper] = bounds;
    this.initial = clamp(value, lower, upper);
    const reach = Math.max(-lower, upper);
    const size = Math.max(Math.abs(this.initial) || Infinity, 1e-12 * reach);
    this.knee = lower > 0 ? 0 : lower < 0 ? Math.min(reach / 4, 10 * size) : Math.min(reach / 100, size);
    this.origin = this.warp(lower);
    this.length = this.warp(upper) - this.origin;
  }

  private warp(value: number): number {
    return this.knee === 0 ? Math.log(value) : Math.asinh(value / this.knee);
  }

  place(value: number): number {
    return clamp((this.warp(clamp(value, ...this.bounds)) - this.origin) / this.length, 0, 1);
  }

  /** The ends give the bounds exactly. */
  value(place: number): number {
    if (place === 0 || place === 1) return this.bounds[place];
    const warped = this.origin + place * this.length;
    return clamp(this.knee === 0 ? Math.exp(warped) : this.knee * Math.sinh(warped), ...this.bounds);
  }

  /** d value / d place. */
  stretch(place: number): number {
    return this.length * Math.hypot(this.value(place), this.knee);
  }
}
