import type { OperatorName } from "../../../operators/list.js";
import type { Model } from "../../../problem/model.js";
import { type Diagnostic, warning } from "../../../support/diagnostics.js";
import { formatNumber } from "../../../support/rounding.js";
import { judge } from "../../stability/verdict.js";
import { type Curve, statesAt, type Vector, valueAt } from "../curve.js";
import { warningsOf } from "../describe.js";
import type { Change } from "../locate.js";
import type { BifurcateOptions, Range } from "../options.js";
import { sidesOf } from "../stretches.js";
import { OFF_CENTRE, shareOf, survey, valueIn } from "../survey.js";
import type { Bifurcation, CurvePoint, Region } from "../types.js";
import { contains, pointsInside, regionsBetween } from "./regions.js";
import { apart, LONGEST_STEP, type PlanePoint, Tracer } from "./trace.js";

/** Curves are first met on lines across the plane: through its middle, and at this share from each edge. */
const INSET = 0.00314;
/** The lines share the search for equilibria, and are not drawn, so each is a coarser diagram than usual. */
const COARSE = { searches: 4, longestStep: 0.3 };
const MOST_LINES = 24;

const isInside = (w: Vector): boolean => [0, 1].every((k) => Math.abs(w[k] - 0.5) < 0.5 - INSET);

type Line = ReturnType<typeof survey> & { readonly axis: number; readonly held: number };

/** The bifurcations of a model in two parameters. */
export class Plane {
  readonly lines: Line[] = [];
  readonly warnings: Diagnostic[] = [];
  /** The equilibria along each parameter, with the other held at whatever it was last set to. */
  private readonly axes: readonly Curve[];
  private readonly curves: { kind: Change["kind"]; points: PlanePoint[] }[] = [];
  /** The places at which stability changes, and whose curves could not be followed. */
  private readonly lost: Vector[] = [];

  constructor(
    private readonly model: Model,
    private readonly varied: (readonly [string, Required<Range>])[],
    private readonly options: BifurcateOptions,
    private readonly operator: OperatorName,
  ) {
    for (const axis of [0, 1]) this.addLine(axis, OFF_CENTRE);
    this.axes = this.lines.map(({ curve }) => curve);
    for (const share of [INSET, 1 - INSET]) for (const axis of [0, 1]) this.addLine(axis, share);
  }

  /** Draws the diagram along one parameter, with the other at this share of its range. */
  private addLine(axis: number, share: number): void {
    const { model, varied, options } = this;
    const [name, range] = varied[1 - axis];
    const params = { ...options.params, [name]: valueIn(range, share) };
    const line = { ...survey(model, varied[axis], { ...options, params }, COARSE), axis, held: params[name] };
    // An end that the model refuses has given way.
    varied[axis] = [varied[axis][0], line.curve.range];
    this.lines.push(line);
    const doubts = [...line.warnings, ...warningsOf(line.curve, line.diagram, this.operator)];
    for (const doubt of doubts) this.warn(doubt);
  }

  /** Lines differ only in the values that they quote, so each kind of warning is given once. */
  private warn(doubt: Diagnostic): void {
    if (doubt.code !== "no-equilibrium" && this.warnings.every(({ code }) => code !== doubt.code))
      this.warnings.push(doubt);
  }

  /** Follows each bifurcation on a line that lies on no curve so far. */
  private traceFrom({ curve, diagram, axis, held }: Line): void {
    const { axes, curves } = this;
    for (const { kind, u, along, period, amidUnstable } of diagram.changes) {
      // These are no bifurcations, and are followed only because they may bound the stable region.
      const isBorder = kind === "jump" || kind === "exit";
      if (isBorder && amidUnstable) continue;
      const tracer = new Tracer(axes, kind);
      const { units } = curve.metricAt(u);
      const states = statesAt(u).map((entry, i) => (Math.abs(entry) < 1e-8 * units[i] ? 0 : entry));
      const guess = Float64Array.of(0, 0, period ? Math.log((2 * Math.PI) / period) : 0, ...states);
      guess[axis] = shareOf(axes[axis].range, valueAt(u));
      guess[1 - axis] = shareOf(axes[1 - axis].range, held);
      const start = tracer.locate(guess, 1 - axis, along);
      if (!start && !isBorder && !amidUnstable) this.lost.push(guess);
      if (!start && !isBorder)
        this.warn(warning("lost-curve", `A curve through ${this.placeText(guess)} could not be followed.`));
      const covers = ({ kind: other, points }: (typeof curves)[number], w: Vector): boolean =>
        other === kind && points.some((point, k) => k > 0 && tracer.liesBetween(w, points[k - 1], point));
      if (!start || curves.some((known) => covers(known, start.w))) continue;
      const ahead = tracer.follow(start, 1 - axis, 1);
      const isLoop = ahead.at(-1) === start;
      const points = [...(isLoop ? [] : tracer.follow(start, 1 - axis, -1).reverse()), start, ...ahead];
      curves.push({ kind, points });
      if (!isLoop) for (const order of [points, points.toReversed()]) this.lookBeside(order);
    }
  }

  /** Where a curve ends within the plane, as at a cusp, another may set out. A line just short of the end meets it. */
  private lookBeside([end, ...others]: readonly PlanePoint[]): void {
    const near = others.find(({ w }) => apart(w, end.w) > 0.01)?.w;
    if (!near || !isInside(end.w) || this.lines.length >= MOST_LINES) return;
    const axis = Number(Math.abs(near[0] - end.w[0]) > Math.abs(near[1] - end.w[1]));
    this.addLine(axis, near[1 - axis]);
  }

  private valuesAt(w: ArrayLike<number>): [string, number][] {
    return this.axes.map(({ family, range }, k) => [family.parameter, w[k] === 1 ? range.to : valueIn(range, w[k])]);
  }

  private placeText(w: ArrayLike<number>): string {
    return this.valuesAt(w)
      .map(([name, value]) => `${name} = ${formatNumber(value, 4)}`)
      .join(", ");
  }

  private hasStable(place: readonly number[], seed: number): boolean {
    const [[, value], held] = this.valuesAt(place);
    const [curve] = this.axes;
    curve.family.hold(...held);
    return curve.family.search(value, 0.3, seed).some(({ x, isolated }) => {
      const system = isolated && curve.linearAt(Float64Array.of(...x, value));
      return system && judge(system).stability === "stable";
    });
  }

  /** Only the runs on which stability changes can bound these. One that ends within the plane is joined to its neighbour. */
  private stableRegions(): Region[] {
    const runs = this.curves.flatMap(({ points }) =>
      sidesOf(points).flatMap(([changes, run]) => (changes ? [run.map(({ w }) => w)] : [])),
    );
    const joints = runs.flatMap((run) =>
      [run[0], run[run.length - 1]].filter(isInside).flatMap((end) => {
        const others = runs.filter((other) => other !== run).flat();
        const [nearest] = others.sort((a, b) => apart(a, end) - apart(b, end));
        return nearest && apart(nearest, end) < LONGEST_STEP ? [[end, nearest]] : [];
      }),
    );
    return regionsBetween([...runs, ...joints]).filter((region) => {
      const places = pointsInside(region);
      const verdicts = places.map((place, k) => this.hasStable(place, k));
      const lost = this.lost.find((place) => contains(region, place));
      if (!lost && new Set(verdicts).size < 2) return verdicts[0];
      const fact = `Stability changes near ${this.placeText(lost ?? places[1] ?? places[0])} with no curve that was found`;
      this.warn(warning("region-undecided", `${fact}, so that region is not marked as stable. Map it with sweep.`));
      return false;
    });
  }

  describe(): Required<Pick<Bifurcation, "second" | "curves" | "stable">> {
    for (const line of this.lines) this.traceFrom(line);
    const [{ family, range }, second] = this.axes;
    const { layout } = family;
    const curves = this.curves.flatMap(({ kind, points }) =>
      kind === "jump" || kind === "exit"
        ? []
        : {
            kind,
            points: points.map(
              ({ w, changesStability }): CurvePoint => ({
                values: Object.fromEntries(this.valuesAt(w)),
                state: layout.named(w.subarray(3), layout.balance.free),
                changesStability,
                ...(kind === "hopf" && { period: (2 * Math.PI) / Math.exp(w[2]) }),
              }),
            ),
          },
    );
    const stable = this.stableRegions().map(({ values, ...sides }) => {
      const [low, high] = [sides.low, sides.high].map((side) => side.map((share) => valueIn(second.range, share)));
      return { values: values.map((share) => valueIn(range, share)), low, high };
    });
    return { second: { parameter: second.family.parameter, range: second.range }, curves, stable };
  }
}
