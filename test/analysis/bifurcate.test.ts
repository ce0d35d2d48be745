import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { stretchesOf } from "../../src/analysis/bifurcation/stretches.js";
import { analyze, bifurcate, defineModel, models, parseModel, solve } from "../../src/index.js";
import { fracsolve } from "../support/cli.js";
import { between, forAll } from "../support/properties.js";
import { expectClose, modelFrom } from "./support.js";

const caseOf = (name) => parseModel(readFileSync(new URL(`../cases/dynamics/${name}.fde`, import.meta.url)));
const diagram = (text, initial, range, options) =>
  bifurcate(modelFrom(`p = 1\n${text}`, initial), { vary: { p: range }, ...options });
const verdictsOf = ({ branches }) => branches.map((branch) => stretchesOf(branch).map(({ stability }) => stability));

/** The points are these [kind, value] and no others. */
function expectPoints({ points }, expected, tolerance = 1e-9) {
  expect(points.map(({ kind }) => kind)).toEqual(expected.map(([kind]) => kind));
  expectClose(
    points.map(({ value }) => value),
    expected.map(([, value]) => value),
    tolerance,
  );
}

test.each([
  ["delay-hopf", { tau: [0, 1] }, [["hopf", 0.4446949633798056]]],
  ["screening-hopf", { tau: [0, 5] }, [["hopf", 2.7138950129901263]]],
  ["order-hopf", { alpha: [0.3, 1] }, [["hopf", 2 / 3]]],
  [
    "backward",
    { beta: [0.1, 2] },
    [
      ["fold", 0.5701146014021433],
      ["branch", 1],
    ],
  ],
])("the case %s", (name, vary, points) => {
  const result = bifurcate(caseOf(name), { vary });
  expectPoints(result, points);
  expect(result.warnings).toEqual([]);
  expect(JSON.parse(JSON.stringify(result))).toEqual(result);
});

test("the endemic state of the HIV model settles below the Hopf delay, and oscillates above it", () => {
  const model = models["hiv-screening-delay"];
  const [{ value, state, period }] = bifurcate(model, { vary: { tau: [0, 5] }, params: { theta: 0.5 } }).points;
  const start = Object.fromEntries(Object.entries(state).map(([name, size]) => [`${name}(0)`, size]));
  const [below, above] = [0.99, 1.01].map((share) => {
    const params = { ...start, "I(0)": 1.001 * state.I, theta: 0.5, tau: share * value };
    const gaps = [...solve(model, { params, tEnd: 400, samples: 4001, rtol: 1e-7 }).get("I")].map(
      (size) => size - state.I,
    );
    const [early, late] = [1000, 3000].map((from) => Math.max(...gaps.slice(from, from + 1000).map(Math.abs)));
    const peaks = gaps.flatMap((gap, k) => (k > 1000 && gap > gaps[k - 1] && gap > gaps[k + 1] ? k / 10 : []));
    return { growth: late / early, period: (peaks[10] - peaks[0]) / 10 };
  });
  expect(below.growth).toBeLessThan(0.5);
  expect(above.growth).toBeGreaterThan(2);
  expectClose((below.period + above.period) / 2, period, 0.005);
});

describe("epidemics", () => {
  test("the HIV model's bifurcation is forward, and every sample is the paper's equilibrium", () => {
    const result = bifurcate(models["hiv-endemic"], { vary: { Q0: { from: 1, to: 1e6, log: true } } });
    expectPoints(result, [["branch", 766 / 4.5943862808193]]);
    expect([result.direction, ...result.branches.map(({ kind }) => kind)]).toEqual([
      "forward",
      "disease-free",
      "endemic",
    ]);
    expect(verdictsOf(result)).toEqual([["stable", "unstable"], ["stable"]]);
    for (const { value, state, r0 } of result.branches[1].samples.slice(1)) {
      expectClose(
        [r0, state.S, state.I],
        [(4.5943862808193 * value) / 766, value / (0.019 * r0), (value * (1 - 1 / r0)) / 0.799],
        1e-8,
      );
    }
  });

  test.each([
    [1.24, "forward", 1],
    [1.26, "backward", 2],
  ])("treatment that saturates at %d is %s, as 0.8·k is against 1", (k, direction, count) => {
    const result = diagram(`I' = p*I*(1 - I) - 0.2*I - 0.8*I/(1 + ${k}*I); infected I`, { I: 0.3 }, [0.1, 2]);
    expect([result.direction, result.points.length]).toEqual([direction, count]);
  });

  test("the direction is that against R0, also where the parameter lowers R0", () => {
    expect(diagram("I' = I*(1 - I) - p*I; infected I", { I: 0.3 }, [0.1, 2]).direction).toBe("forward");
  });

  test("a leaky vaccine in a closed population is backward in the rate of vaccination", () => {
    const text = "S' = I/10 + V/100 - S*I/2 - p*S; I' = S*I/2 + V*I/20 - I/10; V' = p*S - V*I/20 - V/100; infected I";
    const result = diagram(text, { S: 0.99, I: 0.01, V: 0 }, [0, 0.5]);
    expectPoints(result, [
      ["branch", 0.08],
      ["fold", 0.1],
    ]);
    expect(result.direction).toBe("backward");
  });

  test("an endemic branch ends at a guard against negative states", () => {
    const result = diagram("I' = p*(1 - I)*max(I, 0) - I; infected I", { I: 0.1 }, [0, 3]);
    expect([result.direction, verdictsOf(result)]).toEqual(["forward", [["stable", "unstable"], ["stable"]]]);
  });

  test("a cap on treatment folds the branch at its corner", () => {
    const result = diagram("I' = p*I*(1 - I) - 0.2*I - min(0.8*I, 0.08); infected I", { I: 0.1 }, [0.1, 2]);
    expectPoints(result, [
      ["fold", 0.36 + Math.sqrt(0.0896)],
      ["branch", 1],
      ["fold", 1 / 0.9],
    ]);
    expect(verdictsOf(result)[1]).toEqual(["stable", "unstable", "stable"]);
  });

  test("a closed population is followed at its total, without its counter", () => {
    const text = "S' = R/100 - p*S*I/1000; I' = p*S*I/1000 - I/5; R' = I/5 - R/100; C' = p*S*I/1000; infected I";
    const result = diagram(text, { S: 990, I: 10, R: 0, C: 0 }, [0, 1]);
    expectPoints(result, [["branch", 0.2]]);
    expect(result.points[0].state).toEqual({ S: expect.closeTo(1000, 6), I: 0, R: 0 });
    expect(verdictsOf(result)).toEqual([["stable", "unstable"], ["stable"]]);
    const { state } = result.branches[1].samples.at(-1);
    expectClose(Object.values(state), [200, 800 / 21, 16000 / 21], 1e-10);
    const bySize = bifurcate(modelFrom(`p = 1; ${text}`, { S: 990, I: 10, R: 0, C: 0 }), {
      vary: { "S(0)": [0, 1000] },
    });
    expectPoints(bySize, [["branch", 190]]);
  });

  test("a rate per cell is resolved in a range that is 10⁸ times as wide", () => {
    const text = `k = 2.4e-8; T' = 1e4 - T/100 - k*T*V; I' = k*T*V - I - I*Z/100; V' = 3000*I - 23*V
      Z' = I*Z/1000 - 0.3*Z; infected I, V`;
    const result = bifurcate(modelFrom(text, { T: 1e6, I: 0, V: 1e-3, Z: 1 }), { vary: { k: [0, 1] } });
    // k·T = 23/3000, without infection and where I reaches 300.
    expectClose(
      result.points.map(({ value }) => value * 1e9),
      [23 / 3, 23 / 3 / 0.97],
      1e-9,
    );
    expect([result.direction, result.points[1].state.Z]).toEqual(["forward", 0]);
  });

  test("under ABC a narrow unstable window is kept, and what lies beyond it is explained", () => {
    const text = "operator ABC; normalization 1; b = 2e-8; D^0.8 I = b*I*(1e8 - I) - I; infected I";
    const result = bifurcate(modelFrom(text, { I: 1 }), { vary: { b: [0, 1] } });
    // The growth rate 10⁸·b − 1 passes 0, and then 1/(1 − α).
    expect(verdictsOf(result)[0]).toEqual(["stable", "unstable", "stable"]);
    expect(result.warnings).toEqual([expect.stringMatching(/at b = 6e-8 /), expect.stringMatching(/reads as decay/)]);
  });

  test("a closed population with unequal orders has its threshold, but no stable branch", () => {
    const text = "D^0.8 S = R/100 - p*S*I; D^0.9 I = p*S*I - I/10; D^0.9 R = I/10 - R/100; infected I";
    const result = diagram(text, { S: 0.99, I: 0.01, R: 0 }, [0, 1]);
    expectPoints(result, [["branch", 0.1]]);
    expect(verdictsOf(result)).toEqual([["undecided", "unstable"], ["undecided"]]);
    expect(result.warnings).toEqual([expect.stringMatching(/at best it is undecided/)]);
  }, 20_000);

  test("a verdict does not reach into a stretch that has none", () => {
    // Below p = 1 the incidence outgrows any loss near I = 0.
    const { branches, warnings } = diagram("I' = (1 - I)*I^p/2 - I/10; infected I", { I: 0.1 }, [0.5, 2]);
    const stable = stretchesOf(branches[0]).filter(({ stability }) => stability === "stable");
    expect(stable.map(({ samples }) => [samples[0].value > 1, samples.at(-1).value])).toEqual([[true, 2]]);
    expect(warnings).toContainEqual(expect.stringMatching(/no derivative, so stability is undecided/));
  });

  test("a direction comes with its point, also at the end of the range", () => {
    const text = "N = S + I + R; S' = (N - S)/100 - p*S*I/N; I' = p*S*I/N - 0.11*I; R' = I/10 - R/100; infected I";
    const result = diagram(text, { S: 990, I: 10, R: 0 }, [0.11, 1]);
    expectPoints(result, result.direction ? [["branch", 0.11]] : []);
  });

  test("where only a part of the range has no R0, the warning names a value", () => {
    const { warnings } = diagram("I' = p*I*(1 - I) - 2*I; incidence I = p*I*(1 - I); infected I", { I: 0.1 }, [-1, 1]);
    expect(warnings).toContainEqual(expect.stringMatching(/^There is no R0 at p = -0\./));
  });

  test("groups that mix have one threshold, as the other modes are negative somewhere", () => {
    // The contact matrix has the eigenvalues 3, for (1, 1), and 1, for (1, −1).
    const text = "x' = p*(1 - x)*(2*x + y) - x; y' = p*(1 - y)*(x + 2*y) - y; infected x, y";
    expectPoints(diagram(text, { x: 0.1, y: 0.2 }, [0, 2]), [["branch", 1 / 3]]);
  });

  test("two strains trade places, and imported cases leave no threshold", () => {
    const text = "S' = (1 - S)/10 - p*S*I - 2*S*J; I' = p*S*I - I; J' = 2*S*J - J; infected I, J";
    const strains = diagram(text, { S: 1, I: 0.1, J: 0.1 }, [0, 4]);
    expectPoints(strains, [
      ["branch", 1],
      ["branch", 2],
      ["branch", 2],
    ]);
    expect([strains.branches.length, strains.direction]).toEqual([3, null]);
    const imported = diagram("I' = 1e-8 + p*I*(1 - I) - I; infected I", { I: 0.1 }, [0.1, 2]);
    expect([imported.points, verdictsOf(imported)]).toEqual([[], [["stable"]]]);
    expect(imported.warnings).toEqual([expect.stringMatching(/There is no R0/)]);
  });
});

describe("other models", () => {
  test("an isola", () => {
    const result = diagram("x' = 1 - (x - 3)^2 - p^2", { x: 0 }, [-2, 2]);
    expectPoints(result, [
      ["fold", -1],
      ["fold", 1],
    ]);
    expectClose(
      result.points.map(({ state }) => state.x),
      [3, 3],
      1e-9,
    );
    expect(result.branches).toMatchObject([{ closed: true, kind: null }]);
  });

  test("a subcritical pitchfork, a crossing away from 0, and a near miss", () => {
    expectPoints(diagram("x' = p*x + x^3 - x^5", { x: 0.1 }, [-1, 1]), [
      ["fold", -0.25],
      ["fold", -0.25],
      ["branch", 0],
    ]);
    expectPoints(diagram("x' = (x - 1 - sin(p - 0.3))*(0.4 + 2*p - x)", { x: 0 }, [-1, 1]), [["branch", 0.3]]);
    const missed = diagram("x' = 1e-7 + p*x - x^2", { x: 0.1 }, [-1, 1]);
    expect([missed.points, verdictsOf(missed).sort()]).toEqual([[], [["stable"], ["unstable"]]]);
  });

  test("a branch between two branch points that no search meets", () => {
    // x and y coexist only for p between 1/0.999 and 0.999.
    const result = diagram("x' = x*(p - x - 0.999*y); y' = y*(1 - y - 0.999*x)", { x: 1, y: 1 }, [0.5, 2]);
    expectPoints(result, [
      ["branch", 0.999],
      ["branch", 1 / 0.999],
    ]);
    const coexist = ({ state, stability }) => state.x > 0 && state.y > 0 && stability === "stable";
    expect(result.branches.some(({ samples }) => samples.some(coexist))).toBe(true);
  });

  test("the paradox of enrichment, without negative predators", () => {
    const result = diagram("x' = x*(1 - x/p) - x*y/(1 + x); y' = 2*x*y/(1 + x) - y", { x: 1, y: 1 }, [0.2, 5], {
      nonNegative: true,
    });
    expectPoints(result, [
      ["branch", 1],
      ["hopf", 3],
    ]);
    expect(Math.min(...result.branches.flatMap(({ samples }) => samples.map(({ state }) => state.y)))).toBe(0);
  });

  test("no branch runs along a point where predation is 0/0", () => {
    const text = "x' = x*(1 - x) - p*x*y/(x + y); y' = x*y/(x + y) - y/2";
    const result = diagram(text, { x: 0.5, y: 0.5 }, [0, 3], { nonNegative: true });
    // With x = y = 1 − p/2, the trace is 3p/4 − 5/4.
    expectPoints(result, [
      ["hopf", 5 / 3],
      ["branch", 2],
    ]);
    expect([result.branches.length, result.warnings]).toEqual([2, []]);
  });

  test("of a long delay's Hopf points, the first eight are listed", () => {
    const result = diagram("y' = -y(t - p)", { y: 1 }, [0, 500]);
    // The k-th lies at π/2 + 2πk.
    expect(result.points.map(({ value }) => Math.floor(value / (2 * Math.PI)))).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
    expect(result.warnings).toEqual([expect.stringMatching(/Hopf points are left out/)]);
  }, 20_000);

  test("Lorenz, from a function", () => {
    const rhs = (_t, [x, y, z], dy, { r }) => dy.set([10 * (y - x), x * (r - z) - y, x * y - (8 / 3) * z]);
    const model = defineModel({
      states: ["x", "y", "z"],
      orders: 1,
      initial: [1, 1, 1],
      span: [0, 1],
      params: { r: 1 },
      rhs,
    });
    const result = bifurcate(model, { vary: { r: { from: 0, to: 30 } } });
    expectPoints(
      result,
      [
        ["branch", 1],
        ["hopf", 470 / 19],
        ["hopf", 470 / 19],
      ],
      1e-7,
    );
    expectClose(result.points[1].period, (2 * Math.PI) / Math.sqrt((8 / 3) * (10 + 470 / 19)), 1e-7);
  });

  test("Hopf points through one of two orders, a lower order, a delay's echoes, an integral and CF", () => {
    expectPoints(diagram("D^p x = y; D^1.5 y = -x; y'(0) = 0", { x: 1, y: 0 }, [0.1, 1]), [["hopf", 0.5]]);
    // The damping 0.5·y′ − D^p y vanishes where ω^(p − 1)·sin(pπ/2) = 0.5, which at ω = 1 is p = 1/3.
    const lower = diagram("y'' + 0.5*y' - D^p y + (1 + sqrt(3)/2)*y = 0; y'(0) = 0", { y: 1 }, [0.1, 0.9]);
    expectPoints(lower, [["hopf", 1 / 3]]);
    const echoes = [0, 1, 2].map((k) => ["hopf", Math.PI / 2 + 2 * Math.PI * k]);
    expectPoints(diagram("y' = -y(t - p)", { y: 1 }, [0, 15]), echoes);
    const control = diagram("x' = -x + p*integral(3 - y); y' = x - y", { x: 0, y: 0 }, [0.5, 4]);
    expectPoints(control, [["hopf", 2]]);
    expect([control.states, Object.keys(control.points[0].state)]).toEqual([
      ["x", "y"],
      ["x", "y"],
    ]);
    const spiral = "D^0.8 x = x - p*y; D^0.8 y = p*x + y";
    expectPoints(diagram(spiral, { x: 1, y: 0 }, [0.5, 4], { operator: "CF" }), [["hopf", 2]]);
  });

  test("in random predator–prey models, branches hold what analyze finds", () => {
    const agrees = (a, b, c, order, value) => {
      const text = `p = 1; D^${order} x = x*(1 - x/p)*(x - ${a}) - x*y/(${b} + x^2); D^0.95 y = 2*x*y/(${b} + x^2) - ${c}*y`;
      const model = modelFrom(text, { x: 1, y: 1 });
      const { branches, warnings } = bifurcate(model, { vary: { p: [1, 6] } });
      const crossings = branches.flatMap(stretchesOf).flatMap(({ samples, stability }) => {
        const ends = [samples[0].value, samples.at(-1).value];
        return Math.min(...ends) < value && value < Math.max(...ends) ? [stability] : [];
      });
      expect(warnings).toEqual([]);
      expect(crossings.sort()).toEqual(
        analyze(model, { params: { p: value } })
          .equilibria.map((entry) => entry.stability)
          .sort(),
      );
    };
    const ranges = [between(0.1, 0.9), between(0.5, 3), between(0.3, 1), between(0.6, 1), between(1.1, 5.9)];
    forAll(
      ranges.map((values) => fc.noBias(values)),
      agrees,
      6,
    );
  }, 60_000);
});

test.each([
  ["x' = 1 - p*x", [0, 1], /grows without bound near p = /],
  ["x' = p*exp(x) - 1", [0, 1], /grows without bound/],
  ["x' = p - x + if(x > 1, 0.5, 0)", [0, 2], /could not be followed beyond p = (1, 0.5|0.5, 1)\./],
  ["x' = p - sin(x)", [-2, 2], /folds again and again/],
  ["x' = p + x^2", [1, 2], /No equilibrium was found/],
  ["D^p x = -x", [0, 1], /no meaning at p = 0, so the range ends at 0.001/],
  ["operator ABC; normalization 1; D^0.8 x = p*x", [1, 8], /Stability changes at p = 5 /, /reads as decay/],
  ["operator ABC; normalization 1; D^0.8 x = p*x", [6, 8], /reads as decay/],
])(
  "%s draws a warning",
  (text, range, ...warnings) => {
    expect(diagram(text, { x: 0.1 }, range).warnings).toEqual(
      warnings.map((warning) => expect.stringMatching(warning)),
    );
  },
  60_000,
);

test.each([
  [{}, /give a parameter and its range/],
  [{ vary: { mu: [0, 1], eta: [0, 1], Q0: [0, 1] } }, /expected one or two parameters, got mu, eta/],
  [{ vary: { muu: [0, 1] } }, /Did you mean "mu"/],
  [{ vary: { mu: [0, 1, 2] } }, /expected a range for mu/],
  [{ vary: { mu: { from: 0, to: 1, count: 5 } } }, /count/],
  [{ vary: { mu: [0, NaN] } }, /an end of mu's range/],
  [{ vary: { mu: [1, 1] } }, /empty or too narrow/],
  [{ vary: { mu: { from: 0, to: 1, log: true } } }, /must be positive/],
  [{ vary: { mu: [0, 1] }, params: { mu: 1 } }, /both set and varied/],
  [{ vary: { alpha: [0.5, 1.5] } }, /needs an initial derivative/],
])("refuses %j", (options, message) => {
  expect(() => bifurcate(models["hiv-endemic"], options)).toThrow(message);
});

test("refuses forcing, events and a continuum", () => {
  expect(() => bifurcate(models["rsv-seirs"], { vary: { b0: [10, 100] } })).toThrow(/depends on t/);
  expect(() => diagram("x' = p - x; every 0.5: x = 0", { x: 1 }, [0, 1])).toThrow(/events/);
  expect(() => diagram("S' = -p*S*I; I' = p*S*I - I; infected I", { S: 1, I: 0.1 }, [0, 3])).toThrow(/continuum/);
});

test("time can be frozen, and the dead need not leave the infected line", () => {
  const text = "S' = 1 - S - p*(1 + t)*S*I; I' = p*(1 + t)*S*I - 2*I; X' = I; infected I, X";
  const result = diagram(text, { S: 1, I: 0.1, X: 0 }, [0, 3], { at: 3 });
  expectPoints(result, [["branch", 0.5]]);
  expect(result).toMatchObject({
    direction: "forward",
    infected: ["I"],
    warnings: [expect.stringMatching(/no outflow from X/)],
  });
});

test("a loop that has no state loses its stability at Routh's gain", () => {
  const input = "k = 1; y = transfer(k/(s + 1)^3, 1 - y); t = 0 .. 1";
  const { stdout } = fracsolve(["bifurcate", "-", "--vary", "k=1..10"], { input });
  expect(stdout).toMatch(/Hopf point at k = 8,.*stable +k = 1 to 8\n/s);
});
