/** 2³²/φ, the stride that spreads successive counters most evenly. */
const GOLDEN = 0x9e3779b9;
const FEISTEL_ROUNDS = 6;

/** A bijection of 32-bit words in which every input bit flips half the output bits. The constants are MurmurHash3's. */
function scramble(word: number): number {
  let x = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
}

function hash(key: number, counter: number): number {
  return scramble(scramble(key + Math.imul(counter + 1, GOLDEN)) ^ key);
}

/** The key of one of a seed's independent streams. Every bit of a safe integer counts. */
function streamKey(seed: number, stream: number): number {
  return hash(hash(hash(GOLDEN, seed >>> 0), Math.floor(seed / 2 ** 32)), stream);
}

/** A word as a number strictly between 0 and 1. */
function toUnit(word: number): number {
  return (word + 0.5) / 2 ** 32;
}

/** Uniform numbers strictly between 0 and 1: the same for the same whole `seed`, on every platform. */
export function seededRandom(seed: number): () => number {
  const key = streamKey(seed, 0);
  let counter = 0;
  return () => toUnit(hash(key, counter++));
}

/** Entry `k` of a keyed shuffle of 0 … count − 1: a Feistel network, applied until it lands in that range. */
function shuffled(k: number, count: number, key: number): number {
  // Halves of under two bits mix badly.
  const bits = Math.max(2, Math.ceil((32 - Math.clz32(count - 1)) / 2));
  const mask = (1 << bits) - 1;
  let index = k;
  do {
    for (let round = 0; round < FEISTEL_ROUNDS; round++) {
      const low = index & mask;
      index = (low << bits) | ((index >>> bits) ^ (hash(key + round, low) & mask));
    }
  } while (index >= count);
  return index;
}

/**
 * A Latin hypercube of `count` (up to 2³⁰) points in the open unit cube: along each axis, each of `count` equal
 * slices holds one point. Nothing is stored: the result gives the coordinate of point 0 ≤ `k` < `count` on any `axis`.
 */
export function latinHypercube(count: number, seed: number): (k: number, axis: number) => number {
  return (k, axis) => {
    const slice = shuffled(k, count, streamKey(seed, 2 * axis + 1));
    // 20 bits, so that the sum below is exact and stays inside its slice.
    const offset = ((hash(streamKey(seed, 2 * axis + 2), k) >>> 12) + 0.5) / 2 ** 20;
    return (slice + offset) / count;
  };
}
