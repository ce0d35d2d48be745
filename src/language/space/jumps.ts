import type { Token } from "../syntax/token.js";
import { literal, named, ofKind, operation, type Statement, type Syntax } from "../syntax/tree.js";
import { type Fields, TIME } from "./fields.js";

/** Two sides that differ by less than this, beside their size and 1, are equal but for rounding. */
const NEAR = 1e-12;

/** A number and the nearest whole one. */
function withNearest(x: Syntax): Syntax[] {
  return [x, operation(x.token, "floor", operation(x.token, "add", x, literal(x.token, 0.5)))];
}

/** For each part of a formula that jumps with t alone: two sides that are equal where it does. */
function switchesIn(syntax: Syntax, fields: Fields): (readonly Syntax[])[] {
  if (syntax.kind === "number" || !(fields.dependence(syntax) & TIME)) return [];
  const { token, args } = syntax;
  const formula = syntax.kind === "reference" ? fields.definitions.get(syntax.name)?.value : undefined;
  const pairs = [...args, ...(formula ? [formula] : [])].flatMap((part) => switchesIn(part, fields));
  const op = syntax.kind === "operation" && fields.dependence(syntax) === TIME ? syntax.op : "";
  if (/^([lg][te]|sign)$/.test(op)) pairs.push([args[0], args[1] ?? literal(token, 0)]);
  if (op === "floor") pairs.push(withNearest(args[0]));
  if (op === "mod") pairs.push(withNearest(operation(token, "div", ...args)));
  return pairs;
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
    if (word.value === "every")
      pairs.push(withNearest(operation(token, "div", operation(token, "sub", t, from), args[0])));
  }
  const differ = ([a, b]: readonly Syntax[]): Syntax => {
    const size = operation(token, "add", literal(token, 1), operation(token, "abs", a));
    const near = operation(token, "mul", literal(token, NEAR), size);
    return operation(token, "gt", operation(token, "abs", operation(token, "sub", a, b)), near);
  };
  return pairs
    .map(differ)
    .reduce((all, each) => operation(token, "and", all, each), operation(token, "gt", t, span.start));
}
