import { ModelError, type SourceLocation } from "../../support/errors.js";
import { suggest } from "../../support/guards.js";
import { GREEK_LETTERS } from "../../support/names.js";
import { FUNCTION_NAMES, isFunctionName } from "../../symbolic/operations.js";
import { factorsOf } from "./token.js";
import { LIBRARY, type Reference, type Statement } from "./tree.js";
import { formulaText, formulaTokens } from "./written.js";

const OTHER_SPELLINGS = new Map(
  Object.entries({
    gamma: "Gamma",
    Γ: "Gamma",
    arcsin: "asin",
    arccos: "acos",
    arctan: "atan",
    heav: "heaviside",
    ifelse: "if",
  }),
);

/** For names that are not built in, and whose nearest name would mean something else. */
const ADVICE = new Map(
  Object.entries({
    e: ' For a power of Euler\'s number, write "exp(x)"; otherwise define it: "e = …".',
    erf: ' Define it: "erf(x) = sign(x)*(1 - exp(-x^2)*mittagLeffler(-abs(x), 0.5))".',
    erfc: ' Define it: "erfc(x) = exp(-x^2)*mittagLeffler(-x, 0.5)".',
    log2: ' Define it: "log2(x) = log(x)/log(2)".',
    log1p: ' Define it: "log1p(x) = log(1 + x)".',
    expm1: ' Define it: "expm1(x) = exp(x) - 1".',
    pow: ' Define it: "pow(x, y) = x^y".',
    ceil: ' Define it: "ceil(x) = -floor(-x)".',
    round: ' Define it: "round(x) = floor(x + 0.5)".',
  }),
);

const LETTER_NAMES = /* @__PURE__ */ new Map(Array.from(GREEK_LETTERS, ([name, letter]) => [letter, name]));

/** `beta_1` for `β_1`. */
const spelledOut = (name: string): string => name.replace(/[α-ω]/g, (letter) => LETTER_NAMES.get(letter) ?? letter);

/** Where the known names begin that `aSI` ends in; or 0. */
function productStart(name: string, known: readonly string[]): number {
  const names = new Set(known);
  const startsProduct = (_: string, k: number) => k > 0 && name[k - 1] !== "_" && factorsOf(name.slice(k), names);
  return Math.max(0, name.split("").findIndex(startsProduct));
}

/** The Brownian motion that `dW`, `dB_1`, `dW_t` or `W'` would belong to, by the names that papers use. */
export const brownianIn = (name: string): string | undefined =>
  /^d([WB](?:\d+|_\w+?)??)(?:_t)?$|^([WB](?:\d+|_\w+)?)'$/.exec(name)?.slice(1).join("");

/** The error for a name that the model does not define. */
export function unknownName({ token, name, args, indices }: Reference, known: readonly string[]): ModelError {
  const source = brownianIn(name);
  if (source && !known.includes(source)) {
    const line = `noise ${source}${indices.length > 0 ? "[i] for i in 1..n" : ""}`;
    return new ModelError(`unknown name "${name}". If ${source} is a Brownian motion, add the line "${line}".`, token);
  }
  const spelling = OTHER_SPELLINGS.get(name);
  const functions = [...FUNCTION_NAMES, ...LIBRARY.keys()];
  const factors = factorsOf(name, new Set(known));
  // In TeX, k_NI is k_N times I.
  const cut = token.latex && /(?<!\\[a-zA-Z]*)[a-zA-Z]$/.test(token.text) ? productStart(name, known) : 0;
  const twin = known.find((other) => spelledOut(other) === spelledOut(name));
  let fix = ADVICE.get(name);
  if (args.length > 0) {
    const define = ` Define it: "${name}(${args.length === 1 ? "x" : args.map((_, k) => `x${k + 1}`).join(", ")}) = …".`;
    const similar = name.length > 1 && suggest(name, [...known, ...functions]);
    fix ??= spelling ? ` Did you mean "${spelling}"?` : similar || `${define} Built in are: ${functions.join(" ")}.`;
  } else if (indices.length > 0) fix = ` Define it, as in "${name} = [1, 2]" or "${name}[i] = … for i in 1..n".`;
  else if (twin) fix = ` Did you mean "${twin}"?`;
  else if (factors) fix = ` To multiply, write "${factors.join("*")}".`;
  else if (cut) fix = ` If it is ${name.slice(0, cut)}*${name.slice(cut)}, define "${name.slice(0, cut)} = …".`;
  else if (!fix) {
    const similar = suggest(name, [...known, "t", "pi"]);
    const define = `${similar ? `${similar} If not, define` : " Define"} it: "${name} = …".`;
    return new ModelError(`unknown name "${name}".${define}`, token, "undefined-name");
  }
  return new ModelError(`unknown name "${name}".${fix}`, token);
}

/** How a name would be defined as a function: of the name that its formula shares with the call, or of its only one. */
function asFunction({ name, inside }: Reference, definition: Statement): string {
  const isBuiltIn = (word: string): boolean => isFunctionName(word) || LIBRARY.has(word) || word === "pi";
  const used = formulaTokens(definition).filter(({ kind, value }) => kind === "name" && !isBuiltIn(value));
  const names = [...new Set(used.map(({ value }) => value))];
  const shared = names.filter((other) => inside.split(/[^\p{L}\d_]/u).includes(other));
  const [argument, second] = shared.length > 0 ? shared : names;
  const form = second ? `${name}(x) = …` : `${name}(${argument}) = ${formulaText(definition)}`;
  return argument ? ` For a function, name its argument: "${form}".` : "";
}

/** The error for brackets after a name that is neither a function nor, with one value in them, a quantity in time. */
export function notCallable(call: Reference, definition?: Statement, where: SourceLocation = call.token): ModelError {
  const { name, args, inside } = call;
  const declare = definition ? asFunction(call, definition) : "";
  // Nobody puts a lone name or number in brackets to multiply by it.
  let fix = (declare && /^[\p{L}\d_.]+$/u.test(inside) ? "" : ` To multiply, write "${name}*(…)".`) + declare;
  if (inside === "0") fix = ` It is constant: write "${name}".`;
  if (args.length > 1)
    fix = declare
      ? ` Name its arguments: "${name}(x, y) = …".`
      : " Put indices in square brackets, and a point in a decimal.";
  const builtIn = OTHER_SPELLINGS.has(name) ? ` The function is ${OTHER_SPELLINGS.get(name)}(…).` : "";
  return new ModelError(`${name} is not a function.${fix}${builtIn}`, where);
}
