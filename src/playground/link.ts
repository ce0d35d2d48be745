import { METHOD_NAMES } from "../methods/table.js";
import { option, PATH_OPTIONS, type SolveOptions } from "../solve/options.js";
import { OptionError } from "../support/errors.js";
import { checkChoice, checkKeys, checkPositive, show } from "../support/guards.js";
import { LIMITS } from "../support/limits.js";

export type Interval = readonly [from: number, to: number];

/** How a solution is looked at. */
export interface ViewOptions {
  /** The label of one of the model's views. Unset, it is the first. */
  readonly view?: string;
  /** Further orders, whose solutions are drawn beside the model's own. */
  readonly orders?: readonly number[];
  /** The times that are drawn. */
  readonly zoom?: Interval;
  /** The limits of a phase portrait's two axes. */
  readonly box?: readonly [x: Interval, y: Interval];
}

/** What the page shows, and so what a link carries: a model's text, how to solve it, and how to look at it. */
export interface PageState extends Pick<SolveOptions, "method" | "steps" | "rtol" | "seed">, ViewOptions {
  readonly model: string;
}

/** With the model's own, as many as the palette has colours. */
export const MOST_ORDERS = 6;

const VERSION = "1";
/** JSON writes a character in at most six bytes. */
const MOST_BYTES = 6 * LIMITS.modelBytes + 1024;

/** The fragment `#v1.DATA`, where DATA is the page's state as JSON, in UTF-8, in zlib's format, in base64url. */
export async function encodeLink(pageState: PageState): Promise<string> {
  const packed = new Blob([JSON.stringify(pageState)]).stream().pipeThrough(new CompressionStream("deflate"));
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

export function isInterval(value: unknown): value is Interval {
  return Array.isArray(value) && value.length === 2 && value.every(Number.isFinite) && value[0] < value[1];
}

export function areOrders(value: unknown): value is number[] {
  return Array.isArray(value) && value.length <= MOST_ORDERS && value.every((x) => Number.isFinite(x) && x > 0);
}

function checkState(pageState: PageState): PageState {
  checkKeys("field", pageState, ["model", "method", "steps", "rtol", "seed", "view", "orders", "zoom", "box"]);
  const expect = (field: keyof PageState, what: string, holds: boolean): void => {
    if (!holds) throw new OptionError(`${field}: expected ${what}, got ${show(pageState[field])}.`);
  };
  const { model, view = "", orders = [], zoom, box } = pageState;
  expect("model", "text", typeof model === "string");
  expect("view", "text", typeof view === "string");
  expect("orders", `up to ${MOST_ORDERS} positive numbers`, areOrders(orders));
  expect("zoom", "two rising times", zoom === undefined || isInterval(zoom));
  expect(
    "box",
    "two intervals",
    box === undefined || (Array.isArray(box) && box.length === 2 && box.every(isInterval)),
  );
  if (pageState.method !== undefined) checkChoice("method", pageState.method, METHOD_NAMES);
  if (pageState.steps !== undefined) checkPositive("steps", pageState.steps);
  if (pageState.rtol !== undefined) checkPositive("rtol", pageState.rtol);
  if (pageState.seed !== undefined) PATH_OPTIONS.seed.type.check(option("seed"), pageState.seed);
  return pageState;
}

/** The page's state in a fragment. An OptionError says why there is none. */
export async function decodeLink(fragment: string): Promise<PageState> {
  const [, version, data] = /^#v(\d{1,4})\.(.*)$/.exec(fragment) ?? [];
  if (version === undefined) throw new OptionError("it carries no model.");
  if (version !== VERSION) throw new OptionError(`it has format ${version}, which needs a newer fracsolve.`);
  const pageState = await unpack(data).catch((error) => {
    throw error instanceof OptionError ? error : new OptionError("it is cut short or damaged. Copy it again, whole.");
  });
  return checkState(pageState as PageState);
}
