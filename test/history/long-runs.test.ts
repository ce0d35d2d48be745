import { expect, test, vi } from "vitest";
import { LINEAR } from "../../src/history/rules.js";
import { models, parseModel, solve, solveChunks } from "../../src/index.js";
import { Arena } from "../../src/kernels/wasm/instance.js";
import { gamma } from "../../src/numerics/gamma.js";
import { relativeError } from "../support/reference.js";

test("the kernels give out a block of 2^27 values, which is above 2^30 bytes with its padding", () => {
  const arena = new Arena(2 ** 27 + 16);
  const [first, second] = [arena.allocate(2 ** 27), arena.allocate(1)];
  expect(second - first).toBeGreaterThanOrEqual(2 ** 30);
  expect(arena.view(second, 1)).toHaveLength(1);
});

test.each(["wasm", "ts"])("direct history just below its limit starts without all its weights, on %s", (backend) => {
  const tables = vi.spyOn(LINEAR, "tables");
  const most = Math.floor(2 ** 27 / 3);
  const options = { method: "pece", history: "direct", backend, verify: false };
  const [chunk] = solveChunks(models.relaxation, { ...options, steps: most });
  expect(chunk.t.length).toBeGreaterThan(1);
  expect(Math.max(...tables.mock.calls.map(([, , length]) => length))).toBeLessThan(1e6);
  expect(() => solveChunks(models.relaxation, { ...options, steps: most + 1 })).toThrow(/the limit is 2\^27/);
  tables.mockRestore();
});

// So many orders share the first weights that each table has to grow.
test.each([
  ["trapezoid", "wasm", 6000],
  ["hat", "wasm", 6000],
  ["pece", "ts", 1800],
])("weights that are computed during the run integrate a line exactly: %s on %s", (method, backend, steps) => {
  const orders = Array.from({ length: backend === "ts" ? 250 : 150 }, (_, k) => 0.2 + k / 400);
  const model = parseModel(`${orders.map((a, k) => `D^${a} y${k} = 1 + t\ny${k}(0) = 0`).join("\n")}\nt = 0..2`);
  const solution = solve(model, { method, backend, steps, history: "direct", times: [2], verify: false });
  const exact = orders.map((a) => 2 ** a / gamma(a + 1) + 2 ** (a + 1) / gamma(a + 2));
  expect(relativeError(solution.at(2), exact)).toBeLessThan(1e-12);
});
