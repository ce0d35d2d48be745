import { findChromium, NO_CHROMIUM } from "../../scripts/browser.js";
import { NO_OCTAVE, NO_PYTHON, skipsOctave, skipsPython } from "./clients.js";
import { findFirefox, NO_FIREFOX } from "./firefox.js";
import { hasRedis, NO_REDIS } from "./redis.js";

/** Vitest's global set-up. What it returns runs last, so the notice ends the report. */
export default function announceSkips() {
  return () => {
    if (!findChromium() && !process.env.CI) console.warn(`The browser tests were SKIPPED: ${NO_CHROMIUM}`);
    if (!findFirefox() && !process.env.CI) console.warn(`The tests in Firefox were SKIPPED: ${NO_FIREFOX}`);
    if (!hasRedis() && !process.env.CI) console.warn(`The tests and samples of the queue were SKIPPED: ${NO_REDIS}`);
    if (skipsPython()) console.warn(`The tests and samples in Python were SKIPPED: ${NO_PYTHON}`);
    if (skipsOctave()) console.warn(`The tests and samples in Octave were SKIPPED: ${NO_OCTAVE}`);
  };
}
