import type { Token } from "../syntax/token.js";
import { literal, named, ofKind, operation, type Statement, type Syntax } from "../syntax/tree.js";
import { type Fields, TIME } from "./fields.js";

/** A time within this share of a jump's is that of the jump. */
const NEAR = 1e-13;

/** The two sides of each comparison in a formula that depends on t alone. */
function switchesIn(syntax: Syntax, fields: Fields): (readonly Syntax[])[] {
  if (syntax.kind === "number" || !(fields.dependence(syntax) & TIME)) return [];
  if (syntax.kind === "operation" && /^[lg][te]$/.test(syntax.op) && fields.dependence(syntax) === TIME)
    return [syntax.args];
  const formula = syntax.kind === "reference" ? fields.definitions.get(syntax.name)?.value : undefined;
  return [...syntax.args, ...(formula ? [formula] : [])].flatMap((part) => switchesIn(part, fields));
}

/** A test that fails at the start, at the times of events, and where a boundary condition switches with t. */
export function isBetweenJumps(written: readonly Statement[], fields: Fields, token: Token): Syntax | undefined {
  const [span] = ofKind(written, "span");
  if (!span) return undefined;
  const t = named(token, "t");
  const pairs = ofKind(written, "condition").flatMap(({ left, value }) =>
    [left, value].flatMap((side) => switchesIn(side, fields)),
  );
  for (const { token: word, args, from = span.start } of ofKind(written, "event")) {
    if (word.value === "at") pairs.push(...args.map((time) => [t, time]));
    if (word.value !== "every") continue;
    const periods = operation(token, "div", operation(token, "sub", t, from), args[0]);
    pairs.push([periods, operation(token, "floor", operation(token, "add", periods, literal(token, 0.5)))]);
  }
  const differ = ([a, b]: readonly Syntax[]): Syntax => {
    const near = operation(token, "mul", literal(token, NEAR), operation(token, "abs", a));
    return operation(token, "gt", operation(token, "abs", operation(token, "sub", a, b)), near);
  };
  return pairs
    .map(differ)
    .reduce((all, each) => operation(token, "and", all, each), operation(token, "gt", t, span.start));
}
