// Exponential modes z′ = −λz + f, advanced by the 9-stage Radau IIA method in the Legendre basis, two modes at a time.
// With x = λh and X the method's tridiagonal matrix, all that a step needs is v = (I + xX)⁻¹e₀. Its signs alternate,
// and the table holds g = |v|, nine vectors for each pair of modes.
import { at } from "./memory";

const STAGES: i32 = 9;
const ROW: usize = 16 * STAGES;

/** X's off-diagonal entries, 1 / (2·√(4k² − 1)), for k from 1. */
const COUPLING = memory.data<f64>([
  0.2886751345948129, 0.12909944487358055, 0.08451542547285165, 0.0629940788348712, 0.050251890762960605,
  0.04181210050035454, 0.03580574370197165, 0.03131121455425748,
]);

function plusProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** gₖ = Π(x·ξⱼ, j ≤ k) · dₖ₊₁/d₀, where dₖ is the determinant from row k on. No term is negative, so none cancels. */
export function prepareStep(table: usize, losses: usize, rates: usize, count: i32, step: usize): void {
  const one = f64x2.splat(1);
  for (let mode = 0; mode < count; mode += 2, table += ROW) {
    const x = f64x2.mul(v128.load(at(rates, mode)), v128.load64_splat(step));
    let later = one;
    let current = plusProduct(one, x, f64x2.splat(1.0 / (4 * STAGES - 2)));
    for (let k = STAGES - 1; k > 0; k--) {
      v128.store(at(table, 2 * k), later);
      const link = f64x2.mul(x, v128.load64_splat(at(COUPLING, k - 1)));
      const next = plusProduct(current, f64x2.mul(link, link), later);
      later = current;
      current = next;
    }
    let factor = f64x2.div(one, plusProduct(current, f64x2.mul(x, f64x2.splat(0.5)), later));
    const first = f64x2.mul(factor, later);
    v128.store(table, first);
    v128.store(at(losses, mode), f64x2.mul(x, first));
    for (let k = 1; k < STAGES; k++) {
      factor = f64x2.mul(factor, f64x2.mul(x, v128.load64_splat(at(COUPLING, k - 1))));
      v128.store(at(table, 2 * k), f64x2.mul(factor, v128.load(at(table, 2 * k))));
    }
  }
}

function total(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** out[k] = Σₘ vₖ(m)·values[m]: the Legendre coefficients of what the past adds over the coming step. */
export function recallPast(out: usize, table: usize, values: usize, count: i32): void {
  let sum0 = f64x2.splat(0);
  let sum1 = f64x2.splat(0);
  let sum2 = f64x2.splat(0);
  let sum3 = f64x2.splat(0);
  let sum4 = f64x2.splat(0);
  let sum5 = f64x2.splat(0);
  let sum6 = f64x2.splat(0);
  let sum7 = f64x2.splat(0);
  let sum8 = f64x2.splat(0);
  for (let mode = 0; mode < count; mode += 2, table += ROW) {
    const value = v128.load(at(values, mode));
    sum0 = plusProduct(sum0, value, v128.load(table, 0));
    sum1 = plusProduct(sum1, value, v128.load(table, 16));
    sum2 = plusProduct(sum2, value, v128.load(table, 32));
    sum3 = plusProduct(sum3, value, v128.load(table, 48));
    sum4 = plusProduct(sum4, value, v128.load(table, 64));
    sum5 = plusProduct(sum5, value, v128.load(table, 80));
    sum6 = plusProduct(sum6, value, v128.load(table, 96));
    sum7 = plusProduct(sum7, value, v128.load(table, 112));
    sum8 = plusProduct(sum8, value, v128.load(table, 128));
  }
  store<f64>(out, total(sum0), 0);
  store<f64>(out, -total(sum1), 8);
  store<f64>(out, total(sum2), 16);
  store<f64>(out, -total(sum3), 24);
  store<f64>(out, total(sum4), 32);
  store<f64>(out, -total(sum5), 40);
  store<f64>(out, total(sum6), 48);
  store<f64>(out, -total(sum7), 56);
  store<f64>(out, total(sum8), 64);
}

/** values[m] += h·weights[m]·Σₖ gₖ(m)·input[k] − x·g₀(m)·values[m], where `input` holds f's Legendre coefficients. */
export function absorbStep(
  values: usize,
  weights: usize,
  table: usize,
  losses: usize,
  input: usize,
  count: i32,
  step: usize,
): void {
  const h = v128.load64_splat(step);
  const input0 = v128.load64_splat(input, 0);
  const input1 = v128.load64_splat(input, 8);
  const input2 = v128.load64_splat(input, 16);
  const input3 = v128.load64_splat(input, 24);
  const input4 = v128.load64_splat(input, 32);
  const input5 = v128.load64_splat(input, 40);
  const input6 = v128.load64_splat(input, 48);
  const input7 = v128.load64_splat(input, 56);
  const input8 = v128.load64_splat(input, 64);
  for (let mode = 0; mode < count; mode += 2, table += ROW) {
    let gain = f64x2.mul(input8, v128.load(table, 128));
    gain = plusProduct(gain, input7, v128.load(table, 112));
    gain = plusProduct(gain, input6, v128.load(table, 96));
    gain = plusProduct(gain, input5, v128.load(table, 80));
    gain = plusProduct(gain, input4, v128.load(table, 64));
    gain = plusProduct(gain, input3, v128.load(table, 48));
    gain = plusProduct(gain, input2, v128.load(table, 32));
    gain = plusProduct(gain, input1, v128.load(table, 16));
    gain = plusProduct(gain, input0, v128.load(table, 0));
    gain = f64x2.mul(gain, f64x2.mul(h, v128.load(at(weights, mode))));
    const value = v128.load(at(values, mode));
    v128.store(at(values, mode), f64x2.add(value, f64x2.sub(gain, f64x2.mul(value, v128.load(at(losses, mode))))));
  }
}
