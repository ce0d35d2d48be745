import { OPERATORS } from "../../operators/list.js";
import { ModelError } from "../../support/errors.js";
import { differentiate } from "../../symbolic/derivative.js";
import type { Expr, Graph } from "../../symbolic/graph.js";
import { printExpr } from "../../symbolic/print.js";
import { Program } from "../../symbolic/program.js";
import type { KernelMaker, OperatorChoice } from "../equations.js";
import { jumpsOf } from "./formulas.js";
import type { VaryingOrder } from "./kernel.js";

/** ψ is sampled at so many times for how far it goes, each half as far from the start as the last. */
const CLOCK_SAMPLES = 1100;

function clockMaker(g: Graph, { args: [psi], where }: OperatorChoice): KernelMaker {
  const program = new Program([psi, ...differentiate(g, [psi], g.time)], 0);
  const label = printExpr(g, psi);
  return (bindings, [start, end]) => {
    const read = program.bind(bindings);
    const [time, values] = [Float64Array.of(start), new Float64Array(2)];
    read(time, values, values, 1);
    const [first] = values;
    if (!Number.isFinite(first))
      throw new ModelError(
        `${label} is ${first} at the start, t = ${start}. Start the span where it is finite.`,
        where,
      );
    const [[jump] = []] = jumpsOf(g, psi, { bindings, start, end }, where);
    if (jump !== undefined)
      throw new ModelError(`${label} must rise without a jump, and it has one at t = ${jump}.`, where);
    let span = 0;
    for (let k = 0, length = end - start; k < CLOCK_SAMPLES && (k < 8 || !(span > 0)); k++, length /= 2) {
      read(time.fill(start + length), values, values, 1);
      if (values[0] - first < Infinity) span = Math.max(span, values[0] - first);
    }
    if (span > 0) return { shift: 0, clock: { read, span: Math.min(2 * span, 1e300), label } };
    throw new ModelError(`${label} must rise with t over the span, from ${start} to ${end}.`, where);
  };
}

/** The kernels of a core form. Equal ones are made once. */
export class KernelMakers {
  private readonly known = new Map<OperatorChoice | string, Record<string, KernelMaker>>();

  constructor(private readonly g: Graph) {}

  private once(owner: OperatorChoice | string, name: string, make: () => KernelMaker): KernelMaker {
    const makers = this.known.get(owner) ?? {};
    this.known.set(owner, makers);
    makers[name] ??= make();
    return makers[name];
  }

  /**
   * That of an operator's integral, with its factor to this power: 1 for y from D^a y, 0 for D^b y from D^a y, and −1 for
   * D^b y from y′.
   */
  of(choice: OperatorChoice, power: 1 | 0 | -1): KernelMaker | undefined {
    const { kernel, time } = OPERATORS[choice.name];
    if (time === "changed") return this.once(choice, time, () => clockMaker(this.g, choice));
    if (!kernel) return undefined;
    return this.once(choice, `${power}`, () => (bindings) => {
      const transform = kernel.transform([...bindings.valuesOf(choice.args)]);
      const { shift, factor } = transform;
      if (power === 1 || !factor) return transform;
      if (power === 0) return { shift };
      return {
        ...transform,
        factor(logSize, angle) {
          const [re, im] = factor(logSize, angle);
          const size = Math.hypot(re, im);
          return [re / size / size, -im / size / size];
        },
      };
    });
  }

  varying(order: Expr, varies: VaryingOrder): KernelMaker {
    return this.once(varies.meaning, `${order.id}`, () => () => ({ shift: 0, varies }));
  }
}
