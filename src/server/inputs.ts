// The models that requests name.
import type { WorkbookOptions } from "../data/options.js";
import type { FileData } from "../data/read.js";
import { explain } from "../language/advice/explain.js";
import { type ParseOptions, parseModel } from "../language/parse-model.js";
import { withSpan } from "../language/rewrite.js";
import { decodeModel } from "../language/syntax/decode.js";
import type { Model } from "../problem/model.js";
import { Decoder } from "../support/decoding.js";
import { ModelError, OptionError } from "../support/errors.js";
import { show } from "../support/guards.js";

/** The command's ways to find and read files. */
export interface Files {
  modelFile(name: string): string | undefined;
  builtInModel(name: string): Model;
  readBytes(path: string): Uint8Array;
  loadData(path: string, options: WorkbookOptions): Promise<FileData>;
}

const MODELS_KEPT = 32;

/** By their text and options, with the one used last at the end. */
const parsed = new Map<string, Model>();

function parseWithAdvice(text: string | Uint8Array, options: ParseOptions): Model {
  try {
    return parseModel(text, options);
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    const decoder = new Decoder(options.encoding);
    const source = decodeModel(text, decoder);
    // Such an error already names the likely cause, which is the file's encoding.
    if (typeof text !== "string" && decoder.adviceOn(error.text ?? "")) throw error;
    throw explain(options.tEnd === undefined ? source : withSpan(source, options.tEnd), error)[0];
  }
}

function parseOnce(text: string | Uint8Array, options: ParseOptions): Model {
  const content = typeof text === "string" ? text : Buffer.from(text).toString("base64");
  const key = `${options.tEnd} ${options.encoding} ${typeof text} ${content}`;
  const model = parsed.get(key) ?? parseWithAdvice(text, options);
  parsed.delete(key);
  parsed.set(key, model);
  if (parsed.size > MODELS_KEPT) parsed.delete(parsed.keys().next().value as string);
  return model;
}

/** To the command "-" is standard input, which here carries the requests. */
export const asPath = (path: string): string => (path === "-" ? "./-" : path);

/** A model from its text, a file's path or a built-in name. A file is read anew each time, so that edits count. */
export function readModel(files: Files, given: unknown, options: ParseOptions): Model {
  if (typeof given !== "string") {
    throw new OptionError(`model: expected a model's text, a file's path or a built-in name, got ${show(given)}.`);
  }
  const file = given.includes("\n") ? undefined : files.modelFile(given);
  if (file === undefined && /[=\n]/.test(given) && !/^[^\n]*\.fde$/.test(given)) return parseOnce(given, options);
  if (file === undefined && !/[./\\]/.test(given)) return files.builtInModel(given);
  return parseOnce(files.readBytes(asPath(file ?? given)), options);
}
