import type { Points } from "./envelope.js";

/** The cells along each side of the map of visits. It is a power of two: the map wraps round. */
const SIDE = 2048;
const CAPACITY = 2 ** 18;

/** The least power of two at which `cells` cells cover a spread. */
function cellSize(spread: number, cells: number): number {
  return 2 ** Math.max(-1000, Math.ceil(Math.log2(spread / cells)));
}

/**
 * Thins a path in the plane, in fixed memory. It lays a grid finer than a pixel over the path, keeps one point for
 * each cell that is entered, and lifts the pen where the path runs over cells that are already inked. So an orbit
 * that goes round a million times costs no more than one turn.
 */
export class Trace {
  private readonly x = new Float64Array(CAPACITY);
  private readonly y = new Float64Array(CAPACITY);
  private readonly inked = new Uint8Array(SIDE * SIDE);
  private count = 0;
  private cells = SIDE / 2;
  private readonly bounds = { left: Infinity, right: -Infinity, bottom: Infinity, top: -Infinity };
  /** The first point, from which cells are counted, and the size of a cell. */
  private readonly grid = { x: Number.NaN, y: Number.NaN, width: 0, height: 0 };
  /** The latest point that entered a cell. */
  private readonly pen = { x: 0.5, y: 0.5, cell: -1, fresh: false, down: false };
  private readonly latest = { x: Number.NaN, y: Number.NaN };

  add(x: number, y: number): void {
    const { bounds } = this;
    const outside = x < bounds.left || x > bounds.right || y < bounds.bottom || y > bounds.top;
    if (outside && Number.isFinite(x + y)) this.cover(x, y);
    while (this.count > CAPACITY - 4) {
      this.cells /= 2;
      this.regrid();
    }
    this.visit(x, y);
    this.latest.x = x;
    this.latest.y = y;
  }

  points(): Points {
    const close = (kept: Float64Array, end: number): Float64Array =>
      Float64Array.from([...kept.subarray(0, this.count), ...(this.pen.down ? [end] : [])]);
    return { x: close(this.x, this.latest.x), y: close(this.y, this.latest.y) };
  }

  private cover(x: number, y: number): void {
    const { bounds, grid, cells } = this;
    if (Number.isNaN(grid.x)) Object.assign(grid, { x, y });
    bounds.left = Math.min(bounds.left, x);
    bounds.right = Math.max(bounds.right, x);
    bounds.bottom = Math.min(bounds.bottom, y);
    bounds.top = Math.max(bounds.top, y);
    if (bounds.right - bounds.left >= cells * grid.width || bounds.top - bounds.bottom >= cells * grid.height) {
      this.regrid();
    }
  }

  /** Draws what was kept once more, on cells that fit the bounds. */
  private regrid(): void {
    const { bounds, grid, pen, cells } = this;
    const [width, height] = [cellSize(bounds.right - bounds.left, cells), cellSize(bounds.top - bounds.bottom, cells)];
    if (width === grid.width && height === grid.height) return;
    const [x, y] = [this.x.slice(0, this.count), this.y.slice(0, this.count)];
    const lifted = !pen.down;
    for (let k = 0; k < x.length; k++) this.inked[this.cellAt(x[k], y[k])] = 0;
    Object.assign(grid, { width, height });
    this.count = 0;
    this.visit(Number.NaN, Number.NaN);
    for (let k = 0; k < x.length; k++) this.visit(x[k], y[k]);
    if (lifted) this.visit(Number.NaN, Number.NaN);
    this.visit(this.latest.x, this.latest.y);
  }

  private cellAt(x: number, y: number): number {
    const { grid } = this;
    const column = Math.floor((x - grid.x) / grid.width) & (SIDE - 1);
    return column * SIDE + (Math.floor((y - grid.y) / grid.height) & (SIDE - 1));
  }

  private visit(x: number, y: number): void {
    const { pen } = this;
    if (!Number.isFinite(x + y)) {
      pen.cell = -1;
      pen.fresh = pen.down = false;
      return;
    }
    const cell = this.cellAt(x, y);
    if (cell === pen.cell) return;
    const fresh = this.inked[cell] === 0;
    const draws = fresh || pen.fresh;
    if (draws && !pen.down) {
      if (this.count > 0) this.keep(Number.NaN, Number.NaN);
      if (pen.cell >= 0) this.keep(pen.x, pen.y);
    }
    if (draws) this.keep(x, y);
    this.inked[cell] = 1;
    pen.x = x;
    pen.y = y;
    pen.cell = cell;
    pen.fresh = fresh;
    pen.down = draws;
  }

  private keep(x: number, y: number): void {
    this.x[this.count] = x;
    this.y[this.count++] = y;
  }
}
