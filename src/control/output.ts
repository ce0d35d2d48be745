import { type Model, matchName, quantityName } from "../problem/model.js";
import type { Problem } from "../problem/problem.js";
import { checkStorable } from "../solve/output.js";
import type { Schedule } from "../solve/settings.js";
import { snapToSpan } from "../solve/settings.js";
import { OptionError } from "../support/errors.js";
import { checkFinite } from "../support/guards.js";
import { type Expr, fold } from "../symbolic/graph.js";
import type { Dynamics, Simulation } from "./dynamics.js";
import type { ControlResult } from "./types.js";

/** What a control's table and figure can show. The controls, and the parameters that follow from them, count as derived. */
export function quantitiesOf(problem: Problem): Pick<Model, "states" | "derived" | "params"> {
  const { states, shown, derived, params, symbolic } = problem;
  const { controls = [], parameters = [] } = symbolic?.equations ?? {};
  const isSteered = (node: Expr, args: boolean[]): boolean =>
    args.includes(true) || controls.some((each) => each.node === node);
  const steered = fold(
    Array.from(parameters, ([, { node }]) => node),
    isSteered,
  );
  const varying = [...parameters].flatMap(([name], k) => (steered[k] ? name : []));
  return { states: states.slice(0, shown), derived: [...varying, ...derived], params };
}

/** Reads a simulation in the model's own time. */
export function outputOf(
  dynamics: Dynamics,
  { policy, states, read }: Simulation,
  schedule: Schedule | undefined,
): Pick<ControlResult, "t" | "derived" | "mesh" | "at" | "get"> {
  const { system, width } = dynamics;
  const { problem, equations, stated: controls } = system;
  const { start, end } = problem;
  const inModelTime = (times: Float64Array): Float64Array =>
    Float64Array.from(new Set(times.map((time, k) => (k === 0 ? start : end + time))));
  if (schedule) checkStorable(schedule.count, width);
  const t = schedule ? new Float64Array(schedule.count).map((_, k) => schedule.time(k)) : inModelTime(states.steps);
  const row = new Float64Array(width);
  const shown = equations.states.slice(0, problem.shown);
  // A parameter that follows from a control varies too.
  const named = new Map<string, Expr>([
    ...[...equations.parameters].map(([name, { node }]) => [name, node] as const),
    ...equations.derived,
    ...shown.map(({ name, node }) => [name, node] as const),
  ]);
  const known = quantitiesOf(problem);
  const usual = [...known.states, ...controls.map(({ name }) => name)];
  const readers = new Map<string, (time: number) => Float64Array>();
  const readerOf = (names: readonly string[]): ((time: number) => Float64Array) => {
    const nodes = names.map(
      (name) => named.get(matchName(name, [...named.keys()]) ?? quantityName(known, name)) as Expr,
    );
    const evaluate = dynamics.compile(system.inVariables(system.copy(nodes)));
    return (time) => {
      const values = new Float64Array(names.length);
      read(time - end, row, 0);
      evaluate(Float64Array.of(time - end), row, values, 1);
      return values;
    };
  };
  return {
    t,
    derived: known.derived.filter((name) => !usual.includes(name)),
    mesh: inModelTime(policy.space.breaks),
    at(time, names = usual) {
      const inside = snapToSpan(checkFinite("time", time), start, end);
      if (inside < start || inside > end) throw new OptionError(`t = ${time} is outside the span ${start} .. ${end}.`);
      const reader = readers.get(`${names}`) ?? readerOf(names);
      readers.set(`${names}`, reader);
      return reader(inside);
    },
    get(name) {
      const reader = readerOf([name]);
      return t.map((time) => reader(time)[0]);
    },
  };
}
