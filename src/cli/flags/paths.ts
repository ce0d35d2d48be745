import { accessSync, type BigIntStats, constants, fstatSync, statSync } from "node:fs";
import { dirname, extname } from "node:path";
import { OptionError } from "../../support/errors.js";
import { reasonOf, statOf, targetOf } from "../../support/files/paths.js";
import { TEXT } from "../../support/options.js";
import type { Flag } from "./table.js";

export const TABLE_ENDINGS = [".csv", ".json", ".tex", ".parquet"];

/** Refuses, before any work is done, a second path, and one that has the wrong ending or cannot be written. */
export function checkWritable(
  flag: string,
  path: string,
  endings: readonly string[] | undefined,
  earlier?: string | true,
): void {
  if (typeof earlier === "string") {
    throw new OptionError(`${flag} writes one file, but is given ${earlier} and ${path}. Keep one.`);
  }
  if (endings && !endings.includes(extname(path).toLowerCase())) {
    throw new OptionError(`${flag}: expected a file name that ends in ${endings.join(" or ")}, got "${path}".`);
  }
  const existing = statOf(path);
  if (existing && !existing.isFile()) throw new OptionError(`${flag}: ${path} is not a regular file.`);
  try {
    accessSync(`${dirname(targetOf(path))}/.`, constants.W_OK);
    if (statSync(path, { throwIfNoEntry: false })) accessSync(path, constants.W_OK);
  } catch (error) {
    throw new OptionError(`${flag}: cannot write ${path}: ${reasonOf(error)}.`);
  }
}

/** A flag that names a file to write. The path is checked as it is read. */
export function outputFile(
  endings: readonly string[] | undefined,
  help: string,
): Omit<Flag<string>, "required" | "default"> {
  const read = (flag: string, path: string, earlier?: string): string => {
    checkWritable(flag, path, endings, earlier);
    return path;
  };
  return { type: TEXT, placeholder: "file", help, read, writes: true };
}

/** A file, by its path or its descriptor, and what messages call it. */
export interface NamedFile {
  readonly file: string | number;
  readonly role: string;
  /** The role of an input that it may be. */
  readonly mayBe?: string;
}

/** The same for all paths and links to one regular file. Undefined for a pipe or a terminal. */
function identityOf(file: string | number): string | undefined {
  let stats: BigIntStats;
  try {
    stats = typeof file === "number" ? fstatSync(file, { bigint: true }) : statSync(file, { bigint: true });
  } catch {
    if (typeof file === "number") return undefined;
    // The usual file systems of Windows and macOS ignore case.
    return ["win32", "darwin"].includes(process.platform) ? targetOf(file).toLowerCase() : targetOf(file);
  }
  return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
}

/** Refuses to write a file that the command reads, prints to, or writes under another flag. */
export function refuseOverwriting(inputs: readonly NamedFile[], outputs: readonly NamedFile[]): void {
  if (outputs.length === 0) return;
  const taken = [...inputs, { file: 1, role: "standard output" }];
  const roles = new Map(taken.map(({ file, role }) => [identityOf(file), role]));
  for (const { file, role, mayBe } of outputs) {
    const identity = identityOf(file);
    const other = identity && roles.get(identity);
    if (other && other !== mayBe)
      throw new OptionError(`${role}: ${file} is ${other}, and would be overwritten. Choose another name.`);
    roles.set(identity, `the file of ${role}`);
  }
}
