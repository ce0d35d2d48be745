import { afterAll, onTestFinished, test } from "vitest";
import { findChromium, launchChromium, serveFolder } from "../../scripts/browser.js";

/** Without Chromium, browser tests are skipped; in CI they run, and so fail. */
export const skipBrowser = !findChromium() && !process.env.CI;
export const browserTest = test.skipIf(skipBrowser);

let browser = null;
afterAll(async () => (await browser?.catch(() => undefined))?.close());

/** A page that is closed after the test. `faults` collects its uncaught errors, and `requests` what it fetches. */
export async function openPage(options = {}) {
  browser ??= launchChromium();
  const context = await (await browser).newContext(options);
  onTestFinished(() => context.close());
  const page = await context.newPage();
  const [faults, requests] = [[], []];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  context.on("request", (request) => requests.push(request.url()));
  return { page, faults, requests };
}

/** Serves a folder until the test ends. Returns its address. */
export async function hostFolder(folder, headers) {
  const { url, close } = await serveFolder(folder, headers);
  onTestFinished(close);
  return url;
}
