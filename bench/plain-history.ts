/** The history sum as one would write it first. The `ts` back end runs the same loop. */
export function plainHistory(weights: Float64Array, values: Float64Array, count: number): number {
  let sum = 0;
  for (let lag = 1; lag <= count; lag++) sum += weights[lag] * values[count - lag];
  return sum;
}
