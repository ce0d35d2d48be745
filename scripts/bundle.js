// Bundles the library, the command and the playground into dist/. What package.json lists under dependencies and
// peerDependencies stays outside; all else is bundled, so that the library loads in a browser without an import map.
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { licenceNotices } from "./notices.js";

const { version, dependencies, peerDependencies } = JSON.parse(readFileSync("package.json", "utf8"));

/** These share chunks, so a model or an error is the same in each. */
const ENTRIES = {
  index: "src/index.ts",
  node: "src/node.ts",
  cli: "src/cli/main.ts",
  "sweep-thread": "src/sweep/node/thread.ts",
};

/**
 * A user's bundler drops an unused file whole, but keeps any statement that might have an effect in a file that is
 * used. As entries, these put the parser and the solver in chunks of their own. Their stubs are removed.
 */
const SEAMS = {
  "seams/solve": "src/solve/solve.ts",
  "seams/parse": "src/model/parse-model.ts",
};

async function bundle(options) {
  const { metafile } = await build({
    bundle: true,
    metafile: true,
    target: "es2022",
    define: { VERSION: JSON.stringify(version), "process.env.NODE_ENV": '"production"' },
    // Its main entry is CommonJS, from which nothing can be dropped.
    alias: { "ml-matrix": "./node_modules/ml-matrix/src/index.js" },
    logLevel: "warning",
    ...options,
  });
  writeFileSync(`${options.outdir}/licenses.txt`, licenceNotices(metafile));
}

rmSync("dist", { recursive: true, force: true });
await Promise.all([
  bundle({
    entryPoints: { ...ENTRIES, ...SEAMS },
    outdir: "dist",
    splitting: true,
    format: "esm",
    platform: "neutral",
    mainFields: ["module", "browser", "main"],
    external: ["node:*", ...Object.keys({ ...dependencies, ...peerDependencies })],
  }),
  bundle({
    entryPoints: {
      page: "src/playground/page/main.ts",
      worker: "src/playground/worker/main.ts",
      style: "src/playground/styles/main.css",
    },
    outdir: "dist/playground",
    minify: true,
    legalComments: "none",
  }),
]);
rmSync("dist/seams", { recursive: true });
cpSync("src/playground/static", "dist/playground", { recursive: true });

// esbuild also imports chunks for their effects. They have none, and a user's bundler would warn of each.
for (const file of readdirSync("dist").filter((name) => name.endsWith(".js"))) {
  writeFileSync(`dist/${file}`, readFileSync(`dist/${file}`, "utf8").replace(/^import "\.\/chunk-\w+\.js";\n/gm, ""));
}
