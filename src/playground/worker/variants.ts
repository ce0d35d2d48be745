import { parseModel } from "../../language/parse-model.js";
import { bindModel, type Model, type Params } from "../../problem/model.js";
import type { Symbolic } from "../../problem/problem.js";
import { rounded } from "../../support/rounding.js";
import type { Expr } from "../../symbolic/graph.js";
import { type Edit, withEdits } from "../slider.js";
import type { Controls } from "./find-sliders.js";
import { parametersIn, termOrders, type WrittenOrder } from "./orders.js";

/** A model at one order. */
export interface Variant {
  readonly label: string;
  /** It stays with the run while the model's own order passes the others. */
  readonly color: number;
  /** Set for the model as it stands. */
  readonly isOwn: boolean;
  readonly params?: Params;
  model(): Model;
}

/** The label of a model that has no one order. */
export const AS_WRITTEN = "as written";

/** The parameters that are orders, by name. Where `a1 = alpha` that is alpha, and so it is where `alpha = 1 - eps`. */
function namedOrders(symbolic: Symbolic): [name: string, node: Expr][] {
  const { states, parameters } = symbolic.stated;
  const original = (node: Expr): Expr => (node.args[0].op === "parameter" ? original(node.args[0]) : node);
  const all = [...states.map(({ order }) => order.node), ...termOrders(symbolic)];
  const named = new Set(all.filter(({ op }) => op === "parameter").map(original));
  const leads = (node: Expr): boolean => named.has(node) && !parametersIn(node.args).some((used) => named.has(used));
  return [...parameters].filter(([, { node }]) => leads(node)).map(([name, { node }]) => [name, node]);
}

/**
 * Where no parameter is an order: the fractional ones and the formulas, or else the order of every equation.
 * A number in place of an order that varies or is distributed would make another kind of model, so those stay.
 */
function comparedOrders(model: Model, orders: readonly WrittenOrder[]): WrittenOrder[] {
  const { features } = bindModel(model);
  if (features.has("varyingOrders") || features.has("distributedOrders"))
    return orders.filter(({ value, isNumber }) => isNumber && !Number.isInteger(value));
  const fractional = orders.filter(({ value, isNumber }) => !isNumber || !Number.isInteger(value));
  return fractional.length > 0 ? fractional : orders.filter(({ isOwn }) => isOwn);
}

/** The model as it stands, and at each of `orders`, in rising order. The page's text is not touched. */
export function variantsOf(model: Model, controls: Controls, orders: readonly number[]): Variant[] {
  const { symbolic } = controls;
  const named = namedOrders(symbolic);
  const written = named.length > 0 ? [] : comparedOrders(model, controls.orders);
  const names = [...named.map(([name]) => name), ...written.map(({ state }) => `order of ${state}`)];
  const values = [...named.map(([, node]) => symbolic.bindings.valueOf(node)), ...written.map(({ value }) => value)];
  const own = values.every((value) => value === values[0]) ? rounded(values[0] ?? 0, 12) : 0;
  return [...new Set(names.length > 0 ? [own, ...orders] : [own])]
    .sort((a, b) => a - b)
    .map((order) => {
      const label = order === 0 ? AS_WRITTEN : `${names.length > 1 ? "orders" : names[0]} = ${order}`;
      if (order === own) return { label, color: 0, isOwn: true, model: () => model };
      const edits = written.flatMap(({ places }) => places.map((place): Edit => [place, order]));
      return {
        label,
        color: 1 + orders.indexOf(order),
        isOwn: false,
        params: Object.fromEntries(named.map(([name]) => [name, order])),
        model: () => (edits.length > 0 ? parseModel(withEdits(model.source ?? "", edits)) : model),
      };
    });
}
