import type { Bindings } from "./graph/bindings.js";
import { type Expr, type Graph, reachable, rewrite } from "./graph/graph.js";
import type { Operation } from "./graph/operations.js";
import { printExpr } from "./graph/print.js";
import { Program } from "./graph/program.js";
import type { Piecewise, Slide, Threshold } from "./problem.js";
import { CompiledSystem } from "./right-hand-side.js";

/** Each crossing restarts the whole system, so past this many kinks they are left to step control. */
const MOST_KINKS = 200;
const KINKS = ["abs", "min", "max"];
const JUMPS = ["lt", "le", "gt", "ge", "eq", "ne", "sign", "floor", "mod"];

/**
 * The thresholds in the states of a system. What jumps at one is computed from its level, so that f is smooth within a
 * step. A kink is only watched: `max(x, 0)` must go on guarding a root.
 */
export class ThresholdSystem {
  readonly thresholds: Threshold[] = [];
  /** Whether there are kinks that are not watched. */
  readonly rough: boolean;
  /** The right-hand sides, the tests, and the conditions. */
  private readonly rows: readonly Expr[];
  private readonly tests: Expr[] = [];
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
    const kinks = inner.filter((node) => node.onState && KINKS.includes(node.op));
    this.rough = kinks.length > MOST_KINKS;
    const any = kinks.length + conditions.length > 0 || inner.some((node) => node.onState && JUMPS.includes(node.op));
    const dynamic = new Set(any ? inner : []);
    const freeze = (node: Expr, args: Expr[]): Expr | undefined =>
      node.onState ? this.freeze(node, args, dynamic.has(node)) : undefined;
    const frozen = any ? rewrite(g, [...roots, ...conditions], freeze) : [];
    this.rows = [...frozen.slice(0, roots.length), ...this.tests, ...frozen.slice(roots.length)];
  }

  private freeze(node: Expr, [a, b]: Expr[], dynamic: boolean): Expr | undefined {
    const { g } = this;
    const op = node.op as Operation;
    const kink = KINKS.includes(op);
    if (kink ? this.rough : !JUMPS.includes(op)) return undefined;
    const whole = op === "floor" || op === "mod";
    const swapped = b !== undefined && (!a.onState || (b.onState && a.id > b.id));
    const test = op === "mod" ? g.div(a, b) : b === undefined ? a : swapped ? g.sub(b, a) : g.sub(a, b);
    const key = `${test.id} ${whole}`;
    const index = this.indices.get(key) ?? this.tests.push(test) - 1;
    const effect = !dynamic ? "event" : kink ? "kink" : "jump";
    this.indices.set(key, index);
    if (effect === "jump" || (this.thresholds[index]?.effect ?? "event") === "event") {
      this.thresholds[index] = { whole, effect, label: () => printExpr(g, node) };
    }
    if (kink) return undefined;
    const level = g.state(this.width + index);
    const value = whole || op === "sign" ? level : g.apply(op, swapped ? g.neg(level) : level, g.zero);
    // A test that is NaN must not be hidden.
    const checked = g.apply("if", test, value, value);
    return op === "mod" ? g.sub(a, g.mul(b, checked)) : checked;
  }

  /** Filippov's system: f = f₋ + θ·(f₊ − f₋), where each θ is an unknown that holds its test constant. */
  private blend(slides: readonly Slide[]): { system: CompiledSystem; tests: Program } {
    const { g, thresholds } = this;
    const [n, k] = [this.roots.length, slides.length];
    const levels = this.width + k;
    const blended = n + thresholds.length;
    const shift = (node: Expr): Expr | undefined =>
      node.op === "state" && node.value >= n ? g.state(node.value + k) : undefined;
    let rows = rewrite(g, this.rows, shift);
    slides.forEach((slide, j) => {
      const [low, high] = [-1, 1].map((direction) => {
        const sides = slide.map(([index, side]): [Expr, Expr] => {
          const level = g.state(levels + index);
          if (!thresholds[index].whole) return [level, g.number(side * direction)];
          return [level, side === direction ? level : g.sub(level, g.one)];
        });
        const replacements = new Map(sides);
        return rewrite(g, rows, (node) => replacements.get(node));
      });
      const mix = (i: number): Expr => g.add(low[i], g.mul(g.state(n + j), g.sub(high[i], low[i])));
      rows = rows.map((row, i) => (i < blended && low[i] !== high[i] ? mix(i) : row));
    });
    const offsets = levels + thresholds.length;
    const constraints = slides.map(([[index]], j) => g.sub(rows[n + index], g.state(offsets + j)));
    const system = new CompiledSystem(g, [...rows.slice(0, n), ...constraints], offsets + k);
    return { system, tests: new Program(rows.slice(n), offsets + k) };
  }

  bind(bindings: Bindings): Piecewise | undefined {
    const { thresholds, variants } = this;
    const hold: Piecewise["hold"] = (slides) => {
      const variant = variants.get(slides.join(";")) ?? this.blend(slides);
      if (variants.size < 16) variants.set(slides.join(";"), variant);
      return { rhs: variant.system.bind(bindings), tests: variant.tests.bind(bindings) };
    };
    return thresholds.length > 0 ? { thresholds, hold } : undefined;
  }
}
