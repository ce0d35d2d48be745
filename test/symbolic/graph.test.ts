import fc from "fast-check";
import { expect, test } from "vitest";
import { parseModel } from "../../src/index.js";
import { bindModel } from "../../src/problem/model.js";
import { Bindings, evaluateNode } from "../../src/symbolic/bindings.js";
import { generate, sourceOf } from "../../src/symbolic/codegen.js";
import { differentiate } from "../../src/symbolic/derivative.js";
import { Graph } from "../../src/symbolic/graph.js";
import { interpret } from "../../src/symbolic/interpreter.js";
import { enclose } from "../../src/symbolic/interval.js";
import { denseJacobian } from "../../src/symbolic/jacobian.js";
import { OPERATIONS } from "../../src/symbolic/operations.js";
import { printExpr } from "../../src/symbolic/print.js";
import { Program } from "../../src/symbolic/program.js";
import { branchingOf, branchOf, isSmoothInState } from "../../src/symbolic/smoothness.js";
import { recordTape } from "../../src/symbolic/tape.js";
import { between, forAll } from "../support/properties.js";

const problemOf = (rhs) => bindModel(parseModel(`k = 1.5; x' = ${rhs}; y' = x; x(0) = 0; y(0) = 0; t = 0 .. 1`));
const time = Float64Array.of(0.3);

function evaluate(evaluator, point, length) {
  const out = new Float64Array(length);
  evaluator(time, Float64Array.from(point), out, 1);
  return [...out];
}

function applied(op) {
  const graph = new Graph();
  return graph.apply(op, ...[0, 1, 2].slice(0, OPERATIONS[op].arity).map((k) => graph.state(k)));
}

const ON_LISTS = ["search", "entry", "interpolate"];
const ON_NUMBERS = Object.keys(OPERATIONS).filter((op) => !ON_LISTS.includes(op));

test.each(ON_LISTS)("%s of a table is the same compiled and interpreted, and stays within its interval", (op) => {
  const graph = new Graph();
  const [times, values] = [graph.list(), graph.list()];
  const data = [(_, k) => k, (_, k) => Math.sin(k * k)].map((entry) => new Float64Array(3000).map(entry));
  const bindings = new Bindings(
    new Map(),
    new Map([
      [times, data[0]],
      [values, data[1]],
    ]),
  );
  const node = graph.apply(
    op,
    graph.state(0),
    ...{ search: [times], entry: [values], interpolate: [times, values] }[op],
  );
  const tape = recordTape([node], 1);
  const constants = bindings.valuesOf(tape.constants);
  const evaluators = [generate(tape), interpret(tape)].map((factory) => factory(constants, bindings.lists));
  const place = fc.integer({ min: -100, max: 3100 }).map((k) => (op === "entry" ? k : k + 0.25));
  forAll([fc.tuple(place, place, place)], (places) => {
    const [from, x, to] = places.sort((a, b) => a - b);
    const [[compiled], [interpreted]] = evaluators.map((evaluator) => evaluate(evaluator, [x], 1));
    const [low, high] = enclose(node, [[from, to], ...Array.from(constants, (list) => [list, list])], bindings.lists);
    expect([compiled, compiled >= low && compiled <= high]).toEqual([interpreted, true]);
  });
});

test.each(ON_NUMBERS)("%s is the same compiled and interpreted, and stays within its interval", (op) => {
  const node = applied(op);
  const tape = recordTape([node], 3);
  const [compiled, interpreted] = [generate(tape), interpret(tape)].map((factory) => factory(new Float64Array(0)));
  const value = fc.oneof(between(-4, 4), fc.constantFrom(0, 1, 2, -1, NaN, Infinity));
  forAll([value, value, value], (...point) =>
    expect(evaluate(compiled, point, 1)).toEqual(evaluate(interpreted, point, 1)),
  );

  const end = fc.oneof(between(-7, 7), fc.integer({ min: -3, max: 3 }));
  const range = fc
    .oneof(
      fc.tuple(end, end),
      end.map((x) => [x, x]),
    )
    .map((ends) => ends.sort((a, b) => a - b));
  const share = fc.oneof(between(0, 1), fc.constantFrom(0, 1));
  const property = (ranges, shares) => {
    const inside = evaluateNode(
      node,
      ranges.map(([low, high], k) => Math.min(high, low + shares[k] * (high - low))),
    );
    const [low, high] = enclose(node, ranges);
    if (Number.isFinite(inside)) expect(inside >= low - 1e-12 && inside <= high + 1e-12).toBe(true);
  };
  forAll([fc.tuple(range, range, range), fc.tuple(share, share, share)], property, 400);
});

test.each([
  "sin(x*y) + cos(x) - tan(y/k)",
  "mittagLeffler(-x, 0.6, 1) + mittagLeffler(x, y, k) + mittagLeffler(-k, 0.8, x)",
  "sinh(x)*cosh(y)/tanh(x + t)",
  "asin(x) + acos(x*y) + atan(y)",
  "exp(-x)*log(y) + sqrt(x + y)",
  "x^y + x^2 - y^k + k^x + x^3",
  "abs(x - y) + min(x, y)*max(x^2, y) + mod(5*y, x) + sign(x)*floor(3*y)",
  "Gamma(x + y) + if(x > y, sqrt(x - y), x*y)",
])("the derivatives of %s match central differences, and it prints as it reads", (rhs) => {
  const problem = problemOf(rhs);
  const { equations, bindings } = problem.symbolic;
  const { graph, states } = equations;
  const point = [0.4, 0.7];
  const f = (dx, dy) => evaluate(problem.rhs.evaluator(), [point[0] + dx, point[1] + dy], 2)[0];
  const differences = [(f(1e-6, 0) - f(-1e-6, 0)) / 2e-6, (f(0, 1e-6) - f(0, -1e-6)) / 2e-6, 1, 0];
  const symbolic = states.map((state) => differentiate(graph, [states[0].rhs], state.node)[0]);
  const slopes = [
    ...evaluate(denseJacobian(problem.rhs.jacobian()), point, 4),
    ...evaluate(new Program(symbolic, 2).bind(bindings), point, 2),
  ];
  for (const [k, slope] of slopes.entries()) expect(slope).toBeCloseTo(differences[k % 4], 7);
  expect(printExpr(graph, states[0].rhs)).toBe(rhs);
});

test("nothing that a user typed reaches generated code", () => {
  const { states } = bindModel(parseModel("alert = 31337; evil' = alert*evil + 4242; evil(0) = 0; t = 0 .. 1")).symbolic
    .equations;
  expect(sourceOf(recordTape([states[0].rhs], 1))).not.toMatch(/alert|evil|31337|4242/);
});

test("a tape that is too long to compile gives the right values", () => {
  const terms = Array.from({ length: 1500 }, (_, k) => `${k}*(x + y)`);
  expect(evaluate(problemOf(terms.join(" + ")).rhs.evaluator(), [1, 2], 2)).toEqual([(3 * 1499 * 1500) / 2, 1]);
});

// The first argument of polygamma is a whole number.
test.each(ON_NUMBERS.filter((op) => op !== "polygamma"))(
  "%s has no kink or jump but where its branch changes",
  (op) => {
    const graph = new Graph();
    const node = graph.apply(op, ...[graph.state(0), graph.number(2), graph.one].slice(0, OPERATIONS[op].arity));
    const branch = branchOf(graph, node) ?? graph.zero;
    const evaluator = new Program([node, branch], 1).bind(new Bindings());
    const h = 1e-5;
    for (const x of [0, 1, 2, 0.4].filter((x) => evaluate(evaluator, [x], 2).every(Number.isFinite))) {
      const [below, at, above] = [x - h, x, x + h].map((point) => evaluate(evaluator, [point], 2));
      const bends = Math.abs(below[0] - 2 * at[0] + above[0]) > h / 10 || Math.abs(above[0] - below[0]) > 0.5;
      const switches = below[1] !== at[1] || above[1] !== at[1];
      // A choice jumps where its condition is 0, and has no branch of its own.
      if (x === 0 && !branchingOf(node) && !isSmoothInState(node)) continue;
      expect(bends).toBe(switches);
    }
  },
);
