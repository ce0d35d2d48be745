import { brief } from "../data/wording.js";
import { defineModel } from "../model/define-model.js";
import { bindModel, type Model, type Params } from "../model/model.js";
import type { Problem } from "../model/problem.js";
import { SolveError } from "../solve/solution.js";
import { solve } from "../solve/solve.js";

const SAMPLES = 33;
/** Every subset of up to so many states is tried. */
const SEARCHED_STATES = 14;
/** A sum is constant if it moves by less than this share of what its least lively member does. */
const CONSTANT = 1e-6;
const NOTABLE_LEAK = 1e-4;

function paths(model: Model, tEnd: number, params: Params = {}): Float64Array[] {
  const solution = solve(model, { params, tEnd, samples: SAMPLES });
  return model.states.map((name) => solution.get(name));
}

/** The same equations, with every order 1. */
function ordinaryTwin({ states, initial, start, end, rhs }: Problem): Model {
  const time = new Float64Array(1);
  const evaluate = rhs.evaluator();
  return defineModel({
    states,
    orders: 1,
    initial,
    span: [start, end],
    rhs: (t, y, dy) => evaluate(time.fill(t), y, dy, 1),
  });
}

function total(group: readonly number[], columns: readonly Float64Array[]): Float64Array {
  return columns[0].map((_, k) => group.reduce((sum, i) => sum + columns[i][k], 0));
}

/** The value of a path that is furthest from its first. */
function furthest(path: Float64Array): number {
  return path.reduce((far, value) => (Math.abs(value - path[0]) > Math.abs(far - path[0]) ? value : far));
}

/** Sets of states that may be a population, the larger first. */
function candidates({ orders, initial }: Problem): number[][] {
  const all = Array.from(orders.keys());
  const isCounter = (i: number): boolean => orders[i] === 1 && initial[i] === 0;
  if (all.length > SEARCHED_STATES) return [all, all.filter((i) => !isCounter(i))];
  const subsets = Array.from({ length: 2 ** all.length }, (_, mask) => all.filter((i) => (mask >> i) & 1));
  const distinct = (group: number[]): number => new Set(group.map((i) => orders[i])).size;
  // A counter of cases mirrors the state that they come from, but the two are no population.
  return subsets
    .filter((group) => group.length > 2 || (group.length === 2 && (all.length === 2 || !group.some(isCounter))))
    .sort((a, b) => b.length - a.length || distinct(a) - distinct(b));
}

/** The disjoint sets of states whose sum is constant where all orders are equal. */
function closedPopulations(problem: Problem): number[][] {
  const columns = paths(ordinaryTwin(problem), problem.end);
  const movement = (path: Float64Array): number => Math.abs(furthest(path) - path[0]);
  const moves = columns.map(movement);
  const groups: number[][] = [];
  for (const group of candidates(problem)) {
    if (group.some((i) => groups.some((taken) => taken.includes(i)))) continue;
    const least = Math.min(...group.map((i) => moves[i] || Infinity));
    const sums = total(group, columns);
    const closed = movement(sums) <= CONSTANT * least + 1e-12 * Math.abs(sums[0]);
    if (closed && least < Infinity) groups.push(group);
  }
  return groups;
}

/** Flows between states cancel in their sum only if the states share one order. Tells where that is broken. */
export function leakWarnings(model: Model, params: Params, tEnd: number): string[] {
  const problem = bindModel(model, params, tEnd);
  const { states, orders } = problem;
  if (orders.every((order) => order === orders[0])) return [];
  try {
    const columns = paths(model, tEnd, params);
    return closedPopulations(problem).flatMap((group) => {
      const sums = total(group, columns);
      const [first, far] = [sums[0], furthest(sums)];
      const unequal = group.some((i) => orders[i] !== orders[group[0]]);
      if (!unequal || Math.abs(far - first) <= NOTABLE_LEAK * Math.abs(first)) return [];
      const name = group.length > 12 ? "the sum of the states" : group.map((i) => states[i]).join(" + ");
      const drift = `${name} should stay at ${brief(first, 6)}, but reaches ${brief(far, 6)}`;
      return `unequal orders make a closed population leak: ${drift}. Give these states one order.`;
    });
  } catch (error) {
    if (!(error instanceof SolveError)) throw error;
    return ["the orders are unequal, which makes a closed population leak. Check that its total stays constant."];
  }
}
