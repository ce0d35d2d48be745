import { OPERATOR_NAMES, OPERATORS, usageOf } from "../../operators/list.js";
import { ModelError } from "../../support/errors.js";
import { suggest } from "../../support/guards.js";
import { joinNames } from "../../support/wording.js";
import { isFunctionName } from "../../symbolic/operations.js";
import type { Faults } from "../faults.js";
import { CONDITION, declaresSpace, MIXED, PARTIAL } from "../space/notation.js";
import { D_SUBSCRIPT, ExpressionParser, isLetterD, KEYWORDS, type Usage } from "./expression-parser.js";
import { endAfter, statementTokens } from "./lexer.js";
import { isRiemannLiouville } from "./scripts.js";
import { groupEnd, type Stretch, type Token } from "./token.js";
import type { Actions, WrittenOperator } from "./tree.js";
import {
  type Content,
  isCurrent,
  literal,
  named,
  operation,
  type Reference,
  type Statement,
  type Syntax,
  type Term,
  type WrittenTerm,
} from "./tree.js";

const FORMS = 'Write "name = …", "D^alpha x = …", "x\' = …", "x(0) = …" or "t = 0 .. 10".';

const LINE_WORDS = "infected incidence history control minimize maximize operator normalization".split(" ");

const RIEMANN_ON_LEFT =
  'a Riemann–Liouville derivative may stand only beside a higher one, as in "y\' = -D_RL^0.4 y". Alone, it has no solution with a finite initial value other than 0.';

/** The most statements that are taken for the block of an `if`. */
const LONGEST_BLOCK = 12;

/** How many of the statements after an `if` belong to it: those up to its `end`, or else those set further right. */
function blockLength([word]: readonly Token[], following: readonly Token[][]): number {
  if (word.value !== "if") return 0;
  const stop = following.findIndex((tokens) => tokens[0].value === "if" || /^(end|endif|\})$/.test(tokens[0].text));
  if (stop >= 0 && following[stop][0].value !== "if") return stop + 1;
  const outside = following.findIndex(([{ column, value }]) => column <= word.column && value !== "else");
  return outside < 0 ? following.length : outside;
}

function checkFree(token: Token): Token {
  if (token.kind !== "name") throw new ModelError(`expected a name. ${FORMS}`, token);
  if (isFunctionName(token.value) || KEYWORDS.includes(token.value) || token.value === "pi" || token.value === "t") {
    throw new ModelError(`"${token.value}" is built in. Choose another name, such as ${token.value}_0.`, token);
  }
  return token;
}

/** Where the `\frac{…}{…}` that starts with `token` stops. A derivative keeps no token of its denominator. */
function fractionEnd(source: string, token: Token): number {
  const braces = /\{|\}(\s*\{)?/g;
  braces.lastIndex = token.to;
  let [depth, groups] = [0, 0];
  for (let brace = braces.exec(source); brace; brace = braces.exec(source)) {
    const [text, next] = brace;
    if (text === "{") depth++;
    else if (depth === 1 && (++groups === 2 || !next)) return brace.index + 1;
    else if (!next) depth--;
  }
  return token.to;
}

class StatementParser extends ExpressionParser {
  private formula: Stretch = { from: 0, to: 0 };
  /** On a left side, dy/dt is a derivative. On the right it may be a quotient. */
  private onLeft = false;
  private derivatives: WrittenTerm[] = [];

  constructor(
    private readonly source: string,
    tokens: Token[],
    usage: Usage,
  ) {
    super(tokens, usage);
  }

  /** The statements of one line. As in a paper, a comma may part them, and a comma or a full stop may end them. */
  *statements(): Generator<Statement> {
    while (!this.atStatementEnd) {
      const first = this.position;
      this.derivatives = [];
      const contents = this.peek().value === "noise" && this.peek(1).kind === "name" ? this.noise() : [this.content()];
      const loops = this.loops();
      const tokens = this.tokens.slice(first, this.position);
      const { value } = this.peek();
      const isStop = this.peek(1).kind === "end" && (value === "," || value === ".");
      if (isStop || (value === "," && this.peek(1).kind === "name")) this.next();
      else if (!this.atStatementEnd) throw this.unexpected();
      const written = { tokens, loops, formula: this.formula, derivatives: this.derivatives };
      for (const content of contents)
        yield { ...content, token: "target" in content ? content.target.token : tokens[0], written };
    }
  }

  /** A word is a keyword only where it cannot be a name, as before another name. */
  private content(): Content {
    const [first, second] = [this.peek(), this.peek(1)];
    if (first.value === "t" && (second.value === "=" || second.value === "in")) return this.span();
    if (declaresSpace([first, second])) return this.space();
    if (this.accept(CONDITION)) return { kind: "condition", left: this.expression(), value: this.rightSide() };
    if (first.value === "infected" && second.kind === "name") return this.infected();
    if (first.value === "incidence" && second.kind === "name") {
      this.next();
      return { kind: "incidence", target: this.state(), value: this.rightSide() };
    }
    if (first.value === "control" && second.kind === "name") return this.control();
    if (/^m(in|ax)imi[sz]e$/.test(first.value) && !/^[='<]/.test(this.tokens[this.afterBrackets()]?.value)) {
      this.next();
      return { kind: "objective", value: this.lastExpression() };
    }
    if (first.value === "history" && second.kind === "name") {
      this.next();
      return { kind: "history", state: this.state(), value: this.rightSide() };
    }
    const isWord = !/^[='<]/.test(this.tokens[this.afterBrackets()]?.value);
    if (isWord && first.value === "operator") return { kind: "operator", ...this.operator() };
    if (isWord && /^normali[sz]ation$/.test(first.value) && this.next())
      return { kind: "normalization", value: this.lastExpression() };
    if (isWord && /^(at|every|when)$/.test(first.value) && second.kind !== "end") return this.event();
    const start = this.position;
    try {
      return this.assignment();
    } catch (error) {
      const passedSign = this.tokens.slice(start, this.position).some(({ value }) => value === "=");
      this.position = start;
      const equation = !passedSign && this.generalEquation();
      if (equation) return equation;
      const meant = second.kind === "name" && !passedSign && first.value.length > 5 && suggest(first.value, LINE_WORDS);
      throw meant ? new ModelError(`no statement starts with this word.${meant}`, first, "mistyped-word") : error;
    }
  }

  private assignment(): Content {
    const first = this.peek();
    const derivative = this.derivative();
    if (derivative && isRiemannLiouville(first)) throw new ModelError(RIEMANN_ON_LEFT, first);
    if (derivative) return { kind: "equation", ...derivative, value: this.rightSide() };
    const target = this.reference(checkFree(this.next()));
    const value = this.rightSide();
    if (!isCurrent(target)) return { kind: "initial", target, value };
    if (target.primes === 0) return { kind: "definition", target, value };
    return { kind: "equation", target, order: literal(first, target.primes), value };
  }

  /** `y'' + D^1.5 y + y = f`, or `0 = y'' + y`. */
  private generalEquation(): Content | undefined {
    let left: Syntax;
    [this.terms, this.derivatives, this.onLeft] = [[], [], true];
    try {
      left = this.expression();
    } catch {
      return undefined;
    } finally {
      this.onLeft = false;
    }
    if (this.peek().value !== "=" || (this.terms.length === 0 && left.kind !== "number")) return undefined;
    const value = this.rightSide();
    const { terms } = this;
    return terms[0] && { kind: "equation", ...terms[0], terms, left, value };
  }

  protected override term(): Term | undefined {
    const first = this.peek();
    const term = this.onLeft || this.atDerivative ? this.derivative(this.atDerivative) : undefined;
    if (term && !isRiemannLiouville(first)) this.terms.push(term);
    return term;
  }

  protected override reference(token = this.next()): Reference {
    const first = this.position - 1;
    const target = super.reference(token);
    if (target.primes > 0 && isCurrent(target)) this.noted({ target, order: literal(token, target.primes) }, first);
    return target;
  }

  /** Notes where the derivative that has just been read stands. It starts at the token `first`. */
  private noted(term: Term, first: number, exponent?: Stretch): Term {
    const tokens = this.tokens.slice(first, this.position);
    const whole = this.since(tokens[0]);
    const isFraction = /^\\[dtc]?frac(?![a-z])/.test(tokens[0].text);
    const place = isFraction
      ? { from: whole.from, to: Math.max(whole.to, fractionEnd(this.source, tokens[0])) }
      : (exponent ?? whole);
    this.derivatives.push({ ...term, tokens, place, isExponent: place === exponent });
    return term;
  }

  /** `operator ABC continuous`, or `operator tempered(0.5)`. */
  private operator(): WrittenOperator {
    const token = this.next();
    const word = this.next().value.toLowerCase().replace("ψ", "psi");
    const name = OPERATOR_NAMES.find((known) => known.toLowerCase() === word);
    if (!name) {
      const known = joinNames(OPERATOR_NAMES.map(usageOf), "or");
      throw new ModelError(`after "operator", write ${known}.`, token);
    }
    // In LaTeX, a bracket after a name may have been taken for a factor.
    if (this.peek(1).value === "(") this.accept("*");
    const args = this.peek().value === "(" ? this.argumentList().args : [];
    if (args.length !== (OPERATORS[name].parameters?.length ?? 0))
      throw new ModelError(`write "operator ${usageOf(name)}".`, token);
    const words: string[] = [];
    while (/^(continuous|integral)$/i.test(this.peek().value)) words.push(this.next().value.toLowerCase());
    if (this.peek().kind === "name" && !this.atLoop)
      throw new ModelError('only "continuous" and "integral" may follow an operator.', this.peek());
    return { name, args, continuous: words.includes("continuous"), integral: words.includes("integral") };
  }

  /** `at 5, 12: S = 0.7*S, V = V + 0.3*S`, `every 7 from 3 until 90: …` or `when v >= 30: stop`. */
  private event(): Content {
    const token = this.next();
    const example = `"${token.value} ${token.value === "when" ? "y > 1" : 5}: y = y + 1"`;
    const args = [this.expression()];
    while (token.value === "at" && this.accept(",")) args.push(this.expression());
    const [from, until] = ["from", "until"].map((word) =>
      token.value === "every" && this.accept(word) ? this.expression() : undefined,
    );
    if (!this.accept(":") || this.atStatementEnd) throw new ModelError(`write an event as in ${example}.`, token);
    const actions: Actions = { jumps: [], stops: false, restarts: false };
    do {
      const word = /^[=(']/.test(this.peek(1).value) ? "" : this.peek().value;
      if (word === "stop") actions.stops = Boolean(this.next());
      else if (word === "restart") actions.restarts = Boolean(this.next());
      else if (word === "operator") [actions.operator, actions.restarts] = [this.operator(), true];
      else actions.jumps.push([this.reference(checkFree(this.next())), this.rightSide()]);
    } while (this.accept(","));
    return { kind: "event", args, from, until, ...actions };
  }

  private lastExpression(): Syntax {
    const first = this.peek();
    const value = this.expression();
    this.formula = this.since(first);
    return value;
  }

  private rightSide(): Syntax {
    const isArrow = this.peek().value === "<" && this.peek(1).value === "-" && this.peek(1).from === this.peek().to;
    if (isArrow) this.position += 2;
    else if (this.atStatementEnd) throw new ModelError(`expected "=" after this. ${FORMS}`, this.peek(-1));
    else if (!this.accept("=")) throw new ModelError(`expected "=". ${FORMS}`, this.peek());
    const value = this.lastExpression();
    if (value.token.latex && value.kind === "operation" && /^[<>]/.test(value.token.value)) {
      throw new ModelError("this would make the value 1 or 0. Remove the condition, or use if(…).", value.token);
    }
    return value;
  }

  /** The position after the next token and the brackets that follow it. */
  private afterBrackets(): number {
    let after = this.position + 1;
    while (this.tokens[after]?.value === "(") after = groupEnd(this.tokens, after);
    return after;
  }

  /** `0 .. 10` or `[0, 10]`. */
  private interval(advice: string, token: Token): Syntax[] {
    const open = !this.tokens.some(({ value }) => value === "..") && this.accept("(");
    const start = this.expression();
    const end = this.accept(open ? "," : "..") && this.lastExpression();
    if (end && (!open || this.accept(")"))) return [start, end];
    throw new ModelError(advice, token);
  }

  private span(): Content {
    const token = this.next();
    this.next();
    const [start, end] = this.interval('t is the time. Write its span as "t = 0 .. 10".', token);
    return { kind: "span", start, end };
  }

  /** `space x in 0 .. 1`, and then perhaps `periodic` and `cells 50`. */
  private space(): Content {
    const token = this.next();
    const name = checkFree(this.next()).value;
    const advice =
      'write "space x in 0 .. 1", once for a line and twice for a rectangle. Other shapes, and finite elements, are not supported.';
    if (!this.accept("in")) throw new ModelError(advice, token);
    const range = this.interval(advice, token);
    const periodic = this.accept("periodic");
    return { kind: "space", name, range, periodic, cells: this.accept("cells") ? this.expression() : undefined };
  }

  /** `control u in 0 .. 1`, `control u >= 0` or `control u`. It defines u(t) as 0, or as the nearest bound. */
  private control(): Content {
    const token = this.next();
    const target = { ...this.state(), args: [named(token, "t")] };
    const bounds = this.accept("in")
      ? this.interval('write "control u in 0 .. 1".', token)
      : [">=", "<="].map((sign, k) => (this.accept(sign) ? this.expression() : literal(token, (k - 0.5) * Infinity)));
    const value = operation(token, "min", operation(token, "max", literal(token, 0), bounds[0]), bounds[1]);
    return { kind: "definition", target, value, bounds };
  }

  private infected(): Content {
    return { kind: "infected", names: this.names("infected E, I") };
  }

  private noise(): Content[] {
    return this.names("noise W, V").map((target) => ({ kind: "noise", target }));
  }

  /** The list after a statement's first word. */
  private names(example: string): Reference[] {
    this.next();
    const names: Reference[] = [];
    do names.push(this.state());
    while (this.accept(","));
    if (this.atStatementEnd || this.atLoop) return names;
    throw new ModelError(`separate the names with commas: "${example}".`, this.peek());
  }

  /** `x`, `u[i]`, `x(t)` or `(x)`. */
  private state(): Reference {
    const bracketed = this.accept("(");
    if (this.atStatementEnd) throw new ModelError("expected a state's name after this.", this.peek(-1));
    const state = this.reference(checkFree(this.next()));
    if (state.name[0] === PARTIAL) throw new ModelError(MIXED, state.token);
    if (!isCurrent(state) || state.primes > 0) throw new ModelError("expected a state's name alone.", state.token);
    if (bracketed && !this.accept(")")) throw new ModelError('expected ")" after this.', state.token);
    if (bracketed && this.timeFollows(0)) this.position += 3;
    return state;
  }

  /** `D^alpha x` or `dx/dt`, if one stands here. */
  private derivative(mayBeCaputo = true): Term | undefined {
    const [first, start] = [this.peek(), this.position];
    if (mayBeCaputo && this.peek(1).value === "^" && isLetterD(first)) return this.caputo();
    const slash = this.afterBrackets();
    const isRatio = this.tokens[slash]?.value === "/" && this.tokens[slash + 1]?.value === "dt";
    if (!isRatio || !/^d./u.test(first.value)) return undefined;
    const target = this.reference(checkFree({ ...this.next(), value: first.value.slice(1) }));
    if (!isCurrent(target)) throw new ModelError("expected a state's name alone.", first);
    this.position += 2;
    return this.noted({ order: literal(first, 1), target }, start);
  }

  private caputo(): Term {
    const first = this.position;
    this.position += 2;
    const [order, ...args] = this.atOrderList ? this.argumentList().args : [this.order()];
    const exponent = this.since(this.tokens[first + 1]);
    if (this.peek().value === ",") throw this.unexpected();
    const isSubscript = this.peek().value.replace(D_SUBSCRIPT, "") === "" && this.peek(1).kind === "name";
    if (isSubscript) this.next();
    if (this.peek().kind !== "name" && this.peek().value !== "(") {
      const reason = 'expected the order and then the state, as in "D^alpha S" or "D^(a/2) S".';
      throw new ModelError(reason, this.peek(this.atStatementEnd ? -1 : 0));
    }
    if (isFunctionName(this.peek().value))
      throw new ModelError('give the formula a name first, as in "u = sin(t)", and then write "D^0.5 u".', this.peek());
    this.usage.derivatives.push({ tokens: this.tokens.slice(first, this.position), args });
    return this.noted({ order, target: this.state() }, first, exponent);
  }

  /** Whether the operator's parameters follow the order, as in `D^{alpha, tau}`. */
  private get atOrderList(): boolean {
    const { tokens, position } = this;
    return this.peek().value === "(" && (this.peek(1).kind === "name" || this.peek(1).value === "(")
      ? tokens[groupEnd(tokens, position + 1)]?.value === ","
      : this.peek(2).value === "," && this.peek().value === "(" && /\./.test(this.peek(1).value);
  }

  private order(): Syntax {
    if (this.peek().value === "-") throw new ModelError("an order must be positive.", this.peek());
    if (this.peek().kind !== "name") return this.primary();
    const token = this.next();
    const end = groupEnd(this.tokens, this.position);
    if (this.peek().text !== "[" || this.tokens[end]?.kind !== "name") return named(token);
    return this.reference(token);
  }
}

const emptyUsage = (): Usage => ({
  expands: false,
  names: new Set(),
  indexed: new Set(),
  calls: new Map(),
  derivatives: [],
});

/** The statements that can be read. Each that cannot leaves one error in `faults`. */
export function parseStatements(source: string, faults: Faults): { statements: Statement[]; usage: Usage } {
  const read = (tokens: Token[], usage: Usage): Statement[] => [
    ...new StatementParser(source, [...tokens, endAfter(tokens)], usage).statements(),
  ];
  const lines = statementTokens(source, faults.expectsCode);
  const sound: Token[][] = [];
  let [statements, usage]: [Statement[], Usage] = [[], emptyUsage()];
  for (let k = 0; k < lines.length; k++) {
    const tokens = lines[k];
    try {
      faults.vet?.(tokens);
      const unreadable = tokens.find(({ kind }) => kind === "error");
      if (unreadable) throw new ModelError(unreadable.value, unreadable);
      for (const statement of read(tokens, usage)) statements.push(statement);
      sound.push(tokens);
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      const block = lines.slice(k, k + 1 + blockLength(tokens, lines.slice(k + 1, k + LONGEST_BLOCK)));
      faults.refuse(block, error);
      k += block.length - 1;
    }
  }
  // What the refused lines use must not count.
  if (faults.any) {
    usage = emptyUsage();
    statements = sound.flatMap((tokens) => read(tokens, usage));
  }
  return { statements, usage };
}
