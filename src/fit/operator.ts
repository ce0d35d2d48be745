import type { OperatorName } from "../model/equations.js";
import { Faults } from "../model/faults.js";
import { bindModel, type Model } from "../model/model.js";
import { parseModel } from "../model/parse-model.js";
import { withLines } from "../model/rewrite.js";
import { parseStatements } from "../model/syntax/statement-parser.js";
import { ofKind } from "../model/syntax/tree.js";

/** The model with an operator written into its text, so that bounds, reports and the saved model all have it. */
export function withOperator(model: Model, operator: OperatorName | undefined): Model {
  const { source } = model;
  const { symbolic } = bindModel(model, {}, undefined, operator);
  if (source === undefined || symbolic?.operator === symbolic?.stated.operator.name) return model;
  const name = ofKind(parseStatements(source, new Faults()).statements, "operator")[0]?.written.tokens[1];
  return parseModel(
    name ? source.slice(0, name.from) + operator + source.slice(name.to) : withLines(source, [`operator ${operator}`]),
  );
}
