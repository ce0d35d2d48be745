import type { OperatorName } from "../operators/list.js";
import type { Diagnostic } from "../support/diagnostics.js";
import type { SourceLocation } from "../support/errors.js";
import type { Bindings } from "../symbolic/bindings.js";
import type { Expr, Graph } from "../symbolic/graph.js";
import type { Kernel } from "./core/kernel.js";
import type { Feature, FeatureUse } from "./features.js";
import type { SpaceEquations } from "./space/space.js";

/** An expression, and the place in the text that errors about its value point to. */
export interface Located {
  readonly node: Expr;
  readonly where: SourceLocation;
}

/** The argument of an `S(…)` in the text, or a derivative's lower limit. It must equal the span's start. */
export interface StartTime extends Located {
  readonly isLimit?: boolean;
}

export type KernelMaker = (bindings: Bindings, span: readonly [start: number, end: number]) => Kernel;

export interface StateEquation {
  readonly name: string;
  readonly node: Expr;
  readonly order: Located;
  readonly rhs: Expr;
  /** Set where a pass has changed `order`: that of the text, at the start. */
  readonly statedOrder?: Expr;
  /** Set where the left side is more than the derivative of `order`, which is then one of its terms. */
  readonly left?: Expr | undefined;
  /** Set where the model itself has y = rhs, of order 0, as at a boundary. */
  readonly isAlgebraic?: boolean | undefined;
  /** y, y′, … at the start, as far as they are given. Each is a parameter node, named as in `y'(0)`. */
  readonly initial: readonly (Located | undefined)[];
  /** For the state of a transfer function: the coefficient of each power of s. */
  readonly transfer?: { readonly [Side in "above" | "below"]: ReadonlyMap<Expr, Expr> };
  /** Set where its integral's kernel is not the power's. States that share the function share the kernel. */
  readonly kernel?: KernelMaker | undefined;
  /** For a hidden state: the feature that called for it. */
  readonly addedFor?: Feature;
  /** The index of a state whose jumps act on this one as impulses in its right-hand side. */
  readonly impulsesOf?: number | undefined;
  /** For a state that an operator makes algebraic: the index of the state that holds its memory. */
  readonly memory?: number | undefined;
}

/** What `D^` means. */
export interface OperatorChoice {
  readonly name: OperatorName;
  readonly args: readonly Expr[];
  /** Whether f at the start is taken out of the term that has no integral. */
  readonly continuous: boolean;
  /** Whether an order that varies is that of the integral, y = y₀ + I^α(t) f, and not of the derivative. */
  readonly integral: boolean;
  readonly where?: SourceLocation;
}

/** An `at`, `every` or `when` line. */
export interface EventEquation {
  /** Its text up to the colon. */
  readonly where: SourceLocation;
  readonly trigger: "at" | "every" | "when";
  /** The times, the period, or the condition. */
  readonly args: readonly Expr[];
  /** The new value of each state, or derivative, that jumps. */
  readonly jumps: ReadonlyMap<Expr, Expr>;
  readonly stops: boolean;
  /** The first time of one that recurs, and its latest, where they are given. */
  readonly from?: Expr | undefined;
  readonly until?: Expr | undefined;
  /** Whether the memory begins again, and under which operator if that changes. */
  readonly restarts?: boolean;
  readonly operator?: OperatorChoice | undefined;
  /** In the core form: the states whose memory begins again. */
  readonly forgets?: readonly number[];
}

/** A function of time to optimise. In the expressions it is the parameter `node`. */
export interface Control extends Located {
  /** Lower and upper. One that is not given is infinite. */
  readonly bounds: readonly Expr[];
}

/** A `minimize` or `maximize` line, with that word as the text of `where`. */
export interface Objective extends Located {
  /** The nodes that stand for its `integral(…)`, each with its arguments. They are not among the model's states. */
  readonly integrals: ReadonlyMap<Expr, readonly Expr[]>;
}

/** The white noise of a Brownian motion, by its place among the declared ones. */
export interface NoiseInput extends Located {
  readonly source: number;
  /** The order of an integral of it that it stands for, or 0. */
  readonly integrated: Expr;
}

/** coefficient·W′ in the equation of a state. */
export interface NoiseTerm {
  readonly state: number;
  readonly input: NoiseInput;
  readonly coefficient: Expr;
}

/** Where ranges are kept as loops, one name stands for a slice of an array, as `u[1..99]` or `u[1..99](0)` does. */
export interface Slices {
  sizeOf(name: string): number;
  /** The names of its elements; for any other name, that alone. */
  namesOf(name: string): string[];
  /** The slice that has an element of the model, and its place there. */
  find(element: string): [slice: string, place: number];
}

/** A parsed model: its expressions, before any parameter has a value. */
export interface Equations {
  readonly graph: Graph;
  /** The model's own come first, and then those that a pass has added. */
  readonly states: readonly StateEquation[];
  readonly shown: number;
  readonly operator: OperatorChoice;
  /** B(α) or M(α) where the text gives it, with the time in the place of α. */
  readonly normalization: Expr | undefined;
  /** Where the text first has each derivative of a formula, and each definite integral. */
  readonly places: ReadonlyMap<Expr, SourceLocation>;
  /** A Riemann–Liouville derivative stands as Caputo's, chained with one of these parameters. */
  readonly riemann: readonly Located[];
  /** A parameter stands in for each order that varies. These are the formulas, by their parameters. */
  readonly varyingOrders?: ReadonlyMap<Expr, Expr>;
  /** Those parameters whose orders change only at restarts. */
  readonly piecewiseOrders?: ReadonlySet<Expr>;
  /** The features that passes have written out. */
  readonly writtenOut?: readonly (readonly [Feature, FeatureUse])[];
  /** In the core form: the coefficient of each highest derivative, where that is constant. */
  readonly leading?: readonly (Located | undefined)[];
  readonly events: readonly EventEquation[];
  /** More expressions that are evaluated on the solver's rows, and so may read the past. */
  readonly probes?: readonly Expr[];
  readonly noise: readonly NoiseInput[];
  /** In the core form: the terms that were split from the right-hand sides, which are then the drift. */
  readonly diffusion?: readonly NoiseTerm[];
  /** Where the text first reads each past time. */
  readonly delayPlaces?: ReadonlyMap<Expr, SourceLocation>;
  /** States before the start, by index, where the text gives them. */
  readonly history: ReadonlyMap<number, Expr>;
  /** In the order of the text. */
  readonly parameters: ReadonlyMap<string, Located>;
  readonly derived: ReadonlyMap<string, Expr>;
  /** The initial values by name, `S(0)`. They can be overridden like parameters. */
  readonly initialValues: ReadonlyMap<string, Located>;
  readonly initialTimes: readonly StartTime[];
  readonly start: Located;
  readonly end: Located;
  /** Indices of the infected states. */
  readonly infected: readonly number[];
  /** New infections by state index, where the text gives them. */
  readonly incidence: ReadonlyMap<number, Expr>;
  readonly controls: readonly Control[];
  readonly objectives: readonly Objective[];
  /** The parameters that an index or a range depends on, with their values. Other values make another model. */
  readonly sizes: ReadonlyMap<string, number>;
  readonly slices?: Slices | undefined;
  readonly space?: SpaceEquations;
  /** Doubts about the text, for every run to repeat. */
  readonly warnings: readonly Diagnostic[];
}
