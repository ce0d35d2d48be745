import { ModelError } from "../../support/errors.js";
import { sortedByIndex } from "../../support/names.js";
import {
  bareName,
  isExtremum,
  LAPLACE,
  LIBRARY,
  type Locals,
  mapExpressions,
  NONE,
  named,
  operation,
  type Reference,
  type Statement,
  type StatementOf,
  type Syntax,
} from "../syntax/tree.js";
import { noElement } from "./arrays.js";
import { Elements, lookUp } from "./elements.js";
import { libraryCall, total } from "./library.js";
import { type Size, SizeCheck } from "./size.js";

/** While an expression is read for all elements of its arrays: their keys, and which one is meant now. */
interface Spread {
  keys?: string[];
  at: number;
}

/** Writes out `for` clauses, arrays, sums and calls of functions. What is left has only plain names, such as `u[3]`. */
export class Expander extends Elements {
  private readonly sums = new Map<string, Syntax>();
  private spread: Spread | undefined;

  /** What the statements come to with every element written out. Past the `limits`, it raises the faults. */
  reckon(limits: Size): Size {
    const check = new SizeCheck(this.functions, (loop, locals) => this.range(loop, locals), limits);
    if (!this.faults.attempt(() => check.check(this.statements))) this.faults.raise();
    return check;
  }

  expandAll(): Statement[] {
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

  protected expandStatement(statement: Statement): Statement[] {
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

  protected plain(syntax: Syntax, locals: Locals | undefined): Syntax {
    return this.within(undefined, syntax, locals);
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

  protected all(syntax: Syntax, locals: Locals | undefined): Syntax[] {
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

  protected expand(syntax: Syntax, locals: Locals | undefined): Syntax {
    if (syntax.kind === "number" || syntax.kind === "array") return syntax;
    return this.deeper(syntax, () => {
      if (syntax.kind === "reference") return this.reference(syntax, locals);
      if (syntax.kind === "list") {
        if (syntax.args.length === 1) return this.expand(syntax.args[0], locals);
        throw new ModelError(
          'an array cannot stand here. Name it, as in "C = [1, 2]", and use its elements.',
          syntax.token,
        );
      }
      if (syntax.kind === "sum") return this.sum(syntax, locals);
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

  protected sum({ token, loops, args }: Extract<Syntax, { kind: "sum" }>, locals: Locals | undefined): Syntax {
    const terms: Syntax[] = [];
    this.repeat(loops, locals, (inner) => terms.push(this.expand(args[0], inner)));
    return total(token, terms);
  }

  /** The sum or the extreme of an expression over all elements of its arrays. */
  protected reduced(op: "add" | "max" | "min", syntax: Syntax, locals: Locals | undefined): Syntax {
    return this.all(syntax, locals).reduce((a, b) => operation(syntax.token, op, a, b));
  }

  /** In `if(i > 1, u[i - 1], 0)`, the branch that is not taken may name an element that does not exist. */
  protected choice(syntax: Extract<Syntax, { kind: "operation" }>, locals: Locals | undefined): Syntax {
    const settled = locals ? this.known(syntax.args[0], locals) : NaN;
    if (!Number.isNaN(settled)) return this.expand(syntax.args[settled ? 1 : 2], locals);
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
    if (isExtremum(reference)) return this.extremum(reference, locals);
    const expanded = (list: readonly Syntax[]): readonly Syntax[] => this.expandEach(list, locals);
    if (!this.arrays.has(name)) {
      if (indices.length === 0 || !giver) return args === NONE ? reference : { ...reference, args: expanded(args) };
      // y[0] is y(0), where y is a single state.
      if (giver.kind === "equation" && args === NONE) return { ...reference, indices: NONE, args: expanded(indices) };
      throw this.faults.missing(
        name,
        () => new ModelError(`${name} is not an array. To multiply, write "${name}*[…]".`, token),
      );
    }
    return this.element(reference, locals);
  }

  protected element(reference: Reference, locals: Locals | undefined): Syntax {
    const { token, name, args } = reference;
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
    return { ...reference, name: name + key, indices: NONE, args: this.expandEach(args, locals) };
  }

  protected expandEach(list: readonly Syntax[], locals: Locals | undefined): readonly Syntax[] {
    return list === NONE ? list : list.map((arg) => this.expand(arg, locals));
  }

  /** `max(u)` runs over the elements of arrays. In a model with a space, the pass for that then takes it over positions. */
  protected extremum(call: Reference, locals: Locals | undefined): Syntax {
    const { token, name, args } = call;
    const spread: Spread = { at: 0 };
    const first = args[0].kind === "list" ? undefined : this.within(spread, args[0], locals);
    const hasSpace = this.statements.some(({ kind }) => kind === "space");
    if (first && !spread.keys && !hasSpace)
      throw new ModelError(`expected 2 in the brackets, got 1. Write ${name}(a, b).`, token);
    if (!hasSpace) return this.reduced(name as "max" | "min", args[0], locals);
    return (first && !spread.keys ? [first] : this.all(args[0], locals))
      .map((term): Syntax => ({ ...call, args: [term] }))
      .reduce((a, b) => operation(token, name as "max" | "min", a, b));
  }

  /** `sum(I)` is written out once, however many equations use it. */
  private library(call: Reference, locals: Locals | undefined): Syntax {
    const array = call.name === "sum" && call.args.length === 1 ? bareName(call.args[0]) : undefined;
    const shared = array !== undefined && !lookUp(locals, array);
    const result =
      (shared && this.sums.get(array)) ||
      libraryCall(call, {
        one: (arg) => this.expand(arg, locals),
        all: (arg) => this.all(arg, locals),
        total: (arg) => this.reduced("add", arg, locals),
        inS: (arg) => this.expand(arg, { name: "s", value: named(arg.token, LAPLACE), outer: locals }),
      });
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
