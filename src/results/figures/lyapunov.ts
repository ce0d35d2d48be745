import type { LyapunovSpectrum } from "../../lyapunov/lyapunov.js";
import type { ChartPanel, Figure } from "../../plot/figure.js";
import { formatNumber } from "../../support/rounding.js";
import { withError } from "../reports/lyapunov.js";

const MOST_PANELS = 6;
/** The estimates from this first share of the time swing so widely that they would flatten the rest. */
const EARLY = 0.02;

/** A panel for each exponent, in which its estimate settles on the final value and its error. */
export function spectrumFigure({ exponents, errors, settling, dimension, restart }: LyapunovSpectrum): Figure {
  const first = Math.floor(EARLY * settling.t.length);
  const x = settling.t.slice(first);
  const panels = exponents.slice(0, MOST_PANELS).map((exponent, k): ChartPanel => {
    const [y, upper] = [-1, 1].map((side) => x.map(() => exponent + side * errors[k]));
    return {
      kind: "chart",
      title: withError(exponent, errors[k]).join(" ").replace(/^-/, "−"),
      x: { label: "t" },
      y: { label: `λ${"₁₂₃₄₅₆"[k]}` },
      series: [
        { kind: "band", name: "final value and error", color: 0, x, y, upper },
        { kind: "line", name: "estimate up to t", color: 0, x, y: settling.exponents[k].slice(first) },
      ],
    };
  });
  const notes = [
    dimension !== null && `The Kaplan–Yorke dimension is ${formatNumber(dimension, 4)}.`,
    restart !== null && `The memory restarts at intervals of ${restart}.`,
    panels.length < exponents.length && `${panels.length} of the ${exponents.length} exponents are shown.`,
  ];
  return { panels, note: notes.filter(Boolean).join(" ") || undefined };
}
