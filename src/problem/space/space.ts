import type { Coordinate, Division, Unknown } from "../../numerics/space/axis.js";
import type { SourceLocation } from "../../support/errors.js";
import { groupsOf } from "../../support/groups.js";
import type { Expr } from "../../symbolic/graph.js";

/** A model's coordinates, and the states and derived quantities that depend on them. */
export interface Domain {
  readonly coordinates: readonly Coordinate[];
  readonly fields: readonly string[];
  /** All states and derived quantities, as the text has them. */
  readonly states: readonly string[];
  readonly derived: readonly string[];
}

/** With these, a field is known everywhere from its values at the nodes, which are derived quantities. */
export interface Mesh extends Domain {
  readonly divisions: readonly Division[];
}

/** What a model in space is written out for. */
export interface Resolution {
  readonly divisions: readonly Division[];
  /** Picks the values of `random()`. */
  readonly seed: number;
}

/** What the pass into indexed states leaves beside the equations. */
export interface SpaceEquations {
  readonly mesh: Mesh;
  readonly where: SourceLocation;
  /** For each state of the text, the index of the first that stands for it. */
  readonly firsts: readonly number[];
  readonly isRandom: boolean;
  /** The initial values and other formulas of position, in which coordinate k is state k. */
  readonly profiles: readonly Expr[];
  /** The derived quantities that hold an integral over space, and those in which it has a weight, such as x². */
  readonly integrals: readonly string[];
  readonly moments: readonly string[];
  /** The condition of each field that has just a first derivative along an axis. End 0 is the lower one. */
  readonly inflows: readonly { field: string; axis: number; end: number; where: SourceLocation }[];
}

/** For each field, and each hidden state of one: the indices of its unknowns. */
export function unknownsByField({
  states,
  space,
}: {
  states: readonly string[];
  space?: object | undefined;
}): number[][] {
  if (!space) return [];
  const unknowns = [...states.keys()].filter((i) => POINT.test(states[i]));
  return groupsOf(unknowns, (i) => withoutPoint(states[i]));
}

/** Whether a column is the time or a coordinate, which a table has anyway. */
export const isAxis = (column: string, domain?: Domain): boolean =>
  column === "t" || (domain?.coordinates.some(({ name }) => name === column) ?? false);

/** A field's value at a node, by its index on each axis. */
export const nodeName = (field: string, indices: readonly number[]): string => `${field}[${indices}]`;

/** Starts the name of a quantity that is read from the fields without their conditions. */
export const UNCONDITIONED = "@";

/** A field's value at any point: `u(0.5)`. */
export const pointName = (field: string, point: readonly number[]): string => `${field}(${point})`;

/** The unknown of a field at a point: `u[x=0.5]`, or `u[x=0.5']` for its slope there. */
export function unknownName(
  field: string,
  coordinates: readonly Coordinate[],
  parts: readonly Pick<Unknown, "label" | "order">[],
): string {
  return `${field}[${parts.map(({ label, order }, k) => `${coordinates[k].name}=${label}${"'".repeat(order)}`)}]`;
}

const POINT = /\[[^[\]]*=[^[\]]*\]/;

/** `u` for `u[x=0.5]`, and `D^0.5 u` for a hidden state of it. */
export const withoutPoint = (name: string): string => name.replace(POINT, "");

/** The coordinates in an unknown's name, their values, and the order of the derivative along each. */
export function pointIn(name: string): [coordinate: string, value: number, order: number][] {
  const parts = POINT.exec(name)?.[0].slice(1, -1).split(",") ?? [];
  return parts.map((part) => [part.split("=")[0], Number.parseFloat(part.split("=")[1]), part.split("'").length - 1]);
}

/** The field and the point that a name such as `u(0.5)` stands for, if it is one. */
export function readPointName({ coordinates, fields }: Domain, name: string): [string, number[]] | undefined {
  const [, field, inside = ""] = /^(.*)\(([^()]+)\)$/.exec(name) ?? [];
  const point = inside.split(",").map(Number);
  const fits = fields.includes(field) && point.length === coordinates.length && !point.some(Number.isNaN);
  return fits ? [field, point] : undefined;
}
