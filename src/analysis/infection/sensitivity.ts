import { indices, irreducibleBlocks, spectralRadius, submatrix } from "../../numerics/eigenvalues.js";
import { conservedTotals, type Total } from "../../problem/conserved.js";
import type { Located } from "../../problem/equations.js";
import { type Diagnostic, warning } from "../../support/diagnostics.js";
import { roundedToPlaces } from "../../support/rounding.js";
import type { Bindings } from "../../symbolic/bindings.js";
import { alongDirection } from "../../symbolic/derivative.js";
import type { Expr } from "../../symbolic/graph.js";
import { Balance } from "../equilibria/balance.js";
import { type Field, JUST_ABOVE_ZERO } from "../field.js";
import { factorise, transpose } from "../linear.js";
import { gradientValues, type Weighted } from "./gradient.js";
import type { Generation, Reproduction } from "./next-generation.js";

/** Indices are of order 1, so what lies beyond this many decimals is rounding. */
const DECIMALS = 13;
/** Numbers that differ by less than this share are tied. */
const TIE = 1e-9;

/** The solution of F·v = R0·V·v, by inverse iteration just above R0. */
export function perronVector(F: Float64Array, V: Float64Array, r0: number, size: number): Float64Array {
  const lu = factorise(
    V.map((entry, k) => r0 * (1 + TIE / 100) * entry - F[k]),
    size,
  );
  let vector = new Float64Array(size).fill(1);
  for (let step = 0; step < 6; step++) {
    const last = vector;
    const next = step === 0 ? last : last.map((_, i) => last.reduce((sum, v, j) => sum + F[i * size + j] * v, 0));
    lu?.solve(next);
    const largest = Math.max(...next);
    vector = next.map((entry) => entry / largest);
  }
  return vector;
}

/** Derivatives in the parameters at the disease-free state `x`, which moves with them. */
class Differentiator {
  constructor(
    private readonly reproduction: Reproduction,
    private readonly field: Field,
    private readonly bindings: Bindings,
    private readonly x: Float64Array,
  ) {}

  /** The gradient of `sum`, with the direction of `alongDirection` set to `entries` in the `moved` states. */
  private gradient(sum: readonly Weighted[], moved: readonly number[], entries: ArrayLike<number>): Map<Expr, number> {
    const { x, bindings } = this;
    const { graph, start } = this.reproduction.equations;
    const given = new Map(bindings.overrides).set(graph.time, bindings.valueOf(start.node));
    for (let i = 0; i < x.length; i++) {
      given.set(graph.state(i), x[i] || (this.field.mayKink ? JUST_ABOVE_ZERO : 0));
      given.set(graph.state(x.length + i), entries[moved.indexOf(i)] ?? 0);
    }
    return gradientValues(sum, given);
  }

  /** A total of the uninfected initial state, in terms of the initial values. */
  private initialTotal({ weights }: Total, factor: number): Weighted[] {
    const { equations, infections } = this.reproduction;
    return equations.states.map(({ initial }, i) => {
      const home = infections.origins[equations.infected.indexOf(i)] ?? i;
      return [(initial[0] as Located).node, factor * weights[home]];
    });
  }

  /**
   * What the disease-free state's own movement adds to a gradient. That state solves G(x, p) = 0, so it adds
   * −λᵀ·∂G/∂p, where Gₓᵀ·λ is the gradient in the states.
   */
  private throughHosts(direct: ReadonlyMap<Expr, number>): Map<Expr, number> {
    const { reproduction, field, x } = this;
    const { hosts } = reproduction;
    const { graph, states } = reproduction.equations;
    const start = reproduction.uninfected(this.bindings);
    const totals = conservedTotals(field, hosts, start);
    const matrix = new Balance(field, hosts, totals, start).matrix(x);
    const multipliers = Float64Array.from(hosts, (i) => direct.get(states[i].node) ?? 0);
    const lu = factorise(transpose(matrix, hosts.length), hosts.length);
    if (!lu) {
      // On a continuum that no total explains, the disease-free state is the initial one.
      const held = (i: number): Total => ({ state: i, weights: new Float64Array(x.length).with(i, 1) });
      return this.gradient(
        hosts.flatMap((i, k) => this.initialTotal(held(i), multipliers[k])),
        [],
        [],
      );
    }
    lu.solve(multipliers);
    // A total's weights c may depend on p too. As c·J = 0, dc·(x − start) = −c·dJ·u, where J·u = x − start.
    const u = Float64Array.from(hosts, (i) => (totals.some((total) => total.state === i) ? 0 : x[i] - start[i]));
    factorise(matrix, hosts.length)?.solve(u);
    const slopes = alongDirection(graph, totals.length > 0 ? states.map((state) => state.rhs) : [], x.length);
    const sum = hosts.flatMap((i, k): Weighted[] => {
      const total = totals.find(({ state }) => state === i);
      if (!total) return [[states[i].rhs, -multipliers[k]]];
      const turning = hosts.map((j): Weighted => [slopes[j], multipliers[k] * total.weights[j]]);
      return [...this.initialTotal(total, multipliers[k]), ...turning];
    });
    return this.gradient(sum, hosts, u);
  }

  /**
   * ∂R0/∂p = wᵀ·(∂F − R0·∂V)·v / wᵀ·V·v, with the left and right vectors w and v of R0. Only the rows `block` of
   * F count: they make R0 a simple eigenvalue.
   */
  slopes({ r0, F, V }: Generation, block: readonly number[]): (parameter: Expr) => number {
    const { equations, newInfections } = this.reproduction;
    const { graph, states, infected } = equations;
    const m = infected.length;
    const part = F.map((entry, k) => (block.includes(Math.floor(k / m)) ? entry : 0));
    const v = perronVector(part, V, r0, m);
    const w = perronVector(transpose(part, m), transpose(V, m), r0, m);
    const scale = V.reduce((sum, entry, k) => sum + w[Math.floor(k / m)] * entry * v[k % m], 0);
    const rows = alongDirection(graph, [...newInfections, ...infected.map((i) => states[i].rhs)], states.length);
    // V = F − J.
    const sum = indices(m).flatMap((k): Weighted[] => [
      [rows[k], ((Number(block.includes(k)) - r0) * w[k]) / scale],
      [rows[m + k], (r0 * w[k]) / scale],
    ]);
    const direct = this.gradient(sum, infected, v);
    const indirect = this.throughHosts(direct);
    return (parameter) => (direct.get(parameter) ?? 0) + (indirect.get(parameter) ?? 0);
  }
}

/** The indices (p/R0)·∂R0/∂p, the largest in size first. Parameters that derive from p follow it. */
export function sensitivityIndices(
  reproduction: Reproduction,
  at: { field: Field; bindings: Bindings; diseaseFree: Float64Array; generation: Generation },
  warnings: Diagnostic[],
): Record<string, number> {
  const { field, bindings, diseaseFree, generation } = at;
  const { r0, K } = generation;
  const { parameters, infected } = reproduction.equations;
  const differentiator = new Differentiator(reproduction, field, bindings, diseaseFree);
  const leaders = irreducibleBlocks(K, infected.length)
    .filter((block) => spectralRadius(submatrix(K, infected.length, block), block.length) > r0 * (1 - TIE))
    .map((block) => differentiator.slopes(generation, block));
  const all = [...parameters].map(([name, { node }]): [string, number] => {
    const value = bindings.valueOf(node);
    const each = leaders.map((slope) => value && (value / r0) * slope(node));
    const agree = each.every((index) => Math.abs(index - each[0]) < 1e3 * TIE);
    return [name, agree ? roundedToPlaces(each[0], DECIMALS) : NaN];
  });
  const lacking = all.filter(([, index]) => Number.isNaN(index)).map(([name]) => name);
  if (lacking.length > 0) {
    warnings.push(
      warning(
        "no-index",
        `R0 has a corner here, as where two strains tie, so there is no index for ${lacking.join(", ")}.`,
      ),
    );
  }
  return Object.fromEntries(
    all.filter(([, index]) => !Number.isNaN(index)).sort(([, a], [, b]) => Math.abs(b) - Math.abs(a)),
  );
}
