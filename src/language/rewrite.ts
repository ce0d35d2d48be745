import type { OperatorText } from "../operators/list.js";
import { OPERATORS, operatorIn } from "../operators/list.js";
import type { Params } from "../problem/model.js";
import { Faults } from "./faults.js";
import { indexValues } from "./passes/arrays.js";
import { plainStatements, readText } from "./passes/index.js";
import { parseStatements } from "./syntax/statement-parser.js";
import { definedName, ofKind, type Statement } from "./syntax/tree.js";
import { formulaTokens } from "./syntax/written.js";

/** A number to stand for a formula. Comments inside a formula of several lines stay, within brackets. */
function replacement(source: string, statement: Statement, value: number): string {
  const formula = formulaTokens(statement);
  const between = formula.slice(1).map((token, k) => source.slice(formula[k].to, token.from));
  const comments = between.filter((text) => /[#%]/.test(text)).join("");
  return comments === "" ? String(value) : `(${value}${comments})`;
}

export function withLines(source: string, lines: readonly string[]): string {
  const lineEnd = /\r\n|[\n\r]/.exec(source)?.[0] ?? "\n";
  const gap = lines.length > 0 && !/[\n\r]$/.test(source) ? lineEnd : "";
  return source + gap + lines.map((line) => line + lineEnd).join("");
}

/** A model's text with other values and, if given, another end. Names that it lacks are added. All else is kept. */
export function rewriteModel(source: string, values: Params, end?: number): string {
  const pending = new Map(Object.entries(values));
  const edits = new Map<number, { to: number; text: string }>();
  const setsElements = Object.keys(values).some((name) => name.includes("["));
  const faults = new Faults();
  for (const statement of setsElements
    ? plainStatements(source, faults).statements
    : readText(source, faults).written) {
    if ("target" in statement && statement.target.indices.length > 0) continue;
    const name = statement.kind === "initial" || statement.kind === "definition" ? definedName(statement) : "";
    const value = statement.kind === "span" ? end : pending.get(name);
    if (value === undefined) continue;
    pending.delete(name);
    const { formula, locals } = statement.written;
    // A formula under "for" stays in force for the other elements.
    const others = edits.get(formula.from)?.text ?? source.slice(formula.from, formula.to);
    const test = indexValues(locals, "==").join(" and ");
    const text = test ? `if(${test}, ${value}, ${others})` : replacement(source, statement, value);
    edits.set(formula.from, { to: formula.to, text });
  }
  let [result, copied] = ["", 0];
  for (const [from, { to, text }] of [...edits].sort(([a], [b]) => a - b)) {
    result += source.slice(copied, from) + text;
    copied = to;
  }
  return withLines(
    result + source.slice(copied),
    Array.from(pending, ([name, value]) => `${name} = ${value}`),
  );
}

/** A text that has a span. Where it had none, that runs from the time of the initial values to `end`. */
export function withSpan(source: string, end: number): string {
  const faults = new Faults();
  const { statements } = parseStatements(source, faults);
  if (faults.isExcused("t") || statements.some(({ kind }) => kind === "span")) return source;
  const states = new Set(ofKind(statements, "equation").map(({ target }) => target.name));
  const first = ofKind(statements, "initial").find(({ target }) => states.has(target.name));
  return withLines(source, [`t = ${first?.target.inside ?? 0} .. ${end}`]);
}

/** A text under another operator. A bare name keeps the words after the old one, and its parameters if it takes any. */
export function withOperatorLine(source: string, operator: OperatorText): string {
  const [line] = ofKind(parseStatements(source, new Faults()).statements, "operator");
  if (!line) return withLines(source, [`operator ${operator}`]);
  const [, name, ...rest] = line.written.tokens;
  const isBare = operator === operatorIn(operator);
  const kept = isBare && OPERATORS[operator].parameters ? name : rest.findLast(({ value }) => value === ")");
  const last = isBare ? (kept ?? name) : (rest.at(-1) ?? name);
  return source.slice(0, name.from) + operator + source.slice(last.to);
}
