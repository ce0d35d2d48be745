import { nextDown } from "../../numerics/float.js";
import type { OperatorName } from "../../operators/list.js";
import { sequence } from "../../symbolic/arrays.js";
import type { Bindings } from "../../symbolic/bindings.js";
import type { Expr } from "../../symbolic/graph.js";
import { Program } from "../../symbolic/program.js";
import type { Evaluator } from "../../symbolic/tape.js";
import { DelaySystem } from "../delays.js";
import type { Equations, EventEquation, KernelMaker } from "../equations.js";
import type { Feature, FeatureUse } from "../features.js";
import { FeatureFinder } from "../find-features.js";
import { refuseInstants } from "../instants.js";
import { boundTerms } from "../noise.js";
import { listedTimes, type ModelEvent, type Noise, type Problem, periodicTimes } from "../problem.js";
import { CompiledSystem } from "../right-hand-side.js";
import { type Branch, pulseBranches, searchSwitches, timeBranches } from "../switches.js";
import { ThresholdSystem } from "../thresholds.js";
import type { Kernel } from "./kernel.js";
import { layOut, perColumn } from "./layout.js";

type Dynamics =
  "orders" | "kernels" | "rhs" | "quantities" | "switches" | "piecewise" | "delays" | "events" | "mayKink" | "symbolic";

/** Equations in the core form, compiled. What it compiles is kept for every later run. */
export class CoreSystem {
  readonly equations: Equations;
  /** The name of each column of a row. */
  readonly names: readonly string[];
  readonly memories = new Map<number, number>();
  private readonly delays: DelaySystem;
  private readonly system: CompiledSystem;
  private readonly thresholds: ThresholdSystem;
  /** The right-hand sides and the events' conditions. */
  private readonly watched: readonly Expr[];
  private readonly programs = new Map<string, Program>();
  private quantities: ReadonlyMap<string, Expr> | undefined;
  private picked: { readonly key: string; readonly roots: Expr[] } | undefined;
  private finder: FeatureFinder | undefined;
  private branches: Branch[] | undefined;

  constructor(
    private readonly core: Equations,
    private readonly stated: Equations,
    private readonly operator: OperatorName,
  ) {
    const equations = layOut(core);
    const { graph, states, events, slices } = equations;
    this.equations = equations;
    this.names = states.flatMap(({ name, node }) => {
      const names = slices?.namesOf(name) ?? [name];
      return names.length === node.size ? names : new Array<string>(node.size).fill(name);
    });
    for (const { node, memory } of states)
      for (let k = 0; memory !== undefined && k < node.size; k++) this.memories.set(node.value + k, memory + k);
    const roots = states.map((state) => state.rhs);
    const conditions = events.map(({ trigger, args }) => (trigger === "when" ? args[0] : graph.zero));
    this.delays = new DelaySystem(equations, [
      ...roots,
      ...conditions,
      ...(equations.probes ?? []),
      ...(equations.diffusion ?? []).map(({ coefficient }) => coefficient),
      ...events.flatMap(({ jumps }) => [...jumps.values()]),
    ]);
    const { width } = this.delays;
    this.watched = this.delays.lower([...roots, ...conditions]);
    this.system = new CompiledSystem(graph, this.watched.slice(0, roots.length), width);
    this.thresholds = new ThresholdSystem(graph, this.system.roots, this.watched.slice(roots.length), width);
    this.thresholds.findRepeats((test) => this.delays.shifted(test));
  }

  bind(bindings: Bindings, start: number, end: number): Pick<Problem, Dynamics> {
    const { equations, watched } = this;
    const { graph, states, events } = equations;
    const piecewise = this.thresholds.bind(bindings);
    const made = new Map<KernelMaker, Kernel>();
    const kernels = new Map<number, Kernel>();
    const orders = perColumn(states, ({ order, kernel: make, node }) => {
      const value = bindings.valueOf(order.node);
      if (!make) return value;
      made.set(make, made.get(make) ?? make(bindings, [start, end]));
      for (let k = 0; k < node.size; k++) kernels.set(node.value + k, made.get(make) as Kernel);
      // A kernel with a factor needs all the modes at order 1 too.
      return value === 1 && made.get(make)?.factor ? nextDown(1) : value;
    });
    return {
      orders: new Float64Array(orders),
      kernels,
      rhs: this.system.bind(bindings),
      quantities: (names, slidingSteps) => {
        const roots = this.rootsOf(names);
        const plain = this.program(roots, this.names.length).bind(bindings);
        return piecewise ? this.thresholds.along(slidingSteps, plain, roots, bindings) : plain;
      },
      switches: (warn) => {
        this.branches ??= timeBranches(graph, [...watched, ...this.delays.lower([...this.delays.times.keys()])]);
        const branches = [...this.branches, ...pulseBranches(graph, watched, bindings, [start, end])];
        return searchSwitches(graph, branches, bindings, end, warn);
      },
      piecewise,
      delays: this.delays.bind(bindings, start, end),
      events: events.map((event) => this.bindEvent(event, bindings, start, end)),
      mayKink: this.thresholds.rough,
      symbolic: { equations, bindings, stated: this.stated, operator: this.operator, pasts: this.delays.pasts },
    };
  }

  /** The nodes of states and derived quantities. Elements of slices are picked by one gather. */
  private rootsOf(names: readonly string[]): Expr[] {
    const { graph, states, shown, derived, slices } = this.equations;
    this.quantities ??= new Map([...states.slice(0, shown).map(({ name, node }) => [name, node] as const), ...derived]);
    const nodeOf = (name: string): Expr => this.quantities?.get(name) as Expr;
    if (!slices || names.length === 0) return names.map(nodeOf);
    const key = names.join();
    if (this.picked?.key === key) return this.picked.roots;
    const found = names.map((name) => slices.find(name));
    const sources = new Map<string, number>();
    for (const [slice] of found) if (!sources.has(slice)) sources.set(slice, sources.size);
    const table = Float64Array.from(found, ([slice, place]) => place * sources.size + (sources.get(slice) as number));
    this.picked = { key, roots: [graph.gather(table, Array.from(sources.keys(), nodeOf))] };
    return this.picked.roots;
  }

  /** Unset where there is no noise. */
  bindNoise(bindings: Bindings, without: () => Problem): Noise | undefined {
    const roots = this.equations.diffusion?.map(({ coefficient }) => coefficient) ?? [];
    const coefficients = (): Evaluator => this.program(roots).bind(bindings);
    return roots.length > 0 ? { terms: boundTerms(this.equations, bindings), coefficients, without } : undefined;
  }

  /** The features that its expressions show. */
  uses(bindings: Bindings): Iterable<readonly [Feature, FeatureUse]> {
    this.finder ??= new FeatureFinder(this.stated, this.core, this.operator);
    return this.finder.uses(bindings);
  }

  /** Those of these that belong to a threshold or to a delayed time, by its place among the surfaces. */
  bySurface<Entry extends { readonly node: Expr }>(entries: readonly Entry[]): Map<number, Entry> {
    const times = [...this.delays.times.keys()];
    const lowered = this.delays.lower(entries.map(({ node }) => node));
    const places = entries.map(({ node }, k) =>
      times.includes(node)
        ? this.thresholds.thresholds.length + times.indexOf(node)
        : this.thresholds.indexOf(lowered[k]),
    );
    return new Map(entries.flatMap((entry, k) => (places[k] === undefined ? [] : [[places[k], entry] as const])));
  }

  program(roots: readonly Expr[], width = this.delays.width): Program {
    const key = `${width} ${roots.map((root) => root.id)}`;
    const program = this.programs.get(key) ?? new Program(this.delays.lower(roots), width);
    this.programs.set(key, program);
    return program;
  }

  private bindEvent(event: EventEquation, bindings: Bindings, start: number, end: number): ModelEvent {
    const { where, trigger, args, jumps, stops, forgets } = event;
    const { states } = this.equations;
    const targets = [...jumps.keys()].flatMap(({ value, size }) => Array.from(sequence(size, value)));
    const results = new Float64Array(targets.length + 1);
    const condition = trigger === "when" ? args[0] : this.equations.graph.zero;
    let test: Evaluator | undefined;
    let newValues: Evaluator | undefined;
    if (trigger === "when") refuseInstants(this.equations, event, bindings);
    const times = bindings.valuesOf(trigger === "when" ? [] : args);
    const [from, until] = [event.from, event.until].map((node) => node && bindings.valueOf(node));
    return {
      forgets,
      name: where.text,
      where,
      timeOf:
        trigger === "every"
          ? periodicTimes(times[0], start, end, where, from, until)
          : listedTimes(times, start, where),
      holds:
        trigger === "when"
          ? (t, row) => {
              test ??= this.program([condition]).bind(bindings);
              test(t, row, results, 1);
              return Math.abs(results[0]) > 0;
            }
          : undefined,
      jump: (t, row) => {
        newValues ??= this.program([...jumps.values()]).bind(bindings);
        newValues(t, row, results, 1);
        for (let k = 0; k < targets.length; k++) row[targets[k]] = results[k];
      },
      stops,
      sets: targets.filter((i) => this.memories.has(i)),
      impulses: states.flatMap(({ impulsesOf = -1 }, i) =>
        targets.includes(impulsesOf) ? [[impulsesOf, i] as const] : [],
      ),
    };
  }
}
