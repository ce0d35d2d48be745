// What the tests and the benchmark need to run a page in Chromium.
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "chrome"];
/** These keep the browser from calling home. */
const QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
const TYPES = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

export const NO_CHROMIUM = "Chromium was not found. Install it, or set CHROMIUM to its path.";

/** The path in the setting CHROMIUM, or the browser on the PATH, or undefined. */
export function findChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  return (process.env.CHROMIUM ? [process.env.CHROMIUM] : found).find((path) => existsSync(path));
}

export async function launchChromium(flags = []) {
  const executablePath = findChromium();
  if (!executablePath) throw new Error(NO_CHROMIUM);
  const { chromium } = await import("playwright-core");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--no-first-run", ...QUIET, ...flags] });
}

/** A plain file host for `folder`, on loopback. Returns { url, close }. */
export async function serveFolder(folder, headers = {}) {
  const server = createServer(async (request, response) => {
    const path = new URL(request.url, "http://127.0.0.1").pathname.replace(/\/$/, "/index.html");
    const body = await readFile(join(folder, path)).catch(() => undefined);
    const status = body ? 200 : path === "/favicon.ico" ? 204 : 404;
    response.writeHead(status, { "content-type": TYPES[extname(path)] ?? "text/plain", ...headers }).end(body);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return { url: `http://127.0.0.1:${server.address().port}/`, close: () => void server.close().closeAllConnections() };
}
