import { indices } from "../numerics/eigenvalues.js";
import { expressionsOf } from "../problem/core/expressions.js";
import type { Equations, Located } from "../problem/equations.js";
import { firstUses } from "../problem/features.js";
import { commonUses, thresholdUses } from "../problem/find-features.js";
import type { Problem, Symbolic } from "../problem/problem.js";
import { CompiledSystem } from "../problem/right-hand-side.js";
import { searchSwitches, timeBranches } from "../problem/switches.js";
import { ModelError } from "../support/errors.js";
import { Bindings } from "../symbolic/bindings.js";
import { type Expr, fold, Graph, reachable } from "../symbolic/graph.js";
import { printExpr } from "../symbolic/print.js";
import { Program } from "../symbolic/program.js";
import { type Series, SeriesArithmetic } from "./arithmetic.js";
import { Expansion, type Guard } from "./expansion.js";

/** A quotient such as sin(ε·x)/ε uses up coefficients, so this many more are carried. */
const SPARE = 4;

/** A series, or the operation of the model that has none. */
type Outcome = Series | { readonly obstacle: Expr };

/** The equations of the coefficients. Coefficient k of state i is entry k·n + i, so each needs only earlier blocks. */
export class CoefficientSystem {
  readonly parameter: Expr;
  /** Whether the parameter has any effect on the solution. */
  readonly matters: boolean;
  readonly guards: readonly Guard[];
  readonly roots: readonly Expr[];
  private readonly equations: Equations;
  private readonly bindings: Bindings;
  private readonly graph = new Graph();
  /** For each entry, its value and its derivatives at the start. */
  private readonly starts: number[][];

  constructor(
    private readonly problem: Problem,
    readonly name: string,
    private readonly order: number,
  ) {
    const { equations, stated, bindings } = problem.symbolic as Symbolic;
    [this.equations, this.bindings] = [equations, bindings];
    const { states, parameters, initialValues } = equations;
    const n = states.length;
    this.parameter = ((parameters.get(name) ?? initialValues.get(name)) as Located).node;
    this.refuseUnexpandable(stated);
    const sources = states.map(({ rhs, initial }, i) => [
      rhs,
      ...initial.slice(0, problem.slopes[i].length + 1).map((value) => (value as Located).node),
    ]);
    const affected = this.affectedStates(sources);
    this.matters = affected.size > 0;
    const expansion = this.expand(sources.flat(), affected);
    const rows = sources.map((nodes) => expansion.series.splice(0, nodes.length));
    const entries = indices(n * (order + 1)).map((entry) =>
      rows[entry % n].map((series) => series[Math.floor(entry / n)]),
    );
    this.roots = entries.map(([rhs]) => rhs);
    this.starts = entries.map(([, ...start]) => start.map((node) => node.value));
    this.guards = expansion.guards.map(({ node, distance }) => ({ node, distance: distance.slice(0, order + 1) }));
  }

  /** The parameter's value in the model. */
  get value(): number {
    return this.bindings.valueOf(this.parameter);
  }

  /** An overridden parameter no longer follows its definition. */
  private readonly isHeld = (node: Expr): boolean => node === this.parameter || this.bindings.overrides.has(node);

  /** It reads the stated equations, as the core form merges derivatives whose orders happen to be equal. */
  private refuseUnexpandable(stated: Equations): void {
    const { states, start } = stated;
    const follows = (node: Expr): boolean => reachable([node], this.isHeld).includes(this.parameter);
    const term = reachable(expressionsOf(stated)).find(({ op, args }) => op === "derivative" && follows(args[1]));
    const ordered = states.find(({ node, order }) => follows(order.node) || node === term?.args[0]);
    if (!ordered && !follows(start.node)) return;
    const role = ordered ? `the order of ${ordered.name}` : "the start of the span";
    throw new ModelError(
      `there is no series in ${this.name}: it sets ${role}. Expand in a parameter of the right-hand sides or the initial values.`,
    );
  }

  /** The states that the parameter reaches. The higher coefficients of the others are exactly 0. */
  private affectedStates(sources: readonly Expr[][]): Set<number> {
    const uses = sources.map((nodes) => new Set(reachable(nodes, this.isHeld)));
    const all = indices(sources.length);
    const affected = new Set(all.filter((i) => uses[i].has(this.parameter)));
    for (const j of affected) for (const i of all) if (uses[i].has(this.equations.states[j].node)) affected.add(i);
    return affected;
  }

  private expand(roots: readonly Expr[], affected: ReadonlySet<number>): { series: Series[]; guards: Guard[] } {
    const { graph, order, bindings } = this;
    const n = this.equations.states.length;
    const arithmetic = new SeriesArithmetic(graph, order + 1 + SPARE);
    const unknown = graph.state(n * (order + 1));
    const expansion = new Expansion(arithmetic, unknown);
    const stateSeries = (i: number): Series =>
      affected.has(i)
        ? indices(arithmetic.length).map((k) => (k <= order ? graph.state(k * n + i) : unknown))
        : arithmetic.constant(graph.state(i));
    const visit = (node: Expr, args: Outcome[]): Outcome => {
      if (node === this.parameter) return arithmetic.constant(graph.zero).with(1, graph.one);
      if (node.op === "state") return stateSeries(node.value);
      if (node.op === "time") return arithmetic.constant(graph.time);
      if (args.length === 0) return arithmetic.constant(graph.number(bindings.valueOf(node)));
      if (node.op === "parameter") return args[0];
      const [test] = args;
      if (node.op === "if" && !("obstacle" in test) && test[0].op === "number" && arithmetic.isConstant(test)) {
        return args[test[0] === graph.zero ? 2 : 1];
      }
      const result = args.find((arg) => "obstacle" in arg) ?? expansion.of(node, args as Series[]);
      const broken = (value: Expr): boolean => !Number.isFinite(value.value);
      return !result || (!("obstacle" in result) && result.slice(0, order + 1).some(broken))
        ? { obstacle: node }
        : result;
    };
    const series = fold(roots, visit, this.isHeld).map((outcome, k) => {
      if ("obstacle" in outcome) throw this.notAnalytic(outcome.obstacle, "has no power series there");
      const kept = outcome.slice(0, order + 1);
      if (reachable(kept).includes(unknown)) throw this.notAnalytic(roots[k], "divides by too high a power of it");
      return kept;
    });
    return { series, guards: expansion.guards };
  }

  notAnalytic(node: Expr, reason: string): ModelError {
    const { name } = this;
    const formula = printExpr(
      this.equations.graph,
      node.args.length > 0 && node.op !== "parameter" ? { ...node } : node,
    );
    return new ModelError(
      `there is no series in ${name}: the model is not analytic at ${name} = 0, as "${formula}" ${reason}. ` +
        `To expand about another value, write ${name} as that value plus a new parameter.`,
    );
  }

  /** The system for the solver. Its states are called `names`. */
  toProblem(names: readonly string[]): Problem {
    const { graph, roots, problem, starts } = this;
    const size = roots.length;
    const none = new Bindings();
    const branches = timeBranches(graph, roots);
    const highest = names.map((_, entry) => problem.orders[entry % problem.orders.length]);
    for (const [entry, name] of names.entries()) graph.names.set(graph.state(entry), name);
    const uses = [...commonUses({ states: names, highest, events: [] }), ...thresholdUses(graph, reachable(roots))];
    return {
      states: names,
      shown: size,
      highest,
      operator: problem.operator,
      memories: new Map(),
      derived: [],
      params: problem.params,
      orders: Float64Array.from(highest),
      initial: Float64Array.from(starts, ([value]) => value),
      slopes: starts.map(([, ...slopes]) => slopes),
      start: problem.start,
      end: problem.end,
      rhs: new CompiledSystem(graph, roots).bind(none),
      quantities(wanted) {
        const entries = wanted.map((name) => graph.state(names.indexOf(name)));
        return new Program(entries, size).bind(none);
      },
      switches: (warn) => searchSwitches(graph, branches, none, problem.end, warn),
      piecewise: undefined,
      delays: undefined,
      events: [],
      mayKink: problem.mayKink || problem.piecewise !== undefined,
      symbolic: undefined,
      features: firstUses(uses),
      warnings: problem.warnings,
    };
  }
}
