import { at } from "./memory";

/**
 * The first four rows of the cubic hat functions' operational matrix, each n + 1 long:
 * P[k + i][j] = scale · Σ wᵢ(j − k) over the panel starts k < j. Every later row is one of them, shifted.
 */
export function hatMatrix(out: usize, weights: usize, n: i32, scale: f64): void {
  const size = n + 1;
  for (let j = 0; j <= n; j++) {
    const lagged = at(weights, 4 * j);
    const nextPanel = j > 3 ? load<f64>(lagged - 96) : 0.0;
    store<f64>(at(out, j), scale * load<f64>(lagged));
    store<f64>(at(out, size + j), scale * load<f64>(lagged, 8));
    store<f64>(at(out, 2 * size + j), scale * load<f64>(lagged, 16));
    store<f64>(at(out, 3 * size + j), scale * (load<f64>(lagged, 24) + nextPanel));
  }
}
