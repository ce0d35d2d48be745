import type { StepFailure } from "../../method.js";

/** What a kernel other than the power's changes in a step. The hooks are in the order of their calls. */
export interface StepKernel {
  /** Before the modes are chosen. */
  prepare?(step: number): void;
  /** After Y and F are predicted. */
  predicted?(): void;
  /** After f is evaluated. Returns whether it has changed Y, so that f is due again. */
  evaluated?(): boolean;
  /** Set where the step that was solved left the range in which the kernel is defined. */
  readonly fault?: StepFailure | undefined;
  /** Before the modes move on: puts the Legendre series of what drives them into `work`, where that is not F. Returns those unknowns. */
  setInputs?(): readonly number[];
}
