// Exponential modes z′ = −λz + f, advanced by Radau IIA in the Legendre basis, two modes at a time. With x = λh and X
// the method's tridiagonal matrix, all that a step needs is v = (I + xX)⁻¹e₀. Its signs alternate. For each pair of
// modes, `responses` holds ten vectors: g = |v|, and the share x·g₀ that a mode loses.
import { MODE_CAPACITY, MODE_STRIDE, MODES, SHIFTED_MODES, STAGES, STEP } from "../../src/kernels/step-constants";
import { at } from "../memory";
import {
  counts,
  firstRates,
  fromLegendre,
  modes,
  piece,
  rates,
  responses,
  scalars,
  tails,
  weighted,
  weights,
} from "./arrays";
import { combine, fill, get, getInt, plusProduct, row, set, total, transform } from "./rows";

const PAIR: usize = 160;

/** X's off-diagonal entries, 1 / (2·√(4k² − 1)), for k from 1. */
const COUPLING = memory.data<f64>([
  0.2886751345948129, 0.12909944487358055, 0.08451542547285165, 0.0629940788348712, 0.050251890762960605,
  0.04181210050035454, 0.03580574370197165, 0.03131121455425748,
]);

/** gₖ = Π(x·ξⱼ, j ≤ k) · dₖ₊₁/d₀, where dₖ is the determinant from row k on. No term is negative, so none cancels. */
function prepareRates(first: i32, count: i32): void {
  const one = f64x2.splat(1);
  const h = v128.load64_splat(at(scalars, STEP));
  for (let mode = first, table = row(responses, first); mode < first + count; mode += 2, table += PAIR) {
    const x = f64x2.mul(v128.load(at(rates, mode)), h);
    const x1 = f64x2.mul(x, v128.load64_splat(COUPLING, 0));
    const x2 = f64x2.mul(x, v128.load64_splat(COUPLING, 8));
    const x3 = f64x2.mul(x, v128.load64_splat(COUPLING, 16));
    const x4 = f64x2.mul(x, v128.load64_splat(COUPLING, 24));
    const x5 = f64x2.mul(x, v128.load64_splat(COUPLING, 32));
    const x6 = f64x2.mul(x, v128.load64_splat(COUPLING, 40));
    const x7 = f64x2.mul(x, v128.load64_splat(COUPLING, 48));
    const x8 = f64x2.mul(x, v128.load64_splat(COUPLING, 56));
    const d8 = plusProduct(one, x, f64x2.splat(1.0 / (4 * STAGES - 2)));
    const d7 = plusProduct(d8, x8, x8);
    const d6 = plusProduct(d7, f64x2.mul(x7, x7), d8);
    const d5 = plusProduct(d6, f64x2.mul(x6, x6), d7);
    const d4 = plusProduct(d5, f64x2.mul(x5, x5), d6);
    const d3 = plusProduct(d4, f64x2.mul(x4, x4), d5);
    const d2 = plusProduct(d3, f64x2.mul(x3, x3), d4);
    const d1 = plusProduct(d2, f64x2.mul(x2, x2), d3);
    const d0 = plusProduct(plusProduct(d1, f64x2.mul(x1, x1), d2), f64x2.mul(x, f64x2.splat(0.5)), d1);
    let factor = f64x2.div(one, d0);
    v128.store(table, f64x2.mul(factor, d1), 0);
    v128.store(table, f64x2.mul(x, f64x2.mul(factor, d1)), 144);
    factor = f64x2.mul(factor, x1);
    v128.store(table, f64x2.mul(factor, d2), 16);
    factor = f64x2.mul(factor, x2);
    v128.store(table, f64x2.mul(factor, d3), 32);
    factor = f64x2.mul(factor, x3);
    v128.store(table, f64x2.mul(factor, d4), 48);
    factor = f64x2.mul(factor, x4);
    v128.store(table, f64x2.mul(factor, d5), 64);
    factor = f64x2.mul(factor, x5);
    v128.store(table, f64x2.mul(factor, d6), 80);
    factor = f64x2.mul(factor, x6);
    v128.store(table, f64x2.mul(factor, d7), 96);
    factor = f64x2.mul(factor, x7);
    v128.store(table, f64x2.mul(factor, d8), 112);
    v128.store(table, f64x2.mul(factor, x8), 128);
  }
}

export function prepareModes(): void {
  prepareRates(0, getInt(counts, MODES));
  prepareRates(getInt(counts, MODE_CAPACITY), getInt(counts, SHIFTED_MODES));
}

function responsesOf(group: i32): usize {
  return row(responses, getInt(firstRates, group));
}

/** out[1 + k] = Σₘ vₖ(m)·z[m]: the Legendre series of what the past adds over the coming step. */
export function recall(out: usize, z: usize, group: i32, count: i32): void {
  if (count === 0) {
    fill(out, 0);
    return;
  }
  let table = row(responsesOf(group), count - 2);
  const last = f64x2.mul(v128.load(at(z, count - 2)), v128.load(at(tails, 2 * group)));
  let sum0 = f64x2.mul(last, v128.load(table, 0));
  let sum1 = f64x2.mul(last, v128.load(table, 16));
  let sum2 = f64x2.mul(last, v128.load(table, 32));
  let sum3 = f64x2.mul(last, v128.load(table, 48));
  let sum4 = f64x2.mul(last, v128.load(table, 64));
  let sum5 = f64x2.mul(last, v128.load(table, 80));
  let sum6 = f64x2.mul(last, v128.load(table, 96));
  let sum7 = f64x2.mul(last, v128.load(table, 112));
  let sum8 = f64x2.mul(last, v128.load(table, 128));
  table = responsesOf(group);
  for (const end = at(z, count); z < end; z += 16, table += PAIR) {
    const value = v128.load(z);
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
  store<f64>(out, total(sum0), 8);
  store<f64>(out, -total(sum1), 16);
  store<f64>(out, total(sum2), 24);
  store<f64>(out, -total(sum3), 32);
  store<f64>(out, total(sum4), 40);
  store<f64>(out, -total(sum5), 48);
  store<f64>(out, total(sum6), 56);
  store<f64>(out, -total(sum7), 64);
  store<f64>(out, total(sum8), 72);
}

const WEIGHTS = memory.data(80, 16);
const STAGE_VALUES = memory.data(80, 16);

/** Turns each mode's row of `weighted` into what a unit of it adds at the stages. See `StepKernels.weighStages`. */
export function weighStages(given: i32): void {
  for (let mode = 0, count = getInt(counts, MODES); mode < count; mode++) {
    const table = row(responses, mode & ~1) + (((mode & 1) as usize) << 3);
    for (let k = 0; k < STAGES; k++) set(STAGE_VALUES, k + 1, (k & 1 ? -1 : 1) * get(table, 2 * k));
    transform(fromLegendre, STAGE_VALUES, STAGE_VALUES);
    const out = row(weighted, mode);
    for (let place: usize = 0; place < 80; place += 16) {
      const weight =
        mode < given ? v128.load(out + place) : f64x2.mul(v128.load(WEIGHTS + place), v128.load(piece + place));
      v128.store(WEIGHTS + place, weight);
      v128.store(out + place, f64x2.mul(weight, v128.load(STAGE_VALUES + place)));
    }
  }
}

export function recallWeighted(i: i32): void {
  const z = at(modes, i * getInt(counts, MODE_STRIDE));
  fill(piece, 0);
  for (let mode = 0, count = getInt(counts, MODES); mode < count; mode++)
    combine(piece, piece, get(z, mode), row(weighted, mode));
}

/** z[m] += h·weights[m]·Σₖ gₖ(m)·input[1 + k] − x·g₀(m)·z[m], where `input` is f's Legendre series. */
export function absorb(z: usize, group: i32, input: usize, count: i32): void {
  let weight = at(weights, group * getInt(counts, MODE_CAPACITY));
  const h = v128.load64_splat(at(scalars, STEP));
  const input0 = v128.load64_splat(input, 8);
  const input1 = v128.load64_splat(input, 16);
  const input2 = v128.load64_splat(input, 24);
  const input3 = v128.load64_splat(input, 32);
  const input4 = v128.load64_splat(input, 40);
  const input5 = v128.load64_splat(input, 48);
  const input6 = v128.load64_splat(input, 56);
  const input7 = v128.load64_splat(input, 64);
  const input8 = v128.load64_splat(input, 72);
  for (let table = responsesOf(group), end = at(z, count); z < end; z += 16, weight += 16, table += PAIR) {
    let high = f64x2.mul(input8, v128.load(table, 128));
    high = plusProduct(high, input7, v128.load(table, 112));
    high = plusProduct(high, input6, v128.load(table, 96));
    high = plusProduct(high, input5, v128.load(table, 80));
    let low = f64x2.mul(input4, v128.load(table, 64));
    low = plusProduct(low, input3, v128.load(table, 48));
    low = plusProduct(low, input2, v128.load(table, 32));
    low = plusProduct(low, input1, v128.load(table, 16));
    const input = plusProduct(f64x2.add(high, low), input0, v128.load(table, 0));
    const gain = f64x2.mul(input, f64x2.mul(h, v128.load(weight)));
    const value = v128.load(z);
    v128.store(z, f64x2.add(value, f64x2.sub(gain, f64x2.mul(value, v128.load(table, 144)))));
  }
}
