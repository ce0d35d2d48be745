import { ModelError } from "../errors.js";
import { checkFinite } from "../guards.js";
import { assemble } from "./assemble.js";
import type { Equations, Located } from "./equations.js";
import { Bindings } from "./graph/bindings.js";
import type { Expr } from "./graph/graph.js";
import { Program } from "./graph/program.js";
import { createModel, type Model, type Params } from "./model.js";
import { checkSpan, type Problem, slopesFor } from "./problem.js";
import { rewriteModel, withSpan } from "./rewrite.js";
import { CompiledSystem } from "./right-hand-side.js";
import { type Branch, branchesOnState, pulseTrains, searchSwitches, timeBranches } from "./switches.js";
import { decodeModel } from "./syntax/decode.js";

/** Binds a parsed model to values. What it compiles is kept for every later run. */
class EquationBinder {
  readonly overridable: readonly string[];
  private readonly settable: ReadonlyMap<string, Located>;
  private readonly quantities: ReadonlyMap<string, Expr>;
  private readonly roots: readonly Expr[];
  private readonly system: CompiledSystem;
  private readonly quantityPrograms = new Map<string, Program>();
  private readonly mayKink: boolean;
  private branches: Branch[] | undefined;

  constructor(private readonly equations: Equations) {
    const { states, parameters, initialValues, derived } = equations;
    this.settable = new Map([...parameters, ...initialValues]);
    this.overridable = [...this.settable.keys()];
    this.quantities = new Map([...states.map(({ name, node }): [string, Expr] => [name, node]), ...derived]);
    this.roots = states.map((state) => state.rhs);
    this.system = new CompiledSystem(equations.graph, this.roots);
    this.mayKink = branchesOnState(equations.graph, this.roots);
  }

  bind(overrides: ReadonlyMap<string, number>, tEnd: number | undefined): Problem {
    const { equations, roots } = this;
    const { graph, states } = equations;
    const bindings = this.bindingsFor(overrides);
    const value = ({ node }: Located): number => bindings.valueOf(node);
    const start = value(equations.start);
    const end = tEnd ?? value(equations.end);
    checkSpan(start, end, equations.start.where);
    const misplaced = equations.initialTimes.find((time) => value(time) !== start);
    if (misplaced) {
      const reason = `initial values belong at the span's start, t = ${start}, but this one is at ${value(misplaced)}.`;
      throw new ModelError(`${reason} Change one of the two, or write "*" if you meant to multiply.`, misplaced.where);
    }
    const warnings = [...equations.warnings];
    const slopes = states.map(({ name, order, initial }) => {
      const given = initial.slice(1).map((slope) => slope && value(slope));
      return slopesFor({ name, order: value(order), start, where: order.where }, given, warnings);
    });
    return {
      states: states.map((state) => state.name),
      derived: [...equations.derived.keys()],
      params: Object.fromEntries([...equations.parameters].map(([name, parameter]) => [name, value(parameter)])),
      orders: new Float64Array(states.map((state) => value(state.order))),
      initial: new Float64Array(states.map((state) => value(state.initial[0] as Located))),
      slopes,
      start,
      end,
      rhs: this.system.bind(bindings),
      quantities: (names) => this.quantityProgram(names).bind(bindings),
      switches: () => {
        this.branches ??= timeBranches(graph, roots);
        const branches = [...this.branches, ...pulseTrains(graph, roots, bindings, [start, end])];
        return searchSwitches(graph, branches, bindings, end, warnings);
      },
      mayKink: this.mayKink,
      symbolic: { equations, bindings },
      warnings,
    };
  }

  private bindingsFor(overrides: ReadonlyMap<string, number>): Bindings {
    const nodeOf = (name: string): Expr => (this.settable.get(name) as Located).node;
    const bindings = new Bindings(new Map([...overrides].map(([name, value]) => [nodeOf(name), value])));
    const values = bindings.valuesOf(this.overridable.map(nodeOf));
    // The lowest id is the cause; the others derive from it.
    const [broken] = this.overridable
      .filter((_, k) => !Number.isFinite(values[k]))
      .sort((a, b) => nodeOf(a).id - nodeOf(b).id);
    if (broken === undefined) return bindings;
    const reason = `${broken} comes out as ${bindings.valueOf(nodeOf(broken))}.`;
    const fix = "Look for a division by zero, an overflow, or a root or logarithm of a negative number.";
    throw new ModelError(`${reason} ${fix}`, this.settable.get(broken)?.where);
  }

  private quantityProgram(names: readonly string[]): Program {
    const key = names.join(" ");
    const roots = names.map((name) => this.quantities.get(name) as Expr);
    const program = this.quantityPrograms.get(key) ?? new Program(roots, this.roots.length);
    this.quantityPrograms.set(key, program);
    return program;
  }
}

/**
 * Reads a model from its text, or from a file's bytes in UTF-8, UTF-16 or Windows-1252. `tEnd` supplies the span of a
 * text that has none.
 */
export function parseModel(text: string | Uint8Array, options: { readonly tEnd?: number }): Model;
export function parseModel(text: string | Uint8Array): Model;
export function parseModel(text: string | Uint8Array, { tEnd }: { readonly tEnd?: number } = {}): Model {
  const source = tEnd === undefined ? decodeModel(text) : withSpan(decodeModel(text), checkFinite("tEnd", tEnd));
  const equations = assemble(source);
  const infected = equations.infected.map((index) => equations.states[index].name);
  const sizing = { sizes: equations.sizes, remake: (values: Params) => parseModel(rewriteModel(source, values)) };
  return createModel(new EquationBinder(equations), { infected, source, sizing });
}
