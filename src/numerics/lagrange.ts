/** The Lagrange polynomials on a set of nodes. */
export class LagrangeBasis {
  readonly nodes: Float64Array;
  readonly scales: Float64Array;

  constructor(nodes: readonly number[]) {
    this.nodes = Float64Array.from(nodes);
    this.scales = new Float64Array(nodes.length);
    this.rescale();
  }

  /** Call after `nodes` have been changed. */
  rescale(): void {
    const { nodes, scales } = this;
    for (let j = 0; j < nodes.length; j++) {
      let product = 1;
      for (let k = 0; k < nodes.length; k++) if (k !== j) product *= nodes[j] - nodes[k];
      scales[j] = 1 / product;
    }
  }

  /** out[j] = Lⱼ(x) = scale[j] · Π(x − nodes[k], k ≠ j), from running products in both directions. */
  evaluate(x: number, out: Float64Array = new Float64Array(this.nodes.length)): Float64Array {
    const { nodes, scales } = this;
    for (let j = 0, product = 1; j < nodes.length; j++) {
      out[j] = scales[j] * product;
      product *= x - nodes[j];
    }
    for (let j = nodes.length - 1, product = 1; j >= 0; j--) {
      out[j] *= product;
      product *= x - nodes[j];
    }
    return out;
  }
}

const bases = new WeakMap<readonly number[], LagrangeBasis>();

/** The basis of nodes that never change. */
export function basisOf(nodes: readonly number[]): LagrangeBasis {
  if (!bases.has(nodes)) bases.set(nodes, new LagrangeBasis(nodes));
  return bases.get(nodes) as LagrangeBasis;
}

/** The coefficients of Π(u + shift), in rising powers of u. */
export function expandProduct(shifts: readonly number[]): number[] {
  const product = [1];
  for (const shift of shifts) {
    product.push(0);
    for (let k = product.length - 1; k >= 0; k--) product[k] = product[k] * shift + (k > 0 ? product[k - 1] : 0);
  }
  return product;
}

/** Row i holds the coefficients of Lᵢ(centre + u) in rising powers of u, for the nodes 0, 1, … degree. */
export function lagrangeCoefficients(degree: number, centre: number): number[][] {
  const nodes = Array.from({ length: degree + 1 }, (_, node) => node);
  return nodes.map((i) => {
    const others = nodes.filter((node) => node !== i);
    const divisor = others.reduce((product, node) => product * (i - node), 1);
    return expandProduct(others.map((node) => centre - node)).map((coefficient) => coefficient / divisor);
  });
}
