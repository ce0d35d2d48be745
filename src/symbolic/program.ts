import type { Bindings } from "./bindings.js";
import { generate } from "./codegen.js";
import type { Expr } from "./graph.js";
import { interpret } from "./interpreter.js";
import { type Evaluator, type EvaluatorFactory, recordTape, type Tape } from "./tape.js";

/** Expressions compiled once, when first needed, to be bound to any parameter values. */
export class Program {
  readonly tape: Tape;
  private factory: EvaluatorFactory | undefined;

  constructor(roots: readonly Expr[], width: number) {
    this.tape = recordTape(roots, width);
  }

  bind(bindings: Bindings): Evaluator {
    this.factory ??= generate(this.tape) ?? interpret(this.tape);
    return this.factory(bindings.valuesOf(this.tape.constants), bindings.lists);
  }
}
