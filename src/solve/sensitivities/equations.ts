// s = ∂y/∂p solves D^α s = J·s + ∂f/∂p. Where p is in the order too, s has the part ∂α/∂p·(∂I^α/∂α) f, which is a state
// with a kernel of its own. Where p moves a delay or a jump, y′ is needed: that is the sensitivity to a shift of time.
import type { Equations, EventEquation, Located, StateEquation } from "../../problem/equations.js";
import { accumulate, differentiate } from "../../symbolic/derivative.js";
import { type Expr, type Graph, isConstant, reachable } from "../../symbolic/graph.js";
import { branchingOf, isTable } from "../../symbolic/smoothness.js";

/** An operation that jumps, or a time that a delay reads, with the derivatives of its test in each direction. */
export interface Probe {
  readonly node: Expr;
  readonly changes: readonly Expr[];
}

export const columnName = (quantity: string, parameter: string): string => `d${quantity}/d${parameter}`;

/** The test of an operation that jumps. A table's corners stay where they are. */
function testOf(g: Graph, node: Expr): Expr {
  const [left, right] = isTable(node)
    ? [node.args[0]]
    : (branchingOf(node)?.sides(g, node.args[0], node.args[1]) ?? []);
  return right ? g.sub(left, right) : left;
}

export const jumpsOf = (roots: readonly Expr[]): Expr[] =>
  reachable(roots, isConstant).filter(
    (node) => !isConstant(node) && (branchingOf(node)?.kind === "jump" || node.op === "search"),
  );

/** Core equations, followed by those of their sensitivities. */
export class SensitivityEquations {
  readonly equations: Equations;
  /** The parameters' nodes, after the time's where something moves. */
  readonly directions: readonly Expr[];
  /** For each state whose order changes: the state that holds (∂I^α/∂α) f. */
  readonly logarithmic = new Map<number, Expr>();
  readonly jumps: readonly Probe[];
  readonly delays: readonly Probe[];
  private readonly g: Graph;

  constructor(
    private readonly core: Equations,
    parameters: ReadonlyMap<string, Expr>,
    private readonly held: { has(node: Expr): boolean },
  ) {
    const { graph: g, states, events } = core;
    this.g = g;
    const watched = [
      ...states.map(({ rhs }) => rhs),
      ...events.flatMap(({ args, trigger }) => (trigger === "when" ? args : [])),
    ];
    const pasts = reachable([...watched, ...events.flatMap(({ jumps }) => [...jumps.values()])]).filter(
      ({ op }) => op === "past",
    );
    const [jumps, times] = [jumpsOf(watched), [...new Set(pasts.map(({ args }) => args[1]))]];
    const variables = [...parameters.values()];
    const timed = events.flatMap(({ args, trigger }) => (trigger === "when" ? [] : args));
    const tests = [...jumps.map((node) => testOf(g, node)), ...times, ...timed];
    const moves = tests.some(({ onState }) => onState) || this.dependsOn(tests, variables);
    this.directions = moves ? [g.time, ...variables] : variables;
    const count = states.length * (1 + this.directions.length);
    for (const [i, { order }] of states.entries())
      if (this.dependsOn([order.node], variables)) this.logarithmic.set(i, g.state(count + this.logarithmic.size));
    const probes = (nodes: readonly Expr[], roots: readonly Expr[]): Probe[] => {
      const changes = this.directions.map((_, d) => this.changes(moves ? roots : [], d));
      return moves ? nodes.map((node, k) => ({ node, changes: changes.map((each) => each[k]) })) : [];
    };
    this.jumps = probes(jumps, tests.slice(0, jumps.length));
    this.delays = probes(times, times);
    this.equations = this.extend([...parameters.keys()]);
  }

  dependsOn(roots: readonly Expr[], variables: readonly Expr[]): boolean {
    return variables.some((variable) =>
      differentiate(this.g, roots, variable, this.held).some((slope) => slope !== this.g.zero),
    );
  }

  private own(i: number, d: number): Expr {
    return this.g.state((d + 1) * this.core.states.length + i);
  }

  /** The part of a state's sensitivity that comes from its order, with `read` applied to the state that holds it. */
  private throughOrder(i: number, d: number, read = (state: Expr): Expr => state): Expr {
    const { g } = this;
    const state = this.logarithmic.get(i);
    return state ? g.mul(this.changes([this.core.states[i].order.node], d)[0], read(state)) : g.zero;
  }

  /** The derivatives of expressions in direction `d`. */
  changes(roots: readonly Expr[], d: number): Expr[] {
    const { g, held } = this;
    const variable = this.directions[d];
    return accumulate(
      g,
      roots,
      (node) => node === variable || held.has(node),
      (node, slopes) => {
        if (node === variable) return g.one;
        if (node.op === "state") return g.add(this.own(node.value, d), this.throughOrder(node.value, d));
        if (node.op !== "past") return undefined;
        const [{ value: i }, time] = node.args;
        const past = (state: Expr): Expr => g.apply("past", state, time);
        // A shift of all time takes the past with it.
        const isStill = variable === g.time && slopes[1] === g.one;
        const shift = isStill ? g.zero : variable === g.time ? g.sub(slopes[1], g.one) : slopes[1];
        return g.add(g.add(past(this.own(i, d)), this.throughOrder(i, d, past)), g.mul(shift, past(this.own(i, 0))));
      },
    );
  }

  private statesAlong(d: number, name: string): StateEquation[] {
    const { g, core } = this;
    const rates = this.changes(
      core.states.map(({ rhs }) => rhs),
      d,
    );
    const moved = (i: number | undefined): number | undefined => (i === undefined ? i : this.own(i, d).value);
    const starts = [...new Set(core.states.flatMap(({ initial }) => initial.flatMap((value) => value?.node ?? [])))];
    const changes = new Map(this.changes(starts, d).map((change, k) => [starts[k], change]));
    return core.states.map(({ initial, ...state }, i) => ({
      ...state,
      name: columnName(state.name, name),
      node: this.own(i, d),
      rhs: rates[i],
      impulsesOf: moved(state.impulsesOf),
      memory: moved(state.memory),
      initial: Array.from(initial, (value) => value && { ...value, node: changes.get(value.node) ?? g.zero }),
    }));
  }

  private extend(parameters: readonly string[]): Equations {
    const { g, core, directions } = this;
    const { states, shown } = core;
    const names = directions.length > parameters.length ? ["t", ...parameters] : parameters;
    const added = names.flatMap((name, d) => this.statesAlong(d, name));
    for (const [i, node] of this.logarithmic) {
      const { name, order, rhs, impulsesOf } = states[i];
      added.push({
        name: `the change of ${name} with its order`,
        node,
        order,
        rhs,
        impulsesOf,
        initial: [{ ...order, node: g.zero }],
      });
    }
    const history = new Map(core.history);
    const before = states.map(({ initial }, i) => core.history.get(i) ?? (initial[0] as Located).node);
    const quantities = new Map([
      ...states.slice(0, shown).map(({ name, node }) => [name, node] as const),
      ...core.derived,
    ]);
    const derived = new Map(core.derived);
    names.forEach((name, d) => {
      for (const [i, change] of this.changes(before, d).entries()) history.set(this.own(i, d).value, change);
      const changes = directions[d] === g.time ? [] : this.changes([...quantities.values()], d);
      for (const [k, quantity] of [...quantities.keys()].entries())
        if (changes[k]) derived.set(columnName(quantity, name), changes[k]);
    });
    const events = core.events.map((event): EventEquation => {
      const jumps = new Map(event.jumps);
      for (const [{ value: i }, value] of event.jumps)
        for (const d of directions.keys())
          jumps.set(this.own(i, d), g.sub(this.changes([value], d)[0], this.throughOrder(i, d)));
      return { ...event, jumps };
    });
    const probes = [...this.jumps, ...this.delays].flatMap(({ changes }) => changes);
    return { ...core, states: [...states, ...added], history, derived, events, probes };
  }
}
