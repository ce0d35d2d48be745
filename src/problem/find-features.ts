import { OPERATORS, type OperatorName } from "../operators/list.js";
import type { Bindings } from "../symbolic/bindings.js";
import { type Expr, type Graph, reachable } from "../symbolic/graph.js";
import { printExpr } from "../symbolic/print.js";
import { jumpsInState } from "../symbolic/smoothness.js";
import { isOverOrders } from "./core/distributed.js";
import { solvedNodes } from "./core/expressions.js";
import { choicesOf } from "./core/meaning.js";
import { constantDelay } from "./delays.js";
import type { Equations } from "./equations.js";
import type { Feature, FeatureUse } from "./features.js";
import type { ModelEvent, Problem } from "./problem.js";
import { pastsOf } from "./windows.js";

const TIMES = { changed: "otherTime", whole: "differences" } as const;

type Uses = Iterable<readonly [Feature, FeatureUse]>;

/** The features that a model shows whether it is a text or functions. */
export function* commonUses({ states, highest, events }: Pick<Problem, "states" | "highest" | "events">): Uses {
  const high = highest.findIndex((order) => order > 1);
  if (high >= 0) yield ["highOrders", { text: () => `as ${states[high]} has order ${highest[high]}` }];
  const kinds: [Feature, (event: ModelEvent) => unknown][] = [
    ["stateEvents", ({ holds }) => holds],
    ["timedEvents", ({ holds }) => !holds],
    ["stoppingEvents", ({ stops }) => stops],
  ];
  for (const [feature, test] of kinds) {
    const event = events.find(test);
    if (event) yield [feature, { text: () => `such as "${event.name}"`, where: event.where }];
  }
}

/** A copy of a node has no name, so its formula is printed. */
const textOf = (g: Graph, node: Expr) => (): string => printExpr(g, { ...node });

/** The first threshold among `nodes`. */
export function* thresholdUses(g: Graph, nodes: readonly Expr[]): Uses {
  const threshold = nodes.find(jumpsInState);
  if (threshold) yield ["thresholds", { text: () => `"${textOf(g, threshold)()}"` }];
}

/** The kind of delay of a past value that is read at `time`. */
export function delayFeature(g: Graph, time: Expr, bindings: Bindings): Feature {
  if (constantDelay(g, time, bindings)) return "constantDelays";
  return time.onState ? "stateDelays" : "timeDelays";
}

/** Finds the features in a model's expressions. Only the kind of a delay depends on the parameters. */
export class FeatureFinder {
  private readonly fixed: (readonly [Feature, FeatureUse])[] = [];
  /** A past value for each time that the equations and events read. */
  private readonly pasts = new Map<Expr, Expr>();
  /** The past values that derived quantities read. */
  private readonly outputs: readonly Expr[];

  constructor(
    private readonly stated: Equations,
    core: Equations,
    operator: OperatorName,
  ) {
    const { graph, states, incidence, events } = stated;
    const { space } = stated;
    if (space) this.fixed.push(["space", { text: () => space.mesh.coordinates[0].name, where: space.where }]);
    const white = core.diffusion?.[0]?.input;
    if (white) this.fixed.push(["noise", { text: () => `such as ${graph.names.get(white.node)}`, where: white.where }]);
    for (const { addedFor, name } of core.states) {
      const text = addedFor === "nonsingularKernels" ? `the operator ${operator}` : `such as ${name}`;
      if (addedFor && addedFor !== "delayedOutputs") this.note(addedFor, () => text);
    }
    if (stated.operator.continuous && OPERATORS[operator].localText)
      this.note("continuousStart", () => `"operator ${operator} continuous"`);
    this.fixed.push(...(stated.writtenOut ?? []));
    for (const { name, where } of choicesOf(stated, operator)) {
      const { factor, kernel, time } = OPERATORS[name];
      const feature = factor ? "changingDerivatives" : kernel ? "otherKernels" : time && TIMES[time];
      if (feature) this.fixed.push([feature, { text: () => `the operator ${name}`, where }]);
    }
    const restart = events.find(({ restarts }) => restarts)?.where;
    if (restart) this.fixed.unshift(["restarts", { text: () => `such as "${restart.text}"`, where: restart }]);
    for (const node of stated.places.size > 0 ? solvedNodes(stated).filter(({ op }) => op === "definite") : [])
      this.note(isOverOrders(node) ? "distributedOrders" : "distributedDelays", textOf(graph, node));
    const offState = ({ onState }: Expr): boolean => !onState;
    const formulas = [
      ...states.flatMap(({ left, rhs }) => (left ? [left, rhs] : rhs)),
      ...incidence.values(),
      ...events.flatMap(({ jumps }) => [...jumps.values()]),
    ];
    const nodes = reachable(formulas, offState);
    this.fixed.push(...thresholdUses(graph, nodes));
    const pastsIn = (roots: Iterable<Expr>): Expr[] => (core === stated ? [] : pastsOf(graph, roots));
    this.outputs = pastsIn(stated.derived.values());
    for (const node of pastsIn([...formulas, ...events.flatMap(({ args }) => args)])) {
      const { op } = node.args[0];
      if (op !== "state") this.note(op === "integral" ? "delayedIntegrals" : "neutralDelays", textOf(graph, node));
      if (!this.pasts.has(node.args[1])) this.pasts.set(node.args[1], node);
    }
  }

  private note(feature: Feature, text: () => string): void {
    if (!this.fixed.some(([known]) => known === feature)) this.fixed.push([feature, { text }]);
  }

  *uses(bindings: Bindings): Uses {
    const { graph } = this.stated;
    for (const [time, node] of this.pasts) yield [delayFeature(graph, time, bindings), { text: textOf(graph, node) }];
    for (const node of this.outputs.filter(({ args }) => !this.pasts.has(args[1]))) {
      const constant = constantDelay(graph, node.args[1], bindings);
      yield [constant ? "constantDelays" : "delayedOutputs", { text: textOf(graph, node) }];
    }
    yield* this.fixed;
  }
}
