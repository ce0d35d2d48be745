import { asciiDigits, standardName } from "../../support/names.js";
import { readSpaceNotation } from "../space/notation.js";
import { readLatexStatements } from "./latex.js";
import { withIntegrals } from "./latex-integrals.js";
import { plainName, type Reading, readLatex, readSubscript } from "./latex-words.js";
import { misreading, SYMBOLS, unexpectedCharacter } from "./spellings.js";
import { endsStatement, type Token } from "./token.js";

export type { Token };

const DIGIT = "[0-9۰-۹٠-٩]";
const NUMBER = new RegExp(`(?:${DIGIT}+(?:[.٫](?!\\.)${DIGIT}*)?|[.٫]${DIGIT}+)(?:[eE][-+−–]?${DIGIT}+)?`, "y");
/** A name that ends in `_`, and has no subscript after it. In `S_{t}` the braces hold the time. */
const namesWithUnderscore = (source: string): string[] =>
  source.match(/(?<![\p{L}\d_])[\p{L}\d_]+_(?:(?![\p{L}\d_{\\]|\*\^)|(?<!\bD_)(?=\{t\}))/gu) ?? [];
const SUPERSCRIPT = /[⁻⁺]?[⁰¹²³⁴-⁹]+/y;
const LINE_BREAK = /\r\n|[\n\r\u0085\u2028\u2029]/y;

/** Blanks are spaces of any width, invisible marks, DOS's end-of-file mark, and comments. */
const unicodeWords = (): typeof PLAIN_WORDS => ({
  name: /(?![ˆʹʼ])[\p{L}_](?:(?![ˆʹʼ])[\p{L}\p{M}\p{Nd}_₀-₉\u200c])*/uy,
  // biome-ignore lint/suspicious/noControlCharactersInRegex: 0x1a is that mark
  blank: /[\p{Zs}\p{Cf}\t\v\f\x1a]+|#[^\n\r\u0085\u2028\u2029]*/uy,
});
/** The same for plain ASCII. Unicode's classes take longer to compile than a model takes to read. */
const PLAIN_WORDS = { name: /[A-Za-z_]\w*/y, blank: /[ \t]+|#.*/y };

const PERCENT_COMMENT = /%[^\n\r\u0085\u2028\u2029]*/y;
const REST_OF_LINE = /.+/y;
/** The star of `\beta^*`. */
const STAR = /\^(?:\*|\\ast|\{(?:\*|\\ast)\})/y;
/** MATLAB's `...` and Python's `\` at the end of a line. */
const CONTINUATION = /(?:\.\.\.|\\)[ \t]*(?:[%#].*)?(?=[\n\r])/y;
const PERCENT = 'this may not be a comment. Start one with "#"; write mod(a, b) for a remainder, and 0.05 for 5%.';

const isValue = (token?: Token): boolean => token?.kind === "name" || token?.kind === "number" || token?.value === ")";

/** Splits a text into tokens. A line break inside brackets is a blank. */
class Lexer {
  private readonly tokens: Token[] = [];
  private position = 0;
  private line = 1;
  private column = 1;
  private text = "";
  private depth = 0;
  /** The latest break inside brackets. If "=" follows, a bracket was left open, and the statement ended there. */
  private skipped: { at: number; token: Token } | undefined;
  /** Whether the statement so far holds LaTeX, and how many environments are open. */
  private latex = false;
  private environments = 0;
  private continued = false;
  /** Whether this is between MATLAB's `%{` and `%}`. */
  private inComment = false;
  private readonly words: typeof PLAIN_WORDS;
  private readonly hasCommands: boolean;
  private readonly hasScripts: boolean;
  private readonly lastCommentEnd: number;
  private underscored: Set<string> | undefined;
  /** Comments after a value, each as the error that it is if it reads as a remainder. */
  private readonly percents: { at: number; token: Token; rest: string }[] = [];

  /** With `expectsCode`, R's `<-` also ends a statement whose bracket is open. Otherwise it is "less than minus" there. */
  constructor(
    private readonly source: string,
    private readonly expectsCode = false,
  ) {
    this.words = /[^ -~\t\r\n]/.test(source) ? unicodeWords() : PLAIN_WORDS;
    this.lastCommentEnd = source.lastIndexOf("%}");
    this.hasCommands = source.includes("\\");
    this.hasScripts = this.hasCommands || /&|[_^][{C]|_0/.test(source);
  }

  scan(): Token[] {
    for (; this.position < this.source.length; this.position += this.text.length) {
      if (this.matches(LINE_BREAK)) {
        if (!this.continued) this.emit("break", "\n");
        this.continued = false;
        this.line++;
        this.column = 1;
      } else {
        this.read();
        this.column += [...this.text].length;
      }
    }
    this.text = "";
    this.emit("end", "");
    if (this.percents.length > 0) this.refuseRemainders();
    return this.tokens;
  }

  private matches(pattern: RegExp): boolean {
    pattern.lastIndex = this.position;
    this.text = pattern.exec(this.source)?.[0] ?? "";
    return this.text !== "";
  }

  private token(kind: Token["kind"], value: string): Token {
    const { text, line, column, position: from } = this;
    return {
      kind,
      value,
      text,
      line,
      column,
      from,
      to: from + text.length,
      latex: this.latex || this.environments > 0,
    };
  }

  private emit(kind: Token["kind"], value: string): void {
    const { tokens, skipped } = this;
    if (kind === "break" && this.depth > 0) {
      if (tokens.at(-1)?.value !== ",") this.skipped = { at: tokens.length, token: this.token(kind, value) };
      if (value === ";") tokens.push(this.token("symbol", value));
      return;
    }
    if (skipped && (value === "=" || (this.expectsCode && this.assignsAfter(skipped.at)))) {
      tokens.splice(skipped.at, Number(skipped.token.value === ";"), skipped.token);
      this.depth = 0;
    }
    if (value === "(") this.depth++;
    if (value === ")" && this.depth > 0) this.depth--;
    if (this.depth === 0) this.skipped = undefined;
    tokens.push(this.token(kind, value));
    if (kind === "break") this.latex = false;
  }

  /** Whether R's ` <- ` stands here, in a line that cannot go on from the one that ends before token `at`. */
  private assignsAfter(at: number): boolean {
    const [before, first] = [this.tokens[at - 1], this.tokens[at]];
    if (!this.source.startsWith(" <- ", this.position - 1) || first?.kind !== "name") return false;
    if (before.text === "{") return /^[(),]$/.test(this.tokens[at - 2]?.text);
    return isValue(before) && ![before, first].some(({ value }) => /^(and|or|not)$/.test(value));
  }

  private take({ text, tokens }: Reading): void {
    this.text = text;
    for (const [kind, value] of tokens) this.emit(kind, value);
  }

  private read(): void {
    const { source, position } = this;
    const character = source[position];
    if (this.inComment && this.matches(REST_OF_LINE)) this.inComment = this.text.trim() !== "%}";
    else if (".\\".includes(character) && this.matches(CONTINUATION)) this.continued = true;
    else if (character === "%") this.readComment();
    else if (this.hasScripts && "\\{^_&~$".includes(character) && this.readLatex()) return;
    else if (this.matches(NUMBER)) {
      const { text } = this;
      const value = asciiDigits(text).replace("٫", ".").replace(/[−–]/, "-");
      const misread = this.words === PLAIN_WORDS ? undefined : misreading(source, position);
      this.take(misread ?? { text, tokens: [["number", value]] });
    } else if (this.matches(this.words.name)) this.emit("name", standardName(this.withSubscript()) + this.star());
    else if (this.matches(SUPERSCRIPT)) {
      this.emit("symbol", "^");
      this.emit("number", this.text.normalize("NFKC").replace("−", "-"));
    } else if (this.matches(/″/y)) {
      this.emit("symbol", "'");
      this.emit("symbol", "'");
    } else if (!this.matches(this.words.blank)) this.readSymbol();
  }

  private readSymbol(): void {
    const { source, position } = this;
    const text = [3, 2, 1].map((length) => source.slice(position, position + length)).find((s) => SYMBOLS.has(s));
    this.text = text ?? String.fromCodePoint(source.codePointAt(position) ?? 0);
    const symbol = SYMBOLS.get(this.text);
    if (symbol === undefined) this.emit("error", unexpectedCharacter(this.text));
    else this.emit(symbol === ";" ? "break" : "symbol", symbol);
  }

  /** The name just matched, with the subscript of `S_{h}`. Where `S_` is a name of its own, braces are brackets. */
  private withSubscript(): string {
    const { source, position, text } = this;
    if (!text.endsWith("_")) return text;
    this.underscored ??= new Set(namesWithUnderscore(source).flatMap((name) => [name, name.replace(/^d/, "")]));
    const subscript = this.underscored.has(text) ? "" : readSubscript(source, position + text.length - 1);
    this.text += subscript.slice(1);
    return text + plainName(subscript.slice(1));
  }

  /** Reads on over the star of `S^*`, if there is one. */
  private star(): string {
    STAR.lastIndex = this.position + this.text.length;
    const [star = ""] = STAR.exec(this.source) ?? [];
    this.text += star;
    return star && "_star";
  }

  private readLatex(): boolean {
    const { source, position, tokens } = this;
    const [character, before] = [source[position], tokens.at(-1)];
    const begins = !before || before.kind === "break";
    const aligns = begins || this.environments > 0 || /[=,]/.test(before.value) || this.matches(/& *=/y);
    const isPlain = { "&": !aligns, _: !begins, $: !this.hasCommands, "~": !this.hasCommands || this.matches(/~=/y) };
    const reading = isPlain[character as "&"] ? undefined : readLatex(source, position, isValue(before));
    if (!reading) return false;
    const [[kind, value] = [], ...rest] = reading.tokens;
    this.environments += Number(reading.text.startsWith("\\begin")) - Number(reading.text.startsWith("\\end"));
    if (!"{^_".includes(character) || reading.text.includes("\\")) this.latex = true;
    if (this.latex && !begins) before.latex = true;
    const subscript = kind === "name" ? readSubscript(source, position + reading.text.length) : "";
    this.text = reading.text + subscript;
    const suffix = kind === "name" ? plainName(subscript) + this.star() : "";
    this.take(suffix ? { text: this.text, tokens: [["name", value + suffix], ...rest] } : reading);
    return true;
  }

  private readComment(): void {
    const before = this.tokens.at(-1);
    this.text = "%";
    const token = this.token("error", PERCENT);
    this.matches(PERCENT_COMMENT);
    this.inComment = before?.line !== this.line && this.text.trim() === "%{" && this.position < this.lastCommentEnd;
    if (before?.line !== this.line || !isValue(before)) return;
    if (before.kind === "number" && before.to === this.position) this.tokens.push(token);
    else if (!before.value.includes("."))
      this.percents.push({ at: this.tokens.length, token, rest: this.text.replace(/#.*/, "") });
  }

  /** `t % 7` and `t % period` are refused: what follows the sign is a formula in the model's own names. */
  private refuseRemainders(): void {
    const names = new Set(this.tokens.map(({ value }) => value));
    for (const { at, token, rest } of this.percents.reverse()) {
      const formula = rest.split(";")[0].replace(/\b\d+\.?\d*(e[-+]?\d+)?/gi, "0");
      const words = formula.match(/[\p{L}\d_]+/gu) ?? [];
      // A comment may also be just the name of what its line gives: % S.
      const left = this.source.slice(Math.max(0, token.from - token.column + 1), token.from).split("=")[0];
      const isLabel = words.length === 1 && words[0] !== "0" && left.includes(words[0]);
      const isProse = isLabel || /[\p{L}\d] +[\p{L}\d]|[:"]|[^<>=!]=[^=]/u.test(formula) || words.length === 0;
      if (!isProse && words.every((word) => word === "0" || names.has(word))) this.tokens.splice(at, 0, token);
    }
  }
}

const JOINING = ["+", "-", "*", "/", "="];

/** The tokens of each statement. A line without "=" continues the one above, if an operator stands between them. */
export function statementTokens(source: string, expectsCode = false): Token[][] {
  const statements: Token[][] = [];
  let tokens: Token[] = [];
  let [isOpen, hasLatex] = [false, false];
  for (const token of new Lexer(source, expectsCode).scan()) {
    hasLatex ||= token.latex;
    if (!endsStatement(token)) {
      tokens.push(token);
      continue;
    }
    const above = statements[statements.length - 1];
    if (tokens.length > 0) {
      const joins = isOpen && [above[above.length - 1], tokens[0]].some(({ value }) => JOINING.includes(value));
      if (joins && tokens.every(({ value }, k) => k === 0 || value !== "="))
        for (const next of tokens) above.push(next);
      else statements.push(tokens);
      isOpen = true;
    }
    if (token.value === ";") isOpen = false;
    tokens = [];
  }
  const plain = readSpaceNotation(hasLatex ? statements.map(withIntegrals) : statements);
  return hasLatex ? readLatexStatements(plain) : plain;
}

/** A text's tokens, with a break after each statement but the last, and then an end. */
export function tokenize(source: string): Token[] {
  const statements = statementTokens(source);
  return statements.flatMap((tokens, k) => [...tokens, endAfter(tokens, k < statements.length - 1 ? "break" : "end")]);
}

/** The token that closes a statement. */
export function endAfter(tokens: readonly Token[], kind: "break" | "end" = "end"): Token {
  const last = tokens[tokens.length - 1];
  return { ...last, kind, value: "", text: "", from: last.to };
}
