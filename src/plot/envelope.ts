import { boundsOf } from "../numerics/interval.js";

/** The points of a curve. A NaN breaks it. */
export interface Points {
  readonly x: Float64Array;
  readonly y: Float64Array;
}

/**
 * Thins a curve whose x rises, in fixed memory. It cuts x into at most `bins` bins, and keeps the lowest point, the
 * highest point and one gap of each. A bin's width is a power of two, so wider bins are unions of the earlier ones,
 * and thinning again loses no extreme.
 */
export class Envelope {
  private readonly x: Float64Array;
  private readonly y: Float64Array;
  private count = 0;

  constructor(private readonly bins: number) {
    this.x = new Float64Array(8 * bins);
    this.y = new Float64Array(8 * bins);
  }

  add(x: number, y: number): void {
    if (this.count === this.x.length) this.thin();
    this.x[this.count] = x;
    this.y[this.count++] = y;
  }

  points(): Points {
    if (this.count > 2 * this.bins) this.thin();
    return { x: this.x.slice(0, this.count), y: this.y.slice(0, this.count) };
  }

  /** The first and the last point always stay. */
  private thin(): void {
    const { x, y } = this;
    const last = this.count - 1;
    const width = 2 ** Math.ceil(Math.log2((x[last] - x[0]) / this.bins));
    this.count = 1;
    for (let k = 1; k < last; ) {
      const edge = width > 0 ? (Math.floor((x[k] - x[0]) / width) + 1) * width : Infinity;
      let [lowest, highest, gap] = [-1, -1, -1];
      let low = Infinity;
      let high = -Infinity;
      do {
        const value = y[k];
        if (Number.isFinite(value)) {
          if (value < low) {
            low = value;
            lowest = k;
          }
          if (value > high) {
            high = value;
            highest = k;
          }
        } else if (gap < 0) gap = k;
      } while (++k < last && x[k] - x[0] < edge);
      this.keepInOrder(lowest, highest, gap);
    }
    this.keep(last);
  }

  private keepInOrder(a: number, b: number, c: number): void {
    const first = Math.min(a, b, c);
    const third = Math.max(a, b, c);
    const second = a + b + c - first - third;
    if (first >= 0) this.keep(first);
    if (second > first) this.keep(second);
    if (third > second) this.keep(third);
  }

  private keep(k: number): void {
    this.x[this.count] = this.x[k];
    this.y[this.count++] = this.y[k];
  }
}

/** The envelope of a whole curve whose x rises. */
export function envelopeOf(x: ArrayLike<number>, y: ArrayLike<number>, bins: number): Points {
  const envelope = new Envelope(bins);
  for (let k = 0; k < x.length; k++) envelope.add(x[k], y[k]);
  return envelope.points();
}

/** The bins for each of `curves` curves: finer than print for a few, and a file of a few megabytes for thousands. */
export function binsFor(curves: number): number {
  return Math.round(Math.min(2048, Math.max(128, 2 ** 16 / curves)));
}

const [COLUMNS, ROWS] = [600, 300];

/** Thins a cloud of dots to one in each cell of a grid that is about as fine as a dot. */
export function onePerCell(x: Float64Array, y: Float64Array): Points {
  const cellsAlong = (values: Float64Array, cells: number): ((k: number) => number) => {
    const [low, high] = boundsOf(values);
    return (k) => Math.round((cells * (values[k] - low)) / (high - low || 1));
  };
  const [column, row] = [cellsAlong(x, COLUMNS), cellsAlong(y, ROWS)];
  const kept = new Map<number, number>();
  for (let k = 0; k < x.length; k++) kept.set(column(k) * (ROWS + 1) + row(k), k);
  return { x: Float64Array.from(kept.values(), (k) => x[k]), y: Float64Array.from(kept.values(), (k) => y[k]) };
}
