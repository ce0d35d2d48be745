import { LIMITS } from "../../support/limits.js";
import { GREEK_LETTERS } from "../../support/names.js";
import { isFunctionName } from "../../symbolic/operations.js";
import { CONDITION, declaresSpace } from "../space/notation.js";
import { brownianIn } from "./name-hints.js";
import { factorsOf, groupEnd, type Token } from "./token.js";
import { LIBRARY } from "./tree.js";

const symbol = (at: Token, value: string, kind: Token["kind"] = "symbol"): Token => ({ ...at, kind, value });

/** `\frac{dS}{dt}`, `\frac{d^a S}{dt^a}` and `\frac{d}{dt}` as `D_t^a S`. */
function derivative(at: Token, top: Token[], bottom: Token[]): Token[] | undefined {
  const [first] = top;
  const state = /^(?:partial$|[d∂])(.*)/.exec(first?.value)?.[1];
  if (state === undefined || !/^(partial|[d∂])t($|\^)/.test(bottom.map(({ value }) => value).join("")))
    return undefined;
  const end = top[1]?.value === "^" ? groupEnd(top, 2) : 1;
  const order = end > 1 ? top.slice(2, end) : [symbol(at, "1", "number")];
  const named = state ? [{ ...first, value: state }] : [];
  const head = [symbol(at, "D_t", "name"), symbol(at, "^"), symbol(at, "("), ...order, symbol(at, ")")];
  return [...head, ...named, ...top.slice(end)];
}

function withoutFractions(tokens: readonly Token[], depth = 0): Token[] {
  const parts: Token[][] = [];
  for (let k = 0; k < tokens.length; k++) {
    const at = tokens[k];
    if (at.value !== "\\frac" || depth > LIMITS.nesting) {
      parts.push([at]);
      continue;
    }
    const middle = groupEnd(tokens, k + 1);
    const end = groupEnd(tokens, middle);
    const [top, bottom] = [tokens.slice(k + 1, middle), tokens.slice(middle, end)].map((part) => {
      // As in \frac12, one character or one command needs no braces.
      if (part[0]?.text === "{" && part.at(-1)?.text === "}") return withoutFractions(part.slice(1, -1), depth + 1);
      return part[0]?.kind !== "symbol" && /^(\\|.$)/.test(part[0]?.text) && part;
    });
    if (!top || !bottom) return [...parts.flat(), symbol(at, "put both parts in braces: \\frac{a}{b}.", "error")];
    const [open, close] = [symbol(at, "("), symbol(tokens[end - 1], ")")];
    parts.push(
      derivative(at, top, bottom) ?? [open, open, ...top, close, symbol(at, "/"), open, ...bottom, close, close],
    );
    k = end - 1;
  }
  return parts.flat();
}

/** What the left-hand sides tell of each name. It decides whether `a(…)` and `a[…]` are products. */
type Role = "value" | "varying" | "array" | "function" | "state";

/** The names in a `noise` line, up to any `for`. */
function noiseNames(tokens: readonly Token[]): string[] {
  if (tokens[0].value !== "noise" || tokens[1]?.kind !== "name") return [];
  return tokens.filter((_, k) => k === 1 || tokens[k - 1]?.value === ",").map(({ value }) => value);
}

/** Whether a text declares noise, or has a dW and gives no d a value. */
function hasDifferentials(statements: readonly Token[][]): boolean {
  if (statements.some((tokens) => noiseNames(tokens).length > 0)) return true;
  const afterD = statements.flatMap((tokens) => tokens.filter((_, k) => tokens[k - 1]?.value === "d"));
  return afterD.some(({ value }) => brownianIn(`d${value}`)) && !afterD.some(({ value }) => "=(".includes(value));
}

/** `\mathrm{d}W` as `dW`. */
function withDifferentials(tokens: readonly Token[]): Token[] {
  const opens = (k: number): boolean => /^\\.*\{\s*d\s*\}$/.test(tokens[k]?.text) && tokens[k + 1]?.kind === "name";
  return tokens.flatMap((token, k) => (opens(k) ? [] : opens(k - 1) ? { ...token, value: `d${token.value}` } : token));
}

function rolesIn(statements: readonly Token[][]): Map<string, Role> {
  const roles = new Map<string, Role>([["t", "value"]]);
  for (const tokens of statements) {
    let start = 0;
    if (declaresSpace(tokens)) roles.set(tokens[1].value, "value");
    if (tokens[0].value === CONDITION) continue;
    for (const name of noiseNames(tokens)) {
      const role = tokens.some(({ text }) => text === "[") ? "array" : "varying";
      roles.set(name, role).set(`d${name}`, role).set("dt", "value");
    }
    tokens.forEach(({ value }, k) => {
      if (tokens[k - 1]?.value === "for" && !roles.has(value)) roles.set(value, "value");
    });
    for (let k = 0; k < tokens.length; k++) {
      const { value } = tokens[k];
      if (value === "(") k = groupEnd(tokens, k) - 1;
      if (value === ",") start = k + 1;
      if (value !== "=") continue;
      const head = tokens.slice(start, k);
      const isEquation = head.some((token) => "^'/".includes(token.value));
      const from = head[1]?.value === "^" ? groupEnd(head, 2) : 0;
      const at = head.findIndex(({ kind, value }, j) => j >= from && kind === "name" && value[0] !== "_");
      const name = head[at]?.value.slice(head.at(-1)?.value === "dt" ? 1 : 0);
      const isArray = head[at + 1]?.text === "[" || tokens[k + 1]?.text === "[";
      const quantity =
        tokens.find(({ value }, j) => j > k && /^[t=]$/.test(value))?.value === "t" ? "varying" : "value";
      const role = isArray ? "array" : isEquation ? "state" : head.length > 1 ? "function" : quantity;
      if (name === "integral" && head.some((token) => token.value === "for")) continue;
      if (roles.get(name) !== "state") roles.set(name, role);
      for (const token of head.slice(at + 1))
        if (token.kind === "name" && !roles.has(token.value)) roles.set(token.value, "value");
      start = k + 1;
    }
  }
  return roles;
}

/** Whether the bracket at `open` holds the arguments or the indices of `name`, and not a factor. */
function belongsTo(name: string, role: Role | undefined, tokens: readonly Token[], open: number): boolean {
  if (role === "function" || role === "array" || /^[∂∫@]/.test(name)) return true;
  if (open === 1 && /^(at|every|when|m..imi[sz]e|normali[sz]ation)$/.test(name)) return true;
  if (role === undefined && (isFunctionName(name) || /^(integral|and|or|not|in)$/.test(name) || LIBRARY.has(name)))
    return true;
  if (!tokens[open].text.endsWith("(")) return false;
  const end = groupEnd(tokens, open) - 1;
  if (end === open + 2 || tokens[open + 1]?.value === "t") return true;
  for (let k = open + 1; k < end; k = groupEnd(tokens, k)) if (tokens[k].value === ",") return true;
  if (role !== "state" && role !== "varying") return false;
  // The t of y(\frac{t}{2}) stands in the fraction's brackets.
  if (tokens.slice(open, end).find(({ value }) => value !== "(")?.value === "t") return true;
  for (let k = open + 1; k < end; k = groupEnd(tokens, k)) if (tokens[k].value === "t") return true;
  return false;
}

/** Splits `SI` into known names, reads `I^2(t)` as `I(t)^2` and `e^{x}` as `exp(x)`, and writes the `*` of `r(1 - x)`. */
function withProducts(written: readonly Token[], roles: ReadonlyMap<string, Role>): Token[] {
  const tokens = written.flatMap((token, k) => {
    const { kind, value, text } = token;
    const isWord = roles.has(value) || isFunctionName(value) || /^(\\[a-zA-Z]+|in|pi|dt)$/.test(text);
    const factors = kind === "name" && !isWord && k > 0 && factorsOf(value, roles);
    return factors ? factors.map((factor) => ({ ...token, value: factor })) : token;
  });
  const result: Token[] = [];
  for (let k = 0; k < tokens.length; k++) {
    const { kind, value } = tokens[k];
    result.push(tokens[k]);
    if (kind !== "name" || (tokens[k - 1]?.value === "^" && /^D(_|$)/.test(tokens[k - 2]?.value))) continue;
    const role = roles.get(value);
    const power = tokens[k + 1]?.value === "^" && role && role !== "value" ? groupEnd(tokens, k + 2) : 0;
    if (power && tokens[power]?.value === "(" && tokens[power + 1]?.value === "t") {
      tokens.splice(k + 1, 0, ...tokens.splice(power, groupEnd(tokens, power) - power));
    }
    const next = tokens[k + 1];
    if (value === "e" && !role && next?.value === "^" && tokens[k + 2]?.text === "{") {
      result[result.length - 1] = symbol(tokens[k++], "exp", "name");
    }
    if (next?.value !== "(") continue;
    if (value === "sqrt" && next.text === "[") result.push(symbol(next, "write this root as a power.", "error"));
    else if (!belongsTo(value, role, tokens, k + 1)) result.push(symbol(next, "*"));
  }
  return result;
}

/** Rewrites the statements that hold LaTeX into the tokens of the plain language. */
export function readLatexStatements(statements: readonly Token[][]): Token[][] {
  const plain = (hasDifferentials(statements) ? statements.map(withDifferentials) : statements).map((tokens) =>
    tokens.some(({ latex }) => latex) ? withoutFractions(tokens.map((token) => ({ ...token, latex: true }))) : tokens,
  );
  const roles = rolesIn(plain);
  if (roles.has("pi")) roles.set("π", roles.get("pi") as Role);
  // A command prints as its letter, so the model's own π or Γ comes before what is built in.
  const asLetter = (token: Token): Token => {
    const letter = /^\\(pi|Gamma)$/.test(token.text) ? (GREEK_LETTERS.get(token.value) as string) : "";
    return roles.has(letter) ? { ...token, value: letter } : token;
  };
  return plain.map((tokens) => (tokens[0].latex ? withProducts(tokens.map(asLetter), roles) : tokens));
}
