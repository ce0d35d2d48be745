import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { expect, test } from "vitest";
import { models } from "../../src/index.js";
import { decodeLink } from "../../src/playground/link.js";
import { fracsolve, scratchFolder } from "../support/cli.js";
import { servePlayground } from "./serve.js";

const FILES = ["icon.svg", "index.html", "licenses.txt", "page.js", "style.css", "worker.js"];

/** `fetch` would tidy the path before sending it. */
const statusOf = (url, path) =>
  new Promise((resolve) => get(url, { path }, (reply) => resolve(reply.resume().statusCode)));

test("the server is on loopback, and serves its own files under a strict policy and nothing else", async () => {
  const url = await servePlayground();
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  for (const name of ["", "?from=mail", ...FILES]) {
    const { status, headers } = await fetch(url + name);
    expect(status).toBe(200);
    expect(headers.get("content-security-policy")).toMatch(
      /^default-src 'none'; script-src 'self' 'wasm-unsafe-eval';/,
    );
    expect(headers.get("content-security-policy")).not.toMatch(/'unsafe-|\*|:/);
  }
  for (const path of [
    "/../cli.js",
    "/%2e%2e/cli.js",
    "/..\\cli.js",
    "/cli.js",
    "/package.json",
    "//",
    "/%",
    "/__proto__",
  ]) {
    expect(await statusOf(url, path), path).toBe(404);
  }
  expect((await fetch(url, { method: "POST" })).status).toBe(405);
});

test("a model that is named goes into the address", async () => {
  const { hash } = new URL(await servePlayground("models/spiral.fde"));
  expect(await decodeLink(hash)).toEqual({ model: models.spiral.source });
});

test("a port that is taken or impossible is bad input", async () => {
  const { port } = new URL(await servePlayground());
  for (const [value, reason] of [
    [port, /it is in use/],
    ["70000", /0 to 65535/],
    ["80.5", /whole number/],
  ]) {
    expect(fracsolve(["playground", "--port", value])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(reason),
    });
  }
});

test("--export writes the page, replaces an earlier export, and spares anyone else's files", () => {
  const cwd = scratchFolder();
  for (let round = 0; round < 2; round++)
    expect(fracsolve(["playground", "--export", "a/site"], { cwd }).status).toBe(0);
  expect(readdirSync(join(cwd, "a/site")).sort()).toEqual(FILES);

  writeFileSync(join(cwd, "style.css"), "mine");
  for (const [folder, reason] of [
    [".", /style\.css would be overwritten/],
    ["style.css", /is a file/],
    ["style.css/b", /not a folder/],
  ]) {
    const result = fracsolve(["playground", "--export", folder], { cwd });
    expect(result).toMatchObject({ status: 2, stderr: expect.stringMatching(reason) });
  }
  expect(readFileSync(join(cwd, "style.css"), "utf8")).toBe("mine");
  expect(readdirSync(cwd).sort()).toEqual(["a", "style.css"]);
});
