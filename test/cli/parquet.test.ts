import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tableFromIPC } from "apache-arrow";
import { readParquet } from "parquet-wasm/node";
import { expect, test } from "vitest";
import { fracsolve, scratchFolder } from "../support/cli.js";

/** Reads a file with Arrow's reader, which is written in Rust and shares nothing with the writer. */
function open(cwd, name) {
  const table = tableFromIPC(readParquet(readFileSync(join(cwd, name))).intoIPCStream());
  const { fields, metadata } = table.schema;
  const cells = fields.map((_, k) => [...table.getChildAt(k)]);
  return {
    columns: fields.map(({ name }) => name),
    types: fields.map(({ type }) => String(type)),
    rows: Array.from({ length: table.numRows }, (_, row) => cells.map((column) => column[row])),
    details: JSON.parse(metadata.get("fracsolve")),
  };
}

function run(line, model = "k = 1; y' = k; y(0) = 0; t = 0 .. 1", files = {}) {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries({ "m.fde": model, ...files })) writeFileSync(join(cwd, name), text);
  return { cwd, ...fracsolve(line.split(" "), { cwd }) };
}

test("a long run has every row, across groups, and its details", () => {
  const { cwd, stderr } = run("solve m.fde --samples 140001 --columns y,y --out a.parquet --events e.parquet");
  expect(stderr).toBe("");
  const { columns, rows, details } = open(cwd, "a.parquet");
  expect([columns, rows.length, details.complete, details.params]).toEqual([["t", "y", "y_"], 140001, true, { k: 1 }]);
  expect(rows.findIndex((row, k) => row.some((value) => !(Math.abs(value - k / 140000) < 1e-12)))).toBe(-1);
  expect(open(cwd, "e.parquet")).toMatchObject({ types: ["Float64", "Float64", "Utf8"], rows: [] });
});

test("a sweep has the very cells of its JSON, with text and gaps", () => {
  const line = "sweep relaxation --vary alpha=0,0.5 --vary operator=caputo,CF --workers 1";
  const { columns, rows } = JSON.parse(run(`${line} --json`).stdout);
  expect(rows[0][2]).toBeNull();
  expect(open(run(`${line} --out s.parquet`).cwd, "s.parquet")).toMatchObject({ columns, rows });
});

test("a fit keeps the sign of a censored value", () => {
  const data = { "d.csv": "t,y\n0.1,<0.3\n0.4,0.8\n0.6,1.21\n0.8,1.6\n1,2\n" };
  const { cwd } = run("fit m.fde d.csv --free k --observe y --out f.parquet", undefined, data);
  const { columns, rows } = open(cwd, "f.parquet");
  expect(rows.map((row) => row[columns.indexOf("observed")])).toEqual(["<0.3", "0.8", "1.21", "1.6", "2"]);
});

test("a run that fails leaves a part that can be read", () => {
  const { cwd, status } = run("solve m.fde --times 0,0.5,2 --out a.parquet", "y' = y^2; y(0) = 1; t = 0 .. 2");
  expect([status, readdirSync(cwd)]).toEqual([1, ["a.partial.parquet", "m.fde"]]);
  expect(open(cwd, "a.partial.parquet")).toMatchObject({
    rows: [
      [0, 1],
      [0.5, expect.closeTo(2, 6)],
    ],
    details: { complete: false },
  });
});
