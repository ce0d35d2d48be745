import { describe, expect, test } from "vitest";
import { mittagLeffler, models, parseModel, type SolveError, solve } from "../../../src/index.js";

const { sin, cos, exp, PI, sqrt, cosh, sinh } = Math;
/** The solution of D^a y = −rate·y from y = 1. */
const decay = (a, rate, t) => mittagLeffler(-rate * t ** a, a);

const LINE = "space x in 0 .. 1; t = 0 .. 1";
const HELD = `${LINE}; u(0, t) = 0; u(1, t) = 0`;
const SINE = `${HELD}; u(x, 0) = sin(pi*x)`;
const CIRCLE = "space x in 0 .. 2*pi periodic; t = 0 .. 1";
/** The first root of cos(b)·cosh(b) = 1, and the clamped beam's mode. */
const B = 4.730040744862704;
const S = (cosh(B) - cos(B)) / (sinh(B) - sin(B));
const mode = (x) => cosh(B * x) - cos(B * x) - S * (sinh(B * x) - sin(B * x));

/** Each has a field u with a closed form. */
const CASES = {
  "an order above 1": [`${SINE}; u'(x, 0) = 0; D^1.6 u = u_xx`, (x, t) => decay(1.6, PI ** 2, t) * sin(PI * x)],
  "a wave": [`${HELD}; u_tt = u_xx; u(x, 0) = 0; u_t(x, 0) = pi*sin(pi*x)`, (x, t) => sin(PI * t) * sin(PI * x)],
  "several derivatives in time": [
    `${HELD}; u' + D^0.5 u = u_xx + (2*t + 2*t^1.5/Gamma(2.5) + pi^2*t^2)*sin(pi*x); u(x, 0) = 0`,
    (x, t) => t * t * sin(PI * x),
  ],
  "a circle with advection": [
    `${CIRCLE}; u' = 0.1*u_xx - u_x; u(x, 0) = cos(3*x)`,
    (x, t) => exp(-0.9 * t) * cos(3 * (x - t)),
  ],
  "advection alone on a circle": [`${CIRCLE}; u' = -u_x; u(x, 0) = exp(sin(x))`, (x, t) => exp(sin(x - t))],
  "advection alone from an inflow": [
    `${LINE}; u' = -u_x; u(0, t) = sin(-9*t); u(x, 0) = sin(9*x)`,
    (x, t) => sin(9 * (x - t)),
  ],
  "a wave as two equations, from rest": [
    `${LINE}; u' = v_x; v' = u_x; u(0, t) = 0; v(1, t) = 0; u(x, 0) = sin(pi*x/2); v(x, 0) = 0`,
    (x, t) => sin((PI * x) / 2) * cos((PI * t) / 2),
  ],
  "a third derivative on a circle": [`${CIRCLE}; u' = -u_xxx; u(x, 0) = sin(2*x)`, (x, t) => sin(2 * x + 8 * t)],
  "a soliton on a circle of unequal pieces": [
    "space x in -30 .. 30 periodic; t = 0 .. 1; u' = -6*u*u_x - u_xxx; u(x, 0) = 0.5/cosh(x/2)^2",
    (x, t) => 0.5 / cosh((x - t) / 2) ** 2,
  ],
  "a third derivative between ends": [
    `${LINE}; u' = -u_xxx; u(0, t) = sin(8*t); u(1, t) = sin(2 + 8*t); u_x(1, t) = 2*cos(2 + 8*t); u(x, 0) = sin(2*x)`,
    (x, t) => sin(2 * x + 8 * t),
  ],
  "a fourth derivative on a circle, whose slope is 0 at every break": [
    `${CIRCLE}; D^0.7 u = -u_xxxx; u(x, 0) = cos(2*x)`,
    (x, t) => decay(0.7, 16, t) * cos(2 * x),
  ],
  "a supported beam": [
    `${HELD}; u_xx(0, t) = 0; u_xx(1, t) = 0; u(x, 0) = sin(5*pi*x); D^0.5 u = -1e-5*u_xxxx`,
    (x, t) => decay(0.5, 1e-5 * (5 * PI) ** 4, t) * sin(5 * PI * x),
  ],
  "a clamped beam": [
    `${HELD}; u_x(0, t) = 0; u_x(1, t) = 0; b = ${B}; D^0.8 u = -u_xxxx/b^4
     u(x, 0) = cosh(b*x) - cos(b*x) - ${S}*(sinh(b*x) - sin(b*x))`,
    (x, t) => decay(0.8, 1, t) * mode(x),
  ],
  "Fisher's travelling wave": [
    "space x in -inf .. inf; t = 0 .. 1; u' = u_xx + 6*u*(1 - u); u(-inf, t) = 1; u(inf, t) = 0; u(x, 0) = 1/(1 + exp(x))^2",
    (x, t) => 1 / (1 + exp(x - 5 * t)) ** 2,
  ],
  "a narrow pulse that the first points would miss": [
    "space x in 0 .. 100; t = 0 .. 1; u' = u_xx/100; u(0, t) = 0; u(100, t) = 0; u(x, 0) = exp(-25*(x - 37)^2)",
    (x, t) => exp((-25 * (x - 37) ** 2) / (1 + t)) / sqrt(1 + t),
    [36.8, 37, 37.3],
  ],
  "a nonlinear condition": [
    `${LINE}; u' = u_xx; u(0, t) = exp(t); u_x(1, t) + u(1, t)^4 = exp(1 + t) + exp(4 + 4*t); u(x, 0) = exp(x)`,
    (x, t) => exp(x + t),
  ],
  "a coefficient that jumps": [
    `${LINE}; k = if(x < 0.3, 1, 7); w = if(x < 0.3, x, 0.3 + (x - 0.3)/7)
     u' = d(k*u_x)/dx + w; u(0, t) = 0; u(1, t) = 0.4*t; u(x, 0) = 0`,
    (x, t) => t * (x < 0.3 ? x : 0.3 + (x - 0.3) / 7),
  ],
  "a sphere": [
    `${LINE}; D^0.7 u = d(x^2*u_x)/dx/x^2; u_x(0, t) = 0; u(1, t) = 0; u(x, 0) = sin(pi*x)/x`,
    (x, t) => (decay(0.7, PI ** 2, t) * sin(PI * x)) / x,
  ],
  "a system in which one field does not move": [
    `${SINE}; u' = u_xx/pi^2 + v; v' = -v; v(x, 0) = u(x, 0)`,
    (x, t) => (1 + t) * exp(-t) * sin(PI * x),
  ],
  "an array of fields": [
    `${LINE}; D^0.5 c[i] = i*c_xx[i] for i in 1..2; c[i](x, 0) = cos(pi*x) for i in 1..2
     c_x[i](0, t) = 0 for i in 1..2; c_x[i](1, t) = 0 for i in 1..2; u = sum(c)`,
    (x, t) => (decay(0.5, PI ** 2, t) + decay(0.5, 2 * PI ** 2, t)) * cos(PI * x),
  ],
  "a delay": [
    `${SINE}; u' = u_xx/pi^2 + 2*exp(0.3)*u(x, t - 0.3); history u = exp(t)*sin(pi*x)`,
    (x, t) => exp(t) * sin(PI * x),
  ],
  "an event": [`${SINE}; u' = u_xx/pi^2; at 0.5: u = 3*u`, (x, t) => (t > 0.5 ? 3 : 1) * exp(-t) * sin(PI * x)],
  "an event on the peak": [
    `${SINE}; u' = u_xx/pi^2; when max(u) < 0.5: u = 3*u`,
    (x, t) => (t > Math.LN2 ? 3 : 1) * exp(-t) * sin(PI * x),
  ],
  "Caputo and Fabrizio's operator": [
    `${SINE}; operator CF; D^0.6 u = u_xx/pi^2`,
    (x, t) => (exp((-0.6 * t) / 1.4) / 1.4) * sin(PI * x),
  ],
  "Atangana and Baleanu's operator": [
    `${SINE}; operator ABC; normalization 1; D^0.6 u = u_xx/pi^2`,
    (x, t) => (decay(0.6, 0.6 / 1.4, t) / 1.4) * sin(PI * x),
  ],
  "an ordinary state at an end": [
    `${LINE}; u' = u_xx; u(0, t) = y; y' = u_x(0, t); y(0) = 1; u_x(1, t) = u(1, t); u(x, 0) = exp(x)`,
    (x, t) => exp(x + t),
  ],
  "a nonlocal kernel": [
    `${SINE}; u' = u_xx + (2*pi^2 - 2)*integral(cos(pi*(x - s))*u(s, t) for s in 0 .. 1)`,
    (x, t) => exp(-t) * sin(PI * x),
  ],
  "an integral over space": [
    `${SINE}; u' = u_xx + pi/2*sin(pi*x)*(pi^2 - 1)*integral(u for x in 0 .. 1)`,
    (x, t) => exp(-t) * sin(PI * x),
  ],
};

describe("a field is within its tolerance of the closed form", () => {
  test.each(Object.entries(CASES))("with %s", (_, [text, exact, x = [0.1, 0.3, 0.77, 1]]) => {
    const times = [0.25, 1];
    const { values } = solve(parseModel(text), { times }).field("u", { x });
    for (const [row, t] of times.entries()) {
      const size = Math.max(...x.map((at) => Math.abs(exact(at, t))), 1e-3);
      for (const [k, at] of x.entries())
        expect(Math.abs(values[row * x.length + k] - exact(at, t))).toBeLessThan(1e-6 * size);
    }
  });
});

// The mode sin(pi*x) has the amplitude y, whichever way time is treated.
test.each([
  ["operator conformable; D^0.7 Y = RATE"],
  ["operator tempered(0.5); D^0.7 Y = RATE"],
  ["operator prabhakar(0.8, 0.5, -0.3); D^0.7 Y = RATE"],
  ["operator psi(log(1 + t)); D^0.7 Y = RATE"],
  ["operator FFP(0.9); D^0.7 Y = RATE"],
  ["operator FFM(1); D^0.7 Y = RATE"],
  ["operator ABC continuous; D^0.7 Y = RATE"],
  ["a = 0.7 + 0.2*t; D^a Y = RATE"],
  ["D^0.7 Y = RATE; at 0.5: restart"],
  ["integral(D^a Y for a in 0.2 .. 0.8) = RATE"],
  ["Y' = RATE - integral(PAST for s in 0 .. 0.5)"],
  ["Y' = RATE - integral(Y); rate = D^0.5 Y"],
  ["D^0.7 Y = RATE", { method: "l1", steps: 50, grading: 2 }],
  ["operator difference; D^0.7 Y = RATE/1e5", { tEnd: 5 }],
])("a field follows its amplitude under %s", (form, options = {}) => {
  const end = { times: [options.tEnd ?? 1], ...options };
  const written = (y, rate, past) => form.replaceAll("Y", y).replace("RATE", rate).replace("PAST", past);
  const [y] = solve(parseModel(`${written("y", "-y", "y(t - s)")}; y(0) = 1; t = 0 .. 1`), end).get("y");
  const field = solve(parseModel(`${SINE}; ${written("u", "u_xx/pi^2", "u(x, t - s)")}`), end);
  expect(field.get("u(0.5)")[0]).toBeCloseTo(y, 6);
});

describe("a grid converges at the second order", () => {
  const names = [
    "a circle with advection",
    "a supported beam",
    "a clamped beam",
    "a nonlinear condition",
    "advection alone from an inflow",
  ];
  test.each(names)("with %s", (name) => {
    const [text, exact] = CASES[name];
    const [coarse, fine] = [40, 80].map((grid) => {
      const { points, values } = solve(parseModel(text), { times: [1], grid, verify: false }).field("u");
      return Math.max(...values.map((value, k) => Math.abs(value - exact(points.x[k], 1))));
    });
    expect(Math.log2(coarse / fine)).toBeCloseTo(2, 0.5);
  });
});

test("a grid is the papers' scheme, to the tolerance in time", () => {
  const rate = (2 * 10 * sin(PI / 20)) ** 2;
  const neumann = `${LINE}; u_x(0, t) = 0; u_x(1, t) = 0; u(x, 0) = cos(pi*x)`;
  for (const [conditions, shape] of [
    [SINE, sin],
    [neumann, cos],
  ]) {
    const solution = solve(parseModel(`${conditions}; D^0.7 u = u_xx`), { grid: 10, times: [1] });
    expect(solution.get("u(0.3)")[0]).toBeCloseTo(decay(0.7, rate, 1) * shape(0.3 * PI), 9);
    const error = decay(0.7, rate, 1) / decay(0.7, PI ** 2, 1) - 1;
    expect(solution.stats.spaceError / error).toBeCloseTo(1, 0.5);
  }
});

test("a rectangle takes mixed derivatives, a circle and a Robin edge, on pieces and on a grid", () => {
  const model = parseModel(`space x in 0 .. 1; space y in 0 .. 2*pi periodic; t = 0 .. 0.5
    u' = u_xx + u_yy + u_xy; u(0, y, t) = sin(y + t); u_x(1, y, t) = u(1, y, t); u(x, y, 0) = exp(x)*sin(y)
    power = integral(u^2 for x in 0 .. 1, y in 0 .. 2*pi); top = max(u)`);
  for (const [options, digits] of [
    [{}, 5],
    [{ grid: 20, verify: false }, 1],
  ]) {
    const solution = solve(model, { times: [0.5], ...options });
    expect(solution.get("u(0.4, 1)")[0]).toBeCloseTo(exp(0.4) * sin(1.5), digits);
    expect(solution.get("power")[0] / ((PI * (exp(2) - 1)) / 2)).toBeCloseTo(1, digits);
    expect(solution.get("top")[0]).toBeCloseTo(Math.E, digits);
  }
});

test("max finds a peak between the points, and measures an error without spoiling the check", () => {
  const model = parseModel(`${HELD}; u' = u_xx; u(x, 0) = sin(pi*x) + sin(2*pi*x)
    exact(x, t) = exp(-pi^2*t)*sin(pi*x) + exp(-4*pi^2*t)*sin(2*pi*x)
    top = max(u); error = max(abs(u - exact)); l2 = sqrt(integral((u - exact)^2 for x in 0 .. 1)); gap = abs(u - exact)`);
  const solution = solve(model, { times: [0.01] });
  // a·sin θ + b·sin 2θ peaks where 4b·cos²θ + a·cos θ − 2b = 0.
  const [a, b] = [exp(-0.01 * PI ** 2), exp(-0.04 * PI ** 2)];
  const angle = Math.acos((sqrt(a * a + 32 * b * b) - a) / (8 * b));
  expect(solution.get("top")[0]).toBeCloseTo(a * sin(angle) + b * sin(2 * angle), 6);
  for (const name of ["error", "l2", "gap(0.3)"]) expect(Math.abs(solution.get(name)[0])).toBeLessThan(1e-6);
  expect(solution.stats.unknowns).toBeLessThan(60);
});

test("the first row has the initial values, though they jump and the ends disagree", () => {
  const model = parseModel(`${LINE}; D^0.5 u = u_xx; u(0, t) = 2; u_x(1, t) = 0; u(x, 0) = if(abs(x - 0.5) < 0.1, 1, 0)
    middle = u(0.5, t); mass = integral(u for x in 0 .. 1)`);
  const solution = solve(model, { times: [0, 1] });
  const { values } = solution.field("u", { x: [0.01, 0.39, 0.41, 0.59, 0.61] });
  expect([...values.subarray(0, 5)]).toEqual([0, 0, 1, 1, 0].map((value) => expect.closeTo(value, 9)));
  expect([solution.get("middle")[0], solution.get("mass")[0]]).toEqual([expect.closeTo(1, 9), expect.closeTo(0.2, 9)]);
});

test("a front that cannot be resolved is an error, which has the accuracy and the part that is right", () => {
  // The inflow jumps at t = 0.3, and nothing smooths that.
  const model = parseModel("space x in 0 .. 1; u' = -u_x; u(0, t) = if(t < 0.3, -t, 1); u(x, 0) = x; t = 0 .. 0.35");
  let error: SolveError;
  try {
    solve(model, { times: [0.2, 0.35] });
  } catch (caught) {
    error = caught;
  }
  expect(error.code).toBe("inaccurate");
  expect(error.message).toMatch(/u cannot be resolved in space to 0.000001 .* its error reaches \de-\d of its size/);
  expect([...error.solution.t]).toEqual([0.2]);
  expect(error.solution.get("u(0.7)")[0]).toBeCloseTo(0.5, 7);
});

test.each([
  ["u' = -u_x; u(1, t) = 0", /flows out at x = 1, .* comes in, at x = 0/],
  ["D^0.7 u + u_x = 0; u(1, t) = 0", /flows out at x = 1/],
  ["u' = u_x/100; u(0, t) = 0", /flows out at x = 0, .* comes in, at x = 1/],
])("a condition at the outflow is refused, with its end: %s", (text, message) => {
  const model = parseModel(`${LINE}; u(x, 0) = sin(pi*x)^2; ${text}`);
  for (const options of [{}, { grid: 50 }]) expect(() => solve(model, options)).toThrow(message);
});

describe("a plate starts to move under a fluid with memory", () => {
  const PLATE = "space y in 0 .. inf; t = 0 .. 1; k = 0.5; u(0, t) = 1; u(inf, t) = 0";
  const OFFERED = "u = p + k*integral(u_yy, 1 - a); p' = u_yy; p(y, 0) = 0";

  test("a derivative in both time and space is refused, with the equations to write", () =>
    expect(() => parseModel(`${PLATE}; a = 0.4; u(y, 0) = 0; u' = u_yy + k*D^a u_yy`)).toThrow(
      `"u = p + k*integral(u_xx, 1 - a)" with "p' = u_xx"`,
    ));

  // Talbot's inverses of exp(−0.7·√q)/s.
  test.each([
    ["s/(1 + k·s^0.4)", `a = 0.4; ${OFFERED}`, 0.6612406663],
    ["s/(1 + k·s)", `a = 1; ${OFFERED}`, 0.608964357],
    ["s^0.4/(1 + k·s^0.4)", "u = p + k*u_yy; D^0.4 p = u_yy; p(y, 0) = 0", 0.5873386425],
    [
      "s·(1 + 2s^0.3)/(1 + k·s^0.6)",
      "D^0.4 u + 2*D^0.7 u = p + k*u_yy; D^0.6 p = u_yy; u(y, 0) = p(y, 0) = 0",
      0.4718500362,
    ],
  ])("q = %s", (_, text, speed) => {
    const solution = solve(parseModel(`${PLATE}; ${text}`), { times: [1] });
    expect(solution.get("u(0.7)")[0]).toBeCloseTo(speed, 7);
    expect(solution.stats.steps).toBeLessThan(300);
  });
});

test("a field without a derivative in time is resolved at the start too, and no event sets it", () => {
  const text = `${HELD}; u = if(t < 0.01, 1e-4, 1)*u_xx + 1`;
  expect(solve(parseModel(text), { times: [0, 1] }).get("u(0.01)")[0]).toBeCloseTo(1 - exp(-1), 6);
  expect(() => parseModel(`${SINE}; u = u_xx`)).toThrow("u has an initial value, but no derivative in time");
  expect(() => parseModel(`${text}; at 0.5: u = 0`)).toThrow("u has no derivative in time");
  expect(() => parseModel(`${SINE}; w = 2*w + u; u' = u_xx + w`)).toThrow("w is defined in terms of itself");
});

test("the early steps of a sudden start are resolved where they are asked for, and otherwise left out", () => {
  const model = models["plate-flow"];
  const early = solve(model, { times: [1e-6], params: { alpha: 1 } });
  expect(early.get("friction")[0] * sqrt(PI * 1e-6)).toBeCloseTo(1, 6);
  expect(early.warnings).toEqual([]);
  const whole = solve(model, { params: { alpha: 1 } });
  expect(whole.warnings).toEqual([]);
  for (const [k, friction] of whole.get("friction").subarray(1).entries())
    expect(friction * sqrt(PI * whole.t[k + 1])).toBeCloseTo(1, 5);
});

test.each([
  "u(0, t) = 1; u(x, 0) = 1; at 0.5: u = 0",
  "u(0, t) = 1; u(x, 0) = 1; every 0.4 from 0.1: u = if(t > 0.3, 0, 1)",
  "u(0, t) = floor(2*t); u(x, 0) = 0",
  "u(0, t) = mod(t + 0.5, 1) < 0.45; u(x, 0) = 0",
  "held = 0; u(0, t) = held; u(x, 0) = 0",
  "on = t >= 0.5; u(0, t) = on; u(x, 0) = 0",
])("the row at a sudden change is right: %s", (text) => {
  const model = parseModel(`space x in 0 .. 1; t = 0 .. 0.8; u' = u_xx; u_x(1, t) = 0; ${text}`);
  const inputs = text.includes("held") ? { held: { t: [0, 0.5], values: [0, 1], hold: "previous" } } : undefined;
  const [atChange, later] = solve(model, { times: [0.5, 0.8], inputs }).get("u(0.01)");
  const modes = [0.5, 1.5, 2.5].map((k) => (2 / (k * PI)) * sin(k * PI * 0.01) * exp(-0.3 * (k * PI) ** 2));
  expect(atChange).toBeCloseTo(0, 7);
  expect(later).toBeCloseTo(1 - modes[0] - modes[1] - modes[2], 6);
});

test("the formula that is offered for erfc gives Stokes's solution", () => {
  const text =
    "space y in 0 .. inf; t = 0 .. 1; u' = u_yy; u(0, t) = 1; u(inf, t) = 0; u(y, 0) = 0; gap = u(1, t) - erfc(0.5)";
  const formula = "erfc(x) = exp(-x^2)*mittagLeffler(-x, 0.5)";
  expect(() => parseModel(text)).toThrow(formula);
  const solution = solve(parseModel(`${text}; ${formula}`), { times: [1] });
  expect(solution.get("gap")[0]).toBeCloseTo(0, 6);
});

test("the row after the jump at the start is resolved", () => {
  // The local term alone gives u = (1 − α)·u_xx there.
  const text = `operator CF; ${LINE}; D^0.9999 u = u_xx; u(0, t) = 1; u(1, t) = 0; u(x, 0) = 0`;
  const solution = solve(parseModel(text), { times: [0, 1] });
  expect(solution.get("u(0.01)")[0]).toBeCloseTo(exp(-1), 6);
});

test("a derived field with a moving jump is refused, and spoils nothing else", () => {
  const solution = solve(parseModel(`${SINE}; u' = u_xx/pi^2; hot = u > 0.5; width = integral(hot for x in 0 .. 1)`), {
    times: [0.25],
  });
  expect(solution.get("u(0.5)")[0]).toBeCloseTo(exp(-0.25), 7);
  expect(() => solution.get("width")).toThrow(/width has a kink or a jump that moves/);
  expect(() => solution.field("hot")).toThrow(/hot has a kink or a jump that moves/);
});

test("a solution that blows up is told as that, not as a want of resolution", () => {
  const model = parseModel(
    "space x in 0 .. 1; u' = u_xx + u^2; u_x(0, t) = 0; u_x(1, t) = 0; u(x, 0) = 1; t = 0 .. 1.37",
  );
  expect(() => solve(model)).toThrow(expect.objectContaining({ code: "blow-up", time: expect.closeTo(1, 4) }));
});

test("equal steps and noise get a resolution too", () => {
  const fixed = solve(parseModel(`${HELD}; u' = u_xx/400; u(x, 0) = sin(7*pi*x)`), { steps: 60, times: [1] });
  expect(fixed.get("u(0.5)")[0]).toBeCloseTo(-exp((-49 * PI ** 2) / 400), 6);
  const options = { steps: 200, seed: 4, times: [1] };
  const noisy = solve(parseModel(`${SINE}; noise W; u' = u_xx/pi^2 + 0.3*u*W'`), options);
  const amplitude = solve(parseModel("noise W; y' = -y + 0.3*y*W'; y(0) = 1; t = 0 .. 1"), options);
  expect(noisy.get("u(0.5)")[0]).toBeCloseTo(amplitude.get("y")[0], 6);
});

test("equal steps pass over values that are only rounding, far ahead of a front", () => {
  const [fixed, adaptive] = [{ steps: 30 }, {}].map((options) =>
    solve(models["fisher-front"], { tEnd: 0.12, times: [0.12], ...options }),
  );
  expect(fixed.get("u(1)")[0]).toBeCloseTo(adaptive.get("u(1)")[0], 4);
});

test("a map meets a nonlinear condition at every step", () => {
  const model = parseModel(`operator difference; space x in 0 .. 1 cells 5; D^0.7 u = u_xx/100; t = 0 .. 4
    u(0, t) = 0; u(1, t)^3 + u(1, t) = 2*t + 2; u(x, 0) = x`);
  expect(solve(model).get("u(1)").at(-1)).toBeCloseTo(2, 12);
});

test("a source that is narrow and brief is not missed", () => {
  const model = parseModel(`${LINE}; u' = if(0.2 < t < 0.3, 1, 0)*exp(-1e5*(x - 0.47)^2); u(x, 0) = 0`);
  expect(solve(model, { times: [1] }).get("u(0.47)")[0]).toBeCloseTo(0.1, 7);
});

test("random() follows the seed", () => {
  const model = parseModel(`${CIRCLE}; u' = u_xx; u(x, 0) = random()`);
  const first = (seed, grid) => solve(model, { seed, grid, times: [0] });
  const { values } = first(2, 50).field("u");
  expect(new Set(values).size).toBe(50);
  expect(values.every((value) => value > 0 && value < 1)).toBe(true);
  expect(first(2, 50).field("u").values).toEqual(values);
  expect(first(3, 50).field("u").values).not.toEqual(values);
  expect(first(2).warnings[0]).toMatch(/each of 64 cells/);
});

test("moments over the whole line are resolved, far out too", () => {
  const moment = (k) => `m${k} = integral(x^${k}*u for x in -inf .. inf)/sqrt(pi)`;
  const model = parseModel(`space x in -inf .. inf; t = 0 .. 1; D^0.5 u = u_xx; u(-inf, t) = u(inf, t) = 0
    u(x, 0) = exp(-x^2); ${[1, 2, 4].map(moment).join("; ")}; slope = u_x(0, t); far = integral(u for x in 9 .. inf)`);
  const solution = solve(model, { times: [1] });
  // D^α m_k = k(k − 1)·m_(k−2), and 1/Γ(1.5) = 2/√π.
  expect(solution.get("m2")[0] / (0.5 + 4 / sqrt(PI))).toBeCloseTo(1, 6);
  expect(solution.get("m4")[0] / (0.75 + 12 / sqrt(PI) + 24)).toBeCloseTo(1, 6);
  for (const name of ["m1", "slope"]) expect(solution.get(name)[0]).toBeCloseTo(0, 7);
});

test("values near 0 on a half line, such as the error of a flux, do not spoil the check", () => {
  const model = parseModel(`space y in 0 .. inf; t = 0 .. 1; 7*D^0.6 T = T_yy; T(0, t) = 1; T(inf, t) = T(y, 0) = 0
    error = -T_y(0, t) - sqrt(7)*t^-0.3/Gamma(0.7); least = min(T); far = T(300, t)`);
  const solution = solve(model, { times: [1] });
  expect(solution.get("error")[0]).toBeCloseTo(0, 6);
  expect(solution.stats.unknowns).toBeLessThan(100);
});

test("a plate takes fourth derivatives, with conditions that are multiplied", () => {
  const model = parseModel(`${LINE}; space y in 0 .. 1; D^0.8 u = -(u_xxxx + 2*u_xxyy + u_yyyy)/16; k = 3
    u(0, y, t) = k*u_xx(0, y, t) = u_x(1, y, t)/k = u_xxx(1, y, t) = 0
    u(x, 0, t) = u_yy(x, 0, t) = u_y(x, 1, t) = u_yyy(x, 1, t) = 0; u(x, y, 0) = sin(pi*x/2)*sin(pi*y/2)`);
  const [value] = solve(model, { times: [1] }).get("u(0.5, 0.5)");
  expect(value).toBeCloseTo(decay(0.8, PI ** 4 / 64, 1) / 2, 7);
});

test("a source in a corner is resolved on few pieces", () => {
  const model = parseModel(`space x in 0 .. 0.5; space y in 0 .. 0.5; t = 0 .. 1; D^0.6 u = u_xx + u_yy + 1
    u(0, y, t) = u(x, 0, t) = u_x(0.5, y, t) = u_y(x, 0.5, t) = u(x, y, 0) = 0`);
  const solution = solve(model, { times: [1] });
  // The double sine series of the unit square, of which this is a quarter.
  expect(solution.get("u(0.5, 0.5)")[0]).toBeCloseTo(0.0718059799, 8);
  expect(solution.stats.unknowns).toBeLessThan(1500);
});

test("a pulse far out on the whole line is not missed", () => {
  const model = parseModel(`space x in -inf .. inf; t = 0 .. 1; u' = u_xx; u(-inf, t) = u(inf, t) = 0
    u(x, 0) = exp(-(x + 500)^2)`);
  expect(solve(model, { times: [1] }).get("u(-500)")[0]).toBeCloseTo(1 / sqrt(5), 7);
});

test("a layer of micrometres on a half line in metres has its uptake", () => {
  const model = parseModel(`space x in 0 .. inf; t = 0 .. 3600; u' = 1e-14*u_xx; u(0, t) = 1; u(inf, t) = u(x, 0) = 0
    uptake = integral(u for x in 0 .. inf)`);
  expect(solve(model, { times: [3600] }).get("uptake")[0] / sqrt((4e-14 * 3600) / PI)).toBeCloseTo(1, 6);
});

describe("a narrow pulse between insulated ends", () => {
  const massOf = (start, source = "0") =>
    solve(
      parseModel(`${LINE}; u' = u_xx + ${source}; u_x(0, t) = 0; u_x(1, t) = 0; u(x, 0) = ${start}
        mass = integral(u for x in 0 .. 1)`),
      { times: [1] },
    ).get("mass")[0];

  test.each([
    ["1 + exp(-((x - 0.3)/1e-5)^2)/1e-5", "0", 1 + sqrt(PI)],
    ["1 + exp(-x/1e-6)/1e-6", "0", 2],
    ["1", "1e5/cosh((x - 0.71)/1e-5)^2", 3],
  ])("keeps its mass, from %s with the source %s", (start, source, mass) => {
    expect(massOf(start, source) / mass).toBeCloseTo(1, 5);
  });

  test("is refused where it cannot be resolved", () => {
    expect(() => massOf("1 + exp(-((x - 0.3)/1e-9)^2)/1e-9")).toThrow(/a pulse at x = 0.3 is too narrow/);
  });
});

test("the integral of a slow tail is resolved, and one that is too slow or diverges is refused", () => {
  const massOf = (power) =>
    solve(
      parseModel(
        `space x in 0 .. inf; t = 0 .. 1; u' = -u; u(x, 0) = (1 + x)^-${power}; m = integral(u for x in 0 .. inf)`,
      ),
      { times: [1] },
    ).get("m")[0];
  expect(Math.abs(massOf(1.8) * 0.8 * Math.E - 1)).toBeLessThan(1e-6);
  for (const power of [1, 1.5]) expect(() => massOf(power)).toThrow(/m cannot be resolved/);
});

test.each([
  "u' = -v(x, t - 1)",
  "u' = -v(x, 0)",
  "u' = -u; m = v(0.5, t); first = m(0)",
  "u' = -u; y' = 0; y(0) = v(0.5, 0)",
])("a field without a derivative in time has no value before the solve: %s", (lines) => {
  const text = `${LINE}; v = v_xx + u; v(0, t) = v(1, t) = 0; u(x, 0) = sin(pi*x); ${lines}`;
  expect(() => parseModel(text)).toThrow(/v has no derivative in time, so a formula cannot read/);
});
