import { OptionError } from "../../errors.js";
import type { History } from "../../history/history.js";
import { GRUNWALD } from "../../history/rules.js";
import type { Equations } from "../../model/equations.js";
import { type Expr, fold } from "../../model/graph/graph.js";
import type { Operation } from "../../model/graph/operations.js";
import { Program } from "../../model/graph/program.js";
import type { Evaluator } from "../../model/graph/tape.js";
import type { Problem } from "../../model/problem.js";
import { Grid } from "../grid.js";
import { type Context, type FixedStepMethod, type Nodes, STRAIGHT, StepFailure, type Stepper } from "../method.js";
import { type Split, Splitter } from "./split.js";

const sweeps = new WeakMap<Equations, Map<string, Program>>();

/**
 * One program for a whole step. Its input is the old states, then c·memory for each, then c for each. Every state
 * becomes (gain + c·memory) / (c + lossRate), with the new values of the states before it.
 */
function compileSweep(equations: Equations, splits: readonly Split[]): Program {
  const known = sweeps.get(equations) ?? new Map<string, Program>();
  sweeps.set(equations, known);
  const key = splits.map(({ gain, lossRate }) => `${gain.id} ${lossRate.id}`).join();
  const compiled = known.get(key);
  if (compiled) return compiled;
  const g = equations.graph;
  const n = splits.length;
  const updated: Expr[] = [];
  const withNewest = (node: Expr, args: Expr[]): Expr => {
    if (node.op === "state") return updated[node.value] ?? node;
    return node.onState ? g.apply(node.op as Operation, ...args) : node;
  };
  splits.forEach((split, i) => {
    const [gain, lossRate] = fold([split.gain, split.lossRate], withNewest, (node) => !node.onState);
    updated.push(g.div(g.add(gain, g.state(n + i)), g.add(g.state(2 * n + i), lossRate)));
  });
  const program = new Program(updated, 3 * n);
  known.set(key, program);
  return program;
}

function checkApplicable({ symbolic, states, orders, initial }: Problem): NonNullable<Problem["symbolic"]> {
  const instead = 'Use the method "gl" instead.';
  if (!symbolic)
    throw new OptionError(`nsfd reads gains and losses from a model's text, so it needs parseModel. ${instead}`);
  states.forEach((name, i) => {
    if (orders[i] > 1) throw new OptionError(`nsfd needs orders up to 1, but ${name} has ${orders[i]}. ${instead}`);
    if (initial[i] < 0)
      throw new OptionError(`nsfd needs non-negative states, but ${name} starts at ${initial[i]}. ${instead}`);
  });
  return symbolic;
}

/**
 * The memory y₀ − Σ w_k (y_{n−k} − y₀) is summed by parts, as y_{n−1} − Σ b_k (y_{n−k} − y_{n−k−1}) with b the
 * weights of the integral of order 1 − α. That is the same number, but errors in the sum are not magnified by h^−α.
 */
class NsfdStepper implements Stepper {
  private readonly grid: Grid;
  private readonly history: History;
  private readonly sweep: Evaluator;
  private readonly input: Float64Array;
  private readonly values: Float64Array;

  constructor(
    private readonly context: Context,
    steps: number,
    corrected: boolean,
  ) {
    const { problem } = context;
    const { equations, bindings } = checkApplicable(problem);
    const splitter = new Splitter(equations, bindings, [problem.start, problem.end]);
    const splits = equations.states.map((state) => splitter.split(state));
    const n = splits.length;
    this.grid = new Grid(context, steps, 1);
    this.sweep = compileSweep(equations, splits).bind(bindings);
    this.values = new Float64Array(n);
    this.input = new Float64Array(3 * n);
    const h = this.grid.step;
    splits.forEach(({ constantRate: r }, i) => {
      this.input[2 * n + i] = (r * h > 0 ? Math.expm1(r * h) / r : h) ** -problem.orders[i];
    });
    // Leaving out y₀ is the same as a first increment from 0 to y₀.
    const zeros = new Float64Array(n);
    const orders = problem.orders.map((order) => 1 - order);
    this.history = context.history({
      rule: GRUNWALD,
      step: 1,
      orders,
      offsets: zeros,
      seeds: corrected ? zeros : problem.initial,
    });
  }

  step(out: Nodes): void {
    const { grid, history, input, values } = this;
    const { state } = grid;
    const { sums, input: increments } = history;
    const n = state.length;
    for (let i = 0; i < n; i++) {
      // The memory is a mean of past values, so only rounding could make it negative.
      const memory = state[i] - sums[i];
      input[i] = state[i];
      input[n + i] = memory > 0 ? input[2 * n + i] * memory : 0;
    }
    this.sweep(grid.times, input, values, 1);
    this.context.counters.evaluations++;
    for (let i = 0; i < n; i++) {
      if (values[i] < 0) throw this.negative(i);
      increments[i] = values[i] - state[i];
    }
    grid.complete(values, out);
    history.push();
  }

  private negative(index: number): StepFailure {
    const name = this.context.problem.states[index];
    const cause = `a divisor in the equation of ${name} has become negative, so its gains and losses have no fixed sign`;
    return new StepFailure("not-finite", name, cause, 'Use more steps, or the method "gl".');
  }
}

/**
 * Mickens' non-standard scheme (Shahrokhi-Dehkordi and Ahmadi, 2019). With f = P − L·y, r the constant part of L
 * and c = ((e^(rh) − 1)/r)^−α:  y_n = (P + c·(y₀ − Σ_{k=1..n} w_k (y_{n−k} − y₀))) / (c + L).
 */
export const nsfd: FixedStepMethod = {
  adaptive: false,
  interpolant: STRAIGHT,
  order: () => 1,
  create: (context, steps) => new NsfdStepper(context, steps, true),
};

/** The scheme as the paper prints it, without any y₀. It discretises the Riemann–Liouville derivative. */
export const nsfdUncorrected: FixedStepMethod = {
  adaptive: false,
  interpolant: STRAIGHT,
  order: (alpha) => (alpha === 1 ? 1 : 0),
  create(context, steps) {
    context.problem.warnings.push(
      "nsfd-uncorrected leaves the initial values out of the memory, so below order 1 it does not converge to the " +
        'Caputo solution. Use it only to reproduce published work; "nsfd" is the corrected scheme.',
    );
    return new NsfdStepper(context, steps, false);
  },
};
