import type { Ends } from "../../numerics/space/axis.js";
import type { SpaceEquations } from "../../problem/space/space.js";
import { ModelError } from "../../support/errors.js";
import type { Faults } from "../faults.js";
import {
  bareName,
  ofKind,
  operation,
  type Reference,
  type Statement,
  type StatementOf,
  type Syntax,
} from "../syntax/tree.js";
import { type Fields, POSITION } from "./fields.js";
import { AT } from "./notation.js";

export interface Condition {
  readonly statement: StatementOf<"condition">;
  /** It is 0 where the condition holds. */
  readonly residual: Syntax;
  readonly order: number;
}

/** A field along one axis: its highest derivative, and its conditions at both ends. */
export interface Boundary {
  readonly order: number;
  readonly conditions: readonly [Condition[], Condition[]];
}

export const endsIn = ({ conditions: [lower, upper] }: Boundary): Ends => [
  lower.map(({ order }) => order),
  upper.map(({ order }) => order),
];

/** A field at an end of an axis, as a condition reads it. */
interface Use {
  readonly field: string;
  readonly axis: number;
  readonly end: number;
  readonly order: number;
}

const ORDINALS = ["no", "a first", "a second", "a third", "a fourth"];

/** Gives each boundary condition to a field and an end, and checks that each end has as many as it needs. */
export class Boundaries {
  /** For each field, along each axis. */
  readonly of = new Map<string, Boundary[]>();
  readonly inflows: SpaceEquations["inflows"][number][] = [];

  constructor(
    statements: readonly Statement[],
    private readonly fields: Fields,
    private readonly constant: (syntax: Syntax) => number,
    faults: Faults,
  ) {
    const equations = ofKind(statements, "equation");
    const orders = fields.ordersIn(equations.flatMap(({ left, value }) => (left ? [left, value] : value)));
    for (const field of fields.states) {
      const highest = orders.get(field) ?? fields.coordinates.map(() => 0);
      this.of.set(
        field,
        highest.map((order) => ({ order, conditions: [[], []] })),
      );
    }
    for (const statement of ofKind(statements, "condition")) faults.attempt(() => this.assign(statement));
    faults.raise();
    for (const { target } of equations)
      for (const axis of this.of.get(target.name)?.keys() ?? []) faults.attempt(() => this.checkCount(target, axis));
    faults.raise();
  }

  private usesIn(side: Syntax): Use[] {
    const { fields } = this;
    const uses: Use[] = [];
    fields.walk(side, (part) => {
      if (part.kind !== "reference" || part.name !== AT) return fields.axisOfVariable(part) < 0;
      const [operand, ...position] = part.args;
      for (const [axis, { from, to }] of fields.coordinates.entries()) {
        const isAlongEdge = fields.coordinates.every(({ name }, k) => k === axis || bareName(position[k]) === name);
        if (
          !isAlongEdge ||
          fields.dependence(position[axis]) & POSITION ||
          bareName(position[position.length - 1]) !== "t"
        )
          continue;
        const x = this.constant(position[axis]);
        const end = [from, to].findIndex((each) => each === x || Math.abs(each - x) < 1e-14 * Math.abs(x));
        for (const [field, orders] of end < 0 ? [] : fields.ordersIn([operand]))
          uses.push({ field, axis, end, order: orders[axis] });
      }
      return false;
    });
    return uses;
  }

  /** It is for the field and the end of the highest derivative on its left side, or of the first of several. */
  private assign(statement: StatementOf<"condition">): void {
    const { token, left, value } = statement;
    const [use] = this.usesIn(left).sort((a, b) => b.order - a.order);
    if (!use) {
      const ends = this.fields.coordinates.map(({ name, from, to }) => `${name} = ${from} or ${to}`).join(", or ");
      const elliptic = 'An equation without a derivative in time, such as v_xx = -u, is written "v = v + v_xx + u".';
      throw new ModelError(
        `a boundary condition needs, on its left, a state at the time t and at an end: ${ends}. ${elliptic}`,
        token,
      );
    }
    const { field, axis, end } = use;
    const { name, periodic } = this.fields.coordinates[axis];
    if (periodic) throw new ModelError(`${name} is periodic, so it has no ends. Remove this condition.`, token);
    const boundary = (this.of.get(field) as Boundary[])[axis];
    const residual = operation(token, "sub", left, value);
    const own = this.usesIn(residual).filter((each) => each.field === field && each.axis === axis && each.end === end);
    const order = Math.max(...own.map((each) => each.order));
    const given = boundary.conditions[end].push({ statement, residual, order });
    const hint = this.usesIn(value).some((other) => other.end !== end) ? ', or write "periodic" for a circle' : "";
    const has = `the equations have ${ORDINALS[boundary.order]} derivative of ${field} in ${name}`;
    if (given > Math.ceil(boundary.order / 2) || boundary.conditions.flat().length > boundary.order)
      throw new ModelError(
        `${field} has a condition too many at ${this.endName(axis, end)}, as ${has}. Remove one${hint}.`,
        token,
      );
    if (boundary.order === 1) this.inflows.push({ field, axis, end, where: token });
    if (order >= boundary.order) throw new ModelError(`${has}, so a condition can hold only lower ones.`, token);
  }

  private endName(axis: number, end: number): string {
    const { name, from, to } = this.fields.coordinates[axis];
    return `${name} = ${[from, to][end]}`.replace("Infinity", "inf");
  }

  private checkCount({ name, token }: Reference, axis: number): void {
    const { coordinates } = this.fields;
    const { order, conditions } = (this.of.get(name) as Boundary[])[axis];
    if (coordinates[axis].periodic || conditions.flat().length === order) return;
    const short = [0, 1].filter((end) => conditions[end].length < Math.floor(order / 2));
    const ends = (short.length > 0 ? short : [0, 1]).map((end) => this.endName(axis, end));
    const point = coordinates.map((coordinate, k) => (k === axis ? ends[0].split(" = ")[1] : coordinate.name));
    const where = short.length > 0 ? ends.join(" and at ") : `${ends.join(" or ")}, wherever the flow comes in`;
    const needs = conditions[short[0] ?? 0].length > 0 ? "another boundary condition" : "a boundary condition";
    throw new ModelError(
      `${name} needs ${needs} at ${where}. Add one, such as "${name}(${point.join(", ")}, t) = 0".`,
      token,
    );
  }
}
