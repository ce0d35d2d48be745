import { STAGES } from "../../kernels/step.js";

/** The error of a step falls like h^ORDER. */
export const ORDER = STAGES + 1;
const SAFETY = 0.85;
const MOST_GROWTH = 4;

/** Chooses the next step from the errors of the last two. Errors are in units of what is allowed. */
export class StepControl {
  wanted = 0.5;
  private lastError = 0;
  private lastStep = 0;
  private cautious = false;

  restart(step: number): void {
    this.wanted = step;
    this.lastStep = 0;
    this.cautious = false;
  }

  /** `spread` is the factor by which the time since the last switch has grown: the pace of a singular start. */
  accept(step: number, error: number, spread: number, costly: boolean): void {
    const floored = Math.max(error, 1e-7);
    let factor = SAFETY * floored ** (-1 / ORDER);
    if (this.lastStep > 0) {
      // Gustafsson's predictive control: the ideal step is taken to go on changing as it just did.
      const trend = (step / this.lastStep) * (this.lastError / floored) ** (1 / ORDER);
      factor *= Math.max(0.6, Math.min(trend, spread, 2));
    }
    factor = Math.min(factor, this.cautious ? 1 : MOST_GROWTH);
    // A step that was rounded down to end on a double must not lose its growth by that.
    const grown = factor * (this.wanted <= 2 * step ? Math.max(step, this.wanted) : step);
    this.wanted = costly && factor > 0.95 && factor < 1.5 ? step : grown;
    this.lastStep = step;
    this.lastError = floored;
    this.cautious = false;
  }

  reject(step: number, error: number): void {
    // A second miss in a row means a kink, where the error falls far more slowly.
    this.shrink(step, Math.max(0.2, Math.min(SAFETY * error ** (-1 / ORDER), this.cautious ? 0.5 : 1)));
  }

  /** Where f starts like t^p, a state of order α has an error like h^(α+p); at order 1 it is smooth, or in a stiff layer. */
  rejectFirst(step: number, error: number, order: number, p: number): void {
    const factor = order < 1 ? (0.3 / error) ** (1 / (order + p)) : SAFETY * error ** (-1 / (STAGES - 3));
    this.shrink(step, Math.max(1e-40, factor));
    this.cautious = false;
  }

  shrink(step: number, factor: number): void {
    this.wanted = Math.min(step, this.wanted) * factor;
    this.cautious = true;
  }
}
