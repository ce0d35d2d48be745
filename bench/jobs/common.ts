export type Library = typeof import("fracsolve");

/** Prepares a job of size n, and returns the part to time. It takes a build's library and folder, so that it can run on an earlier commit too. */
export type Job = (library: Library, n: number, dist: string) => (() => unknown) | Promise<() => unknown>;

export const range = (n: number): number[] => Array.from({ length: n }, (_, k) => k + 1);
export const SIR =
  "D^alpha S = mu - b*S*I - mu*S; D^alpha I = b*S*I - (gamma + mu)*I; S(0) = 0.99; I(0) = 0.01; infected I";
export const RATES = "alpha = 0.9; k = 1; gamma = 0.2; mu = 0.02";
export const seasonal = (end: number): string => `${RATES}; b = k*(0.6 + 0.1*sin(t/5)); ${SIR}; t = 0 .. ${end}`;
export const patches = (n: number): string =>
  `n = ${n}; k = 1; D^0.8 u[i] = k*u[i]*(1 - u[i]) + 5*(u[mod(i, n) + 1] - u[i]) for i in 1..n
   u[i](0) = 0.1 + 0.05*sin(i) for i in 1..n; t = 0 .. 10`;

/** n equally spaced times, up to `end`. */
export const timesTo = (end: number, n: number): number[] => range(n).map((k) => (end * k) / n);
