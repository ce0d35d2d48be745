import { expect, test } from "vitest";
import { optimalControl, parseModel, solve } from "../../src/index.js";
import { explain } from "../../src/language/advice/explain.js";
import { thrownBy } from "../support/reference.js";

const errorsOf = (text) =>
  explain(
    text,
    thrownBy(() => parseModel(text)),
  );
const quoted = ({ reason }) => /(?:[wW]rite|argument:) "(.*?)"/.exec(reason)[1];
const endOf = (text) => [...solve(parseModel(text), { times: [1] }).at(1)];

/** Puts what each error advises in the place of its line, and drops the lines that are no part of a model. */
function follow(text) {
  const lines = text.split("\n");
  for (const error of errorsOf(text)) {
    const isCode = /no part of a model/.test(error.reason);
    lines[error.line - 1] = isCode ? "" : quoted(error);
    for (const [, line] of isCode ? error.reason.matchAll(/\(line (\d+)\)/g) : []) lines[line - 1] = "";
  }
  return lines.join("\n");
}

const REST = "\ny(0) = 1; t = 0 .. 1";

test.each([
  ["a = 2\nf = a^2\ny' = -f(a)*y", Math.exp(-4)],
  ["f = x^2\ny' = -f(y)", 1 / 2],
  ["f = y^2\ny' = -f(y)", 1 / 2],
  ["beta = @(t) 0.5*(1 + cos(t))\ny' = -beta(t)*y", Math.exp(-0.5 * (1 + Math.sin(1)))],
  ["beta = @(t) 0.5\ny' = -beta(t)*y", Math.exp(-0.5)],
  ["f = lambda a, b: a*b\ny' = -f(2, y)", Math.exp(-2)],
  ["f <- function(x) 2*x\ny' = -f(y)", Math.exp(-2)],
  ["f = x -> 2*x\ny' = -f(y)", Math.exp(-2)],
  ["dy = -y", Math.exp(-1)],
  ["dydt <- -y", Math.exp(-1)],
  ["deriv(y) <- -y", Math.exp(-1)],
  ["α = 1\nC 0 Dα t y(t) = −y", Math.exp(-1)],
  ["α = 1\n𝐷𝛼𝑦(𝑡) = −𝑦", Math.exp(-1)],
])("the hint for %j leads to the model that was meant", (text, expected) => {
  expect(endOf(follow(text + REST))[0]).toBeCloseTo(expected, 8);
});

test("a formula that is called with another value is made a function", () => {
  const text = `a = 2; f = a^2; y' = -f(3)*y${REST}`;
  expect(endOf(text.replace("f = a^2", quoted(errorsOf(text)[0])))[0]).toBeCloseTo(Math.exp(-9), 8);
});

test("an unknown function is to be defined", () => {
  const text = `y' = -g(0.5,0.5)*y${REST}`;
  const [, form] = /Define it: "(.*?)"/.exec(errorsOf(text)[0].reason);
  expect(endOf(`${text}\n${form.replace("…", "x1 + x2")}`)[0]).toBeCloseTo(Math.exp(-1), 8);
});

test.each([
  "D^alpha y(1) = -y(2)\nD^alpha y(2) = y(1)",
  "dy(1) = -y(2)\ndy(2) = y(1)",
  "du[1] = -y[2]\ndu[2] = y[1]",
  "f = @(t,y) [-y(2); y(1)]",
])("the hints for %j give a rotation", (text) => {
  const followed = follow(`${text}\nalpha = 1; t = 0 .. 1`);
  expect(errorsOf(followed)[0].reason).toMatch('Add "y[1](0) = …"');
  expect(endOf(`${followed}\ny[1](0) = 1; y[2](0) = 0`)).toEqual(
    [Math.cos(1), Math.sin(1)].map((x) => expect.closeTo(x, 8)),
  );
});

test("a block without statements asks for an event", () => {
  expect(errorsOf("if v >= 30 then\nv' = 1; v(0) = 0; t = 0 .. 9").map(quoted)).toEqual(["when v >= 30: …"]);
});

// v is the time, but for the jumps.
test.each([
  ["S(4) = 0.5*S", [4, 5]],
  ["if v >= 2 then v = 0; S = S + 8", [24, 1]],
  ["if v >= 2\nv = 0;\nS = S + 8;\nend", [24, 1]],
  ["if v >= 2, v = 0, S = max(S, 9), end", [9, 1]],
  ["if v >= 2\nv = v - 1.5;\nS = S + v;\nS = 2*S;\nend", [35, 2]],
  ["if v >= 2:\n    v = 0\n    S *= 1 + 1", [32, 1]],
  ["if (v >= 2) {\n  v <- -1\n}", [8, 2]],
  ["if (v > 2) && (t > 3)\nS = v;\nend", [3, 5]],
  ["if t == 1 || t == 2\nS += 1\nend", [10, 5]],
  ["if t > 1:\n  S += 2\n  S **= 2", [100, 5]],
  ["if t == 3\nS = 0;\nend", [0, 5]],
  ["if mod(t, 2) == 0\nS = S + 1;\nend", [10, 5]],
  ["if v >= 2\nbreak\nend", [8, 2]],
  ["global 1 v-2 {v=0}", [8, 1]],
  ["global 1 {v-2} {v=0;S=S+1;S=2*S+v}", [38, 1]],
  ["global -1 2-v {v=0}", [8, 1]],
  ["global 0 t-3 {S=v}", [3, 5]],
  ["S(3^+) = 0.5*S(3^-)", [4, 5]],
  [String.raw`S(t^+) = \frac{1}{2} S(t), \quad t = nT`, [2, 5]],
  [String.raw`\Delta S = -\theta S, \quad t = nT, n = 1, 2`, [2, 5]],
])("the hint for %j leads to the event that was meant", (text, expected) => {
  const rest = "\nS' = 0; v' = 1; S(0) = 8; v(0) = 0; theta = 0.5; T = 2; t = 0 .. 4.9";
  const errors = errorsOf(text + rest);
  const solution = solve(parseModel(quoted(errors[0]) + rest), { tEnd: 5 - 1e-10 });
  const end = ["S", "v"].map((name) => solution.get(name).at(-1));
  expect([errors.length, ...end]).toEqual([1, ...expected.map((value) => expect.closeTo(value, 7))]);
});

test.each([
  ["par tau=2\ny'=-delay(y,tau)-delay(y, tau+1)", -1],
  ["y' = y(t - 1)\ny(t) = 2*t for t < 0", 0],
  [String.raw`y' = y(t - 1)${"\n"}y(\theta) = 2*\theta, \quad \theta \in [-1, 0]`, 0],
  [String.raw`y' = y(t - 1)${"\n"}y(s) = 4, -1 \le s \le 0`, 5],
])("the hints for %j lead to the delay that was meant", (text, expected) => {
  expect(endOf(follow(text + REST))[0]).toBeCloseTo(expected, 8);
});

test.each([
  ["ylag = Z(:,1)", "I(t - tau)"],
  ["ylag <- lagvalue(t - 1)", "I(t - tau)"],
  [String.raw`x = \int y(s) ds`, "integral(x)"],
  [String.raw`x = \ln y`, String.raw`\ln(y)`],
])("%s is told of %s", (text, form) => {
  expect(errorsOf(`${text}\ny' = 1${REST}`).map(({ reason }) => reason)).toEqual([expect.stringContaining(form)]);
});

test("one round of hints makes a model of a paper's sums and subscripts", () => {
  const text = String.raw`{}^C_0 D_t^1 x_i &= \beta_h \sum_{j=1}^{n} \frac{C_{ij}}{1} x_j - \left(\sum_{k=1}^n 0 x_k\right), \quad i = 1, \dots, n
    \frac{dy_i}{dt} = x_i
    y_i(0) = 0
    x_1(0) = 1
    x_2(0) = 0
    C = [[0, -2], [2, 0]]; beta_h = 0.5; n = 2; t = 0 .. 1`;
  const [cos, sin] = [Math.cos(1), Math.sin(1)];
  expect(endOf(follow(text))).toEqual([cos, sin, sin, 1 - cos].map((value) => expect.closeTo(value, 8)));
});

test.each([
  "par a=1, b = 2\ninit y=1\ny'=-a*b*y\n@ total=1, dt=0.1\ndone",
  "import numpy as np\ndef f(y, t):\n    dydt = -a*b*y\n    return dydt\na, b = 1, 2\ny(0) = 1\nt = np.linspace(0, 1, 50)\nplt.show()",
  "m <- odin({\n  deriv(y) <- -k*y\n  initial(y) <- 1\n  k <- user(2)\n})\ntimes <- seq(0, 1, by = 0.1)",
  "clear all\np = [1 2; 3 4];\ny' = -p[1, 2].*y;\ny(0) = 1;\ntspan = 0:0.1:1;\nplot(t, y)",
  "using Plots\na, b = p\np = (1, 2)\ny' = -a*b*y\ny(0) = 1\ntspan = (0, 1)\nsol = solve(prob, 0.1)",
])("one round of hints makes a model of %j", (text) => {
  expect(endOf(follow(text))[0]).toBeCloseTo(Math.exp(-2), 8);
});

const HEAD = { matlab: "function dy = f(t, y, p)", julia: "function f!(du, u, p, t)", r: "f <- function(t, y, p) {" };

test.each([
  `${HEAD.matlab}\nalpha = p(1);\nX = y(1);\nY = y(2);\ndy = zeros(2, 1);\ndy(1) = -alpha*Y/2;\ndy(2) = y(1);\nend\ntspan = [0 1];`,
  `${HEAD.matlab}\nalpha = p.alpha;\nX = y(1);\nY = y(2);\ndy = [-alpha*Y/2; X];\nend\nt = [0:0.1:1];`,
  `${HEAD.julia}\n(X, Y) = u\nk, m = p\ndu[1] = dX = 0 .- Y\ndu[2] = k*X/m\nend\ntSpan = (0, 1)\nt, z = FDEsolver(f!, h = 0.1)`,
  `${HEAD.julia}\nX, Y = u\ndX = -Y\ndY = X\ndu[1] = dX\ndu[2] = dY\nend\ntspan = (0, 1)`,
  `${HEAD.r}\nwith(as.list(y), {\nk <- p["k"]\ndX <- -Y\ndY <- k*X/4\n})\n}\np <- c(k = 4)\ny <- c(X = 2, Y = 2)\ntimes <- 0:1`,
  "def f(t, r):\n  X, Y = r\n  X_dot = -Y\n  Y_dot = X\n  return array([X_dot, Y_dot], float)\nt_span = (0, 1)",
  `${HEAD.r}\ndX = -Y\ndY = c*X\nres = c(dX, dY)\n}\nc = 1\nX = 2\nY = 4 - X\np = c(c = c)\ny = c(X = X, Y = Y)\ntimes = 0:1\nz = run(p = p)`,
  "def f(y, t):\n  X, Y = y\n  return [-y[1], X]\ny0 = 2, 2\nt = numpy.linspace(0, 1, 9)",
])("a program's own names for its states are kept: %j", (text) => {
  const [X, Y] = endOf(follow(text).replaceAll("…", "2"));
  expect([X, Y]).toEqual([-1, 1].map((sign) => expect.closeTo(2 * (Math.cos(1) + sign * Math.sin(1)), 8)));
});

test.each([
  ["t = np.arange(150)", "t = 0 .. 150"],
  ["f = @(t,y) [y(2); -y(1)]\n[t, y] = fde12(q, f, 0, 1)", "D^q y[1] = y[2]; D^q y[2] = -y[1]"],
  // Here alpha is a rate, and must not become the order.
  ["f = @(t,y) [alpha*y(2); -y(1)]\nalpha = 1.1", "y[1]' = alpha*y[2]; y[2]' = -y[1]"],
  ["dy = [2*y(1)\n -y(2) ...\n + 1];\nfunction dy = f(~, y)", "y[1]' = 2*y[1]; y[2]' = -y[2] + 1"],
  ["y = c(S = 2, T = 1)\ndS = -T\ndt = 1\ntimes = 1:9", "S(1) = 2; T = 1"],
  ["init y(0)=1, z=2", "y(0) = 1; z(0) = 2"],
])("%j is to be written %j", (text, hint) => expect(quoted(errorsOf(text)[0])).toBe(hint));

test("an unknown factor in LaTeX is named without the factors after it", () => {
  const text = String.raw`\dot y = -k_Ny${REST}`;
  const [, form] = /define "(.*?)"/.exec(errorsOf(text)[0].reason);
  expect(endOf(`${text}\n${form.replace("…", "2")}`)[0]).toBeCloseTo(Math.exp(-2), 8);
});

test("a line with an error does not hide that the span is missing", () => {
  expect(errorsOf("y'(t) = 2y; y(0) = 1").at(-1).reason).toMatch("no time span");
});

test("all errors are told at once, and none that follows from another", () => {
  const { line, others } = thrownBy(() => parseModel("k = (1 +\nx = 2k\ny' = -k*x*a + b*a\nz' = 1\ny(0) = 1"));
  expect([line, ...others.map((error) => error.text)]).toEqual([1, "k", "a", "b", "z", undefined]);
});

test("past ten, errors of one kind are told together", () => {
  const names = Array.from({ length: 15 }, (_, k) => `p${k}`);
  const errors = errorsOf(`y' = ${names.join(" + ")}\nx = 2y${REST}`);
  expect(errors).toHaveLength(2);
  for (const name of names) expect(errors[0].reason).toContain(`"${name}"`);
  expect(errorsOf(names.map((name) => `x${name} = 2${name}`).join("\n"))).toHaveLength(10);
});

test.each([
  ["y' = y(1) - y; y(1) = 1; t = 1 .. 2", 1, /y\(1\) is read as the initial value/],
  [
    "y' = 0.2E-1*I; I = 1; E' = 0; E(0) = 1; y(0) = 0; t = 0 .. 1",
    0.02,
    /0.2E-1 is read as the number 0.02.*"0.2\*E-1"/,
  ],
  ["k = [1 - 2, -1, (3 -1), 2* -1]; y' = k[1]; y(0) = 1; t = 0 .. 1", 0, undefined],
  ["y' = -y/N; N = y(1); y(1) = 1; t = 1 .. 2", Math.exp(-1), undefined],
  ["y' = -y(0); y(0) = 1; t = 0 .. 1", 0, undefined],
  ["y' = k*1e-1; k = 0.2E-1; E' = 0; E(0) = 1; y(0) = 0; t = 0 .. 1", 0.002, undefined],
])("%s keeps its meaning, and warns if it may be misread", (text, end, warning) => {
  const solution = solve(parseModel(text));
  expect(solution.get("y").at(-1)).toBeCloseTo(end, 8);
  expect(solution.warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
});

const LOGISTIC = 2 / (2 - Math.exp(-1));

test.each([
  ["y' = -y[0]; y(0) = 1; t = 0 .. 1", "y[0]", Math.exp(-1), 0],
  ["y' = -y(1); y(1) = 1; t = 1 .. 2", "y(1)", Math.exp(-1), 0],
  ["S = y(1); y' = -S; y(1) = 1; t = 1 .. 2", "y(1)", Math.exp(-1), 0],
  ["k = [1 -2]; y' = k[1]; y(0) = 1; t = 0 .. 1", "1 -2", 0, 2],
  ["y' = y(1 - y); y(0) = 2; t = 0 .. 1", "y(1 - y)", LOGISTIC, 4],
  ["K = 1 + 0*t; y' = y(1 - y/K); y(0) = 2; t = 0 .. 1", "y(1 - y/K)", LOGISTIC, 4],
  ["y' = y(1 - y(t - 1)); y(0) = 2; t = 0 .. 1", "y(1 - y(t - 1))", 2 * Math.exp(-1), 4],
  ["b = 1 + 0*t; y' = b(0*cos(t) - 1)*y; y(0) = 1; t = 0 .. 1", "b(0*cos(t) - 1)", Math.exp(-1), Math.E],
  ["y' = y(log(1/y)); y(0) = 2; t = 0 .. 1", "y(log(1/y))", 2 ** Math.exp(-1), 4],
  ["y' = y(0*cos(t) - 1); y(0) = 2; t = 0 .. 1", "y(0*cos(t) - 1)", 2 * Math.exp(-1), 4],
])("%s is refused, and each spelling that is offered means what it says", (text, written, ...ends) => {
  const [first, ...others] = Array.from(errorsOf(text)[0].reason.matchAll(/"(.*?)"/g), ([, line]) => line);
  const texts = [text.replace(written, first), [text.replace(written, others.pop()), ...others].join("\n")];
  expect(texts.map((each) => solve(parseModel(each)).get("y").at(-1))).toEqual(
    ends.map((end) => expect.closeTo(end, 7)),
  );
});

test.each([
  [String.raw`\pi = 2; \dot y = -\pi y`, Math.exp(-2)],
  [String.raw`Γ = 2; \dot y = -\Gamma (y + y)`, Math.exp(-4)],
  [String.raw`\dot y = -\pi y \Gamma(3)`, Math.exp(-2 * Math.PI)],
  [String.raw`\dot{y} = -k y, \text{where } k = 2`, Math.exp(-2)],
  [String.raw`\dot{y} = -k y \quad \text{with} \quad k = 2`, Math.exp(-2)],
])("%s is read as it prints", (text, expected) => {
  expect(endOf(text + REST)[0]).toBeCloseTo(expected, 8);
});

test.each([
  ["D^[a] [y] = -y[t]*[1 + 0]; a = [[1]]; y{0} = 1; t = [0] ... [1]", "y"],
  ["D(t) = t*0 + 1; deriv = 1; dy = 1; dS_/dt = -D*deriv*dy*S_{t}; S_{0} = 1; t = 0 .. 1", "S_"],
  ["y' = -y*{\nk <- 1}; k = -2; y(0) = 1; t = 0 .. 1", "y"],
  ["y' = -y*({\nk <- 1}); k = -2; y(0) = 1; t = 0 .. 1", "y"],
  ["alpha_t = 1; D^alpha_t sum = -sum(t); sum(0) = 1; t = 0 .. 1", "sum"],
])("%s means what it did before there were arrays", (text, state) => {
  expect(solve(parseModel(text)).get(state).at(-1)).toBeCloseTo(Math.exp(-1), 8);
});

test.each([
  ["tspan = [0 1 2 5]", 0, 5],
  ["times <- c(0, 1, 2, 5)", 0, 5],
  ["t = np.linspace(1, max(2, 3), 5)", 1, 3],
  ["t = np.arange(4)", 0, 4],
  ["times <- seq(0, 2*(3 + 4), 0.1)", 0, 14],
  ["times <- seq(by = 2, to = 8, from = 1)", 1, 8],
  ["t = range(0, stop=7, length=4)", 0, 7],
  ["t = range(0, 7)", 0, 7],
  ["tspan = 1:0.5:2*3", 1, 6],
  ["@ t0=5, total=10", 5, 15],
  ["@ dt=1, total=1e-3", 0, 0.001],
])("%s becomes the span from %d to %d", (text, start, end) => {
  const { t } = solve(parseModel(follow(`y' = 1; y(${start}) = 0\n${text}`)));
  expect([t[0], t.at(-1)]).toEqual([start, end]);
});

test.each([
  ["times <- seq(0, by=0.1, length.out=50)", "t = 0 .. …"],
  ["times <- 1:10*7", "t = … .. …"],
  ["t = (0:100)*0.1", "t = … .. …"],
  ["t = np.linspace(0, 10, 50)*7", "t = … .. …"],
  [String.raw`x = \cos \omega t`, String.raw`\cos(…)`],
  [String.raw`x = \ln y^2`, String.raw`\ln(…)`],
  ["if y ~= 2\ny = 2\nend", "when …: y = 2"],
  ["if mod(t, 2) == 0 && y > 1\ny = 2\nend", "when …: y = 2"],
  [String.raw`\dot x = -x, t > 5`, "if(t > 5, a, b)"],
  [String.raw`\dot x_i = 1, i = 1, 3, \dots, 9`, "rises by 1"],
])("the hint for %j makes no guess", (text, form) => {
  expect(errorsOf(`${text}\ny' = 1; y(0) = 1`)[0].reason).toContain(form);
});

test.each([
  [String.raw`x = \int_{t-a+b}^t y(s) ds`, "a = 3; b = 1; y(0) = 1; t = 0 .. 1"],
  [String.raw`x = \int_{t-a-b}^t y(s) ds`, "a = 1.5; b = 0.5; y(0) = 1; t = 0 .. 1"],
  [String.raw`x = \int_{t-2}^t y(s) ds`, "y(0) = 1; t = 0 .. 1"],
  [String.raw`x = \int_{t-2}^t y(s) ds`, "y(5) = 1; t = 5 .. 6"],
])("%s needs no hint, and keeps its window with %s", (text, rest) => {
  const solution = solve(parseModel(`${text}\ny' = 1; ${rest}`));
  expect(solution.get("x").at(-1)).toBeCloseTo(2.5, 8);
});

// E_1/2(-1) = e·erfc(1).
const HALF_ORDER = 0.427583576155807;

test.each([
  ["def f(y, t, p):\n  dy = -p[1]*y\np = (3, 2)", Math.exp(-2)],
  ["def f(y, t, p):\n  a, b = p\n  dy = -(a - p[1])*y\np = [5, 2]", Math.exp(-3)],
  ["def f(y, t):\n  dy = -C[1, 1]*y\nC = np.array([[1, 2], [3, 4]])", Math.exp(-4)],
  ["dy = -y\n[t, z] = fde12(0.5, f, 0, 1)", HALF_ORDER],
  ["y' = -delay(y, 2*(1 + 1))", 0],
  [String.raw`\dot y = \sum_{j=1}^{2} a_j \cdot -1 + \sum_{j=1}^{2} 1e-1 a_j${"\n"}a = [1, 2]`, -1.7],
  [String.raw`y' = y(t - 1); k_s = 3${"\n"}y(s) = k_s, s \in [-1, 0]`, 4],
  [String.raw`y' = 0${"\n"}\Delta y = 2, t = 0.25, 0.5`, 5],
  [String.raw`y' = 0; tau = 0.4${"\n"}\Delta y = 2, t = n\tau, n = 0, 1, 2`, 7],
  ["y' = 0; kappa = 0.4\ny(t^+) = 2*y(t), t = kappa", 2],
  ["y' = 0; T = 0.4\ny(nT^+) = y(nT) + y(nT - 0.1)", 4],
  ["α = 0.5\nDαy = -y", HALF_ORDER],
  ["aux k=2\ny' = -k*y", Math.exp(-2)],
  ["k = c(1, 2)\ny' = -k[2]*y", Math.exp(-2)],
  ["k = 1, 2\ny' = -k[2]*y", Math.exp(-2)],
])("following the hints for %j gives %d", (text, expected) => {
  expect(endOf(follow(text + REST))[0]).toBeCloseTo(expected, 7);
});

test("each equation gets its own entry of a solver's orders", () => {
  const text = "f = @(t,y) [-y(1); -y(2)]\nq = [0.5, 1]\n[t, y] = fde_pi12_pc(q, f, 0, 1)\nt = 0 .. 1";
  expect(endOf(`${follow(text)}\ny(0) = [1, 1]`)).toEqual([HALF_ORDER, Math.exp(-1)].map((x) => expect.closeTo(x, 7)));
});

test("each statement keeps its own range, and an index may have two digits", () => {
  const text = String.raw`\dot x_j = z_{12}, j = 1, \dots, 2
    z_j = j, j = 1, \dots, 12
    t = 0 .. 1`;
  expect(endOf(`${follow(text)}\nx(0) = [0, 1]`)).toEqual([12, 13].map((x) => expect.closeTo(x, 8)));
});

test.each([
  ["1/log2(4)", 0.5],
  ["log1p(1)", Math.LN2],
  ["2*expm1(1)", 2 * Math.E - 2],
  ["pow(1 + 1, 3)", 8],
  ["ceil(1.2)^2", 4],
  ["round(1.6)", 2],
])("the definition that is offered for %s gives its value", (formula, value) => {
  const text = `y' = ${formula}${REST}`;
  const [, line] = /Define it: "(.*?)"/.exec(errorsOf(text)[0].reason);
  expect(endOf(`${text}\n${line}`)[0]).toBeCloseTo(1 + value, 8);
});

test.each([
  ["km", "km", 6],
  ["gamma(3)", "gamma", 2],
  ["arctan(1)", "arctan", Math.PI / 4],
  ["arcsin(1)", "arcsin", Math.PI / 2],
  ["arccos(0)", "arccos", Math.PI / 2],
  ["heav(1)", "heav", 1],
  ["ifelse(k > m, 1, 5)", "ifelse", 5],
  ["beta_1", "beta_1", 7],
])("the spelling that is offered in %s gives its value", (formula, name, value) => {
  const model = (rate) => `k = 2; m = 3; β_1 = 7; y' = ${rate}${REST}`;
  const [, spelling] = /(?:write|mean) "(.*?)"/.exec(errorsOf(model(formula))[0].reason);
  expect(endOf(model(formula.replace(name, spelling)))[0]).toBeCloseTo(1 + value, 8);
});

test("the hints for a list of controls and a named cost give the problem that was meant", () => {
  const text = `control u, v in 0 .. 1\nminimize J = integral((u - 2)^2 + (v + 3)^2)\ny' = u + v${REST}`;
  expect(optimalControl(parseModel(follow(text))).cost).toBeCloseTo(1 + 9, 6);
});
