import type { OperatorName, OperatorText } from "../operators/list.js";
import { OPERATORS, operatorIn, usageOf } from "../operators/list.js";
import { CoreSystem } from "../problem/core/core-system.js";
import { perColumn } from "../problem/core/layout.js";
import { Preparation } from "../problem/core/preparation.js";
import type { Equations, Located, StateEquation } from "../problem/equations.js";
import { firstUses } from "../problem/features.js";
import { commonUses } from "../problem/find-features.js";
import type { Inputs } from "../problem/inputs.js";
import type { Binder, Params } from "../problem/model.js";
import { splitNoise, withoutNoise } from "../problem/noise.js";
import { checkSpan, type Problem } from "../problem/problem.js";
import { withSpace } from "../problem/space/bind.js";
import { type Resolution, type SpaceEquations, withoutPoint } from "../problem/space/space.js";
import { ModelError } from "../support/errors.js";
import { LIMITS } from "../support/limits.js";
import { Bindings } from "../symbolic/bindings.js";
import { type Expr, sizeOf } from "../symbolic/graph.js";
import { assemblePlain } from "./assemble.js";
import { Faults } from "./faults.js";
import { InputDefinitions } from "./inputs.js";
import { expandText, readText } from "./passes/index.js";
import { withOperatorLine } from "./rewrite.js";
import { NONE } from "./syntax/tree.js";

const MOST_CORES = 64;
const MOST_RESOLUTIONS = 16;

/** y′, y″, … at the start, for each column. */
function slopesOf(states: readonly StateEquation[], bindings: Bindings): (readonly number[])[] {
  const slopes: (readonly number[])[] = [];
  for (const { initial, order, node } of states) {
    const given: Float64Array[] = [];
    for (let k = 1; k < bindings.valueOf(order.node); k++)
      given.push(initial[k] ? bindings.valuesOf([(initial[k] as Located).node]) : new Float64Array(node.size));
    for (let i = 0; i < node.size; i++) slopes.push(given.length > 0 ? given.map((values) => values[i]) : NONE);
  }
  return slopes;
}

/** Binds a parsed model to values. What it compiles is kept for every later run. */
export class EquationBinder {
  private names: readonly string[] | undefined;
  private readonly settable: ReadonlyMap<string, Located>;
  /** To copy an object is much faster than to build one from its entries. */
  private blank: { names: string[]; nodes: Expr[]; params: Record<string, number> } | undefined;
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
    readonly equations: Equations,
    private readonly source: string,
    private readonly resolution?: Resolution,
  ) {
    this.settable = new Map([...equations.parameters, ...equations.initialValues]);
    this.preparation = new Preparation(equations);
  }

  get overridable(): readonly string[] {
    const { space } = this.equations;
    this.names ??= this.elementsOf(this.settable).filter((name) => !space || name === withoutPoint(name));
    return this.names;
  }

  private elementsOf(named: ReadonlyMap<string, unknown>): string[] {
    const { slices } = this.equations;
    return slices ? [...named.keys()].flatMap((name) => slices.namesOf(name)) : [...named.keys()];
  }

  /** The binder of this text or a changed one, read in the same way. */
  private reread(source: string, resolution = this.resolution, inputs?: InputDefinitions): EquationBinder {
    const faults = new Faults();
    const plain = expandText(readText(source, faults), faults, this.equations.slices !== undefined);
    return new EquationBinder(assemblePlain(plain, faults, inputs, resolution), source, resolution);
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
    const { reworded } = this;
    if (!reworded.has(operator)) {
      if (reworded.size >= MOST_RESOLUTIONS) reworded.clear();
      reworded.set(operator, this.reread(withOperatorLine(this.source, operator)));
    }
    return reworded.get(operator) as EquationBinder;
  }

  private at(resolution: Resolution): EquationBinder {
    const { source, remeshed } = this;
    const { mesh, isRandom } = this.equations.space as SpaceEquations;
    const keyOf = ({ divisions, seed }: Resolution): string => JSON.stringify([divisions, isRandom && seed]);
    const key = keyOf(resolution);
    if (key === keyOf({ divisions: mesh.divisions, seed: 1 })) return this;
    const binder = remeshed.get(key) ?? this.reread(source, resolution);
    remeshed.delete(key);
    remeshed.set(key, binder);
    const held = [...remeshed.values()].reduce((sum, { equations }) => sum + equations.shown, 0);
    if (remeshed.size > MOST_RESOLUTIONS || held > LIMITS.unrolledStates) remeshed.delete([...remeshed.keys()][0]);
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
        binder: this.reread(this.source, this.resolution, lists),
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
      if (!coefficient || bindings.valuesOf([coefficient.node]).every((each) => Math.abs(each) > 0)) return;
      const reason = `this equation does not determine D^${highest[i]} ${states[i].name}, the highest derivative in the model.`;
      throw new ModelError(
        `${reason} Give that a coefficient other than 0 here, or leave it out everywhere.`,
        coefficient.where,
      );
    });
    const bound = {
      states: core.names,
      shown: sizeOf(states.slice(0, shown).map(({ node }) => node)),
      highest: perColumn(states.slice(0, highest.length), (_, i) => highest[i]),
      operator,
      memories: core.memories,
      derived: this.elementsOf(equations.derived),
      params: this.paramsOf(bindings),
      initial: bindings.valuesOf(states.map((state) => (state.initial[0] as Located).node)),
      slopes: slopesOf(states, bindings),
      start,
      end,
      ...core.bind(bindings, start, end),
      noise: core.bindNoise(bindings, () => {
        this.quiet ??= new EquationBinder(withoutNoise(equations), this.source);
        return this.quiet.bindTo(bindings, tEnd, chosen);
      }),
      warnings,
    };
    return Object.assign(bound, { features: firstUses([...commonUses(bound), ...core.uses(bindings)]) });
  }

  private paramsOf(bindings: Bindings): Params {
    const { parameters } = this.equations;
    if (!this.blank) {
      const names = this.elementsOf(parameters);
      const nodes = Array.from(parameters.values(), ({ node }) => node);
      this.blank = { names, nodes, params: Object.fromEntries(names.map((name) => [name, 0.5])) };
    }
    const { names, nodes } = this.blank;
    const [params, values] = [{ ...this.blank.params }, bindings.valuesOf(nodes)];
    for (let k = 0; k < names.length; k++) params[names[k]] = values[k];
    return params;
  }

  private bindingsFor(overrides: ReadonlyMap<string, number>, data?: Bindings["data"]): Bindings {
    const nodeOf = (name: string): Expr => (this.settable.get(name) as Located).node;
    const { slices } = this.equations;
    const [held, patches] = [new Map<Expr, number>(), new Map<Expr, Map<number, number>>()];
    for (const [name, value] of overrides) {
      const [slice, place] = slices?.find(name) ?? [name, 0];
      const node = nodeOf(slice);
      if (node.size === 1) held.set(node, value);
      else patches.set(node, (patches.get(node) ?? new Map()).set(place, value));
    }
    const given = new Bindings(held, data, held, patches);
    const orders = this.preparation.form.roundedOrders(given);
    const bindings = orders.length > 0 ? new Bindings(new Map([...held, ...orders]), data, held, patches) : given;
    const names = [...this.settable.keys()];
    if (bindings.valuesOf(names.map(nodeOf)).every(Number.isFinite)) return bindings;
    // The lowest id is the cause; the others derive from it.
    const [broken] = names
      .filter((name) => !bindings.valuesOf([nodeOf(name)]).every(Number.isFinite))
      .sort((a, b) => nodeOf(a).id - nodeOf(b).id);
    const values = bindings.valuesOf([nodeOf(broken)]);
    const place = values.findIndex((value) => !Number.isFinite(value));
    const reason = `${slices?.namesOf(broken)[place] ?? broken} comes out as ${values[place]}.`;
    const fix = "Look for a division by zero, an overflow, or a root or logarithm of a negative number.";
    throw new ModelError(`${reason} ${fix}`, this.settable.get(broken)?.where);
  }
}
