import type { Equations } from "../problem/equations.js";
import { FEATURES, type Feature } from "../problem/features.js";
import type { Binder } from "../problem/model.js";
import type { Problem, Symbolic } from "../problem/problem.js";
import { DELAYS, EVENTS, MEMORIES } from "../problem/served.js";
import { ModelError } from "../support/errors.js";
import { formatCount } from "../support/rounding.js";
import { NeedsUnrolling } from "../symbolic/arrays.js";
import { assemble, assemblePlain } from "./assemble.js";
import { EquationBinder } from "./binder.js";
import { Faults } from "./faults.js";
import { expandText, readText, sizeInLoops } from "./passes/index.js";
import { type Size, UNROLLED } from "./passes/size.js";

/** What a model may have while its ranges stay loops. */
const IN_LOOPS: readonly Feature[] = [
  "highOrders",
  ...MEMORIES,
  "continuousStart",
  "changingDerivatives",
  "otherKernels",
  "otherTime",
  "differences",
  ...DELAYS,
  ...EVENTS,
  "thresholds",
];

const isSmall = ({ states, terms }: Size): boolean => states <= UNROLLED.states && terms <= UNROLLED.terms;

/** The text with every element written out, in place of loops that ended in `error`. Throws if that is too large. */
function unroll(source: string, size: Size, error?: unknown): EquationBinder {
  if (error && !(error instanceof ModelError || error instanceof NeedsUnrolling)) throw error;
  if (isSmall(size)) return new EquationBinder(assemble(source), source);
  if (error instanceof ModelError && error.kind !== "circular") throw error;
  const unit = size.states > UNROLLED.states ? "states" : "terms";
  const cause = error instanceof NeedsUnrolling ? error.cause : "elements that are defined by one another";
  const needs = error ? `the model has ${cause}, for which` : "for this job,";
  const limit = `The limit is then ${formatCount(UNROLLED[unit])} ${unit}, and it has ${formatCount(size[unit])}.`;
  const where = error instanceof NeedsUnrolling ? error.where : undefined;
  throw new ModelError(`${needs} each element must be written out. ${limit} Use shorter ranges.`, where);
}

/** Binds a model with long ranges. A solve keeps them as loops where it can, and other jobs write them out. */
class LoopBinder implements Binder {
  private written: EquationBinder | undefined;

  constructor(
    private readonly loops: EquationBinder,
    private readonly source: string,
    private readonly size: Size,
  ) {}

  get overridable(): readonly string[] {
    return this.loops.overridable;
  }

  private unrolled(error?: unknown): EquationBinder {
    this.written ??= unroll(this.source, this.size, error);
    return this.written;
  }

  bind(...given: Parameters<Binder["bind"]>): Problem {
    try {
      return this.inLoops(...given);
    } catch (error) {
      if (!(error instanceof ModelError || error instanceof NeedsUnrolling)) throw error;
      return this.unrolled(error).bind(...given);
    }
  }

  private inLoops(...given: Parameters<Binder["bind"]>): Problem {
    const [overrides, , , inputs] = given;
    if (inputs?.size && [...inputs.keys(), ...overrides.keys()].some((name) => name.endsWith("]")))
      throw new NeedsUnrolling("a parameter that changes in time, and a value for a single element");
    const problem = this.loops.bind(...given);
    for (const [feature, { where }] of problem.features)
      if (!IN_LOOPS.includes(feature)) throw new NeedsUnrolling(FEATURES[feature], where);
    // A run would come upon these only when it has started.
    problem.switches(() => {});
    problem.rhs.formulas();
    problem.rhs.pulses?.();
    problem.quantities(problem.derived, []);
    let written: Problem | undefined;
    const unrolled = (): Problem => {
      written ??= this.unrolled().bind(...given);
      return written;
    };
    const symbolic = problem.symbolic as Symbolic;
    const lazy = new Proxy(symbolic, {
      get: (_, key: keyof Symbolic) => (key === "operator" ? symbolic : (unrolled().symbolic as Symbolic))[key],
    });
    const highest = symbolic.equations.states.flatMap(({ node }) => problem.highest[node.value] ?? []);
    return { ...problem, symbolic: lazy, loops: { symbolic, highest, isSmall: isSmall(this.size), unrolled } };
  }
}

/** Reads a text. The equations are those that the binder starts from. */
export function binderOf(source: string): [Binder, Equations] {
  const faults = new Faults();
  const text = readText(source, faults);
  const size = sizeInLoops(text, faults);
  const read = (): EquationBinder =>
    new EquationBinder(assemblePlain(expandText(text, faults, size !== undefined), faults), source);
  try {
    const binder = read();
    return [size ? new LoopBinder(binder, source, size) : binder, binder.equations];
  } catch (error) {
    if (!size) throw error;
    const binder = unroll(source, size, error);
    return [binder, binder.equations];
  }
}
