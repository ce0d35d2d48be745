import { largestMagnitude } from "../../numerics/eigenvalues.js";
import { type Curve, moved, statesAt, type Vector, valueAt } from "./curve.js";
import { follow, type Path, type Sample } from "./follow.js";
import { type Change, crossingDirection } from "./locate.js";

export const MOST_BRANCHES = 64;
/** The other branch is sought at this distance from a branch point. */
const OFFSET = 1e-3;

/** The branches through given equilibria, and all that meet those. */
export class Diagram {
  readonly branches: { samples: Sample[]; closed: boolean }[] = [];
  readonly changes: Change[] = [];
  readonly paths: Path[] = [];
  truncated = false;
  /** Equilibria larger than this may lie on a branch that was cut short, and start no other. */
  private reach = Infinity;

  constructor(
    private readonly curve: Curve,
    private readonly largest: number,
    private readonly longestStep?: number,
  ) {}

  private covers(u: Vector): boolean {
    const metric = this.curve.metricAt(u);
    const isNear = (other: Vector): boolean => Math.abs(valueAt(other) - valueAt(u)) < 0.5 * valueAt(metric.units);
    return this.branches.some(({ samples }) =>
      samples.some(({ u: a }, k) => {
        if (!isNear(a)) return false;
        return metric.distance(a, u) < 1e-5 || (k > 0 && this.curve.liesOn(u, samples[k - 1].u, a, metric));
      }),
    );
  }

  /** Equilibria close to a branch point, on the other branch, unless that is upright, as when two strains tie. */
  private offshoots(change: Change): Vector[] {
    const { curve } = this;
    const metric = curve.metricAt(change.u);
    const direction = change.kind === "branch" ? crossingDirection(curve, change, metric) : undefined;
    if (!direction) return [];
    return [OFFSET, -OFFSET].flatMap((length) => {
      const [far, near] = [length, length / 2].map((each) =>
        curve.correct(moved(change.u, each, direction), direction, metric),
      );
      const leans = far && near && Math.abs(valueAt(far) - valueAt(near)) > 1e-11 * valueAt(metric.units);
      return leans && curve.isDefined(far) ? [far] : [];
    });
  }

  /** A branch point is met on both its branches, and kept once. Returns its offshoots. */
  private record(change: Change): readonly Vector[] {
    const offshoots = this.offshoots(change);
    const feasible = offshoots.filter((u) => this.curve.isFeasible(u));
    // An unstable branch that meets a negative one, as n groups' disease-free state does n − 1 times, shows nothing.
    if (change.amidUnstable && offshoots.length === 2 && feasible.length === 0) return [];
    const metric = this.curve.metricAt(change.u);
    const at = this.changes.findIndex(({ kind, u }) => kind === change.kind && metric.distance(u, change.u) < 1e-4);
    const known = this.changes[at];
    if (!known || (change.sharp && !known.sharp)) this.changes[known ? at : this.changes.length] = change;
    return feasible;
  }

  add(seed: Vector): void {
    const { curve, largest, longestStep } = this;
    const { from, to } = curve.range;
    const pending = [seed];
    for (const u of pending) {
      if (valueAt(u) < from || valueAt(u) > to || largestMagnitude(statesAt(u)) > this.reach || this.covers(u))
        continue;
      const tangent = curve.tangent(u, curve.axis, curve.metricAt(u));
      if (!tangent) continue;
      this.truncated = this.branches.length === MOST_BRANCHES;
      if (this.truncated) return;
      const start = curve.nodeAt(u, tangent);
      const ahead = follow(curve, start, largest, longestStep);
      const closed = ahead.end === "closed";
      const behind = closed
        ? undefined
        : follow(curve, { ...start, tangent: tangent.map((entry) => -entry) }, largest, longestStep);
      const samples = [...(behind?.samples.slice(1).reverse() ?? []), ...ahead.samples];
      if (samples.length === 1) continue;
      this.branches.push({ samples, closed });
      for (const path of behind ? [behind, ahead] : [ahead]) {
        this.paths.push(path);
        const size = largestMagnitude(statesAt(path.samples[path.samples.length - 1].u));
        if (path.end === "endless" || path.end === "unbounded") this.reach = Math.min(this.reach, size);
        pending.push(...path.changes.flatMap((change) => this.record(change)));
      }
    }
  }
}
