import type { OperatorText } from "../../operators/list.js";
import { OPERATORS, type OperatorName, operatorIn } from "../../operators/list.js";
import type { Warn } from "../../support/diagnostics.js";
import { ModelError } from "../../support/errors.js";
import { Bindings } from "../../symbolic/bindings.js";
import { Graph } from "../../symbolic/graph.js";
import type { Jacobian } from "../../symbolic/jacobian.js";
import type { Evaluator } from "../../symbolic/tape.js";
import type { Feature, FeatureUse } from "../features.js";
import type { RightHandSide } from "../right-hand-side.js";

/**
 * The core form of a model of functions, under an operator with y = y₀ + local·f + weight·I^order f. Each such state is
 * algebraic, y = z + local·f, and its memory z is a hidden state.
 */
export class LocalTerms {
  readonly memories = new Map<number, number>();
  readonly orders: Float64Array;
  /** For each state, hidden ones too: the factor of its owner's f. */
  private readonly factors: number[];

  constructor(
    private readonly operator: OperatorName,
    states: readonly string[],
    stated: readonly number[],
  ) {
    const { highestOrder, localText, integralForm } = OPERATORS[operator];
    const orders = [...stated];
    this.factors = stated.map(() => 1);
    stated.forEach((alpha, i) => {
      if (Number.isInteger(alpha) || !localText) return;
      if (alpha > highestOrder)
        throw new ModelError(`${operator} needs orders up to ${highestOrder}, but ${states[i]} has ${alpha}.`);
      const g = new Graph();
      const form = integralForm(g, g.number(alpha), undefined);
      const [local, weight, order] = new Bindings().valuesOf([form.local, form.weight, form.order]);
      [orders[i], this.factors[i]] = [0, local];
      this.factors.push(weight);
      this.memories.set(i, orders.push(order) - 1);
    });
    this.orders = Float64Array.from(orders);
  }

  /** An entry for each of the model's states, and then its owner's for each hidden one. */
  extended<T>(entries: readonly T[]): readonly T[] {
    return this.memories.size === 0 ? entries : [...entries, ...Array.from(this.memories.keys(), (i) => entries[i])];
  }

  *uses(): Iterable<readonly [Feature, FeatureUse]> {
    if (this.memories.size > 0) yield ["functionKernels", { text: () => `the operator ${this.operator}` }];
  }

  /** The right-hand side of all states, from that of the model's own, on rows of `width`. */
  around(f: Evaluator, jacobian: (warn: Warn) => Jacobian, width: number): RightHandSide {
    const { factors } = this;
    const memories = [...this.memories];
    if (memories.length === 0) return { evaluator: () => f, jacobian, formulas: () => undefined };
    const evaluate: Evaluator = (t, y, out, count) => {
      for (let k = 0; k < count; k++) {
        const row = out.subarray(k * factors.length);
        f(t.subarray(k), y.subarray(k * width), row, 1);
        for (const [i, z] of memories) [row[i], row[z]] = [y[k * width + z] + factors[i] * row[i], factors[z] * row[i]];
      }
    };
    return {
      evaluator: () => evaluate,
      jacobian: (warn) => this.jacobianOf(jacobian(warn)),
      formulas: () => undefined,
    };
  }

  private jacobianOf({ pattern, evaluate, largest }: Jacobian): Jacobian {
    const { factors, memories } = this;
    const own = new Float64Array(pattern.rows.length);
    const entries = [...pattern.rows.keys()].flatMap((k) => {
      const [i, z] = [pattern.rows[k], memories.get(pattern.rows[k])];
      return (z === undefined ? [i] : [i, z]).map((row) => ({ row, k }));
    });
    const rows = Int32Array.from([...entries.map(({ row }) => row), ...memories.keys()]);
    const columns = Int32Array.from([...entries.map(({ k }) => pattern.columns[k]), ...memories.values()]);
    return {
      pattern: { size: factors.length, rows, columns },
      largest,
      evaluate(t, y, out) {
        evaluate(t, y, own);
        out.fill(1);
        for (let at = 0; at < entries.length; at++) out[at] = factors[entries[at].row] * own[entries[at].k];
      },
    };
  }
}

/** A model of functions takes the operators that have no parameter, and keep the power's kernel or a local term. */
export function plainOperator(text: OperatorText): OperatorName {
  const name = operatorIn(text);
  const { factor, kernel, time } = OPERATORS[name];
  if (name === text && !factor && !kernel && !time) return name;
  throw new ModelError(`"operator ${text}" needs a model that is text. Write it for parseModel.`);
}
