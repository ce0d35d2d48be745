import { createModel, type Model, type Params } from "../problem/model.js";
import { Decoder, ENCODING } from "../support/decoding.js";
import { say } from "../support/diagnostics.js";
import { ModelError, type SourceLocation } from "../support/errors.js";
import { checkOptions, FINITE, type OptionsOf, type OptionTable } from "../support/options.js";
import { binderOf } from "./loop-binder.js";
import { rewriteModel, withSpan } from "./rewrite.js";
import { decodeModel } from "./syntax/decode.js";

export const PARSE_OPTIONS = {
  tEnd: { type: FINITE, help: "supply the span's end, where the model has no span" },
  encoding: { type: ENCODING, help: "the model file's encoding, such as gbk, where it is not UTF-8 or Windows-1252" },
} as const satisfies OptionTable;

export type ParseOptions = OptionsOf<typeof PARSE_OPTIONS>;

function modelOf(source: string): Model {
  const [binder, equations] = binderOf(source);
  const slices = equations.infected.map((index) => equations.states[index].name);
  const infected = slices.flatMap((name) => equations.slices?.namesOf(name) ?? name);
  const sizing = { sizes: equations.sizes, remake: (values: Params) => parseModel(rewriteModel(source, values)) };
  return createModel(binder, { infected, source, sizing });
}

/** Reads a model from its text, or from a file's bytes. */
export function parseModel(text: string | Uint8Array, options: ParseOptions): Model;
export function parseModel(text: string | Uint8Array): Model;
export function parseModel(text: string | Uint8Array, options: ParseOptions = {}): Model {
  // As a callback of map, this gets an index for its options.
  const { tEnd, encoding } = options;
  checkOptions(PARSE_OPTIONS, { tEnd, encoding });
  const decoder = new Decoder(encoding);
  const source = decodeModel(text, decoder);
  try {
    return modelOf(tEnd === undefined ? source : withSpan(source, tEnd));
  } catch (error) {
    if (!(error instanceof ModelError) || typeof text === "string") throw error;
    const hint = decoder.adviceOn(error.text ?? "");
    throw hint ? new ModelError(say`${error.reason} ${hint}`, error as SourceLocation) : error;
  }
}
