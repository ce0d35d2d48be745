import type { OperatorName } from "../../operators/list.js";
import type { Bindings } from "../../symbolic/bindings.js";
import type { Equations } from "../equations.js";

/** What a model is bound to. */
export interface Setting {
  readonly bindings: Bindings;
  readonly operator: OperatorName;
  readonly start: number;
  readonly end: number;
}

/** Checks the values, and says how it would rewrite the equations. Equal keys mean equal results. */
export type Pass = (setting: Setting) => { readonly key: string; apply(equations: Equations): Equations };
