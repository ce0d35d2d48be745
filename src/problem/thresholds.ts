import { countBefore } from "../numerics/bisect.js";
import { NeedsUnrolling } from "../symbolic/arrays.js";
import type { Bindings } from "../symbolic/bindings.js";
import { type Expr, type Graph, isConstant, reachable, rewrite, sizeOf } from "../symbolic/graph.js";
import { printExpr } from "../symbolic/print.js";
import { Program } from "../symbolic/program.js";
import { branchingOf, isStepFunction, isTable, jumpsInState, kinksInState } from "../symbolic/smoothness.js";
import type { Evaluator } from "../symbolic/tape.js";
import type { Piecewise, Slide, SlidingStep, Threshold } from "./problem.js";
import { CompiledSystem } from "./right-hand-side.js";

/** Each crossing restarts the whole system, so past this many kinks they are left to step control. */
const MOST_KINKS = 200;

/**
 * The thresholds in the states of a system. What jumps at one is computed from its level, so that f is smooth within a
 * step. A kink is only watched: `max(x, 0)` must go on guarding a root.
 */
export class ThresholdSystem {
  readonly thresholds: Threshold[] = [];
  /** Whether there are kinks that are not watched. */
  readonly rough: boolean;
  /** The number of states. */
  private readonly size: number;
  /** The right-hand sides, the tests, and the conditions. */
  private readonly rows: readonly Expr[];
  private readonly tests: Expr[] = [];
  /** Each operation that jumps: its threshold, and its value for a level and its arguments. */
  private readonly frozen = new Map<Expr, { index: number; at(level: Expr, args: Expr[]): Expr }>();
  private readonly indices = new Map<string, number>();
  private readonly variants = new Map<string, { system: CompiledSystem; tests: Program }>();

  /** The levels follow the `width` entries of a row. */
  constructor(
    private readonly g: Graph,
    private readonly roots: readonly Expr[],
    conditions: readonly Expr[],
    private readonly width: number,
  ) {
    const inner = reachable(roots, (node) => !node.onState);
    const kinks = inner.filter(kinksInState);
    this.size = sizeOf(roots);
    this.rough = sizeOf(kinks) > MOST_KINKS || kinks.some(isTable);
    const any = kinks.length + conditions.length > 0 || inner.some(jumpsInState);
    const dynamic = new Set(any ? inner : []);
    // What depends only on step functions, as floor(x) == 3 does, changes with their levels and needs none of its own.
    const stepwise = new Set<Expr>();
    const freeze = (node: Expr, args: Expr[]): Expr | undefined => {
      const follows = node.args.length > 0 && node.args.every((arg) => isConstant(arg) || stepwise.has(arg));
      if (follows || isStepFunction(node)) stepwise.add(node);
      return node.onState && !follows ? this.freeze(node, args, dynamic.has(node)) : undefined;
    };
    const frozen = any ? rewrite(g, [...roots, ...conditions], freeze) : [];
    this.rows = [...frozen.slice(0, roots.length), ...this.tests, ...frozen.slice(roots.length)];
  }

  private freeze(node: Expr, [a, b]: Expr[], dynamic: boolean): Expr | undefined {
    const { g } = this;
    const branching = branchingOf(node);
    if (!branching || (branching.kind === "kink" && this.rough)) return undefined;
    if (node.size > 1) throw new NeedsUnrolling(`a threshold for each element, "${printExpr(g, node)}"`);
    const { whole } = branching;
    // `x < y` and `y > x` share a test.
    const [left, right] = branching.sides(g, a, b);
    const swapped = right !== undefined && (!left.onState || (right.onState && left.id > right.id));
    const test = right === undefined ? left : swapped ? g.sub(right, left) : g.sub(left, right);
    const key = `${test.id} ${whole}`;
    const index = this.indices.get(key) ?? this.tests.push(test) - 1;
    const effect = dynamic ? branching.kind : "event";
    this.indices.set(key, index);
    if (effect === "jump" || (this.thresholds[index]?.effect ?? "event") === "event") {
      const n = this.size;
      const isPast = ({ op, value }: Expr): boolean => op === "state" && value >= n && value < this.width;
      const delayed = this.width > n && reachable([test]).some(isPast);
      this.thresholds[index] = { whole, effect, delayed, label: () => printExpr(g, node) };
    }
    if (branching.kind === "kink") return undefined;
    const at = (level: Expr, [a, b]: Expr[], checked?: Expr): Expr => {
      const value = branching.branchAt(g, swapped ? g.neg(level) : level);
      // A test that is NaN must not be hidden.
      const guarded = checked ? g.apply("if", checked, value, value) : value;
      return branching.valueOn(g, guarded, a, b);
    };
    this.frozen.set(node, { index, at });
    return at(g.state(this.width + index), [a, b], test);
  }

  /** The threshold at which an operation jumps. */
  indexOf(node: Expr): number | undefined {
    return this.frozen.get(node)?.index;
  }

  /** Finds the tests that are others at an earlier time. `shifted` gives a test at each time that the delays read. */
  findRepeats(shifted: (test: Expr) => Expr[]): void {
    const { g, thresholds, tests, indices } = this;
    if (!thresholds.some(({ delayed }) => delayed)) return;
    thresholds.forEach(({ effect, delayed, whole }, threshold) => {
      if (effect !== "jump" || delayed || whole) return;
      shifted(tests[threshold]).forEach((test, time) => {
        const reversed = test.op === "sub" ? g.sub(test.args[1], test.args[0]) : g.neg(test);
        for (const [form, side] of [
          [test, 1],
          [reversed, -1],
        ] as const) {
          const index = indices.get(`${form.id} false`) ?? -1;
          if (thresholds[index]?.effect === "jump")
            thresholds[index] = { ...thresholds[index], repeats: { threshold, side, time } };
        }
      });
    });
  }

  /** Filippov's x₋ + θ·(x₊ − x₋). The sliding weights θ are a row's entries from `weights` on, and the levels from `levels` on. */
  private combine(roots: readonly Expr[], slides: readonly Slide[], weights: number, levels: number): Expr[] {
    const { g, thresholds } = this;
    return slides.reduce(
      (rows, slide, j) => {
        const [low, high] = [-1, 1].map((direction) => {
          const sides = slide.map(([index, side]): [Expr, Expr] => {
            const level = g.state(levels + index);
            if (!thresholds[index].whole) return [level, g.number(side * direction)];
            return [level, side === direction ? level : g.sub(level, g.one)];
          });
          const replacements = new Map(sides);
          return rewrite(g, rows, (node) => replacements.get(node));
        });
        const weight = g.state(weights + j);
        return rows.map((row, i) => (low[i] === high[i] ? row : g.add(low[i], g.mul(weight, g.sub(high[i], low[i])))));
      },
      [...roots],
    );
  }

  /** Filippov's system, where each sliding weight is an unknown that holds its test constant, or else repeats an earlier one. */
  private slidingSystem(slides: readonly Slide[]): { system: CompiledSystem; tests: Program } {
    const { g, thresholds } = this;
    const [n, k, count] = [this.size, slides.length, this.roots.length];
    const levels = this.width + k;
    const combined = count + thresholds.length;
    const shift = (node: Expr): Expr | undefined =>
      node.op === "state" && node.value >= n ? g.state(node.value + k, node.size) : undefined;
    const shifted = rewrite(g, this.rows, shift);
    const rows = [...this.combine(shifted.slice(0, combined), slides, n, levels), ...shifted.slice(combined)];
    const offsets = levels + thresholds.length;
    const constraints = slides.map(([[index]], j) =>
      g.sub(thresholds[index].repeats ? g.state(n + j) : rows[count + index], g.state(offsets + j)),
    );
    const system = new CompiledSystem(g, [...rows.slice(0, count), ...constraints], offsets + k, rows.slice(count));
    return { system, tests: new Program(rows.slice(count), offsets + k) };
  }

  bind(bindings: Bindings): Piecewise | undefined {
    const { thresholds, variants } = this;
    const hold: Piecewise["hold"] = (slides) => {
      const variant = variants.get(slides.join(";")) ?? this.slidingSystem(slides);
      if (variants.size < 16) variants.set(slides.join(";"), variant);
      return { rhs: variant.system.bind(bindings), tests: variant.tests.bind(bindings) };
    };
    return thresholds.length > 0 ? { thresholds, hold } : undefined;
  }

  /** `plain` evaluates `roots` on rows of states. The result does too, but with the sliding weights where the solution slid. */
  along(steps: readonly SlidingStep[], plain: Evaluator, roots: readonly Expr[], bindings: Bindings): Evaluator {
    const { g, frozen, thresholds } = this;
    const [n, outputs] = [this.size, sizeOf(roots)];
    const variants = new Map<string, Evaluator>();
    const compile = ({ slides, leaving }: SlidingStep): Evaluator => {
      const levels = n + slides.length;
      const sliding = [...slides.flat().map(([index]) => index), ...leaving];
      const held = rewrite(g, roots, (node, args) => {
        const { index = -1, at } = frozen.get(node) ?? {};
        return sliding.includes(index) ? at?.(g.state(levels + index), args) : undefined;
      });
      return new Program(this.combine(held, slides, n, levels), levels + thresholds.length).bind(bindings);
    };
    return (t, y, out, rows) => {
      plain(t, y, out, rows);
      for (let row = 0; row < rows && steps.length > 0; row++) {
        const step = steps[countBefore(steps.length - 1, (k) => steps[k].to < t[row])];
        if (t[row] < step.from || t[row] > step.to) continue;
        const key = `${step.slides.join(";")} ${step.leaving}`;
        const evaluate = variants.get(key) ?? compile(step);
        const point = Float64Array.from([...y.subarray(row * n, (row + 1) * n), ...step.inputsAt(t[row])]);
        variants.set(key, evaluate);
        evaluate(t.subarray(row), point, out.subarray(row * outputs), 1);
      }
    };
  }
}
