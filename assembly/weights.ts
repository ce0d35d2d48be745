import { at } from "./memory";

/** The host's. AssemblyScript's own would add 6 kB of tables. */
declare function pow(base: f64, exponent: f64): f64;

/** w[0] = 1, w[k] = (1 − (1 + alpha) / k) · w[k − 1], up to k = n. */
export function glWeights(out: usize, alpha: f64, n: i32): void {
  let weight = 1.0;
  store<f64>(out, weight);
  for (let k = 1; k <= n; k++) {
    weight *= 1.0 - (1.0 + alpha) / (k as f64);
    store<f64>(at(out, k), weight);
  }
}

/**
 * Four weights for each lag from `first` to `last`, as a series in r = half / (lag − half):
 * scale · (lag − half)^(alpha − 1) · Σₖ series[k][i]·rᵏ, for k below `terms`. See `panelSeries`.
 */
export function panelWeights(
  out: usize,
  series: usize,
  terms: i32,
  alpha: f64,
  half: f64,
  first: i32,
  last: i32,
): void {
  for (let lag = first; lag <= last; lag++) {
    const distance = (lag as f64) - half;
    const ratio = f64x2.splat(half / distance);
    // Terms fall at least as fast as rᵏ: 12 reach rounding from r = 1/64 on, and 6 from 1/4096.
    const needed =
      distance > 4096 * half * alpha + 4096 * half ? 6 : distance > 64 * half * alpha + 64 * half ? 12 : terms;
    let low = f64x2.splat(0);
    let high = low;
    for (let k = needed - 1; k >= 0; k--) {
      low = f64x2.add(f64x2.mul(low, ratio), v128.load(at(series, 4 * k)));
      high = f64x2.add(f64x2.mul(high, ratio), v128.load(at(series, 4 * k), 16));
    }
    const power = f64x2.splat(pow(distance, alpha - 1));
    v128.store(at(out, 4 * lag), f64x2.mul(low, power));
    v128.store(at(out, 4 * lag), f64x2.mul(high, power), 16);
  }
}
