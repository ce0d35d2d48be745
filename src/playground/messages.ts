import type { Analysis } from "../index.js";
import type { BackendName } from "../kernels/backend.js";
import type { Figure } from "../plot/figure.js";
import type { Stats } from "../solve/stats.js";
import type { Knob } from "./knob.js";
import type { Scene } from "./link.js";

/** What the page asks of a worker. `view` is one of the model's `views`. */
export interface Job {
  readonly kind: "solve" | "analyze" | "race";
  readonly scene: Scene;
  readonly view?: string;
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

/** A run, to its end or to where it failed. */
export interface Solved {
  readonly figure: Figure;
  /** The figure in words, for those who cannot see it. */
  readonly description: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly number[])[];
  readonly complete: boolean;
  readonly stats: Stats;
  readonly warnings: readonly string[];
  readonly milliseconds: number;
}

export interface Lane {
  readonly backend: BackendName;
  readonly fraction: number;
  readonly milliseconds: number;
}

/** What a worker tells the page. `ended` is the last reply to every job. */
export type Reply =
  | { readonly kind: "parsed"; readonly knobs: readonly Knob[]; readonly views: readonly string[] }
  | { readonly kind: "progress"; readonly fraction: number }
  | { readonly kind: "solved"; readonly solved: Solved }
  | { readonly kind: "analyzed"; readonly analysis: Analysis }
  | { readonly kind: "lane"; readonly lane: Lane }
  | { readonly kind: "raced"; readonly steps: number; readonly gap: number; readonly hasMemory: boolean }
  | { readonly kind: "ended"; readonly fault?: Fault };

export type Send = (reply: Reply) => void;
