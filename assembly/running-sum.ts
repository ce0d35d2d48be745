// Running convolutions, one for each state, in blocks of 16 strides. When a block opens, all that came before it
// is summed for its 16 outputs at once. Inside it, each new input is spread over the outputs still to come.
import { accumulate, BLOCK, convolve } from "./history";
import { allocate, at } from "./memory";

/** One state's sum. `src/kernels/wasm/running-sum.ts` lays out the tables. */
@unmanaged
class Term {
  state: i32;
  offset: f64;
  seed: f64;
  /** Rows of `length`: width² of weights, then `width` of seed weights. */
  weights: usize;
  length: i32;
  /** `width` rows of `length`: all inputs so far or, with modes, the last two blocks. */
  past: usize;
  /** `width` rows of BLOCK: the open block's outputs. */
  pending: usize;
  /** Rows of `modeCount`: decay over a block, seed weights, width·BLOCK to absorb and as many to recall. */
  modeTables: usize;
  modeCount: i32;
  modes: usize;
}

let terms: usize = 0;
let termsEnd: usize = 0;
let input: usize = 0;
let output: usize = 0;
let states: i32 = 0;
let width: i32 = 0;
export let stride: i32 = 0;

const SCRATCH = memory.data(BLOCK * 8, 16);
const TERM_SIZE: usize = (offsetof<Term>() + 7) & ~7;

export function beginSums(inputs: usize, outputs: usize, stateCount: i32, channels: i32): void {
  terms = termsEnd = allocate(stateCount * ((TERM_SIZE >> 3) as i32));
  input = inputs;
  output = outputs;
  states = stateCount;
  width = channels;
  stride = 0;
}

/** `room` is for its modes, its pending outputs and its past. Returns the address of the offset, which the seed follows. */
export function addTerm(
  state: i32,
  offset: f64,
  seed: f64,
  weights: usize,
  length: i32,
  modeTables: usize,
  modeCount: i32,
  room: usize,
): usize {
  const term = changetype<Term>(termsEnd);
  termsEnd += TERM_SIZE;
  term.state = state;
  term.offset = offset;
  term.seed = seed;
  term.weights = weights;
  term.length = length;
  term.past = at(room, modeCount + width * BLOCK);
  term.pending = at(room, modeCount);
  term.modeTables = modeTables;
  term.modeCount = modeCount;
  term.modes = room;
  for (let m = 0; m < modeCount; m++) store<f64>(at(term.modes, m), seed * load<f64>(at(modeTables, modeCount + m)));
  return changetype<usize>(term) + offsetof<Term>("offset");
}

/** Moves the block that leaves the exact window into the modes: z += (e^(−λ·BLOCK) − 1)·z + Σ absorb·input. */
function absorbBlock(term: Term, slot: i32): void {
  const count = term.modeCount;
  for (let first = 0; first < count; first += BLOCK) {
    const modes = at(term.modes, first);
    const tables = at(term.modeTables, first);
    for (let m = 0; m < BLOCK; m += 2)
      v128.store(at(SCRATCH, m), f64x2.mul(v128.load(at(modes, m)), v128.load(at(tables, m))));
    for (let p = 0; p < width; p++) {
      accumulate(SCRATCH, at(tables, (2 + p * BLOCK) * count), count, at(term.past, p * term.length + slot), BLOCK);
    }
    for (let m = 0; m < BLOCK; m += 2)
      v128.store(at(modes, m), f64x2.add(v128.load(at(modes, m)), v128.load(at(SCRATCH, m))));
  }
}

function openBlock(term: Term): void {
  const length = term.length;
  const count = term.modeCount;
  const usesModes = count > 0 && stride >= 2 * BLOCK;
  if (usesModes) absorbBlock(term, stride & BLOCK);
  for (let q = 0; q < width; q++) {
    const pending = at(term.pending, q * BLOCK);
    if (usesModes) {
      for (let b = 0; b < BLOCK; b += 2) v128.store(at(pending, b), f64x2.splat(0));
      accumulate(pending, at(term.modeTables, (2 + (width + q) * BLOCK) * count), BLOCK, term.modes, count);
    } else {
      const seedWeights = at(term.weights, (width * width + q) * length + stride);
      for (let b = 0; b < BLOCK; b++) store<f64>(at(pending, b), term.seed * load<f64>(at(seedWeights, b)));
    }
    for (let p = 0; p < width; p++) {
      const weights = at(term.weights, (q * width + p) * length);
      if (usesModes) convolve(pending, weights, at(term.past, p * length + (~stride & BLOCK)), BLOCK);
      else convolve(pending, weights, at(term.past, p * length), stride);
    }
    store<f64>(at(output, q * states + term.state), term.offset + load<f64>(pending));
  }
}

export function startSums(): void {
  for (let address = terms; address < termsEnd; address += TERM_SIZE) openBlock(changetype<Term>(address));
}

/** Keeps the inputs of this stride, and adds them to the open block's outputs from `next` on. */
function spreadOne(term: Term, slot: i32, next: i32): void {
  const value = v128.load64_splat(at(input, term.state));
  v128.store64_lane(at(term.past, slot), value, 0);
  // Where `next` is odd, the first pair includes the present output, whose weight is 0.
  const weights = at(term.weights, 1 - next);
  const pending = term.pending;
  for (let b = next & ~1; b < BLOCK; b += 2) {
    v128.store(at(pending, b), f64x2.add(v128.load(at(pending, b)), f64x2.mul(value, v128.load(at(weights, b)))));
  }
  store<f64>(at(output, term.state), term.offset + load<f64>(at(pending, next & (BLOCK - 1))));
}

/** `spreadOne` for three channels. */
function spreadThree(term: Term, slot: i32, next: i32): void {
  const length = term.length;
  const first = v128.load64_splat(at(input, term.state));
  const second = v128.load64_splat(at(input, states + term.state));
  const third = v128.load64_splat(at(input, 2 * states + term.state));
  v128.store64_lane(at(term.past, slot), first, 0);
  v128.store64_lane(at(term.past, length + slot), second, 0);
  v128.store64_lane(at(term.past, 2 * length + slot), third, 0);
  for (let q = 0; q < 3; q++) {
    const weights = at(term.weights, 3 * q * length + 1 - next);
    const pending = at(term.pending, q * BLOCK);
    for (let b = next & ~1; b < BLOCK; b += 2) {
      let sum = f64x2.mul(first, v128.load(at(weights, b)));
      sum = f64x2.add(sum, f64x2.mul(second, v128.load(at(weights, length + b))));
      sum = f64x2.add(sum, f64x2.mul(third, v128.load(at(weights, 2 * length + b))));
      v128.store(at(pending, b), f64x2.add(v128.load(at(pending, b)), sum));
    }
    store<f64>(at(output, q * states + term.state), term.offset + load<f64>(at(pending, next & (BLOCK - 1))));
  }
}

/** Takes one stride's inputs, and writes the next stride's sums. */
export function pushInputs(): void {
  const current = stride++;
  const next = (current & (BLOCK - 1)) + 1;
  for (let address = terms; address < termsEnd; address += TERM_SIZE) {
    const term = changetype<Term>(address);
    const slot = term.modeCount > 0 ? current & (2 * BLOCK - 1) : current;
    if (width === 1) spreadOne(term, slot, next);
    else spreadThree(term, slot, next);
    if (next === BLOCK) openBlock(term);
  }
}
