import type { Bindings } from "./bindings.js";
import { generate } from "./codegen.js";
import type { Expr } from "./graph.js";
import { interpret } from "./interpreter.js";
import { type Evaluator, type EvaluatorFactory, recordTape } from "./tape.js";

/** Expressions compiled once, to be bound to any parameter values. */
export class Program {
  private readonly constants: readonly Expr[];
  private readonly factory: EvaluatorFactory;

  constructor(roots: readonly Expr[], width: number) {
    const tape = recordTape(roots, width);
    this.constants = tape.constants;
    this.factory = generate(tape) ?? interpret(tape);
  }

  bind(bindings: Bindings): Evaluator {
    return this.factory(bindings.valuesOf(this.constants));
  }
}
