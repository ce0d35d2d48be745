// Compiles bench/ into build/, at the same depth so that relative paths hold, and runs it.
import { readdirSync, rmSync } from "node:fs";
import { build } from "esbuild";

const FOLDERS = ["suites", "probes"];

for (const folder of FOLDERS) rmSync(`build/${folder}`, { recursive: true, force: true });
await build({
  entryPoints: [
    "bench/run.ts",
    ...FOLDERS.flatMap((folder) => readdirSync(`bench/${folder}`).map((file) => `bench/${folder}/${file}`)),
  ],
  outdir: "build",
  bundle: true,
  format: "esm",
  platform: "node",
  target: "node20",
  packages: "external",
  external: ["fracsolve"],
  logLevel: "warning",
});
await import("../build/run.js");
