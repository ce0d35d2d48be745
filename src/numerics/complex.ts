import type { Complex } from "./francis.js";

export type { Complex };

export const times = (a: Complex, b: Complex): Complex => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];

/** e^(re + i·im). */
export function complexExp(re: number, im: number): Complex {
  const size = Math.exp(re);
  return [size * Math.cos(im), size * Math.sin(im)];
}

export const complexLog = (re: number, im: number): Complex => [Math.log(Math.hypot(re, im)), Math.atan2(im, re)];
