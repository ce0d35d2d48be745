import { ModelError } from "../../errors.js";
import { largestMagnitude } from "../../numerics/eigenvalues.js";
import { Balance } from "../equilibria/balance.js";
import { conservedTotals, type Total } from "../equilibria/totals.js";
import type { Field } from "../field.js";
import { type Cycle, doubled, meanOf, type Samples } from "./cycle.js";
import type { Forced } from "./forced.js";
import { PeriodicEquations, restricted } from "./operator.js";

const NEWTON_STEPS = 40;

/** The periodic solution without infection, by Newton's method from the state of rest under the mean rates. */
export class DiseaseFreeCycle {
  readonly meanField: Field;
  readonly rest: Float64Array;
  /** Whether the forcing leaves that state at rest. */
  private readonly still: boolean;
  private readonly start: Float64Array;
  private readonly totals: Total[];
  /** The hosts on the last cycle. */
  private last: Float64Array | undefined;

  constructor(
    private readonly forced: Forced,
    cycle: Cycle,
  ) {
    const { reproduction, bindings, field, clock } = forced;
    const { hosts, equations } = reproduction;
    this.meanField = forced.meanField(cycle);
    this.start = reproduction.uninfected(bindings);
    this.rest = reproduction.diseaseFree(this.meanField, bindings);
    const balance = new Balance(field, [...hosts, ...equations.infected], [], this.start);
    let still = true;
    cycle.each(clock, () => {
      still &&= balance.holds(this.rest, 64);
    });
    this.still = still;
    this.totals = still ? [] : this.freeTotals();
  }

  /** What the equations leave open: their conserved totals, or the size of a population whose births match its deaths. */
  private freeTotals(): Total[] {
    const { meanField, rest, start, forced } = this;
    const { hosts } = forced.reproduction;
    // What is conserved on average need not be at each moment. The check of the anchors covers that.
    const totals = conservedTotals(meanField, hosts, start);
    const grown = rest.map((value) => 1.5 * value);
    if (totals.length > 0 || !new Balance(meanField, hosts, [], start).holds(grown, 64)) return totals;
    const state = hosts.reduce((a, b) => (rest[b] > rest[a] ? b : a));
    return [{ state, weights: rest.map((_, i) => Number(hosts.includes(i))) }];
  }

  /** Each state at the cycle's nodes. */
  on(cycle: Cycle): Samples[] {
    const { forced, rest, start } = this;
    const { hosts } = forced.reproduction;
    const level = Array.from(rest, (value) => new Float64Array(cycle.count).fill(value));
    if (this.still) return level;
    const equations = new PeriodicEquations(
      cycle,
      Float64Array.from(hosts, (i) => Math.abs(rest[i]) || largestMagnitude(rest) || 1),
    );
    const join = (all: readonly Samples[]): Float64Array => Float64Array.from(hosts.flatMap((i) => [...all[i]]));
    const split = (x: Float64Array): Samples[] =>
      level.map((own, i) => (hosts.includes(i) ? equations.part(x, hosts.indexOf(i)) : own));
    const anchors = this.totals.map(({ state, weights }) => ({
      direction: join(level.map((own, i) => own.map(() => Number(i === state) / cycle.period))),
      weights: Float64Array.from(hosts, (i) => weights[i]),
      reading: "first" as const,
      target: hosts.reduce((sum, i) => sum + weights[i] * start[i], 0),
    }));
    let x = this.last?.length === (hosts.length * cycle.count) / 2 ? doubled(this.last, cycle.count / 2) : join(level);
    for (let step = 0; step < NEWTON_STEPS; step++) {
      const gaps = anchors.map((anchor) => equations.read(anchor, x) - anchor.target);
      const residual = join(forced.residuals(cycle, split(x))).map((value, k) =>
        anchors.reduce((sum, { direction }, a) => sum + gaps[a] * direction[k], value),
      );
      const excess = equations.solve(restricted(forced.linearise(cycle, split(x)), hosts), anchors, residual);
      if (!excess) break;
      const size = equations.size(excess);
      x = x.map((value, k) => value - excess[k] / Math.max(1, 2 * size));
      if (size > 1e-9) continue;
      const emptied = hosts.some((i, k) => rest[i] > 0 && meanOf(equations.part(x, k)) < 1e-6 * rest[i]);
      if (emptied || gaps.some((gap) => Math.abs(gap) > 1e-6 * largestMagnitude(start))) break;
      this.last = x;
      return split(x);
    }
    throw new ModelError("without infection the population was not found to settle on a cycle, so there is no R0.");
  }
}
