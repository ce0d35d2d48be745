// AssemblyScript's own heap refuses a block above 2³⁰ bytes, which is less than our limits allow.
let free: usize = __heap_base;

/** Frees everything. An instance serves one job at a time. */
export function reset(): void {
  free = __heap_base;
}

/** Room for `count` doubles, aligned to a cache line and not cleared. */
export function allocate(count: i32): usize {
  const address = (free + 63) & ~63;
  free = address + ((count as usize) << 3);
  const missingPages = ((free >> 16) as i32) + 1 - memory.size();
  if (missingPages > 0 && memory.grow(missingPages) < 0) unreachable();
  return address;
}

/** The address of double number `index`. */
export function at(array: usize, index: i32): usize {
  return array + ((index as usize) << 3);
}
