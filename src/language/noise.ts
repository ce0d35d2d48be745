import type { Equations, NoiseInput } from "../problem/equations.js";
import { noiseInput, substituted, whiteNoiseIn } from "../problem/noise.js";
import { ModelError } from "../support/errors.js";
import { type Expr, fold, type Graph } from "../symbolic/graph.js";
import type { Faults } from "./faults.js";
import type { Reference, StatementOf } from "./syntax/tree.js";

/** The names that `noise W` gives a meaning: W, its white noise W′, dW, which is W′·dt, and dt. */
export class NoiseNames {
  readonly nodes = new Map<string, Expr>();
  private readonly inputs: NoiseInput[] = [];
  /** It is an input only until `finish` has checked that it cancels. */
  private readonly dt: Expr;

  constructor(private readonly g: Graph) {
    this.dt = g.state(-1);
  }

  declare({ target: { name, token }, of }: StatementOf<"noise">, isGiven: (name: string) => boolean): void {
    const { g, nodes, inputs } = this;
    if (isGiven(name) || nodes.has(name)) throw new ModelError(`${name} is already given. Keep one.`, token);
    nodes.set("dt", this.dt);
    if (of) {
      if (isGiven("dt"))
        throw new ModelError(`beside ${name}, dt is the differential of time. Rename your own dt.`, token);
      nodes.set(name, g.mul(this.whiteNoise(of) ?? g.zero, this.dt));
      return;
    }
    const node = noiseInput(g, inputs.length);
    inputs.push({ node, where: token, source: inputs.length, integrated: g.zero });
    nodes.set(`${name}'`, node).set(name, g.apply("integral", node, g.one));
    for (const each of [name, `${name}'`]) g.names.set(nodes.get(each) as Expr, each);
  }

  private whiteNoise({ name }: Reference): Expr | undefined {
    return this.nodes.get(`${name}'`);
  }

  /** The power of dt that an expression is a multiple of, or NaN. */
  private degree(root: Expr): number {
    const visit = (node: Expr, [a, b, c]: number[]): number => {
      if (a === undefined) return Number(node === this.dt);
      if (node.op === "mul" || node.op === "div") return node.op === "mul" ? a + b : a - b;
      if (node.op === "neg") return a;
      if (node.op === "add" || node.op === "sub") return a === b ? a : NaN;
      if (node.op !== "if") return [a, b, c].every((each = 0) => each === 0) ? 0 : NaN;
      if (a !== 0) return NaN;
      return node.args[1] === this.g.zero ? c : node.args[2] === this.g.zero || b === c ? b : NaN;
    };
    return fold([root], visit, ({ onState }) => !onState)[0];
  }

  /** Cancels dt. A definition that holds white noise or a differential serves the equations, but has no values to show. */
  finish(equations: Omit<Equations, "noise">, faults: Faults): Equations {
    if (this.inputs.length === 0) return { ...equations, noise: [] };
    const checked = [
      ...equations.states.map(({ left, rhs, order }) => ({ roots: left ? [left, rhs] : [rhs], where: order.where })),
      ...equations.events.map(({ args, jumps, where }) => ({ roots: [...args, ...jumps.values()], where })),
    ];
    const forms = `Write "dy = f*dt + g*dW", with one differential in each term, or "D^alpha y = f + g*dW/dt".`;
    for (const { roots, where } of checked)
      if (roots.some((root) => this.degree(root) !== 0))
        faults.add(new ModelError(`the differentials here do not balance. ${forms}`, where));
    faults.raise();
    const shown = [...equations.derived].filter(([, node]) => this.degree(node) === 0 && !whiteNoiseIn([node])[0]);
    const noisy = { ...equations, noise: this.inputs, derived: new Map(shown) };
    return substituted(noisy, (node) => (node === this.dt ? this.g.one : undefined));
  }
}
