import { arrayName } from "../../language/syntax/tree.js";
import { type Model, mainQuantities, quantityNames } from "../../problem/model.js";
import { largeArrays } from "../../results/figures/curves/array-map.js";
import type { Orbit } from "../../results/figures/curves/sketch.js";

/** A way to look at a solution: quantities over time, or pairs of them against each other. */
export interface View {
  readonly names: readonly string[];
  readonly pairs: readonly Orbit["names"][];
  readonly logY: boolean;
  /** For a pair in each of several groups: the names that they share. */
  readonly axes?: Orbit["names"];
}

/** Phase portraits are offered for the pairs among this many states. */
const PAIRED_STATES = 6;
/** A portrait of more groups shows an even choice of them. */
const MOST_GROUPS = 16;

const overTime = (names: readonly string[], logY = false): View => ({ names, pairs: [], logY });
const phase = (...pairs: Orbit["names"][]): View => ({ names: [], pairs, logY: false });

function pairsAmong<T>(items: readonly T[]): [T, T][] {
  const paired = items.slice(0, PAIRED_STATES);
  return paired.flatMap((x, k) => paired.slice(k + 1).map((y): [T, T] => [x, y]));
}

/** For each family of states, such as `S`, the endings of its groups: `[1]`, `2` or `_north`. */
function familiesOf(states: readonly string[]): [family: string, groups: Set<string>][] {
  const families = new Map<string, Set<string>>();
  for (const state of states) {
    const [, family, group] = /^(.+?)([[_\p{N}].*)$/u.exec(state) ?? [];
    if (family) families.set(family, (families.get(family) ?? new Set<string>()).add(group));
  }
  return [...families];
}

/**
 * The views of a model by their labels, the default first.
 * Fixed labels hold a space, which no name can. Links keep them.
 */
export function viewsOf({ states, derived, space }: Model): Map<string, View> {
  const all = mainQuantities({ states, derived });
  const views = new Map([[states.length > 0 ? "all states" : "all quantities", overTime(all)]]);
  if (!space) views.set("all, log axis", overTime(all, true));
  const singles = states.filter((name) => !space?.fields.includes(name));
  const names = [...states, ...derived];
  const large = largeArrays(names, (name) => name);
  for (const name of names) {
    const array = arrayName(name);
    if (!views.has(array)) views.set(array, overTime(quantityNames({ states, derived }, [array])));
    if (!large.has(array)) views.set(name, overTime([name]));
  }
  for (const [[x, across], [y, up]] of pairsAmong(familiesOf(singles))) {
    const groups = [...across].filter((group) => up.has(group));
    const drawn = groups.filter((_, k) => k % Math.ceil(groups.length / MOST_GROUPS) === 0);
    if (drawn.length > 1)
      views.set(`${y} against ${x}`, { ...phase(...drawn.map((g) => [x + g, y + g])), axes: [x, y] });
  }
  for (const [x, y] of pairsAmong(singles)) views.set(`${y} against ${x}`, phase([x, y]));
  return views;
}
