// The entry point of a worker thread.
import { parentPort } from "node:worker_threads";
import { parseModel } from "../../language/parse-model.js";
import { quantityName } from "../../problem/model.js";
import { keepInputs } from "../../problem/read-inputs.js";
import { runBatch } from "../batch.js";
import { Study } from "../measure/study.js";
import type { RunSpec } from "../spec.js";
import type { Outcome, Task, TimedBatch } from "./executor.js";
import { type InputOutline, unpackInputs } from "./packed-inputs.js";

/** A batch that takes longer is cut short, so that little is lost with a kill and the rest can be shared out. */
const LONGEST_MILLISECONDS = 500;
/** A queue's worker may serve several sweeps by turns. */
const STUDIES_KEPT = 8;

const studies = new Map<string, Study>();

function compile({ study: text, samples }: Task): Study {
  const { source, spec, outlines } = JSON.parse(text) as { source: string; spec: RunSpec; outlines?: InputOutline[] };
  const model = parseModel(source);
  for (const name of spec.trajectories) quantityName(model, name);
  if (studies.size === STUDIES_KEPT) studies.delete(studies.keys().next().value as string);
  const { params } = spec.solver;
  const inputs = outlines && samples && keepInputs(model, { params, inputs: unpackInputs(outlines, samples) });
  const study = new Study(model, { ...spec, solver: { ...spec.solver, inputs } });
  studies.set(text, study);
  return study;
}

function runTask(task: Task): TimedBatch {
  const compiled = studies.get(task.study) ?? compile(task);
  const began = performance.now();
  return { ...runBatch(compiled, task.points, LONGEST_MILLISECONDS), milliseconds: performance.now() - began };
}

parentPort?.on("message", (task: Task) => {
  try {
    const batch = runTask(task);
    parentPort?.postMessage({ batch } satisfies Outcome, [batch.values.buffer as ArrayBuffer]);
  } catch (error) {
    parentPort?.postMessage({ error } satisfies Outcome);
  }
});
