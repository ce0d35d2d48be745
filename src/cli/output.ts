import { fstatSync, writeSync } from "node:fs";
import { extname } from "node:path";
import { setImmediate } from "node:timers/promises";
import type { Cell } from "../data/table.js";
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
import { clearProgress, notify, notifyFailure, printable, standardStream, warnOf } from "./terminal.js";

/** Text is handed over in pieces of about this many characters. */
const BATCH = 1 << 16;
/** Or after this many milliseconds, where rows come slowly. */
const PATIENCE = 200;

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

/** Writes a report to the file `out`, or to standard output. */
export async function emit(text: string, out: string | undefined): Promise<void> {
  await (out === undefined ? print(text) : writeFile(out, printable(text)));
}

/** Streams a table to a .csv, .json or .tex file, or to standard output. */
export class TableOutput {
  private readonly format: TableFormat;
  private readonly out: string | undefined;
  private file: AtomicFile | undefined;
  private pending: string;
  private rows = 0;
  private due = performance.now() + PATIENCE;

  constructor(columns: readonly string[], destination: Destination, numerals?: Table["numerals"]) {
    this.format = wantsJson(destination) ? JSON_TABLE : wantsTex(destination) ? texFormat(numerals) : CSV;
    this.out = destination.out;
    this.pending = this.format.header(columns);
  }

  add(cells: readonly Cell[]): void {
    this.pending += this.format.row(cells, this.rows++);
  }

  /** Adds any number of rows in flat memory. `between` is called after each piece, and may throw to stop. */
  async addAll(rows: Iterable<readonly Cell[]>, between?: () => void): Promise<void> {
    for (const row of rows) {
      this.add(row);
      if (this.pending.length < BATCH) continue;
      await this.flush();
      // A write to standard output may be done at once, and a signal is heard only when the event loop turns.
      await setImmediate();
      between?.();
    }
  }

  /** Hands over what has piled up. Awaiting this keeps memory flat when the reader is slow. */
  async drain(): Promise<void> {
    if (this.pending.length >= BATCH || performance.now() > this.due) await this.flush();
  }

  private async flush(): Promise<void> {
    const text = this.pending;
    this.pending = "";
    this.due = performance.now() + PATIENCE;
    if (this.out === undefined) return print(text);
    this.file ??= await openFile(this.out);
    return this.file.write(text);
  }

  /** Ends the table. A file that is not `whole` gets a name that says so, and leaves an existing one alone. */
  async finish(whole: boolean, details: Readonly<Record<string, unknown>> = {}): Promise<void> {
    this.pending += this.format.footer({ complete: whole, ...details });
    await this.flush();
    const path = await this.file?.finish(whole);
    if (path && !whole) notify(`The part that was done is in ${path}.`);
  }
}

export async function writeTable(
  { columns, rows, details, numerals }: Table,
  destination: Destination,
  whole = true,
): Promise<void> {
  const output = new TableOutput(columns, destination, numerals);
  await output.addAll(rows);
  await output.finish(whole, details);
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

/** Writes a result's text, or its table where --out names a table's file, and its figure for --plot. */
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
    await (isText ? emit(text, flags.out) : writeTable(table, flags));
  }
}
