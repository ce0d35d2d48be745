// Each job at a usual size and at ten times it, in a fresh process. Linear is at most 12 times the time and the memory.
import { CURRENT } from "../builds.js";
import { type JobFigures, type JobName, timeJob } from "../jobs.js";
import { formatTime, printTable, verdict } from "../measure.js";

const ROWS: readonly [JobName, string, number][] = [
  ["span", "solve: the span", 5000],
  ["steps", "solve: equal steps", 100_000],
  ["samples", "solve: output times", 100_000],
  ["states", "solve: states, with parsing", 2000],
  ["delays", "solve: delays", 10],
  ["eventLines", "solve: `at` lines", 3000],
  ["functionEvents", "solve: events of `defineModel`", 1000],
  ["neurons", "solve: neurons that spike", 10],
  ["inputRows", "solve: samples of an input", 5000],
  ["sensitivities", "solve: the span, with sensitivities", 1000],
  ["sensitivityParameters", "solve: parameters of sensitivities", 10],
  ["rodSpan", "solve in space: the span", 50],
  ["rodCells", "solve in space: cells of a line", 500],
  ["plateCells", "solve in space: cells of a rectangle", 400],
  ["noiseSteps", "solve with noise: steps", 50_000],
  ["noiseSources", "solve with noise: states and sources", 20],
  ["asyncSpan", "solveAsync: the span", 5000],
  ["chunkedSpan", "solveChunks: the span", 5000],
  ["ticks", "A stepper: ticks", 1000],
  ["steppedStates", "A stepper, saved and restored: states", 200],
  ["fitRows", "fit: rows", 1000],
  ["dailyForcing", "fit: rows of a table of rates", 36],
  ["fitParameters", "fit: parameters", 2],
  ["fitGroups", "fit: groups", 6],
  ["sweepRuns", "sweep: runs", 300],
  ["sweepStates", "sweep: states", 100],
  ["noisePaths", "sweep: paths of noise", 300],
  ["lyapunovSpan", "lyapunov: the span", 1000],
  ["lyapunovStates", "lyapunov: states, for two exponents", 20],
  ["analyzeStates", "analyze: states", 10],
  ["bifurcatePatches", "bifurcate: patches with a delay", 2],
  ["bifurcatePlane", "bifurcate in two parameters: states", 2],
  ["perturbSpan", "perturb: the span", 200],
  ["controlSpan", "control: the span", 5],
  ["compareSteps", "compare: steps", 3000],
  ["suiteSteps", "compareSuite: steps", 300],
  ["dataRows", "readData: rows", 50_000],
  ["workbookRows", "readWorkbook: rows", 10_000],
  ["printing", "toCsv: states", 500],
  ["texRows", "toTex: rows", 10_000],
  ["svgSpan", "plot: the span", 2000],
  ["svgCurves", "plot: curves", 100],
  ["pngCurves", "plotPng: curves", 100],
  ["pdfCurves", "plotPdf: curves", 100],
  ["commandRows", "The command: rows", 50_000],
  ["commandStates", "The command: states", 2000],
  ["servedCalls", "serve: calls", 300],
  ["servedValues", "serve: values in an answer", 50_000],
  ["servedSets", "serve: sets of `solveMany`", 300],
  ["mittagLeffler", "mittagLeffler: values", 2000],
  ["glWeights", "glWeights: weights", 500_000],
  ["hatEntries", "hatMatrix: entries", 1_000_000],
];

printTable(
  "Ten times the size",
  ["Job", "Size", "Time", "Ten times it", "Its memory"],
  ROWS.map(([name, label, size]) => {
    const [usual, large] = [size, 10 * size].map((each) => timeJob({ dist: CURRENT.dist, name, size: each }));
    const ratio = (figure: keyof JobFigures) => verdict(large[figure] / usual[figure], { atMost: 12 });
    return [label, size, formatTime(usual.seconds), ratio("seconds"), ratio("megabytes")];
  }),
);
