import type { Coordinate } from "../../numerics/space/axis.js";
import { ModelError } from "../../support/errors.js";
import {
  bareName,
  isExtremum,
  ofKind,
  type Reference,
  type Statement,
  type StatementOf,
  type Syntax,
} from "../syntax/tree.js";
import { AT, INTEGRAL, PARTIAL, RANDOM } from "./notation.js";

/** What an expression depends on, as bits. Coordinate k is bit k. */
export const [POSITION, TIME, STATE, FIELD] = [3, 4, 8, 16];

/** A field's highest derivative along each axis. */
export type Orders = Map<string, number[]>;

/** Tells which parts of a model depend on position, and on which derivatives. */
export class Fields {
  /** The states that have a value at each point. */
  readonly states = new Set<string>();
  readonly definitions = new Map<string, StatementOf<"definition">>();
  readonly everywhere: number;
  isRandom = false;
  private readonly allStates: ReadonlySet<string>;
  private readonly known = new Map<Syntax, number | undefined>();

  constructor(
    statements: readonly Statement[],
    readonly coordinates: readonly Coordinate[],
  ) {
    this.everywhere = 2 ** coordinates.length - 1;
    this.allStates = new Set(ofKind(statements, "equation").map(({ target }) => target.name));
    for (const { target } of ofKind(statements, "initial"))
      if (target.args.length === coordinates.length + 1 && this.allStates.has(target.name))
        this.states.add(target.name);
    for (const statement of ofKind(statements, "definition")) {
      const { name, token } = statement.target;
      if (this.axisOf(name) >= 0) throw new ModelError(`${name} is a coordinate. Choose another name.`, token);
      if (!this.definitions.has(name) && !this.allStates.has(name)) this.definitions.set(name, statement);
    }
  }

  axisOf(name: string): number {
    return this.coordinates.findIndex((coordinate) => coordinate.name === name);
  }

  /** The axis of a call such as `∂x(u)`, or −1. */
  along(syntax: Syntax, sign: string): number {
    return syntax.kind === "reference" && syntax.name[0] === sign ? this.axisOf(syntax.name.slice(1)) : -1;
  }

  /** Whether a value such as `u(x, t - 1)` is taken at the point itself. */
  isHere({ args }: Reference): boolean {
    return this.coordinates.every(({ name }, k) => bareName(args[k + 1]) === name);
  }

  /** For `integral(K(x - s)*u(s, t) for s in 0 .. 1)`, the axis along which s is a position. Otherwise −1. */
  axisOfVariable(syntax: Syntax): number {
    if (syntax.kind !== "operation" || syntax.op !== "definite") return -1;
    const [integrand, variable] = syntax.args;
    const holds = (part: Syntax): boolean =>
      part.kind !== "number" && (bareName(part) === bareName(variable) || part.args.some(holds));
    let axis = -1;
    this.walk(integrand, (part) => {
      if (part.kind === "reference" && part.name === AT) axis = Math.max(axis, part.args.slice(1, -1).findIndex(holds));
      return true;
    });
    return axis;
  }

  /** `FIELD` is set wherever the expression must be written out, even if its value is the same at every point. */
  dependence(syntax: Syntax): number {
    if (syntax.kind === "number") return 0;
    const known = this.known.get(syntax);
    if (known !== undefined) return known;
    if (this.known.has(syntax)) {
      const [name] = [...this.definitions].find(([, { value }]) => value === syntax) ?? [syntax.token.value];
      throw new ModelError(`${name} is defined in terms of itself.`, syntax.token);
    }
    this.known.set(syntax, undefined);
    const found = this.find(syntax);
    this.known.set(syntax, found);
    return found;
  }

  private find(syntax: Exclude<Syntax, { kind: "number" }>): number {
    const [first = 0, ...rest] = syntax.args.map((arg) => this.dependence(arg));
    const others = rest.reduce((all, each) => all | each, 0);
    if (syntax.kind !== "reference") return first | others;
    const { name } = syntax;
    this.isRandom ||= name === RANDOM;
    if (name === AT || isExtremum(syntax)) return (first & ~POSITION) | others | FIELD;
    if (name[0] === INTEGRAL) return (first & ~(1 << this.along(syntax, INTEGRAL))) | others | FIELD;
    if (name[0] === PARTIAL) return first | FIELD | (1 << this.along(syntax, PARTIAL));
    if (name === RANDOM) return this.everywhere | FIELD;
    if (this.states.has(name)) return this.everywhere | FIELD | STATE;
    if (this.axisOf(name) >= 0) return FIELD | (1 << this.axisOf(name));
    const value = this.definitions.get(name)?.value;
    const own = value ? this.dependence(value) : name === "t" ? TIME : this.allStates.has(name) ? STATE : 0;
    return own | first | others;
  }

  /** Visits the parts that must be written out, through definitions too. `visit` says whether to look inside one. */
  walk(syntax: Syntax, visit: (part: Syntax) => boolean, seen = new Set<Syntax>()): void {
    if (syntax.kind === "number" || seen.has(syntax) || !(this.dependence(syntax) & FIELD) || !visit(syntax)) return;
    seen.add(syntax);
    for (const part of this.partsOf(syntax)) this.walk(part, visit, seen);
  }

  /** Whether any name among those parts passes a test. */
  holds(syntax: Syntax, test: (part: Reference) => boolean): boolean {
    let found = false;
    this.walk(syntax, (part) => {
      found ||= part.kind === "reference" && test(part);
      return !found;
    });
    return found;
  }

  /** Its arguments, and the formula of a name. */
  private partsOf(syntax: Exclude<Syntax, { kind: "number" }>): readonly Syntax[] {
    const value = syntax.kind === "reference" ? this.definitions.get(syntax.name)?.value : undefined;
    return value ? [value, ...syntax.args] : syntax.args;
  }

  /** The derivatives that expressions take of the states at the point itself, in the order of their first use. */
  ordersIn(roots: readonly Syntax[], found: Orders = new Map(), taken = this.coordinates.map(() => 0)): Orders {
    const visit = (part: Syntax): boolean => {
      if (part.kind !== "reference") return true;
      const axis = this.along(part, PARTIAL);
      if (axis >= 0 && taken[axis] === 4) throw new ModelError("derivatives in space go up to the fourth.", part.token);
      if (axis >= 0) this.ordersIn(part.args, found, taken.with(axis, taken[axis] + 1));
      const highest = found.get(part.name) ?? taken;
      if (this.states.has(part.name))
        found.set(
          part.name,
          highest.map((order, k) => Math.max(order, taken[k])),
        );
      // A value at another place asks for no boundary condition.
      return axis < 0 && (this.dependence(part) & POSITION) > 0 && (part.name !== AT || this.isHere(part));
    };
    for (const root of roots) this.walk(root, visit);
    return found;
  }
}
