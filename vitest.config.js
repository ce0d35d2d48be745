import { readdirSync, readFileSync } from "node:fs";
import { defineConfig } from "vitest/config";

const TIMEOUTS = { testTimeout: 120_000, hookTimeout: 120_000 };

/** Files that replace a function, or keep a browser open, need a process of their own. */
const NEEDS_ISOLATION = /\bvi\.(mock|spyOn|stub)|\/(browser|drive)\.js"/;

// The others share their processes, which spares each file the loading and the warming up of the library.
function projects() {
  const paths = readdirSync(new URL("test", import.meta.url), { recursive: true });
  const files = paths.filter((path) => path.endsWith(".test.ts")).map((path) => `test/${path.replaceAll("\\", "/")}`);
  return [true, false].map((isolate) => {
    const include = files.filter(
      (file) => NEEDS_ISOLATION.test(readFileSync(new URL(file, import.meta.url), "utf8")) === isolate,
    );
    return { test: { name: isolate ? "isolated" : "shared", include, isolate, ...TIMEOUTS } };
  });
}

// The package check installs from the registry and takes a while, so it runs apart: npm run test:package.
const PACKAGE_CHECK = { include: ["test/package/install.slow.ts"], ...TIMEOUTS, testTimeout: 600_000 };

export default defineConfig(({ mode }) => ({
  test: {
    ...(mode === "package" ? PACKAGE_CHECK : { projects: projects() }),
    // The default leaves one core idle, which on a small machine is half of it.
    maxWorkers: "100%",
    globalSetup: "test/support/announce-skips.ts",
  },
}));
