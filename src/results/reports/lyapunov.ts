import type { LyapunovSpectrum } from "../../lyapunov/lyapunov.js";
import { formatFixed, formatNumber, roundedToPlaces } from "../../support/rounding.js";
import { alignColumns } from "./columns.js";

/** An exponent and its error, both to the error's second digit, and to at most seven digits. */
export function withError(exponent: number, error: number): [string, string] {
  const digits = 1 - Math.floor(Math.log10(Math.max(error, 1e-5 * Math.abs(exponent))));
  const places = Math.min(12, Math.max(0, digits));
  return [
    formatFixed(roundedToPlaces(exponent, places), places),
    `± ${formatFixed(Math.max(error, 10 ** -places), places)}`,
  ];
}

export function spectrumJson(result: LyapunovSpectrum): string {
  return `${JSON.stringify({ format: "fracsolve-lyapunov", version: 1, ...result }, null, 2)}\n`;
}

/** The spectrum of the model `name` as text for people. */
export function spectrumReport({ exponents, errors, dimension, restart }: LyapunovSpectrum, name: string): string {
  const rows = exponents.map((exponent, k) => [`  ${k + 1}`, ...withError(exponent, errors[k])]);
  const size =
    dimension === null ? "not determined, as these exponents do not sum to less than 0" : formatNumber(dimension, 4);
  const restarts = restart === null ? "" : `, with restarts at intervals of ${restart}`;
  return [
    `Lyapunov exponents of ${name}${restarts}`,
    ...alignColumns(rows),
    `Kaplan–Yorke dimension: ${size}`,
    "",
  ].join("\n");
}
