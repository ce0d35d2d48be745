/** A binary heap of indices, with the least key first. Equal keys go by the index. */
export class Heap {
  private readonly indices: number[];

  constructor(private readonly keys: Float64Array) {
    this.indices = [...keys.keys()].sort((a, b) => keys[a] - keys[b] || 0);
  }

  get first(): number {
    return this.indices[0];
  }

  get leastKey(): number {
    return this.keys[this.indices[0]] ?? Infinity;
  }

  /** Gives the first index a higher key. */
  raiseFirst(key: number): void {
    const { indices, keys } = this;
    const isBefore = (a: number, b: number): boolean => keys[a] < keys[b] || (keys[a] === keys[b] && a < b);
    const index = indices[0];
    keys[index] = key;
    let place = 0;
    for (let child = 1; child < indices.length; child = 2 * place + 1) {
      if (child + 1 < indices.length && isBefore(indices[child + 1], indices[child])) child++;
      if (!isBefore(indices[child], index)) break;
      indices[place] = indices[child];
      place = child;
    }
    indices[place] = index;
  }
}
