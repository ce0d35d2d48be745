// The error e of the whole run solves D^α e = J·e + d, where d is each step's defect. It has modes of its own, and each
// step solves for it with the factors that Newton's iteration has left.
import { ROW, type StepArrays, TABLES, transform } from "../../step.js";
import { LEAST_EIGENVALUE, LOCAL_ERROR_SHARE, NEWTON_ERROR_SHARE, NOISE_SHARE, STAGES } from "../../step-constants.js";
import type { PlainModes } from "./modes.js";

/**
 * Sets `defects` to the error in f that would cause the step's own error ε: about (h^−α − μ·J)·ε. Its sign is not known,
 * so it takes the one that adds to e. The stiff terms of J·ε cancel where ε is smooth, as in diffusion, but not in noise.
 */
function setDefects(arrays: StepArrays): void {
  const { errors, allowed, corrections, noise, sizes, powers, groups, damping, globalErrors } = arrays;
  const { jacobian, entryRows, entryColumns, defects, ownErrors } = arrays;
  for (let i = 0; i < groups.length; i++) {
    const sign = globalErrors[i] < 0 ? -1 : 1;
    const newton = Math.min(NEWTON_ERROR_SHARE * allowed[i], corrections[i]);
    const own = Math.min(LOCAL_ERROR_SHARE * errors[i] + newton, sizes[i]);
    ownErrors[i] = sign * own;
    defects[i] = (sign * Math.min(own + NOISE_SHARE * noise[i], sizes[i])) / (powers[groups[i]] * damping[i]);
  }
  for (let k = 0; k < jacobian.length; k++) {
    if (entryRows[k] !== entryColumns[k])
      defects[entryRows[k]] -= LEAST_EIGENVALUE * jacobian[k] * ownErrors[entryColumns[k]];
  }
}

/** One Newton correction of the slopes G = J·E + d, where E = past + (hA)^α·G. */
function correct(arrays: StepArrays, solve: () => void): void {
  const { work, errorValues, errorSlopes, jacobian, entryRows, entryColumns, integrals, powers, groups } = arrays;
  for (let i = 0; i < groups.length; i++) {
    const source = arrays.defects[i];
    for (let k = i * ROW; k < (i + 1) * ROW; k++) work[k] = source - errorSlopes[k];
  }
  for (let k = 0; k < jacobian.length; k++) {
    for (let q = 1; q < ROW; q++) work[entryRows[k] * ROW + q] += jacobian[k] * errorValues[entryColumns[k] * ROW + q];
  }
  for (let row = 0; row < work.length; row += ROW) transform(TABLES.toEigen, work, row, work, row);
  solve();
  for (let i = 0, row = 0; i < groups.length; i++, row += ROW) {
    transform(TABLES.fromEigen, work, row, work, row);
    for (let k = row + 1; k < row + ROW; k++) errorSlopes[k] += work[k];
    transform(integrals, work, row, work, row, groups[i] * STAGES * ROW);
    for (let k = row + 1; k < row + ROW; k++) errorValues[k] += powers[groups[i]] * work[k];
  }
}

export function carryErrors(
  arrays: StepArrays,
  modes: PlainModes,
  solve: () => void,
  iterations: number,
  most: number,
): void {
  const { work, errorValues, errorSlopes, globalErrors } = arrays;
  const size = globalErrors.length;
  for (let i = 0; i < size; i++) {
    modes.recall(i, errorValues, size + i, most);
    transform(TABLES.fromLegendre, errorValues, i * ROW, errorValues, i * ROW);
  }
  errorSlopes.fill(0);
  setDefects(arrays);
  for (let iteration = 0; iteration < iterations; iteration++) correct(arrays, solve);
  for (let i = 0; i < size; i++) {
    transform(TABLES.toLegendre, errorSlopes, i * ROW, work, i * ROW);
    modes.absorb(i, size + i, most);
    globalErrors[i] = errorValues[i * ROW + STAGES];
  }
}
