import { appendFileSync } from "node:fs";
import { type FileHandle, open, rm, truncate } from "node:fs/promises";
import { OptionError } from "../../support/errors.js";
import { copyAccess, PRIVATE } from "../../support/files/access.js";
import type { Lock } from "../../support/files/lock.js";
import { statOf } from "../../support/files/paths.js";
import type { Plan } from "../plan.js";
import type { PlacedBatch } from "../runs.js";
import { SweepError } from "./executor.js";
import {
  batchLine,
  checkHeader,
  type Header,
  headerOf,
  linesOf,
  NEWLINE,
  parseBatch,
  parseHeader,
  type SavedBatch,
  startsAsHeader,
  sweepId,
} from "./journal-lines.js";

/** Runs from `first` on that nobody has taken. */
export interface Stretch {
  first: number;
  count: number;
}

/** Where a finished batch stands in the file. */
interface Entry {
  readonly count: number;
  readonly offset: number;
  readonly length: number;
}

/** Throws if another sweep has taken this one for dead, as after a long pause. */
export function checkLock({ held, shown }: Lock): void {
  if (!held) throw new SweepError(`the lock on ${shown} is gone: another run may have taken over.`);
}

/** False for a resume file that ends before its first batch, as after an early kill. */
export async function holdsWork(path: string): Promise<boolean> {
  const file = await open(path).catch(() => undefined);
  try {
    if (!file || !(await file.stat()).isFile()) return true;
    let lines = 0;
    for await (const line of linesOf(file)) if (lines++ > 0 || !startsAsHeader(line)) return true;
    return false;
  } finally {
    await file?.close();
  }
}

/** The resume file. A batch is appended as soon as it is finished, in whatever order that is. */
export class Journal {
  /** The batches that were found on opening, by their first run. */
  private readonly entries = new Map<number, Entry>();
  private id = "";
  /** Whether a batch that names no sweep is taken to be of this one. */
  private trusting = false;

  private constructor(
    private readonly path: string,
    private readonly file: FileHandle,
    private readonly plan: Plan,
    private readonly lock: Lock,
  ) {}

  /** Starts the file, or continues it and counts its runs as done. It is as private as any of the `outputs`. */
  static async open(path: string, plan: Plan, lock: Lock, outputs: readonly string[] = []): Promise<Journal> {
    const [strictest] = outputs
      .flatMap((output) => statOf(output) ?? [])
      .sort((a, b) => (a.mode & 0o44) - (b.mode & 0o44));
    const file = await open(path, "a+", strictest && PRIVATE).catch((error: Error) => {
      throw new OptionError(`cannot open the resume file: ${error.message}.`);
    });
    try {
      if (!(await file.stat()).isFile()) throw new OptionError(`the resume file ${path} is not a regular file.`);
      const journal = new Journal(path, file, plan, lock);
      await journal.load();
      if (strictest) await copyAccess(file, strictest);
      return journal;
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  private async load(): Promise<void> {
    const { path, plan } = this;
    const wanted = headerOf(plan);
    const taken = new Uint8Array(plan.design.runs);
    let found: Header | undefined;
    let offset = 0;
    let lines = 0;
    this.id = sweepId(wanted);
    for await (const line of linesOf(this.file)) {
      if (lines === 0) found = this.readHeader(line, wanted);
      // Without a lock, two sweeps could begin one file. Nothing then tells whose an unnamed batch is.
      else if (this.trusting && startsAsHeader(line)) this.trusting = sweepId(parseHeader(line) ?? wanted) === this.id;
      if (line.at(-1) !== NEWLINE) break;
      const batch = parseBatch(line);
      if (batch && this.owns(batch) && !taken.subarray(batch.first, batch.first + batch.count).includes(1)) {
        taken.fill(1, batch.first, batch.first + batch.count);
        this.entries.set(batch.first, { count: batch.count, offset, length: line.length });
        plan.count(batch);
      }
      offset += line.length;
      lines++;
    }
    if (!found && lines > 1 && plan.done === 0) {
      throw new OptionError(
        `cannot resume: the first line of ${path} is damaged, and nothing else shows that its runs are of this sweep. ` +
          "Give the options that it began with, or delete that file to start afresh.",
      );
    }
    await truncate(path, lines > 1 ? offset : 0);
    if (lines > 1) return;
    this.id = sweepId(wanted);
    this.write(`${JSON.stringify(wanted)}\n`);
  }

  /** The header, if it is whole. Without it, the batches still say whose they are. */
  private readHeader(line: Buffer, wanted: Header): Header | undefined {
    const found = parseHeader(line);
    if (found) {
      checkHeader(this.path, found, wanted);
      this.id = sweepId(found);
      this.trusting = !found.tied;
    } else if (!startsAsHeader(line)) {
      throw new OptionError(`${this.path} is not the resume file of a sweep. Move it away.`);
    }
    return found;
  }

  private owns({ sweep, first, count, values }: SavedBatch): boolean {
    const { design, layout } = this.plan;
    const fits = first + count <= design.runs && values.length === count * layout.width;
    return fits && (sweep === undefined ? this.trusting : sweep === this.id);
  }

  /** The runs that are still to do, in order. */
  gaps(): Stretch[] {
    const gaps: Stretch[] = [];
    let next = 0;
    for (const first of [...this.entries.keys(), this.plan.design.runs].sort((a, b) => a - b)) {
      if (first > next) gaps.push({ first: next, count: first - next });
      next = first + (this.entries.get(first)?.count ?? 0);
    }
    return gaps;
  }

  /** The batch that starts at run `first`, if it was finished before. */
  async read(first: number): Promise<PlacedBatch | undefined> {
    const entry = this.entries.get(first);
    if (!entry) return undefined;
    const { buffer } = await this.file.read(Buffer.alloc(entry.length), 0, entry.length, entry.offset);
    const batch = parseBatch(buffer);
    if (batch?.first !== first || (batch.sweep ?? this.id) !== this.id)
      throw new SweepError(`${this.path} was changed while the sweep was using it.`);
    return batch;
  }

  append(batch: PlacedBatch): void {
    checkLock(this.lock);
    for (const piece of batchLine({ ...batch, sweep: this.id })) this.write(piece);
  }

  private write(text: string): void {
    try {
      appendFileSync(this.file.fd, text);
    } catch (cause) {
      throw new SweepError(`cannot write ${this.path}: ${(cause as Error).message}.`, { cause });
    }
  }

  /** Closes the file, and removes it if it holds no work. */
  async close(): Promise<void> {
    await this.file.close();
    if (this.plan.done === 0 && this.lock.held) await rm(this.path, { force: true });
  }
}
