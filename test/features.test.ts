import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import {
  analyze,
  bifurcate,
  compare,
  defineModel,
  fit,
  optimalControl,
  parseModel,
  perturb,
  solve,
  sweep,
} from "../src/index.js";
import { METHOD_NAMES } from "../src/methods/table.js";
import { FEATURES } from "../src/problem/features.js";
import { bindModel } from "../src/problem/model.js";
import { KERNELS, TOOLS } from "../src/problem/served.js";

/** The manual's tables, as a map from "phrase, column" to its cell. */
function readPromises() {
  const promises = new Map();
  let columns = [];
  for (const line of readFileSync(new URL("../docs/features.md", import.meta.url), "utf8").split("\n")) {
    const [first, ...cells] = line
      .split("|")
      .slice(1, -1)
      .map((cell) => cell.trim());
    if (cells[0]?.startsWith("`")) columns = cells.map((cell) => cell.replaceAll("`", ""));
    else cells.forEach((cell, k) => void promises.set(`${first.toLowerCase()}, ${columns[k]}`, cell));
  }
  return promises;
}

const REST = "k = 1; eps = 0; control u in 0 .. 1; minimize integral(y^2 + u^2); y(0) = 1; t = 0 .. 2";
/** An infection that no one has, with R0 = 2. */
const EPIDEMIC = "D^0.8 I = 2*I - I; I(0) = 0; infected I; incidence I = 2*I";
const text =
  (lines) =>
  (more = "") =>
    parseModel(`${lines.replace("INPUT", "0.5 + eps + u")}; ${REST}; ${more}`);

const functions = (operator) => () =>
  defineModel({
    states: ["y"],
    orders: 0.8,
    initial: [1],
    span: [0, 2],
    params: { k: 1, eps: 0 },
    operator,
    rhs(_, y, dy, { k, eps }) {
      dy[0] = 0.5 + eps - k * y[0];
    },
  });

/** For each feature, a small model that has it, and no other that any tool refuses alone. */
const MODELS = {
  functions: functions("caputo"),
  highOrders: text("D^1.2 y = INPUT - k*y; y'(0) = 0"),
  severalDerivatives: text("y' + D^0.5 y = INPUT - k*y"),
  integrals: text("D^0.8 y = INPUT - k*y - 0.1*integral(y - 0.5)"),
  nonsingularKernels: text("operator ABC; D^0.8 y = INPUT - k*y"),
  functionKernels: functions("ABC"),
  continuousStart: text("operator CF continuous; y' = INPUT - k*y"),
  changingDerivatives: text("operator FFP(1.2); D^0.8 y = INPUT - k*y"),
  otherKernels: text("operator tempered(eps); D^0.8 y = INPUT - k*y"),
  otherTime: text("operator psi(log(1 + t)); D^0.8 y = INPUT - k*y"),
  varyingOrders: text("a = 0.8 + 0.1*sin(t); D^a y = INPUT - k*y"),
  distributedOrders: text("integral(2*D^a y for a in 0.4 .. 0.9) = INPUT - k*y"),
  restarts: text("D^0.8 y = INPUT - k*y; at 0.6: restart"),
  differences: text("operator difference; D^0.8 y = 0.5*(INPUT - k*y)"),
  formulaDerivatives: text("v = t^2; D^0.8 y = INPUT - k*y + 0.1*D^0.5 v"),
  distributedDelays: text("D^0.8 y = INPUT - k*y + 0.1*integral(y(t - s) for s in 0 .. 0.5)"),
  neutralDelays: text("y' = INPUT - k*y + 0.1*y'(t - 0.5)"),
  constantDelays: text("D^0.8 y = INPUT - k*y + 0.1*y(-(0.5 - t))"),
  timeDelays: text("D^0.8 y = INPUT - k*y + 0.1*y(t/2)"),
  stateDelays: text("D^0.8 y = INPUT - k*y + 0.1*y(t - y^2)"),
  delayedIntegrals: text("q = integral(y - 0.5); D^0.8 y = INPUT - k*y - 0.1*q(t - 0.5)"),
  delayedOutputs: text("earlier = y(t/2); D^0.8 y = INPUT - k*y"),
  timedEvents: text("D^0.8 y = INPUT - k*y; at 1: y = y + 1"),
  stateEvents: text("D^0.8 y = INPUT - k*y; when y < 0.7: y = 1"),
  stoppingEvents: text("D^0.8 y = INPUT - k*y; at 1.5: stop"),
  thresholds: text("D^0.8 y = INPUT - k*y + if(y > 2, 1, 0)"),
  noise: text("noise W; D^0.8 y = INPUT - k*y + 1e-9*W'"),
  space: text(
    "space x in 0 .. 1; D^0.8 y = INPUT - k*y + 0.1*v(0.5, t); D^0.8 v = 0.1*v_xx; v(0, t) = 0; v(1, t) = 0; v(x, 0) = x*(1 - x)",
  ),
};

const TIMES = [0.25, 0.5, 0.75, 0.9];
const valuesOf = (model, options) => [...solve(model, { times: TIMES, ...options }).get("y")];
const near = (values, within) => values.map((value) => expect.closeTo(value, -Math.log10(2 * within)));

/** By another method where one serves it. test/operators has exact values for the rest. */
function otherValuesOf(model) {
  const { features } = bindModel(model);
  if (features.has("differences")) return TIMES.map((t) => 1 - 0.25 * t);
  if (KERNELS.some((feature) => features.has(feature))) return valuesOf(model, { rtol: 1e-5 });
  return valuesOf(model, { method: "trapezoid", steps: features.has("distributedDelays") ? 200 : 4000 });
}

/** Each runs a tool, and checks its answer against the default solve of the same model, or against a plain fact. */
const TOOL_CHECKS = {
  solve: (model, _, options) => expect(valuesOf(model, options)).toEqual(near(otherValuesOf(model), 2e-3)),
  sensitivities(model) {
    const [low, high] = [0.999, 1.001].map((k) => valuesOf(model, { params: { k } }));
    const exact = solve(model, { times: TIMES, sensitivities: ["k"] }).get("dy/dk");
    expect([...exact]).toEqual(
      near(
        high.map((value, j) => (value - low[j]) / 0.002),
        1e-4,
      ),
    );
  },
  async sweep(model) {
    const { rows } = await sweep(model, { vary: { k: [1, 2] }, report: ["final(y)"] });
    expect(rows[1]).toContainEqual(
      near(
        [
          solve(model, { params: { k: 2 } })
            .get("y")
            .at(-1),
        ],
        1e-7,
      )[0],
    );
  },
  fit(model) {
    const data = { t: TIMES, columns: { y: valuesOf(model, { params: { k: 1.1 } }) } };
    expect(fit(model, data, { free: { k: [0.9, 1.2] }, observe: { y: "y" } }).params.k.value).toBeCloseTo(1.1, 4);
  },
  compare(model) {
    const { trials } = compare(model, { methods: ["collocation"], seconds: 0.02 });
    expect(trials[0].error).toBeLessThan(0.05);
  },
  analyze: (model) => expect(analyze(model).equilibria[0].stability).toBe("stable"),
  bifurcate(model) {
    const { branches } = bifurcate(model, { vary: { k: { from: 1, to: 2 } } });
    expect(branches[0].samples.map(({ stability }) => stability)).toContain("stable");
  },
  perturb(model) {
    const series = perturb(model, { parameter: "eps", order: 1, params: { eps: 1e-3 }, times: TIMES });
    expect([...series.get("y")]).toEqual(near(valuesOf(model, { params: { eps: 1e-3 } }), 1e-6));
  },
  // The control only raises y, so the best one is 0.
  control: (model) => expect(Math.max(...optimalControl(model).get("u"))).toBeLessThan(1e-6),
  async r0(_, modelWith) {
    const { columns, rows } = await sweep(modelWith(EPIDEMIC), { vary: { k: [1] }, report: ["r0"] });
    expect(rows[0][columns.indexOf("r0")]).toBeCloseTo(2, 9);
  },
  async lyapunov(model) {
    const { columns, rows } = await sweep(model, { vary: { k: [1] }, report: ["lyapunov"] });
    expect(rows[0][columns.indexOf("lyapunov")]).toBeLessThan(0);
  },
};

function checkMethod(method, model) {
  if (method === "collocation") return TOOL_CHECKS.solve(model, undefined, { method });
  const { features } = bindModel(model);
  const values = valuesOf(model, {
    method,
    steps: features.has("differences") ? 2 : features.has("distributedDelays") ? 120 : 1200,
  });
  // That scheme solves another equation.
  if (method === "nsfd-uncorrected") return expect(Math.min(...values)).toBeGreaterThan(0);
  return expect(values).toEqual(near(valuesOf(model), 0.02));
}

const promises = readPromises();

describe.each(Object.entries(FEATURES))("a model with %s", (feature, phrase) => {
  test("is found to have that feature", () =>
    expect([...bindModel(MODELS[feature]()).features.keys()]).toContain(feature));

  test.each([...Object.keys(TOOLS), ...METHOD_NAMES])("gets from %s what the manual promises", async (name) => {
    const promised = promises.get(`${phrase.toLowerCase()}, ${name}`);
    const run = async () =>
      (name in TOOLS ? TOOL_CHECKS[name] : checkMethod.bind(null, name))(MODELS[feature](), MODELS[feature]);
    expect(["yes", "no"]).toContain(promised);
    if (promised === "yes") await run();
    else await expect(run()).rejects.toThrow(/cannot serve a model with .* Use .* for it\.$/);
  });
});

test("a model without any feature has none", () => {
  expect(bindModel(text("D^0.8 y = INPUT - k*abs(y) + if(t > 1, 1, 0)")()).features.size).toBe(0);
});
