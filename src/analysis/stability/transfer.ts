import { complexExp, logOnePlus } from "../../numerics/complex.js";
import type { Complex } from "../../numerics/eigenvalues.js";
import { DEFAULT_OPERATOR, OPERATORS } from "../../operators/list.js";
import type { Multiplier } from "../../operators/operator.js";

/** φ = 1/(local + weight·s^(−order)), from the operator's integral form. */
export interface DerivativeTransfer {
  readonly kind: "derivative";
  readonly local: number;
  readonly weight: number;
  readonly order: number;
  /** Set where φ is this in place of that, less its value at 0. */
  readonly multiplier?: Multiplier | undefined;
  /** The α of D^α, and φ in terms of it, for people. */
  readonly alpha: number;
  readonly text: string;
}

/**
 * What a derivative or a delay does to e^(st), less what it does to a constant: a factor φ(s) with φ(0) = 0. For a delay
 * it is 1 − e^(−sτ). It is evaluated at s = e^(x + iy) with |y| ≤ π/2, and divided by e^shrink, so that nothing overflows.
 */
export type Transfer = DerivativeTransfer | { readonly kind: "delay"; readonly lag: number };

/** φ = s^α. */
export function powerTransfer(alpha: number): DerivativeTransfer {
  return {
    kind: "derivative",
    local: 0,
    weight: 1,
    order: alpha,
    alpha,
    text: OPERATORS[DEFAULT_OPERATOR].transferText,
  };
}

export const isPower = (transfer: Transfer): boolean =>
  transfer.kind === "derivative" && transfer.local === 0 && transfer.weight === 1 && !transfer.multiplier;

export const keyOf = (transfer: Transfer): string =>
  transfer.kind === "delay"
    ? `${transfer.lag}`
    : `${transfer.local} ${transfer.weight} ${transfer.order}${transfer.multiplier ? "*" : ""}`;

/** The power of s by which φ vanishes at 0. */
export const powerOf = (transfer: Transfer): number =>
  transfer.kind === "delay"
    ? 1
    : transfer.multiplier
      ? transfer.multiplier.power || transfer.multiplier.inner
      : transfer.order;

/** s^p·(s^ρ + c)^γ = c^γ·e^(p·z + γ·L), with z = ln s and L = ln(1 + s^ρ/c). Where p is 0, c^γ is taken off. */
function multiplierAt({ power, inner, constant, outer }: Multiplier, x: number, y: number, shrink: number): Complex {
  const logarithm = Math.log(constant);
  const [u, v] = logOnePlus(inner * x - logarithm, inner * y).map((part) => outer * part);
  const scale = outer * logarithm - shrink;
  if (power > 0) return complexExp(power * x + u + scale, power * y + v);
  const size = Math.exp(u + scale);
  return [size * (-Math.expm1(-u) - 2 * Math.sin(v / 2) ** 2), size * Math.sin(v)];
}

export function transferAt(transfer: Transfer, x: number, y: number, shrink: number): Complex {
  if (transfer.kind === "delay") {
    const size = transfer.lag * Math.exp(Math.min(x, 600));
    const [u, v, scale] = [size * Math.cos(y), size * Math.sin(y), Math.exp(-shrink)];
    return [scale * (2 * Math.sin(v / 2) ** 2 - Math.expm1(-u) * Math.cos(v)), scale * Math.exp(-u) * Math.sin(v)];
  }
  if (transfer.multiplier) return multiplierAt(transfer.multiplier, x, y, shrink);
  const { local: c, weight: d, order: p } = transfer;
  // Numerator and denominator are divided by the larger of 1 and |s^p|, unless c is 0.
  const excess = c === 0 ? 0 : Math.max(0, p * x);
  const [re, im] = [
    c * Math.exp(c && p * x - excess) + d * Math.exp(-excess) * Math.cos(p * y),
    d * Math.exp(-excess) * Math.sin(p * y),
  ];
  const size = Math.exp(p * x - excess - shrink) / (re * re + im * im);
  return [size * re, size * im];
}

/** A bound on the change of φ along a step (dx, dy) from (x, y), which is radial or round. `size` is |φ| there. */
export function changeBound(
  transfer: Transfer,
  [x, y]: Complex,
  [dx, dy]: Complex,
  size: number,
  shrink: number,
): number {
  const length = Math.abs(dx + dy);
  if (transfer.kind === "delay") {
    const [near, far] = [Math.min(0, dx), Math.max(0, dx)].map(
      (shift) => transfer.lag * Math.exp(Math.min(x + shift, 600)),
    );
    const damping = x > 30 ? 0 : near * Math.cos(Math.max(y, y + dy));
    return Math.exp(-shrink - damping) * Math.min(2, far * length);
  }
  // With orders up to 1, |d ln φ/d ln s| stays below 2 in the right half-plane.
  if (transfer.multiplier) return size * Math.expm1(2 * length);
  // |d ln φ/d ln s| = p·|d·s^(−p)|/|c + d·s^(−p)|, and the two terms of that sum are within a right angle.
  const { local: c, weight: d, order: p } = transfer;
  const share = c === 0 ? 1 : Math.min(1, (d / c) * Math.exp(-p * (x + Math.min(0, dx))));
  return size * Math.expm1(p * share * length);
}

/** A bound on |φ| where |s| ≤ eˣ. */
export function boundWithin(transfer: Transfer, x: number): number {
  if (transfer.kind === "delay") return transfer.lag * Math.exp(x);
  const { multiplier, order, weight } = transfer;
  if (!multiplier) return Math.exp(order * x) / weight;
  const { power, constant, outer } = multiplier;
  // The slope of (s + c)^γ is at most that at 0, and at most that of s^γ.
  return power > 0
    ? multiplierAt(multiplier, x, 0, 0)[0]
    : Math.min(Math.exp(order * x), outer * constant ** (outer - 1) * Math.exp(x));
}

/** For large s, φ is limit·s^power, to within gap(x)·|s|^power where |s| ≥ eˣ. For a delay this is φ − 1. */
export function asymptoteOf(transfer: Transfer): { limit: number; power: number; gap: (x: number) => number } {
  if (transfer.kind === "delay") return { limit: 0, power: 0, gap: () => 1 };
  const { local: c, weight: d, order: p, multiplier } = transfer;
  if (multiplier) {
    const { power, inner, constant, outer } = multiplier;
    const offset = (x: number): number => (power > 0 ? 0 : constant ** outer * Math.exp(-p * x));
    return {
      limit: 1,
      power: p,
      gap: (x) => Math.max(1e-9, 1 - constant * Math.exp(-inner * x)) ** -outer - 1 + offset(x),
    };
  }
  if (c === 0) return { limit: 1 / d, power: p, gap: () => 0 };
  return { limit: 1 / c, power: 0, gap: (x) => Math.min(1, (d / c) * Math.exp(-p * x)) / c };
}
