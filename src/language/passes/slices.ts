import type { Slices } from "../../problem/equations.js";
import { NeedsUnrolling } from "../../symbolic/arrays.js";

/** The elements of an array that one statement gives. Element k has the indices indices[0][k], indices[1][k], …. */
export interface Slice {
  /** `u[1..99]`, or `u[0]`. */
  readonly name: string;
  readonly array: string;
  readonly size: number;
  readonly indices: readonly Float64Array[];
}

/** An index that has one value serves every element. */
const indexAt = (values: ArrayLike<number>, k: number): number => values[values.length > 1 ? k : 0];

export const keyAt = (indices: readonly ArrayLike<number>[], k: number): string =>
  indices.length === 1 ? `[${indexAt(indices[0], k)}]` : `[${indices.map((values) => indexAt(values, k))}]`;

export function sliceOf(array: string, indices: readonly Float64Array[], size: number): Slice {
  const ends = indices.map((values) => [...new Set([values[0], indexAt(values, size - 1)])].join(".."));
  return { name: `${array}[${ends}]`, array, size, indices };
}

/** An array may fill so small a share of the box that holds its indices. */
const LEAST_FILL = 1 / 16;

/** Finds an array's elements by their indices. Its cells are those of a box, in the order of the indices. */
export class ArrayIndex {
  readonly size: number;
  /** For each cell: the place of its slice, or −1, and its own place in that. */
  readonly owners: Int32Array;
  readonly places: Int32Array;
  /** An element that is given twice. */
  readonly repeated: { readonly slice: number; readonly key: string } | undefined;
  private readonly lows: number[] = [];
  private readonly extents: number[] = [];

  constructor(readonly slices: readonly Slice[]) {
    const rank = slices[0]?.indices.length ?? 0;
    this.size = slices.reduce((sum, { size }) => sum + size, 0);
    if (slices.some(({ indices }) => indices.length !== rank))
      throw new NeedsUnrolling("an array whose elements differ in their number of indices");
    for (let axis = 0; axis < rank; axis++) {
      let [low, high] = [Infinity, -Infinity];
      for (const { indices } of slices) {
        for (const index of indices[axis]) {
          low = Math.min(low, index);
          high = Math.max(high, index);
        }
      }
      this.lows.push(low);
      this.extents.push(high - low + 1);
    }
    const cells = this.extents.reduce((product, extent) => product * extent, 1);
    if (LEAST_FILL * cells > this.size + 1000) throw new NeedsUnrolling("an array with wide gaps between its indices");
    this.owners = new Int32Array(cells).fill(-1);
    this.places = new Int32Array(cells);
    for (const [slice, { indices, size }] of slices.entries()) {
      for (let k = 0; k < size; k++) {
        const cell = this.cellOf(indices, k);
        if (this.owners[cell] >= 0) this.repeated ??= { slice, key: keyAt(indices, k) };
        this.owners[cell] = slice;
        this.places[cell] = k;
      }
    }
  }

  /** The cell of element k of these indices; −1 outside the box. */
  cellOf(indices: readonly ArrayLike<number>[], k: number): number {
    const { lows, extents } = this;
    let cell = indices.length === lows.length ? 0 : -1;
    for (let axis = 0; axis < lows.length && cell >= 0; axis++) {
      const offset = indexAt(indices[axis], k) - lows[axis];
      cell = offset >= 0 && offset < extents[axis] ? cell * extents[axis] + offset : -1;
    }
    return cell;
  }

  /** The indices of all elements, in their order. */
  sorted(): Float64Array[] {
    const { slices, owners, places } = this;
    return this.lows.map((_, axis) => {
      const values = new Float64Array(this.size);
      for (let cell = 0, k = 0; cell < owners.length; cell++)
        if (owners[cell] >= 0) values[k++] = indexAt(slices[owners[cell]].indices[axis], places[cell]);
      return values;
    });
  }
}

/** The slices of a model by their names. A name may go on after its bracket, as `u[1..99](0)` does. */
export class SliceTable implements Slices {
  readonly arrays = new Map<string, ArrayIndex>();
  private readonly slices = new Map<string, Slice>();

  add(array: string, index: ArrayIndex): void {
    this.arrays.set(array, index);
    for (const slice of index.slices) this.slices.set(slice.name, slice);
  }

  sizeOf(name: string): number {
    return this.slices.get(name)?.size ?? 1;
  }

  namesOf(name: string): string[] {
    const end = name.indexOf("]") + 1;
    const slice = this.slices.get(name.slice(0, end));
    if (!slice) return [name];
    const [names, rest] = [new Array<string>(slice.size), name.slice(end)];
    for (let k = 0; k < slice.size; k++) names[k] = slice.array + keyAt(slice.indices, k) + rest;
    return names;
  }

  find(element: string): [slice: string, place: number] {
    const [open, close] = [element.indexOf("["), element.indexOf("]")];
    const index = this.arrays.get(element.slice(0, open));
    if (open < 0 || !index) return [element, 0];
    const texts = element.slice(open + 1, close).split(",");
    const cell = index.cellOf(
      texts.map((text) => [Number(text)]),
      0,
    );
    return [index.slices[index.owners[cell]].name + element.slice(close + 1), index.places[cell]];
  }
}
