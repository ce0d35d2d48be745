import {
  balance,
  type Complex,
  eigenvalues,
  irreducibleBlocks,
  largestMagnitude,
  submatrix,
} from "../../numerics/eigenvalues.js";
import { factorise } from "../linear.js";
import type { Stability, Verdict } from "../types.js";
import {
  Characteristic,
  characteristicText,
  diagonalTerms,
  isExplicit,
  joinTerms,
  type MatrixTerm,
  patternOf,
} from "./characteristic.js";
import { isPower, powerOf } from "./transfer.js";
import { countZeros } from "./zero-count.js";

/** A Jacobian, and the same again with errors of the size that it may have. */
export interface Linearisation {
  readonly matrix: Float64Array;
  readonly disturbed: Float64Array;
  readonly orders: readonly number[];
  /** The characteristic matrix is their sum less J. Unset, they are diag(s^orders). */
  readonly terms?: readonly MatrixTerm[] | undefined;
}

/** An eigenvalue is known to within this many times the distance that the disturbance moves it. */
const SAFETY = 8;
/** Where the imaginary axis meets a zero, zeros are counted in a sector that is narrower by this angle. */
const TILT = 1e-4;

interface BlockVerdict {
  readonly spectrum: readonly Complex[];
  readonly stability: Stability;
  readonly unstableZeros: number;
  readonly doubt: Verdict["doubt"];
  readonly margins: readonly number[];
  /** Where zeros were counted: ln ω at the point iω that is nearest to one. */
  readonly nearest?: number;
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

/** The system of some states alone. */
export function subsystem(system: Linearisation, kept: readonly number[]): Linearisation {
  const { matrix, disturbed, orders, terms } = system;
  if (kept.length === orders.length) return system;
  const within = terms
    ?.filter(({ column }) => kept.includes(column))
    .map(({ transfer, column, entries }) => ({
      transfer,
      column: kept.indexOf(column),
      entries: Float64Array.from(kept, (i) => entries[i]),
    }));
  return {
    matrix: submatrix(matrix, orders.length, kept),
    disturbed: submatrix(disturbed, orders.length, kept),
    orders: kept.map((i) => orders[i]),
    terms: within && joinTerms(within),
  };
}

/** The same without terms, where those are diag(s^α) after all, as with a delay of 0. */
function simplified(system: Linearisation): Linearisation {
  const { terms } = system;
  if (!terms?.every(({ transfer }) => isPower(transfer)) || !isExplicit(terms, system.orders.length)) return system;
  const orders = terms.toSorted((a, b) => a.column - b.column).map(({ transfer }) => powerOf(transfer));
  return { ...system, orders, terms: undefined };
}

export const characteristicOf = ({ matrix, terms, orders }: Linearisation): Characteristic =>
  new Characteristic(matrix, terms ?? diagonalTerms(orders), orders.length);

/** Whether J is so far from singular that J⁻¹·disturbed is nearly I. That is much cheaper to see than its eigenvalues. */
function isClearlyRegular({ matrix, disturbed, orders }: Linearisation): boolean {
  const n = orders.length;
  const probe = Float64Array.from(orders, (_, i) => 2 + Math.sin(i));
  const image = probe.map((_, i) => probe.reduce((sum, entry, j) => sum + disturbed[i * n + j] * entry, 0));
  const lu = factorise(matrix, n);
  lu?.solve(image);
  return lu !== undefined && image.every((entry, i) => Math.abs(entry - probe[i]) < 1e-7);
}

function judgeBlock(system: Linearisation): BlockVerdict {
  const { matrix, disturbed, orders, terms } = system;
  const n = orders.length;
  const rounding = 4 * n * Number.EPSILON * largestMagnitude(balance(matrix, n));
  // With a delay, all that the eigenvalues tell is whether one is 0.
  const isNeedless = terms?.some(({ transfer }) => transfer.kind === "delay") && isClearlyRegular(system);
  const [moved, computed] = [disturbed, matrix].map((each) => (isNeedless ? [] : eigenvalues(each, n)));
  const radii = computed.map(
    ([re, im]) => rounding + SAFETY * (Math.min(...moved.map(([x, y]) => Math.hypot(x - re, y - im))) || 0),
  );
  const spectrum = computed.map(([re, im], k): Complex => {
    if (Math.hypot(re, im) <= radii[k]) return [0, 0];
    return [Math.abs(re) <= rounding ? 0 : re, Math.abs(im) <= radii[k] ? 0 : im];
  });
  const singular = spectrum.some(isZero);
  if (!terms && orders.every((order) => order === orders[0])) {
    const verdicts = spectrum.map((value, k) => sectorRule(value, radii[k], orders[0]));
    // s^α = λ has a root on each sheet k with |arg λ + 2πk| < απ/2; for α ≤ 2 only on the first.
    const sheets = (value: Complex): number => {
      const [edge, angle] = [orders[0] / 4, angleOf(value) / (2 * Math.PI)];
      return Math.ceil(edge - angle) + Math.ceil(edge + angle) - 1;
    };
    const unstableZeros = spectrum.reduce((sum, value, k) => sum + (verdicts[k] === "unstable" ? sheets(value) : 0), 0);
    const distance = (value: Complex): number =>
      Math.hypot(...value) * Math.sin(Math.min(Math.PI / 2, Math.abs(angleOf(value) - (orders[0] * Math.PI) / 2)));
    const margins = spectrum.map(distance).sort((a, b) => a - b);
    return { spectrum, stability: worstOf(verdicts), unstableZeros, doubt: singular ? "zero" : "boundary", margins };
  }
  const characteristic = characteristicOf(system);
  const { count, complete, closest } = countZeros(characteristic, Math.PI / 2, singular);
  const unstableZeros = Number.isNaN(count)
    ? countZeros(characteristic, Math.PI / 2 - TILT, singular).count || 0
    : count;
  const clear = count === 0 && complete && !singular;
  const stability = unstableZeros > 0 ? "unstable" : clear ? "stable" : "undecided";
  return {
    spectrum,
    stability,
    unstableZeros,
    doubt: !complete ? "uncounted" : count === 0 ? "zero" : "boundary",
    margins: [closest.step],
    nearest: closest.x,
  };
}

/** 2·min|arg λ|/π. A zero eigenvalue has no argument, which leaves the order open unless another makes it 0. */
function criticalOrderOf(spectrum: readonly Complex[]): number | null {
  const least = Math.min(...spectrum.filter((value) => !isZero(value)).map(angleOf));
  return least > 0 && spectrum.some(isZero) ? null : (2 * least) / Math.PI;
}

/** The stability of a linearised system. */
export const judge = (system: Linearisation): Verdict => judgeWithMargins(system).verdict;

/**
 * It goes block by block: small blocks are more accurate, and may share one order. `margins` measure how far the
 * eigenvalues, or the nearest zeros, are from the boundary of stability.
 */
export function judgeWithMargins(system: Linearisation): { verdict: Verdict; margins: number[]; nearest: number[] } {
  const { matrix, orders, terms } = simplified(system);
  const n = orders.length;
  const blocks = irreducibleBlocks(patternOf(matrix, terms ?? [], n), n).map((block) =>
    judgeBlock(simplified(subsystem(system, block))),
  );
  const spectrum = blocks.flatMap((block) => block.spectrum).sort((a, b) => b[0] - a[0] || b[1] - a[1]);
  const stability = worstOf(blocks.map((block) => block.stability));
  const doubts = blocks.filter((block) => block.stability === "undecided").map((block) => block.doubt);
  // With delays or several derivatives, J's eigenvalues are those of another model.
  const telling = !terms || (terms.length === n && isExplicit(terms, n));
  const verdict: Verdict = {
    stability,
    eigenvalues: telling ? spectrum : [],
    criticalOrder: !terms && orders.every((order) => order === orders[0]) ? criticalOrderOf(spectrum) : null,
    unstableZeros: blocks.reduce((sum, block) => sum + block.unstableZeros, 0),
    ...(stability === "undecided" && { doubt: doubts.find((doubt) => doubt !== "zero") ?? "zero" }),
    ...(terms && { characteristic: characteristicText(terms, n) }),
  };
  return {
    verdict,
    margins: blocks.flatMap((block) => block.margins),
    nearest: blocks.flatMap((block) => block.nearest ?? []),
  };
}
