import { gridPoint } from "../../numerics/float.js";
import type { Figure } from "../../plot/figure.js";
import { bindModel, type Model } from "../../problem/model.js";
import { bandFigure } from "../../results/figures/sweep/sample.js";
import { hasError } from "../../solve/check/limits.js";
import type { SolveOptions } from "../../solve/options.js";
import type { Run } from "../../solve/run.js";
import { sweep } from "../../sweep/sweep.js";
import type { Interval, PageState } from "../link.js";
import type { View } from "./views.js";

/** An ensemble has up to so many paths, and fewer where their steps times the states would pass `MOST_WORK`. */
const [LEAST_PATHS, MOST_PATHS, MOST_WORK] = [20, 100, 2e6];
const MOST_PANELS = 6;

export const isNoisy = (model: Model): boolean => bindModel(model).noise !== undefined;

export const takesSeed = (model: Model): boolean => isNoisy(model) || bindModel(model).space?.isRandom === true;

/** For noise and for a map, the page's default method stands for the solver's own choice of method and steps. */
export const choosesSteps = (model: Model): boolean => !hasError(bindModel(model));

export function solverOptions(model: Model, { method, steps, rtol, seed }: PageState): SolveOptions {
  const draw = takesSeed(model) ? { seed } : {};
  return method === "collocation" && choosesSteps(model) ? draw : { method, steps, rtol, ...draw };
}

/** The path of `run` among others, with their mean and a band. Unset for a view that has no room for them. */
export function ensembleFigure(model: Model, run: Run, { names, logY }: View, zoom?: Interval): Figure | undefined {
  const { steps = 1, draw } = run.settings;
  const paths = Math.min(MOST_PATHS, Math.floor(MOST_WORK / (steps * model.states.length)));
  if (model.space || names.length === 0 || names.length > MOST_PANELS || logY || paths < LEAST_PATHS) return undefined;
  const [from, to] = zoom ?? model.span;
  const times = zoom && Array.from({ length: 501 }, (_, k) => gridPoint(from, to, k, 500));
  const options = { paths, steps, seed: draw.seed, times, trajectories: names, report: "final(t)" };
  return bandFigure(sweep(model, options), [0.05, 0.95]);
}
