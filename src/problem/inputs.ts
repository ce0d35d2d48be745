import { entry, interpolate, type List, search } from "../numerics/lists.js";

/** A series that a parameter follows. A stepper appends to its own as parameters are set. */
export interface Input {
  readonly times: List;
  readonly values: List;
  /** Whether each value holds until the next time. Else straight lines join them. */
  readonly held: boolean;
}

/** By the exact names of the parameters. */
export type Inputs = ReadonlyMap<string, Input>;

export function inputAt({ times, values, held }: Input, time: number): number {
  return held ? entry(search(time, times), values) : interpolate(time, times, values);
}
