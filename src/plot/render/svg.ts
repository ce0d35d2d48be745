// Writes a drawing as SVG. It uses attributes and no styles, which a page's security policy may forbid.
import { roundedToPlaces } from "../../support/rounding.js";
import type { Figure } from "../figure.js";
import type { Box, Drawing, Fill, Point, Shape, Stroke, Text } from "../layout/drawing.js";
import { layOut } from "../layout/page.js";
import { BASELINE, plainText, SUBSCRIPT, SUPERSCRIPT, TEXT_SIZE, withoutScripts } from "../layout/text.js";

/** One that is undefined is left out. */
type Attributes = Readonly<Record<string, string | number | undefined>>;

/** The font for a text, where that is not the document's. */
type FontChoice = (text: string) => string | undefined;

const FONT = "Helvetica, Arial, sans-serif";
/** A viewer that has neither scales its own font until its digits are as wide as theirs, so that labels still fit. */
const FONT_WIDTH = "font-size-adjust:ch-width 0.556;text-rendering:geometricPrecision";
/** From the middle of a line's letters to its baseline, in em. Not every viewer knows `dominant-baseline`. */
const BASELINE_DROP = 0.35;
const SCRIPT_SIZE = 9;
const SCRIPT_DROPS: Readonly<Record<string, number>> = { [SUBSCRIPT]: 3, [SUPERSCRIPT]: -4 };
/** A mark, and the text up to the next. */
const STRETCH = new RegExp(`([${SUBSCRIPT}${SUPERSCRIPT}${BASELINE}])([^${SUBSCRIPT}${SUPERSCRIPT}${BASELINE}]*)`, "g");
const ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

function escaped(text: string): string {
  return plainText(text).replace(/[&<>"]/g, (character) => ENTITIES[character]);
}

const short = (pixels: number): number => roundedToPlaces(pixels, 2);

/** `content` and the attributes are markup already. */
function tag(name: string, attributes: Attributes, content?: string): string {
  let head = name;
  for (const key in attributes) {
    const value = attributes[key];
    if (value !== undefined) head += ` ${key}="${typeof value === "number" ? short(value) : value}"`;
  }
  return content === undefined ? `<${head}/>` : `<${head}>${content}</${name}>`;
}

/** The points of a path are given to a tenth of a pixel. */
export const tenths = (pixels: number): number => Math.round(10 * pixels) / 10;

function pathThrough(points: readonly Point[]): string {
  return `M${points.map(([x, y]) => `${tenths(x)} ${tenths(y)}`).join("L")}`;
}

function placed({ left, top, width, height }: Box): Attributes {
  return { x: left, y: top, width, height };
}

function filled({ color, opacity = 1 }: Fill): Attributes {
  return { fill: color, "fill-opacity": opacity < 1 ? String(roundedToPlaces(opacity, 4)) : undefined };
}

function stroked({ color, width, dash, round, opacity }: Stroke): Attributes {
  return {
    fill: "none",
    stroke: color,
    "stroke-width": width,
    "stroke-opacity": opacity,
    "stroke-dasharray": dash?.join(),
    "stroke-linecap": round && !dash ? "round" : undefined,
    "stroke-linejoin": round ? "round" : undefined,
  };
}

/** Lowers subscripts and raises superscripts. A shift lasts until a later character undoes it. */
function withScripts(markup: string): string {
  let level = 0;
  return markup.replace(STRETCH, (_, mark, content) => {
    if (content === "") return "";
    const dy = (SCRIPT_DROPS[mark] ?? 0) - level;
    level += dy;
    return tag("tspan", { dy, "font-size": mark === BASELINE ? undefined : SCRIPT_SIZE }, content);
  });
}

function textElement({ text, at, anchor, size, color, tilt }: Text, font: string | undefined): string {
  const turn = tilt === 0 ? "" : ` rotate(${short((-180 * tilt) / Math.PI)})`;
  const attributes = {
    "text-anchor": anchor,
    "font-family": font && escaped(font),
    "font-size": size === TEXT_SIZE ? undefined : size,
    "xml:space": text.includes(" ") ? "preserve" : undefined,
    y: BASELINE_DROP * size,
    transform: `translate(${at.map(short).join(" ")})${turn}`,
    fill: color,
  };
  return tag("text", attributes, withScripts(escaped(text)));
}

/** Clips and gradients. An id spells out what it defines, so that several figures can share one web page. */
class Definitions {
  private readonly byId = new Map<string, string>();

  clip(box: Box | undefined): string | undefined {
    if (!box) return undefined;
    const id = `clip-${[box.left, box.top, box.width, box.height].map(short).join("-")}`;
    return this.define(id, tag("clipPath", { id }, tag("rect", placed(box))));
  }

  gradient(colors: readonly string[]): string {
    const id = `ramp${colors.join("").replaceAll("#", "-")}`;
    const stops = colors.map((color, k) => tag("stop", { offset: `${k / (colors.length - 1)}`, "stop-color": color }));
    return this.define(id, tag("linearGradient", { id, x1: 0, y1: 1, x2: 0, y2: 0 }, stops.join("")));
  }

  elements(): string[] {
    return this.byId.size > 0 ? [tag("defs", {}, [...this.byId.values()].join("\n"))] : [];
  }

  private define(id: string, element: string): string {
    this.byId.set(id, element);
    return `url(#${id})`;
  }
}

function elementOf(shape: Shape, definitions: Definitions, fontOf?: FontChoice): string {
  switch (shape.kind) {
    case "lines": {
      const d = shape.lines.map(pathThrough).join("");
      return tag("path", { d, ...stroked(shape.stroke), "clip-path": definitions.clip(shape.clip) });
    }
    case "polygon": {
      const d = `${pathThrough(shape.corners)}Z`;
      return tag("path", { d, ...filled(shape.fill), "clip-path": definitions.clip(shape.clip) });
    }
    case "rectangle":
      return tag("rect", { ...placed(shape.box), ...filled(shape.fill) });
    case "circle":
      return tag("circle", { cx: shape.centre[0], cy: shape.centre[1], r: shape.radius, ...filled(shape.fill) });
    case "gradient":
      return tag("rect", { ...placed(shape.box), fill: definitions.gradient(shape.colors) });
    case "text":
      return textElement(shape, fontOf?.(shape.text));
  }
}

/** The size at which a drawing is shown, in pixels. */
export function sizeOf({ width, height, zoom }: Drawing): { width: number; height: number } {
  return { width: short(width * zoom), height: short(height * zoom) };
}

export function svgOf(drawing: Drawing, fontOf?: FontChoice, style?: string): string {
  const { title, width, height, background, shapes } = drawing;
  const definitions = new Definitions();
  const elements = shapes.map((shape) => elementOf(shape, definitions, fontOf));
  const content = [
    ...(title ? [tag("title", {}, escaped(withoutScripts(title)))] : []),
    ...definitions.elements(),
    tag("rect", { width, height, fill: background }),
    tag("g", { "font-family": FONT, "font-size": TEXT_SIZE, style }, `\n${elements.join("\n")}\n`),
  ];
  const root = { ...sizeOf(drawing), viewBox: `0 0 ${width} ${height}`, xmlns: "http://www.w3.org/2000/svg" };
  return `${tag("svg", root, `\n${content.join("\n")}\n`)}\n`;
}

/** For a viewer whose fonts are not known. A page's security policy may forbid the style attribute that this has. */
export function portableSvgOf(drawing: Drawing): string {
  return svgOf(drawing, undefined, FONT_WIDTH);
}

/** A figure as a standalone SVG document. It needs no DOM. */
export function renderSvg(figure: Figure): string {
  return portableSvgOf(layOut(figure));
}
