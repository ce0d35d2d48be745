// What a derivative means under an operator.

import { caputo } from "../../operators/caputo.js";
import type { OperatorName } from "../../operators/list.js";
import { OPERATORS } from "../../operators/list.js";
import type { IntegralForm } from "../../operators/operator.js";
import { ModelError } from "../../support/errors.js";
import { atTime, type Expr } from "../../symbolic/graph.js";
import type { Equations, OperatorChoice } from "../equations.js";
import type { Setting } from "./pass.js";

/** What D^order means under an operator. Primes and whole numbers are ordinary derivatives. */
export function integralFormOf(
  { graph: g, normalization: given }: Equations,
  name: OperatorName,
  order: Expr,
): IntegralForm {
  if (isWhole(order)) return caputo.integralForm(g, order, undefined);
  const normalization = given && atTime(g, given, order);
  return OPERATORS[name].integralForm(g, order, normalization);
}

export const hasLocalTerm = (name: OperatorName): boolean => OPERATORS[name].localText !== undefined;

/** Whether its integral is not the power's, in t. */
export const hasOwnIntegral = (name: OperatorName): boolean =>
  OPERATORS[name].kernel !== undefined || OPERATORS[name].time === "changed";

export const isWhole = (order: Expr): boolean => order.op === "number" && Number.isInteger(order.value);

export const isSameChoice = (a: OperatorChoice, b: OperatorChoice): boolean =>
  a.name === b.name &&
  a.continuous === b.continuous &&
  a.integral === b.integral &&
  a.args.every((arg, k) => arg === b.args[k]);

/** The operator at the start, which `name` overrides, and then each other one that an event brings. */
export function choicesOf({ operator, events }: Equations, name: OperatorName): OperatorChoice[] {
  const choices = [{ ...operator, name, args: OPERATORS[name].parameters ? operator.args : [] }];
  for (const { operator: choice } of events)
    if (choice && !choices.some((known) => isSameChoice(known, choice))) choices.push(choice);
  return choices;
}

/** Refuses parameters outside their ranges, and operators that cannot serve the span or each other. */
export function checkOperators(equations: Equations, { bindings, operator, start, end }: Setting): void {
  const choices = choicesOf(equations, operator);
  choices.forEach(({ name, args, where }, index) => {
    const { parameters = [], checkStart, time } = OPERATORS[name];
    const values = [...bindings.valuesOf(args)];
    parameters.forEach(({ name: parameter, range }, k) => {
      if (!range || (values[k] <= range.to && (range.open ? values[k] > range.from : values[k] >= range.from))) return;
      const bounds = [
        range.from > -Infinity ? `${range.open ? "above" : "at least"} ${range.from}` : [],
        range.to < Infinity ? `at most ${range.to}` : [],
      ];
      throw new ModelError(
        `the ${parameter} of ${name} must be ${bounds.flat().join(" and ")}, got ${values[k]}.`,
        where,
      );
    });
    const fault = index === 0 && checkStart?.(values, start);
    if (fault) throw new ModelError(`under ${name}, ${fault}`, where);
    if (time === "whole" && (choices.length > 1 || !Number.isInteger(end - start)))
      throw new ModelError(`${name} steps by 1, so it needs a span of a whole length, and holds throughout.`, where);
  });
  const [first, second] = choices.filter(({ name }) => OPERATORS[name].kernel || OPERATORS[name].time);
  if (second) throw new ModelError(`a model cannot change from ${first.name} to this operator.`, second.where);
}
