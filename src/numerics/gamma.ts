/** Bernoulli numbers B₂, B₄, … B₁₆: enough for Stirling's series to reach rounding from x = 12 on. */
const BERNOULLI = [1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6, -3617 / 510];
const STIRLING_FROM = 12;

/** sin(πx), exact at the integers and accurate beside them. */
export function sinPi(x: number): number {
  const nearest = Math.round(x);
  return (nearest % 2 === 0 ? 1 : -1) * Math.sin(Math.PI * (x - nearest));
}

/** ln Γ(x) − ln(√(2π)·x^(x−½)·e^−x) = Σ B₂ₖ / (2k(2k−1)·x^(2k−1)). */
function stirlingRemainder(x: number): number {
  let sum = 0;
  for (let k = BERNOULLI.length; k >= 1; k--) sum = sum / (x * x) + BERNOULLI[k - 1] / (2 * k * (2 * k - 1));
  return sum / x;
}

/** Γ(x); NaN at its poles. */
export function gamma(x: number): number {
  if (x <= 0) return Number.isInteger(x) ? NaN : Math.PI / (sinPi(x) * gamma(1 - x));
  if (x > 172) return Infinity;
  let product = 1;
  if (Number.isInteger(x)) {
    for (let k = 2; k < x; k++) product *= k;
    return product;
  }
  let shifted = x;
  for (; shifted < STIRLING_FROM; shifted++) product *= shifted;
  // The power is taken in halves, which do not overflow before Γ does.
  const half = shifted ** (shifted / 2 - 0.25);
  return (Math.sqrt(2 * Math.PI) * half * Math.exp(-shifted) * half * Math.exp(stirlingRemainder(shifted))) / product;
}

/** ln |Γ(x)|. */
export function logGamma(x: number): number {
  if (x <= 0) return Math.log(Math.PI / Math.abs(sinPi(x))) - logGamma(1 - x);
  if (x < STIRLING_FROM) return Math.log(gamma(x));
  return (x - 0.5) * Math.log(x) - x + 0.5 * Math.log(2 * Math.PI) + stirlingRemainder(x);
}

/** ψ⁽ⁿ⁾(x), the derivative of order n + 1 of ln Γ: shifted up by its recurrence, then summed asymptotically. */
export function polygamma(n: number, x: number): number {
  if (!(x > -1e4 && n >= 0 && n < 100) || (x <= 0 && Number.isInteger(x))) return NaN;
  let sum = 0;
  let shifted = x;
  for (; shifted < STIRLING_FROM + 2 * n; shifted++) sum += gamma(n + 1) / shifted ** (n + 1);
  sum += (n === 0 ? -Math.log(shifted) : gamma(n) / shifted ** n) + gamma(n + 1) / (2 * shifted ** (n + 1));
  for (let k = 1; k <= BERNOULLI.length; k++) {
    sum += (BERNOULLI[k - 1] * gamma(2 * k + n)) / (gamma(2 * k + 1) * shifted ** (2 * k + n));
  }
  return n % 2 === 0 ? -sum : sum;
}
