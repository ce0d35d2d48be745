// What a solution is made of: a run, or the plain data of an earlier solution.
import type { Nodes } from "../methods/method.js";
import { METHODS } from "../methods/table.js";
import type { Features } from "../problem/features.js";
import type { Params } from "../problem/model.js";
import type { FiredEvent, Problem, SlidingStep, Space } from "../problem/problem.js";
import { withPoints } from "../problem/space/points.js";
import type { Mesh } from "../problem/space/space.js";
import type { Diagnostic } from "../support/diagnostics.js";
import { diagnosticsOf } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { show } from "../support/guards.js";
import type { Evaluator } from "../symbolic/tape.js";
import { selectColumns } from "../symbolic/tape.js";
import type { Estimate } from "./check/source.js";
import type { SolverOptions } from "./options.js";
import { SOLVER_OPTIONS } from "./options.js";
import { Pieces } from "./pieces.js";
import { revivedMesh } from "./space/field.js";
import type { Layers } from "./space/layers.js";
import type { Points } from "./space/options.js";
import type { Stats } from "./stats.js";

/** What a solution needs of the run that made it. */
export interface Origin {
  readonly problem: Pick<
    Problem,
    "states" | "shown" | "derived" | "params" | "initial" | "start" | "end" | "quantities" | "loops"
  > & { readonly features?: Features; readonly space?: Pick<Space, "mesh"> | undefined };
  readonly options?: { readonly points?: Points | undefined };
  readonly pieces: Pieces;
  readonly layers?: Layers | undefined;
  readonly stats: Stats;
  readonly warnings: readonly Diagnostic[];
  readonly fired: readonly FiredEvent[];
  readonly slidingSteps: readonly SlidingStep[];
  readonly estimate?: Estimate | undefined;
  /** How to solve again for the steps, where they were not kept. */
  readonly again?: { readonly problem: Problem; readonly options: SolverOptions } | undefined;
}

export type Columns<Column> = Readonly<Record<string, Column>>;

/** The nodes of the method's polynomials, where every step was kept; "rows" where they are the solution's own rows. */
export type Dense<Column> = { readonly t: Column; readonly values: Columns<Column> } | "rows";

/** What `JSON.stringify` keeps of a solution. A derived quantity that is not finite becomes null. */
export interface SolutionData {
  readonly states: readonly string[];
  readonly derived: readonly string[];
  readonly params: Params;
  readonly stats: Stats;
  readonly warnings: readonly string[];
  readonly events: readonly FiredEvent[];
  readonly error: number | undefined;
  readonly space?: Mesh;
  readonly t: number[];
  readonly values: Record<string, number[]>;
  readonly nodes?: Dense<number[]>;
}

/** The arguments that make a solution of its data. Its derived quantities are columns like its states. */
export function revived(data: SolutionData): [Origin, Nodes, Nodes | undefined] {
  if (!isSolutionData(data))
    throw new OptionError(`expected a solution's JSON, or its copy by postMessage, got ${show(data)}.`);
  const { states, derived, params, stats, nodes, error, events = [] } = data;
  const names = [...states, ...derived];
  const nodesOf = ({ t, values }: Pick<SolutionData, "t" | "values">): Nodes => {
    const y = new Float64Array(t.length * names.length).map(
      (_, k) => values[names[k % names.length]][Math.floor(k / names.length)] ?? NaN,
    );
    return { t: Float64Array.from(t), y, rows: t.length };
  };
  const kept = nodesOf(data);
  const dense = nodes === "rows" ? kept : nodes && nodesOf(nodes);
  const { t } = dense ?? kept;
  const quantities = (wanted: readonly string[]): Evaluator =>
    selectColumns(
      wanted.map((name) => names.indexOf(name)),
      names.length,
    );
  const mesh = data.space && revivedMesh(data.space);
  const origin: Origin = {
    problem: {
      states: names,
      shown: states.length,
      derived,
      params,
      initial: (dense ?? kept).y.subarray(0, names.length),
      start: t[0],
      end: t[t.length - 1],
      quantities: mesh ? withPoints(mesh, quantities) : quantities,
      space: mesh && { mesh },
    },
    pieces: new Pieces(METHODS[stats.method].interpolant, names.length, SOLVER_OPTIONS.rtol.default),
    stats,
    warnings: diagnosticsOf(data.warnings),
    fired: events,
    slidingSteps: [],
    estimate: error === undefined ? undefined : { error, until: t[t.length - 1], whole: true },
  };
  return [origin, kept, dense];
}

export function isSolutionData(value: unknown): value is SolutionData {
  return ["t", "values", "states", "derived", "stats"].every((key) => key in Object(value));
}
