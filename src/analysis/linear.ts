import { LU } from "../numerics/lu.js";

export function transpose(matrix: Float64Array, size: number): Float64Array {
  return matrix.map((_, k) => matrix[(k % size) * size + Math.floor(k / size)]);
}

/** The factors of a copy of `matrix`; nothing where it is singular. */
export function factorise(matrix: Float64Array, size: number): LU | undefined {
  const lu = new LU(size);
  lu.re.set(matrix);
  return lu.factor() ? lu : undefined;
}
