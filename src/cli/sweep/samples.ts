import { readColumns } from "../../data/columns.js";
import { type Model, matchName, overridableNames, resized } from "../../problem/model.js";
import { type Diagnostic, spell } from "../../support/diagnostics.js";
import { DataError, inFile } from "../../support/errors.js";
import type { SweepOptions } from "../../sweep/options.js";
import { chunksOf } from "../input.js";
import { spelling, warn } from "../terminal.js";
import type { SweepFlags } from "./flags.js";

/** The columns that samplers add for their own bookkeeping, such as Stan's lp__ and R's .draw. */
const BOOKKEEPING = /^(id|run|row|index|sample|chain|draw|iteration|\..+|.+__)$/i;

/** The table of --samples-from. Any other column that is no parameter is refused as the design is made. */
export function loadSamples(model: Model, { samplesFrom, decimal, params }: SweepFlags): SweepOptions["samplesFrom"] {
  if (samplesFrom === undefined) return undefined;
  const known = overridableNames(resized(model, params));
  const isKnown = (name: string): boolean => matchName(name, known) !== undefined;
  const isSkipped = (name: string): boolean => BOOKKEEPING.test(name) && !isKnown(name);
  const warnings: Diagnostic[] = [];
  try {
    const columns = readColumns(chunksOf(samplesFrom), { isKnown, isSkipped, decimal }, warnings);
    const twice = columns.find(([name], k) => columns.findIndex(([other]) => other === name) < k);
    if (twice) throw new DataError(`two columns are called ${twice[0]}. Keep one.`);
    for (const { wording } of warnings) warn(spell(wording, spelling));
    return Object.fromEntries(columns);
  } catch (error) {
    throw inFile(samplesFrom, error);
  }
}
