// For 0 < α < 1, t^(α−1)/Γ(α) = sin(πα)/π · ∫ λ^(1−α) e^(−λt) d(ln λ). The trapezoid rule in ln λ turns this into a
// sum of exponentials whose rates form a geometric sequence, endless in both directions.
import { sinPi } from "../numerics/gamma.js";
import { LagrangeBasis } from "../numerics/lagrange.js";

/** The spacing in ln λ. The rule's relative error is about 20·e^(−π²/SPACING) = 10⁻¹³. It is exact in binary. */
const SPACING = 19 / 64;
/** The sequence starts at a rate of at most SLOWEST/span. */
const SLOWEST = 0.25;
/**
 * All slower terms are merged into this many modes, by interpolating e^(−λt) in λ at Chebyshev points.
 * The error is about 4·(SLOWEST/4)⁸/8! = 2·10⁻¹⁴. The first of them has rate 0.
 */
export const SLOW_MODES = 8;

const SLOW_RATES = Array.from({ length: SLOW_MODES }, (_, j) => Math.sin((Math.PI * j) / (2 * SLOW_MODES - 1)) ** 2);

const MOMENTS = new Float64Array(SLOW_MODES);

/** e^(SPACING·k/2) for every k that a double can hold, as far as it has been asked for. */
const RUNGS = 5200;
const knownRates = new Float64Array(2 * RUNGS);

function ladder(k: number): number {
  knownRates[RUNGS + k] ||= Math.exp((SPACING * k) / 2);
  return knownRates[RUNGS + k];
}

/** The rates of the modes that stand for the kernel over a time `span`. They do not depend on the order. */
export class ModeRates {
  /** The sequence is e^(spacing·k) from k = −level on, so a longer span only puts more modes in front. It is even. */
  readonly level: number;
  readonly spacing: number;
  private readonly firstRate: number;

  /** A density that is not smooth needs the modes twice as `dense`. */
  constructor(
    span: number,
    readonly dense = false,
  ) {
    this.spacing = dense ? SPACING / 2 : SPACING;
    this.level = 2 * Math.ceil((Math.log(span) - Math.log(SLOWEST)) / (2 * this.spacing));
    this.firstRate = this.rate(SLOW_MODES);
  }

  rate(mode: number): number {
    if (mode < SLOW_MODES) return this.firstRate * SLOW_RATES[mode];
    return ladder((mode - SLOW_MODES - this.level) * (this.dense ? 1 : 2));
  }

  /** How many modes it takes to reach `rate`. */
  countUpTo(rate: number): number {
    return SLOW_MODES + Math.max(0, Math.ceil(Math.log(rate) / this.spacing) + this.level + 1);
  }

  /** Writes the weights of the modes `from` up to `to` to out[at + mode]. Those before must be there. */
  fillWeights(order: number, out: Float64Array, at: number, from: number, to: number): void {
    const factor = (this.spacing * sinPi(order)) / Math.PI;
    const ratio = Math.exp(this.spacing * (1 - order));
    // A power costs more than a product, and the products' rounding adds up: so every eighth weight is a power.
    for (let m = from; m < to; m++)
      out[at + m] = m % SLOW_MODES ? ratio * out[at + m - 1] : factor * (this.rate(m) / this.rate(m) ** order);
  }

  /**
   * A mode much faster than the step adds weight·(a/rate² + b/rate³ + …) to it. Returns the multiples of the last two
   * modes that have the same two terms as all faster ones together.
   */
  tail(order: number): [number, number] {
    const [p, q] = [Math.exp(-this.spacing * (1 + order)), Math.exp(-this.spacing * (2 + order))];
    const before = (p / (1 - p) - q / (1 - q)) / (1 / p - 1 / q);
    return [before, p / (1 - p) - before / p];
  }

  /**
   * The weights of the slow modes, which have the first moments Σ weight·rateᵏ of the modes that they replace. Those
   * are geometric series.
   */
  slowWeights(order: number): Float64Array {
    const weights = new Float64Array(SLOW_MODES + 1);
    this.firstWeights(order, weights, 0, 1);
    return weights.subarray(0, SLOW_MODES);
  }

  /** Writes those and the next mode's weight, `stride` apart. Returns the ratio of each later weight to the last. */
  firstWeights(order: number, out: Float64Array, at: number, stride: number): number {
    const top = ((this.spacing * sinPi(order)) / Math.PI) * this.firstRate ** (1 - order);
    if (order === 1) MOMENTS.fill(0)[0] = 1;
    else {
      for (let k = 0; k < SLOW_MODES; k++) MOMENTS[k] = top / Math.expm1(this.spacing * (1 - order + k));
      solveMoments(MOMENTS);
    }
    for (let k = 0; k < SLOW_MODES; k++) out[at + k * stride] = MOMENTS[k];
    out[at + SLOW_MODES * stride] = top;
    return Math.exp(this.spacing * (1 - order));
  }
}

/** Turns moments into the slow modes' weights, by Björck and Pereyra's recurrence for the Vandermonde system. */
export function solveMoments(weights: Float64Array): Float64Array {
  const last = SLOW_MODES - 1;
  for (let k = 0; k < last; k++) for (let i = last; i > k; i--) weights[i] -= SLOW_RATES[k] * weights[i - 1];
  for (let k = last - 1; k >= 0; k--) {
    for (let i = k + 1; i <= last; i++) weights[i] /= SLOW_RATES[i] - SLOW_RATES[i - k - 1];
    for (let i = k; i < last; i++) weights[i] -= weights[i + 1];
  }
  return weights;
}

/**
 * Takes modes without their weights, g(λ) = ∫ e^(−λ(t−s)) f(s) ds, to a span that needs `more` modes. The slow ones
 * interpolate g for every rate below the sequence, so nothing is lost while t is within the old span.
 */
export function lengthenModes(old: Float64Array, more: number, spacing = SPACING): Float64Array {
  if (more === 0) return old;
  const basis = new LagrangeBasis(SLOW_RATES);
  const modes = new Float64Array(old.length + more);
  for (let m = 0; m < SLOW_MODES + more; m++) {
    const rate = (SLOW_RATES[m] ?? 1) * Math.exp(spacing * (Math.max(0, m - SLOW_MODES) - more));
    modes[m] = basis.evaluate(rate).reduce((sum, weight, j) => sum + weight * old[j], 0);
  }
  modes.set(old.subarray(SLOW_MODES), SLOW_MODES + more);
  return modes;
}

/** t^(order−1)/Γ(order) ≈ Σ weights[m]·e^(−rates[m]·t) for t up to `span`, without the rates above `fastest`. */
export function sumOfExponentials(
  order: number,
  span: number,
  fastest: number,
): { rates: Float64Array; weights: Float64Array } {
  const modeRates = new ModeRates(span);
  const rates = new Float64Array(order === 1 ? SLOW_MODES : modeRates.countUpTo(fastest)).map((_, mode) =>
    modeRates.rate(mode),
  );
  const weights = new Float64Array(rates.length);
  modeRates.fillWeights(order, weights, 0, SLOW_MODES, rates.length);
  weights.set(modeRates.slowWeights(order));
  return { rates, weights };
}
