import { ModelError } from "../support/errors.js";
import { NeedsUnrolling, sequence } from "../symbolic/arrays.js";
import type { Bindings } from "../symbolic/bindings.js";
import { type Expr, fold, type Graph, isConstant, rewrite, sizeOf } from "../symbolic/graph.js";
import { linearParts } from "../symbolic/linear.js";
import { printExpr } from "../symbolic/print.js";
import { Program } from "../symbolic/program.js";
import type { Equations, Located } from "./equations.js";
import type { Delays } from "./problem.js";
import { pulseBranches, rangesFunction, searchSwitches, timeBranches } from "./switches.js";
import { isWindow, outsideWindows, pastsOf, WindowSystem } from "./windows.js";

/** The switches of a history that are followed. */
const MOST_BREAKS = 10_000;

/** Turns the past values of a model into inputs, which follow the states in a row. */
export class DelaySystem {
  /** What stands for each past value, and then for each definite integral that varies. */
  readonly pasts = new Map<Expr, Expr>();
  readonly width: number;
  private readonly size: number;
  /** Each time that is read. */
  readonly times = new Map<Expr, { label: string; reads: [number, number][] }>();
  private readonly windows: WindowSystem[] = [];
  private programs: { locate: Program; history: Program; depth: number } | undefined;

  constructor(
    private readonly equations: Equations,
    expressions: readonly Expr[],
  ) {
    const { graph: g, states } = equations;
    this.size = sizeOf(states.map(({ node }) => node));
    let width = this.size;
    for (const node of pastsOf(g, expressions)) {
      const [state, time] = node.args;
      const label = printExpr(g, { ...node });
      const { size } = state;
      if (time.size > 1) throw new NeedsUnrolling("a delay that differs between elements");
      const [a, b] = [0, 1].map((k) =>
        size > 1 ? g.gather(sequence(size, k, 2), [g.state(width, 2 * size)]) : g.state(width + k),
      );
      const lowered = g.add(a, g.mul(b, state));
      g.names.set(lowered, label);
      if (!this.times.has(time)) this.times.set(time, { label, reads: [] });
      for (let k = 0; k < size; k++, width += 2)
        this.times.get(time)?.reads.push([state.value + k, (width - this.size) / 2]);
      this.pasts.set(node, lowered);
    }
    for (const node of outsideWindows(expressions).filter(isWindow)) {
      g.names.set(g.state(width), printExpr(g, { ...node }));
      this.pasts.set(node, g.state(width));
      this.windows.push(new WindowSystem(equations, node));
      width += 2;
    }
    this.width = width;
  }

  lower(roots: readonly Expr[]): readonly Expr[] {
    return this.pasts.size === 0 ? roots : rewrite(this.equations.graph, roots, (node) => this.pasts.get(node));
  }

  /** A lowered expression at each time that is read. */
  shifted(root: Expr): Expr[] {
    const { graph: g } = this.equations;
    return Array.from(this.times.keys(), (time) => {
      const shift = (node: Expr): Expr | undefined =>
        node === g.time
          ? time
          : node.op === "state" && node.value < this.size
            ? g.apply("past", node, time)
            : undefined;
      return this.lower(rewrite(g, [root], shift))[0];
    });
  }

  bind(bindings: Bindings, start: number, end: number): Delays | undefined {
    if (this.pasts.size === 0) return undefined;
    const { graph, states, history } = this.equations;
    const times = [...this.times.keys()];
    const before = states.map(({ initial }, i) => history.get(i) ?? (initial[0] as Located).node);
    const nesting = (node: Expr, args: number[]): number =>
      Math.max(Number(node.onState), ...args) + Number(node.op === "past");
    this.programs ??= {
      locate: new Program(this.lower(times), this.width),
      history: new Program(before, 0),
      depth: fold(times, nesting).reduce((a, b) => Math.max(a, b), 0),
    };
    const lags = times.map((time) => constantDelay(graph, time, bindings)).map((lag) => lag && bindings.valueOf(lag));
    const longest = lags.reduce((most: number, lag) => Math.max(most, lag ?? NaN), 0);
    let ranges: ReturnType<typeof rangesFunction> | undefined;
    const earliest = (time: number): number => {
      if (longest >= 0) return time - longest;
      ranges ??= rangesFunction(times, bindings);
      const rangeOf = ranges([time, end]);
      return times.reduce((least, node) => Math.min(least, rangeOf(node)[0]), time);
    };
    const locate = this.programs.locate.bind(bindings);
    const [row, atStart] = [new Float64Array(this.width).fill(NaN), new Float64Array(times.length)];
    row.set(bindings.valuesOf(states.map(({ initial }) => (initial[0] as Located).node)));
    locate(Float64Array.of(start), row, atStart, 1);
    const ahead = times.find((_, k) => atStart[k] > start + 4 * Number.EPSILON * Math.abs(start));
    if (ahead) {
      const cause = `${this.times.get(ahead)?.label} ${IN_THE_FUTURE}`;
      throw new ModelError(
        `${cause} To multiply, write "*" before the bracket.`,
        this.equations.delayPlaces?.get(ahead),
      );
    }
    // A time that depends on the states has no bound, so the history is searched one span further back than it starts.
    const bound = earliest(start);
    const first = bound > -Infinity ? bound : Math.min(start, ...atStart.filter(Number.isFinite)) - (end - start);
    const branches = [...timeBranches(graph, before), ...pulseBranches(graph, before, bindings, [first, start])];
    const find = searchSwitches(graph, branches, bindings, start, () => {});
    const breaks: number[] = [];
    for (let next = find(first); next && breaks.length < MOST_BREAKS; next = find(next.after)) breaks.push(next.before);
    return {
      times: Array.from(this.times.values(), (time, k) => ({ ...time, lag: lags[k] })),
      pairs: (this.width - this.size) / 2,
      windows: this.windows.length > 0 ? this.windows.map((window) => window.bind(bindings)) : undefined,
      locate,
      depth: this.programs.depth,
      history: this.programs.history.bind(bindings),
      breaks,
      earliest,
    };
  }
}

/** The τ of a time t − τ; undefined unless it is constant. */
export function constantDelay(g: Graph, time: Expr, bindings: Bindings): Expr | undefined {
  const [shift, slope] = linearParts(g, time, g.time, (node) => !isConstant(node)) ?? [];
  return slope && bindings.valueOf(slope) === 1 ? g.neg(shift) : undefined;
}

export const IN_THE_FUTURE = "is a value in the future. A delay cannot be negative.";
