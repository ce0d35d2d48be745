import { say, spell, type Wording } from "./diagnostics.js";

/** An error that the user can mend. `message` has the library's spelling of options. */
export class WordedError extends Error {
  readonly #wording: Wording;

  /** @internal */
  get wording(): Wording {
    return this.#wording;
  }

  constructor(wording: Wording) {
    super(spell(wording));
    this.#wording = wording;
  }
}

/** A place in a model's text. Lines and columns count from 1. */
export interface SourceLocation {
  readonly line: number;
  readonly column: number;
  /** The offending text. */
  readonly text: string;
}

/** The kinds of error in a model's text that a later step tells apart. */
export type FaultKind =
  | "undefined-name"
  | "no-initial-value"
  | "circular"
  | "mistyped-word"
  | "unpacked-state"
  | "unpacked-value"
  | "foreign-equation"
  | "foreign-keyword"
  | "foreign-span"
  | "foreign-code";

/** The model cannot be read, or does not define a problem. */
export class ModelError extends WordedError {
  override readonly name = "ModelError";
  /** The message without the location. */
  readonly reason: string;
  readonly line: number | undefined;
  readonly column: number | undefined;
  readonly text: string | undefined;
  /** The model's further errors, in the order of the text. */
  readonly others: ModelError[] = [];

  readonly #kind: FaultKind | undefined;

  /** @internal */
  get kind(): FaultKind | undefined {
    return this.#kind;
  }

  constructor(reason: Wording, location?: SourceLocation, kind?: FaultKind) {
    super(location ? say`line ${location.line}, column ${location.column}, at "${location.text}": ${reason}` : reason);
    this.reason = spell(reason);
    this.#kind = kind;
    this.line = location?.line;
    this.column = location?.column;
    this.text = location?.text;
  }
}

/** An option or argument is unknown, out of range, or past a limit. */
export class OptionError extends WordedError {
  override readonly name = "OptionError";
}

/** A data file cannot be read, or is ambiguous. */
export class DataError extends WordedError {
  override readonly name = "DataError";
}

export type FailureCode =
  | "not-finite"
  | "blow-up"
  | "newton"
  | "tolerance"
  | "singular"
  | "delay"
  | "event"
  | "range"
  | "inaccurate"
  | "aborted";

/** The same error, which names its file if it is about data. */
export function inFile(name: string, error: unknown): unknown {
  return error instanceof DataError ? new DataError(say`${name}: ${error.wording}`) : error;
}

export const notFiniteText = (name: string, value: number, time: number): string =>
  `${name} is ${value} at t = ${time}. Guard its formula, as in if(b > 0, a/b, 0).`;
