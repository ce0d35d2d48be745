// The kernels in loops of their own, so that no call from JavaScript is timed, and the loops that set their limit.
import { convolve } from "../../assembly/history";
import { pushInputs } from "../../assembly/running-sum";
import { absorb, prepareModes, recall } from "../../assembly/step/modes";
import { total } from "../../assembly/step/rows";
import { runTape } from "../../assembly/step/tape";

function combine(isProduct: bool, x: v128, y: v128): v128 {
  return isProduct ? f64x2.mul(x, y) : f64x2.add(x, y);
}

/** 24 operations a turn, all in registers. The chains are independent, and enough to keep the units busy. */
function chains(isProduct: bool, turns: i32, one: f64): f64 {
  const a = f64x2.splat(one);
  let x0 = f64x2.splat(2 * one);
  let x1 = f64x2.splat(3 * one);
  let x2 = f64x2.splat(4 * one);
  let x3 = f64x2.splat(5 * one);
  let x4 = f64x2.splat(6 * one);
  let x5 = f64x2.splat(7 * one);
  let x6 = f64x2.splat(8 * one);
  let x7 = f64x2.splat(9 * one);
  let x8 = f64x2.splat(10 * one);
  let x9 = f64x2.splat(11 * one);
  let x10 = f64x2.splat(12 * one);
  let x11 = f64x2.splat(13 * one);
  for (let turn = 0; turn < turns; turn++) {
    x0 = inline.always(combine(isProduct, x0, a));
    x1 = inline.always(combine(isProduct, x1, a));
    x2 = inline.always(combine(isProduct, x2, a));
    x3 = inline.always(combine(isProduct, x3, a));
    x4 = inline.always(combine(isProduct, x4, a));
    x5 = inline.always(combine(isProduct, x5, a));
    x6 = inline.always(combine(isProduct, x6, a));
    x7 = inline.always(combine(isProduct, x7, a));
    x8 = inline.always(combine(isProduct, x8, a));
    x9 = inline.always(combine(isProduct, x9, a));
    x10 = inline.always(combine(isProduct, x10, a));
    x11 = inline.always(combine(isProduct, x11, a));
  }
  return (
    total(x0) +
    total(x1) +
    total(x2) +
    total(x3) +
    total(x4) +
    total(x5) +
    total(x6) +
    total(x7) +
    total(x8) +
    total(x9) +
    total(x10) +
    total(x11)
  );
}

export function multiply(turns: i32, one: f64): f64 {
  return inline.always(chains(true, turns, one));
}

export function add(turns: i32, one: f64): f64 {
  return inline.always(chains(false, turns, one));
}

export function sumHistory(turns: i32, out: usize, weights: usize, values: usize, count: i32): void {
  for (let turn = 0; turn < turns; turn++) convolve(out, weights, values, count);
}

export function pushMany(turns: i32): void {
  for (let turn = 0; turn < turns; turn++) pushInputs();
}

/** What a collocation step does with `count` modes for each of `states`. `input` and `out` are rows. */
export function updateModes(turns: i32, z: usize, states: i32, count: i32, input: usize, out: usize): void {
  for (let turn = 0; turn < turns; turn++) {
    prepareModes();
    for (let i = 0; i < states; i++) recall(out, z + 8 * i * count, 0, count);
    for (let i = 0; i < states; i++) absorb(z + 8 * i * count, 0, input, count);
  }
}

export function runTapes(turns: i32, code: usize, rows: usize, length: i32): void {
  for (let turn = 0; turn < turns; turn++) runTape(code, rows, 0, length);
}
