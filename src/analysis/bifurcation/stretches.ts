import type { Stability } from "../types.js";
import type { Branch, BranchSample } from "./types.js";

/** A part of a branch with one verdict, along which the parameter only rises or only falls. */
export interface Stretch {
  readonly stability: Stability;
  readonly samples: BranchSample[];
}

/** Neighbouring stretches share the sample between them. */
export function stretchesOf({ samples }: Branch): Stretch[] {
  const stretches: Stretch[] = [];
  let rose: boolean | undefined;
  for (let k = 1; k < samples.length; k++) {
    const [from, to] = [samples[k - 1], samples[k]];
    const stability = from.stability === "undecided" ? to.stability : from.stability;
    const [last, rises] = [stretches.at(-1), to.value > from.value];
    if (last?.stability === stability && rises === rose) last.samples.push(to);
    else stretches.push({ stability, samples: [from, to] });
    rose = rises;
  }
  return stretches;
}

export const POINT_NAMES = { fold: "fold", branch: "branch point", hopf: "Hopf point" } as const;
