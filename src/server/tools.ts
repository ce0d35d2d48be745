import { columnsToRead } from "../fit/observations/positions.js";
// The methods that work on a model. The Python client's functions are generated from this table.

import { BIFURCATE_OPTIONS } from "../analysis/bifurcation/options.js";
import { analyze, bifurcate } from "../analysis/index.js";
import { ANALYZE_OPTIONS } from "../analysis/options.js";
import { compare, compareSuite } from "../compare/index.js";
import { COMPARE_OPTIONS } from "../compare/options.js";
import { optimalControl } from "../control/optimal-control.js";
import { CONTROL_OPTIONS } from "../control/options.js";
import { checkSameOrigin } from "../data/input-series.js";
import { DATA_OPTIONS } from "../data/options.js";
import { fit } from "../fit/fit.js";
import { FIT_OPTIONS } from "../fit/options.js";
import { PARSE_OPTIONS } from "../language/parse-model.js";
import { lyapunov } from "../lyapunov/lyapunov.js";
import { LYAPUNOV_OPTIONS } from "../lyapunov/options.js";
import { PERTURB_OPTIONS } from "../perturb/options.js";
import { perturb } from "../perturb/perturb.js";
import { analysisReport } from "../results/reports/analysis.js";
import { bifurcationReport } from "../results/reports/bifurcation.js";
import { fitReport } from "../results/reports/fit.js";
import { spectrumReport } from "../results/reports/lyapunov.js";
import { gapReport } from "../results/reports/series.js";
import { branchesTable } from "../results/tables/bifurcation.js";
import { residualTable } from "../results/tables/fit.js";
import { spectrumTable } from "../results/tables/lyapunov.js";
import { coefficientsTable, seriesDetails, seriesWarnings } from "../results/tables/series.js";
import { SOLVE_OPTIONS } from "../solve/options.js";
import { solve } from "../solve/solve.js";
import { diagnosticsOf, textsOf } from "../support/diagnostics.js";
import { checkNumbers } from "../support/guards.js";
import { pickOptions } from "../support/options.js";
import { sweep } from "../sweep/node/sweep.js";
import { NODE_OPTIONS, NODE_SWEEP_OPTIONS, SWEEP_OPTIONS } from "../sweep/options.js";
import { method } from "./method.js";
import { comparisonOutcome, controlOutcome, solutionOutcome, sweepOutcome } from "./outcomes.js";
import { columnsOf, readObservations } from "./tables.js";

const { exact: _exact, ...SUITE_OPTIONS } = COMPARE_OPTIONS;
const {
  vary: _vary,
  sample: _sample,
  seed: _seed,
  samplesFrom: _samplesFrom,
  paths: _paths,
  ...RUN_OPTIONS
} = SWEEP_OPTIONS;

const MANY_OPTIONS = {
  ...RUN_OPTIONS,
  trajectories: {
    ...RUN_OPTIONS.trajectories,
    help: "the quantities to keep over time; the default is the states or the reports",
  },
  workers: NODE_OPTIONS.workers,
};

export const TOOLS = {
  parseModel: method({
    help: "read a model, and tell its states, parameters and span",
    arguments: ["model"],
    options: PARSE_OPTIONS,
    run({ model, present }) {
      const object = model();
      return present({ object, fields: object, summary: object.source });
    },
  }),
  solve: method({
    help: "solve a model",
    arguments: ["model"],
    options: SOLVE_OPTIONS,
    run: ({ model, present }, options) => present(solutionOutcome(solve(model(), options))),
  }),
  solveMany: method({
    help: "solve a model for each of many sets of parameters, on threads",
    arguments: ["model", "sets"],
    options: MANY_OPTIONS,
    async run({ model, given, present }, options) {
      const [names, columns] = columnsOf("sets", given.sets);
      const samplesFrom = Object.fromEntries(names.map((name, k) => [name, checkNumbers(name, columns[k])]));
      const outcome = sweepOutcome(await sweep(model(), { trajectories: !options.report, ...options, samplesFrom }));
      // Sets that a sampler proposes are no sample to take quantiles of.
      const warnings = diagnosticsOf(outcome.warnings ?? []).filter(({ code }) => code !== "incomplete-sample");
      return present({ ...outcome, warnings: textsOf(warnings) });
    },
  }),
  sweep: method({
    help: "run a model over a grid or a sample of parameter values, on threads",
    arguments: ["model"],
    options: NODE_SWEEP_OPTIONS,
    run: async ({ model, present }, options) => present(sweepOutcome(await sweep(model(), options))),
  }),
  analyze: method({
    help: "find equilibria, their stability, and R0",
    arguments: ["model"],
    options: ANALYZE_OPTIONS,
    run({ model, spelling, present }, options) {
      const object = analyze(model(), options);
      const summary = analysisReport(object, "as given", (each) =>
        each.option === "json" ? "the result" : spelling(each),
      );
      return present({ object, fields: object, summary, warnings: object.warnings });
    },
  }),
  bifurcate: method({
    help: "follow equilibria through one or two parameters, and locate folds, branch points and Hopf points",
    arguments: ["model"],
    options: BIFURCATE_OPTIONS,
    run({ model, present }, options) {
      const object = bifurcate(model(), options);
      const summary = bifurcationReport(object, "the model");
      return present({ object, fields: object, table: branchesTable(object), summary, warnings: object.warnings });
    },
  }),
  lyapunov: method({
    help: "find the Lyapunov exponents, with their errors, and the Kaplan–Yorke dimension",
    arguments: ["model"],
    options: LYAPUNOV_OPTIONS,
    run({ model, present }, options) {
      const object = lyapunov(model(), options);
      const summary = spectrumReport(object, "the model");
      return present({ object, fields: object, table: spectrumTable(object), summary, warnings: object.warnings });
    },
  }),
  perturb: method({
    help: "expand the solution in powers of a small parameter",
    arguments: ["model"],
    options: PERTURB_OPTIONS,
    run({ model, present }, options) {
      const series = perturb(model(), options);
      const comparison = series.compare();
      return present({
        object: series,
        fields: { ...seriesDetails(series, comparison), states: series.states },
        table: coefficientsTable(series),
        summary: gapReport(series, comparison),
        warnings: seriesWarnings(series, comparison),
      });
    },
  }),
  fit: method({
    help: "fit orders and parameters to data, and compare with order 1",
    arguments: ["model", "data"],
    options: { ...FIT_OPTIONS, ...DATA_OPTIONS },
    async run({ model, given, files, spelling, present }, options) {
      const columns = columnsToRead(model(), options);
      const data = await readObservations(files, given.data, { ...pickOptions(DATA_OPTIONS, options), ...columns });
      checkSameOrigin(options.inputs, data, options.startDate);
      const object = fit(model(), data, pickOptions(FIT_OPTIONS, options));
      const summary = fitReport(object, spelling);
      return present({ object, fields: object, table: residualTable(object), summary, warnings: object.warnings });
    },
  }),
  control: method({
    help: "find the controls that minimise or maximise the model's objective",
    arguments: ["model"],
    options: CONTROL_OPTIONS,
    run: ({ model, present }, options) => present(controlOutcome(optimalControl(model(), options))),
  }),
  compare: method({
    help: "measure the error and the work of each method",
    arguments: ["model"],
    options: COMPARE_OPTIONS,
    run: ({ model, spelling, present }, options) => present(comparisonOutcome(compare(model(), options), spelling)),
  }),
  compareSuite: method({
    help: "make a convergence table on each of the built-in test problems",
    arguments: [],
    options: SUITE_OPTIONS,
    run: ({ spelling, present }, options) => present(comparisonOutcome(compareSuite(options), spelling)),
  }),
};
