import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { defineModel, parseModel, sweep } from "../../dist/index.js";

const caseOf = (name) => parseModel(readFileSync(new URL(`../cases/dynamics/${name}.fde`, import.meta.url)));

function exponent(text, options = {}) {
  const model = parseModel(`unused = 0; ${text}`);
  const { reports, status } = sweep(model, { vary: { unused: [0] }, report: "lyapunov", ...options }).run(0);
  expect(status).toBe("ok");
  return reports;
}

/** The root of a rising function between 0 and 20. */
function root(f) {
  let x = 10;
  for (let step = 5; step > 1e-15; step /= 2) x -= step * Math.sign(f(x));
  return x;
}

describe("the largest Lyapunov exponent", () => {
  test.each(["wasm", "ts"])("keeps the memory, through growth by e^2378, on %s", (backend) => {
    const result = sweep(caseOf("growth-rate"), { vary: { "x(0)": [0] }, report: "lyapunov", backend });
    expect(result.columns).toEqual(["x(0)", "lyapunov", "lyapunov_error", "status"]);
    expect(result.get("lyapunov")[0]).toBeCloseTo(2 ** 1.25, 5);
    expect(result.get("lyapunov_error")[0]).toBeLessThan(1e-4);
  });

  test("is Sprott's for Lorenz, within its error, and tends to 0 from below at a stable order", () => {
    const [chaotic, stable] = sweep(caseOf("lorenz"), { vary: { alpha: [1, 0.9] }, report: "lyapunov" });
    const { lyapunov, lyapunov_error: error } = chaotic.reports;
    expect(error).toBeLessThan(0.01);
    expect(Math.abs(lyapunov - 0.9056)).toBeLessThan(3 * error);
    // The slope of −α·log t is about −3α/T.
    expect(stable.reports.lyapunov).toBeCloseTo((-3 * 0.9) / 2000, 3);
    expect(stable.reports.lyapunov_error).toBeGreaterThan(-stable.reports.lyapunov / 2);
  });

  const B = 1 - 0.8 + 0.8 / 1.164229713725303;
  test.each([
    ["decay far past underflow", "x' = 1 - 5*x; y' = x - 9*y; x(0) = 1; y(0) = 0", -5],
    ["an integral that is only output", "x' = -5*x; area = integral(x); x(0) = 1", -5],
    ["unequal orders", "D^0.5 x = 3*y; D^0.9 y = x; x(0) = 0; y(0) = 0", 3 ** (1 / 1.4)],
    ["an order above 1", "D^1.5 x = 3*x; x(0) = 0; x'(0) = 0", 3 ** (1 / 1.5)],
    ["a mode that only the slope starts", "x'' = 2*x'; x(0) = 0; x'(0) = 0", 2],
    ["several derivatives", "x'' + D^0.5 x = 5*x; x(0) = 0; x'(0) = 0", root((s) => s * s + s ** 0.5 - 5)],
    ["an integral", "D^0.7 x = 4*integral(x); x(0) = 0", 4 ** (1 / 1.7)],
    ["a delay", "D^0.8 x = 9*x(t - 0.7); x(0) = 0", root((s) => s ** 0.8 - 9 * Math.exp(-0.7 * s))],
    ["a delay whose history is read after rescaling", "x' = 2*x + x(t - 30); x(0) = 0", 2],
    ["a kink", "D^0.8 x = min(2*x, 1); x(0) = 0", 2 ** 1.25],
    ["a switch in time", "x' = if(mod(t, 2) < 1, 3, -1)*x; x(0) = 0", 1],
    ["jumps", "x' = 3*x; x(0) = 0; every 1: x = x/4", 3 - Math.log(4)],
    ["indexed states", "D^0.8 u[i] = i*u[i] for i in 1..3; u[i](0) = 0 for i in 1..3", 3 ** 1.25],
    ["ABC", "operator ABC; D^0.8 x = 2*x; x(0) = 0", root((s) => (B - 0.4) * s ** 0.8 - 1.6)],
    ["CF", "operator CF; D^0.8 x = -2*x; x(0) = 1", -1.6 / 1.4],
    ["CF continuous", "operator CF continuous; D^0.8 x = 2*x; x(0) = 0", 1.6 / 0.6],
  ])("is the characteristic root with %s", (_, text, rate) => {
    expect(exponent(`t = 0 .. 400; ${text}`, { after: 20 }).lyapunov).toBeCloseTo(rate, 4);
  });

  test("follows an oscillating perturbation of one state, and a chaotic map", () => {
    // Re W(−1).
    expect(exponent("x' = -x(t - 1); x(0) = 0; t = 0 .. 1000").lyapunov).toBeCloseTo(-0.3181315, 3);
    expect(exponent("x' = 0; x(0) = 0.3; t = 0 .. 1000; every 1: x = 4*x*(1 - x)").lyapunov).toBeCloseTo(Math.LN2, 2);
  });

  test("does not take a cycle's swings for error", () => {
    const { lyapunov, lyapunov_error } = exponent("x' = (9*cos(2*pi*t) - 1)*x; x(0) = 0; t = 0 .. 20");
    expect(Math.abs(lyapunov + 1)).toBeLessThan(lyapunov_error);
    expect(lyapunov_error).toBeLessThan(0.05);
  });

  test("shows by its error that it has not settled", () => {
    const { lyapunov, lyapunov_error } = exponent("x' = if(t < 50, 1, -1)*x; x(0) = 0; t = 0 .. 100");
    expect(lyapunov).toBeCloseTo(0, 6);
    expect(lyapunov_error).toBeCloseTo(1, 6);
  });

  test.each([
    ["x' = 1; when x > 2: x = 0", {}, 'events on a condition, such as "when x > 2"'],
    ["x' = if(x > 2, 1, 3)", {}, 'a threshold in a state, "x > 2"'],
    ["x' = -x(t - 1 - x^2)", {}, "a delay that depends on a state"],
    ["x' = -x", { steps: 30, method: "bdf2" }, 'cannot rescale the memory of "bdf2"'],
    ["x' = -x", { after: 5 }, "5 is not before the span's end"],
  ])("refuses %s %o before any run", (text, options, message) => {
    expect(() => exponent(`x(0) = 1; t = 0 .. 5; ${text}`, options)).toThrow(message);
  });

  test("refuses a model that is code, and has no value where a jump forgets the past", () => {
    const model = defineModel({ states: ["x"], orders: [1], initial: [1], span: [0, 1], params: { k: 1 }, rhs() {} });
    expect(() => sweep(model, { vary: { k: [1] }, report: "lyapunov" })).toThrow("as text");
    const reset = parseModel("k = 1; x' = k*x; x(0) = 1; t = 0 .. 5; at 2: x = 1");
    expect(sweep(reset, { vary: { k: [1] }, report: "lyapunov" }).status[0]).toMatch("wiped out");
  });
});
