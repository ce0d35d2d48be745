import { ModelError, OptionError } from "../errors.js";
import { listNames, suggest } from "../guards.js";
import { LIMITS } from "../limits.js";
import { type BuiltInName, models } from "../model/built-in.js";
import { type Model, type Params, resized } from "../model/model.js";
import { parseModel } from "../model/parse-model.js";
import { withSpan } from "../model/rewrite.js";
import { decodeModel } from "../model/syntax/decode.js";
import { readBytes, statOf } from "./files.js";

export const MODEL_HELP = "a .fde file, - for standard input, or a built-in name (see: fracsolve models)";

export function builtInModel(name: string): Model {
  if (Object.hasOwn(models, name)) return models[name as BuiltInName];
  const names = Object.keys(models);
  throw new OptionError(`there is no model "${name}".${suggest(name, names)} The built-in ones: ${listNames(names)}.`);
}

/** The line of an error with a mark under its place, cut to fit a terminal. */
function excerpt(source: string, line: number, column: number, text: string): string {
  const characters = [...(source.split(/\r\n|[\n\r\u0085\u2028\u2029]/)[line - 1] ?? "").replaceAll("\t", " ")];
  const from = Math.max(0, column - 60);
  const mark = "^".repeat(Math.min(40, Math.max(1, [...text].length)));
  return `\n  ${characters.slice(from, from + 110).join("")}\n  ${" ".repeat(column - 1 - from)}${mark}`;
}

/** The model in a file or, where there is no such file, the built-in one of that name. Flags may set its size and span. */
export async function loadModel(name: string, flags: { set?: Params; tEnd?: number } = {}): Promise<Model> {
  const isPath = name === "-" || /[./\\]/.test(name) || statOf(name)?.isDirectory() === false;
  if (!isPath) return resized(builtInModel(name), flags.set);
  const bytes = await readBytes(name, LIMITS.modelBytes);
  try {
    return resized(parseModel(bytes, { tEnd: flags.tEnd }), flags.set);
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    const { explain } = await import("../model/explain.js");
    const source = decodeModel(bytes);
    const told = explain(flags.tEnd === undefined ? source : withSpan(source, flags.tEnd), error).map(
      ({ line, column = 1, text = "", message }) =>
        `${name === "-" ? "" : `${name}: `}${message}${line ? excerpt(source, line, column, text) : ""}`,
    );
    throw new ModelError(told.join("\nerror: "));
  }
}
