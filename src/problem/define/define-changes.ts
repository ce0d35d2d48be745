// Delays and events of a model that is made of functions.

import { ModelError } from "../../support/errors.js";
import { checkFinite, checkFunction, checkKeys, checkNumbers, show } from "../../support/guards.js";
import type { Evaluator } from "../../symbolic/tape.js";
import { IN_THE_FUTURE } from "../delays.js";
import type { Feature, FeatureUse } from "../features.js";
import { type Delays, listedTimes, type ModelEvent, periodicTimes } from "../problem.js";
import type { Parameters } from "./parameters.js";

/** How a user's functions are called: with so many states, and these parameters. */
export interface Calls<P> extends Parameters<P> {
  readonly size: number;
}

/** A value, or a function that computes it from the parameters. */
export type FromParams<T, P> = T | ((params: P) => T);

export const resolve = <T, P>(field: FromParams<T, P>, params: P): T =>
  field instanceof Function ? field(params) : field;

/** A delay, or a function that gives it at each time. */
export type Delay<P> = number | ((t: number, y: Float64Array, params: P) => number);

/** An event has one of `at`, `every` and `when`. */
export interface EventDefinition<P> {
  readonly name?: string;
  readonly at?: FromParams<number | ArrayLike<number>, P>;
  readonly every?: FromParams<number, P>;
  /** The event fires each time this rises to 0. */
  when?(t: number, y: Float64Array, params: P): number;
  /** Changes `y` in place. */
  jump?(t: number, y: Float64Array, params: P): void;
  readonly stop?: boolean;
}

/** Calls a user's function on a copy of a row's states, and insists on a number. */
export function numberOf<P>(
  field: string,
  given: (t: number, y: Float64Array, params: P) => number,
  { size, params, timed }: Calls<P>,
) {
  const f = timed(given);
  const y = new Float64Array(size);
  return (t: Float64Array, row: Float64Array): number => {
    for (let i = 0; i < size; i++) y[i] = row[i];
    const value: unknown = f(t[0], y, params);
    if (typeof value === "number") return value;
    throw new ModelError(`${field}: expected it to return a number, such as y[0] - 1, got ${show(value)}.`);
  };
}

function checkInPlace(field: string, result: unknown, y: Float64Array): void {
  if (result !== y && (Array.isArray(result) || ArrayBuffer.isView(result)))
    throw new ModelError(`${field}: expected it to set the entries of y, as in y[0] = 1, and not to return an array.`);
}

export function bindDelays<P>(
  delays: readonly Delay<P>[],
  history: ((t: number, y: Float64Array, params: P) => void) | undefined,
  initial: Float64Array,
  calls: Calls<P>,
): Delays | undefined {
  if (!Array.isArray(delays)) throw new ModelError(`delays: expected an array, got ${show(delays)}.`);
  if (delays.length === 0) return undefined;
  const { size, params } = calls;
  const before = history && calls.timed(history);
  const lags = delays.map((delay: Delay<P>, k) => {
    if (typeof delay === "function") return numberOf(`delays[${k}]`, delay, calls);
    if (checkFinite(`delays[${k}]`, delay, ModelError) >= 0) return () => delay;
    throw new ModelError(`y(t - delays[${k}]) ${IN_THE_FUTURE}`);
  });
  const longest = Math.max(...delays.map((delay) => (typeof delay === "number" ? delay : Infinity)));
  return {
    times: lags.map((_, k) => ({
      label: `y(t - delays[${k}])`,
      lag: typeof delays[k] === "number" ? delays[k] : undefined,
      reads: Array.from(initial, (_y, i) => [i, k * size + i] as const),
    })),
    pairs: lags.length * size,
    locate(t, row, out) {
      for (let k = 0; k < lags.length; k++) out[k] = t[0] - lags[k](t, row);
    },
    depth: Number(longest === Infinity),
    history(t, _row, out) {
      out.set(initial);
      const y = out.length > size ? out.subarray(0, size) : out;
      checkInPlace("history", before?.(t[0], y, params), y);
    },
    breaks: [],
    earliest: (time) => time - longest,
  };
}

/** A function may read the states, so it counts as doing so. */
export function delayUses<P>(delays: readonly Delay<P>[]): (readonly [Feature, FeatureUse])[] {
  return delays.map((delay, k) => [
    typeof delay === "number" ? "constantDelays" : "stateDelays",
    { text: () => (typeof delay === "number" ? `delays[${k}]` : `as delays[${k}] is given by a function`) },
  ]);
}

/** The events, and for those with a condition a function that gives their tests and then all conditions from levels. */
export function bindEvents<P>(
  definitions: readonly EventDefinition<P>[],
  [start, end]: readonly number[],
  calls: Calls<P>,
  memories: ReadonlyMap<number, number>,
): { events: ModelEvent[]; tested: number; tests: (levelsAt: number) => Evaluator } {
  if (!Array.isArray(definitions)) throw new ModelError(`events: expected an array, got ${show(definitions)}.`);
  const { size, params, fixed, timed } = calls;
  const tests: { index: number; test: (t: Float64Array, row: Float64Array) => number }[] = [];
  const events = definitions.map((definition: EventDefinition<P>, index): ModelEvent => {
    const field = `events[${index}]`;
    checkKeys(`field of ${field}`, definition, ["name", "at", "every", "when", "jump", "stop"], ModelError);
    const { name = field, at, every, when, jump, stop = false } = definition;
    if ([at, every, when].filter((trigger) => trigger !== undefined).length !== 1) {
      throw new ModelError(`${field}: expected exactly one of at, every and when.`);
    }
    for (const [key, f] of Object.entries({ when, jump }))
      if (f !== undefined) checkFunction(`${field}.${key}`, f, ModelError);
    const test = when && numberOf(`${field}.when`, when, calls);
    if (test) tests.push({ index, test });
    const times = resolve(at ?? [], fixed);
    const change = jump && timed(jump);
    const sets: number[] = [];
    return {
      name,
      timeOf:
        every === undefined
          ? listedTimes(checkNumbers(`${field}.at`, typeof times === "number" ? [times] : times, ModelError), start)
          : periodicTimes(resolve(every, fixed), start, end),
      holds: test && ((t, row) => test(t, row) >= 0),
      jump(t, row) {
        const y = row.subarray(0, size);
        const before = memories.size > 0 ? y.slice() : y;
        checkInPlace(`${field}.jump`, change?.(t[0], y, params), y);
        // A function does not say which states it sets.
        sets.length = 0;
        for (const i of memories.keys()) if (y[i] !== before[i]) sets.push(i);
      },
      sets,
      stops: stop,
    };
  });
  return {
    events,
    tested: tests.length,
    tests: (levelsAt) => (t, rows, out, count) => {
      for (let k = 0, at = 0; k < count; k++, at += tests.length + events.length) {
        const [time, row] = k > 0 ? [t.subarray(k), rows.subarray(k * (levelsAt + tests.length))] : [t, rows];
        for (let s = 0; s < tests.length; s++) {
          out[at + s] = tests[s].test(time, row);
          out[at + tests.length + tests[s].index] = Number(row[levelsAt + s] >= 0);
        }
      }
    },
  };
}
