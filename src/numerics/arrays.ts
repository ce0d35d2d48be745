export function concatenate(parts: readonly Float64Array[]): Float64Array {
  const whole = new Float64Array(parts.reduce((size, { length }) => size + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** The values in rising order, each once. */
export function distinct(values: Float64Array): Float64Array {
  const sorted = values.toSorted();
  let count = 0;
  for (let k = 0; k < sorted.length; k++) if (k === 0 || sorted[k] !== sorted[count - 1]) sorted[count++] = sorted[k];
  return sorted.subarray(0, count);
}

/** The places of each distinct key, in the order of their first. */
export function indicesBy<Key>(keys: Iterable<Key>): Map<Key, number[]> {
  const places = new Map<Key, number[]>();
  let k = 0;
  for (const key of keys) {
    if (!places.get(key)?.push(k)) places.set(key, [k]);
    k++;
  }
  return places;
}
