// For 0 < α < 1, t^(α−1)/Γ(α) = sin(πα)/π · ∫ λ^(1−α) e^(−λt) d(ln λ). The trapezoid rule in ln λ turns this into a
// sum of exponentials whose rates form a geometric ladder, endless in both directions.
import { sinPi } from "../numerics/gamma.js";
import { LagrangeBasis } from "../numerics/lagrange.js";

/** The spacing in ln λ. The rule's relative error is about 20·e^(−π²/SPACING) = 10⁻¹³. It is exact in binary. */
const SPACING = 19 / 64;
/** The ladder starts at the rate SLOWEST/span. */
const SLOWEST = 0.25;
/**
 * All slower rungs are merged into this many modes, by interpolating e^(−λt) in λ at Chebyshev points.
 * The error is about 4·(SLOWEST/4)⁸/8! = 2·10⁻¹⁴. The first of them has rate 0.
 */
export const SLOW_MODES = 8;
/** Rungs this far below the start differ from rate 0 by less than rounding. */
const MERGED_RUNGS = 128;

const SLOW_RATES = Array.from({ length: SLOW_MODES }, (_, j) => Math.sin((Math.PI * j) / (2 * SLOW_MODES - 1)) ** 2);
let slowShares: Float64Array[] | undefined;

/** The rates of the modes that stand for the kernel over a time `span`. They do not depend on the order. */
export class Ladder {
  private readonly firstRung: number;

  constructor(span: number) {
    this.firstRung = SLOWEST / span;
  }

  rate(mode: number): number {
    if (mode < SLOW_MODES) return this.firstRung * SLOW_RATES[mode];
    // In halves, which do not overflow where the span is long.
    const half = Math.exp((SPACING * (mode - SLOW_MODES)) / 2);
    return this.firstRung * half * half;
  }

  /** How many modes it takes to reach `rate`. */
  countUpTo(rate: number): number {
    return SLOW_MODES + Math.max(0, Math.ceil((Math.log(rate) - Math.log(this.firstRung)) / SPACING) + 1);
  }

  /** The weight of a rung that has this rate. */
  weight(order: number, rate: number): number {
    return ((SPACING * sinPi(order)) / Math.PI) * (rate / rate ** order);
  }

  /** Σ weight/rate over all rungs above the one that has this rate. */
  fastTail(order: number, rate: number): number {
    return this.weight(order, rate) / rate / Math.expm1(SPACING * order);
  }

  /** The weights of the slow modes. Near order 1 they carry nearly all of the kernel. */
  slowWeights(order: number): Float64Array {
    slowShares ??= shareRungs();
    const weights = new Float64Array(SLOW_MODES);
    const top = this.weight(order, this.firstRung);
    const ratio = Math.exp(-SPACING * (1 - order));
    for (let rung = 0, weight = top * ratio; rung < MERGED_RUNGS; rung++, weight *= ratio) {
      for (let j = 1; j < SLOW_MODES; j++) weights[j] += weight * slowShares[rung][j];
    }
    // Rate 0 takes what is left of the whole geometric series.
    weights[0] = top / Math.expm1(SPACING * (1 - order)) - weights.reduce((sum, weight) => sum + weight);
    return weights;
  }
}

function shareRungs(): Float64Array[] {
  const basis = new LagrangeBasis(SLOW_RATES);
  return Array.from({ length: MERGED_RUNGS }, (_, rung) => basis.evaluate(Math.exp(-SPACING * (rung + 1))));
}

/** t^(order−1)/Γ(order) ≈ Σ weights[m]·e^(−rates[m]·t) for t up to `span`, without the rates above `fastest`. */
export function sumOfExponentials(
  order: number,
  span: number,
  fastest: number,
): { rates: Float64Array; weights: Float64Array } {
  const ladder = new Ladder(span);
  const rates = new Float64Array(ladder.countUpTo(fastest)).map((_, mode) => ladder.rate(mode));
  const weights = rates.map((rate) => ladder.weight(order, rate));
  weights.set(ladder.slowWeights(order));
  return { rates, weights };
}
