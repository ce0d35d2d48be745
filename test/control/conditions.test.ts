import { describe, expect, it } from "vitest";
import { models, optimalControl, parseModel, solve } from "../../src/index.js";

const conditions = (text) => optimalControl(parseModel(text), { rtol: 1e-3 }).conditions;
const texts = (formulas) => formulas.map(({ text }) => text);

describe("Pontryagin's conditions", () => {
  it("are those of the RSV model, as derived by hand", () => {
    const { costates, transversality, controls } = optimalControl(models["rsv-treatment"], { rtol: 1e-3 }).conditions;
    expect(texts(costates)).toEqual([
      "D_right^alpha lambda_S = beta*I*(lambda_E - lambda_S) - mu*lambda_S",
      "D_right^alpha lambda_E = epsilon*(lambda_I - lambda_E) - mu*lambda_E",
      "D_right^alpha lambda_I = 1 + T*(lambda_R - lambda_I) + nu*(lambda_R - lambda_I) + beta*S*(lambda_E - lambda_S) - mu*lambda_I",
      "D_right^alpha lambda_R = gamma*(lambda_S - lambda_R) - mu*lambda_R",
    ]);
    expect(texts(transversality)).toEqual([..."SEIR"].map((name) => `lambda_${name}(5) = 0`));
    expect(controls[1].text).toBe("T = min(max(-500*I*(lambda_R - lambda_I), 0), 1)");
    expect(costates[3].latex).toBe(
      String.raw`{}_{t}D_{5}^{\alpha} \lambda_{R} = \gamma \left(\lambda_{S} - \lambda_{R}\right) - \mu \lambda_{R}`,
    );
  });

  it.each([
    ["x' = u - x", ["lambda_x' = lambda_x", "lambda_x(1) = 2*x(1)"]],
    ["x'' = u - x; x'(0) = 0", ["lambda_x'' = -lambda_x", "lambda_x'(1) = -2*x(1)", "lambda_x(1) = 0"]],
    ["a = 0.8; D^a x = u - x", ["D_right^a lambda_x = -lambda_x", "I_right^(1 - a) lambda_x(1) = 2*x(1)"]],
  ])("have the final cost of %s", (equation, lines) => {
    const found = conditions(`${equation}; x(0) = 1; t = 0 .. 1; control u in -1 .. 1; minimize integral(u^2) + x^2`);
    expect(texts([...found.costates, ...found.transversality])).toEqual(lines);
  });

  it("give the switching function of a control that enters linearly, and avoid the model's names", () => {
    const found = conditions(
      "lambda_H = 1; H' = u; H(0) = 0; t = 0 .. 2; control u in 0 .. 1; maximize integral(H - u)",
    );
    expect(texts(found.controls)).toEqual(["dH_c/du = p_H - 1", "u = 1 where dH_c/du > 0, and 0 where dH_c/du < 0"]);
  });

  it("look ahead by each delay, and leave out a state that serves output only", () => {
    const found = conditions("f = x(t - 1)*u; x' = f; x(0) = 1; t = 0 .. 2; control u; minimize integral(x + u^2)");
    expect(texts([...found.hamiltonian, ...found.costates])).toEqual([
      "H = x + u^2 + lambda_x*f",
      "lambda_x' = -1 - if(t + 1 < 2, u(t + 1)*lambda_x(t + 1), 0)",
    ]);
  });

  it("state the equations of added states", () => {
    const found = conditions("x' + D^0.4 x = u; x(0) = 1; t = 0 .. 2; control u; minimize integral(x + u^2)");
    expect(texts([...found.hamiltonian.slice(1), ...found.costates])).toEqual([
      "D^1 x = u - z_1",
      "D^0.6 z_1 = u - z_1",
      "lambda_x' = -1",
      "D_right^0.6 lambda_z_1 = -lambda_x - lambda_z_1",
    ]);
  });

  it("hold the derivatives of the Hamiltonian that they print", () => {
    const values = "c = 0.7; x = 1.3; y = 0.4; u = 0.2; lambda_x = 0.9; lambda_y = -0.6";
    const found =
      conditions(`c = 0.7; D^0.9 x = -(1 - u)*x*y/(3*(x + y)) - exp(-c*x)/7; D^0.9 y = (1 - u)*x*y/(3*(x + y)) - y^3*u
      x(0) = 1; y(0) = 1; t = 0 .. 1; control u in 0 .. 1; minimize integral(sqrt(1 + x*x) - x/y + c*u^2)/3`);
    const evaluate = ({ text }, params = {}) =>
      solve(parseModel(`${values}; value = ${text.split(" = ")[1]}; z' = 0; z(0) = 0; t = 0 .. 1`), { params }).params
        .value;
    for (const [name, at, formula] of [
      ["x", 1.3, found.costates[0]],
      ["y", 0.4, found.costates[1]],
      ["u", 0.2, found.controls[0]],
    ]) {
      const [above, below] = [1e-5, -1e-5].map((change) => evaluate(found.hamiltonian[0], { [name]: at + change }));
      expect(evaluate(formula)).toBeCloseTo((above - below) / 2e-5, 8);
    }
  });
});
