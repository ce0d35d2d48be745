import { groupEnd, type Token } from "./token.js";

/** The token for `\int_`. Its limits follow as they stand. */
export const INTEGRAL_SIGN = "\\int";

/** The variable, where `ds` or `d\theta` stands at `at` and ends the integral; and the index after it. */
function differentialAt(tokens: readonly Token[], at: number): [variable: Token, end: number] | undefined {
  const [{ kind, value }, next] = [tokens[at], tokens[at + 1]];
  if (kind !== "name" || value[0] !== "d" || (value === "d" && next?.kind !== "name")) return undefined;
  const [variable, end] = value === "d" ? [next, at + 2] : [{ ...tokens[at], value: value.slice(1) }, at + 1];
  const ends = !tokens[end] || /^([-+=),.<>]|for)$/.test(tokens[end].value) || differentialAt(tokens, end);
  return ends ? [variable, end] : undefined;
}

/** `\int_a^b f ds` as `integral(f for s in a .. b)`. */
export function withIntegrals(written: Token[]): Token[] {
  let tokens = written;
  // The inner one of two is the later.
  for (let at = tokens.length - 1; at >= 0; at--) {
    const sign = tokens[at];
    if (sign.value !== INTEGRAL_SIGN) continue;
    const word = (value: string, kind: Token["kind"] = "name"): Token => ({ ...sign, kind, value });
    const [open, close] = [word("(", "symbol"), word(")", "symbol")];
    const caret = groupEnd(tokens, at + 1);
    const first = groupEnd(tokens, caret + 1);
    const found: [index: number, variable: Token, end: number][] = [];
    for (let k = first; k < tokens.length && !/^[=)]$/.test(tokens[k].value); k = groupEnd(tokens, k)) {
      const differential = differentialAt(tokens, k);
      if (differential) found.push([k, ...differential]);
    }
    // In "… - dI + … ds", the I is no variable of integration, as the ds is marked by a space or an upright d.
    const isMarked = ([k]: (typeof found)[number]): boolean =>
      tokens[k].text[0] === "\\" || !/^[-+]$/.test(tokens[k - 1].value);
    const [last, variable, end] = found.find(isMarked) ?? [];
    if (tokens[caret]?.value !== "^" || !variable || variable.value === "t")
      return [word('write both limits, and a variable other than t, as in "\\int_0^1 y(t - s) ds".', "error")];
    const limit = (from: number, to: number): Token[] => [open, ...tokens.slice(from, to), close];
    const integrand = last === first ? [word("1", "number")] : tokens.slice(first, last);
    const range = [
      word("for"),
      variable,
      word("in"),
      ...limit(at + 1, caret),
      word("..", "symbol"),
      ...limit(caret + 1, first),
    ];
    tokens = [
      ...tokens.slice(0, at),
      word("integral"),
      { ...open, text: "(" },
      ...integrand,
      ...range,
      close,
      ...tokens.slice(end),
    ];
  }
  return tokens;
}
