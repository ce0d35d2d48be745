import { nearWeights, PANEL_STRIDE, panelSeries, SERIES_TERMS } from "../../numerics/panel-series.js";
import type { Backend } from "../backend.js";
import { normals } from "./random.js";
import { PlainRunningSum } from "./running-sum.js";
import { PlainStepKernels } from "./step/kernels.js";

function glWeights(alpha: number, n: number): Float64Array {
  const weights = new Float64Array(n + 1);
  weights[0] = 1;
  for (let k = 1; k <= n; k++) weights[k] = weights[k - 1] * (1 - (1 + alpha) / k);
  return weights;
}

function panelWeights(alpha: number, degree: number, last: number): Float64Array {
  const weights = new Float64Array(PANEL_STRIDE * (last + 1));
  weights.set(nearWeights(alpha, degree));
  const series = panelSeries(alpha, degree);
  const half = degree / 2;
  for (let lag = degree + 1; lag <= last; lag++) {
    const ratio = half / (lag - half);
    const power = (lag - half) ** (alpha - 1);
    const terms = ratio * (1 + alpha) < 1 / 64 ? 12 : SERIES_TERMS;
    for (let i = 0; i <= degree; i++) {
      let sum = 0;
      for (let k = terms - 1; k >= 0; k--) sum = sum * ratio + series[PANEL_STRIDE * k + i];
      weights[PANEL_STRIDE * lag + i] = sum * power;
    }
  }
  return weights;
}

function hatMatrix(weights: Float64Array, n: number, scale: number): Float64Array {
  const matrix = new Float64Array((n + 1) ** 2);
  for (let k = 0; k < n; k += 3) {
    for (let i = 0; i <= 3; i++) {
      for (let j = k + 1; j <= n; j++) matrix[(k + i) * (n + 1) + j] += scale * weights[PANEL_STRIDE * (j - k) + i];
    }
  }
  return matrix;
}

/** The kernels in plain TypeScript: the baseline of the benchmarks, and the fallback. */
export const tsBackend: Backend = {
  name: "ts",
  glWeights,
  panelWeights,
  hatMatrix,
  normals,
  runningSum: (terms, states, width) => new PlainRunningSum(terms, states, width),
  stepKernels: (shape) => new PlainStepKernels(shape),
};
