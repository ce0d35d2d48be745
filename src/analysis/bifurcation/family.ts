import { ModelError, OptionError } from "../../errors.js";
import { bindModel, type Model, type Params } from "../../model/model.js";
import { Balance } from "../equilibria/balance.js";
import { Layout, searchPlan } from "../equilibria/layout.js";
import { type Root, searchRoots } from "../equilibria/search.js";
import { conservedTotals, isKept, type Total } from "../equilibria/totals.js";
import { type Field, fieldOf } from "../field.js";
import { checkAutonomous } from "../forcing.js";
import { reproductionNumber, reproductionOf } from "../reproduction.js";
import { atRest, type RestingSystem } from "../rest.js";
import { linearise, restrict } from "../stability/linearise.js";
import type { Linearisation } from "../stability/verdict.js";
import type { BifurcateOptions } from "./types.js";

/** Each point of a branch costs n³. */
const MOST_STATES = 200;

/** The model at one value of the parameter. */
export interface Slice {
  readonly problem: RestingSystem;
  readonly field: Field;
  readonly totals: readonly Total[];
  readonly balance: Balance;
}

/** The result of `work`, or nothing where the model refuses its values. */
function unlessRefused<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof ModelError || error instanceof OptionError) return undefined;
    throw error;
  }
}

/** A model as a function of one parameter. Which states are counters, and which totals there are, is read at `typical`. */
export class Family {
  readonly problem: RestingSystem;
  readonly layout: Layout;
  private readonly slices = new Map<number, Slice | undefined>();

  constructor(
    private readonly model: Model,
    readonly parameter: string,
    private readonly options: Omit<BifurcateOptions, "vary">,
    typical: number,
  ) {
    this.problem = this.bind(typical);
    const { length } = this.problem.initial;
    if (length > MOST_STATES) {
      throw new ModelError(`the model has ${length} states, more than the limit of ${MOST_STATES} for bifurcations.`);
    }
    checkAutonomous(this.problem);
    this.layout = new Layout(this.problem, fieldOf(this.problem));
  }

  private paramsAt(value: number): Params {
    return { ...this.options.params, [this.parameter]: value };
  }

  /** Throws where the model refuses the value. */
  bind(value: number): RestingSystem {
    return atRest(bindModel(this.model, this.paramsAt(value), undefined, this.options.operator));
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
    const totals = own.length === freeTotals.length ? own : freeTotals;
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
    const { problem, field, balance } = slice;
    const epidemic = this.layout.infected.length > 0 ? problem.symbolic : undefined;
    const diseaseFree =
      epidemic && unlessRefused(() => reproductionOf(epidemic.equations).diseaseFree(field, epidemic.bindings));
    return searchRoots(balance, { ...searchPlan(problem, diseaseFree), effort, seed }).roots;
  }

  r0(value: number, warnings?: string[]): number | null {
    if (this.layout.infected.length === 0) return null;
    return unlessRefused(() => reproductionNumber(this.model, this.paramsAt(value), warnings)) ?? null;
  }
}
