import { ModelError } from "../../errors.js";
import { suggest } from "../../guards.js";
import { FUNCTION_NAMES } from "../graph/operations.js";
import { factorsOf } from "./token.js";
import { LIBRARY, type Reference } from "./tree.js";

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
    log2: ' Write "log(x)/log(2)".',
    log1p: ' Write "log(1 + x)".',
    expm1: ' Write "exp(x) - 1".',
    pow: ' Write "x^y".',
    ceil: ' Write "-floor(-x)".',
    round: ' Write "floor(x + 0.5)".',
  }),
);

/** The error for a name that the model does not define. */
export function unknownName({ token, name, args, indices }: Reference, known: readonly string[]): ModelError {
  const spelling = OTHER_SPELLINGS.get(name);
  const functions = [...FUNCTION_NAMES, ...LIBRARY.keys()];
  const factors = factorsOf(name, new Set(known));
  let fix = ADVICE.get(name);
  if (args.length > 0) {
    const define = ` Define it: "${name}(${args.length === 1 ? "x" : args.map((_, k) => `x${k + 1}`).join(", ")}) = …".`;
    const similar = name.length > 1 && suggest(name, [...known, ...functions]);
    fix ??= spelling ? ` Did you mean "${spelling}"?` : similar || `${define} Built in are: ${functions.join(" ")}.`;
  } else if (indices.length > 0) fix = ` Define it, as in "${name} = [1, 2]" or "${name}[i] = … for i in 1..n".`;
  else if (factors) fix = ` To multiply, write "${factors.join("*")}".`;
  else fix ??= `${suggest(name, [...known, "t", "pi"]).replace("?", "? If not,")} Define it: "${name} = …".`;
  return new ModelError(`unknown name "${name}".${fix.replace(", Define", ", define")}`, token);
}

/** The error for brackets after a name that is neither a function nor, with one value in them, a quantity in time. */
export function notCallable({ token, name, args }: Reference): ModelError {
  const builtIn = OTHER_SPELLINGS.has(name) ? ` The function is ${OTHER_SPELLINGS.get(name)}(…).` : "";
  const isZero = args[0].kind === "number" && args[0].value === 0;
  const fix = isZero ? `It is constant: write "${name}".` : `To multiply, write "${name}*(…)".`;
  const reason = args.length > 1 ? " of several values. Put indices in square brackets." : `. ${fix}`;
  return new ModelError(`${name} is not a function${reason}${builtIn}`, token);
}
