// Runs a right-hand side on whole rows, so that one dispatch serves ten points. `src/kernels/wasm/row-tape.ts` writes
// the instructions: a kind, then the addresses of the result and of three arguments.
const MULTIPLY = 0;
const ADD = 1;
const SUBTRACT = 2;
const DIVIDE = 3;
const NEGATE = 4;
const ROOT = 5;
const ABSOLUTE = 6;
const MINIMUM = 7;
const MAXIMUM = 8;
const CHAIN = 9;
const CHOOSE = 10;

function arithmetic(kind: i32, a: v128, b: v128): v128 {
  if (kind === MULTIPLY) return f64x2.mul(a, b);
  if (kind === ADD) return f64x2.add(a, b);
  return kind === SUBTRACT ? f64x2.sub(a, b) : f64x2.div(a, b);
}

/** Unrolled, and inlined with `kind` a constant. */
function onRow(kind: i32, out: usize, a: usize, b: usize): void {
  v128.store(out, inline.always(arithmetic(kind, v128.load(a, 0), v128.load(b, 0))), 0);
  v128.store(out, inline.always(arithmetic(kind, v128.load(a, 16), v128.load(b, 16))), 16);
  v128.store(out, inline.always(arithmetic(kind, v128.load(a, 32), v128.load(b, 32))), 32);
  v128.store(out, inline.always(arithmetic(kind, v128.load(a, 48), v128.load(b, 48))), 48);
  v128.store(out, inline.always(arithmetic(kind, v128.load(a, 64), v128.load(b, 64))), 64);
}

function rarer(kind: i32, a: v128, b: v128, c: v128): v128 {
  if (kind === NEGATE) return f64x2.neg(a);
  if (kind === ROOT) return f64x2.sqrt(a);
  if (kind === ABSOLUTE) return f64x2.abs(a);
  if (kind === MINIMUM) return f64x2.min(a, b);
  if (kind === MAXIMUM) return f64x2.max(a, b);
  const zero = f64x2.splat(0);
  if (kind === CHAIN) return v128.and(f64x2.mul(a, b), v128.and(f64x2.ne(a, zero), f64x2.ne(b, zero)));
  return v128.bitselect(v128.bitselect(c, b, f64x2.eq(a, zero)), a, f64x2.eq(a, a));
}

/** Runs instructions `from` up to `to`, or up to one that the host must do. Returns where it stopped. */
export function runTape(code: usize, rows: usize, from: i32, to: i32): i32 {
  for (let instruction = code + (from as usize) * 20; from < to; from++, instruction += 20) {
    const kind = load<i32>(instruction);
    const out = rows + load<u32>(instruction, 4);
    const a = rows + load<u32>(instruction, 8);
    const b = rows + load<u32>(instruction, 12);
    if (kind === MULTIPLY) inline.always(onRow(MULTIPLY, out, a, b));
    else if (kind === ADD) inline.always(onRow(ADD, out, a, b));
    else if (kind === SUBTRACT) inline.always(onRow(SUBTRACT, out, a, b));
    else if (kind === DIVIDE) inline.always(onRow(DIVIDE, out, a, b));
    else if (kind > CHOOSE) break;
    else {
      const c = rows + load<u32>(instruction, 16);
      for (let at: usize = 0; at < 80; at += 16) {
        v128.store(out + at, rarer(kind, v128.load(a + at), v128.load(b + at), v128.load(c + at)));
      }
    }
  }
  return from;
}
