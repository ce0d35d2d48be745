import { describe, expect, test } from "vitest";
import { parseModel, solve } from "../../src/index.js";
import { MovedText } from "../../src/playground/slider.js";
import { moved, slidersOf, solved } from "./in-worker.js";

const r = String.raw;
const whole = (text) => `${text}\nk = 2; eps = 0.25; t = 0 .. 1`;
const endOf = (text) => solve(parseModel(text), { verify: false, rtol: 1e-7 }).at(1)[0];
const near = (text) => expect.closeTo(endOf(whole(text)), 5);

const Y = "\ny(0) = 1";
const SECOND = `${Y}; y'(0) = 0`;
const U = " for i in 1..2\nu(0) = [1, 2]";
/** What each spelling means, in the plain language, at the order `a`. */
const DECAY = (a) => `D^${a} y = -k*y${Y}`;
const SWING = (a) => `D^${a} y = -k*y${SECOND}`;
const DAMPED = (a) => `D^${a} y + 0.2*y' + k*y = 0${SECOND}`;
const ARRAY = (a) => `D^${a} u[i] = -k*u[i]${U}`;
const under = (operator) => (a) => `operator ${operator}; ${DECAY(a)}`;

describe.each([
  [r`{}^{ABC}_0 D_t^{0.5} y(t) = -k y(t)\,${Y}`, 0.5, under("ABC")],
  [r`{}^{FFP}_0 D_t^{0.5, 0.8} y = -k\,y${Y}`, 0.5, under("FFP(0.8)")],
  [`operator tempered(0.5); D^0.5 y = -k*y${Y}`, 0.5, under("tempered(0.5)")],
  [r`^{CF}D^{\frac{1}{2}} y = -k y${Y}`, 0.5, under("CF")],
  [r`\prescript{C}{0}{D}_t^{0.5} y = -k y${Y}`, 0.5, DECAY],
  [r`\partial_t^{0.5} y = -k y${Y}`, 0.5, DECAY],
  [r`D^\frac12 y = -k y${Y}`, 0.5, DECAY],
  [`D^{0.5}_{0+} y = -k*y${Y}`, 0.5, DECAY],
  [`D**(1/3) y = -k*y${Y}`, 1 / 3, DECAY],
  [`D^(1 - 0.5) y = -k*y${Y}`, 0.5, DECAY],
  [r`\frac{dy}{dt} = -k y${Y}`, 1, DECAY],
  [r`\begin{align}\dfrac{\mathrm{d}y(t)}{\mathrm{d}t} &= -k y\end{align}${Y}`, 1, DECAY],
  [r`\frac{d}{dt} y = -k y${Y}`, 1, DECAY],
  [r`\frac{d^{0.5}y}{dt^{0.5}} = -k y${Y}`, 0.5, DECAY],
  [r`\dot{y} = -k y${Y}`, 1, DECAY],
  [r`\dot y_{1} = -k y_{1}; y_1(0) = 1`, 1, DECAY],
  [r`y^\prime = -k y${Y}`, 1, DECAY],
  [`dy/dt = -k*y${Y}`, 1, DECAY],
  [`y′(t) = -k*y${Y}`, 1, DECAY],
  [`operator ABC; y' = -k*y${Y}`, 1, under("ABC")],
  [`D = 2; 2*y' + D*k*y = 0${Y}`, 1, DECAY],
  [`y'' = -k*y${SECOND}`, 2, SWING],
  [`D² y = -k*y${SECOND}`, 2, SWING],
  [r`\frac{d^2y}{dt^2} = -k y${SECOND}`, 2, SWING],
  [`0 = y''/2 + k*y + y''/2${SECOND}`, 2, SWING],
  [`y'' + 0.2*y' + k*y = 0${SECOND}`, 2, DAMPED],
  [`y'' + 0.2*D^1 y + k*y = 0${SECOND}`, 2, DAMPED],
  [r`m = 1; m\ddot{y} + 0.2\dot{y} + k y = 0${SECOND}`, 2, DAMPED],
  [`y'' + D^0.5 y + k*y = 0${SECOND}`, 0.5, (a) => `y'' + D^${a} y + k*y = 0${SECOND}`],
  [`y'^3 + y' = -y${Y}`, 1, (a) => `(D^${a} y)^3 + D^${a} y = -y${Y}`],
  [`u[i]' = -k*u[i]${U}`, 1, ARRAY],
  [`u'[i] = -k*u[i]${U}`, 1, ARRAY],
  [r`\frac{du[i]}{dt} = -k u[i]${U}`, 1, ARRAY],
  [`D^0.5 u[i] = -k*u[i]${U}`, 0.5, ARRAY],
])("%j", (spelling, own, meaning) => {
  const text = whole(spelling);
  const other = own > 1 ? 1.75 : 0.75;

  test("a slider changes the order alone, and moved back it changes nothing", () => {
    const [{ label, value }] = slidersOf(text);
    expect(value).toBe(own);
    const changed = moved(text, { [label]: other });
    expect(endOf(changed)).toEqual(near(meaning(other)));
    expect(moved(text, { [label]: other }, { [label]: own })).toBe(text);
    // After an edit or a reload, the way back starts from the changed text.
    const back = slidersOf(changed).filter((each) => each.kind === "exponent" && each.value === other);
    expect(endOf(moved(changed, ...back.map((each) => ({ [each.label]: own }))))).toEqual(near(spelling));
  });

  test("a compared order is that order", () => {
    const { rows } = solved({ model: text, orders: [other], rtol: 1e-7 });
    expect(rows.findLast(([run]) => run.endsWith(`= ${other}`))[2]).toEqual(near(meaning(other)));
  });
});

test.each([
  [`alpha = 1 - eps; D^alpha y = -k*y${Y}`, "alpha = 0.75", "alpha = 0.6", DECAY(0.6)],
  [`a = 0.9; b = a; D^b y = -k^a*y${Y}`, "a = 0.9", "a = 0.6", `D^0.6 y = -k^0.6*y${Y}`],
  [`D^(1 - eps) y = -8*eps*y${Y}`, "order of y = 0.75", "order of y = 0.6", DECAY(0.6)],
  [r`D^{1 - \mathrm{eps}} y = -k y${Y}`, "order of y = 0.75", "order of y = 0.6", DECAY(0.6)],
  [`a = 1.6; D^(a/2) y = -k*y${Y}`, "order of y = 0.8", "order of y = 0.6", DECAY(0.6)],
  [`a[i] = 1/i for i in 1..2; D^a[i] u[i] = -k*u[i]${U}`, "as written", "orders = 0.6", ARRAY(0.6)],
  [`D^(1/i) u[i] = -k*u[i]${U}`, "as written", "order of u[i] = 0.6", ARRAY(0.6)],
  [`y' + D^(1 - eps) y = -y${Y}`, "as written", "order of y = 0.6", `y' + D^0.6 y = -y${Y}`],
])("in %j, the order itself is compared", (text, own, label, meaning) => {
  const { rows } = solved({ model: whole(text), orders: [0.6], rtol: 1e-7 });
  const ends = [own, label].map((name) => rows.findLast(([run]) => run === name)?.[2]);
  expect(ends).toEqual([near(text), near(meaning)]);
});

test("a parameter in an order's formula has the range that keeps the order valid, and the formula comes back", () => {
  const text = whole(`alpha = 1 - eps; D^alpha y = -y${Y}`);
  expect(slidersOf(text)[0]).toMatchObject({ label: "eps", min: 0, max: 0.95, step: 0.005 });
  expect(moved(text, { alpha: 0.5 }, { alpha: 0.75 })).toBe(text);
  expect(parseModel(moved(text, { eps: 0.5 }, { alpha: 0.75 })).orders).toEqual([0.75]);
});

test("a slider is known by its place when its name changes", () => {
  const text = "n = 9; u[i]' = u[i + 1] for i in 1..n; u[n + 1] = 7; u[i](0) = 0 for i in 1..n; t = 0 .. 1";
  const base = new MovedText(text, slidersOf(text));
  const [size, end] = ["n", "u[10]"].map((name) => base.sliders.find(({ label }) => label === name));
  base.move(base.sliders[0], 0.5);
  base.move(size, 11);
  expect(base.counterparts(slidersOf(base.text)).get(end)).toMatchObject({ label: "u[12]", value: 7 });
});
