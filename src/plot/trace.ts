import type { Points } from "./envelope.js";

/** The cells along each side of the map of visits. It is a power of two: the map wraps round. */
const SIDE = 2048;
const CAPACITY = 2 ** 18;
/** A layer of cells starts this far on in the map, so that near layers share no entries. */
const LAYER = 1_296_121;

/** The least power of two at which `cells` cells cover a spread. */
function cellSize(spread: number, cells: number): number {
  return 2 ** Math.max(-1000, Math.ceil(Math.log2(spread / cells)));
}

/** A path along one axis. */
class Coordinate {
  readonly kept = new Float64Array(CAPACITY);
  low = Infinity;
  high = -Infinity;
  /** The first value, from which cells are counted, and the size of a cell. */
  origin = Number.NaN;
  size = 0;
  /** At the latest point that entered a cell, and at the latest of all. */
  pen = 0.5;
  latest = Number.NaN;

  /** Widens the bounds, and tells whether they have outgrown the cells. */
  cover(value: number, cells: number): boolean {
    if (value >= this.low && value <= this.high) return false;
    if (Number.isNaN(this.origin)) this.origin = value;
    this.low = Math.min(this.low, value);
    this.high = Math.max(this.high, value);
    return this.high - this.low >= cells * this.size;
  }

  cellAt(value: number): number {
    return Math.floor((value - this.origin) / this.size) & (SIDE - 1);
  }
}

/**
 * Thins a path in the plane or in space, in fixed memory. It lays a grid finer than a pixel over the path, keeps one
 * point for each cell that is entered, and lifts the pen where the path runs over cells that are already inked. So an
 * orbit that goes round a million times costs no more than one turn.
 */
export class Trace {
  private readonly x = new Coordinate();
  private readonly y = new Coordinate();
  private readonly z = new Coordinate();
  private readonly axes = [this.x, this.y, this.z];
  private readonly inked = new Uint8Array(SIDE * SIDE);
  private count = 0;
  private cells = SIDE / 2;
  private readonly pen = { cell: -1, fresh: false, down: false };

  constructor(private readonly dimensions = 2) {}

  add(x: number, y: number, z = 0): void {
    if (Number.isFinite(x + y + z)) {
      const { cells } = this;
      if (Number(this.x.cover(x, cells)) + Number(this.y.cover(y, cells)) + Number(this.z.cover(z, cells)) > 0) {
        this.regrid();
      }
    }
    while (this.count > CAPACITY - 4) {
      this.cells /= 2;
      this.regrid();
    }
    this.visit(x, y, z);
    this.x.latest = x;
    this.y.latest = y;
    this.z.latest = z;
  }

  points(): Points & { z: Float64Array | undefined } {
    const [x, y, z] = this.axes
      .slice(0, this.dimensions)
      .map(({ kept, latest }) =>
        Float64Array.from([...kept.subarray(0, this.count), ...(this.pen.down ? [latest] : [])]),
      );
    return { x, y, z };
  }

  /** Draws what was kept once more, on cells that fit the bounds. */
  private regrid(): void {
    const { axes, pen } = this;
    const sizes = axes.map(({ low, high }) => cellSize(high - low, this.cells));
    if (axes.every(({ size }, k) => size === sizes[k])) return;
    const [x, y, z] = axes.map(({ kept }) => kept.slice(0, this.count));
    const lifted = !pen.down;
    for (let k = 0; k < x.length; k++) this.inked[this.cellAt(x[k], y[k], z[k])] = 0;
    for (const [k, axis] of axes.entries()) axis.size = sizes[k];
    this.count = 0;
    this.lift();
    for (let k = 0; k < x.length; k++) this.visit(x[k], y[k], z[k]);
    if (lifted) this.lift();
    this.visit(this.x.latest, this.y.latest, this.z.latest);
  }

  private cellAt(x: number, y: number, z: number): number {
    return (this.x.cellAt(x) * SIDE + this.y.cellAt(y) + this.z.cellAt(z) * LAYER) & (SIDE * SIDE - 1);
  }

  private lift(): void {
    this.pen.cell = -1;
    this.pen.fresh = this.pen.down = false;
  }

  private visit(x: number, y: number, z: number): void {
    const { pen } = this;
    if (!Number.isFinite(x + y + z)) {
      this.lift();
      return;
    }
    const cell = this.cellAt(x, y, z);
    if (cell === pen.cell) return;
    const fresh = this.inked[cell] === 0;
    const draws = fresh || pen.fresh;
    if (draws && !pen.down) {
      if (this.count > 0) this.keep(Number.NaN, Number.NaN, Number.NaN);
      if (pen.cell >= 0) this.keep(this.x.pen, this.y.pen, this.z.pen);
    }
    if (draws) this.keep(x, y, z);
    this.inked[cell] = 1;
    this.x.pen = x;
    this.y.pen = y;
    this.z.pen = z;
    pen.cell = cell;
    pen.fresh = fresh;
    pen.down = draws;
  }

  private keep(x: number, y: number, z: number): void {
    this.x.kept[this.count] = x;
    this.y.kept[this.count] = y;
    this.z.kept[this.count++] = z;
  }
}
