import { expect, test } from "vitest";
import { mittagLeffler, parseModel, solve } from "../../src/index.js";
import { gamma } from "../../src/numerics/gamma.js";

/** The derivative of a closed form in one of its parameters, by differences of order 6. */
function slopeOf(form, params, name, t) {
  const h = 2e-3 * Math.abs(params[name]);
  const across = (k) =>
    form({ ...params, [name]: params[name] + k * h }, t) - form({ ...params, [name]: params[name] - k * h }, t);
  return (45 * across(1) - 9 * across(2) + across(3)) / (60 * h);
}

const E = (t, { alpha, k }, beta = 1) => (t > 0 ? t ** (beta - 1) * mittagLeffler(-k * t ** alpha, alpha, beta) : 0);
const power = (t, p) => (t > 0 ? t ** p / gamma(p + 1) : 0);
const sum = (count, term) => Array.from({ length: count }, (_, j) => term(j)).reduce((a, b) => a + b);

/** D^α y = −k·y(t − τ) from 1, with the history h, by the method of steps. */
const delayed = ({ alpha, k, tau, h = 1 }, t) =>
  1 +
  sum(
    12,
    (j) =>
      (-k) ** (j + 1) * (h * power(t - j * tau, (j + 1) * alpha) + (1 - h) * power(t - (j + 1) * tau, (j + 1) * alpha)),
  );

function underKernel({ alpha, k }, t, scale, order) {
  const divisor = scale + k * (1 - alpha);
  return (scale / divisor) * E(t, { alpha: order, k: (alpha * k) / divisor });
}

const CASES = {
  "parameters and an initial value": ["D^alpha y = -k*y; y(0) = c", { k: 0.7, c: 2 }, (p, t) => p.c * E(t, p)],
  "the order": ["D^alpha y = -k*y; y(0) = 1", { k: 0.7, alpha: undefined }, (p, t) => E(t, p)],
  "an order above 1": [
    "D^(1 + alpha) y = -k*y; y(0) = 1; y'(0) = c",
    { k: 0.7, c: 0.5, alpha: undefined },
    ({ alpha, k, c }, t) => E(t, { alpha: 1 + alpha, k }) + c * E(t, { alpha: 1 + alpha, k }, 2),
  ],
  "a delay": ["D^alpha y = -k*y(t - tau); y(0) = 1", { k: 0.7, tau: 0.9, alpha: undefined }, delayed],
  "a history that jumps": ["D^alpha y = -k*y(t - tau); y(0) = 1; history y = h", { tau: 0.9, h: 0.3, k: 0.7 }, delayed],
  "a switch in time": [
    "D^alpha y = if(t > s, c, 0) - k*y; y(0) = 1",
    { s: 1.1, c: 2, k: 0.7 },
    (p, t) => E(t, p) + p.c * E(t - p.s, p, p.alpha + 1),
  ],
  doses: [
    "D^alpha y = -k*y; y(0) = 0; every s: y = y + c",
    { s: 1.1, c: 2, k: 0.7, alpha: undefined },
    (p, t) => sum(5, (j) => p.c * E(t - (j + 1) * p.s, p)),
  ],
  "a jump that depends on the state": [
    "D^alpha y = -k*y; y(0) = 1; at s: y = c*y + t",
    { s: 1.1, c: 2, k: 0.7, alpha: undefined },
    (p, t) => E(t, p) + ((p.c - 1) * E(p.s, p) + p.s) * E(t - p.s, p),
  ],
  "an event on a condition": [
    "D^alpha x = c; x(0) = 0; D^alpha y = -k*y; y(0) = 0; when x > s: y = y + 1",
    { s: 1.1, c: 2, k: 0.7, alpha: undefined },
    (p, t) => E(t - ((p.s * gamma(p.alpha + 1)) / p.c) ** (1 / p.alpha), p),
  ],
  "a threshold": [
    "D^alpha y = if(y > s, 3*c, c); y(0) = 0",
    { s: 1.1, c: 2, alpha: undefined },
    ({ s, c, alpha }, t) => c * power(t, alpha) + 2 * c * power(t - ((s * gamma(alpha + 1)) / c) ** (1 / alpha), alpha),
  ],
  "an integral": [
    "x = integral(c, alpha); z' = 0; z(0) = 0; y = x",
    { c: 2, alpha: undefined },
    (p, t) => p.c * power(t, p.alpha),
  ],
};

const KERNELS = {
  ABC: (p, t) => underKernel(p, t, 1 - p.alpha + p.alpha / gamma(p.alpha), p.alpha),
  CF: (p, t) => underKernel(p, t, 1, 1),
};

function expectSlopes(text, given, form, alpha) {
  const params = { ...given, alpha };
  const times = [1.5, 2.9, 4.2];
  const model = parseModel(
    `${text}; t = 0 .. 4.2; ${Object.entries(params)
      .map((pair) => pair.join(" = "))
      .join("; ")}`,
  );
  const solution = solve(model, { times, sensitivities: Object.keys(given) });
  for (const name of Object.keys(given)) {
    const exact = times.map((t) => slopeOf(form, params, name, t));
    const scale = Math.max(...exact.map(Math.abs), ...solution.get("y").map(Math.abs));
    const errors = solution.get(`dy/d${name}`).map((slope, k) => Math.abs(slope - exact[k]) / scale);
    expect(Math.max(...errors), name).toBeLessThan(1e-7);
  }
}

test.each(Object.keys(CASES).flatMap((name) => [0.55, 0.8, 1].map((alpha) => [name, alpha])))(
  "sensitivities through %s agree with the closed form, at order %s",
  (name, alpha) => expectSlopes(...CASES[name], alpha),
);

test.each(Object.entries(KERNELS))("sensitivities under %s agree with the closed form", (operator, form) => {
  expectSlopes(`operator ${operator}; D^alpha y = -k*y; y(0) = 1`, { k: 0.7, alpha: undefined }, form, 0.7);
  const switched = (p, t) => form(p, t) + (t > p.s ? (p.c / p.k) * (1 - form(p, t - p.s)) : 0);
  expectSlopes(
    `operator ${operator}; D^alpha y = if(t > s, c, 0) - k*y; y(0) = 1`,
    { s: 1.1, c: 2, k: 0.7 },
    switched,
    0.7,
  );
});

test("equal steps have the sensitivities of their own scheme, and refuse one in the order", () => {
  const model = parseModel("D^alpha y = -k*y*y; y(0) = 1; t = 0 .. 2; alpha = 0.6; k = 2");
  const last = (params, more) => solve(model, { steps: 30, params, verify: false, ...more });
  const exact = slopeOf((params) => last(params).at(2)[0], { k: 2 }, "k");
  expect(
    last({}, { sensitivities: ["k"] })
      .get("dy/dk")
      .at(-1),
  ).toBeCloseTo(exact, 10);
  expect(() => last({}, { sensitivities: ["alpha"] })).toThrow(/collocation/);
});

test.each([
  ["D^0.5 y = if(y > 1, -k, 1); y(0) = 0", /slides/],
  ["y' = (t > k) + 2*(t > 1); y(0) = 0", /coincide/],
  ["operator ABC; D^k y = -y; y(0) = 1", /changes its form/],
])("there are none for %s", (text, message) => {
  expect(() => solve(parseModel(`${text}; k = 1; t = 0 .. 3`), { sensitivities: ["k"] })).toThrow(message);
});
