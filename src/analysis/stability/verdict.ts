import {
  balance,
  type Complex,
  eigenvalues,
  indices,
  irreducibleBlocks,
  largestMagnitude,
  submatrix,
} from "../../numerics/eigenvalues.js";
import type { Stability, Verdict } from "../types.js";
import { countZeros } from "./zero-count.js";

/** A Jacobian, and the same again with errors of the size that it may have. */
export interface Linearisation {
  readonly matrix: Float64Array;
  readonly disturbed: Float64Array;
  readonly orders: readonly number[];
}

/** An eigenvalue is known to within this many times the distance that the disturbance moves it. */
const SAFETY = 8;
/** Where the imaginary axis meets a zero, zeros are counted in a sector that is narrower by this angle. */
const TILT = 1e-4;

interface BlockVerdict {
  readonly spectrum: readonly Complex[];
  readonly stability: Stability;
  readonly unstableZeros: number;
}

const isZero = ([re, im]: Complex): boolean => re === 0 && im === 0;
const angleOf = ([re, im]: Complex): number => Math.abs(Math.atan2(im, re));

function worstOf(verdicts: readonly Stability[]): Stability {
  if (verdicts.includes("unstable")) return "unstable";
  return verdicts.includes("undecided") ? "undecided" : "stable";
}

/** Stable where |arg λ| > απ/2, for a λ that is known to within `radius`. */
function sectorRule(value: Complex, radius: number, order: number): Stability {
  const margin = angleOf(value) - (order * Math.PI) / 2;
  if (isZero(value) || Math.abs(margin) <= radius / Math.hypot(...value) + 4 * Number.EPSILON) return "undecided";
  return margin > 0 ? "stable" : "unstable";
}

function judgeBlock({ matrix, disturbed, orders }: Linearisation): BlockVerdict {
  const n = orders.length;
  const balanced = balance(matrix, n);
  const rounding = 4 * n * Number.EPSILON * largestMagnitude(balanced);
  const moved = eigenvalues(disturbed, n);
  const computed = eigenvalues(matrix, n);
  const radii = computed.map(
    ([re, im]) => rounding + SAFETY * (Math.min(...moved.map(([x, y]) => Math.hypot(x - re, y - im))) || 0),
  );
  const spectrum = computed.map(([re, im], k): Complex => {
    if (Math.hypot(re, im) <= radii[k]) return [0, 0];
    return [Math.abs(re) <= rounding ? 0 : re, Math.abs(im) <= radii[k] ? 0 : im];
  });
  if (orders.every((order) => order === orders[0])) {
    const verdicts = spectrum.map((value, k) => sectorRule(value, radii[k], orders[0]));
    // s^α = λ has a root on each sheet k with |arg λ + 2πk| < απ/2; for α ≤ 2 only on the first.
    const sheets = (value: Complex): number => {
      const [edge, angle] = [orders[0] / 4, angleOf(value) / (2 * Math.PI)];
      return Math.ceil(edge - angle) + Math.ceil(edge + angle) - 1;
    };
    const unstableZeros = spectrum.reduce((sum, value, k) => sum + (verdicts[k] === "unstable" ? sheets(value) : 0), 0);
    return { spectrum, stability: worstOf(verdicts), unstableZeros };
  }
  const singular = spectrum.some(isZero);
  const count = countZeros(balanced, orders, Math.PI / 2, singular);
  const unstableZeros = Number.isNaN(count) ? countZeros(balanced, orders, Math.PI / 2 - TILT, singular) || 0 : count;
  const clear = count === 0 && !singular;
  return { spectrum, stability: unstableZeros > 0 ? "unstable" : clear ? "stable" : "undecided", unstableZeros };
}

/** 2·min|arg λ|/π. A zero eigenvalue has no argument, which leaves the order open unless another makes it 0. */
function criticalOrderOf(spectrum: readonly Complex[]): number | null {
  const least = Math.min(...spectrum.filter((value) => !isZero(value)).map(angleOf));
  return least > 0 && spectrum.some(isZero) ? null : (2 * least) / Math.PI;
}

/** The stability of a linearised system, block by block: small blocks are more accurate, and may share one order. */
export function judge({ matrix, disturbed, orders }: Linearisation): Verdict {
  const n = orders.length;
  const blocks = irreducibleBlocks(matrix, n).map((block) =>
    judgeBlock({
      matrix: submatrix(matrix, n, block),
      disturbed: submatrix(disturbed, n, block),
      orders: block.map((i) => orders[i]),
    }),
  );
  const spectrum = blocks.flatMap((block) => block.spectrum).sort((a, b) => b[0] - a[0] || b[1] - a[1]);
  return {
    stability: worstOf(blocks.map((block) => block.stability)),
    eigenvalues: spectrum,
    criticalOrder: indices(n).every((i) => orders[i] === orders[0]) ? criticalOrderOf(spectrum) : null,
    unstableZeros: blocks.reduce((sum, block) => sum + block.unstableZeros, 0),
  };
}
