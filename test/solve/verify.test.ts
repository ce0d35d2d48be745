import { expect, test } from "vitest";
import { mittagLeffler, models, parseModel, solve, solveChunks } from "../../src/index.js";
import { fracsolve } from "../support/cli.js";
import { thrownBy } from "../support/reference.js";

const stiff = parseModel("D^0.8 y = -50*y; y(0) = 1; t = 0 .. 10");
const LORENZ = `a = 0.995; D^a x = 10*(y - x); D^a y = x*(28 - z) - y; D^a z = x*y - 8/3*z
  x(0) = 1; y(0) = 1; z(0) = 1; t = 0 .. 100`;

test("an unstable explicit run is found out", () => {
  const { warnings, error } = solve(stiff, { method: "pece", steps: 99, verify: true });
  expect(error).toBeGreaterThan(1e100);
  expect(warnings).toEqual([expect.stringMatching(/inaccurate from about t = 0\.101.*Take more steps/)]);
});

test("a fixed-step run that misses an epidemic is found out", () => {
  const sir = parseModel("D^0.9 S = -5*S*I; D^0.9 I = 5*S*I - I; S(0) = 1; I(0) = 1e-6; t = 0 .. 100");
  expect(solve(sir, { method: "gl", steps: 100, verify: true }).warnings.join()).toContain("inaccurate");
});

test("chaos is found out, from the time at which it shows", () => {
  const [warning] = solve(parseModel(LORENZ), { verify: true }).warnings;
  expect(warning).toContain("the model is chaotic");
  expect(Number(/over 1% from t = (\d+)/.exec(warning)[1])).toBeGreaterThan(20);
});

test("the estimate is the true error", () => {
  const solution = solve(stiff, { method: "gl", steps: 150, verify: true });
  const errors = solution.get("y").map((y, k) => Math.abs(y - mittagLeffler(-50 * solution.t[k] ** 0.8, 0.8)));
  expect(solution.error).toBeCloseTo(Math.max(...errors), 7);
});

// A path of a model with noise has no error to check, and a pattern takes seconds.
test.each(Object.keys(models).filter((name) => !["stochastic-sir", "turing-pattern"].includes(name)))(
  "%s is quiet, and the check leaves its answer alone",
  (name) => {
    const [checked, plain] = [true, false].map((verify) => solve(models[name], { verify, samples: 20 }));
    expect(checked.warnings).toEqual(plain.warnings);
    expect(checked.toJSON().values).toEqual(plain.toJSON().values);
    expect(checked.error).toBeLessThan(1e-6);
    expect(plain.error).toBeUndefined();
  },
);

test("the command verifies unless told not to", () => {
  const args = ["solve", "relaxation", "--method", "gl", "--steps", "10", "--stats"];
  expect(fracsolve(args).stderr).toContain("inaccurate");
  expect(fracsolve([...args, "--no-verify"]).stderr).not.toContain("inaccurate");
});

test("unequal orders that make a closed population leak are pointed out", () => {
  const sir = (order) => parseModel(`D^0.8 S = -S*I; D^${order} I = S*I; S(0) = 0.9; I(0) = 0.1; t = 0 .. 50`);
  expect(solve(sir(1)).warnings).toEqual([expect.stringContaining("S + I")]);
  expect(solve(sir(0.8)).warnings).toEqual([]);
});

test("a solution can be resampled, and survives JSON", () => {
  const solution = solve(models.relaxation).resample(50);
  const { t, values, params } = JSON.parse(JSON.stringify(solution));
  expect(t).toHaveLength(50);
  expect(values.y).toEqual(
    t.map((time) => expect.closeTo(mittagLeffler(-params.k * time ** params.alpha, params.alpha), 7)),
  );
  expect(() => solve(models.relaxation, { samples: 5 }).resample(50)).toThrow("call solve without times and samples");
});

test("a span that starts at 2020 is no cause for doubt", () => {
  const model = (start) => parseModel(`D^0.8 x = 0.5 - x(t - 0.6); x(${start}) = 0; t = ${start} .. ${start + 2}`);
  const [early, late] = [0, 2020].map((start) => solve(model(start), { rtol: 1e-10 }));
  expect(late.get("x").at(-1)).toBeCloseTo(early.get("x").at(-1), 9);
  expect(late.warnings).toEqual([]);
});

test("regular spikes are not taken for chaos", () => {
  const text = "V' = (2*exp((V + 50)/2) - V - 30)/16; V(0) = -70; when V > 0: V = -58; t = 0 .. 100";
  expect(solve(parseModel(text)).warnings).toEqual([]);
});

test("a run that cannot be trusted keeps only rows that can", () => {
  const { code, solution } = thrownBy(() => solve(parseModel("y' = y - 2*exp(-t); y(0) = 1; t = 0 .. 40")));
  expect(code).toBe("inaccurate");
  expect(solution.t.at(-1)).toBeGreaterThan(12);
  solution.get("y").forEach((y, k) => void expect(y * Math.exp(solution.t[k])).toBeCloseTo(1, 1));
});

test("chunks are checked like a whole solve, and a check gives the same result each time", () => {
  const pendulum = parseModel("y'' = -sin(y); y(0) = 3.1; y'(0) = 0; t = 0 .. 300");
  const whole = solve(pendulum);
  expect(whole.stats.refinedTo).toBeLessThan(1e-8);
  expect([...solveChunks(pendulum)].flatMap((chunk) => [...chunk.get("y")])).toEqual([...whole.get("y")]);
});

test("a state that adds up the rounding of large ones ends the run, unless it never was more than that", () => {
  const text = (start) => `x' = x - ${start - 1}; y' = y; z' = x - y; x(0) = ${start}; y(0) = 1; z(0) = 0; t = 0 .. 45`;
  const { state, time, solution } = thrownBy(() => solve(parseModel(text(2))));
  expect(state).toBe("z");
  expect(solution.get("z").at(-1) / time).toBeCloseTo(1, 2);
  expect(
    solve(parseModel(text(1)))
      .get("z")
      .at(-1),
  ).toBe(0);
});

test("a run that ends just before a pole is refined", () => {
  expect(solve(parseModel("y' = y^2; y(0) = 1; t = 0 .. 0.999999")).get("y").at(-1) / 1e6).toBeCloseTo(1, 5);
});

test("the ever faster swings before a slide are no cause to stop", () => {
  const text = "x' = 0.84 - x - if(y > 0.2, 0.9, 0); D^0.97 y = 0.38*x - y; x(0) = 0; y(0) = 0; t = 0 .. 12";
  const solution = solve(parseModel(text));
  expect(solution.get("y").at(-1)).toBeCloseTo(0.2, 8);
  expect(solution.warnings.join()).not.toContain("magnifies");
});

test("swings that have died down end in the slide, and do not go on at the size of the tolerance", () => {
  const solution = solve(
    parseModel(`b = if(I > 0.02, 0.08, 0.4); S' = -b*S*I; E' = b*S*I - 0.2*E; I' = 0.2*E - 0.1*I
      S(0) = 0.999; E(0) = 0; I(0) = 0.001; t = 0 .. 400`),
  );
  // With I held, 0.2·E = 0.1·I, and S falls at that rate until 0.4·S = 0.1.
  for (const t of [200, 250.001, 300.002]) expect(solution.at(t)[1] / 0.01).toBeCloseTo(1, 7);
  expect(solution.at(200)[0] - solution.at(300)[0]).toBeCloseTo(0.2, 8);
  expect(solution.warnings.join()).toMatch(/slides along "I > 0.02".* E still swings/);
});

test("two solves that would take the same steps are made to differ", () => {
  const { solution } = thrownBy(() => solve(parseModel("y' = 3*(y - cos(t)) - sin(t); y(0) = 1; t = 0 .. 14")));
  expect(solution.get("y").at(-1)).toBeCloseTo(Math.cos(solution.t.at(-1)), 1);
});

test("an integral that counts a fractional flow is pointed out, with the line to write", () => {
  const text =
    "a = 0.8; new = S*I; D^a S = -new; D^a I = new - I/5; C = integral(new); S(0) = 1; I(0) = 0.01; t = 0 .. 9";
  expect(solve(parseModel(text)).warnings).toEqual([expect.stringContaining('Write "integral(new, a)"')]);
  expect(solve(parseModel(text.replace("integral(new)", "integral(new, a)"))).warnings).toEqual([]);
});
