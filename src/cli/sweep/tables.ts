import type { Cell } from "../../data/table.js";
import type { SweepTable, SweepTableName } from "../../results/tables/sweep.js";
import { SWEEP_TABLES, sweepDetails } from "../../results/tables/sweep.js";
import { OptionError } from "../../support/errors.js";
import type { Plan } from "../../sweep/plan.js";
import { checkRankable, type SweepResult } from "../../sweep/result.js";
import { type PlacedBatch, runsOf, type SweepRun } from "../../sweep/runs.js";
import type { Destination } from "../output.js";
import { ClosedPipe, TableOutput } from "../output.js";
import type { SweepFlags } from "./flags.js";

/** The tables that a sweep can give besides that of its runs. */
const EXTRA_TABLES = ["trajectories", "bands", "prcc", "summary"] as const;

interface Table extends SweepTable {
  readonly output: TableOutput;
}

function* rowsOfBatch(
  plan: Plan,
  batch: PlacedBatch,
  rowsOfRun: (run: SweepRun) => Iterable<Cell[]>,
): Generator<Cell[]> {
  for (const run of runsOf(plan, batch)) yield* rowsOfRun(run);
}

/** The files that tables go to, that of --out first. */
export function tableFiles(flags: SweepFlags): string[] {
  return [flags.out, ...EXTRA_TABLES.map((name) => flags[name])].filter((file) => typeof file === "string");
}

/** The tables that the flags ask for. */
export class Tables {
  private tables: Table[];
  private started = false;

  constructor(
    private readonly plan: Plan,
    private readonly flags: SweepFlags,
    levels: readonly number[],
  ) {
    if (flags.prcc) checkRankable(plan.spec.reports);
    if (flags.histogram) checkRankable(plan.spec.reports, "a histogram");
    const [main, second] = EXTRA_TABLES.filter((name) => flags[name] === true);
    if (second) throw new OptionError(`only one table can be printed. Give --${main} or --${second} a file.`);
    const open = (name: SweepTableName, destination: Destination): Table => {
      const table = SWEEP_TABLES[name](plan, levels);
      return { ...table, output: new TableOutput(table.columns, destination) };
    };
    this.tables = [
      open(main ?? "runs", flags),
      ...EXTRA_TABLES.flatMap((name) => (typeof flags[name] === "string" ? [open(name, { out: flags[name] })] : [])),
    ];
  }

  get files(): string[] {
    return tableFiles(this.flags);
  }

  add(batch: PlacedBatch): Promise<void> {
    this.started = true;
    return this.each(async ({ output, rowsOfRun }) => {
      if (!rowsOfRun) return;
      await output.addAll(rowsOfBatch(this.plan, batch, rowsOfRun), () => this.plan.throwIfAborted());
      await output.drain();
    });
  }

  /** The bands and the correlations need the `result`. */
  finish(result: SweepResult | undefined): Promise<void> {
    return this.each(async ({ output, rowsOfResult }) => {
      await output.addAll(rowsOfResult?.(result as SweepResult) ?? []);
      await output.finish(true, sweepDetails(this.plan));
    });
  }

  /** Keeps the rows of a sweep that has stopped early. */
  breakOff(): Promise<void> {
    return this.each(async ({ output, rowsOfRun }) => {
      if (this.started && rowsOfRun) await output.finish(false);
    });
  }

  /** If the reader of standard output goes, as `head` does, files that were asked for are still made. */
  private async each(write: (table: Table) => Promise<void>): Promise<void> {
    for (const table of this.tables) {
      try {
        await write(table);
      } catch (error) {
        if (!(error instanceof ClosedPipe) || (this.tables.length === 1 && !this.flags.plot)) throw error;
        this.tables = this.tables.filter((other) => other !== table);
      }
    }
  }
}
