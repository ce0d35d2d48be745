// The methods of a stepper. It is kept under a handle, and each answer tells where it stands.
import { PARSE_OPTIONS } from "../language/parse-model.js";
import { RESTORE_OPTIONS, STEPPER_OPTIONS } from "../solve/live/plan.js";
import { createStepper, restoreStepper, Stepper } from "../solve/live/stepper.js";
import { diagnosticsOf, refer, textsOf } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { FINITE, NAMES, TEXT, VALUES } from "../support/options.js";
import { method, type Request } from "./method.js";
import type { Outcome } from "./outcomes.js";

// A stepper outlives the request that made it, so each answer brings the warnings that are new.
const { onWarning: _onWarning, ...CREATE_OPTIONS } = STEPPER_OPTIONS;

function stepperOutcome(object: Stepper, more: object, warningsTold = 0): Outcome {
  const { t, states, state, params, error, events, stopped, stats } = object;
  const warnings = textsOf(diagnosticsOf(object.warnings).slice(warningsTold));
  return { object, fields: { t, states, state, params, error, events, stopped, stats, ...more }, warnings };
}

function heldStepper({ held }: Request): Stepper {
  const object = held();
  if (object instanceof Stepper) return object;
  throw new OptionError("what is kept under this handle is not a stepper.");
}

export const STEPPERS = {
  createStepper: method({
    help: "start a run that has no end, and whose parameters and states may change on the way",
    arguments: ["model"],
    options: CREATE_OPTIONS,
    run({ model, present }, options) {
      const read = model();
      return present(stepperOutcome(createStepper(read, options), { source: read.source }));
    },
  }),
  step: method({
    help: "on a stepper that is kept: set parameters, then states, advance to a time, and get quantities there",
    arguments: ["handle"],
    options: {
      set: { type: VALUES, help: "new values of parameters" },
      setState: { type: VALUES, help: "new values of states" },
      advanceTo: { type: FINITE, help: "the time to solve up to" },
      get: { type: NAMES, help: "the states, derived quantities and parameters to give as values" },
    },
    run(request, { set, setState, advanceTo, get = [] }) {
      const stepper = heldStepper(request);
      const told = stepper.warnings.length;
      if (set) stepper.set(set);
      if (setState) stepper.setState(setState);
      if (advanceTo !== undefined) stepper.advanceTo(advanceTo);
      const values = Object.fromEntries(get.map((name) => [name, stepper.get(name)]));
      return request.present(stepperOutcome(stepper, { values }, told));
    },
  }),
  cloneStepper: method({
    help: "copy a stepper that is kept",
    arguments: ["handle"],
    options: {},
    run: (request) => request.present(stepperOutcome(heldStepper(request).clone(), {}, Infinity)),
  }),
  saveStepper: method({
    help: "give the saved run of a stepper that is kept, as text",
    arguments: ["handle"],
    options: {},
    run: (request) => new TextDecoder().decode(heldStepper(request).save()),
  }),
  restoreStepper: method({
    help: "go on from a saved run",
    arguments: ["model", "saved"],
    options: { ...PARSE_OPTIONS, signal: RESTORE_OPTIONS.signal },
    run({ model, given, present }, { signal }) {
      const read = model();
      const stepper = restoreStepper(read, new TextEncoder().encode(TEXT.check(refer("saved"), given.saved)), {
        signal,
      });
      return present(stepperOutcome(stepper, { source: read.source }, Infinity));
    },
  }),
};
