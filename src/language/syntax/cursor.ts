import { ModelError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { endsStatement, type Stretch, type Token } from "./token.js";

/** A place in a statement's tokens, and the errors for a token that is out of place. */
export class Cursor {
  protected position = 0;
  private depth = 0;

  constructor(protected readonly tokens: Token[]) {}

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
    return endsStatement(this.peek());
  }

  protected timeFollows(offset: number): boolean {
    return ["(", "t", ")"].every((value, k) => this.peek(offset + k).value === value);
  }

  /** The text from `first` to the latest token. */
  protected since(first: Token): Stretch {
    return { from: first.from, to: this.peek(-1).to };
  }

  protected nested<T>(parse: () => T): T {
    if (++this.depth > LIMITS.nesting) {
      const reason = `this is nested deeper than the limit of ${LIMITS.nesting} levels. Give its inner parts names.`;
      throw new ModelError(reason, this.peek(-1));
    }
    const result = parse();
    this.depth--;
    return result;
  }

  protected close(open: Token): void {
    if (this.accept(")")) return;
    if (this.atStatementEnd) throw new ModelError('this bracket is never closed. Add ")".', open);
    if (open.text !== "[" || !(this.peek().kind === "number" || this.peek().value === ";")) throw this.unexpected();
    throw new ModelError("separate entries with commas, and put each row in brackets: [[1, 2], [3, 4]].", this.peek());
  }

  /** The error for a comma that stands between digits, as in `0,5`, if the next token is one. */
  protected decimalComma(): ModelError | undefined {
    const [before, comma, after] = [this.peek(-1), this.peek(), this.peek(1)];
    const betweenDigits = before.kind === "number" && after.kind === "number" && after.from === before.to + 1;
    if (comma.value !== "," || !betweenDigits || /\D/.test(before.value)) return undefined;
    const fixes = [
      after.value.includes(".") ? [] : `${before.value}.${after.value} for a decimal`,
      /^\d{3}(\.|$)/.test(after.value) ? `${before.value}${after.value} for thousands` : [],
    ].flat();
    if (fixes.length === 0) return undefined;
    const reason = `a comma in a number is ambiguous. Write ${fixes.join(", or ")}.`;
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
    if (token.value === ".") return new ModelError('write "*" to multiply, and "_" within a name.', token);
    if (token.value === "for")
      return new ModelError('"for" belongs at the end of a statement, or in sum(…) or integral(…).', token);
    if (token.latex && token.value === "(") return new ModelError("this is not read as a factor. Remove it.", token);
    if (token.kind === "symbol" && token.value !== "(") return new ModelError("this cannot stand here.", token);
    return new ModelError(`an operator is missing. To multiply, write "${before.text}*${token.text}".`, token);
  }
}
