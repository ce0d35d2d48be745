import { DEFAULT_OPERATOR } from "../../operators/list.js";
import { bindModel, continuousName, type Model, parameterName, resized } from "../../problem/model.js";
import { say, textsOf, warning } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import { checkOptions } from "../../support/options.js";
import { formatNumber } from "../../support/rounding.js";
import { Describer, warningsOf } from "./describe.js";
import { BIFURCATE_OPTIONS, type BifurcateOptions, type Range } from "./options.js";
import { Plane } from "./plane/plane.js";
import { OFF_CENTRE, survey, valueIn } from "./survey.js";
import type { Bifurcation } from "./types.js";

/** Equilibria are sought at this many values within the range. */
const SEARCHES = 32;

function readRange(
  model: Model,
  { vary, params = {} }: BifurcateOptions,
  given: string,
): [name: string, range: Required<Range>] {
  const ends = vary[given];
  const name = continuousName(model, given);
  if (Object.keys(params).some((other) => parameterName(model, other) === name)) {
    throw new OptionError(`${name} is both set and varied. Keep one.`);
  }
  const range: Range = "from" in ends ? ends : { from: ends[0], to: ends[1] };
  const [from, to] = [range.from, range.to].sort((a, b) => a - b);
  if (!(to - from > 1e-8 * Math.abs(to) && to - from < Infinity)) {
    throw new OptionError(`the range of ${name}, ${from}..${to}, is empty or too narrow. For one value, use analyze.`);
  }
  if (range.log && from <= 0)
    throw new OptionError(`a logarithmic range must be positive, but ${name} starts at ${from}.`);
  return [name, { from, to, log: Boolean(range.log) }];
}

/**
 * Follows every branch of equilibria that it finds through one parameter, with its stability and its bifurcations.
 * With two parameters it follows those bifurcations, and finds the region in which an equilibrium is stable.
 */
export function bifurcate(original: Model, options: BifurcateOptions): Bifurcation {
  checkOptions(BIFURCATE_OPTIONS, options);
  const { params = {} } = options;
  const model = resized(original, params);
  const varied = Object.keys(options.vary).map((given) => readRange(model, options, given));
  const [[parameter, asked], second] = varied;
  if (second?.[0] === parameter) throw new OptionError(`${parameter} is varied twice. Keep one.`);
  const usual = Object.fromEntries(varied.map(([name, range]) => [name, valueIn(range, OFF_CENTRE)]));
  const operator =
    bindModel(model, { ...params, ...usual }, undefined, options.operator).symbolic?.operator ?? DEFAULT_OPERATOR;
  const plane = second && new Plane(model, varied, options, operator);
  const { curve, diagram, warnings } =
    plane?.lines[0] ?? survey(model, [parameter, asked], options, { searches: SEARCHES });
  const { family, range } = curve;
  const { problem, layout } = family;
  const describer = new Describer(curve, diagram);
  const common = {
    parameter,
    range,
    states: describer.shown.map((i) => problem.states[i]),
    infected: layout.infected.map((i) => problem.states[i]),
  };
  const typical = usual[parameter];
  const slice = family.at(typical);
  if (slice && !family.keepsTotals(slice)) {
    const fact = slice.totals.some(({ inTransit }) => inTransit)
      ? "A delay holds a part of a conserved total back, and equilibria are given at the total that includes it."
      : "Equilibria are given at the initial totals, but with these orders or delays the solution need not keep them.";
    warnings.push(warning("totals-not-kept", `${fact} So no branch is judged stable: at best it is undecided.`));
  }
  if (plane) {
    const found = plane.describe();
    const empty = { branches: [], points: [], direction: null };
    return {
      ...common,
      ...empty,
      ...found,
      operator,
      params: { ...params },
      warnings: [...new Set(textsOf([...warnings, ...plane.warnings]))],
    };
  }
  const branches = diagram.branches.map((branch) => describer.branch(branch));
  const points = diagram.changes.flatMap((change) => describer.points(change)).sort((a, b) => a.value - b.value);
  const [direction = null, other] = new Set(points.flatMap((point) => point.direction ?? []));
  if (family.noR0) {
    const elsewhere = branches.some(({ samples }) => samples.some(({ r0 }) => r0 !== null));
    const where = elsewhere ? ` at ${parameter} = ${formatNumber(typical, 5)}` : "";
    warnings.unshift(warning("no-r0", say`There is no R0${where}: ${family.noR0}`));
  }
  return {
    ...common,
    branches: branches.sort((a, b) => Number(b.kind === "disease-free") - Number(a.kind === "disease-free")),
    points,
    direction: other ? null : direction,
    operator,
    params: { ...params },
    warnings: textsOf([...warnings, ...warningsOf(curve, diagram, operator)]),
  };
}
