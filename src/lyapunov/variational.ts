import { indices } from "../numerics/eigenvalues.js";
import { seededRandom } from "../numerics/random.js";
import { CoreSystem } from "../problem/core/core-system.js";
import type { Equations, StateEquation } from "../problem/equations.js";
import type { Problem, Symbolic } from "../problem/problem.js";
import { alongDirection } from "../symbolic/derivative.js";
import type { Expr } from "../symbolic/graph.js";

/** The nodes that the model's own states depend on. A hidden state that serves only the output is not among them. */
function feeding({ states, shown, events }: Equations): Set<Expr> {
  const found = new Set(states.slice(0, shown).map(({ node }) => node));
  for (const node of found) {
    const jumps = events.flatMap((event) => event.jumps.get(node) ?? []);
    for (const source of node.op === "state" ? [states[node.value].rhs, ...jumps] : node.args) found.add(source);
  }
  return found;
}

/**
 * A model's equations, and after them those of `count` small perturbations v: D^α v = J·v, with the same delays and
 * jumps. Each perturbation has as many states as the model.
 */
export class VariationalSystem {
  private readonly core: CoreSystem;
  private readonly added: StateEquation[] = [];

  constructor(
    { equations, stated, operator }: Symbolic,
    private readonly count: number,
  ) {
    const { graph: g, states } = equations;
    const fed = feeding(equations);
    const rates = states.map((state) => (fed.has(state.node) ? state.rhs : g.zero));
    const firsts = indices(count).map((k) => (k + 1) * states.length);
    const random = seededRandom(1);
    for (const first of firsts) {
      const rhs = alongDirection(g, rates, first);
      // No symmetry of the model holds this direction. Hidden states that start from a state's value share its change.
      const changes = new Map([[g.zero, g.zero]]);
      const changeOf = (node: Expr): Expr => {
        if (!changes.has(node)) changes.set(node, g.number(random() + (first === firsts[0] ? 0.5 : -0.5)));
        return changes.get(node) as Expr;
      };
      states.forEach(({ name, order, initial, impulsesOf, memory }, i) => {
        this.added.push({
          name: `the perturbation of ${name}`,
          node: g.state(first + i),
          order,
          rhs: rhs[i],
          impulsesOf: impulsesOf === undefined ? undefined : first + impulsesOf,
          memory: memory === undefined ? undefined : first + memory,
          initial: initial.map((value) => value && { ...value, node: changeOf(value.node) }),
        });
      });
    }
    const events = equations.events.map((event) => {
      const jumps = firsts.flatMap((first) =>
        Array.from(event.jumps, (jump) => alongDirection(g, jump, first) as [Expr, Expr]),
      );
      return { ...event, jumps: new Map([...event.jumps, ...jumps]) };
    });
    this.core = new CoreSystem({ ...equations, states: [...states, ...this.added], events }, stated, operator);
  }

  /**
   * The kth perturbation starts with a history that is its initial value times cos(kπ·(t − t₀)/delay), so that any
   * number are independent. Row k of `mixture` says which combination of those it has become.
   */
  extend(problem: Problem, mixture: readonly Float64Array[]): Problem {
    const { states, orders, initial, slopes, start, end } = problem;
    const { added, count } = this;
    const n = states.length;
    const dynamics = this.core.bind((problem.symbolic as Symbolic).bindings, start, end);
    const { delays } = dynamics;
    const initialOf = (k: number, derivative: number): number => added[k].initial[derivative]?.node.value ?? 0;
    const frequency = Math.PI / (longestDelay(problem) || Infinity);
    return {
      ...problem,
      ...dynamics,
      states: [...states, ...added.map(({ name }) => name)],
      orders: Float64Array.from([...orders, ...added.map((_, k) => orders[k % n])]),
      initial: Float64Array.from([...initial, ...added.map((_, k) => initialOf(k, 0))]),
      slopes: [...slopes, ...added.map((_, k) => slopes[k % n].map((_, d) => initialOf(k, d + 1)))],
      delays: delays && {
        ...delays,
        history(t, y, out, rows) {
          delays.history(t, y, out, rows);
          for (let row = 0; row < rows; row++) {
            const waves = indices(count).map((j) => Math.cos(j * frequency * (t[row] - start)));
            const mixed = (_: unknown, k: number): number =>
              mixture[Math.floor(k / n)].reduce(
                (sum, share, j) => sum + share * waves[j] * initialOf(j * n + (k % n), 0),
                0,
              );
            out.set(added.map(mixed), row * (n + added.length) + n);
          }
        },
      },
    };
  }
}

/** How far before the start the model reads. */
export const longestDelay = ({ delays, start }: Problem): number => start - (delays?.earliest(start) ?? start);
