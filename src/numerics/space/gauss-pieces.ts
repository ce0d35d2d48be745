import { countBefore } from "../bisect.js";
import { LagrangeBasis } from "../lagrange.js";
import { LU } from "../lu.js";
import { gaussRule } from "../quadrature.js";
import { Axis, type Basis, type Coordinate, type Ends, type Site, type Unknown, type Weights } from "./axis.js";

/** A formula sees a break from this share of a piece away, so that it takes the branch of that piece. */
const NUDGE = 1e-13;

/** Derivatives 0 … order of the Legendre polynomials below `count`, at a place whose own derivatives are `xi`. */
function legendreDerivatives(xi: readonly number[], count: number): number[][] {
  const rows = [xi.map((_, j) => Number(j === 0)), [...xi]];
  for (let k = 1; k + 1 < count; k++) {
    const next = xi.map((_, j) => {
      // Leibniz's rule for ξ·Pₖ.
      let product = 0;
      for (let i = 0, binomial = 1; i <= j; binomial *= (j - i) / ++i) product += binomial * xi[i] * rows[k][j - i];
      return ((2 * k + 1) * product - k * rows[k - 1][j]) / (k + 1);
    });
    rows.push(next);
  }
  return rows;
}

/** Which unknown at an end each of its conditions determines: a derivative, or else the one that does work against it. */
function conditionsByUnknown(orders: readonly number[], order: number): number[] {
  const rank = (index: number): number => Math.min(orders[index], order - 1 - orders[index]);
  return [...orders.keys()].sort((a, b) => rank(a) - rank(b) || orders[a] - orders[b]);
}

/**
 * On a circle of unequal pieces, a polynomial's own third derivative has growing modes. So u_xx is a second field of
 * the same basis, with its own unknowns at the breaks, and u_xxx is its slope.
 */
function withSecondDerivative({ unknowns: own, stencil }: Basis): Basis {
  const unknowns = [...own];
  const twins = own.map(({ rule, ...rest }) =>
    rule.kind === "continuity" ? unknowns.push({ ...rest, order: 2, rule: { ...rule, order: 3 } }) - 1 : -1,
  );
  const chained: Basis["stencil"] = (site, order, inner) => {
    if (order < 2 || inner) return stencil(site, order, inner);
    const sums = new Map<number, number>();
    for (const [k, weight] of stencil(site, order - 2, false)) {
      const second: Weights<number> = twins[k] < 0 ? stencil(own[k].site, 2, false) : [[twins[k], 1]];
      for (const [index, share] of second) sums.set(index, (sums.get(index) ?? 0) + weight * share);
    }
    return [...sums];
  };
  return { unknowns, stencil: chained };
}

/**
 * Collocation at the Gauss points of each piece (de Boor and Swartz, 1973). A field of order k is a polynomial with k
 * more coefficients than the piece has points, and k − 1 continuous derivatives. A site runs from −1 to 1 in its piece.
 */
export class GaussPieces extends Axis {
  readonly nodes: readonly Site[];
  /** The nodes of a piece: its ends and its Gauss points. */
  readonly lagrange: LagrangeBasis;
  readonly count: number;
  /** The length of all the finite pieces, or 1 without any. */
  readonly finiteLength: number;
  readonly gauss: { readonly nodes: readonly number[]; readonly weights: readonly number[] };

  constructor(
    coordinate: Coordinate,
    readonly breaks: readonly number[],
    points: number,
  ) {
    super(coordinate);
    const { nodes, weights } = gaussRule(points);
    const finite = breaks.filter(Number.isFinite);
    this.count = breaks.length - 1;
    this.finiteLength = finite[finite.length - 1] - finite[0] || 1;
    this.gauss = { nodes: nodes.map((node) => 2 * node - 1), weights };
    this.lagrange = new LagrangeBasis([-1, ...this.gauss.nodes, 1]);
    this.nodes = breaks.slice(1).flatMap((_, piece) => Array.from(this.lagrange.nodes, (xi) => this.site(piece, xi)));
  }

  /**
   * An infinite piece is x = end + side·L·(1 + side·ξ)/(1 − side·ξ). L is the length of all the finite ones, so that
   * halving it doubles that length.
   */
  private tail(piece: number): { side: number; end: number; length: number } | undefined {
    const [from, to] = this.breaks.slice(piece, piece + 2);
    if (Number.isFinite(to - from)) return undefined;
    const length = this.finiteLength;
    return to === Infinity ? { side: 1, end: from, length } : { side: -1, end: to, length };
  }

  override unitAt(x: number): number {
    const k = this.breaks.indexOf(x);
    const shortest = Math.min(x - this.breaks[k - 1] || Infinity, this.breaks[k + 1] - x || Infinity);
    return (shortest < Infinity ? shortest : 1) / this.gauss.nodes.length;
  }

  positionOf(piece: number, local: number): number {
    const [from, to, tail] = [this.breaks[piece], this.breaks[piece + 1], this.tail(piece)];
    const x = local < 0 ? from : to;
    const isEnd = Number.isFinite(x) && (x === this.coordinate.from || x === this.coordinate.to);
    if (Math.abs(local) === 1 && isEnd) return x;
    if (Math.abs(local) === 1 && Number.isFinite(x))
      return x - local * NUDGE * (Math.abs(x) + (tail?.length ?? to - from));
    if (!tail) return (from + to + local * (to - from)) / 2;
    const { side, end, length } = tail;
    return end + (side * length * (1 + side * local)) / Math.max(1 - side * local, NUDGE);
  }

  private localOf(piece: number, x: number): number {
    const [from, to, tail] = [this.breaks[piece], this.breaks[piece + 1], this.tail(piece)];
    if (x <= from || x >= to) return x <= from ? -1 : 1;
    if (!tail) return (2 * x - from - to) / (to - from);
    return tail.side * (1 - (2 * tail.length) / (Math.abs(x - tail.end) + tail.length));
  }

  locate(given: number): Site {
    const x = this.wrapped(given);
    const piece = countBefore(this.count - 1, (k) => this.breaks[k + 1] <= x);
    return this.site(piece, this.localOf(piece, x));
  }

  /** ξ and its derivatives in x. At infinity, where they all vanish, a condition is taken to be on those in ξ. */
  private localDerivatives({ piece, local }: Site, order: number): number[] {
    const tail = this.tail(piece);
    const xi = [local, tail ? 1 : 2 / (this.breaks[piece + 1] - this.breaks[piece]), 0, 0, 0];
    if (tail && local !== tail.side) {
      const inverse = (1 - tail.side * local) / (2 * tail.length);
      xi[1] = 2 * tail.length * inverse ** 2;
      for (let j = 2; j <= order; j++) xi[j] = -j * tail.side * inverse * xi[j - 1];
    }
    return xi.slice(0, order + 1);
  }

  /** For the polynomial with these values and derivatives: the weights that give any other. */
  private weigher(given: readonly Pick<Unknown, "site" | "order">[]): (site: Site, order: number) => Float64Array {
    const { length } = given;
    const row = (site: Site, order: number): Float64Array =>
      Float64Array.from(legendreDerivatives(this.localDerivatives(site, order), length), (each) => each[order]);
    const lu = new LU(length);
    for (const [i, { site, order }] of given.entries())
      for (const [j, entry] of row(site, order).entries()) lu.re[j * length + i] = entry;
    lu.factor();
    return (site, order) => {
      const hit = given.findIndex((each) => each.site === site && each.order === order);
      if (hit >= 0) return new Float64Array(length).fill(1, hit, hit + 1);
      const weights = row(site, order);
      lu.solve(weights);
      return weights;
    };
  }

  /** A piece takes as many derivatives from each of its breaks as the domain's end on that side has conditions. */
  basis(order: number, ends: Ends): Basis {
    const { count, breaks } = this;
    const { periodic } = this.coordinate;
    if (periodic && order === 3) return withSecondDerivative(this.basis(2, ends));
    const taken = ends.map(({ length }) => (periodic ? Math.ceil(order / 2) : length));
    const unknowns: Unknown[] = [];
    const atBreaks = breaks.map((): number[] => []);
    const inside = breaks.map((): number[] => []);
    for (const [k, label] of breaks.slice(0, count + Number(!periodic)).entries()) {
      const sides = [this.site((k + count - 1) % count, 1), this.site(k % count, -1)];
      const end = periodic ? -1 : [0, count].indexOf(k);
      for (let j = 0; j < (end < 0 ? Math.max(...taken) : taken[end]); j++) {
        const rule: Unknown["rule"] =
          end < 0
            ? { kind: "continuity", order: j < Math.min(...taken) ? taken[0] + taken[1] - 1 - j : j, sides }
            : { kind: "condition", end, index: conditionsByUnknown(ends[end], order)[j] };
        const site = sides[Number(end < 0 ? j < taken[0] : end === 0)];
        atBreaks[k].push(unknowns.push({ site, order: j, label, rule }) - 1);
      }
      for (const site of k < count ? this.gauss.nodes.map((xi) => this.site(k, xi)) : [])
        inside[k].push(unknowns.push({ site, order: 0, label: site.x, rule: { kind: "equation" } }) - 1);
    }
    const weighers = new Map<number, ReturnType<GaussPieces["weigher"]>>();
    const stencil: Basis["stencil"] = (site, derivative, inner) => {
      const { piece } = site;
      const outer = (inner ? [] : [0, 1]).flatMap((side) =>
        atBreaks[periodic ? (piece + side) % count : piece + side]
          .slice(0, taken[side])
          .map((index, j) => ({ index, site: this.site(piece, 2 * side - 1), order: j })),
      );
      const given = [...inside[piece].map((index) => ({ index, ...unknowns[index] })), ...outer];
      const key = 2 * piece + Number(inner);
      const weigh = weighers.get(key) ?? this.weigher(given);
      weighers.set(key, weigh);
      return Array.from(weigh(site, derivative), (weight, k) => [given[k].index, weight]);
    };
    return { unknowns, stencil };
  }

  private readonly slopes = new Map<Site, Weights<Site>>();

  slope(site: Site): Weights<Site> {
    if (!this.slopes.has(site)) {
      const sites = Array.from(this.lagrange.nodes, (xi) => this.site(site.piece, xi));
      const weights = this.weigher(sites.map((each) => ({ site: each, order: 0 })))(site, 1);
      this.slopes.set(
        site,
        sites.map((each, k) => [each, weights[k]]),
      );
    }
    return this.slopes.get(site) as Weights<Site>;
  }

  quadrature(from: number, to: number): Weights<Site> {
    return this.breaks.slice(1).flatMap((_, piece) => {
      const [low, high] = [from, to].map((x) => this.localOf(piece, x));
      return (low < high ? this.gauss.nodes : []).map((xi, k): [Site, number] => {
        const site = this.site(piece, (low + high + xi * (high - low)) / 2);
        return [site, (this.gauss.weights[k] * (high - low)) / this.localDerivatives(site, 1)[1]];
      });
    });
  }

  interpolation(x: number): Weights<number> {
    const { piece, local } = this.locate(x);
    const { nodes } = this.lagrange;
    if (nodes.includes(local)) return [[piece * nodes.length + nodes.indexOf(local), 1]];
    return Array.from(this.lagrange.evaluate(local), (weight, k) => [piece * nodes.length + k, weight]);
  }
}
