// solve --checkpoint and --resume. The table is flushed before each checkpoint, which notes its length. A run that
// resumes cuts the table back to that, so no row is lost or doubled.
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { METHODS } from "../../methods/table.js";
import { inputAt } from "../../problem/inputs.js";
import type { Model } from "../../problem/model.js";
import type { Problem } from "../../problem/problem.js";
import { readInputs } from "../../problem/read-inputs.js";
import type { Chunks } from "../../solve/chunks.js";
import { packRun, unpackRun } from "../../solve/live/saved-run.js";
import type { SolveOptions } from "../../solve/options.js";
import type { Run } from "../../solve/run.js";
import { checkOpenEnded, resolveSettings, type Settings } from "../../solve/settings.js";
import { Archive, type Saved } from "../../support/archive.js";
import { refer, say } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import { GrowingFile, type Mark } from "../../support/files/growing-file.js";
import { Lock } from "../../support/files/lock.js";
import { statOf } from "../../support/files/paths.js";
import { rounded } from "../../support/rounding.js";
import { type TableOutput, writeFile } from "../output.js";
import { notify } from "../terminal.js";
import type { SolveFlags } from "./flags.js";
import type { Rows } from "./rows.js";

/** Checkpoints are at least so many milliseconds apart, and take at most this share of the time. */
const LEAST_MILLISECONDS = 1000;
const MOST_SHARE = 0.01;

/** What a run was asked for. A run that resumes may leave all of it out. */
export interface Request {
  readonly options: SolveOptions;
  readonly names: readonly string[];
  readonly rows: Rows;
  readonly rowFlags: Pick<SolveFlags, "times" | "samples" | "after">;
}

interface State extends Request {
  readonly end: number;
  readonly steps: number | undefined;
  readonly run: Saved;
  readonly chunks: Saved;
  readonly table: { readonly name: string; readonly rows: number; readonly mark: Mark } | undefined;
}

export class Checkpoint {
  private due = 0;
  private file: GrowingFile | undefined;

  private constructor(
    private readonly model: Model,
    private readonly flags: SolveFlags & { readonly checkpoint: string },
    /** Set where the run resumes. */
    readonly saved: State | undefined,
  ) {}

  static async open(model: Model, flags: SolveFlags, path: string): Promise<Checkpoint> {
    checkOpenEnded(flags, "a run with checkpoints", model);
    if (/\.parquet$/i.test(flags.out ?? ""))
      throw new OptionError("a Parquet file cannot be appended to. With --checkpoint, write .csv.");
    const lock = await Lock.take(path);
    process.once("exit", () => lock.release());
    const exists = statOf(path) !== undefined;
    if (exists && !flags.resume)
      throw new OptionError(`${path} exists. Add --resume to go on from it, or delete it to start again.`);
    if (!exists && flags.resume) {
      if (flags.out !== undefined && statOf(flags.out))
        throw new OptionError(`nothing to resume: there is no ${path}. Leave out --resume to replace ${flags.out}.`);
      notify(`There is no ${path}, so the run starts from the beginning.`);
    }
    if (exists && flags.plot !== undefined)
      throw new OptionError(
        "--plot would draw only the part after the checkpoint. Leave it out, or solve without --resume.",
      );
    return new Checkpoint(
      model,
      { ...flags, checkpoint: path },
      exists ? unpackRun<State>("checkpoint", model, readFileSync(path), path) : undefined,
    );
  }

  private differs(name: string): OptionError {
    return new OptionError(
      say`${refer(name)} is not as in the run that ${this.flags.checkpoint} is from. Leave it out.`,
    );
  }

  /** The options to solve with. Only the end may be new, and the inputs after the old end. */
  optionsFor(given: SolveOptions): SolveOptions {
    const { saved, model } = this;
    if (!saved) return given;
    const { tEnd, inputs, ...fixed } = given;
    for (const [name, value] of Object.entries(fixed))
      if (!isDeepStrictEqual(value, saved.options[name as keyof SolveOptions])) throw this.differs(name);
    const [before, now] = [saved.options, { ...saved.options, ...given }].map((options) => readInputs(model, options));
    for (const name of new Set([...before.keys(), ...now.keys()])) {
      const [a, b] = [before.get(name), now.get(name)];
      const agree = (time: number): boolean => time > saved.end || (a && inputAt(a, time)) === (b && inputAt(b, time));
      if (!a || !b || a.held !== b.held || ![a.times, b.times, [saved.end]].every((times) => times.every(agree)))
        throw this.differs("inputs");
    }
    return { ...saved.options, ...given };
  }

  /** The columns stay. So does the spacing of the rows, unless others are asked for. */
  requestFor(request: Request): Request {
    const { saved, flags } = this;
    if (!saved) return request;
    if (flags.columns && !isDeepStrictEqual(request.names, saved.names)) throw this.differs("columns");
    const isSame = Object.entries(request.rowFlags).every(
      ([name, value]) => value === undefined || isDeepStrictEqual(value, saved.rowFlags[name as "times"]),
    );
    return { ...(isSame ? saved : request), options: request.options, names: saved.names };
  }

  /** Equal steps keep their length, so a later end must be at the end of one. */
  settingsFor(problem: Problem, options: SolveOptions): Partial<Settings> {
    const { saved } = this;
    const { start, end } = problem;
    if (saved && end < saved.end)
      throw new OptionError(`the run goes up to t = ${saved.end}. --t-end can extend it, but not shorten it.`);
    const { times, samples, after } = this.flags;
    if (saved?.rows.times && end > saved.end && (times ?? samples ?? after) === undefined)
      throw new OptionError(`the run's --times end by t = ${saved.end}. Give --times or --samples for the rest.`);
    if (!saved?.steps) return { history: "soe" };
    const panel = METHODS[resolveSettings(problem, options).method].interpolant.nodes.length - 1;
    const length = (panel * (saved.end - start)) / saved.steps;
    const pieces = (end - start) / length;
    if (Math.abs(pieces - Math.round(pieces)) <= 1e-14 * pieces)
      return { history: "soe", steps: panel * Math.round(pieces), warnings: [] };
    const near = rounded(start + Math.ceil(pieces) * length, 16);
    throw new OptionError(`the run's steps cannot end at t = ${end}, as they keep their length. Try --t-end ${near}.`);
  }

  /** Has the table grow in its own file. A table under a new name starts at the checkpoint. */
  attach(table: TableOutput): void {
    const { out } = this.flags;
    if (out === undefined) return;
    const earlier = this.saved?.table;
    const isNew = this.saved !== undefined && earlier?.name !== basename(out) && !statOf(out);
    if (this.saved && !earlier && !isNew)
      throw new OptionError(`${out} is not the table of this run, and would be overwritten. Choose another name.`);
    this.file = new GrowingFile(out, isNew ? undefined : earlier?.mark);
    table.appendTo(this.file, isNew ? undefined : earlier?.rows);
  }

  /** Call after each chunk's rows are added. */
  async update(request: Request, run: Run, chunks: Chunks, table: TableOutput): Promise<void> {
    const began = performance.now();
    const isLast = run.aborted || run.stopped || run.time === run.problem.end;
    if ((began < this.due && !isLast) || !chunks.canSave) return;
    const { out, checkpoint } = this.flags;
    await table.flush();
    const written = this.file && { name: basename(out as string), rows: table.rows, mark: await this.file.mark() };
    const state = { ...request, end: run.problem.end, steps: run.settings.steps, table: written };
    await writeFile(
      checkpoint,
      packRun("checkpoint", this.model, { ...state, run: Archive.of(run), chunks: Archive.of(chunks) } satisfies State),
    );
    this.due = performance.now() + Math.max(LEAST_MILLISECONDS, (performance.now() - began) / MOST_SHARE);
  }
}
