import { nextDown } from "../../numerics/float.js";
import { DEFAULT_OPERATOR } from "../../operators/list.js";
import { CoreSystem } from "../../problem/core/core-system.js";
import { derivativesIn } from "../../problem/core/expressions.js";
import type { Kernel } from "../../problem/core/kernel.js";
import type { Equations, Located } from "../../problem/equations.js";
import type { Problem, Symbolic } from "../../problem/problem.js";
import { unrolled } from "../../problem/problem.js";
import type { Moves } from "../../problem/sensitivities.js";
import { checkServed } from "../../problem/served.js";
import { OptionError } from "../../support/errors.js";
import type { Expr } from "../../symbolic/graph.js";
import { branchOf } from "../../symbolic/smoothness.js";
import { jumpsOf, type Probe, SensitivityEquations } from "./equations.js";

/** ∂(s^−α)/∂α = −ln(s)·s^−α. */
const LOGARITHMIC: Kernel = { shift: 0, factor: (logSize, angle) => [-logSize, -angle] };

interface System {
  readonly key: string;
  readonly sensitivity: SensitivityEquations;
  readonly core: CoreSystem;
}

const latest = new WeakMap<Equations, System>();

/** Where a derivative would be wrong, or the core form holds only for the present values. */
function refuseSpecialCases(
  { start, memories }: Problem,
  symbolic: Symbolic,
  { sensitivity }: System,
  name: string,
  node: Expr,
): void {
  const { equations, stated, bindings, operator } = symbolic;
  const changes = (roots: readonly Expr[]): boolean => sensitivity.dependsOn(roots, [node]);
  const refuse = (cause: string): never => {
    throw new OptionError(`there is no sensitivity in ${name}, as ${cause}.`);
  };
  if (changes([equations.start.node])) refuse(`it moves the span's start, ${start}`);
  if (changes(jumpsOf([...equations.history.values()]).flatMap(({ args }) => args)))
    refuse("it moves a jump in a history");
  const corners = jumpsOf(equations.states.map(({ rhs }) => rhs)).filter(({ op }) => op === "search");
  if (changes(corners.map(({ args }) => args[1]))) refuse("it moves the corners of a table");
  if (
    sensitivity.directions[0] === equations.graph.time &&
    equations.states.some(({ impulsesOf }) => impulsesOf !== undefined)
  )
    refuse("another derivative sees a jump, whose time may move");
  if (
    equations === stated ||
    (operator === DEFAULT_OPERATOR && !equations.states.some(({ addedFor }) => addedFor === "severalDerivatives"))
  )
    return;
  const orders = new Set([
    ...stated.states.map(({ order }) => order.node),
    ...derivativesIn(stated).map(({ args }) => args[1]),
  ]);
  const values = bindings.valuesOf([...orders]);
  const isSpecial = (value: number, k: number): boolean =>
    Number.isInteger(value) || (memories.size === 0 && values.some((other, j) => j !== k && other === value));
  if (changes([...orders].filter((_, k) => isSpecial(values[k], k))))
    refuse("an order is whole or equals another, where the equation changes its form");
}

function movesOf({ start }: Problem, { equations, bindings }: Symbolic, { sensitivity, core }: System): Moves {
  const { graph } = equations;
  const count = sensitivity.directions.length;
  const valuesOf = (roots: readonly Expr[], time: number, point: Float64Array): number[] => {
    const out = new Float64Array(roots.length);
    core.program(roots).bind(bindings)(Float64Array.of(time), point, out, 1);
    return [...out];
  };
  const inTime = sensitivity.jumps.filter(({ node }) => !node.onState);
  const branches = inTime.map(({ node }) => branchOf(graph, node) as Expr);
  const probes = core.bySurface<Probe>([...sensitivity.jumps, ...sensitivity.delays]);
  return {
    size: equations.states.length,
    count,
    shiftsOf({ before, after, point, surfaces, events: fired }) {
      /** Where a test g stays at a bound that moves by db, the time moves by (db − dg)/g′. */
      const shiftOf = ({ changes }: Probe, bound?: readonly number[]): number[] =>
        valuesOf(changes, before, point).map((change, d, [rate]) => ((bound?.[d] ?? 0) - change) / rate || 0);
      const [early, late] = [before, after].map((time) => valuesOf(branches, time, point));
      const scheduled = fired.flatMap((index) => {
        const { trigger, args } = equations.events[index];
        const gaps = args.map((arg) => (trigger === "when" ? NaN : Math.abs(bindings.valueOf(arg) - after)));
        const arg: Expr | undefined = args[gaps.indexOf(Math.min(...gaps))];
        const factor = trigger === "every" ? (after - start) / bindings.valueOf(args[0]) : 1;
        return arg
          ? [sensitivity.directions.map((_, d) => factor * bindings.valueOf(sensitivity.changes([arg], d)[0]))]
          : [];
      });
      return [
        ...surfaces.flatMap(([s, bound]) => (probes.has(s) ? [shiftOf(probes.get(s) as Probe, bound)] : [])),
        ...inTime.filter((_, k) => early[k] !== late[k]).map((probe) => shiftOf(probe)),
        ...scheduled,
      ];
    },
  };
}

/**
 * The same problem, with the derivative of each quantity in each of these parameters among its derived quantities. With
 * a `slack` above 1 they are so much less accurate, and then hardly shorten the steps.
 */
export function withSensitivities(posed: Problem, parameters: readonly string[], slack = 1): Problem {
  const problem = unrolled(posed);
  checkServed("sensitivities", problem);
  const symbolic = problem.symbolic as Symbolic;
  const { equations, stated, operator, bindings } = symbolic;
  const nodes = new Map(
    parameters.map((name) => [
      name,
      (equations.parameters.get(name) ?? equations.initialValues.get(name))?.node as Expr,
    ]),
  );
  const varying = parameters.find((name) => !nodes.get(name));
  if (varying) throw new OptionError(`there is no sensitivity in ${varying}, as it follows an input.`);
  const key = `${parameters} ${Array.from(bindings.held.keys(), ({ id }) => id)}`;
  let system = latest.get(equations);
  if (system?.key !== key) {
    const sensitivity = new SensitivityEquations(equations, nodes, new Set(bindings.held.keys()));
    system = { key, sensitivity, core: new CoreSystem(sensitivity.equations, stated, operator) };
    latest.set(equations, system);
  }
  for (const [name, node] of nodes) refuseSpecialCases(problem, symbolic, system, name, node);
  const { sensitivity, core } = system;
  const { directions, logarithmic } = sensitivity;
  const { states, derived } = sensitivity.equations;
  const n = problem.states.length;
  const isMoving = directions[0] === equations.graph.time;
  const owners = Int32Array.from([...directions.flatMap(() => [...problem.states.keys()]), ...logarithmic.keys()]);
  const added = states.slice(n);
  const value = (given: Located | undefined): number => (given ? bindings.valueOf(given.node) : 0);
  // y′ starts from the next derivative of y, and from an impulse.
  const starts = added.map(({ initial }, k) =>
    [0, ...problem.slopes[owners[k]]].map((_, j) =>
      isMoving && k < n ? (problem.slopes[k][j] ?? 0) : value(initial[j]),
    ),
  );
  const scales = directions.map(
    (node, d) => 1 / (isMoving && d === 0 ? problem.end - problem.start : Math.abs(bindings.valueOf(node)) || 1),
  );
  const kernels = new Map(problem.kernels);
  const orders = Float64Array.from([...problem.orders, ...Array.from(owners, (i) => problem.orders[i])]);
  for (const [k, i] of owners.entries()) if (kernels.has(i)) kernels.set(n + k, kernels.get(i) as Kernel);
  for (const { value: i } of logarithmic.values()) {
    kernels.set(i, LOGARITHMIC);
    if (Number.isInteger(orders[i])) orders[i] = nextDown(orders[i]);
  }
  return {
    ...problem,
    ...core.bind(bindings, problem.start, problem.end),
    states: states.map(({ name }) => name),
    derived: [...derived.keys()],
    orders,
    kernels,
    initial: Float64Array.from([...problem.initial, ...starts.map(([first]) => first)]),
    slopes: [...problem.slopes, ...starts.map((start) => start.slice(1))],
    memories: core.memories,
    sensitivities: {
      parameters,
      adaptiveOnly: isMoving || logarithmic.size > 0,
      first: n,
      owners,
      scales: Float64Array.from(owners, (_, k) => scales[Math.floor(k / n)] ?? 1),
      slack,
      moves: isMoving ? movesOf(problem, symbolic, system) : undefined,
    },
  };
}
