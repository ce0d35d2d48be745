import type { Bindings } from "./bindings.js";
import { localPartials } from "./derivative.js";
import { type Expr, type Graph, reachable } from "./graph.js";
import { Program } from "./program.js";

/** Writes ∂fᵢ/∂yⱼ at the time t[0] and the state y to out[i·n + j]. */
export type Jacobian = (t: Float64Array, y: Float64Array, out: Float64Array) => void;

/**
 * The exact Jacobian by reverse accumulation: a compiled program gives the partial derivative along each edge of
 * the graph, and one backward sweep a row multiplies them out. Its size is the graph's, however dense the matrix.
 */
export class JacobianProgram {
  private readonly partials: Program;
  /** Node k has the edges from firstEdge[k] up to firstEdge[k + 1]. Nodes below n are the states. */
  private readonly firstEdge: Int32Array;
  private readonly edgeTarget: Int32Array;
  private readonly edgePartial: Int32Array;
  private readonly rootSlots: Int32Array;
  private readonly partialCount: number;

  constructor(
    graph: Graph,
    roots: readonly Expr[],
    private readonly size: number,
  ) {
    const inner = reachable(roots, (node) => !node.onState).filter((node) => node.onState && node.op !== "state");
    const slots = new Map(inner.map((node, k) => [node, size + k]));
    const slotOf = (node: Expr): number => (node.op === "state" ? node.value : (slots.get(node) ?? -1));
    const distinct = new Map<Expr, number>();
    const targets: number[] = [];
    const partials: number[] = [];
    this.firstEdge = new Int32Array(size + inner.length + 1);
    inner.forEach((node, k) => {
      localPartials(graph, node).forEach((partial, position) => {
        if (!node.args[position].onState || partial === graph.zero) return;
        if (!distinct.has(partial)) distinct.set(partial, distinct.size);
        targets.push(slotOf(node.args[position]));
        partials.push(distinct.get(partial) as number);
      });
      this.firstEdge[size + k + 1] = targets.length;
    });
    this.edgeTarget = Int32Array.from(targets);
    this.edgePartial = Int32Array.from(partials);
    this.rootSlots = Int32Array.from(roots, slotOf);
    this.partials = new Program([...distinct.keys()], size);
    this.partialCount = distinct.size;
  }

  bind(bindings: Bindings): Jacobian {
    const { size, firstEdge, edgeTarget, edgePartial, rootSlots } = this;
    const evaluatePartials = this.partials.bind(bindings);
    const partials = new Float64Array(this.partialCount);
    const adjoints = new Float64Array(firstEdge.length);
    return (t, y, out) => {
      evaluatePartials(t, y, partials, 1);
      for (let row = 0; row < rootSlots.length; row++) {
        if (rootSlots[row] >= 0) adjoints[rootSlots[row]] = 1;
        for (let node = rootSlots[row]; node >= size; node--) {
          const adjoint = adjoints[node];
          // Skipping zeros keeps a NaN in a branch that is not taken out of the result.
          if (adjoint === 0) continue;
          adjoints[node] = 0;
          for (let edge = firstEdge[node]; edge < firstEdge[node + 1]; edge++) {
            const partial = partials[edgePartial[edge]];
            if (partial !== 0) adjoints[edgeTarget[edge]] += adjoint * partial;
          }
        }
        for (let column = 0; column < size; column++) {
          out[row * size + column] = adjoints[column];
          adjoints[column] = 0;
        }
      }
    };
  }
}
