import fc from "fast-check";

/** Checks a property on the same cases at every run. */
export const forAll = (arbitraries, predicate, numRuns = 100) =>
  fc.assert(
    fc.property(...arbitraries, (...values) => void predicate(...values)),
    { seed: 20190101, numRuns },
  );

/** Numbers spread evenly over a range; `fc.double` crowds around 0. */
export const between = (low, high) => fc.integer({ min: 0, max: 1e6 }).map((k) => low + ((high - low) * k) / 1e6);
