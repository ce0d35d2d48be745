import { tooDense } from "../numerics/sparse/elimination.js";
import type { Pattern } from "../numerics/sparse/pattern.js";
import { LIMITS } from "../support/limits.js";
import type { Bindings } from "./bindings.js";
import { localPartials } from "./derivative.js";
import { type Expr, type Graph, reachable } from "./graph.js";
import { Program } from "./program.js";

/** Writes derivatives ∂fᵢ/∂yⱼ at the time t[0] and the state y. */
export type Derivatives = (t: Float64Array, y: Float64Array, out: Float64Array) => void;

export interface Jacobian {
  readonly pattern: Pattern;
  /** Writes the pattern's entries. */
  readonly evaluate: Derivatives;
  /** For differences, whose steps go by it: the largest size that each state has had. */
  readonly largest?: Float64Array;
}

/** Writes the whole matrix, with ∂fᵢ/∂yⱼ at out[i·size + j]. */
export function denseJacobian({ pattern: { size, rows, columns }, evaluate }: Jacobian): Derivatives {
  const entries = new Float64Array(rows.length);
  return (t, y, out) => {
    evaluate(t, y, entries);
    out.fill(0);
    for (let k = 0; k < entries.length; k++) out[rows[k] * size + columns[k]] = entries[k];
  };
}

/**
 * The exact Jacobian by reverse accumulation: a compiled program gives the partial derivative along each edge of
 * the graph, and one backward sweep a row multiplies them out. A sweep visits only the nodes that its row needs.
 */
export class JacobianProgram {
  readonly pattern: Pattern;
  private readonly partials: Program;
  /** Node k has the edges from firstEdge[k] up to firstEdge[k + 1]. Nodes below `size` are the states. */
  private readonly firstEdge: Int32Array;
  private readonly edgeTarget: Int32Array;
  private readonly edgePartial: Int32Array;
  /** For each row, its nodes in rising order: so first the columns of its entries, and its root last. */
  private readonly sweeps: readonly Int32Array[];

  /** Of the `width` inputs, the first `size` are the states to differentiate by. */
  constructor(
    graph: Graph,
    roots: readonly Expr[],
    private readonly size: number,
    width = size,
  ) {
    const inner = reachable(roots, (node) => !node.onState).filter((node) => node.onState && node.op !== "state");
    const slots = new Map<Expr, number>();
    const slotOf = (node: Expr): number =>
      node.op === "state" && node.value < size ? node.value : (slots.get(node) ?? -1);
    const distinct = new Map<Expr, number>();
    const targets: number[] = [];
    const partials: number[] = [];
    this.firstEdge = new Int32Array(size + inner.length + 1);
    inner.forEach((node, k) => {
      slots.set(node, size + k);
      localPartials(graph, node).forEach((partial, position) => {
        const target = slotOf(node.args[position]);
        if (target < 0 || partial === graph.zero) return;
        if (!distinct.has(partial)) distinct.set(partial, distinct.size);
        targets.push(target);
        partials.push(distinct.get(partial) as number);
      });
      this.firstEdge[size + k + 1] = targets.length;
    });
    this.edgeTarget = new Int32Array(targets);
    this.edgePartial = new Int32Array(partials);
    this.partials = new Program([...distinct.keys()], width);
    this.sweeps = this.findSweeps(roots.map(slotOf));
    this.pattern = this.findPattern();
  }

  private findSweeps(rootSlots: readonly number[]): Int32Array[] {
    const { firstEdge, edgeTarget, size } = this;
    const found = new Int32Array(firstEdge.length);
    const seenBy = new Int32Array(firstEdge.length).fill(-1);
    let entries = 0;
    return rootSlots.map((root, row) => {
      let count = root < 0 ? 0 : 1;
      found[0] = root;
      for (let k = 0; k < count; k++) {
        if (found[k] < size && ++entries > LIMITS.matrixEntries) throw tooDense(size);
        for (let edge = firstEdge[found[k]]; edge < firstEdge[found[k] + 1]; edge++) {
          if (seenBy[edgeTarget[edge]] !== row) found[count++] = edgeTarget[edge];
          seenBy[edgeTarget[edge]] = row;
        }
      }
      return found.slice(0, count);
    });
  }

  private findPattern(): Pattern {
    const { sweeps, size } = this;
    const counts = sweeps.map((sweep) => sweep.sort().findLastIndex((node) => node < size) + 1);
    const rows = new Int32Array(counts.reduce((sum, count) => sum + count, 0));
    const columns = new Int32Array(rows.length);
    for (let row = 0, at = 0; row < sweeps.length; row++) {
      for (let k = 0; k < counts[row]; k++, at++) {
        rows[at] = row;
        columns[at] = sweeps[row][k];
      }
    }
    return { size, rows, columns };
  }

  bind(bindings: Bindings): Jacobian {
    const evaluatePartials = this.partials.bind(bindings);
    const partials = new Float64Array(this.partials.tape.roots.length);
    const adjoints = new Float64Array(this.firstEdge.length);
    const evaluate: Derivatives = (t, y, out) => {
      evaluatePartials(t, y, partials, 1);
      this.accumulate(partials, adjoints, out);
    };
    return { pattern: this.pattern, evaluate };
  }

  private accumulate(partials: Float64Array, adjoints: Float64Array, out: Float64Array): void {
    const { size, firstEdge, edgeTarget, edgePartial, sweeps } = this;
    for (let row = 0, at = 0; row < sweeps.length; row++) {
      const sweep = sweeps[row];
      let k = sweep.length - 1;
      if (k >= 0) adjoints[sweep[k]] = 1;
      for (; k >= 0 && sweep[k] >= size; k--) {
        const node = sweep[k];
        const adjoint = adjoints[node];
        // Skipping zeros keeps a NaN in a branch that is not taken out of the result.
        if (adjoint === 0) continue;
        adjoints[node] = 0;
        for (let edge = firstEdge[node], end = firstEdge[node + 1]; edge < end; edge++) {
          const partial = partials[edgePartial[edge]];
          if (partial !== 0) adjoints[edgeTarget[edge]] += adjoint * partial;
        }
      }
      for (let entry = 0; entry <= k; entry++) {
        out[at++] = adjoints[sweep[entry]];
        adjoints[sweep[entry]] = 0;
      }
    }
  }
}
