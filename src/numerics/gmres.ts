export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += a[k] * b[k];
  return sum;
}

export function addMultiple(target: Float64Array, factor: number, source: Float64Array): void {
  for (let k = 0; k < target.length; k++) target[k] += factor * source[k];
}

/**
 * Solves A·x = b by the generalised minimal residual method (Saad and Schultz, 1986), until the residual is
 * `tolerance` times b. Gives nothing if that takes more than `steps` products.
 */
export function gmres(
  product: (x: Float64Array) => Float64Array,
  b: Float64Array,
  tolerance: number,
  steps: number,
): Float64Array | undefined {
  const size = Math.sqrt(dot(b, b));
  const basis: Float64Array[] = [b.map((value) => value / size)];
  // The Hessenberg matrix by columns, made triangular by Givens rotations, and the right side rotated alike.
  const columns: number[][] = [];
  const rotations: [cosine: number, sine: number][] = [];
  const right = [size];
  for (let k = 0; !(Math.abs(right[k]) <= tolerance * size); k++) {
    if (k === steps || Number.isNaN(right[k])) return undefined;
    const next = product(basis[k]);
    const column = basis.map((vector) => {
      const share = dot(vector, next);
      addMultiple(next, -share, vector);
      return share;
    });
    const rest = Math.sqrt(dot(next, next));
    for (const [j, [c, s]] of rotations.entries()) {
      [column[j], column[j + 1]] = [c * column[j] + s * column[j + 1], c * column[j + 1] - s * column[j]];
    }
    const length = Math.hypot(column[k], rest);
    const [c, s] = [column[k] / length, rest / length];
    rotations.push([c, s]);
    columns.push(column.with(k, length));
    right.splice(k, 1, c * right[k], -s * right[k]);
    for (let i = 0; i < next.length; i++) next[i] /= rest;
    basis.push(next);
  }
  const x = new Float64Array(b.length);
  for (let k = columns.length - 1; k >= 0; k--) {
    const share = right[k] / columns[k][k];
    for (let j = 0; j < k; j++) right[j] -= share * columns[k][j];
    addMultiple(x, share, basis[k]);
  }
  return x;
}
