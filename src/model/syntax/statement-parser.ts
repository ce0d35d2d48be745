import { ModelError } from "../../errors.js";
import { isFunctionName } from "../graph/operations.js";
import { ExpressionParser, KEYWORDS } from "./expression-parser.js";
import { type Token, tokenize } from "./lexer.js";
import { isCurrent, type Statement, type Syntax } from "./tree.js";

const FORMS = 'Write "name = …", "D^alpha x = …", "x\' = …", "x(0) = …" or "t = 0 .. 10".';

const literal = (token: Token, value: number): Syntax => ({ kind: "number", token, value });

function checkFree(token: Token): Token {
  if (token.kind !== "name") throw new ModelError(`expected a name. ${FORMS}`, token);
  if (isFunctionName(token.value) || KEYWORDS.includes(token.value) || token.value === "pi" || token.value === "t") {
    throw new ModelError(`"${token.value}" is built in. Choose another name, such as ${token.value}_0.`, token);
  }
  return token;
}

class StatementParser extends ExpressionParser {
  statements(): Statement[] {
    const statements: Statement[] = [];
    while (this.peek().kind !== "end") {
      if (this.atStatementEnd) this.next();
      else {
        statements.push(this.statement());
        if (!this.atStatementEnd) throw this.unexpected();
      }
    }
    return statements;
  }

  private statement(): Statement {
    const [first, second] = [this.peek(), this.peek(1)];
    if (first.kind === "symbol" && "+-*/".includes(first.value)) {
      throw new ModelError("to continue the line above, put its whole right-hand side in brackets.", first);
    }
    if (first.value === "t" && second.value === "=") return this.span();
    if (first.value === "infected" && second.kind === "name") return this.infected();
    if (first.value === "incidence" && second.kind === "name") {
      this.next();
      return { kind: "incidence", token: this.stateName(), value: this.rightSide() };
    }
    if ((first.value === "D" || first.value === "D_t") && second.value === "^") return this.caputoEquation();
    const slash = this.timeFollows(1) ? 4 : 1;
    if (/^d./u.test(first.value) && this.peek(slash).value === "/" && this.peek(slash + 1).value === "dt") {
      this.position += slash + 2;
      const token = checkFree({ ...first, value: first.value.slice(1) });
      return { kind: "equation", token, order: literal(first, 1), value: this.rightSide() };
    }
    return this.assignment();
  }

  private timeFollows(offset: number): boolean {
    return ["(", "t", ")"].every((value, k) => this.peek(offset + k).value === value);
  }

  private rightSide(): Syntax {
    if (this.accept("=")) return this.expression();
    if (this.atStatementEnd) throw new ModelError(`expected "=" after this. ${FORMS}`, this.peek(-1));
    throw new ModelError(`expected "=". ${FORMS}`, this.peek());
  }

  private span(): Statement {
    const token = this.next();
    const start = this.rightSide();
    if (!this.accept("..")) throw new ModelError('t is the time. Write its span as "t = 0 .. 10".', token);
    return { kind: "span", token, start, end: this.expression() };
  }

  private infected(): Statement {
    const token = this.next();
    const names: Token[] = [];
    do names.push(this.stateName());
    while (this.accept(","));
    if (!this.atStatementEnd) throw new ModelError('separate the names with commas: "infected E, I".', this.peek());
    return { kind: "infected", token, names };
  }

  /** `x`, `x(t)` or `(x)`. */
  private stateName(): Token {
    const bracketed = this.accept("(");
    if (this.atStatementEnd) throw new ModelError("expected a state's name after this.", this.peek(-1));
    const token = checkFree(this.next());
    if (this.timeFollows(0)) this.position += 3;
    if (bracketed && !this.accept(")")) throw new ModelError('expected ")" after this.', token);
    return token;
  }

  private caputoEquation(): Statement {
    this.position += 2;
    const order = this.order();
    if (this.peek().value === ",") throw this.unexpected();
    if (this.peek().kind !== "name" && this.peek().value !== "(") {
      const reason = 'expected the order and then the state, as in "D^alpha S" or "D^(a/2) S".';
      throw new ModelError(reason, this.peek(this.atStatementEnd ? -1 : 0));
    }
    return { kind: "equation", token: this.stateName(), order, value: this.rightSide() };
  }

  private order(): Syntax {
    if (this.peek().value === "-") throw new ModelError("an order must be positive.", this.peek());
    if (this.peek().kind !== "name") return this.primary();
    const token = this.next();
    return { kind: "reference", token, primes: 0, args: [], label: token.value };
  }

  private assignment(): Statement {
    const token = checkFree(this.peek());
    const target = this.reference();
    const value = this.rightSide();
    if (!isCurrent(target)) return { kind: "initial", token, target, value };
    if (target.primes === 0) return { kind: "definition", token, value };
    return { kind: "equation", token, order: literal(token, target.primes), value };
  }
}

export function parseStatements(source: string): Statement[] {
  return new StatementParser(tokenize(source)).statements();
}
