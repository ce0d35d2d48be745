import type { OperatorName } from "../../operators/list.js";
import { OPERATORS } from "../../operators/list.js";
import { ModelError } from "../../support/errors.js";
import type { Bindings } from "../../symbolic/bindings.js";
import { differentiate } from "../../symbolic/derivative.js";
import { type Expr, type Graph, reachable } from "../../symbolic/graph.js";
import { printExpr } from "../../symbolic/print.js";
import type { Equations, KernelMaker, Located, OperatorChoice } from "../equations.js";
import type { Feature } from "../features.js";
import { isNoiseInput } from "../noise.js";
import { atStart, initialOf } from "./expressions.js";
import type { VaryingOrder } from "./kernel.js";
import { KernelMakers } from "./kernel-makers.js";
import { choicesOf, hasLocalTerm, hasOwnIntegral, isWhole } from "./meaning.js";
import type { Draft } from "./pieces.js";

/** The states of a core form while it is built, and the kinds of hidden state that it may get. */
export class HiddenStates {
  protected readonly g: Graph;
  protected readonly states: Draft[];
  protected readonly choices: readonly OperatorChoice[];
  private readonly kernels: KernelMakers;
  /** The state that holds each order that varies, by the order's stand-in. */
  protected readonly orders = new Map<Expr, Draft>();
  /** The states that hold lower derivatives, which are 0 when the memory begins again. */
  protected readonly lower: Expr[] = [];
  /** The states of the derivatives that delays read, and the histories of all states. */
  private readonly delayed = new Map<Expr, Expr>();
  protected readonly history: Map<number, Expr>;

  constructor(
    protected readonly equations: Equations,
    protected readonly bindings: Bindings,
    protected readonly operator: OperatorName,
  ) {
    this.g = equations.graph;
    this.states = equations.states.map((state) => ({ ...state, left: undefined }));
    this.choices = choicesOf(equations, operator);
    this.kernels = new KernelMakers(this.g);
    this.history = new Map(equations.history);
    for (const [order, formula] of equations.varyingOrders ?? []) {
      // One that changes only at restarts is set by them, so that they see the states as they were.
      const held = equations.piecewiseOrders?.has(order);
      const first = { ...equations.start, node: atStart(equations, formula, initialOf(equations)) };
      this.orders.set(
        order,
        this.add("varyingOrders", printExpr(this.g, order), held ? this.g.one : this.g.zero, this.g.zero, first),
      );
    }
  }

  protected refusal(index: number, cause: string): ModelError {
    const { name, order } = this.equations.states[index];
    return new ModelError(`${name} ${cause}`, order.where);
  }

  /** The kernel of a state of this order. For a `lower` derivative, it is driven by the highest or by y′. */
  protected kernelOf(order: Expr, choice: OperatorChoice, lower?: "highest" | "whole"): KernelMaker | undefined {
    const held = this.orders.get(order);
    if (!held) return this.kernels.of(choice, lower ? (lower === "whole" ? -1 : 0) : 1);
    const { name, integral, where } = choice;
    if (hasOwnIntegral(name) || OPERATORS[name].time)
      throw new ModelError(`${name} needs orders that are constant.`, where);
    if (lower && (lower === "highest" || integral))
      throw new ModelError(
        'an order that varies may stand only beside a whole derivative, and then without "integral" on the operator line.',
        held.order.where,
      );
    return this.varyingKernel(order, lower ? "complement" : integral || hasLocalTerm(name) ? "integral" : "derivative");
  }

  protected varyingKernel(order: Expr, meaning: VaryingOrder["meaning"]): KernelMaker | undefined {
    const state = this.orders.get(order)?.node.value;
    const onState = this.equations.varyingOrders?.get(order)?.onState ?? false;
    return state === undefined ? undefined : this.kernels.varying(order, { state, meaning, onState });
  }

  /** D^b y as an integral of the next whole derivative, or else of the highest, of order a. */
  protected addLower(index: number, term: Expr, a: Expr, whole: Expr | undefined): Expr {
    const {
      g,
      bindings,
      choices: [choice],
    } = this;
    const [y, b] = term.args;
    const { kernel, time } = OPERATORS[choice.name];
    const [w, order] = [this.standIn(index), bindings.valueOf(b)];
    const isOrdinary = whole !== undefined || isWhole(a);
    if (this.orders.has(a))
      throw this.refusal(index, "may have a lower derivative only if its highest order is constant.");
    let drive = whole ?? w;
    if (isOrdinary && time === "changed") drive = g.div(drive, differentiate(g, choice.args, g.time)[0]);
    if (isOrdinary && kernel) {
      const { power, constant, outer } = kernel.multiplier(order, [...bindings.valuesOf(choice.args)]);
      const shift = kernel.atRest(g, g.one, choice.args);
      if (shift === g.zero && constant * outer !== 0 && !(power > 0 && order < 1))
        throw this.refusal(
          index,
          `may have a derivative under ${choice.name} beside a whole one only for an order below 1 and above rho*gamma.`,
        );
      drive = g.add(drive, g.mul(shift, y));
    }
    if (Number.isInteger(order)) return drive;
    const state = this.add(
      "severalDerivatives",
      printExpr(g, { ...term }),
      g.sub(whole ? g.number(Math.ceil(order)) : a, b),
      drive,
    );
    state.kernel = this.kernelOf(b, choice, isOrdinary ? "whole" : "highest");
    this.lower.push(state.node);
    return state.node;
  }

  protected standIn(index: number): Expr {
    return this.g.state(-1 - index);
  }

  protected add(addedFor: Feature, name: string, order: Expr, rhs: Expr, first?: Located): Draft {
    const { where } = this.states[0]?.order ?? this.equations.start;
    const zero = { node: this.g.zero, where };
    const node = this.g.state(this.states.length);
    const state = { name, node, order: { node: order, where }, rhs, initial: [first ?? zero], addedFor };
    this.states.push(state);
    this.g.names.set(node, name);
    return state;
  }

  /** An expression's value at the start. */
  protected atStart(root: Expr): Expr {
    const { g, states } = this;
    return atStart(this.equations, root, (node) => {
      if (isNoiseInput(node)) return g.zero;
      const { name, order, initial, addedFor } = states[node.value];
      if (node.value < this.equations.shown || order.node !== g.zero || addedFor === "varyingOrders")
        return (initial[0] as Located).node;
      throw new ModelError(`"continuous" needs the equation of ${name} solved for its derivative.`);
    });
  }

  /** A state that holds a derivative, for a delay to read. `value` is what stands for that. */
  protected delayedState(read: Expr, value: Expr): Expr {
    const { g, equations } = this;
    const known = this.delayed.get(value);
    if (known) return known;
    const term = reachable([read]).find(({ op }) => op === "derivative") as Expr;
    const [y, order] = term.args;
    const state =
      value.op === "state" && value.value >= 0
        ? value
        : this.add("neutralDelays", printExpr(g, { ...term }), g.zero, value).node;
    let before = equations.history.get(y.value) ?? g.zero;
    if (before.onTime && !isWhole(order))
      throw this.refusal(
        y.value,
        "has a history that varies, so its fractional derivative has no one value before the start.",
      );
    for (let k = 0; k < (isWhole(order) ? order.value : 1); k++) [before] = differentiate(g, [before], g.time);
    this.history.set(state.value, before);
    this.delayed.set(value, state);
    return state;
  }
}
