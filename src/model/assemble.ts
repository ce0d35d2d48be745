import { ModelError } from "../errors.js";
import type { Equations, Located, StateEquation } from "./equations.js";
import { type Expr, isConstant } from "./graph/graph.js";
import { Scope } from "./scope.js";
import type { Statement, StatementOf } from "./syntax/tree.js";

function ofKind<Kind extends Statement["kind"]>(statements: readonly Statement[], kind: Kind): StatementOf<Kind>[] {
  return statements.filter((statement): statement is StatementOf<Kind> => statement.kind === kind);
}

function readInfection(statements: readonly Statement[], scope: Scope): Pick<Equations, "infected" | "incidence"> {
  const infected = new Set<number>();
  for (const token of ofKind(statements, "infected").flatMap((statement) => statement.names)) {
    if (infected.has(scope.stateIndex(token))) throw new ModelError(`${token.value} is listed twice.`, token);
    infected.add(scope.stateIndex(token));
  }
  const incidence = new Map<number, Expr>();
  for (const { token, value } of ofKind(statements, "incidence")) {
    const index = scope.stateIndex(token);
    if (!infected.has(index)) throw new ModelError(`add ${token.value} to the "infected" line first.`, token);
    if (incidence.has(index)) throw new ModelError(`${token.value} already has an incidence line. Keep one.`, token);
    incidence.set(index, scope.build(value));
  }
  return { infected: [...infected], incidence };
}

/** Checks that statements make up a whole model, and builds its expressions. */
export function assemble(statements: readonly Statement[]): Equations {
  const equations = ofKind(statements, "equation");
  if (equations.length === 0) throw new ModelError('the model has no equation. Add one, such as "D^0.8 y = -y".');
  const scope = new Scope(statements);

  const parameters = new Map<string, Located>();
  const derived = new Map<string, Expr>();
  for (const statement of ofKind(statements, "definition")) {
    const node = scope.build(statement);
    if (isConstant(node)) parameters.set(statement.token.value, { node, where: statement.token });
    else derived.set(statement.token.value, node);
  }

  const initialValues = new Map<string, Located>();
  const initial = equations.map((): Located[] => []);
  for (const statement of ofKind(statements, "initial")) {
    const { token, target } = statement;
    const value = { node: scope.build(statement), where: { ...token, text: target.label } };
    initialValues.set(target.label, value);
    initial[scope.stateIndex(token)][target.primes] = value;
    scope.initialTimes.push(scope.constant(target.args[0], "the time of an initial value", value.where));
  }

  const states = equations.map(
    ({ token, order, value }, index): StateEquation => ({
      name: token.value,
      node: scope.graph.state(index),
      order: scope.constant(order, "an order", order.token),
      rhs: scope.build(value),
      initial: Array.from(initial[index]),
    }),
  );
  const infection = readInfection(statements, scope);

  const [span, secondSpan] = ofKind(statements, "span");
  if (secondSpan) throw new ModelError(`the span is already given, on line ${span.token.line}.`, secondSpan.token);
  const lacking = equations.find((_, index) => !initial[index][0])?.token;
  if (lacking) {
    const start = span?.start.kind === "number" ? span.start.value : 0;
    throw new ModelError(`${lacking.value} has no initial value. Add "${lacking.value}(${start}) = …".`, lacking);
  }
  if (!span) throw new ModelError('the model has no time span. Add one, such as "t = 0 .. 10".');
  const [start, end] = [span.start, span.end].map((syntax) => scope.constant(syntax, "the span", span.token));

  const { graph, initialTimes } = scope;
  return { graph, states, parameters, derived, initialValues, initialTimes, start, end, ...infection };
}
