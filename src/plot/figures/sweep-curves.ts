import { ModelError, OptionError } from "../../errors.js";
import { Run } from "../../solve/run.js";
import type { Plan } from "../../sweep/plan.js";
import { optionsAt } from "../../sweep/study.js";
import { binsFor, Envelope, type Points } from "../envelope.js";
import type { Figure } from "../figure.js";
import { Sketch } from "../sketch.js";

/** A run's trajectories as a plot of every step shows them, as far as it gets. None if it cannot start. */
function sketchRun({ model, design, protocol }: Plan, index: number): Points[] | undefined {
  const { trajectories, after = -Infinity } = protocol;
  try {
    const run = new Run(model, optionsAt(protocol, design.points(index, 1)));
    const sketches = trajectories.map((name) => new Sketch(run, [name]));
    for (const block of run.start().blocks(after > run.problem.start ? 1 : Infinity)) {
      if (block.t[block.rows - 1] >= after) for (const sketch of sketches) sketch.add(block);
    }
    return sketches.map((sketch) => {
      const [{ x, y }] = sketch.curves();
      const envelope = new Envelope(binsFor(design.runs * trajectories.length));
      for (let k = 0; k < x.length; k++) if (x[k] >= after) envelope.add(x[k], y[k]);
      return envelope.points();
    });
  } catch (error) {
    if (error instanceof OptionError || error instanceof ModelError) return undefined;
    throw error;
  }
}

/**
 * A figure with a panel for each trajectory and a curve for each run, redrawn from every step: equally spaced samples
 * alias an oscillation, and cut spikes and jumps. It solves each run again. Times that were asked for are kept.
 */
export function withEveryStep(figure: Figure, plan: Plan): Figure {
  if (plan.protocol.times) return figure;
  const runs = Array.from({ length: plan.design.runs }, (_, index) => sketchRun(plan, index));
  const panels = figure.panels.map((panel, k) =>
    panel.kind === "chart"
      ? { ...panel, series: panel.series.map((curve, run) => ({ ...curve, ...runs[run]?.[k] })) }
      : panel,
  );
  return { ...figure, panels };
}
