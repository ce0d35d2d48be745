// Definite integrals that vary, as distributed delays do. The solver takes them by quadrature over the past.
import { ModelError } from "../support/errors.js";
import type { Bindings } from "../symbolic/bindings.js";
import { type Expr, type Graph, isConstant, reachable, rewrite, substitute } from "../symbolic/graph.js";
import { Program } from "../symbolic/program.js";
import type { Equations } from "./equations.js";
import type { Window } from "./problem.js";

export const isWindow = ({ op, onState }: Expr): boolean => op === "definite" && onState;
const isPast = ({ op }: Expr): boolean => op === "past";

export const outsideWindows = (roots: Iterable<Expr>): Expr[] =>
  reachable(roots, (node) => !node.onState || isWindow(node));

/** The past values that expressions read. For an integral they are those at its limits, which bound the rest. */
export function pastsOf(g: Graph, roots: Iterable<Expr>): Expr[] {
  const pasts = outsideWindows(roots).flatMap((node) => {
    if (!isWindow(node)) return isPast(node) ? node : [];
    const [f, x, ...limits] = node.args;
    const inner = reachable([f], isConstant).filter(isPast);
    return limits
      .flatMap((limit) => inner.map((past) => substitute(g, past, x, limit)))
      .filter(({ args }) => args[1] !== g.time);
  });
  return [...new Set(pasts)];
}

export class WindowSystem {
  private readonly reads: readonly number[];
  private readonly programs: readonly Program[];
  private readonly onPresent: boolean;

  constructor({ graph: g, states, places }: Equations, node: Expr) {
    const [f, x, ...limits] = node.args;
    const size = states.length;
    const integrand = substitute(g, f, x, g.state(size));
    const pasts = reachable([integrand], isConstant).filter(isPast);
    const times = pasts.map(({ args }) => args[1]);
    if (
      reachable([...times, ...limits], isConstant).some(isPast) ||
      reachable([integrand, ...limits], isConstant).some(isWindow)
    )
      throw new ModelError(
        "an integral that varies cannot hold another that does, nor have a past value in a time or a limit.",
        places.get(node),
      );
    const [lowered] = rewrite(g, [integrand], (part) =>
      isPast(part) ? g.state(size + 1 + pasts.indexOf(part)) : undefined,
    );
    this.reads = pasts.map(({ args }) => args[0].value);
    this.programs = [limits, times, [lowered]].map((roots) => new Program(roots, size + 1 + pasts.length));
    this.onPresent = reachable([...limits, ...times, lowered], isConstant).some(
      ({ op, value }) => op === "state" && value < size,
    );
  }

  bind(bindings: Bindings): Window {
    const [limits, times, integrand] = this.programs.map((program) => program.bind(bindings));
    return { reads: this.reads, limits, times, integrand, onPresent: this.onPresent };
  }
}
