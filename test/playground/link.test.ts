import { deflateSync, inflateSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { OptionError } from "../../src/index.js";
import { decodeLink, encodeLink } from "../../src/playground/link.js";
import { FROZEN_LINK, FROZEN_SCENE } from "./frozen-link.js";

const linkTo = (value) => `#v1.${deflateSync(JSON.stringify(value)).toString("base64url")}`;

test("a link of format 1 still opens", async () => {
  expect(await decodeLink(FROZEN_LINK)).toEqual(FROZEN_SCENE);
});

test("a link is JSON in zlib's format in base64url, and any text survives it", async () => {
  const property = fc.asyncProperty(fc.string({ unit: "binary", size: "medium" }), async (model) => {
    const link = await encodeLink({ model, rtol: 1e-9 });
    expect(link).toMatch(/^#v1\.[\w-]+$/);
    expect(JSON.parse(String(inflateSync(Buffer.from(link.slice(4), "base64url"))))).toEqual({ model, rtol: 1e-9 });
    expect(await decodeLink(link)).toEqual({ model, rtol: 1e-9 });
  });
  await fc.assert(property, { seed: 8, numRuns: 40 });
});

test("a link that is cut short anywhere never opens as another model", async () => {
  for (let length = 4; length < FROZEN_LINK.length; length++) {
    await expect(decodeLink(FROZEN_LINK.slice(0, length))).rejects.toThrow(/cut short or damaged/);
  }
});

test.each([
  ["#top", /carries no model/],
  [FROZEN_LINK.replace("v1", "v2"), /format 2, which needs a newer fracsolve/],
  [`${FROZEN_LINK.slice(0, 30)}AAAA${FROZEN_LINK.slice(34)}`, /damaged/],
  ["#v1.%%%", /damaged/],
  [linkTo(null), /expected a plain object/],
  [linkTo({ model: 3 }), /model: expected text/],
  [linkTo({ model: "", method: "euler" }), /unknown method/],
  [linkTo({ model: "", steps: "9" }), /steps: expected a positive number/],
  [linkTo({ model: "", view: 1 }), /view: expected text/],
  [linkTo({ model: "", orders: [0.5, "1"] }), /orders: expected up to 6 positive numbers/],
  [linkTo({ model: "", zoom: [2, 1] }), /zoom: expected two rising times/],
  [linkTo({ model: "", box: [[0, 1]] }), /box: expected two intervals/],
  [linkTo({ model: "", colour: "red" }), /unknown field/],
  [linkTo({ model: " ".repeat(2 ** 24) }), /limit of 1 MB/],
])("bad link %# is refused with its reason", async (link, reason) => {
  const error = await decodeLink(link).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(OptionError);
  expect(error.message).toMatch(reason);
});
