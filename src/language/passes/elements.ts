import { ModelError } from "../../support/errors.js";
import { suggest } from "../../support/guards.js";
import { LIMITS } from "../../support/limits.js";
import { OPERATIONS } from "../../symbolic/operations.js";
import type { Faults } from "../faults.js";
import type { Usage } from "../syntax/expression-parser.js";
import type { Token } from "../syntax/token.js";
import {
  arrayName,
  bareName,
  type Locals,
  type Loop,
  literal,
  named,
  type Reference,
  type Statement,
  type StatementOf,
  type Syntax,
} from "../syntax/tree.js";
import { entriesOf, forIndices, type Instance } from "./arrays.js";
import { tooLarge } from "./size.js";

/** Expressions, with the functions that they call and the sizes that they use, may nest this deep. */
const DEEPEST = 1300;
/** The depth of a short formula. */
const SHORT = 8;

export function lookUp(locals: Locals | undefined, name: string): Syntax | undefined {
  let at = locals;
  while (at && at.name !== name) at = at.outer;
  return at?.value;
}

/** 0.3/0.1 is 3, but for rounding. */
export function isWholeNumber(value: number): boolean {
  const whole = Math.round(value);
  return Math.abs(value - whole) <= 1e-14 * Math.abs(whole) && Number.isSafeInteger(whole);
}

export function notAnIndex(value: number, where: Token, locals?: Locals): ModelError {
  if (Math.abs(value) > 2 ** 53) return tooLarge(where);
  const cause = `an index must be a whole number, but this is ${value}${forIndices(locals)}.`;
  return new ModelError(`${cause} Round it with floor(…).`, where);
}

/** Finds which elements each array has, and what indices and ranges come to. */
export abstract class Elements {
  /** The parameters that an index or a range depends on. To change one is to expand the model again. */
  readonly sizes = new Map<string, number>();
  protected readonly functions = new Map<string, StatementOf<"function">>();
  /** The definitions and equations of each name. */
  protected readonly givers = new Map<string, Statement[]>();
  protected readonly arrays = new Set<string>();
  private readonly elements = new Map<string, Map<string, Instance> | undefined>();
  private readonly instances = new Map<Statement, Instance[]>();
  private depth = 0;
  protected terms = 0;

  constructor(
    protected readonly statements: readonly Statement[],
    private readonly usage: Usage,
    protected readonly faults: Faults,
  ) {
    for (const statement of statements) {
      if (!("target" in statement) || statement.kind === "initial" || statement.kind === "incidence") continue;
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

  /** An expression in plain names, as a single value. */
  protected abstract plain(syntax: Syntax, locals: Locals | undefined): Syntax;

  /** `[5]` is a bracket, unless its name is used with an index. */
  private isList(name: string, value: Syntax): boolean {
    if (value.kind !== "list") return false;
    const isSingle = this.givers.get(name)?.[0].kind === "equation" && !this.arrays.has(name);
    return value.args.length > 1 || (this.usage.indexed.has(name) && !isSingle) || this.isList("", value.args[0]);
  }

  protected instancesOf(statement: Statement): Instance[] {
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
      else
        for (const { indices, ...entry } of entriesOf(value, formula))
          instances.push({ ...entry, key: `[${indices}]`, locals, isState });
    });
    this.instances.set(statement, instances);
    return instances;
  }

  /** A name's elements by key, found when first asked for: one array's size may stand in another. */
  protected elementsOf({ name, token }: Reference): Map<string, Instance> {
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

  protected repeat(loops: readonly Loop[], outer: Locals | undefined, body: (locals?: Locals) => void, k = 0): void {
    if (k === loops.length) {
      body(outer);
      return;
    }
    const { variable } = loops[k];
    const [first, last] = this.range(loops[k], outer);
    this.terms += Math.max(0, last - first);
    if (this.terms > 2 * LIMITS.unrolledTerms) throw tooLarge(variable, LIMITS.unrolledTerms);
    for (let [index, least] = [first, Infinity]; index <= last; index++) {
      const before = this.terms;
      this.repeat(loops, { name: variable.value, value: literal(variable, index), outer }, body, k + 1);
      // A range in a function's argument is known only now. The least of three turns foretells the rest.
      least = Math.min(least, this.terms - before);
      if (index === first + 2 && least * (last - index) > 2 * LIMITS.unrolledTerms)
        throw tooLarge(variable, LIMITS.unrolledTerms);
    }
  }

  protected range({ first, last }: Loop, locals: Locals | undefined): [number, number] {
    return [this.index(first, locals), this.index(last, locals)];
  }

  protected keyOf({ indices }: Reference, locals: Locals | undefined): string {
    let key = "";
    for (const index of indices) key += `${key ? "," : "["}${this.index(index, locals)}`;
    return key && `${key}]`;
  }

  /** The value of a short formula in indices and sizes, such as `i + 1` or `i < n`, without expanding it; or NaN. */
  protected known(syntax: Syntax, locals: Locals | undefined, depth = 0): number {
    if (syntax.kind === "number") return syntax.value;
    if (syntax.kind === "reference") {
      const name = bareName(syntax) ?? "";
      const local = lookUp(locals, name);
      return local ? this.known(local, undefined, depth) : (this.sizes.get(name) ?? NaN);
    }
    if (syntax.kind !== "operation" || syntax.args.length > 2 || depth === SHORT) return NaN;
    const a = this.known(syntax.args[0], locals, depth + 1);
    const b = syntax.args[1] && !Number.isNaN(a) ? this.known(syntax.args[1], locals, depth + 1) : a;
    return Number.isNaN(b) ? b : OPERATIONS[syntax.op].apply(a, b, 0);
  }

  private index(syntax: Syntax, locals: Locals | undefined): number {
    const value = this.known(syntax, locals) || this.constant(this.plain(syntax, locals));
    if (!isWholeNumber(value)) throw notAnIndex(value, syntax.token, locals);
    return Math.round(value) + 0;
  }

  /** Runs a step of a recursion, within the limits. */
  protected deeper<T>({ token }: Syntax, step: () => T): T {
    if (++this.terms > 2 * LIMITS.unrolledTerms) throw tooLarge(token, LIMITS.unrolledTerms);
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
  constant(syntax: Syntax): number {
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
      const value = this.constant(this.plain(instance.value, instance.locals));
      this.sizes.set(name, value);
      return value;
    });
  }
}
