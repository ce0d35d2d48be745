// Problems with exact solutions. Each gives its text (or a model), and `exact(t)`: all states at t.
import { defineModel, mittagLeffler as E } from "../../src/index.js";

/** The response of D^a y = −k·y + u to a unit step in u, a time t later. */
export const stepResponse = (t, a, k) => (t > 0 ? t ** a * E(-k * t ** a, a, a + 1) : 0);

const relaxation = (a, k, end, start = 0) => ({
  text: `D^${a} y = -${k}*y; y(${start}) = 1; t = ${start} .. ${end}`,
  exact: (t) => [E(-k * (t - start) ** a, a)],
});

/** D^a of t^p, in the model language. */
export const dPower = (a, p) => `Gamma(${p} + 1)/Gamma(${p} + 1 - ${a})*t^(${p} - ${a})`;

/** Heat flow along n cells, started in its slowest and its fastest mode. */
function heat(n, order, conductance) {
  const cells = Array.from({ length: n }, (_, i) => i + 1);
  const shape = (mode, i) => Math.sin((Math.PI * mode * i) / (n + 1));
  const rate = (mode) => 4 * conductance * Math.sin((Math.PI * mode) / (2 * n + 2)) ** 2;
  const u = (i) => (i < 1 || i > n ? "0" : `u${i}`);
  const line = (i) =>
    `D^${order} u${i} = ${conductance}*(${u(i - 1)} - 2*u${i} + ${u(i + 1)}); u${i}(0) = ${shape(1, i) + 0.01 * shape(n, i)}`;
  return {
    text: `${cells.map(line).join("\n")}\nt = 0 .. 1`,
    exact(t) {
      const [slow, fast] = [1, n].map((mode) => E(-rate(mode) * t ** order, order));
      return cells.map((i) => slow * shape(1, i) + 0.01 * fast * shape(n, i));
    },
  };
}

export const HARD_PROBLEMS = {
  "order 0.05": relaxation(0.05, 1, 10),
  "order 0.05, stiffness 1e8": relaxation(0.05, 1e8, 1),
  "order 0.9999": relaxation(0.9999, 1, 50),
  "order 1, decay over 11 decades": relaxation(1, 1, 25),
  "stiffness 1e8": relaxation(0.5, 1e8, 1),
  "span 1e-6": relaxation(0.7, 1e5, 1e-6),
  "span 1e9": relaxation(0.8, 1, 1e9),
  "start at 2020": relaxation(0.3, 2, 2025, 2020),
  "start at -5": relaxation(0.6, 1, 5, -5),
  "start at 1, singular forcing": {
    text: "D^0.4 y = Gamma(1.7)/Gamma(1.3)*(t - 1)^0.3 + 1 + (t - 1)^0.7 - y; y(1) = 1; t = 1 .. 3",
    exact: (t) => [1 + (t - 1) ** 0.7],
  },
  "stiff tracking at order 1": {
    text: "y' = -1e8*(y - 2 - sin(t)) + cos(t); y(0) = 3; t = 0 .. 30",
    exact: (t) => [2 + Math.sin(t) + Math.exp(-1e8 * t)],
  },
  "stiff and nonlinear, with unequal orders": {
    text: `D^0.3 x = ${dPower(0.3, 0.9)} - 1e8*(x^3 - (1 + t^0.9)^3) + y - 2 - t^1.2
           D^0.9 y = ${dPower(0.9, 1.2)} + 1e4*(x*y - (1 + t^0.9)*(2 + t^1.2))*-1
           x(0) = 1; y(0) = 2; t = 0 .. 10`,
    exact: (t) => [1 + t ** 0.9, 2 + t ** 1.2],
  },
  "orders 0.05, 1 and 1.6 together": {
    text: `D^0.05 x = ${dPower(0.05, 0.1)} - x*y + (1 + t^0.1)*(1 + t^1.5)
           y' = 1.5*sqrt(t) + x - 1 - t^0.1 + sin(z) - sin(1 + t + t^1.7)
           D^1.6 z = ${dPower(1.6, 1.7)} - z + 1 + t + t^1.7
           x(0) = 1; y(0) = 1; z(0) = 1; z'(0) = 1; t = 0 .. 2`,
    exact: (t) => [1 + t ** 0.1, 1 + t ** 1.5, 1 + t + t ** 1.7],
  },
  "scales 1e10 apart": {
    text: `D^0.7 big = -0.01*big; D^0.7 small = -30*small + 1e-10*big
           big(0) = 1e5; small(0) = 1e-5; t = 0 .. 10`,
    exact(t) {
      const [slow, fast] = [E(-0.01 * t ** 0.7, 0.7), E(-30 * t ** 0.7, 0.7)];
      return [1e5 * slow, 1e-5 * (fast + (slow - fast) / 29.99)];
    },
  },
  "Diethelm's nonlinear problem, from zero": {
    text: `a = 0.25
           D^a y = (40320/Gamma(9 - a)*t^(8 - a) - 3*Gamma(5 + a/2)/Gamma(5 - a/2)*t^(4 - a/2) + 9/4*Gamma(a + 1)
                    + (1.5*t^(a/2) - t^4)^3 - y^1.5)
           y(0) = 0; t = 0 .. 1`,
    exact: (t) => [t ** 8 - 3 * t ** 4.125 + 2.25 * t ** 0.25],
    againstPeak: true,
  },
  "stiff from zero, with rounding that the Jacobian does not show": {
    text: `D^0.25 y = ${dPower(0.25, 3.25)} - 1e8*(exp(y) - exp(t^3.25)); y(0) = 0; t = 0 .. 1`,
    exact: (t) => [t ** 3.25],
    againstPeak: true,
  },
  "a forcing that rises out of its own rounding": {
    text: "y' = (1 + 6*t^5) - 1; y(0) = 0; t = 0 .. 3",
    exact: (t) => [t ** 6],
    againstPeak: true,
  },
  "the same, after a turning point that underflow makes": {
    text: "y' = 1 - exp(-t^5) + 5*t^5*exp(-t^5); y(0) = 0; t = 0 .. 3",
    exact: (t) => [-t * Math.expm1(-(t ** 5))],
    againstPeak: true,
  },
  "an infinite Jacobian at the start": {
    text: `D^0.5 y = ${dPower(0.5, 2)} + t - sqrt(y); y(0) = 0; t = 0 .. 2`,
    exact: (t) => [t * t],
    againstPeak: true,
  },
  "a forcing that is infinite at the start": {
    text: `D^0.8 y = ${dPower(0.8, 0.5)} + 1 + sqrt(t) - y; y(0) = 1; t = 0 .. 2`,
    exact: (t) => [1 + Math.sqrt(t)],
  },
  "order 1.01": {
    text: "D^1.01 y = -y; y(0) = 1; y'(0) = 2; t = 0 .. 10",
    exact: (t) => [E(-(t ** 1.01), 1.01) + 2 * t * E(-(t ** 1.01), 1.01, 2)],
  },
  "order 1.9, many swings": {
    text: "D^1.9 y = -y; y(0) = 1; y'(0) = 0; t = 0 .. 100",
    exact: (t) => [E(-(t ** 1.9), 1.9)],
    againstPeak: true,
  },
  "order 2, 160 swings": {
    text: "y'' = -y; y(0) = 0; y'(0) = 1; t = 0 .. 1000",
    exact: (t) => [Math.sin(t)],
    againstPeak: true,
  },
  "order 2.5": {
    text: "D^2.5 y = y; y(0) = 1; y'(0) = 0; y''(0) = 3; t = 0 .. 10",
    exact: (t) => [E(t ** 2.5, 2.5) + 3 * t * t * E(t ** 2.5, 2.5, 3)],
  },
  "growth over 26 decades": { text: "D^0.6 y = y; y(0) = 1; t = 0 .. 60", exact: (t) => [E(t ** 0.6, 0.6)] },
  "logistic growth from 1e-9": {
    text: "y' = y*(1 - y); y(0) = 1e-9; t = 0 .. 1000",
    exact: (t) => [1 / (1 + (1e9 - 1) * Math.exp(-t))],
  },
  "extinction in finite time": {
    text: "y' = -sqrt(y); y(0) = 1; t = 0 .. 3",
    exact: (t) => [Math.max(0, 1 - t / 2) ** 2],
    againstPeak: true,
  },
  "a lockdown": {
    text: "D^0.3 y = -0.2*y + if(t > 30 and t < 45, 1, 0); y(0) = 1; t = 0 .. 100",
    exact: (t) => [E(-0.2 * t ** 0.3, 0.3) + stepResponse(t - 30, 0.3, 0.2) - stepResponse(t - 45, 0.3, 0.2)],
  },
  "a pulse of a millionth of the span": {
    text: "D^0.9 y = if(abs(t - 512) < 2^-11, 1000, 0); y(0) = 0; t = 0 .. 1000",
    exact: (t) => [1000 * (stepResponse(t - 512 + 2 ** -11, 0.9, 0) - stepResponse(t - 512 - 2 ** -11, 0.9, 0))],
    againstPeak: true,
  },
  weekends: {
    text: "D^0.8 y = -y + (mod(t, 7) >= 5); y(0) = 1; t = 0 .. 28",
    exact: (t) => [
      [0, 7, 14, 21].reduce(
        (sum, week) => sum + stepResponse(t - week - 5, 0.8, 1) - stepResponse(t - week - 7, 0.8, 1),
        E(-(t ** 0.8), 0.8),
      ),
    ],
  },
  "a narrow smooth pulse": {
    text: "y' = 1000/cosh(1000*(t - 37))^2; y(0) = 1; t = 0 .. 100",
    exact: (t) => [2 + Math.tanh(1000 * (t - 37))],
  },
  "a train of narrow smooth pulses": {
    text: "y' = 300*cos(t)/cosh(300*sin(t))^2; y(0) = 3; t = 0 .. 60",
    exact: (t) => [3 + Math.tanh(300 * Math.sin(t))],
  },
  "an uptake that saturates at 1e-13": {
    text: "y' = -y/(1e-13 + y); y(0) = 1; t = 0 .. 30",
    exact: (t) => [Math.max(0, 1 - t)],
    againstPeak: true,
  },
  "breakpoints of a function": {
    model: defineModel({
      states: ["y"],
      orders: 0.5,
      initial: [1],
      span: [0, 10],
      breakpoints: [3.001, 3],
      rhs(t, y, dy) {
        dy[0] = -y[0] + (t >= 3 && t <= 3.001 ? 50 : 0);
      },
    }),
    exact: (t) => [E(-Math.sqrt(t), 0.5) + 50 * (stepResponse(t - 3, 0.5, 1) - stepResponse(t - 3.001, 0.5, 1))],
  },
  "a kink in the state, order 1": {
    text: "y' = min(y, 2); y(0) = 1; t = 0 .. 3",
    exact: (t) => [t < Math.LN2 ? Math.exp(t) : 2 + 2 * (t - Math.LN2)],
  },
  "a kink in the state, order 0.4": {
    text: "x' = 1; D^0.4 y = abs(x - 1.3) - (1.3 - x); x(0) = 0; y(0) = 1; t = 0 .. 3",
    exact: (t) => [t, 1 + (t > 1.3 ? 2 * (t - 1.3) ** 1.4 * E(0, 1, 2.4) : 0)],
  },
  "19 kinks in the state": {
    text: "x' = 1; y' = abs(sin(x)); x(0) = 0; y(0) = 1; t = 0 .. 60",
    exact: (t) => [t, 2 + 2 * Math.floor(t / Math.PI) - Math.cos(t % Math.PI)],
  },
  "a jump in the state": {
    text: "y' = if(y < 2, y, 5); y(0) = 1; t = 0 .. 2",
    exact: (t) => [t < Math.LN2 ? Math.exp(t) : 2 + 5 * (t - Math.LN2)],
  },
  "200 stiffly coupled states": { ...heat(200, 0.8, 4000), againstPeak: true },
};
