import { gridPoint } from "../numerics/float.js";
import { seededRandom } from "../numerics/random.js";
import type { Equations } from "../problem/equations.js";
import { advice, say, type Wording } from "../support/diagnostics.js";
import { ModelError } from "../support/errors.js";
import { checkFinite, listNames } from "../support/guards.js";
import { Bindings } from "../symbolic/bindings.js";
import { type Expr, fold, isConstant, reachable } from "../symbolic/graph.js";
import { enclose, type Interval } from "../symbolic/interval.js";
import { printExpr } from "../symbolic/print.js";
import { summands } from "../symbolic/terms.js";
import { option } from "./options.js";
import type { RestingSystem, System } from "./rest.js";

const FREEZE = advice(say` To freeze time, give a time with the option ${option("at")}.`);

/** Which of `roots` change with time under these values. A forcing that is multiplied by 0 does not. */
export function changeWithTime(equations: Equations, bindings: Bindings, roots: readonly Expr[]): boolean[] {
  const visit = (node: Expr, args: { range: Interval; timed: boolean }[]): (typeof args)[number] => {
    if (isConstant(node)) return { range: [bindings.valueOf(node), bindings.valueOf(node)], timed: false };
    if (node.op === "time") return { range: [bindings.valueOf(equations.start.node), Infinity], timed: true };
    if (!node.onTime) return { range: [-Infinity, Infinity], timed: false };
    const ranges = args.map((arg) => arg.range);
    if (node.op === "if" && ranges[0][0] === ranges[0][1]) return args[ranges[0][0] === 0 ? 2 : 1];
    const range = enclose(node, ranges, bindings.lists);
    return { range, timed: range[0] !== range[1] && args.some((arg) => arg.timed) };
  };
  return fold(roots, visit, (node) => !node.onTime).map((result) => result.timed);
}

/** Parameters that switch all forcing off when they are 0, the innermost for choice; none if there is no such set. */
function amplitudes(equations: Equations, bindings: Bindings): string[] {
  const roots = equations.states.map((state) => state.rhs);
  const zeroed = new Map(bindings.overrides);
  const names: string[] = [];
  const stillTimed = (nodes: readonly Expr[]): boolean =>
    changeWithTime(equations, new Bindings(zeroed), nodes).includes(true);
  const products = reachable(roots, (node) => !node.onTime).filter((node) => node.op === "mul" && node.onTime);
  for (const node of products.slice(0, 200)) {
    const amplitude = node.args.find((arg) => arg.op === "parameter");
    if (!amplitude || node.args.includes(equations.graph.time) || !stillTimed([node])) continue;
    zeroed.set(amplitude, 0);
    names.push(equations.graph.names.get(amplitude) as string);
  }
  return stillTimed(roots) ? [] : names;
}

function forcingMessage(equations: Equations, bindings: Bindings): Wording {
  const { graph, states, derived } = equations;
  const used = new Set(reachable(states.map((state) => state.rhs)));
  const terms = states.flatMap(({ name, rhs }) =>
    summands(rhs, (node) => !graph.names.has(node)).map(({ factors: [node] }) => ({ node, name })),
  );
  const definitions = [...derived].filter(([, node]) => used.has(node) && node.op !== "time");
  const nodes = [...terms.map((term) => term.node), ...definitions.map(([, node]) => node)];
  const timed = changeWithTime(equations, bindings, nodes);
  const labels = [
    ...terms.map(({ node, name }) => `${printExpr(graph, node)} in the equation of ${name}`),
    // A copy of a node has no name, so its formula is printed.
    ...definitions.map(([name, node]) => `${name} = ${printExpr(graph, { ...node })}`),
  ].filter((_, k) => timed[k]);
  const switches = amplitudes(equations, bindings).map((name) => `${name}=0`);
  const fix =
    switches.length > 0 ? `set ${listNames(switches)}` : "set its amplitude to 0, or put a constant in its place";
  const seasonal = equations.infected.length > 0 ? " A seasonal R0 needs forcing with one period." : "";
  const shown = labels.length > 12 ? [...labels.slice(0, 12), "…"] : labels;
  return say`the model depends on t, so it has no equilibria or R0:\n  ${shown.join("\n  ")}\nTo switch the forcing off, ${fix}.${FREEZE}${seasonal}`;
}

/** A function cannot be read, so it is tried at many times. */
function probeForcing(problem: System): void {
  const { initial, start, end, states } = problem;
  const rhs = problem.rhs.evaluator();
  const random = seededRandom(1);
  const [first, later] = [0, 1].map(() => new Float64Array(initial.length));
  for (let k = 0; k < 1000; k++) {
    const x = initial.map((value) => (k % 2 === 0 ? value : (value || 1) * 2 * random()));
    rhs(Float64Array.of(start), x, first, 1);
    rhs(Float64Array.of(gridPoint(start, end, k + random(), 1000)), x, later, 1);
    const forced = states.filter((_, i) => Math.abs(first[i] - later[i]) > 0);
    if (forced.length === 0) continue;
    throw new ModelError(
      say`rhs depends on t, for ${listNames(forced)}, so there are no equilibria. Switch the forcing off.${FREEZE}`,
    );
  }
}

/** Refuses a model that depends on time, and names the terms that do. */
export function checkAutonomous(problem: System): void {
  if (problem.symbolic) {
    const { equations, bindings } = problem.symbolic;
    const roots = equations.states.map((state) => state.rhs).filter((rhs) => rhs.onTime);
    if (changeWithTime(equations, bindings, roots).includes(true)) {
      throw new ModelError(forcingMessage(equations, bindings));
    }
  } else probeForcing(problem);
}

/** The latest frozen copy of each model, so that a sweep compiles it once. */
const frozen = new WeakMap<Equations, Equations>();

/** The system with its rates held at their values at `time`. The analysis reads the equations at their start. */
export function freeze(system: RestingSystem, time: number): RestingSystem {
  const start = checkFinite(option("at"), time);
  const moved = <T extends System>(own: T): T => {
    if (!own.symbolic) return { ...own, start };
    const { equations, bindings } = own.symbolic;
    const known = frozen.get(equations);
    const node = equations.graph.number(start);
    const held = known?.start.node === node ? known : { ...equations, start: { ...equations.start, node } };
    frozen.set(equations, held);
    return { ...own, start, symbolic: { equations: held, bindings } };
  };
  const { signals } = system;
  return { ...moved(system), ...(signals && { signals: { ...signals, system: moved(signals.system) } }) };
}
