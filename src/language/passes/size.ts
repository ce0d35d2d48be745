import { ModelError, type SourceLocation } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { formatCount } from "../../support/rounding.js";
import {
  bareName,
  LIBRARY,
  type Locals,
  type Loop,
  literal,
  mapExpressions,
  type Reference,
  type Statement,
  type StatementOf,
  type Syntax,
} from "../syntax/tree.js";

/** A statement takes as much memory as this many terms. */
const STATEMENT_TERMS = 16;
/** The terms that a time or a value of `interpolate` becomes. */
const KNOT_TERMS = 4;

export interface Size {
  readonly states: number;
  readonly terms: number;
}

export const IN_LOOPS: Size = LIMITS;
export const UNROLLED: Size = { states: LIMITS.unrolledStates, terms: LIMITS.unrolledTerms };

export function tooLarge(where: SourceLocation, limit = IN_LOOPS.terms): ModelError {
  const fix = "Use shorter ranges, and give a name to a sum that is used many times.";
  return new ModelError(`the model would expand past the limit of ${formatCount(limit)} terms. ${fix}`, where);
}

export function checkStateCount(count: number, where: SourceLocation, limit = UNROLLED.states): void {
  if (count <= limit) return;
  throw new ModelError(`the model has more than the limit of ${formatCount(limit)} states.`, where);
}

const entries = (value: Syntax): number => (value.kind === "list" ? value.args.length * entries(value.args[0]) : 1);

/** Reckons what a model expands to, without expanding it. A range counts as its length times its middle term. */
export class SizeCheck implements Size {
  private readonly sizes = new Map<string, number>();
  /** The number of elements of each array. */
  private readonly lengths = new Map<string, number>();
  /** The longest array that has stood without an index, in the call that is being read. */
  private widest = 1;
  private readonly calling: string[] = [];
  terms = 0;
  states = 0;
  private visits = 0;

  constructor(
    private readonly functions: ReadonlyMap<string, StatementOf<"function">>,
    private readonly range: (loop: Loop, locals: Locals | undefined) => [first: number, last: number],
    private readonly limits: Size,
  ) {}

  /** Throws if the statements pass a limit, or if a function calls itself. */
  check(statements: readonly Statement[]): this {
    for (const statement of statements) {
      if (statement.kind !== "definition" && statement.kind !== "equation") continue;
      const { target, value, written } = statement;
      const length = this.repeated(written.loops, undefined, () => entries(value));
      this.lengths.set(target.name, (this.lengths.get(target.name) ?? 0) + length);
    }
    for (const statement of statements) this.add(statement);
    return this;
  }

  private add(statement: Statement): void {
    const { kind, token, written } = statement;
    this.calling.length = 0;
    if (kind === "function") {
      this.call(statement.target);
      return;
    }
    if (kind === "equation") this.states += this.repeated(written.loops, undefined, () => 1);
    checkStateCount(this.states, token, this.limits.states);
    this.terms += this.repeated(written.loops, undefined, (locals) => {
      let size = STATEMENT_TERMS * ("value" in statement ? entries(statement.value) : 1);
      mapExpressions(statement, (syntax) => {
        size += this.size(syntax, locals);
        return syntax;
      });
      return size;
    });
    if (this.terms > this.limits.terms) throw tooLarge(token, this.limits.terms);
  }

  private repeated(loops: readonly Loop[], outer: Locals | undefined, body: (locals?: Locals) => number): number {
    let [count, locals] = [1, outer];
    for (const loop of loops) {
      try {
        const [first, last] = this.range(loop, locals);
        count *= Math.max(1, last - first + 1);
        locals = {
          name: loop.variable.value,
          value: literal(loop.variable, Math.floor((first + last) / 2)),
          outer: locals,
        };
      } catch (error) {
        // The range is a function's argument, or wrong: the expansion itself will tell.
        if (!(error instanceof ModelError)) throw error;
      }
    }
    return count * body(locals);
  }

  private size(root: Syntax, locals: Locals | undefined): number {
    let size = 0;
    const pending = [root];
    for (let syntax = pending.pop(); syntax; syntax = pending.pop()) {
      if (++this.visits > UNROLLED.terms) throw tooLarge(root.token, UNROLLED.terms);
      size++;
      if (syntax.kind === "number") continue;
      const [term] = syntax.args;
      if (syntax.kind === "sum") size += this.repeated(syntax.loops, locals, (inner) => 1 + this.size(term, inner));
      else if (syntax.kind === "reference" && term && LIBRARY.has(syntax.name)) size += this.library(syntax, locals);
      else for (const arg of syntax.args) pending.push(arg);
      if (syntax.kind !== "reference") continue;
      if (syntax.indices.length === 0) this.widest = Math.max(this.widest, this.lengths.get(syntax.name) ?? 1);
      for (const index of syntax.indices) pending.push(index);
      if (term) size += this.call(syntax);
    }
    return size;
  }

  /** An argument is written out for each element of its arrays. `sum(I)` is shared by all that use it. */
  private library({ name, args }: Reference, locals: Locals | undefined): number {
    if (name === "sum" && bareName(args[0])) return 1;
    const outer = this.widest;
    let size = 0;
    for (const arg of args) {
      this.widest = 1;
      size += this.size(arg, locals) * this.widest;
    }
    this.widest = outer;
    return name === "interpolate" ? KNOT_TERMS * size : size;
  }

  private call({ name, token }: StatementOf<"function">["target"]): number {
    const { calling, sizes } = this;
    const body = this.functions.get(name)?.value;
    if (body && !sizes.has(name)) {
      const loop = [...calling.slice(calling.indexOf(name)), name].join(" → ");
      if (calling.includes(name)) throw new ModelError(`${name} calls itself (${loop}). A function cannot.`, token);
      if (calling.push(name) > LIMITS.nesting) throw new ModelError("too many functions call one another.", token);
      sizes.set(name, this.size(body, undefined));
      calling.pop();
    }
    return sizes.get(name) ?? 0;
  }
}
