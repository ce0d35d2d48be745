// Lubich's convolution quadrature for BDF2, whose weights are the coefficients of (3/2 − 2ξ + ξ²/2)^−α.

import type { Backend } from "../kernels/backend.js";
import { gamma } from "../numerics/gamma.js";
import { LU } from "../numerics/lu.js";
import type { Archive } from "../support/archive.js";
import type { Memory } from "./history.js";

/** A multiple of the order that is this close to 1 counts as 1. */
const SAME_POWER = 1e-8;

/** The powers of t, up to 1, in a solution's right-hand side: 0, α, 2α, …, and 1. */
export function startingPowers(order: number): number[] {
  return [...Array.from({ length: Math.ceil((1 - SAME_POWER) / order) }, (_, k) => k * order), 1];
}

function factored(size: number, entry: (row: number, column: number) => number): LU {
  const lu = new LU(size);
  lu.re.set(lu.re.map((_, k) => entry(Math.floor(k / size), k % size)));
  lu.factor();
  return lu;
}

/** The coefficients of (3/2 − ξ/2)^−α. They fall like 3^−k, and end where they are below rounding, in fours. */
function shortFactor(backend: Backend, order: number): Float64Array {
  const weights = backend.glWeights(-order, 44 + Math.ceil(4 * order)).map((w, k) => (w / 3 ** k) * 1.5 ** -order);
  const last = weights.findLastIndex((weight) => weight > (Number.EPSILON / 8) * weights[0]);
  return weights.slice(0, 4 * Math.ceil(last / 4) + 1);
}

/** Σ factor[lag]·values[now − lag], from lag 1 on. Four sums run side by side, so that none waits for its last term. */
function filter(factor: Float64Array, values: Float64Array, now: number): number {
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  for (let lag = 1; lag < factor.length; lag += 4) {
    a += factor[lag] * values[now - lag];
    b += factor[lag + 1] * values[now - lag - 1];
    c += factor[lag + 2] * values[now - lag - 2];
    d += factor[lag + 3] * values[now - lag - 3];
  }
  return a + b + (c + d);
}

/** What the quadrature keeps for one state. */
interface Channel {
  readonly order: number;
  readonly factor: Float64Array;
  /** I^α t^γ = gains[γ]·t^(γ+α), for each of the powers. */
  readonly gains: readonly number[];
  /** f at the first nodes, and then the coefficients of the sum of powers of n that passes through those values. */
  readonly fit: Float64Array;
  /** The newest values of f less that sum, twice over, so that any run of them is contiguous. */
  readonly recent: Float64Array;
  /** The factor's output at the coming node, but for the term in f there; and the sum of powers at that node. */
  filtered: number;
  fitted: number;
}

/**
 * The generating function is (1 − ξ)^−α·(3/2 − ξ/2)^−α: a short filter, and then the sum of Grünwald and Letnikov.
 * Starting weights make the rule exact for some powers of t. That is the same as to fit those powers to f at the first
 * nodes, integrate the fit exactly, and give the rule only the rest, which needs no second convolution.
 */
export class Bdf2History implements Memory {
  readonly input: Float64Array;
  readonly sums: Float64Array;
  readonly ownWeights: Float64Array;
  /** The steps that must be solved together, by `startingWeights`, before `sums` means anything. */
  readonly startingSteps: number;
  private readonly channels: readonly Channel[];
  private readonly terms: Float64Array;
  private done = 0;

  constructor(
    backend: Backend,
    private readonly grunwald: Memory,
    private readonly powers: readonly number[],
    private readonly step: number,
    { orders, seeds }: Readonly<Record<"orders" | "seeds", Float64Array>>,
  ) {
    this.startingSteps = powers.length - 1;
    this.terms = new Float64Array(powers.length);
    const factors = new Map([...new Set(orders)].map((order) => [order, shortFactor(backend, order)]));
    this.channels = Array.from(orders, (order, i): Channel => {
      const factor = factors.get(order) as Float64Array;
      const gains = powers.map((power) => gamma(power + 1) / gamma(power + 1 + order));
      const fit = new Float64Array(powers.length).fill(seeds[i]);
      return { order, factor, gains, fit, recent: new Float64Array(2 * factor.length), filtered: 0.5, fitted: 0.5 };
    });
    this.input = seeds.slice();
    this.sums = grunwald.sums.slice();
    this.ownWeights = grunwald.ownWeights.map((weight, i) => weight * this.channels[i].factor[0]);
  }

  persist(archive: Archive): void {
    archive.keep(this, "input", "sums", "done", "grunwald");
    for (const [i, channel] of this.channels.entries())
      archive.within(i).keep(channel, "fit", "recent", "filtered", "fitted");
  }

  /** The weights of f at the nodes 0, 1, … `startingSteps` in the integral up to one of them. */
  startingWeights(state: number, node: number): Float64Array {
    const { powers } = this;
    const { order, gains } = this.channels[state];
    if (order === 0) return Float64Array.from(powers, (_, p) => Number(p === node));
    const weights = Float64Array.from(powers, (power, k) => gains[k] * node ** power * (node * this.step) ** order);
    factored(powers.length, (k, p) => p ** powers[k]).solve(weights);
    return weights;
  }

  push(): void {
    const { channels, input, grunwald, powers, startingSteps } = this;
    const node = ++this.done;
    for (let i = 0; i < channels.length; i++) {
      const { factor, recent, fit, filtered, fitted } = channels[i];
      if (node <= startingSteps) fit[node] = input[i];
      const rest = node <= startingSteps ? 0 : input[i] - fitted;
      const slot = node % factor.length;
      recent[slot] = recent[slot + factor.length] = rest;
      grunwald.input[i] = node <= startingSteps ? 0 : filtered + factor[0] * rest;
    }
    grunwald.push();
    if (node === startingSteps) {
      const lu = factored(powers.length, (p, k) => p ** powers[k]);
      for (const { order, fit } of channels) order > 0 ? lu.solve(fit) : fit.fill(0);
    }
    if (node >= startingSteps) this.prepare(node + 1);
  }

  private prepare(node: number): void {
    const { channels, grunwald, terms, sums } = this;
    const base = node ** this.powers[1];
    for (let k = 0; k < terms.length; k++) terms[k] = k === 0 ? 1 : k === terms.length - 1 ? node : terms[k - 1] * base;
    for (let i = 0, scale = 1; i < channels.length; i++) {
      const channel = channels[i];
      const { order, factor, gains, fit, recent } = channel;
      if (i === 0 || order !== channels[i - 1].order) scale = (node * this.step) ** order;
      let fitted = 0;
      let integral = 0;
      for (let k = 0; k < terms.length; k++) {
        fitted += fit[k] * terms[k];
        integral += fit[k] * terms[k] * gains[k];
      }
      const filtered = filter(factor, recent, (node % factor.length) + factor.length);
      channel.fitted = fitted;
      channel.filtered = filtered;
      sums[i] = grunwald.sums[i] + scale * integral + grunwald.ownWeights[i] * (filtered - factor[0] * fitted);
    }
  }
}
