// The pieces to begin with: they break where a formula of position kinks, and are short enough to see all of it.
import type { Coordinate } from "../../numerics/space/axis.js";
import { GaussPieces } from "../../numerics/space/gauss-pieces.js";
import { combinations, endsOf } from "../../numerics/space/mesh.js";
import type { Problem, Space, Symbolic } from "../../problem/problem.js";
import { PULSE_FUNCTIONS } from "../../problem/switches.js";
import { ModelError } from "../../support/errors.js";
import { brief } from "../../support/rounding.js";
import { differentiate } from "../../symbolic/derivative.js";
import { type Expr, reachable } from "../../symbolic/graph.js";
import { Program } from "../../symbolic/program.js";
import { branchOf } from "../../symbolic/smoothness.js";

/** A formula is sampled so often along a line, and along a side of a rectangle. */
const SAMPLES = [1024, 256];
/** So many lines across a rectangle are sampled. */
const LINES = 48;
/** A piece is halved at most so often for a formula's sake. What remains is singular, and the solves judge it. */
const MOST_HALVINGS = 10;
/** A pulse is unseen while it exceeds all Gauss points by this share of the formula's size, for up to so many halvings. */
const UNSEEN = { share: 0.1, halvings: 20, afterwards: 3 };
/** An infinite piece is sampled at distances that grow by these factors, up to 2^17 times the finite length. */
const [GROWTHS, MOST_DOUBLINGS] = [[1.005, 1.05], 17];
/** So many breaks show a formula that never settles, such as cos x on the whole line. */
const ENDLESS_BREAKS = 64;
/** Formulas that depend on time are sampled at these shares of the span. */
const MOMENTS = [0, 0.13, 0.47, 1];

/** The breaks with one more in each of some pieces: in the middle, or at another place between −1 and 1. */
export function split(axis: GaussPieces, isChosen: (piece: number) => boolean, place = (_: number) => 0): number[] {
  return axis.breaks.flatMap((x, piece) =>
    piece < axis.count && isChosen(piece) ? [x, axis.positionOf(piece, place(piece))] : x,
  );
}

/** Places that fill a piece evenly. */
function placesOf(axis: GaussPieces, total: number): number[] {
  const count = Math.max(total / 8, Math.ceil(total / axis.count));
  return Array.from({ length: count }, (_, k) => (2 * k + 1) / count - 1);
}

function samplesOf(axis: GaussPieces, total: number): number[] {
  const places = placesOf(axis, total);
  return axis.breaks.slice(1).flatMap((_, piece) => places.map((place) => axis.positionOf(piece, place)));
}

type Formula = (t: number, point: readonly number[]) => number;

function compile(node: Expr, { bindings }: Symbolic): Formula {
  const evaluate = new Program([node], 2).bind(bindings);
  const [time, row, out] = [1, 2, 1].map((length) => new Float64Array(length));
  return (t, point) => {
    time[0] = t;
    row.set(point);
    evaluate(time, row, out, 1);
    return out[0];
  };
}

/** Where those branches change that depend on this coordinate alone, by bisection between samples. */
function changesAlong(
  axis: number,
  coordinate: Coordinate,
  all: readonly Expr[],
  symbolic: Symbolic,
  time = 0,
): number[] {
  const branches = all.filter(
    (branch) => branch.onState && reachable([branch]).every(({ op, value }) => op !== "state" || value === axis),
  );
  const samples =
    branches.length > 0 ? samplesOf(new GaussPieces(coordinate, endsOf(coordinate), 1), 8 * SAMPLES[0]) : [];
  return branches.flatMap((branch) => {
    const formula = compile(branch, symbolic);
    const differs = (a: number, b: number): boolean => Math.abs(formula(time, [a, a]) - formula(time, [b, b])) > 0;
    return samples.slice(1).flatMap((_, k) => {
      let [low, high] = [samples[k], samples[k + 1]];
      if (!differs(low, high)) return [];
      for (let halving = 0; halving < 60; halving++) {
        const middle = (low + high) / 2;
        if (differs(low, middle)) high = middle;
        else low = middle;
      }
      return high;
    });
  });
}

/** A pulse is centred on a zero or a turning point of an argument, or on an end. */
function centresAlong(
  axis: number,
  coordinate: Coordinate,
  { profiles }: Space,
  symbolic: Symbolic,
  time: number,
): number[] {
  const { graph: g } = symbolic.stated;
  const args = reachable(profiles).flatMap(({ op, args }) => (PULSE_FUNCTIONS.includes(op) ? args : []));
  const shapes = [...new Set([...args, ...differentiate(g, args, g.state(axis))])];
  const signs = shapes.map((shape) => g.apply("lt", shape, g.zero));
  const centres = changesAlong(axis, coordinate, signs, symbolic, time);
  return args.length > 0 ? [...centres, ...endsOf(coordinate).filter(Number.isFinite)] : [];
}

function kinksAlong(axis: number, coordinate: Coordinate, { profiles }: Space, symbolic: Symbolic): number[] {
  const branches = reachable(profiles).flatMap((node) => (node.onState && branchOf(symbolic.stated.graph, node)) || []);
  const breaks = [
    ...endsOf(coordinate),
    ...changesAlong(
      axis,
      coordinate,
      branches.filter(({ onTime }) => !onTime),
      symbolic,
    ),
  ].sort((a, b) => a - b);
  const near = 1e-12 * Math.max(...breaks.filter(Number.isFinite).map(Math.abs));
  return breaks.filter((x, k) => !(x - breaks[k - 1] <= near));
}

interface Sampled {
  /** For each piece, how far a formula is from its interpolant, as a share of its size. */
  readonly gaps: Float64Array;
  /** The place of a pulse that no Gauss point sees. */
  readonly pulse: string | undefined;
}

function sample(formula: Formula, times: number[], axes: GaussPieces[], axis: number, centres: number[][]): Sampled {
  const own = axes[axis];
  const weighed = (place: number) => ({ place, row: own.lagrange.evaluate(place) });
  const even = placesOf(own, SAMPLES[axes.length - 1]).map(weighed);
  const growth = GROWTHS[axes.length - 1];
  const far = (side: number) =>
    Array.from({ length: (MOST_DOUBLINGS * Math.LN2) / Math.log(growth) }, (_, k) =>
      weighed(side * (1 - 2 / (1 + growth ** k))),
    );
  const samples = own.breaks.slice(1).flatMap((to, piece) => {
    const places = to - own.breaks[piece] < Infinity ? even : [...even, ...far(to === Infinity ? 1 : -1)];
    return places.map(({ place, row }) => ({ x: own.positionOf(piece, place), piece, row }));
  });
  const sites = centres[axis].map((x) => own.locate(x));
  samples.push(...sites.map(({ x, piece, local }) => ({ x, piece, row: own.lagrange.evaluate(local) })));
  let highest = { x: 0, excess: 0 };
  const gaps = new Float64Array(own.count);
  let size = 0;
  for (const [t, ...point] of combinations([
    times,
    ...axes.map((other, k) => (other === own ? [0] : [...samplesOf(other, LINES), ...centres[k]])),
  ])) {
    const at = (x: number): number => formula(t, point.fill(x, axis, axis + 1));
    const values = own.nodes.map(({ x }) => at(x));
    for (const { x, piece } of sites) {
      const inner = values.slice(piece * even[0].row.length + 1, (piece + 1) * even[0].row.length - 1);
      const excess = Math.abs(at(x)) - Math.max(...inner.map(Math.abs));
      if (excess > highest.excess && excess < Infinity) highest = { x, excess };
    }
    for (const { x, piece, row } of samples) {
      const value = at(x);
      let rest = value;
      for (let j = 0; j < row.length; j++) rest -= row[j] * values[piece * row.length + j];
      const gap = Math.abs(rest);
      if (!Number.isFinite(value)) continue;
      if (gap > gaps[piece]) gaps[piece] = gap;
      if (Math.abs(value) > size) size = Math.abs(value);
    }
  }
  const pulse = highest.excess > UNSEEN.share * size ? `${own.coordinate.name} = ${brief(highest.x, 6)}` : undefined;
  return { gaps: gaps.map((gap) => gap / size || 0), pulse };
}

export function firstBreaks(
  problem: Problem,
  points: number,
  share: number,
  fits: (breaks: number[][]) => boolean,
): number[][] {
  const [space, symbolic] = [problem.space as Space, problem.symbolic as Symbolic];
  const { coordinates } = space.mesh;
  let breaks = coordinates.map((coordinate, axis) => kinksAlong(axis, coordinate, space, symbolic));
  if (!fits(breaks)) breaks = coordinates.map(endsOf);
  const moments = MOMENTS.map((moment) => problem.start + moment * (problem.end - problem.start));
  const formulas = space.profiles.map(
    (node) => [compile(node, symbolic), node.onTime ? moments : [problem.start]] as const,
  );
  const centres = coordinates.map((coordinate, axis) => centresAlong(axis, coordinate, space, symbolic, moments[2]));
  for (let round = 0, chased = 0, last = MOST_HALVINGS; round < last; round++) {
    const axes = coordinates.map((coordinate, k) => new GaussPieces(coordinate, breaks[k], points));
    const seen = axes.map((_, k) => formulas.map(([formula, times]) => sample(formula, [...times], axes, k, centres)));
    const finer = axes.map((axis, k) => split(axis, (piece) => seen[k].some(({ gaps }) => gaps[piece] > share)));
    const pulse = seen.flat().find((each) => each.pulse)?.pulse;
    const isLast = finer.flat().length === breaks.flat().length || !fits(finer);
    // What an infinite piece gives up has all its halvings still to come.
    const hasGrown = axes.some(
      (axis, k) => new GaussPieces(coordinates[k], finer[k], 1).finiteLength > axis.finiteLength,
    );
    if (pulse && (isLast || (!hasGrown && ++chased > UNSEEN.halvings) || round > MOST_DOUBLINGS + UNSEEN.halvings))
      throw new ModelError(`a pulse at ${pulse} is too narrow to resolve. Widen it, or shorten the space.`);
    if (isLast) break;
    if (hasGrown && round < MOST_DOUBLINGS) last = round + MOST_HALVINGS;
    if (pulse) last = Math.max(last, round + UNSEEN.afterwards);
    if (hasGrown && round >= MOST_HALVINGS && finer.flat().length > ENDLESS_BREAKS) break;
    breaks = finer;
  }
  return breaks;
}
