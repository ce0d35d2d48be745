import type { Summation } from "../history/plan.js";
import type { BackendName } from "../kernels/backend.js";
import type { Counters } from "../methods/stage-system.js";
import type { MethodName } from "../methods/table.js";
import type { Integration } from "./integration.js";

export interface Stats extends Readonly<Counters> {
  readonly method: MethodName;
  /** `none` where every order is 1; `mixed` where some orders use `direct` and others `soe`. */
  readonly history: Summation | "mixed";
  readonly backend: BackendName;
  /** Why `ts` ran although `wasm` was wanted. */
  readonly fallback?: string;
  /** The tighter `rtol` that the check found to be needed, if it did. The counts are then those of that solve. */
  readonly refinedTo?: number;
  /** For a model in space: the states that it was written out to, and the estimated error of that. */
  readonly unknowns?: number;
  readonly spaceError?: number;
}

export function statsOf({ summations, counters, settings, backend }: Integration, fallback: string | undefined): Stats {
  const used = [...summations].filter((summation) => summation !== "none");
  return {
    method: settings.method,
    history: used.length > 1 ? "mixed" : (used[0] ?? "none"),
    backend: backend.name,
    ...(fallback === undefined ? {} : { fallback }),
    ...counters,
  };
}
