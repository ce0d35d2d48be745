// The lines of a resume file. The first is a header in JSON. Each further one is a checksum and a batch in JSON.

import { createHash } from "node:crypto";
import type { FileHandle } from "node:fs/promises";
import { type Diagnostic, refer, say, warning } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import type { Plan } from "../plan.js";
import type { PlacedBatch } from "../runs.js";
import { STORED } from "../warnings.js";
import { outlinesOf } from "./packed-inputs.js";
import { decodeNumbers, encodeNumbers, release } from "./wire.js";

const FORMAT = "fracsolve-sweep-resume";
const FORMAT_VERSION = 1;
const HEADER_START = `{"format":"${FORMAT}"`;
const CHECK_LENGTH = 16;
const VALUES_START = '"values":"';
/** Values are coded so many at a time, since one run may not fit in a string. Base 64 needs a multiple of 3. */
const PIECE = 3 << 15;
export const NEWLINE = 10;

export interface Header {
  readonly format: string;
  readonly version: number;
  /** The release that began the sweep. Any later one continues it. */
  readonly release: string;
  /** All that the results depend on, by the name that a refusal gives it. */
  readonly sweep: Readonly<Record<string, unknown>>;
  /** Whether every batch names its sweep. Those of release 0.1.0 do not. */
  readonly tied?: boolean;
}

export interface SavedBatch extends PlacedBatch {
  /** See `sweepId`. */
  readonly sweep?: string;
}

function digest(pieces: Iterable<string | Buffer>): string {
  const hash = createHash("sha256");
  for (const piece of pieces) hash.update(piece);
  return hash.digest("hex").slice(0, CHECK_LENGTH);
}

export function sweepId({ sweep }: Header): string {
  return digest([JSON.stringify(sweep)]);
}

export function headerOf({ model, design, spec }: Plan): Header {
  const { solver, reports: report, trajectories, times, samples, after, at } = spec;
  const { axes, operators, sample, seed } = design;
  const vary = axes.flatMap(({ name, given, column }) =>
    column ? [] : [[name, (name === "operator" && operators) || given]],
  );
  const columns = axes.flatMap(({ name, column }) => (column ? [name, encodeNumbers(column)] : []));
  const points = columns.length > 0 ? { vary, samplesFrom: digest(columns) } : { vary, sample, seed };
  const noise = design.paths ? { paths: design.paths, seed } : {};
  const text = (model.source as string).replaceAll("\r\n", "\n");
  const sweep = {
    model: digest([text]),
    ...points,
    ...noise,
    ...solver,
    inputs: solver.inputs && outlinesOf(solver.inputs),
    report,
    trajectories,
    times,
    samples,
    after,
    at,
  };
  return { format: FORMAT, version: FORMAT_VERSION, release: release(), sweep, tied: true };
}

/** Whether a line is a header, or what a kill or a crash has left of one: its start, perhaps followed by zeros. */
export function startsAsHeader(line: Buffer): boolean {
  return HEADER_START.startsWith(line.toString("latin1", 0, HEADER_START.length).replace(/\0+$|(?<=.)\n$/, ""));
}

export function parseHeader(line: Buffer): Header | undefined {
  try {
    const found = JSON.parse(line.toString());
    return found?.format === FORMAT ? found : undefined;
  } catch {
    return undefined;
  }
}

/** Refuses a header that is not of the same sweep as `wanted`. */
export function checkHeader(path: string, found: Header, wanted: Header): void {
  const afresh = `or delete ${path} to start afresh`;
  if (found.version !== FORMAT_VERSION || !found.sweep) {
    throw new OptionError(`cannot resume: a later release of fracsolve began this sweep. Use that one, ${afresh}.`);
  }
  const changed = Object.keys({ ...wanted.sweep, ...found.sweep })
    .filter((key) => JSON.stringify(wanted.sweep[key]) !== JSON.stringify(found.sweep[key]))
    .map((key, k) => [k > 0 ? " and " : "", key === "model" ? "the model" : refer(key)]);
  if (changed.length === 0) return;
  throw new OptionError(say`cannot resume: ${changed} changed since the sweep began. Undo that, ${afresh}.`);
}

/** A batch's line, in pieces. That of a small batch is one. */
export function* batchLine({ values, ...rest }: SavedBatch): Generator<string, void> {
  function* json(): Generator<string, void> {
    yield `${JSON.stringify(rest).slice(0, -1)},${VALUES_START}`;
    for (let at = 0; at < values.length; at += PIECE) yield encodeNumbers(values.subarray(at, at + PIECE));
    yield '"}';
  }
  let pending = `${digest(json())} `;
  for (const piece of json()) {
    pending += piece;
    if (pending.length < PIECE) continue;
    yield pending;
    pending = "";
  }
  yield `${pending}\n`;
}

/** The batch on a line, unless a kill or a crash has damaged it. */
export function parseBatch(line: Buffer): SavedBatch | undefined {
  const json = line.subarray(CHECK_LENGTH + 1, -1);
  if (line.toString("latin1", 0, CHECK_LENGTH) !== digest([json])) return undefined;
  const start = json.indexOf(VALUES_START) + VALUES_START.length;
  const code = json.subarray(start, json.indexOf('"', start));
  const values = new Float64Array(Math.floor((3 * code.length) / 32));
  for (let at = 0; at < values.length; at += PIECE) {
    values.set(decodeNumbers(code.toString("latin1", (32 * at) / 3, (32 * (at + PIECE)) / 3)), at);
  }
  const saved = JSON.parse(json.toString("utf8", 0, start) + json.toString("utf8", start + code.length));
  // Releases up to 0.2 saved a warning as its text.
  const warnings = saved.warnings.map((each: Diagnostic | string) =>
    typeof each === "string" ? warning(STORED, each) : each,
  );
  return { ...saved, warnings, values };
}

/** Each line with its line break, which only the last can lack. */
export async function* linesOf(file: FileHandle): AsyncGenerator<Buffer, void> {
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
