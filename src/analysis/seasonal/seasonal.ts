import { irreducibleBlocks, spectralRadius, submatrix } from "../../numerics/eigenvalues.js";
import { meanOf } from "../../numerics/statistics.js";
import { type Diagnostic, warning } from "../../support/diagnostics.js";
import { ModelError } from "../../support/errors.js";
import { brief } from "../../support/rounding.js";
import { statesIn } from "../../symbolic/terms.js";
import { checkFixedPeriods } from "../infection/fixed-periods.js";
import type { Generation } from "../infection/next-generation.js";
import { perronVector } from "../infection/sensitivity.js";
import type { Epidemic } from "../rest.js";
import type { Cycle, Samples } from "./cycle.js";
import { DiseaseFreeCycle, NO_CYCLE } from "./disease-free.js";
import { Forced } from "./forced.js";
import { meanMatrix, PeriodicEquations, type PeriodicTerm, restricted, scaled } from "./operator.js";
import { follow, type Pencil, type Perron, refine } from "./perron.js";

/** The nodes are doubled until R0 changes by less than this: with smooth forcing, and with switches. */
const [SMOOTH_TOLERANCE, SWITCHED_TOLERANCE] = [1e-10, 2e-8];
/** A larger change on the finest cycle draws a warning, or leaves no R0. */
const [ROUGH, USELESS] = [1e-6, 1e-3];
/** The nodes of the finest cycle, of the finest that is solved from nothing, and times the states squared. */
const [MOST_NODES, MOST_FRESH_NODES, MOST_ENTRIES] = [8192, 1024, 2 ** 21];

const UNCLEAR_DELAY =
  "seasonal R0 cannot tell which delayed terms are new infections here. Replace the delay by a state, such as an exposed one.";

/** R0 of a model with periodic forcing. */
export interface Seasonal {
  readonly r0: number;
  readonly period: number;
  /** The nodes that give about five digits. */
  readonly nodes: number;
  /** The means of the disease-free solution, and the next generation at the means of F and V. */
  readonly diseaseFree: Float64Array;
  readonly means: Generation;
}

/** The spectral radius of φ ↦ F(t)·(D^α + V(t))⁻¹φ on periodic functions, by Fourier collocation. */
class SeasonalOperator {
  private readonly forced: Forced;
  private readonly hosts: DiseaseFreeCycle;
  private readonly first: Cycle;
  /** The latest solution for each group of infected states. */
  private readonly found = new Map<string, Perron | undefined>();

  constructor(
    private readonly system: Epidemic,
    period: number,
  ) {
    this.forced = new Forced(system, period);
    this.first = this.forced.coarsest();
    this.hosts = new DiseaseFreeCycle(this.forced, this.first);
    checkFixedPeriods(system, this.hosts.meanField);
  }

  /** The terms of F and of D^α + V. A gain from a past value is a new infection as far as F has room for it. */
  private split(cycle: Cycle, states: readonly Samples[]): { F: PeriodicTerm[]; V: PeriodicTerm[] } {
    const { reproduction, field, bindings, clock } = this.forced;
    const { infected } = reproduction.equations;
    const m = infected.length;
    const all = this.forced.linearise(cycle, states);
    const linearise = reproduction.lineariser(field, bindings, clock);
    const entries = cycle.sample(clock, (node) => {
      const { F, V } = linearise(Float64Array.from(states, (state) => state[node]));
      if (cycle === this.first) reproduction.checkSigns(F, V);
      return F;
    });
    const terms = restricted(all, infected);
    const F = [...entries].flatMap(([k, total]): PeriodicTerm[] => {
      const [row, column] = [Math.floor(k / m), k % m];
      const past = terms.filter(
        (term) =>
          term.row === row && term.column === column && term.transfer?.kind === "delay" && meanOf(term.values) > 0,
      );
      const values = total.map((value, node) => past.reduce((rest, term) => rest - term.values[node], value));
      if (values.some((value, node) => value < -1e-9 * total[node])) throw new ModelError(UNCLEAR_DELAY);
      return [{ row, column, values }, ...past];
    });
    return { F, V: [...F, ...scaled(terms, -1)] };
  }

  /** F is read with past values at the present ones, which is wrong for an uninfected state that moves. */
  private checkDelays(states: readonly Samples[]): void {
    const { signals, symbolic } = this.system;
    const wide = signals?.system.symbolic?.equations.states;
    if (!wide) return;
    const read = statesIn(symbolic.equations.infected.map((i) => wide[i].rhs)).flatMap(
      (k) => signals.list[k - states.length] ?? [],
    );
    const moves = (samples: Samples): boolean =>
      samples.some((value) => Math.abs(value - samples[0]) > 1e-12 * Math.abs(value));
    if (read.some(({ state }) => moves(states[state]))) throw new ModelError(UNCLEAR_DELAY);
  }

  /** Where the cycle is too coarse, R0 is NaN, or there is not even a disease-free solution. */
  private on(cycle: Cycle): Omit<Seasonal, "nodes"> | undefined {
    const { reproduction, period } = this.forced;
    const { infected } = reproduction.equations;
    const m = infected.length;
    const fresh = cycle.count <= Math.max(MOST_FRESH_NODES, this.first.count);
    const states = this.hosts.on(cycle, fresh);
    if (!states) {
      this.found.clear();
      return undefined;
    }
    this.checkDelays(states);
    const { F, V } = this.split(cycle, states);
    const means = reproduction.generationOf(meanMatrix(F, m), meanMatrix(V, m));
    const links = means.F.map((entry, k) => entry + Math.abs(means.V[k]));
    const radii = irreducibleBlocks(links, m).map((block) => {
      const [f, v, k] = [means.F, means.V, means.K].map((matrix) => submatrix(matrix, m, block));
      if (f.every((entry) => entry === 0)) return 0;
      const r0 = spectralRadius(k, block.length);
      const vector = perronVector(f, v, r0, block.length);
      const ordinary = !this.system.signals && block.every((i) => this.system.orders[infected[i]] === 1);
      const equations = new PeriodicEquations(cycle, vector);
      const pencil: Pencil = {
        cycle,
        equations,
        F: restricted(F, block),
        V: restricted(V, block),
        mean: { r0, vector },
        ordinary,
      };
      const last = this.found.get(`${block}`);
      const found = (last && refine(pencil, last)) ?? (fresh ? follow(pencil) : undefined);
      this.found.set(`${block}`, found);
      return found?.r0 ?? NaN;
    });
    return { r0: Math.max(...radii), period, means, diseaseFree: Float64Array.from(states, meanOf) };
  }

  /** R0 on a given number of nodes, so that it is smooth in the parameters. */
  withNodes(count: number): number {
    return this.on(this.forced.cycle(count))?.r0 ?? NaN;
  }

  converge(warnings: Diagnostic[]): Seasonal {
    const { forced, first, hosts } = this;
    warnings.push(...forced.warnings);
    const tolerance = forced.switches.length > 0 ? SWITCHED_TOLERANCE : SMOOTH_TOLERANCE;
    const most = Math.min(MOST_NODES, MOST_ENTRIES / forced.field.size ** 2);
    let [latest, change, nodes, count] = [this.on(first), NaN, first.count, first.count];
    do {
      count *= 2;
      const finer = this.on(forced.cycle(count));
      const step = finer && latest ? Math.abs(finer.r0 - latest.r0) / (finer.r0 || 1) : NaN;
      // A switch's place in its cell changes with the nodes, so one step can be small by chance.
      change = forced.switches.length > 0 ? Math.max(step, change / 4 || 0) : step;
      if (!(change < 1e-6) && count <= MOST_FRESH_NODES) nodes = count;
      latest = finer;
    } while (!(change <= tolerance) && 2 * count <= most);
    if (!latest) throw new ModelError(NO_CYCLE);
    if (!(change <= USELESS)) throw new ModelError("the seasons are too harsh for R0 to be computed. Soften them.");
    if (change > ROUGH) {
      warnings.push(
        warning(
          "rough-r0",
          `The forcing changes so abruptly that R0 has a relative error of about ${brief(change, 1)}.`,
        ),
      );
    }
    warnings.push(...forced.reproduction.caveats(hosts.meanField, forced.bindings, hosts.rest));
    return { ...latest, nodes };
  }
}

export function seasonalR0(system: Epidemic, period: number, warnings: Diagnostic[]): Seasonal {
  return new SeasonalOperator(system, period).converge(warnings);
}

export function seasonalR0With(system: Epidemic, period: number, nodes: number): number {
  return new SeasonalOperator(system, period).withNodes(nodes);
}
