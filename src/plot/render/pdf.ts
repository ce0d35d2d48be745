import PDFDocument from "pdfkit";
import draw from "svg-to-pdfkit";
import { warning } from "../../support/diagnostics.js";
import type { Drawing } from "../layout/drawing.js";
import type { Style } from "../style.js";
import { withFonts } from "./fonts.js";
import { drawShape } from "./pdf-shapes.js";
import { sizeOf } from "./svg.js";

const POINTS_PER_PIXEL = 0.75;

/** One page, as large as the figure, with vector graphics and embedded fonts. */
export async function convert(drawing: Drawing, style: Style): Promise<Uint8Array> {
  const texts = drawing.shapes.filter(({ kind }) => kind === "text");
  const { svg, faces } = withFonts({ ...drawing, background: "none", shapes: texts }, style);
  if (/[\u0590-\u08ff]/.test(svg)) {
    style.warn(warning("right-to-left", "a PDF sets right-to-left text in the wrong order. Use PNG or SVG."));
  }
  const size = sizeOf(drawing);
  const [width, height] = [POINTS_PER_PIXEL * size.width, POINTS_PER_PIXEL * size.height];
  // With no font named, none is read from the disk.
  const document = new PDFDocument({ size: [width, height], margin: 0, font: "", info: { Creator: "fracsolve" } });
  for (const [k, { bytes, member }] of faces.entries()) document.registerFont(`face ${k}`, bytes as Buffer, member);
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  const ended = new Promise((resolve) => document.on("data", (chunk) => chunks.push(chunk)).on("end", resolve));
  const fontCallback = (family: string): string => `face ${family.includes(faces[0].family) ? 0 : faces.length - 1}`;
  if (drawing.background !== "transparent") document.rect(0, 0, width, height).fill(drawing.background);
  document.save().scale(width / drawing.width);
  for (const shape of drawing.shapes) if (shape.kind !== "text") drawShape(document, shape);
  document.restore();
  draw(document, svg, 0, 0, { width, height, fontCallback });
  document.end();
  await ended;
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}
