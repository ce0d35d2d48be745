import { ModelError } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { arityOf, isFunctionName, type Operation } from "../graph/operations.js";
import type { Token } from "./lexer.js";
import type { Reference, Syntax } from "./tree.js";

type Operators = ReadonlyMap<string, Operation>;
const operators = (table: Record<string, Operation>): Operators => new Map(Object.entries(table));

const OR = operators({ or: "or" });
const AND = operators({ and: "and" });
const COMPARISONS = operators({ "<": "lt", "<=": "le", ">": "gt", ">=": "ge", "==": "eq", "!=": "ne" });
const SUMS = operators({ "+": "add", "-": "sub" });
const PRODUCTS = operators({ "*": "mul", "/": "div" });
export const KEYWORDS: readonly string[] = ["and", "or", "not"];

const operation = (token: Token, op: Operation, ...args: Syntax[]): Syntax => ({ kind: "operation", token, op, args });

/** Recursive descent over tokens, loosest binding first: or, and, not, comparisons, + −, * /, signs, ^. */
export class ExpressionParser {
  protected position = 0;
  private depth = 0;

  constructor(protected readonly tokens: readonly Token[]) {}

  protected peek(offset = 0): Token {
    return this.tokens[Math.max(0, Math.min(this.position + offset, this.tokens.length - 1))];
  }

  protected next(): Token {
    const token = this.peek();
    this.position++;
    return token;
  }

  protected accept(value: string): boolean {
    const found = this.peek().value === value;
    if (found) this.position++;
    return found;
  }

  protected get atStatementEnd(): boolean {
    return this.peek().kind === "break" || this.peek().kind === "end";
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

  private nested<T>(parse: () => T): T {
    if (++this.depth > LIMITS.nesting) {
      const reason = `this is nested deeper than the limit of ${LIMITS.nesting} levels. Give its inner parts names.`;
      throw new ModelError(reason, this.peek(-1));
    }
    const result = parse();
    this.depth--;
    return result;
  }

  private negation(): Syntax {
    if (this.peek().value !== "not") return this.comparison();
    const token = this.next();
    const operand = this.nested(() => this.negation());
    return operation(token, "not", operand);
  }

  /** `a < b < c` means `a < b and b < c`, as on paper. */
  private comparison(): Syntax {
    const sum = (): Syntax => this.chain(SUMS, () => this.chain(PRODUCTS, () => this.signed()));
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

  private signed(): Syntax {
    if (!SUMS.has(this.peek().value)) return this.power();
    const token = this.next();
    const operand = this.nested(() => this.signed());
    return token.value === "-" ? operation(token, "neg", operand) : operand;
  }

  private power(): Syntax {
    const base = this.primary();
    if (this.peek().value !== "^") return base;
    const token = this.next();
    const exponent = this.nested(() => this.signed());
    return operation(token, "pow", base, exponent);
  }

  protected primary(): Syntax {
    const token = this.peek();
    if (token.kind === "number") return this.number();
    if (token.value === "(") return this.bracketed();
    if (token.kind === "name" && !KEYWORDS.includes(token.value)) {
      return isFunctionName(token.value) ? this.call(token.value) : this.reference();
    }
    if (!this.atStatementEnd) throw new ModelError('expected a number, a name or "(".', token);
    const reason = "expected a value after this. To continue on the next line, put the expression in brackets.";
    throw new ModelError(reason, this.peek(-1));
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

  private close(open: Token): void {
    if (this.accept(")")) return;
    const found = this.peek();
    const beginsStatement = found.line > this.peek(-1).line && !this.bracketClosesLater();
    if (this.atStatementEnd || beginsStatement) throw new ModelError('this bracket is never closed. Add ")".', open);
    throw this.unexpected();
  }

  private bracketClosesLater(): boolean {
    const rest = this.tokens.slice(this.position);
    return rest.find((token) => token.value === ")" || token.value === "=")?.value === ")";
  }

  private argumentList(): { args: Syntax[]; decimalComma: ModelError | undefined } {
    const open = this.next();
    const args: Syntax[] = [];
    let decimalComma: ModelError | undefined;
    do {
      args.push(this.nested(() => this.expression()));
      decimalComma ??= this.decimalComma();
    } while (this.accept(","));
    this.close(open);
    return { args, decimalComma };
  }

  private call(op: Operation): Syntax {
    const token = this.next();
    if (this.peek().value !== "(") throw new ModelError(`${op} is a function: write ${op}(…).`, token);
    const { args, decimalComma } = this.argumentList();
    const arity = arityOf(op);
    if (args.length === arity) return operation(token, op, ...args);
    if (args.length > arity && decimalComma) throw decimalComma;
    if (args.length > arity && (op === "min" || op === "max")) {
      return args.reduce((left, right) => operation(token, op, left, right));
    }
    const usage = `${op}(${["x", "a, b", "test, a, b"][arity - 1]})`;
    throw new ModelError(`expected ${arity} in the brackets, got ${args.length}. Write ${usage}.`, token);
  }

  protected reference(): Reference {
    const first = this.position;
    const token = this.next();
    let primes = 0;
    while (this.accept("'")) primes++;
    const { args = [], decimalComma = undefined } = this.peek().value === "(" ? this.argumentList() : {};
    if (args.length > 1) {
      const reason = `"${token.value}" is not a function of several values. Define it from the names it uses instead.`;
      throw decimalComma ?? new ModelError(reason, token);
    }
    const parts = this.tokens.slice(first, Math.min(this.position, first + 40));
    return { kind: "reference", token, primes, args, label: parts.map((part) => part.value).join("") };
  }

  /** The error for a comma that stands between digits, as in `0,5`, if the next token is one. */
  private decimalComma(): ModelError | undefined {
    const [before, comma, after] = [this.peek(-1), this.peek(), this.peek(1)];
    const betweenDigits = before.kind === "number" && after.kind === "number" && after.from === before.to + 1;
    if (comma.value !== "," || !betweenDigits) return undefined;
    const thousands = /^\d{3}(\.|$)/.test(after.value) ? `, or ${before.value}${after.value} for thousands` : "";
    const reason = `a comma in a number is ambiguous. Write ${before.value}.${after.value} for a decimal${thousands}.`;
    return new ModelError(reason, { ...before, text: `${before.text},${after.text}` });
  }

  /** The error for a token that cannot follow a complete expression. */
  protected unexpected(): ModelError {
    const [before, token] = [this.peek(-1), this.peek()];
    if (token.value === ",") {
      return this.decimalComma() ?? new ModelError('a comma cannot stand here. Separate statements with ";".', token);
    }
    if (token.value === ")") return new ModelError("this bracket was never opened. Remove it.", token);
    if (token.value === "=") {
      return new ModelError('a statement has one "=". Write "==" to compare, or ";" between statements.', token);
    }
    if (token.kind === "number" && before.kind === "number") {
      return new ModelError("two numbers stand side by side. Write a number without spaces or separators.", token);
    }
    if (token.kind === "name" && this.peek(1).value === "=") {
      return new ModelError('a new statement starts here. Put ";" or a line break before it.', token);
    }
    if (token.kind === "symbol" && token.value !== "(") return new ModelError("this cannot stand here.", token);
    return new ModelError(`an operator is missing. To multiply, write "${before.text}*${token.text}".`, token);
  }
}
