import { ModelError } from "../errors.js";
import { suggest } from "../guards.js";
import { formatCount, LIMITS } from "../limits.js";
import type { Located } from "./equations.js";
import { type Expr, Graph, isConstant } from "./graph/graph.js";
import { FUNCTION_NAMES } from "./graph/operations.js";
import type { Token } from "./syntax/lexer.js";
import { isCurrent, type Reference, type Statement, type StatementOf, type Syntax } from "./syntax/tree.js";

/** A statement that gives a name a value. */
type Definition = StatementOf<"definition" | "initial">;

const OTHER_SPELLINGS = new Map(
  Object.entries({ ln: "log", gamma: "Gamma", Γ: "Gamma", arcsin: "asin", arccos: "acos", arctan: "atan" }),
);

/** For names that are not built in, and whose nearest name would mean something else. */
const ADVICE = new Map(
  Object.entries({
    e: ' For a power of Euler\'s number, write "exp(x)"; otherwise define it: "e = …".',
    log10: ' Write "log(x)/log(10)".',
    log2: ' Write "log(x)/log(2)".',
    log1p: ' Write "log(1 + x)".',
    expm1: ' Write "exp(x) - 1".',
    pow: ' Write "x^y".',
  }),
);

/** Initial values share one table with names, under keys that no name can equal. */
const initialKey = (state: string, primes: number): string => `${state}(${primes}`;

/** Gives the names of a model their meaning, and turns syntax into graph nodes. */
export class Scope {
  readonly graph = new Graph();
  readonly states = new Map<string, { readonly node: Expr; readonly token: Token }>();
  readonly initialTimes: Located[] = [];
  private readonly definitions = new Map<string, Definition>();
  private readonly built = new Map<Syntax | Definition, Expr>();

  constructor(statements: readonly Statement[]) {
    for (const statement of statements) if (statement.kind === "equation") this.declareState(statement.token);
    for (const statement of statements) {
      if (statement.kind === "definition" || statement.kind === "initial") this.declare(statement);
    }
  }

  private declareState(token: Token): void {
    const earlier = this.states.get(token.value)?.token;
    if (earlier)
      throw new ModelError(`${token.value} already has an equation, on line ${earlier.line}. Keep one.`, token);
    if (this.states.size === LIMITS.states) {
      throw new ModelError(`the model has more than the limit of ${formatCount(LIMITS.states)} states.`, token);
    }
    const node = this.graph.state(this.states.size);
    this.graph.names.set(node, token.value);
    this.states.set(token.value, { node, token });
  }

  private declare(statement: Definition): void {
    const { token } = statement;
    const name = token.value;
    if (statement.kind === "initial") this.stateIndex(token);
    else if (this.states.has(name)) {
      throw new ModelError(`${name} is a state. For its initial value, write "${name}(0) = …".`, token);
    }
    const key = statement.kind === "initial" ? initialKey(name, statement.target.primes) : name;
    const earlier = this.definitions.get(key)?.token;
    if (earlier)
      throw new ModelError(`${labelOf(statement)} is already given, on line ${earlier.line}. Keep one.`, token);
    this.definitions.set(key, statement);
  }

  stateIndex(token: Token): number {
    const state = this.states.get(token.value);
    if (state) return state.node.value;
    const fix = suggest(token.value, this.states.keys()) || ` A state needs an equation: "D^alpha ${token.value} = …".`;
    throw new ModelError(`${token.value} is not a state.${fix}`, token);
  }

  /** The node for an expression or a definition. It keeps its own stack, as chains can outgrow the call stack. */
  build(root: Syntax | Definition): Expr {
    const pending = [root];
    const open = new Set<Syntax | Definition>();
    while (pending.length > 0) {
      const item = pending[pending.length - 1];
      const needs = this.built.has(item) ? [] : this.needsOf(item);
      const missing = needs.find((need) => !this.built.has(need));
      if (missing) {
        open.add(item);
        if (open.has(missing)) throw circular(pending.slice(pending.indexOf(missing)), item.token);
        pending.push(missing);
        continue;
      }
      const nodes = needs.map((need) => this.built.get(need) as Expr);
      if (!this.built.has(item)) this.built.set(item, this.combine(item, nodes));
      open.delete(item);
      pending.pop();
    }
    return this.built.get(root) as Expr;
  }

  /** Builds an expression that must be fixed for the whole run. */
  constant(syntax: Syntax, role: string, where: Token): Located {
    const node = this.build(syntax);
    checkConstant(node, role, where);
    return { node, where };
  }

  private needsOf(item: Syntax | Definition): readonly (Syntax | Definition)[] {
    if (item.kind === "number") return [];
    if (item.kind === "operation") return item.args;
    if (item.kind !== "reference") return [item.value];
    const name = item.token.value;
    if (isCurrent(item)) {
      const definition = this.definitions.get(name);
      return definition ? [definition] : [];
    }
    if (!this.states.has(name)) throw this.notCallable(item);
    const initial = this.definitions.get(initialKey(name, item.primes));
    return initial ? [item.args[0], initial] : item.args;
  }

  private combine(item: Syntax | Definition, nodes: Expr[]): Expr {
    const { graph } = this;
    if (item.kind === "number") return graph.number(item.value);
    if (item.kind === "operation") return graph.apply(item.op, ...nodes);
    if (item.kind === "reference")
      return isCurrent(item) ? this.currentValue(item, nodes[0]) : this.pastValue(item, nodes);
    const [node] = nodes;
    if (item.kind === "initial") checkConstant(node, "an initial value", item.token);
    if (isConstant(node)) return graph.parameter(labelOf(item), node);
    if (!graph.names.has(node)) graph.names.set(node, item.token.value);
    return node;
  }

  private currentValue({ token, primes, args }: Reference, defined: Expr | undefined): Expr {
    const name = token.value;
    if (primes > 0) {
      const fix = `Make it a state of its own: "${name}' = v", and an equation for v.`;
      throw new ModelError(`a derivative cannot stand on a right-hand side. ${fix}`, token);
    }
    const node = defined ?? this.states.get(name)?.node ?? this.builtIn(name);
    if (!node) {
      const known = [...this.states.keys(), ...[...this.definitions.keys()].filter((key) => !key.includes("("))];
      if (args.length > 0) throw unknownFunction(token, known);
      const fix = splitProduct(name, new Set(known)) || suggest(name, [...known, "t", "pi"]) || ADVICE.get(name);
      throw new ModelError(`unknown name "${name}".${fix || ` Define it: "${name} = …".`}`, token);
    }
    if (args.length > 0 && isConstant(node)) {
      throw new ModelError(`${name} does not depend on t. Write "${name}", or "${name}*t" to multiply.`, token);
    }
    return node;
  }

  private builtIn(name: string): Expr | undefined {
    if (name === "t") return this.graph.time;
    return name === "pi" || name === "π" ? this.graph.number(Math.PI) : undefined;
  }

  /** `S(0)` in an expression is the initial value. */
  private pastValue({ token, label }: Reference, [time, initial]: Expr[]): Expr {
    const where = { ...token, text: label };
    if (time.onState) throw new ModelError(`an operator is missing. To multiply, write "${token.value}*(…)".`, where);
    if (time.onTime) throw new ModelError(`delays are not supported. To multiply, write "${token.value}*(…)".`, where);
    if (!initial) throw new ModelError(`this initial value is not given. Add "${label} = …".`, where);
    this.initialTimes.push({ node: time, where });
    return initial;
  }

  private notCallable({ token }: Reference): ModelError {
    const name = token.value;
    if (!this.definitions.has(name) && !this.builtIn(name)) return unknownFunction(token, []);
    const builtIn = OTHER_SPELLINGS.has(name) ? ` The function is ${OTHER_SPELLINGS.get(name)}(…).` : "";
    const reason = `${name} is not a function, and delays are not supported. To multiply, write "${name}*(…)".`;
    return new ModelError(reason + builtIn, token);
  }
}

function labelOf(definition: Definition): string {
  return definition.kind === "initial" ? definition.target.label : definition.token.value;
}

function checkConstant(node: Expr, role: string, where: Token): void {
  if (isConstant(node)) return;
  const culprit = node.onState ? "a state" : "t";
  throw new ModelError(`${role} cannot depend on ${culprit}. Use numbers, parameters and initial values.`, where);
}

function circular(path: readonly (Syntax | Definition)[], where: Token): ModelError {
  const names = path.flatMap((item) => (item.kind === "definition" || item.kind === "initial" ? labelOf(item) : []));
  const loop = names.length > 8 ? [...names.slice(0, 4), "…", ...names.slice(-3)] : names;
  return new ModelError(`${names[0]} is defined in terms of itself (${[...loop, names[0]].join(" → ")}).`, where);
}

function unknownFunction(token: Token, known: readonly string[]): ModelError {
  const spelling = OTHER_SPELLINGS.get(token.value);
  const advice = spelling ? ` Did you mean "${spelling}"?` : ADVICE.get(token.value);
  const fix = advice ?? suggest(token.value, [...known, ...FUNCTION_NAMES]);
  return new ModelError(
    `unknown name "${token.value}".${fix || ` The functions: ${FUNCTION_NAMES.join(" ")}.`}`,
    token,
  );
}

/** Advice for `βSI`, where known names stand side by side. */
function splitProduct(name: string, known: ReadonlySet<string>): string {
  const factors: (string[] | undefined)[] = [[]];
  for (let end = 1; end <= Math.min(name.length, 40); end++) {
    const start = factors.findIndex((before, k) => before && known.has(name.slice(k, end)));
    factors[end] = start < 0 ? undefined : [...(factors[start] as string[]), name.slice(start, end)];
  }
  return factors[name.length] ? ` To multiply, write "${factors[name.length]?.join("*")}".` : "";
}
