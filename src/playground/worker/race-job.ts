import type { BackendName } from "../../kernels/backend.js";
import { METHODS } from "../../methods/table.js";
import { bindModel, type Model, mainQuantities } from "../../problem/model.js";
import { refuseUnserved } from "../../problem/served.js";
import type { Solution } from "../../solve/solution.js";
import { solve } from "../../solve/solve.js";
import { OptionError } from "../../support/errors.js";
import type { Send } from "../messages.js";
import { isNoisy } from "./noise.js";

/** Direct sums cost states × steps², so this many steps for one state, and fewer for more, take about a second. */
const STEPS_FOR_ONE = 49_152;
const WARM_UP_SHARE = 1 / 8;

const wholePanels = (steps: number): number => 3 * Math.ceil(steps / 3);

/** The largest difference between two solutions, relative to each state's largest size. */
function gapBetween(first: Solution, second: Solution): number {
  const gaps = mainQuantities(first).map((name) => {
    const [a, b] = [first.get(name), second.get(name)];
    return Math.max(...a.map((value, k) => Math.abs(value - b[k]))) / (Math.max(...a.map(Math.abs)) || 1);
  });
  return Math.max(...gaps);
}

/** Solves the same problem on each back end in turn, so that neither takes the other's core. */
export function raceJob(model: Model, send: Send): void {
  const method = isNoisy(model) ? "trapezoid" : "hat";
  // No other method is offered, as the page's choice of one has no bearing on the race.
  const servers = { [method]: METHODS[method] };
  refuseUnserved(bindModel(model).features, method as string, servers, { Fault: OptionError, instead: String });
  // A step of a model in space is dear, as its many unknowns are coupled.
  const unknowns = model.space && solve(model, { samples: 2, verify: false }).stats.unknowns;
  const steps = wholePanels(STEPS_FOR_ONE / (unknowns ?? Math.sqrt(bindModel(model).states.length || 1)));
  const lap = (backend: BackendName): Solution => {
    const options = { method, history: "direct", samples: 101, verify: false, backend } as const;
    const [start, end] = model.span;
    const warmUp = { steps: wholePanels(steps * WARM_UP_SHARE), tEnd: start + (end - start) * WARM_UP_SHARE };
    const { fallback } = solve(model, { ...options, ...warmUp }).stats;
    if (fallback) throw new Error(`${fallback}.`);
    const began = performance.now();
    const report = ({ fraction }: { fraction: number }): void =>
      send({ kind: "lane", lane: { backend, fraction, milliseconds: performance.now() - began } });
    return solve(model, { ...options, steps, onProgress: report });
  };
  const [wasm, ts] = [lap("wasm"), lap("ts")];
  send({ kind: "raced", method, steps, gap: gapBetween(wasm, ts), hasMemory: wasm.stats.history !== "none" });
}
