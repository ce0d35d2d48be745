/** What a plot shows, in plain data. All text is shown as it is, never as markup. */
export interface Figure {
  readonly title?: string;
  readonly panels: readonly Panel[];
  /** Small print under the panels. */
  readonly note?: string;
  readonly page?: Page;
}

/** How a figure is set out. What is unset follows from its panels. */
export interface Page {
  /** In pixels, of which an inch has 96. */
  readonly width?: number;
  readonly height?: number;
  /** Enlarges text and lines, within the same width and height. */
  readonly zoom?: number;
  readonly perRow?: number;
  /** Marks the panels (a), (b), … */
  readonly letters?: boolean;
  readonly grey?: boolean;
}

export type Panel = ChartPanel | HeatPanel;

export interface Axis {
  readonly label: string;
  readonly log?: boolean;
  /** The values are days since 1970, and are shown as dates. */
  readonly dates?: boolean;
  /** Names for the values 0, 1, 2, … */
  readonly categories?: readonly string[];
  readonly min?: number;
  readonly max?: number;
}

export interface ChartPanel {
  readonly kind: "chart";
  /** A name from the user's data, which stands before the title and is never typeset. */
  readonly name?: string;
  readonly title?: string;
  readonly x: Axis;
  readonly y: Axis;
  /** With this, the panel is a box in three dimensions, seen from `view`, in degrees. */
  readonly z?: Axis;
  readonly view?: readonly [azimuth: number, elevation: number];
  readonly series: readonly Series[];
  /** It supports other panels, as residuals do, so a label, limits or a logarithm for all y axes pass it by. */
  readonly aside?: boolean;
  /** It is a low strip under the panel before it, with the same x axis. */
  readonly attached?: boolean;
  /** One unit is as long on both axes, so that angles are true. */
  readonly equalScales?: boolean;
}

export interface Series {
  /**
   * `band` fills between `y` and `upper`; `region` fills the polygon with the corners (x, y); `bars` reach from 0 to
   * `x`; a `guide` is a thin line to read others by.
   */
  readonly kind: "line" | "dashed" | "guide" | "points" | "line-points" | "band" | "region" | "bars";
  /** Its entry in the legend. Series with one name share an entry and a colour, across panels too. */
  readonly name?: string;
  /** An index into the palette, to tie series that have different names. Such a line is solid. */
  readonly color?: number;
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
  readonly z?: ArrayLike<number>;
  readonly upper?: ArrayLike<number>;
  /** The bands that lie on each other here, this one included. Its key in the legend is as dark. */
  readonly layers?: number;
}

export interface HeatPanel {
  readonly kind: "heat";
  /** Names the quantity that the colours show. */
  readonly title: string;
  readonly x: { readonly label: string; readonly values: ArrayLike<number> };
  readonly y: { readonly label: string; readonly values: ArrayLike<number> };
  /** A row for each y, with an entry for each x. NaN marks a missing cell. */
  readonly values: ArrayLike<number>;
  /** The colours are logarithmic. */
  readonly log?: boolean;
  /** Names for the values 0, 1, 2, …, each of which gets one colour. */
  readonly categories?: readonly string[];
  /** A line along which other `values`, on the same cells, change sign. */
  readonly contour?: { readonly name: string; readonly values: ArrayLike<number> };
}
