// The passes that come before the core form. What each does may depend on the parameters' values.

import { OPERATORS } from "../../operators/list.js";
import { ModelError } from "../../support/errors.js";
import type { Expr } from "../../symbolic/graph.js";
import type { Equations } from "../equations.js";
import { joinNoiseIntegrals } from "../noise.js";
import { CoreForm } from "./core-form.js";
import { distributedPass } from "./distributed.js";
import { atStart, initialOf, rewriteEquations } from "./expressions.js";
import { formulasPass, riemannPass } from "./formulas.js";
import { infiniteRangesPass } from "./infinite-ranges.js";
import { checkOperators, choicesOf, integralFormOf, isWhole } from "./meaning.js";
import type { Pass, Setting } from "./pass.js";
import { singularStartPass } from "./singular-start.js";
import { transfersPass } from "./transfers.js";
import { varyingOrdersPass } from "./varying-orders.js";

/** Where an operator multiplies f by a factor, D^α y is its base derivative over that factor. */
function factorsPass(equations: Equations): Pass {
  const { graph: g, operator: choice, start, varyingOrders } = equations;
  let firsts: Expr[] | undefined;
  return ({ operator, bindings, start: time }) => {
    const { factor, localText, checkOrder } = OPERATORS[operator];
    for (const [i, { order, statedOrder = order.node }] of checkOrder && time === 0 ? equations.states.entries() : []) {
      const fault =
        !isWhole(order.node) && checkOrder?.(bindings.valueOf(statedOrder), [...bindings.valuesOf(choice.args)]);
      if (!fault) continue;
      firsts ??= equations.states.map(({ rhs }) => atStart(equations, rhs, initialOf(equations)));
      if (bindings.valueOf(firsts[i]) !== 0) throw new ModelError(`under ${operator}, ${fault}`, order.where);
    }
    if (!factor || choicesOf(equations, operator).length > 1) return { key: "", apply: (given) => given };
    const factorOf = (order: Expr): Expr => factor(g, varyingOrders?.get(order) ?? order, choice.args, start.node);
    const baseOf = (order: Expr): Expr => (localText ? order : integralFormOf(equations, operator, order).order);
    const apply = (given: Equations): Equations => {
      const written = rewriteEquations(given, ({ op }, [y, order]) =>
        op === "derivative" && !isWhole(order) ? g.div(g.apply(op, y, baseOf(order)), factorOf(order)) : undefined,
      );
      const states = written.states.map((state) => {
        const { order, left, rhs, statedOrder = order.node } = state;
        if (isWhole(order.node)) return state;
        const base = { ...order, node: baseOf(order.node) };
        return { ...state, order: base, statedOrder, rhs: left ? rhs : g.mul(factorOf(order.node), rhs) };
      });
      return { ...written, states };
    };
    return { key: operator, apply };
  };
}

/** The first five give the equations that other tools read as stated. The rest serve the solver alone. */
const PASSES = [
  infiniteRangesPass,
  transfersPass,
  riemannPass,
  formulasPass,
  varyingOrdersPass,
  distributedPass,
  factorsPass,
  singularStartPass,
];
const STATING = 5;
const MOST_KEPT = 64;

/** Equations after some of the passes. It keeps what the next one has made of them. */
export class Preparation {
  private readonly pass: Pass | undefined;
  private readonly next = new Map<string, Preparation>();
  private made: CoreForm | undefined;
  readonly stated: Equations;

  constructor(
    readonly equations: Equations,
    private readonly stage = 0,
    private readonly before?: Preparation,
  ) {
    this.pass = PASSES[stage]?.(equations);
    this.stated = stage <= STATING ? equations : (before as Preparation).stated;
  }

  get form(): CoreForm {
    this.made ??=
      this.before?.equations === this.equations ? this.before.form : new CoreForm(joinNoiseIntegrals(this.equations));
    return this.made;
  }

  /** The equations after all passes. */
  finish(setting: Setting): Preparation {
    if (this.stage === 0) checkOperators(this.equations, setting);
    if (this.stage === PASSES.length) return this;
    const { key = "", apply } = this.pass?.(setting) ?? {};
    const next = this.next.get(key) ?? new Preparation(apply?.(this.equations) ?? this.equations, this.stage + 1, this);
    if (this.next.size < MOST_KEPT) this.next.set(key, next);
    return next.finish(setting);
  }
}
