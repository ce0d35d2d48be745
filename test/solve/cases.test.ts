import { describe, expect, test } from "vitest";
import { solve } from "../../src/index.js";
import { casesIn } from "../support/cases.js";
import { relativeError } from "../support/reference.js";

describe.each(["tolerance", "delays", "events", "operators"])("%s", (folder) => {
  test.each(casesIn(folder))("$file", ({ model, times, values, tolerance }) => {
    for (const backend of ["wasm", "ts"]) {
      for (const [options, allowed] of [
        [{}, 10 * tolerance],
        [{ rtol: 1e-10 }, tolerance],
      ]) {
        const solution = solve(model, { ...options, times, backend, verify: true });
        for (const [name, expected] of Object.entries(values))
          expect(relativeError(solution.get(name), expected), `${name} on ${backend}`).toBeLessThan(allowed);
        expect(solution.warnings.filter((text) => text.startsWith("the answer"))).toEqual([]);
      }
    }
  });
});
