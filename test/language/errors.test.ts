import fc from "fast-check";
import { expect, test } from "vitest";
import { defineModel, ModelError, models, parseModel, solve } from "../../src/index.js";
import { forAll } from "../support/properties.js";
import { thrownBy } from "../support/reference.js";

const REST = "\nbeta = 1; S' = 0; I' = 0; S(0) = 1; I(0) = 1; t = 0 .. 1";

test.each([
  ["x = 0,5", 5, "0,5", /Write 0\.5/],
  ["x = 1,000", 5, "1,000", /1000 for thousands/],
  ["x = exp(0,5)", 9, "0,5", /Write 0\.5/],
  ["x = max(0,5, S)", 9, "0,5", /Write 0\.5/],
  ["D^0,5 x = 1", 3, "0,5", /Write 0\.5/],
  ["x = 2.4×10−8", 5, "2.4×10−8", /Write 2\.4e-8/],
  ["x = 5 × 104", 5, "5 × 104", /Write 5e4/],
  ["x = 2*10−3", 7, "10−3", /Write 1e-3/],
  ["x = 0·5", 5, "0·5", /Write 0\.5/],
  ["x = ۰/۵", 5, "۰/۵", /Write ۰\.۵/],
  ["x = log2(2)", 5, "log2", /log\(x\)\/log\(2\)/],
  ["x = e^t", 5, "e", /exp\(x\)/],
  ["x = beta S I", 10, "S", /"beta\*S"/],
  ["x = 2S", 6, "S", /"2\*S"/],
  ["x = betaSI", 5, "betaSI", /"beta\*S\*I"/],
  ["x = 1 000", 7, "000", /without spaces/],
  ["x = beta(1 - S)", 5, "beta", /"beta\*\(…\)"/],
  ["v = S'; x = v(2)", 13, "v(2)", /derivative is not known at a fixed time/],
  ["x = bata*S", 5, "bata", /Did you mean "beta"/],
  ["x = arctan(2)", 5, "arctan", /"atan"/],
  ["x = D^0.5 v; v = 2*S", 5, "D", /only a state or a formula in t has derivatives/],
  ["x = sin", 5, "sin", /is a function/],
  ["x = if(S, 1)", 5, "if", /if\(test, a, b\)/],
  ["x = (1 + 2", 5, "(", /never closed/],
  ["x = 1 + 2)", 10, ")", /never opened/],
  ["x = 1 +", 7, "+", /expected a value/],
  ["x = 1 y = 2", 7, "y", /new statement/],
  ["¦Á = 1", 1, "¦", /save the file as UTF-8/],
  ["x = 5%", 6, "%", /0\.05/],
  ["x = 1e999", 5, "1e999", /too large/],
  ["x = 1/0; z = 2*x", 1, "x", /x comes out as Infinity/],
  ["𝑥 = 1 $", 7, "$", /U\+0024/],
  ["x = z; z = 2*x", 14, "x", /x → z → x/],
  ["pi = 3", 1, "pi", /built in/],
  ["S = 3", 1, "S", /S\(0\)/],
  ["s(0) = 3", 1, "s", /not a state.*"S"/],
  ["x' = 1", 1, "x", /no initial value/],
  ["x' = 1; x(2) = 0", 9, "x(2)", /span's start/],
  ["x' = 1; x(0) = S", 9, "x", /cannot depend on a state/],
  ["operator tempered(t)", 1, "operator", /cannot depend on t/],
  ["D^0 x = 1; x(0) = 0", 3, "0", /positive/],
  ["D^1.5 x = 1; x(0) = 0", 3, "1.5", /x'\(0\)/],
  ["D^alphaS = 1", 10, "=", /order and then the state/],
  ["infected S I", 12, "I", /commas/],
  ["infected J", 10, "J", /not a state/],
  ["incidence I = S", 11, "I", /"infected" line/],
  ["t = 5", 1, "t", /t = 0 \.\. 10/],
])("%s is explained", (line, column, text, message) => {
  const error = thrownBy(() => parseModel(`# first\n${line}${REST}`));
  expect(error).toBeInstanceOf(ModelError);
  expect(error).toMatchObject({ line: 2, column, text });
  expect(error.message).toMatch(message);
});

const states = (count) => Array.from({ length: count }, (_, i) => `y${i}' = 0; y${i}(0) = 0`).join("\n");

test.each([
  ["", /no equation/],
  ["y' = 1; y(0) = 0", /no time span/],
  ["y' = 1; y(0) = 0; t = 0 .. 0", /end after it starts/],
  [`beta = 2${REST}`, /already given, on line 1/],
  [`S' = 2${REST}`, /already has an equation/],
  [`x = 1; + 2${REST}`, /expected a name/],
  [`#${"é".repeat(600_000)}${REST}`, /1 MB/],
  [`x = ${"(".repeat(201)}1${")".repeat(201)}${REST}`, /200 levels/],
  [`x = ${"-".repeat(100_000)}1${REST}`, /200 levels/],
  [`x = ${"2^".repeat(100_000)}1${REST}`, /200 levels/],
  [`${states(20_001)}\nt = 0 .. 1`, /20,000 states/],
  [undefined, /expected a model's text/],
])("whole models are checked: %#", (text, message) => {
  expect(() => parseModel(text)).toThrow(ModelError);
  expect(() => parseModel(text)).toThrow(message);
});

test("the limits themselves are allowed", () => {
  expect(parseModel(`x = ${"abs(".repeat(200)}1${")".repeat(200)}${REST}`).params.x).toBe(1);
  expect(parseModel(`${states(2000)}\nt = 0 .. 1`).states.length).toBe(2000);
});

test("the parser answers any text with a model or a ModelError", () => {
  const words =
    "D ^ ' ( ) = ; \n , .. + - * / < == ² x y t 0 1 1.5 if min not and infected incidence dx dt pi # \0 [ ] { } for in sum i f \\frac \\beta _ & %".split(
      " ",
    );
  const soup = fc.array(fc.constantFrom(...words, " "), { maxLength: 14 }).map((parts) => parts.join(""));
  const sources = fc.constantFrom(...Object.values(models).map((model) => model.source));
  const edited = fc
    .tuple(sources, fc.nat(1000), fc.nat(6), fc.oneof(soup, fc.constantFrom(...words)))
    .map(([text, at, cut, insert]) => text.slice(0, at % text.length) + insert + text.slice((at % text.length) + cut));
  const completed = soup.map((line) => `${line}\ny' = 1; y(0) = 0; t = 0 .. 1`);
  const property = (text) => {
    try {
      expect(parseModel(text).states.length).toBeGreaterThan(0);
    } catch (error) {
      expect(error).toBeInstanceOf(ModelError);
      expect(error.message).not.toContain("undefined");
    }
  };
  forAll([fc.oneof(fc.string({ unit: "binary" }), fc.uint8Array(), soup, completed, edited)], property, 5000);
});

const DECAY = { states: ["y"], orders: 0.6, initial: [1], span: [0, 5], rhs: (_t, y, dy) => dy.fill(-y[0]) };

test.each([
  [{ order: 1 }, /unknown field "order".*"orders"/],
  [{ states: ["y", "y"] }, /used before/],
  [{ states: [] }, /at least one/],
  [{ orders: [1, 1] }, /array of 1/],
  [{ orders: -1 }, /positive/],
  [{ orders: 1.5 }, /y'\(0\)/],
  [{ initial: [NaN] }, /initial\[0\]/],
  [{ initial: undefined }, /initial: expected an array/],
  [{ span: [1] }, /\[start, end\]/],
  [{ params: { k: "2" } }, /k: expected a finite number/],
  [{ rhs: undefined }, /rhs: expected a function/],
  [{ breakpoints: 3 }, /breakpoints/],
  [{ rhs: (_t, y) => [-y[0]] }, /did not set dy\[0\]/],
  [{ jacobian: () => [[-1]] }, /returned an array/],
])("defineModel checks %j", (change, message) => {
  const attempt = () => solve(defineModel({ ...DECAY, ...change }));
  expect(attempt).toThrow(ModelError);
  expect(attempt).toThrow(message);
});

test("defineModel takes orders and initial values from parameters, and slopes in rows", () => {
  const model = defineModel({ ...DECAY, params: { a: 0.5, v: 1 }, orders: (p) => p.a, initial: (p) => [[0, p.v]] });
  expect(solve(model, { params: { a: 2, v: 3 } }).at(2)[0]).toBeCloseTo(3 * Math.sin(2), 7);
  expect(solve(model, { params: { a: 2, "y(0)": 1, "y'(0)": 0 } }).at(2)[0]).toBeCloseTo(Math.cos(2), 7);
});

test.each([{}, { steps: 30 }])("a transposed jacobian draws a warning, and a right one none, with %j", (options) => {
  const rhs = (_t, [big, small], dy) => dy.set([1e10 * small - big, -small]);
  const definition = { states: ["big", "small"], orders: 0.8, initial: [1e5, 1e-5], span: [0, 1], rhs };
  const warningsFor = (entries) => {
    const model = defineModel({ ...definition, jacobian: (_t, _y, J) => J.set(entries) });
    try {
      return solve(model, options).warnings;
    } catch (error) {
      return error.solution.warnings;
    }
  };
  expect(warningsFor([-1, 1e10, 0, -1])).toEqual([]);
  expect(warningsFor([-1, 0, 1e10, -1])).toEqual([expect.stringMatching(/jacobian gives J\[[12]\]/)]);
});
