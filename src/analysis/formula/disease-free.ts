import type { Total } from "../../problem/conserved.js";
import type { Located } from "../../problem/equations.js";
import type { Reproduction } from "../infection/next-generation.js";
import { constant, type Factor, type Fraction, NoFormula, negated, over, single, times, zerosOf } from "./algebra.js";
import { byPowers, symbolsOf } from "./polynomial.js";
import type { Translator } from "./translate.js";

/** The states without infection, with a symbol for each of the others. */
export function openHosts({ equations, hosts }: Reproduction, { algebra }: Translator, x: Float64Array): Fraction[] {
  return equations.states.map(({ node }, i) => (hosts.includes(i) ? single(algebra.symbol(node, x[i])) : constant(0)));
}

/**
 * The disease-free state as fractions, by eliminating one state at a time. Its values `x` show which factor of an
 * equation is the one that vanishes. What the equations leave open follows from the totals, or else from the start.
 */
export function solveDiseaseFree(
  reproduction: Reproduction,
  translator: Translator,
  x: Float64Array,
  totals: readonly Total[],
): Fraction[] {
  const { equations, hosts, infections } = reproduction;
  const { states, infected } = equations;
  const { algebra } = translator;
  let state = openHosts(reproduction, translator, x);
  const rates = (of: readonly number[]): Fraction[] =>
    translator.translate(
      of.map((i) => states[i].rhs),
      state,
    );
  const initial = translator.translate(
    states.map((each) => (each.initial[0] as Located).node),
    state,
  );
  const moved = (i: number): Fraction => {
    const members = [i, ...infected.filter((_, k) => infections.origins[k] === i)];
    return algebra.sum([state[i], ...members.map((j) => negated(initial[j]))]);
  };
  const drift = ({ weights }: Total): Fraction =>
    algebra.sum(hosts.filter((i) => weights[i] !== 0).map((i) => times(moved(i), constant(weights[i]))));

  const has = ({ polynomial }: Factor, test: (symbol: Factor) => unknown): boolean =>
    symbolsOf(polynomial).some((symbol) => test(algebra.symbolFor(symbol)));
  const isOpen = (factor: Factor): boolean => has(factor, ({ node }) => node?.onState);

  /** Solves the simplest equation of this degree in a state. Returns whether there was one. */
  const eliminate = (residuals: readonly Fraction[], degree: 1 | 2): boolean => {
    for (const factor of residuals.flatMap(zerosOf).sort((a, b) => a.length - b.length)) {
      const { polynomial } = factor;
      const unknowns = symbolsOf(polynomial).filter((symbol) => algebra.symbolFor(symbol).node?.onState);
      if (has(factor, ({ node }) => node?.onState && node.op !== "state") || (degree === 2 && unknowns.length > 1))
        continue;
      for (const symbol of unknowns) {
        const split = byPowers(polynomial, symbol);
        if (split.length !== degree + 1) continue;
        const [c, b, a] = split.map((p) => algebra.factorise(p));
        if (zerosOf(a ?? b).length > 0) continue;
        const root = a ? translator.quadraticRoot(a, b, c, algebra.symbolFor(symbol).value) : negated(over(c, b));
        state = state.map((value) => algebra.substitute(value, symbol, root));
        return true;
      }
    }
    return false;
  };
  for (let progress = true; progress; ) {
    const residuals = rates(hosts);
    const settled = !residuals.flatMap(zerosOf).some(isOpen);
    progress =
      eliminate(residuals, 1) ||
      eliminate(totals.map(drift), 1) ||
      eliminate(residuals, 2) ||
      (settled && eliminate(hosts.map(moved), 1));
  }

  // The algebra does not know that a root solves its quadratic.
  const left = rates([...hosts, ...infected]).filter(
    (rate) => !zerosOf(rate).some((factor) => has(factor, (symbol) => translator.roots.has(symbol))),
  );
  if (
    state.some(({ powers }) => [...powers.keys()].some(isOpen)) ||
    !left.every((rate) => translator.assumeZero(rate))
  ) {
    throw new NoFormula("no closed form was found for the disease-free state");
  }
  return state;
}
