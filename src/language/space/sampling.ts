import { seededRandom } from "../../numerics/random.js";
import type { Axis, Basis, Site, Unknown, Weights } from "../../numerics/space/axis.js";
import { GaussPieces } from "../../numerics/space/gauss-pieces.js";
import { combinations } from "../../numerics/space/mesh.js";
import { outside } from "../../problem/space/points.js";
import { unknownName } from "../../problem/space/space.js";
import { ModelError } from "../../support/errors.js";
import { total } from "../passes/library.js";
import type { Token } from "../syntax/token.js";
import { bareName, isExtremum, literal, NONE, named, operation, type Reference, type Syntax } from "../syntax/tree.js";
import { Peaks } from "./extremum.js";
import { FIELD, type Fields, POSITION, STATE, TIME } from "./fields.js";
import { AT, INTEGRAL, MIXED, PARTIAL, RANDOM } from "./notation.js";

/** Where and when an expression is taken. */
export interface Place {
  /** One on each axis that the expression depends on. */
  readonly sites: readonly (Site | undefined)[];
  /** Set for another time than t. */
  readonly time?: Syntax;
  /** Set to read the fields without their boundary conditions, which initial values need not meet. */
  readonly inner?: boolean;
}

/** Writes an expression out at a place, in terms of the fields' unknowns. */
export class Sampling {
  /** A name for each integrand in time, at each point. By it, the hidden states of one integral are known as a field. */
  readonly integrands = new Map<Syntax, string>();
  private readonly known = new Map<Syntax, Map<string, Syntax>>();
  private readonly stencils = new Map<Basis, Map<number, Weights<number>>>();
  private readonly unknowns = new Map<string, Reference[]>();
  private readonly random: () => number;

  constructor(
    private readonly fields: Fields,
    private readonly axes: readonly Axis[],
    private readonly bases: ReadonlyMap<string, readonly Basis[]>,
    private readonly constant: (syntax: Syntax) => number,
    seed: number,
  ) {
    this.random = seededRandom(seed);
  }

  /** The names of a field's unknowns. The last axis changes fastest. */
  unknownsOf({ name, token }: Reference): Reference[] {
    const { coordinates } = this.fields;
    if (!this.unknowns.has(name)) {
      const all = combinations((this.bases.get(name) as Basis[]).map(({ unknowns }) => unknowns)).map((parts) =>
        named(token, unknownName(name, coordinates, parts)),
      );
      this.unknowns.set(name, all);
    }
    return this.unknowns.get(name) as Reference[];
  }

  /** The factor by which an unknown exceeds its derivative. */
  unitOf({ label, order }: Unknown, axis: number): number {
    return order > 0 ? this.axes[axis].unitAt(label) ** order : 1;
  }

  weighted<Of>(token: Token, weights: Weights<Of>, termOf: (of: Of) => Syntax): Syntax {
    const terms = weights.map(([of, weight]) =>
      weight === 1 ? termOf(of) : operation(token, "mul", literal(token, weight), termOf(of)),
    );
    return total(token, terms);
  }

  /** A derivative of a field, from a term for each of its unknowns. */
  combine(
    field: Reference,
    { sites, inner = false }: Place,
    orders: readonly number[],
    termOf: (index: number) => Syntax,
  ): Syntax {
    const bases = this.bases.get(field.name) as Basis[];
    const along = (axis: number, first: number): Syntax => {
      if (axis === bases.length) return termOf(first);
      const [basis, site, order] = [bases[axis], sites[axis] as Site, orders[axis] ?? 0];
      const known = this.stencils.get(basis) ?? new Map<number, Weights<number>>();
      const key = 2 * (8 * site.id + order) + Number(inner);
      const stencil =
        known.get(key) ??
        basis
          .stencil(site, order, inner)
          .filter(([, weight]) => weight !== 0)
          .map(([index, weight]) => [index, weight / this.unitOf(basis.unknowns[index], axis)] as const);
      this.stencils.set(basis, known.set(key, stencil));
      return this.weighted(field.token, stencil, (index) => along(axis + 1, first * basis.unknowns.length + index));
    };
    return along(0, 0);
  }

  /** An expression or, with `orders`, its derivative of those orders along the axes. */
  at(syntax: Syntax, place: Place, orders: readonly number[] = NONE): Syntax {
    const { fields } = this;
    const dependence = fields.dependence(syntax);
    if (orders.some((order, axis) => order > 0 && !(dependence & (1 << axis)))) return literal(syntax.token, 0);
    if (syntax.kind === "number" || !(dependence & (place.time ? FIELD | TIME | STATE : FIELD))) return syntax;
    if (syntax.kind === "reference") return this.reference(syntax, place, orders);
    const op = syntax.kind === "operation" ? syntax.op : "";
    const [first] = syntax.args;
    if (op === "derivative" && dependence & POSITION) {
      if (first.kind !== "reference" || !fields.states.has(first.name) || orders.some(Boolean))
        throw new ModelError(MIXED, syntax.token);
      const unknowns = this.unknownsOf(first);
      const rate = (index: number): Syntax => ({ ...syntax, args: [unknowns[index], this.at(syntax.args[1], place)] });
      return this.combine(first, { ...place, inner: true }, NONE, rate);
    }
    const isFixed = (arg: Syntax): boolean =>
      !orders.some((order, axis) => order > 0 && fields.dependence(arg) & (1 << axis));
    if (orders.some(Boolean) && (op === "mul" ? syntax.args.some(isFixed) : op === "div" && isFixed(syntax.args[1])))
      return { ...syntax, args: syntax.args.map((arg) => this.at(arg, place, isFixed(arg) ? NONE : orders)) };
    if (orders.some(Boolean) && !["add", "sub", "neg"].includes(op)) return this.differenced(syntax, place, orders);
    if (fields.axisOfVariable(syntax) >= 0)
      return this.once(syntax, place, NONE, () =>
        this.kernelIntegral(syntax.args, fields.axisOfVariable(syntax), place),
      );
    return { ...syntax, args: syntax.args.map((arg) => this.at(arg, place, orders)) };
  }

  private differenced(syntax: Syntax, place: Place, orders: readonly number[]): Syntax {
    const axis = orders.findIndex(Boolean);
    const lower = orders.with(axis, orders[axis] - 1);
    return this.weighted(syntax.token, this.axes[axis].slope(place.sites[axis] as Site), (site) => {
      const there = { ...place, sites: place.sites.with(axis, site) };
      return this.once(syntax, there, lower, () => this.at(syntax, there, lower));
    });
  }

  /** What many points share, such as an integral or a flux, is written out once. */
  private once(syntax: Syntax, place: Place, orders: readonly number[], write: () => Syntax): Syntax {
    if (place.time) return write();
    const dependence = this.fields.dependence(syntax);
    const ids = place.sites.map((site, axis) => (dependence & (1 << axis) ? site?.id : ""));
    return this.remembered(syntax, `${ids} ${orders.some(Boolean) ? orders : ""} ${place.inner}`, write);
  }

  private remembered(syntax: Syntax, key: string, write: () => Syntax): Syntax {
    const known = this.known.get(syntax) ?? new Map<string, Syntax>();
    const result = known.get(key) ?? write();
    this.known.set(syntax, known.set(key, result));
    return result;
  }

  private reference(syntax: Reference, place: Place, orders: readonly number[]): Syntax {
    const { fields } = this;
    const { name, token, args, primes } = syntax;
    const { time } = place;
    const axis = fields.along(syntax, PARTIAL);
    if (axis >= 0)
      return this.at(
        args[0],
        place,
        this.axes.map((_, k) => (orders[k] ?? 0) + Number(k === axis)),
      );
    const isCurrent = args.length === 0 || (args.length === 1 && bareName(args[0]) === "t");
    const definition = fields.definitions.get(name)?.value;
    const isField = fields.states.has(name) || (definition && fields.dependence(definition) & POSITION);
    if (isField && !isCurrent) {
      const point = fields.coordinates.map((coordinate) => coordinate.name).join(", ");
      throw new ModelError(
        `${name} depends on position, so write it as "${name}" or as in "${name}(${point}, t - 1)".`,
        token,
      );
    }
    if (fields.states.has(name)) {
      if (primes > 0 && orders.some(Boolean)) throw new ModelError(MIXED, token);
      const unknowns = this.unknownsOf(syntax);
      const termOf = (index: number): Syntax =>
        time || primes
          ? { ...unknowns[index], primes, args: time ? [time] : NONE, inside: syntax.inside }
          : unknowns[index];
      return this.combine(syntax, primes > 0 ? { ...place, inner: true } : place, orders, termOf);
    }
    if (definition && isCurrent && (isField || time || place.inner))
      return this.once(definition, place, orders, () => this.at(definition, place, orders));
    // Along an edge, the derivative of the value there is the field's own.
    const isAlong = (): boolean =>
      orders.some(Boolean) &&
      orders.every((order, k) => order === 0 || bareName(args[k + 1]) === fields.coordinates[k].name);
    if (name === AT && (fields.isHere(syntax) || isAlong())) return this.atPoint(syntax, place, orders);
    if (orders.some(Boolean)) return this.differenced(syntax, place, orders);
    if (fields.axisOf(name) >= 0) return literal(token, (place.sites[fields.axisOf(name)] as Site).x);
    if (name === RANDOM) return this.once(syntax, place, NONE, () => literal(token, this.random()));
    if (name === AT) return this.once(syntax, place, NONE, () => this.atPoint(syntax, place));
    if (name[0] === INTEGRAL) return this.once(syntax, place, NONE, () => this.integral(syntax, place));
    if (isExtremum(syntax))
      return this.once(syntax, place, NONE, () => this.peak(args[0], name === "max" ? 1 : -1, place));
    if (time && isCurrent) return name === "t" ? time : { ...syntax, args: [time] };
    const sampled = args.map((arg) => this.at(arg, place));
    if (name === "integral" && fields.dependence(syntax) & POSITION) {
      const parts = place.sites.map((site) => ({ label: site?.x ?? 0, order: 0 }));
      this.integrands.set(
        sampled[0],
        unknownName(`integrand ${token.line}:${token.column}`, fields.coordinates, parts),
      );
    }
    return { ...syntax, args: sampled };
  }

  /** A position is a constant at each place. */
  private position(syntax: Syntax, axis: number, place: Place): number {
    if (this.fields.dependence(syntax) & (TIME | STATE))
      throw new ModelError("a position cannot depend on t or on a state.", syntax.token);
    const x = this.constant(this.at(syntax, { sites: place.sites }));
    const fault = outside(this.axes[axis].coordinate, x);
    if (fault) throw new ModelError(`${fault}.`, syntax.token);
    return x;
  }

  private atPoint({ args: [operand, ...point] }: Reference, place: Place, orders?: readonly number[]): Syntax {
    const sites = this.axes.map((axis, k) =>
      bareName(point[k]) === axis.coordinate.name ? place.sites[k] : axis.locate(this.position(point[k], k, place)),
    );
    const time = point[sites.length];
    return this.at(
      operand,
      { ...place, sites, time: bareName(time) === "t" ? place.time : this.at(time, place) },
      orders,
    );
  }

  private integral(syntax: Reference, place: Place): Syntax {
    const [body, ...bounds] = syntax.args;
    const axis = this.fields.along(syntax, INTEGRAL);
    if (bounds.length !== 2) throw new ModelError('write a range as in "for x in 0 .. 1".', syntax.token);
    const termOf = (site: Site): Syntax => this.at(body, { ...place, sites: place.sites.with(axis, site) });
    return this.weighted(syntax.token, this.quadrature(bounds, axis, place), termOf);
  }

  /** The variable is a second position. The integrand at each of its values is shared, with the fields there. */
  private kernelIntegral([body, variable, ...bounds]: readonly Syntax[], axis: number, place: Place): Syntax {
    const { token } = body;
    const substituted = (syntax: Syntax, x: number): Syntax => {
      if (bareName(syntax) === bareName(variable)) return literal(token, x);
      return syntax.kind === "number" ? syntax : { ...syntax, args: syntax.args.map((arg) => substituted(arg, x)) };
    };
    const termOf = (site: Site): Syntax =>
      this.at(
        this.remembered(variable, `${site.id}`, () => substituted(body, site.x)),
        place,
      );
    return this.weighted(token, this.quadrature(bounds, axis, place), termOf);
  }

  private quadrature(bounds: readonly Syntax[], axis: number, place: Place): Weights<Site> {
    const [from, to] = bounds.map((bound) => this.position(bound, axis, place));
    const { coordinate } = this.axes[axis];
    const fault = [from, to].map((x) => outside({ ...coordinate, periodic: false }, x)).find(Boolean);
    if (fault || from > to) throw new ModelError(`${fault ?? "this range ends before it starts"}.`, bounds[0].token);
    return this.axes[axis].quadrature(from, to);
  }

  /** The largest value over space or, with the sign −1, the least. On a grid it is that of the nodes. */
  private peak(body: Syntax, sign: number, place: Place): Syntax {
    const { token } = body;
    const signed = (syntax: Syntax): Syntax => (sign > 0 ? syntax : operation(token, "neg", syntax));
    const peaks = new Peaks(token);
    if (!(this.fields.dependence(body) & POSITION)) return this.at(body, place);
    const { axes } = this;
    const valuesAt = (lists: readonly (readonly Site[])[], syntax: Syntax): Syntax[] =>
      combinations(lists).map((sites) => signed(this.at(syntax, { ...place, sites })));
    if (!axes.every((axis) => axis instanceof GaussPieces))
      return signed(
        peaks.largest(
          valuesAt(
            axes.map(({ nodes }) => nodes),
            body,
          ),
        ),
      );
    // |f| has kinks, but f and −f have none.
    if (sign > 0 && body.kind === "operation" && body.op === "abs")
      return peaks.largest([
        this.peak(body.args[0], 1, place),
        operation(token, "neg", this.peak(body.args[0], -1, place)),
      ]);
    const pieces = axes.map(({ nodes, breaks }) =>
      breaks.slice(1).map((_, k) => nodes.filter(({ piece }) => piece === k)),
    );
    const bases = axes.map(({ lagrange }) => lagrange);
    return signed(peaks.largest(combinations(pieces).map((lists) => peaks.ofPolynomial(valuesAt(lists, body), bases))));
  }
}
