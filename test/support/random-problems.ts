// Random, well-conditioned problems with exact solutions.
import { mittagLeffler as E, parseModel, solve } from "../../src/index.js";
import { seededRandom } from "../../src/numerics/random.js";
import { dPower, stepResponse } from "./hard-problems.js";

/** Increasing functions, by which a state is drawn towards its exact value. */
const RESTORING = [(x) => x, (x) => `(${x} + ${x}^3)`, (x) => `(${x} + tanh(${x}))`, (x) => `sinh(${x})`];

/**
 * One to four states follow size·(start + a·τ^p + b·τ^q) in τ = t/span, each forced by that function's derivative.
 * Their couplings vanish on the solution and are weaker than their own damping. Up to three more states answer to a
 * threshold in the first, to a short pulse in time, and to a smooth one.
 */
export function randomProblem(seed) {
  const random = seededRandom(seed);
  const between = (low, high) => Number((low + (high - low) * random()).toPrecision(3));
  const decades = (low, high) => Number((10 ** between(low, high)).toPrecision(2));
  const pick = (list) => list[Math.floor(random() * list.length)];
  const order = () => pick([between(0.1, 0.3), between(0.3, 1), between(0.3, 1), 1]);
  const span = decades(-3, 4);
  const smooth = Array.from({ length: pick([1, 2, 3, 4]) }, () => {
    const alpha = order();
    const terms = [alpha + pick([0, between(0, 2)]), alpha + between(0.5, 3)].map((p) => [between(0.3, 1), p]);
    const start = pick([0, between(0.2, 1)]);
    const shape = (tau) => terms.reduce((sum, [c, p]) => sum + c * tau ** p, start);
    return { alpha, terms, start, shape, size: decades(-9, 9), damping: pick([decades(-1, 1), decades(1, 8)]) };
  });
  const lines = [`t = 0 .. ${span}; tau = t/${span}`];
  const exact = [];
  const jumps = [];
  const addState = (name, alpha, size, start, rate, solution) => {
    lines.push(`D^${alpha} ${name} = ${size}/${span}^${alpha}*(${rate}); ${name}(0) = ${size}*${start}`);
    exact.push((t) => size * solution(t / span));
  };
  smooth.forEach(({ alpha, terms, start, shape, size, damping }, i) => {
    lines.push(`u${i} = ${start} + ${terms.map(([c, p]) => `${c}*tau^${p}`).join(" + ")}; x${i} = y${i}/${size}`);
    const g = pick(RESTORING);
    const forcing = terms.map(([c, p]) => `${c}*${dPower(alpha, p).replace("*t^", "*tau^")}`);
    const links = smooth.flatMap((_, j) =>
      j === i ? [] : `${between(-0.3, 0.3)}*u${i}*(x${j} - u${j})/(1 + u${j})^2`,
    );
    const pull = [`${g(`u${i}`)} - ${g(`x${i}`)}`, ...links].join(" + ");
    addState(`y${i}`, alpha, size, start, `${forcing.join(" + ")} + ${damping}*(${pull})`, shape);
  });
  const addWindow = (name, from, to, condition, height) => {
    const [alpha, k] = [between(0.5, 1), between(0, 3)];
    const response = (tau) => stepResponse(tau - from, alpha, k) - stepResponse(tau - to, alpha, k);
    const size = decades(-9, 9);
    const rate = `if(${condition}, ${height}, 0) - ${k}*${name}/${size}`;
    addState(name, alpha, size, 1, rate, (tau) => E(-k * tau ** alpha, alpha) + height * response(tau));
    jumps.push(from * span, to * span);
  };
  if (random() < 0.4) {
    const from = between(0.4, 0.8);
    const to = from + decades(-3, 0);
    addWindow("z", from, to, `${smooth[0].shape(from)} < x0 < ${smooth[0].shape(to)}`, 1);
  }
  if (random() < 0.3) {
    const [from, width] = [between(0.05, 0.9), decades(-5, -1)];
    addWindow("v", from, from + width, `${from} < tau < ${from + width}`, 0.1 / width ** 0.5);
  }
  if (random() < 0.3) {
    const [centre, sharpness] = [between(0.05, 0.9), decades(1, 4)];
    const argument = (tau) => sharpness * Math.log((1 + tau) / (1 + centre));
    const rate = `${sharpness}/(1 + tau)/cosh(${sharpness}*log((1 + tau)/${1 + centre}))^2`;
    addState("w", 1, decades(-9, 9), 2 + Math.tanh(argument(0)), rate, (tau) => 2 + Math.tanh(argument(tau)));
  }
  return { text: lines.join("\n"), span, exact, jumps };
}

/** The largest error of any state over its peak so far, from a millionth of the span on, and the steps taken. */
export function errorOfRandomProblem({ text, span, exact, jumps }, rtol) {
  const early = Array.from({ length: 20 }, (_, k) => 10 ** (k / 4 - 6));
  const late = Array.from({ length: 37 }, (_, k) => (k + 4) / 40);
  // Just after a jump in f, a state of order α turns an error δ in the jump's time into δ^α.
  const times = [...early, ...late]
    .map((x) => x * span)
    .filter((t) => jumps.every((at) => t < at - 1e-4 * span || t > at + 0.01 * span));
  const solution = solve(parseModel(text), { rtol, times });
  let error = 0;
  solution.states.forEach((name, i) => {
    let peak = Math.abs(exact[i](0));
    solution.get(name).forEach((value, k) => {
      const expected = exact[i](times[k]);
      peak = Math.max(peak, Math.abs(expected));
      error = Math.max(error, Math.abs(value - expected) / peak);
    });
  });
  return { error, steps: solution.stats.steps };
}
