// Derivatives of formulas in t, and Riemann–Liouville's derivatives, as Caputo derivatives of states.
import { roundingOf } from "../../numerics/float.js";

import { DEFAULT_OPERATOR } from "../../operators/list.js";
import { ModelError, type SourceLocation } from "../../support/errors.js";
import { formatCount } from "../../support/rounding.js";
import { differentiate } from "../../symbolic/derivative.js";
import { atTime, type Expr, type Graph, reachable } from "../../symbolic/graph.js";
import { printExpr } from "../../symbolic/print.js";
import { Program } from "../../symbolic/program.js";
import { branchingOf } from "../../symbolic/smoothness.js";
import type { Equations, EventEquation, StateEquation } from "../equations.js";
import { searchSwitches, timeBranches } from "../switches.js";
import { atStart, initialOf, rewriteEquations, solvedNodes } from "./expressions.js";
import type { Pass, Setting } from "./pass.js";

/** The switches of a formula that are searched for jumps. */
const MOST_SWITCHES = 100_000;
/** A change within so many roundings of the value, or of the time along the slope, is no jump. */
const ROUNDINGS = 64;

/** D_RL^b y = D^b y + y₀·(t − t₀)^−b/Γ(1 − b). */
export function riemannPass({ riemann, graph: g, events, start }: Equations): Pass | undefined {
  if (riemann.length === 0) return undefined;
  const [{ where }] = riemann;
  const apply = (given: Equations): Equations => {
    const written = rewriteEquations(given, ({ op, args: [term, mark] }, [changed]) => {
      if (op !== "chain" || !riemann.some(({ node }) => node === mark)) return undefined;
      if (term.op !== "derivative")
        throw new ModelError("a Riemann–Liouville derivative is known only at the time t.", where);
      const [y, b] = term.args;
      const power = g.div(g.apply("pow", g.sub(g.time, start.node), g.neg(b)), g.apply("Gamma", g.sub(g.one, b)));
      const first = g.mul(atStart(given, y, initialOf(given)), power, "chain");
      // Above order 1 the initial slope would add a term too.
      const beyond = g.choose(g.apply("gt", b, g.one), g.number(NaN), g.zero);
      return g.add(changed, g.choose(g.apply("and", g.apply("gt", b, g.zero), g.apply("lt", b, g.one)), first, beyond));
    });
    return {
      ...written,
      writtenOut: [...(given.writtenOut ?? []), ["changingDerivatives", { text: () => "such as D_RL", where }]],
    };
  };
  return ({ operator }) => {
    if (operator === DEFAULT_OPERATOR && !events.some(({ restarts }) => restarts)) return { key: "", apply };
    throw new ModelError(
      `a Riemann–Liouville derivative needs "operator ${DEFAULT_OPERATOR}", without a restart.`,
      where,
    );
  };
}

const mayJump = (formula: Expr): boolean =>
  reachable([formula]).some((node) => node.onTime && (branchingOf(node)?.kind === "jump" || node.op === "search"));

/** The times at which a formula jumps, and the size of each jump. */
export function jumpsOf(
  g: Graph,
  formula: Expr,
  { bindings, start, end }: Omit<Setting, "operator">,
  where?: SourceLocation,
): number[][] {
  if (!mayJump(formula)) return [];
  const find = searchSwitches(g, timeBranches(g, [formula]), bindings, end, () => {});
  const evaluate = new Program([formula, ...differentiate(g, [formula], g.time)], 0).bind(bindings);
  const values = new Float64Array(4);
  const jumps: number[][] = [];
  for (let next = find(start), count = 0; next; next = find(next.after)) {
    if (++count > MOST_SWITCHES)
      throw new ModelError(
        `this formula has more than the limit of ${formatCount(MOST_SWITCHES)} switches in the span.`,
        where,
      );
    evaluate(Float64Array.of(next.before, next.after), values, values, 2);
    const [before, left, after, right] = values;
    const slope = [left, right].reduce(
      (most, each) => (Number.isFinite(each) ? Math.max(most, Math.abs(each)) : most),
      0,
    );
    const doubt = ROUNDINGS * Number.EPSILON * (Math.abs(before) + Math.abs(next.time) * slope) + 1e-100;
    if (Math.abs(after - before) > doubt) jumps.push([next.time, after - before]);
  }
  return jumps;
}

/** A formula whose derivatives are taken, with its own first and second. */
interface Formula {
  readonly levels: readonly Expr[];
  readonly orders: Expr[];
  readonly where: SourceLocation;
}

/** A formula u becomes a state with u′ or u″ for its right side. Events make its jumps, which its derivatives then see. */
export function formulasPass(equations: Equations): Pass | undefined {
  const { graph: g, places, start } = equations;
  const formulas = new Map<Expr, Formula>();
  for (const node of places.size > 0 ? solvedNodes(equations) : []) {
    const [u, order] = node.args;
    if (node.op !== "derivative" || u.onState) continue;
    const [first] = differentiate(g, [u], g.time);
    const levels = [u, first, ...differentiate(g, [first], g.time)];
    const formula = formulas.get(u) ?? { levels, orders: [], where: places.get(node) ?? start.where };
    formula.orders.push(order);
    formulas.set(u, formula);
  }
  if (formulas.size === 0) return undefined;
  return (setting) => {
    const chosen = Array.from(formulas.values(), ({ levels, orders, where }) => {
      const highest = Math.max(...orders.map((order) => setting.bindings.valueOf(order) || 0));
      if (highest > 2) throw new ModelError("the derivatives of a formula go up to order 2.", where);
      const kept = levels.slice(0, highest > 1 ? 2 : 1);
      return { kept, rhs: levels[kept.length], where, jumps: kept.map((level) => jumpsOf(g, level, setting, where)) };
    });
    const apply = (given: Equations): Equations => {
      const events: EventEquation[] = [];
      const added = chosen.map(({ kept, rhs, where, jumps }, k): StateEquation => {
        const [node, name] = [g.state(given.states.length + k), printExpr(g, kept[0], 12)];
        g.names.set(node, name);
        jumps.forEach((list, level) => {
          if (list.length === 0 && (level < kept.length - 1 || !mayJump(kept[level]))) return;
          // There is an event whatever the span, so that a run can be lengthened.
          const target = level === 0 ? node : g.apply("derivative", node, g.one);
          const [times, sizes] = [0, 1].map((part) => list.map((jump) => g.number(jump[part])));
          const early = list.map(([time]) => g.number(time - ROUNDINGS * roundingOf(time)));
          const size =
            list.length > 0 ? g.apply("entry", g.apply("search", g.time, g.list(early)), g.list(sizes)) : g.zero;
          const text = `the jump of ${name}${"'".repeat(level)}`;
          events.push({
            where: { ...where, text },
            trigger: "at",
            args: times,
            jumps: new Map([[target, g.add(target, size)]]),
            stops: false,
          });
        });
        const initial = kept.map((level) => ({ node: atTime(g, level, start.node), where }));
        return { name, node, order: { node: g.number(kept.length), where }, rhs, initial };
      });
      const stateOf = (u: Expr): Expr => added[[...formulas.keys()].indexOf(u)].node;
      const written = rewriteEquations(given, ({ op, args: [u] }, [, order]) => {
        if (op !== "derivative" || !formulas.has(u)) return undefined;
        return g.apply(op, stateOf(u), order);
      });
      const use = { text: () => `such as ${added[0].name}`, where: chosen[0].where };
      return {
        ...written,
        states: [...written.states, ...added],
        events: [...written.events, ...events],
        writtenOut: [...(given.writtenOut ?? []), ["formulaDerivatives", use]],
      };
    };
    return { key: JSON.stringify(chosen.map(({ jumps }) => jumps)), apply };
  };
}
