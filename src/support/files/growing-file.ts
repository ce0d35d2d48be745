import { type FileHandle, open } from "node:fs/promises";
import { OptionError } from "../errors.js";
import { reasonOf, statOf, WriteError } from "./paths.js";

/** How far a file had been written, and its last bytes then. */
export interface Mark {
  readonly length: number;
  readonly tail: string;
}

const TAIL_BYTES = 256;

/** A file that is written in place, and can be continued from a mark. */
export class GrowingFile {
  private handle: FileHandle | undefined;

  /** Without a mark, it replaces any file of that name. */
  constructor(
    private readonly path: string,
    private readonly from?: Mark,
  ) {
    if (from && !statOf(path))
      throw new OptionError(
        `${path} is gone, with the rows so far. Put it back, or write the rest under another name.`,
      );
  }

  private async tailAt(handle: FileHandle, length: number): Promise<string> {
    const count = Math.min(length, TAIL_BYTES);
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(count), 0, count, length - count);
    return buffer.toString("base64", 0, bytesRead);
  }

  private async opened(): Promise<FileHandle> {
    if (this.handle) return this.handle;
    const { length, tail } = this.from ?? { length: 0, tail: "" };
    const handle = await open(this.path, "a+");
    if ((await this.tailAt(handle, length)) !== tail) {
      await handle.close();
      throw new OptionError(
        `${this.path} is not the table that this run wrote, or has been changed. Write the rest under another name.`,
      );
    }
    await handle.truncate(length);
    this.handle = handle;
    return handle;
  }

  private async guarded<T>(action: (handle: FileHandle) => Promise<T>): Promise<T> {
    try {
      return await action(await this.opened());
    } catch (error) {
      if (error instanceof OptionError) throw error;
      throw new WriteError(
        `cannot write ${this.path}: ${reasonOf(error)}. Add --resume to go on from the last checkpoint.`,
      );
    }
  }

  write(content: string | Uint8Array): Promise<void> {
    return this.guarded((handle) => handle.appendFile(content));
  }

  /** Makes sure that all so far is on the disk. */
  mark(): Promise<Mark> {
    return this.guarded(async (handle) => {
      await handle.datasync();
      const { size } = await handle.stat();
      return { length: size, tail: await this.tailAt(handle, size) };
    });
  }

  async finish(): Promise<string> {
    await this.guarded((handle) => handle.close());
    return this.path;
  }
}
