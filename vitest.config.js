import { defineConfig } from "vitest/config";

// The package check installs from the registry and takes a while, so it runs apart: npm run test:package.
export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === "package" ? "test/package/install.slow.ts" : "test/**/*.test.ts"],
    // The default leaves one core idle, which on a small machine is half of it.
    maxWorkers: "100%",
    globalSetup: "test/support/announce-skips.ts",
    testTimeout: mode === "package" ? 600_000 : 120_000,
    hookTimeout: 120_000,
  },
}));
