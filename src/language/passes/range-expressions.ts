import { ModelError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { applyToElements, NeedsUnrolling, sequence } from "../../symbolic/arrays.js";
import {
  arrayName,
  BOUND,
  bareName,
  isExtremum,
  type Locals,
  type Loop,
  literal,
  NONE,
  named,
  type Reference,
  type Syntax,
} from "../syntax/tree.js";
import { noElement } from "./arrays.js";
import { isWholeNumber, lookUp, notAnIndex } from "./elements.js";
import { Expander } from "./expand.js";
import { gather, numbers, pick, type Range, reduce, wholeRange } from "./ranges.js";
import { tooLarge } from "./size.js";
import { type ArrayIndex, keyAt, SliceTable } from "./slices.js";

/** A term of a sum has at least so many numbers, names and operations, with its indices. */
const LEAST_TERMS = 4;

/** The parts of an expression, each once. It does not look into a part that `isClosed`. */
function partsOf(root: Syntax, isClosed?: (part: Syntax) => boolean): Syntax[] {
  const parts = new Set([root]);
  for (const part of parts) {
    if (part.kind === "number" || isClosed?.(part)) continue;
    for (const arg of part.args) parts.add(arg);
    if (part.kind === "reference") for (const index of part.indices) parts.add(index);
    if (part.kind === "sum") for (const { first, last } of part.loops) parts.add(first).add(last);
  }
  return [...parts];
}

/** A call that runs over the elements of its own arrays. */
const takesArrays = (part: Syntax): boolean =>
  part.kind === "reference" && (isExtremum(part) || part.name === "sum" || part.name === "interpolate");

/** Reads an expression once for all the values of its indices. An index is then an array, and `u[i - 1]` a gather. */
export abstract class RangeExpressions extends Expander {
  readonly table = new SliceTable();
  private readonly counts = new Map<Syntax, number>();
  private readonly computed = new Map<Syntax, Float64Array>();

  /** The elements of the array that a reference names. */
  protected abstract indexOf(reference: Reference): ArrayIndex;
  /** The expanded formula of a slice; undefined for states. */
  protected abstract formulaOf(slice: string): Syntax | undefined;

  /** How many elements an expanded expression has. */
  protected sizeOf(root: Syntax): number {
    const isSized = (part: Syntax): boolean =>
      this.counts.has(part) || part.kind !== "operation" || part.op === "gather";
    const own = (part: Syntax): number => {
      if (part.kind === "array") return part.elements.length;
      if (part.kind === "operation" && part.op === "gather") return own(part.args[0]);
      if (part.kind !== "reference") return this.counts.get(part) ?? 1;
      return Math.max(this.table.sizeOf(part.name), ...part.args.map((arg) => this.sizeOf(arg)));
    };
    const size = partsOf(root, isSized).reduce((most, part) => Math.max(most, own(part)), 1);
    this.counts.set(root, size);
    return size;
  }

  /** The values of an expanded expression of numbers and parameters. Those parameters become sizes. */
  private valuesOf(syntax: Syntax): Float64Array {
    const values = this.computed.get(syntax) ?? this.deeper(syntax, () => this.compute(syntax));
    this.computed.set(syntax, values);
    return values;
  }

  private compute(syntax: Syntax): Float64Array {
    if (syntax.kind === "number") return Float64Array.of(syntax.value);
    if (syntax.kind === "array") return syntax.elements;
    if (syntax.kind === "operation") {
      const args = syntax.args.map((arg) => this.valuesOf(arg));
      return applyToElements(syntax.op, args);
    }
    const { name, token } = syntax as Reference;
    if (name === arrayName(name)) return Float64Array.of(super.constant(syntax));
    const formula = this.formulaOf(name);
    if (!formula) throw new ModelError(`an index or a range cannot depend on ${name}.`, token);
    const values = this.valuesOf(formula);
    for (const [k, element] of this.table.namesOf(name).entries()) this.sizes.set(element, values[k]);
    return values;
  }

  override constant(syntax: Syntax): number {
    return this.valuesOf(syntax)[0];
  }

  protected indicesOf(syntax: Syntax, locals: Locals | undefined): Float64Array {
    const values = this.valuesOf(this.plain(syntax, locals));
    const wholes = new Float64Array(values.length);
    for (let k = 0; k < values.length; k++) {
      if (!isWholeNumber(values[k])) throw notAnIndex(values[k], syntax.token);
      wholes[k] = Math.round(values[k]) + 0;
    }
    return wholes;
  }

  /** The elements of `outer` at these places. */
  private subrange({ locals, owners }: Range, places: Float64Array): Range {
    const moved = (at: Locals | undefined): Locals | undefined =>
      at && { ...at, value: this.sizeOf(at.value) > 1 ? pick(at.value, places) : at.value, outer: moved(at.outer) };
    return { size: places.length, locals: moved(locals), owners: places.map((place) => owners[place]) };
  }

  /** The elements over which an expression varies: one, unless it names an index of a loop around it. */
  private rangeAround(syntax: Syntax, locals: Locals | undefined): Range {
    const sizes = partsOf(syntax).map((part) => {
      const local = part.kind === "reference" && lookUp(locals, part.name);
      return local ? this.sizeOf(local) : 1;
    });
    return wholeRange(
      sizes.reduce((a, b) => Math.max(a, b)),
      locals,
    );
  }

  /** Each element of `outer` repeated for the values of the loops' indices. */
  protected rangeOf(loops: readonly Loop[], outer: Range): Range {
    return loops.reduce((range, { variable, first, last }) => {
      if (range.size === 0) return range;
      const [from, to] = [first, last].map((end) => this.indicesOf(end, range.locals));
      const startOf = (k: number): number => from[k % from.length];
      const lengths = sequence(range.size).map((k) => Math.max(0, to[k % to.length] - startOf(k) + 1));
      const size = lengths.reduce((sum, length) => sum + length);
      if (LEAST_TERMS * size > LIMITS.terms) throw tooLarge(variable);
      const [places, values] = [new Float64Array(size), new Float64Array(size)];
      for (let k = 0, at = 0; k < lengths.length; k++) {
        for (let turn = 0; turn < lengths[k]; turn++, at++) {
          places[at] = k;
          values[at] = startOf(k) + turn;
        }
      }
      const inner = this.subrange(range, places);
      return { ...inner, locals: { name: variable.value, value: numbers(variable, values), outer: inner.locals } };
    }, outer);
  }

  protected override sum(syntax: Extract<Syntax, { kind: "sum" }>, locals: Locals | undefined): Syntax {
    const outer = this.rangeAround(syntax, locals);
    const range = this.rangeOf(syntax.loops, outer);
    if (range.size === 0) return literal(syntax.token, 0);
    return reduce("add", this.expand(syntax.args[0], range.locals), range.owners, outer.size);
  }

  /** An expression for each element of the arrays that stand in it without an index. Undefined if there are none. */
  private overArrays(syntax: Syntax, locals: Locals | undefined): [Syntax, Range, Range] | undefined {
    const arrayIn = (part: Syntax): Reference | undefined => {
      if (part.kind !== "reference" || part.indices.length > 0) return undefined;
      const local = lookUp(locals, part.name);
      const name = local ? (bareName(local) ?? "") : part.name;
      return this.arrays.has(name) ? { ...part, name } : undefined;
    };
    if (syntax.kind === "list" && syntax.args.length > 1) return undefined;
    const indexes = partsOf(syntax, takesArrays)
      .flatMap((part) => arrayIn(part) ?? [])
      .map((array) => this.indexOf(array));
    const keys = indexes.map((index) => index.sorted());
    if (keys.length === 0) return undefined;
    const isSame = (other: Float64Array[]): boolean =>
      other.length === keys[0].length &&
      other.every((values, axis) => values.every((value, k) => value === keys[0][axis][k]));
    const { size } = indexes[0];
    if (size === 0 || indexes.some((index) => index.size !== size) || !keys.every(isSame))
      throw new NeedsUnrolling("a formula of arrays whose indices differ", syntax.token);
    const outer = this.rangeAround(syntax, locals);
    if (LEAST_TERMS * size * outer.size > LIMITS.terms) throw tooLarge(syntax.token);
    const each = sequence(size * outer.size);
    const range = this.subrange(
      outer,
      each.map((k) => Math.floor(k / size)),
    );
    let inner = range.locals;
    const indices = keys[0].map((values, axis) => {
      const value = numbers(
        syntax.token,
        each.map((k) => values[k % size]),
      );
      inner = { name: `${BOUND}${axis}`, value, outer: inner };
      return named(syntax.token, inner.name);
    });
    const indexed = (part: Syntax): Syntax => {
      if (part.kind === "number" || part.kind === "array" || takesArrays(part)) return part;
      return { ...part, args: part.args.map(indexed), ...(arrayIn(part) && { indices }) };
    };
    return [this.expand(indexed(syntax), inner), range, outer];
  }

  protected override reduced(op: "add" | "max" | "min", syntax: Syntax, locals: Locals | undefined): Syntax {
    const [terms, range, outer] = this.overArrays(syntax, locals) ?? [];
    return terms
      ? reduce(op, terms, (range as Range).owners, (outer as Range).size)
      : super.reduced(op, syntax, locals);
  }

  protected override extremum(call: Reference, locals: Locals | undefined): Syntax {
    return this.reduced(call.name as "max" | "min", call.args[0], locals);
  }

  protected override all(syntax: Syntax, locals: Locals | undefined): Syntax[] {
    const [terms, range, outer] = this.overArrays(syntax, locals) ?? [];
    if (outer && outer.size > 1) throw new NeedsUnrolling("a table for each element", syntax.token);
    if (!terms || !range) return super.all(syntax, locals);
    return Array.from(range.owners, (_, k) => pick(terms, Float64Array.of(k)));
  }

  /** Where the indices settle the test, each branch is read only for the elements that take it. */
  protected override choice(syntax: Extract<Syntax, { kind: "operation" }>, locals: Locals | undefined): Syntax {
    const test = this.expand(syntax.args[0], locals);
    if (this.sizeOf(test) === 1) return super.choice(syntax, locals);
    if (partsOf(test).some((part) => part.kind === "reference" && !this.sizes.has(part.name))) {
      try {
        return { ...syntax, args: [test, ...syntax.args.slice(1).map((branch) => this.expand(branch, locals))] };
      } catch (error) {
        if (!(error instanceof ModelError)) throw error;
      }
    }
    const holds = this.valuesOf(test);
    if (holds.some(Number.isNaN)) throw new NeedsUnrolling("a test that has no value", syntax.token);
    const whole = wholeRange(holds.length, locals);
    const sides = [1, 0].map((side) => whole.owners.filter((k) => Number(holds[k] !== 0) === side));
    const table = new Float64Array(holds.length);
    const branches = sides.map((places, side) => {
      for (let k = 0; k < places.length; k++) table[places[k]] = 2 * k + side;
      if (places.length === 0) return literal(syntax.token, 0);
      return this.expand(syntax.args[1 + side], this.subrange(whole, places).locals);
    });
    return sides.some(({ length }) => length === 0)
      ? branches[Number(sides[0].length === 0)]
      : gather(syntax.token, table, branches);
  }

  /** The cell of each element that a reference names. */
  protected cellsOf(reference: Reference, indices: readonly Float64Array[]): Int32Array {
    const index = this.indexOf(reference);
    const cells = new Int32Array(indices.reduce((most, { length }) => Math.max(most, length), 1));
    for (let k = 0; k < cells.length; k++) {
      cells[k] = index.cellOf(indices, k);
      if (index.owners[cells[k]] >= 0) continue;
      const ends = index.size > 0 ? [0, index.size - 1].map((end) => keyAt(index.sorted(), end)) : [];
      throw this.faults.missing(reference.name, () => noElement(reference, indices[0] ? keyAt(indices, k) : "", ends));
    }
    return cells;
  }

  protected override element(reference: Reference, locals: Locals | undefined): Syntax {
    const { slices, owners, places } = this.indexOf(reference);
    const indices = reference.indices.map((index) => this.indicesOf(index, locals));
    const cells = this.cellsOf(reference, indices);
    const args = this.expandEach(reference.args, locals);
    if (args.some((arg) => this.sizeOf(arg) > 1))
      throw new NeedsUnrolling("a time or a delay that differs between elements", reference.token);
    const used = new Map<number, number>();
    for (const cell of cells) if (!used.has(owners[cell])) used.set(owners[cell], used.size);
    const sources = Array.from(used.keys(), (owner) => ({
      ...reference,
      name: slices[owner].name,
      indices: NONE,
      args,
    }));
    const table = new Float64Array(cells.length);
    for (let k = 0; k < cells.length; k++)
      table[k] = places[cells[k]] * used.size + (used.get(owners[cells[k]]) as number);
    const isWhole = used.size === 1 && slices[owners[cells[0]]].size === cells.length;
    return isWhole && table.every((place, k) => place === k) ? sources[0] : gather(reference.token, table, sources);
  }
}
