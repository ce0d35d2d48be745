import type { Equations } from "../../model/equations.js";
import { Faults } from "../../model/faults.js";
import { type Expr, reachable } from "../../model/graph/graph.js";
import { bindModel, type Model } from "../../model/model.js";
import { plainStatements } from "../../model/passes/index.js";
import { groupEnd, textOf } from "../../model/syntax/token.js";
import { arrayName } from "../../model/syntax/tree.js";
import { largeArrays } from "../../plot/array-map.js";
import type { Knob } from "../knob.js";

type Range = Pick<Knob, "min" | "max" | "step">;

const LOWEST_ORDER = 0.05;
/** A longer array gets no sliders. */
const MOST_ELEMENTS = 25;

/** The parameters that `roots` use: all of them, or only the `nearest`. */
function parametersIn(roots: readonly Expr[], nearest = false): Expr[] {
  return reachable(roots, ({ op }) => nearest && op === "parameter").filter(({ op }) => op === "parameter");
}

const tidy = (value: number): number => Number(value.toPrecision(12));

/** From 0 to a round number at least twice `value`, in 200 to 1,000 steps that are a power of ten. */
function parameterRange(value: number): Range {
  const reach = Math.min(1e300, Math.max(1e-300, 2 * Math.abs(value) || 1));
  const decade = 10 ** Math.floor(Math.log10(reach));
  const end = tidy(Math.ceil(reach / decade) * decade);
  const step = tidy(decade / (end < 2 * decade ? 1000 : 100));
  return value < 0 ? { min: -end, max: 0, step } : { min: 0, max: end, step };
}

/** A size moves in whole steps. */
const sizeRange = ({ min, max, step }: Range): Range => ({ min: min || 1, max, step: Math.max(1, step) });

/** An order may rise to the next whole number, past which it needs another initial value. */
function orderRange(value: number, order: number): Range {
  const scale = value / order;
  return {
    min: tidy(scale * Math.min(LOWEST_ORDER, order)),
    max: tidy(scale * Math.ceil(order)),
    step: tidy(scale / 200),
  };
}

/** A knob for each parameter, and for each order that names no parameter. Orders come first, and followers last. */
export function findKnobs(model: Model): Knob[] {
  const source = model.source ?? "";
  const { states, parameters, sizes } = (bindModel(model).symbolic as { stated: Equations }).stated;
  const orderParameters = states.map(({ order }) => parametersIn([order.node]));
  const orderSetBy = new Map<Expr, number>(
    orderParameters.flatMap((nodes, i) => nodes.map((node) => [node, model.orders[i]])),
  );
  const stateIndex = new Map(model.states.map((name, index) => [name, index]));
  const large = largeArrays([...parameters.keys()], (name) => name);
  const seen = new Set<unknown>();

  const knobs = plainStatements(source, new Faults()).statements.flatMap((statement): Knob[] => {
    if (statement.kind !== "definition" && statement.kind !== "equation") return [];
    const { name } = statement.target;
    const { tokens, formula, locals } = statement.written;
    const parameter = parameters.get(name);
    if (statement.kind === "definition") {
      // A formula under "for" is that of many elements.
      if (!parameter || locals || (large.get(arrayName(name))?.length ?? 0) > MOST_ELEMENTS) return [];
      const value = model.params[name];
      const order = orderSetBy.get(parameter.node);
      const range = order !== undefined && value > 0 ? orderRange(value, order) : parameterRange(value);
      const whole = sizes.has(name) && Number.isInteger(value) ? sizeRange(range) : range;
      return [{ label: name, isOrder: order !== undefined, value, ...whole, ...formula, before: "", after: "" }];
    }
    const state = stateIndex.get(name) as number;
    const isShared = !locals || statement.order.kind === "number";
    if (seen.has(tokens) || !isShared || orderParameters[state].length > 0) return [];
    seen.add(tokens);
    const equals = tokens.findIndex(({ value }) => value === "=" || value === "<");
    const at = tokens.findIndex(({ from }) => from === statement.token.from);
    const indices = name.includes("[") ? textOf(tokens.slice(at + 1, groupEnd(tokens, at + 1))) : "";
    const element = arrayName(name) + indices;
    const value = model.orders[state];
    const place = { from: tokens[0].from, to: tokens[equals - 1].to, before: "D^", after: ` ${element}` };
    return [{ label: `order of ${element}`, isOrder: true, value, ...orderRange(value, value), ...place }];
  });
  const follows = (name: string): boolean => parametersIn(parameters.get(name)?.node.args ?? [], true).length > 0;
  const rank = ({ label, isOrder }: Knob): number => (follows(label) ? 2 : isOrder ? 0 : 1);
  return [0, 1, 2].flatMap((wanted) => knobs.filter((knob) => rank(knob) === wanted));
}
