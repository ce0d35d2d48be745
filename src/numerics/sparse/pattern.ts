/** Where a square matrix may differ from zero: entry k is at (rows[k], columns[k]). No place is listed twice. */
export interface Pattern {
  readonly size: number;
  readonly rows: Int32Array;
  readonly columns: Int32Array;
}

/** Every place, row by row. */
export function densePattern(size: number): Pattern {
  const rows = new Int32Array(size * size);
  const columns = new Int32Array(size * size);
  for (let k = 0; k < rows.length; k++) {
    rows[k] = k / size;
    columns[k] = k % size;
  }
  return { size, rows, columns };
}

/** The indices with key i are members[starts[i]] up to members[starts[i + 1]]. */
export interface Grouping {
  readonly starts: Int32Array;
  readonly members: Int32Array;
}

/** Sorts the indices of `keys` by key. */
export function groupBy(keys: Int32Array, size: number): Grouping {
  const starts = new Int32Array(size + 1);
  for (let k = 0; k < keys.length; k++) starts[keys[k]]++;
  for (let i = 1; i <= size; i++) starts[i] += starts[i - 1];
  const members = new Int32Array(keys.length);
  for (let k = keys.length - 1; k >= 0; k--) members[--starts[keys[k]]] = k;
  return { starts, members };
}

/**
 * Greedy groups of columns that share no row, so that one difference quotient gives them all (Curtis, Powell, Reid).
 * With them come the entries, grouped by column.
 */
export function independentColumns({ size, rows, columns }: Pattern): Grouping & { groups: number[][] } {
  const byColumn = groupBy(columns, size);
  if (rows.length > size ** 2 / 2) return { ...byColumn, groups: Array.from({ length: size }, (_, j) => [j]) };
  const groupsInRow = Array.from({ length: size }, (): number[] => []);
  const taken = new Int32Array(size).fill(-1);
  const groups: number[][] = [];
  for (let j = 0; j < size; j++) {
    const entries = byColumn.members.subarray(byColumn.starts[j], byColumn.starts[j + 1]);
    for (const k of entries) for (const group of groupsInRow[rows[k]]) taken[group] = j;
    let free = 0;
    while (taken[free] === j) free++;
    groups[free] ??= [];
    groups[free].push(j);
    for (const k of entries) groupsInRow[rows[k]].push(free);
  }
  return { ...byColumn, groups };
}
