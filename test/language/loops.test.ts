import { describe, expect, test } from "vitest";
import { createStepper, mittagLeffler, parseModel, solve, sweep } from "../../src/index.js";
import { bindModel } from "../../src/problem/model.js";
import { unrolled } from "../../src/problem/problem.js";
import { Run } from "../../src/solve/run.js";
import { solveRun } from "../../src/solve/solve.js";
import { denseJacobian } from "../../src/symbolic/jacobian.js";

const ROD = (n = 400) => `
  n = ${n}; dx = 1/(n + 1); a = 0.7
  D^a u[i] = (u[i - 1] - 2*u[i] + u[i + 1])/dx^2 for i in 1..n
  u[0] = 0; u[n + 1] = 0
  u[i](0) = sin(pi*i*dx) for i in 1..n
  middle = u[floor((n + 1)/2)]
  t = 0 .. 1`;

const RING = "n = 300; t = 0 .. 2; y[i](0) = 1 + i/n for i in 1..n\n";

const IN_LOOPS = {
  "a rod": ROD(),
  "a ring, by mod": `${RING} D^0.8 y[i] = y[mod(i, n) + 1] - y[i]^2 for i in 1..n`,
  "a ring, by an element that repeats another": `${RING} y[n + 1] = y[1]; D^0.8 y[i] = y[i + 1] - y[i]^3 for i in 1..n`,
  "ends by if": `${RING} D^0.8 y[i] = if(i > 1, y[i - 1], 0) - 2*y[i] + if(i < n, if(i < 5, 2, 1)*y[i + 1], 1) for i in 1..n`,
  "a test that only parameters settle": `${RING} m = 1; c = 0.5
    D^0.8 y[i] = if(i > m, y[i - 1], 0) - if(i/n < c, 2, 3)*y[i] for i in 1..n`,
  "a plate with edges": `n = 14; t = 0 .. 1
    D^0.6 u[i, j] = u[i - 1, j] + u[i + 1, j] + u[i, j - 1] + u[i, j + 1] - 4*u[i, j] for i in 1..n for j in 1..n
    u[0, j] = 1 for j in 1..n; u[n + 1, j] = sin(t) for j in 1..n
    u[i, 0] = u[i, 1] for i in 1..n; u[i, n + 1] = i/n for i in 1..n
    u[i, j](0) = i*j/n^2 for j in 1..n for i in 1..n`,
  "regions that all meet": `n = 40; beta = 0.3*(1 + 0.2*cos(t)); t = 0 .. 20; infected I
    C[i, j] = exp(-abs(i - j))/2 for i in 1..n for j in 1..n
    N[i] = 100 + i for i in 1..n
    force[i] = beta*sum(C[i, j]*I[j]/N[j] for j in 1..n) for i in 1..n
    D^0.9 S[i] = -force[i]*S[i] for i in 1..n
    D^0.9 I[i] = force[i]*S[i] - 0.2*I[i] for i in 1..n
    S[i](0) = N[i] - I[i](0) for i in 1..n
    I[1](0) = 5; I[i](0) = 0 for i in 2..n
    ill = sum(I); worst = max(I/N); least = min(S); mean = sum(I*N)/sum(N); share[i] = I[i]/sum(I) for i in 1..n`,
  "sums of unequal length": `n = 60; t = 0 .. 1; c[i](0) = 1/i for i in 1..n
    D^0.9 c[i] = sum(c[j]*c[i - j] for j in 1..i - 1)/2 - c[i]*sum(c[j] for j in 1..n - i) for i in 1..n`,
  "a sum of sums": `n = 16; t = 0 .. 1; y[i](0) = i/n for i in 1..n
    D^0.9 y[i] = -sum(y[j]*sum(y[k]/(i + k) for k in 1..j) for j in 1..n)/n for i in 1..n`,
  functions: `${RING} g(x, k) = x/(k + x); left(v, i) = if(i > 1, v[i - 1], 1); total(v) = sum(v)
    D^0.8 y[i] = g(left(y, i), i) - y[i] for i in 1..n; all = total(y)`,
  "lists, one of them of indices": `${RING} w = [${Array.from({ length: 300 }, (_, k) => (k % 7 ? k / 300 : `-q*${k}`))}]
    next = [${Array.from({ length: 300 }, (_, k) => ((7 * k) % 300) + 1)}]; q = 0.001
    D^0.8 y[i] = w[i]*y[next[i]] - y[i] + sum(1/(i + j) for j in 1..4) for i in 1..n`,
  "a table, and a switch in time": `${RING} T = [0, 1, 2]; V = [1, 3, 2]; k[i] = i/n for i in 1..n
    D^0.8 y[i] = -interpolate(t, T, V)*y[i] + if(t < 0.7, k[i], 0)*exp(-t)/(1 + k[i]) for i in 1..n`,
  "several equations for one array": `${RING} D^0.5 y[1] = -y[1]; D^0.9 y[i] = y[i - 1] - y[i] for i in 2..n; z' = y[n]; z(0) = 0`,
  "an order above 1": `${RING} y[i]'(0) = i/n for i in 1..n; D^1.6 y[i] = y[mod(i, n) + 1] - 2*y[i] for i in 1..n`,
  "several derivatives": `${RING} y[i]' + i/n*D^0.5 y[i] = y[mod(i, n) + 1] - 2*y[i] for i in 1..n`,
  integrals: `${RING} D^0.8 y[i] = -integral(y[i], 0.5) + y[1] for i in 1..n; all = integral(sum(y))`,
  ABC: `operator ABC continuous\n${RING} D^0.8 y[i] = y[mod(i, n) + 1] - 2*y[i] for i in 1..n`,
  tempered: `operator tempered(0.5)\n${RING} D^0.8 y[i] = y[mod(i, n) + 1] - 2*y[i] for i in 1..n`,
  FFP: `operator FFP(1.2)\n${RING} D^0.8 y[i] = y[mod(i, n) + 1] - 2*y[i] for i in 1..n`,
  "a map": `operator difference\n${RING} D^0.8 y[i] = 0.1*y[mod(i, n) + 1] - 0.2*y[i] for i in 1..n`,
  delays: `${RING} D^0.8 y[i] = y[mod(i, n) + 1](t - 0.7) - y[i]*y[1](t - 1) for i in 1..n; past = y[3](t - 1)`,
  "a history": `${RING} history y[i] = 1 + i/n + t for i in 1..n; D^0.8 y[i] = -y[i](t - 1.5) for i in 1..n`,
  events: `${RING} D^0.8 y[i] = -y[i] for i in 1..n; at 0.5: y[3] = 2*y[3], y[4] = y[3]
    every 0.9: y[i] = y[i] + i/n for i in 10..20; when y[1] < 0.3: stop`,
  "a threshold in a total": `${RING} D^0.8 y[i] = -if(sum(y) > 300, 1, 0.1)*y[i] for i in 1..n`,
  kinks: `${RING} D^0.8 y[i] = -max(y[i], 0.1) for i in 1..n`,
  "steep functions": `${RING} D^0.8 y[i] = -tanh(y[i]) + 1/(1 + y[i]^2) for i in 1..n`,
};

const UNROLLED = {
  "a recurrence": `${RING} k[1] = 1; k[i] = 0.99*k[i - 1] for i in 2..n; D^0.8 y[i] = -k[i]*y[i] for i in 1..n`,
  "an order for each element": `${RING} D^(0.5 + 0.1*mod(i, 3)) y[i] = -y[i] for i in 1..n`,
  "a switch for each element": `${RING} D^0.8 y[i] = -y[i] + if(t > mod(i, 2) + 0.5, 1, 0) for i in 1..n`,
  "a threshold for each element": `${RING} D^0.8 y[i] = if(y[i] > 5, 1, 0) - y[i] for i in 1..n`,
};

function expectClose(found, wanted, tolerance) {
  expect(found.length).toBe(wanted.length);
  const worst = wanted.reduce(
    (most, value, k) => Math.max(most, Math.abs(found[k] - value) / (1 + Math.abs(value))),
    0,
  );
  expect(worst).toBeLessThan(tolerance);
}

function expectSameProblem(loops, written) {
  for (const field of ["shown", "highest", "derived", "start", "end"]) expect(loops[field]).toEqual(written[field]);
  expect(loops.states.slice(0, loops.shown)).toEqual(written.states.slice(0, loops.shown));
  expect(Object.keys(loops.params)).toEqual(Object.keys(written.params));
  expectClose(Object.values(loops.params), Object.values(written.params), 1e-14);
  expectClose(loops.initial.slice(0, loops.shown), written.initial.slice(0, loops.shown), 1e-14);
  expect(new Set(loops.features.keys())).toEqual(new Set(written.features.keys()));
  const n = loops.states.length;
  if (n > loops.shown || loops.delays) return;
  const [t, y] = [Float64Array.of(0.3), Float64Array.from(loops.initial, (value, k) => value + 0.1 + Math.sin(k) / 20)];
  const [found, wanted] = [loops, written].map(({ rhs }) => {
    const [f, J] = [new Float64Array(n), new Float64Array(n * n)];
    rhs.evaluator()(t, y, f, 1);
    denseJacobian(rhs.jacobian(() => {}))(t, y, J);
    return [...f, ...J];
  });
  expectClose(found, wanted, 1e-12);
}

describe("long ranges stay loops, and mean what their elements do when written out", () => {
  test.each(Object.entries(IN_LOOPS))("%s", (_, text) => {
    const model = parseModel(text);
    const [loops, written] = [bindModel(model), unrolled(bindModel(model))];
    expect(loops.loops).toBeDefined();
    expect(written.loops).toBeUndefined();
    expectSameProblem(loops, written);
    const options = loops.features.has("differences") ? {} : { samples: 3, rtol: 1e-6, verify: false };
    const [found, wanted] = [loops, written].map((problem) => solveRun(new Run(problem, options)));
    expect(found.events.map(({ name }) => name)).toEqual(wanted.events.map(({ name }) => name));
    const [a, b] = [found, wanted].map(({ values }) => Object.values(values).flatMap((column) => [...column]));
    expectClose(a, b, 1e-6);
  });

  test.each(Object.entries(UNROLLED))("%s is written out", (_, text) => {
    const model = parseModel(text);
    expect(bindModel(model).loops).toBeUndefined();
    expect(solve(model, { samples: 2, rtol: 1e-4 }).get("y[2]")[1]).toBeLessThan(1);
  });
});

test("single elements, initial values and sizes can be set", () => {
  const model = parseModel(IN_LOOPS["regions that all meet"]);
  for (const params of [{ "N[7]": 3, "C[2,3]": 9, "I[4](0)": 2, "I[1](0)": 1 }, { n: 45 }]) {
    expect(bindModel(model, params).loops).toBeDefined();
    expectSameProblem(bindModel(model, params), unrolled(bindModel(model, params)));
  }
  expect(bindModel(model, { "N[7]": 3, "I[7](0)": 1 }).initial[6]).toBe(2);
  expect(model.infected).toEqual(model.states.slice(40));
  expect(() => solve(model, { params: { "N[41]": 1 } })).toThrow(/N\[1\] to N\[40\]/);
});

/** The rod's one mode decays as a Mittag-Leffler function. */
function middleOfRod(n, order = 0.7) {
  const dx = 1 / (n + 1);
  const rate = (2 * Math.sin((Math.PI * dx) / 2)) ** 2 / dx ** 2;
  return Math.sin(Math.PI * Math.floor((n + 1) / 2) * dx) * mittagLeffler(-rate, order);
}

test("a model past the limit of written-out states solves and sweeps", async () => {
  const model = parseModel(ROD(30_000));
  expect(model.states).toHaveLength(30_000);
  const options = { samples: 2, rtol: 1e-5 };
  expect(solve(model, options).get("middle")[1] / middleOfRod(30_000)).toBeCloseTo(1, 5);
  expect(solve(model, { ...options, params: { n: 9 } }).get("middle")[1] / middleOfRod(9)).toBeCloseTo(1, 5);
  const result = await sweep(model, { vary: { a: [1] }, report: ["final(middle)", "max(middle)"], rtol: 1e-5 });
  expect(result.get("final(middle)")[0] / middleOfRod(30_000, 1)).toBeCloseTo(1, 4);
  expect(result.get("max(middle)")[0]).toBeCloseTo(1, 6);
});

test("nsfd reads each delayed array of a loop in its own place", () => {
  const text = `${RING} D^1 y[i] = 2*y[i](t - 5) + y[mod(i, n) + 1](t - 3) for i in 1..n`;
  const run = solve(parseModel(text), { method: "nsfd", steps: 10 });
  expect(run.get("y[100]").at(-1)).toBeCloseTo(4 / 3 + 2 * (8 / 3 + 1 + 101 / 300), 10);
});

test("nsfd gives each delayed derived element its own past", () => {
  const text = `n = 2000; t = 0 .. 1; D^1 y[i] = -y[i] for i in 1..n; y[i](0) = i for i in 1..n
    lag[i] = y[n + 1 - i](t - 2) for i in 1..n`;
  expect(solve(parseModel(text), { method: "nsfd", steps: 5 }).get("lag[1]").at(-1)).toBe(2000);
});

test("a stepper keeps its past when one element is set", () => {
  const model = parseModel(`n = 2000; t = 0 .. 1; w[i] = 0 for i in 1..n; y[i](0) = i for i in 1..n
    D^1 y[i] = w[i] + y[mod(i, n) + 1](t - 1) for i in 1..n`);
  // By the method of steps, y₁(2) = 1 + 2 + (2 + 3/2).
  expect(createStepper(model).advanceTo(1).set({ "w[7]": 1 }).advanceTo(2).get("y[1]")).toBeCloseTo(6.5, 8);
});

test("every element of a derived array is read, in any order", () => {
  const run = solve(parseModel(`${RING} D^1 y[i] = -y[i] for i in 1..n; twice[i] = 2*y[i] for i in 1..n`), {
    samples: 3,
  });
  for (const i of [7, 300, 1, 8]) expect(run.get(`twice[${i}]`)[2]).toBeCloseTo(2 * (1 + i / 300) * Math.exp(-2), 8);
  expect(run.values["twice[150]"][1]).toBeCloseTo(3 / Math.E, 8);
});

describe("past that limit", () => {
  const large = (lines) => () => parseModel(`n = 50000; t = 0 .. 1; y[i](0) = 1 for i in 1..n\n${lines}`);

  test.each([
    ["D^0.8 y[i] = -y[i + 1] for i in 1..n", /y\[50001\] is not defined.*y\[1\] to y\[50000\]/],
    ["D^0.8 y[i] = -kk*y[i] for i in 1..n", /unknown name "kk"/],
    ["D^0.8 y[i] = -y[i] for i in 0..n", /y\[0\] has no initial value/],
    ["D^0.8 y[i] = -y[i] for i in 1..n; y[7] = 1", /y\[7\] is given twice/],
    ["D^0.8 y[i] = -y[i/2] for i in 1..n", /whole number, but this is 0.5/],
    ["D^0.8 y[i] = -k[i] for i in 1..n; k[i] = 1/(i - 9) for i in 1..n", /k\[9\] comes out as Infinity/],
    ["D^(i/n) y[i] = -y[i] for i in 1..n", /an order.* differs between elements.*20,000 states, and it has 50,000/],
    ["D^0.8 y[i] = -sign(y[i]) for i in 1..n", /a threshold for each element/],
  ])("%s is refused with its cause", (lines, message) => {
    expect(large(lines)).toThrow(message);
  });

  test("a stepper takes a new value of a parameter", () => {
    const run = createStepper(large("k = 1; D^1 y[i] = -k*y[i] for i in 1..n")(), { rtol: 1e-5 });
    expect(run.advanceTo(0.1).set({ k: 3 }).advanceTo(0.2).get("y[9]")).toBeCloseTo(Math.exp(-0.4), 5);
  });

  test("a job that needs each element says so", () => {
    const model = large("k = 1; D^0.8 y[i] = -k*y[i] for i in 1..n")();
    expect(() => solve(model, { sensitivities: ["k"] })).toThrow(/for this job, each element must be written out/);
  });

  test("more than a million states are refused at once", () => {
    expect(() => parseModel(ROD(1_000_001))).toThrow(/limit of 1,000,000 states/);
  });
});
