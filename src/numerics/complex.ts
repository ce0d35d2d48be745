import type { Complex } from "./francis.js";

export type { Complex };

export const times = (a: Complex, b: Complex): Complex => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];

/** e^(re + i·im). */
export function complexExp(re: number, im: number): Complex {
  const size = Math.exp(re);
  return [size * Math.cos(im), size * Math.sin(im)];
}

export const complexLog = (re: number, im: number): Complex => [Math.log(Math.hypot(re, im)), Math.atan2(im, re)];

/** ln(1 + e^(re + i·im)), for |im| ≤ π. It does not overflow. */
export function logOnePlus(re: number, im: number): Complex {
  const [x, y] = re > 0 ? complexExp(-re, -im) : complexExp(re, im);
  const rest: Complex = [Math.log1p(2 * x + x * x + y * y) / 2, Math.atan2(y, 1 + x)];
  return re > 0 ? [re + rest[0], im + rest[1]] : rest;
}
