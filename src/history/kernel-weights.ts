// The modes of a kernel other than the power's. Its transform is K̂(s) = ∫ ρ(λ)/(s + λ) dλ with ρ = −Im K̂(−λ + i0)/π.

import { type Complex, complexExp, times } from "../numerics/complex.js";
import { sinPi } from "../numerics/gamma.js";
import type { Kernel } from "../problem/core/kernel.js";
import { type ModeRates, SLOW_MODES, solveMoments } from "./exponentials.js";

/** The sums over slower and faster modes end where their terms have fallen by e to this. */
const NEGLIGIBLE = 34;
/** The slow modes hold 1/(s + λ) to rounding from s = this many times their fastest rate. */
const MATCHED_AT = 16;
/** A rough density is filtered by sinc(πx/spacing)·e^(−2x²), out to this distance in x = ln λ, at so many points a mode. */
const FILTER = { reach: 4.2, points: 5 };

/** K̂ without its shift, at s = e^(x + i·angle). */
export function transformAt({ factor }: Kernel, order: number, x: number, angle: number): Complex {
  const power = complexExp(-order * x, -order * angle);
  return factor ? times(power, factor(x, angle)) : power;
}

/** The filter along the ray. A rough kernel's modes all have one spacing. */
let filter: Complex[] | undefined;

export class KernelWeights {
  /** λ·K̂ along a ray just above the negative axis. */
  private readonly samples: Complex[] = [];

  constructor(
    private readonly kernel: Kernel,
    private readonly order: number,
    private readonly rates: ModeRates,
  ) {}

  /** The weight of the mode whose rate is e^(spacing·k). */
  private weightAt(k: number): number {
    const { spacing } = this.rates;
    const { kernel, order } = this;
    const x = spacing * k;
    if (Math.abs(x - (kernel.roughAt ?? Infinity)) < FILTER.reach + 1) return this.filtered(k);
    const [re, im] = kernel.factor?.(x, Math.PI) ?? [1, 0];
    return (spacing * Math.exp((1 - order) * x) * (re * sinPi(order) - im * Math.cos(Math.PI * order))) / Math.PI;
  }

  /**
   * Near a singularity the density cannot be sampled. Each e^(−λt) is then interpolated in ln λ between the modes, which
   * filters the density. That integral is taken along a ray one spacing off the axis, where K̂ is smooth.
   */
  private filtered(k: number): number {
    const { spacing } = this.rates;
    const step = spacing / FILTER.points;
    const half = Math.ceil(FILTER.reach / step);
    filter ??= Array.from({ length: 2 * half + 1 }, (_, j): Complex => {
      const [u, v] = [(j - half) * step, -spacing];
      const [a, b] = [(Math.PI * u) / spacing, -Math.PI];
      const sinc = times(
        [Math.sin(a) * Math.cosh(b), Math.cos(a) * Math.sinh(b)],
        [a / (a * a + b * b), -b / (a * a + b * b)],
      );
      return times(sinc, complexExp(-2 * (u * u - v * v), -4 * u * v));
    });
    let sum = 0;
    for (let j = 0; j < filter.length; j++) {
      const sample = this.sampleAt(k * FILTER.points + j - half, step);
      sum += filter[j][0] * sample[1] + filter[j][1] * sample[0];
    }
    return (-sum * step) / Math.PI;
  }

  private sampleAt(place: number, step: number): Complex {
    const { samples, kernel, order, rates } = this;
    const first = Math.floor(((kernel.roughAt as number) - 2 * FILTER.reach - 2) / step);
    samples[place - first] ??= times(
      complexExp(place * step, -rates.spacing),
      transformAt(kernel, order, place * step, Math.PI - rates.spacing),
    );
    return samples[place - first];
  }

  weightOf(mode: number): number {
    return this.weightAt(mode - SLOW_MODES - this.rates.level);
  }

  /**
   * They have the moments of the modes that they replace. The moment of order 0 may not converge, so the mode of rate 0
   * gets what K̂(s) − K̂(2s) still lacks.
   */
  slowWeights(): Float64Array {
    const { rates, kernel, order } = this;
    const count = Math.ceil(NEGLIGIBLE / rates.spacing);
    const weights = new Float64Array(SLOW_MODES);
    for (let j = 1; j <= count; j++) {
      const [weight, share] = [this.weightAt(-rates.level - j), Math.exp(-rates.spacing * j)];
      for (let k = 1; k < SLOW_MODES; k++) weights[k] += weight * share ** k;
    }
    solveMoments(weights);
    const s = MATCHED_AT * rates.rate(SLOW_MODES);
    const response = (mode: number): number => s / ((s + rates.rate(mode)) * (2 * s + rates.rate(mode)));
    let rest = transformAt(kernel, order, Math.log(s), 0)[0] - transformAt(kernel, order, Math.log(2 * s), 0)[0];
    for (let mode = 1; mode < SLOW_MODES + count + 20; mode++)
      rest -= (weights[mode] ?? this.weightOf(mode)) * response(mode);
    weights[0] = rest / response(0);
    return weights;
  }
}
