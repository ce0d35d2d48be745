import { expect, test } from "vitest";
import { parseModel, solve } from "../../src/index.js";

const CASES = [
  [
    "fractal-power",
    "closed form",
    "operator FFP(0.8); D^0.9 y = -y; y(0) = 1; t = 0 .. 5",
    [1.0, 5.0],
    { y: [0.383160035747256, 0.08631012896641743] },
    1e-7,
  ],
  [
    "fractal-abc",
    "Gauss collocation with the full history, on two meshes",
    "operator FFM(0.9); D^0.85 S = 0.05 - 0.7*S*I - 0.05*S; D^0.85 I = 0.7*S*I - 0.25*I; S(0.1) = 0.95; I(0.1) = 0.05; t = 0.1 .. 40",
    [8.0, 40.0],
    { S: [0.6175146471833362, 0.3078265581809678], I: [0.24839050484906636, 0.2018329639118397] },
    1e-7,
  ],
  [
    "conformable",
    "closed form",
    "operator conformable; D^0.6 y = -y; y(0) = 1; t = 0 .. 4",
    [0.01, 4.0],
    { y: [0.9001808805941293, 0.02173145526460653] },
    1e-7,
  ],
  [
    "hadamard",
    "closed form",
    "operator psi(log(t)); D^0.7 y = log(t) - y; y(1) = 1; t = 1 .. 50",
    [2.0, 50.0],
    { y: [0.721571866475297, 2.779560120277195] },
    1e-7,
  ],
  [
    "tempered",
    "Laplace inversion in 60 digits",
    "operator tempered(2); D^0.6 y = 1 - y; y(0) = 3; t = 0 .. 1000",
    [0.5, 1000.0],
    { y: [0.9482465558698893, 0.39750105926563917] },
    1e-7,
  ],
  [
    "prabhakar",
    "Laplace inversion in 60 digits",
    "operator prabhakar(0.6, 0.8, -1); D^0.9 y = -y; y(0) = 1; t = 0 .. 20",
    [0.5, 20.0],
    { y: [0.6831536163494216, 0.17165649032756528] },
    1e-7,
  ],
  [
    "variable-order",
    "closed form",
    "a = 1 - exp(-t)/2; D^a y + y^2*sin(t) = Gamma(4.5)*t^(3.5 - a)/Gamma(4.5 - a) + t^7*sin(t); y(0) = 0; t = 0 .. 1.5",
    [0.5, 1.5],
    { y: [0.08838834764831845, 4.133513940946613] },
    1e-7,
  ],
  [
    "variable-integral",
    "closed form",
    "operator caputo integral; a = 0.7 + 0.2*sin(t); D^a y = t + t^(1 + a)/Gamma(2 + a) - y; y(0) = 0; t = 0 .. 10",
    [1.0, 10.0],
    { y: [0.562650461112996, 27.46866904556588] },
    1e-7,
  ],
  [
    "piecewise",
    "closed form",
    "alpha = if(t < 1, 1, 0.5); D^alpha y = -y; y(0) = 1; at 1: restart; t = 0 .. 2",
    [2.0],
    { y: [0.15729920705028513] },
    1e-7,
  ],
  [
    "crossover",
    "closed form",
    "D^0.8 y = -y; y(0) = 1; at 1: operator CF continuous; t = 0 .. 3",
    [3.0],
    { y: [0.1019985379219106] },
    1e-7,
  ],
  [
    "distributed-order",
    "Laplace inversion in 60 digits",
    "integral(6*a*(1 - a)*D^a y for a in 0 .. 1) = -y; y(0) = 1; t = 0 .. 100",
    [0.5, 100.0],
    { y: [0.5133994702194964, 0.1127501291645645] },
    1e-7,
  ],
  [
    "window",
    "closed form",
    "y' = -integral(y(t - s) for s in 0 .. 1); y(0) = 1; t = 0 .. 1",
    [1.0],
    { y: [0.1585290151921035] },
    1e-7,
  ],
  [
    "neutral",
    "closed form",
    "y' = -y + 0.5*y'(t - 1); history y = 1 + t; y(0) = 1; t = 0 .. 2",
    [1.0, 2.0],
    { y: [0.6839397205857212, 0.15963750191116693] },
    1e-7,
  ],
  [
    "riemann-liouville",
    "closed form",
    "A' = -0.5*D_RL^0.4 A; A(0) = 100; t = 0 .. 10",
    [1.0, 10.0],
    { A: [60.94758219562, 23.659707165425502] },
    1e-7,
  ],
  [
    "signal",
    "closed form",
    "strain = sin(t); stress = D^0.5 strain; t = 0 .. 6",
    [1.0, 6.0],
    { stress: [0.846056786724153, 0.4636700162777226] },
    1e-7,
  ],
  [
    "logistic-map",
    "the recursion",
    "operator difference; D^0.8 x = 1.9*x*(1 - x); x(0) = 0.3; t = 0 .. 60",
    [1.0, 7.0, 60.0],
    { x: [0.699, 0.8864992587917213, 1.150924500248711] },
    1e-9,
  ],
  [
    "closed-loop",
    "Laplace inversion in 60 digits",
    "G(s) = 1/(0.8*s^2.2 + 0.5*s^0.9 + 1); C(s) = 20.5 + 3.7343*s^1.15; r = 1; open = transfer(C(s)*G(s), r); y = transfer(C(s)*G(s)/(1 + C(s)*G(s)), r); t = 0 .. 2",
    [0.5, 2.0],
    { y: [1.2876522546263776, 0.9823686069115749] },
    1e-7,
  ],
];

test.each(CASES)("%s agrees with %s, on both back ends", (_name, _source, text, times, columns, tolerance) => {
  for (const backend of ["wasm", "ts"]) {
    const solution = solve(parseModel(text), { times, backend });
    for (const [name, values] of Object.entries(columns))
      for (const [k, value] of values.entries())
        expect(Math.abs(solution.get(name)[k] / value - 1)).toBeLessThan(tolerance);
  }
});
