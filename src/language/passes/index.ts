import type { Slices } from "../../problem/equations.js";
import type { Resolution } from "../../problem/space/space.js";
import type { Faults } from "../faults.js";
import { Discretisation } from "../space/discretise.js";
import type { Usage } from "../syntax/expression-parser.js";
import { type Scripts, scriptsOf } from "../syntax/scripts.js";
import { parseStatements } from "../syntax/statement-parser.js";
import { ofKind, type Statement } from "../syntax/tree.js";
import { classify } from "./classify.js";
import { readDifferentials } from "./differentials.js";
import { Expander } from "./expand.js";
import { LoopExpander } from "./loops.js";
import { checkStateCount, IN_LOOPS, type Size, UNROLLED } from "./size.js";
import { dropCalledDefinitions } from "./two-readings.js";

/** Ranges are long once they come to so many terms, and to so many for each token of the text. */
const LONG = { terms: 10_000, perToken: 4 };

/** A model in the core notation. */
export interface Plain {
  readonly statements: readonly Statement[];
  /** The statements as written, before any was expanded. */
  readonly written: readonly Statement[];
  /** What LaTeX says of the derivatives. */
  readonly scripts: readonly Scripts[];
  /** The parameters that decide which elements there are, with their values. */
  readonly sizes: ReadonlyMap<string, number>;
  /** Set where ranges were kept as loops. */
  readonly slices: Slices | undefined;
  /** For a model in space: writes `statements` out for a resolution. */
  readonly discretise?: ((resolution?: Resolution) => Discretisation) | undefined;
}

/** A model's statements, before any is expanded. */
export interface Text {
  readonly written: readonly Statement[];
  readonly usage: Usage;
}

export function readText(source: string, faults: Faults): Text {
  const { statements, usage } = parseStatements(source, faults);
  const classified = dropCalledDefinitions(classify(readDifferentials(statements, usage), usage), usage, faults);
  return { written: faults.screen?.(classified, usage) ?? classified, usage };
}

const hasSpace = ({ written }: Text): boolean => written.some(({ kind }) => kind === "space");

/** The size of a text whose ranges are so long that it pays to keep them as loops. Undefined for any other. */
export function sizeInLoops(text: Text, faults: Faults): Size | undefined {
  const { written, usage } = text;
  if (!usage.expands || hasSpace(text)) return undefined;
  const size = new Expander(written, usage, faults).reckon(IN_LOOPS);
  const tokens = written.reduce((sum, statement) => sum + statement.written.tokens.length, 0);
  return size.terms > Math.max(LONG.terms, LONG.perToken * tokens) ? size : undefined;
}

/** Rewrites a text, one pass after another. A pass that follows the expansion sees only plain names. */
export function expandText(text: Text, faults: Faults, inLoops = false): Plain {
  const { written, usage } = text;
  const expands = usage.expands || written.some(({ kind }) => kind === "function" || kind === "space");
  const loops = inLoops ? new LoopExpander(written, usage, faults) : undefined;
  const expander = loops ?? (expands ? new Expander(written, usage, faults) : undefined);
  if (!loops) expander?.reckon(UNROLLED);
  const expanded = expander?.expandAll() ?? written;
  const equations = ofKind(expanded, "equation");
  checkStateCount(equations.length, equations[UNROLLED.states]?.token);
  const scripts = usage.derivatives.flatMap(({ tokens, args }) => faults.attempt(() => scriptsOf(tokens, args)) ?? []);
  const discretise =
    expander && hasSpace(text)
      ? (resolution?: Resolution) =>
          new Discretisation(expanded, (syntax) => expander.constant(syntax), faults, resolution)
      : undefined;
  const sizes = expander?.sizes ?? new Map();
  return { statements: expanded, written, scripts, discretise, sizes, slices: loops?.table };
}

export function plainStatements(source: string, faults: Faults): Plain {
  return expandText(readText(source, faults), faults);
}
