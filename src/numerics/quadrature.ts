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

export const pointwise =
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

let panel: { nodes: number[]; weights: number[]; tails: number[][] } | undefined;

/** ∫ f from the first of `breaks` to the last, by Gauss's rule on panels that are halved as needed. NaN if that fails. */
export function integrate(f: Integrand, breaks: readonly number[]): number {
  if (!panel) {
    const rule = gaussRule(PANEL_NODES);
    panel = { ...rule, tails: rule.nodes.map((x) => legendre(x, PANEL_NODES).slice(-2)) };
  }
  const { nodes, weights, tails } = panel;
  const [points, values] = [new Float64Array(PANEL_NODES), new Float64Array(PANEL_NODES)];
  const measure = (from: number, to: number): { from: number; to: number; sum: number; size: number; tail: number } => {
    const length = to - from;
    for (let k = 0; k < PANEL_NODES; k++) points[k] = from + nodes[k] * length;
    f(points, values);
    let [sum, size, lower, top] = [0, 0, 0, 0];
    for (let k = 0; k < PANEL_NODES; k++) {
      const term = length * weights[k] * values[k];
      sum += term;
      size += Math.abs(term);
      lower += term * tails[k][0];
      top += term * tails[k][1];
    }
    return { from, to, sum, size, tail: Math.abs(lower) + Math.abs(top) };
  };
  const pending = breaks.slice(1).flatMap((to, k) => (to === breaks[k] ? [] : measure(breaks[k], to)));
  let whole = pending.reduce((sum, { size }) => sum + size, 0);
  let total = 0;
  for (let part = pending.pop(), halvings = 0; part; part = pending.pop()) {
    const { from, to, sum, size, tail } = part;
    const isRough = tail > TAIL_SHARE * whole;
    const isShort = Math.abs(to - from) < 1e3 * Number.EPSILON * Math.abs(from) + 1e-280;
    if (isRough && (isShort ? tail > UNRESOLVED_SHARE * whole : ++halvings > MOST_HALVINGS)) return NaN;
    if (!isRough || isShort) total += sum;
    else {
      const halves = [measure(from, (from + to) / 2), measure((from + to) / 2, to)];
      whole = Math.max(whole, halves[0].size + halves[1].size, size);
      pending.push(...halves);
    }
  }
  return total;
}

/** So many equal panels. */
export const evenBreaks = (from: number, to: number, count = 16): number[] =>
  Array.from({ length: count + 1 }, (_, k) => (k === count ? to : from + ((to - from) * k) / count));

/** ∫ f over a range that may be infinite. Its infinite parts are mapped to [0, 1] by x = u/(1 − u). */
export function integrateOver(f: (x: number) => number, from: number, to: number): number {
  if (Number.isFinite(to - from)) return integrate(pointwise(f), evenBreaks(from, to));
  if (!Number.isFinite(from))
    return Number.isFinite(to) ? -integrateOver(f, to, from) : integrateOver(f, 0, to) - integrateOver(f, 0, from);
  const sign = Math.sign(to);
  return integrate(
    pointwise((u) => (sign * f(from + (sign * u) / (1 - u))) / (1 - u) ** 2),
    evenBreaks(0, 1, 256),
  );
}
