import type { Problem } from "../../problem/problem.js";

/** An error above this share of a state's size is visible in a plot. */
export const VISIBLE = 0.01;

/** The error that a run may have, as a share of a state's size. Each step is held to rtol, and their errors add up. */
export const limitFor = (rtol: number): number => Math.max(1e-11, 10 * rtol, Math.min(100 * rtol, VISIBLE));

/** A second solve may always make so many attempts at a step. The budget is in work, so that a check is repeatable. */
export const SPARE_ATTEMPTS = 50_000;

/** Whether a finer solve could tell the error. A map has none, and a noisy path would be another path. */
export const hasError = ({ noise, features }: Problem): boolean => !noise && !features.has("differences");

/** How many of the first states are checked: the model's own, those of its transfer functions, or all if it has neither. */
export const checkedCount = ({ highest, states }: Problem): number => highest.length || states.length;
