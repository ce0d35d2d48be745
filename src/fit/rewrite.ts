import type { Params } from "../model/model.js";
import { type Token, tokenize } from "../model/syntax/lexer.js";
import { parseStatements } from "../model/syntax/statement-parser.js";

/** The tokens after the first `mark` from index `first` on, up to the end of the statement. */
function tokensAfter(tokens: readonly Token[], first: number, mark: string): Token[] {
  let from = first;
  while (tokens[from].value !== mark) from++;
  let to = ++from;
  while (tokens[to].kind !== "break" && tokens[to].kind !== "end") to++;
  return tokens.slice(from, to);
}

/** A number to stand for `formula`. Comments inside a formula of several lines stay, within brackets. */
function replacement(source: string, formula: readonly Token[], value: number): string {
  const between = formula.slice(1).map((token, k) => source.slice(formula[k].to, token.from));
  const comments = between.filter((text) => text.includes("#")).join("");
  return comments === "" ? String(value) : `(${value}${comments})`;
}

/** A model's text with other values and, if given, another end. Names that it lacks are added. All else is kept. */
export function rewriteModel(source: string, values: Params, end: number | undefined): string {
  const tokens = tokenize(source);
  const indexAt = new Map(tokens.map((token, k) => [token.from, k]));
  const pending = new Map(Object.entries(values));
  let text = "";
  let copied = 0;
  for (const statement of parseStatements(source)) {
    const { kind, token } = statement;
    const name = kind === "initial" ? statement.target.label : kind === "definition" ? token.value : "";
    const value = kind === "span" ? end : pending.get(name);
    if (value === undefined) continue;
    pending.delete(name);
    const formula = tokensAfter(tokens, indexAt.get(token.from) as number, kind === "span" ? ".." : "=");
    text += source.slice(copied, formula[0].from) + replacement(source, formula, value);
    copied = formula[formula.length - 1].to;
  }
  text += source.slice(copied);
  const lineEnd = /\r\n|[\n\r]/.exec(source)?.[0] ?? "\n";
  if (pending.size > 0 && !/[\n\r]$/.test(text)) text += lineEnd;
  return text + Array.from(pending, ([name, value]) => `${name} = ${value}${lineEnd}`).join("");
}
