import { OPERATORS } from "../operators/list.js";
import type { Problem } from "../problem/problem.js";
import type { Diagnostic } from "../support/diagnostics.js";
import { advice, warning } from "../support/diagnostics.js";
import { brief } from "../support/rounding.js";

const MOST_NAMED = 3;

/** What a user should know of a run that begins with the states `begun`. */
export function startWarnings(
  { operator, symbolic, states, shown, orders, highest, initial }: Problem,
  begun: Float64Array,
): Diagnostic[] {
  if (!OPERATORS[operator].localText) return [];
  const jumps = states
    .slice(0, shown)
    .flatMap((name, i) =>
      orders[i] === 0 && highest[i] > 0 && brief(begun[i], 6) !== brief(initial[i], 6)
        ? `${name} from ${brief(initial[i], 6)} to ${brief(begun[i], 6)}`
        : [],
    );
  if (jumps.length === 0) return [];
  return [
    warning("jump-at-start", [
      `under ${operator} the solution jumps at the start: ${jumps.slice(0, MOST_NAMED).join(", ")}${jumps.length > MOST_NAMED ? ", …" : ""}. `,
      "That derivative is 0 there, and the right-hand side is not.",
      symbolic ? advice(` "operator ${operator} continuous" avoids the jump, by subtracting its first value.`) : "",
    ]),
  ];
}
