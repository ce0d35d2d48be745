// Draws all but text straight into a PDF. Parsing the paths of a thousand curves out of an SVG takes seconds.
import type { Box, Fill, Point, Shape, Stroke, Text } from "../layout/drawing.js";

type Document = PDFKit.PDFDocument;

/** Paths are in tenths of a pixel, since whole numbers are quicker to print and shorter. */
const FINE = 10;

function pathThrough(points: readonly Point[]): string {
  return points.map(([x, y], k) => `${Math.round(FINE * x)} ${Math.round(FINE * y)} ${k === 0 ? "m" : "l"}`).join("\n");
}

function addBox(document: Document, { left, top, width, height }: Box): Document {
  return document.rect(left, top, width, height);
}

function setFill(document: Document, { color, opacity = 1 }: Fill): Document {
  return document.fillColor(color, opacity < 1 ? opacity : undefined);
}

function setStroke(document: Document, { color, width, dash, round, opacity }: Stroke): Document {
  document
    .strokeColor(color, opacity)
    .lineWidth(FINE * width)
    .miterLimit(4);
  if (round) document.lineJoin("round").lineCap(dash ? "butt" : "round");
  return dash ? document.addContent(`[${dash.map((length) => FINE * length).join(" ")}] 0 d`) : document;
}

function paint(document: Document, shape: Exclude<Shape, Text>): Document {
  switch (shape.kind) {
    case "lines":
      return setStroke(document.scale(1 / FINE), shape.stroke)
        .addContent(shape.lines.map(pathThrough).join("\n"))
        .stroke();
    case "polygon":
      return setFill(document.scale(1 / FINE), shape.fill)
        .addContent(pathThrough(shape.corners))
        .fill();
    case "rectangle":
      return addBox(setFill(document, shape.fill), shape.box).fill();
    case "circle":
      return setFill(document, shape.fill).circle(shape.centre[0], shape.centre[1], shape.radius).fill();
    case "gradient": {
      const { box, colors } = shape;
      const gradient = document.linearGradient(box.left, box.top + box.height, box.left, box.top);
      for (const [k, color] of colors.entries()) gradient.stop(k / (colors.length - 1), color);
      return addBox(document.fillColor(gradient), box).fill();
    }
  }
}

export function drawShape(document: Document, shape: Exclude<Shape, Text>): void {
  document.save();
  if ("clip" in shape && shape.clip) addBox(document, shape.clip).clip();
  paint(document, shape).restore();
}
