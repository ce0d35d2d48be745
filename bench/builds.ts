// The builds that a suite compares: the working tree's and, with --against, an earlier commit's.
import { readFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { CACHE } from "./commits.js";
import { type Cell, formatRatio, type Target, verdict } from "./measure.js";

/** The targets for speed-ups are set against these commits. */
const RELEASE_1 = "ef92613";
export const RELEASE_2 = "b9ebb4a";

export interface Build {
  readonly name: string;
  readonly dist: string;
  /** The file in it that Node takes for "fracsolve". */
  readonly entry: string;
  /** The executable. */
  readonly bin: string;
}

function buildIn(folder: string, name: string): Build {
  const { bin, exports } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  const entry = basename((process.features.require_module && exports["."]["module-sync"]) || exports["."].default);
  return { name, entry, dist: resolve(folder, "dist"), bin: resolve(folder, bin.fracsolve) };
}

/** run.ts hands each suite the hash. */
const against: string | undefined = process.argv[2];

export const CURRENT = buildIn(".", "this tree");
export const EARLIER = against ? buildIn(`${CACHE}/${against}`, against.slice(0, 7)) : undefined;
export const BUILDS = EARLIER ? [CURRENT, EARLIER] : [CURRENT];

/** A speed-up over the earlier build, judged if that is the release that the target is set against. */
export function speedUp(ratio: number, target?: Target, release = RELEASE_1): Cell {
  return target && EARLIER?.name === release ? verdict(ratio, target) : formatRatio(ratio);
}
