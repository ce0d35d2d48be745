import type { SourceLocation } from "../errors.js";
import type { Expr, Graph } from "./graph/graph.js";

/** An expression, and the place in the text that errors about its value point to. */
export interface Located {
  readonly node: Expr;
  readonly where: SourceLocation;
}

export interface StateEquation {
  readonly name: string;
  readonly node: Expr;
  readonly order: Located;
  readonly rhs: Expr;
  /** y, y′, … at the start, as far as they are given. Each is a parameter node, named as in `y'(0)`. */
  readonly initial: readonly (Located | undefined)[];
}

/** A parsed model: its expressions, before any parameter has a value. */
export interface Equations {
  readonly graph: Graph;
  readonly states: readonly StateEquation[];
  /** In the order of the text. */
  readonly parameters: ReadonlyMap<string, Located>;
  readonly derived: ReadonlyMap<string, Expr>;
  /** The initial values by name, `S(0)`. They can be overridden like parameters. */
  readonly initialValues: ReadonlyMap<string, Located>;
  /** The argument of each `S(…)` in the text, which must equal the span's start. */
  readonly initialTimes: readonly Located[];
  readonly start: Located;
  readonly end: Located;
  /** Indices of the infected states. */
  readonly infected: readonly number[];
  /** New infections by state index, where the text gives them. */
  readonly incidence: ReadonlyMap<number, Expr>;
  /** The parameters that an index or a range depends on, with their values. Other values make another model. */
  readonly sizes: ReadonlyMap<string, number>;
  /** Doubts about the text, for every run to repeat. */
  readonly warnings: readonly string[];
}
