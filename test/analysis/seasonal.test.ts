import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { findR0 } from "../../src/analysis/reproduction.js";
import { analyze, defineModel, models, parseModel, solve, sweep } from "../../src/index.js";
import { textsOf } from "../../src/support/diagnostics.js";
import { analyzed, expectClose, modelFrom } from "./support.js";

const RSV = parseModel(readFileSync(new URL("../cases/dynamics/seasonal-r0.fde", import.meta.url)));
const SI = { S: 0.9, I: 0.1 };
const sir = (beta, rest = "g*I") =>
  `b = 3; g = 2; beta = ${beta}; S' = 1 - S - beta*S*I; I' = beta*S*I - ${rest}; infected I`;

/** The growth of I over the second half of `periods`, in a model that is linear in the infection. */
function growth(model, params, period, periods, operator) {
  const times = [period * (periods / 2), period * periods];
  const [half, end] = solve(model, { params, times, tEnd: times[1], rtol: 1e-9, operator }).get("I");
  return end / half;
}

describe("seasonal R0", () => {
  test("is the reference's for RSV, in analyze and in a sweep", () => {
    const { r0, period, r0Formula, equilibria, warnings } = analyze(RSV);
    expect([period, r0Formula, equilibria, warnings]).toEqual([1, null, [], []]);
    expectClose(r0, 2.4448497774013047, 1e-10);
    expectClose(sweep(RSV, { vary: { alpha: [1, 0.8] }, report: "r0" }).get("r0"), [2.44310899, 2.508708875], 1e-9);
  });

  test.each([1, 0.8])("is the threshold at order %d, where that of the mean rates is not", (alpha) => {
    const params = { alpha, b1: 0.9, "S(0)": 1, "E(0)": 1e-40, "I(0)": 1e-40, "R(0)": 0 };
    const { r0, r0OfMeans } = analyze(RSV, { params });
    const [below, above] = [0.998, 1.002].map((share) => growth(RSV, { ...params, b0: (88.25 * share) / r0 }, 1, 200));
    expect([below < 0.9, above > 1.1, Math.abs(r0OfMeans / r0 - 1) > 0.01]).toEqual([true, true, true]);
  });

  const WAVE = "(1 + 0.8*cos(2*pi*t))";
  test.each([
    [
      "a delay",
      `D^0.9 I = b*(1 + 0.8*cos(2*pi*(t - 0.2)))*I(t - 0.2) - 5*${WAVE}*I; incidence I = b*(1 + 0.8*cos(2*pi*(t - 0.2)))*I(t - 0.2)`,
    ],
    ["unequal orders", `D^0.7 E = b*${WAVE}*I - 9*E; I' = 9*E - 5*I; E(0) = 1; incidence E = b*${WAVE}*I`],
    ["school terms", "D^0.8 I = b*if(mod(t, 1) < 0.7, 1, 0.1)*I*(1 - 1e-99*I) - 9*I"],
    ["ABC", `operator ABC; D^0.95 I = b*${WAVE}*I*(1 - 1e-99*I) - 5*I`],
    ["two derivatives", `I' + D^0.6 I = b*${WAVE}*I*(1 - 1e-99*I) - 9*I`],
    ["seasonal vectors", `D^0.9 X = 4*X*(1 - X/${WAVE}); D^0.9 I = b*X*I - 9*I; X(0) = 1`],
    [
      "a conserved total",
      `S' = 3*V - 5*${WAVE}*S; V' = 5*${WAVE}*S - 3*V; I' = b*S*${WAVE}*I - 9*I; S(0) = 1; V(0) = 1`,
    ],
    ["births that match deaths", `S' = 2*${WAVE}*S - 2*S; I' = b*S*I - 9*I; S(0) = 1`],
  ])("is the threshold with %s", (_, text) => {
    const model = modelFrom(`b = 7; ${text}; infected ${text.includes("E(0)") ? "E, I" : "I"}`, { I: 1 });
    const r0 = findR0(model);
    const [below, above] = [0.995, 1.005].map((share) => growth(model, { b: (7 * share) / r0 }, 1, 120));
    expect([below < 1, above > 1]).toEqual([true, true]);
  });

  // With one infected state of order 1, R0 is the mean of F over the mean of V.
  test.each([
    ["b*(1 + cos(2*pi*t/365))", 365, 1.5],
    ["b*sin(t)^2", Math.PI, 0.75],
    ["b*abs(sin(pi*t))", 1, 3 / Math.PI],
    ["b*(2 + sin(2*pi*t/3) + cos(pi*t))", 6, 3],
    ["b*(2 + sin(2*pi*t) + cos(128*pi*t))", 1, 3],
    ["if(mod(t, 7) < 5, b, 0)", 7, 15 / 14],
    ["b*(t - 3*floor(t/3))", 3, 2.25],
    ["b*interpolate(mod(t, 12), [0, 3, 12], [0, 1, 0])", 12, 0.75],
    ["b*(1 + exp(-((mod(t, 1) - 0.31)/0.002)^2))", 1, 1.5 * (1 + 0.002 * Math.sqrt(Math.PI))],
  ])("finds the period of %s", (beta, period, r0) => {
    const found = analyzed(sir(beta), SI);
    expectClose(found.period, period);
    expectClose(found.r0, r0, 1e-7);
    expect([found.sensitivity, found.warnings]).toEqual([{ b: 1, g: -1 }, []]);
  });

  test("has the closed form's indices, and takes the larger of two strains", () => {
    const text = `b = 3; a = 0.5; P = 2; w = 0.4; c = 1; I' = if(mod(t, P) < w, b*(1 + a), b)*I*(1 - I) - I
      J' = c*(1 + sin(2*pi*t/P))*J*(1 - J) - J; infected I, J`;
    const { r0, sensitivity } = analyzed(text, { I: 0.1, J: 0.1 });
    expectClose(r0, 3.3, 1e-8);
    const share = expect.closeTo(0.1 / 1.1, 5);
    expect(sensitivity).toEqual({ b: 1, a: share, w: share, P: expect.closeTo(-0.1 / 1.1, 5), c: 0 });
  });

  test.each(["5", "if(mod(t, 365) < 200, 5, 0.05)"])("follows vectors that all but vanish, and breed at %s", (rate) => {
    const text = `K = 1 + 0.9*sin(2*pi*t/365); A' = ${rate}*(1 - A/K)*X - A/5; X' = (A - X)/10
      I' = X*I - 9*I; total' = X; infected I`;
    const model = modelFrom(text, { A: 1, X: 1, I: 0, total: 0 });
    const [before, after] = solve(model, { times: [730, 1095], tEnd: 1095, rtol: 1e-11 }).get("total");
    const warnings = [];
    const r0 = findR0(model, {}, warnings);
    const admitted = Number(/error of about (.*)\./.exec(textsOf(warnings)[0])?.[1] ?? 0);
    expect(admitted).toBeLessThan(1e-4);
    expectClose(r0, (after - before) / 365 / 9, admitted || 1e-9);
  });

  test("is the monodromy matrix's for a fast disease under harsh seasons", () => {
    const text =
      "b = 1; f = b*(1 + 0.9*cos(2*pi*t/365))*I; E' = f - E/2; I' = E/2 - I/2; infected E, I; incidence E = f";
    const model = modelFrom(text, { E: 1, I: 1 });
    expect(growth(model, { b: 1 / findR0(model) }, 365, 2)).toBeCloseTo(1, 5);
  });

  test.each([
    [sir("b*(1 + cos(t) + cos(pi*t))"), "needs forcing with one period"],
    [sir("b*(1 + cos(t))*exp(-t)"), "with the option at."],
    [sir("b*(1 + 2*cos(t))"), "new infections in I fall"],
    ["S' = (1 + cos(t))*S - S*I; I' = S*I - I; infected I", "does not come to rest"],
  ])("is refused for %s", (text, reason) => expect(() => analyzed(text, SI)).toThrow(reason));
});

describe("frozen time", () => {
  const lockdown = modelFrom(sir("b*exp(-t/10)"), SI);

  test("gives R0, its formula and the equilibria of the rates at that time", () => {
    const { r0, r0Formula, equilibria, at } = analyze(lockdown, { at: 2 });
    expectClose([r0, equilibria[1].state.S, at], [1.5 * Math.exp(-0.2), Math.exp(0.2) / 1.5, 2]);
    expect(r0Formula.text).toBe("0.81873075307798*b/g");
    expectClose(sweep(lockdown, { vary: { b: [2] }, report: "r0", at: 10 }).get("r0"), [Math.exp(-1)]);
    expect(analyze(models["rsv-seirs"], { at: 0 })).toMatchObject({ period: null, equilibria: { length: 2 } });
  });

  test("serves a delay and a model that is code, and refuses what is no time", () => {
    const delayed = modelFrom("y' = -t*y(t - 1)", { y: 1 });
    expect([1, 2].map((at) => analyze(delayed, { at }).equilibria[0].stability)).toEqual(["stable", "unstable"]);
    const rhs = (t, y, out) => out.set([t - y[0]]);
    const code = defineModel({ states: ["y"], orders: [1], initial: [1], span: [0, 1], rhs });
    expectClose(analyze(code, { at: 4 }).equilibria[0].state.y, 4);
    expect(() => analyze(lockdown, { at: NaN })).toThrow("at:");
    expect(() => sweep(lockdown, { vary: { b: [2] }, at: 1 })).toThrow("r0 and stable alone");
  });
});
