import type { Warn } from "../support/diagnostics.js";
import type { Bindings } from "../symbolic/bindings.js";
import { type Expr, type Graph, sizeOf } from "../symbolic/graph.js";
import { type Jacobian, JacobianProgram } from "../symbolic/jacobian.js";
import { Program } from "../symbolic/program.js";
import type { Evaluator, Formulas } from "../symbolic/tape.js";
import type { PulseArguments } from "./pulses.js";
import { PulseFinder } from "./pulses.js";

/** f(t, y) in the forms that methods ask for. Each is made on request, as most runs need only some. */
export interface RightHandSide {
  evaluator(): Evaluator;
  jacobian(warn: Warn): Jacobian;
  /** Unset where f is a user's function. */
  formulas(): Formulas | undefined;
  /** Unset, or gives nothing, where f is not known to hide a pulse. */
  pulses?(): PulseArguments | undefined;
}

/** The expressions of f. What is compiled from them is kept for every later run. */
export class CompiledSystem {
  private program: Program | undefined;
  private derivatives: JacobianProgram | undefined;
  private finder: PulseFinder | undefined;

  /** A row of `width` numbers holds a state for each root, and then inputs. */
  constructor(
    readonly graph: Graph,
    readonly roots: readonly Expr[],
    readonly width = sizeOf(roots),
    /** More expressions on such a row, in which a pulse must not be missed either. */
    private readonly tests: readonly Expr[] = [],
  ) {}

  bind(bindings: Bindings): RightHandSide {
    const { graph, roots, width } = this;
    const program = (): Program => {
      this.program ??= new Program(roots, width);
      return this.program;
    };
    return {
      evaluator: () => program().bind(bindings),
      jacobian: () => {
        this.derivatives ??= new JacobianProgram(graph, roots, sizeOf(roots), width);
        return this.derivatives.bind(bindings);
      },
      formulas: () => ({
        tape: program().tape,
        constants: bindings.valuesOf(program().tape.constants),
        lists: bindings.lists,
      }),
      pulses: () => {
        this.finder ??= new PulseFinder(graph, [...roots, ...this.tests], width);
        return this.finder.bind(bindings);
      },
    };
  }
}
