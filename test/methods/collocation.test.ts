import { expect, test } from "vitest";
import { solve } from "../../src/index.js";
import { modelOf, reference, relativeError } from "../support/reference.js";

test.each(reference("solutions"))("$model $set is within 1e-9 at rtol 1e-10", (entry) => {
  const solution = solve(modelOf(entry), { params: entry.set, times: entry.times, rtol: 1e-10 });
  for (const [name, values] of Object.entries(entry.values)) {
    expect(relativeError(solution.get(name), values)).toBeLessThan(1e-9);
  }
});
