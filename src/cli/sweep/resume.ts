import { readdirSync, realpathSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { OptionError } from "../../errors.js";
import { holdsWork } from "../../sweep/node/journal.js";
import { statOf } from "../files.js";
import { notify } from "../terminal.js";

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

/** Removes the drafts of a finished file, which a killed sweep has left behind. */
export function removeDrafts(file: string): void {
  const target = realpathSync(file);
  const stem = basename(target);
  for (const name of readdirSync(dirname(target))) {
    if (name.startsWith(stem) && /^\.[\da-f]{8}\.partial$/.test(name.slice(stem.length))) {
      rmSync(join(dirname(target), name), { force: true });
    }
  }
}
