/** Orthonormal Legendre polynomials on [0, 1], of degrees below `count`, at x. */
export function legendre(x: number, count: number): number[] {
  const plain = [1, 2 * x - 1];
  for (let k = 1; k + 1 < count; k++) plain.push(((2 * k + 1) * plain[1] * plain[k] - k * plain[k - 1]) / (k + 1));
  return plain.slice(0, count).map((value, k) => Math.sqrt(2 * k + 1) * value);
}

/** ξₖ in ∫₀ˣ Pₖ = ξₖ₊₁·Pₖ₊₁ − ξₖ·Pₖ₋₁, for those polynomials. */
export function legendreCoupling(k: number): number {
  return 1 / (2 * Math.sqrt(4 * k * k - 1));
}

/** Weights of the Gauss or Radau rule on [0, 1] with these nodes: 1 / Σₖ Pₖ(x)², by Christoffel's formula. */
export function quadratureWeights(nodes: readonly number[]): number[] {
  return nodes.map((x) => 1 / legendre(x, nodes.length).reduce((sum, value) => sum + value * value, 0));
}

/** The Gauss–Legendre rule on [0, 1], exact for degrees below 2·count. */
export function gaussRule(count: number): { nodes: number[]; weights: number[] } {
  const nodes = Array.from({ length: count }, (_, k) => {
    let x = -Math.cos((Math.PI * (k + 0.75)) / (count + 0.5));
    for (let iteration = 0; iteration < 6; iteration++) {
      const [lower, top] = legendre((x + 1) / 2, count + 1).slice(-2);
      x -= (top * (x * x - 1)) / (count * (x * top - lower * Math.sqrt((2 * count + 1) / (2 * count - 1))));
    }
    return (x + 1) / 2;
  });
  return { nodes, weights: quadratureWeights(nodes) };
}

/** Evaluates a function at each of `points`. */
export type Integrand = (points: Float64Array, values: Float64Array) => void;

const pointwise =
  (f: (x: number) => number): Integrand =>
  (points, values) =>
    values.set(points.map((x) => f(x)));

/** A panel's nodes. A piece of the solution has degree 9, so it leaves the last two Legendre terms to measure the rest. */
export const PANEL_NODES = 12;
/** A panel is halved while those terms exceed this share of ∫|f|. Its own error is far smaller, unless f has a kink. */
const TAIL_SHARE = 1e-11;
/** A panel that is too short to halve may hold this share. With more, the integral counts as divergent. */
const UNRESOLVED_SHARE = 1e-7;
const MOST_HALVINGS = 20_000;

/** Integrates by Gauss's rule, on panels that are halved as needed. */
export class Quadrature {
  /** Rows: the nodes, the weights, and the weights times each of the last two Legendre polynomials. */
  private static rule: Float64Array[] | undefined;
  private readonly points = new Float64Array(PANEL_NODES);
  private readonly values = new Float64Array(PANEL_NODES);
  /** For each panel that waits: its two ends, its integral, and the size of its last terms. */
  private readonly pending: number[] = [];
  /** ∫|f| over the panels that were last measured. */
  private size = 0.5;

  constructor(private readonly f: Integrand) {
    if (Quadrature.rule) return;
    const { nodes, weights } = gaussRule(PANEL_NODES);
    const tails = [2, 1].map((back) => nodes.map((x, k) => weights[k] * legendre(x, PANEL_NODES)[PANEL_NODES - back]));
    Quadrature.rule = [nodes, weights, ...tails].map((row) => Float64Array.from(row));
  }

  private measure(from: number, to: number): void {
    const { points, values } = this;
    const rule = Quadrature.rule as Float64Array[];
    const length = to - from;
    for (let k = 0; k < PANEL_NODES; k++) points[k] = from + rule[0][k] * length;
    this.f(points, values);
    let sum = 0;
    let size = 0;
    let lower = 0;
    let top = 0;
    for (let k = 0; k < PANEL_NODES; k++) {
      sum += rule[1][k] * values[k];
      size += rule[1][k] * Math.abs(values[k]);
      lower += rule[2][k] * values[k];
      top += rule[3][k] * values[k];
    }
    this.size += size * Math.abs(length);
    this.pending.push(from, to, sum * length, (Math.abs(lower) + Math.abs(top)) * Math.abs(length));
  }

  /** ∫ f from the first of `breaks` to the last. NaN if that fails. Errors count beside `scale`, if that is more than ∫|f|. */
  over(breaks: readonly number[], scale = 0): number {
    const { pending } = this;
    this.size = pending.length = 0;
    for (let k = 1; k < breaks.length; k++) if (breaks[k] !== breaks[k - 1]) this.measure(breaks[k - 1], breaks[k]);
    let whole = Math.max(scale, this.size);
    let total = 0;
    for (let halvings = 0; pending.length > 0; ) {
      const tail = pending.pop() as number;
      const sum = pending.pop() as number;
      const to = pending.pop() as number;
      const from = pending.pop() as number;
      const isRough = tail > TAIL_SHARE * whole;
      const isShort = Math.abs(to - from) < 1e3 * Number.EPSILON * Math.abs(from) + 1e-280;
      if (isRough && (isShort ? tail > UNRESOLVED_SHARE * whole : ++halvings > MOST_HALVINGS)) return NaN;
      if (!isRough || isShort) total += sum;
      else {
        this.size = 0;
        this.measure(from, (from + to) / 2);
        this.measure((from + to) / 2, to);
        whole = Math.max(whole, this.size);
      }
    }
    return total;
  }
}

/** So many equal panels. */
export const evenBreaks = (from: number, to: number, count = 16): number[] =>
  Array.from({ length: count + 1 }, (_, k) => (k === count ? to : from + ((to - from) * k) / count));

/** ∫ f over a range that may be infinite. Its infinite parts are mapped to [0, 1] by x = u/(1 − u). */
export function integrateOver(f: (x: number) => number, from: number, to: number): number {
  if (Number.isFinite(to - from)) return new Quadrature(pointwise(f)).over(evenBreaks(from, to));
  if (!Number.isFinite(from))
    return Number.isFinite(to) ? -integrateOver(f, to, from) : integrateOver(f, 0, to) - integrateOver(f, 0, from);
  const sign = Math.sign(to);
  return new Quadrature(pointwise((u) => (sign * f(from + (sign * u) / (1 - u))) / (1 - u) ** 2)).over(
    evenBreaks(0, 1, 256),
  );
}
