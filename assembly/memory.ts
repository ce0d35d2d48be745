/** Frees everything. An instance serves one job at a time. */
export function reset(): void {
  heap.reset();
}

/** Room for `count` doubles, aligned to a cache line and not cleared. */
export function allocate(count: i32): usize {
  return (heap.alloc(((count as usize) << 3) + 64) + 63) & ~63;
}

/** The address of double number `index`. */
export function at(array: usize, index: i32): usize {
  return array + ((index as usize) << 3);
}
