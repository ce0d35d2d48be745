import { expect, test } from "vitest";
import { analyze, bifurcate, createStepper, fit, parseModel, restoreStepper, solve, sweep } from "../../src/index.js";

const relaxation = (lines) => `k = 1; p = 0.5; ${lines}; y(0) = 1; t = 0 .. 4`;
/** Each has a parameter p of its own. */
const MODELS = [
  "operator FFP(p + 0.3); D^0.8 y = -k*y",
  "operator tempered(p); D^0.8 y = 1 - k*y",
  "operator prabhakar(0.7, p, -1); D^0.8 y = -k*y",
  "operator psi(log(1 + p*t)); D^0.8 y = -k*y",
  "a = 0.7 + 0.3*p*sin(t); D^a y = -k*y",
  "operator caputo integral; a = 0.7 + 0.3*p*sin(t); D^a y = -k*y",
  "integral(2*D^a y for a in p .. 1) = -k*y",
  "y' = -k*integral(y(t - s) for s in 0 .. p)",
  "y' = -k*y + p*y'(t - 1)",
  "D^0.8 y = -k*y; at 1 + p: operator CF continuous",
].map(relaxation);
const TIMES = [0.5, 1, 2, 3, 4];

test.each(MODELS)("%s is fitted", (text) => {
  const model = parseModel(text);
  const data = { t: TIMES, columns: { y: solve(model, { times: TIMES, params: { p: 0.6 } }).get("y") } };
  const { params } = fit(model, data, {
    free: { p: [0.4, 0.8] },
    observe: { y: "y" },
    atEvents: text.includes("at 1") ? "after" : undefined,
    starts: 1,
  });
  expect(params.p.value).toBeCloseTo(0.6, 4);
});

test.each([...MODELS, relaxation("operator difference; D^0.8 y = -0.3*k*y")])(
  "%s is stepped, saved and lengthened",
  (text) => {
    const model = parseModel(text);
    const run = createStepper(model).advanceTo(2).set({ k: 2 }).advanceTo(3);
    const again = restoreStepper(model, run.save());
    const whole = solve(parseModel(text.replace("k = 1", "k = if(t < 2, 1, 2)")), { times: [20], tEnd: 20 });
    expect(again.advanceTo(20).state).toEqual(run.advanceTo(20).state);
    expect(run.get("y")).toBeCloseTo(whole.get("y")[0], 7);
  },
);

test("a model with no state is fitted and swept", async () => {
  const model = parseModel("E = 1; b = 0.3; strain = t; stress = E*D^b strain; t = 0 .. 4");
  const data = { t: TIMES, columns: { stress: TIMES.map((t) => 4 * Math.sqrt(t / Math.PI)) } };
  const { params } = fit(model, data, { free: { E: true, b: [0.1, 0.9] }, observe: { stress: "stress" }, starts: 1 });
  expect([params.E.value, params.b.value]).toEqual([expect.closeTo(2, 5), expect.closeTo(0.5, 5)]);
  const { rows } = await sweep(parseModel("y = k*sin(t); k = 1; t = 0 .. 4"), { vary: { k: [3] }, report: ["max(y)"] });
  expect(rows[0][1]).toBeCloseTo(3, 8);
});

test("a tempered state rests where f is λ^α times it", () => {
  const [rest] = analyze(parseModel(relaxation("operator tempered(2); D^0.6 y = 1 - y"))).equilibria;
  expect(rest).toMatchObject({ state: { y: expect.closeTo(1 / (1 + 2 ** 0.6), 9) }, stability: "stable" });
});

/** The k at which a pair of roots crosses the imaginary axis. */
function hopfOf(lines, to) {
  const { points } = bifurcate(parseModel(relaxation(lines)), { vary: { k: { from: 0.05, to } } });
  return points.find(({ kind }) => kind === "hopf").value;
}

test("a distributed delay loses stability where its transform says", () => {
  // s² = −k·(1 − e^−s) has the root iπ at k = π²/2.
  expect(hopfOf("y' = -k*integral(y(t - s) for s in 0 .. 1)", 6)).toBeCloseTo(Math.PI ** 2 / 2, 6);
});

test.each([
  // (iω + 1)^½ = k ± 2i, so that k² − 4 = 1.
  ["operator tempered(1); D^0.5 y = k*y - 2*x; D^0.5 x = 2*y + k*x; x(0) = 0", Math.sqrt(5)],
  // s·(1 + 1/s)^½ = k ± 2i, so that s² + s = (k ± 2i)²: with s = 4k·i, 17k² = 4.
  ["operator prabhakar(1, 0.5, -1); a = 1; D^a y = k*y - 2*x; D^a x = 2*y + k*x; x(0) = 0", 2 / Math.sqrt(17)],
  // ∫ (iω)^a da = (iω − 1)/ln(iω) is (2/π)·(1 + i) at ω = 1.
  [
    "b = 2/pi; integral(D^a y for a in 0 .. 1) = k*y - b*x; integral(D^a x for a in 0 .. 1) = b*y + k*x; x(0) = 0",
    2 / Math.PI,
  ],
])("%s has its Hopf point", (lines, k) => expect(hopfOf(lines, 3)).toBeCloseTo(k, 6));

test("R0 and its elasticities follow a definite integral", () => {
  const text = "b = 2; g = 1; tau = 3; c = integral(exp(-g*s) for s in 0 .. tau); I' = b*c*I - I; I(0) = 0; t = 0 .. 1";
  const { r0, sensitivity } = analyze(parseModel(`${text}; infected I; incidence I = b*c*I`));
  expect(r0).toBeCloseTo(2 * (1 - Math.exp(-3)), 9);
  expect(sensitivity.tau).toBeCloseTo(3 / (Math.exp(3) - 1), 7);
});
