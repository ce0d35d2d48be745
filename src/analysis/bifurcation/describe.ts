import type { OperatorName } from "../../operators/list.js";
import { type Diagnostic, warning } from "../../support/diagnostics.js";
import { listNames } from "../../support/guards.js";
import { formatNumber } from "../../support/rounding.js";
import { stabilityWarnings } from "../stability/warnings.js";
import { type Curve, statesAt, type Vector, valueAt } from "./curve.js";
import { type Diagram, MOST_BRANCHES } from "./diagram.js";
import type { Sample } from "./follow.js";
import { type Change, MOST_ZEROS } from "./locate.js";
import type { BifurcationPoint, Branch, Direction, Place } from "./types.js";

/** Turns what was traced into the result's terms. */
export class Describer {
  /** The states that are reported. */
  readonly shown: readonly number[];

  constructor(
    private readonly curve: Curve,
    private readonly diagram: Diagram,
  ) {
    const { layout, problem } = curve.family;
    this.shown = layout.balance.free.filter((i) => i < problem.shown);
  }

  /** At a located point, what lies within its blur of 0 is 0. */
  place(u: Vector, located: boolean): Place {
    const { curve } = this;
    const { units } = curve.metricAt(u);
    const plain = u.map((entry, i) => (Math.abs(entry) < (located ? 1e-8 : 1e-11) * units[i] ? 0 : entry));
    const value = Math.min(Math.max(valueAt(plain), curve.range.from), curve.range.to);
    return { value, state: curve.family.layout.named(plain, this.shown), r0: curve.family.r0(value) };
  }

  private isInfected({ state }: Place): boolean {
    const { layout, problem } = this.curve.family;
    return layout.infected.some((i) => state[problem.states[i]] !== 0);
  }

  branch({ samples, closed }: Diagram["branches"][number]): Branch {
    const isOpen = (k: number): boolean => samples[k]?.stability === "undecided" && !samples[k].located;
    // Where verdicts give out is not located, so an undecided stretch takes in its neighbours.
    const borders = (k: number): boolean => [-1, 1].some((side) => isOpen(k + side) && isOpen(k + 2 * side));
    const described = samples.map(({ u, stability }, k) => ({
      ...this.place(u, stability === "undecided"),
      stability: borders(k) ? "undecided" : stability,
    }));
    if (described[0].value > described[described.length - 1].value) described.reverse();
    const { layout } = this.curve.family;
    const kind = layout.infected.length > 0 ? layout.kindOf(statesAt(samples[Math.floor(samples.length / 2)].u)) : null;
    return { kind, closed, samples: described };
  }

  /** By the side of R0 = 1 on which the endemic branch sets out. */
  private direction(place: Place, u: Vector): Direction | undefined {
    if (place.r0 === null || Math.abs(place.r0 - 1) > 1e-6 || this.isInfected(place)) return undefined;
    const { family } = this.curve;
    const metric = this.curve.metricAt(u);
    const isEndemic = (other: Vector): boolean => family.layout.infected.some((i) => other[i] > 1e-6 * metric.units[i]);
    const [nearest] = this.diagram.branches
      .flatMap(({ samples }) => samples.map((sample) => sample.u))
      .filter((other) => isEndemic(other) && metric.distance(other, u) < 0.5)
      .sort((a, b) => metric.distance(a, u) - metric.distance(b, u));
    const r0 = nearest ? family.r0(valueAt(nearest)) : null;
    return r0 === null ? undefined : r0 > 1 ? "forward" : "backward";
  }

  points({ kind, u, period, amidUnstable }: Change): BifurcationPoint[] {
    if (kind === "jump" || kind === "exit") return [];
    const place = this.place(u, true);
    const direction = kind === "branch" ? this.direction(place, u) : undefined;
    return [
      { kind, ...place, changesStability: !amidUnstable, ...(period && { period }), ...(direction && { direction }) },
    ];
  }
}

/** What the diagram lacks, or may lack. */
export function warningsOf(
  curve: Curve,
  { paths, changes, branches, truncated }: Diagram,
  operator: OperatorName,
): Diagnostic[] {
  const { family, range } = curve;
  const { parameter, layout } = family;
  const near = (points: readonly Vector[]): string =>
    `${parameter} = ${listNames([...new Set(points.map((u) => formatNumber(valueAt(u), 5)))])}`;
  const lastOf = (end: string): Vector[] =>
    paths.filter((path) => path.end === end).map(({ samples }) => samples[samples.length - 1].u);
  const isAtEdge = (u: Vector): boolean => {
    const { units } = curve.metricAt(u);
    const vanishes = (i: number): boolean => u[i] !== 0 && Math.abs(u[i]) < 1e-5 * units[i];
    return (
      [range.from, range.to].some((end) => Math.abs(end - valueAt(u)) < 1e-4 * valueAt(units)) ||
      layout.infected.some(vanishes)
    );
  };
  // Where several branches meet, those that arrive cannot be told apart.
  const isApart = (u: Vector): boolean =>
    !changes.some((change) => change.kind === "branch" && curve.metricAt(u).distance(u, change.u) < 1e-2);
  const [unbounded, endless] = [lastOf("unbounded"), lastOf("endless")];
  const stalled = lastOf("stalled").filter((u) => !isAtEdge(u) && isApart(u));
  const jumps = changes.flatMap(({ kind, u }) => (kind === "jump" && isApart(u) ? [u] : []));
  const verdicts = branches.flatMap(({ samples }) => samples.flatMap(({ verdict }) => verdict ?? []));
  const isRough = (sample: Sample | undefined): boolean => sample !== undefined && !sample.verdict && !sample.located;
  return [
    branches.length === 0 && warning("no-equilibrium", "No equilibrium was found in this range."),
    truncated && warning("too-many-branches", `There are more branches than the ${MOST_BRANCHES} that are listed.`),
    unbounded.length > 0 &&
      warning("unbounded-branch", `A branch grows without bound near ${near(unbounded)}, and is cut short there.`),
    stalled.length > 0 &&
      warning(
        "stalled-branch",
        `A branch could not be followed beyond ${near(stalled)}. The right-hand side may jump or end there.`,
      ),
    jumps.length > 0 &&
      warning(
        "stability-jumps",
        `Stability changes at ${near(jumps)} with no fold, branch point or Hopf point, as at a kink, a degenerate point, or a singular equation for a derivative.`,
      ),
    branches.some(({ samples }) => samples.some((_, k) => [k, k + 1, k + 2].every((j) => isRough(samples[j])))) &&
      warning(
        "no-derivative",
        "Along part of a branch the right-hand side has no derivative, so stability is undecided there.",
      ),
    verdicts.some(({ doubt }) => doubt === "uncounted") &&
      warning(
        "uncounted-zeros",
        "On part of a branch the characteristic zeros could not all be counted, so points may be missing.",
      ),
    verdicts.some(({ unstableZeros }) => unstableZeros > MOST_ZEROS) &&
      warning("hopf-left-out", `Hopf points are left out where a branch already has ${MOST_ZEROS} unstable zeros.`),
    ...stabilityWarnings(verdicts, null, operator),
    endless.length > 0 &&
      warning("endless-branch", "A branch folds again and again, and is cut short. Equilibria beyond it are left out."),
  ].filter((found) => found !== false);
}
