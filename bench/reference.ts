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
