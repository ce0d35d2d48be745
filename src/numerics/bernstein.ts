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
  const right = [...coefficients];
  const left = right.map((_, k) => {
    const first = right[0];
    for (let j = 0; j + k + 1 < right.length; j++) right[j] += x * (right[j + 1] - right[j]);
    return first;
  });
  return [left, right];
}

/** The first x in [0, 1] at which a polynomial is below `level`, or Infinity. It lies within its coefficients' range. */
export function firstBelow(coefficients: readonly number[], level: number, depth = 52): number {
  if (coefficients[0] < level) return 0;
  if (!coefficients.some((value) => value < level)) return Infinity;
  if (depth === 0) return 1;
  const [left, right] = splitAt(coefficients, 0.5);
  const early = firstBelow(left, level, depth - 1);
  return (early < Infinity ? early : 1 + firstBelow(right, level, depth - 1)) / 2;
}
