import { ModelError } from "../../errors.js";
import { type Token, textOf } from "./token.js";
import type { Statement } from "./tree.js";

/** The longest statement that a hint repeats. */
const LONGEST = 400;

export function formulaTokens({ written: { tokens, formula } }: Statement): Token[] {
  return tokens.filter(({ from, to }) => from >= formula.from && to <= formula.to);
}

/** A statement's right-hand side, as typed. */
export const formulaText = (statement: Statement): string => textOf(formulaTokens(statement));

/** Its `for` clauses, as typed, after a space. */
export function loopsText({ written: { tokens, formula } }: Statement): string {
  return ` ${textOf(tokens.filter(({ from }) => from >= formula.to))}`.trimEnd();
}

/** The hint for an equation that is written as another language would. */
export function equationHint(state: string, formula: string): string {
  return `for an equation, write "${state}' = ${formula}", or "D^alpha ${state} = …" for another order.`;
}

/** `y(1)` as `y[1]`, throughout a text. */
export function withIndices(text: string, name: string): string {
  return text.replace(/([\p{L}\d_]+)\((\d+)\)/gu, (all, found, index) => (found === name ? `${name}[${index}]` : all));
}

const listed = (assignments: string): string =>
  assignments.replace(/,? *(?<![\w.])([\p{L}_][\p{L}\d_.]*) *=/gu, "; $1 =").slice(2);

/** Statements of MATLAB, Python, R, Julia and XPPAUT, each with what to write for it. */
const FOREIGN: readonly (readonly [pattern: RegExp, reason: (...parts: string[]) => string])[] = [
  [
    /^(\S+?) ?(?:=|<-) ?(?:(?:@|function) ?\((.*?)\)|lambda (.*?):|\(?([^()]*?)\)? ?->) ?(.*)/,
    (name, a, b, c, body) => `for a function, write "${name}(${a ?? b ?? c}) = ${body}".`,
  ],
  [
    /^(?:else)?if ?(.+?)(?: then\b| ?[:{]|(?= [^ =<>]+ ?(?:=[^=]|<-))|$) ?(.*?)[ ,;]*(?:\}|\bend(?:if)?)?$/,
    (test, jumps) =>
      `for an event, write "when ${test}: ${jumps.replaceAll(";", ",") || "…"}". For a rate that switches, use if(test, a, b).`,
  ],
  [
    /^global (-?)\d \{?(.+?)\}? ?\{(.*)\}/,
    (falls, test, jumps) =>
      `for an event, write "when ${test} ${falls ? "<=" : ">="} 0: ${jumps.replaceAll(";", ", ")}".`,
  ],
  [
    /^(D ?\^.*?(\w+)\((\d+)\) ?=.*)/,
    (all, name, index) =>
      `for an element, write "${withIndices(all, name)}", and "${name}[${index}](0) = …" for its initial value.`,
  ],
  [/^for (\w+) ?(?:=|in)/, (i) => `there are no loops. End each statement with its range: "… for ${i} in 1..n".`],
  [/^(?:p|par|params?|parameters?|number|aux|const) (\w+ ?=.*)/, (rest) => `write "${listed(rest)}".`],
  [/^(?:i|init) (\w+ ?=.*)/, (rest) => `write "${listed(rest).replaceAll(" =", "(0) =")}".`],
  [/^@.*\btotal ?= ?([\d.e]+)/i, (end) => `write "t = 0 .. ${end}".`],
  [
    /^\S+ ?(?:=|<-) ?(?:c|list)\((\w+ ?=.*)\)/,
    (rest) => `write "${listed(rest)}", with "(0)" after the name of each state.`,
  ],
  [/^(\S+) ?(?:=|<-) ?(?:c\((.*)\)|(?:np\.)array\(\[(.*)\]\))$/, (name, a, b) => `write "${name} = [${a ?? b}]".`],
  [/\b((?:np|numpy|math)\.)\w/, (prefix) => `leave out "${prefix}", here and elsewhere.`],
  [
    /^(?:@|(?:end|done|function|def|return|import|from|using|library|clear|clc|close|global|figure|plot)\b(?! ?=)|[})]+$)/,
    () => "this is program code. Remove it: a model has only equations, values and a span.",
  ],
];

/** The error for a statement that cannot be read, where it is in a language that has a counterpart here. */
export function foreignHint(tokens: readonly Token[]): ModelError | undefined {
  const text = textOf(tokens);
  for (const [pattern, reason] of text.length > LONGEST || /^if ?=/.test(text) ? [] : FOREIGN) {
    const parts = pattern.exec(text);
    if (parts) return new ModelError(reason(...parts.slice(1)), tokens[0]);
  }
  return undefined;
}
