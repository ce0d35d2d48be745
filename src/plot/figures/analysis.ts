import { commonOrder } from "../../analysis/common-order.js";
import type { Analysis, Equilibrium } from "../../analysis/types.js";
import { formatNumber } from "../../data/table.js";
import { OptionError } from "../../errors.js";
import type { ChartPanel, Figure, Series } from "../figure.js";

const MOST_PANELS = 9;

/** The part of the square |Re|, |Im| ≤ `reach` in which |arg λ| < απ/2. */
function unstableSector(order: number, reach: number): Series {
  const edge = Math.min(order, 2) * (Math.PI / 2);
  const corners = [-3, -1, 1, 3].map((k) => (k * Math.PI) / 4).filter((angle) => Math.abs(angle) < edge);
  const angles = [-edge, ...corners, edge];
  const radius = (angle: number): number => reach / Math.max(Math.abs(Math.cos(angle)), Math.abs(Math.sin(angle)));
  const [x, y] = [Math.cos, Math.sin].map((part) => [0, ...angles.map((angle) => radius(angle) * part(angle))]);
  return { kind: "region", name: `unstable at order ${formatNumber(order)}`, color: 1, x, y };
}

/** The least of 1, 2 or 5 times a power of ten that leaves a margin around `size`. */
function roundReach(size: number): number {
  const unit = 10 ** Math.floor(Math.log10(1.1 * size));
  return unit * ([1, 2, 5].find((step) => step * unit >= 1.1 * size) ?? 10);
}

function eigenvaluePanel(entry: Equilibrium, label: string, orders: Analysis["orders"]): ChartPanel {
  const { eigenvalues, kind, stability, state } = entry;
  const order = entry.characteristic ? undefined : commonOrder(orders, Object.keys(state));
  const reach = roundReach(Math.max(0, ...eigenvalues.flat().map(Math.abs)) || 1);
  const [x, y] = [0, 1].map((part) => eigenvalues.map((value) => value[part]));
  return {
    kind: "chart",
    title: `${label}${kind ? ` (${kind})` : ""}: ${stability}`,
    x: {
      label:
        order === undefined ? `Re λ (${entry.characteristic ? "" : "orders differ, so "}no sector applies)` : "Re λ",
      min: -reach,
      max: reach,
    },
    y: { label: "Im λ", min: -reach, max: reach },
    equalScales: true,
    series: [
      ...(order === undefined ? [] : [unstableSector(order, reach)]),
      { kind: "points", name: "eigenvalues", color: 0, x, y },
    ],
  };
}

/** A panel for each equilibrium: its eigenvalues, over the sector in which one would make it unstable. */
export function analysisFigure({ equilibria, partialEquilibria, orders }: Analysis, name: string): Figure {
  if ([...equilibria, ...partialEquilibria].some((entry) => entry.characteristic && entry.eigenvalues.length === 0)) {
    throw new OptionError(
      "with delays, several derivatives or integrals there are no eigenvalues to draw. Plot bifurcate instead.",
    );
  }
  const panels = [
    ...equilibria.map((entry, k) => eigenvaluePanel(entry, `Equilibrium ${k + 1}`, orders)),
    ...partialEquilibria.map((entry, k) => eigenvaluePanel(entry, `Partial equilibrium ${k + 1}`, orders)),
  ];
  if (panels.length === 0)
    throw new OptionError("--plot: no equilibrium was found, so there are no eigenvalues to draw.");
  const part = panels.length > MOST_PANELS ? `, the first ${MOST_PANELS} of ${panels.length} equilibria` : "";
  return { title: `Eigenvalues of ${name}${part}`, panels: panels.slice(0, MOST_PANELS) };
}
