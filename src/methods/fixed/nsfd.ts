import type { Memory } from "../../history/history.js";
import { GRUNWALD } from "../../history/rules.js";
import { option } from "../../kernels/backend.js";
import type { Equations } from "../../problem/equations.js";
import type { Problem, Symbolic } from "../../problem/problem.js";
import type { Archive } from "../../support/archive.js";
import { say, warning } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import { type Expr, rewrite } from "../../symbolic/graph.js";
import { Program } from "../../symbolic/program.js";
import type { Evaluator } from "../../symbolic/tape.js";
import { type Context, EXPLICIT, type FixedStepMethod, type Nodes, STRAIGHT, StepFailure } from "../method.js";
import { Grid } from "./grid.js";
import { type Split, Splitter } from "./split.js";

const sweeps = new WeakMap<Equations, Map<string, Program>>();

/**
 * One program for a whole step. Its input is the old states, the past values, then c·memory for each state, and then c
 * for each. Every state becomes (gain + c·memory − lateLoss) / (c + lossRate), with the newest values.
 */
function compileSweep({ equations, pasts }: Symbolic, splits: readonly Split[]): Program {
  const known = sweeps.get(equations) ?? new Map<string, Program>();
  sweeps.set(equations, known);
  const key = splits.map(({ gain, lossRate, lateLoss }) => `${gain.id} ${lossRate.id} ${lateLoss.id}`).join();
  const compiled = known.get(key);
  if (compiled) return compiled;
  const g = equations.graph;
  const n = splits.length;
  const updated: Expr[] = [];
  const first = n + 2 * pasts.size;
  const withNewest = (node: Expr): Expr | undefined => (node.op === "state" ? updated[node.value] : pasts.get(node));
  splits.forEach((split, i) => {
    const [gain, lossRate, lateLoss] = rewrite(g, [split.gain, split.lossRate, split.lateLoss], withNewest);
    updated.push(g.div(g.sub(g.add(gain, g.state(first + i)), lateLoss), g.add(g.state(first + n + i), lossRate)));
  });
  const program = new Program(updated, first + 2 * n);
  known.set(key, program);
  return program;
}

function checkNonNegative({ states, initial }: Problem): void {
  const i = initial.findIndex((value) => value < 0);
  if (i < 0) return;
  const instead = say`Use ${option("method", "gl")} instead.`;
  throw new OptionError(say`nsfd needs non-negative states, but ${states[i]} starts at ${initial[i]}. ${instead}`);
}

/**
 * The memory y₀ − Σ w_k (y_{n−k} − y₀) is summed by parts, as y_{n−1} − Σ b_k (y_{n−k} − y_{n−k−1}) with b the
 * weights of the integral of order 1 − α. That is the same number, but errors in the sum are not magnified by h^−α.
 */
class NsfdStepper extends Grid {
  private readonly history: Memory;
  private readonly sweep: Evaluator;
  private readonly input: Float64Array;
  private readonly values: Float64Array;
  /** Whether each state has a delayed loss, which could drive it below 0, where the scheme cannot follow. */
  private readonly late: readonly boolean[];

  constructor(context: Context, steps: number, corrected: boolean) {
    const { problem } = context;
    checkNonNegative(problem);
    super(context, steps, 1);
    const symbolic = problem.symbolic as Symbolic;
    const { equations, bindings, pasts } = symbolic;
    const splitter = new Splitter(equations, bindings, [problem.start, problem.end]);
    const splits = equations.states.map((state) => splitter.split(state));
    const n = splits.length;
    this.sweep = compileSweep(symbolic, splits).bind(bindings);
    this.values = new Float64Array(n);
    this.input = new Float64Array(3 * n + 2 * pasts.size);
    this.late = splits.map(({ lateLoss }) => lateLoss !== equations.graph.zero);
    const { h } = this;
    splits.forEach(({ constantRate: r }, i) => {
      const order = problem.orders[i];
      this.input[this.input.length - n + i] = order === 0 ? 1 : (r * h > 0 ? Math.expm1(r * h) / r : h) ** -order;
    });
    // Leaving out y₀ is the same as a first increment from 0 to y₀.
    const zeros = new Float64Array(n);
    const orders = problem.orders.map((order) => 1 - order);
    this.history = context.history({
      rule: GRUNWALD,
      step: 1,
      orders,
      offsets: zeros,
      seeds: corrected ? zeros : this.initial,
    });
  }

  override persist(archive: Archive): void {
    super.persist(archive);
    archive.keep(this, "history");
  }

  step(out: Nodes): void {
    const { history, input, values, state, past } = this;
    const { orders } = this.problem;
    const { sums, input: increments } = history;
    const n = state.length;
    const first = input.length - 2 * n;
    if (past) {
      this.draft(state);
      input.set(past.fill(this.times, 0, state, 0));
    }
    for (let i = 0; i < n; i++) {
      // The memory is a mean of past values, so without jumps only rounding could make it negative.
      const memory = state[i] - sums[i];
      input[i] = state[i];
      input[first + i] = memory > 0 && orders[i] > 0 ? input[first + n + i] * memory : 0;
    }
    this.sweep(this.times, input, values, 1);
    this.context.counters.evaluations++;
    if (past || this.hasJumped) for (let i = 0; i < this.problem.shown; i++) this.checkPositive(i);
    for (let i = 0; i < n; i++) {
      if (values[i] < 0) throw this.negative(i);
      increments[i] = values[i] - state[i];
    }
    this.complete(values, out);
    history.push();
  }

  private checkPositive(i: number): void {
    const { state, values, problem } = this;
    const sum = this.history.sums[i];
    const sinks = this.hasJumped && (state[i] < 0 || state[i] < sum - 1e-9 * Math.abs(sum));
    if (!sinks && !(this.late[i] && values[i] < 0)) return;
    const name = problem.states[i];
    const cause = `nsfd cannot keep ${name} non-negative: ${sinks ? "a jump" : "a delayed loss, which does not fall with it,"} takes it below 0`;
    throw new StepFailure(
      "not-finite",
      name,
      cause,
      say`The model itself goes there, or the step is far too long. Use ${option("method", "gl")}.`,
    );
  }

  private negative(index: number): StepFailure {
    const name = this.problem.states[index];
    const cause = `a divisor in the equation of ${name} has become negative, so its gains and losses have no fixed sign`;
    return new StepFailure("not-finite", name, cause, say`Use more steps, or ${option("method", "gl")}.`);
  }
}

/**
 * Mickens' non-standard scheme (Shahrokhi-Dehkordi and Ahmadi, 2019). With f = P − L·y, r the constant part of L
 * and c = ((e^(rh) − 1)/r)^−α:  y_n = (P + c·(y₀ − Σ_{k=1..n} w_k (y_{n−k} − y₀))) / (c + L).
 */
export const nsfd: FixedStepMethod = {
  serves: EXPLICIT,
  remedies: {
    highOrders: "It needs orders up to 1.",
    functions: "It reads gains and losses from a model's text, so it needs parseModel.",
  },
  adaptive: false,
  readsFormulas: true,
  interpolant: STRAIGHT,
  order: () => 1,
  create: (context, steps) => new NsfdStepper(context, steps, true),
};

/** The scheme as the paper prints it, without any y₀. It discretises the Riemann–Liouville derivative. */
export const nsfdUncorrected: FixedStepMethod = {
  ...nsfd,
  order: (alpha) => (alpha === 1 ? 1 : 0),
  create(context, steps) {
    context.warn(
      warning(
        "uncorrected",
        "nsfd-uncorrected leaves the initial values out of the memory, so below order 1 it does not converge to the " +
          'Caputo solution. Use it only to reproduce published work; "nsfd" is the corrected scheme.',
      ),
    );
    return new NsfdStepper(context, steps, false);
  },
};
