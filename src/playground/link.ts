import { OptionError } from "../errors.js";
import { checkChoice, checkKeys, checkPositive, show } from "../guards.js";
import { LIMITS } from "../limits.js";
import { METHOD_NAMES } from "../methods/table.js";
import type { SolverOptions } from "../solve/options.js";

/** What the page shows, and so what a link carries: a model's text, and how to solve it. */
export interface Scene extends Pick<SolverOptions, "method" | "steps" | "rtol"> {
  readonly model: string;
}

const VERSION = "1";
/** JSON writes a character in at most six bytes. */
const MOST_BYTES = 6 * LIMITS.modelBytes + 1024;

/** The fragment `#v1.DATA`, where DATA is the scene as JSON, in UTF-8, in zlib's format, in base64url. */
export async function encodeLink(scene: Scene): Promise<string> {
  const packed = new Blob([JSON.stringify(scene)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `#v${VERSION}.${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/** Unpacking stops at the limit, as a short link can unpack to gigabytes. zlib's checksum finds any damage. */
async function unpack(data: string): Promise<unknown> {
  const bytes = Uint8Array.from(atob(data.replaceAll("-", "+").replaceAll("_", "/")), (byte) => byte.charCodeAt(0));
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      size += chunk.length;
      if (size > MOST_BYTES) controller.error(new OptionError("its model is larger than the limit of 1 MB."));
      else controller.enqueue(chunk);
    },
  });
  const reader = new Blob([bytes])
    .stream()
    .pipeThrough(new DecompressionStream("deflate"))
    .pipeThrough(limit)
    .getReader();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  for (let next = await reader.read(); !next.done; next = await reader.read()) chunks.push(next.value.slice());
  return JSON.parse(await new Blob(chunks).text());
}

function checkScene(scene: Scene): Scene {
  checkKeys("field", scene, ["model", "method", "steps", "rtol"]);
  if (typeof scene.model !== "string") throw new OptionError(`model: expected text, got ${show(scene.model)}.`);
  if (scene.method !== undefined) checkChoice("method", scene.method, METHOD_NAMES);
  if (scene.steps !== undefined) checkPositive("steps", scene.steps);
  if (scene.rtol !== undefined) checkPositive("rtol", scene.rtol);
  return scene;
}

/** The scene in a fragment. An OptionError says why there is none. */
export async function decodeLink(fragment: string): Promise<Scene> {
  const [, version, data] = /^#v(\d{1,4})\.(.*)$/.exec(fragment) ?? [];
  if (version === undefined) throw new OptionError("it carries no model.");
  if (version !== VERSION) throw new OptionError(`it has format ${version}, which needs a newer fracsolve.`);
  const scene = await unpack(data).catch((error) => {
    throw error instanceof OptionError ? error : new OptionError("it is cut short or damaged. Copy it again, whole.");
  });
  return checkScene(scene as Scene);
}
