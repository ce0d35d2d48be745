import { indices } from "../../numerics/eigenvalues.js";

const gcd = (a: number, b: number): number => (b === 0 ? Math.abs(a) : gcd(b, a % b));

/** The classes that infection passes through in turn, such as hosts and vectors, for an irreducible matrix. */
export function cyclicClasses(matrix: ArrayLike<number>, size: number): number[][] {
  const levels = new Map([[0, 0]]);
  let period = 0;
  for (const [i, level] of levels) {
    for (const j of indices(size).filter((k) => matrix[k * size + i] !== 0)) {
      if (!levels.has(j)) levels.set(j, level + 1);
      period = gcd(period, level + 1 - (levels.get(j) as number));
    }
  }
  return indices(period).map((turn) => indices(size).filter((i) => (levels.get(i) as number) % period === turn));
}
