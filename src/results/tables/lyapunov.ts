import type { LyapunovSpectrum } from "../../lyapunov/lyapunov.js";
import type { Table } from "./table.js";

/** A row for each exponent. */
export function spectrumTable({ exponents, errors }: LyapunovSpectrum): Table {
  return { columns: ["k", "exponent", "error"], rows: exponents.map((exponent, k) => [k + 1, exponent, errors[k]]) };
}
