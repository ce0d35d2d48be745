import type { Equations } from "../../model/equations.js";
import { type Expr, reachable } from "../../model/graph/graph.js";
import { bindModel, type Model } from "../../model/model.js";
import { type Token, tokenize } from "../../model/syntax/lexer.js";
import { parseStatements } from "../../model/syntax/statement-parser.js";
import type { Knob } from "../knob.js";

type Range = Pick<Knob, "min" | "max" | "step">;

const LOWEST_ORDER = 0.05;

/** The tokens of each statement, in the order of `parseStatements`. */
function statementTokens(source: string): Token[][] {
  const statements: Token[][] = [[]];
  for (const token of tokenize(source)) {
    if (token.kind === "break" || token.kind === "end") statements.push([]);
    else statements[statements.length - 1].push(token);
  }
  return statements.filter((tokens) => tokens.length > 0);
}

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
  const { states, parameters } = (bindModel(model).symbolic as { equations: Equations }).equations;
  const orderParameters = states.map(({ order }) => parametersIn([order.node]));
  const orderSetBy = new Map<Expr, number>(
    orderParameters.flatMap((nodes, i) => nodes.map((node) => [node, model.orders[i]])),
  );
  const tokens = statementTokens(source);

  const knobs = parseStatements(source).flatMap(({ kind, token: { value: name } }, k): Knob[] => {
    const words = tokens[k];
    const equals = words.findIndex(({ value }) => value === "=");
    const parameter = parameters.get(name);
    if (kind === "definition" && parameter) {
      const value = model.params[name];
      const order = orderSetBy.get(parameter.node);
      const range = order !== undefined && value > 0 ? orderRange(value, order) : parameterRange(value);
      const place = { from: words[equals + 1].from, to: words[words.length - 1].to, before: "", after: "" };
      return [{ label: name, isOrder: order !== undefined, value, ...range, ...place }];
    }
    const state = model.states.indexOf(name);
    if (kind !== "equation" || orderParameters[state].length > 0) return [];
    const value = model.orders[state];
    const place = { from: words[0].from, to: words[equals - 1].to, before: "D^", after: ` ${name}` };
    return [{ label: `order of ${name}`, isOrder: true, value, ...orderRange(value, value), ...place }];
  });
  const follows = (name: string): boolean => parametersIn(parameters.get(name)?.node.args ?? [], true).length > 0;
  const rank = ({ label, isOrder }: Knob): number => (follows(label) ? 2 : isOrder ? 0 : 1);
  return [0, 1, 2].flatMap((wanted) => knobs.filter((knob) => rank(knob) === wanted));
}
