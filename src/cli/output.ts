import { fstatSync, writeSync } from "node:fs";
import { extname } from "node:path";
import { setImmediate } from "node:timers/promises";
import { apartFrom, type Cell } from "../data/table.js";
import type { Figure } from "../plot/figure.js";
import type { Format } from "../plot/render.js";
import { CSV, JSON_TABLE, type TableFormat } from "../results/tables/formats.js";
import type { Table } from "../results/tables/table.js";
import { texFormat } from "../results/tables/tex.js";
import type { Warn } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import type { AtomicFile } from "../support/files/atomic-file.js";
import { reasonOf, WriteError } from "../support/files/paths.js";
import { type PlotFlags, styleOf } from "./flags/plot.js";
import type { ParquetEncoder } from "./parquet.js";
import { clearProgress, notify, notifyFailure, printable, standardStream, warnOf } from "./terminal.js";

/** Text is handed over in pieces of about this many characters. */
const BATCH = 1 << 16;
/** Or after this many milliseconds, where rows come slowly. */
const PATIENCE = 200;
/** A group of rows in Parquet has about so many cells, and at least so many rows. */
const [GROUP_CELLS, GROUP_ROWS] = [1 << 18, 256];

/** The reader of standard output has gone, as `head` does. The command then ends quietly. */
export class ClosedPipe extends Error {}

/** What an empty pipe takes without making its writer wait, deaf to Ctrl-C. */
const PIPE_BYTES = process.platform === "linux" ? 1 << 16 : 1 << 12;

let printed = false;

/** Writes a short first text to a file or a pipe without Node's stream. Returns the bytes that were taken. */
function writeDirectly(bytes: Buffer): number {
  if (printed || bytes.length > PIPE_BYTES) return 0;
  try {
    return fstatSync(1).isCharacterDevice() ? 0 : writeSync(1, bytes);
  } catch {
    // The stream will wait, or tell what is wrong.
    return 0;
  }
}

/** Writes to standard output, and resolves once it has been taken. */
export async function print(text: string): Promise<void> {
  const bytes = Buffer.from(printable(text));
  const taken = writeDirectly(bytes);
  printed = true;
  if (taken === bytes.length) return;
  const stream = standardStream("stdout");
  if (stream.isTTY) clearProgress();
  return new Promise((resolve, reject) => {
    stream.write(bytes.subarray(taken), (error) => {
      if (!error) resolve();
      else if (["EPIPE", "ECONNRESET"].includes((error as NodeJS.ErrnoException).code ?? "")) reject(new ClosedPipe());
      else reject(new WriteError(`cannot write to standard output: ${reasonOf(error)}.`));
    });
  });
}

/** Where a result goes: to the file `out`, or else to standard output. */
export interface Destination {
  readonly out?: string;
  readonly json?: boolean;
}

/** Whether the result is wanted as JSON, by --json or by the ending of --out. */
export function wantsJson({ out, json }: Destination): boolean {
  const isJsonPath = extname(out ?? "").toLowerCase() === ".json";
  if (json && out !== undefined && !isJsonPath) {
    throw new OptionError(`--out: with --json, expected a file name that ends in .json, got "${out}".`);
  }
  return json === true || isJsonPath;
}

export function wantsTex({ out = "" }: Destination): boolean {
  return extname(out).toLowerCase() === ".tex";
}

/** A draft's name needs Node's crypto module, which takes longer to load than a small model does to solve. */
async function openFile(path: string): Promise<AtomicFile> {
  const { AtomicFile } = await import("../support/files/atomic-file.js");
  return new AtomicFile(path, notifyFailure);
}

/** Writes a file at once, or beside its place if it is not `whole`. Returns where it is. */
export async function writeFile(path: string, content: string | Uint8Array, whole = true): Promise<string> {
  const file = await openFile(path);
  await file.write(content);
  return file.finish(whole);
}

/** Writes a report, whole or in pieces, to the file `out`, or to standard output. */
export async function emit(text: string | Iterable<string>, out: string | undefined): Promise<void> {
  const file = out === undefined ? undefined : await openFile(out);
  for (const piece of typeof text === "string" ? [text] : text) await (file?.write(printable(piece)) ?? print(piece));
  await file?.finish(true);
}

/** The rows that are waiting to be written. */
interface Pending {
  readonly isFull: boolean;
  /** `index` counts rows from 0. */
  add(cells: readonly Cell[], index: number): void;
  /** Hands them over. With `details`, the table ends there. */
  take(details?: Readonly<Record<string, unknown>>): string | Promise<Uint8Array>;
}

class PendingText implements Pending {
  private text: string;

  constructor(
    private readonly format: TableFormat,
    columns: readonly string[],
  ) {
    this.text = format.header(columns);
  }

  get isFull(): boolean {
    return this.text.length >= BATCH;
  }

  add(cells: readonly Cell[], index: number): void {
    this.text += this.format.row(cells, index);
  }

  take(details?: Readonly<Record<string, unknown>>): string {
    const { text } = this;
    this.text = "";
    return details ? text + this.format.footer(details) : text;
  }
}

class PendingParquet implements Pending {
  private readonly names: string[] = [];
  private columns: Cell[][];
  private encoder: ParquetEncoder | undefined;

  constructor(
    names: readonly string[],
    private readonly texts: Table["texts"],
  ) {
    // Parquet finds a column by its name.
    const taken = new Set<string>();
    for (const name of names) {
      this.names.push(taken.has(name) ? apartFrom([...names, ...this.names], [name])[0] : name);
      taken.add(name);
    }
    this.columns = names.map(() => []);
  }

  get isFull(): boolean {
    return this.columns[0].length >= Math.max(GROUP_ROWS, GROUP_CELLS / this.columns.length);
  }

  add(cells: readonly Cell[]): void {
    for (let k = 0; k < cells.length; k++) this.columns[k].push(cells[k]);
  }

  async take(details?: object): Promise<Uint8Array> {
    const { columns } = this;
    this.columns = columns.map(() => []);
    this.encoder ??= new (await import("./parquet.js")).ParquetEncoder(this.names, this.texts);
    return this.encoder.encode(columns, details);
  }
}

/** Streams a table to a file, in the format of its ending, or to standard output. */
export class TableOutput {
  private readonly pending: Pending;
  private readonly out: string | undefined;
  private file: Pick<AtomicFile, "write" | "finish"> | undefined;
  rows = 0;
  private due = performance.now() + PATIENCE;

  constructor(columns: readonly string[], destination: Destination, { numerals, texts }: Partial<Table> = {}) {
    const format = wantsJson(destination) ? JSON_TABLE : wantsTex(destination) ? texFormat(numerals) : CSV;
    const isParquet = extname(destination.out ?? "").toLowerCase() === ".parquet";
    this.pending = isParquet ? new PendingParquet(columns, texts) : new PendingText(format, columns);
    this.out = destination.out;
  }

  /** Writes text to this file in place of a draft. It may have the header and so many rows already. */
  appendTo(file: Pick<AtomicFile, "write" | "finish">, rows?: number): void {
    this.file = file;
    if (rows === undefined) return;
    this.pending.take();
    this.rows = rows;
  }

  add(cells: readonly Cell[]): void {
    this.pending.add(cells, this.rows++);
  }

  /** Adds any number of rows in flat memory. `between` is called after each piece, and may throw to stop. */
  async addAll(rows: Iterable<readonly Cell[]>, between?: () => void): Promise<void> {
    for (const row of rows) {
      this.add(row);
      if (!this.pending.isFull) continue;
      await this.flush();
      // A write to standard output may be done at once, and a signal is heard only when the event loop turns.
      await setImmediate();
      between?.();
    }
  }

  /** Hands over what has piled up. Awaiting this keeps memory flat when the reader is slow. */
  async drain(): Promise<void> {
    const isLate = this.pending instanceof PendingText && performance.now() > this.due;
    if (this.pending.isFull || isLate) await this.flush();
  }

  async flush(details?: Readonly<Record<string, unknown>>): Promise<void> {
    const content = await this.pending.take(details);
    this.due = performance.now() + PATIENCE;
    if (this.out === undefined) return print(content as string);
    this.file ??= await openFile(this.out);
    return this.file.write(content);
  }

  /** Ends the table. A file that is not `whole` gets a name that says so, and leaves an existing one alone. */
  async finish(whole: boolean, details: Readonly<Record<string, unknown>> = {}): Promise<void> {
    await this.flush({ complete: whole, ...details });
    const path = await this.file?.finish(whole);
    if (path && !whole) notify(`The part that was done is in ${path}.`);
  }
}

export async function writeTable(table: Table, destination: Destination, whole = true): Promise<void> {
  const output = new TableOutput(table.columns, destination, table);
  await output.addAll(table.rows);
  await output.finish(whole, table.details);
}

/** The codes that tell of a figure whose text would not say what was written. */
const MISPRINTS = ["missing-glyphs", "right-to-left"];

/** Draws a figure in the file of --plot, or beside it if it is not `whole`. The code that draws is loaded no sooner. */
export async function writePlot(flags: PlotFlags, figure: Figure, whole = true): Promise<void> {
  const path = flags.plot as string;
  const { toBytes } = await import("../plot/render.js");
  const style = styleOf(flags);
  let isLegible = true;
  const warn: Warn = (doubt) => {
    if (!MISPRINTS.includes(doubt.code)) return style.warn(doubt);
    isLegible = false;
    notifyFailure(doubt.wording);
  };
  const bytes = await toBytes(figure, { ...style, warn }, extname(path).slice(1).toLowerCase() as Format);
  const written = await writeFile(path, bytes, whole && isLegible);
  if (!whole || !isLegible) notify(`The part that was done is drawn in ${written}.`);
}

/** Writes a result's text, its figure for --plot, and its table where --out names a table's file. */
export async function writeFindings(
  flags: PlotFlags & Destination,
  text: string,
  table: Table,
  draw: () => Figure,
  warnings: readonly string[],
): Promise<void> {
  // The plot comes first, as a reader of the text may hang up. The text follows even if it fails.
  try {
    if (flags.plot !== undefined) await writePlot(flags, draw());
  } finally {
    warnOf(warnings);
    const isText = ["", ".txt", ".json"].includes(extname(flags.out ?? "").toLowerCase());
    if (!isText) await writeTable(table, flags);
    await emit(text, isText ? flags.out : undefined);
  }
}
