import { endianness } from "node:os";
import type { Batch } from "../batch.js";

/** Set by the build, from package.json. */
declare const VERSION: string;

export function release(): string {
  return VERSION;
}

function littleEndian(bytes: Buffer): Buffer {
  return endianness() === "LE" ? bytes : Buffer.from(bytes).swap64();
}

/** Little-endian doubles in base 64: exact, NaN included, which JSON's numbers are not. */
export function encodeNumbers(values: Float64Array): string {
  return littleEndian(Buffer.from(values.buffer, values.byteOffset, values.byteLength)).toString("base64");
}

export function decodeNumbers(text: string): Float64Array {
  return new Float64Array(new Uint8Array(littleEndian(Buffer.from(text, "base64"))).buffer);
}

export type Encoded<T extends Batch> = Omit<T, "values"> & { readonly values: string };

export function encodeBatch<T extends Batch>(batch: T): Encoded<T> {
  return { ...batch, values: encodeNumbers(batch.values) };
}

export function decodeBatch<T extends Batch>(encoded: Encoded<T>): T {
  return { ...encoded, values: decodeNumbers(encoded.values) } as unknown as T;
}
