// Which tool serves which feature. A feature that a list lacks is refused.
import { advice, say, type Wording } from "../support/diagnostics.js";
import { ModelError, type SourceLocation } from "../support/errors.js";
import { FEATURES, type Feature, type Features } from "./features.js";

/** A tool or a method. */
export interface Server {
  readonly serves: readonly Feature[];
  /** What to do about a feature that it refuses. */
  readonly remedies?: Partial<Record<Feature, string>>;
}

export const DELAYS = ["constantDelays", "timeDelays", "stateDelays", "delayedOutputs"] as const;
export const EVENTS = ["timedEvents", "stateEvents", "stoppingEvents"] as const;
/** These add hidden states, which may be algebraic. */
export const MEMORIES = ["severalDerivatives", "integrals", "nonsingularKernels"] as const;

/** What every implicit method can solve. */
export const SOLVING: Server = {
  serves: [
    "functions",
    "highOrders",
    ...MEMORIES,
    "functionKernels",
    "continuousStart",
    "changingDerivatives",
    "formulaDerivatives",
    "distributedDelays",
    "neutralDelays",
    ...DELAYS,
    "delayedIntegrals",
    ...EVENTS,
    "thresholds",
    "space",
  ],
};

/** These change the kernel from step to step, or have one that only the modes can hold. */
export const KERNELS = ["otherKernels", "otherTime", "varyingOrders", "distributedOrders", "restarts"] as const;

/** What the default method of some model can solve, and so every tool that only reads solutions. */
const READING: Server = { serves: [...SOLVING.serves, ...KERNELS, "differences"] };

/** What solves paths, or only reads them. */
const SAMPLING: Server = { serves: [...READING.serves, "noise"] };

const forEach = (features: readonly Feature[], remedy: string): Server["remedies"] =>
  Object.fromEntries(features.map((feature) => [feature, remedy]));
const CONSTANT_DELAYS = forEach(
  ["timeDelays", "stateDelays", "delayedOutputs"],
  "It serves constant delays, as in y(t - tau).",
);
const NEEDS_TEXT = { functions: "It works on the expressions, so write the model as text for parseModel." };

/** These take a model without its noise. */
const AT_REST: Server = {
  serves: [
    "functions",
    "highOrders",
    ...MEMORIES,
    "continuousStart",
    "otherKernels",
    "distributedOrders",
    "distributedDelays",
    "constantDelays",
    "delayedOutputs",
    "thresholds",
    "noise",
  ],
  remedies: {
    ...CONSTANT_DELAYS,
    ...forEach(EVENTS, "Take them out to analyse the rest."),
    delayedIntegrals: "Such an integral need not come to rest.",
  },
};

export const TOOLS = {
  solve: SAMPLING,
  sweep: SAMPLING,
  fit: { ...READING, remedies: { noise: "Take the noise out of the equations, and fit their drift." } },
  compare: { serves: READING.serves.filter((feature) => feature !== "space" && feature !== "differences") },
  sensitivities: {
    serves: SOLVING.serves.filter((feature) => !/^(function|space|formula|distributed|neutral)/.test(feature)),
    remedies: NEEDS_TEXT,
  },
  analyze: AT_REST,
  bifurcate: AT_REST,
  // R0 alone, as a sweep or a fit reports it.
  r0: {
    serves: AT_REST.serves.filter((feature) => feature !== "functions"),
    remedies: { ...AT_REST.remedies, ...NEEDS_TEXT },
  },
  perturb: { serves: ["highOrders", "thresholds"], remedies: NEEDS_TEXT },
  control: {
    serves: ["highOrders", ...MEMORIES, "constantDelays", "delayedIntegrals", "thresholds"],
    remedies: {
      ...NEEDS_TEXT,
      ...CONSTANT_DELAYS,
      ...forEach(EVENTS, "Write it as a rate that acts for a short time, with a condition on t."),
      continuousStart: 'Leave out "continuous".',
    },
  },
  // Where a perturbation moves the time of a jump, linearising the formulas would leave that out.
  lyapunov: {
    serves: [
      "highOrders",
      ...MEMORIES,
      "continuousStart",
      "changingDerivatives",
      "differences",
      "constantDelays",
      "timeDelays",
      "delayedIntegrals",
      "delayedOutputs",
      "timedEvents",
    ],
    remedies: {
      ...NEEDS_TEXT,
      ...forEach(EVENTS, 'It takes only jumps at given times, by "at" and "every".'),
      stateDelays: "Let it depend on t and parameters alone.",
      thresholds: "Smooth it with tanh, or write a mere kink with abs, min or max.",
    },
  },
} satisfies Record<string, Server>;

export type ToolName = keyof typeof TOOLS;

/** How the refusal of one kind of server reads. */
export interface Refusal<Name> {
  readonly Fault: new (wording: Wording, where?: SourceLocation) => Error;
  instead(able: Name[]): Wording;
}

/** Refuses a problem that has a feature which `name` does not serve, and names those of `servers` that serve it. */
export function refuseUnserved<Name extends string>(
  features: Features,
  name: Name,
  servers: Readonly<Record<Name, Server>>,
  { Fault, instead }: Refusal<Name>,
): void {
  const { serves, remedies } = servers[name];
  for (const [feature, { text, where }] of features) {
    if (serves.includes(feature)) continue;
    const able = (Object.keys(servers) as Name[]).filter((other) =>
      [...features.keys()].every((each) => servers[other].serves.includes(each)),
    );
    const remedy = remedies?.[feature] ? ` ${remedies[feature]}` : "";
    const cause = `${name} cannot serve a model with ${FEATURES[feature]}, ${text()}.`;
    throw new Fault(
      [cause, remedy, able.length > 0 ? advice(say` Use ${instead(able.slice(0, 2))} for it.`) : ""],
      where,
    );
  }
}

/** Every tool calls this before any work. */
export function checkServed(tool: ToolName, { features }: { readonly features: Features }): void {
  refuseUnserved(features, tool, TOOLS, { Fault: ModelError, instead: (able) => able.join(" or ") });
}
