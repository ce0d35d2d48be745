import { indices } from "../../numerics/eigenvalues.js";
import { type Diagnostic, say, warning } from "../../support/diagnostics.js";
import { ModelError } from "../../support/errors.js";
import { printExpr } from "../../symbolic/print.js";
import type { Field } from "../field.js";
import { fieldOf } from "../field.js";
import { formulasOf, matrixFormulas } from "../formula/formula.js";
import type { Epidemic } from "../rest.js";
import { seasonalR0 } from "../seasonal/seasonal.js";
import { seasonalIndices } from "../seasonal/sensitivity.js";
import type { Analysis, NextGeneration } from "../types.js";
import { vectorNote } from "./cycles.js";
import { checkFixedPeriods, withMeanPeriods } from "./fixed-periods.js";
import { OtherInfected } from "./infected-states.js";
import { type Generation, type Reproduction, reproductionOf } from "./next-generation.js";
import { sensitivityIndices } from "./sensitivity.js";

export const NO_THRESHOLD = {
  r0: null,
  r0Formula: null,
  formulaNote: null,
  r0Note: null,
  diseaseFree: null,
  r0AtStart: null,
  period: null,
  r0OfMeans: null,
  sensitivity: {},
  nextGeneration: null,
};

/** All that `analyze` reports about R0. */
export type Threshold = Pick<Analysis, keyof typeof NO_THRESHOLD>;

function describe({ equations, infections }: Reproduction, generation: Generation): NextGeneration {
  const infected = equations.infected.map((i) => equations.states[i].name);
  const m = infected.length;
  const [F, V, K] = [generation.F, generation.V, generation.K].map((matrix) =>
    indices(m).map((row) => Array.from(matrix.subarray(row * m, (row + 1) * m), (entry) => entry + 0)),
  );
  const printed = infections.terms.map((terms) => terms.map((term) => printExpr(equations.graph, term)));
  return {
    infected,
    newInfections: Object.fromEntries(infected.map((name, k) => [name, printed[k]])),
    F,
    V,
    K,
    formulas: null,
  };
}

function hostsAt({ equations: { states, shown }, hosts }: Reproduction, x: Float64Array): Record<string, number> {
  return Object.fromEntries(hosts.filter((i) => i < shown).map((i) => [states[i].name, x[i] + 0]));
}

function r0AtStart(reproduction: Reproduction, { symbolic }: Epidemic, field: Field, x: Float64Array): number | null {
  const start = reproduction.uninfected(symbolic.bindings);
  if (reproduction.hosts.every((i) => Math.abs(x[i] - start[i]) <= 1e-9 * Math.abs(x[i]))) return null;
  try {
    return reproduction.generation(field, symbolic.bindings, start).r0;
  } catch (error) {
    if (error instanceof ModelError) return null;
    throw error;
  }
}

/** Also gives the disease-free state `x`, where there is one. `time` is set where it is frozen. */
export function findThreshold(
  stated: Epidemic,
  time: number | undefined,
  warnings: Diagnostic[],
): Threshold & { x?: Float64Array | undefined } {
  let x: Float64Array | undefined;
  try {
    checkFixedPeriods(stated);
    const system = withMeanPeriods(stated);
    const { equations, bindings } = system.symbolic;
    const [reproduction, field] = [reproductionOf(equations), fieldOf(system)];
    x = reproduction.diseaseFree(field, bindings);
    warnings.push(...reproduction.caveats(field, bindings, x));
    const generation = reproduction.generation(field, bindings, x);
    const { r0 } = generation;
    const nextGeneration = describe(reproduction, generation);
    const setting = { reproduction, bindings, x, time };
    const formulas = formulasOf(setting);
    return {
      ...NO_THRESHOLD,
      r0,
      r0Formula: formulas.r0,
      formulaNote: formulas.note,
      r0Note: vectorNote(r0, nextGeneration),
      diseaseFree: { state: hostsAt(reproduction, x), formulas: formulas.diseaseFree },
      r0AtStart: r0AtStart(reproduction, system, field, x),
      sensitivity:
        r0 > 0 ? sensitivityIndices(reproduction, { field, bindings, diseaseFree: x, generation }, warnings) : {},
      nextGeneration: { ...nextGeneration, formulas: formulas.r0 ? null : matrixFormulas(setting, nextGeneration) },
      x,
    };
  } catch (error) {
    if (!(error instanceof ModelError) || error instanceof OtherInfected) throw error;
    warnings.push(warning("no-r0", say`There is no R0: ${error.wording}`));
    return { ...NO_THRESHOLD, x };
  }
}

/** `moved` gives the model with one parameter changed. */
export function seasonalThreshold(
  system: Epidemic,
  period: number,
  moved: (name: string, value: number) => Epidemic,
  warnings: Diagnostic[],
): Threshold {
  const reproduction = reproductionOf(system.symbolic.equations);
  const found = seasonalR0(system, period, warnings);
  const nextGeneration = describe(reproduction, found.means);
  return {
    ...NO_THRESHOLD,
    r0: found.r0,
    formulaNote: "A seasonal R0 has no formula.",
    r0Note: vectorNote(found.r0, nextGeneration),
    diseaseFree: { state: hostsAt(reproduction, found.diseaseFree), formulas: null },
    period: found.period,
    r0OfMeans: found.means.r0,
    sensitivity: found.r0 > 0 ? seasonalIndices(system, found.nodes, moved, warnings) : {},
    nextGeneration,
  };
}
