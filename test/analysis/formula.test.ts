import { describe, expect, test } from "vitest";
import { findR0 } from "../../src/analysis/reproduction.js";
import { analyze, models, parseModel } from "../../src/index.js";
import { seededRandom } from "../../src/numerics/random.js";
import { bindModel } from "../../src/problem/model.js";
import { analysisReport } from "../../src/results/reports/analysis.js";
import { PUBLISHED } from "./published.js";
import { analyzed, expectClose, modelFrom, times } from "./support.js";

const SI = { S: 0.9, I: 0.1 };
const reportOf = (analysis) => analysisReport(analysis, "m").replace(/\s+/g, " ");

describe("R0 as a formula", () => {
  test("is the HIV paper's", () => {
    const { r0Formula, diseaseFree, formulaNote } = analyze(models["hiv-endemic"]);
    expect(r0Formula.text).toBe("Q0*(beta1*(delta + mu) + beta2*theta)/(mu*(delta + mu)*(theta + delta + mu))");
    expect(r0Formula.latex.replace(/\\left|\\right| /g, "")).toBe(
      String.raw`\frac{Q_{0}(\beta_{1}(\delta+\mu)+\beta_{2}\theta)}{\mu(\delta+\mu)(\theta+\delta+\mu)}`,
    );
    expect([diseaseFree.formulas.S.text, diseaseFree.state.A, formulaNote]).toEqual(["Q0/mu", 0, null]);
  });

  test.each(PUBLISHED)("agrees with the numerical R0 at random parameters: $kind", ({ text, initial, formula }) => {
    const model = modelFrom(text, initial);
    expect(analyze(model).r0Formula.text).toBe(formula);
    const free = Object.keys(model.params).filter((name) => !["births", "k", "alpha"].includes(name));
    const extended = parseModel(`${model.source}\nwritten = ${formula}`);
    const random = seededRandom(5);
    for (let trial = 0; trial < 10; trial++) {
      const params = Object.fromEntries(free.map((name) => [name, (model.params[name] || 0.3) * (0.6 + random())]));
      expectClose(bindModel(extended, params).params.written, findR0(model, { params }), 1e-10);
    }
  });

  test.each([
    ["b*exp(-m*tau)/g", "tau = 2; I' = b*exp(-m*tau)*S(t - tau)*I(t - tau) - g*I"],
    ["b/g", "operator ABC; D^0.8 I = b*S*I - g*I"],
    ["b/(g + m)", "I' = if(I > 0.05, b/5, b)*S*I - g*I - min(m*I, 0.01)"],
  ])("is %s for %s", (formula, text) => {
    const { r0Formula } = analyzed(`b = 2; g = 0.5; m = 0.1; S' = m - m*S - b*S*I; ${text}; infected I`, SI);
    expect(r0Formula.text).toBe(formula);
  });

  test("keeps an overridden parameter's name, and takes a cube root round three hosts", () => {
    const text = "N = 9; m = 1; L = m*N; S' = L - m*S - S*I/N; I' = S*I/N - m*I; infected I";
    expect([{}, { L: 3 }].map((params) => analyzed(text, SI, params).r0Formula.text)).toEqual(["1/m", "L/(N*m^2)"]);
    const ring = "a = 2; x' = a*z*(1 - x) - x; y' = x*(1 - y) - y; z' = y*(1 - z) - z; infected x, y, z";
    expect(analyzed(ring, { x: 0.1, y: 0, z: 0 }).r0Formula.text).toBe("a^(1/3)");
  });

  test("says what it takes for granted", () => {
    const unforced = analyze(models["rsv-seirs"], { params: { b1: 0, c1: 0 } });
    expect(unforced.r0Formula.text).toBe("b0*epsilon/((mu + epsilon)*(mu + nu))");
    expect(unforced.formulaNote).toBe("The formula holds while b1 = 0 and c1 = 0.");
    const balanced = "n = 0.02; d = 0.02; S' = n*(S + I) - S*I - d*S; I' = S*I - d*I; infected I";
    expect(analyzed(balanced, SI).formulaNote).toBe("The formula holds while n - d = 0.");
  });

  const patches = `${times(
    6,
    (k) => `b${k} = ${k + 1}; m${k} = ${k + 2}; I${k}(0) = 0.1
    I${k}' = b${k}*I${k}*(1 - I${k}) - I${k} + ${times(6, (j) => `m${j}*I${j}`).join(" + ")} - 6*m${k}*I${k}`,
  ).join("\n")}
    infected ${times(6, (k) => `I${k}`)}`;
  test.each([
    ["3 groups", models["age-groups"]],
    ["too long", modelFrom(patches)],
    ["no closed form", modelFrom("L = 2; S' = L - S - S^3 - S*I; I' = S*I - I; infected I", SI)],
    [
      "nearby values",
      modelFrom("w = 1; p = 2; S' = w*(V - S) - S*I; V' = w/p*(S - V); I' = S*I - I; infected I", { ...SI, V: 2 }),
    ],
  ])("is missing for a reason: %s", (reason, model) => {
    const { r0, r0Formula, formulaNote } = analyze(model);
    expect([r0 > 0, r0Formula, formulaNote]).toEqual([true, null, expect.stringContaining(reason)]);
  });
});

describe("the report", () => {
  const DEATHS = "S' = 1 - S - 6*S*I; I' = 6*S*I - 3*I; D' = I";

  test("leaves out an infected state with no outflow, and goes on", () => {
    const model = modelFrom(`${DEATHS}; infected I, D`, { ...SI, D: 0 });
    const { r0, warnings, nextGeneration, partialEquilibria } = analyze(model);
    expectClose([r0, findR0(model), partialEquilibria[0].state.S], [2, 2, 0.5]);
    expect([warnings, nextGeneration.infected]).toEqual([[expect.stringContaining("no outflow from D")], ["I"]]);
  });

  test("does not leave out such a state if it transmits", () => {
    const { r0, warnings } = analyzed("S' = 1 - S - S*C; I' = S*C - I; C' = I; infected I, C", { ...SI, C: 0 });
    expect([r0, warnings[0]]).toEqual([null, expect.stringMatching(/R0: C would not empty.*Give it an outflow/)]);
  });

  test("calls an equilibrium endemic only if infection is passed on", () => {
    const text = "b = 1; S' = 1 - S - b*S*I; I' = 0.1 + b*S*I - 2*I; infected I";
    const [on, off] = [1, 0].map((b) => analyzed(text, SI, { b }));
    expect([on, off].map(({ equilibria }) => equilibria[0].kind)).toEqual(["endemic", "no-transmission"]);
    expect(reportOf(off)).not.toContain("endemic");
  });

  test("prints a disease-free state that vaccination has moved, and the number at the start", () => {
    const text = "v = 0.9; w = 0.1; S' = w*V - v*S - 3*S*I + I; V' = v*S - w*V; I' = 3*S*I - I; infected I";
    const analysis = analyzed(text, { ...SI, V: 0 });
    expectClose([analysis.r0, analysis.r0AtStart], [0.3, 3]);
    expect(reportOf(analysis)).toMatch(/S = w\/\(w \+ v\) = 0.1 V = v\/\(w \+ v\) = 0.9 .*reproduction number is 3\./);
    expect(reportOf(analysis)).not.toContain("the initial population, uninfected");
    expect(analyze(models["school-influenza"]).r0AtStart).toBeNull();
  });

  test("gives a vector model's host-to-host number", () => {
    const ross = analyzed("x' = 2*y*(1 - x) - x; y' = 8*x*(1 - y) - y; infected x, y", { x: 0.1, y: 0 });
    expect(reportOf(ross)).toContain("square root of the host-to-host number, R0² = 16.");
    expect(reportOf(analyze(models["hiv-endemic"]))).not.toContain("host-to-host");
  });
});

test("F and V are formulas where R0 is none", () => {
  const { r0Formula, nextGeneration } = analyze(
    parseModel(`b = 0.5; c = 0.1; g = 0.2; m = 0.01
      S[i]' = m - S[i]*(b*i*I[i] + c*sum(I)) - m*S[i] for i in 1..3
      I[i]' = S[i]*(b*i*I[i] + c*sum(I)) - (g + m)*I[i] for i in 1..3
      S[i](0) = 1 for i in 1..3
      I[i](0) = 0.01 for i in 1..3
      t = 0 .. 10; infected I`),
  );
  const [F, V] = [nextGeneration.formulas.F, nextGeneration.formulas.V].map((rows) => rows[1].map(({ text }) => text));
  expect(r0Formula).toBeNull();
  expect(F).toEqual(["c*S[2]", "S[2]*(2*b + c)", "c*S[2]"]);
  expect(V).toEqual(["0", "g + m", "0"]);
});
