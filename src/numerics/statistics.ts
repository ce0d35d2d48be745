/** Φ⁻¹(0.975). */
const NORMAL_95 = 1.959963984540054;

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let k = 0; k < values.length; k++) total += values[k];
  return total;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let k = 0; k < a.length; k++) total += a[k] * b[k];
  return total;
}

export function rootMeanSquare(values: ArrayLike<number>): number {
  return Math.sqrt(dot(values, values) / values.length);
}

/** The middle value, or the lower of the two middle ones. */
export function median(values: ArrayLike<number>): number {
  return Float64Array.from(values).sort()[(values.length - 1) >> 1];
}

/** P(|T| < √ν·tan θ) for Student's T with a whole number ν of degrees of freedom: a finite series in cos²θ. */
function studentMass(theta: number, freedom: number): number {
  const odd = freedom % 2 === 1;
  const cos = Math.cos(theta);
  let series = 0;
  for (let k = odd ? 3 : 2, term = odd ? cos : 1; k <= freedom; k += 2) {
    series += term;
    term *= (cos * cos * (k - 1)) / k;
  }
  return odd ? (2 / Math.PI) * (theta + Math.sin(theta) * series) : Math.sin(theta) * series;
}

/** The half-width of a 95% interval, in standard errors: Student's t, or the normal's for infinite `freedom`. */
export function halfWidth95(freedom: number): number {
  // Fisher's expansion in 1/ν, whose next term is below 3e-8 from here on.
  if (freedom > 1e4) return NORMAL_95 * (1 + (NORMAL_95 ** 2 + 1) / (4 * freedom));
  let [low, high] = [0, Math.PI / 2];
  for (let k = 0; k < 52; k++) {
    const middle = (low + high) / 2;
    if (studentMass(middle, freedom) < 0.95) low = middle;
    else high = middle;
  }
  return Math.sqrt(freedom) * Math.tan(low);
}
