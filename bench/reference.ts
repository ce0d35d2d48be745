import { readFileSync } from "node:fs";
import type { BuiltInName } from "fracsolve";

export interface Reference {
  readonly times: number[];
  readonly values: Record<string, number[]>;
}

/** A built-in model's solution, to 12 digits or more, from another code. */
export function referenceOf(name: BuiltInName): Reference {
  const all: (Reference & { model: string })[] = JSON.parse(readFileSync("test/reference/solutions.json", "utf8"));
  const found = all.find(({ model }) => model === `${name}.fde`);
  if (!found) throw new Error(`${name} has no reference solution`);
  return found;
}

export interface Table {
  get(state: string): ArrayLike<number> | undefined;
}

/** The largest relative error of any state at any of the reference's times. */
export function errorOf(solution: Table, { values }: Reference): number {
  const errors = Object.entries(values).flatMap(([state, exact]) =>
    exact.map((value, k) => Math.abs((solution.get(state)?.[k] ?? Number.NaN) / value - 1)),
  );
  return Math.max(...errors);
}

const TOLERANCES = [5, 6, 7, 8, 9, 10, 11, 12, 13, 14].flatMap((digits) =>
  [5, 2, 1].map((lead) => Number(`${lead}e-${digits}`)),
);

/** The loosest tolerance that gives ten digits. The next three must too, so that a lucky cancellation does not count. */
export function loosestForTenDigits(run: (rtol: number) => Table, reference: Reference): number {
  let inRow = 0;
  for (const [k, rtol] of TOLERANCES.entries()) {
    inRow = errorOf(run(rtol), reference) <= 1e-10 ? inRow + 1 : 0;
    if (inRow === 4) return TOLERANCES[k - 3];
  }
  throw new Error("no tolerance gives ten digits");
}
