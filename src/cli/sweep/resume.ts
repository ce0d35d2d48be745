import { realpathSync, rmSync } from "node:fs";
import { OptionError } from "../../errors.js";
import { holdsWork } from "../../sweep/node/journal.js";
import { Lock } from "../../sweep/node/lock.js";
import { removeDrafts } from "../drafts.js";
import { statOf } from "../files.js";
import { notify } from "../terminal.js";

/** Makes this process the owner of `file` and its resume file, until it exits. */
export async function ownOutput(file: string): Promise<Lock> {
  const lock = await Lock.take(`${file}.resume`, file);
  process.once("exit", () => lock.release());
  return lock;
}

/** The resume file of a sweep that writes to `file`, once it is clear that no finished work will be lost or redone. */
export async function resumeFileFor(file: string | undefined, resume: boolean): Promise<string | undefined> {
  if (file === undefined) {
    if (resume) throw new OptionError("--resume needs --out: only a sweep that writes to a file can be continued.");
    return undefined;
  }
  const path = `${file}.resume`;
  const found = statOf(path) !== undefined;
  if (found && !resume) {
    if (await holdsWork(path)) {
      throw new OptionError(`${path} holds an unfinished sweep. Add --resume to continue it, or delete that file.`);
    }
    rmSync(path);
  } else if (resume && !found) {
    if (statOf(file)) {
      throw new OptionError(`nothing to resume: ${file} is finished. Leave out --resume to run the sweep again.`);
    }
    notify(`There is no ${path}, so the sweep starts from the beginning.`);
  }
  return path;
}

/** Removes the drafts of the sweep that was resumed, on whichever machine it was killed. */
export function removeEarlierDrafts(file: string): void {
  removeDrafts(realpathSync(file), 0);
}
