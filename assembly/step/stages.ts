// The stage equations mass·F = f(t, Y), with Y = past + (hA)^α·F: prediction, Newton's correction, and the step's end.
import {
  EARLIER_TERM_SHARE,
  MODE_STRIDE,
  NEWTON_MOST_RISE,
  NEWTON_NOISE_SHARE,
  NEWTON_SHARE,
  NORM,
  STAGES,
  STEEP,
  STEP_RATIO,
  SUSPECT,
  UNKNOWNS,
} from "../../src/kernels/step-constants";
import { at } from "../memory";
import {
  corrections,
  counts,
  floors,
  fromEigen,
  fromLegendre,
  groups,
  integrals,
  mass,
  modeCounts,
  modes,
  nodes,
  noise,
  peaks,
  powers,
  residuals,
  scalars,
  series,
  sizes,
  slopes,
  sources,
  toEigen,
  tolerances,
  values,
  work,
} from "./arrays";
import { absorb, prepareModes, recall } from "./modes";
import { solve } from "./newton-matrix";
import {
  addAtStages,
  combine,
  fill,
  get,
  getInt,
  larger,
  largest,
  row,
  set,
  setInt,
  smaller,
  sumOfSizes,
  transform,
} from "./rows";

const SCRATCH = memory.data(80, 16);
/** The last step's Legendre polynomials at this step's nodes. */
const EXTENSION = memory.data(720, 16);

function extendLegendre(): void {
  const ratio = f64x2.splat(2 * get(scalars, STEP_RATIO));
  for (let q = 0; q <= STAGES; q += 2) {
    const x = f64x2.add(f64x2.splat(1), f64x2.mul(ratio, v128.load(at(nodes, q))));
    let lower = f64x2.splat(0);
    let current = f64x2.splat(1);
    for (let k = 0; k < STAGES; k++) {
      // At the last node, Pₖ is its norm.
      v128.store(at(row(EXTENSION, k), q), f64x2.mul(current, v128.load64_splat(row(fromLegendre, k), 72)));
      const rise = f64x2.splat(((2 * k + 1) as f64) / ((k + 1) as f64));
      const next = f64x2.add(f64x2.mul(rise, f64x2.sub(f64x2.mul(x, current), lower)), lower);
      lower = current;
      current = next;
    }
  }
}

/** Extends a series of the last step over this one, cut where its terms are smallest. */
function extend(coefficients: usize, out: usize): void {
  let degree = 0;
  let least = Infinity;
  let before = abs(get(coefficients, 1));
  for (let k = 1; k < STAGES; k++) {
    const term = abs(get(coefficients, k + 1)) * get(row(EXTENSION, k), STAGES);
    const rest = term + EARLIER_TERM_SHARE * before;
    degree = select(select(k, k - 1, term < before), degree, rest < least);
    least = smaller(rest, least);
    before = term;
  }
  for (let k = 0; k < STAGES; k++) set(SCRATCH, k + 1, k <= degree ? get(coefficients, k + 1) : 0);
  transform(EXTENSION, SCRATCH, out);
}

function modesOf(i: i32): usize {
  return at(modes, i * getInt(counts, MODE_STRIDE));
}

export function predict(): void {
  const extending = get(scalars, STEP_RATIO) > 0;
  prepareModes();
  if (extending) extendLegendre();
  for (let i = 0, size = getInt(counts, UNKNOWNS); i < size; i++) {
    const group = getInt(groups, i);
    const slope = row(slopes, i);
    const value = row(values, i);
    const startSlope = load<f64>(slope);
    const start = load<f64>(value);
    if (extending) extend(row(series, i), slope);
    else fill(slope, startSlope);
    store<f64>(slope, startSlope);
    recall(value, modesOf(i), group, getInt(modeCounts, group));
    transform(fromLegendre, value, value);
    transform(row(integrals, STAGES * group), slope, SCRATCH);
    combine(value, value, get(powers, group), SCRATCH);
    store<f64>(value, start);
    set(sizes, i, abs(start));
  }
}

export function correct(): i32 {
  const size = getInt(counts, UNKNOWNS);
  for (let i = 0; i < size; i++) {
    const residual = row(work, i);
    combine(residual, row(values, getInt(sources, i)), -get(mass, i), row(slopes, i));
    set(residuals, i, largest(residual, false));
    transform(toEigen, residual, residual);
    if (!(abs(get(residual, 1)) < Infinity)) return ~i;
  }
  solve();
  let worst: f64 = 0;
  let mostExcess: f64 = 1;
  let culprit = 0;
  setInt(counts, SUSPECT, -1);
  for (let i = 0; i < size; i++) {
    const group = getInt(groups, i);
    const power = get(powers, group);
    const change = row(work, i);
    transform(fromEigen, change, change);
    addAtStages(row(slopes, i), 1, change);
    transform(row(integrals, STAGES * group), change, change);
    addAtStages(row(values, i), power, change);
    const magnitude = largest(row(values, i), true);
    set(sizes, i, magnitude);
    const scale = smaller(magnitude, larger(get(peaks, i), magnitude / NEWTON_MOST_RISE));
    const tolerance = get(floors, i) + get(tolerances, group) * scale;
    const enough = NEWTON_SHARE * tolerance + NEWTON_NOISE_SHARE * get(noise, i) + 2 * f64.EPSILON * magnitude;
    set(corrections, i, (power * sumOfSizes(change)) / STAGES);
    const correction = get(corrections, i) / enough;
    if (!(correction <= worst)) {
      worst = smaller(correction, Infinity);
      culprit = i;
    }
    const excess = (get(mass, i) * power * get(residuals, i)) / (tolerance + get(noise, i));
    if (excess > mostExcess && power * get(residuals, i) > STEEP * get(corrections, i)) {
      mostExcess = excess;
      setInt(counts, SUSPECT, i);
    }
  }
  set(scalars, NORM, worst);
  return culprit;
}

export function accept(): void {
  for (let i = 0, size = getInt(counts, UNKNOWNS); i < size; i++) {
    const group = getInt(groups, i);
    absorb(modesOf(i), group, row(work, i), getInt(modeCounts, group));
    combine(row(series, i), row(work, i), 0, nodes);
    store<f64>(row(values, i), get(row(values, i), STAGES));
    store<f64>(row(slopes, i), get(row(slopes, i), STAGES));
    set(peaks, i, larger(get(peaks, i), get(sizes, i)));
  }
}
