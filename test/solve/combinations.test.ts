import { expect, test } from "vitest";
import { FEATURES } from "../../src/problem/features.js";
import { FEATURE_PARTS, tryCombination, tryMap } from "../support/combinations.js";

const COUNT = Number(process.env.COMBINATIONS ?? 80);

test("every feature takes part", () => {
  // These compare adaptive solves in time. Noise and space have their own tests, and maps follow below.
  expect(Object.keys(FEATURE_PARTS)).toEqual(
    Object.keys(FEATURES).filter((feature) => !["noise", "space", "differences"].includes(feature)),
  );
});

test(`${COUNT} models that combine features give one solution, however they are written`, {
  timeout: COUNT * 2000,
}, () => {
  let unsolved = 0;
  for (let seed = 1; seed <= COUNT; seed++) {
    const { identity, plain, other, gap } = tryCombination(seed);
    if (gap === undefined) unsolved++;
    else if (!plain.doubted && !other.doubted)
      expect(gap, `${identity}, seed ${seed}:\n${plain.text}`).toBeLessThan(1e-5);
  }
  // Some have no solution, as where a state under ABC jumps back across the threshold that moved it.
  expect(unsolved / COUNT).toBeLessThan(0.04);
});

test("random maps give one solution, however they are written", () => {
  for (let seed = 1; seed <= 20; seed++) {
    const [plain, ...others] = tryMap(seed);
    for (const { values, text, error } of others)
      expect(values, `seed ${seed}: ${error}\n${text}`).toEqual(plain.values.map((value) => expect.closeTo(value, 9)));
  }
});
