// Reads one piece of the past at a row of times. `Past.read` in `src/history/past.ts` does the same for one time.
import { STAGES } from "../../src/kernels/step-constants";
import { at } from "../memory";
import { nodes, piece } from "./arrays";
import { combine, fill, get, row, set, transform } from "./rows";

/** Column j − 1 has the Lagrange polynomial of node j at each time. That of node 0 follows, as they add up to 1. */
const BASIS = memory.data(720, 16);
const SCALES = memory.data(80, 16);
const RESULT = memory.data(80, 16);

function setScales(): void {
  for (let j = 0; j <= STAGES; j++) {
    let product: f64 = 1;
    for (let k = 0; k <= STAGES; k++) if (k !== j) product *= get(nodes, j) - get(nodes, k);
    set(SCALES, j, 1 / product);
  }
}

/** The first row of `piece` has the times, as shares of the piece. */
export function placeInPiece(): void {
  if (get(SCALES, 0) === 0) setScales();
  for (let q = 0; q <= STAGES; q += 2) {
    const x = v128.load(at(piece, q));
    let product = x;
    for (let j = 1; j <= STAGES; j++) {
      v128.store(at(row(BASIS, j - 1), q), f64x2.mul(product, v128.load64_splat(at(SCALES, j))));
      product = f64x2.mul(product, f64x2.sub(x, v128.load64_splat(at(nodes, j))));
    }
    product = f64x2.splat(1);
    for (let j = STAGES; j > 0; j--) {
      const entry = at(row(BASIS, j - 1), q);
      v128.store(entry, f64x2.mul(product, v128.load(entry)));
      product = f64x2.mul(product, f64x2.sub(x, v128.load64_splat(at(nodes, j))));
    }
  }
}

/** The second row has a state at the piece's nodes. It is replaced by the state at those times. */
export function readPiece(): void {
  const values = row(piece, 1);
  fill(RESULT, load<f64>(values));
  combine(values, values, -1, RESULT);
  transform(BASIS, values, values);
  combine(values, values, 1, RESULT);
}
