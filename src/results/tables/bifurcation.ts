import type { Bifurcation, BifurcationCurve } from "../../analysis/bifurcation/types.js";
import { apartFrom } from "../../data/table.js";
import type { Table } from "./table.js";

function curvesTable(names: readonly string[], curves: readonly BifurcationCurve[]): Table {
  const [curve, kind, ...facts] = apartFrom(names, ["curve", "kind", "period", "changes_stability"]);
  const rows = curves.flatMap((each, k) =>
    each.points.map(({ values, state, period, changesStability }) => [
      k + 1,
      each.kind,
      ...names.map((name) => values[name] ?? state[name]),
      period ?? null,
      Number(changesStability),
    ]),
  );
  return { columns: [curve, kind, ...names, ...facts], rows };
}

/** A row for each point of each branch or, with two parameters, of each curve. */
export function branchesTable({ parameter, second, states, infected, branches, curves = [] }: Bifurcation): Table {
  if (second) return curvesTable([parameter, second.parameter, ...states], curves);
  const [branch, stability, r0] = apartFrom([parameter, ...states], ["branch", "stability", "r0"]);
  const epidemic = infected.length > 0;
  const rows = branches.flatMap(({ samples }, k) =>
    samples.map((sample) => [
      k + 1,
      sample.value,
      ...(epidemic ? [sample.r0] : []),
      ...states.map((name) => sample.state[name]),
      sample.stability,
    ]),
  );
  return { columns: [branch, parameter, ...(epidemic ? [r0] : []), ...states, stability], rows };
}
