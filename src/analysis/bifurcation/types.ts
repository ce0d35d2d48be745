import type { OperatorName } from "../../operators/list.js";
import type { Params } from "../../problem/model.js";
import type { Equilibrium, Stability } from "../types.js";
import type { Range } from "./options.js";

export type { Range };

/** An equilibrium at one value of the parameter. */
export interface Place {
  readonly value: number;
  readonly state: Readonly<Record<string, number>>;
  /** R0 at this value. Null for a model that has none. */
  readonly r0: number | null;
}

export interface BranchSample extends Place {
  /** With conserved totals held fixed. At a bifurcation it is `undecided`. */
  readonly stability: Stability;
}

export interface Branch {
  readonly kind: Equilibrium["kind"];
  /** True for a loop, whose last sample is its first. */
  readonly closed: boolean;
  /** In order along the branch, so that `value` turns back at a fold. */
  readonly samples: readonly BranchSample[];
}

/** Where endemic states lie near R0 = 1: above it, or below it. */
export type Direction = "forward" | "backward";

export interface BifurcationPoint extends Place {
  /** A branch turns back at a `fold` and meets another at a `branch` point. At a `hopf` point it starts or stops to oscillate. */
  readonly kind: "fold" | "branch" | "hopf";
  /** False where the equilibrium is unstable on both sides, as at a Hopf point on a saddle. */
  readonly changesStability: boolean;
  /** At a Hopf point: the period 2π/ω of the zeros ±iω. */
  readonly period?: number;
  /** At the branch point at R0 = 1. */
  readonly direction?: Direction;
}

export interface CurvePoint extends Pick<BifurcationPoint, "state" | "changesStability" | "period"> {
  /** Both parameters, by name. */
  readonly values: Readonly<Record<string, number>>;
}

/** The points of one kind in the plane of two parameters, in order along their curve. */
export interface BifurcationCurve {
  readonly kind: BifurcationPoint["kind"];
  readonly points: readonly CurvePoint[];
}

/** A part of that plane: at each of the first parameter's `values`, the second runs from `low` to `high`. */
export interface Region {
  readonly values: number[];
  readonly low: number[];
  readonly high: number[];
}

/** The result of `bifurcate`: plain data, which survives JSON. */
export interface Bifurcation {
  readonly parameter: string;
  readonly range: Required<Range>;
  /** The states that each `state` holds: all but the counters. */
  readonly states: readonly string[];
  readonly infected: readonly string[];
  readonly branches: readonly Branch[];
  /** By rising `value`. */
  readonly points: readonly BifurcationPoint[];
  /** That of the bifurcation at R0 = 1. Null if the range has none, or several that differ. */
  readonly direction: Direction | null;
  /** These three are there with two parameters, and `branches` and `points` are then empty. */
  readonly second?: { readonly parameter: string; readonly range: Required<Range> };
  readonly curves?: readonly BifurcationCurve[];
  /** Where at least one equilibrium is stable. */
  readonly stable?: readonly Region[];
  readonly operator: OperatorName;
  /** The overrides that were given. */
  readonly params: Params;
  readonly warnings: readonly string[];
}
