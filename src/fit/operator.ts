import { parseModel } from "../language/parse-model.js";
import { withOperatorLine } from "../language/rewrite.js";
import type { OperatorText } from "../operators/list.js";
import { bindModel, type Model } from "../problem/model.js";

/** The model with an operator written into its text, so that bounds, reports and the saved model all have it. */
export function withOperator(model: Model, operator: OperatorText | undefined): Model {
  const { source } = model;
  bindModel(model, {}, undefined, operator);
  if (source === undefined || operator === undefined || operator === bindModel(model).operator) return model;
  return parseModel(withOperatorLine(source, operator));
}
