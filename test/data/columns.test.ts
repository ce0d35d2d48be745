import { expect, test } from "vitest";
import { readColumns } from "../../src/data/columns.js";

const choice = { isKnown: (name) => ["a", "b"].includes(name), isSkipped: (name) => name === "id", decimal: undefined };
const read = (text) => Object.fromEntries(readColumns(text, choice, []).map(([name, values]) => [name, [...values]]));

test.each([
  ["pandas", ",a,b\n0,0.5,2\n1,1.5,3e0\n"],
  ["R's write.table", '"a" "b"\n"1" 0.5 2\n"2" 1.5 3\n'],
  ["NumPy", "# a b\n5.0e-01 2.0e+00\n1.5e+00 3.0e+00\n"],
  ["Stan", "# a = 0.05\nid,a,b\n# 1.2, 3.4\n1,0.5,2\n2,1.5,3\n# Elapsed\n"],
  ["a German spreadsheet", "\ufeffa;b\r\n0,5;2\r\n1,5;3\r\n;\r\n"],
])("a table is read as %s writes it", (_, text) => {
  expect(read(text)).toEqual({ a: [0.5, 1.5], b: [2, 3] });
});

test("a table may have one column", () => {
  expect(read("a\n0,5\n1,5\n")).toEqual({ a: [0.5, 1.5] });
});

test.each([
  ["a,b\n1,2\n3,\n", /row 3, column "b": "" is a gap/],
  ["a,b\n1,x\n", /row 2, column "b": "x" is not a finite number/],
  ["a,b\n1,5,2\n", /row 2 has 3 cells/],
  ["a,b\n", /no rows/],
  ["1,2\n", /no row names a parameter/],
])("%j is refused", (text, message) => {
  expect(() => read(text)).toThrow(message);
});
