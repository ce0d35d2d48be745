import type { Located, StartTime } from "../problem/equations.js";
import { initialLabel } from "../problem/problem.js";
import { ModelError, type SourceLocation } from "../support/errors.js";
import { suggest } from "../support/guards.js";
import { type Expr, fold, Graph, isConstant, reachable } from "../symbolic/graph.js";
import { interpolation } from "../symbolic/interpolation.js";
import type { Operation } from "../symbolic/operations.js";
import { printExpr } from "../symbolic/print.js";
import { Calculus } from "./calculus.js";
import type { Faults } from "./faults.js";
import type { InputDefinitions } from "./inputs.js";
import { NoiseNames } from "./noise.js";
import { productOrTime, readsAsTime } from "./passes/two-readings.js";
import { brownianIn, notCallable, unknownName } from "./syntax/name-hints.js";
import type { Token } from "./syntax/token.js";
import {
  BOUND,
  bareName,
  definedName,
  isCurrent,
  labelOf,
  literal,
  NONE,
  ofKind,
  operation,
  type Reference,
  type Statement,
  type StatementOf,
  type Syntax,
  TRANSFER,
} from "./syntax/tree.js";

/** A statement that gives a name a value. */
type Definition = StatementOf<"definition" | "initial">;
type Item = Syntax | Definition;

const NO_FIXED_DERIVATIVE = "a derivative is not known at a fixed time. Make it a state of its own.";

/** Initial values share one table with names, under keys that no name can equal. */
const initialKey = (state: string, primes: number): string => `${state}(${primes}`;
const primedName = ({ name, primes }: Reference): string => (primes > 0 ? name + "'".repeat(primes) : name);

/** Gives the names of a model their meaning, and turns syntax into graph nodes. Errors go to `faults`. */
export class Scope {
  readonly graph = new Graph();
  readonly states = new Map<string, { readonly node: Expr; readonly token: Token }>();
  readonly noise = new NoiseNames(this.graph);
  readonly calculus: Calculus = new Calculus(this.graph, this);
  readonly initialTimes: StartTime[] = [];
  hasOwnWholeOrders = false;
  readonly doubts: string[] = [];
  readonly delayPlaces = new Map<Expr, SourceLocation>();
  /** Stands for whatever has an error, or uses something that has. */
  private readonly broken = this.graph.parameter("?", this.graph.zero);
  private readonly definitions = new Map<string, Definition>();
  private readonly built = new Map<Item, Expr>();
  /** Quantities at other times than t, by the ids of both. */
  private readonly shifted = new Map<string, Expr>();

  constructor(
    private readonly statements: readonly Statement[],
    private readonly faults: Faults,
    private readonly inputs?: InputDefinitions,
  ) {
    for (const statement of statements) if (statement.kind === "equation") this.declareState(statement.target);
    for (const statement of statements) {
      if (statement.kind === "definition" || statement.kind === "initial")
        faults.attempt(() => this.declare(statement));
    }
    for (const statement of ofKind(statements, "noise"))
      faults.attempt(() => this.noise.declare(statement, (name) => this.isGiven(name)));
  }

  private declareState({ name, token }: Reference): void {
    const earlier = this.states.get(name)?.token;
    if (earlier) {
      this.faults.add(new ModelError(`${name} already has an equation, on line ${earlier.line}. Keep one.`, token));
      return;
    }
    const node = this.graph.state(this.states.size);
    this.graph.names.set(node, name);
    this.states.set(name, { node, token });
  }

  private declare(statement: Definition): void {
    const { token, name, primes, args } = statement.target;
    if (statement.kind === "initial") this.stateIndex(statement.target);
    else if (this.states.has(name)) {
      this.faults.excuse(name);
      const fix = `For its initial value, write "${name}(0) = …".`;
      throw new ModelError(
        `${name} is a state, with an equation on line ${this.states.get(name)?.token.line}. ${fix}`,
        token,
      );
    }
    if (args.length > 1) throw notCallable(statement.target);
    const key = statement.kind === "initial" ? initialKey(name, primes) : name;
    const earlier = this.definitions.get(key)?.token;
    if (earlier) {
      const label = name.includes("=") ? initialLabel(name, primes, statement.target.inside) : definedName(statement);
      throw new ModelError(`${label} is already given, on line ${earlier.line}. Keep one.`, token);
    }
    this.definitions.set(key, statement);
  }

  stateIndex({ name, token }: Reference): number {
    const state = this.states.get(name);
    if (state) return state.node.value;
    throw this.faults.missing(name, () => {
      const similar = name.includes("[") ? "" : suggest(name, this.states.keys());
      const fix = similar || ` A state needs an equation: "D^alpha ${name} = …".`;
      return new ModelError(`${name} is not a state.${fix}`, token);
    });
  }

  /** The node for an expression or a definition. It keeps its own stack, as chains can outgrow the call stack. */
  build(root: Item): Expr {
    const { built } = this;
    const stack = [{ item: root, needs: this.needsOf(root), nodes: [] as Expr[] }];
    const open = new Set([root]);
    for (let result = built.get(root); ; result = undefined) {
      const frame = stack[stack.length - 1];
      const { item, needs, nodes } = frame;
      const need = needs[nodes.length];
      if (need && !result) {
        const known = need.kind === "number" ? this.graph.number(need.value) : built.get(need);
        if (known) nodes.push(known);
        else if (open.has(need)) {
          const path = stack.map((outer) => outer.item);
          this.faults.add(circular(path.slice(path.indexOf(need)), item.token));
          nodes.push(this.broken);
        } else {
          if ("target" in need) open.add(need);
          stack.push({ item: need, needs: this.needsOf(need), nodes: [] });
        }
        continue;
      }
      if (item.kind === "reference" && nodes.length === 2 && !this.isIntegral(item)) {
        frame.needs = [...needs, ...this.initialsFor(item, nodes)];
        if (frame.needs.length > 2) continue;
      }
      result ??= this.faults.attempt(() => this.combine(item, nodes)) ?? this.broken;
      // A plain name is quicker to look up again than to keep.
      if (item.kind !== "reference" || item.args.length > 0) built.set(item, result);
      stack.pop();
      if (stack.length === 0) return result;
      stack[stack.length - 1].nodes.push(result);
    }
  }

  /** A node that stands for an expression, which is then not built. */
  standIn(syntax: Syntax, node = this.graph.parameter(syntax.token.value, this.graph.zero)): Expr {
    this.built.set(syntax, node);
    return node;
  }

  /** Builds an expression that must be fixed for the whole run. */
  constant(syntax: Syntax, role: string, where: SourceLocation): Located {
    const node = this.build(syntax);
    this.faults.attempt(() => checkConstant(node, role, where));
    return { node, where };
  }

  private needsOf(item: Item): readonly Item[] {
    if ("target" in item) return [item.value];
    if (item.kind === "operation" && item.op === "derivative") return [item.args[0], this.asOrder(item.args[1])];
    if (item.kind === "operation" && item.op === "definite")
      return item.args.map((arg, k) => (k < 2 ? arg : this.limit(arg)));
    if (item.kind !== "reference") return item.kind === "number" ? NONE : item.args;
    if (item.name === TRANSFER) return [item.args[0]];
    if (this.isIntegral(item)) return item.args;
    const atTime = !isCurrent(item);
    const key = atTime && this.states.has(item.name) ? initialKey(item.name, item.primes) : primedName(item);
    const definition = this.definitions.get(key) ?? (atTime ? undefined : this.definitions.get(item.name));
    if (!atTime) return definition ? [definition] : NONE;
    return definition ? [item.args[0], definition] : [item.args[0]];
  }

  /** Under an operator with parameters, `D^1` is not the ordinary derivative. Later passes take only a plain number for that. */
  asOrder(syntax: Syntax): Syntax {
    const { token } = syntax;
    const isTyped =
      syntax.kind === "number" && Number.isInteger(syntax.value) && token.kind === "number" && token.text[0] !== "\\";
    return this.hasOwnWholeOrders && isTyped && syntax.value > 0
      ? operation(token, "div", syntax, literal(token, 1))
      : syntax;
  }

  /** An integral's limit may be `inf` or `-inf`. */
  private limit(syntax: Syntax): Syntax {
    const isNegative = syntax.kind === "operation" && syntax.op === "neg";
    const name = bareName(isNegative ? syntax.args[0] : syntax) ?? "";
    if (!/^(inf|infty|Inf|Infinity)$/.test(name) || this.isGiven(name)) return syntax;
    return literal(syntax.token, isNegative ? -Infinity : Infinity);
  }

  private isIntegral({ name, args }: Reference): boolean {
    return name === "integral" && args.length > 0 && !this.isGiven(name);
  }

  isGiven(name: string): boolean {
    return this.definitions.has(name) || this.states.has(name);
  }

  /** `N(0)` needs the initial values of the states in N, which are known only once N is built. */
  private initialsFor({ name }: Reference, [time, node]: Expr[]): Definition[] {
    if (this.states.has(name) || !isConstant(time) || this.shifted.has(`${node.id} ${time.id}`)) return [];
    return reachable([node], isConstant).flatMap((part) => this.initialOf(part) ?? []);
  }

  private initialOf(node: Expr): Definition | undefined {
    return node.op === "state" ? this.definitions.get(initialKey(this.graph.names.get(node) as string, 0)) : undefined;
  }

  private combine(item: Item, nodes: Expr[]): Expr {
    const { graph, broken } = this;
    if (item.kind === "number") return graph.number(item.value);
    if (item.kind === "array") return graph.array(item.elements);
    if (item.kind === "reference" && item.name === TRANSFER)
      return nodes[0] === broken ? broken : this.calculus.transfer(item.token, nodes[0], item.args[1]);
    const isIntegral = item.kind === "reference" && this.isIntegral(item);
    if (item.kind === "reference" && !isCurrent(item) && !isIntegral) return this.valueAt(item, nodes);
    if (nodes.includes(broken)) return broken;
    if (isIntegral) return this.calculus.integral(item.token, nodes);
    if (item.kind === "operation" && (item.op === "derivative" || item.op === "definite"))
      return this.calculus[item.op](item.token, nodes);
    if (item.kind === "operation" && item.op === "if") refuseChoiceOfOrders(graph, nodes, item.token);
    if (item.kind === "operation" && item.op === "list") return graph.list(nodes);
    if (item.kind === "operation" && item.op === "interpolate")
      return interpolation(graph, nodes[0], nodes[1], nodes[2]);
    if (item.kind === "operation") return graph.applyTo(item.op, nodes);
    if (item.kind === "reference") return this.currentValue(item, nodes[0]);
    const definition = item as Definition;
    const node = this.inputs?.definitionOf(definition, nodes[0], this) ?? nodes[0];
    if (item.kind === "initial") checkConstant(node, "an initial value", item.token);
    if (isConstant(node)) return graph.parameter(definedName(definition), node);
    if (!graph.names.has(node)) graph.names.set(node, definition.target.name);
    return node;
  }

  private currentValue(reference: Reference, defined: Expr | undefined): Expr {
    const { token, name, primes, args } = reference;
    const state = this.states.get(name)?.node;
    if (primes > 0 && state) return this.graph.apply("derivative", state, this.graph.number(primes));
    if (primes > 0 && defined && !this.definitions.has(primedName(reference))) {
      if (defined.onState || (isConstant(defined) && !this.takesTime({ ...reference, primes: 0 })))
        throw this.unknown(reference);
      return this.calculus.derivative(token, [defined, this.graph.number(primes)]);
    }
    const node = defined ?? state ?? this.builtIn(primedName(reference));
    if (!node) throw this.unknown(reference);
    if (args.length > 0 && isConstant(node) && !this.takesTime(reference)) {
      throw new ModelError(`${name} does not depend on t. Write "${name}", or define it as "${name}(t) = …".`, token);
    }
    return node;
  }

  private builtIn(name: string): Expr | undefined {
    if (name === "t") return this.graph.time;
    if (name.includes(BOUND)) return this.calculus.variable(name);
    return name === "pi" || name === "π" ? this.graph.number(Math.PI) : this.noise.nodes.get(name);
  }

  /** Whether a name was defined as in `beta(t) = …`. */
  private takesTime(reference: Reference): boolean {
    return this.definitions.get(primedName(reference))?.target.args.length === 1;
  }

  private get hasTransfer(): boolean {
    return this.statements.some(({ written }) => written.tokens.some(({ value }) => value === "transfer"));
  }

  private unknown(reference: Reference): ModelError {
    const name = primedName(reference);
    return this.faults.missing(name, () => {
      this.faults.excuse(name);
      if (brownianIn(name)) this.faults.excuse("dt");
      const known = [...this.states.keys(), ...this.definitions.keys()].filter((key) => !/[([]/.test(key));
      if (name !== "s" || !this.hasTransfer) return unknownName({ ...reference, name }, known);
      return new ModelError(
        'outside transfer(…), a formula in s is a function: write "G(s) = …", and use it as "G(s)".',
        reference.token,
      );
    });
  }

  /** A quantity at another time than t: `S(0)`, `N(0)`, `beta(t - 2)`. `node` is its initial value or its formula. */
  private valueAt(reference: Reference, nodes: Expr[]): Expr {
    const { token, name, args } = reference;
    const [time, node] = nodes;
    const isState = this.states.has(name);
    if (!node && !isState) throw this.builtIn(name) ? notCallable(reference) : this.unknown(reference);
    if (nodes.includes(this.broken)) return this.broken;
    const label = labelOf(reference);
    const where = { ...token, text: label };
    const definition = isState ? undefined : this.definitions.get(primedName(reference));
    if (args.length > 1 || (!isState && isConstant(node) && !this.takesTime(reference)))
      throw notCallable(reference, definition);
    if (time.onState && !time.onTime && !isState) throw notCallable(reference, definition, where);
    if (!isConstant(time) && (isState || node.onState || !this.takesTime(reference))) {
      if (!readsAsTime(args[0], time)) throw productOrTime(reference, this.freeName("past"), where);
      this.delayPlaces.set(time, this.delayPlaces.get(time) ?? where);
    }
    if (!isConstant(time) && isState) {
      return this.graph.apply("past", this.currentValue({ ...reference, args: NONE }, undefined), time);
    }
    if (!isConstant(time) && node.onState) return this.shift(node, time, where);
    if (!node) {
      throw this.faults.missing(
        name,
        () => new ModelError(`this initial value is not given. Add "${label} = …".`, where),
      );
    }
    if (isState || node.onState) this.initialTimes.push({ node: time, where });
    else if (!this.takesTime(reference) && args[0].kind !== "number" && !bareName(args[0]) && !time.onTime) {
      throw new ModelError(
        `to multiply, write "${name}*(…)". For ${name} at that time, define it as "${name}(t) = …".`,
        where,
      );
    }
    return isState ? node : this.shift(node, time, where);
  }

  private freeName(name: string): string {
    return this.isGiven(name) ? this.freeName(`${name}_`) : name;
  }

  /** `root` with `time` in the place of t, and each state at its past value or, at a fixed time, its initial value. */
  private shift(root: Expr, time: Expr, where: SourceLocation): Expr {
    const { graph } = this;
    const key = `${root.id} ${time.id}`;
    const replace = (node: Expr, args: Expr[]): Expr => {
      if (node.op === "derivative" && isConstant(time)) throw new ModelError(NO_FIXED_DERIVATIVE, where);
      if (node.op === "past" && isConstant(time))
        throw new ModelError("this would need a past value at a fixed time. Write out its formula.", where);
      if (node.op === "past") return graph.apply("past", node.args[0], args[1]);
      if (node.op !== "state" && !hasMemory(node))
        return args[0] ? graph.applyTo(node.op as Operation, args) : node === graph.time ? time : node;
      if (!isConstant(time)) return graph.apply("past", node, time);
      return node.op === "state" ? (this.built.get(this.initialOf(node) as Definition) ?? this.broken) : graph.zero;
    };
    const result = this.shifted.get(key) ?? fold([root], replace, (node) => isConstant(node) || hasMemory(node))[0];
    this.shifted.set(key, result);
    return result;
  }
}

const hasMemory = ({ op }: Expr): boolean => op === "integral" || op === "derivative";

/** `if(t < 1, y', D^0.8 y)` does not say what becomes of the memory. */
function refuseChoiceOfOrders(g: Graph, [test, a, b]: readonly Expr[], token: Token): void {
  if (isConstant(test) || a === b || a.op !== "derivative" || b.op !== "derivative" || a.args[0] !== b.args[0]) return;
  const [order, state] = [g.apply("if", test, a.args[1], b.args[1]), a.args[0]].map((node) => printExpr(g, node));
  const time = test.args.includes(g.time) && test.args.find(isConstant);
  const trigger = time ? `at ${printExpr(g, time)}` : `when ${printExpr(g, test)}`;
  const lines = `"order = ${order}" and "D^order ${state} = …"`;
  throw new ModelError(
    `to change the order, write ${lines}. Add "${trigger}: restart" if the memory begins again there.`,
    token,
  );
}

function checkConstant(node: Expr, role: string, where: SourceLocation): void {
  if (isConstant(node)) return;
  const culprit = node.onState ? "a state" : "t";
  throw new ModelError(`${role} cannot depend on ${culprit}. Use numbers, parameters and initial values.`, where);
}

function circular(path: readonly Item[], where: Token): ModelError {
  const names = path.flatMap((item) => ("target" in item ? definedName(item) : []));
  const loop = names.length > 8 ? [...names.slice(0, 4), "…", ...names.slice(-3)] : names;
  return new ModelError(
    `${names[0]} is defined in terms of itself (${[...loop, names[0]].join(" → ")}).`,
    where,
    "circular",
  );
}
