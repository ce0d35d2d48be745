import type { OperatorName } from "../../operators/list.js";
import { OPERATOR_NAMES, OPERATORS } from "../../operators/list.js";
import { ModelError } from "../../support/errors.js";
import { joinNames } from "../../support/wording.js";
import { FONT } from "./latex-words.js";
import type { Token } from "./token.js";
import type { Syntax } from "./tree.js";

/** What the scripts of a derivative's `D` say, as in `{}^{ABC}_0 D_t`. */
export interface Scripts {
  readonly token: Token;
  readonly operator?: OperatorName | undefined;
  /** The operator's parameters, which follow the order. */
  readonly args: readonly Syntax[];
  /** The lower limit, where it is a number. `a` and `t_0` stand for the start. */
  readonly limit?: string | undefined;
}

export const isRiemannLiouville = ({ text }: Token): boolean => /(?<![A-Za-z])RL(?![A-Z])/.test(text);

/** Reads the tokens of a derivative, from its `D` to its state. */
export function scriptsOf([token, ...rest]: readonly Token[], args: readonly Syntax[]): Scripts {
  // The limit may also follow the order, as in D^{a}_{0+} and D^a_{0+}.
  const late = rest.some(({ value }) => /^_0|_0\+|_0_t/.test(value));
  if (token.text === "D" && !late) return { token, args };
  const markup = new RegExp(String.raw`${FONT}|\\(prescript|partial|.?frac.*)|D|t_\{?0`, "g");
  const words = `${token.text.replace(markup, " ")} ${late ? 0 : ""}`.match(/-?[\d.]+|[a-z]+|-/gi) ?? [];
  const isKind = (word: string): boolean =>
    /^[A-Z]{2}|^C/.test(word) || OPERATOR_NAMES.some((name) => OPERATORS[name].marks.includes(word));
  const kind = words.filter(isKind).join("").replace(/^RL$/, "");
  const operator = OPERATOR_NAMES.find((name) => OPERATORS[name].marks.includes(kind));
  const [limit, ...others] = new Set(words.filter((word) => !isKind(word) && word !== "t" && word !== "a"));
  if ((kind && !operator) || others[0] || (limit && Number.isNaN(+limit))) {
    const known = joinNames([...OPERATOR_NAMES.flatMap((name) => OPERATORS[name].marks[0] ?? []), "RL"]);
    const cause = `only the marks ${known} are read, for derivatives from the span's start to t.`;
    throw new ModelError(`${cause} For another kind, write D^ alone, and an "operator" line.`, token);
  }
  return { token, operator, args, limit };
}
