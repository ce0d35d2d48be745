import { Faults } from "../../language/faults.js";
import { plainStatements } from "../../language/passes/index.js";
import { arrayName, definedName, ofKind, type Statement } from "../../language/syntax/tree.js";
import { countBefore } from "../../numerics/bisect.js";
import { bindModel, type Model } from "../../problem/model.js";
import type { Symbolic } from "../../problem/problem.js";
import { largeArrays } from "../../results/figures/curves/array-map.js";
import { rounded } from "../../support/rounding.js";
import { Bindings } from "../../symbolic/bindings.js";
import type { Expr } from "../../symbolic/graph.js";
import type { Slider } from "../slider.js";
import { parametersIn, termOrders, type WrittenOrder, writtenOrders } from "./orders.js";
import { orderRange, parameterRange, type SliderRange, sizeRange } from "./slider-ranges.js";

/** A longer array gets no sliders. */
const MOST_ELEMENTS = 25;

/** The parameters that set an order. Where that is an equation's only derivative, it is given too. */
function orderParameters(symbolic: Symbolic): Map<Expr, Expr | undefined> {
  const found = new Map<Expr, Expr | undefined>();
  for (const node of parametersIn(termOrders(symbolic))) found.set(node, undefined);
  for (const { order, left } of symbolic.stated.states) {
    for (const node of parametersIn([order.node])) found.set(node, left ? undefined : order.node);
  }
  return found;
}

/** Whether noise enters a state at that state's own order. */
const isNoisy = ({ equations: { graph, diffusion = [] } }: Symbolic): boolean =>
  diffusion.some(({ input }) => input.integrated === graph.zero);

/** The range in which a parameter keeps `order` valid, as far as the order is linear in it, like `1 - eps` or `a/2`. */
function rangeForOrder(symbolic: Symbolic, parameter: Expr, order: Expr): SliderRange | undefined {
  const { bindings } = symbolic;
  const [value, now] = bindings.valuesOf([parameter, order]);
  const step = 1e-3 * (Math.abs(value) || 1);
  const slope = (new Bindings(new Map([[parameter, value + step]])).valueOf(order) - now) / step;
  return now > 0 && slope !== 0 && Number.isFinite(slope)
    ? orderRange(now, isNoisy(symbolic), value, slope)
    : undefined;
}

/** A large model is not asked, as that would hold up its chart. */
function mayBe(model: Model, name: string, value: number): boolean {
  try {
    return model.states.length > MOST_ELEMENTS || Boolean(bindModel(model, { [name]: value }));
  } catch {
    return false;
  }
}

/** The lowest step of a range that the model accepts. A mass may not be 0, and FFP needs α + τ > 1. */
function lowestValid(model: Model, name: string, value: number, { min, step }: SliderRange): number {
  const at = (steps: number): number => rounded(min + steps * step, 12);
  const refused = (steps: number): boolean => at(steps) < value && !mayBe(model, name, at(steps));
  if (!refused(0)) return min;
  return refused(1) ? at(countBefore(Math.ceil((value - min) / step), refused)) : at(1);
}

/** Sliders for parameters and initial values. A formula that gives many elements their value has one, if it is a number. */
function valueSliders(model: Model, symbolic: Symbolic, statements: readonly Statement[]): Slider[] {
  const { parameters, initialValues, sizes } = symbolic.stated;
  const orders = orderParameters(symbolic);
  const [largeParameters, largeStates] = [[...parameters.keys()], model.states].map((all) => largeArrays(all, String));
  const largestStart = model.initial.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0);
  const byPlace = new Map<number, Slider[]>();
  for (const statement of [...ofKind(statements, "definition"), ...ofKind(statements, "initial")]) {
    const label = definedName(statement);
    const isInitial = statement.kind === "initial";
    const node = (isInitial ? initialValues : parameters).get(label)?.node;
    const { formula, locals } = statement.written;
    if (!node || (locals && !(isInitial && Number.isFinite(Number(model.source?.slice(formula.from, formula.to))))))
      continue;
    const value = symbolic.bindings.valueOf(node);
    // A state that starts empty may be filled as far as the fullest.
    let range: SliderRange = parameterRange(isInitial ? value || largestStart / 2 : value);
    if (orders.has(node)) range = rangeForOrder(symbolic, node, orders.get(node) ?? node) ?? range;
    if (sizes.has(label)) range = Number.isInteger(value) ? sizeRange(range) : range;
    else if (!isInitial && range.min >= 0) range = { ...range, min: lowestValid(model, label, value, range) };
    const kind = isInitial ? "initial" : orders.has(node) ? "order" : "parameter";
    const follows = parametersIn(node.args, true).length > 0;
    const { from, to } = formula;
    const sharing = byPlace.get(from) ?? [];
    sharing.push({ label, kind, follows, value, ...range, places: [{ from, to, before: "", after: "" }] });
    byPlace.set(from, sharing);
  }
  return [...byPlace.values()].flatMap(([slider, ...others]) => {
    const large = slider.kind === "initial" ? largeStates : largeParameters;
    if (others.length === 0) return (large.get(arrayName(slider.label))?.length ?? 0) > MOST_ELEMENTS ? [] : slider;
    return slider.kind === "initial" ? { ...slider, label: slider.label.replace(/\[.*\]/, "") } : [];
  });
}

function exponentSlider({ state, value, places }: WrittenOrder, noisy: boolean): Slider {
  return { label: `order of ${state}`, kind: "exponent", follows: false, value, ...orderRange(value, noisy), places };
}

/** Numbers the labels that repeat, as where a state has several derivatives. */
function toldApart(sliders: readonly Slider[]): Slider[] {
  const counts = new Map<string, number>();
  return sliders.map((slider) => {
    const count = (counts.get(slider.label) ?? 0) + 1;
    counts.set(slider.label, count);
    return count > 1 ? { ...slider, label: `${slider.label} (${count})` } : slider;
  });
}

/** What the page can change in a model. */
export interface Controls {
  readonly symbolic: Symbolic;
  readonly orders: readonly WrittenOrder[];
  /** Orders, then free parameters, then those that follow others, then initial values. */
  readonly sliders: readonly Slider[];
}

export function findControls(model: Model): Controls {
  const source = model.source ?? "";
  const symbolic = bindModel(model).symbolic as Symbolic;
  const plain = plainStatements(source, new Faults());
  const orders = writtenOrders(source, plain, symbolic);
  const sliders = [
    ...valueSliders(model, symbolic, plain.statements),
    ...orders
      .filter(({ isNumber, value }) => isNumber && value > 0)
      .map((order) => exponentSlider(order, isNoisy(symbolic))),
  ];
  const rank = ({ kind, follows }: Slider): number =>
    kind === "initial" ? 3 : follows ? 2 : kind === "parameter" ? 1 : 0;
  sliders.sort((a, b) => rank(a) - rank(b) || a.places[0].from - b.places[0].from);
  return { symbolic, orders, sliders: toldApart(sliders) };
}
