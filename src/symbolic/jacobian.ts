import { tooDense } from "../numerics/sparse/elimination.js";
import type { Pattern } from "../numerics/sparse/pattern.js";
import { LIMITS } from "../support/limits.js";
import type { Bindings } from "./bindings.js";
import { localPartials } from "./derivative.js";
import { type Expr, type Graph, reachable, sizeOf } from "./graph.js";
import { Program } from "./program.js";
import { Slots } from "./tape.js";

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
  private readonly sweeps: Int32Array;
  private readonly firstOfSweep: Int32Array;

  /** Of the `width` inputs, the first `size` are the states to differentiate by. */
  constructor(
    graph: Graph,
    roots: readonly Expr[],
    private readonly size: number,
    width = size,
  ) {
    const inner = reachable(roots, (node) => !node.onState).filter((node) => node.onState && node.op !== "state");
    const slots = new Slots((node) => (node.op === "state" && node.value < size ? node.value : -1));
    const distinct: Expr[] = [];
    const places = new Slots(() => -1);
    const operations = inner.filter(({ op }) => op !== "gather");
    const most = operations.reduce((sum, node) => sum + node.size * node.args.length, 0);
    // An edge whose target is negative leads to no state.
    [this.edgeTarget, this.edgePartial] = [new Int32Array(most), new Int32Array(most)];
    this.firstEdge = new Int32Array(size + sizeOf(operations) + 1);
    let [next, partials] = [size, 0];
    for (const node of inner) {
      if (node.op === "gather") {
        slots.gather(node);
        continue;
      }
      const first = this.firstEdge[next];
      const edges = localPartials(graph, node)
        .map((partial, k) => [node.args[k], partial])
        .filter(
          ([arg, partial]) => arg.onState && !(arg.op === "state" && arg.value >= size) && partial !== graph.zero,
        );
      edges.forEach(([arg, partial], k) => {
        if (!places.has(partial)) {
          places.place(partial, partials);
          distinct.push(partial);
          partials += partial.size;
        }
        slots.write(arg, node.size, this.edgeTarget, first + k, edges.length);
        places.write(partial, node.size, this.edgePartial, first + k, edges.length);
      });
      slots.place(node, next);
      for (let k = 1; k <= node.size; k++) this.firstEdge[++next] = first + k * edges.length;
    }
    this.partials = new Program(distinct, width);
    this.firstOfSweep = new Int32Array(sizeOf(roots) + 1);
    this.sweeps = this.findSweeps(slots.ofAll(roots));
    this.pattern = this.findPattern();
  }

  private findSweeps(rootSlots: Int32Array): Int32Array {
    const { firstEdge, edgeTarget, firstOfSweep, size } = this;
    const seenBy = new Int32Array(firstEdge.length).fill(-1);
    let found = new Int32Array(2 * firstEdge.length);
    let [count, entries] = [0, 0];
    for (let row = 0; row < rootSlots.length; row++) {
      if (count + firstEdge.length > found.length) found = lengthened(found, 2 * found.length);
      if (rootSlots[row] >= 0) found[count++] = rootSlots[row];
      for (let k = firstOfSweep[row]; k < count; k++) {
        if (found[k] < size && ++entries > LIMITS.matrixEntries) throw tooDense(size);
        for (let edge = firstEdge[found[k]]; edge < firstEdge[found[k] + 1]; edge++) {
          const target = edgeTarget[edge];
          if (target < 0 || seenBy[target] === row) continue;
          found[count++] = target;
          seenBy[target] = row;
        }
      }
      found.subarray(firstOfSweep[row], count).sort();
      firstOfSweep[row + 1] = count;
    }
    return found.slice(0, count);
  }

  private findPattern(): Pattern {
    const { sweeps, firstOfSweep, size } = this;
    const columns = new Int32Array(Math.min(sweeps.length, LIMITS.matrixEntries));
    const rows = new Int32Array(columns.length);
    let at = 0;
    for (let row = 0; row + 1 < firstOfSweep.length; row++) {
      for (let k = firstOfSweep[row]; k < firstOfSweep[row + 1] && sweeps[k] < size; k++, at++) {
        rows[at] = row;
        columns[at] = sweeps[k];
      }
    }
    return { size, rows: rows.slice(0, at), columns: columns.slice(0, at) };
  }

  bind(bindings: Bindings): Jacobian {
    const evaluatePartials = this.partials.bind(bindings);
    const partials = new Float64Array(this.partials.tape.outputs.length);
    const adjoints = new Float64Array(this.firstEdge.length);
    const evaluate: Derivatives = (t, y, out) => {
      evaluatePartials(t, y, partials, 1);
      this.accumulate(partials, adjoints, out);
    };
    return { pattern: this.pattern, evaluate };
  }

  private accumulate(partials: Float64Array, adjoints: Float64Array, out: Float64Array): void {
    const { size, firstEdge, edgeTarget, edgePartial, sweeps, firstOfSweep } = this;
    for (let row = 0, at = 0; row + 1 < firstOfSweep.length; row++) {
      const first = firstOfSweep[row];
      let k = firstOfSweep[row + 1] - 1;
      if (k >= first) adjoints[sweeps[k]] = 1;
      for (; k >= first && sweeps[k] >= size; k--) {
        const node = sweeps[k];
        const adjoint = adjoints[node];
        // Skipping zeros keeps a NaN in a branch that is not taken out of the result.
        if (adjoint === 0) continue;
        adjoints[node] = 0;
        for (let edge = firstEdge[node], end = firstEdge[node + 1]; edge < end; edge++) {
          const partial = partials[edgePartial[edge]];
          if (partial !== 0 && edgeTarget[edge] >= 0) adjoints[edgeTarget[edge]] += adjoint * partial;
        }
      }
      for (let entry = first; entry <= k; entry++) {
        out[at++] = adjoints[sweeps[entry]];
        adjoints[sweeps[entry]] = 0;
      }
    }
  }
}

function lengthened(values: Int32Array, length: number): Int32Array<ArrayBuffer> {
  const longer = new Int32Array(length);
  longer.set(values);
  return longer;
}
