import { existsSync, rmSync, utimes, writeFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { OptionError } from "../errors.js";
import { type OwnedFile, ownedFiles, ownedName } from "./owner.js";

/** An owner touches its lock this often. Out of sight, as on another machine, it counts as dead after the lapse. */
const [BEAT_MILLISECONDS, LAPSE_MILLISECONDS] = [1000, 15_000];
const TRIES = 5;

/** The lock of a live process, other than `own`. Dead ones are removed. */
async function findRival(path: string, own: string): Promise<OwnedFile | undefined> {
  const others = (): OwnedFile[] => ownedFiles(path, "lock").filter((lock) => lock.path !== own);
  for (const lock of others()) {
    if (lock.alive) return lock;
    const lapse = Math.min(lock.modified, Date.now()) + LAPSE_MILLISECONDS;
    while (lock.alive === undefined && Date.now() < lapse && existsSync(lock.path)) {
      await sleep(BEAT_MILLISECONDS / 4);
      if (others().some((now) => now.path === lock.path && now.modified !== lock.modified)) return lock;
    }
    rmSync(lock.path, { force: true });
  }
  return undefined;
}

/**
 * Makes one process the owner of a file. Each contender writes a lock under a name of its own, and only then looks for
 * others. So two cannot both win, even while they clear a dead owner's lock away.
 */
export class Lock {
  private readonly beat = setInterval(() => utimes(this.own, new Date(), new Date(), () => {}), BEAT_MILLISECONDS);

  private constructor(
    readonly shown: string,
    private readonly own: string,
  ) {
    this.beat.unref();
  }

  /** Messages call the file `shown`. */
  static async take(path: string, shown = path): Promise<Lock> {
    const absolute = resolve(path);
    for (let tries = 1; ; tries++) {
      const lock = new Lock(shown, ownedName(absolute, "lock"));
      let rival: OwnedFile | undefined;
      try {
        writeFileSync(lock.own, "", { flag: "wx" });
        rival = await findRival(absolute, lock.own);
      } catch (error) {
        lock.release();
        throw new OptionError(`cannot lock ${shown}: ${(error as Error).message}.`);
      }
      if (!rival) return lock;
      lock.release();
      if (tries === TRIES || rival.pid === undefined) {
        const where = rival.pid === undefined ? "on another machine or in a container" : `process ${rival.pid}`;
        throw new OptionError(
          `another run (${where}) is writing ${shown}. Wait for it, stop it, or choose another file. ` +
            `Its lock is ${basename(rival.path)}.`,
        );
      }
      // Two that start together see each other, and both step back.
      await sleep(100 * Math.random());
    }
  }

  get held(): boolean {
    return existsSync(this.own);
  }

  release(): void {
    clearInterval(this.beat);
    if (this.held) rmSync(this.own, { force: true });
  }
}
