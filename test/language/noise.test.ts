import { describe, expect, it } from "vitest";
import { parseModel, solve } from "../../src/index.js";
import { explain } from "../../src/language/advice/explain.js";

const REST = "\ny(0) = 1; t = 0 .. 1";
const path = (text, options = {}) => solve(parseModel(text + REST), { steps: 20, ...options });
const last = (text, name = "y") => path(text).get(name).at(-1);

describe("the notation of noise", () => {
  it.each([
    "noise W; dy = -y*dt + 0.1*y*dW",
    "noise W; dy = (-dt + 0.1*dW_t)*y",
    "noise W; dy/dt = -y + 0.1*y*dW/dt",
    "noise W; rate = 1 - 0.1*W'; y' = -rate*y",
    "noise W; kick = 0.1*y*dW; dy = -y*dt + kick",
    "noise W; y' + y = 0.1*y*W'",
    "noise W; D^1 y = -y + integral(0.1*y*W', 1 - 1)",
    "noise W[i] for i in 1..1; dy = -y*dt + sum(0.1*y*dW[j] for j in 1..1)",
    "noise W\n\\frac{dy}{dt} = -y + 0.1 y \\frac{dW}{dt}",
    "noise W\n\\sigma = 0.1\ndy(t) = -y(t)\\,dt + \\sigma ydW(t)",
    "noise B_1\n\\sigma = 0.1\n\\mathrm{d}y = (-y)\\mathrm{d}t + \\sigma y\\,\\mathrm{d}B_1(t)",
    "noise W\n\\dot{y} = -y + 0.1 y\\dot{W}(t)",
  ])("reads %j", (text) => {
    expect(last(text)).toBeCloseTo(last("noise W; y' = -y + 0.1*y*W'"), 9);
  });

  it("has W for the Brownian motion itself, and shows no definition that is white", () => {
    const solution = path("noise W; white = 2*W'; y' = white; x = 1 + 2*W");
    expect(solution.derived).toEqual(["x"]);
    expect(solution.get("y").at(-1)).toBeCloseTo(solution.get("x").at(-1), 12);
  });

  it("reserves no word", () => {
    expect(last("noise = 2; dW = 3; dt = 0.5; W' = 1; dy = dW*dt; y' = noise*dy*W'")).toBeCloseTo(4, 12);
    expect(last("noise' = 1; noise(0) = 0; y' = noise")).toBeCloseTo(1.5, 12);
    expect(last("noise W; dW = 3; y' = dW + 0*W'")).toBeCloseTo(4, 12);
  });

  it.each([
    ["dy = -y*dt + 0.1*y*dW", "W"],
    ["D^0.8 y = -y + 0.1*y*dB/dt", "B"],
    ["\\mathrm{d}y = -y\\,\\mathrm{d}t + y\\,\\mathrm{d}B_3(t)", "B_3"],
    ["y' = -y + W_1'", "W_1"],
    ["noise W; dy = -y*dt + dW + dB2", "B2"],
  ])("shows the line that %j lacks, in the library and in the command", (text, name) => {
    const line = `add the line "noise ${name}"`;
    expect(() => parseModel(text + REST)).toThrow(line);
    expect(explain(text + REST).map(({ message }) => message)).toEqual([expect.stringContaining(line)]);
  });

  it.each([
    ["noise W; D^0.5 y = W'", /infinite variance.*Papers.*integral\(g\*W', 1 - alpha\)/],
    ["noise W; y' = y*integral(W', 0.3)", /infinite variance/],
    ["noise W; y' = W'^2", /not linear in the white noise W'.*Papers/],
    ["noise W, V; y' = W'*V'", /not linear/],
    ["noise W; y' = if(W' > 0, 1, 0)", /not linear/],
    ["noise W; b = y*W'; y' = b(t - 1)", /not linear/],
    ["noise W; y' = -y; at 0.5: y = W'", /no value at any one time/],
    ["noise W; y' = W'; rate = y'", /no value at any one time/],
    ["noise W; dy = -y + y*dW", /differentials here do not balance/],
    ["noise W; D^0.8 y = -y*dt + y*dW", /differentials here do not balance/],
    ["noise W; dt = 0.1; dy = -y*dt + dW", /Rename your own dt/],
    ["noise W; W = 2; y' = W'", /W is already given/],
    ["noise W V; y' = W'", /commas/],
  ])("refuses %j", (text, message) => {
    expect(() => parseModel(text + REST)).toThrow(message);
  });

  it("refuses an order of 1/2 that an override gives", () => {
    expect(() => path("noise W; a = 0.8; D^a y = W'", { params: { a: 0.5 } })).toThrow(/with a = 0.5: white noise/);
  });
});
