/** A value of a function, with its argument. */
export type Knot = readonly [x: number, value: number];

const ITERATIONS = 60;

/**
 * A root of f between two knots of opposite sign, by the Illinois form of regula falsi. It ends at a knot that is
 * `close` enough, or with the last estimate where f is NaN.
 */
export function findRoot(
  f: (x: number) => number,
  [a, fa]: Knot,
  [b, fb]: Knot,
  close: (value: number, width: number) => boolean,
): number {
  for (let k = 0; k < ITERATIONS && fb !== 0 && !Number.isNaN(fb) && !close(fb, Math.abs(b - a)); k++) {
    const x = (a * fb - b * fa) / (fb - fa);
    const value = f(x);
    if (value > 0 === fb > 0) fa /= 2;
    else [a, fa] = [b, fb];
    [b, fb] = [x, value];
  }
  return b;
}
