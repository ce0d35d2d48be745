// The fastest history sum that we could write without SIMD. It is the yardstick for the WASM kernel.

/**
 * out[b] = Σⱼ weights[count + b − j]·values[j] for 16 values of b, with `count` a multiple of 4.
 * Four outputs at a time stay in registers, and so does the window of weights as it slides past them: 16 products
 * need only 8 loads.
 */
export function blockedHistory(out: Float64Array, weights: Float64Array, values: Float64Array, count: number): void {
  for (let first = 0; first < 16; first += 4) {
    let s0 = 0;
    let s1 = 0;
    let s2 = 0;
    let s3 = 0;
    let at = count + first;
    let w1 = weights[at + 1];
    let w2 = weights[at + 2];
    let w3 = weights[at + 3];
    for (let j = 0; j < count; j += 4, at -= 4) {
      const a = weights[at];
      const b = weights[at - 1];
      const c = weights[at - 2];
      const d = weights[at - 3];
      const u0 = values[j];
      const u1 = values[j + 1];
      const u2 = values[j + 2];
      const u3 = values[j + 3];
      s0 += a * u0 + b * u1 + (c * u2 + d * u3);
      s1 += w1 * u0 + a * u1 + (b * u2 + c * u3);
      s2 += w2 * u0 + w1 * u1 + (a * u2 + b * u3);
      s3 += w3 * u0 + w2 * u1 + (w1 * u2 + a * u3);
      w3 = b;
      w2 = c;
      w1 = d;
    }
    out[first] = s0;
    out[first + 1] = s1;
    out[first + 2] = s2;
    out[first + 3] = s3;
  }
}
