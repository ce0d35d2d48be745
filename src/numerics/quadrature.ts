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
