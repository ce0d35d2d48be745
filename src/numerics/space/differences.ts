import { gridPoint } from "../float.js";
import { expandProduct } from "../lagrange.js";
import { Axis, type Basis, type Coordinate, type Ends, type Site, type Unknown, type Weights } from "./axis.js";

const FACTORIALS = [1, 1, 2, 6, 24];

/** The derivative at 0 of each Lagrange polynomial on these nodes. */
function differenceWeights(nodes: readonly number[], order: number): number[] {
  return nodes.map((node) => {
    const others = nodes.filter((other) => other !== node);
    const divisor = others.reduce((product, other) => product * (node - other), 1);
    return (FACTORIALS[order] * (expandProduct(others.map((other) => -other))[order] ?? 0)) / divisor;
  });
}

/**
 * Second-order differences on equal cells. A site is counted in cells from the lower end. A condition on the value
 * takes the node at its end, and one with a derivative takes a ghost node beyond it.
 */
export class Differences extends Axis {
  readonly nodes: readonly Site[];
  private readonly width: number;

  constructor(
    coordinate: Coordinate,
    private readonly cells: number,
  ) {
    super(coordinate);
    this.width = (coordinate.to - coordinate.from) / cells;
    this.nodes = Array.from({ length: cells + 1 }, (_, k) => this.site(0, k));
  }

  protected positionOf(_: number, local: number): number {
    const { from, to, periodic } = this.coordinate;
    const x = gridPoint(from, to, local, this.cells);
    return periodic ? this.wrapped(x) : Math.min(Math.max(x, from), to);
  }

  locate(x: number): Site {
    const local = (this.wrapped(x) - this.coordinate.from) / this.width;
    return this.site(0, Math.abs(local - Math.round(local)) < 1e-9 ? Math.round(local) : local);
  }

  basis(_: number, ends: Ends): Basis {
    const { cells, width } = this;
    const { from, to, periodic } = this.coordinate;
    const unknownAt = (k: number, rule: Unknown["rule"]): Unknown => {
      return { site: this.site(0, k), order: 0, label: gridPoint(from, to, k, cells), rule };
    };
    const byNode = new Map<number, Unknown>();
    for (let k = 0; k < cells + Number(!periodic); k++) byNode.set(k, unknownAt(k, { kind: "equation" }));
    for (const [end, orders] of ends.entries()) {
      let ghosts = 0;
      for (const [index, order] of orders.entries()) {
        const isGhost = index !== orders.indexOf(0) || order > 0;
        const k = end * cells + (isGhost ? ++ghosts * (2 * end - 1) : 0);
        byNode.set(k, unknownAt(k, { kind: "condition", end, index, isGhost }));
      }
    }
    const unknowns = [...byNode.values()].sort((a, b) => a.site.local - b.site.local);
    const inside = unknowns.filter(({ rule }) => rule.kind === "equation");
    const stencil: Basis["stencil"] = ({ local }, order, inner) => {
      const usable = inner ? inside : unknowns;
      const [low, high] = periodic ? [-Infinity, Infinity] : [0, usable.length - 1].map((k) => usable[k].site.local);
      // Symmetry gains an order, so a centred difference may need a node less.
      let count = order + 2 - Number((2 * local + order) % 2 === 0);
      let first = Math.round(local - (count - 1) / 2);
      if (first < low || first + count - 1 > high) count = Math.min(order + 2, usable.length);
      first = Math.max(low, Math.min(first, high - count + 1));
      const offsets = Array.from({ length: count }, (_, k) => first + k - local);
      const indexOf = (k: number): number => (periodic ? (k + cells) % cells : k - unknowns[0].site.local);
      return differenceWeights(offsets, order).map((weight, k) => [indexOf(first + k), weight / width ** order]);
    };
    return { unknowns, stencil };
  }

  slope({ local }: Site): Weights<Site> {
    return [-1, 1].map((side) => [this.site(0, local + side / 2), side / this.width]);
  }

  /** The trapezoidal rule. */
  quadrature(from: number, to: number): Weights<Site> {
    const [first, last] = [this.locate(from), this.locate(to)];
    const sites = [first, ...this.nodes.filter(({ local }) => local > first.local && local < last.local), last];
    return sites.map((site, k) => [
      site,
      (((sites[k + 1] ?? site).local - (sites[k - 1] ?? site).local) * this.width) / 2,
    ]);
  }

  interpolation(x: number): Weights<number> {
    const { local } = this.locate(x);
    const k = Math.min(Math.floor(local), this.cells - 1);
    return [
      [k, k + 1 - local],
      [k + 1, local - k],
    ];
  }
}
