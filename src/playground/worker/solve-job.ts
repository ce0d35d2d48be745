import { formatNumber } from "../../data/table.js";
import type { Model } from "../../model/model.js";
import { Sketch } from "../../plot/sketch.js";
import type { Schedule } from "../../solve/options.js";
import { emptyNodes, Sampler } from "../../solve/output.js";
import { Run } from "../../solve/run.js";
import { Solution } from "../../solve/solution.js";
import type { Job, Send, Solved } from "../messages.js";
import { findKnobs } from "./find-knobs.js";
import { viewsOf } from "./views.js";

/** The rows of the CSV file: as many as the command prints. The chart follows every step. */
const SAMPLES = 501;
const DESCRIBED_STATES = 8;

function tableOf(solution: Solution): Pick<Solved, "columns" | "rows" | "description"> {
  const { t, states } = solution;
  const values = [t, ...states.map((name) => solution.get(name))];
  const columns = ["t", ...states];
  const rows = Array.from(t, (_, row) => values.map((column) => column[row]));
  const ends = rows[rows.length - 1]
    .slice(0, DESCRIBED_STATES + 1)
    .map((end, k) => `${columns[k]} = ${formatNumber(end)}`);
  return { columns, rows, description: `A chart of the solution, which ends with ${ends.join(", ")}.` };
}

/** Sends the model's knobs, the progress, and what was solved. A failure is thrown after that. */
export function solveJob(model: Model, { scene, view: label = "" }: Job, send: Send): void {
  const views = viewsOf(model);
  send({ kind: "parsed", knobs: findKnobs(model), views: [...views.keys()] });
  const view = views.get(label) ?? [...views.values()][0];
  const { method, steps, rtol } = scene;
  const began = performance.now();
  const onProgress = ({ fraction }: { fraction: number }): void => send({ kind: "progress", fraction });
  const run = new Run(model, { method, steps, rtol, samples: SAMPLES, onProgress });
  const sketch = new Sketch(run, view.names, view.pairs);
  const sampler = new Sampler(run.settings.schedule as Schedule, run);
  const samples = emptyNodes(SAMPLES, run.problem.states.length);
  for (const block of run.start().blocks()) {
    sketch.add(block);
    sampler.sample(block, samples);
  }
  const milliseconds = performance.now() - began;
  const solution = new Solution(run, samples);
  const { stats, warnings } = solution;
  const complete = samples.rows === SAMPLES || run.stopped;
  const figure = view.figure(sketch);
  send({ kind: "solved", solved: { figure, ...tableOf(solution), complete, stats, warnings, milliseconds } });
  run.throwIfFailed(solution);
}
