import { ModelError } from "../../errors.js";
import type { Equations } from "../../model/equations.js";
import type { Bindings } from "../../model/graph/bindings.js";
import { printExpr } from "../../model/graph/print.js";
import { indices } from "../../numerics/eigenvalues.js";
import type { Field } from "../field.js";
import { reproductionOf } from "../reproduction.js";
import type { Analysis } from "../types.js";
import { sensitivityIndices } from "./sensitivity.js";

/** All that `analyze` reports about R0, and the disease-free state where there is one. */
export interface Threshold extends Pick<Analysis, "r0" | "sensitivity" | "nextGeneration"> {
  readonly diseaseFree?: Float64Array | undefined;
}

export const NO_THRESHOLD: Threshold = { r0: null, sensitivity: {}, nextGeneration: null };

export function findThreshold(equations: Equations, bindings: Bindings, field: Field, warnings: string[]): Threshold {
  const reproduction = reproductionOf(equations);
  const infected = equations.infected.map((i) => equations.states[i].name);
  const m = infected.length;
  let diseaseFree: Float64Array | undefined;
  try {
    diseaseFree = reproduction.diseaseFree(field, bindings);
    warnings.push(...reproduction.caveats(field, bindings, diseaseFree));
    const generation = reproduction.generation(field, bindings, diseaseFree);
    const { r0 } = generation;
    const [F, V, K] = [generation.F, generation.V, generation.K].map((matrix) =>
      indices(m).map((row) => Array.from(matrix.subarray(row * m, (row + 1) * m), (entry) => entry + 0)),
    );
    const printed = reproduction.infections.terms.map((terms) => terms.map((term) => printExpr(equations.graph, term)));
    const newInfections = Object.fromEntries(infected.map((name, k) => [name, printed[k]]));
    const sensitivity =
      r0 > 0 ? sensitivityIndices(reproduction, { field, bindings, diseaseFree, generation }, warnings) : {};
    return { r0, sensitivity, nextGeneration: { infected, newInfections, F, V, K }, diseaseFree };
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    warnings.push(`There is no R0: ${error.message}`);
    return { ...NO_THRESHOLD, diseaseFree };
  }
}
