// The entry fracsolve/plot.
import { type PlotOptions, type Plottable, prepare } from "./prepare.js";
import { toBytes, toSvg } from "./render.js";

export type { Limits } from "./limits.js";
export type { PlotOptions, Plottable } from "./prepare.js";
export type { Length } from "./style.js";

/** A result's figure, as an SVG document. It needs no DOM. */
export function plot(result: Plottable, options: PlotOptions = {}): string {
  return toSvg(...prepare(result, options));
}

/** The same, as the bytes of a PNG file. */
export async function plotPng(result: Plottable, options: PlotOptions = {}): Promise<Uint8Array> {
  return toBytes(...prepare(result, options), "png");
}

/** The same, as the bytes of a PDF file, with vector graphics and an embedded font. */
export async function plotPdf(result: Plottable, options: PlotOptions = {}): Promise<Uint8Array> {
  return toBytes(...prepare(result, options), "pdf");
}
