import type { Nodes } from "../../methods/method.js";
import { countBefore } from "../../numerics/bisect.js";
import { gridPoint } from "../../numerics/float.js";
import type { Equations } from "../../problem/equations.js";
import type { Problem, Symbolic } from "../../problem/problem.js";
import { pulseBranches, type Switch, type SwitchFinder, searchSwitches, timeBranches } from "../../problem/switches.js";
import type { Run } from "../../solve/run.js";
import { NeedsUnrolling } from "../../symbolic/arrays.js";
import { type Expr, type Graph, isConstant, reachable, sizeOf } from "../../symbolic/graph.js";
import { Program } from "../../symbolic/program.js";
import { branchOf } from "../../symbolic/smoothness.js";
import type { Evaluator } from "../../symbolic/tape.js";
import { isSum } from "../../symbolic/terms.js";

/** A change between two nodes is placed to within one of so many parts. */
const PARTS = 2 ** 30;

/** The branches in the states of each derived quantity, compiled. */
const compiled = new WeakMap<Expr, { branches: Program; count: number }>();

/** Where a quantity changes its formula, and where a difference that is raised to a power, as in a bump, passes 0. */
function stateBranches(g: Graph, root: Expr): Expr[] {
  return reachable([root], (node) => !node.onState).flatMap((node) => {
    if (!node.onState) return [];
    const isCentre = node.op === "pow" && reachable([node.args[0]], isConstant).some(isSum);
    return (isCentre ? g.apply("lt", node.args[0], g.zero) : branchOf(g, node)) ?? [];
  });
}

/** A derived quantity, or the slice that it is an element of. */
const nodeOf = ({ derived, slices }: Equations, name: string): Expr =>
  derived.get(slices?.find(name)[0] ?? name) as Expr;

function switchesOf({ problem, warn }: Run, { symbolic }: Pick<Problem, "symbolic">, name: string): SwitchFinder {
  const { equations, bindings } = symbolic as Symbolic;
  const [{ graph }, roots] = [equations, [nodeOf(equations, name)]];
  const pulses = pulseBranches(graph, roots, bindings, [problem.start, problem.end]);
  return searchSwitches(graph, [...timeBranches(graph, roots), ...pulses], bindings, problem.end, warn);
}

/** The times at which a derived quantity switches. The solver's steps do not end there, so a pulse may lie within one. */
export class Cuts {
  private readonly find: SwitchFinder;
  private next: Switch | undefined;
  private readonly branches: Evaluator;
  private readonly count: number;

  constructor(
    private readonly run: Run,
    name: string,
  ) {
    const { problem } = run;
    const { equations, bindings } = (problem.loops ?? problem).symbolic as Symbolic;
    const root = nodeOf(equations, name);
    try {
      this.find = switchesOf(run, problem.loops ?? problem, name);
    } catch (error) {
      if (!(error instanceof NeedsUnrolling)) throw error;
      this.find = switchesOf(run, problem, name);
    }
    this.next = this.find(problem.start);
    let known = compiled.get(root);
    if (!known) {
      const branches = stateBranches(equations.graph, root);
      known = { branches: new Program(branches, problem.states.length), count: sizeOf(branches) };
      compiled.set(root, known);
    }
    [this.branches, this.count] = [known.branches.bind(bindings), known.count];
  }

  /** Those within one piece of a block, in rising order. States are looked at on the piece's `nodes`. */
  within(block: Nodes, first: number, nodes: readonly number[]): number[] {
    const [start, end] = [block.t[first], block.t[first + this.run.pieces.degree]];
    const cuts: number[] = [];
    for (; this.next && this.next.before < end; this.next = this.find(this.next.after)) cuts.push(this.next.time);
    if (this.count > 0) {
      const row = new Float64Array(this.run.problem.states.length);
      const branchesAt = (time: number): Float64Array => {
        const values = new Float64Array(this.count);
        this.run.pieces.evaluate(block, first, time, row, 0);
        this.branches(Float64Array.of(time), row, values, 1);
        return values;
      };
      const times = nodes.map((node) => start + node * (end - start));
      const values = times.map(branchesAt);
      for (let j = 1; j < times.length; j++) {
        for (const [k, before] of values[j - 1].entries()) {
          if (Object.is(before, values[j][k])) continue;
          const timeAt = (part: number): number => gridPoint(times[j - 1], times[j], part, PARTS);
          cuts.push(timeAt(countBefore(PARTS, (part) => branchesAt(timeAt(part))[k] === before)));
        }
      }
    }
    return [...new Set(cuts)].filter((time) => time > start && time < end).sort((a, b) => a - b);
  }
}
