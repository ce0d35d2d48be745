import type { Equations, EventEquation, Located, StateEquation } from "../problem/equations.js";
import type { Resolution } from "../problem/space/space.js";
import { advice, refer, say, warning } from "../support/diagnostics.js";
import { ModelError } from "../support/errors.js";
import { type Expr, isConstant } from "../symbolic/graph.js";
import { Faults } from "./faults.js";
import type { InputDefinitions } from "./inputs.js";
import { misreadings } from "./misreadings.js";
import { indexValues } from "./passes/arrays.js";
import { type Plain, plainStatements } from "./passes/index.js";
import { choiceOf, hasParameters, readOperator } from "./read-operator.js";
import { Scope } from "./scope.js";
import { inSpace } from "./space/equations.js";
import { textOf } from "./syntax/token.js";
import type { Syntax } from "./syntax/tree.js";
import { arrayName, isCurrent, labelOf, ofKind, type Statement } from "./syntax/tree.js";
import { formulaText } from "./syntax/written.js";

type Part<Keys extends keyof Equations> = (
  statements: readonly Statement[],
  scope: Scope,
  faults: Faults,
) => Pick<Equations, Keys>;

/** A constant among the elements of an array that varies, such as a boundary value, is both kinds of definition. */
const readDefinitions: Part<"parameters" | "derived"> = (statements, scope) => {
  const definitions = ofKind(statements, "definition");
  const varying = new Set(Array.from(scope.states.keys(), arrayName));
  const parameters = new Map<string, Located>();
  for (const statement of definitions) {
    const node = scope.build(statement);
    if (isConstant(node)) parameters.set(statement.target.name, { node, where: statement.token });
    else varying.add(arrayName(statement.target.name));
  }
  const derived = definitions.filter(({ target }) => varying.has(arrayName(target.name)));
  return { parameters, derived: new Map(derived.map((statement) => [statement.target.name, scope.build(statement)])) };
};

/** An equation whose derivatives are all under an integral has no order of its own. */
function ownOrder(scope: Scope, order: Syntax): Expr {
  const node = scope.build(scope.asOrder(order));
  return node.onTime && scope.calculus.isUnbound(node) ? scope.graph.zero : node;
}

const readStates: Part<"states" | "initialValues"> = (statements, scope, faults) => {
  const initialValues = new Map<string, Located>();
  const initial = new Map<string, Located[]>();
  for (const statement of ofKind(statements, "initial")) {
    const { token, target } = statement;
    const value = {
      node: scope.build(statement),
      where: { line: token.line, column: token.column, text: labelOf(target) },
    };
    const given = initial.get(target.name) ?? [];
    given[target.primes] = value;
    initial.set(target.name, given);
    initialValues.set(value.where.text, value);
    scope.initialTimes.push(scope.constant(target.args[0], "the time of an initial value", value.where));
  }
  const [span] = ofKind(statements, "span");
  const start = span?.start.kind === "number" ? span.start.value : 0;
  const states = ofKind(statements, "equation").map(
    ({ target: { name, token }, order, value, left, isAlgebraic }, index): StateEquation => {
      if (!initial.get(name)?.[0] && !faults.isExcused(name)) {
        faults.add(
          new ModelError(`${name} has no initial value. Add "${name}(${start}) = …".`, token, "no-initial-value"),
        );
      }
      return {
        name,
        node: scope.graph.state(index),
        order: { node: ownOrder(scope, order), where: order.token },
        rhs: scope.build(value),
        left: left && scope.build(left),
        isAlgebraic,
        initial: Array.from(initial.get(name) ?? []),
      };
    },
  );
  return { states, initialValues };
};

const readInfection: Part<"infected" | "incidence"> = (statements, scope, faults) => {
  const infected = new Set<number>();
  for (const state of ofKind(statements, "infected").flatMap((statement) => statement.names)) {
    faults.attempt(() => {
      if (infected.has(scope.stateIndex(state))) throw new ModelError(`${state.name} is listed twice.`, state.token);
      infected.add(scope.stateIndex(state));
    });
  }
  const incidence = new Map<number, Expr>();
  for (const { token, target, value } of ofKind(statements, "incidence")) {
    faults.attempt(() => {
      const index = scope.stateIndex(target);
      if (incidence.has(index)) throw new ModelError(`${target.name} already has an incidence line. Keep one.`, token);
      incidence.set(index, scope.build(value));
      if (infected.has(index) || faults.isExcused("infected")) return;
      throw new ModelError(`add ${target.name} to the "infected" line first.`, token);
    });
  }
  return { infected: [...infected], incidence };
};

const readControl: Part<"controls" | "objectives"> = (statements, scope) => ({
  controls: ofKind(statements, "definition").flatMap((statement) => {
    const where = statement.token;
    const bounds = statement.bounds?.map((bound) => scope.constant(bound, "a bound", where).node);
    return bounds ? { node: scope.build(statement), where, bounds } : [];
  }),
  objectives: ofKind(statements, "objective").map(({ token, value }) => {
    const integrals = new Map<Expr, Expr[]>();
    const parts = new Set([value]);
    for (const part of parts) {
      if (part.kind === "reference" && part.name === "integral" && part.args[0]) {
        const args = part.args.map((arg) => scope.build(arg));
        integrals.set(scope.standIn(part), args);
      } else if (part.kind !== "number") for (const arg of part.args) parts.add(arg);
    }
    return { node: scope.build(value), where: token, integrals };
  }),
});

const readHistory: Part<"history"> = (statements, scope, faults) => {
  const history = new Map<number, Expr>();
  for (const { token, state, value } of ofKind(statements, "history")) {
    faults.attempt(() => {
      const [index, node] = [scope.stateIndex(state), scope.build(value)];
      if (history.has(index)) throw new ModelError(`${state.name} already has a history. Keep one.`, token);
      if (node.onState) throw new ModelError("a history may use only t, parameters and initial values.", token);
      history.set(index, node);
    });
  }
  return { history };
};

/** The jumps that a `for` clause writes out for one trigger are one event. */
const readEvents: Part<"events"> = (statements, scope, faults) => {
  const events = new Map<string, EventEquation & { jumps: Map<Expr, Expr> }>();
  for (const { token, written, stops, restarts, ...event } of ofKind(statements, "event")) {
    const trigger = token.value as EventEquation["trigger"];
    const head = written.tokens.slice(
      0,
      written.tokens.findIndex(({ value }) => value === ":"),
    );
    const args = event.args.map((arg) =>
      trigger === "when" ? scope.build(arg) : scope.constant(arg, "an event's time", token).node,
    );
    const [from, until] = [event.from, event.until].map(
      (end) => end && scope.constant(end, "an event's time", token).node,
    );
    const operator = event.operator && choiceOf(event.operator, token, scope, faults);
    const key = `${token.from} ${[...args, from, until].map((node) => node?.id)}`;
    const indices = written.locals && trigger === "when" ? ` for ${indexValues(written.locals, "=").join(", ")}` : "";
    const where = { ...token, text: textOf(head) + indices };
    const { jumps } = events.get(key) ?? { jumps: new Map<Expr, Expr>() };
    events.set(key, events.get(key) ?? { where, trigger, args, jumps, stops, restarts, from, until, operator });
    if (
      trigger === "when" &&
      !faults.any &&
      (isConstant(args[0]) || !/^([lg][te]|eq|and|or|not|if)$/.test(args[0].op))
    ) {
      faults.add(
        new ModelError('expected a condition that can turn true, such as "y >= 1" or "t > 5 and y < 2".', where),
      );
    }
    for (const [target, value] of event.jumps) {
      faults.attempt(() => {
        const isState = target.kind === "reference" && isCurrent(target) && scope.stateIndex(target) >= 0;
        if (isState && !jumps.has(scope.build(target))) return jumps.set(scope.build(target), scope.build(value));
        throw new ModelError('an event gives each state at most one new value, as in "y = y + 1".', target.token);
      });
    }
  }
  return { events: [...events.values()] };
};

function noSpan(written: readonly Statement[]): ModelError {
  const named = ofKind(written, "definition").find(({ target }) => /^(t_?span|times?)$/i.test(target.name));
  const span = named?.value.kind === "list" && named.value.args.length === 2 ? formulaText(named) : "0 .. 10";
  return new ModelError([
    `the model has no time span. Add one, such as "t = ${span}"`,
    advice(say`, or give ${refer("tEnd")}`),
    ".",
  ]);
}

/** Reads a text, checks that it makes up a whole model, and builds its expressions. */
export function assemble(source: string, faults = new Faults()): Equations {
  return assemblePlain(plainStatements(source, faults), faults);
}

export function assemblePlain(
  plain: Plain,
  faults: Faults,
  inputs?: InputDefinitions,
  resolution?: Resolution,
): Equations {
  const { written, sizes, slices } = plain;
  if (plain.discretise) faults.raise();
  const space = plain.discretise?.(resolution);
  const { statements } = space ?? plain;
  const scope = new Scope(statements, faults, inputs);
  scope.hasOwnWholeOrders = hasParameters(plain);
  const definitions = readDefinitions(statements, scope, faults);
  if (!faults.any && scope.states.size + definitions.derived.size === 0) {
    throw new ModelError('the model has no equation. Add one, such as "D^0.8 y = -y".');
  }
  const states = readStates(statements, scope, faults);
  const infection = readInfection(statements, scope, faults);
  const control = readControl(statements, scope, faults);

  const history = readHistory(statements, scope, faults);
  const events = readEvents(statements, scope, faults);
  const operator = readOperator(plain, scope, faults);

  const [span, second] = ofKind(statements, "span");
  if (second) faults.add(new ModelError(`the span is already given, on line ${span.token.line}.`, second.token));
  if (!span && !faults.isExcused("t")) faults.add(noSpan(written));
  const [start, end] = span
    ? [span.start, span.end].map((syntax) => scope.constant(syntax, "the span", span.token))
    : [];
  const calculus = scope.calculus.finish();
  const doubts = misreadings(written, scope.states, definitions.derived, faults);
  faults.raise();

  const { graph, initialTimes, delayPlaces } = scope;
  const warnings = [...doubts, ...scope.doubts.slice(0, 3)].map((text) => warning("reading", text));
  const equations = {
    graph,
    shown: states.states.length,
    ...events,
    ...history,
    ...operator,
    ...definitions,
    ...states,
    ...infection,
    ...control,
    ...calculus,
    states: [...states.states, ...calculus.states],
    initialTimes,
    delayPlaces,
    start,
    end,
    sizes,
    slices,
    warnings,
  };
  return scope.noise.finish(space ? inSpace(equations, space, scope, faults) : equations, faults);
}
