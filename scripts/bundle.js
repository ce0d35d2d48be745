// Bundles the library and the command into dist/. They share chunks, so a model or an error is the same in each.
import { existsSync, readFileSync, rmSync } from "node:fs";
import { build } from "esbuild";

const { version, dependencies, peerDependencies } = JSON.parse(readFileSync("package.json", "utf8"));

/** What the library itself imports is bundled, so that it loads in a browser without an import map. */
const BUNDLED = ["@assemblyscript/loader", "ml-matrix", "papaparse"];

const entryPoints = {
  index: "src/index.ts",
  node: "src/node.ts",
  cli: "src/cli/main.ts",
  "sweep-thread": "src/sweep/node/thread.ts",
};

rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: Object.fromEntries(Object.entries(entryPoints).filter(([, path]) => existsSync(path))),
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "neutral",
  mainFields: ["module", "browser", "main"],
  target: "es2022",
  external: [
    "node:*",
    ...Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => !BUNDLED.includes(name)),
  ],
  define: { VERSION: JSON.stringify(version) },
  logLevel: "warning",
});
