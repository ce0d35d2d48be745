import type { Wording } from "./diagnostics.js";
import { say } from "./diagnostics.js";
import { OptionError } from "./errors.js";

/** The class of error that a guard throws. */
export type Complaint = new (wording: Wording) => Error;

/** A value as an error message shows it. */
export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (typeof value === "function") return "a function";
  if (Array.isArray(value)) return "an array";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

/** Edits (insert, delete, replace, swap neighbours) that turn `a` into `b`. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
      }
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/** ` Did you mean "beta"?`, or nothing where no known name is near. */
export function suggest(name: string, known: Iterable<string>): string {
  const fold = (text: string): string => text.slice(0, 40).normalize("NFKC").toLowerCase();
  const wanted = fold(name);
  let nearest: string | undefined;
  let least = Math.min(wanted.length, 2 + Math.floor(wanted.length / 4));
  for (const candidate of known) {
    if (Math.abs(candidate.length - name.length) > least + 1) continue;
    const distance = editDistance(wanted, fold(candidate));
    if (distance < least) [nearest, least] = [candidate, distance];
  }
  return nearest === undefined ? "" : ` Did you mean "${nearest}"?`;
}

/** Names joined by commas, cut short where there are many. */
export function listNames(names: readonly string[]): string {
  if (names.length === 0) return "none";
  return names.length > 24 ? `${names.slice(0, 24).join(", ")}, …` : names.join(", ");
}

/** The message for a `kind` of thing called `name` that is not among the `known`. */
export function unknownName(kind: string, name: string, known: readonly string[]): string {
  return `unknown ${kind} ${show(name)}.${suggest(name, known)} Known: ${listNames(known)}.`;
}

export function checkObject(name: Wording, value: unknown, Fault: Complaint = OptionError): void {
  if (Object.prototype.toString.call(value) !== "[object Object]") {
    throw new Fault(say`${name}: expected a plain object, got ${show(value)}.`);
  }
}

/** Refuses anything but an object whose keys are all `known`. */
export function checkKeys(kind: string, value: object, known: readonly string[], Fault: Complaint = OptionError): void {
  checkObject(`${kind}s`, value, Fault);
  for (const key of Object.keys(value)) {
    if (!known.includes(key)) throw new Fault(unknownName(kind, key, known));
  }
}

export function checkFinite(name: Wording, value: unknown, Fault: Complaint = OptionError): number {
  if (typeof value === "number" && Number.isFinite(value)) return value;
  throw new Fault(say`${name}: expected a finite number, got ${show(value)}.`);
}

export function checkPositive(name: Wording, value: unknown, Fault: Complaint = OptionError): number {
  if (typeof value === "number" && value > 0 && value < Infinity) return value;
  throw new Fault(say`${name}: expected a positive number, got ${show(value)}.`);
}

export function checkInteger(name: Wording, value: unknown, least: number): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= least) return value;
  throw new OptionError(say`${name}: expected a whole number, at least ${least}, got ${show(value)}.`);
}

export function checkChoice<T extends string>(kind: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw new OptionError(unknownName(kind, String(value), choices));
}

export function checkFunction(name: Wording, value: unknown, Fault: Complaint = OptionError): void {
  if (typeof value !== "function") throw new Fault(say`${name}: expected a function, got ${show(value)}.`);
}

/** A copy of an array or typed array of finite numbers. */
export function checkNumbers(name: Wording, value: unknown, Fault: Complaint = OptionError): Float64Array {
  if (!Array.isArray(value) && !(ArrayBuffer.isView(value) && "length" in value)) {
    throw new Fault(say`${name}: expected an array of numbers, got ${show(value)}.`);
  }
  const entries = value as ArrayLike<number>;
  for (let k = 0; k < entries.length; k++) {
    if (!Number.isFinite(entries[k])) checkFinite(say`${name}[${k}]`, entries[k], Fault);
  }
  return new Float64Array(entries);
}
