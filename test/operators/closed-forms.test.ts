import { describe, expect, test } from "vitest";
import { mittagLeffler as E, parseModel, solve } from "../../src/index.js";
import { gamma as G } from "../../src/numerics/gamma.js";
import { thrownBy } from "../support/reference.js";

const { exp, log, sin, cos, sqrt, PI } = Math;
const DECAY = "y(0) = 1; t = 0 ..";
const relaxed = (t, order, rate = 1) => E(-rate * t ** order, order);
/** The solution of y″ + y′ + y = 0 from y = 1 with this slope. */
const ringing = (t, slope) => exp(-t / 2) * (cos(sqrt(0.75) * t) + ((slope + 0.5) / sqrt(0.75)) * sin(sqrt(0.75) * t));
const wavy = 0.5 + 0.3 * sin(5);

function fixedPoint(f) {
  let y = 1;
  for (let k = 0; k < 200; k++) y = f(y);
  return y;
}

/** Each model, and y at its span's end. */
const GROUPS = {
  "a pole at the start": [
    [`operator conformable; D^0.05 y = -0.1*y; ${DECAY} 4`, exp(-2 * 4 ** 0.05)],
    ["operator conformable; D^0.2 y = -y; y(1) = 1; t = 1 .. 5", exp(-5 * 4 ** 0.2)],
    [`operator conformable; 2*D^0.6 y + 2*y = 0; ${DECAY} 4`, exp(-(4 ** 0.6) / 0.6)],
    ["y' = -y/(t - 3)^0.8; y(3) = 1; t = 3 .. 4", exp(-5)],
    ["y' = -0.5*D_RL^0.8 y; y(2) = 1; t = 2 .. 12", relaxed(10, 0.2, 0.5)],
    [`operator FFE(1); D^0.5 y = -y; ${DECAY} 1`, exp(-1 / 3) / 1.5],
  ],
  "another time": [
    [`operator psi(t^0.5/0.5); D^0.7 y = -y; ${DECAY} 9`, relaxed(6, 0.7)],
    [`operator psi(t^3/3); D^0.7 y = -y; ${DECAY} 9`, relaxed(243, 0.7)],
    [`operator psi(exp(t)); D^0.4 y = -1e4*y; ${DECAY} 19`, relaxed(exp(19) - 1, 0.4, 1e4)],
    [`operator psi(t + sin(t)); D^0.7 y = -y; ${DECAY} 20`, relaxed(20 + sin(20), 0.7)],
    [`operator psi(max(t, 2*t - 1)); D^0.7 y = -y; ${DECAY} 3`, relaxed(5, 0.7)],
    ["operator psi(log(t)); a = 1; D^a y = -y; y(1) = 1; t = 1 .. 20", 1 / 20],
    [
      "operator psi(log(t)); D^0.7 y = -y; y(1) = 1; at 2: y = y + 1; t = 1 .. 5",
      relaxed(log(5), 0.7) + relaxed(log(2.5), 0.7),
    ],
    ["operator psi(log(t)); u = log(t); y = D^0.5 u; t = 1 .. 5", sqrt(log(5)) / G(1.5)],
  ],
  "other kernels": [
    [`operator tempered(3); D^0.7 y = -y; ${DECAY} 30`, exp(-90) * relaxed(30, 0.7)],
    [`operator tempered(0.3); D^1 y = -y; ${DECAY} 3`, exp(-3.9)],
    [String.raw`operator tempered(0.3); \frac{dy}{dt} = -y; ${DECAY} 3`, exp(-3)],
    [`operator tempered(0.3); a = 1; D^a y = -y; ${DECAY} 3`, exp(-3.9)],
    [
      `operator tempered(0.3); D^0.7 y = -y; at 2: y = y + 1; ${DECAY} 9`,
      exp(-2.7) * relaxed(9, 0.7) + exp(-2.1) * relaxed(7, 0.7),
    ],
    ["operator tempered(0.3); u = t*exp(-0.3*t); y = D^0.5 u; t = 0 .. 4", (2 * exp(-1.2)) / G(1.5)],
    [`operator prabhakar(1, 1, -2); a = 1; D^a y = -y; ${DECAY} 2`, (2 + exp(-6)) / 3],
    ["operator prabhakar(1, 0.7, -2); D^0.7 y = 1; y(0) = 0; t = 0 .. 50", 2 ** -0.7],
  ],
  "orders that vary": [
    [`a = 0.6 + 0*t; D^a y = -y; ${DECAY} 50`, relaxed(50, 0.6)],
    ["a = 0.6 + 0.3*sin(t); D^a y = 2*t^(2 - a)/Gamma(3 - a) - 1e6*(y - t^2); y(0) = 0; t = 0 .. 20", 400],
    ["a = 0.5 + 0.4*y/(1 + y); D^a y = 2*t^(2 - a)/Gamma(3 - a) - y + t^2; y(0) = 0; t = 0 .. 5", 25],
    [
      "operator caputo integral; a = 0.5 + 0.4*y/(1 + y); D^a y = 1; y(0) = 0; t = 0 .. 50",
      fixedPoint((y) => 50 ** (0.9 - 0.4 / (1 + y)) / G(1.9 - 0.4 / (1 + y))),
    ],
    ["operator caputo integral; a = if(t < 2, 0.9, 0.5); D^a y = 1; y(0) = 0; t = 0 .. 5", sqrt(5) / G(1.5)],
    ["a = if(t < 2, 0.9, 0.5); D^a y = t^(1 - a)/Gamma(2 - a) + t - y; y(0) = 0; t = 0 .. 5", 5],
    ["a = 0.9 + 0.1*cos(t); D^a y = t^(1 - a)/Gamma(2 - a) + t - y; y(0) = 0; t = 0 .. 20", 20],
    ["a = 0.5 + 0.3*sin(t); y'' + D^a y + y = 2 + 2*t^(2 - a)/Gamma(3 - a) + t^2; y(0) = 0; y'(0) = 0; t = 0 .. 5", 25],
    ["y = integral(t, 0.5 + 0.3*sin(t)); t = 0 .. 5", 5 ** (1 + wavy) / G(2 + wavy)],
    [
      "operator ABC integral; a = 0.5 + 0.3*sin(t); D^a y = 1; y(0) = 0; t = 0 .. 5",
      (1 - wavy + (wavy * 5 ** wavy) / G(1 + wavy)) / (1 - wavy + wavy / G(wavy)),
    ],
  ],
  restarts: [
    [`a = if(t < 1, 1, 0.6); D^a y = -y; at 1: operator CF continuous; ${DECAY} 3`, exp(-1 - 1.2 / 1.4)],
    [`D^0.6 y = -y; at 1: operator CF; ${DECAY} 3`, (relaxed(1, 0.6) * exp(-1.2 / 1.4)) / 1.4],
    [`D^0.6 y = -y; at 1: operator tempered(1); ${DECAY} 3`, relaxed(1, 0.6) * exp(-2) * relaxed(2, 0.6)],
    [
      `D^0.6 y = -y; every 1: y = y + 1, restart; ${DECAY} 2.5`,
      ((relaxed(1, 0.6) + 1) * relaxed(1, 0.6) + 1) * relaxed(0.5, 0.6),
    ],
    [`operator CF; D^0.6 y = -y; at 1: restart; ${DECAY} 3`, exp(-1.8 / 1.4) / 1.96],
    ["y' + D^0.5 y = 1; y(0) = 0; at 1: restart; t = 0 .. 2", 2 * E(-1, 0.5, 2)],
    ["D^0.5 y = 1; y(0) = 0; when y > 1: restart; t = 0 .. 1", 1 + sqrt(1 - PI / 4) / G(1.5)],
  ],
  "definite integrals": [
    ["c = integral(sqrt(s) for s in 0 .. 1); y' = c; y(0) = 0; t = 0 .. 3", 2],
    ["y = t*integral(integral(s*r for r in 0 .. s) for s in 0 .. 2); t = 0 .. 1", 2],
    ["y = t*integral(exp(-s^2) for s in -inf .. inf); t = 0 .. 1", sqrt(PI)],
    ["y = integral(cos(s) for s in 0 .. t); t = 0 .. 30", sin(30)],
    [`y' = -integral(y(s) for s in 0 .. t); ${DECAY} 20`, cos(20)],
    [`history y = exp(-t); y' = -integral(exp(-s)*y(t - s) for s in 1 .. 2); ${DECAY} 6`, exp(-6)],
    [`y' = -integral(exp(-s)*y(t - s) for s in 0 .. inf); ${DECAY} 6`, ringing(6, -1)],
    [`y' = -integral(exp(s - t)*y(s) for s in -inf .. t); ${DECAY} 6`, ringing(6, -1)],
    ["integral(Gamma(3 - a)*D^a y for a in 0 .. 1) = 2*(t^2 - t)/log(t); y(0) = 0; t = 0 .. 0.9", 0.81],
    ["integral(Gamma(3 - a)*D^a y for a in 0 .. 2) = 2*(t^2 - 1)/log(t); y(0) = 0; y'(0) = 0; t = 0 .. 0.9", 0.81],
    [
      "y' = 2*t + 2*(t^1.8 - t^1.2)/log(t) - integral(Gamma(3 - a)*D^a y for a in 0.2 .. 0.8); y(0) = 0; t = 0 .. 0.9",
      0.81,
    ],
  ],
  "derivatives of formulas": [
    ["u = if(t > 1, 2, 0); y = D^0.5 u; t = 0 .. 5", 1 / sqrt(PI)],
    ["u = floor(t); y = D^0.5 u; t = 0 .. 2.5", (1 / sqrt(1.5) + 1 / sqrt(0.5)) / sqrt(PI)],
    ["u = interpolate(t, [0, 1, 2], [0, 1, 1]); y = D^0.5 u; t = 0 .. 5", (sqrt(5) - 2) / G(1.5)],
    ["u = interpolate(t, [0, 1, 2], [0, 1, 1]); y = D^1.5 u; t = 0 .. 5", -0.5 / sqrt(PI)],
    ["u = sin(t); y = u'' + u'; t = 0 .. 5", cos(5) - sin(5)],
    ["u = 1 + t; y = if(t > 0, D_RL^0.5 u, 0); t = 0 .. 4", 0.5 / sqrt(PI) + 2 / G(1.5)],
    ["y = lgamma(200 + t) - lgamma(-0.5); t = 0 .. 1", 863.2319871924054 - log(2 * sqrt(PI))],
  ],
  "transfer functions": [
    ["y = transfer(1/(s^0.7 + 1), 1); t = 0 .. 4", 1 - relaxed(4, 0.7)],
    ["e = 1 - y; u = transfer(2 + 1/s, e); y = transfer(1/(2*s + 1), u); t = 0 .. 4", 1 - exp(-4)],
    ["Kd = 0; L(s) = (2 + s^-1 + Kd*s^1.5)/(2*s + 1); y = transfer(L(s)/(1 + L(s)), 1); t = 0 .. 4", 1 - exp(-4)],
    ["s' = -s; s(0) = 1; y = transfer(1/(s + 1)^2, s); t = 0 .. 4", 8 * exp(-4)],
    ["y = transfer(2, t); t = 0 .. 4", 8],
  ],
  "maps and events": [
    ["operator difference; x' = x(t - 1); x(0) = 1; y = x(t - 1); t = 0 .. 10", 89],
    ["operator difference; y' = if(y > 2, 0, 1); y(0) = 0; at 5: y = 0; t = 0 .. 7", 2],
    ["y' = 0; y(0) = 0; every 12 from 6 until 42: y = y + 1; every 0.1 until 0.3: y = y + 10; t = 0 .. 100", 34],
  ],
  LaTeX: [
    [
      String.raw`{}^{FFP}_0 D_t^{\alpha,\tau} y(t) = 1; \alpha = 0.9; \tau = 0.8; y(0) = 0; t = 0 .. 1`,
      G(1.8) / G(1.7),
    ],
    [String.raw`\frac{dy}{dt} = -0.5 {}^{RL}_0D_t^{0.4} y; ${DECAY} 10`, relaxed(10, 0.6, 0.5)],
    [String.raw`y' = -\int_0^1 y(t-s)\,ds; ${DECAY} 1`, 1 - sin(1)],
    [String.raw`\dot{y} = -\int_{t-\tau}^t y(\theta) d\theta; \tau = 1; ${DECAY} 1`, 1 - sin(1)],
    [String.raw`\int_{0}^{1} \Gamma(3 - a) D^{a} y \, \mathrm{d}a = 2*(t^2 - t)/log(t); y(0) = 0; t = 0 .. 0.9`, 0.81],
  ],
  "words that are not reserved": [
    ["restart = 2; inf = 3; until = 1; y = t*integral(restart for s in until .. inf); t = 0 .. 1", 4],
    ["transfer(a, b) = a*b; s = 2; lgamma = 3; y = transfer(s, t)*lgamma; t = 0 .. 1", 6],
    ["restart' = 0; restart(0) = 0; at 0.5: restart = 2; y = restart; t = 0 .. 1", 2],
  ],
};

describe.each(Object.entries(GROUPS))("%s", (_, cases) => {
  test.each(cases)("%s", (text, value) => {
    expect(Math.abs(solve(parseModel(text)).get("y").at(-1) / value - 1)).toBeLessThan(1e-7);
  });
});

test.each(["FFP(1)", "tempered(0)", "prabhakar(0.5, 0, -1)", "prabhakar(0.5, 1, 0)", "psi(t)", "caputo integral"])(
  "%s is Caputo's derivative",
  (operator) => {
    const solution = solve(parseModel(`D^0.7 y = -y; ${DECAY} 5`), { operator });
    expect(solution.get("y").at(-1)).toBeCloseTo(relaxed(5, 0.7), 9);
  },
);

test.each([
  [`operator FFM(0.9); D^0.5 y = -y; ${DECAY} 1`, /infinite at t = 0.*small positive time/],
  [`operator FFP(0.3); D^0.5 y = -y; ${DECAY} 1`, /alpha \+ tau above 1/],
  [
    `operator prabhakar(1.2, 1, -1); D^0.5 y = -y; ${DECAY} 1`,
    /rho of prabhakar must be above 0 and at most 1, got 1.2/,
  ],
  [`operator tempered(-1); D^0.5 y = -y; ${DECAY} 1`, /lambda of tempered must be at least 0/],
  [`operator tempered; D^0.5 y = -y; ${DECAY} 1`, /write "operator tempered\(lambda\)"/],
  [`operator psi(-t); D^0.5 y = -y; ${DECAY} 1`, /must rise with t over the span, from 0 to 1/],
  [`operator psi(log(t)); D^0.5 y = -y; ${DECAY} 1`, /-Infinity at the start/],
  [`operator psi(t + floor(t)); D^0.5 y = -y; ${DECAY} 2`, /without a jump/],
  [`operator ABC; a = 0.5 + t/9; D^a y = -y; ${DECAY} 1`, /write "operator ABC integral"/],
  [`if(t < 1, y', D^0.8 y) = -y; ${DECAY} 3`, /"order = if\(t < 1, 1, 0.8\)".*"at 1: restart"/],
  [`D_RL^0.5 y = -y; ${DECAY} 1`, /only beside a higher one/],
  [`y' = -integral(y(t - s)/(1 + s)^2 for s in 0 .. inf); ${DECAY} 1`, /Give it a finite limit/],
  ["y = transfer(1 + s^0.5, 1); t = 0 .. 1", /improper/],
  ["y = transfer(exp(-s)/(s + 1), 1); t = 0 .. 1", /exp\(-s\) is no ratio of sums of powers/],
  ["y = transfer(1/(s + 1)^0.5, 1); t = 0 .. 1", /no ratio of sums of powers/],
  ["G = 1/(s + 1); y = transfer(G, 1); t = 0 .. 1", /write "G\(s\) = …"/],
  ["operator ABC; y = transfer(1/(s^0.5 + 1), 1); t = 0 .. 1", /needs "operator caputo"/],
  [`operator difference; D^0.5 y = -y; ${DECAY} 2.5`, /whole length/],
])("%s is refused", (text, reason) => expect(() => parseModel(text)).toThrow(reason));

test.each([
  ["a = 0.5 + t/10; D^a y = -y", /order a passes 1/, 5],
  ["a = 0.5 - t/10; D^a y = -y", /order a reaches 0/, 5],
  ["operator psi(sin(t)); D^0.7 y = -y", /stops rising/, PI / 2],
])("%s ends where it leaves its range, and keeps what it solved", (text, reason, time) => {
  const error = thrownBy(() => solve(parseModel(`${text}; ${DECAY} 20`)));
  expect(error.message).toMatch(reason);
  expect(error.solution.t.at(-1)).toBeCloseTo(time, 5);
});
