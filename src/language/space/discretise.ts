import type { Axis, Basis, Rule, Unknown } from "../../numerics/space/axis.js";
import { GaussPieces } from "../../numerics/space/gauss-pieces.js";
import { axisOf, combinations } from "../../numerics/space/mesh.js";
import { type Mesh, nodeName, type Resolution, UNCONDITIONED } from "../../problem/space/space.js";
import { ModelError } from "../../support/errors.js";
import type { Faults } from "../faults.js";
import { total } from "../passes/library.js";
import { checkStateCount } from "../passes/size.js";
import {
  literal,
  mapExpressions,
  named,
  ofKind,
  operation,
  type Reference,
  type Statement,
  type StatementOf,
  type Syntax,
} from "../syntax/tree.js";
import { Boundaries, type Boundary, endsIn } from "./conditions.js";
import { readDomain } from "./domain.js";
import { FIELD, Fields, POSITION, STATE, TIME } from "./fields.js";
import { PARTIAL } from "./notation.js";
import { type Place, Sampling } from "./sampling.js";

/** An unknown of a field: one from each axis. */
interface Point {
  readonly target: Reference;
  readonly parts: readonly Unknown[];
  readonly place: Place;
  readonly followsEquation: boolean;
}

/** Where two edges meet, the rule that comes first here is taken. */
function precedence(rule: Rule): number {
  if (rule.kind === "condition") return rule.isGhost ? 0 : 1;
  return rule.kind === "continuity" ? 2 : 3;
}

/** A definition with its own derivative in space, as `v = v_xx + u`, is an algebraic equation, solved from 0. */
function withImplicitFields(statements: readonly Statement[]): Statement[] {
  const axes = ofKind(statements, "space");
  const started = new Set(ofKind(statements, "initial").map(({ target }) => target.name));
  return statements.flatMap((statement): Statement[] => {
    if (statement.kind !== "definition") return [statement];
    const { target, value, token, written } = statement;
    const isImplicit = (part: Syntax, isUnder = false): boolean => {
      const name = part.kind === "reference" ? part.name : "";
      if (part.kind === "number" || name === target.name) return isUnder && name !== "";
      return part.args.some((arg) => isImplicit(arg, isUnder || name[0] === PARTIAL));
    };
    if (!isImplicit(value)) return [statement];
    if (started.has(target.name))
      throw new ModelError(
        `${target.name} has an initial value, but no derivative in time. Add one, or remove that value.`,
        token,
      );
    const zero = literal(token, 0);
    const start = { ...target, args: [...axes.map(() => zero), zero], inside: "0" };
    return [
      {
        kind: "equation",
        token,
        written,
        target,
        order: zero,
        value: operation(token, "sub", target, value),
        isAlgebraic: true,
      },
      { kind: "initial", token, written, target: start, value: zero },
    ];
  });
}

/** The method of lines: writes a model in space out as one with a state for each unknown of each field. */
export class Discretisation {
  readonly written: readonly Statement[];
  readonly fields: Fields;
  readonly mesh: Omit<Mesh, "states" | "derived">;
  readonly statements: Statement[];
  /** The formulas of the quantities that depend on fields, as they are shown: a field's at each node. */
  readonly outputs = new Map<string, Syntax>();
  private readonly axes: readonly Axis[];
  readonly boundaries: Boundaries;
  private readonly bases = new Map<string, Basis[]>();
  readonly sampling: Sampling;
  private readonly nowhere: Place;

  constructor(
    given: readonly Statement[],
    constant: (syntax: Syntax) => number,
    faults: Faults,
    resolution?: Resolution,
  ) {
    const written = withImplicitFields(given);
    this.written = written;
    const lines = ofKind(written, "space");
    const { coordinates, divisions, seed } = { ...readDomain(lines, constant), seed: 1, ...resolution };
    const fields = new Fields(written, coordinates);
    this.fields = fields;
    this.axes = coordinates.map((coordinate, k) => axisOf(coordinate, divisions[k]));
    this.nowhere = { sites: coordinates.map(() => undefined) };
    for (const statement of ofKind(written, "equation")) faults.attempt(() => this.checkState(statement));
    faults.raise();
    this.boundaries = new Boundaries(written, fields, constant, faults);
    let count = 0;
    for (const [name, boundaries] of this.boundaries.of) {
      const bases = this.axes.map((axis, k) => axis.basis(boundaries[k].order, endsIn(boundaries[k])));
      this.bases.set(name, bases);
      count += bases.reduce((product, { unknowns }) => product * unknowns.length, 1);
    }
    checkStateCount(count, lines[0].token);
    this.sampling = new Sampling(fields, this.axes, this.bases, constant, seed);
    this.statements = written.flatMap((statement) => faults.attempt(() => this.writeOut(statement)) ?? []);
    faults.raise();
    const derived = [...fields.definitions].filter(([, { value }]) => this.varies(value)).map(([name]) => name);
    this.mesh = { coordinates, divisions, fields: [...fields.states, ...derived] };
    this.addOutputs(lines[0]);
  }

  private varies(syntax: Syntax | undefined): boolean {
    return syntax !== undefined && (this.fields.dependence(syntax) & POSITION) > 0;
  }

  private checkState({ target: { name, token }, left, value }: StatementOf<"equation">): void {
    const { fields } = this;
    if (fields.axisOf(name) >= 0) throw new ModelError(`${name} is a coordinate. Choose another name.`, token);
    if (fields.states.has(name) || !(this.varies(left) || this.varies(value))) return;
    const point = fields.coordinates.map((coordinate) => coordinate.name).join(", ");
    const fix = `For a field, give "${name}(${point}, 0) = …". Otherwise, take the fields at a point or integrate them.`;
    throw new ModelError(
      `this equation depends on position, but ${name} has no initial value that does. ${fix}`,
      token,
    );
  }

  private pointsOf(field: Reference): Point[] {
    const targets = this.sampling.unknownsOf(field);
    return combinations((this.bases.get(field.name) as Basis[]).map(({ unknowns }) => unknowns)).map((parts, k) => ({
      target: targets[k],
      parts,
      place: { sites: parts.map(({ site }) => site) },
      followsEquation: parts.every(({ rule }) => rule.kind === "equation"),
    }));
  }

  /** A formula for each unknown of a field. Where the equation does not hold, it is extrapolated from where it does. */
  private spread(field: Reference, value: Syntax): [Point, Syntax][] {
    const points = this.pointsOf(field);
    const values = points.map(({ place, followsEquation }) =>
      followsEquation ? this.sampling.at(value, place) : value,
    );
    return points.map((point, k) => {
      if (point.followsEquation) return [point, values[k]];
      const orders = point.parts.map(({ order }) => order);
      const unit = point.parts.reduce((product, part, axis) => product * this.sampling.unitOf(part, axis), 1);
      const derivative = this.sampling.combine(field, { ...point.place, inner: true }, orders, (j) => values[j]);
      return [point, this.sampling.weighted(field.token, [[derivative, unit]], (term) => term)];
    });
  }

  private writeOut(statement: Statement): Statement[] {
    const { fields, sampling } = this;
    const isField = (syntax: Syntax): syntax is Reference =>
      syntax.kind === "reference" && fields.states.has(syntax.name);
    const single = (syntax: Syntax, field: string): Syntax => {
      if (field === "target") return syntax;
      if (!this.varies(syntax)) return sampling.at(syntax, this.nowhere);
      throw new ModelError(
        "this cannot depend on position. Take it at a point, or take its max or its integral.",
        syntax.token,
      );
    };
    if (statement.kind === "space" || statement.kind === "condition") return [];
    if (
      statement.kind === "definition" &&
      fields.definitions.get(statement.target.name) === statement &&
      this.varies(statement.value)
    )
      return [];
    if (statement.kind === "equation" && isField(statement.target))
      return this.pointsOf(statement.target).map((point) => this.equationAt(statement, point));
    if (statement.kind === "history" && isField(statement.state))
      return this.spread(statement.state, statement.value).map(([{ target }, value]) => ({
        ...statement,
        state: target,
        value,
      }));
    if (statement.kind === "initial" && isField(statement.target)) {
      const { primes, args, inside } = statement.target;
      const time = { primes, args: args.slice(-1), inside: inside.replace(/.*,/, "") };
      return this.spread(statement.target, statement.value)
        .filter(([{ followsEquation }]) => followsEquation || primes === 0)
        .map(([{ target }, value]) => ({ ...statement, target: { ...target, ...time }, value }));
    }
    if (statement.kind !== "event") return [mapExpressions(statement, single)];
    const jumps = statement.jumps.flatMap(([state, value]) => {
      if (!isField(state)) return [[state, single(value, "value")]];
      if (ofKind(this.written, "equation").some(({ target, isAlgebraic }) => isAlgebraic && target.name === state.name))
        throw new ModelError(`${state.name} has no derivative in time, so an event cannot set it.`, state.token);
      const points = this.pointsOf(state).filter(({ followsEquation }) => followsEquation);
      return points.map(({ target, place }) => [{ ...target, primes: state.primes }, sampling.at(value, place)]);
    });
    return [{ ...mapExpressions({ ...statement, jumps: [] }, single), jumps }];
  }

  /** The field's own equation, or an algebraic one, of order 0, whose right side is to vanish. */
  private equationAt(equation: StatementOf<"equation">, { target, parts, place, followsEquation }: Point): Statement {
    const { sampling } = this;
    if (followsEquation)
      return mapExpressions(equation, (syntax, field) => (field === "target" ? target : sampling.at(syntax, place)));
    const ranks = parts.map(({ rule }) => precedence(rule));
    const axis = ranks.indexOf(Math.min(...ranks));
    const { rule } = parts[axis];
    const across = parts.map(({ order }, k) => (k === axis ? 0 : order));
    const boundary = (this.boundaries.of.get(equation.target.name) as Boundary[])[axis];
    const algebraic = { kind: "equation", target, order: literal(target.token, 0), isAlgebraic: true } as const;
    if (rule.kind === "condition") {
      const { statement, residual } = boundary.conditions[rule.end][rule.index];
      const { token, written } = statement;
      return {
        ...algebraic,
        token,
        written,
        target: { ...target, token },
        value: sampling.at(residual, place, across),
      };
    }
    const { order, sides } = rule as Extract<Rule, { kind: "continuity" }>;
    const flux = order === boundary.order - 1 && order > 0 ? this.fluxOf(equation, axis) : undefined;
    const [below, above] = sides.map((site) =>
      sampling.at(
        flux ?? named(target.token, equation.target.name),
        { sites: place.sites.with(axis, site) },
        across.with(axis, flux ? 0 : order),
      ),
    );
    const { token, written } = equation;
    return { ...algebraic, token, written, value: operation(token, "sub", below, above) };
  }

  /** The flux F of an equation with d(F)/dx, where F has a coefficient that depends on position and so may jump. */
  private fluxOf({ target, left, value, token }: StatementOf<"equation">, axis: number): Syntax | undefined {
    const { fields } = this;
    const within = (syntax: Syntax): Syntax[] => {
      if (fields.along(syntax, PARTIAL) === axis) return [(syntax as Reference).args[0]];
      const formula = syntax.kind === "reference" && fields.definitions.get(syntax.name)?.value;
      if (formula || syntax.kind !== "operation") return formula ? within(formula) : [];
      const { op, args } = syntax;
      const negated = (arg: Syntax): Syntax[] => within(arg).map((term) => operation(token, "neg", term));
      if (op === "add" || op === "sub") return [...within(args[0]), ...(op === "add" ? within : negated)(args[1])];
      if (op !== "mul" && op !== "div") return op === "neg" ? negated(args[0]) : [];
      // A factor that depends on position, such as a heat capacity, is no part of the flux.
      return (op === "mul" ? [0, 1] : [0]).flatMap((k) =>
        within(args[k]).map((term) => (this.varies(args[1 - k]) ? term : { ...syntax, args: args.with(k, term) })),
      );
    };
    const flux = total(token, within(left ? operation(token, "sub", value, left) : value));
    const hasCoefficient = fields.holds(flux, ({ name }) => fields.axisOf(name) === axis);
    const order = (this.boundaries.of.get(target.name) as Boundary[])[axis].order;
    return hasCoefficient && fields.ordersIn([flux]).get(target.name)?.[axis] === order - 1 ? flux : undefined;
  }

  /** On pieces, each has a second formula for the moment of a sudden change. */
  private addOutputs({ token }: Statement): void {
    const { fields, sampling, axes, outputs } = this;
    const add = (name: string, syntax: Syntax, place: Place): void => {
      outputs.set(name, sampling.at(syntax, place));
      if (axes[0] instanceof GaussPieces && fields.dependence(syntax) & STATE)
        outputs.set(UNCONDITIONED + name, sampling.at(syntax, { ...place, inner: true }));
    };
    for (const [name, { value }] of fields.definitions) {
      const dependence = fields.dependence(value);
      if (dependence & FIELD && dependence & (STATE | TIME) && !this.varies(value)) add(name, value, this.nowhere);
    }
    const nodes = combinations(axes.map(({ nodes }) => [...nodes.keys()]));
    for (const field of this.mesh.fields.map((name) => named(token, name))) {
      for (const indices of nodes) {
        const sites = indices.map((index, k) => axes[k].nodes[index]);
        add(nodeName(field.name, indices), field, { sites });
      }
    }
  }
}
