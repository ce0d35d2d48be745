import type { SourceLocation } from "../support/errors.js";

/** What a model may have beyond D^α y = f(t, y) with orders up to 1. Each phrase completes "a model with …". */
export const FEATURES = {
  functions: "equations that are JavaScript functions",
  highOrders: "an order above 1",
  severalDerivatives: "several derivatives",
  integrals: "an integral",
  nonsingularKernels: "a non-singular kernel",
  functionKernels: "a non-singular kernel on JavaScript functions",
  continuousStart: "a continuous start under ABC or CF",
  changingDerivatives: "a derivative with a time-dependent factor",
  otherKernels: "a tempered or Prabhakar kernel",
  otherTime: "a derivative with respect to a function",
  varyingOrders: "an order that varies",
  distributedOrders: "a distributed order",
  restarts: "a restart of the memory",
  differences: "a fractional difference",
  formulaDerivatives: "the derivative of a formula",
  distributedDelays: "a definite integral that varies",
  neutralDelays: "a neutral delay",
  constantDelays: "a constant delay",
  timeDelays: "a delay that varies with time",
  stateDelays: "a delay that depends on a state",
  delayedIntegrals: "the past of an integral",
  delayedOutputs: "a varying delay that only a derived quantity reads",
  timedEvents: "events at given times",
  stateEvents: "events on a condition",
  stoppingEvents: "an event that stops the run",
  thresholds: "a threshold in a state",
  noise: "noise",
  space: "a coordinate in space",
} as const;

export type Feature = keyof typeof FEATURES;

/** The first use of a feature, for messages. */
export interface FeatureUse {
  text(): string;
  readonly where?: SourceLocation | undefined;
}

export type Features = ReadonlyMap<Feature, FeatureUse>;

/** Features from all their uses, in order. */
export function firstUses(uses: Iterable<readonly [Feature, FeatureUse]>): Features {
  const features = new Map<Feature, FeatureUse>();
  for (const [feature, use] of uses) if (!features.has(feature)) features.set(feature, use);
  return features;
}
