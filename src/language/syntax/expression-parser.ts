import { ModelError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { arityOf, isFunctionName, type Operation } from "../../symbolic/operations.js";
import { Cursor } from "./cursor.js";
import { endsStatement, groupEnd, type Stretch, type Token } from "./token.js";
import {
  BOUND,
  bareName,
  isCurrent,
  LIBRARY,
  type Loop,
  literal,
  NONE,
  named,
  operation,
  type Reference,
  type Syntax,
  type Term,
} from "./tree.js";

type Operators = ReadonlyMap<string, Operation>;
const operators = (table: Record<string, Operation>): Operators => new Map(Object.entries(table));

const OR = operators({ or: "or" });
const AND = operators({ and: "and" });
const COMPARISONS = operators({ "<": "lt", "<=": "le", ">": "gt", ">=": "ge", "==": "eq", "!=": "ne" });
const SUMS = operators({ "+": "add", "-": "sub" });
const PRODUCTS = operators({ "*": "mul", "/": "div" });
/** The subscripts that a derivative's `D` may carry: `_t`, `_0+`, `_*`. */
export const D_SUBSCRIPT = /_(t|\*|[0a]\+?(_t)?|t_0\+?)$/;
export const isLetterD = ({ value }: Token): boolean => value === "D_RL" || value.replace(D_SUBSCRIPT, "") === "D";
export const KEYWORDS: readonly string[] = ["and", "or", "not"];

/** What the expressions of a model use, so that it is spared the passes that it does not need. */
export interface Usage {
  /** Whether there are indices, arrays or calls of the library. */
  expands: boolean;
  /** The names that are used, with their primes: `β'`. */
  readonly names: Set<string>;
  /** The names that stand with indices, on either side. */
  readonly indexed: Set<string>;
  /** The arguments that each name is used with, but for a plain `(t)`. */
  readonly calls: Map<string, (readonly Syntax[])[]>;
  /** The tokens of each `D^`, up to its state, and what follows its order in the exponent. */
  readonly derivatives: { readonly tokens: readonly Token[]; readonly args: readonly Syntax[] }[];
}

/** Recursive descent over tokens, loosest binding first: or, and, not, comparisons, + −, * /, signs, ^. */
export class ExpressionParser extends Cursor {
  /** The derivatives that have been read. */
  protected terms: Term[] = [];

  constructor(
    tokens: Token[],
    protected readonly usage: Usage,
  ) {
    super(tokens);
  }

  protected get atLoop(): boolean {
    return this.peek().value === "for" && ["in", "="].includes(this.peek(2).value);
  }

  protected expression(): Syntax {
    return this.chain(OR, () => this.chain(AND, () => this.negation()));
  }

  private chain(table: Operators, operand: () => Syntax): Syntax {
    let left = operand();
    for (let op = table.get(this.peek().value); op; op = table.get(this.peek().value)) {
      left = operation(this.next(), op, left, operand());
    }
    return left;
  }

  private negation(): Syntax {
    if (this.peek().value !== "not") return this.comparison();
    const token = this.next();
    const operand = this.nested(() => this.negation());
    return operation(token, "not", operand);
  }

  /** `a < b < c` means `a < b and b < c`, as on paper. */
  private comparison(): Syntax {
    const sum = (): Syntax => this.chain(SUMS, () => this.product());
    let left = sum();
    let result: Syntax | undefined;
    for (let op = COMPARISONS.get(this.peek().value); op; op = COMPARISONS.get(this.peek().value)) {
      const token = this.next();
      const right = sum();
      const test = operation(token, op, left, right);
      result = result ? operation(token, "and", result, test) : test;
      left = right;
    }
    return result ?? left;
  }

  /** In LaTeX, factors may stand side by side. */
  private product(): Syntax {
    let left = this.signed();
    for (let divides = false; ; ) {
      const token = this.peek();
      const op = PRODUCTS.get(token.value);
      if (op) this.next();
      else if (!token.latex || !this.atFactor) return left;
      else if (divides) throw new ModelError('this may or may not be under the "/". Use \\frac, or brackets.', token);
      divides = op === "div";
      left = operation(token, op ?? "mul", left, this.signed());
    }
  }

  private get atFactor(): boolean {
    const { kind, value } = this.peek();
    if (kind === "name")
      return (
        !KEYWORDS.includes(value) &&
        !/^(in|from|until)$/.test(value) &&
        !this.atLoop &&
        !(this.tokens[0].value === "space" && /^(periodic|cells)$/.test(value))
      );
    // Neither the (t) of (S + I)(t) nor an equation's number is a factor.
    const isTag = this.peek(1).kind === "number" && this.peek(2).value === ")" && this.peek(3).kind === "end";
    return kind === "number" ? this.peek(-1).kind !== "number" : value === "(" && !this.timeFollows(0) && !isTag;
  }

  private signed(): Syntax {
    if (!SUMS.has(this.peek().value)) return this.power();
    const token = this.next();
    const operand = this.nested(() => this.signed());
    return token.value === "-" ? operation(token, "neg", operand) : operand;
  }

  /** Whether `D^`, an order and a state stand here. Without a state after it, that is a power of some D. */
  protected get atDerivative(): boolean {
    if (this.peek(1).value !== "^" || !isLetterD(this.peek())) return false;
    const first = this.position + 2;
    const opens = (at: number): boolean => this.tokens[at]?.value === "(";
    const isIndexed = this.peek(3).text === "[" && this.peek(2).kind === "name";
    const at = opens(first) ? groupEnd(this.tokens, first) : isIndexed ? groupEnd(this.tokens, first + 1) : first + 1;
    const next = this.peek(at - this.position);
    if (next.kind === "name") return ![...KEYWORDS, "for", "in"].includes(next.value);
    return (
      next.text === "(" &&
      (this.peek(2).kind !== "name" || next.from > this.peek(2).to) &&
      !isFunctionName(this.peek(2).value)
    );
  }

  /** A derivative within an expression, if one stands here. */
  protected term(): Term | undefined {
    return undefined;
  }

  private power(): Syntax {
    const token = this.peek();
    const term = this.term();
    return term ? operation(token, "derivative", term.target, term.order) : this.plainPower();
  }

  private plainPower(): Syntax {
    const base = this.primary();
    if (this.peek().value !== "^") return base;
    const token = this.next();
    const exponent = this.nested(() => this.signed());
    return operation(token, "pow", base, exponent);
  }

  protected primary(): Syntax {
    const token = this.peek();
    if (token.kind === "number") return this.number();
    if (token.value === "(") return token.text === "[" ? this.list() : this.bracketed();
    if (token.kind === "name" && !KEYWORDS.includes(token.value)) {
      if (isFunctionName(token.value)) return this.call(token.value);
      const loop = /^(sum|integral)$/.test(token.value) ? this.innerLoop() : undefined;
      if (loop) return token.value === "sum" ? this.sum() : this.definite(loop);
      const reference = this.reference();
      const { names, calls } = this.usage;
      names.add(token.value + "'".repeat(reference.primes));
      if (reference.primes > 0 && isCurrent(reference)) {
        this.terms.push({ target: { ...reference, primes: 0 }, order: literal(token, reference.primes) });
      }
      if (!isCurrent(reference))
        calls.get(token.value)?.push(reference.args) ?? calls.set(token.value, [reference.args]);
      return reference;
    }
    if (!this.atStatementEnd) throw new ModelError('expected a number, a name or "(".', token);
    throw new ModelError("expected a value after this.", this.peek(-1));
  }

  private number(): Syntax {
    const token = this.next();
    const value = Number(token.value);
    if (!Number.isFinite(value)) throw new ModelError("this number is too large; the most is about 1.8e308.", token);
    return { kind: "number", token, value };
  }

  protected bracketed(): Syntax {
    const open = this.next();
    const inner = this.nested(() => this.expression());
    this.close(open);
    return inner;
  }

  protected argumentList(): { args: Syntax[]; places: Stretch[]; commas: ModelError[] } {
    const open = this.next();
    const args: Syntax[] = [];
    const places: Stretch[] = [];
    const commas: ModelError[] = [];
    do {
      const first = this.peek();
      args.push(this.nested(() => this.expression()));
      places.push(this.since(first));
      const comma = commas.length === 0 && this.decimalComma();
      if (comma) commas.push(comma);
    } while (this.accept(",") && this.peek().text !== "]");
    this.close(open);
    return { args, places, commas };
  }

  /** An array. With one entry, it may be just a bracket. */
  private list(): Syntax {
    const token = this.peek();
    const { args, places, commas } = this.argumentList();
    // In [0,5, 1,5] some commas have a space after them, and some do not.
    const isUneven = places.some(({ from }, k) => k > 0 && from === places[k - 1].to + 2);
    if (commas[0] && isUneven) throw commas[0];
    this.usage.expands = true;
    return { kind: "list", token, args, places };
  }

  /** How far ahead the `for` of the call that starts here stands. Without one, `sum` is a name like any other. */
  private innerLoop(): number | undefined {
    if (this.peek(1).value !== "(") return undefined;
    let [k, depth] = [1, 0];
    do depth += Number(this.peek(k).value === "(") - Number(this.peek(k).value === ")");
    while (depth > 0 && !endsStatement(this.peek(++k)) && !(depth === 1 && this.peek(k).value === "for"));
    return this.peek(k).value === "for" && this.peek(k + 1).kind === "name" ? k : undefined;
  }

  /** `integral(… for s in a .. b)`. Within it, s gets a name that nothing else has. */
  private definite(loop: number): Syntax {
    const [token, { value: name, from }] = [this.peek(), this.peek(loop + 1)];
    if (name === "t") throw new ModelError("t is the time. Choose another variable, such as s.", this.peek(loop + 1));
    for (let k = this.position + 2; k <= this.position + loop + 1 && !name.includes(BOUND); k++) {
      const { value, kind } = this.tokens[k];
      if (kind === "name" && value.split(BOUND)[0] === name)
        this.tokens[k] = { ...this.tokens[k], value: name + BOUND + from };
    }
    this.next();
    const open = this.next();
    const integrand = this.nested(() => this.expression());
    const [{ variable, first, last }, second] = this.nested(() => this.loops());
    if (second)
      throw new ModelError("an integral has one variable. Write one integral within another.", second.variable);
    this.close(open);
    return operation(token, "definite", integrand, named(variable), first, last);
  }

  /** `sum(… for j in 1..n)`. */
  private sum(): Syntax {
    const token = this.next();
    const open = this.next();
    const args = [this.nested(() => this.expression())];
    const loops = this.nested(() => this.loops());
    this.close(open);
    return { kind: "sum", token, args, loops };
  }

  /** Any number of `for i in 1..n`. A comma may stand for a further `for`. */
  protected loops(): Loop[] {
    const loops: Loop[] = [];
    while (this.peek().value === "for" || (loops[0] && this.peek().value === "," && this.peek(2).value === "in")) {
      const word = this.next();
      const variable = this.next();
      const first = variable.kind === "name" && (this.accept("in") || this.accept("=")) && this.expression();
      if (!first || !(this.accept("..") || this.accept(":")) || loops.length === LIMITS.nesting) {
        throw new ModelError('write a range as in "for i in 1..n".', word);
      }
      if (variable.value === "t") throw new ModelError("t is the time. Choose another index, such as i.", variable);
      loops.push({ variable, first, last: this.expression() });
      this.usage.expands = true;
    }
    return loops;
  }

  private call(op: Operation): Syntax {
    const token = this.next();
    if (this.peek().value !== "(") throw new ModelError(`${op} is a function: write ${op}(…).`, token);
    const { args, commas } = this.argumentList();
    const arity = arityOf(op);
    if (args.length === arity) return operation(token, op, ...args);
    if (args.length === 1 && (op === "min" || op === "max")) {
      this.usage.expands = true;
      return { ...named(token), args };
    }
    if (args.length > arity && commas[0]) throw commas[0];
    if (args.length > arity && (op === "min" || op === "max")) {
      return args.reduce((left, right) => operation(token, op, left, right));
    }
    const usage = `${op}(${["x", "a, b", "test, a, b"][arity - 1]})`;
    throw new ModelError(`expected ${arity} in the brackets, got ${args.length}. Write ${usage}.`, token);
  }

  protected reference(token = this.next()): Reference {
    let [primes, inside] = [0, ""];
    let indices: readonly Syntax[] = NONE;
    let args: readonly Syntax[] = NONE;
    while (args === NONE) {
      while (this.accept("'")) primes++;
      const open = this.position;
      if (this.peek().value !== "(") break;
      const list = this.argumentList().args;
      const parts = this.tokens.slice(open + 1, Math.min(this.position - 1, open + 40));
      inside = parts.map((part) => part.value).join("");
      if (this.tokens[open].text === "[" && bareName(list[0]) !== "t") indices = [...indices, ...list];
      else args = list;
    }
    if (indices !== NONE) this.usage.indexed.add(token.value);
    if (indices !== NONE || (args !== NONE && LIBRARY.has(token.value))) this.usage.expands = true;
    return { kind: "reference", token, name: token.value, indices, primes, args, inside };
  }
}
