import { POINT_NAMES, sidesOf, stretchesOf } from "../../analysis/bifurcation/stretches.js";
import type {
  Bifurcation,
  BifurcationCurve,
  BifurcationPoint,
  Branch,
  CurvePoint,
  Place,
} from "../../analysis/bifurcation/types.js";
import { DEFAULT_OPERATOR } from "../../operators/list.js";
import { listNames } from "../../support/guards.js";
import { formatNumber } from "../../support/rounding.js";
import { alignColumns } from "./columns.js";
import { figure, indent } from "./equilibrium.js";

const stateText = ({ state }: Pick<Place, "state">): string =>
  listNames(Object.entries(state).map(([name, value]) => `${name} = ${figure(value)}`));

const MEANINGS = {
  forward: "a small endemic state appears as R0 rises through 1",
  backward: "endemic states exist below R0 = 1, so lowering R0 to just below 1 need not end the infection",
};

const effectOf = (changes: boolean): string => (changes ? "stability changes" : "unstable on both sides");

function pointLines(point: BifurcationPoint, { parameter }: Bifurcation): string[] {
  const { kind, value, r0, period, direction } = point;
  const remarks = [r0 !== null && `R0 = ${figure(r0)}`, direction, period && `period ${formatNumber(period, 7)}`];
  const name = POINT_NAMES[kind].replace(/^./, (letter) => letter.toUpperCase());
  const heading = [`${name} at ${parameter} = ${formatNumber(value, 9)}`, ...remarks.filter(Boolean)].join(", ");
  return [heading, ...indent([stateText(point), effectOf(point.changesStability)])];
}

function branchLines(branch: Branch, index: number, { parameter, states, infected }: Bifurcation): string[] {
  const remarks = [branch.kind, branch.closed && "a closed loop"].filter(Boolean).join(", ");
  // One state tells the branches apart: the first that is not 0, and infected if there is such a one.
  const telling =
    [...infected, ...states].find((name) => branch.samples.some(({ state }) => state[name] !== 0)) ?? states[0];
  const rows = stretchesOf(branch).flatMap(({ stability, samples }) => {
    const ends = [samples[0], samples[samples.length - 1]];
    const heights = telling ? ends.map(({ state }) => state[telling]) : [];
    const [values, sizes] = [ends.map(({ value }) => value), heights].map((pair) =>
      [...new Set(pair.map((end) => formatNumber(end)))].join(" to "),
    );
    const [peak] = samples.map(({ state }) => state[telling]).sort((a, b) => Math.abs(b) - Math.abs(a));
    const bulges = ends.every(({ state }) => Math.abs(peak) > 1.1 * Math.abs(state[telling]));
    const through = bulges ? `, through about ${formatNumber(peak, 3)}` : "";
    return samples.length > 2 || values.includes("to")
      ? [[stability, `${parameter} = ${values}`, telling ? `${telling} = ${sizes}${through}` : ""]]
      : [];
  });
  return [`Branch ${index + 1}${remarks && ` (${remarks})`}`, ...indent(alignColumns(rows, 3))];
}

function curveLines({ kind, points }: BifurcationCurve, index: number): string[] {
  const place = ({ values }: CurvePoint): string => stateText({ state: values });
  const rows = sidesOf(points).map(([changes, run]) => [
    effectOf(changes),
    `from ${place(run[0])} to ${place(run[run.length - 1])}`,
  ]);
  return [`Curve ${index + 1} (${POINT_NAMES[kind]}s)`, ...indent(alignColumns(rows, 2))];
}

export function bifurcationJson(result: Bifurcation): string {
  return `${JSON.stringify({ format: "fracsolve-bifurcation", version: 1, ...result }, null, 2)}\n`;
}

/** The diagram of the model `name` as text for people. */
export function bifurcationReport(result: Bifurcation, name: string): string {
  const { parameter, range, branches, points, direction, operator, second, curves = [], stable } = result;
  const under = operator === DEFAULT_OPERATOR ? "" : ` under ${operator}`;
  const ranges = [{ parameter, range }, second ?? []]
    .flat()
    .map((each) => `${each.parameter} from ${figure(each.range.from)} to ${figure(each.range.to)}`);
  const sections = [
    [`Equilibria of ${name}${under}, for ${ranges.join(" and ")}`],
    points.length + curves.length > 0
      ? [...points.flatMap((point) => pointLines(point, result)), ...curves.flatMap(curveLines)]
      : ["No fold, branch point or Hopf point was found."],
    stable?.length === 0 ? ["No equilibrium was found to be stable."] : [],
    direction ? [`The bifurcation at R0 = 1 is ${direction}:`, ...indent([`${MEANINGS[direction]}.`])] : [],
    branches.flatMap((branch, k) => branchLines(branch, k, result)),
  ];
  const written = sections.filter((lines) => lines.length > 0).map((lines) => lines.join("\n"));
  return `${written.join("\n\n")}\n`;
}
