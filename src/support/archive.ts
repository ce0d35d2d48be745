/** The state of a run, as plain data. Its keys are the names of fields, which are so part of the stored format. */
export type Saved = Record<string, unknown>;

/** Something with a state to save. The one method both saves and loads, so that the two cannot disagree. */
export interface Persistent {
  persist(archive: Archive): void;
}

type Numbers = Float64Array | Int32Array;

const isNumbers = (value: unknown): value is Numbers => ArrayBuffer.isView(value);
const isPersistent = (value: unknown): value is Persistent => typeof (value as Persistent)?.persist === "function";
const copyOf = <T>(value: T): T =>
  isNumbers(value) ? (value.slice() as T) : typeof value === "object" ? structuredClone(value) : value;

export class Archive {
  readonly loading: boolean;
  readonly data: Saved;

  /** With `saved` it loads, and else it saves. */
  constructor(saved?: Saved, loading = saved !== undefined) {
    this.data = saved ?? {};
    this.loading = loading;
  }

  static of(owner: Persistent): Saved {
    const archive = new Archive();
    owner.persist(archive);
    return archive.data;
  }

  has(name: string): boolean {
    return this.data[name] !== undefined;
  }

  /** Saves a value and returns it, or returns the saved one. An array of the same length is filled in place. */
  value<T>(name: string, value: T): T {
    const stored = this.data[name];
    if (!this.loading) this.data[name] = copyOf(value);
    else if (isNumbers(value) && isNumbers(stored) && value.length === stored.length) value.set(stored);
    else return copyOf(stored as T);
    return value;
  }

  /** Saves or loads these fields, private ones too. */
  keep(owner: object, ...names: readonly string[]): void {
    const fields = owner as Saved;
    for (const name of names) {
      if (!(name in fields)) throw new Error(`${owner.constructor.name} has no field ${name}.`);
      const value = fields[name];
      if (isPersistent(value)) value.persist(this.within(name));
      else if (this.loading) fields[name] = this.value(name, value);
      else this.value(name, value);
    }
  }

  within(name: string | number): Archive {
    if (!this.loading) this.data[name] ??= {};
    return new Archive(this.data[name] as Saved | undefined, this.loading);
  }
}
