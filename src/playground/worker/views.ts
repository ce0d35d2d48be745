import { type Model, quantityNames } from "../../model/model.js";
import { arrayName } from "../../model/syntax/tree.js";
import { largeArrays } from "../../plot/array-map.js";
import type { Figure } from "../../plot/figure.js";
import type { Orbit, Sketch } from "../../plot/sketch.js";
import { phaseFigure, solutionFigure } from "../../plot/solution-figure.js";

/** A way to look at a solution: what to follow during the run, and the figure to make of it. */
export interface View {
  readonly names: readonly string[];
  readonly pairs: readonly Orbit["names"][];
  figure(sketch: Sketch): Figure;
}

/** Phase portraits are offered for the pairs among this many states. */
const PAIRED_STATES = 6;

function overTime(names: readonly string[], logY = false): View {
  return { names, pairs: [], figure: (sketch) => solutionFigure(sketch.curves(), { logY }) };
}

function phase(x: string, y: string): View {
  return { names: [], pairs: [[x, y]], figure: (sketch) => phaseFigure(sketch.orbits()) };
}

/** The views of a model by their labels, the default first. Fixed labels hold a space, which no name can. */
export function viewsOf({ states, derived }: Model): Map<string, View> {
  const views = new Map([
    ["all states", overTime(states)],
    ["all, log axis", overTime(states, true)],
  ]);
  const names = [...states, ...derived];
  const large = largeArrays(names, (name) => name);
  for (const name of names) {
    const array = arrayName(name);
    if (!views.has(array)) views.set(array, overTime(quantityNames({ states, derived }, [array])));
    if (!large.has(array)) views.set(name, overTime([name]));
  }
  const paired = states.slice(0, PAIRED_STATES);
  for (const [k, x] of paired.entries())
    for (const y of paired.slice(k + 1)) views.set(`${y} against ${x}`, phase(x, y));
  return views;
}
