import { gradedTime } from "../../history/graded.js";
import type { Backend } from "../../kernels/backend.js";
import { StepFailure } from "../../methods/method.js";
import { distinct } from "../../numerics/arrays.js";
import { countBefore } from "../../numerics/bisect.js";
import type { Division } from "../../numerics/space/axis.js";
import type { GaussPieces } from "../../numerics/space/gauss-pieces.js";
import { GAUSS_POINTS } from "../../numerics/space/mesh.js";
import type { Problem, Space } from "../../problem/problem.js";
import { nodeName } from "../../problem/space/space.js";
import { type Diagnostic, say, warning } from "../../support/diagnostics.js";
import { ModelError, OptionError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { brief, formatError } from "../../support/rounding.js";
import { type Expr, reachable } from "../../symbolic/graph.js";
import { isSmoothInState, jumpsInState } from "../../symbolic/smoothness.js";
import { hasError, VISIBLE } from "../check/limits.js";
import { option, type SolveOptions } from "../options.js";
import { evenTimes, type Schedule, type Settings } from "../settings.js";
import { firstBreaks, split } from "./first-breaks.js";
import { checkInflows } from "./inflows.js";
import { nearTo } from "./layers.js";
import { RESOLUTION_OPTIONS } from "./options.js";
import { gapsOf, type Shift, Trial } from "./trial.js";

const MOST_PIECES = [256, 48];
/** On so many pieces, a field that gets no smoother as they are halved has a jump. */
const HOPELESS_PIECES = [64, 16];
/** No piece is shorter than this share of the space or, in an infinite one, of its distance from 0 or a least scale. */
const [SHORTEST, SMALLEST_SCALE] = [1e-7, 1e-5];
/** A halving that gains less than this factor has met a singularity. */
const SLOW = 30;
/** Where a piece at a singular end is split, between its middle and that end. */
const GRADED = 0.6;
/** Once the fields are as smooth as this, the error must halve within so many further rounds. */
const [ROUNDED, MOST_FUTILE] = [1e-11, 3];
/**
 * An integral that gains less in a round converges like a power, and two resolutions then differ by a share of its
 * error. It is refined until their gap is `margin` times below the tolerance, and refused unless it is `least` times.
 */
const ALGEBRAIC = { gain: 8, margin: 16, least: 8 };
/** The last coefficients of a field overstate its error by about this factor. */
const OVERSTATED = 30;
/** The cells of a model with `random()` that gives none. */
const RANDOM_CELLS = 64;
/** The intervals between the rows of a run that asks for none, on a line and on a rectangle. */
const USUAL_INTERVALS = [500, 10];
/** A line is checked at up to so many times of the output, and a rectangle at fewer. */
const MOST_TIMES = [512, 64];
const EVEN_TIMES = 20;
/** Within this share of the span after a jump, the error in the time of that jump may outweigh the one in space. */
const JUST_AFTER = 1e-3;

/** A problem at the resolution that was chosen for it. */
export interface Resolved {
  readonly problem: Problem;
  /** The estimated error in space, as a share of each field's size. */
  readonly error?: number | undefined;
  readonly warnings?: readonly Diagnostic[];
  /** The rows to give in place of every step, since the steps after a sudden change have a layer of no width. */
  readonly schedule?: Schedule | undefined;
  /** From when on the pieces resolve the layer that a start or a jump leaves. */
  readonly resolvedAfter?: (change: number) => number;
  /** Where the tolerance cannot be met: up to which time it is, and why the run must end there. */
  readonly shortfall?: { readonly until: number; readonly error: number; readonly failure: StepFailure };
}

const worstOf = (roughness: readonly Float64Array[]): number => Math.max(...roughness.flatMap((each) => [...each]));
const piecesOf = (breaks: readonly (readonly number[])[]): number =>
  breaks.reduce((product, { length }) => product * (length - 1), 1);

class Resolver {
  private readonly space: Space;
  private readonly tolerance: number;
  private readonly schedule: Schedule | undefined;

  constructor(
    private readonly problem: Problem,
    private readonly settings: Settings,
    private readonly options: SolveOptions,
    private readonly backend: Backend,
  ) {
    this.space = problem.space as Space;
    const axes = this.space.mesh.coordinates.length;
    const usual = evenTimes({ from: problem.start, to: problem.end, intervals: USUAL_INTERVALS[axes - 1] });
    this.schedule = settings.schedule ?? (settings.steps || problem.features.has("differences") ? undefined : usual);
    this.tolerance = options.spaceRtol ?? RESOLUTION_OPTIONS.spaceRtol.default;
  }

  /** The times at which the run is read after a start or a jump, in lists. */
  private readAfter(change: number): Schedule[] {
    const { problem, settings } = this;
    const { start, end } = problem;
    const { steps = end - start, mesh = { span: end - start, steps, grading: 1 } } = settings;
    const further = distinct(Float64Array.from(settings.reads?.(problem, change) ?? []));
    return [
      this.schedule ?? { count: steps + 1, time: (k) => Math.min(end, start + gradedTime(mesh, k)) },
      { count: further.length, time: (k) => further[k] },
      evenTimes({ from: start, to: end, intervals: EVEN_TIMES }),
    ];
  }

  private firstAfter(change: number): number {
    const firsts = this.readAfter(change).map(({ count, time }) => {
      const next = countBefore(count, (k) => time(k) <= change + nearTo(change));
      return next < count ? time(next) : Infinity;
    });
    return Math.min(this.problem.end, ...firsts);
  }

  /** The times that are read, thinned but for the earliest and for the first after each jump. */
  private checkTimes(jumps: readonly number[] = []): number[] {
    const { start, end, memories, orders } = this.problem;
    const times = [start, ...jumps].map((change) => this.firstAfter(change));
    for (const [list, { count, time }] of this.readAfter(start).entries()) {
      const stride = Math.ceil(count / MOST_TIMES[list > 0 ? 1 : this.space.mesh.coordinates.length - 1]);
      for (let k = 0; k < count; k += Math.min(k || 1, stride)) times.push(time(k));
    }
    // Under an operator with a local term, the fields jump at the start, so the first row is solved for too.
    // So is that of a field whose equation has no derivative in time.
    const isSolved = memories.size > 0 || this.space.firsts.some((i) => orders[i] === 0);
    return Array.from(distinct(Float64Array.from(times))).filter(
      (t) => (t > start || (t === start && isSolved)) && t <= end,
    );
  }

  private remesh(divisions: readonly Division[]): Problem {
    const problem = this.space.remesh?.({ divisions, seed: this.settings.draw.seed }) as Problem;
    return { ...problem, space: { ...(problem.space as Space), remesh: undefined } };
  }

  /** The error in time must not count, so it is small or, for a path of noise and for a map, the same. */
  private trial(divisions: readonly Division[], rtol: number, times: readonly number[] = this.checkTimes()): Trial {
    const { settings, problem, options } = this;
    const tolerances = { rtol, atol: undefined, maxStep: settings.tolerances.maxStep, check: undefined };
    const adaptive = { ...settings, method: "collocation", steps: undefined, mesh: undefined, tolerances } as const;
    return new Trial(
      this.remesh(divisions),
      times,
      hasError(problem) ? adaptive : settings,
      this.backend,
      options.signal,
    );
  }

  resolve(): Resolved {
    const { space, options } = this;
    checkInflows(space, (divisions) => this.remesh(divisions));
    const stated = space.mesh.divisions.map((division) => ("cells" in division ? division.cells : undefined));
    const cells = stated.map((own) => options.grid ?? own ?? (space.isRandom ? RANDOM_CELLS : 0));
    if (cells[0] === 0) return { ...this.byPieces(), schedule: this.schedule };
    if (options.spaceRtol !== undefined)
      throw new OptionError(
        say`${option("spaceRtol")} does not apply to a grid, which ${option("grid")}, "cells" and random() ask for.`,
      );
    const endless = space.mesh.coordinates.find(({ from, to }) => to - from === Infinity);
    if (endless)
      throw new OptionError(
        `equal cells need finite ends, and ${endless.name} has none. Cut the space off where nothing happens.`,
      );
    if (cells.reduce((a, b) => a * b) > LIMITS.unrolledStates)
      throw new OptionError(`${cells.join(" × ")} cells are more than the limit of ${LIMITS.unrolledStates} states.`);
    const resolved = this.onGrid(cells);
    if (options.grid ?? stated[0]) return resolved;
    const fact = `random() has a value for each of ${cells.join(" × ")} cells, and the error in space is not checked.`;
    return {
      ...resolved,
      warnings: [warning("random-grid", say`${fact} Choose their number with ${option("grid")}.`)],
    };
  }

  /** The error falls as the square of the cells, so two cheaper grids tell it. With random() they pose other problems. */
  private onGrid(cells: readonly number[]): Resolved {
    const scaled = (factor: number): Division[] => cells.map((count) => ({ cells: Math.round(factor * count) }));
    const problem = this.remesh(scaled(1));
    if (this.options.verify === false || this.space.isRandom) return { problem };
    const factor = Math.min(...cells) < 32 ? (Math.max(...cells) < 64 ? 2 : 1) : 0.5;
    const [fine, coarse] = [factor, factor / 2].map((each) =>
      this.trial(scaled(each), Math.min(1e-4, 0.1 / cells[0] ** 2)),
    );
    const gaps = this.space.mesh.states.flatMap((name) => gapsOf(name, fine, coarse));
    const error = (Math.max(0, ...gaps) * factor ** 2) / 3;
    const fact = `the ${cells.join(" × ")} cells put an error of about ${formatError(error)} of a field's size into the solution.`;
    return {
      problem,
      error,
      warnings:
        error > VISIBLE
          ? [warning("coarse-grid", say`${fact} Take more, or none for ${option("spaceRtol")} to decide.`)]
          : [],
    };
  }

  private fits = (breaks: readonly (readonly number[])[]): boolean => {
    const { states, fields } = this.space.mesh;
    const unknowns = breaks.reduce(
      (product, { length }) => product * ((length - 1) * (GAUSS_POINTS[breaks.length - 1] + 2) + 2),
      1,
    );
    const count = states.filter((name) => fields.includes(name)).length;
    return (
      piecesOf(breaks) <= MOST_PIECES[breaks.length - 1] && unknowns * count + states.length <= LIMITS.unrolledStates
    );
  };

  /** Halves the pieces that are rougher than `least` or, where that would pass a limit, the roughest. */
  private refined(
    { axes }: Trial,
    roughness: readonly Float64Array[],
    least: number,
    isSlow = false,
  ): number[][] | undefined {
    for (const bound of [Infinity, 4, 1.1].map((factor) => Math.max(least, worstOf(roughness) / factor))) {
      const breaks = (axes as GaussPieces[]).map((axis, k) => {
        const widthOf = (piece: number): number => axis.breaks[piece + 1] - axis.breaks[piece];
        const { from, to } = axis.coordinate;
        const lengthAt = (piece: number): number =>
          to - from < Infinity
            ? to - from
            : Math.max(SMALLEST_SCALE, Math.min(...axis.breaks.slice(piece, piece + 2).map(Math.abs)));
        // A corner is singular, so pieces shrink faster towards it.
        const isGraded = isSlow && axes.length > 1 && !axis.coordinate.periodic;
        return split(
          axis,
          (piece) => roughness[k][piece] >= bound && widthOf(piece) > SHORTEST * lengthAt(piece),
          (piece) =>
            isGraded && widthOf(piece) < Infinity
              ? GRADED * (Number(piece === axis.count - 1) - Number(piece === 0))
              : 0,
        );
      });
      if (this.fits(breaks) && breaks.some(({ length }, k) => length > roughness[k].length + 1)) return breaks;
    }
    return undefined;
  }

  private byPieces(): Resolved {
    const { tolerance, problem } = this;
    const points = GAUSS_POINTS[this.space.mesh.coordinates.length - 1];
    const trial = (breaks: number[][], count: number, times: readonly number[]): Trial =>
      this.trial(
        breaks.map((each) => ({ breaks: each, points: count })),
        Math.max(1e-12, tolerance / 30),
        times,
      );
    // The first row is read from the Gauss points alone, which is two degrees less.
    let breaks = firstBreaks(problem, points - 2, tolerance / 3, this.fits);
    let jumps: number[] | undefined;
    for (let before = Infinity, least = Infinity, futile = 0; ; ) {
      const fine = trial(breaks, points, this.checkTimes(jumps));
      if (this.options.signal?.aborted) return { problem: fine.problem };
      // Only a solve tells when the jumps are.
      const isMissed = !jumps && fine.jumps.some((jump) => !fine.times.includes(this.firstAfter(jump)));
      jumps = fine.jumps.length > 0 ? fine.jumps : jumps;
      const roughness = fine.roughness();
      const isHopeless =
        piecesOf(breaks) >= HOPELESS_PIECES[breaks.length - 1] && worstOf(roughness) > Math.max(VISIBLE, 0.9 * before);
      let finer = isHopeless
        ? undefined
        : this.refined(fine, roughness, OVERSTATED * tolerance, worstOf(roughness) > before / SLOW);
      if (!finer && isMissed) continue;
      if (!finer) {
        const coarse = trial(breaks, points - 2, fine.times);
        const plain = this.judge(fine, coarse);
        const error = plain.shortfall?.error ?? plain.error ?? 0;
        const isSlow = this.space.integrals.length > 0 && !plain.shortfall && error > least / ALGEBRAIC.gain;
        const [resolved, wanted] = [ALGEBRAIC.least, ALGEBRAIC.margin].map((margin) =>
          isSlow ? this.judge(fine, coarse, margin) : plain,
        );
        if (!wanted.shortfall || isHopeless) return resolved;
        // After a failure, the last state shows where it arose.
        const toTheEnd = fine.roughness(fine.samples.rows);
        if (error < least / 2) [least, futile] = [error, 0];
        else if (worstOf(toTheEnd) < ROUNDED && fine.failedAt === undefined && ++futile > MOST_FUTILE) return resolved;
        // An integral weighs an infinite piece far above its roughness.
        for (const [k, each] of this.space.integrals.length > 0 ? toTheEnd.entries() : [])
          for (const piece of [0, each.length - 1])
            if (breaks[k][piece + 1] - breaks[k][piece] === Infinity) each[piece] = worstOf(toTheEnd);
        finer = this.refined(fine, toTheEnd, worstOf(toTheEnd) / 10, worstOf(roughness) > before / SLOW);
        if (!finer) return resolved;
      }
      [breaks, before] = [finer, worstOf(roughness)];
    }
  }

  /** A derived field with a kink that moves, as max(u, 0) has, may have no good interpolant. It is refused if it is asked for. */
  private isRough(name: string): boolean {
    const { mesh } = this.space;
    const node = this.problem.symbolic?.stated.derived.get(
      nodeName(
        name,
        mesh.coordinates.map(() => 1),
      ),
    ) as Expr;
    return mesh.fields.includes(name) && !reachable([node]).every(isSmoothInState);
  }

  /** Such an integral has a switch at each Gauss point. It moves in steps, so two resolutions may agree by chance. */
  private integratesJump(name: string): boolean {
    const node = this.space.integrals.includes(name) && this.problem.symbolic?.stated.derived.get(name);
    return !!node && reachable([node]).filter(jumpsInState).length >= Math.min(...GAUSS_POINTS);
  }

  /** Out to infinity, a shift by the field's size would excuse any error in an integral, and a fading one in a moment. */
  private shiftsFor(name: string): Shift[] {
    const { mesh, integrals, moments } = this.space;
    if (mesh.coordinates.every(({ from, to }) => to - from < Infinity)) return ["size"];
    return moments.includes(name) ? ["own"] : ["own", integrals.includes(name) ? "fading" : "size"];
  }

  /** The error of an integral is taken to be `margin` times its gap. */
  private judge(fine: Trial, coarse: Trial, margin = 1): Resolved {
    const { tolerance } = this;
    const { times, jumps } = fine;
    const { states, derived } = fine.mesh;
    const shifted: { [shift in Shift]?: Float64Array } = {};
    const shiftsOf = (name: string): Float64Array[] =>
      this.shiftsFor(name).map((shift) => (shifted[shift] ??= fine.shifted(tolerance, shift)));
    const gaps = new Map([
      ...states.map((name) => [name, gapsOf(name, fine, coarse)] as const),
      ...derived.map((name) => [name, gapsOf(name, fine, coarse, shiftsOf(name), tolerance)] as const),
    ]);
    for (const [name, each] of gaps)
      if (this.space.integrals.includes(name))
        gaps.set(
          name,
          each.map((gap) => margin * gap),
        );
    // A report reads a run sooner after a jump than two solves agree on its time. There, smoothness must do.
    const moved = this.settings.reads ? jumps.filter((jump) => !coarse.jumps.includes(jump)) : [];
    const soon = JUST_AFTER * (fine.problem.end - fine.problem.start);
    for (const [row, time] of times.entries())
      if (moved.some((jump) => time > jump && time < jump + soon))
        for (const each of gaps.values()) each.fill(0, row, row + 1);
    const rough = derived.filter(
      (name) => this.integratesJump(name) || (gaps.get(name)?.some((gap) => gap > tolerance) && this.isRough(name)),
    );
    for (const name of rough) gaps.delete(name);
    // Where the initial values kink or disagree with a condition, the first steps have a layer that no pieces resolve.
    const hasLayer = fine.misfit() > OVERSTATED * tolerance;
    const problem = { ...fine.problem, quantities: refusing(rough, fine.problem.quantities) };
    const resolvedAfter = (change: number): number =>
      change === problem.start && !hasLayer ? change : this.firstAfter(change);
    const [[worst, error]] = Array.from(gaps, ([name, each]) => [name, Math.max(0, ...each)] as const).sort(
      (a, b) => b[1] - a[1],
    );
    const [ours, theirs] = [fine, coarse].map(({ failedAt = problem.end }) => failedAt - problem.start);
    if (error <= tolerance && Math.abs(ours - theirs) <= Math.max(1e-5, tolerance) * ours)
      return { problem, error, resolvedAfter };
    const first = times.findIndex(
      (_, row) =>
        row >= Math.min(fine.reached, coarse.reached) || [...gaps.values()].some((each) => each[row] > tolerance),
    );
    const size = (fine.axes as GaussPieces[]).map(({ count }) => count).join(" × ");
    const reached =
      error > tolerance
        ? `its error reaches ${formatError(error)} of its size`
        : `it fails at t = ${brief(problem.start + ours)}`;
    const cause = `${worst} cannot be resolved in space to ${tolerance} beyond this time: on ${size} pieces ${reached}`;
    const posing =
      fine.failedAt === undefined ? "" : "Check its signs, and that an odd condition is where the flow comes in. ";
    const tail = this.space.integrals.includes(worst) ? "Check that its integral converges, and not too slowly. " : "";
    const remedy = say`${posing}${tail}Smooth its front or its corner, loosen ${option("spaceRtol")}, or choose ${option("grid")}.`;
    const until = times[(first < 0 ? times.length : first) - 1] ?? problem.start;
    return {
      problem,
      resolvedAfter,
      shortfall: { until, error, failure: new StepFailure("inaccurate", worst, cause, remedy) },
    };
  }
}

function refusing(fields: readonly string[], quantities: Problem["quantities"]): Problem["quantities"] {
  return (names, slidingSteps) => {
    const asked = fields.find((field) => names.some((name) => name === field || name.startsWith(`${field}(`)));
    if (!asked) return quantities(names, slidingSteps);
    const fix = say`Work it out from the states, define it at a point, or choose ${option("grid")}.`;
    throw new OptionError(
      say`${asked} has a kink or a jump that moves, so its values between the nodes are not known. ${fix}`,
    );
  };
}

/** The one place where a model in space gets its resolution. */
export function resolveSpace(problem: Problem, settings: Settings, options: SolveOptions, backend: Backend): Resolved {
  try {
    return new Resolver(problem, settings, options, backend).resolve();
  } catch (error) {
    throw error instanceof ModelError && options.grid
      ? new OptionError(say`with ${option("grid", options.grid)}: ${error.reason}`)
      : error;
  }
}
