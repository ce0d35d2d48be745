import type { OperatorName, OperatorText } from "../operators/list.js";
import { OPERATORS, operatorIn, usageOf } from "../operators/list.js";
import { CoreSystem } from "../problem/core/core-system.js";
import { Preparation } from "../problem/core/preparation.js";
import type { Equations, Located } from "../problem/equations.js";
import { firstUses } from "../problem/features.js";
import { commonUses } from "../problem/find-features.js";
import type { Inputs } from "../problem/inputs.js";
import { type Binder, createModel, type Model, type Params } from "../problem/model.js";
import { splitNoise, withoutNoise } from "../problem/noise.js";
import { checkSpan, type Problem } from "../problem/problem.js";
import { withSpace } from "../problem/space/bind.js";
import { type Resolution, type SpaceEquations, withoutPoint } from "../problem/space/space.js";
import { Decoder, ENCODING } from "../support/decoding.js";
import { say } from "../support/diagnostics.js";
import { ModelError, type SourceLocation } from "../support/errors.js";
import { LIMITS } from "../support/limits.js";
import { checkOptions, FINITE, type OptionsOf, type OptionTable } from "../support/options.js";
import { Bindings } from "../symbolic/bindings.js";
import type { Expr } from "../symbolic/graph.js";
import { assemble } from "./assemble.js";
import { Faults } from "./faults.js";
import { InputDefinitions } from "./inputs.js";
import { rewriteModel, withOperatorLine, withSpan } from "./rewrite.js";
import { decodeModel } from "./syntax/decode.js";

const MOST_CORES = 64;
const MOST_RESOLUTIONS = 16;

/** Binds a parsed model to values. What it compiles is kept for every later run. */
class EquationBinder {
  readonly overridable: readonly string[];
  private readonly settable: ReadonlyMap<string, Located>;
  private readonly preparation: Preparation;
  /** The core form can change with the parameters, as when one order passes another. */
  private readonly cores = new WeakMap<Preparation, Map<string, CoreSystem>>();
  /** The text with another operator line, for the latest such. */
  private readonly reworded = new Map<string, EquationBinder>();
  private quiet: EquationBinder | undefined;
  /** A model in space at its latest other resolutions. */
  private readonly remeshed = new Map<string, EquationBinder>();

  /** The text read again with some parameters as inputs, for the latest choice of them. */
  private varying:
    | { readonly key: string; readonly binder: EquationBinder; readonly lists: InputDefinitions }
    | undefined;

  constructor(
    private readonly equations: Equations,
    private readonly source: string,
    private readonly resolution?: Resolution,
  ) {
    this.settable = new Map([...equations.parameters, ...equations.initialValues]);
    this.overridable = [...this.settable.keys()].filter((name) => !equations.space || name === withoutPoint(name));
    this.preparation = new Preparation(equations);
  }

  bind(...given: Parameters<Binder["bind"]>): Problem {
    const { space, operator } = this.equations;
    const [overrides, tEnd, text, inputs] = given;
    const name = text && operatorIn(text);
    if (text && text !== name) return this.under(text).bind(overrides, tEnd, undefined, inputs);
    const names = (of: OperatorName): string => `${OPERATORS[of].parameters?.map((each) => each.name)}`;
    if (name && OPERATORS[name].parameters && names(name) !== names(operator.name))
      throw new ModelError(`give its parameters too, as numbers or as names of the model: "${usageOf(name)}".`);
    const problem = this.bindInputs(overrides, tEnd, name, inputs);
    return space ? withSpace(problem, space, (resolution) => this.at(resolution).bind(...given)) : problem;
  }

  private under(operator: OperatorText): EquationBinder {
    const { reworded, resolution } = this;
    if (!reworded.has(operator)) {
      const source = withOperatorLine(this.source, operator);
      if (reworded.size >= MOST_RESOLUTIONS) reworded.clear();
      reworded.set(
        operator,
        new EquationBinder(assemble(source, new Faults(), undefined, resolution), source, resolution),
      );
    }
    return reworded.get(operator) as EquationBinder;
  }

  private at(resolution: Resolution): EquationBinder {
    const { source, remeshed } = this;
    const { mesh, isRandom } = this.equations.space as SpaceEquations;
    const keyOf = ({ divisions, seed }: Resolution): string => JSON.stringify([divisions, isRandom && seed]);
    const key = keyOf(resolution);
    if (key === keyOf({ divisions: mesh.divisions, seed: 1 })) return this;
    const binder =
      remeshed.get(key) ??
      new EquationBinder(assemble(source, new Faults(), undefined, resolution), source, resolution);
    remeshed.delete(key);
    remeshed.set(key, binder);
    const held = [...remeshed.values()].reduce((sum, { equations }) => sum + equations.shown, 0);
    if (remeshed.size > MOST_RESOLUTIONS || held > LIMITS.states) remeshed.delete([...remeshed.keys()][0]);
    return binder;
  }

  private bindInputs(
    overrides: ReadonlyMap<string, number>,
    tEnd: number | undefined,
    chosen?: OperatorName,
    inputs?: Inputs,
  ): Problem {
    if (!inputs?.size) return this.bindTo(this.bindingsFor(overrides), tEnd, chosen);
    const key = JSON.stringify([Array.from(inputs, ([name, { held }]) => [name, held]), [...overrides.keys()]]);
    if (this.varying?.key !== key) {
      const lists = new InputDefinitions(inputs, overrides);
      this.varying = {
        key,
        lists,
        binder: new EquationBinder(assemble(this.source, new Faults(), lists, this.resolution), this.source),
      };
    }
    const { binder, lists } = this.varying;
    return binder.bindTo(binder.bindingsFor(overrides, lists.dataOf(inputs)), tEnd, chosen);
  }

  private bindTo(bindings: Bindings, tEnd: number | undefined, chosen?: OperatorName): Problem {
    const { equations } = this;
    const value = ({ node }: Located): number => bindings.valueOf(node);
    const start = value(equations.start);
    const end = tEnd ?? value(equations.end);
    checkSpan(start, end, equations.start.where);
    const misplaced = equations.initialTimes.find((time) => value(time) !== start);
    if (misplaced) {
      const reason = `${misplaced.isLimit ? "lower limits" : "initial values"} belong at the span's start, t = ${start}, but this one is at ${value(misplaced)}.`;
      if (value(misplaced) === end && equations.objectives.length > 0)
        throw new ModelError(`in the objective, a name alone means its last value. Leave out "(…)".`, misplaced.where);
      const product = misplaced.isLimit ? "" : ', or write "*" if you meant to multiply';
      throw new ModelError(`${reason} Change one of the two${product}.`, misplaced.where);
    }
    const warnings = [...equations.warnings];
    const operator = chosen ?? equations.operator.name;
    const prepared = this.preparation.finish({ bindings, operator, start, end });
    const { key, highest } = prepared.form.choose(bindings, operator, start, (doubt) => warnings.push(doubt));
    const cores = this.cores.get(prepared) ?? new Map<string, CoreSystem>();
    const core =
      cores.get(key) ?? new CoreSystem(splitNoise(prepared.form.build(bindings, operator)), prepared.stated, operator);
    if (cores.size < MOST_CORES) this.cores.set(prepared, cores.set(key, core));
    const { states, shown, leading = [] } = core.equations;
    leading.forEach((coefficient, i) => {
      if (!coefficient || Math.abs(value(coefficient)) > 0) return;
      const reason = `this equation does not determine D^${highest[i]} ${states[i].name}, the highest derivative in the model.`;
      throw new ModelError(
        `${reason} Give that a coefficient other than 0 here, or leave it out everywhere.`,
        coefficient.where,
      );
    });
    const bound = {
      states: states.map((state) => state.name),
      shown,
      highest,
      operator,
      memories: core.memories,
      derived: [...equations.derived.keys()],
      params: Object.fromEntries([...equations.parameters].map(([name, parameter]) => [name, value(parameter)])),
      initial: new Float64Array(states.map((state) => value(state.initial[0] as Located))),
      slopes: states.map(({ initial, order }) =>
        Array.from({ length: Math.ceil(value(order)) - 1 }, (_, k) =>
          initial[k + 1] ? value(initial[k + 1] as Located) : 0,
        ),
      ),
      start,
      end,
      ...core.bind(bindings, start, end),
      noise: core.bindNoise(bindings, () => {
        this.quiet ??= new EquationBinder(withoutNoise(equations), this.source);
        return this.quiet.bindTo(bindings, tEnd, chosen);
      }),
      warnings,
    };
    return { ...bound, features: firstUses([...commonUses(bound), ...core.uses(bindings)]) };
  }

  private bindingsFor(overrides: ReadonlyMap<string, number>, data?: Bindings["data"]): Bindings {
    const nodeOf = (name: string): Expr => (this.settable.get(name) as Located).node;
    const given = new Bindings(new Map([...overrides].map(([name, value]) => [nodeOf(name), value])), data);
    const orders = this.preparation.form.roundedOrders(given);
    const bindings =
      orders.length > 0 ? new Bindings(new Map([...given.overrides, ...orders]), data, given.overrides) : given;
    const names = [...this.settable.keys()];
    const values = bindings.valuesOf(names.map(nodeOf));
    // The lowest id is the cause; the others derive from it.
    const [broken] = names.filter((_, k) => !Number.isFinite(values[k])).sort((a, b) => nodeOf(a).id - nodeOf(b).id);
    if (broken === undefined) return bindings;
    const reason = `${broken} comes out as ${bindings.valueOf(nodeOf(broken))}.`;
    const fix = "Look for a division by zero, an overflow, or a root or logarithm of a negative number.";
    throw new ModelError(`${reason} ${fix}`, this.settable.get(broken)?.where);
  }
}

export const PARSE_OPTIONS = {
  tEnd: { type: FINITE, help: "supply the span's end, where the model has no span" },
  encoding: { type: ENCODING, help: "the model file's encoding, such as gbk, where it is not UTF-8 or Windows-1252" },
} as const satisfies OptionTable;

export type ParseOptions = OptionsOf<typeof PARSE_OPTIONS>;

function modelOf(source: string): Model {
  const equations = assemble(source);
  const infected = equations.infected.map((index) => equations.states[index].name);
  const sizing = { sizes: equations.sizes, remake: (values: Params) => parseModel(rewriteModel(source, values)) };
  return createModel(new EquationBinder(equations, source), { infected, source, sizing });
}

/** Reads a model from its text, or from a file's bytes. */
export function parseModel(text: string | Uint8Array, options: ParseOptions): Model;
export function parseModel(text: string | Uint8Array): Model;
export function parseModel(text: string | Uint8Array, options: ParseOptions = {}): Model {
  // As a callback of map, this gets an index for its options.
  const { tEnd, encoding } = options;
  checkOptions(PARSE_OPTIONS, { tEnd, encoding });
  const decoder = new Decoder(encoding);
  const source = decodeModel(text, decoder);
  try {
    return modelOf(tEnd === undefined ? source : withSpan(source, tEnd));
  } catch (error) {
    if (!(error instanceof ModelError) || typeof text === "string") throw error;
    const hint = decoder.adviceOn(error.text ?? "");
    throw hint ? new ModelError(say`${error.reason} ${hint}`, error as SourceLocation) : error;
  }
}
