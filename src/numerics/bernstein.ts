/** Row j holds the Bernstein coefficients on [0, 1] of the Lagrange polynomial of node j. */
export function bernsteinRows(nodes: readonly number[]): number[][] {
  return nodes.map((node, j) => {
    let row = [1];
    // Each factor (x − c)/(node − c) raises the degree by one.
    for (const c of nodes.toSpliced(j, 1)) {
      const m = row.length;
      row = [...row, 0].map((b, k) => (b * (m - k) * -c + (row[k - 1] ?? 0) * k * (1 - c)) / (m * (node - c)));
    }
    return row;
  });
}

/** The coefficients of a polynomial's parts before and after x, by de Casteljau's algorithm. */
export function splitAt(coefficients: readonly number[], x: number): [number[], number[]] {
  const [left, right] = [coefficients.slice(), coefficients.slice()];
  for (let k = 0; k < right.length; k++) {
    left[k] = right[0];
    for (let j = 0; j + k + 1 < right.length; j++) right[j] += x * (right[j + 1] - right[j]);
  }
  return [left, right];
}

/** Σ (bₖ − level)·C(n, k)·xᵏ·(1 − x)ⁿ⁻ᵏ, by Horner's rule. */
function excessAt(coefficients: readonly number[], level: number, x: number): number {
  const degree = coefficients.length - 1;
  let sum = coefficients[0] - level;
  for (let k = 1, term = 1; k <= degree; k++) {
    term *= (x * (degree - k + 1)) / k;
    sum = sum * (1 - x) + term * (coefficients[k] - level);
  }
  return sum;
}

/** The one place at which a polynomial falls through `level`, from just beyond, by the Illinois rule. */
function onlyCrossing(coefficients: readonly number[], level: number): number {
  let [low, high, side] = [0, 1, 0];
  let [above, below] = [coefficients[0] - level, coefficients[coefficients.length - 1] - level];
  while (high - low > 2 * Number.EPSILON) {
    const guess = low + (high - low) * (above / (above - below) || 0);
    const x = Math.min(
      high - Number.EPSILON,
      Math.max(low + Number.EPSILON, above === 0 && side > 0 ? (low + high) / 2 : guess),
    );
    const excess = excessAt(coefficients, level, x);
    if (excess < 0) {
      if (side < 0) above /= 2;
      high = x;
      below = excess;
    } else {
      if (side > 0) below /= 2;
      low = x;
      above = excess;
    }
    side = excess < 0 ? -1 : 1;
  }
  return high;
}

/** The first x in [0, 1] at which a polynomial is below `level`, or Infinity. It crosses no more often than its coefficients. */
export function firstBelow(coefficients: readonly number[], level: number, depth = 52): number {
  if (coefficients[0] < level) return 0;
  let crossings = 0;
  for (let k = 1; k < coefficients.length; k++)
    if (coefficients[k] < level !== coefficients[k - 1] < level) crossings++;
  if (crossings <= 1) return crossings === 0 ? Infinity : onlyCrossing(coefficients, level);
  if (depth === 0) return 1;
  const [left, right] = splitAt(coefficients, 0.5);
  const early = firstBelow(left, level, depth - 1);
  return (early < Infinity ? early : 1 + firstBelow(right, level, depth - 1)) / 2;
}
