import { randomBytes } from "node:crypto";
import { accessSync, constants, realpathSync, rmSync, type Stats, statSync } from "node:fs";
import { type FileHandle, open, rename } from "node:fs/promises";
import { dirname, extname } from "node:path";
import { OptionError } from "../errors.js";

/** Writing failed midway, as on a full disk. */
export class WriteError extends Error {}

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "a part of the path is not a folder",
  EACCES: "permission is denied",
  EISDIR: "it is a folder",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file would be larger than is allowed",
  EROFS: "the file system is read-only",
};

export function reasonOf(error: unknown): string {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return REASONS[code] ?? message;
}

/** The bytes of a file or a pipe. Reading stops just past `limit`, so that the caller can refuse an endless one. */
export async function readBytes(path: string, limit: number): Promise<Uint8Array> {
  let handle: FileHandle | undefined;
  try {
    handle = path === "-" ? undefined : await open(path);
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of handle?.createReadStream() ?? process.stdin) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > limit) break;
    }
    return Buffer.concat(chunks);
  } catch (error) {
    throw new OptionError(`cannot read ${path}: ${reasonOf(error)}.`);
  } finally {
    await handle?.close();
  }
}

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** Refuses, before any work is done, a path that has the wrong ending or cannot be written. */
export function checkWritable(flag: string, path: string, endings: readonly string[]): void {
  if (!endings.includes(extname(path).toLowerCase())) {
    throw new OptionError(`${flag}: expected a file name that ends in ${endings.join(" or ")}, got "${path}".`);
  }
  const existing = statOf(path);
  if (existing && !existing.isFile()) throw new OptionError(`${flag}: ${path} is not a regular file.`);
  try {
    accessSync(`${dirname(path)}/.`, constants.W_OK);
    if (existing) accessSync(path, constants.W_OK);
  } catch (error) {
    throw new OptionError(`${flag}: cannot write ${path}: ${reasonOf(error)}.`);
  }
}

/** `out.partial.csv` for `out.csv`, numbered if that name is taken. */
function partialPath(path: string): string {
  const ending = extname(path);
  for (let copy = 1; ; copy++) {
    const candidate = `${path.slice(0, path.length - ending.length)}.partial${copy > 1 ? `-${copy}` : ""}${ending}`;
    if (!statOf(candidate)) return candidate;
  }
}

/** A file that appears whole or not at all: it is written under another name, flushed, and then renamed. */
export class AtomicFile {
  private readonly target: string;
  private readonly draft: string;
  private handle: FileHandle | undefined;
  private readonly removeDraft = (): void => rmSync(this.draft, { force: true });

  constructor(private readonly path: string) {
    this.target = statOf(path) ? realpathSync(path) : path;
    this.draft = `${this.target}.${randomBytes(4).toString("hex")}.partial`;
  }

  async write(text: string): Promise<void> {
    await this.guarded(async () => {
      if (!this.handle) {
        process.once("exit", this.removeDraft);
        this.handle = await open(this.draft, "wx", statOf(this.target)?.mode);
      }
      await this.handle.appendFile(text);
    });
  }

  /** Puts the file in its place or, if it is not `whole`, beside it under a name that says so. Returns its path. */
  async finish(whole: boolean): Promise<string> {
    const path = whole ? this.target : partialPath(this.path);
    await this.write("");
    await this.guarded(async () => {
      await this.handle?.sync();
      await this.handle?.close();
      await rename(this.draft, path);
    });
    process.off("exit", this.removeDraft);
    return path;
  }

  private async guarded(action: () => Promise<void>): Promise<void> {
    try {
      await action();
    } catch (error) {
      await this.handle?.close();
      throw new WriteError(
        `cannot write ${this.path}: ${reasonOf(error)}. Any earlier file of that name is untouched.`,
      );
    }
  }
}

export async function writeWhole(path: string, text: string): Promise<void> {
  const file = new AtomicFile(path);
  await file.write(text);
  await file.finish(true);
}
