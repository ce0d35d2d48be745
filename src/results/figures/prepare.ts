import type { Bifurcation } from "../../analysis/bifurcation/types.js";
import type { Analysis } from "../../analysis/types.js";
import type { Comparison } from "../../compare/types.js";
import type { ControlResult } from "../../control/types.js";
import type { FitResult } from "../../fit/types.js";
import type { LyapunovSpectrum } from "../../lyapunov/lyapunov.js";
import { PerturbationSeries } from "../../perturb/perturbation-series.js";
import type { Figure } from "../../plot/figure.js";
import { readStyle, type Style } from "../../plot/style.js";
import { Solution } from "../../solve/solution.js";
import { isSolutionData, type SolutionData } from "../../solve/solution-data.js";
import { refer, say } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import { show } from "../../support/guards.js";
import { checkOptions, type OptionTable, pickOptions } from "../../support/options.js";
import { SweepResult } from "../../sweep/result.js";
import type { Rows } from "../tables/csv.js";
import { analysisFigure } from "./analysis.js";
import { bifurcationFigure } from "./bifurcation.js";
import { compareFigure } from "./compare.js";
import { controlFigure } from "./control.js";
import { fitFigure } from "./fit.js";
import { spectrumFigure } from "./lyapunov.js";
import {
  BIFURCATION_FIGURE_OPTIONS,
  CONTENT_OPTIONS,
  CURVE_OPTIONS,
  PLOT_OPTIONS,
  type PlotOptions,
  SWEEP_FIGURE_OPTIONS,
  TABLE_FIGURE_OPTIONS,
} from "./options.js";
import { perturbationFigure } from "./perturbation.js";
import { solvedFigure } from "./solution.js";
import { sweptFigure } from "./sweep.js";
import { tableFigure } from "./table.js";

export type Plottable =
  | Solution
  | SolutionData
  | Analysis
  | Bifurcation
  | LyapunovSpectrum
  | FitResult
  | SweepResult
  | ControlResult
  | PerturbationSeries
  | Comparison
  | Rows;

/** A kind of result: what messages call it, the options of content that it takes, and its figure. */
type Kind = readonly [name: string, takes: OptionTable, draw: (options: PlotOptions) => Figure];

function kindOf(result: Plottable): Kind {
  if (isSolutionData(result))
    return ["a solution", CURVE_OPTIONS, (options) => solvedFigure(Solution.from(result), options)];
  if (result instanceof SweepResult)
    return ["a sweep", SWEEP_FIGURE_OPTIONS, (options) => sweptFigure(result, options)];
  if (result instanceof PerturbationSeries) {
    return ["a series", CURVE_OPTIONS, (options) => perturbationFigure(result, result.compare(), options)];
  }
  if (typeof result === "object" && result !== null) {
    if ("equilibria" in result) return ["an analysis", {}, () => analysisFigure(result)];
    if ("branches" in result)
      return ["a bifurcation diagram", BIFURCATION_FIGURE_OPTIONS, (options) => bifurcationFigure(result, options)];
    if ("series" in result && "params" in result) return ["a fit", {}, () => fitFigure(result)];
    if ("settling" in result) return ["a Lyapunov spectrum", {}, () => spectrumFigure(result)];
    if ("trials" in result) return ["a comparison", {}, () => compareFigure(result)];
    if ("baseline" in result) return ["a control", CURVE_OPTIONS, (options) => controlFigure(result, options)];
    if ("columns" in result && "rows" in result)
      return ["a table", TABLE_FIGURE_OPTIONS, (options) => tableFigure(result, options)];
  }
  const given = (result as unknown) instanceof Promise ? "a promise. Await it first" : show(result);
  const makers = "solve, analyze, bifurcate, lyapunov, fit, sweep, optimalControl, perturb or compare";
  throw new OptionError(`plot: expected the result of ${makers}, or { columns, rows }, got ${given}.`);
}

/** Checks the options, and makes a result's figure. */
export function prepare(result: Plottable, options: PlotOptions): [Figure, Style] {
  const [name, takes, draw] = kindOf(result);
  checkOptions(PLOT_OPTIONS, options);
  const unused = Object.keys(pickOptions(CONTENT_OPTIONS, options)).find((key) => !(key in takes));
  if (unused) throw new OptionError(say`${refer(unused)} does not apply to the plot of ${name}.`);
  const style = readStyle(options);
  return [draw(options), style];
}
