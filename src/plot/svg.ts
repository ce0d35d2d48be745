import { format, init, use } from "echarts/core";
import type { Figure } from "./figure.js";
import { CHART_MODULES } from "./modules.js";
import { figureOption } from "./option.js";
import { BASELINE, plainText, SUBSCRIPT, SUPERSCRIPT, UNSEEN_SPACE } from "./text.js";

const SCRIPT = new RegExp(
  `([${SUBSCRIPT}${SUPERSCRIPT}])([^${BASELINE}<]*)${BASELINE}?([^${SUBSCRIPT}${SUPERSCRIPT}<]*)`,
  "g",
);
const MARKS = new RegExp(`[${SUBSCRIPT}${SUPERSCRIPT}${BASELINE}${UNSEEN_SPACE}]`, "g");

const CENTRED =
  / dominant-baseline="central"( [^>]*?font-size:([\d.]+)px[^"]*"(?: xml:space="\w+")?(?: x="[^"]*")?)(?: y="([^"]*)")?/g;

/** Lowers subscripts and raises superscripts. A shift lasts until a later character undoes it. */
function withScripts(text: string): string {
  let level = 0;
  const span = (content: string, to: number, size = ""): string => {
    if (content === "") return "";
    const shift = to - level;
    level = to;
    return `<tspan dy="${shift}"${size}>${content}</tspan>`;
  };
  return text.replace(
    SCRIPT,
    (_, mark, script, rest) => span(script, mark === SUBSCRIPT ? 3 : -4, ' font-size="9"') + span(rest, 0),
  );
}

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
    .replace(CENTRED, (_, head, size, y = 0) => `${head} y="${Number((Number(y) + 0.35 * size).toFixed(2))}"`)
    .replace(/(?<=>)[^<]+(?=<\/text>)/g, (text) => withScripts(text).replace(MARKS, ""))
    .replace(/(?<= id="|="url\(#)[\w-]+/g, renumber);
}

/** A figure as a standalone SVG document. It needs no DOM, and runs in a browser too. */
export function renderSvg(figure: Figure): string {
  use(CHART_MODULES);
  const { option, width, height } = figureOption(figure);
  const chart = init(null, null, { renderer: "svg", ssr: true, width, height });
  try {
    chart.setOption(option);
    const title = figure.title
      ? `\n<title>${format.encodeHTML(plainText(figure.title).replace(MARKS, ""))}</title>`
      : "";
    const [wide, high] = [width, height].map((length) => Number((length * (figure.page?.zoom ?? 1)).toFixed(2)));
    const size = `width="${wide}" height="${high}" viewBox="0 0 ${width} ${height}"`;
    const head = `<svg ${size} xmlns="http://www.w3.org/2000/svg">${title}`;
    return `${tidy(chart.renderToSVGString()).replace(/<svg[^>]*>/, () => head)}\n`;
  } finally {
    chart.dispose();
  }
}
