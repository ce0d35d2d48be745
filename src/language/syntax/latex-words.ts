import { INTEGRAL_SIGN } from "./latex-integrals.js";
import type { Token } from "./token.js";

/** A piece of LaTeX, and the tokens that it stands for. */
export interface Reading {
  readonly text: string;
  readonly tokens: readonly (readonly [kind: Token["kind"], value: string])[];
}

type Rule = readonly [pattern: RegExp, read: (...parts: string[]) => Reading["tokens"]];

const GROUP = String.raw`\{(?:[^{}]|\{[^{}]*\}){0,80}\}`;
const SPACE = String.raw`(?:[ \t]|\\[,;:! ]){0,9}`;
export const FONT = String.raw`\\(?:math[a-z]+|text[a-z]*|operatorname|boldsymbol|bm|rm)(?![a-z])`;
/** Each pattern is compiled when LaTeX is first met. */
const sticky = (pattern: string): RegExp => new RegExp(pattern, "y");

const SYMBOLS: Readonly<Record<string, string>> = {
  cdot: "*",
  times: "*",
  div: "/",
  le: "<=",
  leq: "<=",
  ge: ">=",
  geq: ">=",
  ne: "!=",
  neq: "!=",
  dots: "..",
  ldots: "..",
};

/** `\beta`, `{h}` and `\text{max}` without their markup. */
export function plainName(text: string): string {
  return text.replace(new RegExp(`${FONT}|[\\\\{}\\s^]`, "g"), "").replaceAll(",", "_");
}

function command(name: string): Reading["tokens"] {
  if (Object.hasOwn(SYMBOLS, name)) return [["symbol", SYMBOLS[name]]];
  if (name === "sum")
    return [["error", 'write a sum as in "sum(C[i, j]*I[j] for j in 1..n)", and S_i as S[i], with "for i in 1..n".']];
  return [["name", name.replace(/^arc/, "a")]];
}

function createRules(): Rule[] {
  const scripts = String.raw`(?:${SPACE}[_^](?:${FONT})?(?:${GROUP}|[A-Z]+?|\w)){1,2}`;
  const letterD = String.raw`(?:(?:${FONT})?\{D\}|D|\\partial)(?:_(?:${GROUP}|[\w*]))?(?= *\^)`;
  const environment = String.raw`\\begin\{(?:array|alignat\*?|alignedat)\}${GROUP}|\\(?:begin|end)${GROUP}`;
  const argument = String.raw`\s*(\{\s*\\?\w+(?:\{\w+\})?\s*\}|\\[a-zA-Z]+|[a-zA-Z])`;
  const size = String.raw`\\(?:left|right|[bB]igg?[lr]?)(?![a-z])\s*`;
  const layout = String.raw`\\(?:q?quad|nonumber|notag|displaystyle|rm)(?![a-z])|\\(?:label|tag|hspace)\*?${GROUP}`;
  const rules: [string, Rule[1]][] = [
    [String.raw`(?:\{${scripts}\}|(?:\{ *\})?${scripts})${SPACE}${letterD}`, () => [["name", "D_t"]]],
    [String.raw`(?:\\prescript${GROUP}${GROUP}|(?=\\partial_t))${letterD}`, () => [["name", "D_t"]]],
    [String.raw`${environment}|\\\\(?:\[[\d.]+[a-z]+\])?|\\[[\]]|\$+`, () => [["break", "\n"]]],
    [String.raw`${size}(?:\.|\\\{(?=\s*\\begin))|${layout}|\\[,;:! ()]|[&~]`, () => []],
    [String.raw`\^(?:\\prime|\{\\prime\})`, () => [["symbol", "'"]]],
    [
      String.raw`\\left\|`,
      () => [
        ["name", "abs"],
        ["symbol", "("],
      ],
    ],
    [String.raw`${size}[([]|(?:${size})?\\\{`, () => [["symbol", "("]]],
    [String.raw`${size}[)\]|]|(?:${size})?\\\}`, () => [["symbol", ")"]]],
    [
      String.raw`\\(d?)dot(?![a-z])${argument}`,
      (twice, name) => [["name", plainName(name)], ...Array(twice ? 2 : 1).fill(["symbol", "'"])],
    ],
    [String.raw`\\int(?:\\limits)? *_`, () => [["symbol", INTEGRAL_SIGN]]],
    [String.raw`\\(bar|hat|tilde)${argument}`, (accent, name) => [["name", `${plainName(name)}_${accent}`]]],
    [
      String.raw`\\[dtc]?frac(?![a-z]) *([^\W_]?) *([^\W_]?)`,
      (...parts) => [
        ["symbol", "\\frac"],
        ...parts.filter(Boolean).map((part) => [part > "9" ? "name" : "number", part] as const),
      ],
    ],
    [String.raw`\\(?:text[a-z]*|mathrm|mbox)\{[\s~]*(?:[wW]here|[wW]ith)(?![a-z])[^{}]*\}`, () => [["break", "\n"]]],
    [`${FONT}${argument}`, (name) => [["name", plainName(name)]]],
    [String.raw`\\([a-zA-Z]+)`, command],
  ];
  return rules.map(([pattern, read]) => [sticky(pattern), read]);
}

let rules: Rule[] | undefined;
let subscript: RegExp | undefined;

/** Reads the LaTeX at `position`, if there is any. A `^` or `_` that follows a value is no prescript. */
export function readLatex(source: string, position: number, followsValue: boolean): Reading | undefined {
  rules ??= createRules();
  for (const [pattern, read] of followsValue && "^_".includes(source[position]) ? rules.slice(1) : rules) {
    pattern.lastIndex = position;
    const [text, ...parts] = pattern.exec(source) ?? [];
    if (text) return { text, tokens: read(...parts) };
  }
  return undefined;
}

/** The subscript that starts at `position`, as in `_1`, `_{hv}` and `_\alpha`; or nothing. */
export function readSubscript(source: string, position: number): string {
  subscript ??= sticky(String.raw`_(?:(?:${FONT})?${GROUP}|\\[a-zA-Z]+|\*|[a-zA-Z\d]+)`);
  subscript.lastIndex = position;
  return subscript.exec(source)?.[0] ?? "";
}
