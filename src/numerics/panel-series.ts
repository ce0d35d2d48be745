// The product-integration weights of a panel of `degree` steps, with Lᵢ the Lagrange polynomials on 0 … degree:
//   wᵢ(lag) = 1/Γ(α) ∫₀^min(lag, degree) (lag − s)^(α−1) Lᵢ(s) ds.
// Their closed form loses lag^(degree+1) in precision, so it serves only inside the panel, and a series beyond.
import { gamma } from "./gamma.js";
import { expandProduct, lagrangeCoefficients } from "./lagrange.js";

/** Weights are stored four to a lag, whatever the degree. */
export const PANEL_STRIDE = 4;
/** The series' ratio is at most 3/5, one step past a cubic panel, and (3/5)⁷² < 2⁻⁵³. */
export const SERIES_TERMS = 72;

/**
 * wᵢ(lag) for lag ≤ degree: with Lᵢ(lag + u) = Σ aₖuᵏ, it is Σ (−lag)ᵏ aₖ/(α + k) · lag^α/Γ(α).
 * Some of these vanish at α = 0 or 1. So the sum is put over one denominator, and its numerator is expanded about
 * the nearer of the two, in whole numbers: 6·aₖ is one.
 */
export function nearWeights(alpha: number, degree: number): Float64Array {
  const weights = new Float64Array(PANEL_STRIDE * (degree + 1));
  const centre = alpha < 0.5 ? 0 : 1;
  const terms = Array.from({ length: degree + 1 }, (_, k) => k);
  const cofactors = terms.map((k) => expandProduct(terms.filter((j) => j !== k).map((j) => centre + j)));
  for (let lag = 1; lag <= degree; lag++) {
    const scale = lag ** alpha / (6 * gamma(alpha + degree + 1));
    lagrangeCoefficients(degree, lag).forEach((row, i) => {
      const numerator = terms.map((power) =>
        row.reduce((sum, a, k) => sum + Math.round(6 * a) * (-lag) ** k * cofactors[k][power], 0),
      );
      weights[PANEL_STRIDE * lag + i] =
        scale * numerator.reduceRight((sum, coefficient) => sum * (alpha - centre) + coefficient);
    });
  }
  return weights;
}

const momentTables = new Map<number, Float64Array>();

/** Entry [k][i] is ∫ xᵏ Lᵢ(s) ds over the panel, where x = (s − half)/half runs from −1 to 1. */
function panelMoments(degree: number): Float64Array {
  const known = momentTables.get(degree);
  if (known) return known;
  const half = degree / 2;
  const moments = new Float64Array(PANEL_STRIDE * SERIES_TERMS);
  lagrangeCoefficients(degree, half).forEach((row, i) => {
    for (let k = 0; k < SERIES_TERMS; k++) {
      for (let j = k % 2; j <= degree; j += 2)
        moments[PANEL_STRIDE * k + i] += (2 * row[j] * half ** (j + 1)) / (k + j + 1);
    }
  });
  momentTables.set(degree, moments);
  return moments;
}

/**
 * The binomial series about the panel's middle: for lag > degree and r = half / (lag − half),
 * wᵢ(lag) = (lag − half)^(α−1) · Σₖ series[k][i]·rᵏ.
 */
export function panelSeries(alpha: number, degree: number): Float64Array {
  const series = panelMoments(degree).slice();
  for (let k = 0, binomial = 1 / gamma(alpha); k < SERIES_TERMS; k++) {
    for (let i = 0; i <= degree; i++) series[PANEL_STRIDE * k + i] *= binomial;
    binomial *= (k + 1 - alpha) / (k + 1);
  }
  return series;
}

/** ∫ e^(rate·s) Lᵢ(s) ds over the panel, by its Taylor series. 22 terms serve up to rate·degree = 3. */
export function exponentialMoments(rate: number, degree: number): number[] {
  const moments = panelMoments(degree);
  const x = (rate * degree) / 2;
  const sums = [0, 0, 0, 0];
  for (let k = 0, term = Math.exp(x); k < 22 && term > 1e-18; k++, term *= x / k) {
    for (let i = 0; i <= degree; i++) sums[i] += term * moments[PANEL_STRIDE * k + i];
  }
  return sums;
}
