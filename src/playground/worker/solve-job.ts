import { apartFrom, type Cell } from "../../data/table.js";
import { arrayName } from "../../language/syntax/tree.js";
import type { Nodes } from "../../methods/method.js";
import { gridPoint } from "../../numerics/float.js";
import type { Model } from "../../problem/model.js";
import type { Problem, Symbolic } from "../../problem/problem.js";
import { largeArrays } from "../../results/figures/curves/array-map.js";
import { Sketch } from "../../results/figures/curves/sketch.js";
import { coordinateColumns } from "../../results/space/table.js";
import { timeTable } from "../../results/tables/solution.js";
import { emptyNodes } from "../../solve/output.js";
import { type Run, runOf } from "../../solve/run.js";
import { Solution } from "../../solve/solution.js";
import { ModelError } from "../../support/errors.js";
import { formatNumber } from "../../support/rounding.js";
import { joinNames } from "../../support/wording.js";
import type { Interval, PageState } from "../link.js";
import type { Readings, Send, Solved } from "../messages.js";
import { BoxedOrbit } from "./boxed-orbit.js";
import { findControls } from "./find-sliders.js";
import { choosesSteps, ensembleFigure, isNoisy, solverOptions, takesSeed } from "./noise.js";
import { evenSampler, PARTS, Reader } from "./reader.js";
import { messageOf, onPage, reasonOf } from "./spelling.js";
import { AS_WRITTEN, type Variant, variantsOf } from "./variants.js";
import { type Drawn, viewFigure } from "./view-figure.js";
import { type View, viewsOf } from "./views.js";

/** The rows of the CSV file: as many as the command prints. The chart follows every step. */
const SAMPLES = 501;
/** A field takes a row for each point, so a line and a rectangle have fewer times. */
const FIELD_SAMPLES = [101, 11];
const DESCRIBED_STATES = 8;
/** At most this many quantities are compared across orders. */
const MOST_COMPARED = 12;
const NO_ORDER = 'This model has no constant order to compare. Write one, as in "D^0.8 y" or "1/(s^alpha + 1)".';
/** What heads the status, by the code of a warning from the check. The first that applies is taken. */
const VERDICTS = [
  ["inaccurate", "Inaccurate"],
  ["chaos", "Chaotic"],
  ["in-doubt", "In doubt"],
];

interface Followed extends Drawn {
  readonly run: Run;
  readonly isOwn: boolean;
  /** At equally spaced times of the zoom. */
  readonly samples: Nodes;
  readonly solution: Solution;
  readonly failure: unknown;
  readonly readings: Readings;
}

function failureOf(run: Run, solution: Solution): unknown {
  try {
    run.throwIfFailed(solution);
  } catch (error) {
    return error;
  }
  return undefined;
}

function follow(
  variant: Variant,
  pageState: PageState,
  view: View,
  isAlone: boolean,
  report: (share: number) => void,
): Followed {
  const { label, color, isOwn, params } = variant;
  const { zoom, box } = pageState;
  const model = variant.model();
  const onProgress = ({ fraction }: { fraction: number }): void => report(fraction);
  const maps = largeArrays(view.names, String);
  const lines = view.names.filter((name) => !maps.has(arrayName(name)) && !model.space?.fields.includes(name));
  const count = model.space ? FIELD_SAMPLES[model.space.coordinates.length - 1] : SAMPLES;
  // The readout's times include those of the table and of the figure.
  const reads = ({ start, end }: Problem): number[] => {
    const [from, to] = zoom ?? [start, end];
    const parts = lines.length > 0 || count > FIELD_SAMPLES[1] ? PARTS : count - 1;
    return Array.from({ length: parts + 1 }, (_, k) => gridPoint(from, to, k, parts));
  };
  const run = runOf(model, { ...solverOptions(model, pageState), params, samples: count, onProgress }, { reads });
  const window = zoom ?? [run.problem.start, run.problem.end];
  const sketch = new Sketch(run, view.names, box ? [] : view.pairs, false, {
    from: zoom?.[0],
    to: zoom?.[1],
    times: isAlone ? undefined : [window[1]],
  });
  const boxed = box && view.pairs.map((names) => new BoxedOrbit(run, names, box, window));
  const reader = new Reader(run, lines, window);
  const sampler = evenSampler(run, window, count - 1);
  const samples = emptyNodes(count, run.problem.states.length);
  for (const block of run.start().blocks()) {
    for (const follower of [sketch, reader, ...(boxed ?? [])]) follower.add(block);
    sampler.sample(block, samples);
  }
  const solution = new Solution(run, samples);
  const failure = failureOf(run, solution);
  const drawn = {
    label,
    color,
    curves: sketch.curves(),
    fields: sketch.fields(),
    orbits: boxed?.map((each) => each.orbit()) ?? sketch.orbits(),
  };
  return {
    ...drawn,
    failed: Boolean(failure),
    run,
    isOwn,
    samples,
    solution,
    failure,
    readings: reader.readings(label),
  };
}

/** A value that is not finite is a gap in the chart, and an empty cell here. */
function rowsOf({ run, samples: { t, y, rows }, solution }: Followed, names: readonly string[]): (readonly Cell[])[] {
  if (coordinateColumns(solution.space, names).length > 0) return [...timeTable(solution, names).rows];
  const values = new Float64Array(rows * names.length);
  run.quantities(names)(t, y, values, rows);
  return Array.from({ length: rows }, (_, row) => {
    const cells = values.subarray(row * names.length, (row + 1) * names.length);
    return [t[row], ...Array.from(cells, (value) => (Number.isFinite(value) ? value : null))];
  });
}

/** The states, and the derived quantities on view. Several runs stand one below the other, named in a first column. */
function tableOf(runs: readonly Followed[], view: View): Pick<Solved, "columns" | "rows"> {
  const [{ solution }] = runs;
  const names = [...new Set([...(solution.space ?? solution).states, ...view.names])];
  const columns = ["t", ...coordinateColumns(solution.space, names), ...names];
  if (runs.length === 1) return { columns, rows: rowsOf(runs[0], names) };
  const rows = runs.flatMap((run) => rowsOf(run, names).map((row) => [run.label, ...row]));
  return { columns: [...apartFrom(columns, ["run"]), ...columns], rows };
}

function describe(solution: Solution): string {
  if (solution.t.length === 0) return "An empty chart: the run ended before these times.";
  const { space } = solution;
  const names = (space ?? solution).states.filter((name) => !space?.fields.includes(name)).slice(0, DESCRIBED_STATES);
  const ends = names.map((name) => `, ${name} = ${formatNumber(solution.get(name).at(-1) ?? NaN)}`);
  return `A chart of the solution, which ends with t = ${formatNumber(solution.t.at(-1) ?? NaN)}${ends.join("")}.`;
}

function controlNotes({ stated, bindings }: Symbolic): string[] {
  if (stated.controls.length === 0) return [];
  const held = stated.controls.map(({ node }) => `${stated.graph.names.get(node)} at ${bindings.valueOf(node)}`);
  return [`This page does not optimise controls. It holds ${joinNames(held)}.`];
}

/** The part of a zoom that lies in the span, which an edit may have changed. */
function within([start, end]: Interval, [from, to]: Interval = [start, start]): Interval | undefined {
  return from < end && to > Math.max(from, start) ? [Math.max(from, start), Math.min(to, end)] : undefined;
}

/** Sends the model's sliders, the progress, and what was solved. A failure at the model's own order is thrown after that. */
export function solveJob(model: Model, asked: PageState, send: Send): void {
  const [views, controls] = [viewsOf(model), findControls(model)];
  const noisy = isNoisy(model);
  const pageState = { ...asked, zoom: within(model.span, asked.zoom) };
  send({
    kind: "parsed",
    sliders: controls.sliders,
    views: [...views.keys()],
    automatic: choosesSteps(model),
    takesSeed: takesSeed(model),
    span: model.span,
    zoom: pageState.zoom,
  });
  const view = views.get(pageState.view ?? "") ?? [...views.values()][0];
  const { orders = [] } = pageState;
  const fits = view.names.length <= MOST_COMPARED;
  const variants = variantsOf(model, controls, fits ? orders : []);
  const notes = controlNotes(controls.symbolic);
  if (!fits && orders.length > 0) notes.push("To compare orders, choose fewer quantities under Show.");
  else if (variants[0].label === AS_WRITTEN && variants.length === 1 && orders.length > 0) notes.push(NO_ORDER);

  const began = performance.now();
  const runs = variants.flatMap((variant, k) => {
    const report = (share: number): void => send({ kind: "progress", fraction: (k + share) / variants.length });
    const note = (text: string): number => notes.push(variants.length > 1 ? `${variant.label}: ${text}` : text);
    try {
      const followed = follow(variant, pageState, view, variants.length === 1, report);
      for (const { wording } of followed.run.warnings) note(onPage(wording));
      if (followed.failed && !variant.isOwn) note(messageOf(followed.failure));
      return followed;
    } catch (error) {
      if (variant.isOwn) throw error;
      note(error instanceof ModelError ? reasonOf(error) : messageOf(error));
      return [];
    }
  });
  const milliseconds = performance.now() - began;

  const { run, solution, failure } = runs.find(({ isOwn }) => isOwn) as Followed;
  const errors = runs.map(({ run: { estimate } }) => (estimate?.whole ? estimate.error : NaN));
  const codes = runs.flatMap((each) => each.run.warnings.map(({ code }) => code));
  const ensemble =
    noisy && runs.length === 1 && !failure ? ensembleFigure(model, run, view, pageState.zoom) : undefined;
  const solved: Solved = {
    figure: viewFigure(view, runs, pageState, ensemble),
    isPhase: view.pairs.length > 0,
    readings: runs.map(({ readings }) => readings),
    description: describe(solution),
    ...tableOf(runs, view),
    complete: runs.every(({ failed }) => !failed),
    verdict: VERDICTS.find(([code]) => codes.includes(code))?.[1] ?? "Solved",
    stats: { ...solution.stats, steps: runs.reduce((sum, each) => sum + each.run.stats.steps, 0) },
    error: errors.some(Number.isNaN) ? undefined : Math.max(...errors),
    events: run.fired.length,
    seed: takesSeed(model) ? run.settings.draw.seed : undefined,
    warnings: notes,
    milliseconds,
  };
  send({ kind: "solved", solved });
  if (failure) throw failure;
}
