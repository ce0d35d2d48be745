import { type Complex, francisEigenvalues } from "./francis.js";

export type { Complex };

/** 0, 1, … count − 1. */
export function indices(count: number): number[] {
  return Array.from({ length: count }, (_, k) => k);
}

/** The given rows and columns of a square matrix. Matrices here are stored row by row. */
export function submatrix(matrix: Float64Array, size: number, kept: readonly number[]): Float64Array {
  const part = new Float64Array(kept.length ** 2);
  for (let a = 0; a < kept.length; a++) {
    for (let b = 0; b < kept.length; b++) part[a * kept.length + b] = matrix[kept[a] * size + kept[b]];
  }
  return part;
}

/** The index sets that all reach one another through nonzero entries: the blocks of the block-triangular form. */
export function irreducibleBlocks(matrix: ArrayLike<number>, size: number): number[][] {
  const all = indices(size);
  const placed = new Uint8Array(size);
  /** Along the rows or, with the strides swapped, along the columns. No cycle passes through an earlier block. */
  const reachedFrom = (start: number, down: number, across: number): Set<number> => {
    const found = new Set([start]);
    for (const i of found)
      for (let j = start; j < size; j++) if (!placed[j] && matrix[i * down + j * across] !== 0) found.add(j);
    return found;
  };
  return all.flatMap((start) => {
    if (placed[start]) return [];
    const [ahead, behind] = [reachedFrom(start, size, 1), reachedFrom(start, 1, size)];
    const block = all.filter((i) => ahead.has(i) && behind.has(i));
    for (const i of block) placed[i] = 1;
    return [block];
  });
}

/** D⁻¹·A·D with powers of 2 in D, such that rows and columns are of like size. `units` is multiplied by D. */
export function balance(matrix: Float64Array, size: number, units?: Float64Array): Float64Array {
  const a = matrix.slice();
  for (let sweep = 0, changed = true; changed && sweep < 100; sweep++) {
    changed = false;
    for (let i = 0; i < size; i++) {
      let row = 0;
      let column = 0;
      for (let j = 0; j < size; j++) {
        if (j === i) continue;
        row += Math.abs(a[i * size + j]);
        column += Math.abs(a[j * size + i]);
      }
      const factor = 2 ** Math.round((Math.log2(row) - Math.log2(column)) / 2);
      if (!(row / factor + column * factor < 0.95 * (row + column))) continue;
      changed = true;
      if (units) units[i] *= factor;
      for (let j = 0; j < size; j++) {
        if (j === i) continue;
        a[i * size + j] /= factor;
        a[j * size + i] *= factor;
      }
    }
  }
  return a;
}

export function largestMagnitude(values: ArrayLike<number>): number {
  let largest = 0;
  for (let k = 0; k < values.length; k++) largest = Math.max(largest, Math.abs(values[k]));
  return largest;
}

/** The eigenvalues of a finite matrix. They are most accurate where it is irreducible. */
export function eigenvalues(matrix: Float64Array, size: number): Complex[] {
  if (size === 1) return [[matrix[0], 0]];
  const balanced = balance(matrix, size);
  const scale = 2 ** Math.round(Math.log2(largestMagnitude(balanced) || 1));
  const scaled = balanced.map((entry) => entry / scale);
  return francisEigenvalues(scaled, size).map(([re, im]) => [re * scale + 0, im * scale + 0]);
}

/** The largest |λ| of a matrix without negative entries. */
export function spectralRadius(matrix: Float64Array, size: number): number {
  if (size === 1) return matrix[0];
  if (size === 2) {
    const [a, b, c, d] = matrix;
    return (a + d) / 2 + Math.sqrt(((a - d) / 2) ** 2 + b * c);
  }
  const spectrum = irreducibleBlocks(matrix, size).flatMap((block) =>
    eigenvalues(submatrix(matrix, size, block), block.length),
  );
  return largestMagnitude(spectrum.map(([re, im]) => Math.hypot(re, im)));
}
