// The figures of the reports of many paths.
import { boundsOf } from "../../../numerics/interval.js";
import type { ChartPanel, Figure, Series } from "../../../plot/figure.js";
import { groupsOf } from "../../../support/groups.js";
import { formatCount } from "../../../support/rounding.js";
import { checkRankable, type SweepResult } from "../../../sweep/result.js";
import { axesPanel } from "../curves/overlay.js";
import { describe } from "./axes.js";

const MOST_BINS = 60;

/** A panel for each report. The groups of runs share its bins, whose number is by Rice's rule. */
export function histogramFigure(result: SweepResult): Figure {
  const { design, spec } = result.plan;
  const { sample = 1 } = design;
  checkRankable(spec.reports, "a histogram");
  const bins = Math.min(MOST_BINS, Math.ceil(2 * Math.cbrt(sample)));
  const panels = spec.reports.map((report): ChartPanel => {
    const values = result.get(report);
    const [low, high] = boundsOf(values);
    const width = (high - low || Math.abs(low) / 100 || 1) / bins;
    const x = Array.from({ length: 2 * bins }, (_, k) => low + width * Math.ceil(k / 2));
    const series = Array.from({ length: design.runs / sample }, (_, group): Series[] => {
      const counts = new Float64Array(bins);
      for (const value of values.subarray(group * sample, (group + 1) * sample))
        if (!Number.isNaN(value)) counts[Math.min(bins - 1, Math.floor((value - low) / width))]++;
      const common = { name: describe(design.groupPoint(group), design.listed) || undefined, color: group, x };
      const upper = x.map((_, k) => counts[k >> 1]);
      return [
        { ...common, kind: "band", y: x.map(() => 0), upper },
        { ...common, kind: "line", y: upper },
      ];
    });
    return { ...axesPanel([report, design.paths ? "paths" : "runs"]), series: series.flat() };
  });
  return { panels, note: `Histograms of ${formatCount(sample)} runs.` };
}

/** The mean of each report against the one parameter that is listed. */
export function meansFigure(result: SweepResult): Figure {
  const { listed, sample } = result.plan.design;
  const sorted = result.summary().sort((a, b) => a.params[listed[0]] - b.params[listed[0]]);
  const panels = groupsOf(sorted, ({ report }) => report).map((rows): ChartPanel => {
    const x = rows.map(({ params }) => params[listed[0]]);
    const [y, lower, upper] = [0, -2, 2].map((errors) => rows.map(({ mean, se }) => mean + errors * se));
    const series: Series[] = [
      { kind: "band", color: 0, x, y: lower, upper },
      { kind: "line", color: 0, x, y },
    ];
    return { ...axesPanel([listed[0], rows[0].report]), series };
  });
  return { panels, note: `Means of ${formatCount(sample as number)} paths, with two standard errors on each side.` };
}
