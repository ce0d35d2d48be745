// An axis of a phase portrait may be a past value, as in x(t - 17) or x(t - tau).
import { matchName, type Params } from "../../../problem/model.js";
import { say } from "../../../support/diagnostics.js";
import { OptionError } from "../../../support/errors.js";
import { option } from "../options.js";

/** An axis's quantity, and its delay as it is written. */
export function splitAxis(axis: string): [name: string, delay?: string] {
  const [, name = axis, delay] = /^(.+?)\s*\(\s*t\s*[-−]\s*(.+?)\s*\)$/.exec(axis) ?? [];
  return [name, delay];
}

/** 0 for a present value. */
export function lagOf(axis: string, params: Params = {}): number {
  const [, delay = "0"] = splitAxis(axis);
  const parameter = matchName(delay, Object.keys(params));
  const lag = parameter ? params[parameter] : Number(delay);
  if (lag >= 0 && lag < Infinity) return lag;
  throw new OptionError(
    say`${option("phase")}: expected a delay of 0 or more in "${axis}", as a number or a parameter.`,
  );
}

/** Takes a curve point by point, and returns its value `lag` earlier: NaN where that is before its first point. */
export function delayLine(lag: number): (time: number, value: number) => number {
  if (lag === 0) return (_, value) => value;
  const [times, values]: number[][] = [[], []];
  let at = 0;
  return (time, value) => {
    times.push(time);
    values.push(value);
    if (2 * at > times.length) {
      for (const list of [times, values]) list.splice(0, at);
      at = 0;
    }
    while (times[at + 1] <= time - lag) at++;
    const share = (time - lag - times[at]) / (times[at + 1] - times[at]);
    return share >= 0 ? values[at] + share * (values[at + 1] - values[at]) : Number.NaN;
  };
}

/** The values on an axis at the times `t`, from those of its quantity. */
export function alongAxis(
  axis: string,
  params: Params | undefined,
  t: ArrayLike<number>,
  values: ArrayLike<number>,
): Float64Array {
  const delayed = delayLine(lagOf(axis, params));
  return Float64Array.from(values, (value, k) => delayed(t[k], value));
}
