import { format, init, use } from "echarts/core";
import type { Figure } from "./figure.js";
import { CHART_MODULES } from "./modules.js";
import { figureOption } from "./option.js";
import { plainText } from "./text.js";

/**
 * Drops what serves only a live chart, so that a figure always gives the same bytes, and centres text in a way that
 * every viewer knows. Users' text cannot match: its quotes and angle brackets are escaped.
 */
function tidy(svg: string): string {
  const ids = new Map<string, string>();
  const renumber = (id: string): string => ids.get(id) ?? (ids.set(id, `id${ids.size}`).get(id) as string);
  return svg
    .replace(/<style[^>]*>[^<]*<!\[CDATA\[[^<]*<\/style>\n?/, "")
    .replace(/ (ecmeta_\w+|class|pointer-events)="[^"]*"/g, "")
    .replaceAll('dominant-baseline="central"', 'dy="0.35em"')
    .replace(/(?<= id="|="url\(#)[\w-]+/g, renumber);
}

/** A figure as a standalone SVG document. It needs no DOM, and runs in a browser too. */
export function renderSvg(figure: Figure): string {
  use(CHART_MODULES);
  const { option, width, height } = figureOption(figure);
  const chart = init(null, null, { renderer: "svg", ssr: true, width, height });
  try {
    chart.setOption(option);
    const title = figure.title ? `\n<title>${format.encodeHTML(plainText(figure.title))}</title>` : "";
    return `${tidy(chart.renderToSVGString()).replace(/<svg[^>]*>/, (tag) => tag + title)}\n`;
  } finally {
    chart.dispose();
  }
}
