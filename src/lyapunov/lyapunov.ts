import type { Model, Params } from "../problem/model.js";
import { problemFor } from "../solve/settings.js";
import { diagnosticsOf, say, textsOf, warning } from "../support/diagnostics.js";
import { checkOptions, pickOptions } from "../support/options.js";
import { dimensionOf, type Exponents, exponentsOf } from "./exponent.js";
import { LYAPUNOV_OPTIONS, type LyapunovOptions, option, RUN_OPTIONS } from "./options.js";

/** The result of `lyapunov`: plain data, which survives JSON. */
export interface LyapunovSpectrum extends Exponents {
  /** Kaplan and Yorke's. Null where the exponents that were found do not sum to less than 0. */
  readonly dimension: number | null;
  /** The interval after which the memory was forgotten. Null where it was kept. */
  readonly restart: number | null;
  /** The overrides that were given. */
  readonly params: Params;
}

/** j + (λ₁ + … + λⱼ)/|λⱼ₊₁|, for the largest j at which that sum is not negative. */
function kaplanYorke(exponents: readonly number[]): number | null {
  let sum = 0;
  for (const [j, exponent] of exponents.entries()) {
    if (sum + exponent < 0) return j - sum / exponent;
    sum += exponent;
  }
  return null;
}

/** The Lyapunov spectrum along a model's solution. */
export function lyapunov(model: Model, options: LyapunovOptions = {}): LyapunovSpectrum {
  checkOptions(LYAPUNOV_OPTIONS, options);
  const solving = { ...pickOptions(RUN_OPTIONS, options), inputs: options.inputs };
  const problem = problemFor(model, solving);
  const { count = dimensionOf(problem), after, restart, params } = options;
  const { exponents, errors, settling, ...found } = exponentsOf(model, solving, { count, after, restart });
  const warnings = [...diagnosticsOf(found.warnings)];
  const isFractional = problem.orders.some((order) => order % 1 !== 0);
  const remembers = isFractional && restart === undefined;
  if (isFractional && !remembers) {
    const fact = say`At a fractional order these exponents depend on the interval of ${option("restart")}`;
    warnings.push(
      warning("restarted-memory", say`${fact}, and are not the model's own. Leave it out to keep the memory.`),
    );
  } else if (remembers && exponents.some((exponent) => exponent < 0)) {
    const fact =
      "At a fractional order, perturbations decay like a power of t, so a negative exponent tends to 0 as the span grows.";
    warnings.push(
      warning(
        "algebraic-decay",
        say`${fact} Most published ones come from restarting the memory. To reproduce them, give ${option("restart")}.`,
      ),
    );
  }
  // A cycle's exponent is 0, and its dimension must not hang on the sign of the error.
  const settled = exponents.map((exponent, k) => (!remembers && Math.abs(exponent) <= 2 * errors[k] ? 0 : exponent));
  const dimension = kaplanYorke(settled);
  return {
    exponents,
    errors,
    dimension,
    restart: restart ?? null,
    settling,
    params: { ...params },
    warnings: textsOf(warnings),
  };
}
