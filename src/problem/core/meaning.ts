// What a derivative means under an operator.
import { caputo } from "../../operators/caputo.js";
import type { OperatorName } from "../../operators/list.js";
import { OPERATORS } from "../../operators/list.js";
import type { IntegralForm } from "../../operators/operator.js";
import { atTime, type Expr } from "../../symbolic/graph.js";
import type { Equations } from "../equations.js";

/** What D^order means under an operator. Primes and whole numbers are ordinary derivatives. */
export function integralFormOf({ graph: g, operator }: Equations, name: OperatorName, order: Expr): IntegralForm {
  if (isWhole(order)) return caputo.integralForm(g, order, undefined);
  const given = operator.normalization;
  const normalization = given && atTime(g, given, order);
  return OPERATORS[name].integralForm(g, order, normalization);
}

export const hasLocalTerm = (name: OperatorName): boolean => OPERATORS[name].localText !== undefined;

export const isWhole = (order: Expr): boolean => order.op === "number" && Number.isInteger(order.value);
