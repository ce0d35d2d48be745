// The error of the whole run. `src/kernels/ts/step/global-error.ts` explains it.
import {
  ENTRIES,
  LEAST_EIGENVALUE,
  LOCAL_ERROR_SHARE,
  MODE_STRIDE,
  NEWTON_ERROR_SHARE,
  NOISE_SHARE,
  STAGES,
  UNKNOWNS,
} from "../../src/kernels/step-constants";
import { at } from "../memory";
import {
  allowed,
  corrections,
  counts,
  damping,
  defects,
  entryColumns,
  entryRows,
  errorSlopes,
  errors,
  errorValues,
  fromEigen,
  fromLegendre,
  globalErrors,
  groups,
  integrals,
  jacobian,
  modeCounts,
  modes,
  noise,
  ownErrors,
  powers,
  sizes,
  toEigen,
  toLegendre,
  work,
} from "./arrays";
import { absorb, recall } from "./modes";
import { solve } from "./newton-matrix";
import { combine, fill, get, getInt, row, set, smaller, transform } from "./rows";

function errorModesOf(i: i32): usize {
  return at(modes, (getInt(counts, UNKNOWNS) + i) * getInt(counts, MODE_STRIDE));
}

function setDefects(size: i32): void {
  for (let i = 0; i < size; i++) {
    const sign: f64 = get(globalErrors, i) < 0 ? -1 : 1;
    const newton = smaller(NEWTON_ERROR_SHARE * get(allowed, i), get(corrections, i));
    const own = smaller(LOCAL_ERROR_SHARE * get(errors, i) + newton, get(sizes, i));
    const local = smaller(own + NOISE_SHARE * get(noise, i), get(sizes, i));
    set(ownErrors, i, sign * own);
    set(defects, i, (sign * local) / (get(powers, getInt(groups, i)) * get(damping, i)));
  }
  for (let k = 0, entries = getInt(counts, ENTRIES); k < entries; k++) {
    const i = getInt(entryRows, k);
    const j = getInt(entryColumns, k);
    if (i !== j) set(defects, i, get(defects, i) - LEAST_EIGENVALUE * get(jacobian, k) * get(ownErrors, j));
  }
}

function correct(size: i32): void {
  for (let i = 0; i < size; i++) {
    fill(row(work, i), get(defects, i));
    combine(row(work, i), row(work, i), -1, row(errorSlopes, i));
  }
  for (let k = 0, entries = getInt(counts, ENTRIES); k < entries; k++) {
    const residual = row(work, getInt(entryRows, k));
    combine(residual, residual, get(jacobian, k), row(errorValues, getInt(entryColumns, k)));
  }
  for (let i = 0; i < size; i++) transform(toEigen, row(work, i), row(work, i));
  solve();
  for (let i = 0; i < size; i++) {
    const group = getInt(groups, i);
    const change = row(work, i);
    transform(fromEigen, change, change);
    combine(row(errorSlopes, i), row(errorSlopes, i), 1, change);
    transform(row(integrals, STAGES * group), change, change);
    combine(row(errorValues, i), row(errorValues, i), get(powers, group), change);
  }
}

export function carryErrors(iterations: i32, most: i32): void {
  const size = getInt(counts, UNKNOWNS);
  for (let i = 0; i < size; i++) {
    const group = getInt(groups, i);
    recall(row(errorValues, i), errorModesOf(i), group, min(most, getInt(modeCounts, group)));
    transform(fromLegendre, row(errorValues, i), row(errorValues, i));
    fill(row(errorSlopes, i), 0);
  }
  setDefects(size);
  for (let iteration = 0; iteration < iterations; iteration++) correct(size);
  for (let i = 0; i < size; i++) {
    const group = getInt(groups, i);
    transform(toLegendre, row(errorSlopes, i), row(work, i));
    absorb(errorModesOf(i), group, row(work, i), min(most, getInt(modeCounts, group)));
    set(globalErrors, i, get(row(errorValues, i), STAGES));
  }
}
