import { ModelError } from "../../support/errors.js";
import { type Inputs, inputAt } from "../inputs.js";
import type { Params } from "../model.js";

/** The parameters that a user's functions get. */
export interface Parameters<P> {
  /** Those that are inputs have their values at the start, or at the time of the latest call that is `timed`. */
  readonly params: P;
  /** For what cannot change during a run. To read an input here is an error. */
  readonly fixed: P;
  timed<Rest extends unknown[], Result>(f: (t: number, ...rest: Rest) => Result): typeof f;
}

export function parametersFor<P extends Params>(values: P, inputs: Inputs, start: number): Parameters<P> {
  if (inputs.size === 0) return { params: Object.freeze(values), fixed: values, timed: (f) => f };
  const params: Record<string, number> = { ...values };
  const fixed = { ...values };
  const series = [...inputs];
  const moveTo = (time: number): void => {
    for (const [name, input] of series) params[name] = inputAt(input, time);
  };
  moveTo(start);
  for (const name of inputs.keys()) {
    const get = (): never => {
      throw new ModelError(
        `orders, delays, breakpoints and the times of events are fixed, so they cannot read ${name}.`,
      );
    };
    Object.defineProperty(fixed, name, { get });
  }
  return {
    params: params as P,
    fixed,
    timed:
      (f) =>
      (t, ...rest) => {
        moveTo(t);
        return f(t, ...rest);
      },
  };
}
