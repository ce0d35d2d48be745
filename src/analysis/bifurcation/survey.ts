import { largestMagnitude } from "../../numerics/eigenvalues.js";
import { bindModel, type Model } from "../../problem/model.js";
import { type Diagnostic, spell, textsOf, warning } from "../../support/diagnostics.js";
import { ModelError } from "../../support/errors.js";
import { rounded } from "../../support/rounding.js";
import { Curve, statesAt, type Vector } from "./curve.js";
import { Diagram } from "./diagram.js";
import { Family, unlessRefused } from "./family.js";
import type { BifurcateOptions, Range } from "./options.js";

/** Equilibria are sought at several values within the range, each time with this share of the usual starts. */
const EFFORT = 0.15;
/** Those values lie off the round numbers, where bifurcations and special cases tend to be. */
export const OFF_CENTRE = 0.4142135623730951;

export const valueIn = ({ from, to, log }: Required<Range>, share: number): number =>
  log ? from * (to / from) ** share : from + share * (to - from);

export const shareOf = ({ from, to, log }: Required<Range>, value: number): number =>
  log ? Math.log(value / from) / Math.log(to / from) : (value - from) / (to - from);

/** An end that the model refuses, such as an order of 0, gives way to a value just inside. */
function usableRange(family: Family, range: Required<Range>, warnings: Diagnostic[]): Required<Range> {
  const [from, to] = [range.from, range.to].map((end, k) => {
    if (family.at(end)) return end;
    const inside = rounded(valueIn(range, k === 0 ? 0.001 : 0.999), 12);
    if (!family.at(inside)) family.bind(end);
    warnings.push(
      warning(
        "range-shortened",
        `The model has no meaning at ${family.parameter} = ${end}, so the range ends at ${inside}.`,
      ),
    );
    return inside;
  });
  return { ...range, from, to };
}

/** The size down to which a range from 0 is resolved: the model's own value, where that is small, as a β per person is. */
function leastOf(model: Model, parameter: string, options: BifurcateOptions, { from, to }: Range): number {
  const own = unlessRefused(
    () => bindModel(model, options.params ?? {}, undefined, options.operator).params[parameter],
  );
  const width = to - from;
  return Math.max(1e-15 * width, Math.min(width / 100, Math.abs(own || Infinity)));
}

/** Isolated equilibria all over the range. Those at its ends come last, and otherwise the smallest first. */
function findSeeds(family: Family, range: Required<Range>, searches: number, warnings: Diagnostic[]): Vector[] {
  const within = Array.from({ length: searches }, (_, k) => valueIn(range, (k + OFF_CENTRE) / searches));
  const found = [...within, range.from, range.to].flatMap((value, k) =>
    family
      .search(value, EFFORT, k)
      .map((root) => ({ ...root, u: Float64Array.of(...root.x, value), inner: k < searches })),
  );
  if (found.some(({ inner, isolated }) => inner && !isolated)) {
    if (!found.some(({ inner, isolated }) => inner && isolated)) {
      throw new ModelError(
        "the equilibria form a continuum, as in an epidemic without births, so there are no branches to follow. Use analyze, or sweep for the outcome against a parameter.",
      );
    }
    warnings.push(warning("continuum", "Some equilibria form a continuum, and are left out. See analyze for those."));
  }
  return found
    .filter(({ isolated }) => isolated)
    .sort((a, b) => Number(b.inner) - Number(a.inner) || largestMagnitude(a.x) - largestMagnitude(b.x))
    .map(({ u }) => u);
}

/** For each state, a fiftieth of its median size where it is not 0. */
function floorsOf(seeds: readonly Vector[], initial: Float64Array): Float64Array {
  const medians = initial.map((_, i) => {
    const sizes = Float64Array.from(seeds, (u) => Math.abs(u[i])).filter(
      (size, k) => size > 1e-13 * largestMagnitude(statesAt(seeds[k])),
    );
    return sizes.sort()[Math.floor(sizes.length / 2)] ?? 0;
  });
  return medians.map((size, i) => (size || Math.abs(initial[i]) || largestMagnitude(medians) || 1) / 50);
}

/** The branches through one parameter's range, from equilibria that are sought at so many of its values. */
export function survey(
  model: Model,
  [parameter, asked]: readonly [string, Required<Range>],
  options: BifurcateOptions,
  { searches, longestStep }: { readonly searches: number; readonly longestStep?: number },
): { curve: Curve; diagram: Diagram; warnings: Diagnostic[] } {
  const family = new Family(model, parameter, options, valueIn(asked, OFF_CENTRE));
  const { problem, layout } = family;
  if (layout.balance.free.length === layout.freeTotals.length) {
    throw new ModelError("no right-hand side depends on a state that can vary, so there are no branches to follow.");
  }
  const warnings = [...family.caveats];
  const range = usableRange(family, asked, warnings);
  // A warning that quotes the parameter's value holds at one point only.
  const atEnds = [range.from, range.to].map((end) => textsOf(family.bind(end).warnings));
  warnings.push(...problem.warnings.filter(({ wording }) => atEnds.every((texts) => texts.includes(spell(wording)))));
  const seeds = findSeeds(family, range, searches, warnings);
  const curve = new Curve(family, range, floorsOf(seeds, problem.initial), leastOf(model, parameter, options, range));
  const sizes = [problem.initial, ...seeds.map(statesAt)].map(largestMagnitude);
  const diagram = new Diagram(curve, largestMagnitude(sizes) || 1, longestStep);
  for (const seed of seeds) diagram.add(seed);
  return { curve, diagram, warnings };
}
