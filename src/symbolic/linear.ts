import { type Expr, fold, type Graph, reachable } from "./graph.js";

/** `root` as [a, b] with root = a + b·w. Undefined if it is not linear in w, or holds another node that `varies`. */
export function linearParts(g: Graph, root: Expr, w: Expr, varies: (node: Expr) => boolean): Expr[] | undefined {
  const split = (node: Expr, [a, b, c]: (Expr[] | undefined)[]): Expr[] | undefined => {
    if (!varies(node)) return [node, g.zero];
    if (node === w) return [g.zero, g.one];
    const { op } = node;
    if (op === "neg") return a?.map((part) => g.neg(part));
    if (!a || !b) return undefined;
    if (op === "add" || op === "sub") return a.map((part, k) => g[op](part, b[k]));
    if ((op === "mul" || op === "div") && b[1] === g.zero) return a.map((part) => g[op](part, b[0]));
    if (op === "mul" && a[1] === g.zero) return b.map((part) => g.mul(a[0], part));
    return op === "if" && c && a[1] === g.zero ? b.map((part, k) => g.choose(a[0], part, c[k])) : undefined;
  };
  return fold([root], split, (node) => !varies(node))[0];
}

/** The same, where all that does not hold `w` is a coefficient. It does not look into a node that `isOpaque`. */
export function linearIn(g: Graph, root: Expr, w: Expr, isOpaque: (node: Expr) => boolean): Expr[] | undefined {
  const holders = new Set([w]);
  for (const node of reachable([root], isOpaque))
    if (!isOpaque(node) && node.args.some((arg) => holders.has(arg))) holders.add(node);
  return linearParts(g, root, w, (node) => holders.has(node));
}
