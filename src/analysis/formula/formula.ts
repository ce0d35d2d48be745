import { largestMagnitude } from "../../numerics/eigenvalues.js";
import { seededRandom } from "../../numerics/random.js";
import { conservedTotals } from "../../problem/conserved.js";
import { ModelError } from "../../support/errors.js";
import { Bindings } from "../../symbolic/bindings.js";
import { differentiate } from "../../symbolic/derivative.js";
import { type Expr, fold, type Graph, reachable } from "../../symbolic/graph.js";
import { printLatex } from "../../symbolic/latex.js";
import { printExpr } from "../../symbolic/print.js";
import { symbolicField } from "../field.js";
import type { Reproduction } from "../infection/next-generation.js";
import type { Formula, NextGeneration } from "../types.js";
import { evaluate, type Fraction, NoFormula, negated, single, TOO_LONG } from "./algebra.js";
import { openHosts, solveDiseaseFree } from "./disease-free.js";
import { Radius } from "./radius.js";
import { isDefinedByOthers, Translator } from "./translate.js";

/** The names and numbers that a readable formula has, and the states of a model that is worth trying. */
const [MOST_SYMBOLS, MOST_STATES] = [120, 64];
/** It must agree with the numerical R0 at so many points, among so many that are tried. */
const [CHECKS, TRIALS] = [5, 16];
const AGREEMENT = 1e-9;
/** So many definitions are tried for cancelling. */
const MOST_OPENED = 4;

export interface Formulas {
  readonly r0: Formula | null;
  /** The uninfected states that R0 is taken at. */
  readonly diseaseFree: Readonly<Record<string, Formula>> | null;
  /** Why there is no formula, or what it takes for granted. */
  readonly note: string | null;
}

interface Derivation {
  readonly r0: Expr;
  readonly hosts: readonly Expr[];
  readonly conditions: readonly Expr[];
  readonly opened: ReadonlySet<Expr>;
}

const isLeaf = ({ op }: Expr): boolean => op === "parameter" || op === "number";
const namesIn = (root: Expr): Expr[] => reachable([root], isLeaf).filter(isLeaf);
const lengthOf = (root: Expr): number =>
  fold<number>([root], (_, args) => args.reduce((a, b) => a + b, 0) || 1, isLeaf)[0];

/** Where R0 is taken: `x` is the disease-free state, and `time` is set where it is frozen. */
export interface Setting {
  readonly reproduction: Reproduction;
  readonly bindings: Bindings;
  readonly x: Float64Array;
  readonly time: number | undefined;
}

const printed = (graph: Graph, node: Expr): Formula => ({
  text: printExpr(graph, node, Infinity),
  latex: printLatex(graph, node, Infinity),
});

/** F and V, where the states have these values. */
function matricesAt(
  { equations, newInfections }: Reproduction,
  translator: Translator,
  state: Fraction[],
): Fraction[][][] {
  const { graph, states, infected } = equations;
  const roots = [...newInfections, ...infected.map((i) => states[i].rhs)];
  const columns = infected.map((i) => translator.translate(differentiate(graph, roots, states[i].node), state));
  const F = infected.map((_, i) => columns.map((column) => column[i]));
  const V = F.map((row, i) =>
    row.map((entry, j) => translator.algebra.sum([entry, negated(columns[j][infected.length + i])])),
  );
  return [F, V];
}

/** F and V in the parameters and the uninfected states. Null unless they give the numbers of `found`. */
export function matrixFormulas(
  { reproduction, bindings, x, time }: Setting,
  found: NextGeneration,
): NextGeneration["formulas"] {
  const { graph, states } = reproduction.equations;
  if (states.length > MOST_STATES) return null;
  try {
    const translator = new Translator(reproduction, bindings, [], time);
    const matrices = matricesAt(reproduction, translator, openHosts(reproduction, translator, x));
    const expected = [found.F, found.V].flat(2);
    const agrees = (entry: Fraction, k: number): boolean =>
      Math.abs(evaluate(entry) - expected[k]) <= AGREEMENT * largestMagnitude(expected);
    if (translator.conditions.size > 0 || !matrices.flat(2).every(agrees)) return null;
    const [F, V] = matrices.map((rows) =>
      rows.map((row) => row.map((entry) => printed(graph, translator.typesetter.expression(entry)))),
    );
    return { F, V };
  } catch (error) {
    if (error instanceof NoFormula) return null;
    throw error;
  }
}

function derive({ reproduction, bindings, x, time }: Setting, definitions: readonly Expr[]): Derivation {
  const { equations, hosts } = reproduction;
  const { graph } = equations;
  const translator = new Translator(reproduction, bindings, definitions, time);
  const { typesetter, conditions, opened } = translator;
  const totals = conservedTotals(symbolicField(equations, bindings), hosts, reproduction.uninfected(bindings));
  const state = solveDiseaseFree(reproduction, translator, x, totals);
  const [F, V] = matricesAt(reproduction, translator, state);
  const radius = new Radius(graph, translator);
  const r0 = radius.of(radius.generation(F, V));
  if (lengthOf(r0) > MOST_SYMBOLS) throw new NoFormula(TOO_LONG);
  const written = Array.from(conditions, (factor) => typesetter.expression(single(factor)));
  return { r0, hosts: hosts.map((i) => typesetter.expression(state[i])), conditions: written, opened };
}

/** Compares with the numerical R0 and disease-free state, at the model's values and at others. */
function check({ reproduction, bindings }: Setting, { r0, hosts, conditions, opened }: Derivation): void {
  const { equations } = reproduction;
  const held = new Set(reachable(conditions));
  const moved = [...equations.parameters, ...equations.initialValues]
    .filter(([name, { node }]) => !equations.sizes.has(name) && !held.has(node) && !opened.has(node))
    .map(([, { node }]) => node)
    .filter((node) => bindings.overrides.has(node) || !isDefinedByOthers(node));
  const random = seededRandom(1);
  let passed = 0;
  for (let trial = 0; trial < TRIALS && passed < CHECKS; trial++) {
    // Values only shrink, so shares stay shares. In every other trial, what is switched off comes on.
    const vary = (value: number): number =>
      (value || (trial % 2) * 1e-3) * (1 - (random() * Math.min(trial, 1)) / (2 + trial));
    const at = new Bindings(
      new Map([...bindings.overrides, ...moved.map((node) => [node, vary(bindings.valueOf(node))] as const)]),
    );
    try {
      const field = symbolicField(equations, at);
      const x = reproduction.diseaseFree(field, at);
      const expected = reproduction.generation(field, at, x).r0;
      const agrees = (node: Expr, value: number, size: number): boolean =>
        Math.abs(at.valueOf(node) - value) <= AGREEMENT * size;
      if (!agrees(r0, expected, expected)) break;
      if (!hosts.every((node, k) => agrees(node, x[reproduction.hosts[k]], largestMagnitude(x)))) break;
      passed++;
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
    }
  }
  if (passed < CHECKS) throw new NoFormula("the one that was derived does not hold at nearby values of the parameters");
}

/** A derived parameter keeps its name, unless its definition only cancels, as Lambda = mu*N does in Lambda/(mu*N). */
function simplest(setting: Setting): Derivation {
  let best = derive(setting, []);
  const names = [best.r0, ...best.conditions].flatMap(namesIn);
  const size = ({ r0, conditions }: Derivation): number =>
    [r0, ...conditions].reduce((sum, node) => sum + lengthOf(node), 0);
  const cancels = (node: Expr): boolean =>
    isDefinedByOthers(node) &&
    !setting.bindings.overrides.has(node) &&
    namesIn(node.args[0]).every((name) => name.op === "number" || names.includes(name));
  for (const node of [...new Set(names)].filter(cancels).slice(0, MOST_OPENED)) {
    const tried = derive(setting, [...best.opened, node]);
    if (size(tried) < size(best)) best = tried;
  }
  return best;
}

/** R0 and the disease-free state in the model's parameters. */
export function formulasOf(setting: Setting): Formulas {
  const { reproduction } = setting;
  const { graph, states } = reproduction.equations;
  const print = (node: Expr): Formula => printed(graph, node);
  try {
    if (states.length > MOST_STATES) throw new NoFormula(TOO_LONG);
    const found = simplest(setting);
    check(setting, found);
    const conditions = found.conditions.map((node) => `${print(node).text} = 0`).join(" and ");
    const diseaseFree = reproduction.hosts.map((i, k) => [states[i].name, found.hosts[k]] as const);
    return {
      r0: print(found.r0),
      diseaseFree: diseaseFree.some(([, node]) => lengthOf(node) > MOST_SYMBOLS)
        ? null
        : Object.fromEntries(diseaseFree.map(([name, node]) => [name, print(node)])),
      note: conditions ? `The formula holds while ${conditions}.` : null,
    };
  } catch (error) {
    if (!(error instanceof NoFormula)) throw error;
    return { r0: null, diseaseFree: null, note: `R0 has no formula here: ${error.message}.` };
  }
}
