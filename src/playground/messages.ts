import type { Analysis } from "../analysis/types.js";
import type { Cell } from "../data/table.js";
import type { BackendName } from "../kernels/backend.js";
import type { Figure } from "../plot/figure.js";
import type { Stats } from "../solve/stats.js";
import type { Interval, PageState } from "./link.js";
import type { Slider } from "./slider.js";

/** What the page asks of a worker. */
export interface Job {
  readonly kind: "solve" | "analyze" | "race";
  readonly pageState: PageState;
}

/** An error as plain data. One in the model's text has a `reason`, and most have a place. */
export interface Fault {
  readonly message: string;
  readonly reason?: string | undefined;
  readonly line?: number | undefined;
  readonly column?: number | undefined;
  readonly text?: string | undefined;
  /** The text's further errors. */
  readonly others?: readonly Fault[];
}

/** A run's values at close times, for the pointer to read. Each row has a value for each name. */
export interface Readings {
  /** Tells the run from others that are drawn with it. */
  readonly label: string;
  readonly names: readonly string[];
  readonly t: readonly number[];
  readonly rows: readonly (readonly number[])[];
  readonly jumps: readonly Jump[];
}

export interface Jump {
  readonly t: number;
  readonly before: readonly number[];
  readonly after: readonly number[];
}

/** A run, to its end or to where it failed, and any runs at other orders. */
export interface Solved {
  /** Each axis that can be zoomed has both its limits set. */
  readonly figure: Figure;
  readonly isPhase: boolean;
  readonly readings: readonly Readings[];
  /** The figure in words, for those who cannot see it. */
  readonly description: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Cell[])[];
  readonly complete: boolean;
  /** "Solved", or else what the check found against the answer. */
  readonly verdict: string;
  readonly stats: Stats;
  /** The estimated error, as a share of a state's peak. It is unset where the check did not finish. */
  readonly error: number | undefined;
  readonly events: number;
  /** Set for a model with noise. */
  readonly seed: number | undefined;
  readonly warnings: readonly string[];
  readonly milliseconds: number;
}

/** What is known of a model before it is solved. */
export interface Parsed {
  readonly sliders: readonly Slider[];
  readonly views: readonly string[];
  /** Whether the default method chooses equal steps, and takes no tolerance. */
  readonly automatic: boolean;
  readonly takesSeed: boolean;
  readonly span: Interval;
  /** The part of the page's zoom that lies in the span. */
  readonly zoom: Interval | undefined;
}

/** An element of MathML. */
export type MathNode = readonly [tag: string, ...children: (MathNode | string)[]];

export interface Lane {
  readonly backend: BackendName;
  readonly fraction: number;
  readonly milliseconds: number;
}

/** What a worker tells the page. `ended` is the last reply to every job. */
export type Reply =
  | ({ readonly kind: "parsed" } & Parsed)
  | { readonly kind: "progress"; readonly fraction: number }
  | { readonly kind: "solved"; readonly solved: Solved }
  | { readonly kind: "analyzed"; readonly analysis: Analysis; readonly formula: MathNode | null }
  | { readonly kind: "lane"; readonly lane: Lane }
  | {
      readonly kind: "raced";
      readonly method: string;
      readonly steps: number;
      readonly gap: number;
      readonly hasMemory: boolean;
    }
  | { readonly kind: "ended"; readonly fault?: Fault };

export type Send = (reply: Reply) => void;
