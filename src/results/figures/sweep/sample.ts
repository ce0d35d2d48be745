// The figures of a sample: its quantiles over time, and its partial rank correlations.

import { barPanel } from "../../../plot/bars.js";
import type { ChartPanel, Figure, Series } from "../../../plot/figure.js";
import { NEUTRAL } from "../../../plot/layout/palette.js";
import { refer, say } from "../../../support/diagnostics.js";
import { OptionError } from "../../../support/errors.js";
import { formatCount, formatNumber } from "../../../support/rounding.js";
import type { SweepOptions } from "../../../sweep/options.js";
import type { Plan } from "../../../sweep/plan.js";
import { finerBands } from "../../../sweep/resolution.js";
import type { Band, SweepResult } from "../../../sweep/result.js";
import { axesPanel } from "../curves/overlay.js";
import { describe } from "./axes.js";

const SHOWN_PATHS = 3;
const SIGNIFICANCE = 0.05;
const [SIGNIFICANT, DOUBTFUL] = [
  { name: `p < ${SIGNIFICANCE}`, color: 0 },
  { name: `p ≥ ${SIGNIFICANCE}`, color: 4 },
];

/** The options of another sweep with more samples, where the bands of this one would alias. */
export function finerSweep(plan: Plan): SweepOptions | undefined {
  const needed = finerBands(plan);
  if (!needed) return undefined;
  const { aliases, ...changes } = needed;
  if (aliases) {
    const fix = say`Give ${refer("after")} or ${refer("tEnd")}, for less time.`;
    throw new OptionError(say`the runs swing too often for bands to follow. ${fix}`);
  }
  return { ...quietly(plan.options), ...changes };
}

/** The same runs again, for their trajectories alone. */
export function quietly(options: SweepOptions): SweepOptions {
  return {
    ...options,
    report: "final(t)",
    verify: false,
    onWarning: undefined,
    onProgress: undefined,
    signal: undefined,
  };
}

function percent(level: number): string {
  return formatNumber(100 * level);
}

/** The levels pair up from the outside in. One that is left over is a line, unless the mean takes the median's place. */
function bandSeries({ t, levels, quantiles, mean }: Band, withMean: boolean): Series[] {
  const series = levels.slice(0, Math.ceil(levels.length / 2)).map((level, low): Series => {
    const [high, x, y] = [levels.length - 1 - low, t, quantiles[low]];
    if (low === high) return { kind: "line", name: level === 0.5 ? "median" : `${percent(level)}%`, x, y };
    const name = `${percent(level)}–${percent(levels[high])}%`;
    return { kind: "band", name, layers: low + 1, x, y, upper: quantiles[high] };
  });
  if (!withMean) return series;
  return [...series.filter(({ name }) => name !== "median"), { kind: "line", name: "mean", x: t, y: mean }];
}

/** The first few paths of an ensemble. */
function pathSeries(result: SweepResult, quantity: string): Series[] {
  return Array.from({ length: Math.min(SHOWN_PATHS, result.length) }, (_, k) => {
    const { t, trajectories, path } = result.run(k);
    return { kind: "line", name: `path ${path}`, color: k + 1, x: t, y: trajectories[quantity] };
  });
}

/** The legend names each shade. With several samples, colours tell those apart, and the shades are shown in grey. */
export function bandFigure(result: SweepResult, levels: readonly number[]): Figure {
  const { design, spec } = result.plan;
  const noisy = design.paths !== undefined;
  const panels = spec.trajectories.map((quantity): ChartPanel => {
    const bands = result.bands(
      quantity,
      levels.toSorted((a, b) => a - b),
    );
    const shades = bandSeries(bands[0], noisy);
    const groups = bands.flatMap((band) =>
      bandSeries(band, noisy).map((series) => ({ ...series, name: describe(band, design.listed) })),
    );
    const keys = shades.flatMap((shade) => (shade.upper ? { ...shade, color: NEUTRAL, x: [], y: [], upper: [] } : []));
    const single: Series[] = shades.map((shade) => ({ ...shade, color: shade.name === "mean" ? NEUTRAL : 0 }));
    if (noisy) single.splice(-1, 0, ...pathSeries(result, quantity));
    return { ...axesPanel(["t", quantity]), series: bands.length > 1 ? [...groups, ...keys] : single };
  });
  if (noisy) {
    const lines = design.listed.length > 0 ? " Lines: mean." : "";
    return {
      panels,
      note: `Quantiles of ${formatCount(design.sample as number)} paths, with the seed ${design.seed}.${lines}`,
    };
  }
  const middle =
    levels.length % 2 === 1 && design.runs > (design.sample as number) && levels.toSorted()[levels.length >> 1];
  const lines = middle === false ? "" : ` Lines: ${middle === 0.5 ? "median" : `${percent(middle)}%`}.`;
  return { panels, note: `Quantiles of ${formatCount(design.sample as number)} runs.${lines}` };
}

/** Bars for each report, and for each combination of the lists. */
export function prccFigure(result: SweepResult): Figure {
  const { design, spec } = result.plan;
  const count = design.axes.length - design.listed.length;
  const correlations = spec.reports.map((report) => result.prcc(report));
  const panels = spec.reports.flatMap((report, k) =>
    Array.from({ length: correlations[k].length / count }, (_, group) => {
      const own = correlations[k].slice(group * count, (group + 1) * count);
      const bars = own.map(({ parameter, prcc, p }) => ({
        name: parameter,
        value: prcc,
        group: p < SIGNIFICANCE ? SIGNIFICANT : DOUBTFUL,
      }));
      const title = [report, describe(own[0], design.listed)].filter(Boolean).join(", ");
      return barPanel(bars, { label: "PRCC", min: -1, max: 1 }, title);
    }),
  );
  const blank = correlations.flat().some(({ prcc }) => Number.isNaN(prcc));
  const why = blank ? " A report that never changes, or that too few runs have, gets no bars." : "";
  return { panels, note: `Partial rank correlations in ${formatCount(design.sample as number)} runs.${why}` };
}
