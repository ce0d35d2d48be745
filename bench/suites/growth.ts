// Each job at a usual size and at ten times it, in a fresh process. Linear is at most 12 times the time and the memory.
import { CURRENT } from "../builds.js";
import type { JobName } from "../jobs.js";
import { formatTime, printTable, verdict } from "../measure.js";
import { probe } from "../probe.js";
import type { JobFigures } from "../probes/large-job.js";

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
  ["printing", "toCsv: states", 500],
  ["ticks", "A stepper: ticks", 1000],
  ["fitRows", "fit: rows", 1000],
  ["dailyForcing", "fit: rows of a table of rates", 36],
  ["sweepRuns", "sweep: runs", 300],
  ["lyapunovSpan", "lyapunov: the span", 1000],
  ["analyzeStates", "analyze: states", 10],
  ["perturbSpan", "perturb: the span", 200],
  ["controlSpan", "control: the span", 5],
];

printTable(
  "Ten times the size",
  ["Job", "Size", "Time", "Ten times it", "Its memory"],
  ROWS.map(([name, label, size]) => {
    const [usual, large] = [size, 10 * size].map((each) =>
      probe<JobFigures>("job", { dist: CURRENT.dist, name, size: each }),
    );
    const ratio = (figure: keyof JobFigures) => verdict(large[figure] / usual[figure], { atMost: 12 });
    return [label, size, formatTime(usual.seconds), ratio("seconds"), ratio("megabytes")];
  }),
);
