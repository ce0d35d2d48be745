import { createHash } from "node:crypto";
import { appendFileSync } from "node:fs";
import { type FileHandle, open, rm, truncate } from "node:fs/promises";
import { OptionError } from "../../errors.js";
import type { Plan } from "../plan.js";
import type { PlacedBatch } from "../runs.js";
import { SweepError } from "./executor.js";
import { decodeBatch, encodeBatch, release } from "./wire.js";

/** Runs from `first` on that nobody has taken. */
export interface Stretch {
  first: number;
  count: number;
}

const FORMAT = "fracsolve-sweep-resume";
const FORMAT_VERSION = 1;
const CHECK_LENGTH = 16;
const NEWLINE = 10;

interface Header {
  readonly format: string;
  readonly version: number;
  /** The release that began the sweep. Any later one continues it. */
  readonly release: string;
  /** All that the results depend on, by the name that a refusal gives it. */
  readonly sweep: Readonly<Record<string, unknown>>;
}

/** Where a finished batch stands in the file. */
interface Entry {
  readonly count: number;
  readonly offset: number;
  readonly length: number;
}

function digest(data: string | Buffer): string {
  return createHash("sha256").update(data).digest("hex").slice(0, CHECK_LENGTH);
}

function headerOf({ model, design, protocol }: Plan): Header {
  const { solver, reports: report, trajectories, times, samples } = protocol;
  const vary = design.axes.map(({ name, given }) => [name, given]);
  const points = { vary, sample: design.sample, seed: design.seed };
  const sweep = { ...points, ...solver, report, trajectories, times, samples };
  const text = (model.source as string).replaceAll("\r\n", "\n");
  return { format: FORMAT, version: FORMAT_VERSION, release: release(), sweep: { model: digest(text), ...sweep } };
}

function checkHeader(path: string, line: Buffer, { sweep }: Header): void {
  let found: Header | undefined;
  try {
    found = JSON.parse(line.toString());
  } catch {
    // It is refused below.
  }
  if (found?.format !== FORMAT) throw new OptionError(`${path} is not the resume file of a sweep. Move it away.`);
  const afresh = `or delete ${path} to start afresh`;
  if (found.version !== FORMAT_VERSION || !found.sweep) {
    throw new OptionError(`cannot resume: a later release of fracsolve began this sweep. Use that one, ${afresh}.`);
  }
  const before = found.sweep;
  const changed = Object.keys({ ...sweep, ...before })
    .filter((key) => JSON.stringify(sweep[key]) !== JSON.stringify(before[key]))
    .map((key) => (key === "model" ? "the model" : `the option ${key}`));
  if (changed.length === 0) return;
  throw new OptionError(`cannot resume: ${changed.join(" and ")} changed since the sweep began. Undo that, ${afresh}.`);
}

/** Each line with its line break, which only the last can lack. */
async function* linesOf(file: FileHandle): AsyncGenerator<Buffer, void> {
  let parts: Buffer[] = [];
  for await (const chunk of file.createReadStream({ start: 0, autoClose: false }) as AsyncIterable<Buffer>) {
    let from = 0;
    for (let end = chunk.indexOf(NEWLINE); end >= 0; from = end + 1, end = chunk.indexOf(NEWLINE, from)) {
      yield Buffer.concat([...parts, chunk.subarray(from, end + 1)]);
      parts = [];
    }
    if (from < chunk.length) parts.push(chunk.subarray(from));
  }
  if (parts.length > 0) yield Buffer.concat(parts);
}

/** The batch on a line, unless a kill or a crash has damaged it. */
function parseLine(line: Buffer): PlacedBatch | undefined {
  const json = line.subarray(CHECK_LENGTH + 1, -1);
  if (line.toString("latin1", 0, CHECK_LENGTH) !== digest(json)) return undefined;
  return decodeBatch<PlacedBatch>(JSON.parse(json.toString()));
}

/** False for a resume file that ends before its first batch, as after an early kill. */
export async function holdsWork(path: string): Promise<boolean> {
  const file = await open(path).catch(() => undefined);
  try {
    if (!file || !(await file.stat()).isFile()) return true;
    let lines = 0;
    for await (const line of linesOf(file)) if (lines++ > 0 || !line.includes(FORMAT)) return true;
    return false;
  } finally {
    await file?.close();
  }
}

/**
 * The resume file. Its first line says which sweep it is of. Each further line is a checksum and a batch as JSON,
 * appended as soon as the batch is finished, in whatever order that is.
 */
export class Journal {
  /** The batches that were found on opening, by their first run. */
  private readonly entries = new Map<number, Entry>();

  private constructor(
    private readonly path: string,
    private readonly file: FileHandle,
    private readonly plan: Plan,
  ) {}

  /** Starts the file, or continues it and counts its runs as done. */
  static async open(path: string, plan: Plan): Promise<Journal> {
    const file = await open(path, "a+").catch((error: Error) => {
      throw new OptionError(`cannot open the resume file: ${error.message}.`);
    });
    try {
      if (!(await file.stat()).isFile()) throw new OptionError(`the resume file ${path} is not a regular file.`);
      const journal = new Journal(path, file, plan);
      await journal.load();
      return journal;
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  private async load(): Promise<void> {
    const header = headerOf(this.plan);
    const taken = new Uint8Array(this.plan.design.runs);
    let offset = 0;
    for await (const line of linesOf(this.file)) {
      if (offset === 0) checkHeader(this.path, line, header);
      if (line.at(-1) !== NEWLINE) break;
      const batch = parseLine(line);
      // Batches overlap if two processes have resumed at once.
      if (batch && !taken.subarray(batch.first, batch.first + batch.count).includes(1)) {
        taken.fill(1, batch.first, batch.first + batch.count);
        this.entries.set(batch.first, { count: batch.count, offset, length: line.length });
        this.plan.count(batch);
      }
      offset += line.length;
    }
    await truncate(this.path, offset);
    if (offset === 0) this.write(JSON.stringify(header));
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
    const batch = parseLine(buffer);
    if (batch?.first !== first) throw new SweepError(`${this.path} was changed while the sweep was using it.`);
    return batch;
  }

  append(batch: PlacedBatch): void {
    const json = JSON.stringify(encodeBatch(batch));
    this.write(`${digest(json)} ${json}`);
  }

  private write(line: string): void {
    try {
      appendFileSync(this.file.fd, `${line}\n`);
    } catch (cause) {
      throw new SweepError(`cannot write ${this.path}: ${(cause as Error).message}.`, { cause });
    }
  }

  /** Closes the file, and removes it if it holds no work. */
  async close(): Promise<void> {
    await this.file.close();
    if (this.plan.done === 0) await rm(this.path, { force: true });
  }
}
