import { conservedTotals } from "../../problem/conserved.js";
import type { Equations } from "../../problem/equations.js";
import { bindModel, type Model } from "../../problem/model.js";
import type { Diagnostic, Wording } from "../../support/diagnostics.js";
import { ModelError, OptionError } from "../../support/errors.js";
import type { Bindings } from "../../symbolic/bindings.js";
import { Balance } from "../equilibria/balance.js";
import { Layout, searchPlan } from "../equilibria/layout.js";
import type { RestingTotal } from "../equilibria/past-totals.js";
import { withPast } from "../equilibria/past-totals.js";
import { type Root, searchRoots } from "../equilibria/search.js";
import { isKept } from "../equilibria/totals.js";
import { type Field, fieldOf } from "../field.js";
import { checkAutonomous, freeze } from "../forcing.js";
import { withTrueInfected } from "../infection/infected-states.js";
import { type Reproduction, reproductionOf } from "../infection/next-generation.js";
import { steadyR0 } from "../reproduction.js";
import { atRest, type Epidemic, isEpidemic, type RestingSystem } from "../rest.js";
import { linearise, restrict } from "../stability/linearise.js";
import type { Linearisation } from "../stability/verdict.js";
import type { BifurcateOptions } from "./options.js";

/** Each point of a branch costs n³. */
const MOST_STATES = 200;

/** The model at one value of the parameter. */
export interface Slice {
  readonly problem: RestingSystem;
  readonly field: Field;
  readonly totals: readonly RestingTotal[];
  readonly balance: Balance;
}

/** The result of `work`, or nothing where the model refuses its values. */
export function unlessRefused<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof ModelError || error instanceof OptionError) return undefined;
    throw error;
  }
}

/** The result of `work` on an epidemic, if it has one. */
function infection<T>({ problem }: Slice, work: (reproduction: Reproduction, bindings: Bindings) => T): T | undefined {
  if (!isEpidemic(problem)) return undefined;
  return unlessRefused(() => work(reproductionOf(problem.symbolic.equations), problem.symbolic.bindings));
}

/** A model as a function of one parameter. Which states are counters, and which totals there are, is read at `typical`. */
export class Family {
  readonly problem: RestingSystem;
  readonly layout: Layout;
  /** The states that must not be negative. */
  readonly nonNegative: readonly number[];
  /** What `analyze` would warn of about R0. */
  readonly caveats: Diagnostic[] = [];
  /** Why there is no R0 at `typical`. */
  noR0: Wording | undefined;
  /** Equations whose `infected` line R0 changes, and the same with that change. */
  private readonly relisted = new Map<Equations, Equations>();
  private readonly slices = new Map<number, Slice | undefined>();

  constructor(
    private readonly model: Model,
    readonly parameter: string,
    private options: Omit<BifurcateOptions, "vary">,
    typical: number,
  ) {
    const system = this.bind(typical);
    const { length } = system.initial;
    if (length > MOST_STATES) {
      throw new ModelError(`the model has ${length} states, more than the limit of ${MOST_STATES} for bifurcations.`);
    }
    // Without its infected states, the refusal says nothing of a seasonal R0.
    const symbolic = system.symbolic && {
      ...system.symbolic,
      equations: { ...system.symbolic.equations, infected: [] },
    };
    if (options.at === undefined) checkAutonomous({ ...system, symbolic });
    if (isEpidemic(system)) this.tryR0(system);
    this.problem = this.bind(typical);
    this.layout = new Layout(this.problem, fieldOf(this.problem));
    const bounded = options.nonNegative || isEpidemic(system);
    this.nonNegative = bounded ? this.layout.balance.free.filter((i) => i < system.shown) : [];
  }

  /** Notes R0's caveats, or why there is none, and any change to the infected states. */
  private tryR0(system: Epidemic): void {
    const [warnings, { symbolic }] = [this.caveats, system];
    try {
      withTrueInfected(system, warnings, (epidemic) => {
        this.relisted.set(symbolic.equations, epidemic.symbolic.equations);
        steadyR0(epidemic, warnings);
      });
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      this.noR0 = error.wording;
    }
  }

  /** Sets another parameter, from now on. */
  hold(name: string, value: number): void {
    this.options = { ...this.options, params: { ...this.options.params, [name]: value } };
    this.slices.clear();
  }

  /** Throws where the model refuses the value. */
  bind(value: number): RestingSystem {
    const { params, operator, at } = this.options;
    const resting = atRest(
      bindModel(this.model, { ...params, [this.parameter]: value }, undefined, operator),
      "bifurcate",
    );
    const system = at === undefined ? resting : freeze(resting, at);
    const equations = system.symbolic && this.relisted.get(system.symbolic.equations);
    return equations ? { ...system, symbolic: { ...system.symbolic, equations } } : system;
  }

  at(value: number): Slice | undefined {
    if (this.slices.has(value)) return this.slices.get(value);
    if (this.slices.size > 16) this.slices.clear();
    const problem = unlessRefused(() => this.bind(value));
    const slice = problem?.initial.length === this.problem.initial.length ? this.sliceOf(problem) : undefined;
    this.slices.set(value, slice);
    return slice;
  }

  private sliceOf(problem: RestingSystem): Slice {
    const { freeTotals, balance } = this.layout;
    const field = fieldOf(problem);
    // The weights may change with the parameter.
    const own = freeTotals.length > 0 ? conservedTotals(field, balance.free, problem.initial) : [];
    const totals = withPast(own.length === freeTotals.length ? own : freeTotals, problem, field);
    return { problem, field, totals, balance: new Balance(field, balance.free, totals, problem.initial) };
  }

  keepsTotals({ totals, field, problem }: Slice): boolean {
    return totals.every((total) => isKept(total, field, problem.orders, problem.initial));
  }

  /** The linear system at an equilibrium, without counters. `fixed` holds the totals fixed as well. */
  linearAt(slice: Slice, x: Float64Array, fixed = this.keepsTotals(slice)): Linearisation | undefined {
    const { balance, problem, totals } = slice;
    const full = linearise(balance, x, [...problem.orders], this.layout.infected.length > 0);
    return full && restrict(full, balance.free, fixed ? totals : []);
  }

  /** A brief search for equilibria. Each `seed` gives other starts. */
  search(value: number, effort: number, seed: number): readonly Root[] {
    const slice = this.at(value);
    if (!slice) return [];
    const diseaseFree = infection(slice, (reproduction, bindings) => reproduction.diseaseFree(slice.field, bindings));
    const { roots } = searchRoots(slice.balance, { ...searchPlan(slice.problem, diseaseFree), effort, seed });
    return roots.filter(({ x }) => this.nonNegative.every((i) => x[i] >= 0));
  }

  r0(value: number): number | null {
    const slice = this.layout.infected.length > 0 ? this.at(value) : undefined;
    const problem = slice?.problem;
    return (problem && isEpidemic(problem) ? unlessRefused(() => steadyR0(problem)) : undefined) ?? null;
  }
}
