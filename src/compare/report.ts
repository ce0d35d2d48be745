import { alignColumns, type Cell } from "../data/table.js";
import { formatCount } from "../limits.js";
import { BACKENDS, type Comparison, type Measured, secondsOf, type Trial } from "./compare.js";
import { ERROR_MEASURE } from "./reference.js";

export const COLUMNS = "method backend rtol steps error seconds repeats evaluations status reason".split(" ");

/** The errors for which the report names the fastest method. */
const GOALS = [1e-3, 1e-6, 1e-9];

/** A trial as a row under COLUMNS. */
export function rowOf({ method, backend, setting, outcome }: Trial): Cell[] {
  const figures =
    outcome.status === "ok"
      ? [outcome.steps, outcome.error, secondsOf(outcome), outcome.timings.length, outcome.evaluations]
      : [setting.steps ?? null, null, null, null, null];
  const reason = outcome.status === "ok" ? null : outcome.reason;
  return [method, backend, setting.rtol ?? null, ...figures, outcome.status, reason];
}

export function isMeasured(trial: Trial): trial is Trial & { readonly outcome: Measured } {
  return trial.outcome.status === "ok";
}

function settingOf({ setting }: Trial): string {
  return setting.steps === undefined ? `rtol ${setting.rtol.toExponential()}` : `${formatCount(setting.steps)} steps`;
}

function milliseconds(outcome: Measured): string {
  const value = 1000 * secondsOf(outcome);
  return value < 99.95 ? value.toPrecision(3) : value.toFixed(0);
}

/** A line for one setting, on both back ends. */
function tableRow(pair: readonly Trial[], uncertainty: number): string[] {
  const measured = pair.filter(isMeasured).map(({ outcome }) => outcome);
  const error = Math.max(...measured.map((outcome) => outcome.error));
  const shown = error < uncertainty ? `<${uncertainty.toExponential(1)}` : error.toExponential(1);
  return [
    pair[0].method,
    settingOf(pair[0]),
    measured.length > 0 ? shown : "-",
    ...pair.map(({ outcome }) => (outcome.status === "ok" ? milliseconds(outcome) : outcome.status.replace("-", " "))),
    measured.length > 1 ? (secondsOf(measured[1]) / secondsOf(measured[0])).toFixed(1) : "",
  ];
}

function table({ trials, reference }: Comparison): string[] {
  const pairs = trials.flatMap((trial, k) => (trial.backend === BACKENDS[0] ? [trials.slice(k, k + 2)] : []));
  const fails = (pair: readonly Trial[] | undefined, name: string): boolean =>
    pair?.every(({ method, outcome }) => method === name && outcome.status === "failed") ?? false;
  // Of several failures in a row, the finest stands for all.
  const rows = pairs
    .filter((pair) => pair.some(({ outcome }) => outcome.status !== "not-applicable"))
    .filter((pair, k, all) => !(fails(pair, pair[0].method) && fails(all[k + 1], pair[0].method)))
    .map((pair) => tableRow(pair, reference.uncertainty));
  return rows.length > 0 ? alignColumns([["method", "setting", "error", "wasm ms", "ts ms", "ts/wasm"], ...rows]) : [];
}

/** For each method and kind of mishap, the reason at the finest setting. */
function reasons({ trials }: Comparison): string[] {
  const lines = new Map<string, string>();
  for (const trial of trials) {
    const { method, outcome } = trial;
    if (outcome.status === "ok") continue;
    const subject =
      outcome.status === "not-applicable"
        ? `${method} does not apply:`
        : `${method} with ${settingOf(trial)}${outcome.status === "too-slow" ? ` on ${trial.backend}` : ""}`;
    lines.set(`${method} ${outcome.status}`, `${subject} ${outcome.reason}`);
  }
  return [...lines.values()];
}

function winners({ trials, reference }: Comparison): string[] {
  const byTime = trials.filter(isMeasured).sort((a, b) => secondsOf(a.outcome) - secondsOf(b.outcome));
  return GOALS.filter((goal) => goal >= reference.uncertainty).flatMap((goal) => {
    const best = byTime.find(({ outcome }) => outcome.error <= goal);
    if (!best) return [];
    const choice = `${best.method} with ${settingOf(best)} on ${best.backend}`;
    return `Fastest to an error of ${goal.toExponential()}: ${choice}, ${milliseconds(best.outcome)} ms`;
  });
}

function howMeasured({ trials, reference }: Comparison): string[] {
  const repeats = Math.min(...trials.filter(isMeasured).map(({ outcome }) => outcome.timings.length));
  return [
    `Error: ${ERROR_MEASURE}.`,
    `Reference: collocation with rtol ${reference.rtol.toExponential()}, sure to about ${reference.uncertainty.toExponential(1)}.`,
    ...(repeats < Infinity ? [`Time: the median of ${repeats} or more whole solves, after a warm-up.`] : []),
  ];
}

export function reportOf(comparison: Comparison): string {
  const sections = [table, reasons, winners, howMeasured].map((section) => section(comparison).join("\n"));
  return `${sections.filter(Boolean).join("\n\n")}\n`;
}
