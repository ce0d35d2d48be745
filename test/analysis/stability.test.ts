import fc from "fast-check";
import { EigenvalueDecomposition } from "ml-matrix";
import { expect, test } from "vitest";
import { analyzed, expectClose, times } from "./support.js";

/** The origin of D^orders x = J·x. */
function origin(J, orders) {
  const equation = (row, i) =>
    `D^(${orders[i]}) x${i} = ${row.map((entry, j) => `(${entry})*x${j}`).join(" + ")}; x${i}(0) = 0; x${i}'(0) = 0; x${i}''(0) = 0`;
  return analyzed(J.map(equation).join("\n")).equilibria.find(({ state }) =>
    Object.values(state).every((x) => x === 0),
  );
}

const square = (entries) => {
  const size = Math.sqrt(entries.length);
  return times(size, (i) => entries.slice(i * size, (i + 1) * size));
};

test("the counter-examples to the rule of the largest order", () => {
  expect(origin(square([3, -4, 5, -4]), [0.9, 0.9]).stability).toBe("stable");
  expect(origin(square([3, -4, 5, -4]), [0.3, 0.9])).toMatchObject({ stability: "unstable", criticalOrder: null });
  expect(origin(square([1, -2, 2, 0]), [1, 1]).stability).toBe("unstable");
  expect(origin(square([1, -2, 2, 0]), [0.4, 1])).toMatchObject({ stability: "stable", unstableZeros: 0 });
});

test.each([
  [[1, 1, -1, 1], 0.5],
  [[0, -3, 2, 0], 1],
  [[-1, 1, -1, -1], 1.5],
  [[-1, 0, 1, -2], 2],
])("%j changes at order %d, where it is undecided", (entries, order) => {
  const found = [order - 1e-9, order, order + 1e-9].map((alpha) => origin(square(entries), [alpha, alpha]));
  expect(found.map((entry) => entry.stability)).toEqual(["stable", "undecided", "unstable"]);
  expectClose(found[0].criticalOrder, order);
});

test("unequal orders on the boundary", () => {
  // s^0.5·s^1.5 + 1 has the zeros ±i.
  const verdicts = [1.5 - 1e-6, 1.5, 1.5 + 1e-6].map((order) => origin(square([0, 1, -1, 0]), [0.5, order]).stability);
  expect(verdicts).toEqual(["stable", "undecided", "unstable"]);
  expect(origin(square([-1, 1, 1, -1]), [0.5, 0.8]).stability).toBe("undecided");
  expect(origin(square([1, 1, 1, 1]), [0.5, 0.8]).stability).toBe("unstable");
});

test("rates, units and orders that lie far apart", () => {
  expect(origin(square([-1e-9, 0, 1, -1e9]), [1, 1]).stability).toBe("stable");
  expect(origin(square([3, -4e12, 5e-12, -4]), [0.3, 0.9]).stability).toBe("unstable");
  expect(origin(square([-1e4, 1, 1, -1e-3]), [0.01, 1]).stability).toBe("stable");
});

test("a cubic that fails Routh–Hurwitz can be stable at a lower order", () => {
  const { cubic, stability } = origin(square([0, 1, 0, 0, 0, 1, -5, -1, -1]), [0.6, 0.6, 0.6]);
  expectClose([...cubic.coefficients, cubic.discriminant], [1, 1, 5, 90 + 1 - 20 - 4 - 675]);
  expect([cubic.routhHurwitz, stability]).toEqual(["unstable", "stable"]);
});

const add = (a, b) => times(Math.max(a.length, b.length), (k) => (a[k] ?? 0) + (b[k] ?? 0));
const multiply = (a, b) => a.map((c, k) => [...Array(k).fill(0), ...b.map((d) => c * d)]).reduce(add);
const determinant = ([top, ...rest]) =>
  top
    ?.map((entry, j) => multiply(multiply([(-1) ** j], entry), determinant(rest.map((row) => row.toSpliced(j, 1)))))
    .reduce(add) ?? [1];

test("verdicts for rational orders agree with the roots of a polynomial", () => {
  // With orders pᵢ/q and w = s^(1/q), det(diag(w^pᵢ) − J) is a polynomial, and Re s > 0 where |arg w| < π/2q.
  const system = (n) =>
    fc.tuple(
      fc.array(
        fc.integer({ min: -40, max: 30 }).map((k) => k / 8),
        { minLength: n * n, maxLength: n * n },
      ),
      fc.array(fc.integer({ min: 1, max: 11 }), { minLength: n, maxLength: n }),
      fc.integer({ min: 6, max: 11 }),
    );
  const seen = { stable: 0, unstable: 0 };
  const agrees = ([entries, powers, q]) => {
    const J = square(entries);
    const cell = (entry, i, j) => add([-entry], i === j ? [...Array(powers[i]).fill(0), 1] : []);
    const monic = determinant(J.map((row, i) => row.map((entry, j) => cell(entry, i, j))));
    fc.pre(monic[0] !== 0);
    const degree = powers.reduce((a, b) => a + b);
    const companion = times(degree, (i) => times(degree, (j) => (j === degree - 1 ? -monic[i] : Number(i === j + 1))));
    const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(companion);
    const margins = realEigenvalues.map(
      (re, k) => Math.abs(Math.atan2(imaginaryEigenvalues[k], re)) - Math.PI / (2 * q),
    );
    fc.pre(margins.every((margin) => Math.abs(margin) > 1e-6));
    const unstableZeros = margins.filter((margin) => margin < 0).length;
    const stability = unstableZeros > 0 ? "unstable" : "stable";
    seen[stability]++;
    expect(
      origin(
        J,
        powers.map((p) => `${p}/${q}`),
      ),
    ).toMatchObject({ stability, unstableZeros });
  };
  fc.assert(fc.property(fc.integer({ min: 2, max: 4 }).chain(system), agrees), { seed: 5, numRuns: 200 });
  expect(Math.min(seen.stable, seen.unstable)).toBeGreaterThan(20);
}, 60_000);
