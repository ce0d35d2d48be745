// What goes in and comes out: data files, tables, figures, the command and the server.
import { execFileSync } from "node:child_process";
import { pathToFileURL } from "node:url";
import { strToU8, zipSync } from "fflate";
import { type Job, patches, range, seasonal, timesTo } from "./common.js";

const drawing =
  (draw: "plot" | "plotPng" | "plotPdf", text: (n: number) => string): Job =>
  async ({ parseModel, solve }, n, dist) => {
    const figures: typeof import("fracsolve/plot") = await import(pathToFileURL(`${dist}/plot.js`).href);
    const solution = solve(parseModel(text(n)));
    return () => figures[draw](solution);
  };

/** The peak memory is the probe's, and so holds only the output. */
const command =
  (args: (n: number) => string[], input: (n: number) => string): Job =>
  (_, n, dist) =>
  () =>
    execFileSync(process.execPath, [`${dist}/fracsolve.cjs`, ...args(n)], { input: input(n), maxBuffer: 2 ** 30 });

const call = (id: number, method: string, params: object): string =>
  `${JSON.stringify({ jsonrpc: "2.0", id, method, params })}\n`;

const serving =
  (calls: (n: number) => string[]): Job =>
  (library, n, dist) => {
    const serve = command(
      () => ["serve"],
      () => calls(n).join(""),
    );
    return async () => {
      const answers = String((await serve(library, n, dist))());
      if (answers.includes('"error":{')) throw new Error(answers.slice(0, 500));
    };
  };

const dataRows = (n: number): (string | number)[][] => [["t", "y"], ...range(n).map((k) => [k, Math.sin(k)])];

function workbookOf(rows: (string | number)[][]): Uint8Array {
  const cell = (value: string | number): string =>
    typeof value === "string" ? `<c t="inlineStr"><is><t>${value}</t></is></c>` : `<c><v>${value}</v></c>`;
  const lines = rows.map((row) => `<row>${row.map(cell).join("")}</row>`);
  return zipSync({
    "xl/workbook.xml": strToU8('<workbook><sheets><sheet name="Data" r:id="r"/></sheets></workbook>'),
    "xl/_rels/workbook.xml.rels": strToU8(
      '<Relationships><Relationship Id="r" Type="x/worksheet" Target="data.xml"/></Relationships>',
    ),
    "xl/data.xml": strToU8(`<worksheet><sheetData>${lines.join("")}</sheetData></worksheet>`),
  });
}

export const EXCHANGE = {
  printing({ parseModel, solve, toCsv }, n) {
    const solution = solve(parseModel(patches(n)), { samples: 11 });
    return () => toCsv(solution);
  },
  texRows({ parseModel, solve, toTex }, samples) {
    const solution = solve(parseModel(seasonal(100)), { samples });
    return () => toTex(solution);
  },
  dataRows({ readData }, n) {
    const file = strToU8(dataRows(n).join("\n"));
    return () => readData(file, { columns: ["y"] });
  },
  workbookRows({ readWorkbook }, n) {
    const file = workbookOf(dataRows(n));
    return () => readWorkbook(file, { columns: ["y"] });
  },
  svgSpan: drawing("plot", seasonal),
  svgCurves: drawing("plot", patches),
  pngCurves: drawing("plotPng", patches),
  pdfCurves: drawing("plotPdf", patches),
  commandRows: command(
    (n) => ["solve", "-", "--samples", String(n)],
    () => seasonal(100),
  ),
  commandStates: command(() => ["solve", "-", "--samples", "11"], patches),
  servedCalls: serving((n) =>
    range(n).map((id) => call(id, "solve", { model: seasonal(100), params: { k: 1 + id / n }, samples: 11 })),
  ),
  servedValues: serving((samples) => [call(1, "solve", { model: seasonal(100), samples })]),
  servedSets: serving((n) => [call(1, "solveMany", { model: seasonal(100), sets: { k: timesTo(2, n) }, samples: 11 })]),
  mittagLeffler:
    ({ mittagLeffler }, n) =>
    () =>
      timesTo(-50, n).map((z) => mittagLeffler(z, 0.7)),
  glWeights:
    ({ glWeights }, n) =>
    () =>
      glWeights(0.7, n),
  hatEntries:
    ({ hatMatrix }, n) =>
    () =>
      hatMatrix(0.7, 3 * Math.round(Math.sqrt(n) / 3), 1),
} satisfies Record<string, Job>;
