// The methods that work on a result that is kept, and those that need no model.
import { extname } from "node:path";
import { WORKBOOK_OPTIONS } from "../data/options.js";
import { glWeights, hatMatrix } from "../kernels/weights.js";
import { models } from "../language/built-in.js";
import { mittagLeffler } from "../numerics/mittag-leffler.js";
import { PLOT_OPTIONS } from "../results/figures/options.js";
import { type Plottable, prepare } from "../results/figures/prepare.js";
import { CSV_OPTIONS, type Rows, toCsv, toTex } from "../results/tables/csv.js";
import { Solution } from "../solve/solution.js";
import { refer } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { AtomicFile } from "../support/files/atomic-file.js";
import { WriteError } from "../support/files/paths.js";
import { checkChoice } from "../support/guards.js";
import { TEXT } from "../support/options.js";
import { asPath } from "./inputs.js";
import { method } from "./method.js";
import { solutionOutcome } from "./outcomes.js";
import { readObservations } from "./tables.js";

/** The methods of the library's results that a request may call. */
const MEMBERS = ["get", "at", "resample", "bands", "prcc", "summary", "coefficient", "coefficientsAt", "derivativeAt"];

const FIGURE_OPTIONS = { ...PLOT_OPTIONS, font: { ...PLOT_OPTIONS.font, type: TEXT } };

async function writeFile(path: string, bytes: Uint8Array): Promise<void> {
  const file = new AtomicFile(path, (text) => {
    throw new WriteError(text);
  });
  await file.write(bytes);
  await file.finish(true);
}

export const UTILITIES = {
  plot: method({
    help: "draw a result that is kept: into an .svg, .png or .pdf file or, without one, as the text of an SVG",
    arguments: ["handle", "file"],
    options: FIGURE_OPTIONS,
    async run({ held, given, files }, { font, ...options }) {
      const result = held();
      const figure = prepare(result as Plottable, { ...options, ...(font && { font: files.readBytes(asPath(font)) }) });
      const { toBytes, toSvg } = await import("../plot/render.js");
      if (given.file === undefined) return toSvg(...figure);
      const path = TEXT.check(refer("file"), given.file);
      const format = checkChoice("ending", extname(path).slice(1).toLowerCase(), ["svg", "png", "pdf"] as const);
      return writeFile(path, await toBytes(...figure, format));
    },
  }),
  toCsv: method({
    help: "write a result that is kept as the text of a CSV file",
    arguments: ["handle"],
    options: CSV_OPTIONS,
    run: ({ held }, options) => toCsv(held() as Rows, options),
  }),
  toTex: method({
    help: "write a result that is kept as a LaTeX table",
    arguments: ["handle"],
    options: CSV_OPTIONS,
    run: ({ held }, options) => toTex(held() as Rows, options),
  }),
  invoke: method({
    help: `call a method of a result that is kept, with a list of arguments: ${MEMBERS.join(", ")}`,
    arguments: ["handle", "name", "args"],
    options: {},
    run({ held, given, present }) {
      const object = held() as Record<string, (...args: unknown[]) => unknown>;
      const own = MEMBERS.filter((member) => member in object);
      if (own.length === 0) throw new OptionError("this result is plain data, and has no methods.");
      const value = object[checkChoice("method", given.name, own)](...[given.args ?? []].flat());
      return value instanceof Solution ? present(solutionOutcome(value)) : value;
    },
  }),
  readData: method({
    help: "read the times and some columns of a data file, as a fit would",
    arguments: ["data"],
    options: WORKBOOK_OPTIONS,
    async run({ given, files, present }, options) {
      const object = await readObservations(files, given.data, options);
      return present({ object, fields: object, warnings: object.warnings });
    },
  }),
  models: method({
    help: "give the text of each built-in model, by its name",
    arguments: [],
    options: {},
    run: () => Object.fromEntries(Object.entries(models).map(([name, { source }]) => [name, source])),
  }),
  mittagLeffler: method({
    help: "evaluate the Mittag-Leffler function at a number, or at each of a list",
    arguments: ["z", "alpha", "beta"],
    options: {},
    run({ given: { z, alpha, beta } }) {
      const at = (point: unknown): number => mittagLeffler(point as number, alpha as number, beta as number);
      return Array.isArray(z) ? Float64Array.from(z, at) : at(z);
    },
  }),
  glWeights: method({
    help: "give the Grünwald–Letnikov weights 0 to n",
    arguments: ["alpha", "n"],
    options: {},
    run: ({ given }) => glWeights(given.alpha as number, given.n as number),
  }),
  hatMatrix: method({
    help: "give the operational matrix of cubic hat functions on n steps from 0 to end, row after row",
    arguments: ["alpha", "n", "end"],
    options: {},
    run: ({ given }) => hatMatrix(given.alpha as number, given.n as number, given.end as number),
  }),
};
