import type { Counter, Key } from "../backend.js";

/** The upper word of the product of two words. */
const upperProduct = (a: number, b: number): number =>
  Math.floor(((a >>> 16) * b + Math.floor(((a & 0xffff) * b) / 2 ** 16)) / 2 ** 16);

/** Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011): four random words for each counter and key. */
export function philox([x0, x1, x2, x3]: Counter, [key0, key1]: Key): Counter {
  for (let round = 0; round < 10; round++) {
    const y0 = upperProduct(x2, 0xcd9e8d57) ^ x1 ^ (key0 + round * 0x9e3779b9);
    const y2 = upperProduct(x0, 0xd2511f53) ^ x3 ^ (key1 + round * 0xbb67ae85);
    x1 = Math.imul(x2, 0xcd9e8d57);
    x3 = Math.imul(x0, 0xd2511f53);
    x0 = y0;
    x2 = y2;
  }
  return [x0 >>> 0, x1 >>> 0, x2 >>> 0, x3 >>> 0];
}

/** sin x for |x| ≤ π/2, as `assembly/random.ts` computes it. */
function sine(x: number): number {
  const q = x * x;
  const tail = 1 / 362880 - q * (1 / 39916800 - q * (1 / 6227020800 - q * (1 / 1307674368000)));
  return x * (1 - q * (1 / 6 - q * (1 / 120 - q * (1 / 5040 - q * tail))));
}

/** Each pair of words gives two, by Box and Muller's transform. The last bit of the angle picks its half of the circle. */
export function normals([first, c1, c2, c3]: Counter, key: Key, out: Float64Array): void {
  for (let at = 0; at < out.length; at += 4) {
    const words = philox([first + at / 4, c1, c2, c3], key);
    for (let k = 0; k < 4; k += 2) {
      const radius = Math.sqrt(-2 * Math.log((words[k] + 0.5) / 2 ** 32));
      const up = sine(Math.PI * (((words[k + 1] >>> 1) + 0.5) / 2 ** 31 - 0.5));
      out[at + k] = radius * up;
      out[at + k + 1] = radius * Math.sqrt(1 - up * up) * (1 - 2 * (words[k + 1] & 1));
    }
  }
}
