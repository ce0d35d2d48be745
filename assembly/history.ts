/** Outputs computed in one pass: eight f64x2 accumulators, half of x64's vector registers. */
export const BLOCK: i32 = 16;

/** out[b] += Σⱼ matrix[j·stride + b] · values[j], for the 16 values of b and j below `count`. */
export function accumulate(out: usize, matrix: usize, stride: i32, values: usize, count: i32): void {
  let sum0 = v128.load(out, 0);
  let sum1 = v128.load(out, 16);
  let sum2 = v128.load(out, 32);
  let sum3 = v128.load(out, 48);
  let sum4 = v128.load(out, 64);
  let sum5 = v128.load(out, 80);
  let sum6 = v128.load(out, 96);
  let sum7 = v128.load(out, 112);
  for (const end = values + ((count as usize) << 3); values < end; values += 8, matrix += stride << 3) {
    const value = v128.load64_splat(values);
    sum0 = f64x2.add(sum0, f64x2.mul(value, v128.load(matrix, 0)));
    sum1 = f64x2.add(sum1, f64x2.mul(value, v128.load(matrix, 16)));
    sum2 = f64x2.add(sum2, f64x2.mul(value, v128.load(matrix, 32)));
    sum3 = f64x2.add(sum3, f64x2.mul(value, v128.load(matrix, 48)));
    sum4 = f64x2.add(sum4, f64x2.mul(value, v128.load(matrix, 64)));
    sum5 = f64x2.add(sum5, f64x2.mul(value, v128.load(matrix, 80)));
    sum6 = f64x2.add(sum6, f64x2.mul(value, v128.load(matrix, 96)));
    sum7 = f64x2.add(sum7, f64x2.mul(value, v128.load(matrix, 112)));
  }
  v128.store(out, sum0, 0);
  v128.store(out, sum1, 16);
  v128.store(out, sum2, 32);
  v128.store(out, sum3, 48);
  v128.store(out, sum4, 64);
  v128.store(out, sum5, 80);
  v128.store(out, sum6, 96);
  v128.store(out, sum7, 112);
}

/**
 * The history sum for the next 16 steps: out[b] += Σⱼ weights[count + b − j] · values[j], for j below `count`,
 * a multiple of 4. Values two apart meet the same weight vectors, one accumulator along, so each load serves twice.
 */
export function convolve(out: usize, weights: usize, values: usize, count: i32): void {
  let sum0 = v128.load(out, 0);
  let sum1 = v128.load(out, 16);
  let sum2 = v128.load(out, 32);
  let sum3 = v128.load(out, 48);
  let sum4 = v128.load(out, 64);
  let sum5 = v128.load(out, 80);
  let sum6 = v128.load(out, 96);
  let sum7 = v128.load(out, 112);
  let window = weights + (((count - 2) as usize) << 3);
  const end = values + ((count as usize) << 3);
  // Takes j and j + 2, where j runs through 0, 1, 4, 5, 8, 9, …
  for (let advance: usize = 8; values < end; values += advance, window -= advance, advance ^= 16) {
    const older = v128.load64_splat(values);
    const newer = v128.load64_splat(values, 16);
    let even = v128.load(window);
    let odd = v128.load(window, 16);
    sum0 = f64x2.add(sum0, f64x2.add(f64x2.mul(newer, even), f64x2.mul(older, odd)));
    even = v128.load(window, 32);
    sum1 = f64x2.add(sum1, f64x2.add(f64x2.mul(newer, odd), f64x2.mul(older, even)));
    odd = v128.load(window, 48);
    sum2 = f64x2.add(sum2, f64x2.add(f64x2.mul(newer, even), f64x2.mul(older, odd)));
    even = v128.load(window, 64);
    sum3 = f64x2.add(sum3, f64x2.add(f64x2.mul(newer, odd), f64x2.mul(older, even)));
    odd = v128.load(window, 80);
    sum4 = f64x2.add(sum4, f64x2.add(f64x2.mul(newer, even), f64x2.mul(older, odd)));
    even = v128.load(window, 96);
    sum5 = f64x2.add(sum5, f64x2.add(f64x2.mul(newer, odd), f64x2.mul(older, even)));
    odd = v128.load(window, 112);
    sum6 = f64x2.add(sum6, f64x2.add(f64x2.mul(newer, even), f64x2.mul(older, odd)));
    even = v128.load(window, 128);
    sum7 = f64x2.add(sum7, f64x2.add(f64x2.mul(newer, odd), f64x2.mul(older, even)));
  }
  v128.store(out, sum0, 0);
  v128.store(out, sum1, 16);
  v128.store(out, sum2, 32);
  v128.store(out, sum3, 48);
  v128.store(out, sum4, 64);
  v128.store(out, sum5, 80);
  v128.store(out, sum6, 96);
  v128.store(out, sum7, 112);
}
