import {
  type Complex,
  eigenvalues,
  indices,
  irreducibleBlocks,
  largestMagnitude,
  submatrix,
} from "../../numerics/eigenvalues.js";
import type { Field } from "../field.js";
import { termsAt } from "../stability/slopes.js";
import { judge, subsystem } from "../stability/verdict.js";

/** Growth below this share of the fastest rate is the rounding of a conserved total's zero eigenvalue. */
const ROUNDING = 1e-8;

/** Gershgorin's bound on Re λ, by columns. It is 0 where members only move or die. */
function growthBound(matrix: Float64Array, size: number): number {
  let bound = 0;
  for (let j = 0; j < size; j++) {
    let sum = 0;
    for (let i = 0; i < size; i++) sum += i === j ? matrix[i * size + j] : Math.abs(matrix[i * size + j]);
    bound = Math.max(bound, sum);
  }
  return bound;
}

/** The states that are not 0, the whole Jacobian, and those states' eigenvalues with a positive real part. */
interface Growth {
  readonly present: readonly number[];
  readonly jacobian: Float64Array;
  readonly modes: readonly Complex[];
}

function growth(field: Field, free: readonly number[], x: Float64Array): Growth {
  const jacobian = new Float64Array(field.size ** 2);
  field.jacobian(x, jacobian);
  const present = free.filter((i) => x[i] !== 0);
  const n = present.length;
  const matrix = submatrix(jacobian, field.size, present);
  const least = ROUNDING * largestMagnitude(matrix);
  const blocks = growthBound(matrix, n) > least ? irreducibleBlocks(matrix, n) : [];
  const spectrum = blocks.flatMap((block) => eigenvalues(submatrix(matrix, n, block), block.length));
  return { present, jacobian, modes: spectrum.filter(([re]) => re > least) };
}

/** The rate of the fastest mode that grows without swinging; 0 if there is none. */
export function growthRate(field: Field, free: readonly number[], x: Float64Array): number {
  return Math.max(0, ...growth(field, free, x).modes.map(([re, im]) => (im === 0 ? re : 0)));
}

/** Whether the `free` states that are present at the root `x` leave it by themselves. */
export function repels(
  field: Field,
  free: readonly number[],
  x: Float64Array,
  orderOf: (i: number) => number,
): boolean {
  const { present, jacobian, modes } = growth(field, free, x);
  if (!field.signals && modes.length === 0) return false;
  const terms = termsAt(field, x, true);
  if (field.signals && !terms) return false;
  // The disturbance keeps the rounding of a conserved total's zero eigenvalue from passing for growth.
  const disturbed = jacobian.map((entry, k) => (k % (field.size + 1) === 0 ? entry * (1 + 1e-12) : entry));
  const whole = { matrix: jacobian, disturbed, orders: indices(field.size).map(orderOf), terms };
  return judge(subsystem(whole, present)).stability === "unstable";
}
