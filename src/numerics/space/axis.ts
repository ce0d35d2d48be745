// One direction of the method of lines: where a field's unknowns lie, and how its derivatives follow from them.

export interface Coordinate {
  readonly name: string;
  /** Either may be infinite. */
  readonly from: number;
  readonly to: number;
  readonly periodic: boolean;
}

/** Equal cells, or the breaks between pieces and the number of Gauss points in each. */
export type Division = { readonly cells: number } | { readonly breaks: readonly number[]; readonly points: number };

/** A place on an axis. A break has one for each side. Equal sites are one object. */
export interface Site {
  readonly id: number;
  readonly piece: number;
  /** The place within the piece, in the axis's own measure. */
  readonly local: number;
  /** The coordinate, as formulas see it. */
  readonly x: number;
}

export type Weights<Of> = readonly (readonly [of: Of, weight: number])[];

/** The order of the highest derivative in each boundary condition, at the lower and at the upper end. */
export type Ends = readonly [lower: readonly number[], upper: readonly number[]];

/** What determines an unknown: the field's equation, a boundary condition, or the continuity of a derivative. */
export type Rule =
  | { readonly kind: "equation" }
  | { readonly kind: "condition"; readonly end: number; readonly index: number; readonly isGhost?: boolean }
  | { readonly kind: "continuity"; readonly order: number; readonly sides: readonly Site[] };

/** The derivative of some order, usually 0, at a site. It is per `unitAt(label)`, so that it is as large as a value. */
export interface Unknown {
  readonly site: Site;
  readonly order: number;
  /** The coordinate in its name. */
  readonly label: number;
  readonly rule: Rule;
}

export interface Basis {
  readonly unknowns: readonly Unknown[];
  /** A derivative at a site, from the unknowns or, with `inner`, from those alone that follow the equation. */
  stencil(site: Site, order: number, inner: boolean): Weights<number>;
}

export abstract class Axis {
  /** Output is kept at these, and interpolated between them. */
  abstract readonly nodes: readonly Site[];
  private readonly sites = new Map<string, Site>();

  constructor(readonly coordinate: Coordinate) {}

  protected site(piece: number, local: number): Site {
    const key = `${piece} ${local}`;
    const site = this.sites.get(key) ?? { id: this.sites.size, piece, local, x: this.positionOf(piece, local) };
    this.sites.set(key, site);
    return site;
  }

  /** On a circle, the same place within the first turn. */
  protected wrapped(x: number): number {
    const { from, to, periodic } = this.coordinate;
    return periodic && (x < from || x > to) ? x - (to - from) * Math.floor((x - from) / (to - from)) : x;
  }

  /** The length over which a field may change much, near a break. */
  unitAt(_: number): number {
    return 1;
  }

  protected abstract positionOf(piece: number, local: number): number;

  abstract locate(x: number): Site;

  /** For a field with derivatives up to `order`. */
  abstract basis(order: number, ends: Ends): Basis;

  /** The derivative at a site of any formula, from its values at others. */
  abstract slope(site: Site): Weights<Site>;

  abstract quadrature(from: number, to: number): Weights<Site>;

  /** The value at x, from those at the nodes. */
  abstract interpolation(x: number): Weights<number>;
}
