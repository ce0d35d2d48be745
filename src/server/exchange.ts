import { JSONRPCErrorCode } from "json-rpc-2.0";
import { ControlError } from "../control/types.js";
import { DATA_OPTIONS } from "../data/options.js";
import { PARSE_OPTIONS } from "../language/parse-model.js";
import type { Model } from "../problem/model.js";
import { SolveError } from "../solve/solution.js";
import { diagnosticsOf, listenerFor, refer, type Spelling, spell, type Warn } from "../support/diagnostics.js";
import { OptionError, WordedError } from "../support/errors.js";
import { WriteError } from "../support/files/paths.js";
import { checkKeys, show } from "../support/guards.js";
import { checkOptions, pickOptions, TEXT } from "../support/options.js";
import { SweepError } from "../sweep/node/executor.js";
import type { Dialect } from "./dialects.js";
import { type Files, readModel } from "./inputs.js";
import { type Answer, CANCELLED, type Call, FAILED, type Notice, UNKNOWN_HANDLE } from "./messages.js";
import { type Method, type Request, settableOptions } from "./method.js";
import { byColumns, controlOutcome, type Outcome, solutionOutcome } from "./outcomes.js";
import { readIncluded, readInputs } from "./tables.js";
import { decode, encode, withLists } from "./values.js";

/** What lasts from one request to the next. */
export interface Session {
  readonly dialect: Dialect;
  readonly files: Files;
  /** Models and results, by the handles that the client gave them. */
  readonly kept: Map<string, object>;
  notify(notice: Notice): void;
}

class UnknownHandle extends OptionError {}

/** One request, from its parameters to its answer. */
export class Exchange implements Request {
  given: Record<string, unknown> = {};
  readonly files: Files;
  private options: Record<string, unknown> = {};
  private readonly told = new Set<string>();

  constructor(
    private readonly session: Session,
    private readonly method: Method,
    private readonly call: Call,
    private readonly signal: AbortSignal,
  ) {
    this.files = session.files;
  }

  async answer(): Promise<Answer> {
    try {
      this.readParams();
      await this.readTables();
      checkOptions(this.method.options, this.options);
      return { result: encode((await this.method.run(this, this.options)) ?? null, this.session.dialect) };
    } catch (error) {
      return this.failure(error as Error);
    }
  }

  readonly spelling: Spelling = (reference) =>
    reference.option in this.method.options || (this.options.inputs && reference.option in DATA_OPTIONS)
      ? this.session.dialect.spell(reference)
      : undefined;

  readonly held = (): object => this.keptAs(this.given.handle);

  readonly model = (): Model => {
    const { model } = this.given;
    if (typeof model === "object" && model && "handle" in model) return this.keptAs(model.handle) as Model;
    // A fit's encoding is that of its data.
    const { tEnd, encoding } = pickOptions(PARSE_OPTIONS, this.options);
    return readModel(this.files, model, "data" in this.given ? { tEnd } : { tEnd, encoding });
  };

  readonly present = ({ object, fields, table, summary, warnings = [] }: Outcome): object => {
    const diagnostics = diagnosticsOf(warnings);
    diagnostics.forEach(this.warn);
    if (this.given.keep !== undefined) this.session.kept.set(TEXT.check(refer("keep"), this.given.keep), object);
    const texts = diagnostics.map(({ wording }) => spell(wording, this.spelling));
    return {
      format: "fracsolve-result",
      version: 1,
      ...fields,
      table: table && byColumns(table),
      summary,
      warnings: texts,
    };
  };

  private readonly warn: Warn = ({ code, wording }) => {
    const message = spell(wording, this.spelling);
    if (!this.told.has(message)) this.notify("warning", { code, message });
    this.told.add(message);
  };

  private notify(method: Notice["method"], params: object): void {
    this.session.notify({ method, params: { id: this.call.id, ...params } });
  }

  private keptAs(handle: unknown): object {
    const object = this.session.kept.get(handle as string);
    if (object) return object;
    throw new UnknownHandle(`nothing is kept under the handle ${show(handle)}.`);
  }

  /** Null is as good as absent. */
  private readParams(): void {
    const { arguments: names, options: table } = this.method;
    const { dialect, kept } = this.session;
    const params = decode(this.call.params ?? {}) as Record<string, unknown>;
    for (const handle of [params.release ?? []].flat()) kept.delete(handle as string);
    const settable = settableOptions(this.method);
    checkKeys("option", params, [...settable.map(dialect.name), ...names, "keep", "release"]);
    this.given = Object.fromEntries([...names, "keep"].map((name) => [name, params[name] ?? undefined]));
    const options: Record<string, unknown> = {};
    for (const name of settable) {
      const value = params[dialect.name(name)] ?? undefined;
      if (value !== undefined) options[name] = withLists(name, table[name], value);
    }
    if ("onProgress" in options) {
      options.onProgress = options.onProgress ? (progress: object) => this.notify("progress", progress) : undefined;
    }
    if ("onWarning" in table) options.onWarning = listenerFor(this.warn);
    if ("signal" in table) options.signal = this.signal;
    this.options = options;
  }

  /** Reads the options that may name files, or hold columns. */
  private async readTables(): Promise<void> {
    const { files, options, warn } = this;
    const { inputs, include } = options;
    if (include !== undefined) options.include = readIncluded(files, include, warn);
    if (inputs !== undefined)
      options.inputs = await readInputs(files, this.session.dialect, inputs, this.model().span[0], warn);
  }

  private failure(error: Error): Answer {
    if (!(error instanceof WordedError || error instanceof SweepError || error instanceof WriteError)) {
      return { error: { code: JSONRPCErrorCode.InternalError, message: error.stack ?? String(error) } };
    }
    const message = error instanceof WordedError ? spell(error.wording, this.spelling) : error.message;
    const { name, line, column, text, code, time, state } = error as Error & Record<string, unknown>;
    const data = { name, line, column, text, code, time, state };
    const answer = (more: object): Answer => ({
      error: { code: this.codeOf(error), message, data: encode({ ...data, ...more }, this.session.dialect) },
    });
    try {
      if (error instanceof SolveError) return answer({ solution: this.present(solutionOutcome(error.solution)) });
      if (error instanceof ControlError) return answer({ best: this.present(controlOutcome(error.best)) });
    } catch {
      // The part that was solved cannot be sent, as when it is too large. The error still can.
    }
    return answer({});
  }

  private codeOf(error: Error): number {
    if (this.signal.aborted) return CANCELLED;
    if (error instanceof UnknownHandle) return UNKNOWN_HANDLE;
    return error instanceof OptionError ? JSONRPCErrorCode.InvalidParams : FAILED;
  }
}
