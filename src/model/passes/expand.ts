import { ModelError } from "../../errors.js";
import { suggest } from "../../guards.js";
import { LIMITS } from "../../limits.js";
import type { Faults } from "../faults.js";
import { OPERATIONS } from "../graph/operations.js";
import type { Usage } from "../syntax/expression-parser.js";
import {
  arrayName,
  bareName,
  LIBRARY,
  type Locals,
  type Loop,
  literal,
  mapExpressions,
  NONE,
  named,
  type Reference,
  type Statement,
  type StatementOf,
  type Syntax,
} from "../syntax/tree.js";
import { entriesOf, forIndices, type Instance, noElement, sortedByIndex } from "./arrays.js";
import { libraryCall, total } from "./library.js";
import { SizeCheck, tooLarge } from "./size.js";

/** Expressions, with the functions that they call and the sizes that they use, may nest this deep. */
const DEEPEST = 1300;

/** While an expression is read for all elements of its arrays: their keys, and which one is meant now. */
interface Spread {
  keys?: string[];
  at: number;
}

function lookUp(locals: Locals | undefined, name: string): Syntax | undefined {
  let at = locals;
  while (at && at.name !== name) at = at.outer;
  return at?.value;
}

/** Writes out `for` clauses, arrays, sums and calls of functions. What is left has only plain names, such as `u[3]`. */
export class Expander {
  /** The parameters that an index or a range depends on. To change one is to expand the model again. */
  readonly sizes = new Map<string, number>();
  private readonly functions = new Map<string, StatementOf<"function">>();
  /** The definitions and equations of each name. */
  private readonly givers = new Map<string, Statement[]>();
  private readonly arrays = new Set<string>();
  private readonly elements = new Map<string, Map<string, Instance> | undefined>();
  private readonly instances = new Map<Statement, Instance[]>();
  private readonly sums = new Map<string, Syntax>();
  private spread: Spread | undefined;
  private depth = 0;
  private terms = 0;

  constructor(
    private readonly statements: readonly Statement[],
    private readonly usage: Usage,
    private readonly faults: Faults,
  ) {
    for (const statement of statements) {
      if (statement.kind !== "definition" && statement.kind !== "equation" && statement.kind !== "function") continue;
      const { name, indices } = statement.target;
      const isArray = indices.length > 0 || (statement.kind === "definition" && this.isList(name, statement.value));
      const givers = this.givers.get(name) ?? [];
      if (
        givers[0] &&
        (statement.kind === "function" || this.functions.has(name) || isArray !== this.arrays.has(name))
      ) {
        faults.add(
          new ModelError(`${name} is already given, on line ${givers[0].token.line}. Keep one.`, statement.token),
        );
        faults.excuse(name);
        continue;
      }
      givers.push(statement);
      this.givers.set(name, givers);
      if (isArray) this.arrays.add(name);
      if (statement.kind === "function") this.functions.set(name, statement);
    }
  }

  expandAll(): Statement[] {
    try {
      new SizeCheck(this.functions, (loop, locals) => this.range(loop, locals)).check(this.statements);
    } catch (error) {
      this.faults.add(error);
      this.faults.raise();
    }
    return this.statements.flatMap((statement) => {
      try {
        return this.expandStatement(statement);
      } catch (error) {
        this.faults.add(error);
        this.faults.excuse(statement.token.value);
        return [];
      }
    });
  }

  private expandStatement(statement: Statement): Statement[] {
    if (statement.kind === "function") {
      const repeats = new Set(statement.target.args.map(bareName)).size < statement.target.args.length;
      if (repeats) throw new ModelError("two arguments have one name. Rename one.", statement.token);
      if (statement.written.loops[0]) throw new ModelError("put indices in square brackets: u[i].", statement.token);
      return [];
    }
    return this.instancesOf(statement).map(({ key, locals, value, formula }): Statement => {
      const written = { ...statement.written, formula, locals };
      if (statement.kind === "infected") {
        return { ...statement, written, names: statement.names.flatMap((name) => this.statesOf(name, locals)) };
      }
      return mapExpressions({ ...statement, written }, (syntax, field) => {
        if (field !== "target" || syntax.kind !== "reference")
          return this.expand((field === "value" && value) || syntax, locals);
        if (!key && this.arrays.has(syntax.name)) throw noElement(syntax, key, this.elementsOf(syntax).keys());
        return {
          ...syntax,
          name: syntax.name + key,
          indices: NONE,
          args: syntax.args.map((arg) => this.expand(arg, locals)),
        };
      });
    });
  }

  private statesOf(reference: Reference, locals: Locals | undefined): Reference[] {
    const { token, name } = reference;
    if (reference.indices.length > 0 || !this.arrays.has(name))
      return [named(token, name + this.keyOf(reference, locals))];
    const states = [...this.elementsOf(reference)].filter(([, { isState }]) => isState);
    return states.length > 0 ? states.map(([key]) => named(token, name + key)) : [reference];
  }

  /** `[5]` is a bracket, unless its name is used with an index. */
  private isList(name: string, value: Syntax): boolean {
    if (value.kind !== "list") return false;
    const isSingle = this.givers.get(name)?.[0].kind === "equation" && !this.arrays.has(name);
    return value.args.length > 1 || (this.usage.indexed.has(name) && !isSingle) || this.isList("", value.args[0]);
  }

  private instancesOf(statement: Statement): Instance[] {
    const known = this.instances.get(statement);
    if (known) return known;
    const { formula, loops } = statement.written;
    const isState = statement.kind === "equation";
    const instances: Instance[] = [];
    this.repeat(loops, undefined, (locals) => {
      const key = "target" in statement ? this.keyOf(statement.target, locals) : "";
      const value = "value" in statement ? statement.value : undefined;
      const isArray = "target" in statement && !isState && this.arrays.has(statement.target.name);
      if (!value || !isArray || key || value.kind !== "list") instances.push({ key, locals, value, formula, isState });
      else for (const entry of entriesOf(value, formula)) instances.push({ ...entry, locals, isState });
    });
    this.instances.set(statement, instances);
    return instances;
  }

  /** A name's elements by key, found when first asked for: one array's size may stand in another. */
  private elementsOf({ name, token }: Reference): Map<string, Instance> {
    let elements = this.elements.get(name);
    if (elements) return elements;
    if (this.elements.has(name)) throw new ModelError(`the indices of ${name} depend on ${name} itself.`, token);
    this.elements.set(name, undefined);
    try {
      const instances = (this.givers.get(name) ?? []).flatMap((statement) => this.instancesOf(statement));
      elements = new Map(instances.map((instance) => [instance.key, instance]));
      this.elements.set(name, elements);
      return elements;
    } finally {
      if (!elements) this.elements.delete(name);
    }
  }

  private repeat(loops: readonly Loop[], outer: Locals | undefined, body: (locals?: Locals) => void, k = 0): void {
    if (k === loops.length) {
      body(outer);
      return;
    }
    const { variable } = loops[k];
    const [first, last] = this.range(loops[k], outer);
    this.terms += Math.max(0, last - first);
    if (this.terms > 2 * LIMITS.terms) throw tooLarge(variable);
    for (let index = first; index <= last; index++) {
      this.repeat(loops, { name: variable.value, value: literal(variable, index), outer }, body, k + 1);
    }
  }

  private range({ first, last }: Loop, locals: Locals | undefined): [number, number] {
    return [this.index(first, locals), this.index(last, locals)];
  }

  private keyOf({ indices }: Reference, locals: Locals | undefined): string {
    return indices.length === 0 ? "" : `[${indices.map((index) => this.index(index, locals))}]`;
  }

  private index(syntax: Syntax, locals: Locals | undefined): number {
    const value = this.constant(this.expand(syntax, locals));
    const whole = Math.round(value);
    // 0.3/0.1 is 3, but for rounding.
    if (Math.abs(value - whole) <= 1e-14 * Math.abs(whole) && Number.isSafeInteger(whole)) return whole + 0;
    if (Math.abs(value) > 2 ** 53) throw tooLarge(syntax.token);
    throw new ModelError(
      `an index must be a whole number, but this is ${value}${forIndices(locals)}. Round it with floor(…).`,
      syntax.token,
    );
  }

  /** Runs a step of a recursion, within the limits. */
  private deeper<T>({ token }: Syntax, step: () => T): T {
    if (++this.terms > 2 * LIMITS.terms) throw tooLarge(token);
    if (this.depth === DEEPEST)
      throw new ModelError("this is nested too deeply, or is defined in terms of itself.", token);
    this.depth++;
    try {
      return step();
    } finally {
      this.depth--;
    }
  }

  /** The value of an expanded expression of numbers and parameters. */
  private constant(syntax: Syntax): number {
    if (syntax.kind === "number") return syntax.value;
    return this.deeper(syntax, () => {
      if (syntax.kind === "operation") {
        const [a, b, c] = syntax.args.map((arg) => this.constant(arg));
        return OPERATIONS[syntax.op].apply(a, b, c);
      }
      const { name, token } = syntax as Reference;
      const known = name === "pi" ? Math.PI : this.sizes.get(name);
      if (known !== undefined) return known;
      const base = arrayName(name);
      const instance = this.elementsOf(named(token, base)).get(name.slice(base.length));
      if (!instance?.value || instance.isState) {
        const fix = suggest(name, this.givers.keys()) || ` Define it, or add "for ${name} in 1..n".`;
        const reason =
          instance || name === "t" ? `an index or a range cannot depend on ${name}.` : `unknown name "${name}".${fix}`;
        throw this.faults.missing(name, () => new ModelError(reason, token));
      }
      const value = this.constant(this.within(undefined, instance.value, instance.locals));
      this.sizes.set(name, value);
      return value;
    });
  }

  private within(spread: Spread | undefined, syntax: Syntax, locals: Locals | undefined): Syntax {
    const outer = this.spread;
    this.spread = spread;
    try {
      return this.expand(syntax, locals);
    } finally {
      this.spread = outer;
    }
  }

  private all(syntax: Syntax, locals: Locals | undefined): Syntax[] {
    if (syntax.kind === "list" && syntax.args.length > 1) return syntax.args.map((entry) => this.expand(entry, locals));
    const spread: Spread = { at: 0 };
    const values = [this.within(spread, syntax, locals)];
    if (!spread.keys && syntax.kind !== "list") {
      const reason = 'expected an array here. To sum over an index, write "sum(… for j in 1..n)".';
      throw this.faults.missing(syntax.token.value, () => new ModelError(reason, syntax.token));
    }
    while (++spread.at < (spread.keys?.length ?? 0)) values.push(this.within(spread, syntax, locals));
    return values;
  }

  private expand(syntax: Syntax, locals: Locals | undefined): Syntax {
    if (syntax.kind === "number") return syntax;
    return this.deeper(syntax, () => {
      if (syntax.kind === "reference") return this.reference(syntax, locals);
      if (syntax.kind === "list") {
        if (syntax.args.length === 1) return this.expand(syntax.args[0], locals);
        throw new ModelError(
          'an array cannot stand here. Name it, as in "C = [1, 2]", and use its elements.',
          syntax.token,
        );
      }
      if (syntax.kind === "sum") {
        const terms: Syntax[] = [];
        this.repeat(syntax.loops, locals, (inner) => terms.push(this.expand(syntax.args[0], inner)));
        return total(syntax.token, terms);
      }
      if (syntax.op === "if") return this.choice(syntax, locals);
      // A long sum is deep on its left, so that side is walked in a loop.
      const spine = [syntax];
      for (let [left] = syntax.args; left.kind === "operation" && left.op !== "if"; [left] = left.args)
        spine.push(left);
      this.terms += spine.length - 1;
      return spine.reduceRight(
        (left, node) => ({ ...node, args: node.args.map((arg, k) => (k === 0 ? left : this.expand(arg, locals))) }),
        this.expand(spine[spine.length - 1].args[0], locals),
      );
    });
  }

  /** In `if(i > 1, u[i - 1], 0)`, the branch that is not taken may name an element that does not exist. */
  private choice(syntax: Extract<Syntax, { kind: "operation" }>, locals: Locals | undefined): Syntax {
    const test = this.expand(syntax.args[0], locals);
    const branches = syntax.args.slice(1).map((branch) => {
      try {
        return this.expand(branch, locals);
      } catch (error) {
        if (locals && error instanceof ModelError) return error;
        throw error;
      }
    });
    let taken = branches.find((branch) => branch instanceof ModelError) as Syntax | ModelError | undefined;
    if (!taken) return { ...syntax, args: [test, ...(branches as Syntax[])] };
    try {
      taken = branches[this.constant(test) === 0 ? 1 : 0];
    } catch {
      // The test depends on t or a state, so both branches count.
    }
    if (taken instanceof ModelError) throw taken;
    return taken;
  }

  private reference(written: Reference, locals: Locals | undefined): Syntax {
    const local = lookUp(locals, written.name);
    const { token, indices, args } = written;
    if (local && indices.length + args.length + written.primes === 0 && !this.arrays.has(bareName(local) ?? ""))
      return local;
    const name = local ? bareName(local) : written.name;
    if (name === undefined) throw new ModelError(`${written.name} is a number here. To multiply, write "*".`, token);
    const reference = local ? { ...written, name } : written;
    const called = this.functions.get(name);
    if (called) return this.call(called, reference, locals);
    const [giver] = this.givers.get(name) ?? NONE;
    if (!giver && args.length > 0 && LIBRARY.has(name)) return this.library(reference, locals);
    const expanded = (list: readonly Syntax[]) => (list === NONE ? list : list.map((arg) => this.expand(arg, locals)));
    if (!this.arrays.has(name)) {
      if (indices.length === 0 || !giver) return args === NONE ? reference : { ...reference, args: expanded(args) };
      // y[0] is y(0), where y is a single state.
      if (giver.kind === "equation" && args === NONE) return { ...reference, indices: NONE, args: expanded(indices) };
      throw this.faults.missing(
        name,
        () => new ModelError(`${name} is not an array. To multiply, write "${name}*[…]".`, token),
      );
    }
    const elements = this.elementsOf(reference);
    let key = this.keyOf(reference, locals);
    if (key === "" && this.spread) {
      this.spread.keys ??= sortedByIndex(elements.keys());
      const { keys, at } = this.spread;
      if (keys.length !== elements.size)
        throw new ModelError(
          `${name} has ${elements.size} elements, but the array before it has ${keys.length}.`,
          token,
        );
      key = keys[at] ?? "";
    }
    if (!elements.has(key)) throw this.faults.missing(name, () => noElement(reference, key, elements.keys(), locals));
    return { ...reference, name: name + key, indices: NONE, args: expanded(args) };
  }

  /** `sum(I)` is written out once, however many equations use it. */
  private library(call: Reference, locals: Locals | undefined): Syntax {
    const array = call.name === "sum" && call.args.length === 1 ? bareName(call.args[0]) : undefined;
    const shared = array !== undefined && !lookUp(locals, array);
    const result =
      (shared && this.sums.get(array)) ||
      libraryCall(call, { one: (arg) => this.expand(arg, locals), all: (arg) => this.all(arg, locals) });
    if (shared) this.sums.set(array, result);
    return result;
  }

  /** A function sees its own arguments and the model's names, but not the indices of its caller. */
  private call({ target, value }: StatementOf<"function">, call: Reference, locals: Locals | undefined): Syntax {
    if (call.args.length !== target.args.length || call.primes + call.indices.length > 0) {
      throw new ModelError(
        `${call.name} is a function: write ${call.name}(${target.args.map(bareName).join(", ")}).`,
        call.token,
      );
    }
    let inner: Locals | undefined;
    call.args.forEach((arg, k) => {
      const passed = lookUp(locals, bareName(arg) ?? "") ?? arg;
      const given = this.arrays.has(bareName(passed) ?? "") ? passed : this.expand(arg, locals);
      inner = { name: bareName(target.args[k]) as string, value: given, outer: inner };
    });
    return this.expand(value, inner);
  }
}
