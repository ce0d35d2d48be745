import { expressionsOf } from "../../problem/core/expressions.js";
import type { Equations, StateEquation } from "../../problem/equations.js";
import { type SpaceEquations, withoutPoint } from "../../problem/space/space.js";
import { ModelError } from "../../support/errors.js";
import { differentiate } from "../../symbolic/derivative.js";
import { type Expr, type Graph, reachable } from "../../symbolic/graph.js";
import { linearIn } from "../../symbolic/linear.js";
import type { Faults } from "../faults.js";
import type { Scope } from "../scope.js";
import { ofKind, type Reference, type StatementOf, type Syntax } from "../syntax/tree.js";
import type { Discretisation } from "./discretise.js";
import { POSITION, STATE } from "./fields.js";
import { INTEGRAL } from "./notation.js";

/** An algebraic state whose right side is to vanish, in the form y = f. Where that is not linear in y, f is Newton's step. */
function solvedFor(g: Graph, state: StateEquation): StateEquation {
  const { node: y, rhs: residual, order } = state;
  const isOpaque = ({ onState, op }: Expr): boolean => !onState || op === "past" || op === "integral";
  if (reachable([residual], isOpaque).some(({ op }) => op === "derivative"))
    throw new ModelError(
      "a boundary condition cannot hold a derivative in time. Give the end a state of its own.",
      order.where,
    );
  const [rest, slope] = linearIn(g, residual, y, isOpaque) ?? [];
  if (rest) return { ...state, rhs: g.div(g.neg(rest), slope) };
  return { ...state, rhs: g.sub(y, g.div(residual, differentiate(g, [residual], y)[0])) };
}

/** The formulas of position alone that could hide a narrow feature or a kink: all but plain arithmetic in a coefficient. */
function profilesOf({ fields, written }: Discretisation, scope: Scope): Expr[] {
  const profiles = new Set<Expr>();
  const build = (syntax: Syntax): Syntax | undefined => {
    if (syntax.kind === "number" || !(fields.dependence(syntax) & POSITION)) return syntax;
    if (syntax.kind !== "reference") {
      const args = syntax.args.map(build);
      return args.every((arg) => arg !== undefined) ? { ...syntax, args } : undefined;
    }
    if (fields.axisOf(syntax.name) >= 0) scope.standIn(syntax, scope.graph.state(fields.axisOf(syntax.name)));
    const formula = fields.definitions.get(syntax.name)?.value;
    return formula ? build(formula) : fields.axisOf(syntax.name) >= 0 ? syntax : undefined;
  };
  const isArithmetic = ({ op, onState }: Expr): boolean => !onState || /^(state|add|sub|neg|mul|div|pow)$/.test(op);
  const collect = (root: Syntax, isInitial: boolean): void =>
    fields.walk(root, (part) => {
      const dependence = fields.dependence(part);
      const formula = dependence & POSITION && !(dependence & STATE) ? build(part) : undefined;
      const node = formula && scope.build(formula);
      // The factors of a product with time are sampled on their own, which spares a costly factor in t alone.
      if (node?.onTime && node.op === "mul" && !isInitial) return true;
      if (node && (isInitial || !reachable([node]).every(isArithmetic))) profiles.add(node);
      // A factor in time may hide the rest at the moments that are sampled.
      return !node || node.onTime;
    });
  for (const statement of written) {
    const roots = statement.kind === "event" ? statement.jumps.flat() : "value" in statement ? [statement.value] : [];
    if ("left" in statement && statement.left) roots.push(statement.left);
    for (const root of roots) collect(root, statement.kind === "initial");
  }
  return [...profiles];
}

/** A field without a derivative in time is found by the solve. Its initial values are only a first guess. */
function refuseUnsolved(equations: Omit<Equations, "noise">, { target, token }: StatementOf<"equation">): void {
  const isOwn = ({ name }: StateEquation): boolean => withoutPoint(name) === target.name;
  const hasHistory = equations.states.some((state, i) => isOwn(state) && equations.history.has(i));
  const own = new Set(equations.states.filter(isOwn).flatMap(({ node, initial }) => [node, initial[0]?.node]));
  const starts = equations.states.flatMap((state) =>
    isOwn(state) ? [] : state.initial.flatMap((each) => each?.node ?? []),
  );
  const roots = [...expressionsOf(equations as Equations), ...starts, ...equations.history.values()];
  const parameters = Array.from(equations.parameters.values(), ({ node }) => node);
  const reads = (node: Expr): boolean =>
    node.op === "past" ? !hasHistory && own.has(node.args[0]) : node.op !== "state" && own.has(node);
  if (!reachable([...roots, ...parameters]).some(reads)) return;
  const cause = `${target.name} has no derivative in time, so a formula cannot read its initial or past values.`;
  throw new ModelError(`${cause} Use those of the fields that it follows from, or give it a history.`, token);
}

/** Completes the equations of a model in space. */
export function inSpace(
  equations: Omit<Equations, "noise">,
  pass: Discretisation,
  scope: Scope,
  faults: Faults,
): typeof equations {
  const { graph } = equations;
  const { mesh, fields, outputs, written } = pass;
  const states = equations.states.map(
    (state) => (state.isAlgebraic && faults.attempt(() => solvedFor(graph, state))) || state,
  );
  const derived = new Map([
    ...equations.derived,
    ...Array.from(outputs, ([name, syntax]) => [name, scope.build(syntax)] as const),
  ]);
  for (const [syntax, name] of pass.sampling.integrands) {
    const node = scope.build(syntax);
    if (node.onState && !graph.names.has(node)) graph.names.set(node, name);
  }
  const profiles = profilesOf(pass, scope);
  faults.raise();
  for (const equation of ofKind(written, "equation"))
    if (equation.isAlgebraic) refuseUnsolved({ ...equations, states, derived }, equation);
  const firstOf = (equation: StatementOf<"equation">): number =>
    states.findIndex(
      ({ name, isAlgebraic }) => (equation.isAlgebraic || !isAlgebraic) && withoutPoint(name) === equation.target.name,
    );
  const holding = (test: (part: Reference) => boolean): string[] =>
    [...fields.definitions].flatMap(([name, { value }]) =>
      fields.holds(value, (part) => part.name[0] === INTEGRAL && test(part)) ? name : [],
    );
  const space: SpaceEquations = {
    mesh: {
      ...mesh,
      states: ofKind(written, "equation").map(({ target }) => target.name),
      derived: [...fields.definitions.keys()].filter((name) => derived.has(name) || mesh.fields.includes(name)),
    },
    where: ofKind(written, "space")[0].token,
    firsts: ofKind(written, "equation").map(firstOf),
    isRandom: fields.isRandom,
    profiles,
    integrals: holding(() => true),
    moments: holding((part) => fields.holds(part, ({ name }) => INTEGRAL + name === part.name)),
    inflows: pass.boundaries.inflows,
  };
  return { ...equations, states, derived, space };
}
