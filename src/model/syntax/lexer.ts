import { ModelError, type SourceLocation } from "../../errors.js";

export interface Token extends SourceLocation {
  /** `break` ends a statement, and `end` the text. */
  readonly kind: "number" | "name" | "symbol" | "break" | "end";
  /** The standard spelling of `text`. */
  readonly value: string;
  /** Where `text` starts in the source, and where it stops. */
  readonly from: number;
  readonly to: number;
}

/** Each symbol's other spellings, as PDFs and word processors give them. */
const SPELLINGS: Readonly<Record<string, readonly string[]>> = {
  "-": ["−", "–", "—", "‐", "‑", "‒", "－"],
  "+": ["＋"],
  "*": ["×", "·", "⋅", "∙", "∗", "•"],
  "/": ["÷", "∕", "⁄"],
  "^": ["**", "ˆ"],
  "'": ["′", "’", "‘", "´", "ʹ", "ʼ"],
  "=": ["＝"],
  "<=": ["≤", "⩽"],
  ">=": ["≥", "⩾"],
  "!=": ["≠", "~="],
  "..": ["...", "…"],
  ",": ["،", "，"],
  ";": ["؛", "；"],
  "(": ["[", "{", "（"],
  ")": ["]", "}", "）"],
  "==": [],
  "<": [],
  ">": [],
};
const SYMBOLS = new Map(
  Object.entries(SPELLINGS).flatMap(([symbol, others]) => [symbol, ...others].map((text) => [text, symbol])),
);

const HINTS: Readonly<Record<string, string>> = {
  "&": 'Write "and".',
  "|": 'Write "or", or abs(x) for an absolute value.',
  "!": 'Write "not", or Gamma(n + 1) for a factorial.',
  "%": 'Start a comment with "#"; write mod(a, b) for a remainder, and 0.05 for 5%.',
  "√": "Write sqrt(x).",
  "?": "Write if(test, a, b).",
  ":": 'Write "name = value", or "t = 0 .. 10" for the span.',
  "\\": 'Write names without LaTeX commands: "beta" or "β".',
  ".": 'Write "*" to multiply, and "0.5" for a decimal.',
  "\ufffd": "The text was not decoded properly: save it as UTF-8, or pass the file's bytes.",
};

const DIGIT = "[0-9۰-۹٠-٩]";
const NUMBER = new RegExp(`(?:${DIGIT}+(?:[.٫](?!\\.)${DIGIT}*)?|[.٫]${DIGIT}+)(?:[eE][-+−–]?${DIGIT}+)?`, "y");
const NAME = /(?![ˆʹʼ])[\p{L}_](?:(?![ˆʹʼ])[\p{L}\p{M}\p{Nd}_₀-₉\u200c])*/uy;
const SUPERSCRIPT = /[⁻⁺]?[⁰¹²³⁴-⁹]+/y;
const LINE_BREAK = /\r\n|[\n\r\u0085\u2028\u2029]/y;
/** Spaces of any width, invisible marks, DOS's end-of-file mark, and comments. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: 0x1a is that mark
const BLANK = /[\p{Zs}\p{Cf}\t\v\f\x1a]+|#[^\n\r\u0085\u2028\u2029]*/uy;

/** Numbers that, as pasted, would read as arithmetic with another value; and what to write for each. */
const MISREADINGS: readonly (readonly [pattern: RegExp, reason: (...parts: string[]) => string])[] = [
  [
    /(\d+(?:\.\d+)?)\p{Zs}*[×·⋅]\p{Zs}*10([-−–]\d+|1\d|[1-9])(?![\d.eE^])/uy,
    (digits, power) => `a power of ten may have lost its superscript. Write ${digits}e${power}, or "*" to multiply.`,
  ],
  [
    /10([−–]\d+)(?![\d.eE^])/y,
    (power) => `a power of ten may have lost its superscript. Write 1e${power}, or put spaces around a minus.`,
  ],
  [
    /([01]|\d+(?=·0))·(?!10(?:[\^ˆ⁻⁺⁰¹²³⁴-⁹]|\*\*))(\d+)(?![\d.])/y,
    (whole, part) => `a raised dot between digits is ambiguous. Write ${whole}.${part} or ${whole}*${part}.`,
  ],
  [
    /(۰|[۰-۹]+(?=\/۰))\/([۰-۹]+)(?![۰-۹.٫])/y,
    (whole, part) => `a slash divides. Write ${whole}.${part} for a decimal.`,
  ],
];

function refuseMisreading(source: string, position: number, line: number, column: number): void {
  for (const [pattern, reason] of MISREADINGS) {
    pattern.lastIndex = position;
    const [text, ...parts] = pattern.exec(source) ?? [];
    if (text) throw new ModelError(reason(...parts).replace(/[−–]/, "-"), { line, column, text });
  }
}

/** Persian (U+06F0) and Arabic (U+0660) digits as ASCII ones. */
export function asciiDigits(text: string): string {
  return text.replace(/[۰-۹٠-٩]/g, (digit) => String(digit.charCodeAt(0) % 16));
}

/** A name in standard form: composed, with a PDF's mathematical italics and ligatures as plain letters. */
export function standardName(name: string): string {
  const plain = name.replace(/[\u{1d400}-\u{1d7ff}ℎﬀ-ﬆ]/gu, (letter) => letter.normalize("NFKC"));
  return asciiDigits(plain).normalize("NFC");
}

/** Splits a model's text into tokens. A line break inside brackets is a blank. */
export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  let position = 0;
  let line = 1;
  let column = 1;
  let depth = 0;
  let text = "";

  const matches = (pattern: RegExp): boolean => {
    pattern.lastIndex = position;
    text = pattern.exec(source)?.[0] ?? "";
    return text !== "";
  };
  const emit = (kind: Token["kind"], ...values: string[]): void => {
    for (const value of values) {
      tokens.push({ kind, value, text, line, column, from: position, to: position + text.length });
    }
  };
  const readSymbol = (): void => {
    text = [3, 2, 1].map((length) => source.slice(position, position + length)).find((s) => SYMBOLS.has(s)) ?? "";
    const symbol = SYMBOLS.get(text);
    if (symbol === undefined) throw unexpectedCharacter(source.codePointAt(position) ?? 0, line, column);
    if (symbol === "(") depth++;
    if (symbol === ")" && depth > 0) depth--;
    emit(symbol === ";" ? "break" : "symbol", symbol);
  };

  for (; position < source.length; position += text.length) {
    if (matches(LINE_BREAK)) {
      if (depth === 0) emit("break", "\n");
      line++;
      column = 1;
      continue;
    }
    if (matches(NUMBER)) {
      refuseMisreading(source, position, line, column);
      emit("number", asciiDigits(text).replace("٫", ".").replace(/[−–]/, "-"));
    } else if (matches(NAME)) emit("name", standardName(text));
    else if (matches(SUPERSCRIPT)) {
      emit("symbol", "^");
      emit("number", text.normalize("NFKC").replace("−", "-"));
    } else if (matches(/″/y)) emit("symbol", "'", "'");
    else if (!matches(BLANK)) readSymbol();
    column += [...text].length;
  }
  text = "";
  emit("end", "");
  return tokens;
}

function unexpectedCharacter(codePoint: number, line: number, column: number): ModelError {
  const character = String.fromCodePoint(codePoint);
  const code = `U+${codePoint.toString(16).toUpperCase().padStart(4, "0")}`;
  // Bytes in another code page are read as Windows-1252, and come out in this range.
  const encoding =
    codePoint >= 0x80 && codePoint <= 0xff ? " If it is not what you typed, save the file as UTF-8." : "";
  const hint = HINTS[character] ?? `Remove it, or put it in a comment after "#".${encoding}`;
  const text = /\p{C}/u.test(character) ? code : character;
  return new ModelError(`this character (${code}) has no meaning in a model. ${hint}`, { line, column, text });
}
