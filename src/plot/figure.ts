/** What a plot shows, in plain data. All text is shown as it is, never as markup. */
export interface Figure {
  readonly title?: string;
  readonly panels: readonly Panel[];
  /** Small print under the panels. */
  readonly note?: string;
}

export type Panel = ChartPanel | HeatPanel;

export interface Axis {
  readonly label: string;
  readonly log?: boolean;
  /** The values are days since 1970, and are shown as dates. */
  readonly dates?: boolean;
  readonly min?: number;
  readonly max?: number;
}

export interface ChartPanel {
  readonly kind: "chart";
  readonly title?: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly series: readonly Series[];
  /** One unit is as long on both axes, so that angles are true. */
  readonly equalScales?: boolean;
}

export interface Series {
  /** `band` fills between `y` and `upper`; `region` fills the polygon with the corners (x, y). */
  readonly kind: "line" | "dashed" | "points" | "line-points" | "band" | "region";
  /** Its entry in the legend. Series with one name share an entry and a colour, across panels too. */
  readonly name?: string;
  /** An index into the palette, to tie series that have different names. */
  readonly color?: number;
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
  readonly upper?: ArrayLike<number>;
}

export interface HeatPanel {
  readonly kind: "heat";
  /** Names the quantity that the colours show. */
  readonly title: string;
  readonly x: { readonly label: string; readonly values: ArrayLike<number> };
  readonly y: { readonly label: string; readonly values: ArrayLike<number> };
  /** A row for each y, with an entry for each x. NaN marks a missing cell. */
  readonly values: ArrayLike<number>;
}
