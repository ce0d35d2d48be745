import { describe, expect, test } from "vitest";
import { analyze, defineModel, models, OptionError } from "../../src/index.js";
import { analyzed, expectClose, statesOf, times, verdictsOf } from "./support.js";

const SIR = { S: 0.9, I: 0.1, R: 0 };
const OPEN_SIR =
  "b = 0.3; g = 0.1; m = 0.2; N = 1; S' = m*N - b*S*I/N - m*S; I' = b*S*I/N - (g + m)*I; R' = g*I - m*R; infected I";
const LORENZ = [-1, 0, 1].map((side) => [side * Math.sqrt(72), side * Math.sqrt(72), 27 * side * side]);

describe("epidemics", () => {
  test.each([1e-3, 1, 1e9])("a population of %d", (N) => {
    const [b, g, m] = [0.5, 0.1, 4e-5];
    const I = (m * N * (b / (g + m) - 1)) / b;
    const analysis = analyzed(OPEN_SIR, { S: "N", I: "N/1e6", R: 0 }, { b, m, N });
    expectClose(statesOf(analysis), [N, 0, 0, (N * (g + m)) / b, I, (g * I) / m]);
    expect(verdictsOf(analysis)).toEqual(["unstable", "stable"]);
  });

  test("R0 = 1 is undecided, and a hair to either side is not", () => {
    const verdicts = (b) => verdictsOf(analyzed(OPEN_SIR, SIR, { b }));
    expect([0.3 - 1e-9, 0.3, 0.3 + 1e-9].map(verdicts)).toEqual([["stable"], ["undecided"], ["unstable", "stable"]]);
    const beta1 = (0.019 * 0.799) / 766;
    for (const alpha2 of [0.9, 0.6]) {
      expect(verdictsOf(analyze(models["hiv-endemic"], { params: { beta1, beta2: 0, alpha2 } }))).toEqual([
        "undecided",
      ]);
    }
  });

  test("a backward bifurcation has two endemic states below R0 = 1", () => {
    // 3(1 − I) = 1 + 3/(1 + 10I), so 30I² − 17I + 1 = 0.
    const analysis = analyzed("I' = 3*I*(1 - I) - I - 3*I/(1 + 10*I); infected I", { I: 0.01 });
    expectClose([analysis.r0, statesOf(analysis)], [0.75, 0, 1 / 15, 0.5]);
    expect(verdictsOf(analysis)).toEqual(["stable", "unstable", "stable"]);
  });

  test("each of four strains has its own equilibrium", () => {
    const strains = times(
      4,
      (k) => `E${k}' = ${k + 2}*S*I${k} - E${k}; I${k}' = E${k} - I${k}; E${k}(0) = 0; I${k}(0) = 0.1`,
    );
    const force = times(4, (k) => `${k + 2}*I${k}`).join(" + ");
    const text = `S' = 1 - S - S*(${force})\n${strains.join("\n")}\ninfected ${times(4, (k) => `E${k}, I${k}`)}`;
    const analysis = analyzed(text, { S: 1 });
    expectClose(
      statesOf(analysis).map(([S]) => 1 / S),
      [1, 2, 3, 4, 5],
    );
    expect(verdictsOf(analysis)).toEqual([...Array(4).fill("unstable"), "stable"]);
  });

  test("logistic hosts: R0's state comes before the empty one", () => {
    const analysis = analyzed("S' = S*(1 - S/1000) - S*I/100; I' = S*I/100 - 2*I; infected I", { S: 5, I: 1 });
    expectClose(statesOf(analysis), [1000, 0, 0, 0, 200, 80]);
  });

  test("plain SIR is a continuum, for which the initial population stands", () => {
    const { equilibria, conserved, r0 } = analyze(models["school-influenza"]);
    expect(equilibria).toMatchObject([{ state: { S: 763, I: 0, R: 0 }, isolated: false, stability: "unstable" }]);
    expect(conserved).toEqual([{ weights: { S: 1, I: 1, R: 1 }, value: 763 }]);
    expectClose(r0, 1.7 / 0.45);
    expect(verdictsOf(analyze(models["school-influenza"], { params: { beta: 0.1 } }))).toEqual(["undecided"]);
  });

  test("an infection that has underflowed is not endemic", () => {
    const rates = "b = 4.073188846814219; g = 0.00959002391021195; k = 0.0333864346468884; N = S + E + I + R";
    const text = `${rates}; S' = -b*S*I/N; E' = b*S*I/N - k*E; I' = k*E - g*I; R' = g*I; infected E, I`;
    expect(analyzed(text, { S: 61286.30429663893, E: 0, I: 1, R: 0 }).equilibria).toHaveLength(1);
  });

  test("without an infected line, the point that stands for plain SIR is still a population", () => {
    const [state] = statesOf(analyzed("S' = -0.5*S*I; I' = 0.5*S*I - 0.1*I; R' = 0.1*I", { S: 0.99, I: 0.01, R: 0 }));
    expect(state.map(Math.sign)).toEqual([1, 0, 1]);
  });

  test("closed SIRS is judged at its total too", () => {
    const text = "N = S + I + R; S' = -0.5*S*I/N + 0.01*R; I' = 0.5*S*I/N - 0.1*I; R' = 0.1*I - 0.01*R; infected I";
    const analysis = analyzed(text, { S: 900, I: 10, R: 90 });
    expectClose(statesOf(analysis), [1000, 0, 0, 200, 800 / 11, 8000 / 11]);
    expect(analysis.equilibria[1]).toMatchObject({ stability: "undecided", restricted: { stability: "stable" } });
  });

  test("with unequal orders a total is not conserved", () => {
    const { equilibria, warnings } = analyzed("D^0.5 S = I - S*I; I' = S*I - I; infected I", { S: 1, I: 1 });
    expect(equilibria[1].restricted).toBeNull();
    expect(warnings[0]).toContain("need not keep its totals");
  });

  test("recoveries and deaths add up to one plain total", () => {
    const text = "S' = -S*I; I' = S*I - 0.11*I; R' = 0.1*I; D' = 0.01*I; infected I";
    expect(analyzed(text, { ...SIR, D: 0 }).conserved[0]).toEqual({ weights: { S: 1, I: 1, R: 1, D: 1 }, value: 1 });
  });

  test("cumulative cases do not hide the endemic state", () => {
    const analysis = analyzed("S' = 1 - 4*S*I - S; I' = 4*S*I - 2*I; C' = 4*S*I; infected I", { S: 1, I: 0.1, C: 0 });
    expect(statesOf(analysis)).toEqual([[1, 0, 0]]);
    expect(analysis.partialEquilibria).toMatchObject([
      { state: { S: 0.5, I: 0.25 }, rates: { C: 0.5 }, stability: "stable" },
    ]);
  });
});

describe("other systems", () => {
  test("Lorenz, from text and from a function", () => {
    const text = analyzed("x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z", { x: 1, y: 1, z: 1 });
    const rhs = (_, [x, y, z], dy) => dy.set([10 * (y - x), x * (28 - z) - y, x * y - (8 / 3) * z]);
    const coded = analyze(defineModel({ states: ["x", "y", "z"], orders: 1, initial: [1, 1, 1], span: [0, 1], rhs }));
    for (const analysis of [text, coded]) {
      expectClose(statesOf(analysis), LORENZ);
      expectClose(analysis.equilibria[2].polynomial, [1, 41 / 3, 304 / 3, 1440], 1e-10);
      expect([analysis.r0, ...verdictsOf(analysis)]).toEqual([null, "unstable", "unstable", "unstable"]);
    }
  });

  test("all sixteen equilibria of four competitors", () => {
    const text = times(4, (k) => `x${k}' = x${k}*(1 - x${k}/2 - (x0 + x1 + x2 + x3)/2); x${k}(0) = 0.1`).join("\n");
    const found = statesOf(analyzed(text));
    expect(new Set(found.map((x) => `${x.map(Math.sign)}`)).size).toBe(16);
    expectClose(
      found,
      found.map((x) => x.map((value) => value && 2 / (1 + x.filter(Boolean).length))),
    );
  });

  test.each([
    ["x' = x*(x/1e5 - 1)*(1 - x/1e9)", [0, 1e5, 1e9], ["stable", "unstable", "stable"]],
    ["x' = x - x^3", [-1, 0, 1], ["stable", "unstable", "stable"]],
    ["x' = 1e-12 - x^2", [-1e-6, 1e-6], ["unstable", "stable"]],
    ["x' = x*exp(-x)", [0], ["unstable"]],
    ["x' = 1 + x^2", [], []],
    ["x' = 1", [], []],
    ["x' = -x^3", [0], ["undecided"]],
    ["x' = x^2 - 2.2*x + 1.21", [1.1], ["undecided"]],
    ["x' = -sqrt(x)", [0], ["undecided"]],
    ["x' = max(-2*x, x)", [0], ["undecided"]],
  ])("%s", (text, roots, verdicts) => {
    const analysis = analyzed(text, { x: 2 });
    expectClose(statesOf(analysis), roots);
    expect(verdictsOf(analysis)).toEqual(verdicts);
  });

  test("rounding makes neither a cloud of a multiple root nor a root far away", () => {
    const flat = analyzed("x' = x - y + x^3; y' = x - y", { x: 1, y: 0 });
    expect(flat.equilibria).toMatchObject([{ state: { x: 0, y: 0 }, isolated: true, stability: "undecided" }]);
    const robertson = "a' = -0.04*a + 1e4*b*c; b' = 0.04*a - 1e4*b*c - 3e7*b^2; c' = 3e7*b^2";
    expect(statesOf(analyzed(robertson, { a: 1, b: 0, c: 0 }))).toEqual([[0, 0, 1]]);
  });

  test("a circle of equilibria is one entry", () => {
    const { equilibria } = analyzed("x' = x*(1 - x^2 - y^2); y' = y*(1 - x^2 - y^2)", { x: 2, y: 1 });
    expect(equilibria.map((entry) => entry.isolated).sort()).toEqual([false, true]);
  });

  test("endlessly many are cut short, with a warning", () => {
    const analysis = analyzed("x' = sin(x)", { x: 1 });
    expect(statesOf(analysis).filter(([x]) => Math.abs(Math.sin(x)) <= 1e-15 * Math.abs(x))).toHaveLength(64);
    expect(analysis.equilibria.every((entry) => entry.isolated)).toBe(true);
    expect(analysis.warnings[0]).toContain("more equilibria");
  });
});

test("time dependence is judged by the values in force", () => {
  const text = "a = 1; u = 0.5; x' = if(a > 0, sin(t), 0) + if(t < 5, 1, 1 - u) - x";
  expect(statesOf(analyzed(text, { x: 0 }, { a: 0, u: 0 }))).toEqual([[1]]);
  expect(() => analyzed(text, { x: 0 }, { a: 0 })).toThrow("if(t < 5, 1, 1 - u) in the equation of x");
  const rhs = (t, [x], dy) => dy.set([Number(t > 0.7) - x]);
  expect(() => analyze(defineModel({ states: ["x"], orders: 1, initial: [1], span: [0, 1], rhs }))).toThrow(
    "depends on t",
  );
});

test("is the same in every run, and refuses bad input", () => {
  expect(analyze(models["hiv-ecology"])).toEqual(analyze(models["hiv-ecology"]));
  expect(() => analyze(models.spiral, { param: {} })).toThrow(OptionError);
  expect(() => analyzed(times(401, (k) => `x${k}' = -x${k}; x${k}(0) = 1`).join("\n"))).toThrow("limit of 400");
});

test("a reactor has no equilibria where rounding in a huge rate hides its other terms", () => {
  const { equilibria } = analyzed("r = 0.372*(1 - x)*exp(y); x' = r - x; y' = 14*r - 3*y", { x: 0, y: 0 });
  expect(equilibria).toMatchObject([{ isolated: true, stability: "stable" }]);
});
