import type { Figure } from "./figure.js";

export function renderSvg(figure: Figure): string {
  throw new Error(`cannot draw ${figure.panels.length} panels yet`);
}
