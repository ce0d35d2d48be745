import { hostOf } from "../compare/exact.js";
import { apartFrom } from "../data/table.js";
import { parseModel } from "../language/parse-model.js";
import { withLines } from "../language/rewrite.js";
import { bindModel, type Model } from "../problem/model.js";
import type { BindingOptions } from "../problem/options.js";
import type { MeasuredInputs } from "../problem/read-inputs.js";
import { bindWith } from "../solve/settings.js";
import { say } from "../support/diagnostics.js";
import { ModelError, OptionError } from "../support/errors.js";
import { show } from "../support/guards.js";
import { option } from "./options.js";
import { findTerms, KNOWN_TERMS, namesIn, type Report, type Term } from "./terms.js";

/** Runs a step on a report, so that an error names it. */
export function aboutReport<T>(text: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    throw new OptionError(`cannot report ${show(text)}: ${error.reason}`);
  }
}

export function parseReport(model: Model, text: string): Report {
  if (typeof text === "string") return aboutReport(text, () => findTerms(model, text.trim()));
  throw new OptionError(say`${option("report")}: expected text such as "max(I)", got ${show(text)}.`);
}

/** A number that follows from the parameters of a run and the values of the terms. NaN where it is not finite. */
type Formula = (options: BindingOptions, terms: Float64Array) => number;

/** A term in which `of` is a quantity of `Reports.model`, or `t`. */
export interface BoundTerm extends Term {
  /** As it may be written. */
  readonly label: string;
  readonly timeAt?: (options: BindingOptions) => number;
}

/** Reports, compiled. Each formula is read as one more line of the model, so it may use all that the model defines. */
export class Reports {
  /** The model to solve, which has a name for each formula that is measured. */
  model: Model;
  /** Those of all reports, each once. */
  readonly terms: BoundTerm[] = [];
  /** For each report: its places among the terms, and its value. */
  readonly columns: { readonly label: string; readonly uses: readonly number[]; readonly value: Formula }[];
  private readonly quantities = new Map<string, string>();
  private readonly places = new Map<string, number>();

  constructor(
    private readonly original: Model,
    texts: readonly string[],
    private readonly inputs?: MeasuredInputs,
  ) {
    this.model = original;
    this.columns = texts.map((text) => {
      const { label, terms, around } = parseReport(original, text);
      return aboutReport(text, () => {
        const uses = terms.map((term) => this.placeOf(term));
        const value: Formula = around ? this.compile(around, uses) : (_, values) => values[uses[0]];
        return { label, uses, value };
      });
    });
  }

  /** A quantity of `model`, as the user wrote it. */
  textOf(quantity: string): string {
    return [...this.quantities].find(([, name]) => name === quantity)?.[0] ?? quantity;
  }

  /** A model's names once the inputs drive it: what depends on one is a derived quantity, and no parameter. */
  namesOf(model: Model): Pick<Model, "states" | "derived" | "params"> {
    const { inputs } = this;
    if (!inputs) return model;
    const { derived, params } = bindWith(model, { inputs });
    return { states: model.states, derived, params };
  }

  private placeOf(term: Term): number {
    const { measure, of, time, rank } = term;
    const [input] = Object.keys(this.inputs ?? {});
    if (input && (measure === "r0" || measure === "stable")) {
      const fix = say`Give it one value in place of ${option("inputs")}.`;
      throw new OptionError(say`${measure} needs constant rates, but ${input} follows a measured series. ${fix}`);
    }
    const label = time ? `${of}(${time})` : `${measure}(${of ?? rank})`;
    if (!this.places.has(label)) {
      const formula = time && !Number.isFinite(Number(time)) && this.compile([time], []);
      const timeAt = (options: BindingOptions): number => (formula ? formula(options, NO_TERMS) : Number(time));
      this.places.set(label, this.terms.length);
      this.terms.push({
        ...term,
        label,
        of: label === "final(t)" ? "t" : of && this.quantityFor(of),
        ...(time && { timeAt }),
      });
    }
    return this.places.get(label) as number;
  }

  private quantityFor(formula: string): string {
    const { model, quantities } = this;
    if (model.space?.fields.includes(formula)) {
      const fix = `Report it at a point and a time, or over space, as in final(max(${formula})).`;
      throw new ModelError(`${formula} has a value at each point of space. ${fix}`);
    }
    if (model.states.includes(formula) || model.derived.includes(formula)) return formula;
    if (quantities.has(formula)) return quantities.get(formula) as string;
    if (model.source === undefined) {
      throw new ModelError(
        `${formula} is no state or derived quantity, and a model of functions takes no formula of those.`,
      );
    }
    const [name] = apartFrom(namesIn(model), [`measured${quantities.size}`]);
    this.model = parseHost(withLines(model.source, [`${name} = (${formula})`]));
    if (!this.namesOf(this.model).derived.includes(name))
      throw new ModelError(`${formula} depends on no state, and not on t.`);
    quantities.set(formula, name);
    return name;
  }

  /** Defines a formula as a parameter in a copy of the model, with a further parameter for each of its terms. */
  private compile(around: readonly string[], uses: readonly number[]): Formula {
    const { original, inputs } = this;
    const [source] = hostOf(original, bindWith(original, { inputs }), {});
    const [name, on, ...slots] = apartFrom(namesIn(original), [
      "report",
      "reportOn",
      ...uses.map((_, k) => `term${k}`),
    ]);
    const text = around.map((part, k) => (k < slots.length ? `${part} ${slots[k]} ` : part)).join("");
    // The formula is switched off until it is asked for, as it need not be finite at the model's own values.
    const lines = [...[on, ...slots].map((slot) => `${slot} = 0`), `${name} = if(${on} > 0, (${text}), 0)`];
    const host = parseHost(withLines(source, lines));
    if (!Object.hasOwn((original.source === undefined ? host : this.namesOf(host)).params, name)) {
      throw new ModelError("it depends on t or a state. Say which value is meant, as in X(0), final(X) or max(X).");
    }
    return ({ params = {}, tEnd, operator }, terms) => {
      const given = { [on]: 1, ...Object.fromEntries(slots.map((slot, k) => [slot, terms[uses[k]]])) };
      try {
        if (original.source !== undefined)
          return bindWith(host, { params: { ...params, ...given }, tEnd, operator, inputs }).params[name];
        return bindModel(host, { ...bindWith(original, { params, inputs }).params, ...given }).params[name];
      } catch (error) {
        if (error instanceof OptionError) return Number.NaN;
        throw error;
      }
    };
  }
}

const NO_TERMS = new Float64Array(0);

function parseHost(source: string): Model {
  try {
    return parseModel(source);
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    throw new ModelError(
      `${error.reason} A report is a formula of the parameters, ${KNOWN_TERMS}, none within another.`,
    );
  }
}
