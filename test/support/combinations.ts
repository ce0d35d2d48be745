// Random models that combine features, and pairs of ways to write one that must give the same solution.
import { defineModel, parseModel, solve } from "../../src/index.js";
import { seededRandom } from "../../src/numerics/random.js";

const SPAN = 8;
const MOST_MILLISECONDS = Number(process.env.PATIENCE ?? 60_000);
const PULSE_WIDTH = 1e-8;

/**
 * Each adds its feature to a model `m` of the states x and y. `r(low, high)` draws a number, and `w` spells time:
 * `w.t` is the time since the start, and `w.past(name, lag)` a past value. Every key of FEATURES needs an entry.
 */
export const FEATURE_PARTS = {
  functions: () => {},
  highOrders(m, r) {
    m.orders.y = r.pick(r(1.1, 1.6), r(1.1, 1.6), 2);
    m.slope = r(-0.5, 0.5);
  },
  severalDerivatives(m, r, w) {
    const order = r(0.1, 0.45);
    m.terms[r.pick("x", "y")].push(`-${r(0.1, 0.5)}*${w.unit(order)}*D^${order} ${r.pick("x", "y")}`);
  },
  integrals: (m, r, w) => m.terms.x.push(`-${r(0.05, 0.3)}*${w.integral("x", r.pick(1, r(0.3, 0.9)))}`),
  nonsingularKernels(m, r) {
    m.operator = r.pick("ABC", "CF");
  },
  functionKernels(m, r) {
    m.operator = r.pick("ABC", "CF");
  },
  continuousStart(m, r) {
    m.operator = `${r.pick("ABC", "CF")} continuous`;
  },
  changingDerivatives(m, r) {
    // FFE and FFM have no solution from t = 0 for τ < 1.
    m.operator = r.pick("conformable", `FFP(${r(0.7, 1.2)})`, `${r.pick("FFE", "FFM")}(${r(1, 1.2)})`);
  },
  otherKernels(m, r) {
    m.operator = r.pick(`tempered(${r(0, 1)})`, `prabhakar(${r(0.3, 1)}, ${r(0, 0.45)}, ${r(-2, 0)})`);
  },
  otherTime(m, r, w) {
    m.operator = `psi(${r.pick(`log(1 + ${w.time})`, `${w.time} + 0.5*sin(${w.time})`, `${w.time}^1.5/2`)})`;
  },
  varyingOrders(m, r, w) {
    m.lines.push(`order = ${r(0.7, 0.8)} + ${r(0.05, 0.2)}*${r.pick(`sin(${w.t})`, `tanh(${w.t} - 3)`)}`);
    m.orders.x = "order";
    if (r.pick(true, false)) m.operator ??= "caputo integral";
  },
  distributedOrders(m, r) {
    m.leftOfY = `integral(${r.pick("3", "4*a")}*D^a y for a in ${r(0.4, 0.6)} .. ${r.pick(1, r(0.7, 1))})`;
  },
  restarts: (m, r) => m.events.push({ ...r.pick({ at: r(0.5, 6) }, { every: r(1.5, 3) }), action: "restart" }),
  formulaDerivatives(m, r, w) {
    m.lines.push(`signal = ${r.pick(`sin(${w.time})`, `max(0, ${w.time} - ${r(1, 4)})`)}`);
    m.terms.x.push(`${r(-0.2, 0.2)}*${w.unit(0.5)}*D^0.5 signal`);
  },
  distributedDelays: (m, r, w) =>
    m.terms.x.push(
      `${r(-0.3, 0.3)}*integral(exp(-s)*${w.past("y", "s")} for s in ${r.pick(0, 0.2)} .. ${r(0.3, 0.6)})`,
    ),
  neutralDelays(m, r, w) {
    m.orders.y = 1;
    m.leftOfY = "y'";
    m.terms.y.push(`${r(-0.4, 0.4)}*${w.unit(1)}*${w.past("y'", r(1, 3))}`);
  },
  constantDelays(m, r, w) {
    const [name, lag] = [r.pick("x", "y"), r.pick(1, r(0.05, 3))];
    const pulse = `exp(-(${w.time} + ${lag / 2})*(${w.time} + ${lag / 2})*1e4)`;
    m.history[name] = r.pick(undefined, "0.2", `cos(${w.time})`, pulse, `if(${w.time} < ${-lag / 3}, 1, -0.5)`);
    m.terms[r.pick("x", "y")].push(`${r(-0.4, 0.4)}*${w.past(name, lag)}`);
  },
  timeDelays: (m, r, w) => m.terms.y.push(`${r(-0.4, 0.4)}*${w.past("x", `${r(0.3, 1.5)}*(1 + 0.4*sin(${w.t}))`)}`),
  stateDelays: (m, r, w) => m.terms.x.push(`${r(-0.4, 0.4)}*${w.past("y", `${r(0.3, 1.5)}*(1 + 0.1*tanh(x))`)}`),
  delayedIntegrals(m, r, w) {
    m.lines.push(`A = ${w.integral("y", 1)}`);
    m.terms.x.push(`${r(-0.2, 0.2)}*(A - ${w.past("A", r(0.3, 2))})`);
  },
  delayedOutputs(m, r, w) {
    m.lines.push(`out = ${w.past("x", `${r(0.3, 1.5)}*(1 + 0.4*cos(${w.t}))`)}`);
    m.outputs.push("out");
  },
  timedEvents(m, r) {
    const when = r.pick({ at: r(0.5, 6) }, { every: r.pick(1, 4 / 3, r(0.9, 3)) });
    m.events.push({ ...when, name: r.pick("x", "y"), change: r(-0.6, 0.6) });
  },
  stateEvents: (m, r) => m.events.push({ above: r(0.45, 0.8), name: "x", change: r(-0.6, -0.4) }),
  stoppingEvents: (m, r) => m.events.push({ above: r(0.6, 1), name: "x" }),
  thresholds(m, r) {
    const [name, level, size] = [r.pick("x", "y"), r(0.1, 0.7), r(0.2, 1)];
    const forms = [
      `if(${name} > ${level}, -${size}, 0)`,
      `-${size}*max(0, ${name} - ${level})`,
      `-0.1*floor(3*${name})`,
    ];
    m.terms[r.pick("x", "y")].push(r.pick(...forms));
  },
};

const AS_FUNCTIONS = /^(functions|functionKernels|highOrders|(constant|time|state)Delays|\w+Events)$/;
const hasKernel = (features) => features.some((name) => /Kernels|continuous|changing|otherTime/.test(name));
/** Features that a model cannot have together. */
const EXCLUSIONS = [
  [/varyingOrders|distributedOrders/, /Kernels|continuous|otherTime|several|changing/],
  [/distributedOrders|neutral/, /highOrders/],
  [/distributedOrders/, /neutral/],
  [/otherKernels|otherTime/, /several/, /Events/],
  // A model can have these, but each step then sums over hundreds of pieces.
  [/distributedDelays/, /delayedOutputs|stateDelays/],
  [/restarts/, /nonsingular|continuous/],
];
const excluded = (features) =>
  EXCLUSIONS.some((pair) => pair.every((side) => features.some((name) => side.test(name))));

function randomFrom(seed) {
  const random = seededRandom(seed);
  const r = (low, high) => Number((low + (high - low) * random()).toFixed(3));
  r.pick = (...choices) => choices[Math.floor(random() * choices.length)];
  return r;
}

/** The model of a seed, in which time starts at `start` and runs `scale` times slower. */
function draw(seed, features, { start = 0, scale = 1, clock = false, functions = false }) {
  const r = randomFrom(seed);
  const time = start === 0 && scale === 1 ? "t" : `((t - ${start})/${scale})`;
  const lags = [];
  const w = {
    time,
    t: clock ? "clock" : time,
    unit: (order) => scale ** order,
    integral: (name, order) => `integral(${name}, ${order})/${scale ** order}`,
    past: (name, lag) =>
      functions ? `past[${lags.push(lag) - 1}][${Number(name === "y")}]` : `${name}(t - ${scale}*(${lag}))`,
  };
  const [centre, rate] = [r(1, 7), r(0.5, 2)];
  const narrow = `3*exp(-(${w.t} - ${centre})*(${w.t} - ${centre})*2e3)`;
  const forcing = r.pick(`0.5*sin(${rate}*${w.t})`, `if(${w.t} > ${centre}, 0.5, 0)`, narrow);
  const m = {
    orders: { x: r.pick(1, r(0.5, 1), r(0.5, 1)), y: r.pick(1, r(0.5, 1), r(0.5, 1)) },
    initial: { x: r.pick(0, r(-0.3, 0.4)), y: r(-1, 1) },
    terms: { x: [`${r(0.4, 0.9)} - x`, `${r(-0.4, 0.4)}*sin(y)`, forcing], y: [`-y + ${r(-0.5, 0.5)}*tanh(x)`] },
    history: {},
    events: [],
    lines: [],
    outputs: ["x", "y"],
  };
  if (features.includes("differences")) m.operator = "difference";
  else for (const feature of features) FEATURE_PARTS[feature](m, r, w);
  return { ...m, lags };
}

const rateOf = (m, name) => m.terms[name].join(" + ");

function textOf(m, { start = 0, scale = 1, span = SPAN, clock, zeroDelay, pulses, indexed }) {
  const lines = [...m.lines];
  const more = { x: "", y: "" };
  for (const [k, { at, every, above, name, change, action = "stop" }] of m.events.entries()) {
    const effect = change === undefined ? action : `${name} = ${name} + ${change}`;
    if (above) lines.push(`when ${name} > ${above}: ${effect}`);
    else if (!pulses) lines.push(`${at ? `at ${start + scale * at}` : `every ${scale * every}`}: ${effect}`);
    else {
      const since = at ? `t - ${at}` : `if(t < ${every / 2}, -1, mod(t, ${every}))`;
      lines.push(
        `ramp${k}' = if(${since} >= 0 and ${since} < ${PULSE_WIDTH}, ${change / PULSE_WIDTH}, 0); ramp${k}(0) = 0`,
      );
      more[name] += ` + D^${m.orders[name]} ramp${k}`;
    }
  }
  for (const name of ["x", "y"]) {
    const rate = zeroDelay ? rateOf(m, name).replace(/(sin|tanh)\(([xy])\)/, "$1($2(t - none))") : rateOf(m, name);
    const left = (name === "y" && m.leftOfY) || `D^${m.orders[name]} ${name}`;
    lines.push(`${left} = (${rate})/${scale === 1 ? 1 : scale ** m.orders[name]}${more[name]}`);
    lines.push(`${name}(${start}) = ${m.initial[name]}`);
    if (m.history[name]) lines.push(`history ${name} = ${m.history[name]}`);
  }
  if (m.slope !== undefined) lines.push(`y'(${start}) = ${m.slope / scale}`);
  if (m.operator) lines.push(`operator ${m.operator}`);
  if (clock) lines.push("clock' = 1; clock(0) = 0");
  if (zeroDelay) lines.push("none = 0");
  const written = indexed ? lines.map(withIndices) : lines;
  return [...written, `t = ${start} .. ${start + scale * span}`].join("\n");
}

/** A statement for two copies of the model. */
function withIndices(line) {
  const indexed = line.replace(/\b(x|y|A|out)\b/g, "$1[i]");
  return indexed === line ? line : `${indexed} for i in 1..2`;
}

function functionsOf(m) {
  const compile = (names, body) =>
    new Function(
      names,
      `const { sin, cos, exp, tanh } = Math, iff = (c, a, b) => (c ? a : b); ${body.replaceAll("if(", "iff(")}`,
    );
  const pasts = ["x", "y"].map((name, i) => (m.history[name] ? `states[${i}] = ${m.history[name]};` : ""));
  return defineModel({
    states: ["x", "y"],
    orders: [m.orders.x, m.orders.y],
    initial: [m.initial.x, m.slope === undefined ? m.initial.y : [m.initial.y, m.slope]],
    span: [0, SPAN],
    params: { u: 0 },
    rhs: compile("t, [x, y], dy, p, past", `dy[0] = ${rateOf(m, "x")}; dy[1] = ${rateOf(m, "y")};`),
    delays: m.lags.map((lag) => (typeof lag === "number" ? lag : compile("t, [x, y]", `return ${lag};`))),
    history: m.lags.length > 0 ? compile("t, states", pasts.join("")) : undefined,
    operator: m.operator,
    events: m.events.map(({ at, every, above, name, change }) => ({
      ...(above ? { when: (_t, [x]) => x - above } : at ? { at } : { every }),
      ...(change === undefined
        ? { stop: true }
        : { jump: compile("t, states", `states[${Number(name === "y")}] += ${change};`) }),
    })),
  });
}

/** Each gives the other way to write a model that has these features, or nothing where it does not apply. */
const IDENTITIES = {
  // A fractal derivative counts its time from 0.
  "shifted time": (r, features) => !features.includes("changingDerivatives") && { start: r.pick(2020, -5.5, 0.3) },
  // The operators with a local term hold a unit of time.
  "rescaled time": (r, features) =>
    !hasKernel(features) &&
    !features.some((name) => /ingOrders|edOrders/.test(name)) && { scale: r.pick(1e-3, 7, 365) },
  "a longer span": (r) => ({ span: SPAN * r.pick(1.3, 4) }),
  "a clock for t": () => ({ clock: true }),
  "a delay of 0": () => ({ zeroDelay: true }),
  "short pulses for events": (_, features) =>
    features.includes("timedEvents") &&
    // A condition would fire within a pulse, but after a whole jump.
    !features.some((name) =>
      /Kernels|continuous|Orders|stopping|stateEvents|changing|otherTime|restarts|neutral/.test(name),
    ) && { pulses: true },
  indices: () => ({ indexed: true }),
};

/** Two or three features, and an identity that applies to them. */
export function combinationOf(seed) {
  const r = randomFrom(seed + 1e9);
  for (;;) {
    const features = [...new Set([1, 2, 3].map(() => r.pick(...Object.keys(FEATURE_PARTS))))];
    if (features.length < 2 || (hasKernel(features) && features.includes("highOrders")) || excluded(features)) continue;
    if (features.some((name) => name.startsWith("function"))) {
      if (!features.every((name) => AS_FUNCTIONS.test(name))) continue;
      return { features, identity: "functions for text", form: { functions: true } };
    }
    const identity = r.pick(...Object.keys(IDENTITIES));
    const form = IDENTITIES[identity](r, features);
    if (form) return { features, identity, form };
  }
}

/** A seed's model, with a parameter u that is added to the rate of x. */
export function drivenModelOf(seed) {
  const { features, form } = combinationOf(seed);
  const m = draw(seed, features, { functions: form.functions });
  m.terms.x.push(form.functions ? "p.u" : "u");
  return form.functions ? functionsOf(m) : parseModel(`${textOf(m, {})}\nu = 0`);
}

function outcomeOf(seed, features, form, times) {
  const { start = 0, scale = 1 } = form;
  const m = draw(seed, features, form);
  const text = form.functions ? "" : textOf(m, form);
  const deadline = Date.now() + MOST_MILLISECONDS;
  const signal = {
    get aborted() {
      return Date.now() > deadline;
    },
  };
  try {
    const solution = solve(text ? parseModel(text) : functionsOf(m), {
      times: times.map((t) => start + scale * t),
      signal,
    });
    const columns = m.outputs.map((name) => solution.get(form.indexed ? `${name}[2]` : name));
    const doubted = solution.warnings.some((warning) => /chaotic|magnifies/.test(warning));
    return {
      text,
      doubted,
      values: [solution.t.map((t) => (t - start) / scale), ...columns].flatMap((each) => [...each]),
    };
  } catch (error) {
    if (!/^(Model|Solve)Error$/.test(error.name)) throw error;
    return { text, error };
  }
}

/** A map's terms, as it is written plainly and in each other way that has whole times. */
export function tryMap(seed) {
  const forms = [{}, { start: 2020 }, { span: 4 * SPAN }, { clock: true }, { indexed: true }];
  return forms.map((form) => outcomeOf(seed, ["differences"], form, [1, 2, 5, 8]));
}

/** Solves a seed's model both ways. `gap` is their largest difference; it is unset if either is refused. */
export function tryCombination(seed) {
  const { features, identity, form } = combinationOf(seed);
  const times = [0.3137, 1.7411, 3.2719, 4.9373, 6.4129, 7.8971];
  const [plain, other] = [{}, form].map((each) => outcomeOf(seed, features, each, times));
  const gaps = plain.values && other.values?.map((value, k) => Math.abs(value - plain.values[k]));
  const gap = gaps && (gaps.length === plain.values.length ? Math.max(...gaps) : Infinity);
  return { features, identity, plain, other, gap };
}
