import type { Backend } from "../../kernels/backend.js";
import type { Nodes } from "../../methods/method.js";
import { METHODS } from "../../methods/table.js";
import { LagrangeBasis } from "../../numerics/lagrange.js";
import type { Axis } from "../../numerics/space/axis.js";
import type { GaussPieces } from "../../numerics/space/gauss-pieces.js";
import { axisOf, combinations } from "../../numerics/space/mesh.js";
import type { Problem, Space } from "../../problem/problem.js";
import { type Mesh, nodeName, pointIn, pointName, withoutPoint } from "../../problem/space/space.js";
import { Integration } from "../integration.js";
import { emptyNodes, keepLastRow, Sampler } from "../output.js";
import { Pieces } from "../pieces.js";
import type { Settings } from "../settings.js";
import { Layers } from "./layers.js";

/** A quantity that has fallen is judged by at least this share of its peak; one that rises, of its size a little later. */
const SHARE_OF_PEAK = 1e-3;
const LOOK_AHEAD = 0.05;
const ATTEMPTS = 4;

/** A quantity at each point and time: a row for each time. */
export interface Sheet {
  readonly width: number;
  readonly values: Float64Array;
}

/** What a field is moved by a share of: its size, that size fading towards infinity, or each of its own values. */
export type Shift = "size" | "fading" | "own";

/** A field reaches as far as it differs from its value at infinity by this share of its size. */
const REACH = 0.1;

const originOf = ({ coordinate: { from, to } }: GaussPieces): number => [from, to].find(Number.isFinite) ?? 0;

/** The flank of a bell, which falls from 1 to 0 or, if raised, to 1/3. Or a derivative of it, as an unknown holds it. */
function slantOn(axis: GaussPieces, length: number, x: number, order: number, isRaised: boolean): number {
  const z = 0.3 + (x - originOf(axis)) / length;
  const bell = 1 / (1 + z * z);
  const value = [1, -2 * z * bell, (6 * z * z - 2) * bell ** 2][order] * bell * (axis.unitAt(x) / length) ** order || 0;
  return isRaised ? (2 * value + Number(order === 0)) / 3 : value;
}

/** A solve at one resolution, kept at the times of a check. */
export class Trial {
  readonly mesh: Mesh;
  readonly axes: readonly Axis[];
  /** The times that were reached and, after a failure, the last one too. */
  readonly samples: Nodes;
  readonly reached: number;
  readonly failedAt: number | undefined;
  private readonly integration: Integration;
  private readonly layers: Layers;

  constructor(
    readonly problem: Problem,
    readonly times: readonly number[],
    settings: Settings,
    backend: Backend,
    signal?: AbortSignal,
  ) {
    const n = problem.states.length;
    this.mesh = (problem.space as Space).mesh;
    this.axes = this.mesh.coordinates.map((coordinate, k) => axisOf(coordinate, this.mesh.divisions[k]));
    const integration = new Integration(problem, settings, backend);
    const pieces = new Pieces(METHODS[settings.method].interpolant, n, settings.tolerances.rtol);
    this.layers = new Layers(problem, pieces.degree, !METHODS[settings.method].adaptive);
    const schedule = { count: times.length, time: (k: number) => times[k] };
    const sampler = new Sampler(schedule, { problem, pieces, stopped: false, fired: integration.fired });
    const block = emptyNodes(2 * (ATTEMPTS + 1) * pieces.degree + 1, n);
    const samples = emptyNodes(times.length + 1, n);
    [block.t[0], block.rows] = [problem.start, 1];
    block.y.set(integration.initial);
    while (block.t[0] < problem.end && !integration.stopped && !integration.failure && !signal?.aborted) {
      integration.advance(block, ATTEMPTS);
      this.layers.watch(block);
      sampler.sample(block, samples);
      keepLastRow(block, n);
    }
    integration.release();
    this.reached = samples.rows;
    this.failedAt = integration.failure && block.t[0];
    samples.t[samples.rows] = block.t[0];
    samples.y.set(block.y.subarray(0, n), samples.rows++ * n);
    [this.samples, this.integration] = [samples, integration];
  }

  private get fieldStates(): string[] {
    return this.mesh.states.filter((state) => this.mesh.fields.includes(state));
  }

  /** The times of the jumps. */
  get jumps(): number[] {
    return this.layers.all.slice(1).map(({ from }) => from);
  }

  private evaluate(names: readonly string[], y = this.samples.y): Sheet {
    const { t, rows } = this.samples;
    const values = new Float64Array(rows * names.length);
    this.layers.problem.quantities(names, this.integration.slidingSteps)(t, y, values, rows);
    return { width: names.length, values };
  }

  /** A quantity at this trial's nodes, or at those of another. */
  sheet(name: string, on: Trial = this, y?: Float64Array): Sheet {
    if (!this.mesh.fields.includes(name)) return this.evaluate([name], y);
    const names =
      on === this
        ? combinations(this.axes.map(({ nodes }) => [...nodes.keys()])).map((indices) => nodeName(name, indices))
        : combinations(on.axes.map(({ nodes }) => nodes.map(({ x }) => x))).map((point) => pointName(name, point));
    return this.evaluate(names, y);
  }

  /** For each time, what a quantity's error is measured against: its largest size over space. */
  scales({ width, values }: Sheet): number[] {
    const { t, rows } = this.samples;
    const sizes = Array.from({ length: rows }, (_, row) =>
      values.subarray(row * width, (row + 1) * width).reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0),
    );
    const ahead = LOOK_AHEAD * (this.problem.end - this.problem.start);
    let [next, peak] = [0, 0];
    return sizes.map((size, row) => {
      for (; next < this.reached && !(t[next - 1] >= t[row] + ahead); next++) peak = Math.max(peak, sizes[next]);
      return Math.max(size, SHARE_OF_PEAK * peak);
    });
  }

  /** The length that the fields take up. The pieces of a slow tail reach much further. */
  private reachAlong(k: number): number {
    const axis = this.axes[k] as GaussPieces;
    const { nodes, coordinate } = axis;
    if (coordinate.to - coordinate.from < Infinity) return axis.finiteLength;
    const [origin, stride] = [originOf(axis), this.axes[k + 1]?.nodes.length ?? 1];
    let reach = 0;
    for (const name of this.fieldStates) {
      const sheet = this.sheet(name);
      const [{ width, values }, sizes] = [sheet, this.scales(sheet)];
      for (let at = 0; at < this.reached * width; at++) {
        const node = Math.floor(at / stride) % nodes.length;
        const end = at + stride * ((nodes[node].x > origin ? nodes.length - 1 : 0) - node);
        const isFar = Math.abs(nodes[node].x - origin) > reach;
        if (isFar && Math.abs(values[at] - values[end]) > REACH * sizes[Math.floor(at / width)])
          reach = Math.abs(nodes[node].x - origin);
      }
    }
    return Math.min(reach || Infinity, axis.finiteLength);
  }

  /** The states with each field moved by a share, smoothly and with no symmetry. */
  shifted(share: number, shift: Shift): Float64Array {
    const own = shift === "own";
    const { problem, mesh, samples } = this;
    const scales = new Map(mesh.states.map((name) => [name, this.scales(this.sheet(name))]));
    const y = samples.y.slice();
    const lengths = this.axes.map((_, k) => this.reachAlong(k));
    for (const [i, name] of problem.states.slice(0, problem.shown).entries()) {
      const slant = pointIn(name).reduce(
        (product, [, x, order], k) =>
          product * slantOn(this.axes[k] as GaussPieces, lengths[k], x, own ? 0 : order, shift === "size"),
        share,
      );
      for (const [row, scale] of scales.get(withoutPoint(name))?.entries() ?? []) {
        const at = row * problem.states.length + i;
        y[at] += slant * (own ? y[at] : scale);
      }
    }
    return y;
  }

  /** How far the conditions at the ends and the breaks move a field at the start, as a share of its peak. */
  misfit(): number {
    const { problem, mesh, integration } = this;
    const peaks = new Map(mesh.states.map((name) => [name, Math.max(...this.scales(this.sheet(name)))]));
    const moves = problem.states.map(
      (name, i) => Math.abs(integration.initial[i] - problem.initial[i]) / (peaks.get(withoutPoint(name)) ?? Infinity),
    );
    return moves.reduce((most, move) => Math.max(most, move || 0), 0);
  }

  /** For each piece of each axis: the fields' last two Chebyshev coefficients there, as a share of their sizes. */
  roughness(rows = this.reached): Float64Array[] {
    const axes = this.axes as GaussPieces[];
    const found = axes.map(({ count }) => new Float64Array(count));
    for (const name of this.fieldStates) {
      const sheet = this.sheet(name);
      const [{ width, values }, sizes] = [sheet, this.scales(sheet)];
      for (const [k, { gauss, count, nodes: all }] of axes.entries()) {
        const { nodes, scales } = new LagrangeBasis(gauss.nodes);
        const stride = axes[k + 1]?.nodes.length ?? 1;
        for (let at = 0; at < rows * width; at++) {
          // `at` runs over the lower ends of the pieces, on each line and at each time.
          const node = Math.floor(at / stride) % all.length;
          if (node % (all.length / count) > 0) continue;
          let [last, before] = [0, 0];
          for (let j = 0; j < nodes.length; j++) {
            last += scales[j] * values[at + (j + 1) * stride];
            before += scales[j] * nodes[j] * values[at + (j + 1) * stride];
          }
          const share =
            (Math.abs(last) + 2 * Math.abs(before)) / 2 ** (nodes.length - 2) / sizes[Math.floor(at / width)];
          if (share > found[k][all[node].piece]) found[k][all[node].piece] = share;
        }
      }
    }
    return found;
  }
}

/**
 * For each time that both reached: how far a quantity differs between two resolutions, as a share of its size. With
 * `shifted` states, that size includes what their change does to it: an error such as u − exact has no digits of its own.
 */
export function gapsOf(name: string, fine: Trial, coarse: Trial, shifted: Float64Array[] = [], share = 1): number[] {
  const [own, { values }] = [coarse.sheet(name), fine.sheet(name, coarse)];
  const moved = shifted.map((y) => fine.sheet(name, coarse, y).values);
  const { width } = own;
  const scales = fine.scales({ width, values });
  return Array.from({ length: Math.min(fine.reached, coarse.reached) }, (_, row) => {
    let [gap, response] = [0, 0];
    for (let k = row * width; k < (row + 1) * width; k++) {
      gap = Math.max(gap, Math.abs(values[k] - own.values[k]) || 0);
      for (const each of moved) response = Math.max(response, Math.abs(each[k] - values[k]) / share || 0);
    }
    return gap / Math.max(scales[row], response) || 0;
  });
}
