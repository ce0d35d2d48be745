import { ModelError } from "../../support/errors.js";
import { NeedsUnrolling, sequence } from "../../symbolic/arrays.js";
import {
  isCurrent,
  type Locals,
  mapExpressions,
  NONE,
  named,
  ofKind,
  type Reference,
  type Statement,
  type StatementOf,
  type Syntax,
} from "../syntax/tree.js";
import { entriesOf } from "./arrays.js";
import { RangeExpressions } from "./range-expressions.js";
import { gather, numbers, type Range, wholeRange } from "./ranges.js";
import { ArrayIndex, keyAt, type Slice, sliceOf } from "./slices.js";

type Giver = StatementOf<"definition" | "equation" | "initial">;

/** The slice that a statement gives, and its formula for all those elements. */
interface Given extends Slice {
  readonly statement: Giver;
  readonly locals: Locals | undefined;
  formula(): Syntax;
}

const NOT_IN_LOOPS: Partial<Record<Statement["kind"], string>> = { noise: "noise", objective: "an objective" };

/** Keeps each indexed statement as one, whose target is a slice such as `u[1..99]`. */
export class LoopExpander extends RangeExpressions {
  private readonly given = new Map<Statement, Given | undefined>();
  private readonly byName = new Map<string, Given>();
  private readonly pending = new Set<string>();

  private rangeOfStatement({ written }: Statement): Range {
    return this.rangeOf(written.loops, wholeRange(1, undefined));
  }

  /** Undefined where its range is empty. */
  private givenBy(statement: Giver): Given | undefined {
    if (!this.given.has(statement)) this.given.set(statement, this.readSlice(statement));
    return this.given.get(statement);
  }

  private readSlice(statement: Giver): Given | undefined {
    const { target, value, kind } = statement;
    const { size, locals } = this.rangeOfStatement(statement);
    if (size === 0) return undefined;
    if (target.indices.length === 0 && value.kind === "list" && kind !== "equation" && size === 1)
      return this.readLiteral(statement, locals);
    // The error for an array without an index.
    if (target.indices.length === 0) this.cellsOf(target, NONE);
    const indices = target.indices.map((index) => this.indicesOf(index, locals));
    let formula: Syntax | undefined;
    const read = (): Syntax => {
      formula ??= this.widened(this.expand(value, locals), size);
      return formula;
    };
    return { ...sliceOf(target.name, indices, size), statement, locals, formula: read };
  }

  /** Its plain numbers become one array. */
  private readLiteral(statement: Giver, locals: Locals | undefined): Given {
    const { target, value, written } = statement;
    const entries = entriesOf(value, written.formula);
    const indices = entries[0].indices.map((_, axis) => Float64Array.from(entries, (entry) => entry.indices[axis]));
    const formula = (): Syntax => {
      const values = Float64Array.from(entries, (entry) => (entry.value.kind === "number" ? entry.value.value : NaN));
      const others = sequence(values.length).filter((k) => Number.isNaN(values[k]));
      const plain = numbers(value.token, values);
      if (others.length === 0) return plain;
      const table = sequence(values.length, 0, others.length + 1);
      for (const [source, k] of others.entries()) table[k] = source + 1;
      return gather(value.token, table, [plain, ...Array.from(others, (k) => this.plain(entries[k].value, locals))]);
    };
    return { ...sliceOf(target.name, indices, entries.length), statement, locals, formula };
  }

  /** A value for each element, so that each can be set. */
  private widened(value: Syntax, size: number): Syntax {
    return this.sizeOf(value) === size ? value : gather(value.token, new Float64Array(size), [value]);
  }

  protected indexOf({ name, token }: Reference): ArrayIndex {
    const known = this.table.arrays.get(name);
    if (known) return known;
    if (this.pending.has(name)) throw new ModelError(`the indices of ${name} depend on ${name} itself.`, token);
    this.pending.add(name);
    try {
      const slices = (this.givers.get(name) ?? []).flatMap((statement) => this.givenBy(statement as Giver) ?? []);
      const index = indexOver(slices);
      this.table.add(name, index);
      for (const slice of slices) this.byName.set(slice.name, slice);
      return index;
    } finally {
      this.pending.delete(name);
    }
  }

  protected formulaOf(slice: string): Syntax | undefined {
    const given = this.byName.get(slice);
    return given?.statement.kind === "definition" ? given.formula() : undefined;
  }

  protected override expandStatement(statement: Statement): Statement[] {
    const { kind, token, written } = statement;
    const refused = kind === "definition" && statement.bounds ? "a control" : NOT_IN_LOOPS[kind];
    if (refused) throw new NeedsUnrolling(refused, token);
    if (kind === "event") return this.expandEvent(statement);
    if (kind === "infected") return [{ ...statement, names: this.infectedSlices(statement) }];
    const target = "target" in statement ? statement.target : kind === "history" ? statement.state : undefined;
    if (!target || !this.arrays.has(target.name) || kind === "function") {
      if (written.loops.length > 0) throw new NeedsUnrolling('a "for" on a statement without an array', token);
      return super.expandStatement(statement);
    }
    this.indexOf(target);
    if (kind === "initial") return this.initialValues(statement);
    if (kind === "definition" || kind === "equation") {
      const given = this.givenBy(statement);
      return given ? [this.renamed(statement, given)] : [];
    }
    const { size, locals } = this.rangeOfStatement(statement);
    if (size === 0) return [];
    const whole = this.wholeSlice(target, locals);
    return [mapExpressions(statement, (syntax) => (syntax === target ? whole : this.expand(syntax, locals)))];
  }

  private renamed(statement: Giver, { name, locals, formula }: Given): Statement {
    return mapExpressions(statement, (syntax, field) => {
      if (field === "value" && statement.kind === "definition") return formula();
      if (field !== "target" || syntax.kind !== "reference") return this.expand(syntax, locals);
      return { ...syntax, name, indices: NONE, args: syntax.args.map((arg) => this.expand(arg, locals)) };
    });
  }

  private wholeSlice(reference: Reference, locals: Locals | undefined): Reference {
    const slice = this.expand(reference, locals);
    if (slice.kind === "reference") return slice;
    throw new NeedsUnrolling("a line whose range is not that of its state's equation", reference.token);
  }

  private infectedSlices(statement: StatementOf<"infected">): Reference[] {
    const { size, locals } = this.rangeOfStatement(statement);
    return (size > 0 ? statement.names : []).flatMap((reference) => {
      if (!this.arrays.has(reference.name) || reference.indices.length > 0) return this.wholeSlice(reference, locals);
      const states = this.indexOf(reference).slices.filter(({ name }) => this.isState(name));
      return states.length > 0 ? states.map(({ name }) => named(reference.token, name)) : reference;
    });
  }

  private isState(slice: string): boolean {
    return this.byName.get(slice)?.statement.kind === "equation";
  }

  /** All the statements for one derivative of an array give one for each of its slices, in the place of the first. */
  private initialValues(statement: StatementOf<"initial">): Statement[] {
    const { target, token } = statement;
    const alike = ofKind(this.statements, "initial").filter(
      (other) => other.target.name === target.name && other.target.primes === target.primes,
    );
    if (alike[0] !== statement) return [];
    const sources = alike.flatMap((each) => this.givenBy(each) ?? []);
    indexOver(sources);
    const args = target.args.map((arg) => this.expand(arg, sources[0]?.locals));
    if (alike.some((other) => other.target.inside !== target.inside) || args.some((arg) => this.sizeOf(arg) > 1))
      throw new NeedsUnrolling("initial values whose times are written differently", token);
    const formulas = sources.map((source) => source.formula());
    return this.scatter(target, sources).map(([slice, table]) => {
      const missing = table.indexOf(-1);
      if (missing >= 0) {
        const label = target.name + keyAt(slice.indices, missing) + "'".repeat(target.primes);
        throw new ModelError(`${label} has no initial value. Add "${label}(${target.inside}) = …".`, token);
      }
      const value = gather(token, table, formulas);
      return { ...statement, target: { ...target, name: slice.name, indices: NONE, args }, value };
    });
  }

  /** For each slice that the sources give values to: the table that gathers them, with −1 where none does. */
  private scatter(
    target: Reference,
    sources: readonly Pick<Slice, "indices">[],
    count = sources.length,
  ): [Slice, Float64Array][] {
    const { slices, owners, places } = this.indexOf(target);
    const tables = new Map<Slice, Float64Array>();
    for (const [source, { indices }] of sources.entries()) {
      const cells = this.cellsOf(target, indices);
      for (let k = 0; k < cells.length; k++) {
        const slice = slices[owners[cells[k]]];
        if (!tables.has(slice)) tables.set(slice, new Float64Array(slice.size).fill(-1));
        const table = tables.get(slice) as Float64Array;
        if (table[places[cells[k]]] >= 0) throw new NeedsUnrolling("two jumps of one element", target.token);
        table[places[cells[k]]] = k * count + source;
      }
    }
    return [...tables];
  }

  /** A jump of some elements sets their whole slice, in which the others keep their values. */
  private expandEvent(event: StatementOf<"event">): Statement[] {
    const { size, locals } = this.rangeOfStatement(event);
    if (size === 0) return [];
    const trigger = mapExpressions({ ...event, jumps: [] }, (syntax) => {
      const expanded = this.expand(syntax, locals);
      if (this.sizeOf(expanded) > 1) throw new NeedsUnrolling("an event for each element", event.token);
      return expanded;
    });
    const isElement = (target: Syntax): target is Reference =>
      target.kind === "reference" && this.arrays.has(target.name);
    const scalars = event.jumps.filter(([target]) => !isElement(target));
    if (size > 1 && scalars.length > 0) throw new NeedsUnrolling("two jumps of one state", event.token);
    const jumps = scalars.map((jump) => jump.map((side) => this.expand(side, locals)));
    const elements = event.jumps.flatMap(([target, value]) => (isElement(target) ? { target, value } : []));
    const keyOf = ({ target }: (typeof elements)[number]): string =>
      `${target.name} ${target.primes} ${isCurrent(target)}`;
    for (const key of new Set(elements.map(keyOf))) {
      const alike = elements.filter((jump) => keyOf(jump) === key);
      const [{ target }] = alike;
      const sources = alike.map((jump) => ({
        indices: jump.target.indices.map((index) => this.widenedIndices(index, locals, size)),
      }));
      const values = alike.map(({ value }) => this.expand(value, locals));
      for (const [{ name }, table] of this.scatter(target, sources, alike.length + 1)) {
        const slice = { ...target, name, indices: NONE };
        const whole = table.map((entry, k) => (entry < 0 ? k * (alike.length + 1) + alike.length : entry));
        jumps.push([slice, gather(target.token, whole, [...values, slice])]);
      }
    }
    return [{ ...trigger, jumps }];
  }

  private widenedIndices(index: Syntax, locals: Locals | undefined, size: number): Float64Array {
    const values = this.indicesOf(index, locals);
    return values.length === size ? values : new Float64Array(size).fill(values[0]);
  }
}

/** Refuses an element that is given twice. */
function indexOver(slices: readonly Given[]): ArrayIndex {
  const index = new ArrayIndex(slices);
  if (!index.repeated) return index;
  const { array, statement } = slices[index.repeated.slice];
  throw new ModelError(`${array}${index.repeated.key} is given twice. Keep one.`, statement.token);
}
