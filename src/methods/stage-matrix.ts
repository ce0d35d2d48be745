import { LU } from "../numerics/lu.js";
import { planElimination, tooDense } from "../numerics/sparse/elimination.js";
import { SparseLU } from "../numerics/sparse/lu.js";
import type { Pattern } from "../numerics/sparse/pattern.js";

/** Below this many unknowns a dense matrix is as fast, and it can exchange rows. */
const LEAST_SPARSE = 32;
const LARGEST_DENSE = 6000;

/** Storage for I − J·W, where W couples each stage to all. */
export interface StageMatrix {
  readonly lu: Pick<LU, "re" | "factor" | "solve">;
  /** The places in `lu.re` of each stage's each Jacobian entry times each stage's weight, and of the diagonal. */
  readonly positions: Int32Array;
  readonly pivots: Int32Array;
}

export function stageMatrix(jacobian: Pattern, stages: number): StageMatrix {
  const n = jacobian.size;
  const size = n * stages;
  const entries = jacobian.rows.length;
  const dense = size < LEAST_SPARSE || entries > n ** 2 / 4;
  if (dense && size > LARGEST_DENSE) throw tooDense(n);
  const rows = new Int32Array(entries * stages ** 2);
  const columns = new Int32Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const k = Math.floor(at / stages);
    rows[at] = Math.floor(k / entries) * n + jacobian.rows[k % entries];
    columns[at] = (at % stages) * n + jacobian.columns[k % entries];
  }
  if (dense) {
    const pivots = new Int32Array(size).map((_, i) => i * size + i);
    return { lu: new LU(size), positions: rows.map((row, k) => row * size + columns[k]), pivots };
  }
  const plan = planElimination({ size, rows, columns });
  return { lu: new SparseLU(plan), positions: plan.positions, pivots: plan.pivots };
}
