import type { Nodes } from "../methods/method.js";
import { closedPopulations, sumOver } from "../problem/conserved.js";
import type { Problem } from "../problem/problem.js";
import type { Archive } from "../support/archive.js";
import type { Diagnostic } from "../support/diagnostics.js";
import { warning } from "../support/diagnostics.js";
import { brief } from "../support/rounding.js";

const NOTABLE_LEAK = 1e-4;

/** Flows between states cancel in their sum only if the states share one order. Watches the totals that lack one. */
export class LeakWatch {
  private readonly totals: { readonly group: number[]; readonly first: number; furthest: number }[] = [];

  constructor(private readonly problem: Problem) {
    const { highest, orders, initial } = problem;
    if (problem.space || highest.every((order) => order === highest[0])) return;
    const members = [...highest.keys()].filter((i) => orders[i] === highest[i]);
    for (const group of closedPopulations(problem, members)) {
      this.totals.push({ group, first: sumOver(group, initial), furthest: sumOver(group, initial) });
    }
  }

  persist(archive: Archive): void {
    archive.keep(this, "totals");
  }

  watch({ t, y, rows }: Nodes, firstEvent = Infinity): void {
    const { states } = this.problem;
    for (const total of this.totals) {
      // A jump may change the total on purpose.
      for (let row = 0; row < rows && t[row] < firstEvent; row++) {
        const sum = sumOver(total.group, y, row * states.length);
        if (Math.abs(sum - total.first) > Math.abs(total.furthest - total.first)) total.furthest = sum;
      }
    }
  }

  warnings(): Diagnostic[] {
    return this.totals.flatMap(({ group, first, furthest }) => {
      if (Math.abs(furthest - first) <= NOTABLE_LEAK * Math.abs(first)) return [];
      const name = group.length > 12 ? "the sum of the states" : group.map((i) => this.problem.states[i]).join(" + ");
      const drift = `${name} should stay at ${brief(first, 6)}, but reaches ${brief(furthest, 6)}`;
      return warning("leak", `unequal orders make a closed population leak: ${drift}. Give these states one order.`);
    });
  }
}
