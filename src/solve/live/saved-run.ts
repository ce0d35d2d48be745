// The bytes of a saved run: a line with the format and its version, a line with the SHA-256 of the rest, and the state.

import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { parse, stringify } from "devalue";
import { statementTokens } from "../../language/syntax/lexer.js";
import { endsStatement } from "../../language/syntax/token.js";
import type { Model } from "../../problem/model.js";
import { OptionError } from "../../support/errors.js";
import { show } from "../../support/guards.js";

const FORMAT = "fracsolve-run";
const VERSION = 1;
/** The bytes are text, whose line ends git or an editor may have changed. */
const HEADER = new RegExp(`^${FORMAT} (\\d+)\\s+([0-9a-f]{64})\\s+`);

const MAKERS = { stepper: "a stepper, for restoreStepper", checkpoint: "the command, for solve --resume" };
type Kind = keyof typeof MAKERS;

const encode = (text: string): Uint8Array => new TextEncoder().encode(text);
export const digestOf = (bytes: Uint8Array): string => bytesToHex(sha256(bytes));

/** The span is left out, as a run may be extended. */
function wordsOf(source: string): string[][] {
  const statements = statementTokens(source).map((tokens) =>
    tokens.filter((token) => !endsStatement(token)).map(({ value }) => value),
  );
  return statements.filter(([first, second]) => first !== undefined && !(first === "t" && second === "="));
}

const identities = new WeakMap<Model, string>();

/** A text is known by its words, without comments and blanks. Functions cannot be compared, so they are known by the rest. */
function identityOf(model: Model): string {
  const { source, states, params, orders, initial, span } = model;
  const essence = (): unknown => (source === undefined ? [states, params, orders, initial, span[0]] : wordsOf(source));
  const identity = identities.get(model) ?? digestOf(encode(JSON.stringify(essence())));
  identities.set(model, identity);
  return identity;
}

export function packRun(kind: Kind, model: Model, state: object): Uint8Array {
  const body = encode(stringify({ kind, model: identityOf(model), state }));
  const header = encode(`${FORMAT} ${VERSION}\n${digestOf(body)}\n`);
  const bytes = new Uint8Array(header.length + body.length);
  bytes.set(header);
  bytes.set(body, header.length);
  return bytes;
}

/** The state that `packRun` was given. Messages call the bytes `name`. */
export function unpackRun<State>(kind: Kind, model: Model, bytes: Uint8Array | ArrayBuffer, name: string): State {
  if (!ArrayBuffer.isView(bytes) && !(bytes instanceof ArrayBuffer))
    throw new OptionError(`expected the Uint8Array that save() gave, got ${show(bytes)}.`);
  const text = new TextDecoder().decode(bytes);
  const [header, version, digest] = HEADER.exec(text) ?? [];
  if (!header) throw new OptionError(`${name} is not a saved run of fracsolve, or its beginning is damaged.`);
  if (Number(version) !== VERSION)
    throw new OptionError(
      `${name} has the format's version ${version}, and this release reads ${VERSION}. Upgrade fracsolve.`,
    );
  const body = text.slice(header.length).trimEnd();
  if (digestOf(encode(body)) !== digest)
    throw new OptionError(`${name} is damaged or cut short: its checksum does not match.`);
  const saved = parse(body) as { kind: Kind; model: string; state: State };
  if (saved.kind !== kind) throw new OptionError(`${name} was saved by ${MAKERS[saved.kind]}.`);
  if (saved.model !== identityOf(model))
    throw new OptionError(`${name} is from another model. Only its comments and blanks may have changed since.`);
  return saved.state;
}
