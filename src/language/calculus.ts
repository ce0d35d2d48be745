import type { Equations, Located, StateEquation } from "../problem/equations.js";
import { isNoiseInput } from "../problem/noise.js";
import { ModelError } from "../support/errors.js";
import { type Expr, type Graph, isConstant, reachable, substitute } from "../symbolic/graph.js";
import { printExpr } from "../symbolic/print.js";
import { isRiemannLiouville } from "./syntax/scripts.js";
import type { Token } from "./syntax/token.js";
import { BOUND, LAPLACE, type Syntax } from "./syntax/tree.js";
import { numeratorAndDenominator, type PowerSum } from "./transfer.js";

/** A transfer function's state. Its input is built last, as it may depend on the response. */
interface Block {
  readonly state: Omit<StateEquation, "rhs">;
  readonly input: Syntax;
}

/** Builds derivatives, integrals and transfer functions, and keeps what they add to a model. */
export class Calculus {
  private readonly variables = new Map<string, Expr>();
  private readonly blocks: Block[] = [];
  /** Where the text first has each derivative of a formula, and each definite integral. */
  private readonly places = new Map<Expr, Token>();
  private readonly riemann: Located[] = [];

  constructor(
    private readonly g: Graph,
    private readonly scope: {
      readonly states: { readonly size: number };
      isGiven(name: string): boolean;
      build(syntax: Syntax): Expr;
    },
  ) {}

  /** The variable of a definite integral, or the s of a transfer function. */
  variable(name: string): Expr {
    const node = this.variables.get(name) ?? this.g.variable();
    this.variables.set(name, node);
    this.g.names.set(node, name.slice(0, name.indexOf(BOUND)));
    return node;
  }

  /** Whether it holds the variable of an integral around it. */
  isUnbound(root: Expr): boolean {
    return reachable([root], isConstant).some((node) => node.op === "time" && node !== this.g.time);
  }

  /** `integral(x)` or `integral(x, order)`. */
  integral(token: Token, [x, order = this.g.one, extra]: Expr[]): Expr {
    if (extra)
      throw new ModelError("write integral(x), or integral(x, order). Both run from the span's start to t.", token);
    if (this.isUnbound(x))
      throw new ModelError("the variable of the outer integral may stand only in this one's order.", token);
    return this.g.apply("integral", x, order);
  }

  /** `integral(f for x in from .. to)`. */
  definite(token: Token, [f, x, from, to]: Expr[]): Expr {
    const { g } = this;
    const variable = g.parameter(g.names.get(x) as string, g.zero);
    const inner = reachable([f], isConstant);
    if (inner.some(({ op }) => op === "definite") && inner.some(({ op }) => op === "state"))
      throw new ModelError("an integral of the states cannot hold another definite integral.", token);
    if (inner.some(isNoiseInput)) throw new ModelError("a definite integral cannot hold noise.", token);
    const node = g.apply("definite", substitute(g, f, x, variable), variable, from, to);
    if (!this.places.has(node)) this.places.set(node, token);
    return node;
  }

  /** `D^order x`, where x is a state or a formula in t. */
  derivative(token: Token, [x, order]: Expr[]): Expr {
    const { g, scope } = this;
    if (x.op === "integral" && isNoiseInput(x.args[0]) && x.args[1] === order) return x.args[0];
    if (x.onState && (x.op !== "state" || isNoiseInput(x))) {
      const fix = scope.isGiven("D") ? 'To multiply a power of D, write "*".' : "Give it an equation of its own.";
      const cause = `only a state or a formula in t has derivatives, and ${printExpr(g, x)} is neither.`;
      throw new ModelError(`${cause} ${fix}`, token);
    }
    if (token.value === "D" && scope.isGiven("D"))
      throw new ModelError(
        'this is ambiguous, as the model has its own D. Write "D^…*" to multiply, or "D_t^…" for a derivative.',
        token,
      );
    const node = g.apply("derivative", x, order);
    if (!x.onState && !this.places.has(node)) this.places.set(node, token);
    if (!isRiemannLiouville(token)) return node;
    // Passes know it by this wrapping, which has the derivative's own value.
    const marked = g.apply("chain", node, g.parameter("", g.one));
    g.names.set(marked, `D_RL${printExpr(g, { ...node }).slice(1)}`);
    this.riemann.push({ node: marked.args[1], where: token });
    return marked;
  }

  /** `transfer(G, input)`. */
  transfer(token: Token, G: Expr, input: Syntax): Expr {
    const { g, blocks } = this;
    const [above, below] = numeratorAndDenominator(g, G, this.variable(LAPLACE), token);
    const node = g.state(this.scope.states.size + blocks.length);
    const applied = (sum: PowerSum): Expr =>
      [...sum].reduce(
        (total, [power, factor]) =>
          g.add(total, g.mul(factor, power === g.zero ? node : g.apply("derivative", node, power))),
        g.zero,
      );
    const zero = { node: g.zero, where: token };
    const name = `transfer(${printExpr(g, G, 12)}, …)`;
    g.names.set(node, name);
    const transfer = { above, below };
    blocks.push({ state: { name, node, order: zero, left: applied(below), initial: [zero], transfer }, input });
    return applied(above);
  }

  /** The states of the transfer functions, and the places that later errors point to. */
  finish(): Pick<Equations, "states" | "places" | "riemann"> {
    const states: StateEquation[] = [];
    // An input may hold further transfer functions.
    for (const { state, input } of this.blocks) states.push({ ...state, rhs: this.scope.build(input) });
    return { states, places: this.places, riemann: this.riemann };
  }
}
