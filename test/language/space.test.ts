import { describe, expect, test } from "vitest";
import { analyze, createStepper, mittagLeffler, parseModel, solve } from "../../src/index.js";

const SPACE = "space x in 0 .. 1\nt = 0 .. 1";
const REST = `${SPACE}\nu(0, t) = 0\nu_x(1, t) = 0\nu(x, 0) = sin(pi*x/2)`;
const EXPECTED = mittagLeffler(-(Math.PI ** 2) / 4, 0.7);
const atEnd = (text) => solve(parseModel(text), { times: [1] }).get("u(1)")[0];

describe("every spelling of a derivative is the same equation", () => {
  test.each([
    "D^0.7 u(x, t) = u_xx(x, t)",
    "D^0.7 u = 2*d(u_x/2)/dx",
    "D^0.7 u = d^2u/dx^2",
    "D^0.7 u = d/dx(du/dx)",
    "D^0.7 u = ∂²u/∂x²",
    "D^0.7 u = ∇²u",
    "D^0.7 u = Δu",
    "flux = -u_x; D^0.7 u = -flux_x",
    "k(x) = 1 + 0*x; f(x, t) = 0*x*t; D^0.7 u = d(k(x)*u_x)/dx + f(x, t)",
    String.raw`\frac{\partial^{0.7} u}{\partial t^{0.7}} = \frac{\partial^2 u}{\partial x^2}`,
    String.raw`k = 1; {}^C_0 D_t^{0.7} u(x,t) = k \frac{\partial^{2} u(x,t)}{\partial x^{2}}`,
    String.raw`k = 1; D_t^{0.7} u = \frac{\partial}{\partial x}\left(k \frac{\partial u}{\partial x}\right)`,
    String.raw`k = 1; \partial_t^{0.7} u = k \partial_x^2 u`,
    String.raw`k = 1; D_t^{0.7} u = k \partial_{xx} u`,
    String.raw`\kappa = 1; D_t^{0.7} u = \kappa u_{xx}`,
    String.raw`k = 1; D_t^{0.7} u = k \nabla^2 u`,
    String.raw`k = 1; D_t^{0.7} u = k\Delta u`,
  ])("%s", (equation) => expect(atEnd(`${REST}\n${equation}`)).toBeCloseTo(EXPECTED, 6));

  test("in the conditions too", () => {
    const text = String.raw`L = 1; space x in 0 .. L; t = 0 .. 1; D^0.7 u = u_xx
      u(0,t) = 0, \quad -2\frac{\partial u}{\partial x}(L,t) = 0, \quad u(x,0) = \sin(\pi x/2).`;
    expect(atEnd(text)).toBeCloseTo(EXPECTED, 6);
  });
});

test.each(["u(0, t) = u_x(1, t) = 0; u(x, 0) = sin(pi*x/2)", "u(0, t) = 2*u_x(1, t) = 0, u(x, 0) = sin(pi*x/2)"])(
  "a chain gives its last value to each condition: %s",
  (text) => expect(atEnd(`${SPACE}; D^0.7 u = u_xx; ${text}`)).toBeCloseTo(EXPECTED, 6),
);

test("no word is reserved", () => {
  const model = parseModel(
    "space = 2; u_x = 3; inf = 4; cells = 1; random = 1; u' = space*u_x*inf*cells*random; u(0) = 0; t = 0 .. 1",
  );
  expect(solve(model).get("u").at(-1)).toBeCloseTo(24, 9);
  expect(atEnd(`${REST}\nDelta = 1; inf = 2; u_xxx = 0.5; D^0.7 u = Delta*inf*u_xxx*u_xx`)).toBeCloseTo(EXPECTED, 6);
});

test("max and min run over an array", () => {
  const model = parseModel(
    "y[i]' = i for i in 1..3; y[i](0) = 0 for i in 1..3; spread = max(y) - min(2*y); t = 0 .. 1",
  );
  expect(solve(model).get("spread").at(-1)).toBeCloseTo(1, 9);
});

test("a model names its fields as the text does, and its length can be set", () => {
  const model = parseModel(
    "L = 1; space x in 0 .. L; D^0.7 u = u_xx; u(0, t) = 0; u(L, t) = 0; u(x, 0) = sin(pi*x/L); q = -u_x; t = 0 .. 1",
  );
  expect(model).toMatchObject({ states: ["u"], derived: ["q"], orders: [0.7], space: { fields: ["u", "q"] } });
  expect(solve(model, { params: { L: 2 }, times: [1] }).get("q(0)")[0]).toBeCloseTo((-EXPECTED * Math.PI) / 2, 6);
});

describe("an error names its cause", () => {
  const START = `${SPACE}; u(x, 0) = x`;
  test.each([
    [`${START}; u' = u_xx; u(0, t) = 0`, /u needs a boundary condition at x = 1\. Add one, such as "u\(1, t\) = 0"/],
    [`${START}; u' = u_xx`, /at x = 0 and at x = 1/],
    [`${START}; u' = -u_x`, /at x = 0 or x = 1, wherever the flow comes in/],
    [`${REST}; u' = -u_xxxx; u_x(0, t) = 0`, /another boundary condition at x = 1/],
    ["space y in 0 .. inf; u' = u_yy; u(0, t) = 1; u(y, 0) = 0; t = 0 .. 1", /at y = inf/],
    [`${REST}; u' = u_xx; u_x(0, t) = 1`, /a condition too many at x = 0/],
    [`${START}; u' = -u; u(1, t) = 0`, /too many at x = 1, as the equations have no derivative/],
    [`${REST}; u' = u_xx; u(0.5, t) = 0`, /at an end: x = 0 or 1/],
    ["space x in 0 .. 1 periodic; u' = u_xx; u(0, t) = 0; u(x, 0) = 0; t = 0 .. 1", /periodic, so it has no ends/],
    [`${REST}; u' = u_xxxxx`, /up to the fourth/],
    [`${REST}; u' = D_x^1.5 u`, /fractional order in space/],
    [String.raw`${REST}; u' = \frac{\partial^{1.5} u}{\partial x^{1.5}}`, /fractional order in space/],
    [String.raw`${REST}; u' = -(-\Delta)^{0.5} u`, /fractional order in space/],
    [`${REST}; u' = u_xx + D^0.5 u_xx`, /both time and space/],
    [`${REST}; u' = u_xx + u_xxt`, /both time and space/],
    ["space x in disk; u' = 0; u(x, 0) = 0; t = 0 .. 1", /finite elements/],
    [`${REST}; space y in 0 .. 1; space z in 0 .. 1; u' = 0`, /at most two/],
    [`${REST}; u' = u_xx; y' = u; y(0) = 0`, /y has no initial value that does/],
    [`${SPACE}; u' = u_xx; u(0, t) = 0; u(1, t) = 0`, /"u\(x, 0\) = …"/],
    [`${SPACE}; u' = u_xx; u(0, t) = 0; u(1, t) = 0; u(0) = 1`, /"u\(x, 0\) = …"/],
    [`${REST}; D^1.5 u = u_xx`, /u has order 1.5, so it needs an initial derivative too: give u'\(x, 0\)/],
    [`${REST}; u' = u_xx; far = u(2, t)`, /x = 2 is outside the space, 0 .. 1/],
    [`${REST}; u' = u_xx + u(t - 1)`, /"u\(x, t - 1\)"/],
    [`${REST}; u' = u_xx; when u > 1: stop`, /cannot depend on position/],
    [`${REST}; u' = u_xx + f; f = x + g; g = f`, /in terms of itself/],
    [`${REST}; u' = k*u_xx`, /unknown name "k"/],
    [`${REST}; u' = u_xx; u(x, 0) = 1`, /u\(x, 0\) is already given/],
  ])("%s", (text, message) => expect(() => parseModel(text)).toThrow(message));

  test("of an option, or of a tool that has no use for space", () => {
    const model = parseModel(`${REST}; u' = u_xx`);
    expect(() => solve(model, { grid: 10, spaceRtol: 1e-3 })).toThrow(/does not apply to a grid/);
    expect(() => solve(model, { grid: 1e6 })).toThrow(/limit of 20/);
    expect(() => solve(model, { points: { z: 5 } })).toThrow(/unknown coordinate "z"/);
    expect(() => solve(model, { params: { "u(x,0)": 1 } })).toThrow(/depends on position/);
    expect(() => solve(model).get("u")).toThrow(/value at each point/);
    expect(() => solve(parseModel("y' = 1; y(0) = 0; t = 0 .. 1"), { grid: 10 })).toThrow(/without a space/);
    expect(() => analyze(model)).toThrow(/cannot serve a model with a coordinate in space, x/);
    expect(() => createStepper(model)).toThrow(/a stepper cannot have a space/);
  });
});
