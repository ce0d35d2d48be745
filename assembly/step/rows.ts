// A row is ten doubles, or five vectors: a value at the step's start and at its nine stages.

export function row(array: usize, index: i32): usize {
  return array + (index as usize) * 80;
}

export function get(array: usize, index: i32): f64 {
  return load<f64>(array + ((index as usize) << 3));
}

export function set(array: usize, index: i32, value: f64): void {
  store<f64>(array + ((index as usize) << 3), value);
}

export function getInt(array: usize, index: i32): i32 {
  return load<i32>(array + ((index as usize) << 2));
}

export function setInt(array: usize, index: i32, value: i32): void {
  store<i32>(array + ((index as usize) << 2), value);
}

export function plusProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

export function minusProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.sub(sum, f64x2.mul(a, b));
}

export function total(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** These two give `b` beside a NaN, and do not branch. */
export function larger(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(b), f64x2.splat(a)), 0);
}

export function smaller(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmin(f64x2.splat(b), f64x2.splat(a)), 0);
}

/** out = matrix·x[1..9], for a matrix of nine columns, a row each. `out` may be `x`. */
export function transform(matrix: usize, x: usize, out: usize): void {
  let factor = v128.load64_splat(x, 8);
  let sum0 = f64x2.mul(factor, v128.load(matrix, 0));
  let sum1 = f64x2.mul(factor, v128.load(matrix, 16));
  let sum2 = f64x2.mul(factor, v128.load(matrix, 32));
  let sum3 = f64x2.mul(factor, v128.load(matrix, 48));
  let sum4 = f64x2.mul(factor, v128.load(matrix, 64));
  for (const end = x + 64; x < end; x += 16, matrix += 160) {
    factor = v128.load64_splat(x, 16);
    const next = v128.load64_splat(x, 24);
    sum0 = f64x2.add(sum0, plusProduct(f64x2.mul(factor, v128.load(matrix, 80)), next, v128.load(matrix, 160)));
    sum1 = f64x2.add(sum1, plusProduct(f64x2.mul(factor, v128.load(matrix, 96)), next, v128.load(matrix, 176)));
    sum2 = f64x2.add(sum2, plusProduct(f64x2.mul(factor, v128.load(matrix, 112)), next, v128.load(matrix, 192)));
    sum3 = f64x2.add(sum3, plusProduct(f64x2.mul(factor, v128.load(matrix, 128)), next, v128.load(matrix, 208)));
    sum4 = f64x2.add(sum4, plusProduct(f64x2.mul(factor, v128.load(matrix, 144)), next, v128.load(matrix, 224)));
  }
  v128.store(out, sum0, 0);
  v128.store(out, sum1, 16);
  v128.store(out, sum2, 32);
  v128.store(out, sum3, 48);
  v128.store(out, sum4, 64);
}

/** out = a + factor·b. */
export function combine(out: usize, a: usize, factor: f64, b: usize): void {
  const scale = f64x2.splat(factor);
  v128.store(out, plusProduct(v128.load(a, 0), scale, v128.load(b, 0)), 0);
  v128.store(out, plusProduct(v128.load(a, 16), scale, v128.load(b, 16)), 16);
  v128.store(out, plusProduct(v128.load(a, 32), scale, v128.load(b, 32)), 32);
  v128.store(out, plusProduct(v128.load(a, 48), scale, v128.load(b, 48)), 48);
  v128.store(out, plusProduct(v128.load(a, 64), scale, v128.load(b, 64)), 64);
}

/** out += factor·b, but for the start, which must stay a number where b is none. */
export function addAtStages(out: usize, factor: f64, b: usize): void {
  const scale = f64x2.splat(factor);
  const first = v128.and(f64x2.mul(scale, v128.load(b, 0)), i64x2(0, -1));
  v128.store(out, f64x2.add(v128.load(out, 0), first), 0);
  v128.store(out, plusProduct(v128.load(out, 16), scale, v128.load(b, 16)), 16);
  v128.store(out, plusProduct(v128.load(out, 32), scale, v128.load(b, 32)), 32);
  v128.store(out, plusProduct(v128.load(out, 48), scale, v128.load(b, 48)), 48);
  v128.store(out, plusProduct(v128.load(out, 64), scale, v128.load(b, 64)), 64);
}

export function fill(out: usize, value: f64): void {
  const pair = f64x2.splat(value);
  v128.store(out, pair, 0);
  v128.store(out, pair, 16);
  v128.store(out, pair, 32);
  v128.store(out, pair, 48);
  v128.store(out, pair, 64);
}

/** The largest |x| at the stages and, if asked for, at the start. */
export function largest(x: usize, withStart: bool): f64 {
  const low = f64x2.pmax(f64x2.abs(withStart ? v128.load(x, 0) : v128.load64_splat(x, 8)), f64x2.abs(v128.load(x, 16)));
  const high = f64x2.pmax(f64x2.abs(v128.load(x, 32)), f64x2.abs(v128.load(x, 48)));
  const pair = f64x2.pmax(f64x2.pmax(low, high), f64x2.abs(v128.load(x, 64)));
  return larger(f64x2.extract_lane(pair, 0), f64x2.extract_lane(pair, 1));
}

/** Σ |x|. */
export function sumOfSizes(x: usize): f64 {
  const low = f64x2.add(f64x2.abs(v128.load(x, 0)), f64x2.abs(v128.load(x, 16)));
  const high = f64x2.add(f64x2.abs(v128.load(x, 32)), f64x2.abs(v128.load(x, 48)));
  return total(f64x2.add(f64x2.add(low, high), f64x2.abs(v128.load(x, 64))));
}
