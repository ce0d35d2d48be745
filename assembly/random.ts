import { at } from "./memory";

/** The host's, so that both back ends give the same numbers. */
declare function log(x: f64): f64;

/** sin x for |x| ≤ π/2, by Taylor's series. It is low by less than 10⁻¹¹, and much faster than the host's. */
function sine(x: f64): f64 {
  const q = x * x;
  const tail = 1.0 / 362880.0 - q * (1.0 / 39916800.0 - q * (1.0 / 6227020800.0 - q * (1.0 / 1307674368000.0)));
  return x * (1.0 - q * (1.0 / 6.0 - q * (1.0 / 120.0 - q * (1.0 / 5040.0 - q * tail))));
}

/** Two normal numbers from two words, by Box and Muller's transform. */
function storePair(out: usize, first: u32, second: u32): void {
  const radius = sqrt<f64>(-2.0 * log(((first as f64) + 0.5) / 4294967296.0));
  const up = sine(Math.PI * ((((second >> 1) as f64) + 0.5) / 2147483648.0 - 0.5));
  store<f64>(out, radius * up);
  store<f64>(out, radius * sqrt<f64>(1.0 - up * up) * (1.0 - 2.0 * ((second & 1) as f64)), 8);
}

/** Four normal numbers for each of `blocks` counters of Philox4x32-10, from (first, c1, c2, c3) on. */
export function normals(out: usize, blocks: i32, first: u32, c1: u32, c2: u32, c3: u32, key0: u32, key1: u32): void {
  for (let block = 0; block < blocks; block++) {
    let x0 = first + block;
    let x1 = c1;
    let x2 = c2;
    let x3 = c3;
    for (let round: u32 = 0; round < 10; round++) {
      const p = (x0 as u64) * 0xd2511f53;
      const q = (x2 as u64) * 0xcd9e8d57;
      x0 = ((q >> 32) as u32) ^ x1 ^ (key0 + round * 0x9e3779b9);
      x1 = q as u32;
      x2 = ((p >> 32) as u32) ^ x3 ^ (key1 + round * 0xbb67ae85);
      x3 = p as u32;
    }
    storePair(at(out, 4 * block), x0, x1);
    storePair(at(out, 4 * block + 2), x2, x3);
  }
}
