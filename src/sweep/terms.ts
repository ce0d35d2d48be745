// The grammar of reports, for sweeps and fits. A report is a formula of the model's language in parameters and terms.
import { type Token, tokenize } from "../language/syntax/lexer.js";
import { groupEnd } from "../language/syntax/token.js";
import { arrayName } from "../language/syntax/tree.js";
import { bindModel, type Model, matchName, quantityName } from "../problem/model.js";
import { ModelError } from "../support/errors.js";

/** These have many values in a run, and so give many rows. */
const LISTS = ["peaks", "argpeaks", "values"] as const;
const MEASURES = ["final", "max", "min", "argmax", "argmin", "integral", ...LISTS] as const;
const EXPONENTS = ["lyapunov", "lyapunov_error"] as const;
const WORDS = ["r0", "stable", ...EXPONENTS] as const;

export const KNOWN_TERMS = `X(time), ${MEASURES.map((name) => `${name}(X)`).join(", ")}, r0, stable and lyapunov(k)`;

/** What a run measures. */
export interface Term {
  readonly measure: "at" | (typeof MEASURES)[number] | (typeof WORDS)[number];
  /** A quantity's exact name, `t`, or a formula. Unset for a term that does not read the solution. */
  readonly of?: string;
  /** For `at`, the formula of the time. */
  readonly time?: string;
  /** For an exponent, its place among them, from 1. */
  readonly rank?: number;
}

export interface Report {
  /** The name of its column. */
  readonly label: string;
  readonly terms: readonly Term[];
  /** The text before, between and after the terms. Unset where the report is one term. */
  readonly around?: readonly string[];
}

/** Whether a report has a list of values in each run, and a row for each of them. */
export function isList(label: string): boolean {
  return LISTS.some((name) => label.startsWith(`${name}(`));
}

export function isExponent(label: string): boolean {
  return /^lyapunov(_error)?(\(\d+\))?$/.test(label);
}

export function formulaTokens(formula: string): Token[] {
  const tokens = tokenize(formula).slice(0, -1);
  let depth = 0;
  for (const { kind, value } of tokens) {
    depth += Number(value === "(") - Number(value === ")");
    if (kind === "break" || depth < 0) depth = Number.NaN;
  }
  if (depth !== 0) throw new ModelError("expected one formula, with matching brackets.");
  return tokens;
}

export function namesIn({ states, derived, params }: Model): string[] {
  return [...states, ...derived, ...Object.keys(params)];
}

/** The text in the round brackets that open at `open`, if it is one argument: max(a, b) is the plain function. */
function argumentAt(text: string, tokens: readonly Token[], open: number): string | undefined {
  const close = groupEnd(tokens, open) - 1;
  if (tokens[open]?.text !== "(" || tokens[close].value !== ")") return undefined;
  for (let k = open + 1; k < close; k = groupEnd(tokens, k)) {
    if ([",", "for"].includes(tokens[k].value)) return undefined;
  }
  return text.slice(tokens[open].to, tokens[close].from).trim();
}

/** The exact name where a text is a quantity, and otherwise the text, as a formula. */
function quantityIn(model: Model, text: string): string {
  const isName = text !== "t" && /^[\p{L}_][\p{L}\p{M}\p{Nd}_]*$/u.test(text);
  // A parameter changes in time where it follows an input.
  if (isName && !Object.hasOwn(model.params, text)) return quantityName(model, text);
  return matchName(text, [...model.states, ...model.derived]) ?? text;
}

/** The model's language itself reads an initial value, and a function of t alone at any time. */
function needsNoSolve(model: Model, name: string, time: string): boolean {
  if (model.source === undefined) return false;
  return Number(time) === model.span[0] || bindModel(model).symbolic?.stated.derived.get(name)?.onState === false;
}

/** The term that begins at a token, and the index of the token after it. */
function termAt(model: Model, text: string, tokens: readonly Token[], at: number): [Term, number] | undefined {
  const { kind, value, from } = tokens[at];
  if (kind !== "name") return undefined;
  let open = at + 1;
  while (tokens[open]?.text === "[") open = groupEnd(tokens, open);
  const argument = argumentAt(text, tokens, open);
  const end = groupEnd(tokens, open);
  if (model.space && !MEASURES.some((name) => name === value) && tokens[open]?.text === "(") {
    // u(0.5, 2) and u_x(0, 2) are values at a point and a time.
    let comma = open;
    for (let k = open + 1; k < end - 1; k = groupEnd(tokens, k)) if (tokens[k].value === ",") comma = k;
    if (comma > open && model.space.fields.some((name) => arrayName(name) === value || value.startsWith(`${name}_`))) {
      const time = text.slice(tokens[comma].to, tokens[end - 1].from).trim();
      return [{ measure: "at", of: `${text.slice(from, tokens[comma].to)} t)`, time }, end];
    }
  }
  const measure = MEASURES.find((name) => name === value);
  if (measure && argument) return [{ measure, of: quantityIn(model, argument) }, end];
  if (argument && argument !== "t" && [...model.states, ...model.derived].some((name) => arrayName(name) === value)) {
    const of = quantityIn(model, text.slice(from, tokens[open].from).trim());
    return needsNoSolve(model, of, argument) ? undefined : [{ measure: "at", of, time: argument }, end];
  }
  const word = WORDS.find((name) => name === value.toLowerCase().replace("₀", "0"));
  // No word is reserved: the model's own name comes first, unless r0 or lyapunov is the whole report.
  if (!word || (namesIn(model).includes(value) && (tokens.length > 1 || word === "stable"))) return undefined;
  if (word === "r0" || word === "stable") return [{ measure: word }, at + 1];
  if (argument === undefined) return [{ measure: word, rank: 1 }, at + 1];
  if (/^[1-9]\d*$/.test(argument)) return [{ measure: word, rank: Number(argument) }, end];
  throw new ModelError(`the exponents are counted from the largest, as in ${word}(1) and ${word}(2).`);
}

/** A single word, or a measure of a single quantity, has a standard spelling. Any other report is named as typed. */
function labelOf(model: Model, text: string, { measure, of, rank }: Term): string {
  if (of === undefined) return text.includes("(") ? `${measure}(${rank})` : measure;
  const isPlain = measure !== "at" && (of === "t" || namesIn(model).includes(of));
  return isPlain || isList(`${measure}(`) ? `${measure}(${of})` : text;
}

/** Finds the terms of a report. The model's parser judges the rest, as `Reports` compiles it. */
export function findTerms(model: Model, text: string): Report {
  const tokens = formulaTokens(text);
  const terms: Term[] = [];
  const around: string[] = [];
  let copied = 0;
  for (let at = 0; at < tokens.length; ) {
    const [term, end = at + 1] = termAt(model, text, tokens, at) ?? [];
    if (term) {
      terms.push(term);
      around.push(text.slice(copied, tokens[at].from));
      copied = tokens[end - 1].to;
    }
    at = end;
  }
  around.push(text.slice(copied));
  if (terms.length === 1 && around.join("") === "") return { label: labelOf(model, text, terms[0]), terms };
  const list = terms.find(({ measure }) => isList(`${measure}(`))?.measure;
  if (list) throw new ModelError(`${list} gives a list, so it must enclose the whole formula, as in ${list}(2*x).`);
  return { label: text, terms, around };
}
