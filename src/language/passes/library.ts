import { ModelError } from "../../support/errors.js";
import type { Token } from "../syntax/token.js";
import { LIBRARY, literal, named, operation, type Reference, type Syntax, TRANSFER } from "../syntax/tree.js";

/** What the library needs of the pass that calls it. */
export interface Arguments {
  one(syntax: Syntax): Syntax;
  /** The entries of a list, or the values of an expression over all elements of its arrays. */
  all(syntax: Syntax): Syntax[];
  /** Their sum. */
  total(syntax: Syntax): Syntax;
  /** An expression in which s is Laplace's variable, whatever the model calls so. */
  inS(syntax: Syntax): Syntax;
}

export function total(token: Token, terms: readonly Syntax[]): Syntax {
  return terms.length === 0 ? literal(token, 0) : terms.reduce((sum, term) => operation(token, "add", sum, term));
}

function interpolation(token: Token, x: Syntax, times: Syntax[], values: Syntax[]): Syntax {
  if (times.length !== values.length) {
    throw new ModelError(`there are ${times.length} times but ${values.length} values. Give one for each.`, token);
  }
  times.forEach((to, k) => {
    const from = times[k - 1];
    if (from?.kind === "number" && to.kind === "number" && from.value > to.value)
      throw new ModelError(`the times must rise, but this follows ${from.value}.`, to.token);
  });
  const lists = [times, values].map((args): Syntax => ({ kind: "operation", token, op: "list", args }));
  return operation(token, "interpolate", x, ...lists);
}

/** A call of a function of `LIBRARY`, in the operations of the graph. */
export function libraryCall({ token, name, args }: Reference, read: Arguments): Syntax {
  const usage = LIBRARY.get(name) as string;
  const [a, b, c = literal(token, 1)] = args;
  if (args.length !== usage.split(",").length && !(name === "mittagLeffler" && args.length === 2)) {
    throw new ModelError(`write ${name}(${usage}).`, token);
  }
  if (name === "sum") return read.total(a);
  if (name === "transfer") return { ...named(token, TRANSFER), args: [read.inS(a), read.one(b)] };
  const x = read.one(a);
  if (name === "lgamma") return operation(token, name, x);
  if (name === "interpolate") return interpolation(token, x, read.all(b), read.all(c));
  if (name === "mittagLeffler") return operation(token, name, x, read.one(b), read.one(c));
  if (name === "heaviside") return operation(token, "ge", x, literal(token, 0));
  const log = operation(token, "log", x);
  return name === "ln" ? log : operation(token, "mul", log, literal(token, Math.LOG10E));
}
