import { DEFAULT_OPERATOR, OPERATORS, usageOf } from "../operators/list.js";
import type { Equations, OperatorChoice } from "../problem/equations.js";
import { ModelError } from "../support/errors.js";
import { type Expr, reachable } from "../symbolic/graph.js";
import { isTable } from "../symbolic/smoothness.js";
import type { Faults } from "./faults.js";
import type { Plain } from "./passes/index.js";
import type { Scope } from "./scope.js";
import type { Token } from "./syntax/token.js";
import type { Statement } from "./syntax/tree.js";
import { bareName, ofKind, type StatementOf, type WrittenOperator } from "./syntax/tree.js";

export function choiceOf(written: WrittenOperator, where: Token, scope: Scope, faults: Faults): OperatorChoice {
  const { name, continuous, integral } = written;
  const { parameters = [] } = OPERATORS[name];
  const args = written.args.map((arg, k) => {
    if (parameters[k]?.range) return scope.constant(arg, `the ${parameters[k].name} of ${name}`, where).node;
    const node = scope.build(arg);
    if (!faults.any && (node.onState || !node.onTime))
      faults.add(new ModelError(`expected a rising formula in t, as in "operator ${usageOf(name)}".`, where));
    return node;
  });
  return { name, args, continuous, integral, where };
}

/** In a model without an alpha, that name stands for each order. */
function readNormalization({ value, token }: StatementOf<"normalization">, scope: Scope, faults: Faults): Expr {
  const parts = new Set([value]);
  for (const part of parts) {
    if (part.kind === "reference" && /^(alpha|α)$/.test(part.name) && !scope.isGiven(part.name))
      scope.standIn(part, scope.graph.time);
    else if (part.kind !== "number") for (const arg of part.args) parts.add(arg);
  }
  const node = scope.build(value);
  if (node.onState || reachable([node]).some(isTable) || [...parts].some((part) => bareName(part) === "t"))
    faults.add(new ModelError("the normalization may use only parameters.", token));
  return node;
}

/** The operator that the marks on the derivatives give, as in `{}^{FFP}D^{alpha, tau}`. */
function markedOperator({ scripts }: Plain, scope: Scope, faults: Faults): OperatorChoice {
  const plain = { name: DEFAULT_OPERATOR, args: [], continuous: false, integral: false };
  const marked = scripts.filter(({ operator, args }) => operator || args.length > 0);
  if (marked.length === 0) return plain;
  const [{ operator: name = DEFAULT_OPERATOR, args, token }] = marked;
  if (args.length !== (OPERATORS[name].parameters?.length ?? 0)) {
    const line = `"operator ${usageOf(OPERATORS[name].parameters ? name : "tempered")}"`;
    faults.add(
      new ModelError(`say which operator is meant, and with what parameters, in a line such as ${line}.`, token),
    );
    return plain;
  }
  const choice = choiceOf({ ...plain, name, args }, token, scope, faults);
  const other = marked.find(
    (each) => each.operator !== name || each.args.some((arg, k) => scope.build(arg) !== choice.args[k]),
  );
  if (other) faults.add(new ModelError(`a model has one kind of derivative, and its first is ${name}.`, other.token));
  return choice;
}

export function readOperator(
  plain: Plain,
  scope: Scope,
  faults: Faults,
): Pick<Equations, "operator" | "normalization"> {
  const { statements, scripts } = plain;
  const only = <Kind extends "operator" | "normalization">(kind: Kind): StatementOf<Kind> | undefined => {
    const [first, second] = ofKind(statements, kind) as Statement[];
    if (second) faults.add(new ModelError(`the ${kind} is already given, on line ${first.token.line}.`, second.token));
    return first as StatementOf<Kind> | undefined;
  };
  const [chosen, scale] = [only("operator"), only("normalization")];
  for (const { token, limit } of scripts)
    if (limit) scope.initialTimes.push({ node: scope.graph.number(+limit), where: token, isLimit: true });
  const other = chosen && scripts.find(({ operator }) => operator && operator !== chosen.name)?.token;
  if (other) scope.doubts.push(`line ${other.line}: ${other.text} is read under "operator ${chosen.name}".`);
  return {
    operator: chosen ? choiceOf(chosen, chosen.token, scope, faults) : markedOperator(plain, scope, faults),
    normalization: scale && readNormalization(scale, scope, faults),
  };
}

/** Whether a text names any operator that takes parameters. */
export function hasParameters({ statements, scripts }: Plain): boolean {
  const written = statements.flatMap((each) =>
    each.kind === "operator" ? each : (each.kind === "event" && each.operator) || [],
  );
  return [...written, ...scripts].some(({ args }) => args.length > 0);
}
