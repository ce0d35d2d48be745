import { OPERATORS } from "../operators/list.js";
import { GaussSums } from "../problem/core/distributed.js";
import { solvedNodes } from "../problem/core/expressions.js";
import { integralFormOf, isWhole } from "../problem/core/meaning.js";
import { constantDelay } from "../problem/delays.js";
import type { Equations, Located, StateEquation } from "../problem/equations.js";
import type { Delays, Problem, Symbolic } from "../problem/problem.js";
import { checkServed } from "../problem/served.js";
import { isWindow } from "../problem/windows.js";
import { ModelError } from "../support/errors.js";
import type { Bindings } from "../symbolic/bindings.js";
import { differentiate } from "../symbolic/derivative.js";
import { type Expr, type Graph, isConstant, reachable, rewrite } from "../symbolic/graph.js";
import { printExpr } from "../symbolic/print.js";
import type { Evaluator } from "../symbolic/tape.js";
import { powerTransfer, type Transfer } from "./stability/transfer.js";

/** A past value or a derivative of a state. */
export interface Signal {
  readonly state: number;
  readonly transfer: Transfer;
  /** The length of a delay, in a model from text. */
  readonly delay?: Expr;
}

/** What the analysis reads of a problem. */
export interface System extends Pick<Problem, "states" | "shown" | "params" | "initial" | "start" | "end"> {
  readonly rhs: Pick<Problem["rhs"], "evaluator">;
  readonly symbolic: Pick<Symbolic, "equations" | "bindings"> | undefined;
}

/**
 * A model's equations for states that stand still: a past value is the present one, and a derivative is 0. Each
 * integral that they use is a state, after the `shown` ones.
 */
export interface RestingSystem extends System, Pick<Problem, "orders" | "warnings" | "delays"> {
  /** The values that the history gives, where the solver has other states than these. */
  readonly historyWidth?: number;
  /** Unset for plain D^α y = f(t, y). `system` is right side less left side, with the signals as further states. */
  readonly signals?: { readonly list: readonly Signal[]; readonly system: System };
}

/** A system that names its infected states. */
export interface Epidemic extends RestingSystem {
  readonly symbolic: NonNullable<System["symbolic"]>;
}

export const isEpidemic = (system: RestingSystem): system is Epidemic =>
  Boolean(system.symbolic?.equations.infected.length);

type Stated = Pick<Symbolic, "stated" | "operator" | "bindings">;

/** The stated equations in both forms. They depend on the parameters only through which orders are 0. */
class RestingForm {
  readonly resting: Equations;
  readonly wide: Equations;
  /** Each signal's state, and its delay or its order. */
  readonly signals: { state: number; kind: "past" | "derivative" | "integral"; amount: Expr }[];

  constructor({ stated, operator, bindings }: Stated, nodes: readonly Expr[], idle: ReadonlySet<Expr>) {
    const g = stated.graph;
    const shown = stated.states.length;
    /** What a derivative makes of a constant. */
    const atRest = (state: Expr, order: Expr): Expr =>
      isWhole(order)
        ? g.zero
        : g.mul(OPERATORS[operator].kernel?.atRest(g, order, stated.operator.args) ?? g.zero, state);
    const [integrals, derivatives, pasts] = ["integral", "derivative", "past"].map((op) =>
      nodes.filter((node) => node.op === op && !idle.has(node)),
    );
    const size = shown + integrals.length;
    const stateOf = (node: Expr): number => (node.op === "state" ? node.value : shown + integrals.indexOf(node));
    const read = [...derivatives, ...pasts, ...integrals];
    this.signals = read.map((node) => {
      const kind = node.op as "past" | "derivative" | "integral";
      const state = stateOf(kind === "integral" ? node : node.args[0]);
      return {
        state,
        kind,
        amount: kind === "past" ? (constantDelay(g, node.args[1], bindings) as Expr) : node.args[1],
      };
    });
    const inputs = new Map(read.map((node, k) => [node, g.state(size + k)]));
    const convert = (roots: readonly Expr[], moving: boolean): Expr[] =>
      rewrite(g, roots, (node, [a, b]) => {
        const { op } = node;
        if (idle.has(node)) return a;
        if (op === "past") return moving ? inputs.get(node) : a;
        if (op === "derivative") return g.add(moving ? (inputs.get(node) as Expr) : g.zero, atRest(a, b));
        if (op === "integral") {
          // The state's own node may have another name in the core form.
          const value = g.apply("chain", g.one, g.state(stateOf(node)));
          g.names.set(value, printExpr(g, { ...node }));
          return value;
        }
        const vanishes = a === g.zero || b === g.zero;
        if (vanishes && (op === "add" || op === "sub" || op === "mul" || op === "div")) return g[op](a, b);
        return vanishes && op === "neg" ? a : undefined;
      });
    /** The c of c·D^α y = f, so that f/c is the rate of y. */
    const coefficient = ({ left, node }: StateEquation): Expr => {
      const own = derivatives.filter(({ args }) => args[0] === node);
      if (!left || own.length !== 1) return g.one;
      const [slope] = differentiate(g, convert([left], true), inputs.get(own[0]) as Expr);
      return isConstant(slope) && slope !== g.zero ? slope : g.one;
    };
    const rates = stated.states.map((state) => g.div(g.sub(state.rhs, leftOf(g, state)), coefficient(state)));
    const zero: Located = { node: g.zero, where: stated.start.where };
    const added = (index: number, rhs: Expr, name = "", order = g.one): StateEquation => {
      return { name, node: g.state(index), order: { ...zero, node: order }, rhs, initial: [zero] };
    };
    const statesWith = (moving: boolean): StateEquation[] =>
      convert([...rates, ...integrals.map(({ args }) => args[0])], moving).map((rhs, i) => {
        const node = integrals[i - shown];
        if (!node) return { ...stated.states[i], left: undefined, rhs };
        return added(i, moving ? g.sub(rhs, inputs.get(node) as Expr) : rhs, printExpr(g, { ...node }), node.args[1]);
      });
    const used = new Set(nodes);
    const converted = <Key>(entries: Iterable<[Key, Expr]>): Map<Key, Expr> => {
      const kept = [...entries].filter(([, node]) => used.has(node));
      const values = convert(
        kept.map(([, node]) => node),
        false,
      );
      return new Map(kept.map(([key], k) => [key, values[k]]));
    };
    const [derived, incidence] = [converted(stated.derived), converted(stated.incidence)];
    this.resting = { ...stated, states: statesWith(false), derived, incidence };
    this.wide = { ...stated, states: [...statesWith(true), ...read.map((_, k) => added(size + k, g.zero))] };
  }
}

const leftOf = (g: Graph, { left, node, order }: StateEquation): Expr =>
  left ?? g.apply("derivative", node, order.node);

const forms = new WeakMap<Equations, { nodes: Expr[]; ordered: Expr[]; byIdle: Map<string, RestingForm> }>();

const sums = new WeakMap<Equations, { rules: GaussSums; byKey: Map<string, Equations> }>();

/** At rest a distributed order or delay is smooth in its variable, so a Gauss sum of single ones stands for it. */
function withSums(stated: Equations, bindings: Bindings, { start, end }: Problem): Equations {
  if (stated.places.size === 0) return stated;
  const known = sums.get(stated) ?? {
    rules: new GaussSums(stated, solvedNodes(stated).filter(isWindow)),
    byKey: new Map(),
  };
  sums.set(stated, known);
  const { key, apply } = known.rules.choose({ bindings, start, end });
  if (!known.byKey.has(key)) known.byKey.set(key, apply(stated));
  return known.byKey.get(key);
}

function formOf({ stated, operator, bindings }: Stated): RestingForm {
  let known = forms.get(stated);
  if (!known) {
    const sides = stated.states.flatMap((state) => [state.rhs, leftOf(stated.graph, state)]);
    const nodes = reachable([...sides, ...stated.incidence.values()], isConstant);
    known = { nodes, ordered: nodes.filter(({ op }) => op === "derivative" || op === "integral"), byIdle: new Map() };
    forms.set(stated, known);
  }
  const idle = known.ordered.filter(({ args }) => bindings.valueOf(args[1]) === 0);
  const key = `${operator} ${idle.map(({ id }) => id)}`;
  const form = known.byIdle.get(key) ?? new RestingForm({ stated, operator, bindings }, known.nodes, new Set(idle));
  known.byIdle.set(key, form);
  return form;
}

function derivativeTransfer({ stated, operator, bindings }: Symbolic, order: Expr): Transfer {
  const form = integralFormOf(stated, operator, order);
  const { kernel } = OPERATORS[operator];
  const multiplier = isWhole(order)
    ? undefined
    : kernel?.multiplier(bindings.valueOf(order), [...bindings.valuesOf(stated.operator.args)]);
  const differs = multiplier !== undefined && multiplier.constant * multiplier.outer !== 0;
  if (
    differs &&
    !(multiplier.power > 0) &&
    kernel?.atRest(stated.graph, order, stated.operator.args) === stated.graph.zero
  )
    throw new ModelError(
      `under ${operator}, the states come to rest where f = 0 only for orders above rho*gamma.`,
      stated.operator.where,
    );
  return {
    multiplier: differs ? multiplier : undefined,
    kind: "derivative",
    local: bindings.valueOf(form.local),
    weight: bindings.valueOf(form.weight),
    order: bindings.valueOf(form.order),
    alpha: bindings.valueOf(order),
    text: OPERATORS[operator].transferText,
  };
}

function symbolicRest(problem: Problem, symbolic: Symbolic): RestingSystem {
  const { bindings } = symbolic;
  const { resting, wide, signals } = formOf({ ...symbolic, stated: withSums(symbolic.stated, bindings, problem) });
  const list = signals.map(({ state, kind, amount }): Signal => {
    const value = bindings.valueOf(amount);
    if (kind === "past") return { state, transfer: { kind: "delay", lag: value }, delay: amount };
    return { state, transfer: kind === "integral" ? powerTransfer(value) : derivativeTransfer(symbolic, amount) };
  });
  const systemOf = (equations: Equations): System => ({
    ...problem,
    states: equations.states.map(({ name }) => name),
    initial: Float64Array.from(equations.states, (_, i) => (i < problem.shown ? problem.initial[i] : 0)),
    symbolic: { equations, bindings },
  });
  const orders = Float64Array.from(
    resting.states,
    ({ order }, i) => problem.highest[i] ?? bindings.valueOf(order.node),
  );
  return {
    ...systemOf(resting),
    orders,
    warnings: problem.warnings,
    delays: problem.delays,
    historyWidth: problem.initial.length,
    signals: { list, system: systemOf(wide) },
  };
}

/** The same for a model that is a function. Its rows hold each past value as a pair (a, b), for a + b·y. */
function numericRest(problem: Problem, delays: Delays): RestingSystem {
  const { initial, orders } = problem;
  const size = initial.length;
  const [row, times] = [new Float64Array(size + 2 * delays.pairs), new Float64Array(delays.times.length)];
  delays.locate(Float64Array.of(0), row, times, 1);
  const pasts = delays.times.flatMap(({ reads }, k) =>
    reads.map(([state]): Signal => ({ state, transfer: { kind: "delay", lag: -times[k] } })),
  );
  const list = [...pasts, ...Array.from(orders, (order, state): Signal => ({ state, transfer: powerTransfer(order) }))];
  const rhs = problem.rhs.evaluator();
  const evaluator =
    (moving: boolean): Evaluator =>
    (t, y, out) => {
      for (let i = 0; i < size; i++) row[i] = y[i];
      for (let k = 0; k < pasts.length; k++) row[size + 2 * k] = y[moving ? size + k : pasts[k].state];
      rhs(t, row, out, 1);
      for (let i = 0; moving && i < size; i++) out[i] -= y[size + pasts.length + i];
    };
  const values = Float64Array.of(...initial, ...list.map(({ state }) => initial[state]));
  const system = { ...problem, initial: values, rhs: { evaluator: () => evaluator(true) } };
  return { ...problem, rhs: { evaluator: () => evaluator(false) }, signals: { list, system } };
}

/** Refuses a problem that `tool` does not serve. */
export function atRest(problem: Problem, tool: "analyze" | "bifurcate" | "r0"): RestingSystem {
  if (problem.loops) return atRest(problem.loops.unrolled(), tool);
  if (problem.noise) return atRest(problem.noise.without(), tool);
  checkServed(tool, problem);
  const { symbolic, delays } = problem;
  if (symbolic) return symbolic.equations === symbolic.stated ? problem : symbolicRest(problem, symbolic);
  return delays ? numericRest(problem, delays) : problem;
}
