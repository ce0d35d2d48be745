import { findChromium, NO_CHROMIUM } from "../../scripts/browser.js";

/** Vitest's global set-up. What it returns runs last, so the notice ends the report. */
export default function announceSkips() {
  return () => {
    if (!findChromium() && !process.env.CI) console.warn(`The browser tests were SKIPPED: ${NO_CHROMIUM}`);
  };
}
