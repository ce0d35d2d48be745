import type { Resolution } from "../../problem/space/space.js";
import { LIMITS } from "../../support/limits.js";
import type { Faults } from "../faults.js";
import { Discretisation } from "../space/discretise.js";
import { type Scripts, scriptsOf } from "../syntax/scripts.js";
import { parseStatements } from "../syntax/statement-parser.js";
import { ofKind, type Statement } from "../syntax/tree.js";
import { classify } from "./classify.js";
import { readDifferentials } from "./differentials.js";
import { Expander } from "./expand.js";
import { checkStateCount } from "./size.js";
import { dropCalledDefinitions } from "./two-readings.js";

/** A model in the core notation. */
export interface Plain {
  readonly statements: readonly Statement[];
  /** The statements as written, before any was expanded. */
  readonly written: readonly Statement[];
  /** What LaTeX says of the derivatives. */
  readonly scripts: readonly Scripts[];
  /** The parameters that decide which elements there are, with their values. */
  readonly sizes: ReadonlyMap<string, number>;
  /** For a model in space: writes `statements` out for a resolution. */
  readonly discretise?: ((resolution?: Resolution) => Discretisation) | undefined;
}

/** Reads a text and rewrites it, one pass after another. A pass that follows the expansion sees only plain names. */
export function plainStatements(source: string, faults: Faults): Plain {
  const { statements, usage } = parseStatements(source, faults);
  const classified = dropCalledDefinitions(classify(readDifferentials(statements, usage), usage), usage, faults);
  const written = faults.screen?.(classified, usage) ?? classified;
  const expands = usage.expands || written.some(({ kind }) => kind === "function" || kind === "space");
  const expander = expands ? new Expander(written, usage, faults) : undefined;
  const expanded = expander?.expandAll() ?? written;
  const equations = ofKind(expanded, "equation");
  checkStateCount(equations.length, equations[LIMITS.states]?.token);
  const scripts = usage.derivatives.flatMap(({ tokens, args }) => faults.attempt(() => scriptsOf(tokens, args)) ?? []);
  const discretise =
    expander && written.some(({ kind }) => kind === "space")
      ? (resolution?: Resolution) =>
          new Discretisation(expanded, (syntax) => expander.constant(syntax), faults, resolution)
      : undefined;
  return { statements: expanded, written, scripts, discretise, sizes: expander?.sizes ?? new Map() };
}
